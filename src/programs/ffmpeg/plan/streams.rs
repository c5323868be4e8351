//! The part of a plan that copies, encodes or reports each stream of one input.

use super::Planner;
use crate::base::error::Result;
use crate::base::format::{M4A, MKV};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};
use crate::programs::ffmpeg::targets::{self, Extra};

/// How many streams of each kind the result has so far. Options address a stream by its kind and
/// its position among those.
#[derive(Default)]
struct Taken {
    sounds: usize,
    subtitles: usize,
    attachments: usize,
}

impl Planner<'_> {
    pub(super) fn take_streams(&mut self, probe: &Probe) -> Result<()> {
        let mut taken = Taken::default();

        for stream in &probe.streams {
            if stream.is_cover() && !self.has_slides {
                self.leave_cover();
            } else {
                self.take_stream(probe, stream, &mut taken)?;
            }
        }
        Ok(())
    }

    fn take_stream(&mut self, probe: &Probe, stream: &Stream, taken: &mut Taken) -> Result<()> {
        let is_the_video =
            self.wanted_video(probe).is_some_and(|video| video.index == stream.index);

        match stream.codec_type {
            StreamKind::Video if is_the_video => self.take_video(stream)?,
            StreamKind::Audio if self.wants_track(probe, stream) => {
                self.take_sound(probe, stream, taken.sounds)?;
                self.keep_language(stream, &format!("a:{}", taken.sounds));
                taken.sounds += 1;
            }
            StreamKind::Subtitle if let Some(codec) = self.subtitle_codec(stream) => {
                self.plan.take_subtitles(stream, codec, taken.subtitles, self.wishes);
                self.keep_language(stream, &format!("s:{}", taken.subtitles));
                taken.subtitles += 1;
            }
            StreamKind::Attachment if self.target.format == MKV && !self.wishes.cautious => {
                self.take_attachment(stream, taken.attachments);
                taken.attachments += 1;
            }
            _ => self.leave_out(probe, stream),
        }
        Ok(())
    }

    fn wants_track(&self, probe: &Probe, track: &Stream) -> bool {
        let is_chosen = probe.sound().is_some_and(|chosen| chosen.index == track.index);
        let has_room = is_chosen || self.target.holds(Extra::Tracks);

        has_room && !self.wishes.mute && self.can_take_sound(probe, track)
    }

    /// A build may lack the decoder of a usual codec. A rare one would fail in the muxer too.
    pub(super) fn can_take_sound(&self, probe: &Probe, track: &Stream) -> bool {
        !track.is_undecodable
            || (self.copies_sound(probe, track) && targets::is_usual_sound(&track.codec_name))
    }

    fn copies_sound(&self, probe: &Probe, track: &Stream) -> bool {
        // Elsewhere, copied sound would begin at the seek point before the cut.
        let cuts_exactly = self.target.format == M4A || probe.container() == "mp3";
        let may_copy = !self.wishes.starts_late || (self.wishes.is_sound_only && cuts_exactly);

        may_copy && self.can_copy_sound(track)
    }

    fn take_sound(&mut self, probe: &Probe, stream: &Stream, position: usize) -> Result<()> {
        self.plan.add(format!("-map 0:{}", stream.index));

        if self.copies_sound(probe, stream) {
            self.plan.add(format!("-c:a:{position} copy"));
        } else if let Some(filter) = self.encode_sound(stream, position)? {
            self.plan.add(format!("-filter:a:{position} {filter}"));
        }
        Ok(())
    }

    /// Players choose tracks by their language, so it outlasts `--strip`.
    fn keep_language(&mut self, stream: &Stream, specifier: &str) {
        if self.wishes.strip
            && self.target.holds(Extra::Tracks)
            && let Some(code) = stream.language()
        {
            self.plan.add(format!("-metadata:s:{specifier} language={code}"));
        }
    }

    fn take_attachment(&mut self, stream: &Stream, position: usize) {
        self.plan.add(format!("-map 0:{} -c:t copy", stream.index));

        // Its name and type are tags, which it must keep under --strip too.
        if self.wishes.strip {
            self.plan.add(format!("-map_metadata:s:t:{position} 0:s:{}", stream.index));
        }
    }

    /// A sound file gets its covers with its tags.
    fn leave_cover(&mut self) {
        if !self.wishes.strip && !self.target.is_sound_file() {
            self.plan.lose(LossKind::Metadata, "a cover picture is left out");
        }
    }
}
