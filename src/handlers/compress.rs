//! Compressed single files. A compressed input converts as what it holds.

use super::left_out;
use crate::base::error::{Error, Result};
use crate::base::format::{BZIP2, FOLDER, Format, TAR_BZ2, TAR_XZ, TAR_ZST, Trait, XZ, ZSTD};
use crate::base::source::Source;
use crate::codecs::compression;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;

/// Only gzip is read without the feature `archives`.
const NEED_ARCHIVES: [Format; 6] = [XZ, ZSTD, BZIP2, TAR_XZ, TAR_ZST, TAR_BZ2];

pub(super) struct Compress;

impl Handler for Compress {
    fn name(&self) -> &'static str {
        "compress"
    }

    fn abilities(&self) -> Vec<Ability> {
        let wrappers = compression::formats();
        vec![
            Ability::from_anything(&wrappers).onward(Onward::Nowhere),
            Ability::new(&wrappers, &wrappers),
        ]
    }

    fn peek(&self, wrapper: &Source, size: usize) -> Option<Result<Vec<u8>>> {
        if !compression::formats().contains(&wrapper.format) {
            return None;
        }
        Some(compression::head(wrapper, size))
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        if source.format == FOLDER {
            return Err(holds_no_folder(step.to));
        }
        if !cfg!(feature = "archives") && NEED_ARCHIVES.contains(&source.format) {
            return Err(left_out::missing("archives"));
        }

        // On the way to another format, the wrapper comes off even if that format is compressed.
        let wrapper = step.to.has(Trait::Wrapper).then_some(step.to);
        compression::rewrap(step, source, wrapper, &step.output()?)
    }
}

fn holds_no_folder(wrapper: Format) -> Error {
    let extension = wrapper.extension();
    Error::unsupported(format_args!("{wrapper} holds one file, not a folder"))
        .with_hint(format!("choose tar.{extension}, or compress each file with --out-dir"))
}
