//! What the programs in `bin/` need of their board: a heap, and storage behind h5img's traits.

#![no_std]

mod host;
mod memory;

pub use host::{Card, Port};

// It provides the critical section that the heap takes.
use cortex_m as _;
use semihosting::{eprintln, process};

/// Runs `program`, prints the RAM that it took, and stops the emulator.
pub fn run(program: fn() -> h5img::Result<()>) -> ! {
    memory::start_heap();
    if let Err(error) = program() {
        eprintln!("error: {error}");
        process::exit(1);
    }
    memory::report();
    process::exit(0)
}

/// Leaving out the message and the place keeps all of those out of flash.
#[panic_handler]
fn panic(_: &core::panic::PanicInfo<'_>) -> ! {
    eprintln!("panic");
    process::exit(1)
}

#[cortex_m_rt::exception]
unsafe fn HardFault(_: &cortex_m_rt::ExceptionFrame) -> ! {
    eprintln!("hard fault");
    process::exit(1)
}
