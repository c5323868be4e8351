//! Every letter of a PDF file reaches the text: fonts, marked content, annotations, headers, tags.

use crate::support::{Sandbox, assert_has};

const PLAIN: &str = "<</Type/Font/Subtype/Type1/BaseFont/Times-Roman/Encoding/WinAnsiEncoding>>";
const SENTENCE: &str =
    "Apples are picked in autumn and kept in a cool cellar until the spring comes.";

/// A file that is written out by hand. Its font `/P` is plain, and `/F` is the one under test.
#[derive(Default)]
struct Pdf {
    pages: Vec<String>,
    font: String,
    /// Further entries of the catalog, of each page, and of each page's resources.
    catalog: String,
    page: String,
    resources: String,
    /// Numbered from 3. The pages follow them, each before its content.
    objects: Vec<String>,
}

impl Pdf {
    fn of(content: impl Into<String>) -> Self {
        Self { pages: vec![content.into()], ..Self::default() }
    }

    fn write(&self) -> Sandbox {
        let first_page = 3 + self.objects.len();
        let numbers = (first_page..).step_by(2).take(self.pages.len());
        let kids: String = numbers.clone().map(|number| format!("{number} 0 R ")).collect();
        let font = if self.font.is_empty() { PLAIN } else { &self.font };

        let mut objects = vec![
            format!("<</Type/Catalog/Pages 2 0 R{}>>", self.catalog),
            format!("<</Type/Pages/Count {}/Kids[{kids}]>>", self.pages.len()),
        ];
        objects.extend(self.objects.iter().cloned());
        for (number, content) in numbers.zip(&self.pages) {
            objects.push(format!(
                "<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents {} 0 R{}\
                 /Resources<</Font<</P {PLAIN}/F {font}>>{}>>>>",
                number + 1,
                self.page,
                self.resources
            ));
            objects.push(stream("", content));
        }

        let mut file = String::from("%PDF-1.7\n");
        for (object, number) in objects.iter().zip(1..) {
            file += &format!("{number} 0 obj\n{object}\nendobj\n");
        }
        let sandbox = Sandbox::bare();
        sandbox.write("a.pdf", file + "trailer<</Root 1 0 R>>\n%%EOF");
        sandbox
    }

    /// Of a file that loses nothing.
    fn markdown(&self) -> String {
        let sandbox = self.write();
        assert_eq!(sandbox.losses(&["a.pdf", "o.md"]), [""; 0]);
        sandbox.read_text("o.md").trim().into()
    }

    /// What the audit says that it has compared.
    fn audited(&self) -> String {
        self.write().report(&["a.pdf", "o.md"])["checks"][0]["detail"].to_string()
    }
}

fn stream(entries: &str, content: &str) -> String {
    format!("<<{entries}/Length {}>>stream\n{content}\nendstream", content.len())
}

fn line(x: u32, y: u32, words: &str) -> String {
    format!("BT /P 10 Tf {x} {y} Td ({words}) Tj ET\n")
}

fn in_utf16(text: &str) -> String {
    text.encode_utf16().map(|unit| format!("{unit:04X}")).collect()
}

fn japanese(encoding: &str) -> String {
    format!(
        "<</Type/Font/Subtype/Type0/BaseFont/Mincho/Encoding/{encoding}/DescendantFonts[<</Type/Font\
         /Subtype/CIDFontType0/CIDSystemInfo<</Registry(Adobe)/Ordering(Japan1)/Supplement 2>>>>]>>"
    )
}

/// Pages with this at their top and at their foot, around a body.
fn between_margins(margins: impl IntoIterator<Item = (String, String)>) -> Pdf {
    let body = line(60, 700, SENTENCE) + &line(60, 688, SENTENCE);
    let pages = margins.into_iter().map(|(top, foot)| top + &body + &foot);
    Pdf { pages: pages.collect(), ..Pdf::default() }
}

