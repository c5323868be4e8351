//! Word, PowerPoint and Excel files as PDF with their own page design, read back by Poppler.

use rust_xlsxwriter::{Format, Workbook, Worksheet};
use serde_json::Value;

use crate::packages::{entry_of, with_entry};
use crate::programs::with_stand_in;
use crate::support::{Sandbox, assert_has, fixture};

const BODY: &str = "word/document.xml";
const SLIDE: &str = "ppt/slides/slide1.xml";
const MATH: &str = r#"xmlns:m="http://schemas.openxmlformats.org/officeDocument/2006/math""#;
const HALF: &str =
    "<m:f><m:num><m:r><m:t>1</m:t></m:r></m:num><m:den><m:r><m:t>2</m:t></m:r></m:den></m:f>";

fn machine() -> Sandbox {
    Sandbox::without_optional_programs()
}

fn without_fonts() -> Sandbox {
    let sandbox = machine();
    sandbox.write("fonts.conf", "<fontconfig><dir>/nonexistent</dir></fontconfig>");

    let configuration = sandbox.path("fonts.conf");
    sandbox.with_env("FONTCONFIG_FILE", configuration.to_str().unwrap())
}

/// The package, in which the first `old` of one part has become `new`.
fn changed(package: Vec<u8>, part: &str, old: &str, new: &str) -> Vec<u8> {
    let xml = String::from_utf8(entry_of(package.clone(), part)).unwrap();
    assert!(xml.contains(old), "{part} has no {old}");
    with_entry(&package, part, xml.replacen(old, new, 1).as_bytes())
}

/// `a.docx`, with these paragraphs on a wide page.
fn with_word_file(sandbox: Sandbox, paragraphs: &str) -> Sandbox {
    sandbox.write("seed.md", "Seed");
    sandbox.ok(&["seed.md", "seed.docx"]);

    let body = format!(
        "<w:document xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\"><w:body>\
         {paragraphs}<w:sectPr><w:pgSz w:w=\"14400\" w:h=\"7200\"/></w:sectPr></w:body></w:document>"
    );
    sandbox.write("a.docx", with_entry(&sandbox.read("seed.docx"), BODY, body.as_bytes()));
    sandbox
}

fn paragraph(text: &str) -> String {
    format!("<w:p><w:r><w:t>{text}</w:t></w:r></w:p>")
}

fn with_workbook(fill: impl FnOnce(&mut Worksheet)) -> Sandbox {
    let (sandbox, mut book) = (machine(), Workbook::new());
    fill(book.add_worksheet());
    book.save(sandbox.path("a.xlsx")).unwrap();
    sandbox
}

fn text(sandbox: &Sandbox) -> String {
    let text = sandbox.tool("pdftotext", &["-layout", "o.pdf", "-"]);
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn handlers(report: &Value) -> Vec<&str> {
    let steps = report["route"].as_array().unwrap().iter();
    steps.map(|step| step["handler"].as_str().unwrap()).collect()
}

#[test]
fn a_word_file_keeps_its_page_with_or_without_fonts() {
    for sandbox in [machine(), without_fonts()] {
        let sandbox = with_word_file(sandbox, &paragraph("Tides of Ærø, море"));
        let report = sandbox.report(&["a.docx", "o.pdf", "--strict"]);

        assert_eq!(handlers(&report), ["docxide"]);
        assert_eq!(text(&sandbox), "Tides of Ærø, море");
        assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["720 x 360"]);
        let fonts = sandbox.command("pdffonts").arg("o.pdf").output().unwrap();
        assert_eq!(String::from_utf8_lossy(&fonts.stderr), "");
    }
}

#[test]
fn an_equation_and_a_symbol_keep_their_values() {
    let dose = "<w:p><w:r><w:t xml:space='preserve'>5 </w:t></w:r>\
        <w:r><w:rPr><w:rFonts w:ascii='Symbol'/></w:rPr><w:t>m</w:t></w:r><w:r><w:t>g</w:t></w:r></w:p>";
    let sandbox =
        with_word_file(machine(), &format!("{dose}<w:p><m:oMath {MATH}>{HALF}</m:oMath></w:p>"));

    assert_eq!(handlers(&sandbox.report(&["a.docx", "o.pdf", "--strict"])), ["docxide"]);
    assert_eq!(text(&sandbox), "5 μg 1 2");

    let displayed =
        format!("<w:p><m:oMathPara {MATH}><m:oMath>{HALF}</m:oMath></m:oMathPara></w:p>");
    let sandbox = with_word_file(machine(), &displayed);
    assert_eq!(handlers(&sandbox.report(&["a.docx", "o.pdf", "--strict"])), ["docxide"]);
    assert_eq!(text(&sandbox), r"\frac{1}{2}");
}

