//! Markdown, HTML, plain text and Office files, natively.

use crate::packages::zip;
use crate::support::{Sandbox, assert_has};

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
    assert_eq!(run.text(), "Hi\n\n3. a b (http://c)\n   - d\n\ne\tf\n");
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
fn a_stray_byte_in_utf8_is_named_and_not_guessed_around() {
    let bytes = [b"\xFF\n".as_slice(), "Crème brûlée à la française".as_bytes()].concat();
    let run = Sandbox::bare().pipe(&["-t", "html"], &bytes).expect_status(1);
    assert!(run.stderr.contains("line 1 is not valid UTF-8"), "{}", run.stderr);
}

#[test]
fn a_page_gets_its_title_block_contents_and_mathml() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "---\ntitle: \"A: B\"\nauthor:\n- One\n- Two\nlang: fr\n---\n# X\n## Y\n# X\n\n$a^2$ and $\\nope$\n");
    assert_eq!(sandbox.losses(&["a.md", "o.html", "--toc", "--math", "mathml"]), ["structure"]);
    let contents = "<li><a href=\"#x\">X</a>\n<ul>\n<li><a href=\"#y\">Y</a></li>\n</ul></li>\n<li><a href=\"#x-1\">";
    assert_has(
        &sandbox.read_text("o.html"),
        &[
            "<html lang=\"fr\">",
            "<title>A: B</title>",
            "One, Two",
            contents,
            "id=\"x-1\"",
            "<msup>",
        ],
    );
}

#[test]
fn markdown_comes_back_from_its_own_html() {
    let markdown = "# Title\n\nSome *stress*, **weight**, `a|b`, [a link](http://x/y) and $e^x$.[^1]\n\n\
        1\\. not a list, \\*not\\* stress, snake_case\n\n- [x] one\n  - two\n- [ ] three\n\n> quoted\n\n\
        | a | b |\n| --- | --: |\n| x\\|y | 2 |\n\n```rust\nlet a = `1`;\n```\n\n[^1]: A note.\n";
    let sandbox = Sandbox::bare();
    assert_eq!(sandbox.text("html", "md", &sandbox.text("md", "html", markdown)), markdown);
}

#[test]
fn a_web_page_is_read_as_a_browser_shows_it() {
    let page = "<script>run()</script><p hidden>no</p><table><tr><td><h2>Head</h2><b> a </b>b<i>c.</i>d\
        <a href='javascript:run()'>go</a></td></tr></table><table><tr><th colspan=2>wide<tr><td>1<td>2</table>";
    let markdown = Sandbox::bare().text("html", "md", page);
    assert!(
        markdown.starts_with(
            "## Head\n\n**a** b<em>c.</em>dgo\n\n<table>\n<thead><tr><th colspan=\"2\">wide"
        ),
        "{markdown}"
    );
    assert_eq!(
        Sandbox::bare().text("html", "txt", "<p>a&amp;b<br>c</p><ol start=3><li>d</ol>"),
        "a&b\nc\n\n3. d\n"
    );
}

#[test]
fn plain_text_stays_text_in_markdown() {
    assert_eq!(
        Sandbox::bare().text("txt", "md", "# no *heading*\n- <b>"),
        "\\# no \\*heading\\*\\\n\\- \\<b\\>\n"
    );
}

#[test]
fn slides_and_word_files_are_read_without_pandoc() {
    let sandbox = Sandbox::new().with_gradients(&["p.png"]);
    sandbox.write(
        "a.md",
        "# First\n\n- a **bold** point[^1]\n\n[^1]: Aside.\n\n# Second\n\n![](p.png)\n",
    );
    sandbox.ok(&["a.md", "a.pptx"]);
    sandbox.ok(&["a.md", "a.docx"]);
    let sandbox = sandbox.with_env("PATH", "/nonexistent");
    for name in ["pptx", "docx"] {
        assert!(sandbox.losses(&[&format!("a.{name}"), &format!("{name}.md")]).is_empty());
        let picture = format!("{name}_files/picture-1.png");
        assert_has(
            &sandbox.read_text(&format!("{name}.md")),
            &["# First", "a **bold** point", "Aside.", &picture],
        );
        assert_eq!(sandbox.error_from_gradient(&picture), 0.0);
    }
}

