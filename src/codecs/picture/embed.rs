//! Pictures in the two forms that PDF and Typst take: JPEG and PNG.

use image::metadata::Orientation;

use super::Encoding;
use super::prepare;
use crate::base::error::Result;
use crate::base::format::{Format, JPEG, PNG};
use crate::codecs::picture as codec;
use crate::content::picture::{Picture, Sequence};
use crate::engine::step::Step;
use crate::handlers::picture::keep_first_frame;

/// For a picture that states no resolution.
const SCREEN_DPI: f64 = 96.0;

#[cfg_attr(not(feature = "pdf"), allow(dead_code))]
pub(crate) struct Embeddable {
    pub bytes: Vec<u8>,
    pub format: Format,
    /// The turn that the stored pixels need.
    pub orientation: Option<Orientation>,
    /// As shown.
    pixels: (u32, u32),
    dpi: Option<(f64, f64)>,
}

impl Embeddable {
    pub fn size_in_points(&self) -> (f64, f64) {
        let is_plausible = |&(x, y): &(f64, f64)| x.min(y) >= 10.0;
        let (x, y) = self.dpi.filter(is_plausible).unwrap_or((SCREEN_DPI, SCREEN_DPI));
        (f64::from(self.pixels.0) * 72.0 / x, f64::from(self.pixels.1) * 72.0 / y)
    }
}

/// One for each page, and at least one. A JPEG or PNG file is checked and, unless an option
/// changes it, left as it is.
pub(crate) fn embeddable(step: &Step, format: Format, bytes: Vec<u8>) -> Result<Vec<Embeddable>> {
    let options = &step.options;
    let losses_before = step.savepoint();
    let mut picture = codec::decode_bytes(step, format, &bytes)?;
    let is_changed =
        options.resize().is_some() || options.quality().is_some() || options.background().is_some();
    if matches!(format, JPEG | PNG) && !is_changed && picture.frames.len() == 1 {
        step.roll_back(losses_before);
        let frame = picture.frames.swap_remove(0);
        let turned = |(a, b)| if frame.metadata.swaps_sides() { (b, a) } else { (a, b) };
        let orientation = frame.metadata.orientation;
        // Only JPEG data enters a PDF with its metadata.
        let is_stripped = options.strip() && format == JPEG;
        return Ok(vec![Embeddable {
            bytes: if is_stripped {
                codec::jpeg_strip::stripped(&bytes, orientation)?
            } else {
                bytes
            },
            format,
            orientation,
            pixels: turned((frame.pixels.width(), frame.pixels.height())),
            dpi: options.dpi().map(|dpi| (dpi, dpi)).or(frame.metadata.dpi),
        }]);
    }
    if picture.sequence != Sequence::Pages {
        keep_first_frame(step, &mut picture);
    }
    let format = if format == JPEG || options.quality().is_some() { JPEG } else { PNG };
    let writer = codec::writer(format)?;
    let encode = |frame| {
        let frame = prepare::frame(step, frame, writer.holds)?;
        let (pixels, dpi) = ((frame.pixels.width(), frame.pixels.height()), frame.metadata.dpi);
        let single = Picture { frames: vec![frame], sequence: Sequence::Pages };
        let bytes = (writer.encode)(step, &single, Encoding::of(step, writer.holds))?;
        Ok(Embeddable { bytes, format, orientation: None, pixels, dpi })
    };
    picture.frames.into_iter().map(encode).collect()
}