/// One page, whose marked content is numbered in the order of `contents`.
fn tagged(elements: &str, contents: &[String]) -> Pdf {
    let marked = contents.iter().enumerate();
    let marked = marked.map(|(mcid, content)| format!("/P<</MCID {mcid}>>BDC {content} EMC\n"));
    Pdf {
        catalog: format!(
            "/StructTreeRoot<</RoleMap<</Caput/H2>>/K<</S/Document/Pg 3 0 R/K[{elements}]>>>>"
        ),
        ..Pdf::of(marked.collect::<String>())
    }
}

#[test]
fn actual_text_stands_for_its_glyphs() {
    let content = "BT /P 10 Tf 60 700 Td (Loss ) Tj /Span<</ActualText<FEFF2212>>>BDC (x) Tj EMC (4 in ) Tj \
                   /Span/Named BDC (Qq) Tj EMC /Span<</ActualText( mAy)>>BDC ( MAY) Tj EMC ET";
    let resources = "/Properties<</Named<</ActualText(late)>>>>".into();

    assert_eq!(Pdf { resources, ..Pdf::of(content) }.markdown(), "Loss −4 in late MAY");
}

#[test]
fn glyphs_are_known_by_their_names() {
    let names = "/f_f_l/seven.tf/b.sc/uni00660074/eightoldstyle/summationdisplay/negationslash";
    let font = format!(
        "<</Type/Font/Subtype/Type1/BaseFont/Serif/FirstChar 0/Widths[{}]/Encoding<</Differences[1{names}]>>>>",
        "500 ".repeat(128)
    );
    let pdf = Pdf {
        font,
        ..Pdf::of(r"BT /F 10 Tf 60 700 Td (wa\001e \003ox \002\005 so\004 \006 \007=) Tj ET")
    };

    assert_eq!(pdf.markdown(), "waffle box 78 soft ∑ ≠");
}

#[test]
fn a_type_3_font_is_read_by_its_encoding_and_audited() {
    let font = "<</Type/Font/Subtype/Type3/FontBBox[0 0 40 60]/FontMatrix[1 0 0 1 0 0]/FirstChar 110\
                /Widths[42 42]/Encoding<</Differences[110/n/o]>>/CharProcs<</n 3 0 R/o 3 0 R>>>>";
    let pdf = Pdf {
        font: font.into(),
        objects: vec![stream("", "42 0 0 0 40 60 d1 0 0 40 60 re f")],
        ..Pdf::of("BT /F 0.12 Tf 60 700 Td [(no) -30000 (noon)] TJ ET")
    };

    assert_eq!(pdf.markdown(), "no noon");
    assert!(!pdf.audited().contains(" 0 words"), "{}", pdf.audited());
}

#[test]
fn vertical_writing_is_read_from_the_right() {
    let columns = ["朝は東から日が昇り", "夜は西の空に月が出る"];
    let mut by_font = String::new();
    let mut by_position = String::new();
    for (column, x) in columns.iter().zip([400, 382]) {
        by_font += &format!("BT /F 12 Tf {x} 700 Td <{}> Tj ET\n", in_utf16(column));
        for (character, y) in column.chars().zip((0..=700).rev().step_by(12)) {
            let code = in_utf16(&character.to_string());
            by_position += &format!("BT /F 12 Tf {x} {y} Td <{code}> Tj ET\n");
        }
    }

    for (encoding, content) in [("UniJIS-UCS2-V", by_font), ("UniJIS-UCS2-H", by_position)] {
        let markdown = Pdf { font: japanese(encoding), ..Pdf::of(content) }.markdown();
        assert_eq!(markdown.replace('\n', ""), columns.concat(), "{encoding}");
    }
}

