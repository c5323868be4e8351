//! A private folder in which to run the binary and read what it wrote.

use std::ffi::OsStr;
use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

#[path = "../../src/base/testing.rs"]
mod testing;
pub use testing::{mutations_of, seeded};

const CONTAINED_PANIC: &str = "a codec gave up on this file";

/// The long runs name an optimized build with `CONVERT`.
pub fn binary() -> String {
    std::env::var("CONVERT").unwrap_or(env!("CARGO_BIN_EXE_convert").into())
}

pub fn fixture(name: &str) -> String {
    format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))
}

pub struct Sandbox {
    folder: TempDir,
    temp: TempDir,
    variables: Vec<(String, String)>,
}

pub struct Run {
    pub status: i32,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Run {
    pub fn text(&self) -> &str {
        std::str::from_utf8(&self.stdout).unwrap()
    }

    pub fn json_lines(&self) -> Vec<Value> {
        self.text().lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }

    #[track_caller]
    pub fn expect_status(self, status: i32) -> Self {
        assert_eq!(self.status, status, "{}", self.stderr);
        self
    }
}

impl Sandbox {
    pub fn new() -> Self {
        Self {
            folder: TempDir::new().unwrap(),
            temp: TempDir::new().unwrap(),
            variables: Vec::new(),
        }
    }

    /// A machine with no other program.
    pub fn bare() -> Self {
        Self::new().with_env("PATH", "/nonexistent")
    }

    /// With pandoc and ffmpeg, whatever else this machine has.
    pub fn without_optional_programs() -> Self {
        let variables = ["CONVERT_LIBREOFFICE", "CONVERT_TESSERACT", "CONVERT_GHOSTSCRIPT"];
        variables.iter().fold(Self::new(), |sandbox, name| sandbox.with_env(name, "/nonexistent"))
    }

    pub fn with_env(mut self, name: &str, value: &str) -> Self {
        self.variables.push((name.to_owned(), value.to_owned()));
        self
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: impl AsRef<Path>, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }

    #[track_caller]
    pub fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    #[track_caller]
    pub fn read_text(&self, name: &str) -> String {
        String::from_utf8(self.read(name)).unwrap()
    }

    /// Decodes by content, with the `image` crate.
    #[track_caller]
    pub fn picture(&self, name: &str) -> image::RgbaImage {
        image::load_from_memory(&self.read(name)).unwrap().to_rgba8()
    }

    /// Every file, hidden ones too, sorted and relative to the sandbox.
    pub fn files(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(self.folder.path()).sort_by_file_name().into_iter();
        let files = entries.map(Result::unwrap).filter(|entry| !entry.file_type().is_dir());
        files
            .map(|entry| {
                entry.path().strip_prefix(self.folder.path()).unwrap().display().to_string()
            })
            .collect()
    }

    /// `program`, set up to run in the sandbox.
    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder.path()).env("TMPDIR", self.temp.path());
        command
            .env("XDG_CACHE_HOME", env!("CARGO_TARGET_TMPDIR"))
            .envs(self.variables.iter().cloned());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    /// Runs the binary, and checks that it neither panicked nor left a temp file.
    #[track_caller]
    pub fn pipe(&self, arguments: &[impl AsRef<OsStr>], stdin: &[u8]) -> Run {
        let mut child = self.command(&binary()).args(arguments).spawn().unwrap();
        let mut pipe = child.stdin.take().unwrap();
        let output = std::thread::scope(|scope| {
            scope.spawn(move || pipe.write_all(stdin));
            child.wait_with_output().unwrap()
        });
        let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
        // The program turns a panic into this error, and prints the panic itself only with -v.
        assert!(!stderr.contains(CONTAINED_PANIC), "{stderr}");
        self.assert_no_temp_files();
        Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
    }

    #[track_caller]
    pub fn assert_no_temp_files(&self) {
        assert_eq!(fs::read_dir(self.temp.path()).unwrap().count(), 0, "temp files remain");
        assert!(!self.files().iter().any(|name| name.contains(".convert-")), "staged files remain");
    }

