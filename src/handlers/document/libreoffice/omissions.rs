//! What LibreOffice would leave out of a file without a word.

use std::collections::HashMap;

use super::LIBREOFFICE;
use crate::base::error::{Error, Result};
use crate::base::format::RTF;
use crate::base::loss::LossKind::{self, Metadata, Pages, Resource, Structure};
use crate::base::package::{Package, has_tag};
use crate::engine::step::Step;

const LINKED: &str = "pictures that the file only links to may be missing";
const COMMENTS: &str = "comments are not printed";
const HIDDEN_SHEETS: &str = "hidden sheets are not printed";
const HIDDEN_SLIDES: &str = "hidden slides are not printed";
const PRINT_AREA: &str = "only a sheet's print area is printed";

/// The start of a part's name, the marks of one tag in it, and the loss that they mean.
const SIGNS: [(&str, &[&str], LossKind, &str); 18] = [
    ("word/_rels/", &["relationships/image", "\"External\""], Resource, LINKED),
    ("ppt/slides/_rels/", &["relationships/image", "\"External\""], Resource, LINKED),
    ("xl/drawings/_rels/", &["relationships/image", "\"External\""], Resource, LINKED),
    ("content.xml", &["draw:image", "href=\"../"], Resource, LINKED),
    ("content.xml", &["draw:image", "href=\"http"], Resource, LINKED),
    ("content.xml", &["draw:image", "href=\"file:"], Resource, LINKED),
    ("word/comments.xml", &["w:comment "], Metadata, COMMENTS),
    ("xl/comments", &["comment "], Metadata, COMMENTS),
    ("ppt/comments/", &["cm "], Metadata, COMMENTS),
    ("content.xml", &["/office:annotation>"], Metadata, COMMENTS),
    ("ppt/notesSlides/", &["/a:r>"], Structure, "speaker notes are not printed"),
    ("ppt/slides/slide", &["p:sld ", "show=\"0\""], Pages, HIDDEN_SLIDES),
    ("content.xml", &["presentation:visibility=\"hidden\""], Pages, HIDDEN_SLIDES),
    ("xl/workbook.xml", &["sheet ", "state=\"hidden"], Pages, HIDDEN_SHEETS),
    ("xl/workbook.xml", &["sheet ", "state=\"veryHidden"], Pages, HIDDEN_SHEETS),
    ("content.xml", &["table-properties", "table:display=\"false\""], Pages, HIDDEN_SHEETS),
    ("xl/workbook.xml", &["_xlnm.Print_Area"], Pages, PRINT_AREA),
    ("content.xml", &["table:print-ranges="], Pages, PRINT_AREA),
];

pub(super) fn check(step: &Step) -> Result<()> {
    let source = step.input();
    if source.format == RTF
        && memchr::memmem::find(&std::fs::read(&source.path)?, b"INCLUDEPICTURE").is_some()
    {
        step.lose(Resource, LINKED);
    }
    let Some(mut package) = Package::open(&source.path) else { return Ok(()) };
    if lacks_math()
        && (package.has_tag("word/document.xml", &["m:oMath"])
            || package.has_tag("META-INF/manifest.xml", &["opendocument.formula"]))
    {
        return Err(Error::unsupported("LibreOffice would leave out the formulas")
            .with_hint("install its Math component (libreoffice-math)"));
    }
    let mut unpacked: HashMap<&str, Vec<String>> = HashMap::new();
    for (part, marks, kind, detail) in SIGNS {
        let parts = unpacked.entry(part).or_insert_with(|| package.parts(part).collect());
        if parts.iter().any(|markup| has_tag(markup, marks)) {
            step.lose(kind, detail);
        }
    }
    #[cfg(feature = "pdf")]
    for part in ["word/document.xml", "ppt/slides/slide", "xl/sharedStrings.xml", "content.xml"] {
        for markup in unpacked.remove(part).unwrap_or_else(|| package.parts(part).collect()) {
            let text = crate::base::package::characters(&markup);
            crate::codecs::fonts::report_missing(step, super::super::typeset::without_glyph(text));
        }
    }
    Ok(())
}

#[cfg(feature = "pdf")]
pub(super) fn has_text(step: &Step, text: &str) -> bool {
    let is_in = |package: &mut Package, name| {
        package
            .parts(name)
            .any(|part| crate::base::package::characters(&part).collect::<String>().contains(text))
    };
    Package::open(&step.input().path).is_some_and(|mut package| {
        ["xl/sharedStrings.xml", "content.xml"].into_iter().any(|name| is_in(&mut package, name))
    })
}

/// Programs that write workbooks store no results, and ask the reader to compute them.
pub(super) fn lacks_results(step: &Step) -> bool {
    Package::open(&step.input().path)
        .is_some_and(|mut package| package.has_tag("xl/workbook.xml", &["fullCalcOnLoad=\"1\""]))
}

/// Linux distributions ship it in parts.
fn lacks_math() -> bool {
    let program = LIBREOFFICE.locate().ok().and_then(|path| path.canonicalize().ok());
    program.is_some_and(|path| {
        path.with_file_name("libswlo.so").exists() && !path.with_file_name("libsmlo.so").exists()
    })
}
