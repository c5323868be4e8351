//! The parts of an XLSX or XLSB file, which are linked in the same way.

use super::sheet::{Reading, Sheet};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::loss::LossKind;
use crate::base::parts::{Package, Relationships};
use crate::base::source::Source;
use crate::base::xml::Tree;

/// The elements of a drawing that show a picture, a chart or text.
const SHOWN_IN_DRAWINGS: [&str; 3] = ["pic", "graphicFrame", "t"];

pub(super) struct Workbook<'a> {
    context: &'a Context<'a>,
    pub package: Package<'a>,
    pub main_part: String,
    links: Relationships,
    /// That of its own parts: `xml` or `bin`.
    extension: &'static str,
}

/// A sheet as the main part lists it.
pub(super) struct Tab {
    pub name: String,
    pub link_id: String,
    pub is_hidden: bool,
}

/// Fills a sheet from the part of this name, which has these links.
pub(super) type ReadSheet<'r, 'a> = &'r dyn Fn(&mut Sheet<'a>, &str, &Relationships) -> Result<()>;

impl<'a> Workbook<'a> {
    pub fn open(context: &'a Context, source: &Source, extension: &'static str) -> Result<Self> {
        let package = Package::open(context, &source.path)?;
        let stated = package.relationships("")?;
        let stated = stated.parts_of_kind("officeDocument").find(|part| package.has(part));
        let main_part = stated.map_or_else(|| format!("xl/workbook.{extension}"), String::from);

        let links = package.relationships(&main_part)?;
        Ok(Self { context, package, main_part, links, extension })
    }

    /// The styles or the shared strings, which some programs forget to link.
    pub fn shared_part(&self, kind: &str) -> Option<String> {
        let usual = format!("xl/{kind}.{}", self.extension);
        let mut candidates = self.links.parts_of_kind(kind).chain([usual.as_str()]);
        candidates.find(|part| self.package.has(part)).map(String::from)
    }

    pub fn sheets(
        &self,
        reading: &Reading<'a, '_>,
        tabs: Vec<Tab>,
        read: ReadSheet<'_, 'a>,
    ) -> Result<Vec<Sheet<'a>>> {
        let mut sheets = Vec::new();
        for tab in reading.chosen(tabs, |tab| &tab.name)? {
            let mut sheet = reading.sheet(tab.name);
            sheet.is_hidden = tab.is_hidden;

            match self.links.get(&tab.link_id) {
                Some(link) if link.kind == "worksheet" => {
                    let part = self.existing(&link.target);
                    let links = self.package.relationships(part)?;
                    read(&mut sheet, part, &links)?;
                    sheet.annexes.has_drawings |= self.has_drawings(&links)?;
                }
                None if !tab.link_id.is_empty() => {
                    return Err(Error::damaged(format_args!(
                        "the sheet {} is missing",
                        sheet.name
                    )));
                }
                _ => sheet.is_table = false,
            }
            sheets.push(sheet);
        }
        Ok(sheets)
    }

    /// Some programs write a link from the package's root as if it were a relative one.
    fn existing<'p>(&self, part: &'p str) -> &'p str {
        if self.package.has(part) { part } else { part.strip_prefix("xl/").unwrap_or(part) }
    }

    /// Some programs write an empty drawing for every sheet.
    fn has_drawings(&self, links: &Relationships) -> Result<bool> {
        for part in links.parts_of_kind("drawing") {
            let Some(drawing) = self.annex(part)? else { continue };
            let mut elements = drawing.root().descendants();
            if elements.any(|element| SHOWN_IN_DRAWINGS.contains(&element.local_name())) {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// A part without which the values can still be read.
    pub fn annex(&self, part: &str) -> Result<Option<Tree>> {
        match self.package.xml(part) {
            Err(error) if error.kind() == ErrorKind::Damaged => {
                self.context
                    .lose(LossKind::Resource, format_args!("{part} is damaged and left out"));
                Ok(None)
            }
            result => result,
        }
    }
}
