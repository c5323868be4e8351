//! What pandoc's reader of Word files skips without a word.

use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::base::package::{Package, has_tag};
use crate::base::source::Source;
use crate::engine::step::Step;

const BODY: &str = "word/document.xml";

/// Reports what will be missing, and returns a copy if the file has to change to be read whole.
pub(super) fn inspect_and_mend(step: &Step, source: &Source) -> Result<Option<Vec<u8>>> {
    let Some(mut package) = Package::open(&source.path) else { return Ok(None) };
    let Some(body) = package.parts(BODY).next() else { return Ok(None) };
    let keeps_comments = step.options.pandoc_args().iter().any(|one| one == "--track-changes=all");
    if !keeps_comments && package.has_tag("word/comments.xml", &["w:comment "]) {
        step.lose(LossKind::Metadata, "comments are left out; --handler office keeps them");
    }
    if body.contains("<w:txbxContent") {
        step.lose(
            LossKind::Structure,
            "text boxes may be left out; --handler office keeps their words",
        );
    }
    if ["word/header", "word/footer"]
        .iter()
        .any(|name| package.parts(name).any(|part| has_words(&part)))
    {
        step.lose(LossKind::Layout, "page headers and footers are left out");
    }
    if body.contains("<w:vanish/>") {
        step.note("text that Word hides is included");
    }
    if !body.contains("<w:fldSimple") {
        return Ok(None);
    }
    if has_tag(&body, &["w:fldSimple", "HYPERLINK"]) {
        step.lose(LossKind::Structure, "links that are simple fields keep only their words");
    }
    // A field's text, such as a figure's number or a cross-reference, becomes ordinary text.
    let is_field = |piece: &str| piece.trim_start_matches('/').starts_with("w:fldSimple");
    let unwrapped: Vec<&str> = body.split('<').filter(|piece| !is_field(piece)).collect();
    with_body(package, &unwrapped.join("<")).map(Some).or_damaged()
}

/// A page number alone does not count.
fn has_words(markup: &str) -> bool {
    let shown = markup.split("<w:t>").skip(1).chain(markup.split("<w:t xml").skip(1));
    shown
        .filter_map(|run| run.split('<').next())
        .any(|run| run.rsplit('>').next().is_some_and(|text| text.chars().any(char::is_alphabetic)))
}

fn with_body(Package(mut original): Package, body: &str) -> zip::result::ZipResult<Vec<u8>> {
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    for index in 0..original.len() {
        let part = original.by_index_raw(index)?;
        if part.name_raw() != BODY.as_bytes() {
            copy.raw_copy_file(part)?;
        }
    }
    copy.start_file(BODY, SimpleFileOptions::default())?;
    copy.write_all(body.as_bytes())?;
    Ok(copy.finish()?.into_inner())
}
