//! The DOCX and EPUB files that are written natively.
#![cfg(feature = "office")]

use std::io::{Cursor, Read, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use crate::support::{Sandbox, assert_has, fixture};

const BODY: &str = "word/document.xml";
const NO_LOSSES: [&str; 0] = [];

const ESSAY: &str = "---\ntitle: Tides & <Times>\nauthor: Quilla Brandt\nlang: en-GB\n---\n
# Harbour

High **water** at [noon](https://example.org/?a=1&b=2), as [below](#open-sea).[^1]
Its height is $\\frac{a}{b} < \\sum_{i=1}^n x_i$.

3. Wait
   - Watch

   And rest.
4. Sail

> [!TIP]
> Pack `rope`.

# Open sea

| Day | Metres |
|---|---:|
| Monday | 4.5 |

- [x] Done

```sh
tide --high
  --low
```

![A sunset](sunset.png)

[^1]: Except on *Sundays*.
";

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.write("essay.md", ESSAY);
    sandbox.write("sunset.png", std::fs::read(fixture("sunset.png")).unwrap());
    sandbox
}

/// The names and contents of a package's parts, each of which is checked to be well-formed.
fn parts(sandbox: &Sandbox, file: &str) -> Vec<(String, String)> {
    let mut archive = ZipArchive::new(Cursor::new(sandbox.read(file))).unwrap();
    let mut parts = Vec::new();

    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let mut bytes = Vec::new();
        entry.read_to_end(&mut bytes).unwrap();

        let name = entry.name().unwrap().to_string();
        let text = String::from_utf8_lossy(&bytes).into_owned();
        if text.starts_with("<?xml") {
            let options =
                resvg::usvg::roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
            let parsed = resvg::usvg::roxmltree::Document::parse_with_options(&text, options);
            assert!(parsed.is_ok(), "{name}: {parsed:?}");
        }
        parts.push((name, text));
    }
    parts
}

fn part(sandbox: &Sandbox, file: &str, name: &str) -> String {
    let found = parts(sandbox, file).into_iter().find(|(own, _)| own == name);
    found.unwrap_or_else(|| panic!("{file} has no {name}")).1
}

/// Writes a copy of a package in which `change` has had each part's text.
fn rewrite(sandbox: &Sandbox, from: &str, to: &str, change: impl Fn(String) -> String) {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, text) in parts(sandbox, from) {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(change(text).as_bytes()).unwrap();
    }
    sandbox.write(to, archive.finish().unwrap().into_inner());
}

fn read_back(sandbox: &Sandbox, file: &str, target: &str) -> String {
    sandbox.ok(&[file, "--to", target, "-o", "-"]).text().to_owned()
}

#[test]
fn a_word_file_has_real_structure() {
    let sandbox = sandbox();
    assert_eq!(sandbox.losses(&["essay.md", "o.docx"]), NO_LOSSES);

    insta::assert_snapshot!(part(&sandbox, "o.docx", BODY).replace("</w:p>", "</w:p>\n"));
    assert_has(&part(&sandbox, "o.docx", "word/footnotes.xml"), &["Sundays"]);
    assert_has(&part(&sandbox, "o.docx", "word/styles.xml"), &["heading 1", "w:val=\"en-GB\""]);
}

#[test]
fn a_book_has_chapters_and_their_navigation() {
    let sandbox = sandbox();
    assert_eq!(sandbox.losses(&["essay.md", "o.epub", "--toc"]), NO_LOSSES);

    let mut archive = ZipArchive::new(Cursor::new(sandbox.read("o.epub"))).unwrap();
    assert_eq!(archive.by_index(0).unwrap().compression(), CompressionMethod::Stored);

    let mut pages = String::new();
    for (name, text) in parts(&sandbox, "o.epub") {
        match text.split_once("<body>\n").or(text.split_once("</dc:identifier>")) {
            Some((_, content)) => pages += &format!("== {name}\n{content}"),
            None => pages += &format!("== {name}\n"),
        }
    }
    insta::assert_snapshot!(pages);
}

