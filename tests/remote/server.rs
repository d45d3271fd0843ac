//! A web server on loopback that has one file and notes each request, and a source that reads from it.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::ops::Range;
use std::sync::{Arc, Mutex};

use h5img::Result;
use h5img::format::{AsyncReadAt, ReadAt};

#[derive(Clone)]
pub struct Served {
    address: SocketAddr,
    /// Known beforehand, as from a listing.
    size: u64,
    log: Arc<Mutex<Vec<Range<usize>>>>,
}

impl Served {
    pub fn new(bytes: Vec<u8>) -> Self {
        let listener = TcpListener::bind((Ipv4Addr::LOCALHOST, 0)).unwrap();
        let served =
            Self { address: listener.local_addr().unwrap(), size: bytes.len() as u64, log: Arc::default() };
        let log = served.log.clone();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().map(Result::unwrap) {
                let head: Vec<_> = BufReader::new(&stream)
                    .lines()
                    .map(Result::unwrap)
                    .take_while(|it| !it.is_empty())
                    .collect();
                let range = head.iter().find_map(|line| line.strip_prefix("Range: bytes=")).unwrap();
                let (first, last) = range.split_once('-').unwrap();
                let asked = first.parse().unwrap()..last.parse::<usize>().unwrap() + 1;
                log.lock().unwrap().push(asked.clone());
                write!(stream, "HTTP/1.1 206 Partial Content\r\nConnection: close\r\n").unwrap();
                write!(stream, "Content-Range: bytes {range}/{}\r\n\r\n", bytes.len()).unwrap();
                stream.write_all(&bytes[asked]).unwrap();
            }
        });
        served
    }

    /// The number of requests since the last call, and their bytes. None of them may overlap.
    pub fn take_counts(&self) -> (usize, usize) {
        let mut log = std::mem::take(&mut *self.log.lock().unwrap());
        log.sort_by_key(|range| range.start);
        assert!(log.is_sorted_by(|a, b| a.end <= b.start), "bytes were fetched twice: {log:?}");
        (log.len(), log.iter().map(Range::len).sum())
    }
}

impl ReadAt for Served {
    fn size(&self) -> Result<u64> {
        Ok(self.size)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let (mut stream, last) = (TcpStream::connect(self.address)?, offset + buffer.len() as u64 - 1);
        write!(
            stream,
            "GET /file HTTP/1.1\r\nHost: {}\r\nRange: bytes={offset}-{last}\r\n\r\n",
            self.address
        )?;
        let mut reply = BufReader::new(stream);
        reply.by_ref().lines().map(Result::unwrap).take_while(|line| !line.is_empty()).for_each(drop);
        Ok(reply.read_exact(buffer)?)
    }
}

impl AsyncReadAt for Served {
    async fn size(&self) -> Result<u64> {
        Ok(self.size)
    }

    async fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        crate::awaited::pause().await;
        ReadAt::read_at(self, offset, buffer)
    }
}
