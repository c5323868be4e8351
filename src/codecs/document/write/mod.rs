//! Writers from the document model.

mod html;
pub(crate) mod markdown;
mod text;
pub(crate) mod typst;
mod typst_math;
mod typst_table;

use std::collections::HashMap;
use std::fs;
use std::hash::{BuildHasher, RandomState};

use super::{page, resources};
use crate::base::error::Result;
use crate::base::format::{Format, GFM, HTML, MARKDOWN, TEXT, TYPST, UNKNOWN};
use crate::base::loss::LossKind;
use crate::content::document as model;
use crate::content::document::{Block, Document};
use crate::engine::step::{SideFolder, Step};

pub(crate) const FORMATS: [Format; 5] = [HTML, MARKDOWN, GFM, TEXT, TYPST];

/// Writes the step's output in one of `FORMATS`.
pub(crate) fn output(step: &Step, document: &Document) -> Result<()> {
    let mut pictures = PictureFolder::new(step, None);
    let result = match step.to {
        HTML => html::page(step, document)?,
        TEXT => text::render(step, document),
        TYPST => typst::render(step, document, &mut pictures)?,
        _ => markdown::render(document, &mut pictures)?,
    };
    Ok(fs::write(step.output()?, result)?)
}

/// For a window's title bar.
fn title(step: &Step, document: &Document) -> String {
    let first_heading = document.blocks.iter().find_map(|block| match block {
        Block::Heading(_, inlines) => Some(model::words(inlines)),
        _ => None,
    });
    document.title.clone().or(first_heading).unwrap_or_else(|| page::fallback_title(step.input()))
}

/// Keeps a document's pictures as files beside the output, each once.
pub(crate) struct PictureFolder<'a> {
    step: &'a Step<'a>,
    folder: Option<SideFolder>,
    hasher: RandomState,
    links: HashMap<u64, String>,
}

impl<'a> PictureFolder<'a> {
    /// Without a folder, the output's own is made when the first picture comes.
    pub fn new(step: &'a Step<'a>, folder: Option<SideFolder>) -> Self {
        Self { step, folder, hasher: RandomState::new(), links: HashMap::new() }
    }

    /// The relative path to link to, or `None` and a loss when the output is a stream.
    fn store(&mut self, bytes: &[u8]) -> Result<Option<String>> {
        if self.folder.is_none() {
            self.folder = self.step.side_folder()?;
        }
        let Some(folder) = &self.folder else {
            self.step
                .lose(LossKind::Resource, "a stream has no folder for the document's pictures");
            return Ok(None);
        };
        let hash = self.hasher.hash_one(bytes);
        if !self.links.contains_key(&hash) {
            let extension = match resources::picture_format(bytes) {
                UNKNOWN if bytes.get(40..44) == Some(b" EMF") => "emf",
                UNKNOWN if bytes.starts_with(b"\xD7\xCD\xC6\x9A") => "wmf",
                format => format.extension(),
            };
            let name = format!("picture-{}.{extension}", self.links.len() + 1);
            fs::write(folder.path.join(&name), bytes)?;
            self.links.insert(hash, format!("{}/{name}", folder.name));
        }
        Ok(self.links.get(&hash).cloned())
    }
}

/// `first` before the first line, and `rest` before the others.
fn indented(text: &str, first: &str, rest: &str) -> String {
    let line = |(index, line): (usize, &str)| {
        let prefix = if index == 0 { first } else { rest };
        if line.is_empty() { prefix.trim_end().to_owned() } else { format!("{prefix}{line}") }
    };
    text.split('\n').enumerate().map(line).collect::<Vec<_>>().join("\n")
}

/// A list item as Markdown and plain text write it.
fn list_item(start: Option<u64>, index: usize, text: &str) -> String {
    let marker = start.map_or("- ".into(), |start| format!("{}. ", start + index as u64));
    indented(text, &marker, &" ".repeat(marker.len()))
}

/// The text may refer to "item (b)", which `list_item` calls 2.
fn report_letters(step: &Step, letters: Option<char>) {
    if letters.is_some() {
        step.lose(
            LossKind::Structure,
            "lists that count in letters or Roman numerals now count in digits",
        );
    }
}
