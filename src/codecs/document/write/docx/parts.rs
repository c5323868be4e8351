//! The parts of the package, the links between them, and the list of their types.

use std::collections::{HashMap, HashSet};

use super::super::package::{Archive, Markup, XML_DECLARATION, language_tag};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::document::Metadata;

pub(super) const MAIN: &str = "word/document.xml";
const PROPERTIES: &str = "docProps/core.xml";

pub(super) const WORD_NAMESPACE: &str =
    "xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\"";
const OTHER_NAMESPACES: &str = "\
    xmlns:r=\"http://schemas.openxmlformats.org/officeDocument/2006/relationships\" \
    xmlns:m=\"http://schemas.openxmlformats.org/officeDocument/2006/math\" \
    xmlns:wp=\"http://schemas.openxmlformats.org/drawingml/2006/wordprocessingDrawing\" \
    xmlns:a=\"http://schemas.openxmlformats.org/drawingml/2006/main\" \
    xmlns:pic=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"";

const RELATIONSHIP_TYPES: &str =
    "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";

/// The parts that hold WordprocessingML.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Document,
    Styles,
    Numbering,
    Settings,
    FontTable,
    Footnotes,
    Comments,
    Header,
    Footer,
}

impl Kind {
    /// Its word in relationships, content types and the names of parts.
    pub fn name(self) -> &'static str {
        match self {
            Self::Document => "document",
            Self::Styles => "styles",
            Self::Numbering => "numbering",
            Self::Settings => "settings",
            Self::FontTable => "fontTable",
            Self::Footnotes => "footnotes",
            Self::Comments => "comments",
            Self::Header => "header",
            Self::Footer => "footer",
        }
    }

    fn root(self) -> &'static str {
        match self {
            Self::FontTable => "fonts",
            Self::Header => "hdr",
            Self::Footer => "ftr",
            other => other.name(),
        }
    }

    fn content_type(self) -> String {
        let name = if self == Self::Document { "document.main" } else { self.name() };
        format!("application/vnd.openxmlformats-officedocument.wordprocessingml.{name}+xml")
    }
}

/// A part that is being written.
pub(super) struct Part<'a> {
    pub kind: Kind,
    pub xml: Markup<'a>,
    context: &'a Context<'a>,
    relationships: Markup<'a>,
    /// The id of each relationship, by its kind and target.
    ids: HashMap<(&'static str, String), String>,
}

impl<'a> Part<'a> {
    pub fn new(context: &'a Context<'a>, kind: Kind) -> Self {
        let mut xml = Markup::new(context);
        xml.raw(XML_DECLARATION);
        xml.raw(&format!("<w:{} {WORD_NAMESPACE} {OTHER_NAMESPACES}>", kind.root()));

        Self { kind, xml, context, relationships: Markup::new(context), ids: HashMap::new() }
    }

    /// Gives the relationship's id.
    pub fn link_to_part(&mut self, kind: &'static str, name: &str) -> String {
        match name.strip_prefix("word/") {
            Some(relative) => self.link(kind, relative, "Internal"),
            None => self.link(kind, &format!("/{name}"), "Internal"),
        }
    }

    /// Gives the relationship's id.
    pub fn link_to_address(&mut self, address: &str) -> String {
        self.link("hyperlink", address, "External")
    }

    fn link(&mut self, kind: &'static str, target: &str, mode: &str) -> String {
        let key = (kind, target.to_owned());
        if let Some(id) = self.ids.get(&key) {
            return id.clone();
        }

        let id = format!("rId{}", self.ids.len() + 1);
        let kind = format!("{RELATIONSHIP_TYPES}/{kind}");
        self.relationships.empty(
            "Relationship",
            &[("Id", &id), ("Type", &kind), ("Target", &target), ("TargetMode", &mode)],
        );
        self.ids.insert(key, id.clone());
        id
    }

    /// Closes the root, and gives the markup that has not been taken yet.
    pub fn end(&mut self) -> String {
        self.xml.close(&format!("w:{}", self.kind.root()));
        self.xml.take()
    }
}

/// The parts besides the main one.
#[derive(Default)]
pub(super) struct Manifest {
    /// Names and content types.
    types: Vec<(String, String)>,
    /// Names and contents.
    files: Vec<(String, Vec<u8>)>,
    /// In lower case, since Word takes no two names that differ only in case.
    names: HashSet<String>,
}

