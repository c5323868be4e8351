//! The types that text becomes: inferred for each target, or stated with `--types`.

use calamine::{Data, Reader, Xlsx};
use rusqlite::Connection;
use rusqlite::types::FromSql;
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has};

const ORDERS: &str = "part,net,due\nbolt,104.90,2021-02-28\nnut,8.25,1999-12-31\npin,9.00,\n";

fn sandbox_with(name: &str, text: &str) -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.write(name, text);
    sandbox
}

fn query<T: FromSql>(sandbox: &Sandbox, sql: &str) -> T {
    let database = Connection::open(sandbox.path("o.sqlite")).unwrap();
    database.query_row(sql, [], |row| row.get(0)).unwrap()
}

/// The rows of `o.xlsx` below its header.
fn sheet(sandbox: &Sandbox) -> Vec<Vec<Data>> {
    let mut book: Xlsx<_> = calamine::open_workbook(sandbox.path("o.xlsx")).unwrap();
    let range = book.worksheet_range_at(0).unwrap().unwrap();
    range.rows().skip(1).map(<[Data]>::to_vec).collect()
}

/// The records that `a.csv` gives, and the notes.
fn records(text: &str, options: &[&str]) -> (Value, String) {
    let run = sandbox_with("a.csv", text).ok(&[&["a.csv", "-", "-t", "json"], options].concat());
    (serde_json::from_slice(&run.stdout).unwrap(), run.stderr)
}

#[test]
fn a_database_computes_with_prices_and_prints_them_back() {
    let sandbox = sandbox_with("a.csv", ORDERS);
    assert_eq!(sandbox.ok(&["a.csv", "o.sqlite"]).stderr, "");

    assert_eq!(query::<f64>(&sandbox, "SELECT max(net) FROM a"), 104.9);
    assert_eq!(query::<f64>(&sandbox, "SELECT net / 2 FROM a WHERE part = 'pin'"), 4.5);
    assert_eq!(query::<String>(&sandbox, "SELECT date(max(due), '+1 day') FROM a"), "2021-03-01");
    assert_eq!(query::<i64>(&sandbox, "SELECT count(due) FROM a"), 2);
    assert_eq!(sandbox.ok(&["o.sqlite", "-", "-t", "csv"]).text(), ORDERS);
}

#[test]
fn a_workbook_shows_numbers_and_dates_as_they_were_written() {
    let text =
        "net,at,old\n7.25,2021-02-28 06:30,1850-01-01\n1.500,2021-03-01T07:00:05,\n3,,\nn/a,,\n";
    let sandbox = sandbox_with("a.csv", text);
    assert_eq!(sandbox.ok(&["a.csv", "o.xlsx"]).stderr, "");

    let rows = sheet(&sandbox);
    assert!(matches!(rows[0][..], [Data::Float(7.25), Data::DateTime(_), Data::String(_)]));
    assert_eq!(rows[1][0], Data::Float(1.5));
    assert_eq!(rows[3][0], Data::String("n/a".into()));

    let page = sandbox.ok(&["o.xlsx", "-", "-t", "html"]);
    assert_has(page.text(), &[">7.25<", ">1.500<", ">3<", "06:30", "2021-03-01T07:00:05"]);
}

#[test]
fn what_only_looks_like_a_number_stays_text() {
    let columns = [
        ("a", ["0042", "1042"]),
        ("a", ["2.9", "2.10"]),
        ("AppVersion", ["3.1", "4.2"]),
        ("a", ["+3120555", "+3120556"]),
        ("Phone number", ["2025550143", "2025550144"]),
        ("a", ["202 555 014", "202 555 015"]),
        ("a", ["172.116.100.200", "172.116.100.201"]),
        ("a", ["98765432109876543210987", "1"]),
        ("a", ["7E2", "8E1"]),
        ("a", ["2023-02-29", "2023-03-01"]),
    ];
    let header = columns.map(|(name, _)| name).join(";");
    let rows = [0, 1].map(|row| columns.map(|(_, values)| values[row]));

    let sandbox = sandbox_with("a.csv", &[header, rows[0].join(";"), rows[1].join(";")].join("\n"));
    sandbox.ok(&["a.csv", "o.xlsx"]);
    assert_eq!(sheet(&sandbox), rows.map(|row| row.map(|text| Data::String(text.into()))));
}

