//! Archives, fonts and scores. bsdtar reads the results.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use crate::samples;
use crate::support::{Random, Sandbox, assert_has};

#[test]
fn a_tree_survives_every_format_and_time_zone() {
    let (mut sandbox, mut random) = (Sandbox::bare(), Random(5));
    let long = format!("d/{}/café.bin", "long".repeat(40));
    let noise: Vec<u8> = (0..100_000).map(|_| random.below(256) as u8).collect();
    sandbox.write(&long, &noise);
    sandbox.write("d/run.sh", "echo");
    sandbox.write("d/nothing", "");
    fs::create_dir(sandbox.path("d/empty")).unwrap();
    symlink("run.sh", sandbox.path("d/link")).unwrap();
    sandbox.tool("sh", &["-c", "chmod 750 d/run.sh; touch -d @1000000001 d/run.sh"]);
    let mut before = "d".to_owned();
    for (extension, zone) in ["zip", "tar.xz", "7z", "tar.zst", "tar.bz2", "tar", "tgz"]
        .into_iter()
        .zip(["JST-9", "PET5"].into_iter().cycle())
    {
        sandbox = sandbox.with_env("TZ", zone).with_env("LC_ALL", "C.UTF-8");
        let name = format!("a.{extension}");
        assert!(sandbox.losses(&[&before, &name]).is_empty());
        fs::create_dir(sandbox.path(extension)).unwrap();
        sandbox.tool("bsdtar", &["-xpf", &name, "-C", extension]);
        let path = |inner: &str| sandbox.path(extension).join(inner);
        let script = fs::metadata(path("d/run.sh")).unwrap();
        assert_eq!((script.mode() & 0o777, script.mtime()), (0o750, 1_000_000_001), "{extension}");
        assert_eq!(fs::read_link(path("d/link")).unwrap().to_str(), Some("run.sh"));
        assert!(
            path("d/empty").is_dir()
                && path("d/nothing").is_file()
                && fs::read(path(&long)).unwrap() == noise,
            "{extension}"
        );
        before = name;
    }
}

#[test]
fn hard_links_become_copies_and_odd_names_get_a_note() {
    let sandbox = Sandbox::bare();
    sandbox.write("a", "same");
    sandbox.tool(
        "sh",
        &["-c", "ln a b; cp a \"$(printf 'r\\351sum\\351')\"; tar cf a.tar a b r*; rm r*"],
    );
    assert_has(&sandbox.ok(&["a.tar", "a.zip"]).stderr, &["copies", "--encoding"]);
    assert_eq!(sandbox.tool("bsdtar", &["-xOf", "a.zip", "b"]), "same");
    assert_has(&String::from_utf8_lossy(&sandbox.read("a.zip")), &["résumé"]);
}

#[test]
fn passwords_limits_and_damage_stop_it() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "word ".repeat(10_000));
    sandbox.tool(
        "bsdtar",
        &[
            "--format=zip",
            "--options=zip:encryption=aes256",
            "--passphrase=open",
            "-cf",
            "locked.zip",
            "a.txt",
        ],
    );
    assert_has(&sandbox.fails(1, &["locked.zip", "o.tar"]), &["--password"]);
    assert_has(&sandbox.fails(1, &["locked.zip", "o.tar", "--password", "shut"]), &["password"]);
    sandbox.ok(&["locked.zip", "a.tar", "--password", "open"]);
    assert_eq!(sandbox.tool("bsdtar", &["-xOf", "a.tar"]), sandbox.read_text("a.txt"));
    for name in ["a.tar", "a.zip", "a.7z", "a.tar.gz", "a.tar.xz", "a.tar.zst", "a.tar.bz2"] {
        sandbox.ok(&["a.txt", name, "-y"]);
        let whole = sandbox.read(name);
        sandbox.write(format!("cut-{name}"), &whole[..whole.len() * 3 / 4]);
        for target in ["o.zip", "o.tar"] {
            assert_has(
                &sandbox.fails(1, &[name, target, "--max-unpacked", "20k"]),
                &["--max-unpacked"],
            );
            assert_has(&sandbox.fails(1, &[&format!("cut-{name}"), target]), &["damaged"]);
        }
    }
}

#[test]
fn a_compressed_table_converts_as_a_table() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "n\n1\n");
    for (from, to) in
        [("a.csv", "a.csv.xz"), ("a.csv.xz", "a.csv.bz2"), ("a.csv.bz2", "a.jsonl.zst")]
    {
        sandbox.ok(&[from, to]);
    }
    assert_eq!(sandbox.tool("bsdcat", &["a.jsonl.zst"]), "{\"n\":1}\n");
}

#[test]
fn an_lha_archive_is_read_and_checked() {
    let sandbox = Sandbox::bare();
    let mut archive = samples::lzh();
    sandbox.write("a.lzh", &archive);
    sandbox.ok(&["a.lzh", "a.tar"]);
    assert_eq!(sandbox.tool("bsdtar", &["-xOf", "a.tar", "d/a.txt"]), samples::MARKER);
    let last = archive.len() - 2;
    archive[last] ^= 1;
    assert_has(
        &sandbox.pipe(&["-f", "lzh", "-t", "tar"], &archive).expect_status(1).stderr,
        &["damaged"],
    );
}

#[test]
fn a_font_keeps_its_tables_and_its_outlines_are_named() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.otf", samples::font());
    for (from, to) in [("a.otf", "a.woff"), ("a.woff", "a.woff2"), ("a.woff2", "b.otf")] {
        assert_eq!(sandbox.ok(&[from, to]).stderr, "");
    }
    assert_has(
        &String::from_utf8_lossy(&sandbox.read("b.otf")),
        &["OTTO", "CFF ", "fvar", samples::MARKER],
    );
    assert_has(&sandbox.ok(&["a.woff", "a.ttf"]).stderr, &["CFF", ".otf"]);
    sandbox.write("cut.otf", &samples::font()[..100]);
    assert_has(&sandbox.fails(1, &["cut.otf", "o.woff"]), &["damaged"]);
}

#[test]
fn a_score_is_packed_and_unpacked() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.musicxml", samples::SCORE);
    sandbox.ok(&["a.musicxml", "a.mxl"]);
    assert!(
        sandbox.tool("bsdtar", &["-tf", "a.mxl"]).starts_with("mimetype\nMETA-INF/container.xml\n")
    );
    assert_eq!(sandbox.ok(&["a.mxl", "-", "-t", "musicxml"]).text(), samples::SCORE);
}

#[test]
fn globs_choose_what_is_packed() {
    let sandbox = Sandbox::new();
    ["p/a.txt", "p/b.rs", "p/key.env", "p/target/c.txt"]
        .iter()
        .for_each(|name| sandbox.write(name, "x"));
    sandbox.ok(&["p", "--to", "zip", "--exclude", "*.ENV", "--exclude", "target"]);
    assert_eq!(sandbox.tool("bsdtar", &["-tf", "p.zip"]), "p/\np/a.txt\np/b.rs\n");
    sandbox.ok(&["p", "o.tar", "--include", "*.txt"]);
    assert_eq!(sandbox.tool("bsdtar", &["-tf", "o.tar"]), "p/\np/a.txt\np/target/c.txt\n");
}
