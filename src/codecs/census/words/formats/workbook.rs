//! XLSX: what the cells show on paper, with numbers in their formats.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::RangeInclusive;

use quick_xml::events::BytesStart;
use ssfmt::{DateSystem, FormatOptions, NumberFormat};

use super::Selection;
use super::package::{Link, Package};
use super::xml::{self, Schema, Scope, attribute, has_attribute, local_name};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::setting::Setting;
use crate::base::sheet::chosen_sheet;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

const TRUE: [&str; 2] = ["1", "true"];
const FALSE: [&str; 2] = ["0", "false"];
/// The built-in dates that each machine shows in the order of its own region, and a time on which
/// the standard and the programs disagree.
const REGIONAL_FORMATS: [u32; 3] = [14, 22, 47];
/// A larger number without a format of its own is shown with an exponent.
const LARGEST_PLAIN_NUMBER: f64 = 1e8;
const LARGEST_EXACT_NUMBER: f64 = 1e13;
/// A sheet rounds 1.005 up, though the nearest float lies just below it.
const NUDGE: f64 = 1.0 + 2.0 * f64::EPSILON;

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    selection: &Selection,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut package = Package::open(context, file)?;
    let Some(main) = target_of(&package.links("")?, "officeDocument") else {
        return Err(Error::damaged("it has no main part"));
    };
    let links = package.links(&main)?;

    let mut book = Book::default();
    xml::transcribe(context, package.read(&main)?, &mut book, Part::Body, transcript)?;
    for kind in ["sharedStrings", "styles"] {
        if let Some(name) = target_of(&links, kind).filter(|name| package.has(name)) {
            xml::transcribe(context, package.read(&name)?, &mut book, Part::Body, transcript)?;
        }
    }

    let wanted = Setting::fixed(selection.sheet.clone());
    let chosen = chosen_sheet(&wanted, book.sheets.iter().map(|sheet| &sheet.name))?;
    for (index, sheet) in book.sheets.iter().enumerate() {
        let is_printed = chosen.map_or(sheet.is_visible, |chosen| chosen == index);
        let link = links.iter().find(|link| link.id == sheet.link_id);
        let Some(link) = link.filter(|_| is_printed) else { continue };

        let mut view = View::default();
        xml::for_each_element(package.read(&link.target)?, |element| view.take(element, &book))?;
        view.merged_below.sort_by_key(|area| Reverse(*area.rows.start()));
        let print_areas = sheet.print_area.split(',').filter_map(Area::parse).collect();

        let cells = Cells { book: &book, view, print_areas, cell: Cell::default() };
        package.transcribe(&link.target, cells, Part::Body, transcript)?;
    }
    Ok(())
}

fn target_of(links: &[Link], kind: &str) -> Option<String> {
    links.iter().find(|link| link.kind == kind).map(|link| link.target.clone())
}

fn number<T: std::str::FromStr>(element: &BytesStart, name: &str) -> Option<T> {
    attribute(element, name)?.parse().ok()
}

/// What the sheets share: the parts for the workbook, its strings and its styles.
#[derive(Default)]
struct Book {
    sheets: Vec<Sheet>,
    options: FormatOptions,
    strings: Vec<String>,
    format_codes: HashMap<u32, String>,
    /// By the index of a cell's style.
    formats: Vec<Format>,
    /// A conditional style has a number format of its own.
    has_conditional_formats: bool,
    place: Place,
}

struct Sheet {
    name: String,
    link_id: String,
    is_visible: bool,
    print_area: String,
}

enum Format {
    General,
    Code(NumberFormat),
    Unknown,
}

/// Where the reading of a `Book` stands.
#[derive(Default, PartialEq)]
enum Place {
    #[default]
    Elsewhere,
    PrintArea {
        sheet: usize,
    },
    String,
    CellStyles,
    ConditionalStyles,
}

impl Book {
    fn format_with_id(&self, id: u32) -> Format {
        let own = self.format_codes.get(&id).map(String::as_str);
        match own.or(ssfmt::format_code_from_id(id)) {
            Some(code) if code.eq_ignore_ascii_case("General") || code == "@" => Format::General,
            Some(code)
                if !REGIONAL_FORMATS.contains(&id)
                    && !names_a_region(code)
                    && !is_misapplied(code) =>
            {
                NumberFormat::parse(code).map_or(Format::Unknown, Format::Code)
            }
            _ => Format::Unknown,
        }
    }
}

/// Such a format has the months, the digits or the order of a region: `[$-407]`, `[$-F800]`.
fn names_a_region(code: &str) -> bool {
    code.contains("[$-") && !code.contains("[$-409]")
}

