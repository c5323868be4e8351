//! Documents and Typst sources as PDF, with the embedded Typst compiler.

mod font_set;
mod world;

pub(crate) use font_set::without_glyph;
use typst::diag::{Severity, SourceDiagnostic};
use typst::layout::{Frame, FrameItem};
use typst::{World, WorldExt};
use typst_layout::PagedDocument;
use typst_pdf::PdfOptions;
use world::Project;

use super::formula_text;
use super::write::{self, Folder, PictureStore, Settings};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::fonts;
use crate::content::document::Document;

/// Who wrote the source. Only users can do anything with line numbers, warnings and hints.
#[derive(Clone, Copy, PartialEq)]
enum Author {
    User,
    Writer,
}

pub(super) fn write(
    context: &Context,
    document: &Document,
    settings: &Settings,
) -> Result<Vec<u8>> {
    let root = context.scratch_folder()?;
    let source = write::typst::whole(
        context,
        document,
        settings,
        PictureStore::new(&|| Ok(Some(Folder { path: root.clone(), name: ".".into() }))),
    )?;

    // A drawing may hold text in any font.
    let is_covered = font_set::bundled().covers(&source) && !source.contains(".svg\"");
    let fonts = if is_covered { font_set::bundled() } else { font_set::with_system() };
    let has_formulas = source.contains(write::typst::DISPLAYED_FORMULA);

    let pdf = compile(context, &Project::new(context, source, root, fonts), Author::Writer)?;
    if has_formulas && let Some(copyable) = formula_text::of_descriptions(&pdf) {
        return Ok(copyable);
    }
    Ok(pdf)
}

/// A Typst file as it is. It may read the files in and below its own folder.
pub(crate) fn typst_file(context: &Context, source: &Source) -> Result<Vec<u8>> {
    let root = source.link_folders.first().cloned().unwrap_or_default();
    let text = context.read_text(source)?;

    let project = Project::new(context, text, root, font_set::with_system());
    compile(context, &project, Author::User)
}

fn compile(context: &Context, project: &Project, author: Author) -> Result<Vec<u8>> {
    let compiled = typst::compile::<PagedDocument>(project);
    let pdf = compiled.output.and_then(|document| {
        report_missing_glyphs(context, &document);
        typst_pdf::pdf(&document, &PdfOptions::default())
    });

    // The compiler remembers all its work, which a batch or a server cannot afford.
    typst::comemo::evict(1);
    context.checkpoint()?;

    if author == Author::User {
        for warning in &compiled.warnings {
            context.note(located(project, warning));
        }
    }
    pdf.map_err(|problems| failure(project, &problems, author))
}

fn failure(project: &Project, problems: &[SourceDiagnostic], author: Author) -> Error {
    let mut cause = String::new();
    let mut hint = "correct or simplify that part of the document";

    if let Some(problem) = problems.iter().find(|problem| problem.severity == Severity::Error) {
        cause = problem.message.to_string();
        if author == Author::User {
            cause = located(project, problem);
            hint = problem.hints.first().map_or(hint, |own| own.v.as_str());
        }
    }
    Error::failed(format_args!("typesetting failed: {cause}")).with_hint(hint)
}

/// The message, after its line if that is known.
fn located(project: &Project, problem: &SourceDiagnostic) -> String {
    match place_of(project, problem) {
        Some(place) => format!("{place}: {}", problem.message),
        None => problem.message.to_string(),
    }
}

fn place_of(project: &Project, problem: &SourceDiagnostic) -> Option<String> {
    let file = problem.span.id()?;
    let start = project.range(problem.span)?.start;
    let line = project.source(file).ok()?.lines().byte_to_line(start)? + 1;

    if file == project.main() {
        return Some(format!("line {line}"));
    }
    Some(format!("line {line} of {}", file.vpath().get_without_slash()))
}

fn report_missing_glyphs(context: &Context, document: &PagedDocument) {
    let mut missing = Vec::new();
    for page in document.pages() {
        collect_missing_glyphs(&page.frame, &mut missing);
    }
    fonts::report_missing(context, missing);
}

fn collect_missing_glyphs(frame: &Frame, missing: &mut Vec<char>) {
    /// The glyph that a font shows for a character that it lacks.
    const NOTDEF: u16 = 0;

    for (_, item) in frame.items() {
        if let FrameItem::Group(group) = item {
            collect_missing_glyphs(&group.frame, missing);
        } else if let FrameItem::Text(run) = item {
            for glyph in run.glyphs.iter().filter(|glyph| glyph.id == NOTDEF) {
                missing.extend(run.text.get(glyph.range()).unwrap_or_default().chars());
            }
        }
    }
}
