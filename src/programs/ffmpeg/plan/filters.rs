//! The filter chains that turn a stream's pictures into those that an encoder gets.

use super::edits::Edits;
use super::fitting::{self, Canvas};
use super::{Plan, Planner, Wishes};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::content::picture::Size;
use crate::programs::ffmpeg::installed::Installed;
use crate::programs::ffmpeg::probe::Stream;

/// Lets progressive frames pass.
pub(super) const DEINTERLACE: &str = "yadif=deint=interlaced";

/// To linear light, into the BT.709 gamut, down to standard range, and rid of the HDR labels.
const TONE_MAP: &str = "zscale=t=linear:npl=100,format=gbrpf32le,zscale=p=bt709,\
    tonemap=hable:desat=0,zscale=t=bt709:m=bt709:r=tv,format=yuv420p,\
    sidedata=delete:MASTERING_DISPLAY_METADATA,sidedata=delete:CONTENT_LIGHT_LEVEL";

/// How the names of the pixel formats with more than 8 bits per sample end.
const DEEP_PIXEL_FORMATS: [&str; 5] = ["10le", "12le", "16le", "48be", "64be"];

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
    pub(super) fn video_filters(&mut self, stream: &Stream, frames: Frames) -> Result<String> {
        let edits = self.wishes.edits;
        let mut chain = corrections(&mut self.plan, stream, self.installed);
        let mut timing = frames.rate.map(|rate| format!("fps={rate}"));

        let flattens = stream.has_alpha && !frames.keep_alpha;
        if flattens || edits.cuts_or_turns() {
            chain.extend(cut_and_turned(stream, &edits)?);
        }

        if flattens {
            // An overlay forgets how long its last frame lasts, so a rate that is set after it
            // would drop that frame, which of pictures may be shown for seconds.
            if is_picture(stream) {
                chain.extend(timing.take());
            }
            chain.push(self.flattening());
        }

        let canvas = Canvas {
            size: frames.size,
            pixel_format: if frames.keep_alpha { "yuva420p" } else { "yuv420p" },
            scaler: if is_picture(stream) {
                ":out_range=tv:out_color_matrix=bt709"
            } else {
                ":out_range=tv"
            },
        };
        chain.extend(scaled_and_mirrored(stream, &edits, canvas)?);

        if edits.gray {
            chain.push("hue=s=0".into());
        }
        chain.extend(timing);
        Ok(chain.join(","))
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
}

/// Deinterlacing and tone mapping, where the stream needs them.
pub(super) fn corrections(plan: &mut Plan, stream: &Stream, installed: &Installed) -> Vec<String> {
    let mut chain = Vec::new();

    if stream.is_interlaced() {
        chain.push(DEINTERLACE.into());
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

/// Gives every frame the size at which the stream is shown, which is what a crop speaks of, and
/// then cuts and turns it.
pub(super) fn cut_and_turned(stream: &Stream, edits: &Edits) -> Result<Vec<String>> {
    let size = shown_size(stream);

    let pixel_format = if !stream.pix_fmt.starts_with("yuv") {
        "rgba"
    } else if stream.has_alpha || edits.adds_transparency() {
        "yuva444p"
    } else if stream.pix_fmt.contains("420") && edits.keeps_pixel_pairs(size)? {
        "yuv420p"
    } else {
        "yuv444p"
    };

    let canvas = Canvas { size, pixel_format, scaler: "" };
    let mut chain = vec![canvas.containing(stream.aspect())];
    chain.extend(edits.cutting_and_turning(size)?);
    Ok(chain)
}

/// Brings frames that have been cut and turned onto the canvas.
pub(super) fn scaled_and_mirrored(
    stream: &Stream,
    edits: &Edits,
    canvas: Canvas,
) -> Result<Vec<String>> {
    let size = edits.size_before_scaling(shown_size(stream))?;
    let wanted = wanted_size(stream, edits)?;
    let aspect = if edits.cuts_or_turns() { fitting::aspect(size) } else { stream.aspect() };

    // Otherwise the canvas is that of another clip.
    let is_own_canvas = canvas.size == wanted || canvas.size == even_size(wanted);
    let (width, height) = canvas.size;
    let has_spare_pixels = size != canvas.size && size.0 >= width && size.1 >= height;

    let mut chain = Vec::new();
    if edits.fill.is_some() {
        chain.push(canvas.covered((stream.codec_name != "png").then_some(aspect)));
    } else if !is_own_canvas {
        chain.push(canvas.containing(canvas.aspect()));
    } else if edits.cuts_or_turns() && !edits.scales() && has_spare_pixels {
        // Cutting off an odd row keeps the rest sharp.
        chain.push(format!("crop={width}:{height}:0:0"));
        chain.push(canvas.containing(canvas.aspect()));
    } else {
        chain.push(canvas.containing(aspect));
    }

    chain.extend(edits.mirroring().map(str::to_owned));
    Ok(chain)
}

/// Whether it is a still or an animated picture, whose pixels are RGB.
pub(super) fn is_picture(stream: &Stream) -> bool {
    stream.has_codec(&["png", "apng"])
}

fn shown_size(stream: &Stream) -> Size {
    let (width, height) = stream.size();
    (width.max(1), height.max(1))
}

pub(in crate::programs::ffmpeg) fn wanted_size(stream: &Stream, edits: &Edits) -> Result<Size> {
    edits.size_after(shown_size(stream))
}

/// The wanted size with even sides, as 4:2:0 needs.
pub(super) fn frame_size(stream: &Stream, wishes: &Wishes) -> Result<Size> {
    wanted_size(stream, &wishes.edits).map(even_size)
}

fn even_size((width, height): Size) -> Size {
    [width, height].map(|side| (side - side % 2).max(2)).into()
}
