//! The auditors of files: has all that was inside an archive, a font or a score arrived?

use super::ledger::{Ledger, Unit};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Category, Trait};
#[cfg(feature = "archives")]
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::{Measure, Tally};
use crate::codecs::census::files;
use crate::engine::audit::{Auditor, Case, Stage};

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![
        #[cfg(feature = "archives")]
        Box::new(ARCHIVES),
        #[cfg(all(feature = "archives", feature = "pdf"))]
        Box::new(COMICS),
        #[cfg(feature = "fonts")]
        Box::new(FONTS),
        #[cfg(feature = "archives")]
        Box::new(SCORES),
        Box::new(COMPRESSED),
    ]
}

const COMPRESSED: Ledger = Ledger {
    measure: Measure::Files,
    handler: "compress",
    items: Unit { one: "file", many: "files" },
    content: Unit { one: "byte", many: "bytes" },
    count_sources: count_uncompressed_source,
    count_result: count_uncompressed_result,
    census_has_items: true,
    explanation: None,
};

#[cfg(feature = "archives")]
const ARCHIVES: Ledger = Ledger {
    handler: "archive",
    items: Unit { one: "entry", many: "entries" },
    count_sources: count_packed_sources,
    count_result: |context, case, result| {
        files::archives::of_result(context, result, case.options.encrypt.as_deref())
    },
    ..COMPRESSED
};

/// Which files of a book are its pages is the reader's decision, so only the result is counted.
#[cfg(all(feature = "archives", feature = "pdf"))]
const COMICS: Ledger = Ledger {
    handler: "comic",
    content: Unit { one: "page", many: "pages" },
    count_sources: |_, _, _| Ok(None),
    count_result: |context, case, result| {
        let pages = files::comics::pages(context, result, case.options.encrypt.as_deref())?;
        Ok(Tally { content: pages, ..Tally::default() })
    },
    census_has_items: false,
    ..COMPRESSED
};

#[cfg(feature = "fonts")]
const FONTS: Ledger = Ledger {
    handler: "font",
    items: Unit { one: "table", many: "tables" },
    content: Unit { one: "glyph", many: "glyphs" },
    count_sources: |_, _, stage| files::fonts::count(&stage.inputs[0]).map(Some),
    count_result: |_, _, result| files::fonts::count(result),
    ..COMPRESSED
};

#[cfg(feature = "archives")]
const SCORES: Ledger = Ledger {
    handler: "score",
    count_sources: |context, _, stage| files::scores::count(context, &stage.inputs[0]).map(Some),
    count_result: |context, _, result| files::scores::count(context, result),
    explanation: Some(LossKind::Resource),
    ..COMPRESSED
};

/// A format that is compressed in itself, such as SVGZ, goes into the wrapper as it is.
fn count_uncompressed_source(context: &Context, _: &Case, stage: &Stage) -> Result<Option<Tally>> {
    let source = &stage.inputs[0];
    if source.format.medium() != Category::Archive {
        return files::as_it_is(source).map(Some);
    }
    files::compressed(context, source).map(Some)
}

/// What has only been taken out of its wrapper may be compressed in its own way.
fn count_uncompressed_result(context: &Context, _: &Case, result: &Source) -> Result<Tally> {
    if !result.format.has(Trait::Wrapper) {
        return files::as_it_is(result);
    }
    files::compressed(context, result)
}

#[cfg(feature = "archives")]
fn count_packed_sources(context: &Context, case: &Case, stage: &Stage) -> Result<Option<Tally>> {
    let options = case.options;
    let are_repacked = files::archives::are_repacked(&stage.inputs);
    let has_globs = !options.packed_only.is_empty() || !options.not_packed.is_empty();
    if has_globs && (!are_repacked || stage.step.to == crate::base::format::FOLDER) {
        return Ok(None);
    }

    if are_repacked {
        let password = options.password.as_deref();
        return files::archives::of_sources(context, &stage.inputs, password).map(Some);
    }
    files::archives::on_disk(context, &stage.inputs, &stage.outputs[0].path).map(Some)
}
