//! Markdown and plain text natively, and everyday conversions with the real pandoc.

use std::net::TcpListener;

use crate::support::Sandbox;

#[test]
fn markdown_becomes_a_self_contained_page() {
    let sandbox = Sandbox::bare().with_gradients(&["d/my pic.png"]);
    sandbox.write("d/a.md", "# A *&* B\n\n![x](my%20pic.png) ![y](gone.png)\n\n|a|\n|-|\n|1|\n");
    assert_eq!(sandbox.losses(&["d/a.md", "o.html"]), ["resource"]);
    let page = sandbox.read_text("o.html");
    assert!(
        ["<title>A &amp; B</title>", "data:image/png;base64,iVBOR", "<td>1</td>"]
            .iter()
            .all(|part| page.contains(part)),
        "{page}"
    );
}

#[test]
fn markdown_becomes_plain_text() {
    let run = Sandbox::bare().pipe(
        &["-f", "md", "-t", "txt"],
        b"# Hi\n\n3. *a* [b](http://c)\n   - d\n\n|e|f|\n|-|-|\n",
    );
    assert_eq!(run.text(), "Hi\n\n3. a b (http://c)\n  - d\n\ne\tf\n");
}

#[test]
fn plain_text_is_not_markdown_in_any_encoding() {
    let utf16: Vec<u8> = "\u{FEFF}*Déjà* <vu>".encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [utf16.as_slice(), b"*D\xE9j\xE0* <vu>", "\u{FEFF}*Déjà* <vu>".as_bytes()] {
        assert_eq!(
            Sandbox::bare().pipe(&["-t", "html", "--fragment"], bytes).text(),
            "<p>*Déjà* &lt;vu&gt;</p>\n"
        );
    }
}

#[test]
fn words_and_pictures_survive_docx() {
    let sandbox = Sandbox::new().with_gradients(&["d/p.png"]);
    sandbox.write("d/a.md", "Some *words*.\n\n![bird](p.png)\n");
    sandbox.write("b.rst", "Then **more**.\n");
    sandbox.ok(&["d/a.md", "b.rst", "o.docx"]);
    sandbox.ok(&["o.docx", "back/o.md"]);
    let (markdown, files) = (sandbox.read_text("back/o.md"), sandbox.files());
    let picture = files.iter().find(|name| name.starts_with("back/o_files/")).unwrap();
    assert!(
        ["*words*", "**more**", &picture["back/".len()..]]
            .iter()
            .all(|part| markdown.contains(part)),
        "{markdown}"
    );
    assert_eq!(sandbox.error_from_gradient(picture), 0.0);
    assert_eq!(sandbox.losses(&["o.docx", "o.odt"]), ["layout"]);
    sandbox.ok(&["o.docx", "o.html"]);
    assert!(sandbox.read_text("o.html").contains("data:image/png;base64,"));
}

#[test]
fn a_document_does_not_reach_the_network() {
    let (sandbox, listener) = (Sandbox::new(), TcpListener::bind("127.0.0.1:0").unwrap());
    sandbox.write("a.md", format!("![x](http://{}/a.png)", listener.local_addr().unwrap()));
    assert_eq!(sandbox.losses(&["a.md", "o.docx", "--timeout", "30"]), ["resource"]);
    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn a_stray_byte_in_utf8_is_named_and_not_guessed_around() {
    let bytes = [b"\xFF\n".as_slice(), "Crème brûlée à la française".as_bytes()].concat();
    let run = Sandbox::bare().pipe(&["-t", "html"], &bytes).expect_status(1);
    assert!(run.stderr.contains("line 1 is not valid UTF-8"), "{}", run.stderr);
}
