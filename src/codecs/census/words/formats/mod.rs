//! The table of formats whose text can be counted, as a source and as a result.

mod article;
mod compound;
mod doc;
mod epub;
mod front_matter;
mod html;
mod json;
mod latex;
mod markdown;
mod markup;
mod office_open_xml;
mod opendocument;
mod package;
#[cfg(feature = "pdf")]
pub(super) mod pdf;
mod ppt;
mod prose;
mod rtf;
mod subtitles;
#[cfg(feature = "office-layout")]
mod workbook;
mod xml;

use std::fs::File;
use std::io::{BufRead, BufReader};

use super::transcript::{Part, Transcript};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, Format, HTML, PDF, XLSX};
use crate::base::source::Source;
use crate::base::text::Utf8File;
use crate::base::values::Pages;

/// What is needed to open the files, and which of their pages count.
#[derive(Clone, Default)]
#[cfg_attr(not(feature = "office-layout"), expect(dead_code))]
pub(crate) struct Selection {
    /// Numbered through all the PDF files.
    pub pages: Option<Pages>,
    pub password: Option<String>,
    /// The name or the number of a workbook's one sheet.
    pub sheet: Option<String>,
    /// What is drawn outside a page counts as on it.
    pub has_overflow: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Side {
    Source,
    Result,
}

/// How much of a source's text its census holds.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coverage {
    All,
    /// Only what stands outside its markup, which nothing short of a second reader understands.
    Prose,
    /// What a workbook shows on paper.
    Printed,
    Nothing,
}

type Transcriber = fn(&Context, &Source, &mut Transcript) -> Result<()>;

/// How the formats of one family are read.
enum Method {
    /// In the same way on both sides.
    Whole(Transcriber),
    /// A source is read with care, and a result with all its markup.
    Apart {
        source: Transcriber,
        coverage: Coverage,
        result: Transcriber,
    },
    ResultOnly(Transcriber),
    /// Pages are selected across files, so PDF files are read together.
    Pages,
}

fn method(format: Format) -> Option<Method> {
    if !matches!(format.medium(), Category::Document | Category::Subtitle) {
        return None;
    }

    Some(match format.name() {
        "text" => Method::Whole(plain_text),
        "markdown" | "gfm" | "commonmark" => Method::Whole(markdown::transcribe),
        "html" => Method::Whole(html::transcribe),
        "docx" => Method::Whole(office_open_xml::transcribe_document),
        "pptx" => Method::Whole(office_open_xml::transcribe_presentation),
        "odt" | "odp" => Method::Whole(opendocument::transcribe),
        "rtf" => Method::Whole(rtf::transcribe),
        "doc" => Method::Whole(doc::transcribe),
        "ppt" => Method::Whole(ppt::transcribe),
        "srt" | "vtt" => Method::Whole(subtitles::transcribe_cues),
        "ass" => Method::Whole(subtitles::transcribe_dialogue),
        "docbook" | "jats" | "fb2" => Method::Whole(article::transcribe),
        "pdf" if cfg!(feature = "pdf") => Method::Pages,

        "epub" | "epub2" => Method::Apart {
            source: epub::transcribe_spine,
            coverage: Coverage::All,
            result: epub::transcribe_all_pages,
        },
        "ipynb" => Method::Apart {
            source: json::transcribe_cells,
            coverage: Coverage::All,
            result: json::transcribe_strings,
        },
        "pandoc-markdown" | "commonmark_x" | "markdown_github" | "markdown_mmd"
        | "markdown_phpextra" | "markdown_strict" => Method::Apart {
            source: markdown::transcribe,
            coverage: Coverage::All,
            result: markup::transcribe,
        },
        "latex" => Method::Apart {
            source: latex::transcribe,
            coverage: Coverage::Prose,
            result: markup::transcribe,
        },
        name if prose::knows(name) => Method::Apart {
            source: prose::transcribe,
            coverage: Coverage::Prose,
            result: markup::transcribe,
        },

        "chunkedhtml" => Method::ResultOnly(epub::transcribe_all_pages),
        "pandoc-json" => Method::ResultOnly(json::transcribe_strings),
        _ if format.mime() == HTML.mime() || format.extension() == "html" => {
            Method::ResultOnly(html::transcribe)
        }
        _ if format.mime().ends_with("+xml") => Method::ResultOnly(article::transcribe),
        _ if format.is_text() => Method::ResultOnly(markup::transcribe),
        _ => return None,
    })
}

