//! Archives unpacked into a folder.
#![cfg(unix)]

use std::fs;
use std::os::unix::fs::{MetadataExt, symlink};

use tar::{EntryType, Header};

use crate::packages::zip;
use crate::support::{Sandbox, assert_has, binary};

enum Item<'a> {
    File(&'a str),
    Link(&'a str),
    HardLink(&'a str),
}

/// With names that tar itself would not store.
fn tar_of(items: &[(&str, Item)]) -> Vec<u8> {
    let mut archive = tar::Builder::new(Vec::new());
    for (name, item) in items {
        let (entry_type, content, target) = match *item {
            Item::File(content) => (EntryType::Regular, content, ""),
            Item::Link(target) => (EntryType::Symlink, "", target),
            Item::HardLink(target) => (EntryType::Link, "", target),
        };

        let mut header = Header::new_gnu();
        header.as_old_mut().name[..name.len()].copy_from_slice(name.as_bytes());
        header.set_link_name_literal(target).unwrap();
        header.set_entry_type(entry_type);
        header.set_size(content.len() as u64);
        header.set_mode(0o644);
        header.set_mtime(1_000_000_000);
        header.set_cksum();
        archive.append(&header, content.as_bytes()).unwrap();
    }
    archive.into_inner().unwrap()
}

fn with_two_files() -> Sandbox {
    let sandbox = Sandbox::bare();
    sandbox.write("a.tar", tar_of(&[("d/jam", Item::File("red")), ("d/tea", Item::File("green"))]));
    sandbox
}

#[test]
fn permissions_times_links_and_empty_folders_are_kept() {
    let sandbox = Sandbox::new();
    sandbox.write("d/locked/run.sh", "echo");
    let script = "cd d; mkdir empty; ln locked/run.sh hard; ln -s locked/run.sh soft; \
                  chmod 4750 hard; touch -d @1000000001 hard locked; chmod 555 locked; \
                  cd ..; tar czf a.tgz d; chmod 755 d/locked";
    sandbox.tool("sh", &["-c", script]);

    let report = sandbox.report(&["a.tgz", "new/out/", "--verify"]);
    assert_eq!(report["outputs"][0], "new/out/");
    assert_eq!(report["checks"][0]["ok"], true, "{report}");
    assert_has(&report["losses"].to_string(), &["set-ID"]);

    let [file, hard, locked] = ["locked/run.sh", "hard", "locked"]
        .map(|name| sandbox.path("new/out/d").join(name).metadata().unwrap());
    assert_eq!((file.mode(), file.mtime(), file.ino()), (0o100_750, 1_000_000_001, hard.ino()));
    assert_eq!((locked.mode(), locked.mtime()), (0o040_555, 1_000_000_001));
    assert!(
        sandbox.path("new/out/d/empty").is_dir() && sandbox.path("new/out/d/soft").is_symlink()
    );
    sandbox.tool("chmod", &["755", "new/out/d/locked"]);

    assert_has(&sandbox.fails(4, &["a.tgz", "strict/", "--strict"]), &["set-ID"]);
    assert_eq!(sandbox.tool("ls", &["-A"]), "a.tgz\nd\nnew\n");
}

#[test]
fn nothing_leaves_the_folder_by_its_name_or_through_a_link() {
    let sandbox = Sandbox::bare();
    sandbox.write("beside/own", "mine");
    let items = [
        ("../beside/one", Item::File("1")),
        ("door", Item::Link("../beside")),
        ("door/two", Item::File("2")),
        ("twice", Item::Link("../beside/own")),
        ("twice", Item::File("3")),
        ("hard", Item::HardLink("../beside/own")),
        ("harder", Item::HardLink("door/own")),
        ("/top", Item::File("4")),
    ];
    sandbox.write("a.tar", tar_of(&items));

    let run = sandbox.ok(&["a.tar", "out/", "--verify"]);
    assert_has(&run.stderr, &["../beside/one is left", "door/two is left", "hard is left"]);
    assert!(!run.stderr.contains("content:"), "{}", run.stderr);
    assert_eq!(sandbox.files(), ["a.tar", "beside/own", "out/door", "out/top", "out/twice"]);
    assert_eq!(sandbox.read_text("beside/own"), "mine");

    sandbox.ok(&["a.tar", "confined/", "--allow-dir", "."]);
    assert!(!sandbox.path("confined/door").is_symlink());
}

#[test]
fn a_link_that_lies_in_the_folder_is_not_followed() {
    for (link, target) in [("out/d", "../beside"), ("out/d/tea", "../../beside/tea")] {
        let sandbox = with_two_files();
        sandbox.write("beside/tea", "mine");
        fs::create_dir_all(sandbox.path(link).parent().unwrap()).unwrap();
        symlink(target, sandbox.path(link)).unwrap();

        assert_has(&sandbox.fails(1, &["a.tar", "out/"]), &[link, "--overwrite"]);
        sandbox.ok(&["a.tar", "out/", "-y"]);
        assert_eq!(sandbox.files(), ["a.tar", "beside/tea", "out/d/jam", "out/d/tea"]);
        assert_eq!(sandbox.read_text("beside/tea"), "mine");
    }
}

#[test]
fn existing_files_follow_the_usual_rule() {
    let sandbox = with_two_files();
    sandbox.write("out/d/tea", "black");
    sandbox.write("out/other", "mine");

    assert_has(&sandbox.fails(1, &["a.tar", "out/"]), &["out/d/tea", "exists"]);
    assert_eq!(sandbox.files(), ["a.tar", "out/d/tea", "out/other"]);

    assert_has(&sandbox.ok(&["a.tar", "out/", "-n"]).stderr, &["1 file exists"]);
    assert_eq!(sandbox.report(&["a.tar", "out/", "--update"])["status"], "skipped");
    assert_eq!(sandbox.read_text("out/d/jam") + &sandbox.read_text("out/d/tea"), "redblack");

    assert_eq!(sandbox.report(&["a.tar", "out/", "-y"])["bytes_out"], 8);
    assert_eq!(sandbox.read_text("out/d/tea"), "green");
    assert_eq!(sandbox.files(), ["a.tar", "out/d/jam", "out/d/tea", "out/other"]);

    sandbox.write("blocked/d/tea/leaf", "mine");
    assert_has(&sandbox.fails(1, &["a.tar", "blocked/", "-y"]), &["a folder has the name"]);

    sandbox.write("self.zip", zip(&[("self.zip", b"other")]));
    assert_has(&sandbox.fails(1, &["self.zip", "./", "-y"]), &["its own input"]);
}

#[test]
fn a_failure_or_a_dry_run_leaves_nothing() {
    let sandbox = with_two_files();
    sandbox.write("cut.tar", &sandbox.read("a.tar")[..1538]);

    assert_has(&sandbox.fails(1, &["cut.tar", "out/"]), &["damaged"]);
    assert_has(&sandbox.fails(1, &["a.tar", "./", "--max-unpacked", "1540"]), &["--max-unpacked"]);
    assert_has(&sandbox.fails(1, &["a.tar", "out/", "--max-size", "7"]), &["--max-size"]);
    assert_eq!(sandbox.report(&["a.tar", "out/", "--dry-run"])["status"], "planned");
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[test]
fn a_file_gives_way_to_a_folder_of_its_name() {
    let sandbox = Sandbox::bare();
    let items = [("a", Item::File("1")), ("a/b", Item::File("2")), ("a", Item::HardLink("a/b"))];
    sandbox.write("a.tar", tar_of(&items[..2]));
    sandbox.write("b.tar", tar_of(&items[1..]));

    for (archive, folder, spare) in [("a.tar", "x/", "1"), ("b.tar", "y/", "2")] {
        assert_has(&sandbox.ok(&[archive, folder, "--strict"]).stderr, &["unpacked as a-2"]);
        assert_eq!(sandbox.read_text(&format!("{folder}a-2")), spare);
        assert_eq!(sandbox.read_text(&format!("{folder}a/b")), "2");
    }
}

#[test]
fn globs_choose_entries_and_a_hard_link_outlives_its_original() {
    let sandbox = Sandbox::bare();
    let items = [
        ("src/a.txt", Item::File("tea")),
        ("docs/b.txt", Item::HardLink("src/a.txt")),
        ("docs/c.png", Item::File("jam")),
    ];
    sandbox.write("a.tar", tar_of(&items));

    let run = sandbox.ok(&["a.tar", "out/", "--include", "docs", "--exclude", "*.png"]);
    assert_eq!(run.stderr, "");
    assert_eq!(sandbox.files(), ["a.tar", "out/docs/b.txt"]);
    assert_eq!(sandbox.read_text("out/docs/b.txt"), "tea");

    assert!(sandbox.losses(&["a.tar", "texts/", "--include", "*.txt", "--verify"]).is_empty());
    assert_has(&sandbox.fails(1, &["a.tar", "none/", "--include", "*.md"]), &["no entry matches"]);
}

#[test]
fn any_archive_on_stdin_is_unpacked_and_nothing_else_is() {
    let sandbox = with_two_files();
    for extension in ["zip", "7z", "tar.gz", "tar.xz"] {
        let name = format!("b.{extension}");
        sandbox.ok(&["a.tar", &name]);
        sandbox.pipe(&["-", &format!("{extension}/")], &sandbox.read(&name)).expect_status(0);
        assert_eq!(sandbox.read_text(&format!("{extension}/d/tea")), "green");
    }

    sandbox.write("a.csv", "n\n1\n");
    assert_has(&sandbox.fails(2, &["a.csv", "out/"]), &["no extension", "--out-dir"]);
    assert_has(&sandbox.fails(3, &["a.tar", "o.png"]), &["ends in /"]);
    assert_has(&sandbox.fails(2, &["a.tar", "out"]), &["write out/"]);
    assert_has(&sandbox.fails(3, &["a.tar", "--to", "folder"]), &["ends in /"]);
}

#[test]
fn a_folder_may_be_marked_by_its_attribute_alone() {
    const SYSTEM: usize = 5;
    const EXTERNAL_ATTRIBUTES: usize = 38;

    let sandbox = Sandbox::bare();
    let mut archive = zip(&[("empty", b"")]);
    let header = archive.windows(4).position(|bytes| bytes == b"PK\x01\x02").unwrap();
    archive[header + SYSTEM] = 0;
    archive[header + EXTERNAL_ATTRIBUTES..][..4].copy_from_slice(&0x10_u32.to_le_bytes());
    sandbox.write("a.zip", archive);

    assert!(sandbox.losses(&["a.zip", "out/", "--verify"]).is_empty());
    assert!(sandbox.path("out/empty").is_dir());
}

#[test]
fn the_umask_holds_and_the_owner_can_read() {
    let sandbox = Sandbox::new();
    sandbox.write("d/jam", "red");
    let script = "tar cf open.tar --mode=777 d; tar cf shut.tar --mode=0 d; umask 027; \
                  \"$0\" open.tar open/ && \"$0\" shut.tar shut/ --verify";
    sandbox.tool("sh", &["-c", script, &binary()]);

    let modes = ["open/d", "open/d/jam", "shut/d", "shut/d/jam"]
        .map(|name| sandbox.path(name).metadata().unwrap().mode() & 0o777);
    assert_eq!(modes, [0o750, 0o750, 0o500, 0o400]);
    sandbox.tool("chmod", &["755", "shut/d"]);
}

#[test]
fn a_dry_run_foresees_the_files_in_the_way() {
    let sandbox = with_two_files();
    sandbox.write("out/d/tea", "black");
    let status = |more: &[&str]| {
        sandbox.report(&[&["a.tar", "out/", "--dry-run"], more].concat())["status"].clone()
    };

    assert_has(&sandbox.fails(1, &["a.tar", "out/", "--dry-run"]), &["out/d/tea", "exists"]);
    assert_eq!(status(&["-y"]), "planned");
    assert_eq!(status(&["--exclude", "tea"]), "planned");
    assert_eq!(status(&["--include", "tea", "--update"]), "skipped");

    assert_eq!(sandbox.files(), ["a.tar", "out/d/tea"]);
    assert_eq!(sandbox.read_text("out/d/tea"), "black");
}

#[test]
fn an_empty_7z_archive_is_not_damaged() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "tea");
    sandbox.tool("sh", &["-c", "7z a a.7z a.txt && 7z d a.7z a.txt"]);

    assert!(sandbox.losses(&["a.7z", "out/", "--verify"]).is_empty());
    assert_eq!(fs::read_dir(sandbox.path("out")).unwrap().count(), 0);
}
