//! SubRip, WebVTT and ASS subtitles. A cue that cannot be read is an error, never skipped.

mod ass;
mod clock;
mod excerpt;
mod references;
mod srt;
mod tagged;
mod transcript;
mod vtt;

pub(crate) use excerpt::Excerpt;

use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{ASS, Format, SRT, TEXT, VTT};
use crate::base::loss::LossKind;
use crate::content::subtitle::{Cue, Span, Track};

struct Reader {
    format: Format,
    read: fn(&str) -> Result<Track>,
    /// Works on the text, so that styles and positions stay.
    cut: fn(&str, Excerpt) -> Result<String>,
    /// The heading by which a file without any cue still shows that it is of this format.
    heading: Option<&'static str>,
}

struct Writer {
    format: Format,
    write: fn(&Context, &Track) -> String,
    /// Players show it over a picture, so the user expects the source's look.
    is_shown: bool,
}

static READERS: &[Reader] = &[
    Reader { format: SRT, read: srt::read, cut: srt::cut, heading: None },
    Reader { format: VTT, read: vtt::read, cut: vtt::cut, heading: Some("WEBVTT") },
    Reader { format: ASS, read: ass::read, cut: ass::cut, heading: Some("[Events]") },
];

static WRITERS: &[Writer] = &[
    Writer { format: SRT, write: srt::write, is_shown: true },
    Writer { format: VTT, write: vtt::write, is_shown: true },
    Writer { format: ASS, write: ass::write, is_shown: true },
    Writer { format: TEXT, write: transcript::write, is_shown: false },
];

pub(crate) fn readable() -> Vec<Format> {
    READERS.iter().map(|reader| reader.format).collect()
}

pub(crate) fn writable() -> Vec<Format> {
    WRITERS.iter().map(|writer| writer.format).collect()
}

/// As the readers take it: lines end in `\n`, and files that were put together have lost their
/// byte-order marks.
pub(crate) fn normalized(text: &str) -> String {
    text.replace("\r\n", "\n").replace('\r', "\n").replace("\n\u{FEFF}", "\n")
}

/// The cues in the order of their starts. There may be none.
pub(crate) fn read_any(text: &str, format: Format) -> Result<Track> {
    let mut track = (reader_of(format)?.read)(text)?;
    track.cues.sort_by_key(|cue| cue.start_ms);
    Ok(track)
}

/// Like `read_any`, for a file that must have a cue.
pub(crate) fn read(text: &str, format: Format) -> Result<Track> {
    let track = read_any(text, format)?;
    if !track.cues.is_empty() {
        return Ok(track);
    }

    if reader_of(format)?.heading.is_some_and(|heading| text.contains(heading)) {
        return Err(Error::failed("it has no cue").with_hint("choose a file with subtitles in it"));
    }
    Err(Error::damaged("it has no cue"))
}

/// The same file with only the cues of the excerpt, which may be none.
pub(crate) fn cut(text: &str, format: Format, excerpt: Excerpt) -> Result<String> {
    (reader_of(format)?.cut)(text, excerpt)
}

/// Tells the audit of the cues that a cut leaves out. It is an error if that is all of them.
pub(crate) fn drop_cues_outside(context: &Context, track: &Track, excerpt: Excerpt) -> Result<()> {
    let (shown, left_out): (Vec<&Cue>, _) =
        track.cues.iter().partition(|cue| excerpt.shows(cue.start_ms, cue.end_ms));
    if shown.is_empty() {
        let error = Error::failed("it has no cue in that time");
        return Err(error.with_hint("change --start or --duration"));
    }

    for cue in left_out {
        context.drop_text(transcript::words(cue));
    }
    Ok(())
}

fn reader_of(format: Format) -> Result<&'static Reader> {
    READERS.iter().find(|reader| reader.format == format).ok_or_else(|| not_subtitles(format))
}

