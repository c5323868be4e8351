//! Conversions with the real pandoc.

use std::net::TcpListener;

use crate::support::{Sandbox, assert_has};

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
    assert_eq!(
        sandbox.losses(&["a.md", "o.docx", "--timeout", "30", "--handler", "pandoc"]),
        ["resource"]
    );

    listener.set_nonblocking(true).unwrap();
    assert!(listener.accept().is_err());
}

#[test]
fn safe_keeps_near_pictures_and_drops_the_rest() {
    let sandbox = Sandbox::new().with_gradients(&["d/near.png", "far.png"]);
    sandbox.write("secret.txt", "classified");
    sandbox.write(
        "d/a.md",
        "![](near.png) ![](../far.png) <script>run()</script> [go](javascript:run())\n",
    );
    sandbox.write(
        "d/b.rst",
        format!("Text\n\n.. include:: {}\n", sandbox.path("secret.txt").display()),
    );
    assert_has(
        &sandbox.losses(&["d/a.md", "o.docx", "--safe", "--handler", "pandoc"]).join(" "),
        &["resource", "structure"],
    );
    assert_eq!(sandbox.tool("bsdtar", &["-tf", "o.docx"]).matches("media/").count(), 1);

    sandbox.ok(&["d/a.md", "d/b.rst", "o.html", "--safe"]);
    let page = sandbox.read_text("o.html");
    assert_eq!(page.matches("data:image/png").count(), 1);
    assert!(!["run()", "javascript:", "classified"].iter().any(|bad| page.contains(bad)), "{page}");
}

#[test]
fn joined_documents_keep_pictures_of_the_same_name_apart() {
    let sandbox = Sandbox::new().with_gradients(&["x/p.png"]);
    sandbox.ok(&["x/p.png", "y/p.png", "--resize", "50%"]);

    for name in ["x/a", "y/a"] {
        sandbox.write(format!("{name}.md"), "![](p.png)");
        sandbox.ok(&[&format!("{name}.md"), &format!("{name}.docx")]);
    }

    sandbox.ok(&["x/a.docx", "y/a.docx", "o.md"]);
    let pictures = sandbox.files().into_iter().filter(|name| name.starts_with("o_files/"));
    let mut heights: Vec<u32> = pictures.map(|name| sandbox.picture(&name).height()).collect();
    heights.sort_unstable();
    assert_eq!(heights, [75, 150]);
}

#[test]
fn what_pandoc_drops_is_named_and_its_trees_are_used_only_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "Press <kbd>Tab</kbd>\n\n<table><tr><td>cell</td></tr></table>\n");
    assert_eq!(sandbox.losses(&["a.md", "o.docx", "--handler", "pandoc"]), ["structure"]);
    assert_has(&sandbox.tool("pandoc", &["o.docx", "-t", "html"]), &["Press Tab", "cell"]);

    sandbox.write("a.tex", "\\FloatBarrier\n\\noindent by \\companyname{} or \\owner");
    assert_has(&sandbox.ok(&["a.tex", "o.rst"]).stderr, &["dropped: \\companyname{} and 1 more"]);
    assert_has(&sandbox.text("md", "pandoc-json", "word"), &["pandoc-api-version"]);
    assert_has(&sandbox.fails(1, &["a.md", "o.json"]), &["it has no table"]);
    assert_has(
        &sandbox.text("bibtex", "md", "@book{k, title={Marmalade}, year=2001}"),
        &["Marmalade", "2001"],
    );
}

#[test]
fn paths_in_a_defaults_file_are_relative_to_the_user() {
    let sandbox = Sandbox::new();
    sandbox.write("frame.html", "[$body$]");
    sandbox.write("d.yaml", "template: frame.html\n");
    assert_eq!(
        sandbox.pipe(&["-f", "md", "-t", "html", "--defaults", "d.yaml"], b"word").text().trim(),
        "[<p>word</p>]"
    );
}

#[test]
fn markdown_keeps_its_ordinary_text_and_pandocs_own_blocks() {
    let sandbox = Sandbox::new();
    let lines = [r"Open C:\Users\me with --force", "@bob. said 5~10~15 :smile:", "Note: kept"];
    sandbox.write(
        "a.md",
        format!("{}\n\n{}\n\n---\n{}\n---\n\n```\n\tcc\n```\n", lines[0], lines[1], lines[2]),
    );
    assert_eq!(sandbox.ok(&["a.md", "o.docx", "--handler", "pandoc"]).stderr, "");

    let text = sandbox.tool("pandoc", &["o.docx", "-t", "plain", "--preserve-tabs"]);
    assert_has(&text, &[&lines[..], &["\tcc"]].concat());

    sandbox.write("b.md", "![Dusk](p.png)\n\n\\newpage\n\n+---+---+\n| a | b |\n+---+---+\n\n$5-$10, 10<sup>3</sup>\n");
    let latex = sandbox.ok(&["b.md", "-", "-t", "latex", "--fragment"]);
    assert_has(
        latex.text(),
        &[r"\caption{Dusk}", "\n\\newpage", "longtable", r"\$5-\$10, 10\textsuperscript{3}"],
    );
    assert_eq!(sandbox.text("rst", "md", "::\n\n\tif x:\n\t\ty\n"), "    if x:\n        y\n");
}

