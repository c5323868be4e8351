//! Folders, lists, clashes, resuming and shards.

use std::fs::File;
use std::time::SystemTime;

use crate::support::{Sandbox, binary};

fn outputs(sandbox: &Sandbox, folder: &str) -> Vec<String> {
    sandbox.files().iter().filter_map(|name| Some(name.strip_prefix(folder)?.to_owned())).collect()
}

fn statuses(sandbox: &Sandbox, status: i32, arguments: &[&str]) -> Vec<String> {
    let run = sandbox.pipe(&[arguments, &["--json", "-j1"]].concat(), b"").expect_status(status);
    run.json_lines().iter().map(|line| line["status"].as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_tree_is_mirrored_and_the_rest_is_counted() {
    let sandbox = Sandbox::bare().with_gradients(&[
        "in/a.png",
        "in/sub/ü b.bmp",
        "in/.hidden.png",
        "in/raw/c.png",
    ]);
    sandbox.write("in/notes.txt", "A note.");
    let arguments = ["in", "-r", "--to", "qoi", "-d", "in/out", "--exclude", "raw", "-y"];
    for _ in 0..2 {
        assert!(sandbox.ok(&arguments).stderr.starts_with("2 converted, 2 skipped, 0 failed"));
    }
    assert_eq!(outputs(&sandbox, "in/out/"), ["a.qoi", "sub/ü b.qoi"]);
    assert_eq!(sandbox.error_from_gradient("in/out/sub/ü b.qoi"), 0.0);
    sandbox.ok(&["in", "--to", "png", "-d", "drawn", "--include", "*.TXT"]);
    assert_eq!(outputs(&sandbox, "drawn/"), ["notes.png"]);
}

#[test]
fn clashes_keep_both_and_replace_no_input() {
    let sandbox = Sandbox::bare().with_gradients(&["in/x.png", "in/X.bmp", "in/y.png"]);
    image::RgbImage::new(2, 2).save(sandbox.path("in/y.qoi")).unwrap();
    sandbox.ok(&["in", "--to", "qoi", "-y"]);
    assert_eq!(
        outputs(&sandbox, "in/"),
        ["X.bmp", "X.bmp.qoi", "x.png", "x.png.qoi", "y.png", "y.png.qoi", "y.qoi"]
    );
}

#[test]
fn one_bad_file_stops_the_rest_only_on_request() {
    let sandbox = Sandbox::bare().with_gradients(&["in/2.png", "in/10.png"]);
    sandbox.write("in/3.png", &sandbox.read("in/2.png")[..100]);
    assert_eq!(statuses(&sandbox, 1, &["in", "-t", "jpg", "-d", "a"]), ["ok", "failed", "ok"]);
    assert_eq!(
        statuses(&sandbox, 1, &["in", "-t", "jpg", "-d", "b", "--fail-fast"]),
        ["ok", "failed"]
    );
}

#[test]
fn a_run_resumes() {
    let sandbox = Sandbox::bare().with_gradients(&["in/a.png", "in/b.png"]);
    let modified = |name| sandbox.path(name).metadata().unwrap().modified().unwrap();
    sandbox.ok(&["in/a.png", "-t", "jpg", "-d", "out", "--keep-times"]);
    assert_eq!(modified("out/a.jpg"), modified("in/a.png"));
    assert_eq!(statuses(&sandbox, 0, &["in", "-t", "jpg", "-d", "out", "-n"]), ["skipped", "ok"]);
    File::options()
        .write(true)
        .open(sandbox.path("out/b.jpg"))
        .unwrap()
        .set_modified(SystemTime::UNIX_EPOCH)
        .unwrap();
    assert_eq!(
        statuses(&sandbox, 0, &["in", "-t", "jpg", "-d", "out", "--update"]),
        ["skipped", "ok"]
    );
}

#[test]
fn a_list_keeps_its_folders() {
    let sandbox = Sandbox::bare().with_gradients(&["d/a b.png", "c.png"]);
    sandbox
        .pipe(&["--files-from", "-", "-0", "-t", "bmp", "-d", "out"], b"./d/a b.png\0c.png\0")
        .expect_status(0);
    assert_eq!(outputs(&sandbox, "out/"), ["c.bmp", "d/a b.bmp"]);
}

#[test]
fn gnu_parallel_drives_shards_that_cover_everything_once() {
    let names: Vec<String> = (0..9).map(|n| format!("in/{n}.png")).collect();
    let sandbox =
        Sandbox::new().with_gradients(&names.iter().map(String::as_str).collect::<Vec<_>>());
    let recipe = [
        "--joblog",
        "log",
        &binary(),
        "in",
        "-r",
        "--to",
        "bmp",
        "-d",
        "out",
        "--shard",
        "{}/3",
        ":::",
        "1",
        "2",
        "3",
    ];
    sandbox.tool("parallel", &recipe);
    assert_eq!(outputs(&sandbox, "out/").len(), 9);
    assert_eq!(sandbox.read_text("log").lines().count(), 4);
    // Which file is in which shard must never change.
    sandbox.ok(&["in", "--to", "bmp", "-d", "first", "--shard", "1/3"]);
    assert_eq!(outputs(&sandbox, "first/"), ["5.bmp", "8.bmp"]);
}

#[test]
fn a_missing_folder_fails_every_shard() {
    for shard in ["1/3", "2/3", "3/3"] {
        let log =
            Sandbox::bare().fails(1, &["gone", "-r", "-t", "jpg", "-d", "o", "--shard", shard]);
        assert!(log.contains("gone: No such file"), "{log}");
    }
}

#[test]
fn pages_do_not_take_the_name_of_another_output() {
    let sandbox = Sandbox::bare().with_gradients(&["in/m-1.bmp"]);
    sandbox.write("m.typ", "one #pagebreak() two");
    sandbox.ok(&["m.typ", "in/m.pdf"]);
    sandbox.ok(&["in", "--to", "png", "-d", "out", "-y", "--dpi", "10"]);
    assert_eq!(sandbox.files()[3..], ["out/m-1.png", "out/m.pdf-1.png", "out/m.pdf-2.png"]);
    assert_eq!(sandbox.error_from_gradient("out/m-1.png"), 0.0);
}

#[test]
fn a_folder_is_packed_by_one_shard_only() {
    let sandbox = Sandbox::bare();
    sandbox.write("p/a.txt", "x");
    let jobs =
        |shard| sandbox.ok(&["p", "-t", "zip", "-y", "--json", "--shard", shard]).json_lines();
    assert_eq!(jobs("1/2").len() + jobs("2/2").len(), 1);
}
