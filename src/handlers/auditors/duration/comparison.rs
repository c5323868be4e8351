//! Pairing the tracks of a result with those that are expected, and judging their lengths.

use std::fmt::{self, Display};

use super::timeline::{Timeline, shortest_first};
use super::{expectation, has_loss, is_animation, is_recording};
use crate::base::format::{Format, Trait};
use crate::base::loss::LossKind;
use crate::codecs::census::duration::Medium;
use crate::engine::audit::{Case, Verdict, Work};
use crate::engine::options::Options;

/// In seconds. Encoders add and drop a few frames at both ends of a recording.
const RECORDING_TOLERANCE: f64 = 0.25;
/// In seconds. GIF counts its time in hundredths.
const ANIMATION_TOLERANCE: f64 = 0.011;

/// The length of one track of the result, in seconds.
pub(super) struct Comparison {
    medium: Medium,
    found: f64,
    expected: f64,
    tolerance: f64,
}

impl Comparison {
    pub fn is_short(&self) -> bool {
        self.found < self.expected - self.tolerance
    }
}

impl Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { found, expected, .. } = self;
        let track = match self.medium {
            Medium::Picture => "the picture",
            Medium::Sound => "the sound",
        };

        write!(f, "{track} lasts {found:.2} of {expected:.2} s")
    }
}

/// One for each track that the result should have.
pub(super) fn all(
    case: &Case,
    work: &Work,
    sources: &[Timeline],
    result: &Timeline,
) -> Vec<Comparison> {
    let expected = expectation::tracks(case, sources);
    let tolerance = tolerance(case);
    let may_lack_tracks = has_loss(work, LossKind::Streams);

    let mut comparisons = Vec::new();
    for medium in media_of(case.target) {
        let found = shortest_first(&result.tracks, medium);
        let mut wanted = shortest_first(&expected, medium);

        // Which tracks were kept is the handler's choice, so they may be the shortest. An
        // animation's one track may have shrunk to a still, but cannot have been left out.
        if may_lack_tracks {
            wanted.truncate(if is_animation(case.target) { 1 } else { found.len() });
        }

        // Tracks that are missing without a word are taken to be the shortest, and last no time.
        let mut lengths = vec![0.0; wanted.len().saturating_sub(found.len())];
        lengths.extend(found.iter().map(|track| track.length));

        for (track, found) in wanted.iter().zip(lengths) {
            let tolerance = tolerance + track.leeway;
            comparisons.push(Comparison { medium, found, expected: track.length, tolerance });
        }
    }
    comparisons
}

fn media_of(target: Format) -> Vec<Medium> {
    let mut media = Vec::new();

    if target.has(Trait::Motion) {
        media.push(Medium::Picture);
    }
    if target.has(Trait::Sound) {
        media.push(Medium::Sound);
    }
    media
}

/// In seconds.
fn tolerance(case: &Case) -> f64 {
    let is_native =
        is_animation(case.target) && !case.sources.iter().any(|source| is_recording(source.format));
    if is_native {
        return ANIMATION_TOLERANCE;
    }

    // A new frame rate rounds the length to whole frames.
    let frame = case.options.fps.map_or(0.0, |fps| 1.0 / fps);
    RECORDING_TOLERANCE + frame
}

pub(super) fn verdict(mut comparisons: Vec<Comparison>, options: &Options) -> Verdict {
    if !comparisons.iter().any(Comparison::is_short) {
        return Verdict::Whole(listed(&comparisons));
    }

    comparisons.retain(Comparison::is_short);
    let detail = listed(&comparisons);

    if options.ffmpeg_args.is_empty() {
        Verdict::Missing(detail)
    } else {
        Verdict::Altered(format!("with --ffmpeg-arg, {detail}"))
    }
}

pub(super) fn listed(comparisons: &[Comparison]) -> String {
    let clauses: Vec<String> = comparisons.iter().map(Comparison::to_string).collect();
    clauses.join(", and ")
}
