//! The arguments that open a task's inputs and cut them to the part that is wanted.

use std::ffi::OsString;
use std::fs;
use std::path::{Path, PathBuf};
use std::time::Duration;

use super::access_rules;
use super::installed::Installed;
use super::probe::{Probe, Stream, StreamKind};
use super::seams::{self, Continuity};
use super::task::Task;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Category, PNG, Trait};
use crate::base::source::Source;
use crate::codecs::picture;
use crate::codecs::subtitle::Excerpt;
use crate::programs::prefixed;

/// How long a lone picture is shown.
const STILL_SECONDS: f64 = 5.0;
/// How long each of several pictures is shown.
const SLIDE_SECONDS: f64 = 1.0;

/// The very first frame is often black, so a still is taken from the end of the first such part.
const PARTS_BEFORE_STILL: f64 = 10.0;
/// A clip that is no longer than this gives its still from the start.
const SHORT_CLIP_SECONDS: f64 = 3.0;

/// Longer than the distance between key frames in a broadcast.
const RUN_UP_SECONDS: f64 = 15.0;
/// Read past the end of a cut, for frames that are stored out of order.
const RUN_OUT_SECONDS: f64 = 1.0;

/// When the frame size changes, ffmpeg would build its filters anew. That drops the frames which
/// they hold, and starts a join all over.
const KEEP_FILTERS: [&str; 2] = ["-reinit_filter:v", "0"];

/// The inputs, probed, with the arguments that open them.
pub(super) struct Inputs {
    /// One for each input that ffmpeg opens, but for `slides`.
    pub probes: Vec<Probe>,
    /// The last input, if pictures accompany the others' sound.
    pub slides: Option<Slides>,
    /// Up to the last input's name.
    pub opening: Vec<OsString>,
    /// Output options that drop what comes before the start and after the end.
    pub trimming: Vec<OsString>,
    /// The length of the result.
    pub seconds: Option<f64>,
    pub starts_late: bool,
    /// Of one input that is cut, the part that is wanted.
    pub excerpt: Option<Excerpt>,
}

/// Still pictures that share the length of a sound.
pub(super) struct Slides {
    /// The first.
    pub picture: Stream,
    pub seconds_each: f64,
    /// So many seconds are trimmed off the start of the result, and must pass before the first.
    pub delay: Option<f64>,
}

/// A stretch of time in seconds, as `-ss` and `-t` name it.
#[derive(Default)]
struct Window {
    start: Option<f64>,
    length: Option<f64>,
}

impl Inputs {
    pub fn open(context: &Context, task: &Task, installed: &Installed) -> Result<Self> {
        let are_stills = task.inputs.iter().all(|input| input.format == PNG);

        if are_stills && task.to.medium() == Category::Video {
            Self::stills(context, task)
        } else {
            Self::recordings(context, task, installed)
        }
    }

    /// The probe of the first input.
    pub fn lead(&self) -> &Probe {
        &self.probes[0]
    }

    /// The picture that the result takes its size from.
    pub fn video(&self) -> Option<&Stream> {
        self.slides.as_ref().map(|slides| &slides.picture).or(self.lead().video())
    }

    fn recordings(context: &Context, task: &Task, installed: &Installed) -> Result<Self> {
        let mut probes = Vec::new();
        let mut files = Vec::new();
        for input in task.inputs {
            let (probe, file) = examine(context, task, input, installed)
                .map_err(|error| error.in_file(&input.origin))?;
            probes.push(probe);
            files.push(file);
        }

        let total: Option<f64> = probes.iter().map(Probe::duration).sum();
        let start = task.settings.start.get().map(|start| start.as_secs_f64());
        let wanted = Window::wanted(task, start, total)?;

        // Seeking brings ffmpeg near the start. What it then reads too early is trimmed.
        let run_up = wanted.start.and_then(|seek| run_up(task, &probes, seek));
        let trimmed = Window { start: run_up, length: wanted.length };
        let read = wanted.widened(run_up.unwrap_or(0.0), probes.len());

        let mut opening = read.arguments();
        for (file, probe) in files.iter().zip(&probes) {
            opening.extend(opening_arguments(context, task, file, probe));
        }

        let rest = total.map(|total| total - start.unwrap_or(0.0));
        let seconds = [rest, wanted.length].into_iter().flatten().reduce(f64::min);

        let is_cut = start.is_some() || wanted.length.is_some();
        let excerpt = (is_cut && probes.len() == 1).then(|| {
            let start = task.settings.start.get().unwrap_or_default();
            let excerpt = Excerpt::new(start, wanted.length.map(Duration::from_secs_f64));
            excerpt.after(Duration::from_secs_f64(run_up.unwrap_or(0.0)))
        });

        let mut inputs = Self {
            excerpt,
            probes,
            slides: None,
            opening,
            trimming: trimmed.arguments(),
            seconds,
            starts_late: start.is_some(),
        };
        if !task.pictures.is_empty() {
            inputs.add_slides(context, task.pictures, run_up)?;
        }
        Ok(inputs)
    }

