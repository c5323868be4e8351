//! The system allocator, tuned for pictures: page faults were a quarter of the time to decode one.

use std::alloc::{GlobalAlloc, Layout, System};

const HUGE_PAGE: usize = 2 << 20;

struct HugePages;

#[global_allocator]
static ALLOCATOR: HugePages = HugePages;

/// Keeps freed bands and strips for reuse instead of returning each to the kernel, and has the
/// heap grow by huge pages once it is past what a small job needs.
pub fn tune() {
    const HEAP: usize = 15 * HUGE_PAGE;
    // SAFETY: `mallopt` takes plain integers, no other thread runs yet, and the block is only
    // advised on and freed.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, (HEAP + HUGE_PAGE) as i32);
        libc::mallopt(libc::M_TRIM_THRESHOLD, (HEAP + HUGE_PAGE) as i32);
        let heap = libc::malloc(HEAP).cast::<u8>();
        if !heap.is_null() {
            advised(heap.add(HUGE_PAGE), HEAP - HUGE_PAGE);
        }
        libc::free(heap.cast());
        libc::mallopt(libc::M_MMAP_THRESHOLD, 2 * HUGE_PAGE as i32);
    }
}

fn advised(block: *mut u8, size: usize) -> *mut u8 {
    if size >= 4 * HUGE_PAGE && !block.is_null() {
        let skipped = block.align_offset(HUGE_PAGE);
        // SAFETY: the range lies inside the block, and the advice changes no content.
        unsafe {
            libc::madvise(
                block.add(skipped).cast(),
                (size - skipped) / HUGE_PAGE * HUGE_PAGE,
                libc::MADV_HUGEPAGE,
            )
        };
    }
    block
}

// SAFETY: every call goes to the system allocator, with its arguments and result unchanged.
unsafe impl GlobalAlloc for HugePages {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc(layout) }, layout.size())
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        advised(unsafe { System.alloc_zeroed(layout) }, layout.size())
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        unsafe { System.realloc(block, layout, size) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        unsafe { System.dealloc(block, layout) }
    }
}
