//! What SubRip and WebVTT share: a line of times with an arrow, and below it text with tags.

use super::references::resolved;
use super::{Excerpt, clock};
use crate::base::error::Result;
use crate::content::subtitle::{Cue, Span, Style, Track, push_text};

const ARROW: &str = "-->";
/// What word processors and translators make of its shaft.
const SHAFTS: [char; 4] = ['-', '–', '—', ' '];

/// In which the two differ.
pub(super) struct Dialect {
    /// Before the fraction of a second.
    pub point: char,
    /// A cue's label is its number.
    pub counts_cues: bool,
    /// Whether the line before a cue's times is that cue's label, and not text of the cue before it.
    /// `above` goes back to the times of that one.
    pub is_label: fn(line: &str, above: &[&str]) -> bool,
    /// Of the lines between a cue's times and the next cue, those that are its text.
    pub payload: for<'a> fn(&[&'a str]) -> Vec<&'a str>,
    /// What stands between `<` and `>`, if it is no style. Its name is in lower case.
    pub other_tag: fn(name: &str, tag: &str) -> Markup,
}

impl Dialect {
    /// A cue's line of times.
    pub fn timing(&self, start_ms: u64, end_ms: u64) -> String {
        let start = clock::timestamp(start_ms, self.point);
        let end = clock::timestamp(end_ms, self.point);
        format!("{start} {ARROW} {end}")
    }
}

/// What a piece in brackets means.
pub(super) enum Markup {
    Style(Span),
    /// Words that stand for the tag.
    Words(String),
    /// A colour, a font or a position.
    Layout,
    /// The time at which the next word is spoken.
    WordTime,
    /// Nothing: the bracket is part of the text.
    Literal,
}

/// The lines of one cue.
struct Block<'a> {
    label: Option<&'a str>,
    start_ms: u64,
    end_ms: u64,
    /// What follows the times on their line.
    settings: &'a str,
    /// Up to the next cue.
    below: &'a [&'a str],
}