#[test]
fn a_defaults_file_gives_citations_and_cannot_hide_or_print_what_it_should_not() {
    let sandbox = Sandbox::new().with_gradients(&["p.png"]);
    sandbox.write("r.bib", "@book{doe, author={Doe, Jo}, title={Jam}, year=2020}");
    sandbox.write("a.md", "See [@doe]. ![](gone.png) ![](p.png)");
    sandbox.write("head.tex", "\\usepackage{fancyhdr}");
    sandbox.write(
        "d.yaml",
        "citeproc: true\nbibliography: r.bib\nverbosity: ERROR\ninclude-in-header:\n- head.tex\n",
    );
    let notes = sandbox.ok(&["a.md", "o.pdf", "--defaults", "d.yaml"]).stderr;
    assert_has(&notes, &["gone.png", "not used: include-in-header"]);

    let text = sandbox.tool("pdftotext", &["o.pdf", "-"]);
    assert!(text.contains("(Doe 2020)") && !text.contains("fancyhdr"), "{text}");

    sandbox.write("quiet.yaml", "verbosity: ERROR\n");
    assert_eq!(sandbox.losses(&["a.md", "a.docx", "--defaults", "quiet.yaml"]), ["resource"]);

    sandbox.write("up.lua", "function Str(word) return word.text:upper() end");
    sandbox.write("up.yaml", "filters: [up.lua]\n");
    sandbox.ok(&["a.docx", "c#.md", "--defaults", "up.yaml"]);
    assert_has(&sandbox.read_text("c#.md"), &["SEE", "\"c__files/media/"]);
}

#[test]
fn what_its_readers_skip_is_mended_or_named() {
    let sandbox = Sandbox::new();
    let russian = r"{\rtf1\ansi\ansicpg1251 \'cc\'e8\'f0, \'e4\'e0.\par}";
    assert_eq!(sandbox.text("rtf", "md", russian), "Мир, да.\n");
    assert_has(
        &sandbox.text("html", "rst", "<p>Before</p><main id=a><h1>Inside</h1></main>"),
        &["Before", "Inside\n======"],
    );

    sandbox.write("a.md", "Figure HERE");
    sandbox.ok(&["a.md", "a.docx", "--handler", "pandoc"]);
    sandbox.tool("sh", &["-c", "mkdir parts && bsdtar -xf a.docx -C parts"]);
    let field =
        "</w:t></w:r><w:fldSimple w:instr='SEQ'><w:r><w:t>7</w:t></w:r></w:fldSimple><w:r><w:t>";
    sandbox.write(
        "parts/word/document.xml",
        sandbox.read_text("parts/word/document.xml").replace("HERE", field),
    );
    sandbox.write("parts/word/header1.xml", "<w:hdr><w:t>Draft</w:t></w:hdr>");
    sandbox.tool("sh", &["-c", "cd parts && bsdtar --format zip -cf ../b.docx *"]);
    assert_eq!(sandbox.losses(&["b.docx", "b.md", "--handler", "pandoc"]), ["layout"]);
    assert_eq!(sandbox.read_text("b.md"), "Figure 7\n");
    assert_has(&sandbox.fails(1, &["a.docx", "o.html", "-f", "md"]), &["it is docx"]);
}

#[test]
fn joined_documents_keep_their_titles_and_confined_ones_their_fields() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "---\ntitle: First\nslug: one\n---\nA\n");
    sandbox.write("b.md", "---\ntitle: Second\n---\nB\n");
    sandbox.ok(&["a.md", "b.md", "o.md", "--allow-dir", "."]);
    assert_has(&sandbox.read_text("o.md"), &["title: First", "slug: one", "A\n\n# Second\n\nB"]);
}

#[test]
fn words_that_tracked_changes_delete_are_a_loss_unless_the_user_chose_so() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "Tea [and jam]{.deletion author=Jo} for two");
    sandbox.tool("pandoc", &["a.md", "-o", "a.docx"]);

    assert_eq!(sandbox.losses(&["a.docx", "o.md", "--handler", "pandoc"]), ["content"]);
    assert!(!sandbox.read_text("o.md").contains("jam"));

    let accepting = ["a.docx", "o.md", "-y", "--pandoc-arg=--track-changes=accept"];
    assert!(sandbox.losses(&accepting).is_empty());
}

#[test]
fn an_rtf_footnote_that_is_marked_as_optional_is_kept() {
    let rtf = r"{\rtf1 Tea{\*\footnote With jam.}\par}";

    assert_has(&Sandbox::new().text("rtf", "md", rtf), &["Tea[^1]", "[^1]: With jam."]);
}

#[test]
fn an_odt_file_needs_no_part_for_its_styles() {
    let sandbox = Sandbox::new();
    sandbox.write("a.md", "Marmalade");
    sandbox.tool("pandoc", &["a.md", "-o", "a.odt"]);
    sandbox.tool("bsdtar", &["--format=zip", "--exclude=styles.xml", "-cf", "b.odt", "@a.odt"]);

    sandbox.ok(&["b.odt", "o.md", "--handler", "pandoc"]);
    assert_has(&sandbox.read_text("o.md"), &["Marmalade"]);
}

#[test]
fn an_alert_gets_its_title() {
    let markdown = "> [!WARNING]\n> Thin ice\n\n> [!NOTE] is only mentioned\n";
    let org = Sandbox::new().text("md", "org", markdown);
    let org: Vec<&str> = org.split_whitespace().collect();
    assert_has(&org.join(" "), &["*Warning* Thin ice", "[!NOTE] is only mentioned"]);
}