/// The formats that the crate applies wrongly: times, conditions, scaled thousands, `General`
/// beside text, and more than ten decimals.
fn is_misapplied(code: &str) -> bool {
    let code = code.to_ascii_lowercase();
    let unquoted: String = code.split('"').step_by(2).collect();

    let mut after_commas = unquoted.split(',').skip(1);
    let scales = after_commas.any(|rest| !rest.starts_with(['0', '#', '?']));
    let marks = ["h", "ss", "[<", "[>", "[=", "general", "00000000000"];
    (scales && unquoted.contains(['0', '#'])) || marks.iter().any(|mark| unquoted.contains(mark))
}

impl Schema for Book {
    fn open(&mut self, element: &BytesStart, scope: &mut Scope, _: &mut Transcript) {
        match local_name(element) {
            "workbookPr" if has_attribute(element, "date1904", &TRUE) => {
                self.options.date_system = DateSystem::Date1904;
            }
            "sheet" => self.sheets.push(Sheet {
                name: attribute(element, "name").unwrap_or_default().into(),
                link_id: attribute(element, "id").unwrap_or_default().into(),
                is_visible: !has_attribute(element, "state", &["hidden", "veryHidden"]),
                print_area: String::new(),
            }),
            "definedName" if has_attribute(element, "name", &["_xlnm.Print_Area"]) => {
                self.place =
                    Place::PrintArea { sheet: number(element, "localSheetId").unwrap_or(0) };
                scope.holds_text = true;
            }

            "si" => {
                self.strings.push(String::new());
                self.place = Place::String;
            }
            // How the text is spoken.
            "rPh" => scope.enter(Part::Unsure),
            "t" => scope.holds_text = scope.part == Part::Body,

            "cellXfs" => self.place = Place::CellStyles,
            "cellStyleXfs" | "cellStyles" => self.place = Place::Elsewhere,
            "dxfs" => self.place = Place::ConditionalStyles,
            "numFmt" if self.place == Place::ConditionalStyles => {
                self.has_conditional_formats = true;
            }
            "numFmt" => {
                let code = attribute(element, "formatCode").map(String::from);
                self.format_codes.extend(number(element, "numFmtId").zip(code));
            }
            "xf" if self.place == Place::CellStyles => {
                self.formats.push(self.format_with_id(number(element, "numFmtId").unwrap_or(0)));
            }
            _ => {}
        }
    }

    fn text(&mut self, text: &str, _: Scope, _: &mut Transcript) {
        let destination = match self.place {
            Place::PrintArea { sheet } => {
                self.sheets.get_mut(sheet).map(|sheet| &mut sheet.print_area)
            }
            _ => self.strings.last_mut(),
        };
        if let Some(destination) = destination {
            destination.push_str(text);
        }
    }
}

/// A rectangle of cells, counted from 1.
struct Area {
    columns: RangeInclusive<u32>,
    rows: RangeInclusive<u32>,
}

impl Area {
    /// Of a reference such as `B2`, `Costs!$A$1:$D$9` or `A:C`.
    fn parse(reference: &str) -> Option<Self> {
        let corners = reference.rsplit('!').next()?.replace('$', "");
        let (first, last) = corners.split_once(':').unwrap_or((&corners, &corners));
        let ((left, top), (right, bottom)) = (column_and_row(first), column_and_row(last));
        left.or(top)?;

        Some(Self {
            columns: left.unwrap_or(1)..=right.unwrap_or(u32::MAX),
            rows: top.unwrap_or(1)..=bottom.unwrap_or(u32::MAX),
        })
    }

    fn holds(&self, cell: &Cell) -> bool {
        self.columns.contains(&cell.column) && self.rows.contains(&cell.row)
    }

    fn begins_at(&self, cell: &Cell) -> bool {
        *self.columns.start() == cell.column && *self.rows.start() == cell.row
    }
}

fn column_and_row(corner: &str) -> (Option<u32>, Option<u32>) {
    let digits = corner.trim_start_matches(|c: char| c.is_ascii_uppercase());
    let letters = corner[..corner.len() - digits.len()].bytes();

    let places = letters.map(|letter| u32::from(letter - b'A') + 1);
    let column = places.reduce(|column, place| column.saturating_mul(26).saturating_add(place));
    (column, digits.parse().ok())
}

/// What a sheet says, before or after its cells, of which ones show.
#[derive(Default)]
struct View {
    hidden_columns: Vec<RangeInclusive<u32>>,
    /// The merged areas below the current row, the highest last.
    merged_below: Vec<Area>,
    /// Those that reach into the current row.
    merged: Vec<Area>,
    /// Where a rule may show an icon, a bar or another format in place of the value.
    restyled: Vec<Area>,
    hides_zeros: bool,
    /// The cells of the latest conditional format.
    conditional: String,
}

