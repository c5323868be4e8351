//! Reading workbooks: what their sheets show, what they hold, and the ways in which they are saved.

use rust_xlsxwriter::{Format, Formula, Workbook, Worksheet};
use serde_json::json;

use crate::support::{Sandbox, assert_has};
use crate::workbook_samples::{
    self as samples, ADDRESS, excel_xml_of, ods_cell, ods_of, record, utf16, words, xls_number,
    xls_of, xls_style,
};

/// The result, and the notes.
fn convert(from: &str, to: &str, input: &[u8]) -> (String, String) {
    let run = Sandbox::bare().pipe(&["-f", from, "-t", to], input).expect_status(0);
    (run.text().into(), run.stderr)
}

fn xlsx_with(fill: impl FnOnce(&mut Worksheet)) -> Vec<u8> {
    let mut book = Workbook::new();
    fill(book.add_worksheet());
    book.save_to_buffer().unwrap()
}

#[test]
fn a_document_shows_what_the_sheet_shows_with_its_links_and_comments() {
    for (format, workbook) in samples::all() {
        let (text, notes) = convert(format, "markdown", &workbook);

        let row =
            format!("| [Marmalade]({ADDRESS}) | 25.6% | €1,234.50 | 02138 | 5 Mar 2024 | 3.3 |");
        assert_has(&text, &["| item | share |", &row, "Comment by Bo", "A2, Marmalade: Ask Åsa"]);

        let has_drawing = format != "excel-xml";
        assert_eq!(notes.contains("pictures, charts"), has_drawing, "{format}");
        assert_eq!(notes.lines().count(), usize::from(has_drawing), "{format}: {notes}");
    }
}

#[test]
fn csv_has_the_full_values_with_harmless_zeros_and_names_what_it_lacks() {
    for (format, workbook) in samples::all() {
        let (text, notes) = convert(format, "csv", &workbook);

        let row = "Marmalade,0.256,1234.50,02138,2024-03-05,3.3000000000000003";
        assert_eq!(text, format!("item,share,price,zip,day,sum\n{row}\n"), "{format}");
        assert_has(&notes, &["comments in", "not their addresses"]);
    }
}