#[test]
fn narrowed_spaces_of_a_typewriter_stay() {
    let font = "<</Type/Font/Subtype/Type1/BaseFont/Courier>>".into();
    let words = "a b c d e f g h i j k";
    let pdf = Pdf { font, ..Pdf::of(format!("BT /F 10 Tf 60 700 Td -2 Tw ({words}) Tj ET")) };

    assert_has(&pdf.markdown(), &[words]);
}

#[test]
fn spaced_out_letters_are_words() {
    let content = "BT /P 10 Tf 60 700 Td 3 Tc (late harvest) Tj 0 -40 Td (ABCDEFGH) Tj ET";

    assert_eq!(Pdf::of(content).markdown(), "late harvest\n\nA B C D E F G H");
}

#[test]
fn forms_are_followed_and_hidden_layers_are_not() {
    let form = line(0, 0, "Stamped") + "/Form Do";
    let pdf = Pdf {
        catalog: "/OCProperties<</OCGs[4 0 R]/D<</OFF[4 0 R]>>>>".into(),
        resources: "/XObject<</Form 3 0 R>>/Properties<</Layer 4 0 R>>".into(),
        objects: vec![
            stream("/Subtype/Form/BBox[0 0 99 20]", &form),
            "<</Type/OCG/Name(Key)>>".into(),
        ],
        ..Pdf::of(format!(
            "/OC/Layer BDC {} EMC 1 0 0 1 60 600 cm /Form Do",
            line(60, 700, "Answer")
        ))
    };

    assert_eq!(pdf.markdown(), "Stamped");
}

#[test]
fn comments_follow_their_paragraph_and_struck_text_is_marked() {
    let page = "/Annots[<</Subtype/Text/T(Ines)/Contents(Which cellar?)/Rect[500 695 520 715]>>\
                <</Subtype/StrikeOut/Rect[59 597 76 610]>>]";
    let content =
        line(60, 700, SENTENCE) + &line(60, 600, "Ten pears") + &line(60, 500, "Six plums");
    let pdf =
        Pdf { page: page.into(), ..Pdf::of(content + "60 503 m 73 503 l S 60 498 m 99 498 l S") };

    let markdown = pdf.markdown();
    assert_has(&markdown, &["Comment by Ines", "~~Ten~~ pears", "~~Six~~ plums"]);
    assert!(markdown.find("spring") < markdown.find("Which cellar?"), "{markdown}");
    assert!(markdown.find("Which cellar?") < markdown.find("pears"), "{markdown}");
}

#[test]
fn numbers_and_totals_in_the_margins_are_no_headers() {
    for title in ["Invoice 471", "Question ", "Receipt no. "] {
        let pdf = between_margins((1..=4).map(|page| {
            let top = line(60, 760, &format!("{title}{page}"));
            (top, line(60, 60, "Total 18.40") + &line(500, 30, &page.to_string()))
        }));

        let markdown = pdf.markdown();
        assert_eq!(markdown.matches(title).count(), 4, "{markdown}");
        assert_eq!(markdown.matches("Total 18.40").count(), 4, "{markdown}");
        assert!(!markdown.contains("\n3\n"), "{markdown}");
    }
}

#[test]
fn a_running_header_goes_but_its_account_number_stays_once() {
    let sandbox = between_margins((1..=4).map(|page| {
        let foot = line(60, 40, "Orchard News") + &line(480, 40, &format!("Page {page} of 4"));
        (line(60, 760, "Account 90210"), foot)
    }))
    .write();

    assert_eq!(sandbox.losses(&["a.pdf", "o.md"]), ["content"]);
    let markdown = sandbox.read_text("o.md");
    assert_eq!(markdown.matches("Account 90210").count(), 1, "{markdown}");
    assert!(!markdown.contains("Orchard") && !markdown.contains("Page"), "{markdown}");
}

