//! Rows that flow from stdin to stdout.

use std::collections::BTreeSet;
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Stdio};
use std::thread;

use crate::support::{Run, Sandbox, assert_has, binary};

/// More lines than the window has, however the pipe divides them.
const MANY: usize = 150_000;
const LATIN_2: &str = "<?xml version=\"1.0\" encoding=\"ISO-8859-2\"?>\n<r>\n";

fn start(sandbox: &Sandbox, from: &str, to: &str) -> Child {
    let mut command = sandbox.command(&binary());
    command.args(["--from", from, "--to", to]);
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
}

/// Feeds the input while the output is taken.
fn piped(from: &str, to: &str, input: Vec<u8>) -> Run {
    let sandbox = Sandbox::bare();
    let mut child = start(&sandbox, from, to);
    let mut stdin = child.stdin.take().unwrap();
    let feeder = thread::spawn(move || stdin.write_all(&input).is_ok());

    let output = child.wait_with_output().unwrap();
    feeder.join().unwrap();
    sandbox.assert_no_temp_files();
    Run {
        status: output.status.code().unwrap(),
        stdout: output.stdout,
        stderr: String::from_utf8(output.stderr).unwrap(),
    }
}

/// A pipe tells them as they come, in another order.
fn notes(run: &Run) -> BTreeSet<&str> {
    run.stderr.lines().collect()
}

fn long(first: &str, repeated: &str, last: &[u8]) -> Vec<u8> {
    [first.as_bytes(), repeated.repeat(MANY).as_bytes(), last].concat()
}

#[test]
fn each_row_leaves_while_the_pipe_is_open() {
    let cases = [
        (
            "csv",
            "jsonl",
            "n,s\n1,a\n",
            "2,\"b\nc\"\n",
            "{\"n\":1,\"s\":\"a\"}\n{\"n\":2,\"s\":\"b\\nc\"}\n",
        ),
        ("jsonl", "csv", "{\"n\":1}\n{\"n\":2}\n", "{\"n\":3}\n", "n\n1\n2\n3\n"),
        ("json", "yaml", "[\n{\"n\":1},\n", "{\"n\":2}", "- \"n\": 1\n- \"n\": 2\n"),
    ];

    for (from, to, first, later, expected) in cases {
        let sandbox = Sandbox::bare();
        let mut child = start(&sandbox, from, to);
        let mut stdin = child.stdin.take().unwrap();
        let mut stdout = BufReader::new(child.stdout.take().unwrap());
        let mut received = String::new();

        stdin.write_all(first.as_bytes()).unwrap();
        stdout.read_line(&mut received).unwrap();
        stdin.write_all(later.as_bytes()).unwrap();
        while received.len() < expected.len() && stdout.read_line(&mut received).unwrap() > 0 {}

        assert_eq!(received, expected);
        drop(stdin);
        child.wait().unwrap();
    }
}

#[test]
fn a_reader_that_leaves_ends_an_endless_input_without_a_word() {
    let sandbox = Sandbox::bare();
    let mut child = start(&sandbox, "csv", "tsv");
    let mut stdin = child.stdin.take().unwrap();
    let rows = "1,tea\n".repeat(MANY);
    let feeder = thread::spawn(move || while stdin.write_all(rows.as_bytes()).is_ok() {});

    let first_line = BufReader::new(child.stdout.take().unwrap()).lines().next().unwrap();
    assert_eq!(first_line.unwrap(), "1\ttea");
    assert_eq!(child.wait_with_output().unwrap().stderr, b"");
    feeder.join().unwrap();
}

