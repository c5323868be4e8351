//! Pictures in the two forms that PDF and Typst take: JPEG and PNG.

use image::metadata::Orientation;

use super::prepare::{self, Preparation};
use super::{Encoding, ReadSettings, decode_bytes, encode, holds, jpeg, png, sequence};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Format, JPEG, PNG};
use crate::base::setting::Setting;
use crate::content::picture::edit::as_one_turn;
use crate::content::picture::{Frame, Metadata, Picture, Size};

pub(crate) const POINTS_PER_INCH: f64 = 72.0;
/// For a picture that states no resolution. It is also that of CSS and SVG.
pub(crate) const SCREEN_DPI: f64 = 96.0;
/// A lower one is a placeholder, and would make a page metres wide.
const LEAST_PLAUSIBLE_DPI: f64 = 10.0;

pub(crate) struct EmbedSettings {
    pub reading: ReadSettings,
    pub preparation: Preparation,
    /// With one, any picture becomes JPEG.
    pub quality: Setting<Option<u8>>,
    pub is_temporary: bool,
}

impl EmbedSettings {
    fn changes_pixels(&self) -> bool {
        as_one_turn(None, &self.preparation.edits.get()).is_none()
            || self.quality.get().is_some()
            || self.preparation.background.get().is_some()
    }
}

#[cfg_attr(not(feature = "pdf"), allow(dead_code))]
pub(crate) struct Embeddable {
    pub bytes: Vec<u8>,
    pub format: Format,
    /// The turn that the stored pixels need.
    pub orientation: Option<Orientation>,
    shown_size: Size,
    dpi: Option<(f64, f64)>,
}

impl Embeddable {
    pub fn size_in_points(&self) -> (f64, f64) {
        let (width, height) = self.shown_size;
        let (across, down) = match self.dpi {
            Some((across, down)) if across.min(down) >= LEAST_PLAUSIBLE_DPI => (across, down),
            _ => (SCREEN_DPI, SCREEN_DPI),
        };

        (f64::from(width) * POINTS_PER_INCH / across, f64::from(height) * POINTS_PER_INCH / down)
    }
}

/// For a picture inside a document, which the user's options do not speak of.
pub(crate) fn first_page(context: &Context, format: Format, bytes: Vec<u8>) -> Result<Embeddable> {
    let settings = EmbedSettings {
        reading: ReadSettings::default(),
        preparation: Preparation::plain(PNG),
        quality: Setting::default(),
        is_temporary: true,
    };

    let mut pages = pages(&context.nested(), format, bytes, &settings)?;
    if pages.len() > 1 {
        sequence::report_further_pages(context, pages.len());
    }
    Ok(pages.swap_remove(0))
}

/// One for each page, and at least one. A JPEG or PNG file is checked and, unless a setting
/// changes it, left as it is.
pub(crate) fn pages(
    context: &Context,
    format: Format,
    bytes: Vec<u8>,
    settings: &EmbedSettings,
) -> Result<Vec<Embeddable>> {
    let is_changed = settings.changes_pixels();
    if !is_changed && is_taken_as_it_is(format, &bytes) {
        let picture = decode_bytes(&context.muted(), format, &bytes, &settings.reading)?;
        if let [frame] = &picture.frames[..] {
            return Ok(vec![untouched(format, bytes, frame, &settings.preparation)?]);
        }
    }

    let picture = decode_bytes(context, format, &bytes, &settings.reading)?;
    encoded_anew(context, picture, format == JPEG && is_changed, settings)
}

/// Like `pages`, for files that stand by themselves, and so cannot leave a turn to their page.
#[cfg(all(feature = "archives", feature = "pdf"))]
pub(crate) fn files(
    context: &Context,
    format: Format,
    bytes: Vec<u8>,
    settings: &EmbedSettings,
) -> Result<Vec<Embeddable>> {
    use crate::base::format::{AVIF, CAMERA_RAW, HEIC, WEBP};

    if format == JPEG && settings.preparation.edits.get().is_empty() {
        return pages(context, format, bytes, settings);
    }

    let picture = decode_bytes(context, format, &bytes, &settings.reading)?;
    let is_photograph = matches!(format, JPEG | WEBP | AVIF | HEIC | CAMERA_RAW);
    encoded_anew(context, picture, is_photograph, settings)
}