#[test]
fn a_missing_font_gets_a_note_only_if_text_is_set_in_it() {
    let run = |font: &str, text: &str| {
        format!("<w:r><w:rPr><w:rFonts w:ascii='{font}'/></w:rPr><w:t>{text}</w:t></w:r>")
    };
    let paragraphs =
        format!("<w:p>{}{}</w:p>", run("Used Grotesk", "Tides"), run("Idle Grotesk", ""));

    let notes = with_word_file(machine(), &paragraphs).ok(&["a.docx", "o.pdf"]).stderr;
    assert_has(&notes, &["lines may break elsewhere", "for Used Grotesk"]);
    assert!(!notes.contains("Idle"), "{notes}");
}

/// Text in a cell that the one above covers, which both engines leave out.
const COVERED_CELL: &str = "<w:tbl><w:tblGrid><w:gridCol w:w='3000'/></w:tblGrid>\
    <w:tr><w:tc><w:tcPr><w:vMerge w:val='restart'/></w:tcPr><w:p><w:r><w:t>Ebb</w:t></w:r></w:p></w:tc></w:tr>\
    <w:tr><w:tc><w:tcPr><w:vMerge/></w:tcPr><w:p><w:r><w:t>Marmalade</w:t></w:r></w:p></w:tc></w:tr></w:tbl><w:p/>";

#[test]
fn when_an_engine_leaves_words_out_the_next_way_is_taken() {
    let sandbox = with_word_file(machine(), COVERED_CELL);

    for pages in [&[][..], &["--pages", "1"]] {
        let report = sandbox.report(&[&["a.docx", "o.pdf", "-y"], pages].concat());
        assert_eq!(handlers(&report), ["office", "typst"]);
        assert_has(&text(&sandbox), &["Marmalade"]);
        assert_has(&report["notes"].to_string(), &["Marmalade", "--handler docxide"]);
    }

    assert_eq!(sandbox.losses(&["a.docx", "o.pdf", "-y", "--handler", "docxide"]), ["content"]);
    assert_eq!(sandbox.files().iter().filter(|name| name.contains("pdf")).count(), 1);
}

#[test]
fn libreoffice_comes_after_the_engines_and_is_audited_like_them() {
    let script = "#!/bin/sh\n[ \"$1\" = --version ] && exec echo LibreOffice 7.4\n\
        while [ \"$1\" != --outdir ]; do shift; done\ncp \"$PRINTED\" \"$2/a.pdf\"";

    for (printed, way) in [("Ebb Marmalade", "libreoffice"), ("Ebb", "office")] {
        let sandbox = with_word_file(machine(), COVERED_CELL);
        sandbox.write("printed.md", printed);
        sandbox.ok(&["printed.md", "printed.pdf"]);

        let path = sandbox.path("printed.pdf");
        let sandbox = with_stand_in(sandbox, "CONVERT_LIBREOFFICE", script)
            .with_env("PRINTED", path.to_str().unwrap());
        assert_eq!(handlers(&sandbox.report(&["a.docx", "o.pdf"]))[0], way);
    }
}

#[test]
fn in_a_join_only_the_file_that_lacks_words_takes_another_way() {
    let sandbox = with_word_file(machine(), COVERED_CELL);
    let report = sandbox.report(&["a.docx", &fixture("tides.pptx"), "o.pdf"]);

    assert_eq!(handlers(&report), ["office", "typst", "office2pdf", "pdf"]);
    assert_has(&text(&sandbox), &["Marmalade", "Tides"]);
}