#[test]
fn pandoc_knows_each_part_for_what_it_is() {
    let sandbox = sandbox();
    let pandoc = Sandbox::new();

    for file in ["o.docx", "o.epub"] {
        sandbox.ok(&["essay.md", file]);
        pandoc.write(file, sandbox.read(file));
        let tree = pandoc.tool("pandoc", &[file, "-t", "native"]);

        let nodes = "Header Strong Link Note Math OrderedList BulletList Table Image CodeBlock";
        assert_has(&tree, &nodes.split(' ').collect::<Vec<_>>());
    }
}

#[test]
fn the_same_source_gives_the_same_bytes() {
    let sandbox = sandbox();

    for extension in ["docx", "epub"] {
        let [first, second] = ["a", "b"].map(|stem| format!("{stem}.{extension}"));
        sandbox.ok(&["essay.md", &first]);
        sandbox.ok(&["essay.md", &second]);
        assert_eq!(sandbox.read(first), sandbox.read(second));
    }
}

#[test]
fn word_counts_its_way_to_every_label() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<!DOCTYPE html><ol reversed><li>c<li>b<ol type=i start=4><li>x<li>y</ol><li>a</ol>\
         <p>Then<ol type=a start=26><li>last<li>beyond</ol><p>And<ol><li>one<li>two</ol>",
    );
    sandbox.ok(&["a.html", "o.docx"]);

    let text = read_back(&sandbox, "o.docx", "text");
    assert_has(
        &text,
        &["3. c", "2. b", "iv. x", "v. y", "1. a", "z. last", "aa. beyond", "1. one"],
    );
}

#[test]
fn merged_cells_and_captions_come_back() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<!DOCTYPE html><table><caption>Catch</caption><thead><tr><th>Boat<th colspan=2>Fish</thead>\
         <tr><td rowspan=2>Ada<td>cod<td>4<tr><td>eel<td>2</table>",
    );
    sandbox.ok(&["a.html", "o.docx"]);

    assert_has(
        &read_back(&sandbox, "o.docx", "html"),
        &[
            "<caption>Catch</caption>",
            "<th colspan=\"2\">Fish</th>",
            "<td rowspan=\"2\">Ada</td>",
            "<tr><td>eel</td><td>2</td></tr>",
        ],
    );
}

#[test]
fn formulas_come_back_from_word() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.md",
        "$\\sqrt[3]{x^2}$ and $\\hat{a}_1$ and $\\mathbb{R}$\n\n\
         $$\\begin{pmatrix}1&2\\\\3&4\\end{pmatrix}$$\n",
    );
    assert_eq!(sandbox.losses(&["a.md", "o.docx"]), NO_LOSSES);

    let markdown = read_back(&sandbox, "o.docx", "markdown").replace(' ', "");
    assert_has(&markdown, &["\\sqrt[3]{x^", "\\hat{a}", "\\mathbb{R}", "1&2", "3&4"]);
}

#[test]
fn formulas_in_a_book_are_valid_mathml() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "$n \\log_2 n$ and $\\displaystyle x$ and $a \\mkern9mu b$\n");
    assert_eq!(sandbox.losses(&["a.md", "o.epub"]), NO_LOSSES);

    assert_has(
        &part(&sandbox, "o.epub", "EPUB/chapter-001.xhtml"),
        &["<msub><mi>log</mi><mn>2</mn></msub>", "><mi>x</mi></mstyle>", "width=\"0.5em\""],
    );
}

