//! What each target holds and its usual players play.

use crate::base::format::*;

pub(super) struct Target {
    pub format: Format,
    pub muxer: &'static str,
    /// Codecs that are copied; `*` is any.
    pub video_copies: &'static str,
    /// Empty for a target without video.
    pub video_encoders: &'static [&'static str],
    pub audio_copies: &'static str,
    /// In order of preference.
    pub audio_encoders: &'static [&'static str],
    /// The encoder for text subtitles.
    pub subtitles: Option<&'static str>,
    pub holds_tracks: bool,
    pub holds_cover: bool,
    pub holds_tags: bool,
    pub holds_chapters: bool,
}

const fn sound(
    format: Format,
    muxer: &'static str,
    copies: &'static str,
    encoders: &'static [&'static str],
) -> Target {
    Target {
        format,
        muxer,
        video_copies: "",
        video_encoders: &[],
        audio_copies: copies,
        audio_encoders: encoders,
        subtitles: None,
        holds_tracks: false,
        holds_cover: false,
        holds_tags: true,
        holds_chapters: false,
    }
}

const fn untagged(target: Target) -> Target {
    Target { holds_tags: false, ..target }
}

const fn video(sound: Target, copies: &'static str, encoders: &'static [&'static str]) -> Target {
    Target { video_copies: copies, video_encoders: encoders, holds_tracks: true, ..sound }
}

const fn rich(target: Target, subtitles: &'static str) -> Target {
    Target { subtitles: Some(subtitles), holds_chapters: true, ..target }
}

const H264: &[&str] = &["libx264", "libopenh264"];
const LAME: &[&str] = &["libmp3lame"];
/// The planner picks the width and the byte order.
pub(super) const PCM: &[&str] = &["pcm_s16le"];

pub(super) static TARGETS: &[Target] = &[
    rich(video(sound(MP4, "mp4", "aac mp3", &["aac"]), "h264 hevc", H264), "mov_text"),
    rich(
        video(
            sound(MOV, "mov", "aac alac mp3 pcm_s16le pcm_s24le", &["aac"]),
            "h264 hevc prores",
            H264,
        ),
        "mov_text",
    ),
    rich(
        video(
            sound(MKV, "matroska", "*", &["aac"]),
            "h264 hevc av1 vp8 vp9 mpeg4 mpeg2video theora prores ffv1 mjpeg",
            H264,
        ),
        "srt",
    ),
    rich(
        video(sound(WEBM, "webm", "opus vorbis", &["libopus"]), "vp8 vp9 av1", &["libvpx-vp9"]),
        "webvtt",
    ),
    video(sound(THREE_GP, "3gp", "aac amr_nb", &["aac"]), "h264 h263", H264),
    video(sound(AVI, "avi", "mp3 ac3 pcm_s16le", LAME), "mpeg4 mjpeg", &["mpeg4"]),
    untagged(video(
        sound(MPEG_TS, "mpegts", "aac mp2 mp3 ac3 eac3", &["aac"]),
        "h264 hevc mpeg2video",
        H264,
    )),
    untagged(video(
        sound(MPEG, "vob", "mp2 ac3", &["mp2"]),
        "mpeg2video mpeg1video",
        &["mpeg2video"],
    )),
    video(sound(WMV, "asf", "wmav2", &["wmav2"]), "wmv2 wmv3", &["wmv2"]),
    Target { holds_tracks: false, ..video(sound(FLV, "flv", "aac", &["aac"]), "h264", H264) },
    video(sound(OGV, "ogg", "vorbis", &["libvorbis"]), "theora", &["libtheora"]),
    Target { holds_cover: true, holds_chapters: true, ..sound(MP3, "mp3", "mp3", LAME) },
    Target {
        holds_cover: true,
        holds_chapters: true,
        holds_tracks: true,
        ..sound(M4A, "ipod", "aac alac", &["aac"])
    },
    Target { holds_cover: true, ..sound(FLAC, "flac", "", &["flac"]) },
    Target { holds_cover: true, ..sound(OGG, "ogg", "vorbis", &["libvorbis"]) },
    Target { holds_cover: true, holds_chapters: true, ..sound(OPUS, "opus", "opus", &["libopus"]) },
    Target { holds_chapters: true, holds_tracks: true, ..sound(MKA, "matroska", "*", &["flac"]) },
    sound(WAV, "wav", "", PCM),
    Target { holds_cover: true, ..sound(AIFF, "aiff", "", PCM) },
    sound(CAF, "caf", "alac", PCM),
    sound(AU, "au", "", PCM),
    sound(WAVPACK, "wv", "wavpack", &["wavpack"]),
    sound(WMA, "asf", "wmav2", &["wmav2"]),
    untagged(sound(AAC, "adts", "aac", &["aac"])),
    untagged(sound(AC3, "ac3", "ac3", &["ac3"])),
    untagged(sound(MP2, "mp2", "mp2", &["mp2"])),
    untagged(sound(AMR, "amr", "amr_nb", &["libopencore_amrnb"])),
];

/// ffmpeg's name for the demuxer of a catalogued format.
pub(super) fn demuxer(format: Format) -> &'static str {
    match format {
        MKV | MKA => "matroska",
        MPEG_TS => "mpegts",
        WMV | WMA => "asf",
        OGV | OPUS => "ogg",
        MP2 => "mp3",
        WAVPACK => "wv",
        other => other.name(),
    }
}

pub(super) fn lists(list: &str, codec: &str) -> bool {
    list == "*" || list.split(' ').any(|listed| listed == codec)
}
