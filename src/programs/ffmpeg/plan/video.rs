//! The part of a plan that copies or encodes the picture.

use super::filters::{Frames, frame_size, is_picture};
use super::{Planner, undecodable};
use crate::base::error::{Error, Result};
use crate::base::format::{MKV, MOV, MP4, THREE_GP, WEBM};
use crate::programs::ffmpeg::probe::Stream;

/// Fine enough for the uneven delays of an animated picture.
const FPS_FROM_ANIMATION: f64 = 50.0;
/// The frame rates of MPEG-2, rounded.
const BROADCAST_RATES: [f64; 5] = [24.0, 25.0, 30.0, 50.0, 60.0];
/// These store each frame's own time.
const TIMED_MUXERS: [&str; 7] = ["mp4", "mov", "3gp", "matroska", "webm", "flv", "mpegts"];

/// An encoder's own measure of quality, over the range that is of use.
struct Scale {
    usual: f64,
    worst: f64,
    best: f64,
}

const X264_CRF: Scale = Scale { usual: 21.0, worst: 45.0, best: 15.0 };
const VP9_CRF: Scale = Scale { usual: 31.0, worst: 63.0, best: 18.0 };
const THEORA_QUALITY: Scale = Scale { usual: 7.0, worst: 0.0, best: 10.0 };
const MPEG_QUANTIZER: Scale = Scale { usual: 3.0, worst: 25.0, best: 2.0 };
/// Bits per pixel and second, since OpenH264 takes only a bitrate.
const OPENH264_BITS: Scale = Scale { usual: 4.0, worst: 1.0, best: 6.0 };

impl Scale {
    /// The value for a quality from 1 to 100.
    fn at(&self, quality: Option<u8>) -> f64 {
        let Some(quality) = quality else { return self.usual };
        (self.worst + (self.best - self.worst) * f64::from(quality) / 100.0).round()
    }
}

impl Planner<'_> {
    pub(super) fn take_video(&mut self, stream: &Stream) -> Result<()> {
        self.plan.add(format!("-map 0:{}", stream.index));

        if self.can_copy_video(stream) {
            self.copy_video(stream);
            return Ok(());
        }
        if stream.is_undecodable {
            return Err(undecodable(stream));
        }

        let own_rate = (stream.codec_name == "apng").then_some(FPS_FROM_ANIMATION);
        let frames = Frames {
            size: frame_size(stream, self.wishes)?,
            rate: self.wishes.fps.or(own_rate),
            keep_alpha: stream.has_alpha && self.target.format == WEBM,
        };

        let has_own_times = frames.rate.is_none() && stream.codec_name != "png";
        if has_own_times && TIMED_MUXERS.contains(&self.target.muxer) {
            // By default, frames would be dropped or repeated to fit a guessed steady rate.
            let timing = self.installed.frame_timing_flag;
            self.plan.add(format!("{timing} vfr -enc_time_base:v:0 1/90000"));
        }

        let chain = self.video_filters(stream, frames)?;
        self.plan.add(format!("-filter:v:0 {chain}"));
        self.encode_video(stream)
    }

    fn can_copy_video(&self, stream: &Stream) -> bool {
        let Self { target, wishes, .. } = self;

        let fits = target.video.as_ref().is_some_and(|video| video.copies(&stream.codec_name));
        let is_changed = !wishes.edits.is_empty()
            || wishes.fps.is_some()
            || wishes.quality.is_some()
            || wishes.video_bitrate.is_some();
        let needs_decoding = wishes.starts_late || wishes.cautious || stream.lacks_times;

        // Browsers and phones play H.264 only with 8 bits in 4:2:0.
        let plays =
            stream.codec_name != "h264" || stream.pix_fmt == "yuv420p" || target.format == MKV;
        let stays_upright = !stream.is_rotated() || matches!(target.format, MP4 | MOV | THREE_GP);

        let is_suited = (fits && plays) || (wishes.keeps_video_codec && stream.has_known_codec());
        is_suited && !is_changed && !needs_decoding && stays_upright
    }

    fn copy_video(&mut self, stream: &Stream) {
        self.plan.add("-c:v:0 copy");

        // Apple's players need the tag. Without `unofficial`, the Dolby Vision record is left out.
        if stream.codec_name == "hevc" && matches!(self.target.format, MP4 | MOV) {
            self.plan.add("-tag:v:0 hvc1 -strict unofficial");
        }
    }

    pub(super) fn encode_video(&mut self, stream: &Stream) -> Result<()> {
        let codecs = self.target.video.as_ref();
        let encoder = codecs
            .and_then(|codecs| self.installed.first_encoder(codecs.encoders))
            .ok_or_else(|| Error::unsupported("this ffmpeg lacks the encoder"))?;

        self.plan.add(format!("-c:v:0 {encoder}"));
        self.plan.add(self.video_rate_control(stream, encoder));

        match encoder {
            // Frames that repeat leave nothing to search for.
            "libx264" if self.has_slides => self.plan.add("-preset ultrafast -x264-params cabac=1"),
            "libx264" => self.plan.add("-preset fast"),
            "libvpx-vp9" => self.plan.add("-deadline good -cpu-used 4 -row-mt 1"),
            "mpeg2video" if !self.has_broadcast_rate(stream) => {
                self.plan.note("MPEG-2 lacks this frame rate, so it has 30 frames a second");
                self.plan.add("-r 30");
            }
            _ => {}
        }

        // The filters have brought these to BT.709.
        if is_picture(stream) || (stream.is_hdr() && self.installed.can_tone_map()) {
            self.plan.add("-colorspace bt709 -color_primaries bt709 -color_trc bt709");
        }
        Ok(())
    }

    fn video_rate_control(&self, stream: &Stream, encoder: &str) -> String {
        if let Some(bitrate) = self.wishes.video_bitrate {
            return format!("-b:v:0 {bitrate}");
        }

        let quality = self.wishes.quality;
        match encoder {
            // With a rate factor, each repeat of a picture would refine it further.
            "libx264" if self.has_slides => format!("-qp {}", X264_CRF.at(quality)),
            "libx264" => format!("-crf {}", X264_CRF.at(quality)),
            "libvpx-vp9" => format!("-crf {} -b:v:0 0", VP9_CRF.at(quality)),
            "libtheora" => format!("-q:v:0 {}", THEORA_QUALITY.at(quality)),
            "libopenh264" => {
                let (width, height) = stream.size();
                let pixels = f64::from(width) * f64::from(height);
                format!("-b:v:0 {}", pixels * OPENH264_BITS.at(quality))
            }
            _ => format!("-q:v:0 {}", MPEG_QUANTIZER.at(quality)),
        }
    }

    fn has_broadcast_rate(&self, stream: &Stream) -> bool {
        let rate = self.wishes.fps.or(stream.frame_rate());
        rate.is_some_and(|rate| BROADCAST_RATES.contains(&rate.round()))
    }
}
