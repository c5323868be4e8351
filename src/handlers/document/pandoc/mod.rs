//! Documents through pandoc, version 2.17 or later.

mod formats;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf, absolute};

use super::page;
use crate::error::{Classify, Error, Result};
use crate::format::{self, HTML, MATHML};
use crate::handler::{Ability, Handler};
use crate::loss::LossKind;
use crate::options::Math;
use crate::program::{Finished, Program, prefixed};
use crate::step::Step;

static PANDOC: Program = Program {
    name: "pandoc",
    executables: &["pandoc"],
    variable: "CONVERT_PANDOC",
    beside: None,
    version_flag: "--version",
    adds: "DOCX, ODT, EPUB, LaTeX, HTML input and dozens of other document formats",
    apt_package: "pandoc",
    brew_package: "pandoc",
    winget_package: "JohnMacFarlane.Pandoc",
};

const DROP_RAW: &str = "function RawBlock() return {} end\nfunction RawInline() return {} end\n";
/// Nothing can listen on port 0, so every fetch fails on this machine; unlike `--sandbox`, that
/// leaves local pictures readable.
const DEAD_PROXY: &str = "http://127.0.0.1:0";
/// pandoc's exit codes for input that it cannot parse, unpack or decode.
const BAD_INPUT: [i32; 5] = [63, 64, 65, 92, 94];

pub(super) struct Pandoc;

impl Handler for Pandoc {
    fn name(&self) -> &'static str {
        "pandoc"
    }

    fn abilities(&self) -> Vec<Ability> {
        formats::declared()
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&PANDOC];
        &PROGRAMS
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        formats::discover()
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let scratch = step.scratch_folder()?;
        let (reader, inputs) = readable_inputs(step, &scratch)?;
        let output = step.output()?;
        if !step.to.is_text() && step.inputs.iter().any(|input| !input.format.is_text()) {
            step.lose(
                LossKind::Layout,
                "the document was rebuilt from its content, without its own page design",
            );
        }
        let mut arguments = [vec![prefixed("--from=", reader)], options(step, &scratch)?].concat();
        arguments
            .extend([prefixed("--to=", formats::writer(step.to)), prefixed("--output=", &output)]);

        let is_web_page = matches!(step.to, HTML | MATHML) || step.to.mime() == HTML.mime();
        let embeds = is_web_page && step.is_last && !step.options.fragment();
        let links_pictures = step.to.is_text()
            && !matches!(step.to, format::TEXT | format::RTF | format::IPYNB | format::FB2);
        let holds_pictures = step.inputs.iter().any(|input| {
            !input.format.is_text()
                || matches!(input.format, format::IPYNB | format::RTF | format::FB2)
        });
        let side =
            if links_pictures && holds_pictures && !embeds { step.side_folder()? } else { None };
        // A relative folder gives relative links; its files are moved once pandoc has written them.
        let media = side.as_ref().map_or("media".into(), |side| side.name.clone());
        if links_pictures && holds_pictures {
            arguments.push(prefixed("--extract-media=", &media));
        }
        arguments.extend(step.options.pandoc_args());
        run(step, &scratch, arguments.into_iter().chain(inputs.into_iter().map(OsString::from)))?;

        let extracted = scratch.join(&media);
        match side {
            Some(side) => copy_tree(&extracted, &side.path),
            None if embeds => {
                let mut sources = step.inputs.to_vec();
                sources[0].link_folders.insert(0, scratch);
                Ok(fs::write(
                    &output,
                    page::embed_pictures(step, &sources, &fs::read_to_string(&output)?),
                )?)
            }
            None if extracted.exists() => {
                step.lose(LossKind::Resource, "a stream has no folder for the document's pictures");
                Ok(())
            }
            None => Ok(()),
        }
    }
}

/// pandoc takes one reader for all inputs, and only UTF-8. Several inputs go through its own tree.
fn readable_inputs(step: &Step, scratch: &Path) -> Result<(&'static str, Vec<PathBuf>)> {
    let first = step.input().format;
    let is_mixed = step.inputs.iter().any(|input| input.format != first);
    let mut paths = Vec::new();
    for (index, input) in step.inputs.iter().enumerate() {
        let mut path = input.path.clone();
        if input.format.is_text() && input.format != format::RTF {
            path = scratch.join(format!("input-{index}"));
            fs::write(&path, step.read_text(input).map_err(|error| error.in_file(&input.origin))?)?;
        }
        if is_mixed {
            let tree = scratch.join(format!("tree-{index}"));
            let media = prefixed("--extract-media=", scratch.join(format!("media-{index}")));
            let reading = [
                prefixed("--from=", formats::reader(input.format)),
                "--to=json".into(),
                prefixed("--output=", &tree),
            ];
            let extraction = Some(media).filter(|_| !input.format.is_text());
            run(step, scratch, reading.into_iter().chain(extraction).chain([path.into()]))
                .map_err(|error| error.in_file(&input.origin))?;
            path = tree;
        }
        paths.push(path);
    }
    Ok((if is_mixed { "json" } else { formats::reader(first) }, paths))
}

