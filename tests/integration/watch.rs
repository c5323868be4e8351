//! `--watch`.
#![cfg(unix)]

use std::fs::File;
use std::io::Write;
use std::process::Child;
use std::time::Duration;

use crate::support::{Sandbox, assert_has, binary, eventually};

/// Ends the program also when the test fails.
struct Watching(Option<Child>);

impl Watching {
    fn start(sandbox: &Sandbox, arguments: &[&str]) -> Self {
        Self(Some(sandbox.command(&binary()).args(arguments).arg("--watch").spawn().unwrap()))
    }

    /// Its stderr after a Ctrl-C.
    fn interrupt(mut self, sandbox: &Sandbox) -> String {
        let child = self.0.take().unwrap();
        sandbox.signal(&child, "INT");
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(130));
        sandbox.assert_no_temp_files();
        String::from_utf8(output.stderr).unwrap()
    }
}

impl Drop for Watching {
    fn drop(&mut self) {
        if let Some(child) = &mut self.0 {
            let _ = child.kill();
            let _ = child.wait();
        }
    }
}

fn await_text(sandbox: &Sandbox, name: &str, text: &str) {
    eventually(|| std::fs::read_to_string(sandbox.path(name)).is_ok_and(|found| found == text));
}

#[test]
fn files_are_converted_as_they_arrive_or_change_and_a_bad_one_ends_nothing() {
    let sandbox = Sandbox::bare();
    sandbox.write("d/a.csv", "n\n1\n");
    let watching = Watching::start(&sandbox, &["d", "-r", "--to", "jsonl"]);
    await_text(&sandbox, "d/a.jsonl", "{\"n\":1}\n");

    sandbox.write("d/bad.json", "{\"n\": ");
    sandbox.write("d/coming.csv.part", "n\n0\n");
    sandbox.write("d/new/b.csv", "n\n2\n");
    await_text(&sandbox, "d/new/b.jsonl", "{\"n\":2}\n");
    sandbox.write("d/a.csv", "n\n3\n");
    await_text(&sandbox, "d/a.jsonl", "{\"n\":3}\n");

    assert_has(
        &watching.interrupt(&sandbox),
        &["d/bad.json: damaged", "3 converted, 0 skipped, 1 failed"],
    );
    assert_eq!(sandbox.files().len(), 6);
}

#[test]
#[cfg(target_os = "linux")]
fn a_file_is_left_alone_while_its_writer_has_it_open() {
    let sandbox = Sandbox::bare();
    sandbox.write("d/first.csv", "n\n0\n");
    let watching = Watching::start(&sandbox, &["d", "--to", "jsonl", "-d", "out"]);
    await_text(&sandbox, "out/first.jsonl", "{\"n\":0}\n");

    let mut slow = File::create(sandbox.path("d/slow.csv")).unwrap();
    slow.write_all(b"n\n1").unwrap();
    std::thread::sleep(Duration::from_millis(300));
    sandbox.write("d/later.csv", "n\n5\n");
    await_text(&sandbox, "out/later.jsonl", "{\"n\":5}\n");
    assert!(!sandbox.path("out/slow.jsonl").exists());

    slow.write_all(b"2\n").unwrap();
    drop(slow);
    await_text(&sandbox, "out/slow.jsonl", "{\"n\":12}\n");
    assert_has(&watching.interrupt(&sandbox), &["3 converted"]);
}

#[test]
fn one_job_runs_again_when_an_editor_replaces_its_input() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.md", "one");
    let watching = Watching::start(&sandbox, &["a.md", "a.html", "--fragment"]);
    await_text(&sandbox, "a.html", "<p>one</p>\n");

    sandbox.write("saved", "two");
    std::fs::rename(sandbox.path("saved"), sandbox.path("a.md")).unwrap();
    await_text(&sandbox, "a.html", "<p>two</p>\n");
    assert_has(&watching.interrupt(&sandbox), &["a.md -> a.html"]);
}