#[test]
fn absurd_formulas_and_tables_end_in_a_loss() {
    let sandbox = Sandbox::bare();
    for formula in [
        "{".repeat(90_000) + &"}".repeat(90_000),
        "\\sqrt".repeat(1500) + " a",
        "\\frac{".repeat(700) + &"}{b}".repeat(700),
    ] {
        sandbox.write("a.md", format!("${formula}$"));
        assert_eq!(sandbox.losses(&["a.md", "o.typ", "-y"]), ["structure"]);
    }
    sandbox
        .write("a.html", "<table>".to_owned() + &"<tr><td colspan=1000 rowspan=900>a".repeat(1000));
    assert_eq!(sandbox.losses(&["a.html", "o.txt"]), ["structure"]);
    assert_has(&sandbox.text("html", "typst", "<ol type=a><li>b"), &["numbering: \"a.\""]);
}

#[test]
fn a_caption_keeps_its_figure_number() {
    let figure =
        "<figure><img src=p.png alt='Figure 2: Dusk'><figcaption>Dusk</figcaption></figure>";
    assert!(Sandbox::bare().text("html", "md", figure).ends_with("\n\n*Figure 2: Dusk*\n"));
}

/// The text of a conversion from a pipe to a pipe, and the notes that came with it.
fn with_notes(from: &str, to: &str, input: impl AsRef<[u8]>) -> (String, String) {
    let run = Sandbox::bare().pipe(&["-f", from, "-t", to], input.as_ref()).expect_status(0);
    (run.text().to_owned(), run.stderr.clone())
}

#[test]
fn front_matter_is_yaml_whose_fields_are_shown_or_named() {
    let markdown = "---\ntitle: 'Ada''s orchard' # draft\nauthor:\n- name: Brandt, Q.\n  affiliation: Kew\n\
        - Ann\nabstract: |\n  Pears\n  bruise.\ntags: [fruit]\ndraft:\n---\nWords.\n";

    let (text, notes) = with_notes("md", "txt", markdown);
    assert_eq!(text, "Ada's orchard\nBrandt, Q. (Kew); Ann\n\nPears bruise.\n\nWords.\n");
    assert_eq!(notes, "note: metadata: front matter is left out: tags\n");

    let (page, notes) = with_notes("md", "html", markdown);
    assert_has(&page, &["<div class=\"abstract\">\n<p>Pears bruise.</p>"]);
    assert_eq!(notes, "note: metadata: front matter is left out: tags\n");
}

#[test]
fn a_header_that_is_no_yaml_stays_text() {
    let (text, notes) = with_notes("md", "txt", "---\ntitle: Pears: a life\n---\nWords.\n");
    assert_has(&text, &["title: Pears: a life", "Words."]);
    assert_has(&notes, &["line 2 is not valid YAML"]);
}

#[test]
fn authors_follow_a_heading_that_serves_as_the_title() {
    let markdown = "---\ntitle: Orchard\nauthor: Ann\ndir: rtl\n---\n# Orchard\n";
    let (page, _) = with_notes("md", "html", markdown);

    assert_has(&page, &["<html dir=\"rtl\">", "</h1>\n<header", "<p class=\"author\">Ann</p>"]);
    assert_eq!(page.matches("<h1").count(), 1);
}

#[test]
fn raw_html_may_wrap_markdown() {
    let markdown = "<table><tr><th>\n\n*Berth*\n\n</th><th>Fee</th></tr><tr><td>\n\n- North\n\n</td><td>\n\n\
        9<sup>2</sup>[^n]</td></tr></table>\n\n<div hidden>\n\nSecret\n\n</div>\n\n\
        Set the <title> tag.\n\nLast.\n\n[^n]: A note.\n";

    let (text, notes) = with_notes("md", "txt", markdown);
    assert_eq!(
        text,
        "Berth\tFee\n- North\t9^2[1]\n\nSet the <title> tag.\n\nLast.\n\n[1] A note.\n"
    );
    assert_eq!(notes, "");
}

