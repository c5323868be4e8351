//! PDF in both directions, with no other program. Poppler reads the results.

use crate::support::{Sandbox, assert_has, fixture};

fn text_of(sandbox: &Sandbox, name: &str) -> String {
    sandbox.tool("pdftotext", &[name, "-"])
}

/// A PDF with a page for each word, and a bookmark to each.
fn with_pages(sandbox: &Sandbox, name: &str, words: &[&str]) {
    let pages: Vec<String> = words.iter().map(|word| format!("= {word}")).collect();
    sandbox.write(
        "pages.typ",
        format!("#set page(width: 2in, height: 1in)\n{}", pages.join("\n#pagebreak()\n")),
    );
    sandbox.ok(&["pages.typ", name]);
}

#[test]
fn text_stays_text_and_on_the_page() {
    let sandbox = Sandbox::bare();
    let hostile = "#read(\"x\") @a <b> $ // c -- d... 1. = [e] ~ \\ _f_ *g*";
    let word = "w".repeat(200);
    let row = "| many words in a cell ".repeat(14);
    sandbox.write("a.txt", hostile);
    sandbox.write(
        "a.md",
        format!("{word}END\n\n```\n{word}TAIL\n```\n\n{row}| LAST |\n{}|\n", "|-".repeat(15)),
    );

    sandbox.ok(&["a.txt", "text.pdf"]);
    assert_has(&text_of(&sandbox, "text.pdf"), &[hostile]);

    sandbox.ok(&["a.md", "o.pdf", "--paper", "a5"]);
    // Poppler leaves out what lies beyond the page.
    assert_has(&text_of(&sandbox, "o.pdf").replace('\n', ""), &["END", "TAIL", "LAST"]);
    assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["419.53 x 595.28"]);
}

#[test]
fn a_typeset_document_has_contents_notes_formulas_and_pictures() {
    let sandbox = Sandbox::bare().with_gradients(&["p.bmp"]);
    sandbox.write("cut.png", &std::fs::read(fixture("sunset.png")).unwrap()[..99]);
    sandbox.write("a.md", "# One\n\n$\\alpha$[^n] [on](#two)\n\n$$\\frac{a}{b}$$\n\n![Dusk](p.bmp)\n\n![](cut.png) \u{F1234}\n\n# Two\n\n[^n]: Aside.\n");

    assert_eq!(sandbox.losses(&["a.md", "o.pdf", "--toc"]), ["resource", "glyphs"]);
    let text = text_of(&sandbox, "o.pdf");
    assert_has(&text, &["Contents", "𝛼", "\\frac{a}{b}", "Dusk", "Aside."]);
    assert!(text.find('𝛼') < text.find("\\frac"), "{text}");
    assert_has(&sandbox.tool("pdfimages", &["-list", "o.pdf"]), &["101   150"]);
}

#[test]
fn a_typst_error_names_its_line() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.typ", "Fine\n\n#nothing()");
    assert_has(&sandbox.fails(1, &["a.typ", "o.pdf"]), &["a.typ", "line 3", "nothing"]);
}

#[test]
fn pictures_pdfs_and_documents_join_in_order() {
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg", "b.webp"]);
    with_pages(&sandbox, "c.pdf", &["Alpha", "Beta"]);
    sandbox.write("d.md", "Gamma");
    sandbox.ok(&["a.jpg", "b.webp", "c.pdf", "d.md", &fixture("sunset.svg"), "o.pdf"]);

    let pages: Vec<String> = text_of(&sandbox, "o.pdf")
        .split('\x0C')
        .map(|page| page.split_whitespace().next().unwrap_or("").into())
        .collect();
    assert_eq!(pages[..5], ["", "", "Alpha", "Beta", "Gamma"]);

    sandbox.tool("pdfimages", &["-all", "o.pdf", "x"]);
    assert_eq!(sandbox.read("x-000.jpg"), sandbox.read("a.jpg"));
    assert_eq!(sandbox.error_from_gradient("x-001.png"), 0.0);
    assert!(!sandbox.path("x-002.png").exists(), "the drawing became pixels");
    assert_has(
        &sandbox.tool("pdftohtml", &["-xml", "-stdout", "-i", "o.pdf"]),
        &["<item page=\"4\">Beta</item>"],
    );
}

