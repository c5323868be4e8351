//! Documents through pandoc.

use super::report_typeset_anew;
use crate::base::error::Result;
use crate::base::format::{DOCX, Format, ODT, PPTX, RTF};
use crate::base::setting::Setting;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::programs::Program;
use crate::programs::pandoc::{self, PANDOC, PictureFolder, Repertoire, Settings, Task};

pub(super) struct Pandoc;

impl Handler for Pandoc {
    fn name(&self) -> &'static str {
        "pandoc"
    }

    fn abilities(&self) -> Vec<Ability> {
        abilities(Repertoire::usual())
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&PANDOC];
        &PROGRAMS
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        Ok(abilities(Repertoire::installed()?))
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.inputs.iter().any(|input| matches!(input.format, DOCX | ODT | PPTX | RTF)) {
            report_typeset_anew(step);
        }

        let task = Task {
            inputs: step.inputs,
            to: step.to,
            final_format: step.target,
            is_result: step.is_last,
            settings: settings(step),
        };
        let output = step.output()?;

        let side_folder = if task.links_to_pictures() { step.side_folder()? } else { None };
        let pictures = side_folder.map(|side| PictureFolder { path: side.path, name: side.name });

        pandoc::convert(step, &task, &output, pictures.as_ref())
    }
}

fn abilities(Repertoire { mut read, written }: Repertoire) -> Vec<Ability> {
    // Its reader of slides drops the speaker notes.
    if cfg!(feature = "office") {
        read.retain(|&format| format != PPTX);
    }

    let (bibliographies, documents): (Vec<Format>, Vec<Format>) =
        written.iter().partition(|&&format| pandoc::is_bibliography(format));

    let mut references = read.clone();
    references.retain(|&format| pandoc::is_bibliography(format));

    vec![
        Ability::new(&read, &documents).joins(),
        Ability::new(&references, &bibliographies).joins(),
    ]
}

fn settings(step: &Step) -> Settings {
    let options = step.options.deferred();

    Settings {
        fragment: options.fragment(),
        math: options.math(),
        // A later step knows the page numbers.
        toc: if step.is_last { options.toc() } else { Setting::default() },
        reference_doc: options.reference_doc(),
        defaults: options.defaults(),
        filters: options.filters(),
        extra_arguments: options.pandoc_args(),
    }
}
