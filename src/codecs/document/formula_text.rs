//! Makes a displayed formula copy as its TeX source. Its glyphs alone come out in no useful order.
//!
//! The structure tree says which marked content belongs to each formula. That content gets the
//! source as its `ActualText`.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId};

/// A sequence of marked content on a page.
struct Marked {
    page: ObjectId,
    mcid: i64,
}

/// For each MCID on one page, the index of the formula that it belongs to.
type Owners = BTreeMap<i64, usize>;

/// For Typst's PDF, where a formula's alternative text is its source. `None` if it cannot be done.
pub(super) fn of_descriptions(pdf: &[u8]) -> Option<Vec<u8>> {
    let document = Document::load_mem(pdf).ok()?;

    let mut described = Vec::new();
    for formula in formulas(&document) {
        let Ok(source) = formula.get(b"Alt").and_then(lopdf::decode_text_string) else { continue };
        described.push((marked_content(&document, formula, None), source));
    }
    with_sources(document, described)
}

/// `sources` has an entry for each formula, in the order of the pages. `None` if they do not match.
#[cfg(feature = "office-layout")]
pub(super) fn of_sources(pdf: &[u8], sources: &[Option<String>]) -> Option<Vec<u8>> {
    sources.iter().flatten().next()?;
    let document = Document::load_mem(pdf).ok()?;
    let page_numbers: BTreeMap<ObjectId, usize> = document.page_iter().zip(0..).collect();

    let mut drawn: Vec<Vec<Marked>> =
        formulas(&document).map(|formula| marked_content(&document, formula, None)).collect();
    drawn.sort_by_key(|marks| {
        marks.first().map(|first| (page_numbers.get(&first.page), first.mcid))
    });
    if drawn.len() != sources.len() {
        return None;
    }

    let pairs = drawn.into_iter().zip(sources);
    let known = pairs.filter_map(|(marks, source)| Some((marks, source.clone()?)));
    with_sources(document, known.collect())
}

fn formulas(document: &Document) -> impl Iterator<Item = &Dictionary> {
    let elements = document.objects.values().filter_map(|object| object.as_dict().ok());
    elements.filter(|element| element.get(b"S").and_then(Object::as_name).ok() == Some(b"Formula"))
}

fn with_sources(mut document: Document, formulas: Vec<(Vec<Marked>, String)>) -> Option<Vec<u8>> {
    let mut pages: BTreeMap<ObjectId, Owners> = BTreeMap::new();
    let mut sources = Vec::new();
    for (marks, source) in formulas {
        for Marked { page, mcid } in marks {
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

    let mut lines = content.split_inclusive(|&byte| byte == b'\n').peekable();
    while let Some(line) = lines.next() {
        if let Some(mcid) = mcid_in(line) {
            formula = owners.get(&mcid);
        } else if line.starts_with(b"EMC") {
            formula = None;
        } else if let Some(&index) = formula
            && line.starts_with(b"BT")
            && !is_empty_text(line, lines.peek().copied())
        {
            result.extend(span_opening(&std::mem::take(&mut sources[index])).bytes());
            is_span_open = true;
        }

        result.extend(line);
        if is_span_open && line.trim_ascii_end() == b"ET" {
            result.extend(b"\nEMC\n");
            is_span_open = false;
        }
    }
    result
}

/// Readers pass over the actual text of an object that shows nothing.
fn is_empty_text(first_line: &[u8], next_line: Option<&[u8]>) -> bool {
    first_line.trim_ascii_end() == b"BT" && next_line.is_some_and(|next| next.starts_with(b"ET"))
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
