//! XLSX.

mod strings;
mod worksheet;

use super::notation::{Formats, Styles};
use super::package::{Tab, Workbook};
use super::place::Place;
use super::sheet::{Reading, SharedStrings, Sheet};
use crate::base::error::Result;
use crate::base::parts::Relationships;
use crate::base::source::Source;
use crate::base::xml::{Node, without_prefix};

/// What the cells of all sheets refer to.
struct Shared {
    strings: SharedStrings,
    formats: Formats,
    /// The workbook asks to be computed when it is opened.
    awaits_computing: bool,
}

pub(super) fn read<'a>(reading: &Reading<'a, '_>, source: &Source) -> Result<Vec<Sheet<'a>>> {
    let book = Workbook::open(reading.context, source, "xml")?;
    let main = book.package.required_xml(&book.main_part)?;
    let main = main.root();

    let mut styles = styles(&book)?;
    styles.has_1904_epoch = is_set(main, "workbookPr", "date1904");
    let shared = Shared {
        strings: strings::shared(&book)?,
        formats: Formats::new(&styles),
        awaits_computing: is_set(main, "calcPr", "fullCalcOnLoad"),
    };

    let tabs = items(main, "sheets").map(tab).collect();
    book.sheets(reading, tabs, &|sheet, part, links| {
        book.package
            .stream_text(part, &mut |input| worksheet::read(input, &shared, links, sheet))?;
        read_comments(&book, links, sheet)
    })
}

fn tab(sheet: Node) -> Tab {
    let link_id = sheet.attributes().find(|(name, _)| without_prefix(name) == "id");
    Tab {
        name: strings::unescaped(sheet.attribute("name").unwrap_or_default()).into(),
        link_id: link_id.map(|(_, id)| id.into()).unwrap_or_default(),
        is_hidden: matches!(sheet.attribute("state"), Some("hidden" | "veryHidden")),
    }
}

fn styles(book: &Workbook) -> Result<Styles> {
    let mut styles = Styles::default();
    let Some(part) = book.shared_part("styles") else { return Ok(styles) };
    let tree = book.package.required_xml(&part)?;

    for format in items(tree.root(), "numFmts") {
        let code = format.attribute("formatCode").map(|code| strings::unescaped(code).into());
        styles.codes_by_id.extend(number(format, "numFmtId").zip(code));
    }
    for style in items(tree.root(), "cellXfs") {
        styles.ids.push(number(style, "numFmtId").unwrap_or(0));
    }
    Ok(styles)
}

fn read_comments(book: &Workbook, links: &Relationships, sheet: &mut Sheet) -> Result<()> {
    // A conversation is also stored as a plain comment, with an apology to old programs.
    const CONVERSATION_AUTHOR: &str = "tc=";

    let mut has_conversations = false;
    for part in links.parts_of_kind("threadedComment") {
        let Some(tree) = book.annex(part)? else { continue };
        for comment in tree.root().children() {
            let text: String = children(comment, "text").map(Node::text).collect();
            sheet.annexes.add_comment(place_of(comment), "", &text);
            has_conversations = true;
        }
    }

    for part in links.parts_of_kind("comments") {
        let Some(tree) = book.annex(part)? else { continue };
        let authors: Vec<String> = items(tree.root(), "authors").map(Node::text).collect();

        for comment in items(tree.root(), "commentList") {
            let author = number(comment, "authorId").and_then(|id| authors.get(id as usize));
            let author = author.map_or("", String::as_str);
            if has_conversations && author.starts_with(CONVERSATION_AUTHOR) {
                continue;
            }

            let pieces = comment.descendants().filter(|node| node.local_name() == "t");
            let text: String = pieces.map(Node::text).collect();
            sheet.annexes.add_comment(place_of(comment), author, &strings::unescaped(&text));
        }
    }
    Ok(())
}

fn place_of(comment: Node) -> Place {
    comment.attribute("ref").and_then(Place::parse).unwrap_or_default()
}

/// The elements have whatever prefix the file gives them.
fn children<'t>(parent: Node<'t>, name: &'static str) -> impl Iterator<Item = Node<'t>> {
    parent.children().filter(move |child| child.local_name() == name)
}

/// Those of the list of this name.
fn items<'t>(parent: Node<'t>, list: &'static str) -> impl Iterator<Item = Node<'t>> {
    children(parent, list).flat_map(Node::children)
}

fn number(element: Node, attribute: &str) -> Option<u32> {
    element.attribute(attribute)?.parse().ok()
}

fn is_set(main: Node, element: &'static str, attribute: &str) -> bool {
    children(main, element).any(|it| matches!(it.attribute(attribute), Some("1" | "true")))
}