pub(crate) fn write(context: &Context, track: &Track, format: Format) -> Result<String> {
    let writer = WRITERS.iter().find(|writer| writer.format == format);
    let writer = writer.ok_or_else(|| not_subtitles(format))?;

    if track.has_layout && writer.is_shown {
        context.lose(LossKind::Layout, "colours, fonts and positions are left out");
    }
    Ok((writer.write)(context, track))
}

fn not_subtitles(format: Format) -> Error {
    Error::unsupported(format_args!("{format} is no format of subtitles"))
}

/// A cue's text in the markup that `spell` gives each span. A blank line would end the cue.
fn spelled(cue: &Cue, spell: fn(&Span) -> String) -> String {
    let text: String = cue.spans.iter().map(spell).collect();
    let lines: Vec<&str> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    lines.join("\n")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::sample::select;

    use super::*;
    use crate::base::environment::Environment;
    use crate::base::error::ErrorKind;
    use crate::base::testing::{mutations_of, seeded};
    use crate::content::subtitle::Style;

    const AWKWARD_TEXTS: [&str; 5] = ["a < b & c", "two\nlines", "Zoë, 42", "x --> y", "7"];

    fn italic_cue(start_ms: u64, text: &str) -> Cue {
        let spans =
            vec![Span::On(Style::Italic), Span::Text(text.into()), Span::Off(Style::Italic)];
        Cue { start_ms, end_ms: start_ms + 1500, spans }
    }

    fn written(cues: Vec<Cue>, format: Format) -> String {
        let track = Track { cues, ..Track::default() };
        write(&Environment::default().context(), &track, format).unwrap()
    }

    fn cues() -> impl Strategy<Value = Vec<Cue>> {
        let cue = (0..2_000_000_u64, select(&AWKWARD_TEXTS[..]))
            .prop_map(|(centiseconds, text)| italic_cue(centiseconds * 10, text));
        prop::collection::vec(cue, 1..5)
    }

    fn samples() -> Vec<String> {
        let cues = Vec::from(AWKWARD_TEXTS.map(|text| italic_cue(4_000_000, text)));
        readable().into_iter().map(|format| written(cues.clone(), format)).collect()
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn every_format_reads_what_it_writes(mut cues in cues(), format in select(readable())) {
            let track = read(&written(cues.clone(), format), format).unwrap();

            cues.sort_by_key(|cue| cue.start_ms);
            prop_assert_eq!(track.cues, cues);
        }

        #[test]
        fn a_damaged_file_gives_cues_or_an_error(bytes in mutations_of(&samples())) {
            for format in readable() {
                match read(&String::from_utf8_lossy(&bytes), format) {
                    Ok(track) => prop_assert!(!track.cues.is_empty()),
                    Err(error) => prop_assert!(error.cause().contains("has no"), "{}", error),
                }
            }
        }
    }

    #[test]
    fn a_third_colon_begins_the_fraction() {
        let track = read("Dialogue: 0,0:00:04:56,0:00:08:9,,,,,,,Hi", ASS).unwrap();
        assert_eq!((track.cues[0].start_ms, track.cues[0].end_ms), (4560, 8900));
    }

    #[test]
    fn a_file_without_cues_is_damaged_only_if_it_lacks_its_heading_too() {
        assert_eq!(read("WEBVTT\n", VTT).unwrap_err().kind(), ErrorKind::Failed);
        assert_eq!(read("Dear Jo\n", VTT).unwrap_err().kind(), ErrorKind::Damaged);
    }

    #[test]
    fn a_colour_and_a_rounded_time_are_reported() {
        let environment = Environment::default();
        let track = read("00:00:01,005 --> 00:00:02,000\n<font color=red>Hi</font>", SRT).unwrap();

        let script = write(&environment.context(), &track, ASS).unwrap();
        assert!(script.ends_with("0:00:01.01,0:00:02.00,Default,,0,0,0,,Hi\n"), "{script}");

        let kinds = Vec::from_iter(environment.losses().iter().map(|loss| loss.kind));
        assert_eq!(kinds, [LossKind::Layout, LossKind::Precision]);
    }
}