#[test]
fn markdown_that_nests_too_deep_is_refused() {
    for markdown in [">".repeat(5000) + " a", "> <div>\n> ".repeat(2) + &"<b>".repeat(600)] {
        let run = Sandbox::bare().pipe(&["-f", "md", "-t", "txt"], markdown.as_bytes());
        assert_has(&run.expect_status(1).stderr, &["512 levels"]);
    }
}

#[test]
fn notes_may_refer_to_notes() {
    let chain: String = (0..9).map(|n| format!("[^{n}]: Remark{n}[^{}]\n\n", n + 1)).collect();
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", format!("Start[^0]\n\n{chain}[^9]: Remark9[^0]\n"));
    sandbox.ok(&["a.md", "o.pdf"]);

    let text = sandbox.tool("pdftotext", &["o.pdf", "-"]);
    assert!((0..10).all(|n| text.contains(&format!("Remark{n}"))), "{text}");
}

#[test]
fn list_items_keep_their_labels() {
    let page =
        "<ol reversed><li>gold<li>silver</ol><ol type=I start=4><li>four<li value=9>nine</ol>";

    assert_eq!(with_notes("html", "txt", page).0, "2. gold\n1. silver\n\nIV. four\nIX. nine\n");
    assert_eq!(
        with_notes("html", "md", page).0,
        "- 2\\. gold\n- 1\\. silver\n\n<!-- -->\n\n- IV. four\n- IX. nine\n"
    );
}

#[test]
fn mathml_becomes_tex() {
    let page = "<p><math><mfrac><mn>1</mn><mn>2</mn></mfrac><mo>+</mo><msup><mn>10</mn><mn>3</mn></msup></math>";
    assert_eq!(with_notes("html", "md", page), ("$\\frac{1}{2}+{10}^{3}$\n".into(), String::new()));
}

#[test]
fn what_a_page_has_and_the_model_lacks_is_kept_as_text_and_named() {
    let page = "<p>A <svg><text>label</text></svg> <math><mlongdiv><mn>3</mn><mn>12</mn></mlongdiv></math> \
        List<String> <my-wrapper>kept</my-wrapper>";

    for target in ["md", "txt", "typst"] {
        let (text, notes) = with_notes("html", target, page);
        assert_has(&text, &["A label 3 12 List kept"]);
        assert_has(&notes, &["a drawing inside the page is kept only", "a formula is", "<string>"]);
        assert!(!notes.contains("my-wrapper"), "{notes}");
    }
}

#[test]
fn a_page_keeps_its_alerts_heading_numbers_and_page_breaks() {
    let sandbox = Sandbox::bare();
    let alert = "> [!WARNING]\n> Shallow.\n";
    assert_eq!(sandbox.text("html", "md", &sandbox.text("md", "html", alert)), alert);

    sandbox.write(
        "a.html",
        "<p>Cover<h2 style='page-break-before: always'><span class=header-section-number>2.1</span> Fees</h2>\
        <div style='break-after: page'></div>",
    );
    sandbox.ok(&["a.html", "o.pdf"]);

    let text = sandbox.tool("pdftotext", &["o.pdf", "-"]);
    let pages: Vec<&str> = text.split_terminator('\x0C').collect();
    assert!(pages.len() == 2 && pages[1].starts_with("2.1 Fees"), "{pages:?}");
}

