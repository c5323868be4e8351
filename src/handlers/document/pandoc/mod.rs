//! Documents through pandoc, version 2.17 or later.

mod amendments;
mod formats;
mod invoke;
mod tree;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf, absolute};

use super::{MARKDOWNS, markdown, page, report_typeset_anew};
use crate::error::{Classify, Error, Result};
use crate::format::{
    DOCX, EPUB, EPUB2, FB2, Format, HTML, IPYNB, MATHML, ODT, ORG, PPTX, RTF, TEXT, TYPST,
};
use crate::handler::{Ability, Handler, Source};
use crate::loss::LossKind;
use crate::options::Math;
use crate::program::{Program, prefixed};
use crate::step::Step;

static PANDOC: Program = Program {
    name: "pandoc",
    executables: &["pandoc"],
    variable: "CONVERT_PANDOC",
    beside: None,
    version_flag: "--version",
    adds: "DOCX, ODT, EPUB, LaTeX and dozens of other document formats",
    apt_package: "pandoc",
    brew_package: "pandoc",
    winget_package: "JohnMacFarlane.Pandoc",
};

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
        let (scratch, output) = (step.scratch_folder()?, step.output()?);
        if step.inputs.iter().any(|input| matches!(input.format, DOCX | ODT | PPTX | RTF)) {
            report_typeset_anew(step);
        }
        if !step.to.is_text() && step.inputs.iter().any(|input| !input.format.is_text()) {
            step.lose(
                LossKind::Layout,
                "the document was rebuilt from its content, without its own page design",
            );
        }
        let embeds = is_web_page(step.to) && step.is_last && !step.options.fragment();
        let extracts =
            !holds_pictures(step.to) && step.to != TEXT && step.inputs.iter().any(carries_pictures);
        let side = if extracts && !embeds { step.side_folder()? } else { None };
        // A relative folder gives relative links; its files are moved once pandoc has written them.
        let media = side.as_ref().map_or("media".into(), |side| side.name.clone());

        let (reader, inputs) =
            readable_inputs(step, &scratch, extracts || holds_pictures(step.to))?;
        let mut arguments = [vec![prefixed("--from=", reader)], options(step, &scratch)?].concat();
        // These would leave a list of references for their own tools to print.
        let spells_out =
            formats::is_bibliography(step.input().format) && matches!(step.to, ORG | TYPST);
        let writer =
            format!("{}{}", formats::writer(step.to), if spells_out { "-citations" } else { "" });
        arguments.extend([prefixed("--to=", writer), prefixed("--output=", &output)]);
        arguments.extend(extracts.then(|| prefixed("--extract-media=", &media)));
        arguments.extend(step.options.pandoc_args());
        arguments.extend(amendments::arguments(step, &scratch)?);
        arguments.extend(inputs.into_iter().map(OsString::from));
        // Paths in the user's own arguments and defaults are relative to where the user is.
        let folder = std::env::current_dir().ok().filter(|_| !extracts).unwrap_or(scratch.clone());
        invoke::run(step, (&folder, &scratch), step.inputs, arguments)?;

        let extracted = scratch.join(&media);
        if let Some(side) = side {
            copy_tree(&extracted, &side.path)?;
        } else if embeds {
            let mut sources = step.inputs.to_vec();
            sources[0].link_folders.insert(0, scratch);
            fs::write(
                &output,
                page::embed_resources(step, &sources, &fs::read_to_string(&output)?),
            )?;
        } else if extracted.exists() {
            step.lose(LossKind::Resource, "a stream has no folder for the document's pictures");
        }
        Ok(())
    }
}

fn is_web_page(format: Format) -> bool {
    format == MATHML || format.mime() == HTML.mime()
}

/// Whether its pictures are inside the file, and not linked.
fn holds_pictures(format: Format) -> bool {
    !format.is_text() || matches!(format, IPYNB | RTF | FB2)
}

/// Our own pages embed their pictures.
fn carries_pictures(source: &Source) -> bool {
    holds_pictures(source.format) || (source.format == HTML && !source.is_original)
}

/// pandoc takes one reader for all inputs, and only UTF-8.
fn readable_inputs(
    step: &Step,
    scratch: &Path,
    reads_pictures: bool,
) -> Result<(&'static str, Vec<PathBuf>)> {
    let needs_trees = step.inputs.len() > 1 || step.confinement().is_some();
    let readable = |(index, input): (usize, &Source)| -> Result<PathBuf> {
        let mut path = input.path.clone();
        if input.format.is_text() && input.format != RTF {
            let text = step.read_text(input)?;
            // pandoc's Office writers do not log this.
            if MARKDOWNS.contains(&input.format)
                && matches!(step.to, DOCX | ODT | PPTX)
                && markdown::has_raw_html(&text)
            {
                step.lose(LossKind::Structure, "HTML tags in the Markdown were dropped; --via html keeps their tables and pictures");
            }
            // The original stays where it is if it can, since it may include files beside it.
            if fs::read(&path)? != text.as_bytes() {
                path = scratch.join(format!("input-{index}"));
                fs::write(&path, text)?;
            }
        }
        if needs_trees { tree::of(step, scratch, input, &path, reads_pictures) } else { Ok(path) }
    };
    let paths = step
        .inputs
        .iter()
        .enumerate()
        .map(|pair| readable(pair).map_err(|error| error.in_file(&pair.1.origin)));
    Ok((
        if needs_trees { "json" } else { formats::reader(step.input().format) },
        paths.collect::<Result<_>>()?,
    ))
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
    if is_web_page(step.to) {
        let is_mathml = step.to == MATHML || options.math() == Some(Math::Mathml);
        arguments.push(if is_mathml {
            "--mathml".into()
        } else {
            prefixed("--mathjax=", page::MATHJAX_URL)
        });
    }
    // A fallback, which a title in the document overrides.
    let title_field = if matches!(step.to, EPUB | EPUB2) {
        Some("title")
    } else {
        is_web_page(step.to).then_some("pagetitle")
    };
    if let Some(field) = title_field {
        let fallback = scratch.join("title.json");
        fs::write(
            &fallback,
            serde_json::json!({ field: page::fallback_title(step.input()) }).to_string(),
        )?;
        arguments.push(prefixed("--metadata-file=", fallback));
    }
    // Without this, a list of references is an empty document.
    if formats::is_bibliography(step.input().format) && !formats::is_bibliography(step.to) {
        arguments.push("--citeproc".into());
    }
    // A later step knows the page numbers.
    if step.is_last && options.toc() {
        arguments.push("--toc".into());
    }
    if let Some(reference) =
        matches!(step.to, DOCX | ODT | PPTX).then(|| options.reference_doc()).flatten()
    {
        let reference = existing(reference)?;
        let found = crate::format::detect_file(&reference, &reference)?.format;
        if found != step.to {
            let cause = format!("the reference document is {found}, and the output is {}", step.to);
            return Err(Error::usage(cause)
                .with_hint(format!("name a {} file", step.to))
                .in_file(reference));
        }
        arguments.push(prefixed("--reference-doc=", reference));
    }
    for filter in options.filters() {
        let is_lua = filter.extension().is_some_and(|extension| extension == "lua");
        let flag = if is_lua { "--lua-filter=" } else { "--filter=" };
        arguments.push(prefixed(flag, if filter.exists() { existing(filter)? } else { filter }));
    }
    Ok(arguments)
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
