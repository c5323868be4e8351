//! JSON and XML: long lists that stay in their files, and the tables that are found in them.

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has, binary};

/// Enough for a list not to be held.
const MANY: usize = 3000;

/// They differ in their keys, their order and their shapes.
fn records(count: usize) -> Vec<Value> {
    let record = |n| match n % 4 {
        _ if n == count - 1 => json!({"late": "key"}),
        0 => json!({"id": n, "name": format!("Zoë \"{n}\""), "at": {"x": 0.5, "y": [1, 2]}}),
        1 => json!({"name": "two\nlines", "id": n, "at": {"y": []}}),
        2 => json!({"id": n, "at": "nowhere"}),
        _ => json!({"id": n, "name": true, "at": {"x": -7}}),
    };
    (0..count).map(record).collect()
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn a_long_list_is_written_as_a_held_one_is() {
    let sandbox = Sandbox::bare();
    let list = records(MANY);
    let numbers: Vec<Value> = (0..MANY * 9).map(|n| json!((n % 9 > 0).then_some(n))).collect();
    let trees = [
        json!(list),
        json!(numbers),
        json!({"data": list}),
        json!({"a": {"first": list, "n": numbers}, "b": 1, "c": {"last": list}, "d": {}}),
    ];

    for tree in trees {
        // JSON is YAML too, and YAML is always held.
        let text = tree.to_string();
        for format in ["json", "jsonl", "toml", "xml", "md"] {
            let is_same =
                sandbox.text("json", format, &text) == sandbox.text("yaml", format, &text);
            assert!(is_same, "{format} of {text:.30}");
        }

        let yaml = sandbox.text("json", "yaml", &text);
        assert!(parsed(&sandbox.text("yaml", "json", &yaml)) == tree, "{text:.30}");
    }
}

#[test]
fn a_key_in_the_last_record_has_its_column() {
    let sandbox = Sandbox::bare();
    let lines: Vec<String> = records(MANY).iter().map(Value::to_string).collect();
    let table = sandbox.text("json", "csv", &format!("[{}]", lines.join(",")));

    assert!(table.starts_with("id,name,at.x,at.y,at,late\n0,\"Zoë \"\"0\"\"\",0.5,\"[1,2]\",,\n"));
    assert!(table.ends_with("\n2998,,,,nowhere,\n,,,,,key\n"));
    for format in ["jsonl", "json"] {
        assert!(sandbox.text(format, "csv", &lines.join("\n")) == table, "{format}");
    }
}

#[test]
fn long_lists_of_xml_keep_their_entities_and_skip_their_neighbours() {
    let sandbox = Sandbox::bare();
    let pair = "<tea n='&e;'><tea>in</tea></tea><!-- -->\n<jam><n>&e; &amp; é</n></jam><bun/>";
    let body = pair.repeat(MANY);
    sandbox.write("a.xml", format!("<!DOCTYPE r [<!ENTITY e 'É'>]><r><m>{body}</m><z>1</z></r>"));

    assert_eq!(sandbox.report(&["a.xml", "o.json", "--verify"])["checks"][0]["ok"], true);
    let lists = json!({
        "tea": vec![json!({"@n": "É", "tea": "in"}); MANY],
        "jam": vec![json!({"n": "É & é"}); MANY],
        "bun": vec![Value::Null; MANY],
    });
    assert!(parsed(&sandbox.read_text("o.json")) == json!({"r": {"m": lists, "z": "1"}}));
}

#[test]
fn a_declared_encoding_holds_far_into_the_file() {
    let sandbox = Sandbox::bare();
    let head = format!("<?xml version='1.0' encoding='ISO-8859-15'?><r>{}", " ".repeat(2 << 20));
    sandbox.write("a.xml", [head.as_bytes(), b"<price>5 \xA4</price></r>"].concat());

    let run = sandbox.ok(&["a.xml", "-", "-t", "csv"]);
    assert_eq!((run.text(), &*run.stderr), ("price\n5 €\n", ""));
}

#[test]
#[cfg(target_os = "linux")]
fn a_long_list_is_converted_and_verified_in_little_memory() {
    const COUNT: usize = 30_000;

    let sandbox = Sandbox::bare();
    let items = ["1"; 40].join(",");
    let list = vec![format!(r#"{{"a":[{items}]}}"#); COUNT].join(",");
    sandbox.write("a.json", format!(r#"{{"data":[{list}]}}"#));

    let script = "ulimit -d 60000; exec \"$0\" -j2 a.json o.jsonl --verify";
    sandbox.tool("sh", &["-c", script, &binary()]);
    assert!(sandbox.read_text("o.jsonl") == sandbox.read_text("a.json") + "\n");
}

#[test]
fn a_wrapper_is_named_and_makes_no_second_file() {
    let sandbox = Sandbox::bare();
    let reply = json!({"status": "ok", "data": [{"n": 1}], "next": null, "paging": {"page": 1}});
    sandbox.write("a.json", reply.to_string());

    let report = sandbox.report(&["a.json", "o.csv", "--verify"]);
    assert_eq!(report["outputs"], json!(["o.csv"]));
    assert_eq!(sandbox.read_text("o.csv"), "n\n1\n");
    assert_eq!(report["losses"].as_array().unwrap().len(), 1);
    assert_has(report["losses"][0]["detail"].as_str().unwrap(), &["(status, paging)", "--sheet 2"]);

    let rest = sandbox.ok(&["a.json", "-", "-t", "csv", "--sheet", "2"]);
    assert_eq!(rest.text(), "status,next,paging.page\nok,,1\n");
    assert!(sandbox.losses(&["a.json", "o.xlsx"]).is_empty());

    sandbox.write("b.json", json!({"list": [{"n": 1}], "more": vec![1; 99]}).to_string());
    assert_eq!(sandbox.report(&["b.json", "p.csv"])["outputs"], json!(["p-list.csv", "p-b.csv"]));
}

#[test]
fn namespaces_get_neither_a_table_nor_a_word() {
    let sandbox = Sandbox::bare();
    let root = "r xmlns='urn:a' xmlns:i='urn:b' i:schemaLocation='urn:a a.xsd'";

    for count in [1, 2] {
        sandbox.write("a.xml", format!("<{root}>{}</r>", "<p><n>1</n></p>".repeat(count)));
        for output in ["o.csv", "o.md"] {
            let report = sandbox.report(&["a.xml", output, "--verify", "-y"]);
            assert_eq!((&report["losses"], &report["checks"][0]["ok"]), (&json!([]), &json!(true)));
        }
        assert_eq!(sandbox.read_text("o.csv"), format!("n\n{}", "1\n".repeat(count)));
    }
}

#[test]
fn a_child_has_one_column_however_it_is_written() {
    let xml = "<r><o><i><s>A</s></i><p>3</p></o>\
               <o><i><s>B</s></i><i><s>C</s></i><p c='EUR'>4</p></o></r>";
    let rows = ["i,p,p.@c", r#""[{""s"":""A""}]",3,"#, r#""[{""s"":""B""},{""s"":""C""}]",4,EUR"#];
    assert_eq!(Sandbox::bare().text("xml", "csv", xml).lines().collect::<Vec<_>>(), rows);
}

#[test]
fn what_python_writes_for_floats_is_read() {
    let sandbox = Sandbox::bare();
    let text = "[NaN, Infinity, -Infinity, \"NaN\"]";

    let run = sandbox.pipe(&["-t", "yaml"], text.as_bytes()).expect_status(0);
    assert_eq!(run.text(), "- .nan\n- .inf\n- -.inf\n- NaN\n");

    sandbox.write("a.json", text);
    for name in ["o.sqlite", "o.xlsx"] {
        assert_has(&sandbox.ok(&["a.json", name]).stderr, &["NaN or infinity"]);
    }
}

#[test]
fn a_fault_far_into_a_file_names_its_place() {
    let sandbox = Sandbox::bare();
    let lines = "{\"name\": \"Zoë and some more\"},\n".repeat(MANY);
    let cases = [
        ("json", format!("[{lines} {{\"é\": 01}}]"), "line 3001, column 8"),
        ("json", format!("[{lines}"), "line 3001, column 1"),
        ("jsonl", lines.replace(',', "") + "{\"a\":\n1}", "line 3001, column 6"),
        ("xml", format!("<r>{lines}é</x>"), "line 3001, column 2"),
    ];

    for (format, text, place) in cases {
        let run = sandbox.pipe(&["-f", format, "-t", "sqlite"], text.as_bytes());
        assert_has(&run.expect_status(1).stderr, &[place]);
    }
}

#[test]
fn what_pasting_leaves_behind_is_named() {
    let cases = [
        ("json", "```json\n[1]\n```", "Markdown"),
        ("json", "{“a”: 1}", "curly quotes"),
        ("json", "{\"a\":\u{A0}1}", "no-break space"),
        ("toml", "a =\u{A0}1", "no-break space"),
        ("yaml", "```yaml\na: 1\n```", "Markdown"),
        ("yaml", "- a:\u{A0}1\n  b: 2", "no-break space"),
        ("yaml", "- a: 1\n\tb: 2", "indent with spaces"),
    ];

    for (format, text, cause) in cases {
        let run = Sandbox::bare().pipe(&["-f", format, "-t", "csv"], text.as_bytes());
        assert_has(&run.expect_status(1).stderr, &[cause]);
    }
}

#[test]
fn the_column_of_an_attribute_is_not_called_a_formula() {
    let sandbox = Sandbox::bare();
    let notes = |xml: &str| sandbox.pipe(&["-f", "xml", "-t", "csv"], xml.as_bytes()).stderr;

    assert_eq!(notes("<r><p id='1'/><p id='2'/></r>"), "");
    assert_has(&notes("<r><p id='1'/><p id='@SUM(A1)'/></r>"), &["row 3", "formula"]);
}

#[test]
fn an_object_in_a_row_of_cells_stays_an_object() {
    assert_eq!(Sandbox::bare().text("json", "csv", r#"[[1, {"b": 2}]]"#), "1,\"{\"\"b\"\":2}\"\n");
}

#[test]
fn an_empty_record_is_an_empty_row() {
    let sandbox = Sandbox::bare();
    for count in [1, MANY] {
        let full = "<row><a>1</a><b>2</b></row>".repeat(count);
        let table = sandbox.text("xml", "csv", &format!("<rows>{full}<row/>{full}</rows>"));

        let rows = "1,2\n".repeat(count);
        assert_eq!(table, format!("a,b\n{rows},\n{rows}"));
    }
}
