//! The container: the pages' frames, and the package document that lists all files.

use std::hash::{DefaultHasher, Hasher};

use super::super::package::{Archive, Gallery, Markup, Output, XML_DECLARATION, language_tag};
use super::{page_name, picture_name};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::EPUB;
use crate::content::document::{Direction, Metadata};

const FOLDER: &str = "EPUB";
const NAVIGATION: &str = "nav.xhtml";
const XHTML: &str = "application/xhtml+xml";
const STYLE: &str = include_str!("style.css");
const CONTAINER: &str = "\
    <container version=\"1.0\" xmlns=\"urn:oasis:names:tc:opendocument:xmlns:container\">\
    <rootfiles><rootfile full-path=\"EPUB/package.opf\" \
    media-type=\"application/oebps-package+xml\"/></rootfiles></container>\n";
/// A book must have one, and the time of writing would make each copy differ.
const MODIFIED: &str = "1980-01-01T00:00:00Z";
/// BCP 47's tag for a language that is not known.
const UNDETERMINED: &str = "und";

pub(super) struct Publication<'a> {
    pub title: String,
    context: &'a Context<'a>,
    archive: Archive<'a>,
    metadata: &'a Metadata,
    language: Option<String>,
    pages: Vec<Page>,
    /// Of the pages, for the book's identifier.
    digest: DefaultHasher,
}

struct Page {
    number: usize,
    has_formulas: bool,
}

impl<'a> Publication<'a> {
    pub fn begin(
        context: &'a Context<'a>,
        title: String,
        metadata: &'a Metadata,
        out: &'a mut dyn Output,
    ) -> Result<Self> {
        let mut archive = Archive::new(out);
        archive.add_uncompressed("mimetype", EPUB.mime())?;
        archive.add("META-INF/container.xml", format!("{XML_DECLARATION}{CONTAINER}"))?;
        archive.add(&format!("{FOLDER}/style.css"), STYLE)?;

        let language = language_tag(metadata.language.as_deref());
        let digest = DefaultHasher::new();
        Ok(Self { title, context, archive, metadata, language, pages: Vec::new(), digest })
    }

    /// A page without a title of its own has the book's.
    pub fn add_page(&mut self, number: usize, title: Option<&str>, body: &str) -> Result<()> {
        self.pages.push(Page { number, has_formulas: body.contains("<math") });
        self.add_xhtml(&page_name(number), title, body)
    }

    fn add_xhtml(&mut self, name: &str, title: Option<&str>, body: &str) -> Result<()> {
        let mut xml = Markup::new(self.context);
        xml.raw(XML_DECLARATION);
        xml.raw(
            "<!DOCTYPE html>\n<html xmlns=\"http://www.w3.org/1999/xhtml\" \
             xmlns:epub=\"http://www.idpf.org/2007/ops\"",
        );
        if let Some(language) = &self.language {
            xml.attribute("lang", language);
            xml.attribute("xml:lang", language);
        }
        if let Some(direction) = self.metadata.direction {
            xml.attribute("dir", direction.name());
        }

        xml.raw(">\n<head>\n<meta charset=\"utf-8\"/>\n");
        xml.leaf("title", &[], title.unwrap_or(&self.title));
        xml.raw(
            "\n<link rel=\"stylesheet\" type=\"text/css\" href=\"style.css\"/>\n</head>\n<body>\n",
        );
        xml.raw(body);
        xml.raw("</body>\n</html>\n");

        self.digest.write(xml.as_str().as_bytes());
        self.archive.add(&format!("{FOLDER}/{name}"), xml.as_str())
    }

