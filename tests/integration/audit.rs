//! The audit of words: results that lack some are noticed, and whole ones raise no alarm.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::PermissionsExt;

use serde_json::Value;

use crate::support::{Sandbox, assert_has};

const NOTES: &str = "# Tides\n\nThe harbour opens at dawn.\n\nBring a lantern and 417 coins.\n";

const RICH: &str = "---\ntitle: The Gazette\nauthor: Zoë Müller\n---\n\n# Tides\n\n\
    It is un*believ*able: H<sub>2</sub>O, Straße, Ελληνικά, `code(x)` and [a link](http://a.b).[^n]\n\n\
    [^n]: A note of 417 words.\n\n1. first\n2. second\n\n\
    | Fruit | Price |\n|---|--:|\n| kiwi | 12.75 |\n\n```python\nreturn 9931 & mask\n```\n\n\
    So $x^2 + \\frac{13}{77}$.\n";

fn with_notes() -> Sandbox {
    let sandbox = Sandbox::without_optional_programs();
    sandbox.write("a.md", NOTES);
    sandbox
}

/// Puts a shell script in a program's place.
fn with_stand_in(sandbox: Sandbox, variable: &str, script: &str) -> Sandbox {
    let path = sandbox.path("stand-in");
    sandbox.write(&path, format!("#!/usr/bin/env bash\n{script}\n"));
    fs::set_permissions(&path, fs::Permissions::from_mode(0o755)).unwrap();
    sandbox.with_env(variable, path.to_str().unwrap())
}

/// A pandoc that answers questions truly, and runs `conversion` in place of its work.
fn with_pandoc_that(conversion: &str) -> Sandbox {
    let questions = r#"case $1 in --version|--list-*) exec pandoc "$@";; esac"#;
    with_stand_in(with_notes(), "CONVERT_PANDOC", &format!("{questions}\n{conversion}"))
}

fn filter_that_drops(word: &str) -> String {
    format!("function Str(text) if text.text == '{word}' then return {{}} end end")
}