#[test]
fn options_that_change_the_page_have_it_typeset_anew() {
    let sandbox = with_word_file(machine(), &paragraph("Tides"));
    let report = sandbox.report(&["a.docx", "o.pdf", "--paper", "a5"]);

    assert_eq!(report["notes"], serde_json::json!([]));
    assert_eq!(report["losses"][0]["kind"], "layout");
    assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["419.53 x 595.28"]);
}

#[test]
fn slides_become_pictures_of_their_own_shape() {
    let sandbox = machine();
    let losses =
        sandbox.losses(&[&fixture("tides.pptx"), "slide.png", "--pages", "1", "--dpi", "36"]);

    let (width, height) = sandbox.picture("slide.png").dimensions();
    assert!(width > height, "{width}x{height}");
    assert!(!losses.contains(&"layout".to_owned()), "{losses:?}");
}

#[test]
fn a_slide_names_the_text_beyond_its_edge_and_never_flattens_an_equation() {
    let sandbox = machine();
    sandbox.write("seed.md", "# Tides");
    sandbox.ok(&["seed.md", "seed.pptx"]);
    let shape = |top: u32, content: &str| {
        format!(
            "<p:sp><p:nvSpPr><p:cNvPr id='90' name=''/><p:cNvSpPr/><p:nvPr/></p:nvSpPr><p:spPr><a:xfrm>\
             <a:off x='0' y='{top}'/><a:ext cx='3000000' cy='500000'/></a:xfrm></p:spPr>\
             <p:txBody><a:bodyPr/><a:p>{content}</a:p></p:txBody></p:sp></p:spTree>"
        )
    };

    let below = shape(20_000_000, "<a:r><a:t>Marmalade</a:t></a:r>");
    sandbox.write("a.pptx", changed(sandbox.read("seed.pptx"), SLIDE, "</p:spTree>", &below));
    let report = sandbox.report(&["a.pptx", "o.pdf"]);
    assert_eq!(handlers(&report), ["office2pdf"]);
    assert_has(&report["losses"].to_string(), &["beyond the edge", "Marmalade"]);

    let equation = shape(0, &format!("<m:oMath {MATH}>{HALF}</m:oMath>"));
    sandbox.write("a.pptx", changed(sandbox.read("seed.pptx"), SLIDE, "</p:spTree>", &equation));
    let report = sandbox.report(&["a.pptx", "o.pdf", "-y"]);
    assert_eq!(handlers(&report), ["office", "typst"]);
    assert_has(&report["notes"].to_string(), &["an equation on a slide"]);
}

#[test]
fn numbers_are_printed_as_the_sheet_shows_them() {
    let cases = [
        (0.06, "0.0%", "6.0%"),
        (88724.35579488, "\"$\"#,##0", "$88,724"),
        (-0.125, "+0.0%;-0.0%", "-12.5%"),
        (1234.5, "[$£-809]#,##0.00", "£1,234.50"),
        (2138.0, "00000", "02138"),
        (45123.625, "0.00E+00", "4.51E+04"),
        (1.75, "[h]:mm", "42:00"),
        (0.1 + 0.2, "General", "0.3"),
        (1.005, "0.00", "1.01"),
        (1_999_999.0, "#,##0,", "2,000"),
        (12.5, "\"$\"General", "$12.5"),
        (0.5625, "hh.mm", "13.30"),
    ];
    let sandbox = with_workbook(|sheet| {
        sheet.set_column_width(0, 14).unwrap();
        for (row, (value, code, _)) in (0..).zip(cases) {
            let format = Format::new().set_num_format(code);
            sheet.write_number_with_format(row, 0, value, &format).unwrap();
        }
    });
    let shown = cases.map(|(_, _, shown)| shown).join(" ");

    assert_eq!(handlers(&sandbox.report(&["a.xlsx", "o.pdf", "--strict"])), ["office2pdf"]);
    assert_eq!(text(&sandbox), shown);

    sandbox.ok(&["a.xlsx", "o.pdf", "-y", "--paper", "a4", "--no-header"]);
    assert_has(&text(&sandbox), &[&shown]);
}

