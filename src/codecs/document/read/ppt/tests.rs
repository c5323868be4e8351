//! Presentations that were saved more than once, and damaged ones.

use proptest::prelude::*;

use super::*;
use crate::base::environment::Environment;
use crate::base::error::ErrorKind;
use crate::base::testing::{mutations_of, seeded};
use crate::content::document::{for_each_line, words};

fn fixture() -> Streams {
    let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/tides.ppt"));
    Streams::read(&mut Compound::new(bytes.into()).unwrap()).unwrap()
}

fn record(kind: u16, body: &[u8]) -> Vec<u8> {
    [&[0, 0], &kind.to_le_bytes()[..], &(body.len() as u32).to_le_bytes(), body].concat()
}

fn atom(kind: u16, fields: &[usize]) -> Vec<u8> {
    let body: Vec<u8> = fields.iter().flat_map(|&field| (field as u32).to_le_bytes()).collect();
    record(kind, &body)
}

/// Appends a version of a presentation of one slide, and gives the offset of that edit.
fn save(stream: &mut Vec<u8>, title: &str, last_edit: usize) -> usize {
    let outline = [
        atom(kind::SLIDE_PERSIST_ATOM, &[2, 0, 2, 256, 0]),
        atom(kind::TEXT_HEADER_ATOM, &[TextType::Title as usize]),
        record(kind::TEXT_BYTES_ATOM, title.as_bytes()),
        atom(kind::TEXT_HEADER_ATOM, &[TextType::Body as usize]),
        record(kind::TEXT_BYTES_ATOM, b"Ebb\rFlood"),
    ];
    let document = stream.len();
    stream.extend(record(kind::DOCUMENT, &record(kind::SLIDE_LIST_WITH_TEXT, &outline.concat())));

    let directory = stream.len();
    stream.extend(atom(kind::PERSIST_DIRECTORY_ATOM, &[1 << 20 | 1, document]));

    let edit = stream.len();
    stream.extend(atom(kind::USER_EDIT_ATOM, &[256, 0, last_edit, directory, 1, 3, 1]));
    edit
}

fn lines_of(document: &[u8], current_user: Vec<u8>) -> Vec<String> {
    let streams = Streams { document: document.into(), current_user, pictures: Vec::new() };
    let document = document_of(&Environment::default().context(), &streams).unwrap();

    let mut lines = Vec::new();
    for_each_line(&document.sections[0].blocks, &mut |line| lines.push(words(line)));
    lines
}

#[test]
fn only_the_current_edit_is_read() {
    let mut stream = Vec::new();
    let first = save(&mut stream, "Draft", 0);
    let second = save(&mut stream, "Final", first);
    let current_user = |edit| atom(0x0FF6, &[20, 0xE391_C05F, edit]);

    assert_eq!(lines_of(&stream, current_user(second)), ["Final", "Ebb", "Flood"]);
    assert_eq!(lines_of(&stream, current_user(first)), ["Draft", "Ebb", "Flood"]);
    assert_eq!(lines_of(&stream, Vec::new()), ["Final", "Ebb", "Flood"]);
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn damaged_records_are_read_or_refused(document in mutations_of(&[fixture().document]), pictures in mutations_of(&[fixture().pictures])) {
        // With no Current User, the last edit is found wherever the damage has moved it.
        for current_user in [fixture().current_user, Vec::new()] {
            let streams = Streams { document: document.clone(), current_user, pictures: pictures.clone() };
            match document_of(&Environment::default().context(), &streams) {
                Ok(document) => prop_assert_eq!(document.sections.len(), 1),
                Err(error) => prop_assert!(error.kind() == ErrorKind::Damaged || error.cause().contains("encrypted")),
            }
        }
    }
}