    fn add_slides(
        &mut self,
        context: &Context,
        pictures: &[Source],
        delay: Option<f64>,
    ) -> Result<()> {
        let seconds = self.seconds.ok_or_else(|| Error::damaged("it holds no sound"))?;
        let seconds_each = seconds / pictures.len() as f64;

        let (probe, opening) = sequence(context, pictures, 1.0 / seconds_each)?;
        let picture = probe.into_video().ok_or_else(|| Error::damaged("it holds no picture"))?;

        self.opening.extend(opening);
        self.slides = Some(Slides { picture, seconds_each, delay });
        Ok(())
    }

    fn stills(context: &Context, task: &Task) -> Result<Self> {
        let rate = slide_rate(task);
        let (probe, opening) = sequence(context, task.inputs, rate)?;

        Ok(Self {
            probes: vec![probe],
            slides: None,
            opening,
            trimming: Vec::new(),
            seconds: Some(task.inputs.len() as f64 / rate),
            starts_late: false,
            excerpt: None,
        })
    }
}

/// Returns the probe of a recording, and the file that ffmpeg is to open for it.
fn examine(
    context: &Context,
    task: &Task,
    input: &Source,
    installed: &Installed,
) -> Result<(Probe, PathBuf)> {
    let mut probe = Probe::of(context, input)?;
    probe.mark_undecodable(installed);

    if input.format.medium() == Category::Image && task.to.medium() == Category::Video {
        probe.set_alpha(picture::is_translucent(context, input)?);
    }

    if task.inputs.len() > 1 && task.to.medium() == Category::Video {
        probe.look_for_change_of_size(context, &input.path)?;
    }

    let mended = match probe.container() {
        "mp3" => seams::without_inner_tags(context, &input.path)?,
        _ => None,
    };

    // Only a cut or a length is worth reading all of a transport stream for.
    let depends_on_times = task.needs_length() || task.settings.start.peek().is_some();
    probe.restarts_clock = probe.container() == "mpegts"
        && depends_on_times
        && seams::continuity(context, &input.path)? == Continuity::Joined;

    // What a joined file states is true of one part.
    let is_joined = mended.is_some() || probe.restarts_clock;
    let must_measure = is_joined || (task.needs_length() && !probe.states_duration());
    let file = mended.unwrap_or_else(|| input.path.clone());
    if must_measure {
        probe.measure(context, &file)?;
    }
    Ok((probe, file))
}

/// Still pictures as one numbered sequence, which takes little memory however many they are.
/// Returns the probe of the first, and the arguments that open them at so many a second.
fn sequence(context: &Context, pictures: &[Source], rate: f64) -> Result<(Probe, Vec<OsString>)> {
    let folder = context.scratch_folder()?;
    let mut probe = Probe::of(context, &pictures[0])?;

    let mut is_translucent = false;
    for (number, input) in pictures.iter().enumerate() {
        is_translucent |= picture::is_translucent(context, input)
            .map_err(|error| error.in_file(&input.origin))?;

        let slide = numbered_file(&folder, number);
        if fs::hard_link(&input.path, &slide).is_err() {
            fs::copy(&input.path, &slide)?;
        }
    }
    probe.set_alpha(is_translucent);

    let mut opening = Vec::from(KEEP_FILTERS.map(OsString::from));
    opening.extend(["-framerate".into(), rate.to_string().into()]);
    opening.extend(["-i".into(), prefixed("file:", numbered_pattern(&folder))]);
    Ok((probe, opening))
}

impl Window {
    /// The part to convert, of inputs that last `total` seconds together.
    fn wanted(task: &Task, start: Option<f64>, total: Option<f64>) -> Result<Self> {
        if let (Some(start), Some(total)) = (start, total)
            && start >= total
        {
            let error = Error::failed(format_args!("it ends at {total:.2} s, before {start} s"));
            return Err(error.with_hint("change --start"));
        }

        if task.takes_one_frame() {
            let long_total = total.filter(|&total| total > SHORT_CLIP_SECONDS);
            let typical = long_total.map(|total| total / PARTS_BEFORE_STILL);
            return Ok(Self { start: start.or(typical), length: None });
        }

        let length = task.settings.duration.get().map(|length| length.as_secs_f64());
        Ok(Self { start, length })
    }

