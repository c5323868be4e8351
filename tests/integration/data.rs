//! Tables and structured data, with no other program.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has, seeded};

fn as_json(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    serde_json::from_slice(&sandbox.ok(&[&["-t", "json", "-o", "-"], arguments].concat()).stdout)
        .unwrap()
}

const AWKWARD: [&str; 24] = [
    "",
    " ",
    "no",
    "null",
    "~",
    "1e3",
    "007",
    "12:30",
    "2001-02-03",
    "a: b",
    "a #b",
    "- c",
    "=1+1",
    "<b>&amp;",
    "two\nlines\n",
    "\"q\"",
    "it's",
    "a,b;c",
    "tab\there",
    "back\\slash",
    "é日本😀",
    "[x]",
    "true",
    "a.b",
];

/// Without nulls, which TOML lacks.
fn tree() -> impl Strategy<Value = Value> {
    let extremes = vec![json!(true), json!(-7), json!(0.25), json!(i64::MAX), json!(1e300)];
    let scalar = prop_oneof![
        select(&AWKWARD[..]).prop_map(Value::from),
        select(extremes),
        (0..1000).prop_map(Value::from),
    ];

    scalar.prop_recursive(4, 40, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::from),
            vec((select(&AWKWARD[..]), inner), 0..4).prop_map(Value::from_iter),
        ]
    })
}

fn record() -> impl Strategy<Value = Value> {
    let fields = (select(&AWKWARD[1..]), -999..999, any::<bool>());
    fields.prop_map(
        |(text, n, flag)| json!({"text": text, "n": n, "x": f64::from(n) + 0.5, "flag": flag}),
    )
}

proptest! {
    // Each case starts the program several times, so there are few, and each is large.
    #![proptest_config(ProptestConfig { cases: 4, ..seeded() })]

    #[test]
    fn any_tree_comes_back_from_yaml_and_toml_in_order(branches in vec(tree(), 100)) {
        let sandbox = Sandbox::bare();
        let keys = (0..).map(|index| format!("k{index}"));
        let tree = Value::from_iter(keys.zip(branches));

        for format in ["yaml", "toml", "jsonl"] {
            let there = sandbox.text("json", format, &tree.to_string());
            let back: Value = serde_json::from_str(&sandbox.text(format, "json", &there)).unwrap();
            let back = if format == "jsonl" { &back[0] } else { &back };
            prop_assert_eq!(back.to_string(), tree.to_string(), "{}", format);
        }
    }

    #[test]
    fn any_table_comes_back_from_every_table_format(records in vec(record(), 50)) {
        let sandbox = Sandbox::bare();
        let table = Value::from(records);
        sandbox.write("a.json", table.to_string());

        for name in ["a.csv", "a.tsv", "a.xlsx", "a.sqlite"] {
            sandbox.ok(&["a.json", name]);
            prop_assert_eq!(&as_json(&sandbox, &[name]), &table, "{}", name);
        }
    }

    #[test]
    fn no_tree_raises_an_alarm_on_its_way_there_or_back(records in vec(tree(), 20)) {
        let sandbox = Sandbox::bare();
        sandbox.write("a.json", Value::from(records).to_string());

        for format in ["csv", "jsonl", "yaml", "toml", "xml", "xlsx", "sqlite", "html", "md"] {
            let name = format!("b.{format}");
            let there = sandbox.report(&["a.json", &name, "--verify"]);
            prop_assert_eq!(&there["checks"][0]["ok"], true, "{}", there);

            if matches!(format, "jsonl" | "yaml" | "toml" | "xml" | "sqlite") {
                let back = sandbox.report(&[&name, "c.json", "--verify", "-y"]);
                prop_assert_eq!(&back["checks"][0]["ok"], true, "{}", back);
            }
        }
    }
}

#[test]
fn every_digit_survives() {
    let sandbox = Sandbox::bare();
    let line = "{\"z\":123456789012345678901234567890,\"a\":0.10000000000000000000010}\n";
    assert_eq!(sandbox.text("yaml", "jsonl", &sandbox.text("jsonl", "yaml", line)), line);
    assert_eq!(
        sandbox.text("csv", "jsonl", "zip,v,n\n00417,1.10,7\n90210,1.2,\n"),
        "{\"zip\":\"00417\",\"v\":\"1.10\",\"n\":7}\n{\"zip\":\"90210\",\"v\":\"1.2\",\"n\":null}\n"
    );
    sandbox.write("a.jsonl", line);
    for name in ["a.xlsx", "a.sqlite"] {
        assert_has(&sandbox.ok(&["a.jsonl", name]).stderr, &["stored as text"]);
        assert_eq!(as_json(&sandbox, &[name])[0]["z"], "123456789012345678901234567890");
    }
}

