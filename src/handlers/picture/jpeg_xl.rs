//! JPEG XL holds a JPEG file's own data in about a fifth fewer bytes, and can give that file back.

use crate::codecs::picture::modern::jxl;
use crate::content::picture::Picture;
use crate::engine::step::Step;

/// `None` for the kinds of JPEG that it cannot hold, such as those with inks.
pub(super) fn from_jpeg(step: &Step, jpeg: &[u8]) -> Option<Vec<u8>> {
    let recompressed = jxl::recompress(step, jpeg);

    // It is without loss, as that option asks.
    step.options.lossless();
    recompressed.inspect_err(|error| step.trace(format_args!("not recompressed: {error}"))).ok()
}

/// `None` unless the file was made from a JPEG, and that is wanted as it was.
pub(super) fn to_jpeg(step: &Step, file: &[u8], picture: &Picture) -> Option<Vec<u8>> {
    if step.options.optimize() || !jxl::holds_jpeg(file) {
        return None;
    }

    let rebuilt = jxl::rebuild_jpeg(step, file, picture.first());
    if let Err(error) = &rebuilt {
        step.trace(format_args!("not rebuilt: {error}"));
        step.note("it was made from a JPEG, which djxl may rebuild; this one is compressed anew");
    }
    rebuilt.ok()
}
