//! The text that a web page shows, from its tokens. No tree is built.

use std::cell::{RefCell, RefMut};
use std::io::BufRead;

use html5ever::LocalName;
use html5ever::tokenizer::states::RawKind;
use html5ever::tokenizer::{
    BufferQueue, Tag, TagKind, Token, TokenSink, TokenSinkResult, Tokenizer, TokenizerOpts,
};

use super::{for_each_line, open_text};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Browsers stop nesting at this depth too.
const MAX_DEPTH: usize = 512;
/// Changes no word, wherever it is put.
const WORD_JOINER: &str = "\u{2060}";

/// Classes of what a generator adds or repeats: marks of notes, links to headings, typeset formulas.
const GENERATED_CLASSES: [&str; 9] = [
    "footnote-ref",
    "footnoteRef",
    "footnote-back",
    "footnote-backref",
    "headerlink",
    "math",
    "katex",
    "MathJax",
    "mwe-math-element",
];
/// Roles and EPUB types of the same, and of what only helps to get around in a book.
const GENERATED_ROLES: [&str; 7] =
    ["doc-noteref", "doc-backlink", "doc-pagebreak", "noteref", "pagebreak", "toc", "landmarks"];

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    transcribe_stream(context, open_text(context, file)?, transcript)
}

pub(super) fn transcribe_stream(
    context: &Context,
    input: impl BufRead,
    transcript: &mut Transcript,
) -> Result<()> {
    let page = Page::new(transcript, Part::Body);
    for_each_line(context, input, |line| page.feed(line))?;
    page.finish();
    Ok(())
}

/// A page that arrives in pieces.
pub(super) struct Page<'a, 'b> {
    tokenizer: Tokenizer<Sink<'a, 'b>>,
    queue: BufferQueue,
}

impl<'a, 'b> Page<'a, 'b> {
    pub fn new(transcript: &'a mut Transcript<'b>, part: Part) -> Self {
        let state =
            State { transcript, part, open: Vec::new(), is_in_code: false, has_text: false };
        let tokenizer = Tokenizer::new(Sink(RefCell::new(state)), TokenizerOpts::default());
        Self { tokenizer, queue: BufferQueue::default() }
    }

    pub fn feed(&self, html: &str) {
        self.queue.push_back(html.into());
        // The sink never asks it to pause.
        let _ = self.tokenizer.feed(&self.queue);
    }

    /// The part that text would be if it came next: unsure in a comment, a tag or what is hidden.
    pub fn part_of_next_text(&self) -> Part {
        self.state().has_text = false;
        self.feed(WORD_JOINER);

        let state = self.state();
        if state.has_text { state.innermost_part() } else { Part::Unsure }
    }

    pub fn transcript(&self) -> RefMut<'_, Transcript<'b>> {
        RefMut::map(self.state(), |state| state.transcript)
    }

    pub fn finish(self) {
        self.tokenizer.end();
        self.transcript().end_line();
    }

    fn state(&self) -> RefMut<'_, State<'a, 'b>> {
        self.tokenizer.sink.0.borrow_mut()
    }
}

struct Sink<'a, 'b>(RefCell<State<'a, 'b>>);

impl TokenSink for Sink<'_, '_> {
    type Handle = ();

    fn process_token(&self, token: Token, _line: u64) -> TokenSinkResult<()> {
        let mut state = self.0.borrow_mut();
        match token {
            Token::CharacterTokens(text) => state.write(&text),
            Token::TagToken(tag) if tag.kind == TagKind::EndTag => state.close(&tag.name),
            Token::TagToken(tag) => return state.open(&tag),
            _ => {}
        }
        TokenSinkResult::Continue
    }
}

struct State<'a, 'b> {
    transcript: &'a mut Transcript<'b>,
    /// What the whole page is.
    part: Part,
    open: Vec<Element>,
    /// Inside a script or a style sheet.
    is_in_code: bool,
    has_text: bool,
}

struct Element {
    name: LocalName,
    part: Part,
}

impl State<'_, '_> {
    fn innermost_part(&self) -> Part {
        self.open.last().map_or(Part::Body, |element| element.part)
    }

    fn write(&mut self, text: &str) {
        if self.is_in_code {
            return;
        }
        self.has_text = true;
        if text != WORD_JOINER {
            self.transcript.write(self.part.enclosing(self.innermost_part()), text);
        }
    }