#[test]
fn what_a_sheet_does_not_print_is_named() {
    type Fill = fn(&mut Worksheet) -> Result<&mut Worksheet, rust_xlsxwriter::XlsxError>;
    let cases: [(Fill, &str); 4] = [
        (|sheet| sheet.write(0, 0, "A line far too long")?.write(0, 1, 7), "cut off"),
        (|sheet| sheet.write(0, 0, 1)?.write(1, 0, 2)?.set_row_hidden(1), "hidden rows"),
        (|sheet| sheet.write(0, 0, 1)?.write(5, 0, 2)?.set_print_area(0, 0, 1, 1), "print area"),
        (|sheet| sheet.write_formula(0, 0, "=400+17"), "no stored result"),
    ];

    for (fill, loss) in cases {
        let sandbox = with_workbook(|sheet| _ = fill(sheet).unwrap());
        let report = sandbox.report(&["a.xlsx", "o.pdf"]);

        assert_eq!(handlers(&report), ["office2pdf"]);
        assert_eq!(report["losses"].as_array().unwrap().len(), 1, "{report}");
        assert_has(&report["losses"].to_string(), &[loss]);
    }
}

#[test]
fn a_number_that_is_too_wide_for_its_column_is_not_printed_as_hashes() {
    let sandbox = with_workbook(|sheet| {
        sheet.write(0, 0, "Sum").unwrap().set_column_width(0, 4).unwrap();
        sheet
            .write_number_with_format(1, 0, 123_456, &Format::new().set_num_format("0.00"))
            .unwrap();
    });

    assert_has(&sandbox.ok(&["a.xlsx", "o.pdf"]).stderr, &["another way was taken"]);
    assert_has(&text(&sandbox), &["Sum 123456.00"]);
}

#[test]
fn one_sheet_is_chosen_and_a_far_formatted_cell_adds_no_page() {
    let (sandbox, mut book) = (machine(), Workbook::new());
    book.add_worksheet().write(0, 0, "Ebb").unwrap();
    let flood = book.add_worksheet().set_name("Flood").unwrap().set_header("&F").set_hidden(true);
    flood
        .write(0, 0, "High")
        .unwrap()
        .write_blank(1_000_000, 0, &Format::new().set_bold())
        .unwrap();
    book.save(sandbox.path("a.xlsx")).unwrap();

    let report = sandbox.report(&["a.xlsx", "o.pdf", "--sheet", "2", "--strict"]);
    assert_eq!(handlers(&report), ["office2pdf"]);
    assert_eq!(text(&sandbox), "a.xlsx High");
    assert_eq!(sandbox.losses(&["a.xlsx", "o.pdf", "-y"]), ["pages"]);
}

#[test]
fn the_limits_hold_through_the_engines() {
    let sandbox = machine();
    for name in ["tides.docx", "tides.pptx"].map(fixture) {
        assert_has(&sandbox.fails(1, &[&name, "o.pdf", "--max-pixels", "7"]), &["--max-pixels"]);
        assert_has(
            &sandbox.fails(1, &[&name, "o.pdf", "--max-unpacked", "2k"]),
            &["--max-unpacked"],
        );
    }

    let nested = format!("{}{}", "<w:sdt>".repeat(5000), "</w:sdt>".repeat(5000));
    let sandbox = with_word_file(sandbox, &nested);
    assert_has(&sandbox.fails(1, &["a.docx", "o.pdf"]), &["levels deep"]);
}

#[test]
fn safe_keeps_the_design_and_drops_a_link_to_a_script() {
    let sandbox = machine();
    sandbox.write("a.md", "[Tides](https://example.org/)");
    sandbox.ok(&["a.md", "b.docx"]);
    let links = "word/_rels/document.xml.rels";
    let scripted =
        changed(sandbox.read("b.docx"), links, "https://example.org/", "javascript:go()");
    sandbox.write("a.docx", scripted);

    for (flags, links) in [(&[][..], 1), (&["--safe"], 0)] {
        let report = sandbox.report(&[&["a.docx", "o.pdf", "-y"], flags].concat());
        assert_eq!(handlers(&report), ["docxide"]);
        assert_eq!(
            sandbox.tool("pdfinfo", &["-url", "o.pdf"]).matches("javascript").count(),
            links
        );
    }
}

#[test]
fn the_doctor_names_the_fonts_to_install() {
    assert_has(without_fonts().ok(&["--doctor"]).text(), &["Calibri: not installed", "carlito"]);
}
