//! Advanced SubStation: a table of events, whose text has blocks of overrides such as `{\i1}`.

use super::clock::{self, Clock};
use super::{Excerpt, spelled};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::subtitle::{Cue, Span, Style, Track, push_text};

/// Its times count hundredths of a second.
const MS_PER_TICK: u64 = 10;

const HEADER: &str = "[Script Info]
ScriptType: v4.00+
PlayResX: 1280
PlayResY: 720

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, OutlineColour, BorderStyle, Outline, Alignment, MarginL, MarginR, MarginV
Style: Default,Arial,42,&H00FFFFFF,&H00000000,1,2,2,30,30,30

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
";

/// Where an event has its times. Its text is the last field, and may hold commas.
struct Columns {
    start: usize,
    end: usize,
    count: usize,
}

impl Columns {
    const USUAL: Self = Self { start: 1, end: 2, count: 10 };

    /// `None` for the `Format` line of another table.
    fn named(names: &str) -> Option<Self> {
        let names: Vec<&str> = names.split(',').map(str::trim).collect();

        Some(Self {
            start: names.iter().position(|name| *name == "Start")?,
            end: names.iter().position(|name| *name == "End")?,
            count: names.len(),
        })
    }

    fn cue(&self, event: &str, line_index: usize) -> Result<Cue> {
        let fields: Vec<&str> = event.splitn(self.count, ',').collect();
        let text = fields.get(self.count - 1).ok_or_else(|| clock::bad_time(line_index))?;

        Ok(Cue {
            start_ms: clock::parse(fields[self.start], line_index)?,
            end_ms: clock::parse(fields[self.end], line_index)?,
            spans: spans(text),
        })
    }

    /// The event's line, if the excerpt shows it.
    fn cut_event(
        &self,
        event: &str,
        line_index: usize,
        excerpt: Excerpt,
    ) -> Result<Option<String>> {
        let Cue { start_ms, end_ms, .. } = self.cue(event, line_index)?;
        if !excerpt.shows(start_ms, end_ms) {
            return Ok(None);
        }

        let mut fields: Vec<String> = event.splitn(self.count, ',').map(String::from).collect();
        fields[self.start] = timestamp(excerpt.moved(start_ms));
        fields[self.end] = timestamp(excerpt.moved(end_ms));
        Ok(Some(format!("Dialogue:{}\n", fields.join(","))))
    }
}

pub(super) fn read(text: &str) -> Result<Track> {
    let mut track = Track::default();
    let mut columns = Columns::USUAL;

    for (index, line) in text.lines().enumerate() {
        match line.trim().split_once(':') {
            Some(("Style", _)) => track.has_layout = true,
            Some(("Format", names)) => columns = Columns::named(names).unwrap_or(columns),
            Some(("Dialogue", event)) => track.cues.push(columns.cue(event, index)?),
            _ => {}
        }
    }
    Ok(track)
}

pub(super) fn cut(text: &str, excerpt: Excerpt) -> Result<String> {
    let mut script = String::new();
    let mut columns = Columns::USUAL;

    for (index, line) in text.lines().enumerate() {
        match line.trim().split_once(':') {
            Some(("Dialogue", event)) => {
                script.extend(columns.cut_event(event, index, excerpt)?);
                continue;
            }
            Some(("Format", names)) => columns = Columns::named(names).unwrap_or(columns),
            _ => {}
        }
        script.extend([line, "\n"]);
    }
    Ok(script)
}

fn spans(mut text: &str) -> Vec<Span> {
    let mut spans = Vec::new();
    // After `\p1` come drawing commands, not words.
    let mut is_drawing = false;

    while let Some((before, rest)) = text.split_once('{')
        && let Some((overrides, after)) = rest.split_once('}')
    {
        if !is_drawing {
            push_text(&mut spans, &unescape(before));
        }

        for code in overrides.split('\\') {
            spans.extend(style_change(code));

            // A reset, which may name a style.
            if code.starts_with('r') && overrides.starts_with('\\') {
                end_open_styles(&mut spans);
            }

            if let [b'p', scale @ b'0'..=b'9'] = code.as_bytes() {
                is_drawing = *scale != b'0';
            }
        }
        text = after;
    }

    if !is_drawing {
        push_text(&mut spans, &unescape(text));
    }
    spans
}

fn end_open_styles(spans: &mut Vec<Span>) {
    let mut open = Vec::new();
    for span in spans.iter() {
        match *span {
            Span::On(style) if !open.contains(&style) => open.push(style),
            Span::Off(style) => open.retain(|other| *other != style),
            _ => {}
        }
    }
    spans.extend(open.into_iter().rev().map(Span::Off));
}

fn style_change(code: &str) -> Option<Span> {
    let (letter, state) = code.split_at_checked(1)?;
    let style = Style::of_letter(letter)?;

    match state {
        "1" => Some(Span::On(style)),
        "0" => Some(Span::Off(style)),
        _ => None,
    }
}

/// A hard line break, a soft one, and a hard space.
fn unescape(text: &str) -> String {
    text.replace("\\N", "\n").replace("\\n", " ").replace("\\h", "\u{A0}")
}

pub(super) fn write(context: &Context, track: &Track) -> String {
    let cues = &track.cues;
    let mut times = cues.iter().flat_map(|cue| [cue.start_ms, cue.end_ms]);
    if times.any(|ms| ms % MS_PER_TICK != 0) {
        context.lose(LossKind::Precision, "ASS rounds times to hundredths of a second");
    }

    let mut file = String::from(HEADER);
    for cue in cues {
        let start = timestamp(cue.start_ms);
        let end = timestamp(cue.end_ms);
        file += &format!("Dialogue: 0,{start},{end},Default,,0,0,0,,{}\n", spelled(cue, spell));
    }
    file
}

fn timestamp(ms: u64) -> String {
    let Clock { hours, minutes, seconds, milliseconds } = Clock::at(ms + MS_PER_TICK / 2);
    format!("{hours}:{minutes:02}:{seconds:02}.{:02}", milliseconds / MS_PER_TICK)
}

fn spell(span: &Span) -> String {
    match span {
        // ASS has no escapes that all players know: a word joiner disarms a backslash, and
        // full-width braces open no block.
        Span::Text(text) => text
            .replace('\\', "\\\u{2060}")
            .replace('{', "｛")
            .replace('}', "｝")
            .replace('\n', "\\N"),
        Span::On(style) => format!("{{\\{}1}}", style.letter()),
        Span::Off(style) => format!("{{\\{}0}}", style.letter()),
    }
}
