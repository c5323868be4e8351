//! Reading EPUB, mail and saved web pages.

use std::fs;

use crate::packages::with_entry;
use crate::support::{Sandbox, assert_has, fixture};

const BUOY: [u8; 4] = [200, 40, 10, 255];

#[test]
fn a_book_is_read_in_the_order_of_its_spine_with_its_notes_and_links() {
    let sandbox = Sandbox::bare();
    insta::assert_snapshot!(sandbox.markdown_and_losses("tides.epub"));
    assert_eq!(sandbox.picture("tides_files/picture-1.png").get_pixel(3, 1).0, BUOY);
}

#[test]
fn a_locked_book_is_refused() {
    let encryption = "<encryption><EncryptedData><CipherReference URI='book/text/ebb.xhtml'/></EncryptedData></encryption>";
    let book = fs::read(fixture("tides.epub")).unwrap();

    let sandbox = Sandbox::bare();
    sandbox.write("a.epub", with_entry(&book, "META-INF/encryption.xml", encryption.as_bytes()));
    assert_has(&sandbox.fails(1, &["a.epub", "a.md"]), &["a.epub", "DRM"]);
}

#[test]
fn a_book_shows_no_picture_from_outside_itself() {
    let page = "<html><body><p>Dry <img src='/secret.png'/><img src='../../secret.png'/></p></body></html>";
    let book = fs::read(fixture("tides.epub")).unwrap();

    let sandbox = Sandbox::bare().with_gradients(&["secret.png"]);
    sandbox.write("a.epub", with_entry(&book, "book/text/ebb.xhtml", page.as_bytes()));
    assert_eq!(sandbox.losses(&["a.epub", "a.html"]), ["resource"]);
    assert!(!sandbox.read_text("a.html").contains("<img"));
}

#[test]
fn mail_gives_its_header_its_body_and_its_attachments_as_they_were_sent() {
    let sandbox = Sandbox::bare();
    insta::assert_snapshot!(sandbox.markdown_and_losses("tides.eml"));

    assert_eq!(sandbox.picture("tides_files/picture-1.png").get_pixel(3, 1).0, BUOY);
    assert_eq!(sandbox.read("tides_files/heights.csv"), b"port;height\n\xC6r\xF8;1,2\n");
    assert_eq!(sandbox.read("tides_files/heights-2.csv"), [0, 1, 2]);
}

#[test]
fn attachments_are_named_as_lost_where_they_cannot_be_kept() {
    let run = Sandbox::bare().ok(&[&fixture("tides.eml"), "-", "--to", "text"]);
    assert_has(run.text(), &["Tides at Ærø", "High water is at noon.", "heights.csv"]);
    assert_has(&run.stderr, &["resource: the attachment heights.csv is only named"]);
}

#[test]
fn flowed_lines_are_joined() {
    let mail = "From: a@example.org\nMIME-Version: 1.0\nContent-Type: text/plain; format=flowed\n\nHigh \nwater\nLow\n";
    assert_has(&Sandbox::bare().text("eml", "text", mail), &["High water\nLow\n"]);
}

#[test]
fn a_saved_page_is_read_without_a_mail_header() {
    let page = "From: <Saved>\nMIME-Version: 1.0\nContent-Type: multipart/related; boundary=b\n\n--b\n\
        Content-Type: text/html; charset=utf-8\nContent-Transfer-Encoding: quoted-printable\n\n\
        <h1>=C3=86r=\n=C3=B8</h1>\n--b--\n";
    assert_eq!(Sandbox::bare().text("mhtml", "md", page), "# Ærø\n");
}
