//! The plain prose of a source in a light markup language.
//!
//! Only a second reader could tell all content from markup. But an ordinary word, outside all
//! brackets, in a paragraph, heading or list item, is content in each of
//! these languages, and most words of most documents are such.

use super::{for_each_line, list_label_length, open_text};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

struct Language {
    name: &'static str,
    /// The characters that mark a heading or an item, before a space.
    bullets: &'static str,
    /// The rest of a line after one of these is not shown.
    comments: &'static [&'static str],
    /// What opens and closes text that is not shown, in lower case. Nothing closes an empty one.
    hidden: &'static [[&'static str; 2]],
    /// Code or a template in brackets may have blank lines in it.
    has_bracketed_blocks: bool,
    /// How the lines begin that make what is indented below them markup. If there are none,
    /// no indented line counts.
    directives: &'static [&'static str],
}

const SIMPLEST: Language = Language {
    name: "",
    bullets: "",
    comments: &[],
    hidden: &[],
    has_bracketed_blocks: false,
    directives: &[],
};

const LANGUAGES: [Language; 7] = [
    Language { name: "rst", bullets: "*-+", directives: &["..", "__ ", ":"], ..SIMPLEST },
    Language {
        name: "org",
        bullets: "*-+",
        hidden: &[
            ["#+begin_comment", "#+end_comment"],
            ["#+begin_export", "#+end_export"],
            ["#+begin_src", "#+end_src"],
            ["\\begin{", "\\end{"],
            [":properties:", ":end:"],
            [":logbook:", ":end:"],
            [":noexport:", ""],
            [":archive:", ""],
            ["* comment", ""],
            ["#+select_tags", ""],
            ["#+exclude_tags", ""],
        ],
        ..SIMPLEST
    },
    Language {
        name: "typst",
        bullets: "=-+",
        comments: &["//", "#let", "#set", "#show", "#import", "#if", "#for"],
        // A rule may replace a string, or what a pattern matches.
        hidden: &[["/*", "*/"], ["```", "```"], ["#show \"", ""], ["#show regex", ""]],
        has_bracketed_blocks: true,
        ..SIMPLEST
    },
    Language {
        name: "mediawiki",
        bullets: "=*#",
        hidden: &[
            ["<!--", "-->"],
            ["<math", "</math>"],
            ["<gallery", "</gallery>"],
            ["<includeonly", "</includeonly>"],
        ],
        has_bracketed_blocks: true,
        ..SIMPLEST
    },
    Language {
        name: "textile",
        bullets: "*#",
        hidden: &[["<!--", "-->"], ["###..", ""]],
        ..SIMPLEST
    },
    Language { name: "djot", bullets: "#*-+>", hidden: &[["```", "```"]], ..SIMPLEST },
    Language {
        name: "man",
        comments: &["\\\"", "\\#"],
        hidden: &[[".ig", ".."], [".de ", ".."], [".am ", ".."], [".ts", ".te"], [".eq", ".en"]],
        ..SIMPLEST
    },
];

const OPENING_PUNCTUATION: [char; 6] = ['"', '\'', '“', '‘', '*', '_'];
const CLOSING_PUNCTUATION: [char; 13] =
    ['.', ',', ';', ':', '!', '?', '"', '\'', '”', '’', '*', '_', '。'];

pub(super) fn knows(name: &str) -> bool {
    LANGUAGES.iter().any(|language| language.name == name)
}

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let Some(language) = LANGUAGES.iter().find(|language| language.name == file.format.name())
    else {
        return Ok(());
    };

    let mut reader = Reader {
        language,
        hidden_until: None,
        is_in_markup: false,
        is_in_directive: false,
        nesting: Nesting::default(),
    };
    for_each_line(context, open_text(context, file)?, |line| reader.take(line, transcript))
}

struct Reader {
    language: &'static Language,
    hidden_until: Option<&'static str>,
    /// A line of this paragraph was markup, which the lines after it may continue.
    is_in_markup: bool,
    /// Until the next line that starts at the margin.
    is_in_directive: bool,
    nesting: Nesting,
}