#[test]
fn csv_as_people_save_it_reads_like_a_clean_file() {
    let sandbox = Sandbox::bare();
    let utf16 = "\u{FEFF}name\tage\r\nRenée\t31\r\n"
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect::<Vec<_>>();
    let files: [&[u8]; 6] = [
        &utf16,
        b"name;age\rRen\xE9e;31\r",
        "\u{FEFF}sep=|\r\nname|age\r\nRenée|31".as_bytes(),
        "Staff\n\nname,age,\n,,\nRenée,31,\n\n".as_bytes(),
        "name, age\nRenée, 31\n".as_bytes(),
        "\"name\",\"age\"\n\"Renée\",\"31\"\n\x1A".as_bytes(),
    ];
    for file in files {
        sandbox.write("a.csv", file);
        assert_eq!(
            as_json(&sandbox, &["a.csv"]),
            json!([{"name": "Renée", "age": 31}]),
            "{}",
            file.escape_ascii()
        );
    }
    sandbox.write(
        "late.csv",
        [b"name\n".as_slice(), &b"plain\n".repeat(300_000), b"caf\xE9 cr\xE8me\n"].concat(),
    );
    assert!(sandbox.ok(&["late.csv", "-", "-t", "tsv"]).text().ends_with("café crème\n"));
}

#[test]
fn a_delimiter_speaks_of_the_input_if_that_has_it() {
    let with_semicolon = |input: &str| {
        Sandbox::bare()
            .pipe(&["-f", "csv", "-t", "csv", "--delimiter", ";"], input.as_bytes())
            .stdout
    };
    assert_eq!(with_semicolon("a,x;b\n"), b"\"a,x\",b\n");
    assert_eq!(with_semicolon("a,b\n"), b"a;b\n");
}

