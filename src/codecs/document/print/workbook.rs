//! A workbook made ready: which of its cells are printed.

use std::ops::RangeInclusive;

use super::edits::{Edits, Markup};
use super::shortcomings::Shortcomings;
use super::working_copy::WorkingCopy;
use super::{Survey, typefaces};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::symbol_fonts::SymbolFont;
use crate::codecs::document::unprinted;
use crate::codecs::fonts;
use crate::codecs::table::{Sheet, chosen_sheet};

/// The engine lays out every cell between the filled ones, and holds all of them in memory.
const MOST_CELLS: u64 = 100_000;

pub(super) fn prepare(
    shortcomings: &Shortcomings,
    copy: &mut WorkingCopy,
    wanted: &Sheet,
) -> Result<Survey> {
    let main = copy.main_part()?;
    let mut survey = Survey::default();
    let sheets = printed_sheets(shortcomings.context, copy, &main, wanted, &mut survey)?;

    let mut all_edits = Vec::new();
    let shared_strings = copy.linked_root(&main, "sharedStrings")?;
    let styles = copy.linked_root(&main, "styles")?;
    let mut cells = Cells {
        shortcomings,
        survey: &mut survey,
        strings: shared_strings.iter().flat_map(|(_, root)| root.children()).collect(),
        string_edits: Edits::default(),
        symbol_fonts: Vec::new(),
        spanned: 0,
    };
    if let Some((name, root)) = styles {
        all_edits.push((name, cells.take_styles(root)));
    }

    for sheet in &sheets {
        let Some(root) = copy.root(&sheet.part) else { continue };
        all_edits.push((sheet.part.clone(), cells.take_sheet(sheet, root)?));
    }
    all_edits.extend(shared_strings.map(|(name, _)| (name, cells.string_edits)));

    for sheet in sheets {
        let links = copy.links(&sheet.part)?;
        survey.shown_parts.extend(links.parts_of_kind("drawing").map(String::from));
        survey.shown_parts.push(sheet.part);
    }
    for (name, edits) in all_edits {
        copy.apply(&name, edits)?;
    }
    Ok(survey)
}

struct PrintedSheet {
    name: String,
    part: String,
    /// Empty if all is printed.
    print_areas: Vec<Area>,
}

fn printed_sheets(
    context: &Context,
    copy: &WorkingCopy,
    main: &str,
    wanted: &Sheet,
    survey: &mut Survey,
) -> Result<Vec<PrintedSheet>> {
    let links = copy.links(main)?;
    let elements: Vec<Node> = copy.root(main).into_iter().flat_map(Node::descendants).collect();
    let named = |name| elements.iter().copied().filter(move |node| node.local_name() == name);

    let name_of = |sheet: Node| sheet.attribute("name").unwrap_or_default().to_owned();
    let names: Vec<String> = named("sheet").map(name_of).collect();
    let chosen = chosen_sheet(wanted, &names)?;
    survey.sheet = chosen.map(|index| names[index].clone());

    let mut sheets = Vec::new();
    for (index, (sheet, name)) in named("sheet").zip(names).enumerate() {
        let Some(link) = sheet.attribute("r:id").and_then(|id| links.get(id)) else { continue };
        if chosen.is_some_and(|chosen| chosen != index) {
            continue;
        }
        if chosen.is_none() && matches!(sheet.attribute("state"), Some("hidden" | "veryHidden")) {
            unprinted::HIDDEN_SHEETS.lose(context);
            continue;
        }

        let print_area = named("definedName").find(|defined| {
            defined.attribute("name") == Some("_xlnm.Print_Area")
                && number(*defined, "localSheetId") == Some(index as u32)
        });
        let references = print_area.map(Node::text).unwrap_or_default();
        let print_areas = references.split(',').filter_map(Area::parse).collect();
        sheets.push(PrintedSheet { name, part: link.target.clone(), print_areas });
    }
    Ok(sheets)
}

fn number(element: Node, attribute: &str) -> Option<u32> {
    element.attribute(attribute)?.parse().ok()
}

fn is_hidden(element: Node) -> bool {
    matches!(element.attribute("hidden"), Some("1" | "true"))
}

/// A sheet's elements have whatever prefix the file gives them.
fn children<'t>(parent: Node<'t>, name: &'static str) -> impl Iterator<Item = Node<'t>> {
    parent.children().filter(move |child| child.local_name() == name)
}

/// A cell's column and row, counted from 1. A reference to whole rows or columns lacks one.
#[derive(Clone, Copy)]
struct Corner {
    column: Option<u32>,
    row: Option<u32>,
}

impl Corner {
    fn parse(reference: &str) -> Self {
        let mut column: Option<u32> = None;
        for letter in reference.bytes().filter(u8::is_ascii_uppercase) {
            let before = column.unwrap_or(0).saturating_mul(26);
            column = Some(before.saturating_add(u32::from(letter - b'A') + 1));
        }

        let digits = reference.trim_start_matches(|c: char| !c.is_ascii_digit());
        Self { column, row: digits.parse().ok() }
    }
}

struct Area {
    columns: RangeInclusive<u32>,
    rows: RangeInclusive<u32>,
}

impl Area {
    fn parse(reference: &str) -> Option<Self> {
        let corners = reference.rsplit('!').next().filter(|corners| !corners.is_empty())?;
        let (first, last) = corners.split_once(':').unwrap_or((corners, corners));
        let (first, last) = (Corner::parse(first), Corner::parse(last));

        Some(Self {
            columns: first.column.unwrap_or(1)..=last.column.unwrap_or(u32::MAX),
            rows: first.row.unwrap_or(1)..=last.row.unwrap_or(u32::MAX),
        })
    }
}

