//! Archives, fonts and scores. bsdtar reads the results.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use proptest::prelude::*;

use crate::samples;
use crate::support::{Sandbox, assert_has, seeded};

proptest! {
    // One case starts the program seven times.
    #![proptest_config(ProptestConfig { cases: 1, max_shrink_iters: 0, ..seeded() })]

    #[test]
    fn a_tree_survives_every_format_and_time_zone(noise in prop::collection::vec(any::<u8>(), 100_000)) {
        pack_in_every_format(&noise);
    }
}

fn pack_in_every_format(noise: &[u8]) {
    let mut sandbox = Sandbox::bare();
    let long = format!("d/{}/café.bin", "long".repeat(40));
    sandbox.write(&long, noise);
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
        assert!(sandbox.losses(&[&before, &name, "--verify"]).is_empty());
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
fn a_cut_off_zip_is_not_taken_for_one_that_is_stored_in_it() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "word");
    sandbox.write("b.txt", "word ".repeat(1000));
    sandbox.ok(&["a.txt", "inner.zip"]);

    let stored = ["--format=zip", "--options=zip:compression=store"];
    sandbox.tool("bsdtar", &[&stored[..], &["-cf", "outer.zip", "inner.zip", "b.txt"]].concat());
    sandbox.write("cut.zip", &sandbox.read("outer.zip")[..3000]);

    assert_has(&sandbox.fails(1, &["cut.zip", "o.tar"]), &["damaged"]);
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
fn several_compressed_streams_in_a_row_are_one_file() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "tea\n");

    for name in ["a.txt.gz", "a.txt.bz2", "a.txt.xz", "a.txt.zst"] {
        sandbox.ok(&["a.txt", name]);
        sandbox.write(name, sandbox.read(name).repeat(2));
        sandbox.ok(&[name, "o.txt", "-y"]);
        assert_eq!(sandbox.read_text("o.txt"), "tea\ntea\n", "{name}");
    }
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

/// The detail of the one check, which must have this outcome.
#[track_caller]
fn verified(sandbox: &Sandbox, arguments: &[&str], is_ok: bool) -> String {
    let report = sandbox.report(&[arguments, &["--verify"]].concat());
    let checks = report["checks"].as_array().unwrap();
    let check = checks.iter().find(|check| check["what"] == "files").unwrap();

    assert_eq!(check["ok"], is_ok, "{report}");
    assert!(report["losses"].as_array().unwrap().iter().all(|loss| loss["kind"] != "content"));
    check["detail"].as_str().unwrap().to_owned()
}

#[test]
fn the_audit_counts_what_was_asked_for_and_knows_a_reported_loss() {
    let sandbox = Sandbox::bare();
    sandbox.write("d/tea", "green");
    sandbox.write("d/jam", "red");

    let detail = verified(&sandbox, &["d", "a.zip"], true);
    assert_eq!(
        detail,
        "the result, read back, has all that the source has: 3 entries with 8 bytes"
    );
    let detail = verified(&sandbox, &["d", "b.7z", "--exclude", "jam"], true);
    assert_has(&detail, &["2 entries with 5 bytes"]);

    // Both have the folder and `tea`. The folder is merged, and the earlier `tea` is lost.
    let detail = verified(&sandbox, &["a.zip", "b.7z", "merged.zip"], false);
    assert_has(&detail, &["lacks 1 entry with 5 bytes, as reported"]);

    sandbox.tool("sh", &["-c", "mkfifo d/pipe; ln d/tea d/link; tar cf odd.tar -C d ."]);
    let detail = verified(&sandbox, &["odd.tar", "odd.7z"], false);
    assert_has(&detail, &["4 entries with 13 bytes", "lacks 1 entry with 0 bytes, as reported"]);
    assert_has(&verified(&sandbox, &["odd.tar", "odd.tgz"], true), &["4 entries with 8 bytes"]);
}

#[test]
fn compressed_files_fonts_and_scores_are_read_back() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "n\n1\n");
    sandbox.write("a.otf", samples::font());
    sandbox.write("a.musicxml", samples::SCORE);

    assert_has(&verified(&sandbox, &["a.csv", "a.csv.bz2"], true), &["1 file with 4 bytes"]);
    assert_has(&verified(&sandbox, &["a.csv.bz2", "a.jsonl.xz"], true), &["1 file with 8 bytes"]);
    assert_has(&verified(&sandbox, &["a.otf", "a.woff2"], true), &["tables with"]);

    let size = format!("{} bytes", samples::SCORE.len());
    assert_has(&verified(&sandbox, &["a.musicxml", "a.mxl"], true), &[&size]);
}

#[test]
fn a_password_with_nothing_to_open_is_questioned() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "word");

    for name in ["a.zip", "a.7z", "a.tar"] {
        sandbox.ok(&["a.txt", name]);
        let run = sandbox.pipe(&[name, "o.tgz", "-y", "--password", "open"], b"");
        assert_has(&run.stderr, &["--password"]);
    }
}

#[test]
fn an_encrypted_7z_archive_opens_with_its_password() {
    use sevenz_rust2::encoder_options::AesEncoderOptions;
    use sevenz_rust2::{ArchiveEntry, ArchiveWriter, EncoderMethod};

    for hides_names in [false, true] {
        let sandbox = Sandbox::bare();
        let mut archive = ArchiveWriter::create(sandbox.path("a.7z")).unwrap();
        archive.set_encrypt_header(hides_names);
        archive.set_content_methods(vec![
            AesEncoderOptions::new("open".into()).into(),
            EncoderMethod::LZMA2.into(),
        ]);
        archive.push_archive_entry(ArchiveEntry::new_file("a.txt"), Some(&b"word"[..])).unwrap();
        archive.finish().unwrap();

        assert_has(&sandbox.fails(1, &["a.7z", "o.tar"]), &["encrypted", "--password"]);
        assert_has(&sandbox.fails(1, &["a.7z", "o.tar", "--password", "shut"]), &["password"]);

        let run = sandbox.ok(&["a.7z", "o.tar", "--password", "open"]);
        assert_eq!(run.stderr.matches("note").count(), 1, "{}", run.stderr);
        assert_has(&run.stderr, &["not encrypted"]);
        assert_eq!(sandbox.tool("bsdtar", &["-xOf", "o.tar"]), "word");
    }
}

#[test]
fn padded_labelled_and_split_archives_are_not_called_damaged() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "word");

    // As tar leaves it after writing to a pipe.
    for name in ["a.tar.gz", "a.tar.bz2", "a.tar.zst"] {
        sandbox.ok(&["a.txt", name]);
        sandbox.write(name, [sandbox.read(name), vec![0; 10_000]].concat());
        sandbox.ok(&[name, "o.zip", "-y"]);
        assert_eq!(sandbox.tool("bsdtar", &["-xOf", "o.zip"]), "word");
    }

    sandbox.tool("tar", &["-cf", "labelled.tar", "--label", "Monday", "a.txt"]);
    assert_has(&sandbox.fails(3, &["labelled.tar", "p.zip"]), &["volume label"]);

    // The first part of a split ZIP has a mark before it, and no directory.
    sandbox.write("a.z01", [b"PK\x07\x08", &sandbox.read("o.zip")[..40]].concat());
    sandbox.ok(&["a.txt", "a.7z"]);
    sandbox.write("a.7z.001", &sandbox.read("a.7z")[..40]);

    for (name, format) in [("a.z01", "zip"), ("a.7z.001", "7z")] {
        assert_has(&sandbox.fails(1, &[name, "p.tar", "--from", format]), &["split archive"]);
    }
}