/// A Word file with this body, on A5 paper, and with a footer that counts its pages.
fn word_file(body: &str) -> Vec<u8> {
    const OFFICE: &str = "http://schemas.openxmlformats.org/officeDocument/2006";
    const PACKAGE: &str = "http://schemas.openxmlformats.org/package/2006";
    const WORD: &str = "application/vnd.openxmlformats-officedocument.wordprocessingml";

    let names = format!(
        "xmlns:w='http://schemas.openxmlformats.org/wordprocessingml/2006/main' \
         xmlns:m='{OFFICE}/math' xmlns:r='{OFFICE}/relationships'"
    );
    let relation = |kind: &str, target: &str| {
        format!(
            "<Relationships xmlns='{PACKAGE}/relationships'>\
             <Relationship Id='a' Type='{OFFICE}/relationships/{kind}' Target='{target}'/></Relationships>"
        )
    };
    let types = format!(
        "<Types xmlns='{PACKAGE}/content-types'><Default Extension='xml' ContentType='application/xml'/>\
         <Override PartName='/word/document.xml' ContentType='{WORD}.document.main+xml'/></Types>"
    );
    let document = format!(
        "<w:document {names}><w:body>{body}<w:sectPr><w:footerReference w:type='default' r:id='a'/>\
         <w:pgSz w:w='8400' w:h='11900'/><w:pgMar w:top='900' w:right='900' w:bottom='900' w:left='900'/>\
         </w:sectPr></w:body></w:document>"
    );
    let footer = format!(
        "<w:ftr {names}><w:p><w:r><w:t xml:space='preserve'>Harbour sheet </w:t></w:r>\
         <w:fldSimple w:instr=' PAGE '><w:r><w:t>1</w:t></w:r></w:fldSimple></w:p></w:ftr>"
    );

    zip(&[
        ("[Content_Types].xml", types.as_bytes()),
        ("_rels/.rels", relation("officeDocument", "word/document.xml").as_bytes()),
        ("word/_rels/document.xml.rels", relation("footer", "footer1.xml").as_bytes()),
        ("word/document.xml", document.as_bytes()),
        ("word/footer1.xml", footer.as_bytes()),
    ])
}

#[test]
fn a_word_file_keeps_its_values_and_names_what_it_loses() {
    let body = "<w:p><m:oMath><m:f><m:num><m:r><m:t>1</m:t></m:r></m:num><m:den><m:r><m:t>2</m:t></m:r></m:den></m:f></m:oMath>\
        <w:r><w:rPr><w:rFonts w:ascii='Symbol' w:hAnsi='Symbol'/></w:rPr><w:t>m</w:t></w:r><w:r><w:t>g</w:t></w:r></w:p>\
        <w:p><w:novelty><w:r><w:t>lantern</w:t></w:r></w:novelty></w:p>";

    let (markdown, notes) = with_notes("docx", "md", word_file(body));
    assert_eq!(markdown, "$\\frac{1}{2}$μg\n\nlantern\n");
    assert_has(
        &notes,
        &["content: page headers and footers", "<w:novelty> is kept only as its text"],
    );
}

#[test]
fn typst_keeps_a_word_files_paper_page_breaks_and_footer() {
    let body = "<w:p><w:r><w:t>Ebb</w:t><w:br w:type='page'/></w:r></w:p><w:p><w:r><w:t>Flood</w:t></w:r></w:p>";
    let sandbox = Sandbox::bare();
    sandbox.write("a.docx", word_file(body));

    assert!(sandbox.losses(&["a.docx", "a.typ"]).is_empty());
    sandbox.ok(&["a.typ", "o.pdf"]);

    assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["420 x 595"]);
    let second_page = sandbox.tool("pdftotext", &["-f", "2", "o.pdf", "-"]);
    assert_has(&second_page, &["Flood", "Harbour sheet 2"]);
}

#[test]
fn raised_and_lowered_text_keeps_its_meaning_in_plain_text() {
    let page = "<p>H<sub>2</sub>O, 10<sup>-3</sup>, x<sup>n+1</sup>, x<sup>2</sup>y, a<sub>i</sub>, 1<sup>st</sup>";
    let text = "H₂O, 10^-3, x^(n+1), x^(2)y, a_i, 1st\n";
    assert_eq!(with_notes("html", "txt", page), (text.into(), String::new()));
}

#[test]
fn formulas_side_by_side_stay_formulas_in_markdown() {
    let page = "<p><math><mi>a</mi></math><math><mi>b</mi><mspace/></math>5";
    assert_eq!(Sandbox::bare().text("html", "md", page), "$a$ $b\\;$ 5\n");
}