impl Manifest {
    pub fn has(&self, name: &str) -> bool {
        [MAIN, PROPERTIES].iter().any(|own| own.eq_ignore_ascii_case(name))
            || self.names.contains(&name.to_lowercase())
    }

    /// Lists a part under a name like `word/{stem}.{extension}` that no other has, and gives that.
    pub fn reserve(&mut self, stem: &str, extension: &str, content_type: &str) -> String {
        let mut name = format!("word/{stem}.{extension}");
        let mut number = self.names.len();
        while self.has(&name) {
            name = format!("word/{stem}{number}.{extension}");
            number += 1;
        }

        self.list(&name, content_type);
        name
    }

    pub fn list(&mut self, name: &str, content_type: &str) {
        self.names.insert(name.to_lowercase());
        self.types.push((name.into(), content_type.into()));
    }

    /// The content of a listed part, or of a part's relationships.
    pub fn store(&mut self, name: &str, content: impl Into<Vec<u8>>) {
        self.files.push((name.into(), content.into()));
    }

    /// Gives the part's name.
    pub fn add(&mut self, kind: Kind, xml: String) -> String {
        let name = self.reserve(kind.name(), "xml", &kind.content_type());
        self.store(&name, xml);
        name
    }

    /// Gives the id of the link from `main` to it.
    pub fn add_linked(&mut self, mut part: Part, main: &mut Part) -> String {
        let name = self.add(part.kind, part.end());
        if !part.ids.is_empty() {
            self.store(&relationships_of(&name), listed(part.relationships.as_str()));
        }
        main.link_to_part(part.kind.name(), &name)
    }

    pub fn write(mut self, archive: &mut Archive, main: &Part, metadata: &Metadata) -> Result<()> {
        self.list(MAIN, &Kind::Document.content_type());
        self.store(&relationships_of(MAIN), listed(main.relationships.as_str()));
        self.list(PROPERTIES, "application/vnd.openxmlformats-package.core-properties+xml");
        self.store(PROPERTIES, properties(main.context, metadata));

        let entry_points = format!(
            "<Relationship Id=\"rId1\" Type=\"{RELATIONSHIP_TYPES}/officeDocument\" \
             Target=\"{MAIN}\"/><Relationship Id=\"rId2\" \
             Type=\"{PACKAGE}/relationships/metadata/core-properties\" Target=\"{PROPERTIES}\"/>"
        );
        archive.add("[Content_Types].xml", self.content_types(main.context))?;
        archive.add(&relationships_of(""), listed(&entry_points))?;

        self.files.iter().try_for_each(|(name, content)| archive.add(name, content))
    }

    fn content_types(&self, context: &Context) -> String {
        let mut xml = Markup::new(context);
        xml.raw(&format!(
            "{XML_DECLARATION}<Types xmlns=\"{PACKAGE}/content-types\">\
             <Default Extension=\"rels\" \
             ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\
             <Default Extension=\"xml\" ContentType=\"application/xml\"/>"
        ));

        for (name, content_type) in &self.types {
            let name = format!("/{name}");
            xml.empty("Override", &[("PartName", &name), ("ContentType", content_type)]);
        }
        xml.close("Types");
        xml.take()
    }
}

/// The name of the part that holds the links of the part `name`.
pub(super) fn relationships_of(name: &str) -> String {
    match name.rsplit_once('/') {
        Some((folder, file)) => format!("{folder}/_rels/{file}.rels"),
        None => format!("_rels/{name}.rels"),
    }
}

fn listed(relationships: &str) -> String {
    format!(
        "{XML_DECLARATION}<Relationships xmlns=\"{PACKAGE}/relationships\">\
         {relationships}</Relationships>"
    )
}

fn properties(context: &Context, metadata: &Metadata) -> String {
    let mut xml = Markup::new(context);
    xml.raw(&format!(
        "{XML_DECLARATION}<cp:coreProperties xmlns:cp=\"{PACKAGE}/metadata/core-properties\" \
         xmlns:dc=\"http://purl.org/dc/elements/1.1/\">"
    ));

    let fields = [
        ("dc:title", metadata.title.clone()),
        ("dc:creator", metadata.author_line()),
        ("dc:language", language_tag(metadata.language.as_deref())),
    ];
    for (name, value) in fields {
        if let Some(value) = value {
            xml.leaf(name, &[], &value);
        }
    }
    xml.close("cp:coreProperties");
    xml.take()
}
