//! WebVTT: cues whose text is marked up like HTML, between blocks of notes and styles.

use super::spelled;
use super::tagged::{self, Dialect, Markup};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::subtitle::{Cue, Span, Track};

const DIALECT: Dialect = Dialect { payload, unescape, other_tag };

/// The ampersand comes last, so that nothing is resolved twice.
const ENTITIES: [(&str, &str); 6] = [
    ("&lt;", "<"),
    ("&gt;", ">"),
    ("&nbsp;", "\u{A0}"),
    ("&lrm;", "\u{200E}"),
    ("&rlm;", "\u{200F}"),
    ("&amp;", "&"),
];

pub(super) fn read(text: &str) -> Result<Track> {
    let mut track = tagged::read(text, &DIALECT)?;
    track.has_layout |= text.lines().any(|line| line.trim_end() == "STYLE");
    Ok(track)
}

/// After a blank line come notes, styles and the next cue's identifier.
fn payload<'a>(lines: &'a [&'a str], _has_next_cue: bool) -> &'a [&'a str] {
    lines.split(|line| line.is_empty()).next().unwrap_or_default()
}

fn unescape(text: &str) -> String {
    let mut text = text.to_owned();
    for (entity, character) in ENTITIES {
        text = text.replace(entity, character);
    }
    text
}

fn other_tag(name: &str, tag: &str) -> Markup {
    match (name, tag.split_once(' ')) {
        ("", _) => Markup::Literal,
        ("v", Some((_, voice))) => Markup::Words(format!("{voice}: ")),
        ("v", None) => Markup::Words(String::new()),
        _ => Markup::Layout,
    }
}

pub(super) fn write(_context: &Context, cues: &[Cue]) -> String {
    let mut file = String::from("WEBVTT\n\n");

    for cue in cues {
        file += &format!("{}\n{}\n\n", tagged::timing(cue, '.'), spelled(cue, spell));
    }
    file
}

fn spell(span: &Span) -> String {
    match span {
        Span::Text(text) => text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"),
        style => tagged::spell(style),
    }
}
