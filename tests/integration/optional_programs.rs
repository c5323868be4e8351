//! The paths through LibreOffice, Tesseract and curl, against the real programs.

use std::io::{Read, Write};
use std::net::TcpListener;

use crate::packages::{entry_of, with_entry};
use crate::support::{Sandbox, assert_has};

#[test]
#[ignore = "needs LibreOffice: scripts/test --all"]
fn libreoffice_prints_a_batch_side_by_side_and_fetches_nothing() {
    let (sandbox, listener) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    sandbox.write("a.md", "Marmalade");
    sandbox.write("a.csv", "name\nMarmalade\n");

    for (seed, name) in
        [("a.md", "in/a.docx"), ("a.md", "in/b.pptx"), ("a.md", "in/c.odt"), ("a.csv", "in/d.xlsx")]
    {
        sandbox.ok(&[seed, name]);
    }

    let link = format!("http://{}/a.png", listener.local_addr().unwrap());
    sandbox.write("in/e.rtf", format!("{{\\rtf1 Marmalade {{\\field{{\\*\\fldinst INCLUDEPICTURE \"{link}\" \\\\d}}{{\\fldrslt}}}}}}"));
    let reports = sandbox
        .ok(&["in", "--to", "pdf", "-d", "out", "-j", "2", "--json", "--handler", "libreoffice"])
        .json_lines();
    assert_eq!(reports.len(), 5);

    for report in reports {
        assert_eq!(report["route"][0]["handler"], "libreoffice");
        assert_has(
            &sandbox.tool("pdftotext", &[report["outputs"][0].as_str().unwrap(), "-"]),
            &["Marmalade"],
        );
    }

    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());

    sandbox.write("cut.docx", &sandbox.read("in/a.docx")[..3000]);
    assert_has(&sandbox.fails(1, &["cut.docx", "o.pdf"]), &["damaged"]);
}

#[test]
#[ignore = "needs LibreOffice: scripts/test --all"]
fn a_generated_workbook_is_computed_and_what_is_not_printed_is_named() {
    let (sandbox, mut book) = (Sandbox::new(), rust_xlsxwriter::Workbook::new());
    let sheet = book.add_worksheet().set_header("&F").set_column_width(1, 2).unwrap();
    sheet.write_formula(0, 0, "=400+17").unwrap();
    let money = rust_xlsxwriter::Format::new().set_num_format("0.00");
    sheet.write_number_with_format(0, 1, 123_456, &money).unwrap();
    book.add_worksheet().set_hidden(true).write(0, 0, "secret").unwrap();
    book.save(sandbox.path("budget.xlsx")).unwrap();
    let losses = sandbox.losses(&["budget.xlsx", "o.pdf", "--handler", "libreoffice"]);
    assert_eq!(losses, ["pages", "precision", "content"]);
    assert_has(&sandbox.tool("pdftotext", &["o.pdf", "-"]), &["budget.xlsx", "417"]);

    // Typesetting would show the wide number, but leave the sum blank.
    let sheet = "xl/worksheets/sheet1.xml";
    let cells = String::from_utf8(entry_of(sandbox.read("budget.xlsx"), sheet)).unwrap();
    let uncomputed = cells.replace("<v>0</v>", "");
    sandbox.write("b.xlsx", with_entry(&sandbox.read("budget.xlsx"), sheet, uncomputed.as_bytes()));
    assert_eq!(sandbox.report(&["b.xlsx", "b.pdf"])["route"][0]["handler"], "libreoffice");
}

#[test]
#[ignore = "needs LibreOffice to make the files: scripts/test --all"]
fn old_office_formats_are_read_natively() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "# Title\n\nMarmalade");
    sandbox.write("a.csv", "name,n\nMarmalade,1.5\n");
    let profile = format!("-env:UserInstallation=file://{}", sandbox.path("profile").display());

    for (seed, new, old, target) in [
        ("a.md", "a.docx", "doc", "md"),
        ("a.md", "a.pptx", "ppt", "md"),
        ("a.csv", "a.xlsx", "xls", "csv"),
        ("a.csv", "a.xlsx", "ods", "csv"),
    ] {
        sandbox.ok(&[seed, new, "-y"]);
        sandbox.tool("soffice", &[&profile, "--headless", "--convert-to", old, new]);
        let run =
            Sandbox::bare().pipe(&["-f", old, "-t", target], &sandbox.read(format!("a.{old}")));
        assert_has(run.expect_status(0).text(), &["Marmalade"]);
    }
}

#[test]
#[ignore = "needs Tesseract: scripts/test --all"]
fn a_scan_is_read_by_ocr() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "The quick brown fox jumps over the lazy dog.");
    sandbox.ok(&["a.md", "page.png", "--paper", "a6", "--dpi", "300"]);
    sandbox.ok(&["page.png", "scan.pdf"]);
    let run = sandbox.ok(&["scan.pdf", "-", "-t", "txt"]);
    assert_has(run.text(), &["The quick brown fox jumps over the lazy dog."]);
    assert_has(&run.stderr, &["OCR"]);

    sandbox.write("long.md", "The quick brown fox jumps over the lazy dog. ".repeat(8));
    sandbox.ok(&["long.md", "long.png", "--paper", "a6", "--dpi", "300"]);
    image::imageops::rotate180(&sandbox.picture("long.png"))
        .save(sandbox.path("turned.png"))
        .unwrap();
    sandbox.ok(&["turned.png", "turned.pdf", "--dpi", "300"]);
    assert_has(sandbox.ok(&["turned.pdf", "-", "-t", "txt"]).text(), &["The quick brown fox"]);

    let sandbox = sandbox.with_env("CONVERT_OCR_LANGUAGES", "eng+none");
    assert_has(&sandbox.fails(3, &["scan.pdf", "o.txt"]), &["lacks the language none"]);
}

#[test]
#[ignore = "needs curl: scripts/test --all"]
fn a_remote_picture_is_fetched_when_allowed() {
    let sandbox = Sandbox::new().with_gradients(&["p.png"]).with_env("no_proxy", "127.0.0.1");
    let (listener, picture) = (TcpListener::bind("127.0.0.1:0").unwrap(), sandbox.read("p.png"));
    sandbox.write("a.md", format!("![](http://{}/p.png)", listener.local_addr().unwrap()));
    std::thread::spawn(move || {
        let mut client = listener.accept().unwrap().0;
        assert!(client.read(&mut [0; 4096]).unwrap() > 0);
        client.write_all(&[b"HTTP/1.0 200 OK\r\n\r\n".as_slice(), &picture].concat()).unwrap();
    });
    assert!(sandbox.losses(&["a.md", "o.pdf", "--allow-network"]).is_empty());
    assert_has(&sandbox.tool("pdfimages", &["-list", "o.pdf"]), &["101   150"]);
}