#[test]
fn records_have_plain_numbers() {
    for (format, workbook) in samples::all() {
        let (text, _) = convert(format, "jsonl", &workbook);
        assert_has(&text, &[r#""price":1234.5,"zip":2138,"day":"2024-03-05""#]);
    }
}

#[test]
fn stated_types_name_the_columns_of_a_grid_too() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.xls", samples::excel_xml());

    sandbox.ok(&["a.xls", "o.xlsx", "--types", "share=text"]);
    assert_has(sandbox.ok(&["o.xlsx", "-", "-t", "jsonl"]).text(), &[r#""share":"0.256""#]);
}

#[test]
fn csv_comes_back_from_a_workbook_as_it_was() {
    let csv = "zip,price,tiny,day,spaced,joined,time\n\
               00417,12.50,0.00001,2024-03-05,2024-03-05 00:00:00,2024-03-05T10:30,10:30\n\
               90210,-7.00,1.0,1900-01-01,2024-03-05 23:59:59,2024-03-05T10:30:01.50,23:59:59\n";

    let workbook = Sandbox::bare().pipe(&["-f", "csv", "-t", "xlsx"], csv.as_bytes()).stdout;
    assert_eq!(convert("xlsx", "csv", &workbook).0, csv);
}

#[test]
fn a_word_file_and_a_book_keep_links_and_comments() {
    let sandbox = Sandbox::new();
    sandbox.write("a.xls", samples::excel_xml());

    for name in ["o.docx", "o.epub"] {
        sandbox.ok(&["a.xls", name, "--strict"]);
        let text =
            sandbox.tool("pandoc", &[name, "-t", "html", "--track-changes=all", "--wrap=none"]);
        assert_has(&text, &[&format!("href=\"{ADDRESS}\""), "Ask Åsa"]);
    }
}

#[test]
fn formats_neither_hide_digits_from_csv_nor_round_down_in_documents() {
    let cases = [
        ("0.00", 1.005, "1.005", "1.01"),
        ("0.0,,\"M\"", 12e6, "12000000", "12.0M"),
        ("0.00 DM", 7.5, "7.5", "7.5"),
        ("hh:mm", 0.4375, "10:30", "10:30"),
        ("hh:mm", 0.5 + 1.0 / 86_400.0, "12:00:01", "12:00"),
        ("yyyy-mm-dd hh:mm:ss", 45_356.0, "2024-03-05 00:00:00", "2024-03-05 00:00:00"),
        ("[$-407]d. mmmm yyyy", 45_356.0, "2024-03-05", "2024-03-05"),
        ("[$-407]dd.mm.yyyy", 45_356.0, "2024-03-05", "05.03.2024"),
        ("[h]:mm", 1.5, "36:00:00", "36:00"),
        ("yyyy-mm-dd", -3.0, "-3", "-3"),
    ];
    let workbook = xlsx_with(|sheet| {
        for (row, (code, value, ..)) in (0..).zip(cases) {
            sheet.write_with_format(row, 0, value, &Format::new().set_num_format(code)).unwrap();
        }
    });

    let (csv, _) = convert("xlsx", "csv", &workbook);
    assert_eq!(csv.lines().collect::<Vec<_>>(), cases.map(|case| case.2));

    let (html, _) = convert("xlsx", "html", &workbook);
    for (.., shown) in cases {
        assert_has(&html, &[&format!(">{shown}</t")]);
    }
}

#[test]
fn a_document_has_the_digits_signs_and_dates_of_its_sheet() {
    let cases = [
        ("0.00", -1e-13, "0.00"),
        ("#,##0", 1e21, "1,000,000,000,000,000,000,000"),
        ("0.000", 123_456_789_012_345.0, "123456789012345.000"),
        ("0.000000000000", 0.123_456_789_012, "0.123456789012"),
        ("#,##0,", 1_234_567.0, "1,235"),
        ("#,##0.00;(#,##0.00)", -999.995, "(1,000.00)"),
        (".0%", 0.1234, "12.3%"),
        ("000-00-0000", 1_234_567.0, "001-23-4567"),
        ("\\$General", 7.5, "$7.5"),
        ("General;[Red]\\-General", -4.0, "-4"),
        ("0.0;@", -2.0, "-2.0"),
        ("[>=1000]0.0,\"K\";0", -12.0, "-12"),
        ("[<=100]0.0;0", -3.0, "-3.0"),
        ("[>0.1]0%;-0%;0%", 0.05, "5%"),
        ("0;-0;", 0.0, "0"),
        ("0.00E+00 \"m\"", -99.995, "-1.00E+02 m"),
        ("##0.0E+0", 0.012_34, "12.3E-3"),
        ("# ?/? \"in\";(# ?/?)", -1.5, "-1 1/2 in"),
        ("hh:mm dd/mm/yyyy", 45_356.437_5, "10:30 05/03/2024"),
        ("h:mm AM/PM ddd d mmm", 45_356.5, "12:00 PM Tue 5 Mar"),
        ("d.m.yy hh.mm", 45_356.999_999, "6.3.24 00.00"),
        ("dd\\-mmm\\-yy_)", 45_356.0, "05-Mar-24"),
        ("mm:ss.0", 59.96 / 86_400.0, "01:00.0"),
        ("m\"m\" s\"s\"", 125.0 / 86_400.0, "2m 5s"),
        ("[h]:mm", -1.25, "-30:00"),
    ];
    let workbook = xlsx_with(|sheet| {
        sheet.write(0, 0, "shown").unwrap();
        for (row, (code, value, _)) in (1..).zip(cases) {
            sheet.write_with_format(row, 0, value, &Format::new().set_num_format(code)).unwrap();
        }
    });

    let (html, _) = convert("xlsx", "html", &workbook);
    let cells = html.split("</td>").filter_map(|cell| Some(cell.rsplit_once('>')?.1));
    assert_eq!(cells.take(cases.len()).collect::<Vec<_>>(), cases.map(|case| case.2));
}

#[test]
fn a_damaged_format_or_comment_does_not_cost_the_values() {
    let format = record(0x041E, &[&words(&[164, 40]), b"\x000.0"]);
    let cells = [xls_number(0, 0, 0, 2.5), record(0x001C, &[&[0]])];

    let (text, notes) = convert("xls", "csv", &xls_of(6, &[format, xls_style(164)], &cells));
    assert_eq!(text, "2.5\n");
    assert_has(&notes, &["number format is damaged", "damaged link, comment or drawing in S"]);
}

#[test]
fn an_export_of_one_bare_sheet_is_read() {
    let records = [
        record(0x0809, &[&words(&[0, 0x10, 0, 0])]),
        record(0x0204, &[&words(&[0, 0, 0, 4]), b"caf\xE9"]),
        xls_number(0, 1, 0, 2.5),
        record(0x000A, &[]),
    ];
    assert_eq!(convert("xls", "csv", &records.concat()).0, "café,2.5\n");
}

#[test]
fn xml_of_2003_is_a_tree_on_request() {
    let (text, _) = convert("xml", "json", &samples::excel_xml());
    assert_has(&text, &["\"Workbook\": {", "\"#text\": \"Marmalade\""]);
}

#[test]
fn a_link_below_a_title_and_a_gap_stays_with_its_cell() {
    let workbook = xlsx_with(|sheet| {
        let formula = Formula::new("HYPERLINK(\"https://example.org/bo\",\"Bo\")").set_result("Bo");
        sheet.write(1, 1, "People").unwrap().write_row(3, 1, ["n", "name"]).unwrap();
        sheet.write_row(4, 1, ["1", "Ada"]).unwrap();
        sheet.write(7, 1, 2).unwrap().write_formula(7, 2, formula).unwrap();

        let script = Formula::new("HYPERLINK(\"javascript:go()\",\"Cy\")").set_result("Cy");
        sheet.write(8, 1, 3).unwrap().write_formula(8, 2, script).unwrap();
    });

    let (text, notes) = convert("xlsx", "markdown", &workbook);
    assert_has(&text, &["| 1 | Ada |", "| 2 | [Bo](https://example.org/bo) |", "| 3 | Cy |"]);
    assert_has(&notes, &["not their addresses"]);
}

#[test]
fn a_formula_that_was_never_computed_is_no_zero() {
    let formula = |result: [u8; 8], flags| {
        record(0x0006, &[&words(&[0, 1, 0]), &result, &words(&[flags, 0, 0, 3]), &[0x1E, 2, 0]])
    };
    let xls = |formula| xls_of(6, &[], &[xls_number(0, 0, 0, 1.0), formula]);
    let xlsx = xlsx_with(|sheet| {
        sheet.write(0, 0, 1).unwrap().write_formula(0, 1, "=A1+1").unwrap();
    });
    let one = ods_cell("office:value-type='float' office:value='1'", "1");
    let ods = format!(
        "<table:table-row>{one}<table:table-cell table:formula='of:=2'/></table:table-row>"
    );
    let xml = "<Row><Cell><Data ss:Type='Number'>1</Data></Cell><Cell ss:Formula='=2'/></Row>";

    for (format, workbook) in [
        ("xlsx", xlsx),
        ("xls", xls(formula([0; 8], 2))),
        ("xls", xls(formula([3, 0, 0, 0, 0, 0, 0xFF, 0xFF], 0))),
        ("ods", ods_of(&ods)),
        ("excel-xml", excel_xml_of("", xml).into_bytes()),
    ] {
        let (text, notes) = convert(format, "csv", &workbook);
        assert_eq!(text, "1\n", "{format}");
        assert_has(&notes, &["no stored result"]);
    }

    assert_eq!(convert("xls", "csv", &xls(formula([0; 8], 0))), ("1,0\n".into(), String::new()));
}

#[test]
fn a_zero_among_computed_formulas_stays() {
    let workbook = xlsx_with(|sheet| {
        sheet.write_formula(0, 0, Formula::new("=1-1").set_result("0")).unwrap();
        sheet.write_formula(0, 1, Formula::new("=1+1").set_result("2")).unwrap();
    });

    let (text, notes) = convert("xlsx", "csv", &workbook);
    assert_eq!(text, "0,2\n");
    assert_has(&notes, &["first in A1"]);
}

#[test]
fn a_string_goes_on_in_the_next_record_in_another_width() {
    let strings = [
        // Seven characters and one run of fonts, of which the last two bytes come two records later.
        record(0x00FC, &[&[0; 8], &words(&[7]), &[8], &words(&[1]), b"caf\xE9"]),
        record(0x003C, &[&[1], &utf16(" Жя"), &[0, 0]]),
        record(0x003C, &[&[0, 0], &words(&[3]), &[1], &utf16("Ω")]),
        // The third string has its head here, and all of its characters in the last record.
        record(0x003C, &[&[0], b"ab", &words(&[3]), &[1]]),
        record(0x003C, &[&[0], b"end"]),
    ];
    let cells = [0, 1, 2].map(|index| record(0x00FD, &[&words(&[0, index, 0, index, 0])]));

    assert_eq!(convert("xls", "csv", &xls_of(6, &strings, &cells)).0, "café Жя,Ωab,end\n");
}

#[test]
fn excel_95_has_short_formats_and_a_code_page() {
    let globals = [
        record(0x0042, &[&words(&[1251])]),
        record(0x041E, &[&words(&[164]), b"\x07General"]),
        record(0x041E, &[&words(&[165]), b"\x08dd.mm.yy"]),
        xls_style(164),
        xls_style(165),
    ];
    let label = record(0x0204, &[&words(&[0, 0, 0, 3]), b"\xF7\xE0\xE9"]);
    let cells = [label, xls_number(0, 1, 0, 2.0), xls_number(0, 2, 1, 45_356.0)];

    assert_eq!(convert("xls", "csv", &xls_of(5, &globals, &cells)).0, "чай,2,2024-03-05\n");
}

#[test]
fn xml_of_2003_is_known_by_its_content_and_skips_places() {
    let cell = |attributes, text| {
        format!("<Cell {attributes}><Data ss:Type='String'>{text}</Data></Cell>")
    };
    let rows = format!(
        "<Row>{}{}</Row><Row ss:Index='3'>{}</Row>",
        cell("ss:MergeAcross='1'", "a &amp; b"),
        cell("", "c"),
        cell("ss:Index='2'", "d"),
    );

    let sandbox = Sandbox::bare();
    for name in ["a.xml", "a.xls"] {
        sandbox.write(name, excel_xml_of("", &rows));
        let report = sandbox.report(&[name, "o.csv", "-y", "--verify"]);
        assert_eq!(report["checks"][0]["ok"], json!(true));
        assert_eq!(sandbox.read_text("o.csv"), "a & b,,c\n,,\n,d,\n");
    }
}

#[test]
fn an_export_that_is_only_called_xls_gives_its_table() {
    let sandbox = Sandbox::bare();
    let table = "<table><tr><td>name<td>n<tr><td>Ada, Dr<td>3</table>";

    for content in [table, &format!("<meta charset=utf-8>{table}"), "name\tn\r\nAda, Dr\t3\r\n"] {
        sandbox.write("a.xls", content);
        assert_eq!(sandbox.ok(&["a.xls", "-", "-t", "csv"]).text(), "name,n\n\"Ada, Dr\",3\n");
    }
}

#[test]
fn repeats_in_ods_are_written_out_within_a_limit() {
    let repeated = |rows: u32, columns: u32| {
        let cell = ods_cell(&format!("table:number-columns-repeated='{columns}'"), "a<text:s/>b");
        ods_of(&format!(
            "<table:table-row table:number-rows-repeated='{rows}'>{cell}</table:table-row>"
        ))
    };
    assert_eq!(convert("ods", "csv", &repeated(2, 2)).0, "a b,a b\na b,a b\n");

    let sandbox = Sandbox::bare();
    sandbox.write("a.ods", repeated(1_000_000, 16_000));
    assert_has(&sandbox.fails(1, &["a.ods", "o.csv"]), &["repeats more than"]);
    sandbox.write("a.ods", repeated(10_000, 100));
    assert_has(&sandbox.fails(1, &["a.ods", "o.csv", "--max-unpacked", "1M"]), &["--max-unpacked"]);
}

#[test]
fn a_sheet_too_long_for_memory_keeps_its_order_and_its_last_wide_row() {
    const ROWS: u32 = 3000;
    let filler = "x".repeat(1000);
    let workbook = xlsx_with(|sheet| {
        for row in 0..ROWS {
            sheet.write(row, 0, row).unwrap().write(row, 1, &filler).unwrap();
        }
        sheet.write(ROWS, 2, "end").unwrap();
    });

    let expected: String = (0..ROWS).map(|row| format!("{row},{filler},\n")).collect();
    assert!(convert("xlsx", "csv", &workbook).0 == expected + ",,end\n");
}