/// Whether a result in this format can be counted.
pub(crate) fn is_readable(format: Format) -> bool {
    method(format).is_some()
}

pub(crate) fn coverage(format: Format) -> Coverage {
    match method(format) {
        None if format == XLSX && cfg!(feature = "office-layout") => Coverage::Printed,
        Some(Method::Whole(_) | Method::Pages) => Coverage::All,
        Some(Method::Apart { coverage, .. }) => coverage,
        Some(Method::ResultOnly(_)) | None => Coverage::Nothing,
    }
}

/// Whether the transcript of a result in this format has the names of its commands among its words.
pub(super) fn shows_commands(format: Format) -> bool {
    format.is_text() && !matches!(method(format), Some(Method::Whole(_)))
}

/// Whether the format writes letters beyond ASCII by names of its own, which are not known here.
pub(super) fn names_letters(format: Format) -> bool {
    matches!(format.name(), "man" | "ms" | "texinfo")
}

pub(super) fn transcribe(
    context: &Context,
    files: &[Source],
    side: Side,
    selection: &Selection,
    transcript: &mut Transcript,
) -> Result<()> {
    for file in files.iter().filter(|file| file.format != PDF) {
        #[cfg(feature = "office-layout")]
        if file.format == XLSX {
            workbook::transcribe(context, file, selection, transcript)?;
            continue;
        }

        let transcriber = match (method(file.format), side) {
            (Some(Method::Whole(both)), _) => both,
            (Some(Method::Apart { source, .. }), Side::Source) => source,
            (Some(Method::Apart { result, .. } | Method::ResultOnly(result)), Side::Result) => {
                result
            }
            _ => return Err(Error::unsupported(format_args!("{} is not counted", file.format))),
        };
        transcriber(context, file, transcript)?;
        transcript.end_line();
    }

    #[cfg(feature = "pdf")]
    pdf::transcribe(context, files, side, selection, transcript)?;
    #[cfg(not(feature = "pdf"))]
    let _ = selection;
    Ok(())
}

fn plain_text(context: &Context, file: &Source, transcript: &mut Transcript) -> Result<()> {
    for_each_line(context, open_text(context, file)?, |line| {
        transcript.write_line(Part::Body, line);
    })
}

/// The file as UTF-8, whatever its encoding.
fn open_text(context: &Context, file: &Source) -> Result<BufReader<File>> {
    Ok(BufReader::new(Utf8File::of(context, file)?.open(0)?))
}

/// Each line comes with its ending.
fn for_each_line(
    context: &Context,
    mut input: impl BufRead,
    mut visit: impl FnMut(&str),
) -> Result<()> {
    let mut line = Vec::new();
    while input.read_until(b'\n', &mut line)? > 0 {
        context.checkpoint()?;
        // Old Macs end lines with a lone carriage return.
        let text = String::from_utf8_lossy(&line);
        if text.ends_with('\n') {
            visit(&text);
        } else {
            text.split_inclusive('\r').for_each(&mut visit);
        }
        line.clear();
    }
    Ok(())
}

/// The length of a list's label at the start of a line, such as `12.`, `b)` or `(iv)`.
fn list_label_length(line: &str) -> Option<usize> {
    const LONGEST_COUNTER: usize = 9;

    let opened = line.trim_start().trim_start_matches('(');
    let length = opened.bytes().take_while(u8::is_ascii_alphanumeric).count();
    let (counter, rest) = opened.split_at(length);
    let rest = rest.strip_prefix(['.', ')'])?;

    let is_counter = length == 1
        || counter.bytes().all(|byte| byte.is_ascii_digit())
        || counter.bytes().all(|byte| b"ivxlIVXL".contains(&byte));
    let is_label = is_counter
        && (1..=LONGEST_COUNTER).contains(&length)
        && rest.chars().next().is_none_or(char::is_whitespace);
    is_label.then_some(line.len() - rest.len())
}
