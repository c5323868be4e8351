//! The settings of the picture codecs, from a step's options and its route.

use crate::base::error::Result;
use crate::base::format::{AVIF, Category, Format, HEIC, ICNS, ICO, JPEG, JXL, Trait, WEBP};
use crate::base::setting::Setting;
use crate::base::values::Color;
use crate::codecs::picture::prepare::Preparation;
use crate::codecs::picture::{self as codec, Encoding, ReadSettings};
use crate::codecs::svg::DrawSettings;
use crate::content::picture::edit::{Edit, leading_resize};
use crate::engine::options::EditDefaults;
use crate::engine::step::Step;

/// How far, from 0 to 1, lossy compression moves a plain colour beside an edge.
const COMPRESSION_NOISE: f32 = 0.06;
/// The largest size in an icon file.
const ICON_SIDE: f64 = 1024.0;

pub(crate) fn reading(step: &Step) -> ReadSettings {
    let options = step.options.deferred();
    let edits = edits(step);
    let takes_other_frames = edits.peek().iter().any(Edit::takes_other_frames);
    // A format that is written here may hold less than its specification allows.
    let wants_motion = match codec::holds(step.target) {
        Ok(holds) => holds.animation,
        Err(_) => step.target.has(Trait::Motion),
    };

    ReadSettings {
        resize: Setting::fixed(leading_resize(edits.peek())),
        strip: options.strip(),
        wants_text_fields: step.target.medium() == Category::Image,
        wants_motion: wants_motion || step.every_frame || takes_other_frames,
    }
}

pub(crate) fn edits(step: &Step) -> Setting<Vec<Edit>> {
    let options = step.options.deferred();
    options.edits(edit_defaults(step.input().format, step.target, *options.background().peek()))
}

/// An opaque picture stays opaque where the target would have to be told of a loss otherwise.
pub(crate) fn edit_defaults(from: Format, to: Format, background: Option<Color>) -> EditDefaults {
    let holds_alpha = codec::holds(to).is_ok_and(|holds| holds.alpha);
    let blank = if holds_alpha { Color::TRANSPARENT } else { Color::WHITE };
    let may_be_lossy = matches!(from, JPEG | WEBP | AVIF | HEIC | JXL);

    EditDefaults {
        corners: background.filter(|color| color.alpha == u8::MAX).unwrap_or(blank),
        trim_fuzz: if may_be_lossy { COMPRESSION_NOISE } else { 0.0 },
        is_icon: to == ICO,
    }
}

pub(crate) fn preparation(step: &Step) -> Preparation {
    let options = step.options.deferred();

    Preparation {
        format: step.to,
        edits: edits(step),
        background: backdrop(step),
        strip: options.strip(),
        dpi: options.dpi(),
        icon_sides: options.icon_sides(),
        honours_profile: step.target.medium() == Category::Image,
        reports_clipping: step.target.medium() != Category::Document,
    }
}

#[cfg(feature = "pdf")]
pub(crate) fn embedding(step: &Step) -> codec::embed::EmbedSettings {
    codec::embed::EmbedSettings {
        reading: reading(step),
        preparation: preparation(step),
        quality: step.options.deferred().quality(),
        is_temporary: !step.is_last,
    }
}

/// The colour that transparency is put onto.
fn backdrop(step: &Step) -> Setting<Option<Color>> {
    let background = step.options.deferred().background();
    if !step.options.keeps_transparency() {
        return background;
    }

    let holds_alpha = codec::holds(step.target).is_ok_and(|holds| holds.alpha);
    Setting::fixed(background.get().filter(|_| !holds_alpha))
}

pub(super) fn encoding(step: &Step) -> Result<Encoding> {
    let format = step.to;
    let quality = if codec::holds(format)?.quality { step.options.quality() } else { None };

    // JPEG has no lossless form, and GIF and icons no choice; for the rest it is true anyway.
    let can_be_lossless = matches!(format, WEBP | JXL) || format.has(Trait::Lossless);
    let is_temporary = !step.is_last;
    let optimize = codec::can_optimize(format) && step.options.optimize();

    // JPEG XL is for keeping pictures, so what was without loss stays so unless less is asked for.
    let stays_lossless = format == JXL
        && step.input().format.has(Trait::Lossless)
        && !(optimize || quality.is_some() || step.options.max_size().is_some());
    let lossless = can_be_lossless && (step.options.lossless() || is_temporary || stays_lossless);

    Ok(Encoding {
        lossless,
        is_temporary,
        optimize,
        is_progressive: format == JPEG && step.options.interlaces(),
        subsamples: if format == JPEG { step.options.subsamples() } else { None },
        keeps_palette: !is_temporary && step.inputs.iter().any(codec::is_stored_with_palette),
        ..Encoding::new(format).with_quality(quality)
    })
}

pub(crate) fn drawing(step: &Step) -> DrawSettings {
    DrawSettings {
        edits: edits(step).get(),
        dpi: step.options.dpi(),
        // A small drawing would otherwise be blown up from pixels for the icon's larger sizes.
        longest_side: matches!(step.target, ICO | ICNS).then_some(ICON_SIDE),
        background: step.options.background(),
    }
}
