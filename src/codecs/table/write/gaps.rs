//! The text of a tree, with gaps that the items of its long lists are streamed into.

use std::io::Write;

use super::Sink;
use crate::base::error::Result;
use crate::base::testimony::Tally;
use crate::content::table::{LongList, Path, Value};

/// Some text, and how many filled scalars are in it.
pub(super) struct Piece {
    pub bytes: Vec<u8>,
    pub filled: u64,
}

/// Spells the item at an index, with what parts it from the one before.
type WriteItem<'a> = Box<dyn FnMut(usize, &Value, &Path) -> Piece + 'a>;

pub(super) struct Gap<'a> {
    /// Its place in the text.
    at: usize,
    list: LongList,
    path: Option<String>,
    write_item: WriteItem<'a>,
}

impl<'a> Gap<'a> {
    pub fn new(
        at: usize,
        list: &LongList,
        path: &Path,
        write_item: impl FnMut(usize, &Value, &Path) -> Piece + 'a,
    ) -> Self {
        let path = (!matches!(path, Path::Root)).then(|| path.to_string());
        Self { at, list: list.clone(), path, write_item: Box::new(write_item) }
    }

    /// Returns how many filled scalars it has written.
    fn fill(&mut self, sink: &mut Sink) -> Result<u64> {
        let path = self.path.as_ref().map_or(Path::Root, |path| Path::Key(&Path::Root, path));
        let mut index = 0;
        let mut filled = 0;

        self.list.each(sink.context, &mut |item| {
            let piece = (self.write_item)(index, item, &Path::Index(&path, index));
            index += 1;
            filled += piece.filled;
            Ok(sink.out.write_all(&piece.bytes)?)
        })?;
        Ok(filled)
    }
}

/// Writes a tree or a record, which counts as one row.
pub(super) fn emit(sink: &mut Sink, text: Piece, gaps: Vec<Gap>) -> Result<()> {
    let mut filled = text.filled;
    let mut start = 0;

    for mut gap in gaps {
        sink.out.write_all(&text.bytes[start..gap.at])?;
        start = gap.at;
        filled += gap.fill(sink)?;
    }

    sink.out.write_all(&text.bytes[start..])?;
    sink.written += Tally::row(filled);
    Ok(())
}