impl Reader {
    fn take(&mut self, line: &str, transcript: &mut Transcript) {
        if self.is_hidden(line) {
            return;
        }
        // A manual page has no blank lines, but a request between its paragraphs.
        let is_request = self.language.name == "man" && line.starts_with(['.', '\'']);
        if line.trim().is_empty() || is_request {
            self.is_in_markup = false;
            self.nesting.end_paragraph(self.language);
            return transcript.end_line();
        }

        let line = self.without_indentation(line);
        let prose = self.without_bullet(line);
        let comments = self.language.comments.iter().filter_map(|mark| prose.find(mark));
        let (prose, comment) = prose.split_at(comments.min().unwrap_or(prose.len()));

        let is_prose =
            prose.trim_start_matches(OPENING_PUNCTUATION).starts_with(char::is_alphanumeric);
        self.is_in_markup |= !is_prose;

        // In reStructuredText, an escaped space is none.
        for piece in prose.replace("\\ ", "\\\\").split_whitespace() {
            let was_outside = self.nesting.is_outside();
            self.nesting.follow(piece);
            if was_outside && !self.is_in_markup && is_ordinary(piece) {
                transcript.write(Part::Body, piece);
            }
            transcript.end_word();
        }
        if comment.starts_with('#') {
            self.nesting.follow(comment);
        }
    }

    fn is_hidden(&mut self, line: &str) -> bool {
        let line = line.to_lowercase();
        if let Some(closing) = self.hidden_until {
            if !closing.is_empty() && line.contains(closing) {
                self.hidden_until = None;
            }
            return true;
        }

        for [opening, closing] in self.language.hidden {
            if let Some((_, rest)) = line.split_once(opening) {
                let is_closed = !closing.is_empty() && rest.contains(closing);
                self.hidden_until = (!is_closed).then_some(closing);
                return true;
            }
        }
        false
    }

    /// A line that keeps its indentation is not taken for prose.
    fn without_indentation<'a>(&mut self, line: &'a str) -> &'a str {
        let directives = self.language.directives;
        let text = line.trim_start();

        // A directive may begin a list's item, or stand in a table's cell.
        let is_directive = directives.iter().any(|mark| text.starts_with(mark))
            || (!directives.is_empty() && text.contains(" .. "));
        self.is_in_directive = is_directive || (self.is_in_directive && text.len() < line.len());

        if directives.is_empty() || self.is_in_directive { line } else { text }
    }

    fn without_bullet<'a>(&self, line: &'a str) -> &'a str {
        let after_marks = line.trim_start_matches(|mark| self.language.bullets.contains(mark));
        let after_label = &line[list_label_length(line).unwrap_or(0)..];

        for rest in [after_marks, after_label] {
            if rest.len() < line.len() && rest.starts_with(' ') && !line.starts_with(' ') {
                return rest.trim_start();
            }
        }
        line
    }
}

/// Brackets and quoting marks, inside which words may be arguments, addresses or formulas.
#[derive(Default)]
struct Nesting {
    brackets: usize,
    is_in_code: bool,
    is_in_formula: bool,
    is_in_substitution: bool,
}

impl Nesting {
    fn is_outside(&self) -> bool {
        self.brackets == 0 && !self.is_in_code && !self.is_in_formula && !self.is_in_substitution
    }

    /// A stray bracket or quoting mark would otherwise put all the rest in doubt.
    fn end_paragraph(&mut self, language: &Language) {
        let brackets = if language.has_bracketed_blocks { self.brackets } else { 0 };
        *self = Self { brackets, ..Self::default() };
    }

    fn follow(&mut self, text: &str) {
        let mut previous = ' ';
        for character in text.chars() {
            match character {
                _ if previous == '\\' && !matches!(character, '(' | ')' | '[' | ']') => {}
                '(' | '[' | '{' => self.brackets += 1,
                ')' | ']' | '}' => self.brackets = self.brackets.saturating_sub(1),
                '`' if previous != '`' => self.is_in_code ^= true,
                '$' if previous != '$' && !self.is_in_code => self.is_in_formula ^= true,
                _ => {}
            }
            previous = character;
        }

        // These two are also signs and rules, but then stand apart from words.
        let is_tag = text.contains('<') && text.len() > 1 && !text.contains('>');
        let is_reference = text.starts_with('|') && text[1..].starts_with(char::is_alphabetic);
        if is_tag || is_reference {
            self.is_in_substitution = true;
        }
        if text.contains('>') || text.get(1..).is_some_and(|rest| rest.contains('|')) {
            self.is_in_substitution = false;
        }
    }
}

/// Letters or digits with nothing but punctuation around them.
fn is_ordinary(piece: &str) -> bool {
    let word = piece.trim_start_matches(OPENING_PUNCTUATION).trim_end_matches(CLOSING_PUNCTUATION);
    // Textile's `h1.` and `bq.`, and Org's `TODO` and `CLOSED:`.
    let is_signature = word.len() <= 3 && piece.ends_with('.');
    let is_keyword = word.len() > 3 && word.bytes().all(|byte| byte.is_ascii_uppercase());

    !is_signature
        && !is_keyword
        && word.chars().all(|letter| letter.is_alphanumeric() || "-'’，。、".contains(letter))
}
