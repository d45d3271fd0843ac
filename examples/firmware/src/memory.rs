//! The heap, and the measure of how much RAM a run has needed.

use core::alloc::{GlobalAlloc, Layout};
use core::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use cortex_m_rt::STACK_PAINT_VALUE;
use embedded_alloc::LlffHeap;

// Addresses that the linker defines.
unsafe extern "C" {
    static _ram_origin: u32;
    static __sheap: u32;
    static _stack_end: u32;
    static _stack_start: u32;
}

/// A first-fit heap that notes the highest address it has handed out, so that its gaps count too.
struct Heap {
    blocks: LlffHeap,
    top: AtomicUsize,
}

#[global_allocator]
static HEAP: Heap = Heap { blocks: LlffHeap::empty(), top: AtomicUsize::new(0) };

// SAFETY: both calls go unchanged to another allocator.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let block = unsafe { self.blocks.alloc(layout) };
        self.top.fetch_max(block.addr() + layout.size(), Relaxed);
        block
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { self.blocks.dealloc(block, layout) }
    }
}

pub fn start_heap() {
    let (start, end) = (&raw const __sheap as usize, &raw const _stack_end as usize);
    HEAP.top.store(start, Relaxed);
    // SAFETY: this runs once, and memory.x puts nothing else there.
    unsafe { HEAP.blocks.init(start, end - start) }
}

/// Prints the bytes of statics, the heap's peak and the stack's.
pub fn report() {
    let (heap_start, stack_start) = (&raw const __sheap as usize, &raw const _stack_start);
    // The stack was painted at reset. Its deepest word is the lowest that has lost the paint.
    let mut deepest = &raw const _stack_end;
    // SAFETY: the words up to the stack's start are RAM.
    while deepest < stack_start && unsafe { deepest.read_volatile() } == STACK_PAINT_VALUE {
        deepest = deepest.wrapping_add(1);
    }
    let statics = heap_start - &raw const _ram_origin as usize;
    let (heap, stack) = (HEAP.top.load(Relaxed) - heap_start, stack_start.addr() - deepest.addr());
    semihosting::println!("RAM {} = statics {statics} + heap {heap} + stack {stack}", statics + heap + stack);
}
