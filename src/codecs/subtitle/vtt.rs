//! WebVTT: cues whose text is marked up like HTML, between blocks of notes and styles.

use super::tagged::{self, Dialect, Markup};
use super::{Excerpt, clock, spelled};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::subtitle::{Span, Track};

const DIALECT: Dialect = Dialect { point: '.', counts_cues: false, is_label, payload, other_tag };

/// The first words of the blocks that are no cues.
const OTHER_BLOCKS: [&str; 4] = ["NOTE", "REGION", "STYLE", "WEBVTT"];

/// Its own, and those that files borrow from HTML.
const LAYOUT_TAGS: [&str; 13] =
    ["c", "lang", "ruby", "a", "div", "em", "font", "p", "s", "span", "strong", "sub", "sup"];

pub(super) fn read(text: &str) -> Result<Track> {
    let mut track = tagged::read(text, &DIALECT)?;
    track.has_layout |= track.times_words || text.lines().any(|line| line.trim_end() == "STYLE");
    Ok(track)
}

pub(super) fn cut(text: &str, excerpt: Excerpt) -> Result<String> {
    tagged::cut(text, &DIALECT, excerpt)
}

/// A line of spaces ends a cue only after its text: automatic captions begin with one.
fn is_label(line: &str, above: &[&str]) -> bool {
    let follows_gap = match above {
        [.., ""] => true,
        [text @ .., gap] => is_blank(gap) && !text.iter().all(|line| is_blank(line)),
        [] => false,
    };
    follows_gap && !is_blank(line)
}

/// Words that a stray blank line has parted from their cue still belong to it.
fn payload<'a>(lines: &[&'a str]) -> Vec<&'a str> {
    let blocks = lines.split(|line| is_blank(line)).enumerate();
    let texts = blocks.filter(|(index, block)| *index == 0 || !is_other_block(block));
    texts.flat_map(|(_, block)| block).copied().collect()
}

fn is_blank(line: &str) -> bool {
    line.trim().is_empty()
}

fn is_other_block(lines: &[&str]) -> bool {
    let first_word = lines.first().and_then(|line| line.split_whitespace().next());
    first_word.is_some_and(|word| OTHER_BLOCKS.contains(&word))
}

fn other_tag(name: &str, tag: &str) -> Markup {
    match (name, tag.split_once(' ')) {
        ("v", Some((_, voice))) => Markup::Words(format!("{voice}: ")),
        ("v", None) => Markup::Words(String::new()),
        // A reading aid would otherwise run into the word that it stands above.
        ("rt", _) => Markup::Words(if tag.starts_with('/') { ")" } else { "(" }.into()),
        _ if clock::milliseconds(tag).is_some() => Markup::WordTime,
        _ if LAYOUT_TAGS.contains(&name) => Markup::Layout,
        // Such as `<laughs>`, which its writer has failed to escape.
        _ => Markup::Literal,
    }
}

pub(super) fn write(_context: &Context, track: &Track) -> String {
    let mut file = String::from("WEBVTT\n\n");

    for cue in &track.cues {
        let timing = DIALECT.timing(cue.start_ms, cue.end_ms);
        file += &format!("{timing}\n{}\n\n", spelled(cue, spell));
    }
    file
}

fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
        style => tagged::spell(style),
    }
}