#[test]
fn sound_tags_give_headings_order_lists_and_tables() {
    let cell = |mcid: u32| format!("<</S/TD/K {mcid}>>");
    let elements = format!(
        "<</S/Caput/K 1>><</S/P/K 0>>\
         <</S/L/K[<</S/LI/K[<</S/Lbl/K 2>><</S/LBody/K[<</S/P/K 3>><</S/L/K<</S/LI/K 4>>>>]>>]>>]>>\
         <</S/Table/K[<</S/TR/K[<</S/TH/K 5>><</S/TH/K 6>>]>><</S/TR/K[{}{}]>>]>>",
        cell(7),
        cell(8)
    );
    let contents = [
        line(60, 680, SENTENCE),
        line(60, 700, "storage"),
        line(60, 650, "3."),
        line(80, 650, "Sort"),
        line(60, 635, "\\273 Gently"),
        line(60, 600, "Kind"),
        line(83, 600, "Weeks"),
        line(60, 588, "Cox"),
        line(83, 588, "9"),
    ];

    let table = "| Kind | Weeks |\n| --- | --- |\n| Cox | 9 |";
    let expected = format!("## storage\n\n{SENTENCE}\n\n3. Sort\n   - Gently\n\n{table}");
    assert_eq!(tagged(&elements, &contents).markdown(), expected);
}

#[test]
fn a_tagged_table_or_paragraph_is_whole_across_pages_and_columns() {
    let sandbox = Sandbox::bare();
    let source = r#"#set page(width: 9cm, height: 7cm)
        #table(columns: 2, table.header([Tree], [Crates]), ..range(40).map(str))
        #enum(numbering: "i.", [one], [two])
        #pagebreak()
        #columns(2, range(100, 150).map(str).join(" and "))"#;
    sandbox.write("a.typ", source);
    sandbox.ok(&["a.typ", "a.pdf"]);
    assert_eq!(sandbox.losses(&["a.pdf", "o.md"]), [""; 0]);

    let rows: String = (0..20).map(|n| format!("| {} | {} |\n", 2 * n, 2 * n + 1)).collect();
    let numbers: Vec<String> = (100..150).map(|n| n.to_string()).collect();
    let markdown = sandbox.read_text("o.md");
    assert_has(&markdown, &[&rows, "i. one\n- ii. two", &numbers.join(" and ")]);
    assert_eq!(markdown.matches("Crates").count(), 1, "{markdown}");
}

#[test]
fn tags_that_contradict_the_page_are_not_believed() {
    let words = "and the same long sentence about apples runs on over the next line too";
    let lines = [700, 688, 676, 664].map(|y| line(60, y, words));
    let one_each = tagged("<</S/P/K 0>><</S/P/K 1>><</S/P/K 2>><</S/P/K 3>>", &lines);
    assert_eq!(one_each.markdown(), [words; 4].join(" "));

    let steps =
        [(700, "first."), (660, "second."), (620, "third.")].map(|(y, step)| line(60, y, step));
    let backwards = tagged("<</S/P/K 2>><</S/P/K 1>><</S/P/K 0>>", &steps);
    assert_eq!(backwards.markdown(), "first.\n\nsecond.\n\nthird.");
}

#[test]
fn a_long_file_keeps_its_sentences_and_its_levels_of_headings() {
    let words = "and the same long sentence about apples runs on over the next line too";
    let heading = |size: u32, title: &str| format!("BT /P {size} Tf 60 500 Td ({title}) Tj ET\n");
    let mut pages = Vec::new();
    for page in 0..150 {
        let title = if page == 140 { heading(24, "Part") } else { heading(16, "Section") };
        let ending = line(60, 560, words) + &line(60, 548, "until it ends.");
        pages.push(ending + &title + &line(60, 470, SENTENCE) + &line(60, 458, words));
    }

    let markdown = Pdf { pages, ..Pdf::default() }.markdown();
    assert_eq!(markdown.matches("\n## Section\n").count(), 149);
    assert_eq!(markdown.matches("\n# Part\n").count(), 1);
    assert_eq!(markdown.matches(&format!("{words} {words} until")).count(), 149);
}
