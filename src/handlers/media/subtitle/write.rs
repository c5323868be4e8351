//! Writing subtitles.

use super::{Cue, Span};
use crate::base::format::{ASS, Format, SRT, TEXT, VTT};

const ASS_HEADER: &str = "[Script Info]
ScriptType: v4.00+
PlayResX: 1280
PlayResY: 720

[V4+ Styles]
Format: Name, Fontname, Fontsize, PrimaryColour, OutlineColour, BorderStyle, Outline, Alignment, MarginL, MarginR, MarginV
Style: Default,Arial,42,&H00FFFFFF,&H00000000,1,2,2,30,30,30

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
";

pub(super) fn track(cues: &[Cue], format: Format) -> String {
    let header = match format {
        VTT => "WEBVTT\n\n",
        ASS => ASS_HEADER,
        _ => "",
    };
    let entries = cues.iter().zip(1..).map(|(cue, number)| {
        let (start, end, words) =
            (time(cue.start_ms, format), time(cue.end_ms, format), words(cue, format));
        match format {
            SRT => format!("{number}\n{start} --> {end}\n{words}\n\n"),
            VTT => format!("{start} --> {end}\n{words}\n\n"),
            ASS => format!("Dialogue: 0,{start},{end},Default,,0,0,0,,{words}\n"),
            _ => format!("{words}\n"),
        }
    });
    header.to_owned() + &entries.collect::<String>()
}

fn time(milliseconds: u64, format: Format) -> String {
    let total = if format == ASS { (milliseconds + 5) / 10 * 10 } else { milliseconds };
    let (hours, minutes, seconds, fraction) =
        (total / 3_600_000, total / 60_000 % 60, total / 1000 % 60, total % 1000);
    match format {
        ASS => format!("{hours}:{minutes:02}:{seconds:02}.{:02}", fraction / 10),
        SRT => format!("{hours:02}:{minutes:02}:{seconds:02},{fraction:03}"),
        _ => format!("{hours:02}:{minutes:02}:{seconds:02}.{fraction:03}"),
    }
}

fn words(cue: &Cue, format: Format) -> String {
    let span = |span: &Span| match (span, format) {
        (Span::Text(text), VTT) => {
            text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
        }
        // ASS has no escapes that all players know: a word joiner disarms a backslash, and
        // full-width braces open no block.
        (Span::Text(text), ASS) => text
            .replace('\\', "\\\u{2060}")
            .replace('{', "｛")
            .replace('}', "｝")
            .replace('\n', "\\N"),
        (Span::Text(text), _) => text.clone(),
        (Span::Style(..), TEXT) => String::new(),
        (Span::Style(letter, is_on), ASS) => format!("{{\\{letter}{}}}", u8::from(*is_on)),
        (Span::Style(letter, is_on), _) => format!("<{}{letter}>", if *is_on { "" } else { "/" }),
    };
    // A blank line would end the cue.
    let words: String = cue.spans.iter().map(span).collect();
    words.lines().filter(|line| !line.trim().is_empty()).collect::<Vec<_>>().join("\n")
}