#[test]
fn json_keeps_prices_as_text_and_says_how_to_change_that() {
    let (found, notes) = records(ORDERS, &[]);
    assert_eq!(found[0], json!({"part": "bolt", "net": "104.90", "due": "2021-02-28"}));
    assert_has(&notes, &["104.90", "--types net=number"]);

    let (found, notes) = records(ORDERS, &["--types", "net=number"]);
    assert_eq!((&found[0]["net"], notes.as_str()), (&json!(104.9), ""));

    assert_eq!(records("version,a\n1.20,007\n", &[]).1, "");
    assert_eq!(sandbox_with("a.csv", ORDERS).ok(&["a.csv", "o.xml"]).stderr, "");
}

#[test]
fn numbers_of_any_country_read_like_clean_ones() {
    let clean = json!([{"a": 4321.5, "b": 2500}, {"a": -0.25, "b": 12}]);
    let files = [
        "a;b\n4321,5;2500\n-0,25;12\n",
        "a;b\n4.321,5;2.500\n0,25-;12\n",
        "a,b\n\"4,321.5\",\"2,500\"\n(0.25),12\n",
        "a\tb\n4\u{202F}321,5\t2\u{A0}500\n−0,25\t12\n",
        "a;b\n4'321.5;2'500\n-0.25;12\n",
    ];

    for file in files {
        let (found, notes) = records(file, &[]);
        assert_eq!(found, clean, "{file}");
        assert_has(&notes, &["--types a=text"]);
        assert_eq!(records(file, &["--types", "a=number,b=number"]).0, clean, "{file}");
    }

    let page = sandbox_with("a.csv", files[1]).ok(&["a.csv", "-", "-t", "html"]);
    assert_has(page.text(), &[">4.321,5<"]);
}

#[test]
fn an_ambiguous_mark_is_named() {
    let (found, notes) = records("a,b\nx,\"2,500\"\n", &[]);
    assert_eq!(found[0]["b"], "2,500");
    assert_has(&notes, &["thousands or decimals", "--types b=number"]);

    let (found, notes) = records("a,b\nx,\"2,500\"\ny,40\n", &[]);
    assert_eq!(found[0]["b"], 2500);
    assert_has(&notes, &["2,500 was read as 2500"]);

    let (found, notes) = records("a;b\nx;2.125\n", &[]);
    assert_eq!(found[0]["b"], 2.125);
    assert_has(&notes, &["2.125", "thousands"]);

    let (found, notes) = records("a;b\nx;2,125\n", &["--types", "b=number"]);
    assert_eq!(found[0]["b"], 2.125);
    assert_has(&notes, &["2,125 was read as 2.125"]);
}

#[test]
fn a_word_among_prices_is_named() {
    let sandbox = sandbox_with("a.csv", "net,tax,door\n1.50,0.25,7\nask Jo,NA,7b\n");
    let notes = sandbox.ok(&["a.csv", "o.sqlite"]).stderr;

    assert_has(&notes, &["net stay text", "ask Jo", "in tax", "NA"]);
    assert!(!notes.contains("door"), "{notes}");
    assert_eq!(query::<String>(&sandbox, "SELECT group_concat(typeof(tax)) FROM a"), "real,text");
}

#[test]
fn types_reach_the_items_of_a_list_that_is_not_held() {
    let items = vec![json!({"n": "2", "due": "2021-02-28", "pad": "x".repeat(2000)}); 3000];
    let sandbox = sandbox_with("a.json", &json!({"items": items}).to_string());
    sandbox.ok(&["a.json", "o.sqlite", "--types", "n=number"]);

    let declared = "SELECT group_concat(type) FROM pragma_table_info('items')";
    assert_eq!(query::<String>(&sandbox, declared), "INTEGER,DATE,TEXT");
    assert_eq!(query::<i64>(&sandbox, "SELECT sum(n) FROM items"), 6000);
}

#[test]
fn stated_types_take_what_people_write() {
    let text = "n,\"cost, net\",due,paid\n5,€ 3.5,28/02/2021,Yes\n6,004,1/3/2021 8:05,0\n7,,,\n";
    let types = "n=text,cost, net=number,due=date,paid=boolean";

    assert_eq!(
        records(text, &["--types", types]).0,
        json!([
            {"n": "5", "cost, net": 3.5, "due": "2021-02-28", "paid": true},
            {"n": "6", "cost, net": 4, "due": "2021-03-01 08:05", "paid": false},
            {"n": "7", "cost, net": null, "due": null, "paid": null},
        ])
    );
}

