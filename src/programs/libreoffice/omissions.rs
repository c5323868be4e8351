//! What LibreOffice would leave out of a file without a word.

use std::collections::HashMap;
use std::fs;

use super::LIBREOFFICE;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::RTF;
use crate::base::loss::LossKind;
use crate::base::source::Source;
#[cfg(feature = "pdf")]
use crate::codecs::{document::typeset, fonts};
use crate::programs::package::{Element, Package, Part, Selector};

const LINKED_PICTURES: &str = "pictures that the file only links to may be missing";

/// The body of any OpenDocument file.
const CONTENT: &str = "content.xml";
const DOCUMENT: &str = "word/document.xml";
const SLIDES: &str = "ppt/slides/slide";
const WORKBOOK: &str = "xl/workbook.xml";

/// Something that is not printed, and how a file shows that it has it.
struct Omission {
    /// How the names of the parts to look into begin.
    parts: &'static [&'static str],
    sign: Selector,
    /// In a part with the sign, the elements whose words go missing.
    words: Option<Selector>,
    kind: LossKind,
    detail: &'static str,
}

static OMISSIONS: &[Omission] = &[
    Omission {
        parts: &["word/_rels/", "ppt/slides/_rels/", "xl/drawings/_rels/", CONTENT],
        sign: is_linked_picture,
        words: None,
        kind: LossKind::Resource,
        detail: LINKED_PICTURES,
    },
    Omission {
        parts: &["word/comments.xml", "xl/comments", "ppt/comments/", CONTENT],
        sign: is_comment,
        words: Some(is_comment),
        kind: LossKind::Metadata,
        detail: "comments are not printed",
    },
    Omission {
        parts: &["ppt/notesSlides/"],
        // A page without notes has only fields, such as its number, and no run of text.
        sign: |element| element.is("r"),
        words: Some(|element| element.is("p")),
        kind: LossKind::Structure,
        detail: "speaker notes are not printed",
    },
    Omission {
        parts: &[SLIDES, CONTENT],
        sign: is_hidden_slide,
        words: Some(|element| element.is("sld")),
        kind: LossKind::Pages,
        detail: "hidden slides are not printed",
    },
    Omission {
        parts: &[WORKBOOK, CONTENT],
        sign: is_hidden_sheet,
        words: None,
        kind: LossKind::Pages,
        detail: "hidden sheets are not printed",
    },
    Omission {
        parts: &[WORKBOOK, CONTENT],
        sign: sets_print_area,
        words: None,
        kind: LossKind::Pages,
        detail: "only a sheet's print area is printed",
    },
];

/// Reports what will be missing, or declines a file that would lose too much.
pub(super) fn check(context: &Context, source: &Source) -> Result<()> {
    if source.format == RTF {
        let rtf = fs::read(&source.path)?;
        if memchr::memmem::find(&rtf, b"INCLUDEPICTURE").is_some() {
            context.lose(LossKind::Resource, LINKED_PICTURES);
        }
    }

    let Some(mut package) = Package::open(context, &source.path) else { return Ok(()) };
    if lacks_math_component() && has_formulas(&mut package)? {
        return Err(Error::unsupported("LibreOffice would leave out the formulas")
            .with_hint("install its Math component (libreoffice-math)"));
    }

    let mut unpacked = Unpacked { package, parts: HashMap::new() };
    for omission in OMISSIONS {
        for start in omission.parts {
            omission.report(context, unpacked.parts(start)?);
        }
    }

    #[cfg(feature = "pdf")]
    for start in [DOCUMENT, SLIDES, "xl/sharedStrings.xml", CONTENT] {
        for part in unpacked.parts(start)? {
            fonts::report_missing(context, typeset::without_glyph(part.text().chars()));
        }
    }
    Ok(())
}

impl Omission {
    fn report(&self, context: &Context, parts: &[Part]) {
        for part in parts.iter().filter(|part| part.has(self.sign)) {
            context.lose(self.kind, self.detail);

            let Some(words) = self.words else { continue };
            for text in part.texts_of(words) {
                context.drop_text(text);
            }
        }
    }
}

/// Unpacks each part once.
struct Unpacked<'a> {
    package: Package<'a>,
    parts: HashMap<&'static str, Vec<Part>>,
}

impl Unpacked<'_> {
    fn parts(&mut self, start: &'static str) -> Result<&[Part]> {
        if !self.parts.contains_key(start) {
            self.parts.insert(start, self.package.parts(start)?);
        }
        Ok(&self.parts[start])
    }
}

fn is_linked_picture(element: &Element) -> bool {
    if element.is("Relationship") {
        let is_picture = element.attribute("Type").ends_with("relationships/image");
        return is_picture && element.attribute("TargetMode") == "External";
    }

    let outside = ["../", "http", "file:"];
    element.is("image") && outside.iter().any(|start| element.attribute("href").starts_with(start))
}

/// In Word and Excel, in PowerPoint, and in OpenDocument.
fn is_comment(element: &Element) -> bool {
    element.is("comment") || element.is("cm") || element.is("annotation")
}

fn is_hidden_slide(element: &Element) -> bool {
    if element.is("sld") {
        return matches!(&*element.attribute("show"), "0" | "false");
    }
    element.is("drawing-page-properties") && element.attribute("visibility") == "hidden"
}

fn is_hidden_sheet(element: &Element) -> bool {
    if element.is("sheet") {
        return matches!(&*element.attribute("state"), "hidden" | "veryHidden");
    }
    element.is("table-properties") && element.attribute("display") == "false"
}

fn sets_print_area(element: &Element) -> bool {
    if element.is("definedName") {
        return element.attribute("name") == "_xlnm.Print_Area";
    }
    element.is("table") && !element.attribute("print-ranges").is_empty()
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
