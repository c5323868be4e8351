//! Whatever goes wrong around a conversion, the destination is the old file or the whole new one.
#![cfg(target_os = "linux")]

use std::time::Duration;

use crate::support::{Sandbox, assert_has, binary};

fn with_table(name: &str, word: &str, sandbox: Sandbox) -> Sandbox {
    sandbox.write(name, format!("word\n{}", format!("{word}\n").repeat(100_000)));
    sandbox
}

fn whole(word: &str) -> String {
    format!("{{\"word\":\"{word}\"}}\n").repeat(100_000)
}

#[test]
fn a_kill_at_any_moment_leaves_the_old_file_or_the_new() {
    let sandbox = with_table("a.csv", "new", Sandbox::bare());
    // The waits grow until one lets it finish, whatever the machine's speed.
    for wait in (0..60).map(|step| Duration::from_secs_f64(0.001 * 1.25_f64.powi(step))) {
        sandbox.write("o.jsonl", "old");
        let mut running =
            sandbox.command(&binary()).args(["a.csv", "o.jsonl", "-y"]).spawn().unwrap();
        std::thread::sleep(wait);
        running.kill().and_then(|()| running.wait()).unwrap();
        if sandbox.read_text("o.jsonl") != "old" {
            break;
        }
    }
    assert!(sandbox.read_text("o.jsonl") == whole("new"));
}

#[test]
fn of_two_runs_aiming_at_one_output_one_wins_whole() {
    let sandbox = with_table("a.csv", "a", with_table("b.csv", "b", Sandbox::bare()));
    for (flags, winners) in [(&["-q"], 1), (&["-y"], 2)] {
        let runs = ["a.csv", "b.csv"].map(|input| {
            sandbox.command(&binary()).args([input, "o.jsonl"]).args(flags).spawn().unwrap()
        });
        assert_eq!(
            runs.map(|mut run| run.wait().unwrap().success()).iter().filter(|&&won| won).count(),
            winners
        );
        assert!([whole("a"), whole("b")].contains(&sandbox.read_text("o.jsonl")));
        sandbox.assert_no_temp_files();
    }
}

#[test]
fn a_destination_may_be_on_another_device_but_not_read_only() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let memory = tempfile::tempdir_in("/dev/shm").unwrap();
    let far = memory.path().join("o.pdf");
    sandbox.ok(&["a.png", far.to_str().unwrap(), "--via", "tiff"]);
    sandbox.ok(&[far.to_str().unwrap(), "back.png", "--dpi", "96"]);
    assert!(sandbox.error_from_gradient("back.png") < 1.0);
    // Not even root may write there.
    assert_has(&sandbox.fails(1, &["a.png", "/sys/o.jpg"]), &["/sys", "permissions"]);
}

#[test]
fn a_write_that_fails_midway_keeps_the_old_file() {
    let sandbox = with_table("a.csv", "new", Sandbox::new()).with_env("C", &binary());
    for name in ["o.jsonl", "o.sqlite", "o.tar"] {
        sandbox.write(name, "old");
        let log = sandbox.tool(
            "bash",
            &[
                "-c",
                &format!("trap '' XFSZ; ulimit -f 50; \"$C\" a.csv {name} -y 2>&1; echo status $?"),
            ],
        );
        assert_has(&log, &["status 1"]);
        assert!(!log.contains("damaged"), "{log}");
        assert_eq!(sandbox.read_text(name), "old");
        sandbox.assert_no_temp_files();
    }
}

#[test]
fn limits_refuse_within_little_memory() {
    let sandbox = Sandbox::new().with_env("C", &binary());
    sandbox
        .write("a.svg", "<svg xmlns='http://www.w3.org/2000/svg' width='90000' height='90000'/>");
    sandbox.write("a.md", "word");
    sandbox.write("a.csv", format!("a\n{}", "x\n".repeat(9_999)));
    sandbox.ok(&["a.csv", "a.xlsx"]);
    for (arguments, flag) in [
        ("a.svg o.png", "--max-pixels"),
        ("a.md o.png --dpi 9000", "--max-pixels"),
        ("a.xlsx o.csv --max-unpacked 50k", "--max-unpacked"),
    ] {
        let log = sandbox.tool(
            "bash",
            &["-c", &format!("ulimit -d 600000; \"$C\" -j 2 {arguments} 2>&1; echo status $?")],
        );
        assert_has(&log, &[flag, "status 1"]);
    }
}
