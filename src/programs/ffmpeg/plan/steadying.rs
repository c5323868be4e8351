//! A clip of a join whose frame size changes, and that is interlaced, rotated or HDR.
//!
//! The filters for those take one size only, and a join's filters cannot be built anew midway. So
//! its frames are brought to one size first, and turned upright here and not by ffmpeg.

use super::filters::DEINTERLACE;
use super::fitting::Canvas;
use crate::programs::ffmpeg::probe::Stream;

/// Gives upright frames of the stream's stated size, shape and pixel format.
pub(super) fn steadied(stream: &Stream) -> Vec<String> {
    let (width, height) = stream.stored_size();
    let pixel_aspect = stream.pixel_aspect();

    // Fields are scaled apart from each other.
    let canvas =
        Canvas { size: (width, height), pixel_format: &stream.pix_fmt, scaler: ":interl=-1" };
    let mut chain = vec![
        canvas.containing(canvas.aspect() * pixel_aspect),
        format!("setsar=sar={pixel_aspect}:max=10000"),
    ];

    if let Some([a, b, c, d]) = stream.display_matrix() {
        let is_sideways = b.abs() > a.abs();
        let (across, down) = if is_sideways { (c, b) } else { (a, d) };

        // Turning would mix the fields.
        chain.extend(stream.is_interlaced().then(|| DEINTERLACE.to_owned()));
        chain.extend(is_sideways.then(|| "transpose=cclock_flip".to_owned()));
        chain.extend((across < 0).then(|| "hflip".to_owned()));
        chain.extend((down < 0).then(|| "vflip".to_owned()));
        chain.push("sidedata=delete:DISPLAYMATRIX".into());
    }
    chain
}
