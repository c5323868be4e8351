//! What LibreOffice would leave out of a file without a word.

use std::fs::File;
use std::io::Read;

use super::LIBREOFFICE;
use crate::error::{Error, Result};
use crate::loss::LossKind;
use crate::step::Step;

const LONGEST_PART: u64 = 1 << 28;

pub(super) fn check(step: &Step) -> Result<()> {
    let Ok(mut package) = zip::ZipArchive::new(File::open(&step.input().path)?) else {
        return Ok(());
    };
    let mut has_tag = |part: &str, marks: &[&str]| {
        let mut markup = String::new();
        package
            .by_name(part)
            .is_ok_and(|file| file.take(LONGEST_PART).read_to_string(&mut markup).is_ok())
            && markup.split('<').any(|tag| marks.iter().all(|mark| tag.contains(mark)))
    };
    if lacks_math()
        && (has_tag("word/document.xml", &["m:oMath"])
            || has_tag("META-INF/manifest.xml", &["opendocument.formula"]))
    {
        return Err(Error::unsupported("LibreOffice would leave out the formulas")
            .with_hint("install its Math component (libreoffice-math)"));
    }
    if has_tag("word/_rels/document.xml.rels", &["relationships/image", "\"External\""])
        || ["href=\"../", "href=\"http", "href=\"file:"]
            .iter()
            .any(|link| has_tag("content.xml", &["draw:image", link]))
    {
        step.lose(LossKind::Resource, "pictures that the file only links to may be missing");
    }
    Ok(())
}

/// Linux distributions ship it in parts.
fn lacks_math() -> bool {
    let program = LIBREOFFICE.locate().ok().and_then(|path| path.canonicalize().ok());
    program.is_some_and(|path| {
        path.with_file_name("libswlo.so").exists() && !path.with_file_name("libsmlo.so").exists()
    })
}