fn options(step: &Step, scratch: &Path) -> Result<Vec<OsString>> {
    let options = &step.options;
    let existing = |path: PathBuf| {
        fs::metadata(&path).and_then(|_| absolute(&path)).map_err(|e| Error::from(e).in_file(&path))
    };
    let mut arguments: Vec<OsString> = vec!["--wrap=preserve".into()];
    if let Some(defaults) = options.defaults() {
        arguments.push(prefixed("--defaults=", existing(defaults)?));
    }
    if !options.fragment() {
        arguments.push("--standalone".into());
    }
    if step.to == MATHML || step.to.mime() == HTML.mime() {
        let is_mathml = step.to == MATHML || options.math() == Some(Math::Mathml);
        arguments.push(
            if is_mathml {
                "--mathml"
            } else {
                "--mathjax=https://cdn.jsdelivr.net/npm/mathjax@3/es5/tex-chtml.js"
            }
            .into(),
        );
    }
    // A fallback, which a title in the document overrides.
    let fallback = scratch.join("title.json");
    if step.to == MATHML || step.to.mime() == HTML.mime() || step.to == format::EPUB {
        let field = if step.to == format::EPUB { "title" } else { "pagetitle" };
        fs::write(
            &fallback,
            serde_json::json!({ field: page::fallback_title(step.input()) }).to_string(),
        )?;
        arguments.push(prefixed("--metadata-file=", fallback));
    }
    if options.toc() {
        arguments.push("--toc".into());
    }
    if let Some(reference) = matches!(step.to, format::DOCX | format::ODT | format::PPTX)
        .then(|| options.reference_doc())
        .flatten()
    {
        arguments.push(prefixed("--reference-doc=", existing(reference)?));
    }
    for filter in options.filters() {
        let flag = if filter.extension().is_some_and(|extension| extension == "lua") {
            "--lua-filter="
        } else {
            "--filter="
        };
        arguments.push(prefixed(flag, if filter.exists() { existing(filter)? } else { filter }));
    }
    if options.safe() {
        fs::write(scratch.join("safe.lua"), DROP_RAW)?;
        arguments.push("--lua-filter=safe.lua".into());
    }
    Ok(arguments)
}

fn run(step: &Step, scratch: &Path, arguments: impl IntoIterator<Item = OsString>) -> Result<()> {
    let folders = [scratch]
        .into_iter()
        .chain(step.inputs.iter().flat_map(|input| &input.link_folders).map(PathBuf::as_path));
    let resource_path =
        std::env::join_paths(folders.filter(|folder| std::env::join_paths([folder]).is_ok()))
            .or_failed("listing folders")?;
    let mut pandoc =
        PANDOC.invoke()?.current_dir(scratch).arg(prefixed("--resource-path=", &resource_path));
    pandoc = pandoc.env("TEXINPUTS", &resource_path).env("LC_ALL", "C.UTF-8");
    if !step.options.allow_network() {
        pandoc = ["http_proxy", "https_proxy"]
            .iter()
            .fold(pandoc.env("no_proxy", "").env("NO_PROXY", ""), |p, name| {
                p.env(name, DEAD_PROXY)
            });
    }
    if step.confinement().is_some() {
        pandoc = pandoc.arg("--sandbox");
    }
    let finished = pandoc.args(arguments).run(step)?;
    if !finished.status.success() {
        return Err(failure(&finished));
    }
    report_warnings(step, &finished.stderr);
    Ok(())
}

fn failure(finished: &Finished) -> Error {
    let lines = finished
        .stderr
        .lines()
        .filter(|line| !line.starts_with("[WARNING]") && !line.trim().is_empty());
    let cause = lines.take(3).map(str::trim).collect::<Vec<_>>().join(" ");
    match finished.status.code() {
        Some(code) if BAD_INPUT.contains(&code) => Error::damaged(cause),
        _ if cause.is_empty() => finished.failure("pandoc"),
        _ => Error::failed(format_args!("pandoc failed: {cause}"))
            .with_hint("--verbose shows its whole log"),
    }
}

fn report_warnings(step: &Step, log: &str) {
    for warning in log.split("[WARNING] ").skip(1) {
        let first_line = warning.lines().next().unwrap_or_default().trim_end_matches([':', ' ']);
        match first_line {
            _ if warning.contains("nonempty <title>") || warning.contains("Deprecated") => {}
            line if line.starts_with("Could not fetch resource") => {
                let link = line["Could not fetch resource".len()..]
                    .split(": ")
                    .next()
                    .unwrap_or_default()
                    .trim();
                let why = if link.contains("://") && !step.options.allow_network() {
                    "is fetched only with --allow-network"
                } else {
                    "was not found"
                };
                step.lose(LossKind::Resource, format_args!("{link} {why}"));
            }
            line if line.contains("include file") || line.contains("image") => {
                step.lose(LossKind::Resource, line)
            }
            line if line.starts_with("Could not") || line.starts_with("Skipped") => {
                step.lose(LossKind::Structure, line)
            }
            line => step.note(format_args!("pandoc: {line}")),
        }
    }
}

fn copy_tree(from: &Path, to: &Path) -> Result<()> {
    for entry in walkdir::WalkDir::new(from)
        .into_iter()
        .flatten()
        .filter(|entry| entry.file_type().is_file())
    {
        let copy = to.join(entry.path().strip_prefix(from).or_failed("moving pictures")?);
        fs::create_dir_all(copy.parent().unwrap_or(to))?;
        fs::copy(entry.path(), copy)?;
    }
    Ok(())
}
