//! Sheets into a document, a volume of them at a time, so that memory does not grow with the glyphs
//! of the whole file. Only the levels of headings wait for the end.

use std::mem;

use super::annotations::Comment;
use super::blocks::Builder;
use super::furniture::{self, Removed};
use super::notes::Notes;
use super::order::{self, Item};
use super::paragraphs::{self, Piece};
use super::rules::Rules;
use super::sheet::Sheet;
use super::tags::Tags;
use super::wording::Wording;
use super::{losses, margins, run, tables};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::Document;

/// Enough to tell running headers and the usual size of type.
const PAGES_PER_VOLUME: usize = 64;
/// At least so many pieces wait for the next volume, in which a sentence of theirs may go on.
const PIECES_HELD_BACK: usize = 8;

pub(super) struct Book<'a> {
    context: &'a Context<'a>,
    tags: Tags,
    wording: Wording,
    /// The usual size of type in each volume so far.
    body_sizes: Vec<f64>,
    held_back: Vec<Piece>,
    builder: Builder,
    notes: Notes,
    removed: Vec<Removed>,
}

/// Of about one size, since a few pages alone would not show their headers.
pub(super) fn volumes(indexes: &[usize]) -> impl Iterator<Item = &[usize]> {
    let count = indexes.len().div_ceil(PAGES_PER_VOLUME);
    let start = move |volume: usize| indexes.len() * volume / count;

    (0..count).map(move |volume| &indexes[start(volume)..start(volume + 1)])
}

impl<'a> Book<'a> {
    pub fn new(context: &'a Context<'a>, tags: Tags) -> Self {
        Self {
            context,
            tags,
            wording: Wording::default(),
            body_sizes: Vec::new(),
            held_back: Vec::new(),
            builder: Builder::default(),
            notes: Notes::default(),
            removed: Vec::new(),
        }
    }

    pub fn add_volume(&mut self, mut sheets: Vec<Sheet>) -> Result<()> {
        self.removed.extend(furniture::remove(&mut sheets));
        self.wording.learn(&sheets);
        let runs = sheets.iter().flat_map(|sheet| &sheet.runs);
        self.body_sizes.push(run::usual_size(runs.flat_map(|run| &run.glyphs)));

        let mut pieces = mem::take(&mut self.held_back);
        for sheet in sheets {
            self.context.checkpoint()?;
            pieces.extend(self.pieces_of(sheet));
        }
        self.held_back = pieces;
        Ok(())
    }

    /// Turns the pieces into blocks, up to a paragraph near their end that begins something new.
    pub fn settle(&mut self) {
        let mut pieces = mem::take(&mut self.held_back);
        let early = &pieces[..pieces.len().saturating_sub(PIECES_HELD_BACK)];
        let seam = early.iter().rposition(|piece| {
            matches!(piece, Piece::Paragraph { opens_column: false, .. })
                && self.tags.may_part_before(piece)
        });

        if let Some(seam) = seam.filter(|&seam| seam > 0) {
            self.held_back = pieces.split_off(seam);
        }
        self.build(pieces);
    }

    pub fn into_document(mut self) -> Document {
        let pieces = mem::take(&mut self.held_back);
        self.build(pieces);

        losses::report_furniture(self.context, &self.removed);
        for mark in self.notes.marks {
            self.context.drop_text(mark);
        }
        Document { notes: self.notes.blocks, ..Document::new(self.builder.finish()) }
    }

    fn build(&mut self, pieces: Vec<Piece>) {
        let body_size = self.body_size();
        let pieces = self.tags.assemble(self.context, pieces, body_size, &self.wording);
        self.builder.add(pieces, body_size, &self.wording);
    }

    /// The median, so that an index in small type does not count.
    fn body_size(&self) -> f64 {
        let mut sizes = self.body_sizes.clone();
        sizes.sort_by(f64::total_cmp);
        sizes.get(sizes.len() / 2).copied().unwrap_or_default()
    }

    /// A page's paragraphs, tables and pictures in reading order.
    fn pieces_of(&mut self, mut sheet: Sheet) -> Vec<Piece> {
        let body_size = self.body_size();
        let wording = &self.wording;
        let pitch = run::usual_pitch(&sheet.runs);
        let rules = Rules::new(&sheet.rules, &sheet.runs);
        let tagged = self.tags.take_columns(&mut sheet);

        let mut items = tables::take_ruled(sheet.runs, &rules, wording);
        let header = margins::take_header(&mut items, sheet.bounds, body_size);
        let footer = margins::take_footer(&mut items, sheet.bounds);
        for picture in sheet.pictures {
            let area = picture.area;
            items.extend(picture.into_block("").map(|block| Item::Block(area, block)));
        }

        let columns = order::columns(items, &rules)
            .into_iter()
            .map(|column| paragraphs::of_column(column, pitch, body_size, &rules, wording));
        let columns = tagged.unwrap_or_else(|| columns.collect());

        let mut pieces = Vec::from_iter(header.map(|line| Piece::Marginal(vec![line])));
        pieces.extend(self.notes.take(columns, &rules, wording));
        for runs in sheet.turned_runs {
            let column = runs.into_iter().map(Item::Text).collect();
            pieces.extend(paragraphs::of_column(
                column,
                pitch,
                body_size,
                &Rules::default(),
                wording,
            ));
        }
        pieces.extend(footer.map(|line| Piece::Marginal(vec![line])));
        with_comments(pieces, sheet.comments)
    }
}

/// Each comment follows the paragraph that it is nearest to.
fn with_comments(mut pieces: Vec<Piece>, comments: Vec<Comment>) -> Vec<Piece> {
    // From the last, since each goes before those that are already there.
    for comment in comments.into_iter().rev() {
        let distances = pieces.iter().enumerate().filter_map(|(index, piece)| match piece {
            Piece::Paragraph { lines, .. } => Some((index, comment.distance_from(lines))),
            _ => None,
        });
        let nearest = distances.min_by(|(_, a), (_, b)| a.total_cmp(b));

        let place = nearest.map_or(0, |(index, _)| index + 1);
        pieces.insert(place, Piece::Block(comment.into_block()));
    }
    pieces
}
