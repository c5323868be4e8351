//! The commands in the README and in docs/ work, and print what the pages say that they print.
#![cfg(unix)]

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::samples::{self, MARKER};
use crate::support::{Run, Sandbox, binary};

/// A placeholder, a server, or a command that needs other machines.
const NOT_RUN: [&str; 3] = ["FILE", "--mcp", "--sshloginfile"];

struct Example {
    command: String,
    /// What a `console` block shows after it.
    printed: Option<String>,
}

fn examples(page: &str) -> Vec<Example> {
    let unchecked = |command: &str| Example { command: command.replace("\\|", "|"), printed: None };
    let page = page.replace("\\\n", "");
    let of_part = |(index, part): (usize, &str)| match part.split_once('\n') {
        _ if index % 2 == 0 => part.split('`').skip(1).step_by(2).map(unchecked).collect(),
        Some(("sh", script)) => script.lines().map(unchecked).collect(),
        Some(("console", session)) => {
            Vec::from_iter(session.split("$ ").filter_map(|turn| turn.split_once('\n')).map(
                |(command, text)| Example { command: command.into(), printed: Some(text.into()) },
            ))
        }
        _ => Vec::new(),
    };
    let is_ours = |Example { command, .. }: &Example| {
        (command.starts_with("convert ") || command.contains("| convert "))
            && !NOT_RUN.iter().any(|word| command.contains(word))
    };
    page.split("```").enumerate().flat_map(of_part).filter(is_ours).collect()
}

#[test]
fn the_commands_in_the_manual_work() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let pages = fs::read_dir(root.join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let all: Vec<Example> = pages
        .chain([root.join("README.md")])
        .flat_map(|page| examples(&fs::read_to_string(page).unwrap()))
        .collect();
    let formats = samples::formats(&Sandbox::new(), &[]);
    let complaints = samples::complaints(
        &all,
        |example| example.command.clone(),
        |example| check(example, &formats),
    );
    assert!(complaints.is_empty() && all.len() > 40, "{complaints:#?}");
}

fn check(example: &Example, formats: &[Value]) {
    let sandbox = Sandbox::without_optional_programs()
        .with_env("SLURM_ARRAY_TASK_ID", "1")
        .with_env("C", &binary());
    let fixtures = Path::new(env!("CARGO_MANIFEST_DIR")).join("fixtures");
    std::os::unix::fs::symlink(fixtures, sandbox.path("fixtures")).unwrap();
    make(&sandbox, "in.png", formats);
    // A page names its inputs as it likes, so each is made when the command misses it.
    let (run, inputs) = loop {
        let (inputs, run) = (sandbox.files(), in_shell(&sandbox, &example.command));
        let missing = run.stderr.split_once(": No such file").map(|(before, _)| before);
        match missing.and_then(|before| before.rsplit(' ').next()) {
            Some(name) if !sandbox.path(name).exists() => make(&sandbox, name, formats),
            _ => break (run, inputs),
        }
    };
    if let Some(printed) = &example.printed {
        return assert_eq!(format!("{}{}", run.text(), run.stderr), *printed);
    }
    let run = run.expect_status(0);
    assert!(!run.stderr.contains("does not use"), "{}", run.stderr);
    let outputs = Vec::from_iter(sandbox.files().into_iter().filter(|name| !inputs.contains(name)));
    assert!(!outputs.is_empty() || !run.stdout.is_empty() || !run.stderr.is_empty());
    for output in outputs {
        let identity = sandbox.report(&["--identify", &output]);
        assert!(identity["notes"].is_null() && identity["format"] != "unknown", "{identity}");
    }
}

fn in_shell(sandbox: &Sandbox, command: &str) -> Run {
    let script = format!("set -o pipefail; convert() {{ \"$C\" \"$@\"; }}; {command}");
    let output = sandbox.command("bash").args(["-c", &script]).output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
}

/// An input with enough pages, sheets or seconds for any example.
fn make(sandbox: &Sandbox, name: &str, formats: &[Value]) {
    let convert = |from: &str, text: String| {
        sandbox.pipe(&["-f", from, "-o", name], text.as_bytes()).expect_status(0);
    };
    match name.trim_end_matches('/').rsplit_once('.') {
        None => {
            (0..16).for_each(|n| sandbox.write(format!("{name}/{n}.png"), sandbox.read("in.png")))
        }
        Some((_, "pdf")) => convert("typst", [MARKER; 8].join("#pagebreak()")),
        Some((_, "xlsx")) => convert("json", r#"{"2025": [{"a": 1}], "2026": [{"a": 2}]}"#.into()),
        Some((_, "mp4")) => {
            let picture = samples::color_source("64x48:1:95");
            sandbox.ffmpeg(&format!("-f lavfi -i {picture} {name}"));
        }
        Some((inner, "gz")) => {
            let inner = if inner.contains('.') { inner.into() } else { format!("{inner}.txt") };
            make(sandbox, &inner, formats);
            sandbox.ok(&[&inner, name]);
        }
        Some((_, "ttf")) => sandbox.write(name, samples::font()),
        Some((_, extension)) => {
            let is_named = |format: &&Value| {
                format["extensions"].as_array().unwrap().iter().any(|known| known == extension)
            };
            let format = formats.iter().filter(is_named).find(|format| format["read"] == true);
            sandbox.write(name, samples::of(format.unwrap()).unwrap());
        }
    }
}
