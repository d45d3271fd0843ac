//! A file on a FAT volume, as the storage of a recorder. It works on any of embedded-sdmmc's block devices.

use embedded_sdmmc::{Block, BlockDevice, Mode, RawFile, TimeSource, Timestamp, VolumeIdx, VolumeManager};
use h5img::format::{Editable, ReadAt};
use h5img::{Error, ErrorKind, Result};
use spin::mutex::SpinMutex;

/// Room for one directory, one file and one volume.
type Volumes<D> = VolumeManager<D, NoClock, 1, 1, 1>;

pub struct FatFile<D: BlockDevice> {
    /// Storage must be `Sync`. A critical section would do too, but would hold off interrupts while a card writes.
    volumes: SpinMutex<Volumes<D>>,
    file: RawFile,
}

impl<D: BlockDevice> FatFile<D> {
    /// Creates the first of RUN000.H5 to RUN999.H5 that the first volume lacks, so a restart overwrites nothing.
    pub fn create_next(device: D) -> Result<Self> {
        let volumes = Volumes::new_with_limits(device, NoClock, 0);
        let volume = volumes.open_raw_volume(VolumeIdx(0)).map_err(failed)?;
        let root = volumes.open_root_dir(volume).map_err(failed)?;
        for number in 0..1000 {
            let name = alloc::format!("RUN{number:03}.H5");
            match volumes.open_file_in_dir(root, name.as_str(), Mode::ReadWriteCreate) {
                Err(embedded_sdmmc::Error::FileAlreadyExists) => {}
                file => return Ok(Self { file: file.map_err(failed)?, volumes: SpinMutex::new(volumes) }),
            }
        }
        Err(Error::new(ErrorKind::AlreadyExists, "the card has a run of every number"))
    }

    fn seek(&self, volumes: &Volumes<D>, offset: u64) -> Result<()> {
        volumes.file_seek_from_start(self.file, fat_size(offset)?).map_err(failed)
    }

    /// Adds zeros until the file has `size` bytes, if it has fewer.
    fn extend(&self, volumes: &Volumes<D>, size: u64) -> Result<()> {
        static ZEROS: [u8; Block::LEN] = [0; Block::LEN];
        let (mut length, size) = (volumes.file_length(self.file).map_err(failed)?, fat_size(size)?);
        while length < size {
            // Stopping at the ends of blocks has each written once.
            let count = (size - length).min(Block::LEN_U32 - length % Block::LEN_U32);
            self.seek(volumes, length.into())?;
            volumes.write(self.file, &ZEROS[..count as usize]).map_err(failed)?;
            length += count;
        }
        Ok(())
    }
}

impl<D: BlockDevice + Send> ReadAt for FatFile<D> {
    fn size(&self) -> Result<u64> {
        self.volumes.lock().file_length(self.file).map(u64::from).map_err(failed)
    }

    fn read_at(&self, offset: u64, buffer: &mut [u8]) -> Result<()> {
        let volumes = self.volumes.lock();
        self.seek(&volumes, offset)?;
        if volumes.read(self.file, buffer).map_err(failed)? < buffer.len() {
            return Err(Error::new(ErrorKind::Io, "the file ends early"));
        }
        Ok(())
    }
}

impl<D: BlockDevice + Send> Editable for FatFile<D> {
    fn store_at(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        // embedded-sdmmc would drop what does not fit, without an error.
        fat_size(offset + bytes.len() as u64)?;
        let volumes = self.volumes.lock();
        self.extend(&volumes, offset)?;
        self.seek(&volumes, offset)?;
        volumes.write(self.file, bytes).map_err(failed)
    }

    fn set_size(&self, size: u64) -> Result<()> {
        if size < self.size()? {
            // A recorder only asks in order to give back spare room, and does without.
            return Err(Error::new(ErrorKind::Unsupported, "embedded-sdmmc cannot shorten a file"));
        }
        self.extend(&self.volumes.lock(), size)
    }

    /// Blocks reach the card as they are written, but the file's length reaches its directory only here.
    fn sync(&self) -> Result<()> {
        self.volumes.lock().flush_file(self.file).map_err(failed)
    }
}

fn fat_size(size: u64) -> Result<u32> {
    u32::try_from(size).map_err(|_| Error::new(ErrorKind::Limit, "a file on FAT must be under 4 GiB"))
}

fn failed<E: core::error::Error>(cause: embedded_sdmmc::Error<E>) -> Error {
    use embedded_sdmmc::Error::{DeviceError, DiskFull, FormatError, NotEnoughSpace};
    let message = match cause {
        DeviceError(cause) => return Error::new(ErrorKind::Io, alloc::format!("{cause}")),
        DiskFull | NotEnoughSpace => "the card is full",
        FormatError(_) => "the card's first partition is not FAT16 or FAT32",
        _ => "the card's volume is damaged, or refuses the file",
    };
    Error::new(ErrorKind::Io, message)
}

/// The board has no calendar, so files are dated at the start of FAT's.
struct NoClock;

impl TimeSource for NoClock {
    fn get_timestamp(&self) -> Timestamp {
        Timestamp::from_fat(0, 0)
    }
}