    fn open(&mut self, tag: &Tag) -> TokenSinkResult<()> {
        let name = &*tag.name;
        self.separate(name);
        if let Some(description) = attribute(tag, "alt") {
            self.transcript.write_line(Part::Unsure, description);
        }
        if tag.self_closing || is_void(name) {
            return TokenSinkResult::Continue;
        }

        let ends_sibling = matches!(name, "p" | "li" | "dt" | "dd" | "td" | "th" | "tr" | "option");
        self.open.pop_if(|last| ends_sibling && last.name == tag.name);
        if self.open.len() < MAX_DEPTH {
            let part = self.innermost_part().enclosing(part_of(tag));
            self.open.push(Element { name: tag.name.clone(), part });
        }

        self.is_in_code = matches!(name, "script" | "style");
        match name {
            "script" => TokenSinkResult::RawData(RawKind::ScriptData),
            "style" | "xmp" | "iframe" | "noembed" | "noframes" => {
                TokenSinkResult::RawData(RawKind::Rawtext)
            }
            "title" | "textarea" => TokenSinkResult::RawData(RawKind::Rcdata),
            _ => TokenSinkResult::Continue,
        }
    }

    fn close(&mut self, name: &LocalName) {
        self.is_in_code = false;
        self.separate(name);
        if let Some(index) = self.open.iter().rposition(|element| element.name == *name) {
            self.open.truncate(index);
        }
    }

    fn separate(&mut self, name: &str) {
        match name {
            "abbr" | "b" | "bdi" | "big" | "cite" | "code" | "del" | "dfn" | "em" | "font"
            | "i" | "ins" | "kbd" | "mark" | "s" | "samp" | "small" | "span" | "strike"
            | "strong" | "time" | "tt" | "u" | "var" | "wbr" => {}
            "a" | "br" | "img" | "q" | "sub" | "sup" => self.transcript.end_word(),
            _ => self.transcript.end_line(),
        }
    }
}

fn part_of(tag: &Tag) -> Part {
    match &*tag.name {
        _ if is_hidden(tag) || is_generated(tag) => Part::Unsure,
        "svg" => Part::Drawing,
        "math" | "m:math" | "mml:math" => Part::Formula,
        // Not shown, or shown only by a browser that cannot do better.
        "title" | "template" | "noscript" | "noembed" | "noframes" | "datalist" | "rp" | "iframe"
        | "object" | "video" | "audio" | "canvas" | "dialog" | "desc" | "defs" | "metadata"
        | "annotation" | "annotation-xml" | "mphantom" | "epub:switch"
        // What the user of a form may choose or change.
        | "select" | "textarea" => Part::Unsure,
        _ => Part::Body,
    }
}

fn is_hidden(tag: &Tag) -> bool {
    let style = attribute(tag, "style").unwrap_or_default().replace(' ', "").to_ascii_lowercase();
    attribute(tag, "hidden").is_some()
        || attribute(tag, "aria-hidden") == Some("true")
        || style.contains("display:none")
        || style.contains("visibility:hidden")
}

fn is_generated(tag: &Tag) -> bool {
    has_any(tag, "class", &GENERATED_CLASSES)
        || has_any(tag, "role", &GENERATED_ROLES)
        || has_any(tag, "epub:type", &GENERATED_ROLES)
        || attribute(tag, "data-math-style").is_some()
        || attribute(tag, "href").is_some_and(|link| link.starts_with("#fn"))
}

fn is_void(name: &str) -> bool {
    matches!(
        name,
        "area"
            | "base"
            | "br"
            | "col"
            | "embed"
            | "hr"
            | "img"
            | "input"
            | "link"
            | "meta"
            | "param"
            | "source"
            | "track"
            | "wbr"
    )
}

fn attribute<'a>(tag: &'a Tag, name: &str) -> Option<&'a str> {
    let found = tag.attrs.iter().find(|attribute| &*attribute.name.local == name)?;
    Some(&found.value)
}

/// Whether an attribute that is a list of names has one of `wanted`.
fn has_any(tag: &Tag, name: &str, wanted: &[&str]) -> bool {
    attribute(tag, name).unwrap_or_default().split_whitespace().any(|one| wanted.contains(&one))
}
