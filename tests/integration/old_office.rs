//! DOC and PPT files.

use std::fs;
use std::io::{Cursor, Seek, SeekFrom, Write};

use cfb::CompoundFile;

use crate::support::*;

/// A copy of a fixture with other bytes at one place of one stream.
fn altered(name: &str, stream: &str, offset: u64, bytes: &[u8]) -> Vec<u8> {
    let mut file = CompoundFile::open(Cursor::new(fs::read(fixture(name)).unwrap())).unwrap();

    let mut stream = file.open_stream(stream).unwrap();
    stream.seek(SeekFrom::Start(offset)).unwrap();
    stream.write_all(bytes).unwrap();
    drop(stream);

    file.into_inner().into_inner()
}

fn failure_of(name: &str, content: Vec<u8>) -> String {
    let sandbox = Sandbox::bare();
    sandbox.write(name, content);
    sandbox.fails(1, &[name, "-o", "out.md"])
}

#[test]
fn a_doc_keeps_its_structure_and_names_what_it_leaves_out() {
    let sandbox = Sandbox::bare();
    insta::assert_snapshot!(sandbox.markdown_and_losses("tides.doc"));

    let picture = sandbox.picture("tides_files/picture-1.png");
    assert_eq!(picture.get_pixel(3, 1).0, [200, 40, 10, 255]);
}

#[test]
fn a_ppt_gives_each_slide_with_its_comments_and_notes() {
    let sandbox = Sandbox::bare();
    insta::assert_snapshot!(sandbox.markdown_and_losses("tides.ppt"));

    let picture = sandbox.picture("tides_files/picture-1.png");
    assert_eq!(picture.get_pixel(3, 1).0, [200, 40, 10, 255]);
}

#[test]
fn merged_and_nested_cells_keep_their_places() {
    let sandbox = Sandbox::bare();
    for (name, table_count) in [("tides.doc", 2), ("tides.ppt", 1)] {
        let output = format!("{name}.html");
        sandbox.ok(&[&fixture(name), "-o", &output]);

        let page = sandbox.read_text(&output);
        assert_has(&page, &["rowspan=\"2\">Port<", "colspan=\"2\">Height<"]);
        assert_eq!(page.matches("<table").count(), table_count);
    }
}

#[test]
fn encrypted_files_are_refused_as_such() {
    let flags_with_encryption = altered("tides.doc", "WordDocument", 0x0B, &[0x13]);
    let encrypted_token = altered("tides.ppt", "Current User", 12, b"\xDF\xC4\xD1\xF3");

    for (name, content) in [("a.doc", flags_with_encryption), ("a.ppt", encrypted_token)] {
        assert_has(&failure_of(name, content), &["it is encrypted", "save it without a password"]);
    }
}

#[test]
fn a_file_of_word_2_is_not_called_damaged() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.doc", [b"\xDB\xA5\x2D\x00".as_slice(), &[0; 600]].concat());
    assert_has(&sandbox.fails(3, &["a.doc", "-o", "a.md"]), &["before Word 6", "LibreOffice"]);
}

#[test]
fn damage_is_named_by_its_part() {
    let piece_table_far_off = altered("tides.doc", "WordDocument", 0x1A4, &[0x7F]);
    assert_has(&failure_of("a.doc", piece_table_far_off), &["damaged", "Clx"]);

    let edit_far_off = altered("tides.ppt", "Current User", 18, &[0x7F]);
    assert_has(&failure_of("a.ppt", edit_far_off), &["damaged", "persist directory"]);
}
