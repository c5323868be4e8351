//! Running pandoc, and turning what it says into errors, losses and notes.

use std::cell::LazyCell;
use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use super::{PANDOC, amendments};
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{DOCX, LATEX, RST};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::engine::step::Step;
use crate::programs::{Finished, prefixed};

/// Nothing can listen on port 0, so every fetch fails on this machine; unlike `--sandbox`, that
/// leaves local pictures readable.
const DEAD_PROXY: &str = "http://127.0.0.1:0";
/// pandoc's exit codes for input that it cannot parse, unpack or decode.
const BAD_INPUT: [i32; 9] = [44, 63, 64, 65, 91, 92, 93, 94, 95];
/// These speak of something that costs the user nothing, or that was mended beforehand.
const IDLE_WARNINGS: [&str; 5] = [
    "nonempty <title>",
    "Deprecated",
    "translation",
    "IO Error (ignored)",
    "Unsupported code page",
];
/// TeX commands that stand beside words and only arrange them.
const WORDLESS_COMMANDS: &str = "noindent indent centering raggedright raggedleft maketitle pagebreak \
    newpage linebreak hfill vfill smallskip medskip bigskip relax protect normalsize small footnotesize \
    scriptsize tiny large Large LARGE huge Huge hline toprule midrule bottomrule";

/// Runs in `folder`. Links resolve in `scratch`, and then beside `sources`.
pub(super) fn run(
    step: &Step,
    (folder, scratch): (&Path, &Path),
    sources: &[Source],
    arguments: impl IntoIterator<Item = OsString>,
) -> Result<()> {
    let folders = [scratch]
        .into_iter()
        .chain(sources.iter().flat_map(|input| &input.link_folders).map(PathBuf::as_path));
    let resource_path =
        std::env::join_paths(folders.filter(|folder| std::env::join_paths([folder]).is_ok()))
            .or_failed("listing folders")?;
    let log = scratch.join("log.json");
    let mut pandoc = PANDOC
        .invoke()?
        .current_dir(folder)
        .args([prefixed("--resource-path=", &resource_path), prefixed("--log=", &log)])
        .env("TEXINPUTS", &resource_path)
        .env("LC_ALL", "C.UTF-8");
    if !step.limits().allow_network {
        let proxies = [
            ("no_proxy", ""),
            ("NO_PROXY", ""),
            ("http_proxy", DEAD_PROXY),
            ("https_proxy", DEAD_PROXY),
        ];
        pandoc = proxies.iter().fold(pandoc, |pandoc, (name, value)| pandoc.env(name, value));
    }
    let finished = pandoc.args(arguments).run(step)?;
    if !finished.status.success() {
        return Err(failure(step, &finished));
    }
    report_warnings(step, &finished.stderr);
    report_dropped_markup(step, sources, &fs::read(log).unwrap_or_default());
    Ok(())
}

fn failure(step: &Step, finished: &Finished) -> Error {
    let lines = finished
        .stderr
        .lines()
        .filter(|line| !line.starts_with("[WARNING]") && !line.trim().is_empty());
    let cause = lines.take(3).map(str::trim).collect::<Vec<_>>().join(" ");
    let is_bad_input = finished.status.code().is_some_and(|code| BAD_INPUT.contains(&code));
    match step.inputs {
        _ if PANDOC.is_older_than([2, 17]) => {
            Error::unsupported(format_args!("this pandoc is too old for it: {cause}"))
                .with_hint("install pandoc 2.17 or later")
        }
        // The native reader takes some files that pandoc does not.
        [only] if is_bad_input && only.format == DOCX && cfg!(feature = "office") => {
            Error::unsupported(format_args!("pandoc cannot read it: {cause}"))
        }
        _ if is_bad_input => Error::damaged(cause),
        _ if cause.is_empty() => finished.failure("pandoc"),
        _ => Error::failed(format_args!("pandoc failed: {cause}"))
            .with_hint("--verbose shows its whole log"),
    }
}