/// Of a file that is passed on as it is, once it is known to be sound and within the limits.
#[cfg(all(feature = "archives", feature = "pdf"))]
pub(crate) fn checked_metadata(
    context: &Context,
    format: Format,
    bytes: &[u8],
) -> Result<Metadata> {
    let picture = decode_bytes(&context.muted(), format, bytes, &ReadSettings::default())?;
    Ok(picture.first().metadata.clone())
}

fn encoded_anew(
    context: &Context,
    mut picture: Picture,
    is_photograph: bool,
    settings: &EmbedSettings,
) -> Result<Vec<Embeddable>> {
    let mut preparation = settings.preparation.clone();
    picture = prepare::all_frames(context, picture, &mut preparation)?;
    if picture.is_animation() {
        picture = sequence::first_frame(context, picture, None).into();
    }

    let quality = settings.quality.get();
    let is_lossy = quality.is_some() || is_photograph;
    let format = if is_lossy { JPEG } else { PNG };
    let encoding = Encoding { is_temporary: settings.is_temporary, ..Encoding::new(format) };
    let encoding = encoding.with_quality(quality);

    let frames = picture.frames.into_iter();
    frames.map(|frame| encoded(context, frame, encoding, &preparation)).collect()
}

/// PDF has no arithmetic, lossless or 12-bit JPEG, and takes only the samples of a PNG file.
fn is_taken_as_it_is(format: Format, bytes: &[u8]) -> bool {
    match format {
        PNG => !png::cgbi::is_cgbi(bytes) && !png::gamma::has_own_gamma(bytes),
        JPEG => jpeg::Variant::of(bytes).is_ok_and(|variant| variant.is_common),
        _ => false,
    }
}

fn untouched(
    format: Format,
    mut bytes: Vec<u8>,
    frame: &Frame,
    preparation: &Preparation,
) -> Result<Embeddable> {
    if format == JPEG {
        bytes = jpeg::without_stray_bytes(&bytes).into_owned();
    }

    // Only JPEG data enters a PDF with its metadata.
    if preparation.strip.get() && format == JPEG {
        bytes = jpeg::stripped(&bytes, frame.metadata.orientation)?;
    }

    // The page turns the picture, which so need not be compressed again.
    let turn = as_one_turn(frame.metadata.orientation, &preparation.edits.get());
    let orientation = turn.filter(|&turn| turn != Orientation::NoTransforms);
    let placed = Metadata { orientation, ..Metadata::default() };

    let dpi = preparation.dpi.get().map(|dpi| (dpi, dpi)).or(frame.metadata.dpi);
    let dpi = dpi.map(|dpi| placed.turned(dpi));
    Ok(Embeddable { bytes, format, orientation, shown_size: placed.turned(frame.size()), dpi })
}

/// A picture that was drawn, and is edited already.
#[cfg(feature = "pdf")]
pub(crate) fn drawn(context: &Context, frame: Frame, is_temporary: bool) -> Result<Embeddable> {
    let encoding = Encoding { is_temporary, ..Encoding::new(PNG) };
    encoded(context, frame, encoding, &Preparation::plain(PNG))
}

fn encoded(
    context: &Context,
    frame: Frame,
    encoding: Encoding,
    preparation: &Preparation,
) -> Result<Embeddable> {
    let frame = prepare::frame(context, frame, holds(encoding.format)?, preparation)?;

    Ok(Embeddable {
        format: encoding.format,
        orientation: None,
        shown_size: frame.size(),
        dpi: frame.metadata.dpi,
        bytes: encode(context, &frame.into(), encoding)?,
    })
}