fn with_pandoc_that_drops(word: &str) -> Sandbox {
    let sandbox = with_pandoc_that(r#"exec pandoc "$@" --lua-filter "${0%/*}/drop.lua""#);
    sandbox.write("drop.lua", filter_that_drops(word));
    sandbox
}

/// The details of the losses of the kind `content`, a line each.
fn lost_content(report: &Value) -> String {
    let losses = report["losses"].as_array().unwrap().iter();
    let content = losses.filter(|loss| loss["kind"] == "content");
    content.map(|loss| format!("{}\n", loss["detail"].as_str().unwrap())).collect()
}

#[track_caller]
fn check_of_words(report: &Value) -> &Value {
    let mut checks = report["checks"].as_array().unwrap().iter();
    checks.find(|check| check["what"] == "words").unwrap()
}

#[track_caller]
fn assert_whole(sandbox: &Sandbox, arguments: &[&str]) {
    let report = sandbox.report(arguments);
    assert_eq!(check_of_words(&report)["ok"], true, "{arguments:?}: {report}");
}

#[test]
fn a_word_or_a_number_that_a_writer_drops_is_quoted() {
    for word in ["lantern", "417"] {
        let sandbox = with_pandoc_that_drops(word);
        for output in ["o.odt", "o.docx", "o.epub", "o.rtf", "o.rst", "o.tex", "o.pptx"] {
            let report = sandbox.report(&["a.md", output, "--handler", "pandoc"]);
            let expected = format!("lacks 1 of the source's 12 words: \"{word}\"");
            assert!(lost_content(&report).contains(&expected), "{report}");
        }
    }
}

#[test]
fn a_word_that_a_reader_drops_stops_a_strict_run() {
    let sandbox = with_pandoc_that_drops("lantern");
    for input in ["a.docx", "a.odt", "a.epub", "a.rtf", "a.rst", "a.tex", "a.org"] {
        sandbox.tool("pandoc", &["a.md", "--standalone", "--output", input]);

        let message = sandbox.fails(4, &[input, "o.md", "--handler", "pandoc", "--strict"]);
        assert_has(&message, &["\"lantern\" (after \"Bring a\")"]);
        assert!(!sandbox.path("o.md").exists());
    }
}

#[test]
fn each_input_of_a_join_is_counted() {
    let sandbox = with_pandoc_that_drops("walrus");
    sandbox.write("b.md", "A walrus sleeps.");

    let report = sandbox.report(&["a.md", "b.md", "o.odt"]);
    assert_has(&lost_content(&report), &["1 of the source's 15 words", "walrus"]);
}

#[test]
fn an_unrelated_loss_does_not_explain_a_word() {
    let sandbox = with_pandoc_that_drops("lantern");
    sandbox.write("a.md", format!("{NOTES}\n![](chart.png)\n"));

    assert_eq!(sandbox.losses(&["a.md", "o.odt"]), ["resource", "content"]);
}

#[test]
fn under_the_users_own_filter_a_difference_is_a_note() {
    let sandbox = with_notes();
    sandbox.write("mine.lua", filter_that_drops("lantern"));

    let run = sandbox.ok(&["a.md", "o.odt", "--filter", "mine.lua", "--strict"]);
    assert_has(&run.stderr, &["with your pandoc options", "lantern"]);
}

#[test]
fn a_result_that_cannot_be_read_is_published_only_without_verify() {
    let spoil = r#"for one; do case $one in --output=*) echo rubbish > "${one#*=}";; esac; done"#;
    let sandbox = with_pandoc_that(spoil);

    assert_has(&sandbox.fails(1, &["a.md", "o.odt", "--verify"]), &["cannot be read back"]);
    assert!(!sandbox.path("o.odt").exists());

    assert_has(&sandbox.ok(&["a.md", "o.odt"]).stderr, &["the result was not checked"]);
    assert_eq!(sandbox.read_text("o.odt"), "rubbish\n");
}

#[test]
fn whole_results_raise_no_alarm() {
    let sandbox = with_notes();
    sandbox.write("rich.md", RICH);

    for extension in ["txt", "typ", "docx", "odt", "epub", "rtf", "tex", "rst", "org", "ipynb"] {
        assert_whole(&sandbox, &["rich.md", &format!("o.{extension}")]);
    }
    for extension in ["docx", "epub", "tex", "rst", "org", "ipynb"] {
        assert_whole(&sandbox, &[&format!("o.{extension}"), &format!("{extension}.html")]);
    }
}

#[test]
fn what_the_user_left_out_is_not_missed() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "---\ntitle: Gazette\n---\n\nKept.\n\n<div>Raw words</div>\n");

    assert_whole(&sandbox, &["a.md", "o.html", "--fragment", "--safe", "--verify"]);
    assert!(!sandbox.read_text("o.html").contains("Raw words"));
}

#[test]
fn the_direct_path_to_html_is_checked_only_on_request() {
    let sandbox = with_notes();

    let checks = &sandbox.report(&["a.md", "o.html"])["checks"];
    assert!(checks.as_array().is_none_or(Vec::is_empty), "{checks}");

    let report = sandbox.report(&["a.md", "p.html", "--verify"]);
    assert_eq!(check_of_words(&report)["detail"], "the result has the source's 12 words");
}

#[test]
fn verify_says_when_a_source_cannot_be_counted() {
    let sandbox = with_notes();
    sandbox.write("a.opml", "<opml><body><outline text='Tides'/></body></opml>");

    assert!(sandbox.ok(&["a.opml", "o.md"]).stderr.is_empty());
    let run = sandbox.ok(&["a.opml", "p.md", "--verify"]);
    assert_has(&run.stderr, &["not checked", "opml cannot be counted"]);
}

#[test]
fn subtitles_are_counted_without_their_times() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.srt", "1\n00:00:01,000 --> 00:00:02,000\n<i>Two</i> words\n");

    for output in ["o.vtt", "o.ass", "o.txt"] {
        let report = sandbox.report(&["a.srt", output]);
        assert_eq!(check_of_words(&report)["detail"], "the result has the source's 2 words");
    }
}

