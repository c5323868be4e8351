//! Telling XML and HTML formats apart by their root element.

use crate::base::format::*;

const HTML_DOCTYPE: &str = "<!doctype html";
const EXCEL_NAMESPACE: &str = "urn:schemas-microsoft-com:office:spreadsheet";

/// Takes a text that begins with `<`.
pub(super) fn examine(text: &str) -> Option<Format> {
    let is_xml = text.starts_with("<?xml");
    let start = text.get(..HTML_DOCTYPE.len()).unwrap_or_default();

    let format = match root_element(text)?.to_ascii_lowercase().as_str() {
        "svg" | "svg:svg" => SVG,
        "html" => HTML,
        _ if start.eq_ignore_ascii_case(HTML_DOCTYPE) => HTML,
        "score-partwise" | "score-timewise" => MUSICXML,
        "fictionbook" => FB2,
        "article" | "book" | "chapter" if text.contains("docbook") => DOCBOOK,
        "article" if text.contains("JATS") => JATS,

        "office:document" => unread::FLAT_ODF,
        "w:worddocument" => unread::WORD_XML,
        "pkg:package" if text.contains("Word.Document") => unread::WORD_XML,
        "workbook" | "ss:workbook" if text.contains(EXCEL_NAMESPACE) => EXCEL_XML,
        "mxfile" => unread::DRAWIO,
        "collada" => unread::COLLADA,
        "x3d" => unread::X3D,
        "tt" | "tt:tt" if text.contains("/ttml") => unread::TTML,

        _ if is_xml => XML,
        // A fragment of a page.
        "head" | "body" | "p" | "div" | "h1" | "h2" | "ul" | "ol" | "table" => HTML,
        _ => return None,
    };
    Some(format)
}

/// The name of the first element outside comments. The text is a sample, and need not be XML.
fn root_element(text: &str) -> Option<&str> {
    let outside_comments = text.split("-->").filter_map(|part| part.split("<!--").next());
    let mut tags = outside_comments.flat_map(|part| part.split('<').skip(1));

    let tag = tags.find(|tag| tag.starts_with(char::is_alphabetic))?;
    tag.split(|c: char| c.is_whitespace() || c == '>' || c == '/').next()
}
