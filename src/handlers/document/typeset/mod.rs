//! Documents to PDF with the embedded Typst compiler.

mod font_set;
mod formula_text;
mod world;

#[cfg(feature = "office")]
pub(super) use font_set::without_glyph;

use typst::diag::{Severity, SourceDiagnostic};
use typst::layout::{Frame, FrameItem};
use typst::{World, WorldExt};
use typst_layout::PagedDocument;
use typst_pdf::PdfOptions;
use world::Project;

use super::{MARKDOWNS, markdown, plain, web_page};
use crate::base::error::{Error, Result};
use crate::base::format::{HTML, PDF, TEXT, TYPST};
use crate::codecs::document::write::{self, PictureFolder};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::{SideFolder, Step};
use crate::programs::{Program, curl};

pub(super) struct Typeset;

impl Handler for Typeset {
    fn name(&self) -> &'static str {
        "typst"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[MARKDOWNS.as_slice(), &[HTML, TEXT, TYPST]].concat(), &[PDF])]
    }

    fn optional_programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&curl::CURL];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let project = project(step)?;
        let compiled = typst::compile::<PagedDocument>(&project);
        let pdf = compiled.output.and_then(|document| {
            let mut missing = Vec::new();
            document
                .pages()
                .iter()
                .for_each(|page| collect_missing_glyphs(&page.frame, &mut missing));
            crate::codecs::fonts::report_missing(step, missing);
            typst_pdf::pdf(&document, &PdfOptions::default())
        });
        // The compiler remembers all its work, which a batch or a server cannot afford.
        typst::comemo::evict(1);
        step.checkpoint()?;
        if step.input().format == TYPST {
            compiled
                .warnings
                .iter()
                .for_each(|warning| step.note(describe(step, &project, warning)));
        }
        let pdf = pdf.map_err(|problems| {
            let first = problems.iter().find(|problem| problem.severity == Severity::Error);
            let own = first.filter(|_| step.input().format == TYPST);
            let hint = own.and_then(|problem| problem.hints.first()).map(|hint| hint.v.as_str());
            let cause = first.map(|problem| describe(step, &project, problem)).unwrap_or_default();
            Error::failed(format_args!("typesetting failed: {cause}"))
                .with_hint(hint.unwrap_or("correct or simplify that part of the document"))
        })?;
        let has_formulas = step.input().format != TYPST
            && project.text().contains(write::typst::DISPLAYED_FORMULA);
        let copyable = has_formulas.then(|| formula_text::added(&pdf)).flatten();
        crate::codecs::pdf::assemble::write_output(step, &copyable.unwrap_or(pdf))
    }
}

fn project<'a>(step: &'a Step<'a>) -> Result<Project<'a>> {
    let document = match step.input().format {
        TYPST => {
            let root = step.input().link_folders.first().cloned().unwrap_or_default();
            return Ok(Project::new(
                step,
                step.read_text(step.input())?,
                root,
                font_set::with_system(),
            ));
        }
        TEXT => plain::document(step)?,
        HTML => web_page::document(step)?,
        _ => markdown::document(step)?,
    };
    let root = step.scratch_folder()?;
    let mut pictures =
        PictureFolder::new(step, Some(SideFolder { path: root.clone(), name: ".".into() }));
    let source = write::typst::render(step, &document, &mut pictures)?;
    // A drawing may hold text in any font.
    let is_covered = font_set::bundled().covers(&source) && !source.contains(".svg\"");
    let fonts = if is_covered { font_set::bundled() } else { font_set::with_system() };
    Ok(Project::new(step, source, root, fonts))
}

/// With its line, if the source is the user's own.
fn describe(step: &Step, project: &Project, problem: &SourceDiagnostic) -> String {
    let place = || {
        let file = problem.span.id().filter(|_| step.input().format == TYPST)?;
        let source = project.source(file).ok()?;
        let line = source.lines().byte_to_line(project.range(problem.span)?.start)? + 1;
        let name =
            (file != project.main()).then(|| format!(" of {}", file.vpath().get_without_slash()));
        Some(format!("line {line}{}: ", name.unwrap_or_default()))
    };
    place().unwrap_or_default() + &problem.message
}

fn collect_missing_glyphs(frame: &Frame, missing: &mut Vec<char>) {
    for (_, item) in frame.items() {
        match item {
            FrameItem::Group(group) => collect_missing_glyphs(&group.frame, missing),
            FrameItem::Text(run) => {
                let absent = run.glyphs.iter().filter(|glyph| glyph.id == 0);
                missing.extend(
                    absent.filter_map(|glyph| run.text.get(glyph.range())).flat_map(str::chars),
                );
            }
            _ => {}
        }
    }
}
