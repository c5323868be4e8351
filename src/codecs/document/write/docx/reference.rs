//! The design of another Word file: its styles, lists, theme, page set-up, headers and footers.

use std::collections::HashMap;
use std::path::Path;

use super::super::package::Markup;
use super::parts::{Manifest, Part, WORD_NAMESPACE, relationships_of};
use super::sections::{self, Area};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, DOCX};
use crate::base::parts::{Package, Relationships, resolve};
use crate::base::values::Paper;
use crate::base::xml::{Node, Tree};

/// The parts that are copied as they are, by their relationships.
const COPIED: [&str; 2] = ["theme", "fontTable"];
/// The properties of a section that are its design, and need no other part.
const SECTION_DESIGN: [&str; 11] = [
    "w:pgSz",
    "w:pgMar",
    "w:pgBorders",
    "w:lnNumType",
    "w:pgNumType",
    "w:cols",
    "w:vAlign",
    "w:titlePg",
    "w:textDirection",
    "w:rtlGutter",
    "w:docGrid",
];

pub(super) struct Reference {
    pub styles: Definitions,
    /// Its styles may be numbered.
    pub numbering: Option<Definitions>,
    /// The elements of a `w:sectPr` that name its headers and footers.
    pub running_texts: String,
    /// The elements of a `w:sectPr` that follow its `w:type`. Empty without a page size.
    pub page_design: String,
    pub area: Option<Area>,
    /// Whether even pages have a header and a footer of their own.
    pub has_even_pages: bool,
}

/// A part that ours are added to.
pub(super) struct Definitions {
    pub xml: String,
    pub tree: Tree,
}

struct Copier<'a> {
    package: &'a Package<'a>,
    /// Of the main part.
    links: &'a Relationships,
    /// By a part's name after a slash, or by its extension; both in lower case.
    content_types: HashMap<String, String>,
    manifest: &'a mut Manifest,
}

impl Reference {
    /// Copies the parts that stay as they are into `manifest`, and links them from `main`.
    pub fn read(
        context: &Context,
        path: &Path,
        paper: Option<Paper>,
        manifest: &mut Manifest,
        main: &mut Part,
    ) -> Result<Self> {
        Self::open(context, path, paper, manifest, main).map_err(|error| error.in_file(path))
    }

    fn open(
        context: &Context,
        path: &Path,
        paper: Option<Paper>,
        manifest: &mut Manifest,
        main: &mut Part,
    ) -> Result<Self> {
        let found = format::detect_file(path, path)?.format;
        if found != DOCX {
            let cause = format!("the reference document is {found}, and the output is {DOCX}");
            return Err(Error::usage(cause).with_hint(format!("name a {DOCX} file")));
        }

        let package = &Package::open(context, path)?;
        let entry_points = package.relationships("")?;
        let name = entry_points.parts_of_kind("officeDocument").next();
        let name = name.unwrap_or(super::parts::MAIN);
        let document = package.required_xml(name)?;
        let links = &package.relationships(name)?;
        let mut copier =
            Copier { package, links, content_types: content_types(package)?, manifest };

        let Some(styles) = copier.definitions(context, "styles")? else {
            let error = Error::unsupported("the reference document has no styles that can be used");
            return Err(
                error.with_hint("save it from Word as an ordinary document, not a strict one")
            );
        };
        for kind in COPIED {
            if let Some(name) = links.parts_of_kind(kind).next()
                && copier.copy(name)?
            {
                main.link_to_part(kind, name);
            }
        }

        let section = document.root().at(&["w:body", "w:sectPr"]);
        let area = section.and_then(|section| text_area(section, paper));
        Ok(Self {
            styles,
            numbering: copier.numbering(context)?,
            running_texts: copier.running_texts(context, document.root(), main)?,
            page_design: match section {
                Some(section) if area.is_some() => page_design(context, section, paper),
                _ => String::new(),
            },
            area,
            has_even_pages: copier.has_even_pages()?,
        })
    }
}

