//! Several inputs as the sheets of one workbook, or the tables of one database.

use crate::support::{Sandbox, assert_has};

/// The CSV files that the tables of `joined` become, by their tables' names.
fn tables_of(sandbox: &Sandbox, joined: &str) -> Vec<(String, String)> {
    let report = sandbox.report(&[joined, "part.csv", "-y"]);
    let files = report["outputs"].as_array().unwrap().iter().map(|path| path.as_str().unwrap());
    let named =
        files.map(|file| (file["part-".len()..].replace(".csv", ""), sandbox.read_text(file)));
    named.collect()
}

#[test]
fn any_mix_of_formats_is_joined_in_order() {
    let sandbox = Sandbox::bare();
    sandbox.write("north.csv", "item\ntea\n");
    sandbox.write("shop.json", r#"{"staff": [{"name": "Ada"}], "tills": [{"n": 1}]}"#);
    sandbox.write("notes.md", "Stock\n\n| item |\n|---|\n| fig |\n");
    sandbox.pipe(&["-f", "csv", "-o", "south.jsonl.gz"], b"item\njam\n").expect_status(0);

    let expected = [
        ("north", "item\ntea\n"),
        ("staff", "name\nAda\n"),
        ("tills", "n\n1\n"),
        ("notes", "item\nfig\n"),
        ("south", "item\njam\n"),
    ];
    for joined in ["o.xlsx", "o.sqlite"] {
        let inputs = ["north.csv", "shop.json", "notes.md", "south.jsonl.gz"];
        assert!(sandbox.losses(&[&inputs[..], &[joined, "--verify"]].concat()).is_empty());
        assert_eq!(tables_of(&sandbox, joined), expected.map(|(a, b)| (a.into(), b.into())));
    }
}

#[test]
fn tables_of_one_name_go_by_their_files_and_folders() {
    let sandbox = Sandbox::bare();
    for file in ["2024/sales.csv", "2025/sales.csv"] {
        sandbox.write(file, "n\n1\n");
    }
    sandbox.write("a.json", r#"{"people": [{"n": 1}], "pets": [{"n": 2}]}"#);
    sandbox.write("b.json", r#"{"People": [{"n": 3}]}"#);
    sandbox.write("c.json", r#"{"Sheet1": [{"n": 4}]}"#);
    sandbox.ok(&["2024/sales.csv", "2025/sales.csv", "a.json", "b.json", "c.json", "o.xlsx"]);

    let names = Vec::from_iter(tables_of(&sandbox, "o.xlsx").into_iter().map(|(name, _)| name));
    assert_eq!(names, ["2024_sales", "2025_sales", "a_people", "pets", "b", "c"]);
}

#[test]
fn the_audit_counts_every_input() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "x,y\n1,2\n");
    sandbox.write("b.jsonl", "{\"x\": 1}\n{\"x\": 2}\n");

    let report = sandbox.report(&["a.csv", "b.jsonl", "o.sqlite", "--verify"]);
    let detail = report["checks"][0]["detail"].as_str().unwrap();
    assert_has(detail, &["all that the source has", "3 rows with 4 filled cells"]);
}

#[test]
fn an_error_names_the_input_that_it_is_in() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "x\n1\n");
    sandbox.write("b.json", "[{\"x\": ");

    assert_has(&sandbox.fails(1, &["a.csv", "b.json", "o.xlsx"]), &["b.json: "]);
    assert!(!sandbox.path("o.xlsx").exists());

    sandbox.write("c.json", "[]");
    assert_has(&sandbox.fails(1, &["a.csv", "c.json", "o.sqlite"]), &["c.json: ", "no column"]);
}

#[test]
fn a_note_names_the_input_that_it_is_about() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "x;y\n1;2\n");
    sandbox.write("b.jsonl", "{\"x\": 123456789012345678901234, \"list\": [1]}\n");
    sandbox.write("c.md", "| x |\n|-|\n| [7](http://example.org) |\n");

    for joined in ["o.xlsx", "o.sqlite"] {
        let notes = sandbox.ok(&["a.csv", "b.jsonl", "c.md", joined, "--types", "y=text"]).stderr;
        let expected =
            ["a.csv: its columns", "b.jsonl: the lists", "b.jsonl: numbers", "c.md: links"];
        assert_has(&notes, &expected);
        assert_eq!(notes.matches("note: ").count(), expected.len(), "{notes}");
    }
}
