//! Turning what pandoc says of a run that succeeded into losses and notes.

use std::cell::LazyCell;
use std::fs;

use serde_json::Value;

use super::amendments;
use super::task::Session;
use crate::base::context::Context;
use crate::base::format::{LATEX, RST};
use crate::base::loss::LossKind;
use crate::base::source::Source;

/// Begins each warning, which may have several lines.
pub(super) const WARNING: &str = "[WARNING]";

/// These speak of something that costs the user nothing, or that was mended beforehand.
const IDLE_WARNINGS: [&str; 5] = [
    "nonempty <title>",
    "Deprecated",
    "translation",
    "IO Error (ignored)",
    "Unsupported code page",
];
const LOST_INCLUDE: &str = "include file";
const LOST_RESOURCE: [&str; 2] = [LOST_INCLUDE, "Could not convert image"];
const LOST_STRUCTURE: [&str; 5] =
    ["Could not convert TeX", "Skipped", "Reference not found", "not used", "Ignoring"];

/// How markup begins that holds no words.
const WORDLESS_STARTS: [&str; 4] = ["<!--", "</", "\\usepackage", "\\label"];
/// TeX commands that stand beside words and only arrange them.
const WORDLESS_COMMANDS: &str = "noindent indent centering raggedright raggedleft maketitle \
    pagebreak newpage linebreak hfill vfill smallskip medskip bigskip relax protect normalsize small \
    footnotesize scriptsize tiny large Large LARGE huge Huge hline toprule midrule bottomrule";
/// TeX commands that print words although they often have a line to themselves.
const PRINTING_COMMANDS: [&str; 2] = ["today", "printbibliography"];

/// How much of a piece of markup a loss quotes, in characters.
const QUOTE_LENGTH: usize = 40;

pub(super) fn report_warnings(session: &Session, stderr: &str) {
    for warning in stderr.split(WARNING).skip(1) {
        report_warning(session, warning.trim_start_matches(' '));
    }
}

fn report_warning(session: &Session, warning: &str) {
    let context = session.context;
    let line = warning.lines().next().unwrap_or_default().trim_end_matches([':', ' ']);

    if let Some(subject) = line.strip_prefix("Could not fetch resource") {
        report_missing_resource(context, subject.trim());
    } else if let Some(detail) = line.strip_prefix(amendments::LOSS_MARK) {
        context.lose(LossKind::Structure, detail);
    } else if says(warning, &IDLE_WARNINGS) {
        // Nothing to tell.
    } else if warning.contains(LOST_INCLUDE) && session.is_confined() {
        let detail = format!("{line}; --safe and --allow-dir follow no includes");
        context.lose(LossKind::Resource, detail);
    } else if says(warning, &LOST_RESOURCE) {
        context.lose(LossKind::Resource, line);
    } else if says(warning, &LOST_STRUCTURE) {
        context.lose(LossKind::Structure, line);
    } else {
        context.note(format_args!("pandoc: {line}"));
    }
}

fn says(warning: &str, phrases: &[&str]) -> bool {
    phrases.iter().any(|phrase| warning.contains(phrase))
}

/// `subject` is the link, and maybe pandoc's reason after it.
fn report_missing_resource(context: &Context, subject: &str) {
    let (link, reason) = subject.split_once(": ").unwrap_or((subject, ""));

    let why = if link.contains("//") && !context.limits().allow_network {
        "is fetched only with --allow-network"
    } else if reason.contains("not a jpeg or png") {
        "is left out, as it is neither JPEG nor PNG"
    } else {
        "was not found"
    };
    context.lose(LossKind::Resource, format_args!("{link} {why}"));
}

/// pandoc does not count these as warnings, but they can hold words. `log` is its JSON log.
pub(super) fn report_dropped_markup(session: &Session, sources: &[Source], log: &[u8]) {
    let messages: Vec<Value> = serde_json::from_slice(log).unwrap_or_default();
    let skips_words = sources.iter().any(|source| matches!(source.format, LATEX | RST));
    let source_text: LazyCell<String, _> = LazyCell::new(|| {
        sources.iter().filter_map(|source| fs::read_to_string(&source.path).ok()).collect()
    });

    let mut pieces = Vec::new();
    for markup in messages.iter().filter_map(|message| dropped_markup(message, skips_words)) {
        let is_wordless = match markup.strip_prefix('\\') {
            _ if WORDLESS_STARTS.iter().any(|start| markup.starts_with(start)) => true,
            Some(command) => is_wordless_command(command.trim(), &source_text),
            None => false,
        };

        if !is_wordless {
            session.context.drop_text(markup);
            pieces.push(markup);
        }
    }

    let [first, others @ ..] = &pieces[..] else { return };
    let format = session.task.final_format;

    let mut detail = format!("markup that {format} cannot hold was dropped: {}", quote(first));
    if !others.is_empty() {
        detail += &format!(" and {} more", others.len());
    }
    session.context.lose(LossKind::Structure, detail);
}

/// What a message says that the writer did not render, or that a reader which `skips_words` skipped.
fn dropped_markup(message: &Value, skips_words: bool) -> Option<&str> {
    let contents = &message["contents"];

    match message["type"].as_str()? {
        "BlockNotRendered" | "InlineNotRendered" => {
            // A raw element holds its format and its text. Any other goes by its type.
            contents["c"][1].as_str().or(contents["t"].as_str())
        }
        "SkippedContent" if skips_words => contents.as_str(),
        _ => None,
    }
}

/// A command without an argument may stand for words, unless it has a line to itself.
fn is_wordless_command(command: &str, source_text: &str) -> bool {
    if WORDLESS_COMMANDS.split(' ').any(|known| known == command) {
        return true;
    }
    if command.contains('{') || PRINTING_COMMANDS.contains(&command) {
        return false;
    }

    let spelling = format!("\\{command}");
    let mut uses = source_text.lines().filter(|line| line.contains(&spelling)).peekable();
    uses.peek().is_some() && uses.all(has_only_bare_commands)
}

fn has_only_bare_commands(line: &str) -> bool {
    let mut before_comment = line.split_whitespace().take_while(|word| !word.starts_with('%'));
    before_comment.all(|word| word.starts_with('\\') && !word.contains('{'))
}

fn quote(markup: &str) -> String {
    let words: Vec<&str> = markup.split_whitespace().collect();
    words.join(" ").chars().take(QUOTE_LENGTH).collect()
}