    pub fn finish(
        mut self,
        navigation: &str,
        shows_contents: bool,
        gallery: &Gallery,
    ) -> Result<()> {
        self.add_xhtml(NAVIGATION, None, navigation)?;
        for (index, file) in gallery.files.iter().enumerate() {
            let name = format!("{FOLDER}/{}", picture_name(gallery, index));
            self.digest.write(&file.bytes);
            self.archive.add_uncompressed(&name, &file.bytes)?;
        }

        let mut xml = Markup::new(self.context);
        xml.raw(XML_DECLARATION);
        xml.raw(
            "<package xmlns=\"http://www.idpf.org/2007/opf\" version=\"3.0\" \
             unique-identifier=\"identifier\">\n",
        );
        self.write_metadata(&mut xml);
        self.write_manifest(&mut xml, gallery);
        self.write_spine(&mut xml, shows_contents);
        xml.raw("</package>\n");

        self.archive.add(&format!("{FOLDER}/package.opf"), xml.as_str())?;
        self.archive.finish()
    }

    fn write_metadata(&self, xml: &mut Markup) {
        xml.raw("<metadata xmlns:dc=\"http://purl.org/dc/elements/1.1/\">");
        xml.leaf("dc:identifier", &[("id", &"identifier")], &self.identifier());
        xml.leaf("dc:title", &[], &self.title);
        xml.leaf("dc:language", &[], self.language.as_deref().unwrap_or(UNDETERMINED));

        for author in self.metadata.authors.iter().filter(|author| !author.trim().is_empty()) {
            xml.leaf("dc:creator", &[], author);
        }
        if let Some(date) = self.metadata.date.as_ref().filter(|date| is_iso_date(date)) {
            xml.leaf("dc:date", &[], date);
        }
        xml.leaf("meta", &[("property", &"dcterms:modified")], MODIFIED);
        xml.raw("</metadata>\n");
    }

    /// A UUID of version 8, whose bits are ours to choose. Libraries tell books apart by it.
    fn identifier(&self) -> String {
        let mut digest = self.digest.clone();
        let first = digest.finish();
        digest.write(self.title.as_bytes());
        let digits = format!("{first:016x}{:016x}", digest.finish());

        let groups = [0..8, 8..12, 12..15, 15..18, 18..30].map(|places| &digits[places]);
        let [first, second, third, fourth, fifth] = groups;
        format!("urn:uuid:{first}-{second}-8{third}-8{fourth}-{fifth}")
    }

    fn write_manifest(&self, xml: &mut Markup, gallery: &Gallery) {
        xml.raw(&format!(
            "<manifest>\n<item id=\"style\" href=\"style.css\" media-type=\"text/css\"/>\n\
             <item id=\"nav\" href=\"{NAVIGATION}\" media-type=\"{XHTML}\" properties=\"nav\"/>\n"
        ));

        for page in &self.pages {
            let (number, name) = (page.number, page_name(page.number));
            let properties = if page.has_formulas { " properties=\"mathml\"" } else { "" };
            xml.raw(&format!(
                "<item id=\"page-{number}\" href=\"{name}\" media-type=\"{XHTML}\"{properties}/>\n"
            ));
        }
        for (index, file) in gallery.files.iter().enumerate() {
            let (name, mime) = (picture_name(gallery, index), file.mime);
            xml.raw(&format!(
                "<item id=\"picture-{index}\" href=\"{name}\" media-type=\"{mime}\"/>\n"
            ));
        }
        xml.raw("</manifest>\n");
    }

    fn write_spine(&self, xml: &mut Markup, shows_contents: bool) {
        xml.raw(match self.metadata.direction {
            Some(Direction::RightToLeft) => "<spine page-progression-direction=\"rtl\">\n",
            _ => "<spine>\n",
        });

        for page in &self.pages {
            if shows_contents && page.number == 1 {
                xml.raw("<itemref idref=\"nav\"/>\n");
            }
            xml.raw(&format!("<itemref idref=\"page-{}\"/>\n", page.number));
        }
        xml.raw("</spine>\n");
    }
}

/// A year, a month or a day. The package takes no other spelling.
fn is_iso_date(date: &str) -> bool {
    let completed = [date.to_owned(), format!("{date}-01"), format!("{date}-01-01")];
    completed
        .iter()
        .any(|day| day.parse::<jiff::civil::Date>().is_ok_and(|read| read.to_string() == *day))
}
