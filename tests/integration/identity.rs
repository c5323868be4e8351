//! No file is taken for another, and what cannot be read is refused by name.

use std::fs;
use std::io::{Cursor, Write};

use flate2::Compression;
use flate2::write::GzEncoder;
use zip::{ZipArchive, ZipWriter};

use crate::packages::{entry_of, stored, zip};
use crate::support::{Sandbox, assert_has, fixture};

const NO_ROUTE: i32 = 3;

const FIG: &str = "#FIG 3.2\nLandscape\nCenter\n";
const MAILBOX: &str = "From ann@example.org Sat Jan  3 01:05:34 1996\nFrom: ann@example.org\nContent-Transfer-Encoding: base64\n\nVGVhPw==\n";
const CAB: &[u8] = b"MSCF\0\0\0\0\x24\0\0\0\0\0\0\0\x24\0\0\0\0\0\0\0\x03\x01";
const FLAT_ODT: &str = "<?xml version='1.0'?><office:document><p>Tides</p></office:document>";

fn gzip(content: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    encoder.write_all(content).unwrap();
    encoder.finish().unwrap()
}

/// A fixture with a workbook stored first, as large as one behind a chart can be.
fn with_chart(name: &str) -> Vec<u8> {
    let workbook = zip(&[("xl/media/padding.bin", &[0; 100_000]), ("xl/workbook.xml", b"<a/>")]);
    let mut package = ZipWriter::new(Cursor::new(Vec::new()));
    package.start_file("embeddings/Sheet1.xlsx", stored()).unwrap();
    package.write_all(&workbook).unwrap();

    let original = ZipArchive::new(fs::File::open(fixture(name)).unwrap()).unwrap();
    package.merge_archive(original).unwrap();
    package.finish().unwrap().into_inner()
}

#[test]
fn an_embedded_workbook_changes_nothing_in_a_file_a_stream_or_a_wrapper() {
    let sandbox = Sandbox::bare();
    for name in ["almanac.docx", "almanac.pptx"] {
        let expected = sandbox.ok(&[&fixture(name), "-", "--to", "text"]).stdout;
        assert!(expected.len() > 100);

        let package = with_chart(name);
        sandbox.write(name, &package);
        assert_eq!(sandbox.ok(&[name, "-", "--to", "text"]).stdout, expected);

        for stream in [gzip(&package), package] {
            assert_eq!(sandbox.pipe(&["--to", "text"], &stream).expect_status(0).stdout, expected);
        }
    }
}

#[test]
fn an_archive_that_stores_a_document_is_repacked() {
    let sandbox = Sandbox::bare();
    let document = fs::read(fixture("almanac.docx")).unwrap();

    let run = sandbox.pipe(&["--to", "zip"], &zip(&[("a.docx", &document)])).expect_status(0);
    assert_eq!(entry_of(run.stdout, "a.docx"), document);
}

#[test]
fn an_unread_format_is_refused_by_name_with_a_next_step() {
    let sandbox = Sandbox::bare();
    let drawing = zip(&[("mimetype", b"application/vnd.oasis.opendocument.graphics")]);
    let cases: [(&[u8], &str, [&str; 2]); 6] = [
        (FIG.as_bytes(), "png", ["Xfig drawing", "fig2dev"]),
        (MAILBOX.as_bytes(), "md", ["Mailbox", "--from text"]),
        (FLAT_ODT.as_bytes(), "pdf", ["Flat OpenDocument", "LibreOffice"]),
        (&drawing, "pdf", ["OpenDocument drawing", "LibreOffice"]),
        (CAB, "zip", ["Cabinet archive", "cabextract"]),
        (&gzip(CAB), "zip", ["Cabinet archive", "cabextract"]),
    ];

    for (content, target, words) in cases {
        let run = sandbox.pipe(&["--to", target], content).expect_status(NO_ROUTE);
        assert_has(&run.stderr, &words);
        assert_eq!(run.stdout, b"");
    }
}

#[test]
fn the_hints_of_a_refusal_work() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.fig", FIG);
    sandbox.write("a.cab", CAB);

    assert_eq!(sandbox.ok(&["a.fig", "-", "--from", "text", "--to", "text"]).text(), FIG);

    assert_has(&sandbox.fails(NO_ROUTE, &["a.cab", "o.zip"]), &["--from unknown"]);
    sandbox.ok(&["a.cab", "o.zip", "--from", "unknown"]);
    assert_eq!(entry_of(sandbox.read("o.zip"), "a.cab"), CAB);
}