#[test]
fn a_photograph_stands_upright_on_its_page() {
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg"]);
    let plain = sandbox.read("a.jpg");
    for turn in 1..=8 {
        let exif = b"\xFF\xE1\0\x22Exif\0\0MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0";
        sandbox
            .write("b.jpg", [&plain[..2], exif, &[turn, 0, 0, 0, 0, 0, 0], &plain[2..]].concat());

        sandbox.ok(&["b.jpg", "b.pdf", "-y"]);
        sandbox.tool("pdftoppm", &["-r", "96", "-png", "-singlefile", "b.pdf", "page"]);

        let mut expected = image::DynamicImage::from(sandbox.picture("a.jpg"));
        expected.apply_orientation(image::metadata::Orientation::from_exif(turn).unwrap());
        let expected = expected.into_rgba8()[(20, 20)];
        let found = sandbox.picture("page.png")[(20, 20)];

        let is_near = found.0.iter().zip(expected.0).all(|(a, b)| a.abs_diff(b) < 8);
        assert!(is_near, "{turn}: {found:?} {expected:?}");
    }
}

#[test]
fn pages_are_chosen_split_and_drawn() {
    let sandbox = Sandbox::bare();
    with_pages(&sandbox, "a.pdf", &["Alpha", "Beta", "Gamma"]);

    sandbox.ok(&["a.pdf", "o.pdf", "--pages", "3,1,1"]);
    assert_eq!(
        text_of(&sandbox, "o.pdf").split_whitespace().collect::<Vec<_>>(),
        ["Gamma", "Alpha", "Alpha"]
    );
    assert!(!String::from_utf8_lossy(&sandbox.read("o.pdf")).contains("Beta"));

    sandbox.ok(&["a.pdf", "part-%d.pdf"]);
    assert_eq!(text_of(&sandbox, "part-2.pdf").trim(), "Beta");

    assert_eq!(
        sandbox.report(&["a.pdf", "p.jpg", "--pages", "2-", "--dpi", "100"])["outputs"],
        serde_json::json!(["p-2.jpg", "p-3.jpg"])
    );
    let page = sandbox.picture("p-2.jpg");
    assert_eq!(page.dimensions(), (200, 100));
    assert!(page.pixels().any(|pixel| pixel[0] < 60) && page[(199, 99)][0] > 250);

    assert_has(&sandbox.fails(1, &["a.pdf", "q.png", "--pages", "4"]), &["last page is 3"]);
}

#[test]
fn structure_is_recovered_from_columns_and_pages() {
    let sandbox = Sandbox::bare();
    let source = r#"#set page(paper: "a5", header: [Running title], numbering: "1")
        #set par(justify: true)
        = Chapter
        - first #link("https://example.org/a")[point]
          - inner
        - second

        #table(columns: 2, [City], [Count], [Lyon], [12], [Graz], [7])
        #set page(columns: 2)
        == Section
        #range(150).map(n => "line " + str(n) + " is one of my extraordinary ideas").join(" ")"#;
    sandbox.write("a.typ", source);
    sandbox.ok(&["a.typ", "a.pdf"]);
    sandbox.ok(&["a.pdf", "o.md"]);
    let markdown = sandbox.read_text("o.md");
    let list = "# Chapter\n\n- first [point](https://example.org/a)\n  - inner\n- second\n";
    assert_has(
        &markdown,
        &[list, "| City | Count |\n| --- | --- |\n| Lyon | 12 |\n| Graz | 7 |", "## Section"],
    );
    let words: Vec<String> =
        (0..150).map(|n| format!("line {n} is one of my extraordinary ideas")).collect();
    assert_has(&markdown.split_whitespace().collect::<Vec<_>>().join(" "), &[&words.join(" ")]);
    assert!(!markdown.contains("Running"), "{markdown}");
    assert_eq!(sandbox.losses(&["a.pdf", "o.html"]), ["layout", "content"]);
}

