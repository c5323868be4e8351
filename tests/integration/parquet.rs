//! Parquet. The fixtures were written by pyarrow and DuckDB; what is written here is read by the crate's own
//! reader of records, which the program does not use.

use std::fs::{self, File};

use parquet::file::reader::{FileReader, SerializedFileReader};
use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has, fixture};

fn sample(name: &str) -> String {
    fixture(&format!("parquet/{name}.parquet"))
}

fn records(sandbox: &Sandbox, file: &str) -> Value {
    serde_json::from_slice(&sandbox.ok(&[file, "-", "--to", "json"]).stdout).unwrap()
}

fn open(sandbox: &Sandbox, file: &str) -> SerializedFileReader<File> {
    SerializedFileReader::new(File::open(sandbox.path(file)).unwrap()).unwrap()
}

fn schema(sandbox: &Sandbox, file: &str) -> String {
    let mut printed = Vec::new();
    let reader = open(sandbox, file);
    parquet::schema::printer::print_schema(
        &mut printed,
        reader.metadata().file_metadata().schema(),
    );
    String::from_utf8(printed).unwrap()
}

fn rows(sandbox: &Sandbox, file: &str) -> Vec<String> {
    open(sandbox, file).into_iter().map(|row| row.unwrap().to_string()).collect()
}

#[test]
fn every_scalar_type_is_read_with_all_its_digits() {
    let run = Sandbox::bare().ok(&[&sample("scalars"), "-", "--to", "csv", "--verify"]);
    let lines: Vec<&str> = run.text().lines().collect();

    let widest = format!("-{}.5", "9".repeat(50));
    let values = [
        "true,-128,4294967295,18446744073709551615,1.5,0.1,nan",
        &format!("-0.05,12.50,-12345678901234567890.123,{widest}"),
        "1969-12-31,10:20:30.500,1969-12-31T23:59:59.999999,2024-03-05T10:20:30.123456789Z",
        "00010203-0405-0607-0809-0a0b0c0d0e0f,/wA=,Zoë",
    ];
    assert_eq!(lines[1..], [values.join(","), ",".repeat(17)]);
    assert_has(&run.stderr, &["Base64"]);
}

#[test]
fn every_compression_and_page_version_is_read() {
    for name in ["snappy", "gzip", "brotli", "lz4"] {
        let found = records(&Sandbox::bare(), &sample(name));
        assert_eq!(
            found[38],
            json!({"at": "2024-03-05T10:20:30.123456789", "word": "Marmalade 38"})
        );
        assert_eq!(found[39], json!({"at": null, "word": "Marmalade 39"}), "{name}");
    }
}

#[test]
fn nested_columns_become_nested_records() {
    let expected = json!([
        {"id": 1, "grid": [[1, null], [], null], "place": {"city": "York", "tags": ["old"]},
         "stock": {"7": {"n": 2}, "8": null}, "extra": {"a": [1, "b"]}},
        {"id": 2, "grid": [], "place": {"city": null, "tags": []}, "stock": {}, "extra": 2.5},
        {"id": 3, "grid": null, "place": null, "stock": null, "extra": null},
    ]);
    assert_eq!(records(&Sandbox::bare(), &sample("nested")), expected);
}

#[test]
fn variants_and_null_arrays_are_read_as_duckdb_writes_them() {
    let expected = json!([
        {"any": {"a": 1, "b": [true, null], "day": "2024-03-05"}, "pair": [1, 2]},
        {"any": "tea", "pair": null},
        {"any": {"a": "x", "n": -300}, "pair": [3, 4]},
    ]);
    assert_eq!(records(&Sandbox::bare(), &sample("variant")), expected);
}

#[test]
fn in_a_table_structs_are_columns_and_lists_are_json() {
    let sandbox = Sandbox::bare();
    assert!(sandbox.losses(&[&sample("nested"), "o.tsv", "--verify"]).is_empty());

    let text = sandbox.read_text("o.tsv");
    assert!(text.starts_with("id\tgrid\tplace.city\tplace.tags\tstock\textra\n"), "{text}");
    assert_has(&text, &["1\t[[1,null],[],null]\tYork\t", "2\t[]\t\t[]\t{}\t2.50\n3\t\t\t\t\t\n"]);
}

