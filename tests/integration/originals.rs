//! No batch destroys a file that is not its own earlier result, and no hint leads to a loss.
#![cfg(unix)]

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::time::{Duration, SystemTime};

use image::{Rgb, RgbImage};

use crate::support::{Sandbox, assert_has};

const RED: [u8; 3] = [250, 0, 0];
const GREEN: [u8; 3] = [0, 250, 0];
const BLUE: [u8; 3] = [0, 0, 250];

impl Sandbox {
    fn paint(&self, name: &str, color: [u8; 3]) {
        self.write(name, b"");
        RgbImage::from_pixel(64, 48, Rgb(color)).save(self.path(name)).unwrap();
    }

    #[track_caller]
    fn assert_color(&self, name: &str, color: [u8; 3]) {
        let found = self.picture(name).get_pixel(5, 5).0;
        let is_near = color.iter().zip(found).all(|(&wanted, found)| wanted.abs_diff(found) < 12);
        assert!(is_near, "{name} is {found:?}");
    }

    fn make_old(&self, name: &str) {
        let file = File::options().write(true).open(self.path(name)).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_secs(3600)).unwrap();
    }

    /// As a release without marks left it, or a file system that drops them.
    fn unmark(&self, name: &str) {
        let _ = xattr::remove(self.path(name), "user.convert.result");
    }

    fn mode(&self, name: &str) -> u32 {
        self.path(name).metadata().unwrap().permissions().mode() & 0o777
    }

    #[track_caller]
    fn run(&self, command: &str) -> String {
        self.ok(&command.split(' ').collect::<Vec<_>>()).stderr
    }
}

#[test]
fn an_original_at_an_outputs_name_survives_every_kind_of_batch() {
    for choice in [
        "d --update",
        "d -y",
        "d -y --include *.png",
        "d -y --exclude a.*g --exclude b.png d/a.png",
        "-y --files-from list",
        "d -y --shard 1/1",
        "d/a.png -y --shard 1/1",
        "d/a.png --update",
        "d/a.png d/b.png -y",
    ] {
        for target in ["jpg", "webp"] {
            let sandbox = Sandbox::bare();
            let original = format!("d/a.{target}");
            sandbox.paint(&original, RED);
            sandbox.make_old(&original);
            let before = sandbox.read(&original);
            sandbox.paint("d/a.png", BLUE);
            sandbox.paint("d/b.png", BLUE);
            sandbox.write("list", "d/a.png\n");

            let command = format!("{choice} --to {target}");
            assert_has(&sandbox.run(&command), &["is not known to be an earlier result"]);
            assert!(sandbox.read(&original) == before, "{command}");
            sandbox.assert_color(&format!("d/a.png.{target}"), BLUE);

            let files = sandbox.files();
            sandbox.run(&command);
            assert_eq!(sandbox.files(), files, "{command}");
        }
    }
}

#[test]
fn an_original_in_the_output_folder_survives() {
    let sandbox = Sandbox::bare();
    sandbox.paint("out/a.jpg", RED);
    sandbox.paint("d/a.png", BLUE);
    sandbox.write("out/b.json", "{\"mine\": true}");
    sandbox.write("d/b.csv", "n\n1\n");

    sandbox.run("d --to jpg -d out -y");
    sandbox.assert_color("out/a.jpg", RED);
    sandbox.assert_color("out/a.png.jpg", BLUE);

    // Nothing tells who wrote a JSON file, so it is refreshed and kept.
    assert_has(&sandbox.run("d --to json -d out -y"), &[".replaced"]);
    assert_eq!(sandbox.read_text("out/.b.json.replaced"), "{\"mine\": true}");
    assert_has(&sandbox.read_text("out/b.json"), &["\"n\": 1"]);
}

#[test]
fn earlier_results_are_refreshed_with_or_without_their_marks() {
    for (place, folder) in [("", "d"), (" -d out", "out")] {
        for (target, keeps_marks) in [("jpg", true), ("webp", true), ("jpg", false), ("png", false)]
        {
            let sandbox = Sandbox::bare();
            let result = format!("{folder}/a.{target}");
            sandbox.paint("d/a.bmp", RED);
            sandbox.run(&format!("d --to {target}{place}"));

            for (rule, color) in [("--update", BLUE), ("-y --quality 90", GREEN)] {
                if !keeps_marks {
                    sandbox.unmark(&result);
                }
                sandbox.make_old(&result);
                sandbox.paint("d/a.bmp", color);
                sandbox.run(&format!("d --to {target}{place} {rule}"));
                sandbox.assert_color(&result, color);
                assert_eq!(sandbox.files(), ["d/a.bmp", &result]);
            }
        }
    }
}

#[test]
fn without_marks_copies_do_not_pile_up() {
    let sandbox = Sandbox::bare();
    for (value, files) in [(1, 2), (1, 2), (2, 3), (3, 3), (4, 3)] {
        sandbox.write("d/a.csv", format!("n\n{value}\n"));
        sandbox.run("d --to jsonl -d out -y");
        sandbox.unmark("out/a.jsonl");

        assert_eq!(sandbox.read_text("out/a.jsonl"), format!("{{\"n\":{value}}}\n"));
        assert_eq!(sandbox.files().len(), files);
    }
}