/// The lines before the first cue, and the cues. These are found by their lines of times, since
/// blank lines go missing or astray.
fn blocks<'a>(lines: &'a [&'a str], dialect: &Dialect) -> Result<(&'a [&'a str], Vec<Block<'a>>)> {
    let mut heading = lines;
    let mut blocks: Vec<Block> = Vec::new();

    for (index, line) in lines.iter().enumerate() {
        let Some((start, rest)) = split_timing(line) else { continue };

        let open = blocks.last_mut().map_or(&mut heading, |block| &mut block.below);
        *open = &open[..open.len() - (lines.len() - index)];
        let labelled = open.split_last().filter(|(last, above)| (dialect.is_label)(last, above));
        if let Some((_, above)) = labelled {
            *open = above;
        }

        let (end, settings) = rest.trim().split_once([' ', '\t']).unwrap_or((rest, ""));
        blocks.push(Block {
            label: labelled.map(|(label, _)| *label),
            start_ms: clock::parse(start, index)?,
            end_ms: clock::parse(end, index)?,
            settings,
            below: &lines[index + 1..],
        });
    }
    Ok((heading, blocks))
}

pub(super) fn read(text: &str, dialect: &Dialect) -> Result<Track> {
    let lines: Vec<&str> = text.lines().collect();
    let mut track = Track::default();

    for Block { start_ms, end_ms, settings, below, .. } in blocks(&lines, dialect)?.1 {
        let payload = (dialect.payload)(below).into_iter().map(str::trim_end);
        let payload: Vec<&str> = payload.filter(|line| !line.is_empty()).collect();

        let spans = spans(&payload.join("\n"), dialect, &mut track);
        track.has_layout |= !settings.is_empty();
        track.cues.push(Cue { start_ms, end_ms, spans });
    }
    Ok(track)
}

pub(super) fn cut(text: &str, dialect: &Dialect, excerpt: Excerpt) -> Result<String> {
    let lines: Vec<&str> = text.lines().collect();
    let (heading, mut blocks) = blocks(&lines, dialect)?;
    blocks.retain(|block| excerpt.shows(block.start_ms, block.end_ms));

    let mut file: String = heading.iter().flat_map(|line| [line, "\n"]).collect();
    for (block, number) in blocks.iter().zip(1..) {
        if dialect.counts_cues {
            file += &format!("{number}\n");
        } else if let Some(label) = block.label {
            file.extend([label, "\n"]);
        }

        let timing = dialect.timing(excerpt.moved(block.start_ms), excerpt.moved(block.end_ms));
        file.extend([format!("{timing} {}", block.settings).trim_end(), "\n"]);
        for line in block.below {
            file.extend([&with_moved_word_times(line, dialect, excerpt), "\n"]);
        }
    }
    Ok(file)
}

fn with_moved_word_times(line: &str, dialect: &Dialect, excerpt: Excerpt) -> String {
    let pieces = line.split('<').enumerate().map(|(index, piece)| {
        let tag = piece.split_once('>').filter(|_| index > 0);
        match tag.and_then(|(time, rest)| Some((clock::milliseconds(time)?, rest))) {
            Some((ms, rest)) => {
                format!("{}>{rest}", clock::timestamp(excerpt.moved(ms), dialect.point))
            }
            None => piece.to_owned(),
        }
    });
    pieces.collect::<Vec<_>>().join("<")
}

/// What stands before and after the arrow, if this is a line of times.
fn split_timing(line: &str) -> Option<(&str, &str)> {
    let unsigned = line.trim_start().trim_start_matches('-');
    if !unsigned.starts_with(|c: char| c.is_ascii_digit()) || !line.contains(':') {
        return None;
    }

    line.split_once(ARROW).or_else(|| {
        let (start, rest) = line.split_once(['>', '→'])?;
        let start = start.trim_end_matches(SHAFTS);

        // Without its fraction, it may be a time of day in someone's words.
        let is_exact = start.contains([',', '.']) && clock::milliseconds(start.trim()).is_some();
        is_exact.then_some((start, rest))
    })
}

fn spans(mut text: &str, dialect: &Dialect, track: &mut Track) -> Vec<Span> {
    let mut spans = Vec::new();

    while let Some(at) = text.find(['<', '{']) {
        push_text(&mut spans, &resolved(&text[..at]));

        let (opener, after_opener) = text[at..].split_at(1);
        let (markup, after_markup) = markup(opener, after_opener, dialect);
        text = after_markup;

        match markup {
            Markup::Style(span) => spans.push(span),
            Markup::Words(words) => push_text(&mut spans, &resolved(&words)),
            Markup::Layout => track.has_layout = true,
            Markup::WordTime => track.times_words = true,
            Markup::Literal => {
                push_text(&mut spans, opener);
                text = after_opener;
            }
        }
    }

    push_text(&mut spans, &resolved(text));
    spans
}

/// What the bracket `opener` begins, and the text after that.
fn markup<'a>(opener: &str, text: &'a str, dialect: &Dialect) -> (Markup, &'a str) {
    let closer = if opener == "<" { '>' } else { '}' };
    let Some((inside, rest)) = text.split_once(closer) else { return (Markup::Literal, text) };

    let markup = match opener {
        _ if inside.contains('<') => Markup::Literal,
        "<" => tag(inside, dialect),
        // Many files borrow ASS's overrides, such as `{\an8}`.
        _ if inside.starts_with('\\') => Markup::Layout,
        _ => Markup::Literal,
    };
    (markup, rest)
}

fn tag(tag: &str, dialect: &Dialect) -> Markup {
    // Classes follow the name after points, and an annotation after a space.
    let name = tag.trim_start_matches('/').split([' ', '.']).next().unwrap_or_default();
    let name = name.to_ascii_lowercase();

    match Style::of_letter(&name) {
        Some(style) if tag.starts_with('/') => Markup::Style(Span::Off(style)),
        Some(style) => Markup::Style(Span::On(style)),
        None if name.trim_end_matches('/') == "br" => Markup::Words("\n".into()),
        None => (dialect.other_tag)(&name, tag),
    }
}

/// A span as a tag, or as its text without any escapes.
pub(super) fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.clone(),
        Span::On(style) => format!("<{}>", style.letter()),
        Span::Off(style) => format!("</{}>", style.letter()),
    }
}
