//! Giving each box of a label its size and place.

use std::rc::Rc;

use super::boxes::{Block, Child, Display, Extent};
use super::lines;
use super::style::Font;

// Places in an array of sides.
const TOP: usize = 0;
const RIGHT: usize = 1;
const BOTTOM: usize = 2;
const LEFT: usize = 3;

/// What a percentage is a share of.
#[derive(Clone, Copy)]
pub(super) struct Room {
    pub width: f32,
    pub height: Option<f32>,
}

pub(super) struct Mark {
    pub x: f32,
    pub y: f32,
    pub shape: Shape,
}

pub(super) enum Shape {
    Rectangle {
        width: f32,
        height: f32,
        radius: f32,
        color: String,
    },
    /// Its mark is on the baseline.
    Line {
        anchor: &'static str,
        runs: Vec<(Rc<Font>, String)>,
    },
}

/// What is drawn, from the top left corner of a box.
#[derive(Default)]
pub(super) struct Laid {
    pub height: f32,
    pub marks: Vec<Mark>,
}

impl Laid {
    fn add(&mut self, inner: Laid, x: f32, y: f32) {
        let moved =
            inner.marks.into_iter().map(|mark| Mark { x: mark.x + x, y: mark.y + y, ..mark });
        self.marks.extend(moved);
    }

    pub fn fill(&mut self, [x, y, width, height]: [f32; 4], radius: f32, color: &str) {
        if width > 0.0 && height > 0.0 {
            let shape = Shape::Rectangle { width, height, radius, color: color.into() };
            self.marks.push(Mark { x, y, shape });
        }
    }
}

impl Extent {
    fn of(self, whole: Option<f32>) -> Option<f32> {
        match self {
            Self::Pixels(pixels) => Some(pixels),
            Self::Share(share) => Some(share * whole?),
        }
    }
}

/// The width of the content with every line break taken, and with none.
#[derive(Clone, Copy, Default)]
pub(super) struct Widths {
    pub least: f32,
    pub most: f32,
}

fn across(sides: [f32; 4]) -> f32 {
    sides[LEFT] + sides[RIGHT]
}

/// With the margins.
fn widths(child: &Child) -> Widths {
    let block = match child {
        Child::Words(words) => return lines::widths(words),
        Child::Block(block) => block,
    };

    let inner = match block.width.and_then(|width| width.of(None)) {
        Some(width) => Widths { least: width, most: width },
        None => content_widths(block),
    };
    let most = inner.most.min(block.max_width.and_then(|most| most.of(None)).unwrap_or(f32::MAX));
    let margin = across(block.margin);
    Widths { least: inner.least + margin, most: most.max(inner.least) + margin }
}

/// With padding and border.
fn content_widths(block: &Block) -> Widths {
    let join: fn(f32, f32) -> f32 =
        if block.display == Display::Row { std::ops::Add::add } else { f32::max };
    let all = block.children.iter().map(widths).fold(Widths::default(), |all, one| Widths {
        least: join(all.least, one.least),
        most: join(all.most, one.most),
    });

    let inset = across(block.inset);
    Widths { least: all.least + inset, most: all.most + inset }
}

pub(super) fn least_width(root: &Block) -> f32 {
    content_widths(root).least
}

/// With the margins. A box that `shrinks` is no wider than its content.
fn outer_width(child: &Child, room: f32, shrinks: bool) -> f32 {
    if let Child::Block(block) = child {
        let margin = across(block.margin);
        let limit = block.max_width.and_then(|most| most.of(Some(room))).unwrap_or(f32::MAX);

        if let Some(width) = block.width.and_then(|width| width.of(Some(room))) {
            return width.min(limit) + margin;
        }
        if !shrinks && matches!(block.display, Display::Block | Display::Row) {
            return room.min(limit + margin);
        }
    } else if !shrinks {
        return room;
    }

    let Widths { least, most } = widths(child);
    room.min(most).max(least)
}

/// A child at a width that includes its margins. Those above and below are the parent's to add.
fn place_child(
    child: &Child,
    parent: &Block,
    width: f32,
    height: Option<f32>,
    columns: &[f32],
) -> Laid {
    match child {
        Child::Words(words) => lines::place(words, width, parent),
        Child::Block(block) => {
            let inner = place_block(block, width - across(block.margin), height, columns);
            let mut laid = Laid { height: inner.height, marks: Vec::new() };
            laid.add(inner, block.margin[LEFT], 0.0);
            laid
        }
    }
}

/// `height` is that of the border box, if it is known beforehand.
fn place_block(block: &Block, width: f32, height: Option<f32>, columns: &[f32]) -> Laid {
    let inset_down = block.inset[TOP] + block.inset[BOTTOM];
    let room = Room {
        width: width - across(block.inset),
        height: height.map(|height| height - inset_down),
    };

    let content = match block.display {
        Display::Row if !columns.is_empty() => table_row(block, columns, room.height),
        Display::Row => flex_row(block, room),
        _ => stack(block, room),
    };

    let mut inner_height = room.height.unwrap_or(content.height);
    if block.display == Display::Table || !columns.is_empty() {
        inner_height = inner_height.max(content.height);
    }

    let mut laid = Laid { height: inner_height + inset_down, marks: Vec::new() };
    decorate(&mut laid, block, width);
    let top = block.inset[TOP] + (inner_height - content.height) * block.align_down;
    laid.add(content, block.inset[LEFT], top);
    laid
}

