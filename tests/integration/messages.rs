//! Options are obeyed or questioned, and what a run says of itself is true.

use std::io::Read;

use crate::support::{Sandbox, assert_has, binary, eventually};

fn gunzipped(bytes: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    flate2::read::GzDecoder::new(bytes).read_to_end(&mut content).unwrap();
    content
}

#[test]
fn a_flag_is_suggested_only_if_it_is_near() {
    let sandbox = Sandbox::bare();
    for (typed, meant) in
        [("--qualty", "--quality"), ("--outdir", "--out-dir"), ("--over", "--overwrite")]
    {
        assert_has(&sandbox.fails(2, &["a.png", typed]), &[&format!("'{meant}'")]);
    }
    for typed in ["--blur", "--map", "--sharpen"] {
        let log = sandbox.fails(2, &["a.png", typed]);
        assert!(!log.contains("tip:"), "{log}");
    }
}

#[test]
fn a_password_that_opens_nothing_is_not_taken_for_protection() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.ok(&["a.png", "a.pdf"]);
    sandbox.ok(&["a.png", "a.7z"]);
    for [input, output] in [["a.pdf", "o.pdf"], ["a.7z", "o.zip"], ["a.png", "p.zip"]] {
        let log = sandbox.ok(&[input, output, "--password", "secret"]).stderr;
        assert_has(&log, &["the output is not encrypted"]);
    }
}

#[test]
fn a_bitrate_that_lacks_its_unit_is_questioned() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i sine=d=0.2 a.wav");
    assert_has(&sandbox.fails(2, &["a.wav", "o.mp3", "--bitrate", "320"]), &["--bitrate 320k"]);
    assert_eq!(sandbox.files(), ["a.wav"]);
}

#[test]
fn a_limit_on_size_is_met_or_the_job_fails() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", format!("n\n{}", "1\n".repeat(100)));
    assert_has(&sandbox.fails(1, &["a.csv", "o.json", "--max-size", "200"]), &["--max-size"]);
    assert_eq!(sandbox.files(), ["a.csv"]);
    assert_eq!(sandbox.ok(&["a.csv", "o.json", "--max-size", "9k"]).stderr, "");
}

#[test]
fn a_format_prefix_never_becomes_part_of_a_name() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    assert_has(&sandbox.fails(2, &["a.png", "PNG32:o.png"]), &["magick"]);
    sandbox.ok(&["a.png", "pdf:o.pdf"]);
    sandbox.ok(&["a.png", "log:1.bmp"]);
    assert_eq!(sandbox.files(), ["a.png", "log:1.bmp", "o.pdf"]);
}

#[test]
fn a_compressed_output_holds_what_its_name_and_the_options_say() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.write("a.csv", "n\n1\n");
    let report = sandbox.report(&["a.csv", "o.jsonl.gz", "--via", "yaml"]);
    assert_eq!(report["route"][0]["to"], "yaml");
    assert_eq!(gunzipped(&sandbox.read("o.jsonl.gz")), b"{\"n\":1}\n");

    for name in ["o.jpg", "o.png"] {
        let options = ["--resize", "50%", "--quality", "30"];
        sandbox.ok(&[&["a.png", name], &options[..]].concat());
        sandbox.ok(&[&["a.png", &format!("{name}.gz")], &options[..]].concat());
        assert!(gunzipped(&sandbox.read(format!("{name}.gz"))) == sandbox.read(name));
    }
}

#[test]
fn a_repeated_note_is_printed_once_with_its_count() {
    let sandbox = Sandbox::bare();
    for number in 1..=5 {
        sandbox.write(format!("d/{number}.csv"), "a;b\n1;2\n");
    }
    let log = sandbox.ok(&["d", "--to", "json", "-j1"]).stderr;
    assert_eq!(log.matches("separated by").count(), 1, "{log}");
    assert_has(&log, &["note: 5 files (d/1.csv, d/2.csv, d/3.csv, …): its columns"]);
}

#[test]
fn videos_among_photographs_become_pictures_only_on_request() {
    let sandbox = Sandbox::new().with_gradients(&["d/a.png"]);
    sandbox.ffmpeg("-f lavfi -i testsrc=d=0.2:s=64x48 d/clip.mp4");
    for target in ["jpg", "webp"] {
        assert_has(
            &sandbox.ok(&["d", "--to", target, "-d", "out"]).stderr,
            &["1 skipped: a video"],
        );
    }
    sandbox.ok(&["d", "--to", "jpg", "-d", "out", "--include", "*.mp4"]);
    assert_eq!(sandbox.files()[2..], ["out/a.jpg", "out/a.webp", "out/clip.jpg"]);
}

/// Two inputs whose converter takes its time, and leaves its process number in `pid`.
#[cfg(target_os = "linux")]
fn with_slow_pandoc() -> Sandbox {
    use std::os::unix::fs::PermissionsExt;

    let sandbox = Sandbox::without_optional_programs();
    let (script, pid) = (sandbox.path("slow"), sandbox.path("pid"));
    let questions = "case $1 in --version|--list-*) exec pandoc \"$@\";; esac";
    sandbox.write(
        "slow",
        format!("#!/bin/sh\n{questions}\necho $$ > '{}'\nexec sleep 60\n", pid.display()),
    );
    std::fs::set_permissions(&script, PermissionsExt::from_mode(0o755)).unwrap();
    sandbox.write("d/a.md", "one");
    sandbox.write("d/b.md", "two");
    sandbox.with_env("CONVERT_PANDOC", script.to_str().unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn ctrl_z_stops_the_programs_and_ctrl_c_counts_no_failure() {
    let sandbox = with_slow_pandoc();
    let arguments = ["d", "--to", "rst", "-j1", "--json"];
    let running = sandbox.command(&binary()).args(arguments).spawn().unwrap();
    eventually(|| std::fs::read(sandbox.path("pid")).is_ok_and(|pid| pid.ends_with(b"\n")));
    let status = format!("/proc/{}/status", sandbox.read_text("pid").trim());
    let is_stopped = || std::fs::read_to_string(&status).unwrap().contains("T (stopped)");
    let own_status = format!("/proc/{}/status", running.id());

    sandbox.signal(&running, "TSTP");
    eventually(|| {
        is_stopped() && std::fs::read_to_string(&own_status).unwrap().contains("T (stopped)")
    });
    sandbox.signal(&running, "CONT");
    eventually(|| !is_stopped());

    sandbox.signal(&running, "INT");
    let output = running.wait_with_output().unwrap();
    assert_eq!(output.status.code(), Some(130));
    assert_has(&String::from_utf8_lossy(&output.stderr), &["0 failed", "left undone"]);
    assert!(!String::from_utf8_lossy(&output.stdout).contains("failed"));
}

#[test]
#[cfg(target_os = "linux")]
fn a_silent_step_shows_a_spinner_on_a_terminal_and_a_batch_a_bar() {
    let sandbox = with_slow_pandoc().with_env("C", &binary()).with_env("TERM", "xterm");
    for (arguments, shown) in
        [("d/a.md o.rst", "markdown -> rst (pandoc), "), ("d --to rst", "0/2 files")]
    {
        // `script` gives the command a terminal.
        let command = format!("stty cols 100 rows 24; \"$C\" {arguments} --timeout 3; true");
        assert_has(&sandbox.tool("script", &["-qec", &command, "/dev/null"]), &[shown]);
    }
}