#[test]
fn what_cannot_be_written_is_a_loss_and_no_failure() {
    let sandbox = Sandbox::bare();
    sandbox.write("broken.png", b"\x89PNG\r\n\x1a\nnothing");
    sandbox.write(
        "a.md",
        "![gone](gone.png) ![rooted](/static/a.png) ![broken](broken.png) $\\nosuch{x}$ a\u{1}b\n",
    );

    for (file, name) in [("o.docx", BODY), ("o.epub", "EPUB/chapter-001.xhtml")] {
        let mut losses = sandbox.losses(&["a.md", file]);
        losses.dedup();
        assert_eq!(losses, ["resource", "structure", "glyphs"]);
        assert_has(&part(&sandbox, file, name), &["gone", "rooted", "\\nosuch{x}", "a\u{FFFD}b"]);
    }
}

#[test]
fn pictures_are_converted_and_fit_the_page() {
    let sandbox = Sandbox::bare().with_gradients(&["a.bmp"]);
    sandbox.write(
        "wide.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' width='2000' height='500'><circle r='99'/></svg>",
    );
    sandbox.write("a.md", "![](a.bmp) ![](wide.svg) ![](a.bmp)\n");
    sandbox.ok(&["a.md", "o.docx"]);

    let mut names: Vec<String> = parts(&sandbox, "o.docx").into_iter().map(|part| part.0).collect();
    names.retain(|name| name.contains("media"));
    assert_eq!(names, ["word/media/picture1.png", "word/media/picture2.png"]);
    // The width of A4 between margins of an inch.
    assert_has(&part(&sandbox, "o.docx", BODY), &["cx=\"5731510\" cy=\"1432878\""]);
}

#[test]
fn a_note_has_one_mark_and_may_refer_to_another() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "One[^a] and again[^a].\n\n[^a]: Outer[^b].\n\n[^b]: Inner.\n");
    sandbox.ok(&["a.md", "o.docx"]);

    let body = part(&sandbox, "o.docx", BODY);
    assert_eq!(body.matches("<w:footnoteReference ").count(), 2);
    assert_has(&body, &["NOTEREF _Note1"]);

    let notes = part(&sandbox, "o.docx", "word/footnotes.xml");
    assert_has(&notes, &["Outer", "NOTEREF _Note2", "Inner"]);
    assert!(!notes.contains("<w:footnoteReference "));
}

#[test]
fn the_table_of_contents_is_filled_in() {
    let sandbox = sandbox();
    sandbox.ok(&["essay.md", "o.docx", "--toc", "--paper", "letter"]);

    let body = part(&sandbox, "o.docx", BODY);
    assert_eq!(body.matches(">Open sea<").count(), 2);
    assert_has(&body, &["w:anchor=\"_Toc000000001\"", "w:name=\"_Toc000000001\"", "w:w=\"12240\""]);
    assert!(!part(&sandbox, "o.docx", "word/settings.xml").contains("updateFields"));
}

#[test]
fn right_to_left_text_is_marked() {
    let sandbox = Sandbox::bare();
    sandbox
        .write("a.html", "<!DOCTYPE html><html lang=he dir=rtl><meta charset=utf-8><p>שלום world");

    sandbox.ok(&["a.html", "o.docx"]);
    assert_has(
        &part(&sandbox, "o.docx", BODY),
        &["<w:bidi/>", "<w:rtl/></w:rPr><w:t xml:space=\"preserve\">שלום <"],
    );

    sandbox.ok(&["a.html", "o.epub"]);
    assert_has(&part(&sandbox, "o.epub", "EPUB/package.opf"), &["direction=\"rtl\"", ">he<"]);
}

