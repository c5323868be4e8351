//! Parsing subtitles. A cue that cannot be read is an error, never skipped.

use super::{Cue, Span, Track};
use crate::base::error::{Error, Result};
use crate::base::format::{ASS, Format, VTT};

/// `text` has `\n` line ends.
pub(super) fn track(text: &str, format: Format) -> Result<Track> {
    let mut track = Track::default();
    if format == ASS {
        events(text, &mut track)?
    } else {
        blocks(text, format == VTT, &mut track)?
    }
    if track.cues.is_empty() {
        return Err(Error::damaged("it has no cue"));
    }
    track.cues.sort_by_key(|cue| cue.start_ms);
    Ok(track)
}

fn bad_time(index: usize) -> Error {
    Error::damaged(format_args!("line {} has no valid start and end time", index + 1))
}

/// `[h:]m:s[.fraction]`, with a comma, a point or a third colon.
fn milliseconds(time: &str) -> Option<u64> {
    let time = time.trim();
    let after_third_colon = || time.rsplit_once(':').filter(|_| time.matches(':').count() == 3);
    let (clock, fraction) =
        time.split_once([',', '.']).or_else(after_third_colon).unwrap_or((time, "0"));
    let fields: Vec<u32> =
        clock.split(':').map(|field| field.parse().ok()).collect::<Option<_>>()?;
    let fraction: u64 = format!("{fraction:0<3}").get(..3)?.parse().ok()?;
    let seconds = || fields.iter().fold(0, |total, &field| total * 60 + u64::from(field));
    matches!(fields.len(), 2 | 3).then(|| seconds() * 1000 + fraction)
}

/// SubRip and WebVTT. Cues are found by their time lines, since blank lines go missing or astray.
fn blocks(text: &str, is_vtt: bool, track: &mut Track) -> Result<()> {
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    let is_timing = |line: &str| {
        line.contains("-->")
            && line.contains(':')
            && line.trim_start().starts_with(|c: char| c.is_ascii_digit())
    };
    let timings: Vec<usize> = (0..lines.len()).filter(|&index| is_timing(lines[index])).collect();
    track.has_layout = is_vtt && lines.contains(&"STYLE");
    for (position, &index) in timings.iter().enumerate() {
        let (start, rest) = lines[index].split_once("-->").unwrap_or_default();
        let (end, settings) = rest.trim().split_once([' ', '\t']).unwrap_or((rest, ""));
        let (start_ms, end_ms) =
            milliseconds(start).zip(milliseconds(end)).ok_or_else(|| bad_time(index))?;
        track.has_layout |= !settings.is_empty();
        let next = timings.get(position + 1);
        let mut body = &lines[index + 1..*next.unwrap_or(&lines.len())];
        if is_vtt {
            body = body.split(|line| line.is_empty()).next().unwrap_or_default();
        } else if let Some((_, before)) = body
            .split_last()
            .filter(|(last, _)| next.is_some() && last.trim().parse::<u64>().is_ok())
        {
            body = before;
        }
        let body: Vec<&str> = body.iter().copied().filter(|line| !line.is_empty()).collect();
        let spans = tagged(&body.join("\n"), is_vtt, &mut track.has_layout);
        track.cues.push(Cue { start_ms, end_ms, spans });
    }
    Ok(())
}

fn push_text(spans: &mut Vec<Span>, text: &str) {
    match spans.last_mut() {
        _ if text.is_empty() => {}
        Some(Span::Text(before)) => before.push_str(text),
        _ => spans.push(Span::Text(text.to_owned())),
    }
}

/// Text with HTML-like tags. In SubRip, anything but a known tag is text.
fn tagged(mut text: &str, is_vtt: bool, has_layout: &mut bool) -> Vec<Span> {
    const ENTITIES: [(&str, &str); 6] = [
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&nbsp;", "\u{A0}"),
        ("&lrm;", "\u{200E}"),
        ("&rlm;", "\u{200F}"),
        ("&amp;", "&"),
    ];
    let plain = |text: &str| {
        ENTITIES
            .iter()
            .filter(|_| is_vtt)
            .fold(text.to_owned(), |text, (entity, character)| text.replace(entity, character))
    };
    let mut spans = Vec::new();
    while let Some(at) = text.find(['<', '{']) {
        push_text(&mut spans, &plain(&text[..at]));
        let (opener, after) = text[at..].split_at(1);
        let closed = after
            .split_once(if opener == "<" { '>' } else { '}' })
            .filter(|(tag, _)| !tag.contains('<'));
        let (tag, rest) = closed.unwrap_or(("", after));
        let name = tag
            .trim_start_matches('/')
            .split([' ', '.'])
            .next()
            .unwrap_or_default()
            .to_ascii_lowercase();
        text = rest;
        match (opener, name.as_str()) {
            ("<", "i" | "b" | "u") => {
                spans.push(Span::Style(name.as_bytes()[0].into(), !tag.starts_with('/')))
            }
            ("<", "v") if is_vtt => push_text(
                &mut spans,
                &tag.split_once(' ').map(|(_, who)| format!("{who}: ")).unwrap_or_default(),
            ),
            ("<", name) if name == "font" || (is_vtt && !name.is_empty()) => *has_layout = true,
            ("{", _) if tag.starts_with('\\') => *has_layout = true,
            _ => {
                push_text(&mut spans, opener);
                text = after;
            }
        }
    }
    push_text(&mut spans, &plain(text));
    spans
}

fn events(text: &str, track: &mut Track) -> Result<()> {
    let (mut start_field, mut end_field, mut field_count) = (1, 2, 10);
    for (index, line) in text.lines().enumerate() {
        match line.trim().split_once(':') {
            Some(("Style", _)) => track.has_layout = true,
            Some(("Format", names)) => {
                let names: Vec<&str> = names.split(',').map(str::trim).collect();
                let field = |wanted| names.iter().position(|name| *name == wanted);
                if let Some((start, end)) = field("Start").zip(field("End")) {
                    (start_field, end_field, field_count) = (start, end, names.len());
                }
            }
            Some(("Dialogue", values)) => {
                let values: Vec<&str> = values.splitn(field_count, ',').collect();
                let time = |field: usize| {
                    milliseconds(values.get(field).filter(|_| values.len() == field_count)?)
                };
                let (start_ms, end_ms) =
                    time(start_field).zip(time(end_field)).ok_or_else(|| bad_time(index))?;
                track.cues.push(Cue {
                    start_ms,
                    end_ms,
                    spans: overridden(values[field_count - 1]),
                });
            }
            _ => {}
        }
    }
    Ok(())
}

/// Text with `{\i1}` override blocks. After `\p1` come drawing commands, not words.
fn overridden(mut text: &str) -> Vec<Span> {
    let plain = |text: &str| text.replace("\\N", "\n").replace("\\n", " ").replace("\\h", "\u{A0}");
    let (mut spans, mut is_drawing) = (Vec::new(), false);
    while let Some((before, (block, after))) =
        text.split_once('{').and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
    {
        push_text(&mut spans, &plain(if is_drawing { "" } else { before }));
        for code in block.split('\\') {
            match *code.as_bytes() {
                [letter @ (b'i' | b'b' | b'u'), state @ (b'0' | b'1')] => {
                    spans.push(Span::Style(letter.into(), state == b'1'))
                }
                [b'p', scale @ b'0'..=b'9'] => is_drawing = scale != b'0',
                _ => {}
            }
        }
        text = after;
    }
    push_text(&mut spans, &plain(if is_drawing { "" } else { text }));
    spans
}
