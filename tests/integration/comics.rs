//! Comic books. A page is known by its width.

use image::ImageFormat;

use crate::packages::{entry_of, zip};
use crate::samples::{page, rar};
use crate::support::{Sandbox, assert_has};

const INFO: &str = "<ComicInfo><Series>Tides</Series><Number>3</Number><Title>Ebb &amp; Flow</Title>\
    <Writer>Ada, Bo</Writer><Inker>Bo</Inker><Count>-1</Count><PageCount>3</PageCount></ComicInfo>";

/// In the order 10, 20, 30, of which the second is a JPEG file.
fn with_comic(more: &[(&str, &[u8])]) -> Sandbox {
    let entries: [(&str, &[u8]); 6] = [
        ("ch10/p1.png", &page(30, ImageFormat::Png)),
        ("ch2/P10.jpg", &page(20, ImageFormat::Jpeg)),
        ("ch2/p9.png", &page(10, ImageFormat::Png)),
        ("__MACOSX/ch2/._p9.png", b"\0\x05\x16\x07"),
        ("ch2/.DS_Store", b"\0"),
        ("Thumbs.db", b"\0"),
    ];

    let sandbox = Sandbox::new();
    sandbox.write("a.cbz", zip(&[&entries, more].concat()));
    sandbox
}

fn widths_in_pdf(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let list = sandbox.tool("pdfimages", &["-list", file]);
    list.lines().skip(2).map(|line| line.split_whitespace().nth(3).unwrap().into()).collect()
}

fn names_and_widths(sandbox: &Sandbox, file: &str) -> Vec<String> {
    let names = sandbox.tool("bsdtar", &["-tf", file]);
    let described = names.lines().map(|name| {
        let picture = image::load_from_memory(&entry_of(sandbox.read(file), name));
        picture.map_or(name.into(), |picture| format!("{name} {}", picture.width()))
    });
    described.collect()
}

#[test]
fn pages_come_in_natural_order_and_a_jpeg_stays_as_it_is() {
    let sandbox = with_comic(&[]);
    let run = sandbox.ok(&["a.cbz", "o.pdf"]);
    assert_eq!(run.stderr, "");
    assert_eq!(widths_in_pdf(&sandbox, "o.pdf"), ["10", "20", "30"]);

    sandbox.tool("pdfimages", &["-j", "o.pdf", "page"]);
    assert_eq!(sandbox.read("page-001.jpg"), page(20, ImageFormat::Jpeg));
}

#[test]
fn the_description_becomes_metadata_and_the_rest_is_named() {
    let sandbox = with_comic(&[("ComicInfo.xml", INFO.as_bytes())]);
    assert!(sandbox.losses(&["a.cbz", "o.pdf", "--verify"]).is_empty());
    assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["Tides #3: Ebb & Flow", "Ada, Bo\n"]);

    let info = b"<ComicInfo><Publisher>Quay</Publisher></ComicInfo>";
    let sandbox = with_comic(&[("ComicInfo.xml", info), ("thanks.txt", b"To Cy")]);
    assert_has(&sandbox.ok(&["a.cbz", "o.pdf"]).stderr, &["Publisher", "thanks.txt"]);
}

#[test]
fn pages_are_chosen_before_any_is_decoded() {
    let sandbox = with_comic(&[("z.png", b"\x89PNG\r\n\x1A\n")]);
    assert_has(&sandbox.fails(1, &["a.cbz", "o.pdf"]), &["a.cbz", "z.png"]);

    sandbox.ok(&["a.cbz", "o.pdf", "--pages", "3,1"]);
    assert_eq!(widths_in_pdf(&sandbox, "o.pdf"), ["30", "10"]);
    sandbox.ok(&["a.cbz", "o.cbz", "--pages", "3,1"]);
    assert_eq!(names_and_widths(&sandbox, "o.cbz"), ["001.png 30", "002.png 10"]);
}

#[test]
fn the_limits_hold() {
    let sandbox = with_comic(&[]);
    sandbox.ok(&["a.cbz", "a.pdf"]);
    sandbox.write("a.png", page(30, ImageFormat::Png));

    for (input, output, limit) in [
        ("a.cbz", "o.pdf", "--max-pixels"),
        ("a.cbz", "o.pdf", "--max-unpacked"),
        ("a.cbz", "o.cbz", "--max-unpacked"),
        ("a.pdf", "o.cbz", "--max-pixels"),
        ("a.png", "o.cbz", "--max-pixels"),
    ] {
        assert_has(&sandbox.fails(1, &[input, output, limit, "500"]), &[limit]);
    }
}

#[test]
fn a_pdf_of_pictures_gives_them_back() {
    let sandbox = with_comic(&[]);
    sandbox.ok(&["a.cbz", "a.pdf"]);
    assert!(sandbox.losses(&["a.pdf", "o.cbz", "--verify"]).is_empty());

    assert_eq!(names_and_widths(&sandbox, "o.cbz"), ["001.png 10", "002.jpg 20", "003.png 30"]);
    assert_eq!(entry_of(sandbox.read("o.cbz"), "002.jpg"), page(20, ImageFormat::Jpeg));
}

#[test]
fn any_other_page_of_a_pdf_is_drawn() {
    let sandbox = Sandbox::new();
    sandbox.write("a.typ", "#set page(width: 1in, height: 1in)\nTea #pagebreak() Jam");
    sandbox.ok(&["a.typ", "a.pdf"]);

    sandbox.ok(&["a.pdf", "o.cbz"]);
    assert_eq!(names_and_widths(&sandbox, "o.cbz"), ["001.png 150", "002.png 150"]);
    sandbox.ok(&["a.pdf", "p.cbz", "--pages", "2", "--dpi", "50", "--quality", "80"]);
    assert_eq!(names_and_widths(&sandbox, "p.cbz"), ["001.jpg 50"]);
}