#[test]
fn a_scan_or_a_cut_off_file_is_never_a_quiet_success() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    with_pages(&sandbox, "text.pdf", &["Alpha"]);

    sandbox.ok(&["a.png", "scan.pdf"]);
    assert_has(&sandbox.fails(3, &["scan.pdf", "o.txt"]), &["OCR", "tesseract"]);

    sandbox.ok(&["text.pdf", "scan.pdf", "mixed.pdf"]);
    assert_has(&sandbox.ok(&["mixed.pdf", "o.txt"]).stderr, &["page 2", "OCR"]);

    let whole = sandbox.read("text.pdf");
    for length in [whole.len() / 2, whole.len() - 9] {
        assert_has(&sandbox.pipe(&["-t", "txt"], &whole[..length]).stderr, &["damaged"]);
    }
}

#[test]
fn an_encrypted_file_needs_its_password() {
    let sandbox = Sandbox::bare();
    with_pages(&sandbox, "a.pdf", &["Alpha", "Beta"]);
    sandbox.tool("qpdf", &["--encrypt", "open", "owner", "256", "--", "a.pdf", "locked.pdf"]);

    assert_has(&sandbox.fails(1, &["locked.pdf", "o.txt"]), &["--password"]);
    assert_has(&sandbox.fails(1, &["locked.pdf", "o.txt", "--password", "shut"]), &["wrong"]);
    assert_has(
        sandbox.ok(&["locked.pdf", "-", "-t", "txt", "--password", "open"]).text(),
        &["Alpha"],
    );

    sandbox.ok(&["locked.pdf", "o.pdf", "--password", "open", "--pages", "2"]);
    sandbox.tool("qpdf", &["--check", "o.pdf"]);
    assert_eq!(text_of(&sandbox, "o.pdf").trim(), "Beta");
}

#[test]
fn a_password_for_an_open_file_is_questioned() {
    let sandbox = Sandbox::bare();
    with_pages(&sandbox, "a.pdf", &["Alpha"]);

    let run = sandbox.ok(&["a.pdf", "o.pdf", "--password", "secret"]);

    assert_has(&run.stderr, &["--password"]);
    assert!(sandbox.read("o.pdf") == sandbox.read("a.pdf"));
}

#[test]
fn a_word_file_is_typeset_anew_with_a_note() {
    let sandbox = Sandbox::without_optional_programs().with_gradients(&["p.png"]);
    sandbox.write("a.md", "Words[^1]\n\n![](p.png)\n\n[^1]: Aside.\n");
    sandbox.ok(&["a.md", "a.docx"]);

    assert_eq!(sandbox.losses(&["a.docx", "o.pdf", "--paper", "a4"]), ["layout"]);
    assert_eq!(text_of(&sandbox, "o.pdf").matches("Aside.").count(), 1);
    assert_has(&sandbox.tool("pdfimages", &["-list", "o.pdf"]), &["101   150"]);
}

#[test]
fn a_form_value_without_a_drawing_is_read() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.pdf", "%PDF-1.4\n1 0 obj<</Type/Catalog/Pages 2 0 R>>endobj\n2 0 obj<</Type/Pages/Count 1/Kids[3 0 R]>>endobj\n\
        3 0 obj<</Type/Page/Parent 2 0 R/MediaBox[0 0 200 100]/Annots[<</Subtype/Widget/FT/Tx/V(Marmalade)/Rect[10 40 90 55]>>]>>endobj\n\
        trailer<</Root 1 0 R>>\n%%EOF");

    assert_eq!(sandbox.ok(&["a.pdf", "-", "-t", "txt"]).text(), "Marmalade\n");
}
