//! Fonts: the same tables, packed for the desktop or for the web.

mod sfnt;
mod woff;
mod woff2;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::format::{Format, OTF, TTF, WOFF, WOFF2};
use crate::base::loss::LossKind;
use sfnt::Font;

/// A file that is none of these is a plain SFNT file.
struct Reader {
    signature: &'static [u8],
    unpack: fn(&[u8]) -> Result<Vec<u8>, wuff::WuffErr>,
    /// Where its header has the fields `metaLength` and `privLength`.
    meta_length_at: usize,
    private_length_at: usize,
}

struct Writer {
    format: Format,
    write: fn(&Context, &Font) -> Result<Vec<u8>>,
    is_for_web: bool,
}

const READERS: &[Reader] = &[woff::READER, woff2::READER];

const WRITERS: &[Writer] = &[
    Writer { format: TTF, write: sfnt::write, is_for_web: false },
    Writer { format: OTF, write: sfnt::write, is_for_web: false },
    Writer { format: WOFF, write: woff::write, is_for_web: true },
    Writer { format: WOFF2, write: woff2::write, is_for_web: true },
];

/// Each is read and written.
pub(crate) fn formats() -> Vec<Format> {
    WRITERS.iter().map(|writer| writer.format).collect()
}

/// To its own format, a file is only checked.
pub(crate) fn convert(
    context: &Context,
    file: Vec<u8>,
    from: Format,
    to: Format,
) -> Result<Vec<u8>> {
    let Some(writer) = WRITERS.iter().find(|writer| writer.format == to) else {
        return Err(Error::unsupported(format_args!("{to} is no font")));
    };
    let reader = READERS.iter().find(|reader| file.starts_with(reader.signature));

    let mut bytes = match reader {
        Some(reader) => {
            (reader.unpack)(&file).map_err(|_| Error::damaged("its tables cannot be unpacked"))?
        }
        None => file.clone(),
    };
    if from != to && reader.is_some_and(|reader| reader.has_own_blocks(&file)) {
        let detail = "the web font's own block of credits and licence is left out";
        context.lose(LossKind::Metadata, detail);
    }

    if writer.is_for_web {
        sfnt::modernize_version(&mut bytes);
    }
    let font = Font::parse(&bytes)?;
    report_outlines(context, &font, to);

    if from == to { Ok(file) } else { (writer.write)(context, &font) }
}

impl Reader {
    fn has_own_blocks(&self, file: &[u8]) -> bool {
        let header = Fields::big_endian(file);
        let mut fields = [self.meta_length_at, self.private_length_at].into_iter();
        fields.any(|offset| header.number_at(offset, size_of::<u32>()).is_ok_and(|size| size > 0))
    }
}

fn report_outlines(context: &Context, font: &Font, to: Format) {
    if to == TTF && (font.has(b"CFF ") || font.has(b"CFF2")) {
        context.note(
            "its outlines stay CFF, as they are not converted to TrueType; \
             such a font is usually named .otf",
        );
    }
    if to == OTF && font.has(b"glyf") {
        context.note("its outlines stay TrueType, as they are not converted to CFF");
    }
}
