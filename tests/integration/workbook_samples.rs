//! The same small sheet in each format of workbooks, built from its specification.
//!
//! | item      | share | price     | zip   | day        | sum |
//! | Marmalade | 25.6% | €1,234.50 | 02138 | 5 Mar 2024 | 3.3 |
//!
//! A2 is a link and has a comment, and the sheet has a picture.

use std::io::{Cursor, Write};

use rust_xlsxwriter::{Format, Image, Note, Url, Workbook};

use crate::samples::MARKER;
use crate::support::fixture;

pub const ADDRESS: &str = "https://example.org/jam";
const AUTHOR: &str = "Bo";
const COMMENT: &str = "Ask Åsa";
const NAMES: [&str; 6] = ["item", "share", "price", "zip", "day", "sum"];
/// From B2 on. The style of each is its column's number.
const NUMBERS: [(f64, &str); 5] = [
    (0.256, "0.0%"),
    (1234.5, "\"€\"#,##0.00"),
    (2138.0, "00000"),
    (45_356.0, "d mmm yyyy"),
    (3.300_000_000_000_000_3, "General"),
];
const FIRST_OWN_FORMAT: u16 = 164;

/// By the name of its format.
pub fn all() -> [(&'static str, Vec<u8>); 5] {
    [("xlsx", xlsx()), ("xls", xls()), ("xlsb", xlsb()), ("ods", ods()), ("excel-xml", excel_xml())]
}

fn xlsx() -> Vec<u8> {
    let mut book = Workbook::new();
    let sheet = book.add_worksheet();
    sheet.write_row(0, 0, NAMES).unwrap();
    sheet.write_url_with_text(1, 0, Url::new(ADDRESS), MARKER).unwrap();
    for (column, (value, code)) in (1..).zip(NUMBERS) {
        sheet.write_with_format(1, column, value, &Format::new().set_num_format(code)).unwrap();
    }

    sheet.insert_note(1, 0, &Note::new(COMMENT).set_author(AUTHOR)).unwrap();
    sheet.insert_image(4, 0, &Image::new(fixture("sunset.png")).unwrap()).unwrap();
    book.save_to_buffer().unwrap()
}

pub fn words(values: &[u16]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

fn longs(values: &[u32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn utf16(text: &str) -> Vec<u8> {
    text.encode_utf16().flat_map(u16::to_le_bytes).collect()
}

pub fn record(kind: u16, fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    [words(&[kind, body.len() as u16]), body].concat()
}

fn xls_string(text: &str) -> Vec<u8> {
    [words(&[text.chars().count() as u16]), vec![1], utf16(text)].concat()
}

/// An XLS file with one sheet, called S. `version` is 5 for Excel 95, or 6.
pub fn xls_of(version: u8, globals: &[Vec<u8>], cells: &[Vec<u8>]) -> Vec<u8> {
    let begin = |kind: u8| record(0x0809, &[&[0, version, kind, 0], &[0; 12]]);
    let end = record(0x000A, &[]);
    let name: &[u8] = if version == 5 { b"\x01S" } else { b"\x01\0S" };
    let tab = |offset: usize| record(0x0085, &[&longs(&[offset as u32]), &[0, 0], name]);

    let head = [begin(0x05), globals.concat()].concat();
    let offset = head.len() + tab(0).len() + end.len();
    let stream = [head, tab(offset), end.clone(), begin(0x10), cells.concat(), end].concat();

    let mut file = cfb::CompoundFile::create(Cursor::new(Vec::new())).unwrap();
    let name = if version == 5 { "Book" } else { "Workbook" };
    file.create_stream(name).unwrap().write_all(&stream).unwrap();
    file.into_inner().into_inner()
}

pub fn xls_style(format: u16) -> Vec<u8> {
    record(0x00E0, &[&words(&[0, format]), &[0; 16]])
}

pub fn xls_number(row: u16, column: u16, style: u16, value: f64) -> Vec<u8> {
    record(0x0203, &[&words(&[row, column, style]), &value.to_le_bytes()])
}

fn xls() -> Vec<u8> {
    const URL_MONIKER: &[u8] = b"\xE0\xC9\xEA\x79\xF9\xBA\xCE\x11\x8C\x82\x00\xAA\x00\x4B\xA9\x0B";

    let mut globals = vec![xls_style(0), record(0x00FC, &[&longs(&[1, 1]), &xls_string(MARKER)])];
    let mut cells = vec![record(0x00FD, &[&words(&[1, 0, 0]), &longs(&[0])])];
    for (column, (value, code)) in (1..).zip(NUMBERS) {
        globals.push(record(0x041E, &[&words(&[FIRST_OWN_FORMAT + column]), &xls_string(code)]));
        globals.push(xls_style(FIRST_OWN_FORMAT + column));
        cells.push(xls_number(1, column, column, value));
    }
    // Nothing says that the first row comes first.
    for (column, name) in (0..).zip(NAMES) {
        cells.push(record(0x0204, &[&words(&[0, column, 0]), &xls_string(name)]));
    }

    let address = utf16(&format!("{ADDRESS}\0"));
    let link = [&[0; 16], &*longs(&[2, 3]), URL_MONIKER, &longs(&[address.len() as u32]), &address];
    let object = |kind, id| record(0x005D, &[&words(&[0x15, 18, kind, id]), &[0; 18]]);
    cells.extend([
        record(0x01B8, &[&words(&[1, 1, 0, 0]), &link.concat()]),
        // A chart, with its own copy of a number.
        object(5, 1),
        record(0x0809, &[&[0, 6, 0x20, 0], &[0; 12]]),
        xls_number(0, 0, 0, 99.0),
        record(0x000A, &[]),
        object(25, 2),
        record(0x01B6, &[&[0; 10], &words(&[COMMENT.chars().count() as u16, 0, 0, 0])]),
        record(0x003C, &[&[1], &utf16(COMMENT)]),
        record(0x001C, &[&words(&[1, 0, 0, 2]), &xls_string(AUTHOR)]),
    ]);
    xls_of(6, &globals, &cells)
}

pub fn zip_of(parts: &[(&str, &[u8])]) -> Vec<u8> {
    let stored =
        zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);

    let mut package = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in parts {
        package.start_file(*name, stored).unwrap();
        package.write_all(content).unwrap();
    }
    package.finish().unwrap().into_inner()
}

/// Each link's id is its kind.
fn relationships(links: &[(&str, &str)]) -> Vec<u8> {
    const KINDS: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    let mut xml = String::from("<Relationships>");
    for (kind, target) in links {
        let mode = if *kind == "hyperlink" { "External" } else { "Internal" };
        xml += &format!(
            "<Relationship Id='{kind}' Type='{KINDS}/{kind}' Target='{target}' TargetMode='{mode}'/>"
        );
    }
    (xml + "</Relationships>").into_bytes()
}

/// Shorter than 128 bytes.
fn xlsb_record(kind: u16, fields: &[&[u8]]) -> Vec<u8> {
    let body = fields.concat();
    let kind =
        if kind < 128 { vec![kind as u8] } else { vec![kind as u8 | 128, (kind >> 7) as u8] };
    [kind, vec![body.len() as u8], body].concat()
}

fn xlsb_string(text: &str) -> Vec<u8> {
    [longs(&[text.chars().count() as u32]), utf16(text)].concat()
}

fn xlsb() -> Vec<u8> {
    let string = xlsb_string;
    let style = |format| xlsb_record(47, &[&words(&[0, format]), &[0; 12]]);
    let a2 = longs(&[1, 1, 0, 0]);

    let mut sheet = vec![xlsb_record(145, &[]), xlsb_record(0, &[&longs(&[0])])];
    for (column, name) in (0..).zip(NAMES) {
        sheet.push(xlsb_record(6, &[&longs(&[column, 0]), &string(name)]));
    }
    sheet.extend([xlsb_record(0, &[&longs(&[1])]), xlsb_record(7, &[&longs(&[0, 0, 0])])]);

    let mut formats = Vec::new();
    let mut styles = vec![xlsb_record(617, &[&longs(&[6])]), style(0)];
    for (column, (value, code)) in (1..).zip(NUMBERS) {
        formats.push(xlsb_record(44, &[&words(&[FIRST_OWN_FORMAT + column]), &string(code)]));
        styles.push(style(FIRST_OWN_FORMAT + column));
        sheet.push(xlsb_record(5, &[&longs(&[column.into(); 2]), &value.to_le_bytes()]));
    }
    sheet.extend([xlsb_record(146, &[]), xlsb_record(494, &[&a2, &string("hyperlink"), &[0; 12]])]);

    let comments = [
        xlsb_record(632, &[&string(AUTHOR)]),
        xlsb_record(635, &[&longs(&[0]), &a2, &[0; 16]]),
        xlsb_record(637, &[&[0], &string(COMMENT)]),
    ];
    let links = [("hyperlink", ADDRESS), ("comments", "notes.bin"), ("drawing", "drawing.xml")];
    zip_of(&[
        (
            "xl/workbook.bin",
            &xlsb_record(156, &[&longs(&[0, 1]), &string("worksheet"), &string("S")]),
        ),
        ("xl/_rels/workbook.bin.rels", &relationships(&[("worksheet", "sheet.bin")])),
        ("xl/styles.bin", &[formats, styles].concat().concat()),
        ("xl/sharedStrings.bin", &xlsb_record(19, &[&[0], &string(MARKER)])),
        ("xl/sheet.bin", &sheet.concat()),
        ("xl/_rels/sheet.bin.rels", &relationships(&links)),
        ("xl/notes.bin", &comments.concat()),
        ("xl/drawing.xml", b"<xdr:wsDr><xdr:pic/></xdr:wsDr>"),
    ])
}

/// An ODS file with one sheet, called S.
pub fn ods_of(rows: &str) -> Vec<u8> {
    let content = format!(
        "<office:document-content><office:body><office:spreadsheet>\
         <table:table table:name='S'>{rows}</table:table>\
         </office:spreadsheet></office:body></office:document-content>"
    );
    zip_of(&[
        ("mimetype", b"application/vnd.oasis.opendocument.spreadsheet"),
        ("content.xml", content.as_bytes()),
    ])
}

pub fn ods_cell(attributes: &str, shown: &str) -> String {
    format!("<table:table-cell {attributes}><text:p>{shown}</text:p></table:table-cell>")
}

fn ods() -> Vec<u8> {
    let names = NAMES.map(|name| ods_cell("office:value-type='string'", name)).concat();
    let values = [
        ods_cell("office:value-type='percentage' office:value='0.256'", "25.6%"),
        ods_cell("office:value-type='currency' office:value='1234.5'", "€1,234.50"),
        ods_cell("office:value-type='float' office:value='2138'", "02138"),
        ods_cell("office:value-type='date' office:date-value='2024-03-05'", "5 Mar 2024"),
        ods_cell("office:value-type='float' office:value='3.3000000000000003'", "3.3"),
    ];
    ods_of(&format!(
        "<table:table-row>{names}</table:table-row>\
         <table:table-row><table:table-cell office:value-type='string'>\
         <office:annotation><dc:creator>{AUTHOR}</dc:creator><dc:date>2024-01-01</dc:date>\
         <text:p>{COMMENT}</text:p></office:annotation>\
         <draw:frame><draw:text-box><text:p>Boxed</text:p></draw:text-box></draw:frame>\
         <text:p><text:a xlink:href='{ADDRESS}'>{MARKER}</text:a></text:p>\
         </table:table-cell>{}</table:table-row>",
        values.concat()
    ))
}

pub fn excel_xml_of(styles: &str, rows: &str) -> String {
    const SPACE: &str = "urn:schemas-microsoft-com:office:spreadsheet";
    format!(
        "<?xml version='1.0'?>\n<Workbook xmlns='{SPACE}' xmlns:ss='{SPACE}'><Styles>{styles}</Styles>\
         <Worksheet ss:Name='S'><Table>{rows}</Table></Worksheet></Workbook>"
    )
}

/// This format has no pictures.
pub fn excel_xml() -> Vec<u8> {
    let names = NAMES.map(|name| format!("<Cell><Data ss:Type='String'>{name}</Data></Cell>"));

    let mut styles = String::new();
    let mut values = String::new();
    for (id, (value, code)) in NUMBERS.into_iter().enumerate() {
        let data = match code {
            "d mmm yyyy" => "ss:Type='DateTime'>2024-03-05T00:00:00.000".into(),
            _ => format!("ss:Type='Number'>{value}"),
        };
        styles += &format!("<Style ss:ID='s{id}'><NumberFormat ss:Format='{code}'/></Style>");
        values += &format!("<Cell ss:StyleID='s{id}'><Data {data}</Data></Cell>");
    }

    let rows = format!(
        "<Row>{}</Row><Row><Cell ss:HRef='{ADDRESS}'><Data ss:Type='String'>{MARKER}</Data>\
         <Comment ss:Author='{AUTHOR}'><ss:Data><B>{AUTHOR}:</B>&#10;{COMMENT}</ss:Data></Comment>\
         </Cell>{values}</Row>",
        names.concat()
    );
    excel_xml_of(&styles, &rows).into_bytes()
}
