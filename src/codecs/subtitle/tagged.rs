//! What SubRip and WebVTT share: a line of times with an arrow, and below it text with tags.

use super::clock;
use crate::base::error::Result;
use crate::content::subtitle::{Cue, Span, Style, Track, push_text};

const ARROW: &str = "-->";

/// In which the two differ.
pub(super) struct Dialect {
    /// Of all the lines below a cue's times, those that are its text. The flag says that
    /// another cue follows.
    pub payload: for<'a> fn(&'a [&'a str], bool) -> &'a [&'a str],
    /// Resolves the escapes in text between tags.
    pub unescape: fn(&str) -> String,
    /// What stands between `<` and `>`, if it is no style. Its name is in lower case.
    pub other_tag: fn(name: &str, tag: &str) -> Markup,
}

/// What a piece in brackets means.
pub(super) enum Markup {
    Style(Span),
    /// Words that stand for the tag.
    Words(String),
    /// A colour, a font or a position.
    Layout,
    /// Nothing: the bracket is part of the text.
    Literal,
}

/// Cues are found by their lines of times, since blank lines go missing or astray.
pub(super) fn read(text: &str, dialect: &Dialect) -> Result<Track> {
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    let timings: Vec<usize> = (0..lines.len()).filter(|&index| is_timing(lines[index])).collect();

    let mut track = Track::default();
    for (position, &index) in timings.iter().enumerate() {
        let (start, rest) = lines[index].split_once(ARROW).unwrap_or_default();
        let (end, settings) = rest.trim().split_once([' ', '\t']).unwrap_or((rest, ""));
        track.has_layout |= !settings.is_empty();

        let next = timings.get(position + 1).copied();
        let below = &lines[index + 1..next.unwrap_or(lines.len())];
        let mut payload = (dialect.payload)(below, next.is_some()).to_vec();
        payload.retain(|line| !line.is_empty());

        let spans = spans(&payload.join("\n"), dialect, &mut track.has_layout);
        track.cues.push(Cue {
            start_ms: clock::parse(start, index)?,
            end_ms: clock::parse(end, index)?,
            spans,
        });
    }
    Ok(track)
}

fn is_timing(line: &str) -> bool {
    let starts_with_digit = line.trim_start().starts_with(|c: char| c.is_ascii_digit());
    starts_with_digit && line.contains(ARROW) && line.contains(':')
}

fn spans(mut text: &str, dialect: &Dialect, has_layout: &mut bool) -> Vec<Span> {
    let mut spans = Vec::new();

    while let Some(at) = text.find(['<', '{']) {
        push_text(&mut spans, &(dialect.unescape)(&text[..at]));

        let (opener, after_opener) = text[at..].split_at(1);
        let (markup, after_markup) = markup(opener, after_opener, dialect);
        text = after_markup;

        match markup {
            Markup::Style(span) => spans.push(span),
            Markup::Words(words) => push_text(&mut spans, &words),
            Markup::Layout => *has_layout = true,
            Markup::Literal => {
                push_text(&mut spans, opener);
                text = after_opener;
            }
        }
    }

    push_text(&mut spans, &(dialect.unescape)(text));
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
        None => (dialect.other_tag)(&name, tag),
    }
}

/// A cue's line of times, with `point` before their fractions.
pub(super) fn timing(cue: &Cue, point: char) -> String {
    let start = clock::timestamp(cue.start_ms, point);
    let end = clock::timestamp(cue.end_ms, point);
    format!("{start} {ARROW} {end}")
}

/// A span as a tag, or as its text without any escapes.
pub(super) fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.clone(),
        Span::On(style) => format!("<{}>", style.letter()),
        Span::Off(style) => format!("</{}>", style.letter()),
    }
}
