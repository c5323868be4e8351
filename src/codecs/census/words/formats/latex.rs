//! The plain prose of a LaTeX source: what stands outside commands, or inside well-known ones.

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Commands whose one argument is shown apart from the words around them.
const TEXT_COMMANDS: [&str; 7] =
    ["caption", "chapter", "footnote", "paragraph", "section", "subsection", "subsubsection"];
/// Commands whose one argument is shown in place.
const STYLE_COMMANDS: [&str; 6] = ["emph", "textbf", "textit", "textsc", "texttt", "underline"];
/// Commands that take no argument, so that what follows them is prose.
const BARE_COMMANDS: [&str; 6] = ["item", "noindent", "par", "maketitle", "newpage", "centering"];
const FORMULA_DELIMITERS: [[&str; 2]; 4] =
    [["$$", "$$"], ["$", "$"], ["\\[", "\\]"], ["\\(", "\\)"]];
/// Environments whose inside is prose.
const TEXT_ENVIRONMENTS: [&str; 10] = [
    "document",
    "center",
    "description",
    "enumerate",
    "figure",
    "flushleft",
    "itemize",
    "quotation",
    "quote",
    "verse",
];
/// Signs that a formula has numbers which it does not show: lengths, labels, colours, parameters.
const UNSHOWN_NUMBERS: [&str; 12] =
    ["space", "skip", "kern", "rule", "\\\\[", "phantom", "label", "ref", "color", "#", "%", "at}"];

/// The part that a formula in TeX notation is.
pub(super) fn part_of_formula(tex: &str) -> Part {
    let has_unshown_numbers = UNSHOWN_NUMBERS.iter().any(|sign| tex.contains(sign));
    if has_unshown_numbers { Part::Unsure } else { Part::Formula }
}

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let text = context.read_text(file)?;
    let body = text.split_once("\\begin{document}").map_or(text.as_str(), |(_, body)| body);
    let body = body.split_once("\\end{document}").map_or(body, |(body, _)| body);

    let mut scanner = Scanner { rest: body };
    let mut prose = String::with_capacity(body.len());
    while let Some(start) = scanner.rest.find(['\\', '%', '$', '{', '}']) {
        context.checkpoint()?;
        prose.push_str(scanner.take(start));
        prose.push_str(scanner.skip_markup());
    }
    prose.push_str(scanner.rest);

    for paragraph in prose.split("\n\n") {
        // A word that touches something unknown may go on in it, as `M\"uller` does.
        for piece in paragraph.split_whitespace().filter(|piece| !piece.contains(UNKNOWN)) {
            transcript.write(Part::Body, piece);
            transcript.end_word();
        }
        transcript.end_line();
    }
    Ok(())
}

// What a piece of markup is replaced by.
const NOTHING: &str = "";
const SPACE: &str = " ";
const UNKNOWN: &str = "\u{FFFC}";

struct Scanner<'a> {
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    /// Returns what stands in its place.
    fn skip_markup(&mut self) -> &'static str {
        for [opening, closing] in FORMULA_DELIMITERS {
            if self.eat(opening) {
                self.skip_past(closing);
                return UNKNOWN;
            }
        }

        if self.eat("%") {
            self.skip_past("\n");
            NOTHING
        } else if self.eat("}") {
            NOTHING
        } else if self.eat("\\") {
            self.skip_command()
        } else {
            self.skip_group('{', '}');
            UNKNOWN
        }
    }

    fn skip_command(&mut self) -> &'static str {
        let name = self.take_letters();
        match name {
            "" if self.eat("\\") => self.skip_group('[', ']'),
            "begin" => self.skip_environment(),
            "end" | "label" => self.skip_group('{', '}'),
            "endinput" => self.rest = "",
            _ if BARE_COMMANDS.contains(&name) => {
                self.rest = self.rest.trim_start();
                self.skip_group('[', ']');
            }
            _ if TEXT_COMMANDS.contains(&name) || STYLE_COMMANDS.contains(&name) => {
                self.eat("*");
                self.skip_group('[', ']');
                self.eat("{");
            }
            _ => {
                self.skip_unknown(name);
                return UNKNOWN;
            }
        }
        if STYLE_COMMANDS.contains(&name) { NOTHING } else { SPACE }
    }

    fn skip_unknown(&mut self, name: &str) {
        match name {
            "" => _ = self.skip_character(),
            "verb" => {
                let delimiter = self.skip_character();
                self.skip_past(delimiter);
            }
            _ if name.starts_with("if") => self.skip_past("\\fi"),
            _ => self.skip_arguments(),
        }
    }

    fn skip_environment(&mut self) {
        let name = self.rest.strip_prefix('{').and_then(|rest| rest.split('}').next());
        let name = name.unwrap_or_default();
        self.skip_group('{', '}');

        if TEXT_ENVIRONMENTS.contains(&name) {
            return self.skip_group('[', ']');
        }
        self.skip_past(&format!("\\end{{{name}}}"));
    }

    /// Without braces, an unknown command may take anything up to the end of its line.
    fn skip_arguments(&mut self) {
        self.eat("*");
        let has_groups = self.rest.starts_with(['{', '[']);

        while let Some(next) = self.rest.chars().next() {
            match next {
                '{' => self.skip_group('{', '}'),
                '[' => self.skip_group('[', ']'),
                '\n' | '$' | '%' => return,
                '\\' if self.rest.starts_with("\\begin") || self.rest.starts_with("\\if") => return,
                _ if has_groups => return,
                _ => _ = self.skip_character(),
            }
        }
    }

    /// Does nothing unless a group opens here.
    fn skip_group(&mut self, opening: char, closing: char) {
        if !self.rest.starts_with(opening) {
            return;
        }

        let mut depth = 0_usize;
        while !self.rest.is_empty() {
            let character = self.skip_character();
            if character == "\\" {
                self.skip_character();
            } else if character.starts_with(opening) {
                depth += 1;
            } else if character.starts_with(closing) {
                depth -= 1;
            }
            if depth == 0 {
                return;
            }
        }
    }

    fn eat(&mut self, start: &str) -> bool {
        let Some(rest) = self.rest.strip_prefix(start) else { return false };
        self.rest = rest;
        true
    }

    fn skip_past(&mut self, end: &str) {
        self.rest = self.rest.split_once(end).map_or("", |(_, rest)| rest);
    }

    fn skip_character(&mut self) -> &'a str {
        self.take(self.rest.chars().next().map_or(0, char::len_utf8))
    }

    fn take_letters(&mut self) -> &'a str {
        self.take(self.rest.bytes().take_while(u8::is_ascii_alphabetic).count())
    }

    fn take(&mut self, length: usize) -> &'a str {
        let (taken, rest) = self.rest.split_at(length);
        self.rest = rest;
        taken
    }
}
