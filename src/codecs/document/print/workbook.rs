//! A workbook made ready: which of its cells are printed.

use super::edits::{Edits, Markup};
use super::grid::{Area, Grid, children, is_set, number};
use super::number_formats::NumberFormats;
use super::shortcomings::Shortcomings;
use super::working_copy::WorkingCopy;
use super::{Survey, typefaces};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::sheet::{Sheet, chosen_sheet};
use crate::base::xml::Node;
use crate::codecs::document::symbol_fonts::SymbolFont;
use crate::codecs::document::unprinted;
use crate::codecs::fonts;
use crate::codecs::spreadsheet::{StoredResult, lacks_results};

/// The engine lays out every cell up to the last one, and takes about 25 kB of memory for each.
const MOST_CELLS: u64 = 40_000;

pub(super) fn prepare(
    shortcomings: &Shortcomings,
    copy: &mut WorkingCopy,
    wanted: &Sheet,
    file_name: &str,
) -> Result<Survey> {
    let main = copy.main_part()?;
    let mut survey = Survey::default();
    let sheets = printed_sheets(shortcomings.context, copy, &main, wanted, &mut survey)?;

    let has_setting = |name, attribute| {
        copy.root(&main).is_some_and(|root| children(root, name).any(|it| is_set(it, attribute)))
    };
    let has_1904_epoch = has_setting("workbookPr", "date1904");

    let mut all_edits = Vec::new();
    let shared_strings = copy.linked_root(&main, "sharedStrings")?;
    let styles = copy.linked_root(&main, "styles")?;
    let mut cells = Cells {
        shortcomings,
        survey: &mut survey,
        strings: shared_strings.iter().flat_map(|(_, root)| root.children()).collect(),
        string_edits: Edits::default(),
        symbol_fonts: Vec::new(),
        number_formats: styles.as_ref().map(|(_, root)| NumberFormats::new(*root, has_1904_epoch)),
        awaits_computing: has_setting("calcPr", "fullCalcOnLoad"),
        file_name,
        spanned: 0,
    };
    let style_edits = styles.map(|(name, root)| (name, cells.take_styles(root)));

    for sheet in &sheets {
        let Some(root) = copy.root(&sheet.part) else { continue };
        all_edits.push((sheet.part.clone(), cells.take_sheet(sheet, root)?));
    }
    if let Some(((name, mut edits), formats)) = style_edits.zip(cells.number_formats) {
        formats.add_to(&mut edits);
        all_edits.push((name, edits));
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

/// A walk over the cells of the printed sheets.
struct Cells<'a, 't> {
    shortcomings: &'a Shortcomings<'a>,
    survey: &'a mut Survey,
    strings: Vec<Node<'t>>,
    string_edits: Edits,
    /// By the index of a cell's style.
    symbol_fonts: Vec<Option<SymbolFont>>,
    number_formats: Option<NumberFormats<'t>>,
    /// The workbook asks to be computed when it is opened.
    awaits_computing: bool,
    file_name: &'a str,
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
        let grid = Grid::of(root);
        let mut edits = Edits::default();

        self.spanned = self.spanned.saturating_add(grid.trim(&mut edits));
        if self.spanned > MOST_CELLS {
            return Err(Error::unsupported(format_args!("it spans more than {MOST_CELLS} cells")));
        }

        for cell in grid.cells.iter().filter(|cell| cell.is_filled()) {
            context.checkpoint()?;
            let areas = &sheet.print_areas;

            if !areas.is_empty() && !areas.iter().any(|area| area.holds(cell)) {
                unprinted::BEYOND_PRINT_AREA.lose(context);
            } else if grid.hides(cell) {
                context.lose(LossKind::Content, "hidden rows and columns are not printed");
            } else if self.lacks_result(cell.element) {
                self.shortcomings.admit(LossKind::Content, lacks_results(&sheet.name))?;
                context.leave_blank();
            } else if !self.take_number(cell.element, grid.room_in(cell), &mut edits) {
                self.take_text(cell.element, &mut edits);
            }
        }

        for margin in children(root, "headerFooter").flat_map(Node::children) {
            name_the_file(margin, self.file_name, &mut edits);
        }
        Ok(edits)
    }

    fn lacks_result(&self, cell: Node) -> bool {
        let value = children(cell, "v").next().map(Node::text).unwrap_or_default();
        let stored = StoredResult::of_cell(&value, cell.attribute("t"), self.awaits_computing);
        children(cell, "f").next().is_some() && stored != StoredResult::Computed
    }

    /// Returns whether the cell holds a number.
    fn take_number(&mut self, cell: Node, room: usize, edits: &mut Edits) -> bool {
        let value = children(cell, "v").next().and_then(|value| value.text().parse().ok());
        let Some(value) = value.filter(|_| matches!(cell.attribute("t"), None | Some("n"))) else {
            return false;
        };

        let style = number(cell, "s").unwrap_or(0) as usize;
        if let Some(formats) = &mut self.number_formats
            && let Some(style) = formats.style_for(value, style, room)
        {
            edits.replace(cell, Markup::copy(cell, &[("s", &style.to_string())]));
        }
        true
    }

    fn take_text(&mut self, cell: Node<'t>, edits: &mut Edits) {
        let context = self.shortcomings.context;
        let value = children(cell, "v").next().map(Node::text).unwrap_or_default();

        let string = match cell.attribute("t") {
            Some("s") => {
                value.parse().ok().and_then(|index: usize| self.strings.get(index).copied())
            }
            Some("inlineStr") => children(cell, "is").next(),
            Some("str") => None,
            _ => return,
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
            return;
        }

        let Some(string) = string else {
            self.survey.take_text(&value);
            return;
        };
        let is_shared = cell.attribute("t") == Some("s");
        let edits = if is_shared { &mut self.string_edits } else { edits };
        take_string(context, string, self.survey, edits);
    }
}

/// The engine is given no name to put for `&F` in a header or a footer.
fn name_the_file(margin: Node, file_name: &str, edits: &mut Edits) {
    const AMPERSAND: &str = "&&";

    let written = margin.text();
    let name = file_name.replace('&', AMPERSAND);
    let pieces: Vec<String> =
        written.split(AMPERSAND).map(|piece| piece.replace("&F", &name)).collect();

    let shown = pieces.join(AMPERSAND);
    if shown != written {
        edits.replace(
            margin,
            Markup::element(margin.local_name(), &[], &[Markup::characters(&shown)]),
        );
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