#[test]
fn what_does_not_fit_a_stated_type_is_an_error() {
    let sandbox = sandbox_with("a.csv", "n,fee,due\n1,$2,01/02/2021\nfew,€3,02/03/2021\n");
    let error = |status, types| sandbox.fails(status, &["a.csv", "o.xlsx", "--types", types]);

    assert_has(&error(1, "n=number"), &["row 3, column n", "\"few\""]);
    assert_has(&error(1, "fee=number"), &["€3"]);
    assert_has(&error(1, "due=date"), &["01/02/2021", "day first"]);
    assert_has(&error(1, "m=text"), &["\"m\"", "n, fee, due"]);
    assert_has(&error(2, "n=float"), &["text, number, date or boolean"]);
    assert_eq!(sandbox.files(), ["a.csv"]);
}

#[test]
fn types_are_stated_for_any_source() {
    let sandbox = sandbox_with("a.jsonl", "{\"at\":{\"zip\":8001},\"n\":\"2\"}\n");
    sandbox.write("a.md", "|at.zip|n|\n|-|-|\n|8001|2|\n");
    for name in ["a.yaml", "a.xlsx", "a.sqlite"] {
        sandbox.ok(&["a.jsonl", name]);
    }

    let typed = |source, target| {
        let run = sandbox.ok(&[source, "-", "-t", target, "--types", "at.zip=text,n=number"]);
        run.text().to_owned()
    };
    for source in ["a.jsonl", "a.yaml"] {
        assert_eq!(typed(source, "jsonl"), "{\"at\":{\"zip\":\"8001\"},\"n\":2}\n");
    }
    for source in ["a.xlsx", "a.sqlite", "a.md"] {
        assert_eq!(typed(source, "jsonl"), "{\"at.zip\":\"8001\",\"n\":2}\n");
    }
    assert_has(&typed("a.yaml", "yaml"), &[": 2\n"]);
}

#[test]
fn other_sources_of_text_are_typed_too() {
    let sandbox = sandbox_with("a.json", r#"[{"net": "1.50", "due": "2021-02-28"}]"#);
    sandbox.write("a.xml", "<r><o><net>1.50</net><due>2021-02-28</due></o><o><net>2</net></o></r>");
    sandbox.write("a.md", "|net|due|\n|-|-|\n|1.50|2021-02-28|\n|none yet|soon|\n");

    let text = Data::String("1.50".into());
    for (source, net) in [("a.json", text), ("a.xml", Data::Float(1.5)), ("a.md", Data::Float(1.5))]
    {
        sandbox.ok(&[source, "o.xlsx", "-y"]);
        let row = &sheet(&sandbox)[0];
        assert!(row[0] == net && matches!(row[1], Data::DateTime(_)), "{source}: {row:?}");

        sandbox.ok(&[source, "o.xlsx", "-y", "--strings"]);
        assert!(sheet(&sandbox)[0].iter().all(|cell| matches!(cell, Data::String(_))), "{source}");
    }
}

#[test]
fn what_may_be_a_list_or_an_error_term_stays_text() {
    let text = "pair,colour,ports,se,beta,count\n\
        \"1,2\",\"255,128,128\",\"80,443\",(0.05),-1.5,\"1,234\"\n\
        \"10,20\",\"100,200,250\",22,(0.25),(0.75),7\n";
    let (found, notes) = records(text, &[]);

    assert_eq!(
        found,
        json!([
            {"pair": "1,2", "colour": "255,128,128", "ports": "80,443", "se": "(0.05)",
                "beta": "-1.5", "count": 1234},
            {"pair": "10,20", "colour": "100,200,250", "ports": "22", "se": "(0.25)",
                "beta": "(0.75)", "count": 7},
        ])
    );
    assert_has(&notes, &["pair, colour stay text", "or a list", "se, beta stay text"]);
}

#[test]
fn a_name_or_another_value_shows_that_commas_are_decimal() {
    let second = |text| records(text, &[]).0[0]["b"].clone();

    assert_eq!(second("price,b\n\"1,5\",\"2,5\"\n"), 2.5);
    assert_eq!(second("a\tb\n3,05\t2,5\n"), 2.5);
    assert_eq!(second("a\tb\n3,5\t2,5\n"), "2,5");
}
