//! RAR archives. The compressed ones are fixtures, and the stored ones are built here.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::MetadataExt;

use crate::samples::rar::{self, Member};
use crate::support::{Sandbox, assert_has, fixture};

fn tides() -> String {
    let line = |day| format!("High water on day {day} is at {} minutes.\n", day * 50 % 1440);
    (0..200).map(line).collect()
}

fn with_fixtures() -> Sandbox {
    let sandbox = Sandbox::bare();
    for file in fs::read_dir(fixture("rar")).unwrap().map(Result::unwrap) {
        sandbox.write(file.file_name(), fs::read(file.path()).unwrap());
    }
    sandbox
}

#[track_caller]
fn assert_has_both_files(sandbox: &Sandbox, archive: &str) {
    let ebb: String = tides().chars().rev().collect();
    assert_eq!(sandbox.tool("bsdtar", &["-xOf", archive]), tides() + &ebb);
}

#[test]
fn solid_archives_are_read_within_the_limit_and_checked() {
    let sandbox = with_fixtures();
    for name in ["solid-4.rar", "solid-5.rar"] {
        assert!(sandbox.losses(&[name, "o.zip", "-y", "--verify"]).is_empty());
        assert_has_both_files(&sandbox, "o.zip");
        assert_has(
            &sandbox.fails(1, &[name, "p.tar", "--max-unpacked", "10k"]),
            &["--max-unpacked"],
        );

        let mut bytes = sandbox.read(name);
        sandbox.write("cut.rar", &bytes[..bytes.len() - 50]);
        bytes[300] ^= 0x10;
        sandbox.write("bent.rar", bytes);
        for broken in ["cut.rar", "bent.rar"] {
            assert_has(&sandbox.fails(1, &[broken, "p.tar"]), &["damaged"]);
        }
    }
}

#[test]
fn encrypted_files_and_headers_open_with_the_password() {
    let sandbox = with_fixtures();
    for name in ["locked-4.rar", "locked-5.rar"] {
        assert_has(&sandbox.fails(1, &[name, "p.tar"]), &["encrypted", "--password"]);
        assert_has(&sandbox.fails(1, &[name, "p.tar", "--password", "shut"]), &["password"]);

        let run = sandbox.ok(&[name, "o.tar", "-y", "--password", "open"]);
        assert_has(&run.stderr, &["not encrypted"]);
        assert_has_both_files(&sandbox, "o.tar");
    }
}

#[test]
fn any_volume_stands_for_all_and_a_missing_one_is_named() {
    let sandbox = with_fixtures();
    let parts = ["split.part01.rar", "split.part02.rar", "split.part03.rar"];
    for inputs in [&parts[..1], &parts[1..2], &parts] {
        assert_eq!(sandbox.ok(&[inputs, &["o.tar", "-y"]].concat()).stderr, "");
        assert_has_both_files(&sandbox, "o.tar");
    }

    fs::rename(sandbox.path(parts[1]), sandbox.path("stray.rar")).unwrap();
    assert_has(&sandbox.fails(1, &[parts[0], "p.tar"]), &["split.part02.rar is missing"]);
    assert_has(&sandbox.fails(1, &["stray.rar", "p.tar"]), &["not part 1"]);
}

#[test]
fn links_copies_times_and_permissions_are_kept() {
    let sandbox = Sandbox::bare();
    let redirected =
        |name, kind| Member { redirection: Some((kind, "café")), ..Member::file(name, b"") };
    let members = [
        Member { mode: 0o100_750, ..Member::file("café", b"tea") },
        redirected("soft", rar::UNIX_LINK),
        redirected("hard", rar::HARD_LINK),
        redirected("copy", rar::FILE_COPY),
    ];
    sandbox.write("a.rar", rar::archive(&members));
    assert!(sandbox.losses(&["a.rar", "out/", "--verify"]).is_empty());

    let [file, hard, copy] =
        ["café", "hard", "copy"].map(|name| sandbox.path("out").join(name).metadata().unwrap());
    assert_eq!((file.mode(), file.mtime()), (0o100_750, rar::TIME.into()));
    assert!(hard.ino() == file.ino() && copy.ino() != file.ino());
    assert_eq!(sandbox.read_text("out/copy"), "tea");
    assert_eq!(fs::read_link(sandbox.path("out/soft")).unwrap().to_str(), Some("café"));
}

#[test]
fn a_dictionary_beyond_the_limit_and_a_missing_end_are_refused() {
    const METHOD_NORMAL: u64 = 3 << 7;
    const DICTIONARY_OF_1_GIB: u64 = 13 << 10;
    const END_BLOCK_BYTES: usize = 8;

    let sandbox = Sandbox::bare();
    let compression = METHOD_NORMAL | DICTIONARY_OF_1_GIB;
    sandbox.write("a.rar", rar::archive(&[Member { compression, ..Member::file("a", b"tea") }]));
    let message = sandbox.fails(1, &["a.rar", "o.tar", "--max-unpacked", "100M"]);
    assert_has(&message, &["dictionary", "--max-unpacked"]);

    let whole = rar::archive(&[Member::file("a", b"tea")]);
    sandbox.write("cut.rar", &whole[..whole.len() - END_BLOCK_BYTES]);
    assert_has(&sandbox.fails(1, &["cut.rar", "o.tar"]), &["damaged"]);
}

#[test]
fn a_batch_tells_volumes_from_whole_archives_with_numbers() {
    let sandbox = with_fixtures();
    sandbox.write("own.part1.rar", sandbox.read("solid-5.rar"));
    sandbox.write("own.part2.rar", sandbox.read("solid-5.rar"));
    sandbox.write("own.part3.rar", sandbox.read("solid-4.rar"));

    sandbox.ok(&[".", "--include", "*.part*", "--to", "tar", "-d", "out"]);
    assert_eq!(
        sandbox.tool("ls", &["out"]),
        "own.part1.tar\nown.part2.tar\nown.part3.tar\nsplit.part01.tar\n"
    );
    assert_has_both_files(&sandbox, "out/split.part01.tar");
}
