//! Word, PowerPoint and Excel files as PDF with their own page design, by two layout engines.
//!
//! Neither engine knows of limits, and both skip in silence what they cannot draw. So an engine
//! gets a working copy of the file that has been measured and mended, never the file itself, and
//! its PDF is looked through afterwards. The audit then counts the words.

mod coverage;
mod edits;
mod engine;
mod font_table;
mod grid;
mod guards;
mod metafile;
mod number_formats;
mod opentype;
mod pictures;
mod proof;
mod rewording;
mod shortcomings;
mod slides;
mod typefaces;
mod word;
mod workbook;
mod working_copy;

use std::collections::BTreeSet;

pub(crate) use engine::Engine;
use shortcomings::Shortcomings;
pub(crate) use typefaces::twins;
use working_copy::WorkingCopy;

use super::package::Package;
use super::typeset;
use super::unprinted::{self, Omission};
use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{DOCX, PPTX};
use crate::base::setting::Setting;
use crate::base::sheet::Sheet;
use crate::base::source::Source;
use crate::codecs::fonts;

pub(crate) struct Settings {
    pub engine: Engine,
    pub sheet: Sheet,
    /// With one, JPEG pictures are compressed anew.
    pub quality: Setting<Option<u8>>,
    /// Another way can draw more, so a file is declined if the engine would draw a part of it badly.
    pub has_better_way: bool,
}

/// What the pages of a file will show.
#[derive(Default)]
struct Survey {
    /// The names of the XML parts whose content is on them.
    shown_parts: Vec<String>,
    /// Those beyond ASCII.
    characters: BTreeSet<char>,
    /// The families in which text is set, if the engine does not tell.
    families: BTreeSet<String>,
    /// For each equation in the order of the text, its TeX if it has a line of its own. Empty if that
    /// is not the order on the pages.
    equations: Vec<Option<String>>,
    /// The name of the one sheet to print.
    sheet: Option<String>,
}

impl Survey {
    fn take_text(&mut self, text: &str) {
        self.characters.extend(text.chars().filter(|character| !character.is_ascii()));
    }
}

/// Fails as unsupported when the file should take another way.
pub(crate) fn pdf(context: &Context, source: &Source, settings: &Settings) -> Result<Vec<u8>> {
    let Settings { engine, has_better_way, .. } = *settings;
    let shortcomings = Shortcomings { context, engine, has_better_way };

    let mut copy = WorkingCopy::open(context, source).map_err(leave_to_readers)?;
    guards::check(context, &mut copy)?;
    report_unprinted(context, source, engine)?;

    let file_name = source.origin.file_name().unwrap_or_default().to_string_lossy();
    let mut survey = match source.format {
        DOCX => word::prepare(&shortcomings, &mut copy),
        PPTX => slides::prepare(&shortcomings, &mut copy),
        _ => workbook::prepare(&shortcomings, &mut copy, &settings.sheet, &file_name),
    }
    .map_err(leave_to_readers)?;

    shortcomings.look_for(&copy, &survey)?;
    let bitmaps = pictures::prepare(&shortcomings, &mut copy, &survey, &settings.quality)?;

    let undrawable = typeset::without_glyph(survey.characters.iter().copied());
    survey.characters.retain(|character| !undrawable.contains(character));
    if !copy.has_embedded_fonts() {
        fonts::report_missing(context, undrawable);
    }
    if let Some(letter) = survey.characters.iter().rfind(|&&letter| coverage::is_shaped(letter)) {
        return Err(Error::unsupported(format_args!("{engine} cannot join letters like {letter}")));
    }
    if engine == Engine::Docxide {
        font_table::complete(context, &mut copy, &survey)?;
    }

    let pdf = engine.print(context, source.format, copy.into_zip()?, &survey)?;
    proof::read(&shortcomings, source.format, &pdf, bitmaps)?;
    Ok(pdf)
}

/// The reader on a later way has better words for a damaged file, and may need less of it.
fn leave_to_readers(error: Error) -> Error {
    if error.kind() == ErrorKind::Damaged { Error::unsupported(error.cause()) } else { error }
}

fn report_unprinted(context: &Context, source: &Source, engine: Engine) -> Result<()> {
    let omissions: &[Omission] = match engine {
        // It prints comments in the margin, as Word does.
        Engine::Docxide => &[unprinted::LINKED_PICTURES],
        Engine::Office2pdf => &[
            unprinted::LINKED_PICTURES,
            unprinted::COMMENTS,
            unprinted::SPEAKER_NOTES,
            unprinted::HIDDEN_SLIDES,
        ],
    };

    match Package::open(context, &source.path) {
        Some(mut package) => unprinted::report(context, &mut package, omissions),
        None => Ok(()),
    }
}
