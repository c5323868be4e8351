//! The command-line contract: names, streams, existing files, reports and exit codes.

use serde_json::json;

use crate::support::{Sandbox, fixture};

fn sandbox() -> Sandbox {
    Sandbox::bare().with_gradients(&["a.png"])
}

#[test]
fn the_readme_command_needs_no_other_program_and_prints_nothing() {
    let sandbox = Sandbox::bare();
    let run = sandbox.ok(&[&fixture("sunset.png"), "out.jpeg"]);
    assert_eq!((run.text(), run.stderr.as_str()), ("", ""));
    assert_eq!(sandbox.picture("out.jpeg").dimensions(), (480, 300));
}

#[test]
fn the_target_is_a_name_an_extension_or_a_mime_type() {
    let sandbox = Sandbox::bare().with_gradients(&["v1.2.png"]);
    for target in ["JPEG", "tif", "image/x-ms-bmp; q=1"] {
        sandbox.ok(&["v1.2.png", "--to", target]);
    }
    assert_eq!(sandbox.files(), ["v1.2.bmp", "v1.2.jpeg", "v1.2.png", "v1.2.tif"]);
}

#[test]
fn stdin_goes_to_stdout_and_json_gives_way() {
    let sandbox = sandbox();
    let run = sandbox.pipe(&["--to", "qoi", "--json"], &sandbox.read("a.png")).expect_status(0);
    sandbox.write("o.qoi", &run.stdout);
    assert_eq!(sandbox.error_from_gradient("o.qoi"), 0.0);
    assert!(run.stderr.contains(r#""status":"ok""#));
}

#[test]
fn content_overrules_the_name_with_a_note() {
    let sandbox = sandbox();
    sandbox.write("wrong.jpg", sandbox.read("a.png"));
    let report = sandbox.report(&["wrong.jpg", "o.bmp"]);
    assert_eq!(report["route"], json!([{"handler": "image", "from": "png", "to": "bmp"}]));
    assert!(report["notes"][0].as_str().unwrap().contains("the name says jpeg"));
}

#[test]
fn existing_files_and_inputs_are_protected() {
    let sandbox = sandbox();
    sandbox.write("o.jpg", "precious");
    sandbox.write("cut.png", &sandbox.read("a.png")[..200]);
    assert!(sandbox.fails(1, &["a.png", "o.jpg"]).contains("--overwrite"));
    assert!(sandbox.fails(1, &["cut.png", "o.jpg", "-y"]).contains("cut.png: damaged"));
    assert_eq!(sandbox.read_text("o.jpg"), "precious");
    assert!(
        sandbox.fails(1, &["a.png", "./a.png", "-y", "--resize", "50%"]).contains("its own input")
    );
    assert!(
        sandbox.fails(1, &["a.png", "--to", "png", "--resize", "50%"]).contains("its own input")
    );
    sandbox.ok(&["a.png", "o.jpg", "-y"]);
    assert!(sandbox.error_from_gradient("o.jpg") < 2.0);
}

#[test]
fn folders_are_made_only_on_success() {
    let sandbox = sandbox();
    sandbox.write("empty.png", "");
    assert!(sandbox.fails(1, &["empty.png", "new/deep/o.jpg"]).contains("empty"));
    assert_eq!(sandbox.report(&["a.png", "new/o.jpg", "--dry-run"])["status"], "planned");
    assert!(!sandbox.path("new").exists());
    sandbox.ok(&["a.png", "new/deep/o.bmp"]);
    assert_eq!(sandbox.error_from_gradient("new/deep/o.bmp"), 0.0);
}

#[test]
fn each_refusal_has_its_status_and_a_next_step() {
    let sandbox = sandbox();
    image::RgbaImage::new(2, 2).save(sandbox.path("clear.png")).unwrap();
    assert!(sandbox.fails(2, &["a.png", "o.jpegg"]).contains("did you mean jpeg?"));
    assert!(sandbox.fails(2, &["a.png", "clear.png", "o.png"]).contains("--to png"));
    assert!(sandbox.fails(3, &["a.png", "o.mp3"]).contains("png can become"));
    assert!(sandbox.fails(3, &["a.png", "o.mp4"]).contains("install ffmpeg"));
    assert!(sandbox.fails(4, &["clear.png", "o.jpg", "--strict"]).contains("alpha"));
    assert!(sandbox.fails(1, &["a.png", "o.jpg", "--max-pixels", "1k"]).contains("--max-pixels"));
    assert_eq!(sandbox.files(), ["a.png", "clear.png"]);
}

#[test]
fn options_apply_once_and_unused_ones_are_named() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let report = sandbox.report(&["a.png", "o.bmp", "--via", "qoi", "--resize", "x75", "--toc"]);
    assert_eq!(report["route"][0]["to"], "qoi");
    assert_eq!(report["notes"], json!(["this conversion does not use --toc"]));
    assert_eq!(sandbox.picture("o.bmp").height(), 75);
}

#[test]
fn listings_are_true_for_the_machine() {
    let sandbox = sandbox();
    assert_eq!(sandbox.report(&["--identify", "a.png"])["height"], 150);
    let offered = sandbox.ok(&["--list-formats", "a.png"]);
    assert!(offered.text().contains("jpeg") && !offered.text().contains("mp4"));
    assert!(Sandbox::new().ok(&["--list-formats"]).text().contains("MPEG-4 video"));
    assert!(sandbox.ok(&["--doctor"]).text().contains("pandoc: not installed"));
}

#[test]
fn a_compressed_file_converts_as_what_it_holds() {
    let sandbox = sandbox();
    sandbox.ok(&["a.png", "b.bmp.gz"]);
    assert!(
        sandbox.fails(1, &["b.bmp.gz", "o.qoi", "--max-unpacked", "1k"]).contains("--max-unpacked")
    );
    let report = sandbox.report(&["b.bmp.gz", "--to", "qoi"]);
    assert_eq!(report["route"][0], json!({"handler": "compress", "from": "gzip", "to": "bmp"}));
    assert_eq!(sandbox.error_from_gradient("b.qoi"), 0.0);
}
