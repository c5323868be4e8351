//! The plain prose of a LaTeX source: what stands outside commands, or inside well-known ones.

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Commands whose one argument is shown.
const TEXT_COMMANDS: [&str; 13] = [
    "caption",
    "chapter",
    "emph",
    "footnote",
    "paragraph",
    "section",
    "subsection",
    "subsubsection",
    "textbf",
    "textit",
    "textsc",
    "texttt",
    "underline",
];
/// Commands that take no argument, so that what follows them is prose.
const BARE_COMMANDS: [&str; 10] = [
    "item",
    "noindent",
    "par",
    "maketitle",
    "newpage",
    "centering",
    "ldots",
    "dots",
    "LaTeX",
    "TeX",
];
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
    while let Some(start) = scanner.rest.find(['\\', '%', '$', '{', '}']) {
        context.checkpoint()?;
        let (prose, markup) = scanner.rest.split_at(start);
        write_prose(prose, transcript);

        scanner.rest = markup;
        scanner.skip_markup();
    }
    write_prose(scanner.rest, transcript);
    Ok(())
}

fn write_prose(prose: &str, transcript: &mut Transcript) {
    for (index, paragraph) in prose.split("\n\n").enumerate() {
        if index > 0 {
            transcript.end_line();
        }
        transcript.write(Part::Body, paragraph);
    }
    transcript.end_word();
}

struct Scanner<'a> {
    rest: &'a str,
}

impl<'a> Scanner<'a> {
    fn skip_markup(&mut self) {
        if self.eat("%") {
            self.skip_past("\n");
        } else if self.eat("$$") {
            self.skip_past("$$");
        } else if self.eat("$") {
            self.skip_past("$");
        } else if self.eat("\\[") {
            self.skip_past("\\]");
        } else if self.eat("\\(") {
            self.skip_past("\\)");
        } else if self.eat("\\") {
            self.skip_command();
        } else if self.rest.starts_with('{') {
            self.skip_group('{', '}');
        } else {
            self.skip_character();
        }
    }

    fn skip_command(&mut self) {
        match self.take_letters() {
            "" => self.skip_symbol(),
            "begin" => self.skip_environment(),
            "end" => self.skip_group('{', '}'),
            "verb" => {
                let delimiter = self.skip_character();
                self.skip_past(delimiter);
            }
            "endinput" => self.rest = "",
            name if name.starts_with("if") => self.skip_past("\\fi"),
            name if TEXT_COMMANDS.contains(&name) => {
                self.eat("*");
                self.skip_group('[', ']');
                self.eat("{");
            }
            name if BARE_COMMANDS.contains(&name) => {
                self.rest = self.rest.trim_start();
                self.skip_group('[', ']');
            }
            _ => self.skip_arguments(),
        }
    }

    /// A line break may have a length, and an accent changes the letters after it.
    fn skip_symbol(&mut self) {
        match self.skip_character() {
            "\\" => self.skip_group('[', ']'),
            "'" | "`" | "^" | "\"" | "~" | "=" | "." => _ = self.take_letters(),
            _ => {}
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
                '\\' | '$' | '%' if has_groups => return,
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
