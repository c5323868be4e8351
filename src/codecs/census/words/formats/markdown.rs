//! Markdown's text events, by a second parser.

use std::collections::HashSet;

use pulldown_cmark::{CodeBlockKind, CowStr, Event, Options, Parser, Tag, TagEnd};

use super::html::Page;
use super::{front_matter, latex, list_label_length};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{COMMONMARK, GFM};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// The extensions of GitHub's dialect that change which words there are.
pub(super) const EXTENSIONS: Options = Options::ENABLE_TABLES
    .union(Options::ENABLE_FOOTNOTES)
    .union(Options::ENABLE_STRIKETHROUGH)
    .union(Options::ENABLE_TASKLISTS)
    .union(Options::ENABLE_MATH);

/// How lines begin that are markup to pandoc: divisions, captions, title blocks, fences, examples.
const PANDOC_LINE_STARTS: [&str; 7] = [":::", "Table:", "table:", "%", "```", "~~~", "(@"];

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let text = context.read_text(file)?;
    if file.format == COMMONMARK {
        return transcribe_text(context, &text, Options::empty(), Part::Body, transcript);
    }

    let body = front_matter::transcribe(context, &text, transcript)?;
    let mut extensions = EXTENSIONS;
    extensions.set(Options::ENABLE_DEFINITION_LIST, file.format != GFM);
    transcribe_text(context, body, extensions, Part::Body, transcript)
}

pub(super) fn transcribe_text(
    context: &Context,
    text: &str,
    extensions: Options,
    part: Part,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut reader = Reader {
        page: Page::new(transcript, part.enclosing(Part::RawHtml)),
        part,
        parents: Vec::new(),
        part_in_html: Part::Body,
        html_block: String::new(),
        cited_notes: HashSet::new(),
        is_verbatim: false,
        syntax: PandocSyntax::default(),
    };

    for event in Parser::new_ext(text, extensions) {
        if matches!(event, Event::End(_)) {
            context.checkpoint()?;
        }
        reader.take(event);
    }
    reader.page.finish();
    Ok(())
}

struct Reader<'a, 'b, 'text> {
    /// Follows the raw HTML, which may hide the Markdown after it.
    page: Page<'a, 'b>,
    part: Part,
    /// The parts around each open tag.
    parents: Vec<Part>,
    part_in_html: Part,
    html_block: String,
    cited_notes: HashSet<CowStr<'text>>,
    /// In a fenced block, which is code to every dialect.
    is_verbatim: bool,
    syntax: PandocSyntax,
}

impl<'text> Reader<'_, '_, 'text> {
    fn take(&mut self, event: Event<'text>) {
        match event {
            Event::Start(tag) => self.open(&tag),
            Event::End(tag) => self.close(tag),
            Event::Text(text) if self.is_verbatim => self.write(Part::Body, &text),
            Event::Text(text) => self.write_prose(&text),
            // The fences of code blocks in the cells of a grid table.
            Event::Code(code) if code.contains(" | ") => self.write(Part::PandocSyntax, &code),
            Event::Code(code) => self.write(self.syntax.part(), &code),
            Event::InlineMath(tex) | Event::DisplayMath(tex) => {
                self.write(latex::part_of_formula(&tex), &tex);
                self.page.transcript().end_line();
            }
            Event::Html(html) => self.html_block.push_str(&html),
            Event::InlineHtml(html) => self.feed_html(&html),
            Event::FootnoteReference(label) => {
                self.page.transcript().end_word();
                self.cited_notes.insert(label);
            }
            Event::SoftBreak | Event::HardBreak => {
                self.page.transcript().end_word();
                self.syntax.end_line();
            }
            Event::TaskListMarker(true) => self.write(Part::Unsure, "x"),
            Event::TaskListMarker(false) | Event::Rule => {}
        }
    }

    fn open(&mut self, tag: &Tag) {
        let inner = match tag {
            Tag::Image { .. } => Part::Unsure,
            // No dialect shows a note that nothing refers to.
            Tag::FootnoteDefinition(label) if !self.cited_notes.contains(label) => Part::Unsure,
            Tag::CodeBlock(CodeBlockKind::Fenced(info)) => {
                self.is_verbatim = true;
                let is_code = !info.starts_with("{=") && &**info != "math";
                if is_code { Part::Body } else { Part::Unsure }
            }
            _ => Part::Body,
        };

        self.parents.push(self.part);
        self.part = self.part.enclosing(inner);
        self.separate(tag.to_end());
    }

