//! The pictures that a phone stores beside the main one of a HEIC or AVIF file, to change its look.

use heifer::heifer_isobmff::boxes::Property;
use heifer::heifer_isobmff::{HeifFile, ItemId};

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::picture::hdr::GAIN_MAP_LEFT_OUT;

/// ISO 21496-1 derives an item of this type from the picture and its gain map.
const TONE_MAP: [u8; 4] = *b"tmap";
/// How the types of auxiliary pictures end.
const APPLE_GAIN_MAP: &str = "hdrgainmap";
const DEPTH_MAPS: [&str; 2] = ["hevc:2015:auxid:2", "auxiliary:depth"];

/// Reports them as lost.
pub(super) fn report(context: &Context, file: &HeifFile, main: ItemId) {
    if file.items.iter().any(|item| item.item_type.0 == TONE_MAP) {
        context.lose(LossKind::Color, GAIN_MAP_LEFT_OUT);
    }

    for auxiliary in file.referencing_items(main, b"auxl") {
        for property in file.item_properties(auxiliary).into_iter().flatten() {
            let Property::AuxiliaryType(urn) = property else { continue };

            if urn.ends_with(APPLE_GAIN_MAP) {
                context.lose(LossKind::Color, GAIN_MAP_LEFT_OUT);
            } else if DEPTH_MAPS.iter().any(|end| urn.ends_with(end)) {
                context.lose(LossKind::Structure, "the depth map is left out");
            }
        }
    }
}