fn decorate(laid: &mut Laid, block: &Block, width: f32) {
    let height = laid.height;
    if let Some(color) = &block.background {
        laid.fill([0.0, 0.0, width, height], block.radius, color);
    }

    let [top, right, bottom, left] = &block.borders;
    laid.fill([0.0, 0.0, width, top.width], 0.0, &top.color);
    laid.fill([width - right.width, 0.0, right.width, height], 0.0, &right.color);
    laid.fill([0.0, height - bottom.width, width, bottom.width], 0.0, &bottom.color);
    laid.fill([0.0, 0.0, left.width, height], 0.0, &left.color);
}

fn as_block(child: &Child) -> Option<&Block> {
    match child {
        Child::Block(block) => Some(block),
        Child::Words(_) => None,
    }
}

fn stated_height(child: &Child, room: Room) -> Option<f32> {
    as_block(child)?.height?.of(room.height)
}

/// The children one below the other. Margins that meet overlap.
pub(super) fn stack(block: &Block, room: Room) -> Laid {
    let is_table = block.display == Display::Table;
    let columns = if is_table { column_widths(block, room.width) } else { Vec::new() };
    let row_height = room.height.filter(|_| is_table).map(|all| all / block.children.len() as f32);

    let mut laid = Laid::default();
    let mut margin_above = 0.0_f32;
    for child in &block.children {
        let inner = as_block(child);
        let margin = inner.map_or([0.0; 4], |inner| inner.margin);
        let align = match inner {
            Some(inner) if inner.is_centred => 0.5,
            Some(inner) if inner.display == Display::InlineBlock => block.text_align,
            _ => 0.0,
        };

        let width = outer_width(child, room.width, block.align_across.is_some());
        let left = (room.width - width) * block.align_across.unwrap_or(align);
        let top = laid.height + margin_above.max(margin[TOP]) + margin[TOP].min(0.0);

        let placed =
            place_child(child, block, width, stated_height(child, room).or(row_height), &columns);
        laid.height = top + placed.height;
        laid.add(placed, left, top);
        margin_above = margin[BOTTOM];
    }

    laid.height += margin_above;
    laid
}

fn flex_row(block: &Block, room: Room) -> Laid {
    let widths: Vec<f32> =
        block.children.iter().map(|child| outer_width(child, room.width, true)).collect();
    let mut left = (room.width - widths.iter().sum::<f32>()) * block.align_across.unwrap_or(0.0);

    let mut items = Vec::new();
    for (child, width) in block.children.iter().zip(widths) {
        let margin = as_block(child).map_or([0.0; 4], |inner| inner.margin);
        let placed = place_child(child, block, width, stated_height(child, room), &[]);

        items.push((left, margin[TOP], margin[TOP] + placed.height + margin[BOTTOM], placed));
        left += width;
    }

    let height = items.iter().map(|&(_, _, height, _)| height).fold(0.0, f32::max);
    let mut laid = Laid { height, marks: Vec::new() };
    for (left, margin, own_height, placed) in items {
        laid.add(placed, left, margin + (height - own_height) * block.align_down);
    }
    laid
}

/// Each in proportion to its widest cell.
fn column_widths(table: &Block, room: f32) -> Vec<f32> {
    let mut columns: Vec<f32> = Vec::new();

    let rows = table.children.iter().filter_map(as_block).filter(|row| row.display == Display::Row);
    for row in rows {
        columns.resize(columns.len().max(row.children.len()), 1.0);
        for (column, cell) in columns.iter_mut().zip(&row.children) {
            *column = column.max(widths(cell).most);
        }
    }

    let scale = room / columns.iter().sum::<f32>();
    columns.into_iter().map(|column| column * scale).collect()
}

/// Every cell is as high as the highest.
fn table_row(row: &Block, columns: &[f32], least_height: Option<f32>) -> Laid {
    let mut cells = Vec::new();
    for (cell, &width) in row.children.iter().zip(columns) {
        let Some(cell) = as_block(cell) else { continue };
        let content = stack(cell, Room { width: width - across(cell.inset), height: None });
        cells.push((cell, width, content));
    }

    let heights = cells
        .iter()
        .map(|(cell, _, content)| cell.inset[TOP] + content.height + cell.inset[BOTTOM]);
    let height = heights.fold(least_height.unwrap_or(0.0), f32::max);

    let mut laid = Laid { height, marks: Vec::new() };
    let mut left = 0.0;
    for (cell, width, content) in cells {
        let mut placed = Laid { height, marks: Vec::new() };
        decorate(&mut placed, cell, width);

        let free = height - cell.inset[TOP] - content.height - cell.inset[BOTTOM];
        placed.add(content, cell.inset[LEFT], cell.inset[TOP] + free * cell.align_down);
        laid.add(placed, left, 0.0);
        left += width;
    }
    laid
}
