//! What each target holds and its usual players play.

use Extra::{Chapters, Tags, Tracks};

use crate::base::format::*;

pub(super) struct Target {
    pub format: Format,
    pub muxer: &'static str,
    pub video: Option<Codecs>,
    pub audio: Codecs,
    /// The codec for text subtitles.
    pub subtitles: Option<&'static str>,
    extras: &'static [Extra],
}

pub(super) struct Codecs {
    /// Streams in these codecs need no encoding.
    copies: &'static [&'static str],
    /// In order of preference.
    pub encoders: &'static [&'static str],
}

/// What a container may hold besides one picture and one sound track.
#[derive(PartialEq)]
pub(super) enum Extra {
    /// Further sound tracks.
    Tracks,
    Tags,
    Chapters,
}

const ANY: &[&str] = &["*"];
const H264: &[&str] = &["libx264", "libopenh264"];
/// The planner picks the width and the byte order.
pub(super) const PCM: &[&str] = &["pcm_s16le"];

pub(super) static TARGETS: &[Target] = &[
    Target {
        format: MP4,
        muxer: "mp4",
        video: Some(Codecs { copies: &["h264", "hevc"], encoders: H264 }),
        audio: Codecs { copies: &["aac", "mp3"], encoders: &["aac"] },
        subtitles: Some("mov_text"),
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: MOV,
        muxer: "mov",
        video: Some(Codecs { copies: &["h264", "hevc", "prores"], encoders: H264 }),
        audio: Codecs {
            copies: &["aac", "alac", "mp3", "pcm_s16le", "pcm_s24le"],
            encoders: &["aac"],
        },
        subtitles: Some("mov_text"),
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: MKV,
        muxer: "matroska",
        video: Some(Codecs {
            copies: &[
                "h264",
                "hevc",
                "av1",
                "vp8",
                "vp9",
                "mpeg4",
                "mpeg2video",
                "theora",
                "prores",
                "ffv1",
                "mjpeg",
            ],
            encoders: H264,
        }),
        audio: Codecs { copies: ANY, encoders: &["aac"] },
        subtitles: Some("subrip"),
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: WEBM,
        muxer: "webm",
        video: Some(Codecs { copies: &["vp8", "vp9", "av1"], encoders: &["libvpx-vp9"] }),
        audio: Codecs { copies: &["opus", "vorbis"], encoders: &["libopus"] },
        subtitles: Some("webvtt"),
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: THREE_GP,
        muxer: "3gp",
        video: Some(Codecs { copies: &["h264", "h263"], encoders: H264 }),
        audio: Codecs { copies: &["aac", "amr_nb"], encoders: &["aac"] },
        subtitles: None,
        extras: &[Tracks, Tags],
    },
    Target {
        format: AVI,
        muxer: "avi",
        video: Some(Codecs { copies: &["mpeg4", "mjpeg"], encoders: &["mpeg4"] }),
        audio: Codecs { copies: &["mp3", "ac3", "pcm_s16le"], encoders: &["libmp3lame"] },
        subtitles: None,
        extras: &[Tracks, Tags],
    },
    Target {
        format: MPEG_TS,
        muxer: "mpegts",
        video: Some(Codecs { copies: &["h264", "hevc", "mpeg2video"], encoders: H264 }),
        audio: Codecs { copies: &["aac", "mp2", "mp3", "ac3", "eac3"], encoders: &["aac"] },
        subtitles: None,
        extras: &[Tracks],
    },
    Target {
        format: MPEG,
        muxer: "vob",
        video: Some(Codecs { copies: &["mpeg2video", "mpeg1video"], encoders: &["mpeg2video"] }),
        audio: Codecs { copies: &["mp2", "ac3"], encoders: &["mp2"] },
        subtitles: None,
        extras: &[Tracks],
    },
    Target {
        format: WMV,
        muxer: "asf",
        video: Some(Codecs { copies: &["wmv2", "wmv3"], encoders: &["wmv2"] }),
        audio: Codecs { copies: &["wmav2"], encoders: &["wmav2"] },
        subtitles: None,
        extras: &[Tracks, Tags],
    },
    Target {
        format: FLV,
        muxer: "flv",
        video: Some(Codecs { copies: &["h264"], encoders: H264 }),
        audio: Codecs { copies: &["aac"], encoders: &["aac"] },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: OGV,
        muxer: "ogg",
        video: Some(Codecs { copies: &["theora"], encoders: &["libtheora"] }),
        audio: Codecs { copies: &["vorbis"], encoders: &["libvorbis"] },
        subtitles: None,
        extras: &[Tracks, Tags],
    },
    Target {
        format: MP3,
        muxer: "mp3",
        video: None,
        audio: Codecs { copies: &["mp3"], encoders: &["libmp3lame"] },
        subtitles: None,
        extras: &[Tags, Chapters],
    },
    Target {
        format: M4A,
        muxer: "ipod",
        video: None,
        audio: Codecs { copies: &["aac", "alac"], encoders: &["aac"] },
        subtitles: None,
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: FLAC,
        muxer: "flac",
        video: None,
        audio: Codecs { copies: &[], encoders: &["flac"] },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: OGG,
        muxer: "ogg",
        video: None,
        audio: Codecs { copies: &["vorbis"], encoders: &["libvorbis"] },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: OPUS,
        muxer: "opus",
        video: None,
        audio: Codecs { copies: &["opus"], encoders: &["libopus"] },
        subtitles: None,
        extras: &[Tags, Chapters],
    },
    Target {
        format: MKA,
        muxer: "matroska",
        video: None,
        audio: Codecs { copies: ANY, encoders: &["flac"] },
        subtitles: None,
        extras: &[Tracks, Tags, Chapters],
    },
    Target {
        format: WAV,
        muxer: "wav",
        video: None,
        audio: Codecs { copies: &[], encoders: PCM },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: AIFF,
        muxer: "aiff",
        video: None,
        audio: Codecs { copies: &[], encoders: PCM },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: CAF,
        muxer: "caf",
        video: None,
        audio: Codecs { copies: &["alac"], encoders: PCM },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: AU,
        muxer: "au",
        video: None,
        audio: Codecs { copies: &[], encoders: PCM },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: WAVPACK,
        muxer: "wv",
        video: None,
        audio: Codecs { copies: &["wavpack"], encoders: &["wavpack"] },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: WMA,
        muxer: "asf",
        video: None,
        audio: Codecs { copies: &["wmav2"], encoders: &["wmav2"] },
        subtitles: None,
        extras: &[Tags],
    },
    Target {
        format: AAC,
        muxer: "adts",
        video: None,
        audio: Codecs { copies: &["aac"], encoders: &["aac"] },
        subtitles: None,
        extras: &[],
    },
    Target {
        format: AC3,
        muxer: "ac3",
        video: None,
        audio: Codecs { copies: &["ac3"], encoders: &["ac3"] },
        subtitles: None,
        extras: &[],
    },
    Target {
        format: MP2,
        muxer: "mp2",
        video: None,
        audio: Codecs { copies: &["mp2"], encoders: &["mp2"] },
        subtitles: None,
        extras: &[],
    },
    Target {
        format: AMR,
        muxer: "amr",
        video: None,
        audio: Codecs { copies: &["amr_nb"], encoders: &["libopencore_amrnb"] },
        subtitles: None,
        extras: &[],
    },
];

impl Target {
    pub fn of(format: Format) -> Option<&'static Self> {
        TARGETS.iter().find(|target| target.format == format)
    }

    pub fn is_sound_file(&self) -> bool {
        self.video.is_none()
    }

    pub fn holds(&self, extra: Extra) -> bool {
        self.extras.contains(&extra)
    }
}

impl Codecs {
    pub fn copies(&self, codec: &str) -> bool {
        self.copies == ANY || self.copies.contains(&codec)
    }
}

/// Whether some target names this codec among those that it copies.
pub(super) fn is_usual_sound(codec: &str) -> bool {
    TARGETS.iter().any(|target| target.audio.copies.contains(&codec))
}

/// Whether the container can tell players to skip a part of what it holds.
pub(super) fn has_edit_lists(format: Format) -> bool {
    matches!(format, MP4 | MOV | M4A | THREE_GP)
}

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
