//! WebP, through libwebp. All `unsafe` here is calls into that C library.

mod read;
mod write;

use libwebp_sys::WebPData;

pub(super) use read::{decode, open_animation};
pub(super) use write::{encode, start_track};

/// Frees a C object when it goes out of scope.
struct Owned<T> {
    /// Null if the constructor failed, which each call then reports as its own failure.
    pointer: *mut T,
    delete: unsafe extern "C" fn(*mut T),
}

impl<T> Drop for Owned<T> {
    fn drop(&mut self) {
        // SAFETY: the pointer came from the constructor that belongs to this destructor, or is
        // null, which libwebp's destructors accept.
        unsafe { (self.delete)(self.pointer) }
    }
}

fn view(bytes: &[u8]) -> WebPData {
    WebPData { bytes: bytes.as_ptr(), size: bytes.len() }
}
