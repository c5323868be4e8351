//! The census and the comparison together, on small files of each format.

use std::fs;
use std::io::{Cursor, Write};

use proptest::prelude::*;
use proptest::sample::Index;
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;
use crate::base::context::Context;
use crate::base::environment::Environment;
use crate::base::format::{
    ASS, DOCBOOK, DOCX, EPUB, Format, HTML, IPYNB, LATEX, MAN, MARKDOWN, ODT, ORG, PPTX, RST, RTF,
    TEXT, TYPST, VTT,
};
use crate::base::source::Source;
use crate::base::testing::{mutations_of, seeded};

fn file(context: &Context, format: Format, content: impl AsRef<[u8]>) -> Vec<Source> {
    let path = context.scratch_folder().unwrap().join("file");
    fs::write(&path, content).unwrap();
    vec![Source { origin: path.clone(), path, format, is_original: true, link_folders: Vec::new() }]
}

fn package(parts: &[(&str, &str)]) -> Vec<u8> {
    let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Each is a relationship's type and its target.
fn relationships(list: &[(&str, &str)]) -> String {
    let elements = list.iter().map(|(kind, to)| format!("<R Type='ns/{kind}' Target='{to}'/>"));
    format!("<Relationships>{}</Relationships>", elements.collect::<String>())
}

/// The words that a source owes in one part, folded and with single spaces between them.
fn owed(format: Format, content: impl AsRef<[u8]>, wanted: Part) -> String {
    let environment = Environment::default();
    let context = environment.context();
    let mut reading = Reading::of_sources(file(&context, format, content), Selection::default());

    let mut words = Vec::new();
    let mut tokenizer = tokens::Tokenizer::default();
    let visit = |part: Part, line: &str| {
        if part == wanted {
            tokenizer.split(line, |word| words.push(word.letters.to_owned()));
        }
    };
    reading.for_each_line(&context, visit).unwrap();
    words.join(" ")
}

fn compare_with(
    source: (Format, &str),
    result: (Format, &str),
    allowance: &Allowance,
) -> Comparison {
    let environment = Environment::default();
    let context = environment.context();
    let source = Reading::of_sources(file(&context, source.0, source.1), Selection::default());
    let mut result = Reading::of_results(file(&context, result.0, result.1), Selection::default());

    let mut census = WordCensus::of(&context, source).unwrap();
    census.credit(&context, &mut result).unwrap();
    census.compare(&context, &mut result, allowance).unwrap()
}

fn compare(source: &str, result: &str) -> Comparison {
    compare_with((TEXT, source), (TEXT, result), &Allowance::default())
}

fn quoted(comparison: &Comparison) -> Vec<&str> {
    comparison.passages.iter().map(|passage| passage.text.as_str()).collect()
}

#[test]
fn a_dropped_word_is_quoted_with_the_words_before_it() {
    let comparison = compare("So bring a Lantern and 417 coins.", "So bring a and 417 coins.");

    assert_eq!((comparison.counted, comparison.missing), (7, 1));
    assert_eq!(
        comparison.passages,
        [Passage { text: "Lantern".into(), lead: "So bring a".into() }]
    );
}

#[test]
fn the_quotation_is_of_the_occurrence_that_is_missing() {
    let source = "The cat sat on the mat.\nA dog lay under the old table.\nThe end.";
    let comparison = compare(source, "The cat sat on the mat.\nThe end.");

    assert_eq!(comparison.missing, 7);
    assert_eq!(quoted(&comparison), ["A dog lay under the old table"]);
}

#[test]
fn one_of_several_equal_sentences_is_missed() {
    let comparison = compare(&"Row your boat.\n".repeat(3), &"Row your boat.\n".repeat(2));

    assert_eq!(comparison.missing, 3);
    assert_eq!(quoted(&comparison), ["Row your boat"]);
}

#[test]
fn words_may_be_split_joined_and_marked() {
    for (source, result) in [
        ("an extraordinary tide", "an extra-\nordi-\nnary tide"),
        ("an extraordinary tide", "an extra-\nPage 7\nChapter Two\nordinary tide"),
        ("a HEADING here", "a H E A D I N G here"),
        ("the left right cells", "the leftright cells"),
        ("1,250 coins in 1999", "1250 coins in 19992"),
        ("a noted word", "a notediii word"),
    ] {
        assert_eq!(compare(source, result).missing, 0, "{result}");
    }
}

#[test]
fn commands_may_stand_inside_a_word() {
    let result = (TYPST, "un#strong[#emph[believ]]able");
    assert_eq!(compare_with((TEXT, "unbelievable"), result, &Allowance::default()).missing, 0);
}

#[test]
fn page_numbers_do_not_make_up_for_a_number() {
    assert_eq!(compare("one 417 two three", "one 4 two 17 three").missing, 1);
}

#[test]
fn words_that_both_sides_have_do_not_make_up_for_their_compound() {
    assert_eq!(compare("come in to look into it", "come in to look it").missing, 1);
}

#[test]
fn an_allowance_excuses_its_own_words_and_no_others() {
    let source = (MARKDOWN, "---\ntitle: Gazette\n---\nrunning head body\n\n<div>raw</div>\n");
    let allowance = Allowance {
        undrawn: Default::default(),
        unwanted: vec![Part::TitleBlock],
        reported: vec![Part::RawHtml],
        dropped_text: &["Running Head".into()],
        lacks_glyphs: false,
    };
    let comparison = compare_with(source, (TEXT, ""), &allowance);

    assert_eq!((comparison.dropped, comparison.explained, comparison.missing), (2, 1, 1));
    assert_eq!(quoted(&comparison), ["body"]);
}

#[test]
fn a_word_that_is_excused_in_two_ways_is_excused_once() {
    let source = (MARKDOWN, "---\ntitle: Tides\n---\nHigh tides\n");
    let dropped_text = &["Tides".into()];
    let allowance =
        Allowance { unwanted: vec![Part::TitleBlock], dropped_text, ..Allowance::default() };

    assert_eq!(compare_with(source, (TEXT, "High"), &allowance).missing, 1);
}

#[test]
fn lost_glyphs_explain_no_word_in_ascii() {
    let allowance = Allowance { lacks_glyphs: true, ..Allowance::default() };
    let comparison = compare_with((TEXT, "東 east"), (TEXT, ""), &allowance);

    assert_eq!((comparison.explained, comparison.missing), (1, 1));
}

#[test]
fn a_formula_owes_its_numbers_in_any_notation() {
    let source = (MARKDOWN, r"So $\frac12 + \alpha^{34}$.");
    let none = Allowance::default();

    assert_eq!(compare_with(source, (TEXT, "So ½ + α³⁴."), &none).missing, 0);
    assert_eq!(compare_with(source, (TEXT, "So ."), &none).missing, 2);
}

#[test]
fn a_result_is_read_through_its_escapes() {
    for result in [
        (HTML, "<p>caf&eacute; <b>b</b>old <img alt=sea>"),
        (MARKDOWN, "caf&#233; **b**old ![sea](a.png)"),
        (RTF, r"{\rtf1 caf\u233? {\b b}old sea}"),
        (TYPST, r"caf\u{e9} #strong[b]old sea"),
        (MAN, r"caf\['e] \f[B]b\f[R]old \fIsea\fR"),
        (IPYNB, r#"{"cells": ["caf\u00e9\nbold\nsea"]}"#),
    ] {
        let comparison = compare_with((TEXT, "café bold sea"), result, &Allowance::default());
        assert_eq!(comparison.missing, 0, "{result:?}");
    }
}

#[test]
fn a_text_too_long_to_remember_is_read_again() {
    let filler = format!("{}\n", "a".repeat(1000)).repeat(9000);
    let comparison = compare(&format!("{filler}lantern"), &filler);

    assert_eq!(quoted(&comparison), ["lantern"]);
}

#[test]
fn a_page_owes_what_it_shows() {
    let page = "<title>tab</title><style>p { color: red }</style><script>if (a<b) c</script>
        <p>o<b>n</b>e<p hidden>secret<p>two<!-- remark --><div style='display: none'><p>no</div>
        <table><td>three<td>four</table><svg><text>label</text></svg>";

    assert_eq!(owed(HTML, page, Part::Body), "one two three four");
    assert_eq!(owed(HTML, page, Part::Drawing), "label");
}

#[test]
fn markdown_owes_its_text_and_not_its_addresses() {
    let text = "---\ntitle: A *title*\nlayout: post\nauthor:\n- name: Nested\n- Ann\n---\n\
        # One {#id}\n\n7. [two](http://a.b) ![alt](c.png) <span hidden>no</span> three[^n]\n\n\
        ```rust\nfour\n```\n\n[^n]: five\n\n[^unused]: no\n";

    assert_eq!(owed(MARKDOWN, text, Part::Body), "one two three four five");
    assert_eq!(owed(MARKDOWN, text, Part::TitleBlock), "a title ann");
    assert_eq!(owed(MARKDOWN, text, Part::PandocSyntax), "id");
}

fn word_file() -> Vec<u8> {
    let body = "<w:document><w:p><w:r><w:t>o</w:t></w:r><w:r><w:t>ne</w:t><w:tab/></w:r>
        <w:r><w:rPr><w:vanish/></w:rPr><w:t>hidden</w:t></w:r>
        <w:del><w:r><w:delText>deleted</w:delText></w:r></w:del>
        <w:r><w:fldChar w:fldCharType='begin'/><w:instrText>PAGE</w:instrText>
          <w:fldChar w:fldCharType='separate'/><w:t>9</w:t><w:fldChar w:fldCharType='end'/></w:r>
        <w:r><w:t>t&#119;o</w:t></w:r>
        <mc:Choice><w:txbxContent><w:p><w:r><w:t>box</w:t></w:r></w:p></w:txbxContent></mc:Choice>
        <mc:Fallback><w:txbxContent><w:p><w:r><w:t>box</w:t></w:r></w:p></w:txbxContent></mc:Fallback>
        </w:p></w:document>";
    let related = relationships(&[("footnotes", "notes.xml"), ("comments", "/word/said.xml")]);

    package(&[
        ("_rels/.rels", &relationships(&[("officeDocument", "word/main.xml")])),
        ("word/main.xml", body),
        ("word/_rels/main.xml.rels", &related),
        ("word/notes.xml", "<w:p><w:t>three</w:t></w:p>"),
        ("word/said.xml", "<w:p><w:t>remark</w:t></w:p>"),
        ("word/header1.xml", "<w:p><w:t>orphan</w:t></w:p>"),
    ])
}

#[test]
fn a_word_file_owes_the_shown_text_of_its_related_parts() {
    assert_eq!(owed(DOCX, word_file(), Part::Body), "one two three");
    assert_eq!(owed(DOCX, word_file(), Part::TextBox), "box");
    assert_eq!(owed(DOCX, word_file(), Part::Comment), "remark");
    assert_eq!(owed(DOCX, word_file(), Part::Margin), "");
}

#[test]
fn slides_owe_their_notes_but_not_their_numbers() {
    let shape = "<p:sp><p:cNvPr/>PLACE<p:txBody><a:p><a:t>TEXT</a:t></a:p></p:txBody></p:sp>";
    let number = shape.replace("PLACE", "<p:ph type='sldNum'/>").replace("TEXT", "1");
    let slides = package(&[
        ("_rels/.rels", &relationships(&[("officeDocument", "show.xml")])),
        ("show.xml", "<p:presentation/>"),
        ("_rels/show.xml.rels", &relationships(&[("slide", "slide.xml")])),
        ("slide.xml", &format!("<p:sld>{number}{}</p:sld>", shape.replace("TEXT", "shown"))),
        ("_rels/slide.xml.rels", &relationships(&[("notesSlide", "notes.xml")])),
        ("notes.xml", &shape.replace("TEXT", "spoken")),
    ]);

    assert_eq!(owed(PPTX, &slides, Part::Body), "shown");
    assert_eq!(owed(PPTX, &slides, Part::SpeakerNote), "spoken");
}

#[test]
fn an_opendocument_text_owes_no_deleted_or_generated_text() {
    let content = "<office:text><text:tracked-changes><text:p>gone</text:p></text:tracked-changes>
        <text:p>one<text:s/>two<text:note><text:note-citation>1</text:note-citation>
        <text:p>three</text:p></text:note><office:annotation><dc:creator>Ann</dc:creator>
        <text:p>remark</text:p></office:annotation></text:p></office:text>";
    let document = package(&[("content.xml", content)]);

    assert_eq!(owed(ODT, &document, Part::Body), "one two three");
    assert_eq!(owed(ODT, &document, Part::Comment), "remark");
}

#[test]
fn a_book_owes_the_pages_of_its_spine() {
    let manifest = "<package><item id='a' href='a%20b.xhtml' media-type='application/xhtml+xml'/>
        <item id='b' href='cover.xhtml' media-type='application/xhtml+xml'/>
        <itemref idref='b' linear='no'/><itemref idref='a'/></package>";
    let book = package(&[
        ("META-INF/container.xml", "<rootfile full-path='book/list.opf'/>"),
        ("book/list.opf", manifest),
        ("book/a b.xhtml", "<html><head><title/></head><p>chapter</p></html>"),
        ("book/cover.xhtml", "<p>cover</p>"),
    ]);

    assert_eq!(owed(EPUB, book, Part::Body), "chapter");
}

const RICH_TEXT: &str = r"{\rtf1\ansi{\fonttbl{\f1\fcharset204 Arial;}}{\header top}{\*\unknown no}
one {\f1\'e4\'e2\'e0} {\v hidden}{\uc2\u116??hree}{\pict 00ff}{\*\footnote four}\par}";

#[test]
fn rich_text_is_decoded_by_its_fonts() {
    assert_eq!(owed(RTF, RICH_TEXT, Part::Body), "one два three four");
    assert_eq!(owed(RTF, RICH_TEXT, Part::Margin), "top");
}

#[test]
fn subtitles_owe_their_speech() {
    let cues =
        "WEBVTT\n\nNOTE no\n\nid\n00:01.000 --> 00:02.000 line:0\n<v Bob>one</v> &amp; two\n";
    let events = "[Events]\nDialogue: 0,0:00:01.00,0:00:02.00,Default,,0,0,0,,{\\b1}one,\\Ntwo\n";

    assert_eq!(owed(VTT, cues, Part::Body), "one two");
    assert_eq!(owed(ASS, events, Part::Body), "one two");
}

#[test]
fn markup_languages_owe_their_plain_prose() {
    for (format, text) in [
        (RST, "One\n===\n\n.. a comment\n   goes on\n\n- two `link <a b>`_ three.\n"),
        (ORG, "* One\n#+BEGIN_COMMENT\n\nnot shown\n#+END_COMMENT\n\ntwo [[a b][c]] three\n"),
        (TYPST, "#let a = {\n\nno\n}\n\n= One\ntwo #f(a b c) three // not shown\n"),
        (
            LATEX,
            "\\title{no}\\begin{document}\\section{One}\\label{no} two $x$ M\\\"uller % no\n\\emph{three}",
        ),
        (
            DOCBOOK,
            "<book><info>no</info><title>One</title><para>two<indexterm>no</indexterm></para>three</book>",
        ),
    ] {
        assert_eq!(owed(format, text, Part::Body), "one two three", "{format}");
    }
}

fn sentences() -> impl Strategy<Value = Vec<String>> {
    prop::collection::vec("[a-e]{1,9}|[0-9]{1,4}|[а-г]{2,5}", 1..40)
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_one_dropped_word_is_noticed(words in sentences(), place: Index) {
        let mut kept = words.clone();
        let dropped = kept.remove(place.index(words.len()));
        let comparison = compare(&words.join(" "), &kept.join(" "));

        prop_assert_eq!(comparison.missing, 1);
        prop_assert_eq!(quoted(&comparison), [dropped]);
    }

    #[test]
    fn order_case_and_a_hyphen_change_nothing(words in sentences(), place: Index, cut: Index) {
        let mut changed: Vec<String> = words.iter().rev().map(|word| word.to_uppercase()).collect();
        let word = &mut changed[place.index(words.len())];
        word.insert_str(word.floor_char_boundary(cut.index(word.len())), "-\n");

        prop_assert_eq!(compare(&words.join(" "), &changed.join(", ")).missing, 0);
    }

    #[test]
    fn a_damaged_file_has_all_its_own_words_or_is_refused(
        bytes in mutations_of(&[RICH_TEXT.as_bytes(), b"# a\n\n<b>$c$</b> \\d{e} [f](g) &#1;\n"]),
        format in prop::sample::select(&[RTF, MARKDOWN, HTML, DOCBOOK, TEXT, VTT][..]),
    ) {
        let environment = Environment::default();
        let context = environment.context();
        let files = file(&context, format, bytes);
        let mut result = Reading::of_results(files.clone(), Selection::default());

        match WordCensus::of(&context, Reading::of_sources(files, Selection::default())) {
            Ok(mut census) => {
                census.credit(&context, &mut result).unwrap();
                let comparison = census.compare(&context, &mut result, &Allowance::default());
                prop_assert_eq!(comparison.unwrap().missing, 0);
            }
            Err(_) => prop_assert!(result.read_back(&context).is_err()),
        }
    }
}
