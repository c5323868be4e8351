//! Streams that no longer agree with one another, and files that Word 6 would have written.

use proptest::prelude::*;

use super::super::officeart::Compound;
use super::*;
use crate::base::environment::Environment;
use crate::base::error::ErrorKind;
use crate::base::testing::{mutations_of, seeded};
use crate::content::document::{Inline, Style};

fn stream(name: &str) -> Vec<u8> {
    let bytes = include_bytes!(concat!(env!("CARGO_MANIFEST_DIR"), "/fixtures/tides.doc"));
    Compound::new(bytes.into()).unwrap().stream(name).unwrap()
}

fn read_streams(word_document: Vec<u8>, table: Vec<u8>, data: Vec<u8>) -> Result<Document> {
    document_of(&Environment::default().context(), &File::new(word_document, table, data)?)
}

fn is_read_or_refused(outcome: Result<Document>) -> bool {
    match outcome {
        Ok(document) => !document.sections.is_empty(),
        Err(error) => error.kind() != ErrorKind::Failed || error.cause().contains("encrypted"),
    }
}

/// Text from offset 0x300 on, whose first two characters are bold.
fn word_6(lid: u16, text: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; 0x600];
    let mut put =
        |offset: usize, bytes: &[u8]| stream[offset..][..bytes.len()].copy_from_slice(bytes);

    put(0x00, b"\xDC\xA5\x65\x00");
    put(0x06, &lid.to_le_bytes());
    put(0x18, &0x300_u32.to_le_bytes());
    put(0x34, &[text.len() as u8]);
    put(0x300, text);

    // One page of character runs, which only the header tells of.
    put(0x18A, &[2, 0, 0, 0, 1, 0]);
    put(0x400, b"\x00\x03\0\0\x02\x03\0\0\x10");
    put(0x420, &[2, 85, 1]);
    put(0x5FF, &[1]);
    stream
}

#[test]
fn word_6_has_the_code_page_of_its_language() {
    const RUSSIAN: u16 = 0x0419;

    let document = read_streams(word_6(RUSSIAN, b"\xC4\xE0, \xED\xE5\xF2\r"), vec![], vec![]);

    let bold = Inline::Styled(Style::Strong, vec![Inline::Text("Да".into())]);
    let expected = Block::Paragraph(vec![bold, Inline::Text(", нет".into())]);
    assert_eq!(document.unwrap().sections[0].blocks, [expected]);
}

#[test]
fn text_beyond_the_stream_is_damage() {
    let mut stream = word_6(0, b"text\r");
    stream[0x35] = 0x10;

    let error = read_streams(stream, vec![], vec![]).unwrap_err();
    assert!(error.cause().contains("outside the stream WordDocument"), "{error}");
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn damaged_text_is_read_or_refused(main in mutations_of(&[stream("WordDocument"), word_6(0, b"a\x07\r")])) {
        prop_assert!(is_read_or_refused(read_streams(main, stream("1Table"), stream("Data"))));
    }

    #[test]
    fn damaged_tables_are_read_or_refused(table in mutations_of(&[stream("1Table")]), data in mutations_of(&[stream("Data")])) {
        prop_assert!(is_read_or_refused(read_streams(stream("WordDocument"), table, data)));
    }
}
