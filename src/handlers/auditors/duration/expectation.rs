//! The least that a faithful result holds, given its sources and what the user asked for.

use super::is_recording;
use super::timeline::{Timeline, shortest_first};
use crate::base::format::Category;
use crate::codecs::census::duration::{Medium, Track};
use crate::engine::audit::Case;
use crate::engine::options::Options;

/// A still's delay is rounded to this, in seconds.
const DELAY_RESOLUTION: f64 = 0.001;

pub(super) fn tracks(case: &Case, sources: &[Timeline]) -> Vec<Track> {
    let mut tracks = match sources {
        _ if sources.iter().all(|source| source.tracks.is_empty()) => slide_show(case),
        [only] => only.tracks.clone(),
        clips if has_slides(case) => sound_with_slides(clips),
        clips => joined(clips),
    };

    let has_picture = tracks.iter().any(|track| track.medium == Medium::Picture);
    if case.options.mute && has_picture && case.target.medium() == Category::Video {
        tracks.retain(|track| track.medium != Medium::Sound);
    }

    for track in &mut tracks {
        track.length = length_within_cut(track, case.options);
    }
    tracks
}

fn has_slides(case: &Case) -> bool {
    let has = |medium| case.sources.iter().any(|source| source.format.medium() == medium);
    has(Category::Image) && has(Category::Audio)
}

/// The pictures last as long as the sound, whatever their own length.
fn sound_with_slides(clips: &[Timeline]) -> Vec<Track> {
    let sound = joined(clips).into_iter().find(|track| track.medium == Medium::Sound);
    sound.map_or(Vec::new(), |sound| vec![Track { medium: Medium::Picture, ..sound }, sound])
}

/// One track of each medium, as long as the clips' shortest ones together.
fn joined(clips: &[Timeline]) -> Vec<Track> {
    let mut tracks = Vec::new();

    for medium in [Medium::Picture, Medium::Sound] {
        let parts: Vec<Track> = clips
            .iter()
            .filter_map(|clip| shortest_first(&clip.tracks, medium).first().copied())
            .collect();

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
