//! Documents through pandoc, version 2.17 or later.

mod amendments;
mod defaults;
mod descriptions;
mod dialect;
mod docx;
mod formats;
mod input;
mod invoke;
mod log;
mod odt;
mod options;
mod pictures;
mod repack;
mod rtf;
mod task;
mod tree;

use std::env;
use std::path::Path;

pub(crate) use formats::{Repertoire, is_bibliography};
pub(crate) use pictures::PictureFolder;
pub(crate) use task::{Settings, Task};

use super::{Program, prefixed};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use input::Readable;
use pictures::Pictures;
use task::Session;

pub(crate) static PANDOC: Program = Program {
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

/// `picture_folder` is for a task that `links_to_pictures`; without it, they are a loss.
pub(crate) fn convert(
    context: &Context,
    task: &Task,
    output: &Path,
    picture_folder: Option<&PictureFolder>,
) -> Result<()> {
    if !task.to.is_text() && task.inputs.iter().any(|input| !input.format.is_text()) {
        let detail = "the document was rebuilt from its content, without its own page design";
        context.lose(LossKind::Layout, detail);
    }

    let session = Session { context, task, scratch: context.scratch_folder()? };

    // Paths in the user's own arguments and defaults, and some in documents, are relative to where
    // the user is. Extracted pictures get relative links most simply from the scratch folder.
    let stays_with_user = !task.extracts_pictures() || task.settings.address_pandoc();
    let working_folder = match env::current_dir() {
        Ok(users_folder) if stays_with_user => users_folder,
        _ => session.scratch.clone(),
    };

    let pictures = Pictures::new(&session, picture_folder, &working_folder);
    let inputs = readable_inputs(&session)?;
    let has_html = inputs.iter().any(|input| input.has_html);

    let mut arguments = inputs[0].arguments();
    arguments.extend(options::arguments(&session)?);
    arguments.push(prefixed("--to=", formats::writer(task.lead().format, task.to)));
    arguments.push(prefixed("--output=", output));
    arguments.extend(pictures.argument());
    arguments.extend(task.settings.extra_arguments.get());
    arguments.extend(amendments::for_writer(context, task, has_html)?);
    arguments.extend(inputs.into_iter().map(|input| input.path.into()));

    invoke::run(&session, &working_folder, task.inputs, arguments)?;
    pictures.deliver(output)
}

/// pandoc takes one reader for all inputs, so several become its own trees first. So does one
/// that may not read every file.
fn readable_inputs(session: &Session) -> Result<Vec<Readable>> {
    let inputs = session.task.inputs;
    let needs_trees = inputs.len() > 1 || session.is_confined();

    let mut readables = Vec::new();
    for (index, source) in inputs.iter().enumerate() {
        let mut readable = input::prepare(session.context, session.task, source);
        if needs_trees {
            readable = readable.and_then(|input| tree::of(session, index, &input));
        }

        readables.push(readable.map_err(|error| error.in_file(&source.origin))?);
    }
    Ok(readables)
}