#[test]
fn the_types_that_arrow_and_pandas_note_have_their_values() {
    let sandbox = Sandbox::bare();
    let expected = json!([
        {"year": 2020, "took": "26:03:04.500", "laps": ["00:01:30"], "month": "2024-03",
         "quarter": "2024Q1", "week": "2024-02-29/2024-03-06", "hour": "2024-03-05T10:00:00",
         "at": "2024-01-05T00:30:00+01:00", "fixed": "1969-12-31T20:30:00-03:30"},
        {"year": 2025, "took": "-00:01:30", "laps": [], "month": "1969-12",
         "quarter": "1969Q4", "week": "1969-12-25/1969-12-31", "hour": null,
         "at": "2024-07-05T00:30:00+02:00", "fixed": null},
    ]);
    assert_eq!(records(&sandbox, &sample("frame")), expected);

    assert!(sandbox.losses(&[&sample("frame"), "o.csv", "--verify"]).is_empty());
    let text = sandbox.read_text("o.csv");
    assert!(text.starts_with("year,took,"), "{text}");
    assert_has(&text, &["\n2020,26:03:04.500,", "\n2025,"]);
}

#[test]
fn a_stored_index_comes_first_and_an_unknown_type_is_named() {
    let run = Sandbox::bare().ok(&[&sample("indexed"), "-", "--to", "csv"]);

    assert_eq!(run.text(), "port,level_1,n_2,n,band.left,band.right\nOban,b,7,1,0,5\n");
    assert_has(&run.stderr, &["band has the type pandas.interval"]);
}

#[test]
fn placeholders_among_typed_values_are_null() {
    let sandbox = Sandbox::bare();
    let text = "n,share,day,land,none\nNA,NaN,-,NA,NA\n7,0.5,2024-03-05,DE,NA\n";
    sandbox.write("a.csv", text);

    let run = sandbox.ok(&["a.csv", "o.parquet", "--verify"]);
    assert_has(&run.stderr, &["in n, share, day, placeholders such as NA became null"]);
    assert_eq!(run.stderr.matches("note: ").count(), 1, "{}", run.stderr);
    let expected = json!([
        {"n": null, "share": null, "day": null, "land": "NA", "none": "NA"},
        {"n": 7, "share": 0.5, "day": "2024-03-05", "land": "DE", "none": "NA"},
    ]);
    assert_eq!(records(&sandbox, "o.parquet"), expected);

    sandbox.ok(&["a.csv", "text.parquet", "--types", "n=text"]);
    assert_eq!(records(&sandbox, "text.parquet")[0]["n"], "NA");

    sandbox.write("b.jsonl", "{\"at\": {\"list\": [\"n/a\", 1]}}\n");
    sandbox.ok(&["b.jsonl", "b.parquet", "--verify"]);
    assert_eq!(records(&sandbox, "b.parquet"), json!([{"at": {"list": [null, 1]}}]));
}

#[test]
fn late_values_decide_what_early_placeholders_are() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", format!("n\n{}7\n", "NA\n".repeat(10_001)));
    sandbox.ok(&["a.csv", "o.parquet", "--verify"]);

    let found = records(&sandbox, "o.parquet");
    assert_eq!([&found[0], &found[10_001]], [&json!({"n": null}), &json!({"n": 7})]);
}

#[test]
fn parquet_to_parquet_is_the_same_file() {
    let sandbox = Sandbox::bare();
    assert!(sandbox.losses(&[&sample("scalars"), "o.parquet", "--verify"]).is_empty());
    assert_eq!(sandbox.read("o.parquet"), fs::read(sample("scalars")).unwrap());
}

#[test]
fn each_column_gets_the_type_that_holds_its_values() {
    let sandbox = Sandbox::bare();
    let text = "zip,count,share,price,day,at,ok\n\
        00417,3,0.25,12.50,2024-03-05,2024-03-05T10:20:30Z,true\n\
        90210,,1,-3.99,1969-12-31,,false\n";
    sandbox.write("a.csv", text);
    assert!(sandbox.losses(&["a.csv", "o.parquet", "--verify"]).is_empty());

    let columns = [
        "BYTE_ARRAY zip (STRING)",
        "INT64 count;",
        "DOUBLE share;",
        "INT64 price (DECIMAL(18,2))",
        "INT32 day (DATE)",
        "INT64 at (TIMESTAMP(MICROS,true))",
        "BOOLEAN ok;",
    ];
    assert_has(&schema(&sandbox, "o.parquet"), &columns);
    let second =
        r#"{zip: "90210", count: null, share: 1.0, price: -3.99, day: 1969-12-31, at: null"#;
    assert_has(&rows(&sandbox, "o.parquet")[1], &[second]);
}