impl Copier<'_> {
    /// `None` unless our markup can be put into the part as it is.
    fn definitions(&self, context: &Context, kind: &str) -> Result<Option<Definitions>> {
        let Some(name) = self.links.parts_of_kind(kind).next() else { return Ok(None) };
        let Some(text) = self.package.text(name)? else { return Ok(None) };
        let tree = Tree::parse(context, &text)?;

        // The declaration may name an encoding that the text no longer has.
        let xml = match text.strip_prefix("<?xml").and_then(|rest| rest.split_once("?>")) {
            Some((_, rest)) => rest.trim_start().to_owned(),
            None => text,
        };
        let is_usable = xml.replace('\'', "\"").contains(WORD_NAMESPACE)
            && xml.contains(&format!("</w:{kind}>"));
        Ok(is_usable.then_some(Definitions { xml, tree }))
    }

    /// Bullets may be pictures, so the part's own links come along.
    fn numbering(&mut self, context: &Context) -> Result<Option<Definitions>> {
        let Some(name) = self.links.parts_of_kind("numbering").next() else { return Ok(None) };
        let Some(numbering) = self.definitions(context, "numbering")? else { return Ok(None) };

        for linked in self.copy_links(name, "word/numbering.xml")? {
            self.copy(&linked)?;
        }
        Ok(Some(numbering))
    }

    /// Those of the last section, which has those of the sections before unless it names others.
    fn running_texts(&mut self, context: &Context, root: Node, main: &mut Part) -> Result<String> {
        let mut xml = Markup::new(context);

        for kind in ["header", "footer"] {
            let element = format!("w:{kind}Reference");
            for pages in ["even", "default", "first"] {
                let named = root.descendants().filter(|node| node.name() == element);
                let last = named.filter(|node| node.attribute("w:type") == Some(pages)).last();

                if let Some(link) = last.and_then(|node| self.links.get(node.attribute("r:id")?))
                    && self.copy(&link.target)?
                {
                    let id = main.link_to_part(kind, &link.target);
                    xml.empty(&element, &[("w:type", &pages), ("r:id", &id)]);
                }
            }
        }
        Ok(xml.take())
    }

    fn has_even_pages(&self) -> Result<bool> {
        let Some(name) = self.links.parts_of_kind("settings").next() else { return Ok(false) };
        let Some(settings) = self.package.xml(name)? else { return Ok(false) };

        let flag = settings.root().child("w:evenAndOddHeaders");
        Ok(flag.is_some_and(|flag| !matches!(flag.attribute("w:val"), Some("0" | "false" | "off"))))
    }

    /// Copies a part with all that it links to, and tells whether it exists.
    fn copy(&mut self, name: &str) -> Result<bool> {
        let mut waiting = vec![name.to_owned()];

        while let Some(name) = waiting.pop() {
            if self.manifest.has(&name) {
                continue;
            }
            let Some(content) = self.package.bytes(&name)? else { continue };

            let lowercase = format!("/{}", name.to_lowercase());
            let extension = lowercase.rsplit('.').next().unwrap_or_default();
            let stated = self.content_types.get(&lowercase).or(self.content_types.get(extension));
            self.manifest.list(&name, stated.map_or("application/octet-stream", String::as_str));
            self.manifest.store(&name, content);
            waiting.extend(self.copy_links(&name, &name)?);
        }
        Ok(self.manifest.has(name))
    }

    /// Gives the links of the part `name` to our part `heir`, and tells which parts they lead to.
    fn copy_links(&mut self, name: &str, heir: &str) -> Result<Vec<String>> {
        let list = relationships_of(name);
        let (Some(content), Some(tree)) = (self.package.bytes(&list)?, self.package.xml(&list)?)
        else {
            return Ok(Vec::new());
        };
        self.manifest.store(&relationships_of(heir), content);

        let links = tree.root().children();
        let internal = links.filter(|link| link.attribute("TargetMode") != Some("External"));
        Ok(internal.filter_map(|link| Some(resolve(name, link.attribute("Target")?))).collect())
    }
}

fn content_types(package: &Package) -> Result<HashMap<String, String>> {
    let mut types = HashMap::new();

    for entry in package.required_xml("[Content_Types].xml")?.root().children() {
        if let Some(key) = entry.attribute("PartName").or(entry.attribute("Extension"))
            && let Some(content_type) = entry.attribute("ContentType")
        {
            types.insert(key.to_lowercase(), content_type.to_owned());
        }
    }
    Ok(types)
}

/// The page without its margins, and of several columns, one.
fn text_area(section: Node, paper: Option<Paper>) -> Option<Area> {
    let (width, height) = match paper {
        Some(paper) => (super::twips(paper.width), super::twips(paper.height)),
        None => (number(section, "w:pgSz", "w:w")?, number(section, "w:pgSz", "w:h")?),
    };
    let [top, right, bottom, left] = ["w:top", "w:right", "w:bottom", "w:left"]
        .map(|side| number(section, "w:pgMar", side).unwrap_or(0).abs());
    let columns = number(section, "w:cols", "w:num").unwrap_or(1).max(1);

    section.child("w:pgSz")?;
    Some(Area::new((width - left - right) / columns, height - top - bottom))
}

fn number(section: Node, child: &str, attribute: &str) -> Option<i64> {
    section.child(child)?.attribute(attribute)?.parse::<i32>().ok().map(i64::from)
}

fn page_design(context: &Context, section: Node, paper: Option<Paper>) -> String {
    let mut xml = Markup::new(context);

    for property in SECTION_DESIGN.iter().filter_map(|name| section.child(name)) {
        match paper {
            Some(paper) if property.name() == "w:pgSz" => sections::page_size(&mut xml, paper),
            _ => copy_element(&mut xml, property),
        }
    }
    xml.take()
}

/// Without what other namespaces add to it.
fn copy_element(xml: &mut Markup, node: Node) {
    xml.begin_tag(node.name(), &[]);
    for (name, value) in node.attributes().filter(|(name, _)| name.starts_with("w:")) {
        xml.attribute(name, value);
    }
    xml.raw(">");

    for child in node.children().filter(|child| child.name().starts_with("w:")) {
        copy_element(xml, child);
    }
    xml.close(node.name());
}
