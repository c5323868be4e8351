//! Makes a displayed formula copy as its TeX source. Its glyphs alone come out in no useful order.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId};

/// The PDF with each formula's description as the actual text of its glyphs.
pub(super) fn added(pdf: &[u8]) -> Option<Vec<u8>> {
    let mut document = Document::load_mem(pdf).ok()?;
    // For each page, the marked pieces of its content with the formula that each belongs to.
    let mut pages: BTreeMap<ObjectId, BTreeMap<i64, usize>> = BTreeMap::new();
    let mut sources = Vec::new();
    for element in document.objects.values().filter_map(|object| object.as_dict().ok()) {
        let is_formula =
            element.get(b"S").and_then(Object::as_name).is_ok_and(|role| role == b"Formula");
        let Some(source) =
            element.get(b"Alt").and_then(lopdf::decode_text_string).ok().filter(|_| is_formula)
        else {
            continue;
        };
        for (page, piece) in pieces(&document, element, None) {
            pages.entry(page).or_default().insert(piece, sources.len());
        }
        sources.push(source);
    }
    for (page, formulas) in pages {
        let content = with_texts(&document.get_page_content(page), &formulas, &mut sources);
        document.change_page_content(page, content).ok()?;
    }
    let mut result = Vec::new();
    document.save_to(&mut result).ok()?;
    Some(result)
}

fn pieces(
    document: &Document,
    element: &Dictionary,
    page: Option<ObjectId>,
) -> Vec<(ObjectId, i64)> {
    let page = element.get(b"Pg").and_then(Object::as_reference).ok().or(page);
    let Ok(kids) = element.get(b"K").or(element.get(b"MCID")) else { return Vec::new() };
    let of = |kid| match document.dereference(kid) {
        Ok((_, Object::Integer(piece))) => Vec::from_iter(page.map(|page| (page, *piece))),
        Ok((_, Object::Dictionary(inner))) => pieces(document, inner, page),
        _ => Vec::new(),
    };
    kids.as_array().map_or(std::slice::from_ref(kids), Vec::as_slice).iter().flat_map(of).collect()
}

/// Marks each text object by itself, since readers place the text by the state at the mark's end.
/// A formula's first gets all of its source, and the others nothing.
fn with_texts(content: &[u8], formulas: &BTreeMap<i64, usize>, sources: &mut [String]) -> Vec<u8> {
    let (mut result, mut formula, mut is_open) = (Vec::new(), None, false);
    for line in content.split_inclusive(|&byte| byte == b'\n') {
        if let Some(at) = memchr::memmem::find(line, b"/MCID ") {
            let rest = String::from_utf8_lossy(&line[at..]);
            let piece =
                rest.split(|c: char| !c.is_ascii_digit()).find_map(|digits| digits.parse().ok());
            formula = piece.and_then(|piece| formulas.get(&piece));
        } else if line.starts_with(b"EMC") {
            formula = None;
        } else if let Some(&index) = formula.filter(|_| line.starts_with(b"BT")) {
            let units: String = std::mem::take(&mut sources[index])
                .encode_utf16()
                .map(|unit| format!("{unit:04X}"))
                .collect();
            result.extend(format!("/Span<</ActualText<FEFF{units}>>>BDC\n").bytes());
            is_open = true;
        }
        result.extend(line);
        if line == b"ET\n" && std::mem::take(&mut is_open) {
            result.extend(b"EMC\n");
        }
    }
    result
}
