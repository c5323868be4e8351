//! Video, sound and subtitles.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    MP4 {
        name: "mp4",
        description: "MPEG-4 video",
        extensions: ["mp4", "m4v"],
        mime: "video/mp4",
        categories: [Video],
        traits: [Motion, Sound, In(IsoMedia)],
    }
    MOV {
        name: "mov",
        description: "QuickTime movie",
        extensions: ["mov", "qt"],
        mime: "video/quicktime",
        categories: [Video],
        traits: [Motion, Sound, In(IsoMedia)],
    }
    THREE_GP {
        name: "3gp",
        description: "3GPP phone video",
        extensions: ["3gp", "3gpp"],
        mime: "video/3gpp",
        categories: [Video],
        traits: [Motion, Sound, In(IsoMedia)],
    }
    MKV {
        name: "mkv",
        description: "Matroska video",
        extensions: ["mkv"],
        mime: "video/x-matroska",
        categories: [Video],
        traits: [Motion, Sound, Hub, In(Matroska)],
    }
    WEBM {
        name: "webm",
        description: "WebM video",
        extensions: ["webm"],
        mime: "video/webm",
        categories: [Video],
        traits: [Motion, Sound, Alpha, In(Matroska)],
    }
    AVI {
        name: "avi",
        description: "Audio Video Interleave",
        extensions: ["avi"],
        mime: "video/x-msvideo",
        categories: [Video],
        traits: [Motion, Sound],
    }
    MPEG_TS {
        name: "ts",
        description: "MPEG transport stream",
        extensions: ["ts", "m2ts", "mts"],
        mime: "video/mp2t",
        categories: [Video],
        traits: [Motion, Sound],
    }
    MPEG {
        name: "mpeg",
        description: "MPEG program stream",
        extensions: ["mpg", "mpeg", "vob"],
        mime: "video/mpeg",
        categories: [Video],
        traits: [Motion, Sound, In(MpegStream)],
    }
    WMV {
        name: "wmv",
        description: "Windows Media video",
        extensions: ["wmv", "asf"],
        mime: "video/x-ms-wmv",
        categories: [Video],
        traits: [Motion, Sound, In(Asf)],
    }
    FLV {
        name: "flv",
        description: "Flash video",
        extensions: ["flv"],
        mime: "video/x-flv",
        categories: [Video],
        traits: [Motion, Sound],
    }
    OGV {
        name: "ogv",
        description: "Ogg video",
        extensions: ["ogv"],
        mime: "video/ogg",
        categories: [Video],
        traits: [Motion, Sound, In(Ogg)],
    }
    MXF {
        name: "mxf",
        description: "Material Exchange Format",
        extensions: ["mxf"],
        mime: "application/mxf",
        categories: [Video],
        traits: [Motion, Sound],
    }
    MOTION_JPEG {
        name: "mjpeg",
        description: "Motion JPEG without a container",
        extensions: ["mjpeg", "mjpg"],
        mime: "video/x-motion-jpeg",
        categories: [Video],
        traits: [Motion],
    }
    REAL_MEDIA {
        name: "rm",
        description: "RealMedia",
        extensions: ["rm", "rmvb"],
        mime: "application/vnd.rn-realmedia",
        categories: [Video],
        traits: [Motion, Sound],
    }
    HLS {
        name: "hls",
        description: "HTTP Live Streaming playlist",
        extensions: ["m3u8"],
        mime: "application/vnd.apple.mpegurl",
        categories: [Video],
        traits: [Motion, Sound, Textual],
    }
    BINK {
        name: "bink",
        description: "Bink video",
        extensions: ["bik", "bk2"],
        mime: "video/vnd.radgamettools.bink",
        categories: [Video],
        traits: [Motion, Sound],
    }
    MP3 {
        name: "mp3",
        description: "MP3 audio",
        extensions: ["mp3"],
        mime: "audio/mpeg",
        categories: [Audio],
        traits: [Sound, In(MpegAudio)],
    }
    AAC {
        name: "aac",
        description: "AAC audio stream",
        extensions: ["aac"],
        mime: "audio/aac",
        categories: [Audio],
        traits: [Sound, In(MpegAudio)],
    }
    M4A {
        name: "m4a",
        description: "MPEG-4 audio",
        extensions: ["m4a", "m4b"],
        mime: "audio/mp4",
        categories: [Audio],
        traits: [Sound, In(IsoMedia)],
    }
    FLAC {
        name: "flac",
        description: "Free Lossless Audio Codec",
        extensions: ["flac"],
        mime: "audio/flac",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    WAV {
        name: "wav",
        description: "Waveform audio",
        extensions: ["wav"],
        mime: "audio/wav",
        categories: [Audio],
        traits: [Lossless, Sound, Depth, Hub],
    }
    AIFF {
        name: "aiff",
        description: "Audio Interchange File Format",
        extensions: ["aiff", "aif", "aifc"],
        mime: "audio/aiff",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    OGG {
        name: "ogg",
        description: "Ogg Vorbis audio",
        extensions: ["ogg", "oga"],
        mime: "audio/ogg",
        categories: [Audio],
        traits: [Sound, In(Ogg)],
    }
    OPUS {
        name: "opus",
        description: "Opus audio",
        extensions: ["opus"],
        mime: "audio/opus",
        categories: [Audio],
        traits: [Sound, In(Ogg)],
    }
    MKA {
        name: "mka",
        description: "Matroska audio",
        extensions: ["mka"],
        mime: "audio/x-matroska",
        categories: [Audio],
        traits: [Sound, In(Matroska)],
    }
    WMA {
        name: "wma",
        description: "Windows Media audio",
        extensions: ["wma"],
        mime: "audio/x-ms-wma",
        categories: [Audio],
        traits: [Sound, In(Asf)],
    }
    CAF {
        name: "caf",
        description: "Core Audio Format",
        extensions: ["caf"],
        mime: "audio/x-caf",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    AU {
        name: "au",
        description: "Sun audio",
        extensions: ["au", "snd"],
        mime: "audio/basic",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    WAVPACK {
        name: "wavpack",
        description: "WavPack audio",
        extensions: ["wv"],
        mime: "audio/x-wavpack",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    APE {
        name: "ape",
        description: "Monkey's Audio",
        extensions: ["ape"],
        mime: "audio/x-ape",
        categories: [Audio],
        traits: [Lossless, Sound, Depth],
    }
    AC3 {
        name: "ac3",
        description: "Dolby Digital audio",
        extensions: ["ac3"],
        mime: "audio/ac3",
        categories: [Audio],
        traits: [Sound],
    }
    EAC3 {
        name: "eac3",
        description: "Dolby Digital Plus audio",
        extensions: ["eac3", "ec3"],
        mime: "audio/eac3",
        categories: [Audio],
        traits: [Sound],
    }
    DTS {
        name: "dts",
        description: "DTS audio",
        extensions: ["dts"],
        mime: "audio/vnd.dts",
        categories: [Audio],
        traits: [Sound],
    }
    MP2 {
        name: "mp2",
        description: "MPEG layer 2 audio",
        extensions: ["mp2"],
        mime: "audio/x-mp2",
        categories: [Audio],
        traits: [Sound, In(MpegAudio)],
    }
    AMR {
        name: "amr",
        description: "AMR speech",
        extensions: ["amr"],
        mime: "audio/amr",
        categories: [Audio],
        traits: [Sound],
    }
    BINK_AUDIO {
        name: "binka",
        description: "Bink audio",
        extensions: ["binka"],
        mime: "audio/vnd.radgamettools.bink",
        categories: [Audio],
        traits: [Sound],
    }
    BRSTM {
        name: "brstm",
        description: "Nintendo BRSTM audio",
        extensions: ["brstm"],
        mime: "audio/brstm",
        categories: [Audio],
        traits: [Sound],
    }
    SRT {
        name: "srt",
        description: "SubRip subtitles",
        extensions: ["srt"],
        mime: "application/x-subrip",
        categories: [Subtitle],
        traits: [Lossless, Textual, Hub],
    }
    VTT {
        name: "vtt",
        description: "WebVTT subtitles",
        extensions: ["vtt"],
        mime: "text/vtt",
        categories: [Subtitle],
        traits: [Lossless, Textual],
    }
    ASS {
        name: "ass",
        description: "Advanced SubStation subtitles",
        extensions: ["ass", "ssa"],
        mime: "text/x-ssa",
        categories: [Subtitle],
        traits: [Lossless, Textual],
    }
}