    #[track_caller]
    pub fn ok(&self, arguments: &[&str]) -> Run {
        self.pipe(arguments, b"").expect_status(0)
    }

    /// The stderr of a run that must end with `status`.
    #[track_caller]
    pub fn fails(&self, status: i32, arguments: &[&str]) -> String {
        self.pipe(arguments, b"").expect_status(status).stderr
    }

    /// The `--json` line of a run that must succeed.
    #[track_caller]
    pub fn report(&self, arguments: &[&str]) -> Value {
        self.ok(&[arguments, &["--json"]].concat()).json_lines().remove(0)
    }

    /// The kinds of loss of a run that must succeed.
    #[track_caller]
    pub fn losses(&self, arguments: &[&str]) -> Vec<String> {
        let report = self.report(arguments);
        let losses = report["losses"].as_array().unwrap().iter();
        losses.map(|loss| loss["kind"].as_str().unwrap().to_owned()).collect()
    }

    /// The Markdown of a fixture, written as `tides.md`, and below it each loss.
    pub fn markdown_and_losses(&self, name: &str) -> String {
        let report = self.report(&[&fixture(name), "-o", "tides.md"]);

        let mut text = self.read_text("tides.md");
        for loss in report["losses"].as_array().unwrap() {
            text += &format!("\nlost {}: {}", loss["kind"], loss["detail"]);
        }
        text
    }

    /// Sends a signal such as `INT`.
    #[cfg(unix)]
    pub fn signal(&self, child: &std::process::Child, name: &str) {
        self.tool("sh", &["-c", &format!("kill -s {name} {}", child.id())]);
    }

    /// The stdout of another program, which must be installed and succeed.
    #[track_caller]
    pub fn tool(&self, program: &str, arguments: &[&str]) -> String {
        String::from_utf8_lossy(&self.tool_bytes(program, arguments)).into_owned()
    }

    #[track_caller]
    pub fn tool_bytes(&self, program: &str, arguments: &[&str]) -> Vec<u8> {
        let mut command = self.command(program);
        command.env("PATH", std::env::var_os("PATH").unwrap()).stdin(Stdio::null());
        let output = command.args(arguments).output();
        let output = output.unwrap_or_else(|e| panic!("{program}: {e}; scripts/test installs it"));
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        output.stdout
    }
}

#[track_caller]
pub fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// Waits up to half a minute.
#[track_caller]
pub fn eventually(condition: impl Fn() -> bool) {
    let holds_soon = |_| {
        std::thread::sleep(std::time::Duration::from_millis(10));
        condition()
    };
    assert!((0..3000).any(holds_soon));
}

/// A smooth opaque picture, tall enough for several bands of rows.
pub fn gradient() -> image::RgbImage {
    image::RgbImage::from_fn(101, 150, |x, y| image::Rgb([(x * 2) as u8, y as u8, 128]))
}

impl Sandbox {
    pub fn with_gradients(self, names: &[&str]) -> Self {
        for name in names {
            self.write(name, b"");
            gradient().save(self.path(name)).unwrap();
        }
        self
    }

    /// The stdout of a conversion between two text formats.
    #[track_caller]
    pub fn text(&self, from: &str, to: &str, input: &str) -> String {
        self.pipe(&["-f", from, "-t", to], input.as_bytes()).expect_status(0).text().to_owned()
    }

    /// The mean error per sample against `gradient()`.
    #[track_caller]
    pub fn error_from_gradient(&self, name: &str) -> f64 {
        let (expected, found) =
            (gradient(), image::DynamicImage::from(self.picture(name)).into_rgb8());
        assert_eq!(found.dimensions(), expected.dimensions());
        expected.iter().zip(found.iter()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum::<f64>()
            / expected.len() as f64
    }

    /// Runs ffmpeg with arguments that are separated by spaces.
    #[track_caller]
    pub fn ffmpeg(&self, arguments: &str) -> String {
        self.tool(
            "ffmpeg",
            &["-v", "error"].into_iter().chain(arguments.split(' ')).collect::<Vec<_>>(),
        )
    }
}
