//! The renderer embeds every picture as PNG. A photograph gets its own JPEG data back here.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use hayro::hayro_syntax::Filter;
use hayro::hayro_syntax::object::{Array, Name, Object, Stream};
use memchr::memmem;

use super::{attribute, scale_of};
use crate::codecs::pdf::survey::size_of;

const BLOCKY: &str = r#" style="image-rendering: pixelated""#;
/// In pixels a side. An icon or a bar code keeps its sharp squares at any size.
const LARGEST_ICON: u64 = 128;
/// What makes a picture look other than its JPEG file does.
const ALTERATIONS: [&str; 4] = ["Decode", "DecodeParms", "SMask", "Mask"];

/// `None` unless the element is a picture. `pictures` are all those of its page.
pub(super) fn improved(element: &str, pictures: &[Stream]) -> Option<String> {
    let address = attribute(element, "xlink:href").filter(|_| element.starts_with("<image"))?;
    let side = |name| attribute(element, name)?.parse::<u64>().ok();
    let size = (side("width")?, side("height")?);

    // Its size is all that tells which picture it is.
    let mut candidates = pictures.iter().filter(|picture| size_of(picture) == size);
    let mut element = match (candidates.next(), candidates.next()) {
        (Some(only), None) if is_plain_jpeg(only) => {
            let jpeg = format!("data:image/jpeg;base64,{}", STANDARD.encode(only.raw_data()));
            element.replacen(address, &jpeg, 1)
        }
        _ => element.to_owned(),
    };

    // Pixels that are smaller than a point are not meant to be seen as squares.
    if scale_of(&element) < 1.0 && size.0.max(size.1) > LARGEST_ICON {
        element = element.replace(BLOCKY, "");
    }
    Some(element)
}

fn is_plain_jpeg(picture: &Stream) -> bool {
    let is_altered = ALTERATIONS.iter().any(|key| picture.dict().contains_key(key));
    if is_altered || picture.filters()[..] != [Filter::DctDecode] {
        return false;
    }

    // A viewer would obey the file's own orientation and profile, which PDF does not.
    let data = picture.raw_data();
    let has = |mark: &[u8]| memmem::find(&data, mark).is_some();
    let is_srgb_file = !has(b"ICC_PROFILE\0") || has(b"sRGB");
    !has(b"Exif\0\0") && is_srgb_file && picture.dict().get("ColorSpace").is_some_and(is_srgb)
}

fn is_srgb(space: Object) -> bool {
    match space {
        Object::Name(name) => matches!(name.as_str(), "DeviceRGB" | "DeviceGray"),
        Object::Array(parts) => {
            profile(&parts).is_some_and(|icc| memmem::find(&icc, b"sRGB").is_some())
        }
        _ => false,
    }
}

fn profile(space: &Array) -> Option<Vec<u8>> {
    let mut parts = space.flex_iter();
    parts.next::<Name>().filter(|family| family.as_str() == "ICCBased")?;

    Some(parts.next::<Stream>()?.decoded().ok()?.into_owned())
}