#[test]
fn a_late_value_widens_its_column_and_long_tables_have_several_row_groups() {
    let sandbox = Sandbox::bare();
    let early: String = (0..140_000).map(|number| format!("{number},\n")).collect();
    sandbox.write("a.csv", format!("n,remark\n{early}0.5,late\n"));
    assert!(sandbox.losses(&["a.csv", "o.parquet", "--verify"]).is_empty());

    assert_eq!(open(&sandbox, "o.parquet").num_row_groups(), 2);
    let found = rows(&sandbox, "o.parquet");
    assert_eq!(found[139_999..], [r#"{n: 139999.0, remark: ""}"#, r#"{n: 0.5, remark: "late"}"#]);
}

#[test]
fn repeated_values_go_through_a_dictionary_and_chunks_state_their_bounds() {
    let sandbox = Sandbox::bare();
    let line = |n: i64| format!("{},{},w{}\n", n / 20 - 3, n % 3 == 0, n * n % 301);
    sandbox.write("a.csv", format!("run,flag,word\n{}", String::from_iter((0..1003).map(line))));
    sandbox.ok(&["a.csv", "o.parquet"]);

    let row = |n: i64| {
        format!("{{run: {}, flag: {}, word: \"w{}\"}}", n / 20 - 3, n % 3 == 0, n * n % 301)
    };
    assert_eq!(rows(&sandbox, "o.parquet"), Vec::from_iter((0..1003).map(row)));

    let reader = open(&sandbox, "o.parquet");
    let chunk = reader.metadata().row_group(0).column(0);
    assert!(chunk.dictionary_page_offset().is_some());
    assert_eq!(chunk.statistics().unwrap().min_bytes_opt().unwrap(), (-3_i64).to_le_bytes());
    assert_eq!(chunk.statistics().unwrap().max_bytes_opt().unwrap(), 47_i64.to_le_bytes());
}

#[test]
fn nested_records_become_nested_columns_and_come_back() {
    let sandbox = Sandbox::bare();
    let original = json!([
        {"id": u64::MAX, "lines": [{"sku": "a", "sizes": [1, null]}, null, {"sku": null, "sizes": []}],
         "any": {"a": 1}, "nothing": {}, "day": "2024-03-05"},
        {"id": 2, "lines": [], "any": [true, "x"], "nothing": null, "day": null},
        {"id": null, "lines": null, "any": "1", "nothing": {}, "day": "1999-12-31"},
    ]);
    sandbox.write("a.json", original.to_string());
    assert!(sandbox.losses(&["a.json", "o.parquet", "--verify"]).is_empty());

    let columns = ["group lines (LIST)", "group sizes (LIST)", "any (JSON)", "day (DATE)"];
    assert_has(&schema(&sandbox, "o.parquet"), &columns);
    let lines = r#"lines: [{sku: "a", sizes: [1, null]}, null, {sku: null, sizes: []}]"#;
    assert_has(&rows(&sandbox, "o.parquet")[0], &[lines]);
    assert_eq!(records(&sandbox, "o.parquet"), original);
}

#[test]
fn an_object_of_ever_new_keys_is_a_map() {
    let sandbox = Sandbox::bare();
    let original: Value =
        (0..300).map(|n| json!({"seen": {format!("a{n}"): [n], format!("b{n}"): null}})).collect();
    sandbox.write("a.json", original.to_string());
    assert!(sandbox.losses(&["a.json", "o.parquet", "--verify"]).is_empty());

    assert_has(&schema(&sandbox, "o.parquet"), &["group seen (MAP)"]);
    assert_eq!(rows(&sandbox, "o.parquet")[7], r#"{seen: {"a7" -> [7], "b7" -> null}}"#);
    assert_eq!(records(&sandbox, "o.parquet"), original);
}

#[test]
fn what_no_type_holds_is_named() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.toml",
        "[[row]]\nsize = 1\nat = 2024-03-05T12:00:00+02:00\n[[row]]\nsize = 'XL'\n",
    );

    let run = sandbox.ok(&["a.toml", "o.parquet"]);
    assert_has(
        &run.stderr,
        &["numbers in size are stored as text", "times in at are stored in UTC"],
    );
    let first = json!({"size": "1", "at": "2024-03-05T10:00:00Z"});
    assert_eq!(records(&sandbox, "o.parquet")[0], first);
}

#[test]
fn the_limit_on_unpacking_counts_what_a_dictionary_repeats() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", format!("text\n{}", format!("{}\n", "x".repeat(1000)).repeat(1000)));
    sandbox.ok(&["a.csv", "a.parquet"]);

    for limit in ["100", "100k"] {
        let message = sandbox.fails(1, &["a.parquet", "o.csv", "--max-unpacked", limit]);
        assert_has(&message, &["--max-unpacked"]);
    }
    sandbox.ok(&["a.parquet", "o.csv", "--max-unpacked", "2M"]);
    assert_eq!(sandbox.read("o.csv"), sandbox.read("a.csv"));
}

#[test]
fn a_file_that_is_cut_off_is_damaged() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.parquet", &fs::read(sample("nested")).unwrap()[..500]);
    assert_has(&sandbox.fails(1, &["a.parquet", "o.csv"]), &["damaged"]);
}