#[test]
fn an_unread_file_can_be_packed_compressed_and_decompressed() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.fig", FIG);
    sandbox.write("a.cab", CAB);

    sandbox.ok(&["a.fig", "one.zip"]);
    assert_eq!(entry_of(sandbox.read("one.zip"), "a.fig"), FIG.as_bytes());

    sandbox.ok(&["a.fig", "a.cab", "both.zip"]);
    assert_eq!(entry_of(sandbox.read("both.zip"), "a.cab"), CAB);

    sandbox.ok(&["a.cab", "a.cab.gz"]);
    sandbox.ok(&["a.cab.gz", "back.cab"]);
    assert_eq!(sandbox.read("back.cab"), CAB);
}

#[test]
fn an_unread_format_converts_as_the_one_that_it_is_built_on() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.jar", zip(&[("META-INF/MANIFEST.MF", b"Name: a")]));
    sandbox.write("a.fodt", FLAT_ODT);

    sandbox.ok(&["a.jar", "o.tar"]);
    assert_eq!(sandbox.tool("tar", &["-xOf", "o.tar", "META-INF/MANIFEST.MF"]), "Name: a");

    let run = sandbox.ok(&["a.fodt", "-", "--to", "json"]);
    assert_has(run.text(), &["\"p\": \"Tides\""]);
    assert_has(&run.stderr, &["converted as plain xml"]);
}

#[test]
fn an_unread_format_is_identified_but_neither_listed_nor_written() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.write("a.cab", CAB);

    let identity = sandbox.report(&["--identify", "a.cab"]);
    assert_eq!(
        [&identity["format"], &identity["mime"]],
        ["cab", "application/vnd.ms-cab-compressed"]
    );

    let targets = sandbox.ok(&["--list-formats", "a.cab"]);
    assert_has(targets.text(), &["bzip2 gzip xz zstd\n", "cabextract"]);

    let listing = sandbox.report(&["--list-formats"]);
    let names: Vec<_> = listing.as_array().unwrap().iter().map(|row| &row["name"]).collect();
    assert!(names.iter().any(|name| *name == "zip"));
    assert!(!names.iter().any(|name| *name == "cab" || *name == "wmf"));

    for (output, name) in [("o.wmf", "wmf"), ("o.tar.lz4", "lz4")] {
        let message = sandbox.fails(NO_ROUTE, &["a.png", output]);
        assert_has(&message, &[&format!("writing {name} "), "png can become: "]);
    }
    assert_eq!(sandbox.files(), ["a.cab", "a.png"]);
}

#[test]
fn a_folder_walk_skips_what_is_not_read() {
    let sandbox = Sandbox::bare();
    sandbox.write("in/letters.mbox", MAILBOX);
    sandbox.write("in/logo.fig", FIG);
    sandbox.write("in/memo", "From: Ann\nTo: Bob\nSubject: Tea\n\nAt four?\n");

    sandbox.ok(&["in", "--to", "html", "--out-dir", "out"]);
    assert_eq!(sandbox.files(), ["in/letters.mbox", "in/logo.fig", "in/memo", "out/memo.html"]);
    assert_has(&sandbox.read_text("out/memo.html"), &["At four?"]);
}

#[test]
fn a_file_that_only_shares_an_extension_is_not_called_damaged() {
    let sandbox = Sandbox::bare();
    for name in ["graph.dot", "messages.pot", "go.mod", "scene.hdr", "README.doc"] {
        sandbox.write(name, "Plain words\n");
        assert_eq!(sandbox.ok(&[name, "-", "--to", "text"]).text(), "Plain words\n");
    }

    sandbox.write("aliases.db", b"\0\0\0\0\x01\0\0\0\0\0\0\0\x61\x15\x06\0");
    assert_has(&sandbox.fails(NO_ROUTE, &["aliases.db", "o.csv"]), &["not recognized"]);

    sandbox.ok(&["scene.hdr", "scene.hdr.gz"]);
    assert_eq!(sandbox.tool("gzip", &["-dc", "scene.hdr.gz"]), "Plain words\n");
}
