//! SubRip, WebVTT and ASS subtitles, among each other and to text.

mod read;
mod write;

use std::fs;

use crate::base::error::Result;
use crate::base::format::{ASS, SRT, TEXT, VTT};
use crate::base::loss::LossKind;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

#[derive(Debug, Clone, PartialEq)]
struct Cue {
    start_ms: u64,
    end_ms: u64,
    spans: Vec<Span>,
}

#[derive(Debug, Clone, PartialEq)]
enum Span {
    Text(String),
    /// Italics, bold or underlining, by its tag's letter, going on or off.
    Style(char, bool),
}

#[derive(Debug, Default)]
struct Track {
    cues: Vec<Cue>,
    /// It had colours, fonts or positions, which are not carried between formats.
    has_layout: bool,
}

pub(super) struct Subtitles;

impl Handler for Subtitles {
    fn name(&self) -> &'static str {
        "subtitle"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[SRT, VTT, ASS], &[SRT, VTT, ASS, TEXT])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let text = step.read_text(step.input())?.replace("\r\n", "\n").replace('\r', "\n");
        let track = read::track(&text, step.input().format)?;
        if step.input().format == step.to {
            return Ok(fs::write(step.output()?, text)?);
        }
        if track.has_layout && step.to != TEXT {
            step.lose(LossKind::Layout, "colours, fonts and positions are left out");
        }
        if step.to == ASS && track.cues.iter().any(|cue| cue.start_ms % 10 + cue.end_ms % 10 > 0) {
            step.lose(LossKind::Precision, "ASS rounds times to hundredths of a second");
        }
        Ok(fs::write(step.output()?, write::track(&track.cues, step.to))?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    fn cues(random: &mut Random) -> Vec<Cue> {
        let texts = ["a < b & c", "two\nlines", "Zoë, 42", "x --> y", "7"];
        let mut cue = |n: u64| {
            let text = Span::Text((*random.pick(&texts)).to_owned());
            let start_ms = n * 4_000_000 + random.below(1000) as u64 * 10;
            Cue {
                start_ms,
                end_ms: start_ms + 1500,
                spans: vec![Span::Style('i', true), text, Span::Style('i', false)],
            }
        };
        (0..4).map(&mut cue).collect()
    }

    #[test]
    fn a_third_colon_begins_the_fraction() {
        let cue = &read::track("Dialogue: 0,0:00:04:56,0:00:08:9,,,,,,,Hi", ASS).unwrap().cues[0];
        assert_eq!((cue.start_ms, cue.end_ms), (4560, 8900));
    }

    #[test]
    fn every_format_reads_what_it_writes_and_survives_mutation() {
        let mut random = Random(5);
        for format in [SRT, VTT, ASS].repeat(1000) {
            let cues = cues(&mut random);
            let written = write::track(&cues, format);
            assert_eq!(read::track(&written, format).unwrap().cues, cues, "{written}");
            let mutated =
                read::track(&String::from_utf8_lossy(&random.mutate(written.as_bytes())), format);
            assert!(mutated.map_or(true, |track| !track.cues.is_empty()));
        }
    }
}