    /// The part to read for it.
    fn widened(&self, run_up: f64, input_count: usize) -> Self {
        let mut read = Self::default();

        if let Some(start) = self.start
            && start > run_up
        {
            read.start = Some(start - run_up);
        }

        // A filter that waits for further frames would read on to the very end.
        if let Some(length) = self.length
            && input_count == 1
        {
            read.length = Some(run_up + length + RUN_OUT_SECONDS);
        }
        read
    }

    fn arguments(&self) -> Vec<OsString> {
        let mut arguments = Vec::new();

        for (flag, seconds) in [("-ss", self.start), ("-t", self.length)] {
            if let Some(seconds) = seconds {
                arguments.extend([flag.into(), format!("{seconds:.6}").into()]);
            }
        }
        arguments
    }
}

/// How many of the seconds before `seek` must be read and dropped, where seeking cannot skip them.
fn run_up(task: &Task, probes: &[Probe], seek: f64) -> Option<f64> {
    let [probe] = probes else { return Some(seek) };

    // Each part has the time that is sought, or none has.
    if probe.restarts_clock {
        return Some(seek);
    }

    // A seek to before the first frame lands on that frame, and skips the sound until then.
    if task.to.has(Trait::Sound) && probe.delay_of_video().is_some_and(|delay| delay > seek) {
        return Some(seek);
    }

    if task.to.medium() == Category::Audio {
        return None;
    }

    // A seek needs times to go by.
    if probe.is_bare_video() {
        return Some(seek);
    }

    // A seek in these does not go back to a key frame.
    if matches!(probe.container(), "mpegts" | "mpeg") {
        return Some(seek.min(RUN_UP_SECONDS));
    }

    // Cues between the key frame and the start would push every stream back.
    let has_subtitles = probe.of_kind(StreamKind::Subtitle).next().is_some();
    has_subtitles.then_some(0.0)
}

fn opening_arguments(context: &Context, task: &Task, file: &Path, probe: &Probe) -> Vec<OsString> {
    let mut options = Vec::from(access_rules(context));

    // The user's own filters would take the place of those that follow a change of size, but
    // cannot in a join.
    let has_own_filters =
        !task.settings.extra_arguments.peek().is_empty() && task.inputs.len() == 1;
    if let Some(video) = probe.video() {
        if video.needs_steadying {
            options.push("-noautorotate");
        }
        if video.needs_steadying || !(has_own_filters || video.is_filtered_before_scaling()) {
            options.extend(KEEP_FILTERS);
        }
    }

    if let Some(decoder) = probe.video().and_then(alpha_decoder) {
        options.extend(["-c:v", decoder]);
    }

    // Times that are guessed before decoding would be in the wrong order.
    if !probe.video().is_some_and(|video| video.lacks_times) {
        options.extend(["-fflags", "+genpts"]);
    }

    let mut arguments: Vec<OsString> = options.into_iter().map(OsString::from).collect();
    arguments.extend(["-i".into(), prefixed("file:", file)]);
    arguments
}

/// ffmpeg's own VP8 and VP9 decoders ignore transparency.
fn alpha_decoder(video: &Stream) -> Option<&'static str> {
    match video.codec_name.as_str() {
        "vp9" if video.has_alpha => Some("libvpx-vp9"),
        "vp8" if video.has_alpha => Some("libvpx"),
        _ => None,
    }
}

/// Pictures per second.
fn slide_rate(task: &Task) -> f64 {
    let count = task.inputs.len();

    if let Some(rate) = task.settings.fps.get() {
        return rate;
    }
    if let Some(duration) = task.settings.duration.get() {
        return count as f64 / duration.as_secs_f64();
    }
    1.0 / if count > 1 { SLIDE_SECONDS } else { STILL_SECONDS }
}

/// Stands for each `numbered_file` of the folder.
pub(super) fn numbered_pattern(folder: &Path) -> PathBuf {
    format!("{}/%d.png", folder.to_string_lossy().replace('%', "%%")).into()
}

pub(super) fn numbered_file(folder: &Path, number: usize) -> PathBuf {
    folder.join(format!("{number}.png"))
}