#[test]
fn a_long_pipe_gives_what_its_file_gives() {
    let cases = [
        ("csv", "json", long("\u{FEFF}Stock\n\nitem;n\n", "\"té\na\";1,5\n", b"jam;")),
        ("json", "csv", long("{\"ok\":true,\"data\":[\n", "{\"a\":{\"b\":[1]}},\n", b"{}]}")),
        ("xml", "tsv", long("<rows>\n", "<row id=\"1\"><n>2</n></row>\n", b"</rows>")),
        ("json", "jsonl", long("{\"data\":[\n", "{\"a\":1},\n", b"{}]}")),
        ("csv", "tsv", long("name\n", "Ann\n", b"Ren\xE9e Lef\xE8vre\n")),
        ("tsv", "jsonl", long("a\tb\n", "1\tx\n", b"2\t\"Hi\" she said\n3\t\"y\"\n4\t\"z")),
        ("tsv", "jsonl", long("a\tb\r\n", "1\tx\r\n", b"2\t\"open\r\n3\t6\"\r\n")),
        ("tsv", "jsonl", long("a\tb\tc\n", "1\tx\ty\n", b"2\t\"p\n\"\"q\"\tr\n")),
        ("xml", "csv", long(LATIN_2, "<x a=\"1\"/>\n", b"<x a=\"\xB1\xE8\"/></r>")),
    ];

    for (from, to, input) in cases {
        let sandbox = Sandbox::bare();
        sandbox.write("input", &input);
        let of_file = sandbox.ok(&["input", "-", "--from", from, "--to", to]);

        let of_pipe = piped(from, to, input).expect_status(0);
        assert!(of_pipe.stdout == of_file.stdout, "{from} to {to}");
        assert_eq!(notes(&of_pipe), notes(&of_file));
    }
}

#[test]
fn a_late_value_of_another_type_stays_as_it_is_written() {
    let run = piped("csv", "jsonl", long("zip\n", "10115\n", b"00417\n20095,north\n"));
    let last_rows = "{\"zip\":\"00417\"}\n{\"zip\":20095,\"column_2\":\"north\"}\n";

    assert!(run.text().ends_with(last_rows));
    assert_has(&run.stderr, &["\"00417\" in row 150002", "row 150003 does not have the header's"]);
}

#[test]
fn a_late_number_is_not_respelled_or_left_as_text_in_silence() {
    let run = piped("csv", "jsonl", long("a,b,\n", "1,,\n", b"\"1,234\",5,\n,,\n(5),,x\n"));
    let last_rows =
        "{\"a\":\"1,234\",\"b\":\"5\"}\n{\"a\":\"(5)\",\"b\":\"\",\"column_3\":\"x\"}\n";

    assert!(run.text().ends_with(last_rows));
    assert_has(&run.stderr, &["\"1,234\" in row", "\"5\" in row", "without any", "row 150004"]);
}

#[test]
fn later_text_corrects_the_guess_of_a_code_page() {
    let late = b"\xA3\xF3d\x9F Gda\xF1sk Wroc\xB3aw Bia\xB3ystok Cz\xEAstochowa\n";
    let run = piped("csv", "tsv", [&b"town\nKrak\xF3w\n"[..], &long("", "Radom\n", late)].concat());

    assert!(run.text().starts_with("town\nKraków\n"));
    assert!(run.text().ends_with("Łódź Gdańsk Wrocław Białystok Częstochowa\n"));
    assert_has(&run.stderr, &["windows-1250"]);
}

#[test]
fn the_rows_just_before_a_fault_leave() {
    for late in [&b"2,last\n3,\"a\"b\n"[..], b"2,last\n3,\xFF\n"] {
        let run = piped("csv", "tsv", long("a,b\n", "1,é\n", late)).expect_status(1);
        assert!(run.text().ends_with("2\tlast\n"));
    }
}

#[test]
fn a_late_key_keeps_its_values_and_is_named() {
    let late = b"{\"b\":2,\"a\":3,\"c\":4}\n{\"a\":5}\n";
    let run = piped("jsonl", "csv", long("", "{\"a\":1}\n", late)).expect_status(0);

    assert!(run.text().ends_with("1\n3,2,4\n5,,\n"));
    assert_has(&run.stderr, &["structure: the key b first comes in record 150001", "the key c"]);
}

#[test]
fn a_late_quote_that_is_not_closed_fails_the_job() {
    let run = piped("csv", "tsv", long("a,b\n", "1,2\n", b"3,\"4\n5,6\n")).expect_status(1);

    assert!(run.text().ends_with("1\t2\n"));
    assert_has(&run.stderr, &["is not closed at the end of its cell"]);
}