    fn close(&mut self, tag: TagEnd) {
        if tag == TagEnd::HtmlBlock {
            let html = std::mem::take(&mut self.html_block);
            self.feed_html(&html);
        }

        self.is_verbatim = false;
        self.part = self.parents.pop().unwrap_or(self.part);
        self.separate(tag);
    }

    fn separate(&mut self, tag: TagEnd) {
        match tag {
            TagEnd::Emphasis | TagEnd::Strong | TagEnd::Strikethrough | TagEnd::Image => {}
            // Some formats put an address here.
            TagEnd::Link => self.page.transcript().end_word(),
            _ => {
                self.page.transcript().end_line();
                self.syntax.end_block();
            }
        }
    }

    fn feed_html(&mut self, html: &str) {
        self.page.feed(html);
        self.part_in_html = self.page.part_of_next_text();
    }

    fn write_prose(&mut self, text: &str) {
        // An indented block, which to pandoc may be the rest of a definition, has several lines.
        for line in text.split_inclusive('\n') {
            let Pieces { label, plain, doubtful } = self.syntax.split(line);
            self.write(Part::PandocSyntax, label);
            self.write(Part::Body, plain);
            self.write(Part::PandocSyntax, doubtful);

            if line.ends_with('\n') {
                self.syntax.end_line();
            }
        }
    }

    fn write(&self, inner: Part, text: &str) {
        if !text.is_empty() {
            let part = self.part.enclosing(self.part_in_html).enclosing(inner);
            self.page.transcript().write(part, text);
        }
    }
}

/// Follows what pandoc's own dialect may read as markup. It errs on the side of doubt.
#[derive(Default)]
struct PandocSyntax {
    is_inside_line: bool,
    /// The rest of the line is in doubt.
    is_in_doubt: bool,
    open_braces: usize,
    open_environments: usize,
}

/// The three stretches of a piece of text, each of which may be empty.
struct Pieces<'a> {
    label: &'a str,
    plain: &'a str,
    doubtful: &'a str,
}

impl PandocSyntax {
    fn part(&self) -> Part {
        if self.is_in_doubt { Part::PandocSyntax } else { Part::Body }
    }

    fn split<'a>(&mut self, text: &'a str) -> Pieces<'a> {
        let mut label_length = 0;
        if !self.is_inside_line {
            self.is_inside_line = true;
            let start = text.trim_start();
            self.is_in_doubt |= PANDOC_LINE_STARTS.iter().any(|mark| start.starts_with(mark));

            // A list may begin a definition, or a cell of a grid table.
            let inside = text.trim_start_matches([':', '|', '~', ' ']);
            if let Some(length) = list_label_length(inside) {
                label_length = text.len() - inside.len() + length;
            }
        }

        let (label, rest) = text.split_at(label_length);
        let plain_length = if self.is_in_doubt { 0 } else { first_markup(rest) };
        let (plain, doubtful) = rest.split_at(plain_length);
        if !doubtful.is_empty() {
            self.follow(doubtful);
        }
        Pieces { label, plain, doubtful }
    }

    fn follow(&mut self, text: &str) {
        self.is_in_doubt = true;
        self.open_braces += text.matches('{').count();
        self.open_braces = self.open_braces.saturating_sub(text.matches('}').count());
        self.open_environments += text.matches("\\begin{").count();
        self.open_environments =
            self.open_environments.saturating_sub(text.matches("\\end{").count());
    }

    fn end_line(&mut self) {
        self.is_inside_line = false;
        self.is_in_doubt = self.open_braces > 0 || self.open_environments > 0;
    }

    fn end_block(&mut self) {
        self.open_braces = 0;
        self.end_line();
    }
}

/// Where attributes, TeX, a tag, a link or an emoji's name may begin; else the length.
fn first_markup(text: &str) -> usize {
    let bytes = text.as_bytes();
    for (index, byte) in bytes.iter().enumerate() {
        let is_markup = match byte {
            b'{' | b'\\' | b'<' | b'[' | b'$' => true,
            b':' => bytes.get(index + 1).is_some_and(u8::is_ascii_alphanumeric),
            _ => false,
        };
        if is_markup {
            return index;
        }
    }
    bytes.len()
}