#[cfg(feature = "pdf")]
mod pages {
    use super::*;

    #[test]
    fn typeset_pages_are_read_back_whatever_follows() {
        let sandbox = with_notes();
        sandbox.write("rich.md", format!("{RICH}\n{}", "Incomprehensibilities ".repeat(200)));

        assert_whole(&sandbox, &["rich.md", "o.pdf"]);
        assert_whole(&sandbox, &["rich.md", "o.png", "--dpi", "10", "--pages", "1"]);
    }

    #[test]
    fn pages_without_furniture_are_recovered_whole() {
        let sandbox = Sandbox::bare();
        let text =
            format!("#set par(justify: true)\n\n{}", "Incomprehensibilities abound. ".repeat(99));
        sandbox.write("a.typ", text);

        assert_whole(&sandbox, &["a.typ", "o.pdf"]);
        assert_whole(&sandbox, &["o.pdf", "o.md"]);
    }

    #[test]
    fn a_route_that_ends_in_pictures_is_audited_up_to_its_pages() {
        let sandbox = with_pandoc_that_drops("lantern");
        sandbox.tool("pandoc", &["a.md", "--output", "a.rst"]);

        let report = sandbox.report(&["a.rst", "o.png", "--dpi", "10"]);
        assert_has(&lost_content(&report), &["lantern"]);
    }

    #[test]
    fn text_that_runs_off_the_page_is_missing() {
        let sandbox = Sandbox::bare();
        sandbox.write("a.typ", "#set page(width: 5cm)\n#set text(size: 90pt)\n\nSee the lantern\n");

        assert_has(&lost_content(&sandbox.report(&["a.typ", "o.pdf"])), &["lantern"]);
    }

    #[test]
    fn only_the_chosen_pages_of_a_join_are_counted() {
        let sandbox = Sandbox::bare();
        sandbox.write("a.typ", "one\n#pagebreak()\ntwo words");
        sandbox.write("b.typ", "three more words");
        sandbox.ok(&["a.typ", "a.pdf"]);
        sandbox.ok(&["b.typ", "b.pdf"]);

        let report = sandbox.report(&["a.pdf", "b.pdf", "o.pdf", "--pages", "2-3"]);
        assert_has(check_of_words(&report)["detail"].as_str().unwrap(), &["copy", "2 pages"]);

        let report = sandbox.report(&["a.pdf", "b.pdf", "p.pdf", "--pages", "2-3", "--verify"]);
        assert_eq!(check_of_words(&report)["detail"], "the result has the source's 5 words");

        let report = sandbox.report(&["a.pdf", "o.txt", "--pages", "2"]);
        assert_eq!(check_of_words(&report)["detail"], "the result has the source's 2 words");
    }

    #[test]
    fn pages_that_libreoffice_prints_are_counted() {
        let sandbox = with_notes();
        sandbox.write("short.md", NOTES.replace("417", ""));
        sandbox.ok(&["short.md", "short.pdf"]);
        sandbox.tool("pandoc", &["a.md", "--output", "a.odt"]);

        let script = r#"[ "$1" = --version ] && exec echo LibreOffice 7.4
            input=${@: -1}; cp "${0%/*}/short.pdf" "${input%.*}.pdf""#;
        let sandbox = with_stand_in(sandbox, "CONVERT_LIBREOFFICE", script);

        let report = sandbox.report(&["a.odt", "o.pdf", "--handler", "libreoffice"]);
        assert_has(&lost_content(&report), &["\"417\""]);
    }

    #[cfg(feature = "data")]
    #[test]
    fn a_table_is_counted_from_the_page_that_it_becomes() {
        let sandbox = Sandbox::bare();
        sandbox.write("a.csv", "item,count\ntea,3\n");

        let report = sandbox.report(&["a.csv", "o.pdf"]);
        assert_has(check_of_words(&report)["detail"].as_str().unwrap(), &["has the 4 words"]);
    }
}