#[test]
fn ragged_rows_repeated_names_and_nesting_lose_no_cell() {
    let sandbox = Sandbox::bare();
    assert_eq!(
        sandbox.text("csv", "jsonl", "a,a,a_2\nx,y,z,w\n"),
        "{\"a\":\"x\",\"a_3\":\"y\",\"a_2\":\"z\",\"column_4\":\"w\"}\n"
    );
    assert_eq!(
        sandbox.text("json", "csv", r#"{"data":[{"a":{"b":1}},{"a.b":2,"c":[3]}]}"#),
        "a.b,a.b_2,c\n1,,\n,2,[3]\n"
    );
}

#[test]
fn yaml_merges_and_xml_follow_their_conventions() {
    let sandbox = Sandbox::bare();
    let yaml = "a: &a {x: 1, y: 2}\nb: {y: 3, <<: *a}\n---\n---\non: 0o17\n";
    assert_eq!(
        sandbox.text("yaml", "jsonl", yaml),
        "{\"a\":{\"x\":1,\"y\":2},\"b\":{\"y\":3,\"x\":1}}\n{\"on\":15}\n"
    );
    let tree = sandbox.text(
        "xml",
        "jsonl",
        "<!DOCTYPE r [<!ENTITY e 'É'>]><r id='&e;'><v>1 &lt; 2</v><v k='a'>&#65;</v><w/></r>",
    );
    assert_eq!(
        tree,
        "{\"r\":{\"@id\":\"É\",\"v\":[\"1 < 2\",{\"@k\":\"a\",\"#text\":\"A\"}],\"w\":null}}\n"
    );
    assert_eq!(sandbox.text("xml", "jsonl", &sandbox.text("json", "xml", &tree)), tree);

    let no_break_space = sandbox.text("xml", "jsonl", "<v k='a'> &#160; </v>");
    assert_eq!(no_break_space, "{\"v\":{\"@k\":\"a\",\"#text\":\"\u{A0}\"}}\n");
}

#[test]
fn json_as_settings_files_have_it_is_read() {
    let sandbox = Sandbox::bare();
    assert_eq!(
        sandbox.text("json", "jsonl", "{ // note\n\"a\": [\"//,]\", /* b */ ],\n}"),
        "{\"a\":[\"//,]\"]}\n"
    );
    assert_eq!(sandbox.text("jsonl", "csv", "[\n  {\"a\": 1}\n]\n"), "a\n1\n");
}

#[test]
fn what_a_target_cannot_hold_is_named_by_its_path() {
    let run = Sandbox::bare()
        .pipe(&["-f", "yaml", "-t", "toml"], b"servers:\n- name: a\n- name: null # none\n");
    assert_has(&run.stderr, &["servers[1].name", "comments"]);
    assert_has(
        &Sandbox::bare().pipe(&["-f", "toml", "-t", "json"], b"[a]\nb = inf").stderr,
        &["precision", "a.b"],
    );
}

#[test]
fn text_stays_text_in_every_table() {
    let sandbox = Sandbox::bare();
    sandbox.write("x\"); DROP.csv", "\"a\"\"b\",c\n=1+1,<i>|\n");
    for name in ["o.xlsx", "o.sqlite", "o.html", "o.md"] {
        sandbox.ok(&["x\"); DROP.csv", name]);
    }
    assert!(
        !sandbox.tool("bsdtar", &["-xOf", "o.xlsx", "xl/worksheets/sheet1.xml"]).contains("<f>")
    );
    assert_eq!(
        as_json(&sandbox, &["o.sqlite", "--sheet", "x\"); DROP"]),
        json!([{"a\"b": "=1+1", "c": "<i>|"}])
    );
    assert_has(
        &(sandbox.read_text("o.html") + &sandbox.read_text("o.md")),
        &["<td>&lt;i&gt;|</td>", "| \\<i\\>\\| |"],
    );
    assert_has(&sandbox.ok(&["o.xlsx", "plain.csv"]).stderr, &["formula", "--excel"]);
    assert_eq!(
        sandbox.ok(&["o.xlsx", "-", "-t", "csv", "--excel"]).text(),
        "\u{FEFF}\"a\"\"b\",c\r\n'=1+1,<i>|\r\n"
    );
}

#[test]
fn sheets_become_files_and_dates_stay_dates() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.toml",
        "[[days]]\non = 2003-04-05\nat = 2003-04-05T06:07:08\n[[\"a/b\"]]\nn = 1\n",
    );
    sandbox.ok(&["a.toml", "a.xlsx"]);
    assert_eq!(sandbox.report(&["a.xlsx", "o.csv"])["outputs"], json!(["o-days.csv", "o-a_b.csv"]));
    assert_eq!(sandbox.read_text("o-days.csv"), "on,at\n2003-04-05,2003-04-05T06:07:08\n");
    assert_has(
        sandbox.ok(&["a.xlsx", "-", "-t", "toml", "--sheet", "1"]).text(),
        &["on = 2003-04-05\n"],
    );
    assert_has(&sandbox.fails(1, &["a.xlsx", "p.csv", "--sheet", "x"]), &["days, a_b"]);
    sandbox.ok(&["a.xlsx", "a.pdf", "--paper", "a4"]);
    assert_has(&sandbox.tool("pdftotext", &["a.pdf", "-"]), &["days", "2003-04-05"]);
}

#[test]
fn bad_input_names_its_place_and_limits_refuse() {
    let fails = |format: &str, target: &str, text: &str| {
        Sandbox::bare().pipe(&["-f", format, "-t", target], text.as_bytes()).expect_status(1).stderr
    };
    for (format, text) in [
        ("json", "[1,\n 2,,]"),
        ("jsonl", "1\n{a}"),
        ("yaml", "a: 1\nb: }"),
        ("toml", "a = 1\nb = ?"),
        ("xml", "<a>\n</b>"),
        ("csv", "a,b\n1,\"2\n3,4\n"),
    ] {
        assert_has(&fails(format, "sqlite", text), &["line 2, column"]);
    }
    let deep = [
        ("json", "[".repeat(9999) + &"]".repeat(9999)),
        ("yaml", "- ".repeat(9999)),
        ("xml", "<a>".repeat(9999)),
        ("html", "<div>".repeat(99_999)),
    ];
    deep.iter().for_each(|(format, text)| assert_has(&fails(format, "md", text), &["levels deep"]));
    let laughs: String = (1..30)
        .map(|level| format!("a{level}: &a{level} [*a{0}, *a{0}, *a{0}]\n", level - 1))
        .collect();
    assert_has(&fails("yaml", "json", &format!("a0: &a0 x\n{laughs}")), &["aliases"]);
    assert_has(&fails("csv", "xlsx", &format!("a\n{}", "x".repeat(40_000))), &["32767"]);
}

