//! What each paragraph is: a heading, an item of a list, code, or running text.

use super::lines::Run;
use super::paragraphs::{Marker, Piece, marker};
use super::wording::Wording;
use crate::content::document::{Block, List};

const LONGEST_HEADING: usize = 160;
const MAX_LIST_DEPTH: usize = 8;

pub(super) fn classify(pieces: Vec<Piece>, body_size: f64, wording: &Wording) -> Vec<Block> {
    let pieces = rejoined(pieces);
    let rank_of = |piece: &Piece| match piece {
        Piece::Paragraph { lines, .. } => heading_rank(lines, body_size),
        Piece::Block(_) => None,
    };
    let mut ranks: Vec<i64> = pieces.iter().filter_map(rank_of).collect();
    ranks.sort_unstable();
    ranks.dedup();
    let mut builder = Builder::default();
    for piece in pieces {
        match (rank_of(&piece), piece) {
            (_, Piece::Block(block)) => builder.push(block),
            (Some(rank), Piece::Paragraph { lines, .. }) => {
                let level = ranks.iter().filter(|&&other| other >= rank).count().min(6);
                builder.push(Block::heading(level as u8, wording.inlines(&lines, true)));
            }
            (_, Piece::Paragraph { lines, .. })
                if lines.iter().all(|line| line.is(|glyph| glyph.face.is_monospaced)) =>
            {
                builder.push(code(&lines))
            }
            (_, Piece::Paragraph { lines, .. }) => builder.add_text(lines, wording),
        }
    }
    builder.close_lists(0);
    builder.blocks
}

/// Joins a sentence that goes on in the next column, past any footnotes and figures between.
fn rejoined(pieces: Vec<Piece>) -> Vec<Piece> {
    let mut result: Vec<Piece> = Vec::new();
    for piece in pieces {
        if let Piece::Paragraph { lines: more, opens_column: true } = &piece
            && more[0].text().starts_with(char::is_lowercase)
        {
            let same_size = result.iter_mut().rev().take(5).find_map(|earlier| match earlier {
                Piece::Paragraph { lines, .. } if (lines[0].size - more[0].size).abs() < 0.3 => {
                    Some(lines)
                }
                _ => None,
            });
            let is_open =
                |last: &Run| last.is_prose() && !last.text().ends_with(['.', '!', '?', ':']);
            if let Some(lines) = same_size.filter(|lines| lines.last().is_some_and(is_open)) {
                lines.extend(more.iter().cloned());
                continue;
            }
        }
        result.push(piece);
    }
    result
}

/// Higher for a more prominent heading, and `None` for other text.
fn heading_rank(lines: &[Run], body_size: f64) -> Option<i64> {
    let text: String = lines.iter().map(Run::text).collect();
    let (size, length) = (lines[0].size, text.chars().count());
    let is_bold = lines.iter().all(|line| line.is(|glyph| glyph.face.is_bold));
    let is_worded = text.chars().filter(|c| c.is_alphabetic()).count() * 3 >= length.max(4);
    // A bold line that ends in a page number belongs to a table of contents.
    let is_label = lines.len() == 1
        && length < 80
        && !text.ends_with(|c: char| ".,:;".contains(c) || c.is_ascii_digit());
    let stands_out = size > body_size * 1.15 || (is_bold && is_label && size > body_size * 0.95);
    let is_item = matches!(marker(&text), Some((Marker::Bullet, _)));
    (stands_out && is_worded && !is_item && lines.len() <= 3 && length <= LONGEST_HEADING)
        .then(|| size.round() as i64)
}

/// With the spaces that the positions call for.
fn code(lines: &[Run]) -> Block {
    let left = lines.iter().map(|line| line.left).fold(f64::MAX, f64::min);
    let first = &lines[0].glyphs[0];
    let cell = ((first.right - first.left) / first.text.chars().count() as f64).max(1.0);
    let mut text = String::new();
    for (index, line) in lines.iter().enumerate() {
        let follows_blank =
            index > 0 && line.baseline - lines[index - 1].baseline > 2.1 * line.size;
        text += if follows_blank { "\n" } else { "" };
        let mut column = 0;
        for glyph in line.glyphs.iter().filter(|glyph| glyph.text != " ") {
            let blanks = (((glyph.left - left) / cell).round() as usize).saturating_sub(column);
            text.extend([" ".repeat(blanks), glyph.text.clone()]);
            column += blanks + glyph.text.chars().count();
        }
        text.push('\n');
    }
    Block::Code { language: String::new(), text: text.trim_end().into() }
}

struct OpenList {
    left: f64,
    start: Option<u64>,
    items: Vec<Vec<Block>>,
}

#[derive(Default)]
struct Builder {
    blocks: Vec<Block>,
    /// From the outermost.
    lists: Vec<OpenList>,
}

impl Builder {
    fn push(&mut self, block: Block) {
        self.close_lists(0);
        self.blocks.push(block);
    }

    fn close_lists(&mut self, kept: usize) {
        while let Some(OpenList { start, items, .. }) =
            (self.lists.len() > kept).then(|| self.lists.pop()).flatten()
        {
            let parent = self.lists.last_mut().and_then(|outer| outer.items.last_mut());
            let list = List::new(start.and_then(|start| start.try_into().ok()), items);
            parent.unwrap_or(&mut self.blocks).push(Block::List(list));
        }
    }

    fn add_text(&mut self, mut lines: Vec<Run>, wording: &Wording) {
        let (left, slack) = (lines[0].left, 0.7 * lines[0].size);
        let Some((kind, length)) = marker(&lines[0].text()) else {
            return Block::paragraph(wording.inlines(&lines, false))
                .into_iter()
                .for_each(|block| self.push(block));
        };
        let before = lines[0]
            .glyphs
            .iter()
            .scan(0, |bytes, glyph| Some(std::mem::replace(bytes, *bytes + glyph.text.len())));
        let marker_glyphs = before.take_while(|&bytes| bytes < length).count();
        lines[0].glyphs.drain(..marker_glyphs);
        let item = Vec::from_iter(Block::paragraph(wording.inlines(&lines, false)));
        let number = if let Marker::Number(number) = kind { Some(number) } else { None };
        self.close_lists(
            self.lists
                .iter()
                .take(MAX_LIST_DEPTH)
                .take_while(|list| list.left < left + slack)
                .count(),
        );
        // Markdown counts by itself, so a number out of turn begins a new list.
        let is_next =
            |list: &OpenList| list.start.map(|start| start + list.items.len() as u64) == number;
        match self.lists.last_mut().filter(|list| list.left > left - slack) {
            Some(list) if is_next(list) => return list.items.push(item),
            Some(_) => self.close_lists(self.lists.len() - 1),
            None => {}
        }
        self.lists.push(OpenList { left, start: number, items: vec![item] });
    }
}
