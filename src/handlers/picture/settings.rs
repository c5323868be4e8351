//! The settings of the picture codecs, from a step's options and its route.

use crate::base::error::Result;
use crate::base::format::{Category, ICNS, ICO, JXL, Trait, WEBP};
use crate::codecs::picture::prepare::Preparation;
use crate::codecs::picture::{self as codec, Encoding, ReadSettings};
use crate::codecs::svg::DrawSettings;
use crate::engine::step::Step;

/// The largest size in an icon file.
const ICON_SIDE: f64 = 1024.0;

pub(crate) fn reading(step: &Step) -> ReadSettings {
    let options = step.options.deferred();
    // A format that is written here may hold less than its specification allows.
    let wants_motion = match codec::holds(step.target) {
        Ok(holds) => holds.animation,
        Err(_) => step.target.has(Trait::Motion),
    };

    ReadSettings {
        resize: options.resize(),
        strip: options.strip(),
        wants_text_fields: step.target.medium() == Category::Image,
        wants_motion: wants_motion || step.every_frame,
    }
}

pub(crate) fn preparation(step: &Step) -> Preparation {
    let options = step.options.deferred();

    Preparation {
        format: step.to,
        resize: options.resize(),
        background: options.background(),
        strip: options.strip(),
        dpi: options.dpi(),
        honours_profile: step.target.medium() == Category::Image,
        reports_clipping: step.target.medium() != Category::Document,
    }
}

pub(super) fn encoding(step: &Step) -> Result<Encoding> {
    let format = step.to;
    let quality = if codec::holds(format)?.quality { step.options.quality() } else { None };

    // JPEG has no lossless form, and GIF and icons no choice; for the rest it is true anyway.
    let can_be_lossless = matches!(format, WEBP | JXL) || format.has(Trait::Lossless);
    let is_temporary = !step.is_last;
    let lossless = can_be_lossless && (step.options.lossless() || is_temporary);

    Ok(Encoding { lossless, is_temporary, ..Encoding::new(format).with_quality(quality) })
}

pub(crate) fn drawing(step: &Step) -> DrawSettings {
    DrawSettings {
        resize: step.options.resize(),
        dpi: step.options.dpi(),
        // A small drawing would otherwise be blown up from pixels for the icon's larger sizes.
        longest_side: matches!(step.target, ICO | ICNS).then_some(ICON_SIDE),
        background: step.options.background(),
    }
}
