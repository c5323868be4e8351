//! A pass over the XML of a DOCX or PPTX file, for what `office_oxide` would lose without a word.
//!
//! Equations, page numbers and unknown elements are read here. Each is replaced by a stand-in, in
//! a copy of the package that is made only if there is one.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufReader, Cursor, Write};

use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::part::{self, Story};
use super::stand_ins::StandIns;
use crate::base::context::Context;
use crate::base::error::{Classify, ErrorKind, Result};
use crate::base::format::{DOCX, PPTX};
use crate::base::source::Source;
use crate::base::unpack;

/// How the names of the parts with content begin.
const STORIES: [(&str, Story); 8] = [
    ("word/document", Story::Text),
    ("word/footnotes", Story::Text),
    ("word/endnotes", Story::Text),
    ("word/comments", Story::Text),
    ("word/header", Story::Running),
    ("word/footer", Story::Running),
    ("ppt/slides/", Story::Slide),
    ("ppt/notesSlides/", Story::Slide),
];

#[derive(Default)]
pub(super) struct Survey {
    /// The package with its stand-ins, if it has any.
    pub amended_package: Option<Vec<u8>>,
    pub stand_ins: StandIns,
    /// Of those in a Word file, outside headers and footers.
    pub picture_count: usize,
}

type Package = ZipArchive<BufReader<File>>;

pub(super) fn survey(context: &Context, source: &Source) -> Result<Survey> {
    if !matches!(source.format, DOCX | PPTX) {
        return Ok(Survey::default());
    }

    match try_survey(context, source) {
        // `office_oxide` has better words for a broken file, and may read one that this cannot.
        Err(error) if error.kind() == ErrorKind::Damaged => Ok(Survey::default()),
        other => other,
    }
}

fn try_survey(context: &Context, source: &Source) -> Result<Survey> {
    let mut package = ZipArchive::new(BufReader::new(File::open(&source.path)?)).or_damaged()?;
    let mut survey = Survey::default();
    let mut amended_parts = HashMap::new();

    for index in 0..package.len() {
        let name = name_of(&mut package, index)?;
        let Some(story) = story_of(&name) else { continue };

        let bytes = unpack::markup(context, package.by_index(index).or_damaged()?)?;
        let xml = str::from_utf8(&bytes).or_damaged()?.trim_start_matches('\u{FEFF}');
        if let Some(amended) = part::amended(context, &mut survey, story, xml)? {
            amended_parts.insert(index, Part { name, xml: amended });
        }
    }

    if !amended_parts.is_empty() {
        survey.amended_package = Some(repacked(&mut package, &amended_parts)?);
    }
    Ok(survey)
}

fn name_of(package: &mut Package, index: usize) -> Result<String> {
    let entry = package.by_index_raw(index).or_damaged()?;
    Ok(String::from_utf8_lossy(entry.name_raw()).into_owned())
}

fn story_of(name: &str) -> Option<Story> {
    let (_, story) = STORIES.iter().find(|(start, _)| name.starts_with(start))?;
    name.ends_with(".xml").then_some(*story)
}

struct Part {
    name: String,
    xml: String,
}

/// `amended_parts` are by their index in the package.
fn repacked(package: &mut Package, amended_parts: &HashMap<usize, Part>) -> Result<Vec<u8>> {
    let stored = SimpleFileOptions::default().compression_method(CompressionMethod::Stored);
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));

    for index in 0..package.len() {
        if let Some(part) = amended_parts.get(&index) {
            copy.start_file(&part.name, stored).or_damaged()?;
            copy.write_all(part.xml.as_bytes())?;
        } else {
            copy.raw_copy_file(package.by_index_raw(index).or_damaged()?).or_damaged()?;
        }
    }
    Ok(copy.finish().or_damaged()?.into_inner())
}
