//! docxide declares every font as TrueType, also one with PostScript outlines, such as the bundled
//! fonts and Noto's for East Asia. Strict viewers draw nothing with it.

use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{Array, Dict, Stream};
use lopdf::{Document, Object, ObjectId};

use crate::base::error::{Classify, Result};

const POSTSCRIPT_OUTLINES: &[u8] = b"OTTO";

/// The same PDF, with each such font declared as what it is.
pub(super) fn declared(pdf: Vec<u8>) -> Result<Vec<u8>> {
    let mislabelled = mislabelled_fonts(&pdf);
    if mislabelled.is_empty() {
        return Ok(pdf);
    }

    let mut document = Document::load_mem(&pdf).or_failed("mending the fonts")?;
    for font in mislabelled {
        declare(&mut document, font).or_failed("mending the fonts")?;
    }

    let mut mended = Vec::new();
    document.save_modern(&mut mended)?;
    Ok(mended)
}

/// Reading only the pages' fonts is far quicker than loading the file to change it.
fn mislabelled_fonts(pdf: &[u8]) -> Vec<ObjectId> {
    let Ok(pdf) = Pdf::new(pdf.to_vec()) else { return Vec::new() };

    let mut references = Vec::new();
    for page in pdf.pages().iter() {
        let fonts = &page.resources().fonts;
        references.extend(fonts.keys().filter_map(|name| fonts.get_ref(&name)));
    }
    references.sort_by_key(|reference| reference.obj_number);
    references.dedup();

    references.retain(|&reference| {
        let file = pdf.xref().get::<Dict>(reference.into()).and_then(true_type_file);
        file.is_some_and(|file| {
            file.decoded().is_ok_and(|file| file.starts_with(POSTSCRIPT_OUTLINES))
        })
    });
    references.iter().map(|reference| (reference.obj_number as u32, 0)).collect()
}

fn true_type_file(font: Dict) -> Option<Stream> {
    let descendant = font.get::<Array>("DescendantFonts")?.iter::<Dict>().next()?;
    descendant.get::<Dict>("FontDescriptor")?.get("FontFile2")
}

fn declare(document: &mut Document, font: ObjectId) -> lopdf::Result<()> {
    let descendants = document.get_dictionary(font)?.get(b"DescendantFonts")?.as_array()?;
    let descendant = descendants.first().unwrap_or(&Object::Null).as_reference()?;

    let descendant = document.get_dictionary_mut(descendant)?;
    descendant.set("Subtype", "CIDFontType0");
    descendant.remove(b"CIDToGIDMap");
    let descriptor = descendant.get(b"FontDescriptor")?.as_reference()?;

    let descriptor = document.get_dictionary_mut(descriptor)?;
    let file = descriptor.remove(b"FontFile2").unwrap_or(Object::Null).as_reference()?;
    descriptor.set("FontFile3", file);

    let file = &mut document.get_object_mut(file)?.as_stream_mut()?.dict;
    file.set("Subtype", "OpenType");
    file.remove(b"Length1");
    Ok(())
}
