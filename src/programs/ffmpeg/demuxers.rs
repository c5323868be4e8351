//! The recordings that the installed ffmpeg reads and the catalogue lacks, and recognizing them.

use std::path::Path;

use super::installed::{self, Row};
use super::probe::Probe;
use super::targets;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{Category, Format, Trait};

/// Words in the description of a demuxer whose input is no recording, or says nothing of itself.
const WORDS_FOR_NO_RECORDING: [&str; 10] = [
    "subtitle", "caption", "piped", "sequence", "script", "manifest", "rtp", "rtsp", "http", "pcm ",
];
const WORDS_FOR_VIDEO: [&str; 3] = ["video", "movie", "cinematic"];
const WORDS_FOR_SOUND: [&str; 3] = ["audio", "sound", "voice"];

/// Demuxers that open other files or addresses.
const REFERRING: &[&str] = &["concat", "dash", "dvdvideo", "hls", "imf", "sap", "sdp"];
const PICTURES_AND_TEXT: &[&str] = &[
    "adf",
    "alias_pix",
    "apng",
    "bin",
    "brender_pix",
    "dvbsub",
    "dvbtxt",
    "ffmetadata",
    "fits",
    "frm",
    "gif",
    "ico",
    "idf",
    "jpegxl_anim",
    "lrc",
    "msp",
    "rcwt",
    "swf",
    "tty",
    "txd",
    "webp_anim",
    "xbin",
];
/// Bare samples, whose size or rate would be a guess, and second readers of other formats.
const HEADERLESS: &[&str] =
    &["asf_o", "bitpacked", "data", "mpegtsraw", "rawvideo", "v210", "v210x"];

/// Demuxers of sound whose descriptions do not say so. Any other may hold a picture too.
const SOUNDS: &[&str] = &[
    "aa",
    "aax",
    "ac4",
    "acm",
    "adp",
    "ads",
    "adx",
    "afc",
    "aix",
    "alp",
    "amrnb",
    "amrwb",
    "apac",
    "apc",
    "apm",
    "aptx",
    "aptx_hd",
    "argo_asf",
    "argo_cvg",
    "bfstm",
    "bit",
    "bonk",
    "codec2",
    "codec2raw",
    "dcstr",
    "derf",
    "dfpwm",
    "dsf",
    "dss",
    "dtshd",
    "ea_cdata",
    "fsb",
    "g722",
    "g723_1",
    "g726",
    "g726le",
    "g728",
    "g729",
    "genh",
    "gsm",
    "hca",
    "hcom",
    "iamf",
    "iff",
    "ilbc",
    "iss",
    "kvag",
    "lc3",
    "libgme",
    "libmodplug",
    "libopenmpt",
    "mlp",
    "mmf",
    "mpc",
    "mpc8",
    "msf",
    "mtaf",
    "musx",
    "nistsphere",
    "nsp",
    "osq",
    "qcp",
    "qoa",
    "redspark",
    "rka",
    "rsd",
    "rso",
    "s337m",
    "sbc",
    "scd",
    "sds",
    "sdx",
    "shn",
    "sln",
    "sol",
    "sox",
    "spdif",
    "svag",
    "svs",
    "tak",
    "truehd",
    "vag",
    "vpk",
    "vqf",
    "w64",
    "wady",
    "wavarc",
    "wsd",
    "xa",
    "xvag",
    "xwma",
];

/// Extensions that mean nothing else, by demuxer. ffmpeg lists none for most of these.
const EXTENSIONS: &[(&str, &[&str])] = &[
    ("dsf", &["dsf"]),
    ("dtshd", &["dtshd"]),
    ("gsm", &["gsm"]),
    ("h264", &["h264", "264"]),
    ("hevc", &["hevc", "h265", "265"]),
    ("iff", &["dff", "8svx"]),
    ("ivf", &["ivf"]),
    ("mlp", &["mlp"]),
    ("mpc", &["mpc"]),
    ("mpegvideo", &["m2v", "m1v"]),
    ("shn", &["shn"]),
    ("tak", &["tak"]),
    ("truehd", &["thd"]),
    ("w64", &["w64"]),
    ("wtv", &["wtv"]),
    ("yuv4mpegpipe", &["y4m"]),
];

/// Of 100. ffmpeg itself warns that a match which scores no more may be a mistake.
const DOUBTFUL_SCORE: u32 = 25;
/// In bytes. Bounds the time that a file of some other kind takes.
const FORMAT_PROBE_SIZE: &str = "262144";

/// A new format for a demuxer that no catalogued one stands for, if it reads recordings.
pub(super) fn uncatalogued(demuxer: &Row) -> Option<Format> {
    let &Row { name, description, .. } = demuxer;
    let is_taken = Format::lookup(name).or(Format::lookup_unread(name)).is_some();
    if is_taken || !reads_recordings(demuxer) {
        return None;
    }

    let tells_video = demuxer.mentions(&WORDS_FOR_VIDEO);
    let tells_sound = !tells_video && demuxer.mentions(&WORDS_FOR_SOUND);
    let (category, traits): (_, &'static [Trait]) = if tells_sound || SOUNDS.contains(&name) {
        (Category::Audio, &[Trait::Sound])
    } else {
        (Category::Video, &[Trait::Motion, Trait::Sound])
    };

    // Many names are the extensions of other things too, so most files are known by content only.
    let is_named_after_files = (tells_video || tells_sound)
        && !demuxer.mentions(&["raw"])
        && name.chars().all(char::is_alphanumeric);
    let extensions = match EXTENSIONS.iter().find(|(owner, _)| *owner == name) {
        Some((_, extensions)) => extensions,
        None if is_named_after_files => &[name][..],
        None => &[],
    };

    let mime = format!("{}/x-{name}", category.name());
    Some(Format::discovered(name, description, extensions, &mime, category, traits))
}

/// What ffprobe takes a file for, if it is sure and finds something to play in it. `read` are the
/// formats of the installed ffmpeg.
pub(crate) fn recognize(context: &Context, path: &Path, read: &[Format]) -> Result<Option<Format>> {
    let table = installed::table("-demuxers")?;
    let allowed = installed::rows(&table).filter(reads_recordings);
    let names = Vec::from_iter(allowed.map(|demuxer| demuxer.name)).join(",");

    // ffprobe checks the list before it reads a header, so it never opens what a playlist names.
    let options = ["-format_whitelist", &names, "-formatprobesize", FORMAT_PROBE_SIZE];
    let probe = Probe::ask(context, path, &options)?;
    if probe.format.probe_score <= DOUBTFUL_SCORE {
        return Ok(None);
    }

    let demuxer = probe.container().split(',').next().unwrap_or_default();
    let format = read.iter().copied().find(|&format| targets::demuxer(format) == demuxer);

    let has_sound = probe.sound().is_some_and(|sound| sound.channels > 0);
    let has_picture = probe.video().is_some_and(|video| !video.pix_fmt.is_empty());
    Ok(format.filter(|format| has_sound || (has_picture && format.has(Trait::Motion))))
}

fn reads_recordings(demuxer: &Row) -> bool {
    let is_listed =
        [REFERRING, PICTURES_AND_TEXT, HEADERLESS].iter().any(|list| list.contains(&demuxer.name));

    !is_listed && !demuxer.mentions(&WORDS_FOR_NO_RECORDING)
}
