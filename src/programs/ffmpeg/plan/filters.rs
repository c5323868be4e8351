//! The filter chains that turn a stream's pictures into those that an encoder gets.

use super::{Plan, Planner, Wishes};
use crate::base::loss::LossKind;
use crate::programs::ffmpeg::installed::Installed;
use crate::programs::ffmpeg::probe::Stream;

/// To linear light, into the BT.709 gamut, down to standard range, and rid of the HDR labels.
const TONE_MAP: &str = "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,\
    tonemap=hable:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv420p,\
    sidedata=delete:MASTERING_DISPLAY_METADATA,sidedata=delete:CONTENT_LIGHT_LEVEL";

/// Makes pixels square, in a frame that 4:2:0 can hold.
const SQUARE_PIXELS: &str = r"scale=max(iw*sar\,2):max(ih\,2)";

/// How the names of the pixel formats with more than 8 bits per sample end.
const DEEP_PIXEL_FORMATS: [&str; 5] = ["10le", "12le", "16le", "48be", "64be"];

/// A width and a height.
pub(super) type Size = (u32, u32);

/// What an encoder is to get.
pub(super) struct Frames {
    pub size: Size,
    /// Per second. Without it, each frame keeps its own time.
    pub rate: Option<f64>,
    /// Otherwise transparency is put onto the background.
    pub keep_alpha: bool,
}

impl Planner<'_> {
    /// The chain that gives a video encoder such frames of this stream.
    pub(super) fn video_filters(&mut self, stream: &Stream, frames: Frames) -> String {
        let mut chain = corrections(&mut self.plan, stream, self.installed);
        let mut timing = frames.rate.map(|rate| format!("fps={rate}"));

        if stream.has_alpha && !frames.keep_alpha {
            // An overlay forgets how long its last frame lasts, so a rate that is set after it
            // would drop that frame, which in an animation may be shown for seconds.
            if stream.codec_name == "apng" {
                chain.extend(timing.take());
            }
            chain.push(self.flattening());
        }

        let pixel_format = if frames.keep_alpha { "yuva420p" } else { "yuv420p" };
        chain.push(self.fitting(stream, frames.size, pixel_format));
        chain.extend(timing);
        chain.join(",")
    }

    /// Lays each frame over a copy of itself that is painted in the background colour.
    fn flattening(&mut self) -> String {
        self.plan.lose(LossKind::Alpha, "transparency was put onto the background colour");

        // The clips of a join share one graph. Each has just added a loss, which makes this unique.
        let id = self.plan.losses.len();
        let [red, green, blue] = self.wishes.background;

        format!(
            "format=rgba,split[front{id}][copy{id}];\
             [copy{id}]lutrgb=r={red}:g={green}:b={blue}:a=255[back{id}];\
             [back{id}][front{id}]overlay=format=rgb"
        )
    }

    fn fitting(&self, stream: &Stream, size: Size, pixel_format: &str) -> String {
        let (width, height) = size;
        let matrix = if is_picture(stream) { ":out_color_matrix=bt709" } else { "" };
        let colors = format!("out_range=tv{matrix},format={pixel_format}");

        // Stills in one sequence, and clips to join, may have other shapes than the frame.
        let fills_frame = stream.codec_name != "png" && frame_size(stream, self.wishes) == size;
        if fills_frame {
            return format!("scale={width}:{height}:{colors},setsar=1");
        }

        format!(
            "{SQUARE_PIXELS},\
             scale={width}:{height}:force_original_aspect_ratio=decrease:force_divisible_by=2:{colors},\
             pad={width}:{height}:-1:-1,setsar=1"
        )
    }
}

/// Deinterlacing and tone mapping, where the stream needs them.
pub(super) fn corrections(plan: &mut Plan, stream: &Stream, installed: &Installed) -> Vec<String> {
    let mut chain = Vec::new();

    if stream.is_interlaced() {
        chain.push("yadif=deint=interlaced".into());
    }

    if stream.is_hdr() && installed.can_tone_map() {
        plan.lose(LossKind::Color, "high dynamic range was tone-mapped");
        chain.push(TONE_MAP.into());
    } else if stream.is_hdr() {
        plan.lose(LossKind::Color, "this ffmpeg lacks zscale, so high dynamic range looks pale");
    } else if DEEP_PIXEL_FORMATS.iter().any(|end| stream.pix_fmt.ends_with(end)) {
        plan.lose(LossKind::Depth, "the picture went to 8 bits per sample");
    }
    chain
}

/// Whether it is a still or an animated picture, whose pixels are RGB.
pub(super) fn is_picture(stream: &Stream) -> bool {
    stream.has_codec(&["png", "apng"])
}

pub(super) fn wanted_size(stream: &Stream, wishes: &Wishes) -> Size {
    let (width, height) = stream.size();

    match wishes.resize {
        Some(resize) => resize.apply(width.max(1), height.max(1)),
        None => (width, height),
    }
}

/// The wanted size with even sides, as 4:2:0 needs.
pub(super) fn frame_size(stream: &Stream, wishes: &Wishes) -> Size {
    let (width, height) = wanted_size(stream, wishes);
    (even(width), even(height))
}

fn even(side: u32) -> u32 {
    (side - side % 2).max(2)
}
