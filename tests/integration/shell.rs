//! Completions, pipes and ImageMagick's habits.

use crate::support::{Sandbox, binary};

#[test]
fn committed_completions_and_man_page_are_current() {
    let files = [
        ("bash", "convert.bash"),
        ("zsh", "_convert"),
        ("fish", "convert.fish"),
        ("powershell", "convert.ps1"),
    ];
    let committed = |name: &str| {
        std::fs::read_to_string(format!("{}/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap()
    };
    for (shell, file) in files {
        let script = Sandbox::bare().ok(&["--completions", shell]);
        assert!(script.text().contains("webp"), "{shell} completes no format");
        assert!(script.text() == committed(&format!("completions/{file}")), "run scripts/generate");
    }
    assert!(
        Sandbox::bare().ok(&["--man"]).text() == committed("docs/convert.1"),
        "run scripts/generate"
    );
}

#[test]
fn imagemagick_habits_work_or_point_to_magick() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let run = sandbox.ok(&[
        "a.png",
        "-auto-orient",
        "-resize",
        "x30",
        "-density",
        "72x72",
        "-strip",
        "-flatten",
        "png:-",
    ]);
    assert_eq!(image::load_from_memory(&run.stdout).unwrap().height(), 30);
    for operator in ["-swirl", "-tint", "-draw", "+dither"] {
        assert!(sandbox.fails(2, &["a.png", operator, "o.png"]).contains("magick"), "{operator}");
    }
    sandbox.ok(&["a.png", "-yq", "-tbmp"]);
    assert_eq!(sandbox.files(), ["a.bmp", "a.png"]);
}

#[test]
#[cfg(target_os = "linux")]
fn fifos_substitution_and_closed_pipes_behave() {
    let sandbox = Sandbox::new().with_gradients(&["a.png"]).with_env("C", &binary());
    let script = r#"set -o pipefail; mkfifo f; cat f > o.bmp & "$C" <(cat a.png) -t bmp -o f; wait; rm f
        "$C" a.png - -t bmp --resize 900x 2>&1 | head -c 2; "$C" a.png - -t bmp 2>&1 >/dev/full | grep -c space; true"#;
    assert_eq!(sandbox.tool("bash", &["-c", script]), "BM2\n");
    assert_eq!(sandbox.error_from_gradient("o.bmp"), 0.0);
}
