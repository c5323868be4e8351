//! Reading DOCX, PPTX, ODT, ODP and RTF. LibreOffice saved the fixtures from one text and one deck.

use std::fs;

use crate::packages::with_entry;
use crate::support::{Sandbox, assert_has, fixture};

#[test]
fn each_format_keeps_its_structure_and_names_what_it_leaves_out() {
    for format in ["docx", "odt", "rtf", "pptx", "odp"] {
        let sandbox = Sandbox::bare();
        insta::assert_snapshot!(format, sandbox.markdown_and_losses(&format!("tides.{format}")));

        let picture = sandbox.picture("tides_files/picture-1.png");
        assert_eq!(picture.get_pixel(3, 1).0, [200, 40, 10, 255], "{format}");
    }
}

#[test]
fn a_damaged_part_is_named() {
    for (name, part) in [
        ("tides.docx", "word/document.xml"),
        ("tides.pptx", "ppt/slides/slide2.xml"),
        ("tides.odt", "content.xml"),
    ] {
        let sandbox = Sandbox::bare();
        sandbox.write(name, with_entry(&fs::read(fixture(name)).unwrap(), part, b"<a><b></a>"));
        assert_has(&sandbox.fails(1, &[name, "out.md"]), &[name, "damaged", part]);
    }
}

#[test]
fn rtf_text_is_decoded_by_its_font() {
    let fonts = r"{\rtf1\ansi\ansicpg1252{\fonttbl{\f0 Arial;}{\f1\fcharset204 Arial;}{\f2\fcharset128 Mincho;}{\f3\fcharset2 Symbol;}}";
    let cases = [
        (r"\f0 \'c6r\'f8", "Ærø"),
        (r"\f1 \'cc\'ee\'f0\'e5", "Море"),
        (r"\f2 \'93\'8c\'8b\'9e", "東京"),
        (r"\f0 5 {\f3 m}g", "5 μg"),
        (r"\f0\uc1 \u-10180?\u-8438?", "🌊"),
        (r"\f0 a\emdash b\{c\}", "a—b{c}"),
    ];
    for (body, expected) in cases {
        let text = Sandbox::bare().text("rtf", "text", &format!("{fonts}{body}\\par}}"));
        assert_eq!(text.trim_end(), expected);
    }
}

#[test]
fn rtf_that_nests_without_end_is_refused() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.rtf", format!(r"{{\rtf1 {}deep", "{".repeat(100_000)));
    assert_has(&sandbox.fails(1, &["a.rtf", "a.md"]), &["a.rtf", "levels deep"]);
}

#[test]
fn the_title_above_a_table_stays_in_a_document() {
    let table = "Tides at Brest,,\nday,low,high\n1,1.2,7.1\n2,1.4,6.9\n3,1.5,6.6\n";
    let run = Sandbox::bare().pipe(&["-f", "csv", "-t", "md"], table.as_bytes()).expect_status(0);
    assert!(run.text().starts_with("Tides at Brest\n\n| day | low | high |"), "{}", run.text());
    assert_eq!(run.stderr, "");
}