impl View {
    fn take(&mut self, element: &BytesStart, book: &Book) {
        let restyles = match local_name(element) {
            "sheetView" => {
                self.hides_zeros = has_attribute(element, "showZeros", &FALSE);
                false
            }
            "col" if is_hidden(element, "width") => {
                let [first, last] = ["min", "max"].map(|end| number(element, end).unwrap_or(0));
                self.hidden_columns.push(first..=last);
                false
            }
            "mergeCell" => {
                let area = attribute(element, "ref").and_then(|area| Area::parse(&area));
                self.merged_below.extend(area);
                false
            }
            "conditionalFormatting" => {
                self.conditional = attribute(element, "sqref").unwrap_or_default().into();
                book.has_conditional_formats
            }
            "iconSet" | "dataBar" => has_attribute(element, "showValue", &FALSE),
            _ => false,
        };

        if restyles {
            self.restyled.extend(self.conditional.split(' ').filter_map(Area::parse));
        }
    }

    fn move_to(&mut self, row: u32) {
        while let Some(area) = self.merged_below.pop_if(|area| *area.rows.start() <= row) {
            self.merged.push(area);
        }
        self.merged.retain(|area| area.rows.contains(&row));
    }

    fn shows(&self, cell: &Cell) -> bool {
        !self.hidden_columns.iter().any(|columns| columns.contains(&cell.column))
            && !self.merged.iter().any(|area| area.holds(cell) && !area.begins_at(cell))
            && !self.restyled.iter().any(|area| area.holds(cell))
    }
}

/// Of a row or a column, whose size is the attribute `extent`.
fn is_hidden(element: &BytesStart, extent: &str) -> bool {
    has_attribute(element, "hidden", &TRUE) || number(element, extent) == Some(0.0)
}

#[derive(Default)]
struct Cell {
    column: u32,
    row: u32,
    is_row_hidden: bool,
    kind: String,
    style: usize,
}

struct Cells<'a> {
    book: &'a Book,
    view: View,
    /// Empty if all is printed.
    print_areas: Vec<Area>,
    cell: Cell,
}

impl Cells<'_> {
    fn is_printed(&self) -> bool {
        let areas = &self.print_areas;
        let is_in_area = areas.is_empty() || areas.iter().any(|area| area.holds(&self.cell));
        is_in_area && !self.cell.is_row_hidden && self.view.shows(&self.cell)
    }

    /// `None` where the column's width or the machine's region decides.
    fn shown_number(&self, value: f64) -> Option<String> {
        if value == 0.0 && self.view.hides_zeros {
            return None;
        }

        match self.book.formats.get(self.cell.style).unwrap_or(&Format::General) {
            Format::Code(_) if value.abs() >= LARGEST_EXACT_NUMBER => None,
            Format::Code(format) => format.try_format(value * NUDGE, &self.book.options).ok(),
            Format::General if value.fract() == 0.0 && value.abs() < LARGEST_PLAIN_NUMBER => {
                Some(value.to_string())
            }
            Format::General | Format::Unknown => None,
        }
    }

    fn shown_string(&self, text: &str) -> String {
        // A character that XML cannot hold is written by its number.
        let text = text.replace("_x000D_", " ");
        match self.book.formats.get(self.cell.style) {
            Some(Format::Code(format)) => format.format_text(&text, &self.book.options),
            _ => text,
        }
    }
}

impl Schema for Cells<'_> {
    fn open(&mut self, element: &BytesStart, scope: &mut Scope, _: &mut Transcript) {
        let cell = &mut self.cell;
        match local_name(element) {
            "row" => {
                cell.row = number(element, "r").unwrap_or(cell.row.saturating_add(1));
                cell.column = 0;
                cell.is_row_hidden = is_hidden(element, "ht");
                self.view.move_to(cell.row);
            }
            "c" => {
                let stated = attribute(element, "r").and_then(|corner| column_and_row(&corner).0);
                cell.column = stated.unwrap_or(cell.column.saturating_add(1));
                cell.kind = attribute(element, "t").unwrap_or("n".into()).into();
                cell.style = number(element, "s").unwrap_or(0);
                scope.is_block = true;
            }
            "rPh" => scope.enter(Part::Unsure),
            "v" | "t" => scope.holds_text = self.is_printed(),
            _ => {}
        }
    }

    fn text(&mut self, text: &str, scope: Scope, transcript: &mut Transcript) {
        let shown = match self.cell.kind.as_str() {
            "n" => text.parse().ok().and_then(|value| self.shown_number(value)),
            "s" => {
                let string =
                    text.parse().ok().and_then(|index: usize| self.book.strings.get(index));
                string.map(|string| self.shown_string(string))
            }
            "str" | "inlineStr" | "e" => Some(text.to_owned()),
            _ => None,
        };
        transcript.write(scope.part, &shown.unwrap_or_default());
    }
}
