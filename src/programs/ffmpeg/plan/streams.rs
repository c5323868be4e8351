//! The part of a plan that copies, encodes or reports each stream of one input.

use super::Planner;
use crate::base::error::Result;
use crate::base::format::{M4A, MKV};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::probe::{Probe, Stream, StreamKind};
use crate::programs::ffmpeg::targets::Extra;

/// How many streams of each kind the result has so far. Options address a stream by its kind and
/// its position among those.
#[derive(Default)]
struct Taken {
    videos: usize,
    sounds: usize,
    subtitles: usize,
    attachments: usize,
}

impl Planner<'_> {
    pub(super) fn take_streams(&mut self, probe: &Probe) -> Result<()> {
        let mut taken = Taken::default();

        for stream in &probe.streams {
            if stream.is_cover() {
                self.leave_cover();
            } else {
                self.take_stream(probe, stream, &mut taken)?;
            }
        }
        Ok(())
    }

    fn take_stream(&mut self, probe: &Probe, stream: &Stream, taken: &mut Taken) -> Result<()> {
        match stream.codec_type {
            StreamKind::Video if self.target.video.is_some() && taken.videos == 0 => {
                self.take_video(stream)?;
                taken.videos += 1;
            }
            StreamKind::Audio if self.wants_track(probe, stream) => {
                self.take_sound(probe, stream, taken.sounds)?;
                self.keep_language(stream, &format!("a:{}", taken.sounds));
                taken.sounds += 1;
            }
            StreamKind::Subtitle if let Some(codec) = self.subtitle_codec(stream) => {
                self.take_subtitles(stream, codec, taken.subtitles);
                self.keep_language(stream, &format!("s:{}", taken.subtitles));
                taken.subtitles += 1;
            }
            StreamKind::Attachment if self.target.format == MKV && !self.wishes.cautious => {
                self.take_attachment(stream, taken.attachments);
                taken.attachments += 1;
            }
            StreamKind::Data => {}
            _ => self.plan.drop_stream(stream),
        }
        Ok(())
    }

    fn wants_track(&self, probe: &Probe, track: &Stream) -> bool {
        if self.target.holds(Extra::Tracks) {
            return track.has_known_codec();
        }
        probe.sound().is_some_and(|chosen| chosen.index == track.index)
    }

    fn take_sound(&mut self, probe: &Probe, stream: &Stream, position: usize) -> Result<()> {
        // Elsewhere, copied sound would begin at the seek point before the cut.
        let cuts_exactly = self.target.format == M4A || probe.container() == "mp3";
        let may_copy = !self.wishes.starts_late || (self.wishes.is_sound_only && cuts_exactly);

        self.plan.add(format!("-map 0:{}", stream.index));

        if may_copy && self.can_copy_sound(stream) {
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
