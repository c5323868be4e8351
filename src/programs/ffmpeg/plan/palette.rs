//! The palette of a GIF, which is made from a sample of its frames.
//!
//! Made from the frames themselves, it would have them all wait in memory until the last was seen.

use std::path::PathBuf;

use super::{FirstRun, Plan, words};
use crate::content::picture::Size;

/// Enough to find 256 colours, and a small file however long the video is.
const SAMPLE_PIXELS: f64 = 8e6;
const MAX_SAMPLE_FRAMES: f64 = 400.0;

/// Picks pixels, and blends none.
const PICKING: &str = "flags=neighbor+accurate_rnd+full_chroma_int+full_chroma_inp";

/// Favours what moves, by counting a pixel when the next frame changes it. A last frame of an
/// unlikely colour has those counted too that stay to the end.
const PALETTE: &str = "tpad=stop=1:color=0x010203,palettegen=stats_mode=diff";

/// The frames that are to become a GIF.
pub(super) struct Animation<'a> {
    pub stream: usize,
    /// The filters that make them.
    pub chain: &'a str,
    pub size: Size,
    pub frame_count: f64,
}

impl Plan {
    /// A first run writes the sample, and the second reads it beside the video.
    pub(super) fn write_gif(&mut self, animation: &Animation, sample: PathBuf) {
        let Animation { stream, chain, .. } = animation;
        let sampling = sampling(animation);

        let file = escaped(&sample.to_string_lossy());

        let arguments = words(&format!(
            "-map 0:{stream} -map_metadata -1 -map_chapters -1 \
             -vf {chain},{sampling} -c:v rawvideo -f nut"
        ));
        self.first_run = Some(FirstRun { arguments, output: sample });

        // A source within the graph, unlike a second input, outlasts a change of frame size.
        let graph = format!(
            "{chain}[frames];movie={file}:f=nut,{PALETTE}[palette];\
             [frames][palette]paletteuse=diff_mode=rectangle"
        );
        self.arguments.extend(["-vf".into(), graph]);
        self.add("-loop 0 -f gif");
    }
}

/// The filters that thin out frames and pixels.
fn sampling(&Animation { size: (width, height), frame_count, .. }: &Animation) -> String {
    let stride = (frame_count / MAX_SAMPLE_FRAMES).ceil().max(1.0);
    let pixels = f64::from(width) * f64::from(height) * (frame_count / stride).max(1.0);

    let factor = (SAMPLE_PIXELS / pixels).sqrt().min(1.0);
    let [width, height] = [width, height].map(|side| (f64::from(side) * factor).ceil());

    format!("select='not(mod(n,{stride}))',scale={width}:{height}:{PICKING}")
}

/// As the value of a filter's option, which ffmpeg unescapes twice: in the graph, then by itself.
fn escaped(value: &str) -> String {
    with_backslashes(&with_backslashes(value, r"\':="), r"\'[],;")
}

fn with_backslashes(text: &str, special: &str) -> String {
    let mut escaped = String::new();

    for character in text.chars() {
        if special.contains(character) {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}
