//! Documents through pandoc, version 2.17 or later.

mod amendments;
mod defaults;
mod dialect;
#[cfg(feature = "office")]
mod docx;
mod formats;
mod input;
mod invoke;
mod rtf;
mod tree;

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf, absolute};

use input::Readable;

use super::report_typeset_anew;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{
    DOCX, EPUB, EPUB2, FB2, Format, HTML, IPYNB, MATHML, ODT, ORG, PPTX, RTF, TEXT, TYPST,
};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::values::Math;
use crate::codecs::document::page;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::programs::{Program, prefixed};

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
        let media = side.as_ref().map_or("media".into(), |side| side.name.clone());
        // Paths in the user's own arguments and defaults, and some in documents, are relative to
        // where the user is.
        let users_folder =
            std::env::current_dir().ok().filter(|_| !extracts || has_users_options(step));

        let inputs = readable_inputs(step, &scratch, extracts || holds_pictures(step.to))?;
        let mut arguments = Vec::from_iter(inputs[0].arguments().chain(options(step, &scratch)?));
        // These would leave a list of references for their own tools to print.
        let spells_out =
            formats::is_bibliography(step.input().format) && matches!(step.to, ORG | TYPST);
        let writer =
            format!("{}{}", formats::writer(step.to), if spells_out { "-citations" } else { "" });
        arguments.extend([prefixed("--to=", writer), prefixed("--output=", &output)]);
        // A relative folder gives relative links; its files are moved once pandoc has written them.
        let extracted = scratch.join(&media);
        let extract_to = if users_folder.is_some() { extracted.as_path() } else { media.as_ref() };
        arguments.extend(extracts.then(|| prefixed("--extract-media=", extract_to)));
        arguments.extend(step.options.pandoc_args());
        arguments.extend(amendments::for_writer(step, inputs.iter().any(|input| input.has_html))?);
        arguments.extend(inputs.into_iter().map(|input| input.path.into()));
        invoke::run(
            step,
            (users_folder.as_ref().unwrap_or(&scratch), &scratch),
            step.inputs,
            arguments,
        )?;

        if extracts && users_folder.is_some() {
            make_links_relative(&output, &scratch)?;
        }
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

fn has_users_options(step: &Step) -> bool {
    let options = &step.options;
    options.defaults().is_some()
        || !options.filters().is_empty()
        || !options.pandoc_args().is_empty()
}

/// pandoc takes one reader for all inputs, so several become its own trees first.
fn readable_inputs(step: &Step, scratch: &Path, reads_pictures: bool) -> Result<Vec<Readable>> {
    let needs_trees = step.inputs.len() > 1 || step.confinement().is_some();
    let readable = |index: usize| -> Result<Readable> {
        let input = input::prepare(step, &step.inputs[index])?;
        if !needs_trees {
            return Ok(input);
        }
        let path = tree::of(step, scratch, index, &input, reads_pictures)?;
        // A confined document may reach nothing through its HTML.
        Ok(Readable {
            path,
            reader: "json".into(),
            has_html: input.has_html && step.confinement().is_none(),
        })
    };
    let named = |(index, input): (usize, &Source)| {
        readable(index).map_err(|error| error.in_file(&input.origin))
    };
    step.inputs.iter().enumerate().map(named).collect()
}

fn make_links_relative(document: &Path, folder: &Path) -> Result<()> {
    let prefix = format!("{}/", folder.display());
    let text = fs::read_to_string(document)?.replace(&prefix, "");
    Ok(fs::write(document, text.replace(&prefix.replace(' ', "%20"), ""))?)
}

fn options(step: &Step, scratch: &Path) -> Result<Vec<OsString>> {
    let options = &step.options;
    let existing = |path: PathBuf| {
        fs::metadata(&path).and_then(|_| absolute(&path)).map_err(|e| Error::from(e).in_file(&path))
    };
    let mut arguments: Vec<OsString> = vec!["--wrap=preserve".into()];
    if let Some(file) = options.defaults() {
        arguments.extend(defaults::arguments(step, scratch, &existing(file)?)?);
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
        let found = crate::base::format::detect_file(&reference, &reference)?.format;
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
