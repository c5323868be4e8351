//! What a picture's colour space says of its samples.

use lopdf::{Dictionary, Document, Object};

use super::samples::{CMYK, GREY, Layout, RGB, Samples};
use super::streams;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::objects;

pub(super) struct ColorSpace {
    pub components: usize,
    /// A sample between two others has a colour between theirs, which the eye weighs as JPEG does.
    pub has_tones: bool,
    pub is_indexed: bool,
}

/// The colours of an indexed space.
pub(super) struct Palette {
    /// The space that they are in.
    pub base: Object,
    components: usize,
    /// At least one colour.
    lookup: Vec<u8>,
}

impl ColorSpace {
    pub const STENCIL: Self = Self { components: 1, has_tones: false, is_indexed: false };

    pub fn of(document: &Document, space: &Object) -> Option<Self> {
        let space = resolved(document, space)?;
        let parts = space.as_array().map_or(std::slice::from_ref(space), Vec::as_slice);
        let family = resolved(document, parts.first()?)?.as_name().ok()?;
        let detail = parts.get(1).and_then(|detail| resolved(document, detail));

        let (components, has_tones) = match family {
            b"DeviceGray" | b"CalGray" | b"Separation" => (GREY, true),
            b"DeviceRGB" | b"CalRGB" => (RGB, true),
            b"DeviceCMYK" => (CMYK, true),
            b"ICCBased" => (count(document, &detail?.as_stream().ok()?.dict, "N")?, true),
            b"Indexed" => (1, false),
            b"Lab" => (3, false),
            b"DeviceN" => (detail?.as_array().ok()?.len(), false),
            _ => return None,
        };

        let space = Self { components, has_tones, is_indexed: family == b"Indexed" };
        [GREY, RGB, CMYK].contains(&components).then_some(space)
    }
}

impl Palette {
    /// `None` unless its colours have tones.
    pub fn of(
        context: &Context,
        document: &Document,
        picture: &Dictionary,
    ) -> Result<Option<Self>> {
        let [_, base, highest, lookup] = objects::array(document, picture, "ColorSpace") else {
            return Ok(None);
        };
        let Some(ColorSpace { components, has_tones: true, .. }) = ColorSpace::of(document, base)
        else {
            return Ok(None);
        };

        let mut lookup = match resolved(document, lookup) {
            Some(Object::String(bytes, _)) => bytes.clone(),
            Some(Object::Stream(stream)) => {
                streams::plain(context, document, stream)?.unwrap_or_default()
            }
            _ => return Ok(None),
        };
        if let Some(&Object::Integer(highest @ 0..=255)) = resolved(document, highest) {
            lookup.truncate((highest as usize + 1) * components);
        }
        Ok((lookup.len() >= components).then(|| Self { base: base.clone(), components, lookup }))
    }

    /// For 8-bit indexes. One that is too high stands for the last colour.
    pub fn colors_of(&self, indexes: &Samples) -> Samples {
        let colors: Vec<&[u8]> = self.lookup.chunks_exact(self.components).collect();
        let layout = Layout { components: self.components, ..indexes.layout };

        let mut data = Vec::with_capacity(layout.bytes());
        for &index in &indexes.data {
            data.extend_from_slice(colors[usize::from(index).min(colors.len() - 1)]);
        }
        Samples { layout, data }
    }
}

fn resolved<'a>(document: &'a Document, object: &'a Object) -> Option<&'a Object> {
    Some(document.dereference(object).ok()?.1)
}

/// A positive number that is small enough to be multiplied with another.
pub(super) fn count(document: &Document, parent: &Dictionary, key: &str) -> Option<usize> {
    const LARGEST: i64 = 1 << 24;

    let number = objects::entry(document, parent, key)?.as_i64().ok()?;
    (1..=LARGEST).contains(&number).then_some(number as usize)
}
