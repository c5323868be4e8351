//! Makes a displayed formula copy as its TeX source. Its glyphs alone come out in no useful order.
//!
//! The structure tree says which marked content belongs to each formula, and holds its source as
//! the alternative text. That content gets the source as its `ActualText`.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId};

/// A sequence of marked content on a page.
struct Marked {
    page: ObjectId,
    mcid: i64,
}

/// For each MCID on one page, the index of the formula that it belongs to.
type Owners = BTreeMap<i64, usize>;

/// `None` if the file is not built as Typst builds it.
pub(super) fn added(pdf: &[u8]) -> Option<Vec<u8>> {
    let mut document = Document::load_mem(pdf).ok()?;

    let mut pages: BTreeMap<ObjectId, Owners> = BTreeMap::new();
    let mut sources = Vec::new();
    for element in document.objects.values().filter_map(|object| object.as_dict().ok()) {
        let Some(source) = formula_source(element) else { continue };
        for Marked { page, mcid } in marked_content(&document, element, None) {
            pages.entry(page).or_default().insert(mcid, sources.len());
        }
        sources.push(source);
    }

    for (page, owners) in pages {
        let content = with_actual_text(&document.get_page_content(page), &owners, &mut sources);
        document.change_page_content(page, content).ok()?;
    }

    let mut result = Vec::new();
    document.save_to(&mut result).ok()?;
    Some(result)
}

fn formula_source(element: &Dictionary) -> Option<String> {
    let role = element.get(b"S").and_then(Object::as_name).ok()?;
    if role != b"Formula" {
        return None;
    }
    element.get(b"Alt").and_then(lopdf::decode_text_string).ok()
}

/// `outer_page` is the page of the element's parent.
fn marked_content(
    document: &Document,
    element: &Dictionary,
    outer_page: Option<ObjectId>,
) -> Vec<Marked> {
    let page = element.get(b"Pg").and_then(Object::as_reference).ok().or(outer_page);
    let Ok(kids) = element.get(b"K").or(element.get(b"MCID")) else { return Vec::new() };

    let mut found = Vec::new();
    for kid in kids.as_array().map_or(std::slice::from_ref(kids), Vec::as_slice) {
        let Ok((_, kid)) = document.dereference(kid) else { continue };

        if let Object::Dictionary(inner) = kid {
            found.extend(marked_content(document, inner, page));
        } else if let (Some(page), &Object::Integer(mcid)) = (page, kid) {
            found.push(Marked { page, mcid });
        }
    }
    found
}

/// Marks each text object by itself, since readers place the text by the state at the mark's end.
/// A formula's first gets all of its source, and the others nothing.
fn with_actual_text(content: &[u8], owners: &Owners, sources: &mut [String]) -> Vec<u8> {
    let mut result = Vec::with_capacity(content.len());
    let mut formula = None;
    let mut is_span_open = false;

    for line in content.split_inclusive(|&byte| byte == b'\n') {
        if let Some(mcid) = mcid_in(line) {
            formula = owners.get(&mcid);
        } else if line.starts_with(b"EMC") {
            formula = None;
        } else if let Some(&index) = formula
            && line.starts_with(b"BT")
        {
            result.extend(span_opening(&std::mem::take(&mut sources[index])).bytes());
            is_span_open = true;
        }

        result.extend(line);
        if is_span_open && line == b"ET\n" {
            result.extend(b"EMC\n");
            is_span_open = false;
        }
    }
    result
}

fn mcid_in(line: &[u8]) -> Option<i64> {
    let start = memchr::memmem::find(line, b"/MCID ")?;
    let rest = String::from_utf8_lossy(&line[start..]);
    rest.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}

fn span_opening(text: &str) -> String {
    let utf16: String = text.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
    format!("/Span<</ActualText<FEFF{utf16}>>>BDC\n")
}