/// A walk over the cells of the printed sheets.
struct Cells<'a, 't> {
    shortcomings: &'a Shortcomings<'a>,
    survey: &'a mut Survey,
    strings: Vec<Node<'t>>,
    string_edits: Edits,
    /// By the index of a cell's style.
    symbol_fonts: Vec<Option<SymbolFont>>,
    /// How many cells the sheets so far have up to their last ones.
    spanned: u64,
}

impl<'t> Cells<'_, 't> {
    fn take_styles(&mut self, styles: Node) -> Edits {
        let mut edits = Edits::default();
        let mut by_font = Vec::new();
        for font in children(styles, "fonts").flat_map(Node::children) {
            by_font.push(replace_symbol_font(&mut edits, children(font, "name").next()));
        }

        for style in children(styles, "cellXfs").flat_map(Node::children) {
            let font = number(style, "fontId").and_then(|index| by_font.get(index as usize));
            self.symbol_fonts.push(font.copied().flatten());
        }
        edits
    }

    fn take_sheet(&mut self, sheet: &PrintedSheet, root: Node<'t>) -> Result<Edits> {
        let context = self.shortcomings.context;
        let columns = children(root, "cols").flat_map(Node::children);
        let hidden_columns: Vec<RangeInclusive<u32>> = columns
            .filter(|column| is_hidden(*column))
            .filter_map(|column| Some(number(column, "min")?..=number(column, "max")?))
            .collect();

        let mut edits = Edits::default();
        let (mut row, mut last_row, mut last_column) = (0, 0, 0);
        for cells in children(root, "sheetData").flat_map(Node::children) {
            context.checkpoint()?;
            row = number(cells, "r").unwrap_or(u32::saturating_add(row, 1));

            let mut column = 0;
            for cell in children(cells, "c") {
                let stated = cell.attribute("r").and_then(|name| Corner::parse(name).column);
                column = stated.unwrap_or(u32::saturating_add(column, 1));
                if cell.children().next().is_none() {
                    continue;
                }
                (last_row, last_column) = (last_row.max(row), last_column.max(column));

                let is_inside =
                    |area: &Area| area.columns.contains(&column) && area.rows.contains(&row);
                if !sheet.print_areas.is_empty() && !sheet.print_areas.iter().any(is_inside) {
                    unprinted::BEYOND_PRINT_AREA.lose(context);
                } else if is_hidden(cells)
                    || hidden_columns.iter().any(|hidden| hidden.contains(&column))
                {
                    context.lose(LossKind::Content, "hidden rows and columns are not printed");
                } else {
                    self.take_cell(sheet, cell, &mut edits)?;
                }
            }
        }

        self.spanned = self.spanned.saturating_add(u64::from(last_row) * u64::from(last_column));
        if self.spanned > MOST_CELLS {
            return Err(Error::unsupported(format_args!("it spans more than {MOST_CELLS} cells")));
        }
        Ok(edits)
    }

    fn take_cell(&mut self, sheet: &PrintedSheet, cell: Node<'t>, edits: &mut Edits) -> Result<()> {
        let context = self.shortcomings.context;
        let value = children(cell, "v").next().map(Node::text).unwrap_or_default();

        let string = match cell.attribute("t") {
            Some("s") => {
                value.parse().ok().and_then(|index: usize| self.strings.get(index).copied())
            }
            Some("inlineStr") => children(cell, "is").next(),
            Some("str") => None,
            _ if value.is_empty() && children(cell, "f").next().is_some() => {
                let detail = format!(
                    "formulas in {} have no stored result; open and save the workbook to compute them",
                    sheet.name
                );
                return self.shortcomings.admit(LossKind::Content, detail);
            }
            _ => return Ok(()),
        };

        let style = number(cell, "s").unwrap_or(0);
        if let Some(&Some(font)) = self.symbol_fonts.get(style as usize) {
            let written = string.map_or(value, Node::text);
            let shown = font.translate(context, &written);
            self.survey.take_text(&shown);
            context.drop_text(written);

            let mut attributes: Vec<_> = cell.attributes().filter(|(key, _)| *key != "t").collect();
            attributes.push(("t", "inlineStr"));
            let content = Markup::element("is", &[], &[Markup::text(&shown)]);
            edits.replace(cell, Markup::element("c", &attributes, &[content]));
            return Ok(());
        }

        let Some(string) = string else {
            self.survey.take_text(&value);
            return Ok(());
        };
        let is_shared = cell.attribute("t") == Some("s");
        let edits = if is_shared { &mut self.string_edits } else { edits };
        take_string(context, string, self.survey, edits);
        Ok(())
    }
}

/// A string is one piece of text, or runs with fonts of their own.
fn take_string(context: &Context, string: Node, survey: &mut Survey, edits: &mut Edits) {
    for run in children(string, "r").chain([string]) {
        let Some(piece) = children(run, "t").next() else { continue };
        let font_name = children(run, "rPr").flat_map(|own| children(own, "rFont")).next();

        let mut shown = piece.text();
        if let Some(font) = replace_symbol_font(edits, font_name) {
            shown = font.translate(context, &shown);
            edits.replace(piece, Markup::text(&shown));
            context.drop_text(piece.text());
        }
        survey.take_text(&shown);
    }
}

/// Returns the font that `name` named, if it is one of symbols and has been replaced.
fn replace_symbol_font(edits: &mut Edits, name: Option<Node>) -> Option<SymbolFont> {
    let name = name?;
    let font = name.attribute("val").and_then(typefaces::symbols_to_replace)?;

    edits.replace(name, Markup::element(name.local_name(), &[("val", fonts::BUNDLED_FAMILY)], &[]));
    Some(font)
}
