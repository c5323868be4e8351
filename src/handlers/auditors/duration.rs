//! The auditor of duration: each track of a recording or an animation against its source's.
//!
//! Stated lengths are compared first, since most cost no process to read. Headers can be wrong, so
//! a result that looks short is called so only after the packets on both sides have been counted.

use std::fmt::{self, Display};

use crate::base::context::Context;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{APNG, Category, Format, GIF, Trait, WEBP};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::testimony::Measure;
use crate::codecs::census::duration::{self, Medium, Track};
use crate::codecs::picture::{self, ReadSettings};
use crate::engine::audit::{Auditor, Case, Census, Verdict, Work};
use crate::engine::options::Options;
use crate::programs::ffmpeg::{self, lengths};

/// In seconds. Encoders add and drop a few frames at both ends of a recording.
const RECORDING_TOLERANCE: f64 = 0.25;
/// In seconds. GIF counts its time in hundredths.
const ANIMATION_TOLERANCE: f64 = 0.011;
/// A still's delay is rounded to this, in seconds.
const DELAY_RESOLUTION: f64 = 0.001;

pub(super) fn auditors() -> Vec<Box<dyn Auditor>> {
    vec![Box::new(DurationAuditor)]
}

struct DurationAuditor;

impl Auditor for DurationAuditor {
    fn measure(&self) -> Measure {
        Measure::Duration
    }

    fn applies(&self, case: &Case) -> bool {
        let may_move = match &case.sources[..] {
            [only] => is_recording(only.format) || duration::can_read(only.format),
            _ => true,
        };
        is_recording(case.target) || (is_animation(case.target) && may_move)
    }

    fn counts_beside(&self, case: &Case) -> bool {
        let mut formats = case.sources.iter().map(|source| source.format);
        formats.any(|format| is_recording(format) && !duration::can_read(format))
    }

    fn count(&self, context: &Context, case: &Case) -> Result<Box<dyn Census>> {
        let sources = case.sources.iter().map(|source| Timeline::stated(context, source));
        Ok(Box::new(Sources(sources.collect::<Result<_>>()?)))
    }
}

fn is_recording(format: Format) -> bool {
    matches!(format.medium(), Category::Audio | Category::Video)
}

fn is_animation(format: Format) -> bool {
    matches!(format, GIF | APNG | WEBP)
}

/// The tracks of one file. What is neither a recording nor an animation has none.
struct Timeline {
    tracks: Vec<Track>,
    /// They come from its packets or frames, and not from a header.
    is_counted: bool,
}

impl Timeline {
    /// By the cheapest means that gives an answer.
    fn stated(context: &Context, file: &Source) -> Result<Self> {
        let from_header = duration::stated(context, file);

        if !is_recording(file.format) {
            return Ok(Self { tracks: from_header?.unwrap_or_default(), is_counted: true });
        }

        let tracks = match from_header {
            Ok(None) => lengths::stated(context, &file.path)?,
            Ok(tracks) => tracks,
            // The file is cut off, or its header is not to be believed.
            Err(_) => None,
        };

        match tracks {
            Some(tracks) => Ok(Self { tracks, is_counted: false }),
            None => Self::counted(context, file),
        }
    }

    fn counted(context: &Context, recording: &Source) -> Result<Self> {
        Ok(Self { tracks: lengths::counted(context, &recording.path)?, is_counted: true })
    }

    fn make_sure(&mut self, context: &Context, file: &Source) -> Result<()> {
        if !self.is_counted {
            *self = Self::counted(context, file)?;
        }
        Ok(())
    }

    /// The shortest first.
    fn of_medium(&self, medium: Medium) -> Vec<Track> {
        let mut tracks = self.tracks.clone();
        tracks.retain(|track| track.medium == medium);
        tracks.sort_by(|a, b| a.length.total_cmp(&b.length));
        tracks
    }
}

/// One for each of the case's sources.
struct Sources(Vec<Timeline>);

impl Census for Sources {
    fn compare(
        mut self: Box<Self>,
        context: &Context,
        case: &Case,
        work: &Work,
    ) -> Result<Verdict> {
        if case.is_thorough
            && let Err(error) = read_back(context, work)
        {
            return unreadable(error);
        }

        // Frames or pages that went into files of their own have no length to keep.
        let [output] = &work.outputs[..] else { return Ok(Verdict::NothingToCompare) };

        let mut result = match Timeline::stated(context, output) {
            Ok(result) => result,
            Err(error) => return unreadable(error),
        };
        let mut comparisons = self.comparisons(case, work, &result);

        let is_explained = is_loss_of_time_reported(case, work);
        let is_suspect = !is_explained && comparisons.iter().any(Comparison::is_short);

        if is_suspect || case.is_thorough {
            for (timeline, source) in self.0.iter_mut().zip(&case.sources) {
                timeline.make_sure(context, source)?;
            }
            result.make_sure(context, output)?;
            comparisons = self.comparisons(case, work, &result);
        }

        if comparisons.is_empty() {
            return Ok(without_expectation(case, &result));
        }
        if is_explained {
            return Ok(Verdict::Explained(listed(&comparisons)));
        }
        Ok(verdict(comparisons, case.options))
    }
}