#[test]
fn a_reference_document_gives_its_design() {
    let sandbox = sandbox();
    sandbox.write("model.md", "# Model\n\n1. Listed\n");
    sandbox.ok(&["model.md", "plain.docx", "--toc", "--paper", "a5"]);

    // As a German Word names its headings, and without a style for code.
    rewrite(&sandbox, "plain.docx", "model.docx", |text| {
        let text = text.replace("\"Heading1\"", "\"berschrift1\"").replace("Calibri", "Orchard");
        let text = text.replace(">PAGE<", ">NUMPAGES<");
        text.lines().filter(|line| !line.contains("\"SourceCode\"")).collect()
    });
    assert_eq!(sandbox.losses(&["essay.md", "o.docx", "--reference-doc", "model.docx"]), NO_LOSSES);

    let styles = part(&sandbox, "o.docx", "word/styles.xml");
    assert_has(&styles, &["Orchard", "\"SourceCode\""]);
    assert_eq!(styles.matches("\"heading 1\"").count(), 1);
    assert_has(
        &part(&sandbox, "o.docx", BODY),
        &["berschrift1", "w:w=\"8391\"", "footerReference"],
    );
    assert_has(&part(&sandbox, "o.docx", "word/footer.xml"), &["NUMPAGES"]);
    assert_has(&read_back(&sandbox, "o.docx", "text"), &["3. Wait", "4. Sail"]);
}

#[test]
fn a_reference_document_must_be_a_word_file() {
    let sandbox = sandbox();
    let error = sandbox.fails(2, &["essay.md", "o.docx", "--reference-doc", "sunset.png"]);
    assert_has(&error, &["sunset.png", "the reference document is png"]);
}

#[test]
fn comments_and_footers_outlast_a_rewrite() {
    let sandbox = sandbox();
    sandbox.ok(&["essay.md", "plain.docx", "--toc"]);

    // The footnote becomes a comment, and the footer gets words.
    rewrite(&sandbox, "plain.docx", "a.docx", |text| {
        let text = text.replace("footnoteReference ", "commentReference ");
        let text = text.replace("relationships/footnotes", "relationships/comments");
        text.replace("</w:p></w:ftr>", "<w:r><w:t>Harbour office</w:t></w:r></w:p></w:ftr>")
    });
    let losses = sandbox.losses(&["a.docx", "o.docx"]);

    assert!(!losses.contains(&"content".into()), "{losses:?}");
    assert_has(&part(&sandbox, "o.docx", "word/comments.xml"), &["Sundays"]);
    assert_has(&part(&sandbox, "o.docx", "word/footer.xml"), &["PAGE", "Harbour office"]);
}

#[cfg(feature = "data")]
#[test]
fn a_long_table_keeps_every_row() {
    let sandbox = Sandbox::bare();
    let rows: String = (0..6000).map(|number| format!("boat{number},{number}\n")).collect();
    sandbox.write("a.csv", format!("name,catch\n{rows}"));

    assert_eq!(sandbox.losses(&["a.csv", "o.docx"]), NO_LOSSES);
    let body = part(&sandbox, "o.docx", BODY);
    assert_eq!(body.matches("<w:tr>").count(), 6001);
    assert_eq!(body.matches("<w:tblHeader/>").count(), 1);

    assert_eq!(sandbox.losses(&["a.csv", "o.epub"]), NO_LOSSES);
    let book: String = parts(&sandbox, "o.epub").into_iter().map(|part| part.1).collect();
    assert_eq!(book.matches("<td>boat").count(), 6000);
}

#[cfg(feature = "data")]
#[test]
fn a_table_too_wide_for_word_is_cut() {
    let sandbox = Sandbox::bare();
    let line = |prefix| (0..70).map(|at| format!("{prefix}{at}")).collect::<Vec<_>>().join(",");
    sandbox.write("a.csv", format!("{}\n{}\n", line("name"), line("value")));

    assert_eq!(sandbox.losses(&["a.csv", "o.docx"]), ["structure"]);
    let body = part(&sandbox, "o.docx", BODY);
    assert_eq!(body.matches("<w:tbl>").count(), 7);
    assert_eq!(body.matches(">value").count(), 70);
}

#[cfg(feature = "pdf")]
#[test]
fn a_pdf_becomes_word_with_no_other_program() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "# Harbour\n\nHigh water at noon.\n");
    sandbox.ok(&["a.md", "a.pdf"]);
    sandbox.ok(&["a.pdf", "o.docx"]);

    assert_has(&read_back(&sandbox, "o.docx", "markdown"), &["Harbour", "High water at noon."]);
}
