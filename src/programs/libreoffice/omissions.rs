//! What LibreOffice would leave out of a file without a word.

use std::fs;

use super::LIBREOFFICE;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::RTF;
use crate::base::source::Source;
use crate::codecs::document::package::Package;
use crate::codecs::document::unprinted::{self, Omission};

const DOCUMENT: &str = "word/document.xml";

const OMISSIONS: &[Omission] = &[
    unprinted::LINKED_PICTURES,
    unprinted::COMMENTS,
    unprinted::SPEAKER_NOTES,
    unprinted::HIDDEN_SLIDES,
    unprinted::HIDDEN_SHEETS,
    unprinted::BEYOND_PRINT_AREA,
];

/// Reports what will be missing, or declines a file that would lose too much.
pub(super) fn check(context: &Context, source: &Source) -> Result<()> {
    if source.format == RTF {
        let rtf = fs::read(&source.path)?;
        if memchr::memmem::find(&rtf, b"INCLUDEPICTURE").is_some() {
            unprinted::LINKED_PICTURES.lose(context);
        }
    }

    let Some(mut package) = Package::open(context, &source.path) else { return Ok(()) };
    if lacks_math_component() && has_formulas(&mut package)? {
        return Err(Error::unsupported("LibreOffice would leave out the formulas")
            .with_hint("install its Math component (libreoffice-math)"));
    }

    unprinted::report(context, &mut package, OMISSIONS)?;
    #[cfg(feature = "pdf")]
    report_missing_letters(context, &mut package)?;
    Ok(())
}

#[cfg(feature = "pdf")]
fn report_missing_letters(context: &Context, package: &mut Package) -> Result<()> {
    use crate::codecs::{document::typeset, fonts};

    for start in [DOCUMENT, "ppt/slides/slide", "xl/sharedStrings.xml", "content.xml"] {
        for part in package.parts(start)? {
            let text = part.text();
            let letters = text.chars().filter(|character| character.is_alphanumeric());
            fonts::report_missing(context, typeset::without_glyph(letters));
        }
    }
    Ok(())
}

fn has_formulas(package: &mut Package) -> Result<bool> {
    if package.has(DOCUMENT, |element| element.is("oMath"))? {
        return Ok(true);
    }

    package.has("META-INF/manifest.xml", |entry| {
        entry.attribute("media-type").contains("opendocument.formula")
    })
}

/// Linux distributions ship LibreOffice in parts: Writer's library may be there without Math's.
fn lacks_math_component() -> bool {
    let Ok(link) = LIBREOFFICE.locate() else { return false };
    let Ok(program) = link.canonicalize() else { return false };

    program.with_file_name("libswlo.so").exists() && !program.with_file_name("libsmlo.so").exists()
}
