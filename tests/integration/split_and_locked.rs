//! Split and encrypted ZIP and 7z archives, made and read by zip, 7-Zip and bsdtar.
#![cfg(unix)]

use std::fs;

use crate::support::{Sandbox, assert_has};

/// With a folder `d` that fills four parts of 64 KiB.
fn with_noise() -> Sandbox {
    let sandbox = Sandbox::new();
    let noise = |range: std::ops::Range<u32>| -> Vec<u8> {
        range
            .flat_map(|number| crc32fast::hash(number.to_string().as_bytes()).to_le_bytes())
            .collect()
    };
    sandbox.write("d/first.bin", noise(0..25_000));
    sandbox.write("d/second.bin", noise(25_000..55_000));
    sandbox.write("d/secret.txt", "marmalade");
    sandbox
}

#[track_caller]
fn assert_unpacks(sandbox: &Sandbox, inputs: &[&str]) {
    assert!(sandbox.losses(&[inputs, &["out/", "--verify"]].concat()).is_empty());
    sandbox.tool("diff", &["-r", "d", "out/d"]);
    fs::remove_dir_all(sandbox.path("out")).unwrap();
}

#[test]
fn any_part_stands_for_all_and_a_missing_one_is_named() {
    let spanned = ["a.z01", "a.z02", "a.z03", "a.zip"];
    let cases = [
        ("zip -qr -s 64k a.zip d", spanned),
        ("zip -qr -fz -s 64k a.zip d", spanned),
        ("7z a -v64k a.zip d", ["a.zip.001", "a.zip.002", "a.zip.003", "a.zip.004"]),
        ("7z a -v64k a.7z d", ["a.7z.001", "a.7z.002", "a.7z.003", "a.7z.004"]),
    ];

    for (command, parts) in cases {
        let sandbox = with_noise();
        sandbox.tool("sh", &["-c", command]);
        for inputs in [&parts[..1], &parts[1..2], &parts[3..], &parts] {
            assert_unpacks(&sandbox, inputs);
        }
        let message = sandbox.fails(1, &[parts[0], "o.tar", "--max-unpacked", "150k"]);
        assert_has(&message, &["--max-unpacked"]);

        for absent in [parts[1], parts[3]] {
            fs::rename(sandbox.path(absent), sandbox.path("aside")).unwrap();
            assert_has(&sandbox.fails(1, &[parts[0], "o.tar"]), &[&format!("{absent} is missing")]);
            fs::rename(sandbox.path("aside"), sandbox.path(absent)).unwrap();
        }
    }
}

#[test]
fn whole_archives_with_numbers_are_not_joined() {
    let sandbox = Sandbox::bare();
    for (text, name) in [("first", "a.zip.001"), ("second", "a.zip.002")] {
        sandbox.write("a.txt", text);
        sandbox.ok(&["a.txt", "-o", name, "--to", "zip"]);
    }

    for (text, name) in [("first", "a.zip.001"), ("second", "a.zip.002")] {
        sandbox.ok(&[name, "out/", "-y"]);
        assert_eq!(sandbox.read_text("out/a.txt"), text);
    }
}

#[test]
fn a_part_outside_the_allowed_folders_is_not_read() {
    let sandbox = with_noise();
    sandbox.tool("sh", &["-c", "7z a -v64k in/a.7z d; mv in/a.7z.002 .; ln -s ../a.7z.002 in"]);

    let message = sandbox.fails(1, &["in/a.7z.001", "in/o.tar", "--allow-dir", "in"]);
    assert_has(&message, &["a.7z.002", "outside the allowed"]);
}

#[test]
fn encrypted_outputs_open_elsewhere_and_only_with_the_password() {
    let sandbox = with_noise();
    std::os::unix::fs::symlink("secret.txt", sandbox.path("d/link")).unwrap();

    for name in ["a.zip", "a.7z"] {
        let report = sandbox.report(&["d", name, "--encrypt", "open", "--verify"]);
        assert_eq!(report["checks"][0]["ok"], true, "{report}");
        assert!(!String::from_utf8_lossy(&sandbox.read(name)).contains("marmalade"));

        sandbox.tool("7z", &["x", "-popen", &format!("-o{name}.out"), name]);
        sandbox.tool("diff", &["-r", "d", &format!("{name}.out/d")]);
        assert_has(&sandbox.fails(1, &[name, "o.tar"]), &["--password"]);
    }

    assert_has(&sandbox.tool("7z", &["l", "-slt", "a.zip"]), &["AES-256"]);
    assert_has(&sandbox.tool("7z", &["l", "-slt", "-popen", "a.7z"]), &["7zAES:19"]);

    let run = sandbox.ok(&["a.7z", "b.zip", "--password", "open", "--encrypt", "other"]);
    assert_eq!(run.stderr, "");
    let secret = sandbox.tool("bsdtar", &["--passphrase=other", "-xOf", "b.zip", "d/secret.txt"]);
    assert_eq!(secret, "marmalade");

    for name in ["o.tar", "o.tar.gz", "o/"] {
        assert_has(&sandbox.fails(1, &["a.zip", name, "--encrypt", "x"]), &["cannot be encrypted"]);
    }
}

#[test]
fn a_batch_converts_a_split_archive_once_and_never_in_place() {
    for (command, main) in
        [("zip -qr -s 64k in/a.zip d", "in/a.zip"), ("7z a -v64k in/a.7z d", "in/a.7z.001")]
    {
        let sandbox = with_noise();
        sandbox.tool("sh", &["-c", &format!("mkdir in; {command}")]);
        let files = sandbox.files();
        let parts: Vec<&str> =
            files.iter().map(String::as_str).filter(|name| name.starts_with("in/")).collect();

        for (target, count) in [("tar", 1), ("gz", parts.len())] {
            sandbox.ok(&[&parts[..], &["--to", target, "-d", target]].concat());
            assert_eq!(fs::read_dir(sandbox.path(target)).unwrap().count(), count);
        }

        for part in [main, parts[1]] {
            let message = sandbox.fails(1, &[part, "--in-place", "--encrypt", "x"]);
            assert_has(&message, &["split archive"]);
        }
    }
}
