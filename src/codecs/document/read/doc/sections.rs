//! Sections, with their pages, headers and footers.

use std::ops::Range;

use super::super::officeart::number_at;
use super::super::shared::{Story, page_setup};
use super::Reader;
use super::fib::{File, Part, Subdocument, Version};
use super::sprm::{self, Grpprl};
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::codecs::document::left_out;
use crate::content::document::{
    Block, Inline, Margins, Origin, PageSetup, Picture, Section, for_each_line,
};

const SED_BYTES: usize = 12;
const FC_SEPX: usize = 2;
/// The kinds of section break below this one stay on their page.
const BKC_NEW_PAGE: usize = 2;

/// The header subdocument begins with the lines that separate notes from the page.
const SEPARATOR_STORIES: usize = 6;
const STORIES_PER_SECTION: usize = 6;
const ODD_HEADER: usize = 1;
const ODD_FOOTER: usize = 3;
/// A section takes a few bytes of the file, and gets a copy of the header and footer before it.
const MAX_COPIED_BYTES: usize = 1 << 30;

/// In points: US Letter, which holds where a section says nothing else.
const USUAL_PAGE: PageSetup = PageSetup {
    width: 612.0,
    height: 792.0,
    margins: Margins { top: 72.0, right: 90.0, bottom: 72.0, left: 90.0 },
};

struct SectionProperties {
    positions: Range<usize>,
    page: PageSetup,
    begins_page: bool,
}

impl Reader<'_> {
    pub(super) fn sections(&mut self, story: &mut Story) -> Result<Vec<Section>> {
        let running_texts = self.running_texts()?;
        let mut own_texts = running_texts.chunks(STORIES_PER_SECTION);
        let mut sections: Vec<Section> = Vec::new();
        let mut copied_bytes = 0;

        for properties in section_properties(self.definitions.file)? {
            self.add_text(properties.positions, story)?;
            let PageSetup { width, height, margins } = properties.page;
            let page = page_setup(width, height, margins);
            let mut section = Section { page, blocks: story.finish(), ..Section::default() };

            if let Some(before) = sections.last() {
                copied_bytes += size_of_blocks(&before.header) + size_of_blocks(&before.footer);
                if copied_bytes > MAX_COPIED_BYTES {
                    let cause = "its sections repeat more headers and footers than can be held";
                    return Err(Error::limit(cause, "split the document"));
                }

                section.header.clone_from(&before.header);
                section.footer.clone_from(&before.footer);
                if properties.begins_page && !section.blocks.is_empty() {
                    section.blocks.insert(0, Block::PageBreak);
                }
            }
            self.set_running_texts(&mut section, own_texts.next().unwrap_or_default())?;
            sections.push(section);
        }

        self.report_open_instruction();
        Ok(sections)
    }

    /// The headers and footers of all sections. An empty one goes on from the section before.
    fn running_texts(&mut self) -> Result<Vec<Range<usize>>> {
        let file = self.definitions.file;
        let whole = file.range_of(Subdocument::Headers);

        // Word 6 stores only those that are used, in an order that takes other tables to tell.
        if file.version == Version::Word6 {
            let blocks = self.story(whole)?;
            left_out::running_text(self.context, "page headers and footers", &blocks);
            return Ok(Vec::new());
        }

        let entries = file.plc(Part::PlcfHdd, 0)?.entries;
        let mut stories = entries.iter().map(|entry| entry.within(&whole));
        for separator in stories.by_ref().take(SEPARATOR_STORIES) {
            let text = &self.definitions.text.units[separator];
            self.context.drop_text(String::from_utf16_lossy(text));
        }
        Ok(stories.collect())
    }

    fn set_running_texts(&mut self, section: &mut Section, own: &[Range<usize>]) -> Result<()> {
        for (index, positions) in own.iter().enumerate() {
            if positions.is_empty() {
                continue;
            }

            let blocks = self.story(positions.clone())?;
            match index {
                ODD_HEADER => section.header = blocks,
                ODD_FOOTER => section.footer = blocks,
                _ => {
                    let what = "the headers and footers of first and even pages";
                    left_out::running_text(self.context, what, &blocks);
                }
            }
        }
        Ok(())
    }
}

/// Roughly, in memory.
fn size_of_blocks(blocks: &[Block]) -> usize {
    let mut size = 0;
    for_each_line(blocks, &mut |line| size += size_of::<Block>() + size_of_line(line));
    size
}

fn size_of_line(line: &[Inline]) -> usize {
    let mut size = size_of_val(line);
    for inline in line {
        size += match inline {
            Inline::Text(text) | Inline::Code(text) => text.len(),
            Inline::Styled(_, inner) | Inline::Link(_, inner) => size_of_line(inner),
            Inline::Picture(Picture { origin: Origin::Embedded(bytes), .. }) => bytes.len(),
            _ => 0,
        };
    }
    size
}

/// At least one, and together they cover the main text.
fn section_properties(file: &File) -> Result<Vec<SectionProperties>> {
    let main = file.range_of(Subdocument::Main);
    let mut sections: Vec<SectionProperties> = Vec::new();

    for sed in file.plc(Part::PlcfSed, SED_BYTES)?.entries {
        let start = sections.last().map_or(0, |before| before.positions.end);
        let mut section = SectionProperties::new(start..sed.within(&main).end);
        section.apply(Grpprl {
            version: file.version,
            rest: sepx(file, sed.data).unwrap_or_default(),
        });
        sections.push(section);
    }

    match sections.last_mut() {
        Some(last) => last.positions.end = main.end,
        None => sections.push(SectionProperties::new(main)),
    }
    Ok(sections)
}

fn sepx<'a>(file: &'a File, sed: &[u8]) -> Option<&'a [u8]> {
    let stored = file.word_document.get(number_at(sed, FC_SEPX, 4)?..)?;
    Some(Fields::little_endian(stored).block(2).ok()?.rest)
}

impl SectionProperties {
    fn new(positions: Range<usize>) -> Self {
        Self { positions, page: USUAL_PAGE, begins_page: true }
    }

    fn apply(&mut self, modifiers: Grpprl) {
        for sprm in modifiers {
            // A negative margin only forbids the header to push the text.
            let points = sprm.points().abs();
            match sprm.code {
                sprm::S_BKC => self.begins_page = sprm.value() >= BKC_NEW_PAGE,
                sprm::S_XA_PAGE => self.page.width = points,
                sprm::S_YA_PAGE => self.page.height = points,
                sprm::S_DYA_TOP => self.page.margins.top = points,
                sprm::S_DXA_RIGHT => self.page.margins.right = points,
                sprm::S_DYA_BOTTOM => self.page.margins.bottom = points,
                sprm::S_DXA_LEFT => self.page.margins.left = points,
                // The rest is columns, borders and the numbering of lines and pages.
                _ => {}
            }
        }
    }
}