#[test]
fn a_result_that_was_edited_is_an_original() {
    let sandbox = Sandbox::bare();
    sandbox.write("d/a.csv", "n\n1\n");
    sandbox.run("d --to jsonl");
    sandbox.write("d/a.jsonl", "{\"n\":7}\n");

    sandbox.run("d --to jsonl -y");
    assert_eq!(sandbox.read_text("d/a.jsonl"), "{\"n\":7}\n");
    assert_eq!(sandbox.read_text("d/a.csv.jsonl"), "{\"n\":1}\n");
}

#[test]
fn converting_back_does_not_replace_the_source() {
    let sandbox = Sandbox::bare();
    sandbox.write("d/a.md", "Tides <!-- my own remark -->\n");
    sandbox.run("d --to html");
    sandbox.run("d --to md -y");
    assert_eq!(sandbox.read_text("d/a.md"), "Tides <!-- my own remark -->\n");
}

#[test]
fn pages_do_not_replace_an_original() {
    let sandbox = Sandbox::bare();
    sandbox.write("m.typ", "one #pagebreak() two");
    sandbox.run("m.typ d/m.pdf");
    sandbox.paint("d/m-2.png", RED);

    for _ in 0..2 {
        sandbox.run("d --to png -y --dpi 10");
        assert_eq!(
            sandbox.files()[..4],
            ["d/m-2.png", "d/m.pdf", "d/m.pdf-1.png", "d/m.pdf-2.png"]
        );
        sandbox.assert_color("d/m-2.png", RED);
    }
}

#[test]
fn one_file_named_with_overwrite_is_replaced_and_keeps_its_permissions() {
    let sandbox = Sandbox::bare();
    sandbox.paint("a.png", BLUE);
    for command in ["a.png a.jpg -y", "a.png --to jpg -y"] {
        sandbox.paint("a.jpg", RED);
        fs::set_permissions(sandbox.path("a.jpg"), Permissions::from_mode(0o640)).unwrap();
        sandbox.run(command);
        sandbox.assert_color("a.jpg", BLUE);
        assert_eq!(sandbox.mode("a.jpg"), 0o640);
    }
}

#[test]
fn a_wildcard_is_not_answered_with_overwrite() {
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg", "b.jpg", "c.jpg"]);
    for (status, paths) in
        [(2, &["a.jpg"][..]), (1, &["a.jpg", "b.jpg"]), (2, &["a.jpg", "b.jpg", "c.jpg"])]
    {
        let log = sandbox.fails(status, &[paths, &["--resize", "50%"]].concat());
        assert_has(&log, &["--out-dir", "--in-place"]);
        assert!(!log.contains("--overwrite"), "{log}");
    }
}

#[test]
fn with_no_target_each_file_keeps_its_format() {
    let sandbox = Sandbox::bare().with_gradients(&["d/a.png", "d/sub/b.JPEG"]);
    sandbox.write("d/notes.txt", "Not a picture.");

    let log = sandbox.run("d -r --resize x30 -d small");
    assert_has(&log, &["1 skipped: none of the options applies"]);
    assert_eq!(sandbox.files()[3..], ["small/a.png", "small/sub/b.JPEG"]);
    assert!(sandbox.read("small/sub/b.JPEG").starts_with(b"\xFF\xD8"));
    assert_eq!(sandbox.picture("small/sub/b.JPEG").height(), 30);
}

#[test]
fn in_place_changes_each_file_once_and_only_what_the_options_concern() {
    let sandbox = Sandbox::bare().with_gradients(&["d/a.png"]);
    symlink("a.png", sandbox.path("d/link.png")).unwrap();
    fs::set_permissions(sandbox.path("d/a.png"), Permissions::from_mode(0o600)).unwrap();
    let cut = sandbox.read("d/a.png")[..80].to_vec();
    sandbox.write("d/cut.png", &cut);
    sandbox.write("d/table.csv", "a;b\n1;2\n");

    sandbox.fails(1, &["d", "d/a.png", "--resize", "50%", "--in-place"]);
    assert_eq!(sandbox.files(), ["d/a.png", "d/cut.png", "d/link.png", "d/table.csv"]);
    assert_eq!((sandbox.picture("d/a.png").height(), sandbox.mode("d/a.png")), (75, 0o600));
    assert!(sandbox.path("d/link.png").is_symlink());
    assert_eq!(sandbox.read("d/cut.png"), cut);
    assert_eq!(sandbox.read_text("d/table.csv"), "a;b\n1;2\n");

    let before = sandbox.read("d/a.png");
    sandbox.run("d/a.png --fps 3 --in-place");
    assert!(sandbox.read("d/a.png") == before);
    assert_has(&sandbox.fails(2, &["d/a.png", "--in-place"]), &["nothing to change"]);
}

#[test]
fn what_replaced_its_input_is_no_earlier_result() {
    let sandbox = Sandbox::bare();
    sandbox.paint("photos/a.jpg", RED);
    sandbox.run("photos --resize 50% --in-place");
    sandbox.paint("new/a.jpg", BLUE);

    sandbox.run("new --resize 50% -d photos -y");
    sandbox.assert_color("photos/a.jpg", RED);
}
