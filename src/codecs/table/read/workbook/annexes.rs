//! What a sheet holds beside the values of its cells. A document keeps links and comments, and
//! whatever a result does not keep is named.

use std::rc::Rc;

use super::cells::{Cells, Row};
use super::place::{Area, Place};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::resources::is_script;
use crate::content::table::{Annotations, Comment};

/// A comment quotes this many characters of its cell.
const LONGEST_SUBJECT: usize = 40;

#[derive(Default)]
pub(super) struct Annexes {
    /// Pictures, charts or text boxes.
    pub has_drawings: bool,
    /// A link's address is the result of a formula, or cannot be read.
    pub has_unknown_address: bool,
    links: Vec<Link>,
    comments: Vec<(Place, Comment)>,
}

struct Link {
    area: Area,
    address: Rc<str>,
}

/// Where a document's table has the cells of its sheet.
#[derive(Clone, Copy)]
pub(super) struct Layout {
    pub title_rows: usize,
    pub has_header: bool,
    pub left: u32,
}

impl Annexes {
    /// One to a place in the same workbook is only a way to get around in it, and is passed over.
    pub fn add_link(&mut self, area: Area, file: &str, location: &str) {
        if file.is_empty() || file.starts_with('#') {
            return;
        }

        // A path has the backslashes of Windows.
        let file = if file.starts_with("http") { file.into() } else { file.replace('\\', "/") };
        let address = if location.is_empty() { file } else { format!("{file}#{location}") };
        self.links.push(Link { area, address: address.into() });
    }

    /// Takes the link that a formula makes, if it is `HYPERLINK(address, text)`.
    pub fn add_formula(&mut self, place: Place, formula: &str) {
        let Some((_, arguments)) = formula.split_once("HYPERLINK(") else { return };

        let literal =
            arguments.trim_start().strip_prefix('"').and_then(|rest| rest.split_once('"'));
        match literal {
            Some((address, rest)) if rest.trim_start().starts_with([',', ';', ')']) => {
                self.add_link(place.into(), address, "");
            }
            Some((start, _)) if start.starts_with('#') => {}
            // With one argument, the cell shows the address.
            _ => self.has_unknown_address |= arguments.contains([',', ';']),
        }
    }

    pub fn add_comment(&mut self, place: Place, author: &str, text: &str) {
        // Excel begins each comment with its author's name.
        let author = author.trim();
        let unsigned = text.strip_prefix(author).and_then(|rest| rest.strip_prefix(':'));
        let text = unsigned.unwrap_or(text).trim();
        if text.is_empty() {
            return;
        }

        let author = (!author.is_empty()).then(|| author.into());
        self.comments
            .push((place, Comment { subject: place.to_string(), author, text: text.into() }));
    }

    /// Returns what a document of this `layout` keeps, and reports the rest. Without one, all is.
    pub fn settle(
        mut self,
        context: &Context,
        sheet: &str,
        cells: &Cells,
        layout: Option<Layout>,
    ) -> Result<Annotations> {
        if layout.is_none() && !self.comments.is_empty() {
            context.lose(LossKind::Metadata, format_args!("the comments in {sheet} are left out"));
            self.comments.clear();
        }
        if self.has_drawings {
            let detail = format!("the pictures, charts or text boxes in {sheet} are left out");
            context.lose(LossKind::Resource, detail);
        }

        let mut kept = Annotations::default();
        let has_hidden_address = self.place_links(cells, layout, &mut kept)?;
        if has_hidden_address || self.has_unknown_address {
            let detail = format!("links in {sheet} keep their text, but not their addresses");
            context.lose(LossKind::Structure, detail);
        }

        self.quote_subjects(cells)?;
        kept.comments = self.comments.into_iter().map(|(_, comment)| comment).collect();
        Ok(kept)
    }

    /// Returns whether an address is neither kept nor shown by its cell.
    fn place_links(
        &mut self,
        cells: &Cells,
        layout: Option<Layout>,
        kept: &mut Annotations,
    ) -> Result<bool> {
        self.links.sort_by_key(|link| link.area.first);
        let mut below = self.links.iter().peekable();
        let mut current: Vec<&Link> = Vec::new();
        let mut has_hidden_address = false;

        let mut rows = cells.rows()?;
        let mut index = 0;
        while (below.peek().is_some() || !current.is_empty())
            && let Some(row) = rows.next_row()?
        {
            while let Some(link) = below.next_if(|link| link.area.first.row <= row.number) {
                current.push(link);
            }
            current.retain(|link| link.area.last.row >= row.number);

            for (column, cell) in row.cells() {
                let Some(link) = current.iter().rfind(|link| link.area.has_column(column)) else {
                    continue;
                };
                match layout.and_then(|layout| layout.place_of(index, column)) {
                    Some(place) if !is_script(&link.address) => {
                        kept.links.insert(place, link.address.clone());
                    }
                    _ => has_hidden_address |= as_typed(&link.address) != as_typed(cell.text),
                }
            }
            index += 1;
        }
        Ok(has_hidden_address)
    }

    /// A document has no letters and numbers along its table, so a comment quotes its cell.
    fn quote_subjects(&mut self, cells: &Cells) -> Result<()> {
        self.comments.sort_by_key(|(place, _)| *place);
        let mut below = self.comments.iter_mut().peekable();

        let mut rows = cells.rows()?;
        while below.peek().is_some()
            && let Some(row) = rows.next_row()?
        {
            while let Some((place, comment)) = below.next_if(|(place, _)| place.row <= row.number) {
                if let Some(text) = first_line_at(row, *place) {
                    comment.subject = format!("{place}, {text:.LONGEST_SUBJECT$}");
                }
            }
        }
        Ok(())
    }
}

impl Layout {
    /// In the table, of a cell in the sheet's `index`th row that is not empty. A title has none.
    fn place_of(self, index: usize, column: u32) -> Option<(usize, usize)> {
        let row = index.checked_sub(self.title_rows)? + usize::from(!self.has_header);
        Some((row, (column - self.left) as usize))
    }
}

fn first_line_at(row: &Row, place: Place) -> Option<&str> {
    let (_, cell) = row.cells().find(|&(column, _)| place == Place { row: row.number, column })?;
    cell.text.trim().lines().next()
}

/// Most links were made from an address that was typed. This is without what a program adds to it.
fn as_typed(address: &str) -> &str {
    let address = address.trim().trim_end_matches('/');
    let mut schemes = ["mailto:", "http://", "https://"].into_iter();
    schemes.find_map(|scheme| address.strip_prefix(scheme)).unwrap_or(address)
}
