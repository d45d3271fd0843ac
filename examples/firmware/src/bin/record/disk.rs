//! A disk image on the debugger's machine, in place of `embedded_sdmmc::SdCard`.
//!
//! If that machine has a file power-cut.txt, the power fails after the number of block writes in it.

use core::ffi::CStr;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};

use embedded_sdmmc::{Block, BlockCount, BlockDevice, BlockIdx};
use firmware::{Card, Port};
use h5img::format::{ByteSource, ReadAt};
use h5img::{Error, ErrorKind, Result};

/// The exit status of a run whose power was cut.
const POWER_CUT: i32 = 3;

static BLOCKS_WRITTEN: AtomicU32 = AtomicU32::new(0);

pub fn blocks_written() -> u32 {
    BLOCKS_WRITTEN.load(Relaxed)
}

pub struct Disk {
    image: Card,
    blocks: BlockCount,
    writes_before_cut: Option<u32>,
}

impl Disk {
    pub fn open(name: &CStr) -> Result<Self> {
        let writes_before_cut = Port::open(c"power-cut.txt").ok().map(read_number).transpose()?;
        let image = Card::edit(name)?;
        let blocks = BlockCount((image.size()? / Block::LEN as u64) as u32);
        Ok(Self { image, blocks, writes_before_cut })
    }

    /// On a full volume embedded-sdmmc may ask for blocks past the end, which a card refuses too.
    fn offset(&self, index: u32) -> Result<u64> {
        if index >= self.blocks.0 {
            return Err(Error::new(ErrorKind::Io, "the card is full"));
        }
        Ok(BlockIdx(index).into_bytes())
    }
}

fn read_number(mut port: Port) -> Result<u32> {
    let mut text = [0; 16];
    let length = port.read_bytes(&mut text)?;
    let number = str::from_utf8(text[..length].trim_ascii()).ok().and_then(|text| text.parse().ok());
    number.ok_or_else(|| Error::new(ErrorKind::InvalidRequest, "power-cut.txt does not hold a number"))
}

impl BlockDevice for Disk {
    type Error = Error;

    fn read(&self, blocks: &mut [Block], first: BlockIdx) -> Result<()> {
        for (block, index) in blocks.iter_mut().zip(first.0..) {
            self.image.read_at(self.offset(index)?, &mut block.contents)?;
        }
        Ok(())
    }

    fn write(&self, blocks: &[Block], first: BlockIdx) -> Result<()> {
        for (block, index) in blocks.iter().zip(first.0..) {
            if Some(BLOCKS_WRITTEN.fetch_add(1, Relaxed)) == self.writes_before_cut {
                semihosting::process::exit(POWER_CUT);
            }
            self.image.store(self.offset(index)?, &block.contents)?;
        }
        Ok(())
    }

    fn num_blocks(&self) -> Result<BlockCount> {
        Ok(self.blocks)
    }
}