fn report_warnings(step: &Step, log: &str) {
    for warning in log.split("[WARNING] ").skip(1) {
        let line = warning.lines().next().unwrap_or_default().trim_end_matches([':', ' ']);
        let says = |phrases: &[&str]| phrases.iter().any(|phrase| warning.contains(phrase));
        if let Some(rest) = line.strip_prefix("Could not fetch resource") {
            let (link, reason) = rest.trim().split_once(": ").unwrap_or((rest.trim(), ""));
            let why = match link.contains("//") && !step.limits().allow_network {
                true => "is fetched only with --allow-network",
                false if reason.contains("not a jpeg or png") => {
                    "is left out, as it is neither JPEG nor PNG"
                }
                false => "was not found",
            };
            step.lose(LossKind::Resource, format_args!("{link} {why}"));
        } else if let Some(detail) = line.strip_prefix(amendments::LOSS_MARK) {
            step.lose(LossKind::Structure, detail);
        } else if says(&IDLE_WARNINGS) {
            continue;
        } else if says(&["include file"]) && step.confinement().is_some() {
            step.lose(
                LossKind::Resource,
                format_args!("{line}; --safe and --allow-dir follow no includes"),
            );
        } else if says(&["include file", "Could not convert image"]) {
            step.lose(LossKind::Resource, line);
        } else if says(&[
            "Could not convert TeX",
            "Skipped",
            "Reference not found",
            "not used",
            "Ignoring",
        ]) {
            step.lose(LossKind::Structure, line);
        } else {
            step.note(format_args!("pandoc: {line}"));
        }
    }
}

/// pandoc does not count these as warnings, but they can hold words.
fn report_dropped_markup(step: &Step, sources: &[Source], log: &[u8]) {
    let skips_words = sources.iter().any(|source| matches!(source.format, LATEX | RST));
    let messages: Vec<Value> = serde_json::from_slice(log).unwrap_or_default();
    let markup = LazyCell::new(|| {
        String::from_iter(sources.iter().flat_map(|source| fs::read_to_string(&source.path)))
    });
    let dropped = |message: &Value| {
        let is_unrendered = message["type"].as_str()?.ends_with("NotRendered");
        let text = match &message["contents"] {
            content if is_unrendered => content["c"][1].as_str().or(content["t"].as_str())?,
            content if message["type"] == "SkippedContent" && skips_words => content.as_str()?,
            _ => return None,
        };
        let is_empty = ["<!--", "</", "\\usepackage", "\\label"]
            .iter()
            .any(|start| text.starts_with(start))
            || text.strip_prefix('\\').is_some_and(|command| is_wordless(command.trim(), &markup));
        (!is_empty).then(|| {
            text.split_whitespace()
                .collect::<Vec<_>>()
                .join(" ")
                .chars()
                .take(40)
                .collect::<String>()
        })
    };
    let pieces: Vec<String> = messages.iter().filter_map(dropped).collect();
    if let Some(first) = pieces.first() {
        let others = if pieces.len() > 1 {
            format!(" and {} more", pieces.len() - 1)
        } else {
            String::new()
        };
        step.lose(
            LossKind::Structure,
            format_args!("markup that {} cannot hold was dropped: {first}{others}", step.target),
        );
    }
}

/// A command without an argument may stand for words, unless it has a line to itself.
fn is_wordless(command: &str, markup: &str) -> bool {
    let is_alone = |line: &str| {
        let mut words = line.split_whitespace().take_while(|word| !word.starts_with('%'));
        words.all(|word| word.starts_with('\\') && !word.contains('{'))
    };
    let name = format!("\\{command}");
    let may_be_layout = !command.contains('{')
        && markup.contains(&name)
        && !matches!(command, "today" | "printbibliography");
    WORDLESS_COMMANDS.split(' ').any(|known| known == command)
        || (may_be_layout && markup.lines().filter(|line| line.contains(&name)).all(is_alone))
}
