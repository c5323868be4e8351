//! Makes a displayed formula copy as its TeX source. Its glyphs alone come out in no useful order.

use std::collections::BTreeMap;

use lopdf::{Dictionary, Document, Object, ObjectId};

/// The PDF with each formula's description as the actual text of its glyphs.
pub(super) fn added(pdf: &[u8]) -> Option<Vec<u8>> {
    let mut document = Document::load_mem(pdf).ok()?;
    // For each page, the marked pieces of its content with the text that each stands for.
    let mut pages: BTreeMap<ObjectId, BTreeMap<i64, String>> = BTreeMap::new();
    for element in document.objects.values().filter_map(|object| object.as_dict().ok()) {
        let is_formula =
            element.get(b"S").and_then(Object::as_name).is_ok_and(|role| role == b"Formula");
        let Some(source) =
            element.get(b"Alt").and_then(lopdf::decode_text_string).ok().filter(|_| is_formula)
        else {
            continue;
        };
        let mut text = Some(source);
        for (page, piece) in pieces(&document, element, None) {
            pages.entry(page).or_default().insert(piece, text.take().unwrap_or_default());
        }
    }
    for (page, texts) in pages {
        let content = with_texts(&document.get_page_content(page), &texts);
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

fn with_texts(content: &[u8], texts: &BTreeMap<i64, String>) -> Vec<u8> {
    const MARK: &[u8] = b"/MCID ";
    let (mut result, mut copied) = (Vec::new(), 0);
    for at in memchr::memmem::find_iter(content, MARK) {
        let digits = content[at + MARK.len()..].iter().take_while(|byte| byte.is_ascii_digit());
        if let Some(text) = texts.get(&digits.fold(0, |number: i64, digit| {
            number.saturating_mul(10).saturating_add((digit - b'0').into())
        })) {
            let units: String = text.encode_utf16().map(|unit| format!("{unit:04X}")).collect();
            result.extend(
                [&content[copied..at], format!("/ActualText<FEFF{units}>").as_bytes()].concat(),
            );
            copied = at;
        }
    }
    [result.as_slice(), &content[copied..]].concat()
}