#[test]
fn every_kind_of_link_to_a_heading_works_in_a_fragment() {
    for link in ["[a](#pears)", "[a]\n\n[a]: #pears", "<a href=\"#pears\">a</a>"] {
        let markdown = format!("# Pears\n\n{link}\n");
        let run =
            Sandbox::bare().pipe(&["-f", "md", "-t", "html", "--fragment"], markdown.as_bytes());
        assert_has(run.text(), &["id=\"pears\""]);
    }
}

#[test]
fn the_article_is_taken_from_pages_of_several_builds() {
    let prose =
        "<p>The harbour opens at dawn, and the pilots wait for the tide beyond the bar.</p>";
    let story =
        format!("{prose}<h2>Fees</h2>{prose}<div class=share-bar>Junk</div><p>Last words.</p>");
    let junk = "<p>Junk that runs on for long enough to be taken for a sentence of the text.</p>";
    let menu = "<a href=/a>Junk</a> <a href=/b>More junk</a>";

    let news = format!(
        "<header>{menu}</header><div class='page has-sidebar'><main><article><h1>Tides</h1>{story}\
         <aside>{menu}</aside></article></main><div class=sidebar>{junk}</div></div><footer>{junk}</footer>"
    );
    let blog = format!(
        "<div>{menu}</div><div><div><h1>Tides</h1></div><div>{story}</div><div id=comments>{}</div></div>",
        junk.repeat(9)
    );
    let manual = format!(
        "<nav>{menu}</nav><div role=main><h1>Tides</h1><section>{prose}</section>\
         <section id=comments>{}{story}</section></div><div>{junk}</div>",
        prose.repeat(9)
    );
    let old_site = format!("<table><tr><td>{menu}<td><h1>Tides</h1>{story}</table>");

    for page in [news, blog, manual, old_site] {
        let sandbox = Sandbox::bare();
        sandbox.write("a.html", &page);
        assert!(sandbox.losses(&["a.html", "o.md", "--article"]).is_empty(), "{page}");

        let markdown = sandbox.read_text("o.md");
        assert!(markdown.starts_with("# Tides\n\nThe harbour"), "{markdown}");
        assert!(markdown.ends_with("Last words.\n") && !markdown.contains("unk"), "{markdown}");
        assert_eq!(markdown.matches("harbour").count(), page.matches("harbour").count());
    }
}

#[test]
fn a_header_cell_may_reach_into_the_body_of_a_typeset_table() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<table><tr><th rowspan=2>Berth<th>Depth<tr><td>low<tr><td>North<td>12</table>",
    );
    sandbox.ok(&["a.html", "o.pdf"]);
    assert_has(&sandbox.tool("pdftotext", &["o.pdf", "-"]), &["Berth", "low", "North"]);
}

#[test]
fn a_formula_puts_no_markup_into_a_page() {
    let (page, _) = with_notes("md", "mathml", "$a < b$ and $\\operatorname{<b>x}$");
    assert_has(&page, &["<mo>&lt;</mo>", "&lt;b&gt;x"]);
    assert!(!page.contains("<b>"), "{page}");
}

#[test]
fn an_articles_lead_comes_before_its_box_of_facts() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<div class=infobox>Founded 1820</div><p>The harbour opens at dawn, and the pilots wait for the tide.",
    );
    sandbox.ok(&["a.html", "o.txt", "--article"]);
    assert!(sandbox.read_text("o.txt").ends_with("tide.\n\nFounded 1820\n"));
}

#[test]
fn tildes_between_numbers_strike_nothing() {
    let markdown = "3~5 days, 10~20 boats, ~one~ and t~~w~~o\n";
    let (html, _) = with_notes("md", "html", markdown);
    assert_has(&html, &["3~5 days, 10~20 boats, <del>one</del> and t<del>w</del>o"]);
    assert!(with_notes("md", "text", markdown).0.starts_with("3~5 days, 10~20 boats"));
}

#[test]
fn a_function_stays_the_base_of_its_script() {
    let (html, _) = with_notes("md", "mathml", "$n \\log_2 n \\mathstrut$ $\\,^a$\n");
    assert_has(&html, &["<msub><mi>log</mi><mn>2</mn></msub>", "<mspace height=", "<msup><mspace"]);
}
