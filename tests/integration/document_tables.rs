//! The tables of a PDF or any other document, as data.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has};

const REPORT: &str = "# Tides\n\nProse before the tables.\n\n\
    | Port | Depth | Code |\n|-|-|-|\n| Oban | 12 | 007 |\n| Wick | 7.5 | 012 |\n| Ayr | 9 | 020 |\n\n\
    Prose between the tables, long enough to be a line of its own.\n\n\
    | Month | Storms |\n|-|-|\n| May | 2 |\n| June | 0 |\n| July | 1 |\n";
const FIRST_TABLE: &str = "Port,Depth,Code\nOban,12,007\nWick,7.5,012\nAyr,9,020\n";

fn csv(sandbox: &Sandbox, name: &str) -> String {
    sandbox.read_text(name).replace('\r', "")
}

#[test]
fn each_table_becomes_a_file_or_a_sheet() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", REPORT);

    for source in ["b.pdf", "b.docx", "b.html"] {
        sandbox.ok(&["a.md", source]);
        assert!(sandbox.losses(&[source, "o.csv", "-y"]).is_empty(), "{source}");
        assert_eq!(csv(&sandbox, "o-table1.csv"), FIRST_TABLE, "{source}");
        assert_eq!(csv(&sandbox, "o-table2.csv"), "Month,Storms\nMay,2\nJune,0\nJuly,1\n");
    }

    let report = sandbox.report(&["b.pdf", "o.xlsx", "--verify"]);
    assert_eq!(report["checks"][0]["ok"], true, "{report}");
    sandbox.ok(&["o.xlsx", "back.csv", "--sheet", "table1"]);
    assert_eq!(csv(&sandbox, "back.csv"), FIRST_TABLE);

    let run = sandbox.ok(&["b.pdf", "-", "-t", "json", "--sheet", "1"]);
    let records: Value = serde_json::from_str(run.text()).unwrap();
    assert_eq!(records[1], json!({"Port": "Wick", "Depth": 7.5, "Code": "012"}));
}

#[test]
fn merged_cells_keep_their_places_and_name_their_records() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<table><thead><tr><th rowspan=2>Port<th colspan=2>Tide<tr><th>Low<th>High</thead>\
         <tr><td rowspan=2>Oban<td>1<td>10<sup>3</sup><tr><td>2<td>4</table>",
    );

    sandbox.ok(&["a.html", "o.csv"]);
    assert_eq!(csv(&sandbox, "o.csv"), "Port,Tide,\n,Low,High\nOban,1,10³\n,2,4\n");

    sandbox.ok(&["a.html", "o.json"]);
    let records: Value = serde_json::from_slice(&sandbox.read("o.json")).unwrap();
    assert_eq!(records[1], json!({"Port": "Oban", "Tide Low": 2, "Tide High": "4"}));
}

#[test]
fn a_second_row_of_headings_need_not_be_marked() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.html",
        "<table><tr><th rowspan=2>Port<th colspan=2>Tide<tr><th>Low<th>High\
         <tr><td>Oban<td>1<td>4</table>",
    );

    let records: Value =
        serde_json::from_str(sandbox.ok(&["a.html", "-", "-t", "json"]).text()).unwrap();
    assert_eq!(records, json!([{"Port": "Oban", "Tide Low": 1, "Tide High": 4}]));
}

#[test]
fn a_document_without_a_table_fails_and_a_folder_walk_passes_it_by() {
    let sandbox = Sandbox::bare();
    sandbox.write("in/notes.md", "Only prose.");
    sandbox.write("in/a.json", r#"[{"a": 1}]"#);

    assert_has(&sandbox.fails(1, &["in/notes.md", "o.csv"]), &["no table", "markdown"]);
    sandbox.ok(&["in", "--to", "csv", "-d", "out"]);
    assert_eq!(sandbox.files(), ["in/a.json", "in/notes.md", "out/a.csv"]);
}