#[test]
fn quotes_in_tab_separated_values_stay_characters() {
    let sandbox = Sandbox::bare();
    assert_eq!(sandbox.text("tsv", "csv", "a\tb\n\"Al\" Jo\t2\n"), "a,b\n\"\"\"Al\"\" Jo\",2\n");
    assert_eq!(sandbox.text("tsv", "jsonl", "a\tb\n\"x\t1\ny\t2\n12\"\t3\n").lines().count(), 3);
    assert_eq!(sandbox.text("tsv", "csv", "a\tb\n1\t\"two\nlines\"\n"), "a,b\n1,\"two\nlines\"\n");
}

#[test]
fn skipped_rows_and_parent_keys_do_not_vanish() {
    let sandbox = Sandbox::bare();
    sandbox.write("titled.csv", "Staff,,\na,b,c\n1,2,3\n");
    assert_eq!(sandbox.losses(&["titled.csv", "o.json"]), ["structure"]);
    sandbox.write("lone.csv", "x\n1\n\n3\n");
    assert!(sandbox.ok(&["lone.csv", "o.yaml"]).stderr.contains("empty lines"));
    sandbox.write("a.json", r#"{"us": {"items": [{"a": 1}]}, "eu": {"items": [{"a": 2}]}}"#);
    sandbox.ok(&["a.json", "o.csv"]);
    assert_eq!(sandbox.read_text("o-eu.items.csv"), "a\n2\n");
}

#[test]
fn a_long_table_keeps_its_order_on_any_number_of_threads() {
    let sandbox = Sandbox::bare();
    let lines = |pattern: &str| -> String {
        (0..5000).map(|n| pattern.replace('N', &n.to_string())).collect()
    };
    sandbox.write("a.csv", format!("n\n{}", lines("N\n")));
    for threads in ["1", "4"] {
        let run = sandbox.ok(&["a.csv", "-", "-t", "jsonl", "-j", threads]);
        assert!(run.text() == lines("{\"n\":N}\n"));
    }
}

#[test]
fn the_audit_counts_what_was_asked_for_and_knows_a_reported_loss() {
    let sandbox = Sandbox::bare();
    let check = |arguments: &[&str]| sandbox.report(arguments)["checks"][0].clone();

    sandbox.write("two.json", r#"{"tea": [{"n": 1}, {"n": 2}], "jam": [{"n": 3, "x": null}]}"#);
    let detail = "the result has all that was read: 3 rows with 3 filled cells";
    assert_eq!(
        check(&["two.json", "two.xlsx"]),
        json!({"what": "cells", "ok": true, "detail": detail})
    );
    assert_eq!(
        check(&["two.xlsx", "jam.yaml", "--sheet", "jam", "--verify"])["detail"],
        "the result, read back, has all that was read: 1 row with 1 filled cell"
    );

    sandbox.write("titled.csv", "Staff,,\na,b,c\n1,2,3\n");
    let report = sandbox.report(&["titled.csv", "o.md", "--verify"]);
    assert_eq!(report["checks"][0]["ok"], true);

    let report = sandbox.report(&["titled.csv", "o.json", "--verify"]);
    assert_eq!(report["losses"].as_array().unwrap().len(), 1);
    assert_eq!(report["checks"][0]["ok"], false);
    assert_has(report["checks"][0]["detail"].as_str().unwrap(), &["1 filled cell, as reported"]);
}

#[test]
fn comments_and_links_of_the_chosen_sheets_are_reported() {
    let sandbox = Sandbox::bare();
    let mut book = rust_xlsxwriter::Workbook::new();
    let link = rust_xlsxwriter::Url::new("https://example.org/ada");

    book.add_worksheet().write_url(0, 0, &link).unwrap();
    let sheet = book.add_worksheet();
    sheet.write_url_with_text(0, 0, &link, "Ada").unwrap();
    sheet.insert_note(0, 0, &rust_xlsxwriter::Note::new("ask her")).unwrap();
    book.save(sandbox.path("a.xlsx")).unwrap();

    assert!(sandbox.losses(&["a.xlsx", "one.csv", "--sheet", "1"]).is_empty());
    assert_eq!(sandbox.losses(&["a.xlsx", "two.csv", "--sheet", "2"]), ["metadata", "structure"]);
    assert_eq!(sandbox.read_text("two.csv"), "Ada\n");
}