#[test]
fn a_folder_of_pictures_becomes_a_book() {
    let sandbox = Sandbox::new();
    sandbox.write("scans/p10.bmp", page(30, ImageFormat::Bmp));
    sandbox.write("scans/p2.jpg", page(20, ImageFormat::Jpeg));

    sandbox.ok(&["scans", "o.cbz"]);
    assert_eq!(names_and_widths(&sandbox, "o.cbz"), ["001.jpg 20", "002.png 30"]);
    assert_eq!(entry_of(sandbox.read("o.cbz"), "001.jpg"), sandbox.read("scans/p2.jpg"));

    sandbox.ok(&["o.cbz", "turned.cbz", "--rotate", "90"]);
    assert_eq!(names_and_widths(&sandbox, "turned.cbz"), ["001.jpg 40", "002.png 40"]);
}

#[test]
fn a_rar_comic_keeps_its_names_and_files_whatever_it_is_called() {
    let sandbox = Sandbox::new();
    let archive = rar::archive(&[
        rar::Member::file("ComicInfo.xml", INFO.as_bytes()),
        rar::Member::file("p10.png", &page(30, ImageFormat::Png)),
        rar::Member::file("p2.png", &page(20, ImageFormat::Png)),
    ]);

    for name in ["a.cbr", "a.cbz"] {
        sandbox.write(name, &archive);
        assert_eq!(sandbox.ok(&[name, "o.cbz", "-y"]).stderr, "");
        assert_eq!(
            names_and_widths(&sandbox, "o.cbz"),
            ["p2.png 20", "p10.png 30", "ComicInfo.xml"]
        );

        sandbox.ok(&[name, "o.pdf", "-y"]);
        assert_eq!(widths_in_pdf(&sandbox, "o.pdf"), ["20", "30"]);
    }
}

#[test]
fn to_an_archive_it_is_the_zip_that_it_is() {
    let sandbox = with_comic(&[]);
    assert_eq!(sandbox.ok(&["a.cbz", "o.tar"]).stderr, "");
    assert_has(&sandbox.tool("bsdtar", &["-tf", "o.tar"]), &["ch2/P10.jpg", "Thumbs.db"]);
}

#[test]
fn a_dot_before_a_title_hides_no_page() {
    let sandbox = Sandbox::new();
    let [first, second] = [10, 20].map(|width| page(width, ImageFormat::Png));
    sandbox.write("a.cbz", zip(&[("...And Then/1.png", &first), ("end.png", &second)]));
    sandbox.write("b.cbz", zip(&[(".dot/1.png", &first), (".dot/2.png", &second)]));
    for name in ["a.cbz", "b.cbz"] {
        assert!(sandbox.losses(&[name, "o.pdf", "-y"]).is_empty());
        assert_eq!(widths_in_pdf(&sandbox, "o.pdf"), ["10", "20"]);
    }

    let sandbox = with_comic(&[(".thumbnails/p1.png", &first)]);
    assert_has(&sandbox.ok(&["a.cbz", "o.pdf"]).stderr, &[".thumbnails/p1.png"]);
    assert_eq!(widths_in_pdf(&sandbox, "o.pdf"), ["10", "20", "30"]);
}

#[test]
fn chapters_are_taken_from_their_folders_in_order() {
    let sandbox = Sandbox::new();
    for (name, width) in [("1/p", 10), ("1/p-2", 20), ("1.5/p", 30), ("end", 40)] {
        sandbox.write(format!("book/{name}.png"), page(width, ImageFormat::Png));
    }

    sandbox.ok(&["book", "o.cbz"]);
    assert_eq!(
        names_and_widths(&sandbox, "o.cbz"),
        ["001.png 10", "002.png 20", "003.png 30", "004.png 40"]
    );
}

#[test]
fn the_description_stays_true_or_goes() {
    let info = b"<ComicInfo><Title>Tides</Title><PageCount>3</PageCount>\
        <Pages><Page Image=\"2\" Bookmark=\"Ebb\"/></Pages></ComicInfo>";
    let sandbox = with_comic(&[("ComicInfo.xml", info)]);
    assert_has(&sandbox.ok(&["a.cbz", "o.pdf"]).stderr, &["Bookmark"]);

    assert_has(&sandbox.ok(&["a.cbz", "o.cbz", "--pages", "2-3"]).stderr, &["list of pages"]);
    let kept = entry_of(sandbox.read("o.cbz"), "ComicInfo.xml");
    assert_eq!(kept, b"<ComicInfo><Title>Tides</Title></ComicInfo>");

    sandbox.ok(&["a.cbz", "bare.pdf", "--strip"]);
    assert!(!sandbox.tool("pdfinfo", &["bare.pdf"]).contains("Tides"));
    sandbox.ok(&["a.cbz", "bare.cbz", "--strip"]);
    assert_eq!(names_and_widths(&sandbox, "bare.cbz").len(), 3);
}

#[test]
fn what_lies_under_a_scan_does_not_count_and_what_lies_over_it_does() {
    let sandbox = Sandbox::new();
    sandbox.write("p.jpg", page(20, ImageFormat::Jpeg));
    let source = "#set page(width: 1in, height: 2in, margin: 0pt, fill: white)\n\
        #let scan = place(image(\"p.jpg\", width: 1in))\n\
        #place[Tea] #scan #pagebreak() #scan #place[Jam]";
    sandbox.write("a.typ", source);
    sandbox.ok(&["a.typ", "a.pdf"]);

    sandbox.ok(&["a.pdf", "o.cbz"]);
    assert_eq!(names_and_widths(&sandbox, "o.cbz"), ["001.jpg 20", "002.png 150"]);
}