impl Sources {
    fn comparisons(&self, case: &Case, work: &Work, result: &Timeline) -> Vec<Comparison> {
        let expected = self.expected(case);
        let tolerance = tolerance(case);
        let may_lack_tracks = has_loss(work, LossKind::Streams);

        let mut comparisons = Vec::new();
        for medium in media_of(case.target) {
            let found = result.of_medium(medium);
            let mut wanted = expected.of_medium(medium);

            // Which tracks were kept is the handler's choice, so they may be the shortest. An
            // animation's one track may have shrunk to a still, but cannot have been left out.
            if may_lack_tracks {
                wanted.truncate(if is_animation(case.target) { 1 } else { found.len() });
            }

            // If tracks are missing, they are taken to be the shortest too.
            let missing = wanted.len().saturating_sub(found.len());
            for (index, track) in wanted.iter().enumerate() {
                comparisons.push(Comparison {
                    medium,
                    found: index.checked_sub(missing).map_or(0.0, |index| found[index].length),
                    expected: track.length,
                    tolerance: tolerance + track.leeway,
                });
            }
        }
        comparisons
    }

    /// The least that a faithful result holds.
    fn expected(&self, case: &Case) -> Timeline {
        let mut tracks = match &self.0[..] {
            sources if sources.iter().all(|source| source.tracks.is_empty()) => slide_show(case),
            [only] => only.tracks.clone(),
            clips => joined(clips),
        };

        for track in &mut tracks {
            track.length = length_within_cut(track, case.options);
        }
        Timeline { tracks, is_counted: false }
    }
}

/// One track of each medium, as long as the clips' shortest ones together.
fn joined(clips: &[Timeline]) -> Vec<Track> {
    let mut tracks = Vec::new();

    for medium in [Medium::Picture, Medium::Sound] {
        let parts: Vec<Track> =
            clips.iter().filter_map(|clip| clip.of_medium(medium).first().copied()).collect();

        if !parts.is_empty() {
            let length = parts.iter().map(|part| part.length).sum();
            let leeway = parts.iter().map(|part| part.leeway).sum();
            tracks.push(Track { leeway, ..Track::new(medium, length) });
        }
    }
    tracks
}

/// Still pictures have a length only where the user has given them one.
fn slide_show(case: &Case) -> Vec<Track> {
    let count = case.sources.len() as f64;
    let makes_video = is_recording(case.target);

    let length = match (case.options.fps, case.options.duration) {
        _ if count < 2.0 && !makes_video => return Vec::new(),
        (Some(fps), _) => count / fps,
        (None, Some(duration)) if makes_video => duration.as_secs_f64(),
        _ => return Vec::new(),
    };
    vec![Track { leeway: count * DELAY_RESOLUTION, ..Track::new(Medium::Picture, length) }]
}

/// How much of a track lies within `--start` and `--duration`.
fn length_within_cut(track: &Track, options: &Options) -> f64 {
    let cut_start = options.start.map_or(0.0, |start| start.as_secs_f64());
    let cut_end = options.duration.map_or(f64::INFINITY, |length| cut_start + length.as_secs_f64());

    let start = track.start.max(cut_start);
    let end = (track.start + track.length).min(cut_end);
    (end - start).max(0.0)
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

/// Whether a handler has said that an input is cut off, or that it went on with a single frame.
fn is_loss_of_time_reported(case: &Case, work: &Work) -> bool {
    let passes_a_still = case.route.iter().any(|step| {
        step.from.has(Trait::Motion) && !step.to.has(Trait::Motion) && !is_recording(step.to)
    });

    work.findings.losses.iter().any(ffmpeg::is_unread_part)
        || (passes_a_still && has_loss(work, LossKind::Animation))
}

fn has_loss(work: &Work, kind: LossKind) -> bool {
    work.findings.losses.iter().any(|loss| loss.kind == kind)
}

/// Decodes every result.
fn read_back(context: &Context, work: &Work) -> Result<()> {
    for output in &work.outputs {
        if is_recording(output.format) {
            if let Some(fault) = lengths::first_fault(context, output)? {
                return Err(Error::damaged(fault));
            }
        } else {
            let settings = ReadSettings { wants_motion: true, ..ReadSettings::default() };
            picture::decode(&context.nested(), output, &settings)?;
        }
    }
    Ok(())
}

/// Only damage is the result's fault; any other error is the census's own.
fn unreadable(error: Error) -> Result<Verdict> {
    match error.kind() {
        ErrorKind::Damaged => Ok(Verdict::Unreadable(error)),
        _ => Err(error),
    }
}

/// For sources that have no length, such as slides.
fn without_expectation(case: &Case, result: &Timeline) -> Verdict {
    match result.tracks.first() {
        Some(track) if case.is_thorough && is_recording(case.target) => {
            Verdict::Whole(format!("the result plays for {:.2} s", track.length))
        }
        _ => Verdict::NothingToCompare,
    }
}

fn verdict(mut comparisons: Vec<Comparison>, options: &Options) -> Verdict {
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

fn listed(comparisons: &[Comparison]) -> String {
    let clauses: Vec<String> = comparisons.iter().map(Comparison::to_string).collect();
    clauses.join(", and ")
}

/// The length of one track of the result, in seconds.
struct Comparison {
    medium: Medium,
    found: f64,
    expected: f64,
    tolerance: f64,
}

impl Comparison {
    fn is_short(&self) -> bool {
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
