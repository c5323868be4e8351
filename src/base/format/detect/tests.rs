//! Detection on made-up files.

use std::io::Write;

use proptest::prelude::*;
use proptest::sample::select;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipWriter};

use super::*;
use crate::base::testing::{mutations_of, seeded};

const PNG_START: &[u8] = b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0crc!";
const X_BITMAP: &[u8] = b"#define a_width 8\n#define a_height 1\nstatic char a_bits[] = {0x0f};\n";
const LETTER: &[u8] = b"From: ann@example.org\nMIME-Version: 1.0\n\nSGk=\n";

/// A file's content, its name, and its format.
type Case = (&'static [u8], &'static str, Format);

const READ: &[Case] = &[
    (PNG_START, "bare", PNG),
    (b"BMW sales are up", "a.md", MARKDOWN),
    (b"BMW sales are up", "bare", TEXT),
    (b"P1 2 3 are urgent", "a.txt", TEXT),
    (b"P1\n# two dots\n2 1\n0 1", "bare", PBM),
    (b"<!-- draft -->\n<p>Text</p>", "a.md", MARKDOWN),
    (b"<!DOCTYPE html><title>x</title>", "report.xls", HTML),
    (b"a\tb\n1\t2\n", "report.xls", CSV),
    (b"<?xml version='1.0'?><!-- <b> --><svg/>", "a.xml", SVG),
    (b"<?xml version='1.0'?><table/>", "a.xml", XML),
    (b"\xFF\xFE1\0\n\x000\0 \0-\0-\0>\0 \x001\0", "bare", SRT),
    (b"{\"a\":1}\n{\"a\":", "bare", JSONL),
    (b"[1, 2", "bare", JSON),
    (b"[link](to) text", "bare", TEXT),
    (b"\0\0\0\x14ftypM4A \0\0\0\0isom", "bare", M4A),
    (b"\0\0\0\x14ftypisom\0\0\0\0isom", "a.mov", MOV),
    (b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif", "a.heic", AVIF),
    (b"\0\0\x01\0\x01\0\0\0\0\0", "a.tga", TGA),
    (b"\0\0\x02\0\x01\0\0\0\0\0\0\0\x10\0\x10\0\x18\0\xFF\xFF\xFF\xFF", "a.tga", TGA),
    (b"\0\0\x01\0\x01\0\x20\x20\0\0\x01\0\x20\0\x40\0\0\0\x16\0\0\0", "a.cur", ICO),
    (b"<configuration/>", "web.config", XML),
    (b"const a = 1;", "a.ts", TEXT),
    (b"\0\x01\x02\x03", "bare", UNKNOWN),
];

const UNREAD: &[Case] = &[
    (b"II*\0\x08\0\0\0\0\0\0\0", "a.NEF", CAMERA_RAW),
    (b"II*\0\x08\0\0\0\x01\0\x12\xC6\x01\0\x04\0\0\0\x01\x04\0\0", "bare", CAMERA_RAW),
    (b"%!PS-Adobe-3.0 EPSF-3.0\r%%BoundingBox: 0 0 9 9\r", "bare", EPS),
    (b"%!PS-Adobe-3.0\n\0\x01\x02", "a.pdf", POSTSCRIPT),
    (b"%!\nshowpage\n", "bare", POSTSCRIPT),
    (b"% A square\nshowpage\n", "a.ps", POSTSCRIPT),
    (b"\x1BP0;0;0q#0;2;0;0;0~-\x1B\\", "bare", unread::SIXEL),
    (X_BITMAP, "bare", unread::XBM),
    (LETTER, "bare", MAIL),
    (b"Subject: Tea\n\nAt four?\n", "a.eml", MAIL),
    (b"From ann Fri May  1 09:00:00 2020\nFrom: ann\nMessage-Id: <1>\n\n", "Inbox", unread::MBOX),
    (b"MIME-Version: 1.0\r\nContent-Type: multipart/related;\r\n b=c\r\n", "a.doc", MHTML),
    (b"<?xml version='1.0'?><w:wordDocument>", "a.xml", unread::WORD_XML),
    (b"{\"asset\": {}}", "a.gltf", unread::GLTF),
    (b"999\nA comment\n  0\nSECTION\n", "bare", unread::DXF),
    (b"solid a\n facet normal 0 0 1\n", "a.stl", unread::STL),
    (b"# A cube\nv 0 0 0\n", "a.obj", unread::WAVEFRONT),
    (b"Rar!\x1A\x07\0%PDF-1.4\n%%EOF\n", "bare", RAR),
    (b"\x1F\x9D\x90\x61\0", "a.tar.Z", unread::COMPRESS),
    (b"\x1B\x03\0\xF8\x25", "a.tar.br", unread::BROTLI),
    (b"\0\x01\0\0Standard Jet DB\0", "a.mdb", unread::ACCESS),
];

/// Files that resemble a format, or share its extension, and are not of it.
const LOOKALIKES: &[Case] = &[
    (b"From: Ann\nTo: Bob\nSubject: Tea\nDate: Friday\n\nAt four?\n", "memo", TEXT),
    (b"From here on\nMIME-Version: a header\nis explained.\n", "notes", TEXT),
    (b"From 1a Mon Sep 17 00:00:00 2001\nFrom: Ann\nMIME-Version: 1.0\n\n", "0001", TEXT),
    (LETTER, "a.txt", TEXT),
    (X_BITMAP, "icon.h", TEXT),
    (b"%!TEX root = main\n", "bare", TEXT),
    (b"solid ground\nat last\n", "bare", TEXT),
    (b"digraph { a -> b }\n", "a.dot", TEXT),
    (b"msgid \"Tea\"\n", "a.pot", TEXT),
    (b"module example.org/a\n", "go.mod", TEXT),
    (b"ENVI\nsamples = 4\n", "a.hdr", TEXT),
    (b"MANPATH /usr/man\n", "manpath.config", TEXT),
    (b"<!ELEMENT a EMPTY>\n", "a.dtd", TEXT),
    (b"The manual\n", "README.doc", TEXT),
    (b"Leia-me\n", "README.br", TEXT),
    (b"##fileformat=VCFv4.2\n", "a.vcf", TEXT),
    (b"ssh-ed25519 AAAA ann\n", "id.pub", TEXT),
    (b"\x64\x86\x02\0\0\0", "a.obj", UNKNOWN),
    (b"\0\0\0\0\0\0\0\0\0\0\0\0\x61\x15\x06\0", "a.db", UNKNOWN),
    (b"BMX\0 and no bitmap header at all", "bare", UNKNOWN),
    (b"\0\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\0", "bare", UNKNOWN),
    (b"\x07\0 holds %PDF-1.4\n%%EOF\n and goes on", "bare", UNKNOWN),
    (b"\x07\0 junk %PDF-1.4\n%%EOF\n", "bare", PDF),
];

const WORD_MAIN: &str =
    "application/vnd.openxmlformats-officedocument.wordprocessingml.document.main+xml";
const EXCEL_MAIN: &str =
    "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml";

fn format_of(bytes: &[u8], name: &str) -> Format {
    detect_head(bytes, Path::new(name)).format
}

/// Stores its entries, so that their bytes stand in the archive as they are.
fn zip(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let options = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in entries {
        archive.start_file(*name, options).unwrap();
        archive.write_all(content).unwrap();
    }
    archive.finish().unwrap().into_inner()
}

fn office_package(main_part: &str, content_type: &str, embedded: &[u8]) -> Vec<u8> {
    let types = format!(
        "<Types><Override PartName='/inside.xlsx' ContentType='{EXCEL_MAIN}'/>
         <Override PartName='/{main_part}' ContentType='{content_type}'/></Types>"
    );
    let relationships =
        format!("<Relationships><Relationship Target='{main_part}'/></Relationships>");

    zip(&[
        ("[Content_Types].xml", types.as_bytes()),
        ("_rels/.rels", relationships.as_bytes()),
        ("inside.xlsx", embedded),
        (main_part, b"<main/>"),
    ])
}

fn document_with_chart() -> Vec<u8> {
    let workbook = office_package("xl/workbook.xml", EXCEL_MAIN, b"");
    office_package("word/document.xml", WORD_MAIN, &workbook)
}

fn compound_file(streams: &[&str]) -> Vec<u8> {
    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    for stream in streams {
        file.create_storage_all(Path::new(stream).parent().unwrap()).unwrap();
        file.create_stream(stream).unwrap().write_all(b"content").unwrap();
    }
    file.flush().unwrap();
    file.into_inner().into_inner()
}

fn tar_header(member: &str) -> Vec<u8> {
    let mut block = member.as_bytes().to_vec();
    block.resize(512, 0);
    block[148..156].fill(b' ');

    let sum: u32 = block.iter().copied().map(u32::from).sum();
    block[148..155].copy_from_slice(format!("{sum:06o}\0").as_bytes());
    block
}

#[test]
fn content_and_name_decide_together() {
    for &(head, name, expected) in [READ, UNREAD, LOOKALIKES].concat().iter() {
        assert_eq!(format_of(head, name), expected, "{name}: {}", head.escape_ascii());
    }
}

#[test]
fn disagreement_is_reported() {
    let detection = detect_head(PNG_START, Path::new("wrong.jpg"));
    assert_eq!(detection, Detection { format: PNG, overruled: Some(JPEG) });

    let animated = [PNG_START, b"\0\0\0\x08acTL"].concat();
    let detection = detect_head(&animated, Path::new("a.png"));
    assert_eq!(detection, Detection { format: APNG, overruled: None });
}

#[test]
fn a_package_is_what_its_main_part_is() {
    assert_eq!(format_of(&document_with_chart(), "bare"), DOCX);
    assert_eq!(format_of(&document_with_chart(), "a.xlsx"), DOCX);

    for (content_type, expected) in [
        ("application/vnd.ms-word.template.macroEnabledTemplate.main+xml", DOCX),
        ("application/vnd.ms-powerpoint.slideshow.macroEnabled.main+xml", PPTX),
        ("application/vnd.ms-excel.sheet.binary.macroEnabled.main", XLSB),
        ("application/vnd.ms-visio.drawing.main+xml", unread::VISIO),
    ] {
        assert_eq!(format_of(&office_package("Odd/Name.xml", content_type, b""), "bare"), expected);
    }
}

#[test]
fn a_package_may_declare_itself_anywhere_in_its_directory() {
    let template = b"application/vnd.oasis.opendocument.text-template";
    assert_eq!(format_of(&zip(&[("content.xml", b""), ("mimetype", template)]), "bare"), ODT);

    let manifest = b"<m:manifest>
        <m:file-entry m:full-path='Chart/' m:media-type='application/vnd.oasis.opendocument.chart'/>
        <m:file-entry m:full-path='/' m:media-type='application/vnd.oasis.opendocument.text'/>";
    assert_eq!(format_of(&zip(&[("META-INF/manifest.xml", manifest)]), "bare"), ODT);

    let container = b"<rootfile full-path='a.opf' media-type='application/oebps-package+xml'/>";
    assert_eq!(format_of(&zip(&[("META-INF/container.xml", container)]), "bare"), EPUB);
}

#[test]
fn an_archive_is_not_what_it_stores() {
    let archive = zip(&[("a.docx", &document_with_chart()), ("word/documentation.txt", b"")]);
    for name in ["bare", "a.zip", "a.docx"] {
        assert_eq!(format_of(&archive, name), ZIP, "{name}");
    }
    assert_eq!(format_of(&archive, "a.cbz"), CBZ);
    assert_eq!(format_of(&archive, "a.cbr"), CBZ);

    // Cut off, it ends with the directory of the document inside.
    assert_eq!(format_of(&archive[..archive.len() - 30], "bare"), ZIP);
}

#[test]
fn a_package_that_is_cut_off_goes_to_its_reader() {
    let document = document_with_chart();
    assert_eq!(format_of(&document[..document.len() - 30], "bare"), DOCX);
    assert_eq!(format_of(&document[..40], "a.docm"), DOCX);
}

#[test]
fn a_compound_file_is_what_its_root_storage_holds() {
    let embedded = ["/ObjectPool/_1/PowerPoint Document", "/ObjectPool/_2/Workbook"];
    for (main_stream, name, expected) in [
        ("/WordDocument", "bare", DOC),
        ("/WordDocument", "a.xls", DOC),
        ("/Book", "bare", XLS),
        ("/__properties_version1.0", "a.msg", unread::OUTLOOK_MESSAGE),
        ("/VisioDocument", "bare", unread::VISIO),
        ("/Quill/QuillSub/CONTENTS", "a.pub", unread::PUBLISHER),
        ("/EncryptedPackage", "bare", unread::ENCRYPTED_OFFICE),
        ("/EncryptedPackage", "a.docx", DOCX),
        ("/Catalog", "Thumbs.db", unread::COMPOUND_FILE),
    ] {
        let file = compound_file(&[&embedded[..], &[main_stream]].concat());
        assert_eq!(format_of(&file, name), expected, "{main_stream} in {name}");
    }
}

#[test]
fn a_compound_file_that_is_cut_off_goes_to_its_reader() {
    let file = compound_file(&["/WordDocument"]);
    assert_eq!(format_of(&file[..file.len() * 2 / 3], "bare"), DOC);
    assert_eq!(format_of(&file[..100], "a.ppt"), PPT);
}

#[test]
fn a_tar_archive_is_not_what_its_first_name_spells() {
    for member in ["%PDF-1.4 notes", "BMW.txt", "GIF89a", "ID3 tags", "P1 2 3", "icns/", "BZh9"] {
        assert_eq!(format_of(&tar_header(member), "bare"), TAR, "{member}");
    }
}

#[test]
fn mustard_is_no_tar_archive() {
    let mut database = b"SQLite format 3\0".to_vec();
    database.resize(256, 0);
    database.extend(b"mustard");
    assert_eq!(format_of(&database, "bare"), SQLITE);
}

fn seeds() -> Vec<Vec<u8>> {
    let heads = [READ, UNREAD, LOOKALIKES].concat().into_iter().map(|(head, ..)| head.to_vec());
    heads.collect()
}

fn containers() -> [Vec<u8>; 3] {
    [document_with_chart(), compound_file(&["/Pool/Workbook", "/WordDocument"]), tar_header("a")]
}

fn names() -> impl Strategy<Value = &'static str> {
    select([READ, UNREAD, LOOKALIKES].concat()).prop_map(|(_, name, _)| name)
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 10_000, ..seeded() })]

    #[test]
    fn a_name_is_never_overruled_by_itself(
        bytes in prop_oneof![mutations_of(&seeds()), mutations_of(&containers())],
        name in names(),
    ) {
        let detection = detect_head(&bytes, Path::new(name));
        prop_assert_ne!(Some(detection.format), detection.overruled);
    }
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn what_a_package_embeds_never_changes_its_kind(
        embedded in prop_oneof![mutations_of(&seeds()), mutations_of(&containers())],
    ) {
        let document = office_package("word/document.xml", WORD_MAIN, &embedded);
        prop_assert_eq!(format_of(&document, "bare"), DOCX);
    }

    #[test]
    fn sentences_are_text(prose in "([A-Z][a-z]{0,8}:?( [a-z]{1,8}){0,9}[.,]?\n{1,2}){1,9}") {
        prop_assert_eq!(format_of(prose.as_bytes(), "bare"), TEXT);
    }
}
