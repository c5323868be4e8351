//! Markdown, HTML, plain text and Office files, natively.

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
    for (name, losses) in [("pptx", ["layout"].as_slice()), ("docx", &[])] {
        assert_eq!(sandbox.losses(&[&format!("a.{name}"), &format!("{name}.md")]), losses);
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
