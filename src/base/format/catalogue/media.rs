use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    MP4 = "mp4", "MPEG-4 video", ["mp4", "m4v"], "video/mp4", [Video], [Motion, Sound, In(IsoMedia)];
    MOV = "mov", "QuickTime movie", ["mov", "qt"], "video/quicktime", [Video], [Motion, Sound, In(IsoMedia)];
    THREE_GP = "3gp", "3GPP phone video", ["3gp", "3gpp"], "video/3gpp", [Video], [Motion, Sound, In(IsoMedia)];
    MKV = "mkv", "Matroska video", ["mkv"], "video/x-matroska", [Video], [Motion, Sound, Hub, In(Matroska)];
    WEBM = "webm", "WebM video", ["webm"], "video/webm", [Video], [Motion, Sound, Alpha, In(Matroska)];
    AVI = "avi", "Audio Video Interleave", ["avi"], "video/x-msvideo", [Video], [Motion, Sound];
    MPEG_TS = "ts", "MPEG transport stream", ["ts", "m2ts", "mts"], "video/mp2t", [Video], [Motion, Sound];
    MPEG = "mpeg", "MPEG program stream", ["mpg", "mpeg", "vob"], "video/mpeg", [Video], [Motion, Sound, In(MpegStream)];
    WMV = "wmv", "Windows Media video", ["wmv", "asf"], "video/x-ms-wmv", [Video], [Motion, Sound, In(Asf)];
    FLV = "flv", "Flash video", ["flv"], "video/x-flv", [Video], [Motion, Sound];
    OGV = "ogv", "Ogg video", ["ogv"], "video/ogg", [Video], [Motion, Sound, In(Ogg)];
    MXF = "mxf", "Material Exchange Format", ["mxf"], "application/mxf", [Video], [Motion, Sound];
    REAL_MEDIA = "rm", "RealMedia", ["rm", "rmvb"], "application/vnd.rn-realmedia", [Video], [Motion, Sound];
    HLS = "hls", "HTTP Live Streaming playlist", ["m3u8"], "application/vnd.apple.mpegurl", [Video], [Motion, Sound, Textual];
    BINK = "bink", "Bink video", ["bik", "bk2"], "video/vnd.radgamettools.bink", [Video], [Motion, Sound];

    MP3 = "mp3", "MP3 audio", ["mp3"], "audio/mpeg", [Audio], [Sound, In(MpegAudio)];
    AAC = "aac", "AAC audio stream", ["aac"], "audio/aac", [Audio], [Sound, In(MpegAudio)];
    M4A = "m4a", "MPEG-4 audio", ["m4a", "m4b"], "audio/mp4", [Audio], [Sound, In(IsoMedia)];
    FLAC = "flac", "Free Lossless Audio Codec", ["flac"], "audio/flac", [Audio], [Lossless, Sound, Depth];
    WAV = "wav", "Waveform audio", ["wav"], "audio/wav", [Audio], [Lossless, Sound, Depth, Hub];
    AIFF = "aiff", "Audio Interchange File Format", ["aiff", "aif", "aifc"], "audio/aiff", [Audio], [Lossless, Sound, Depth];
    OGG = "ogg", "Ogg Vorbis audio", ["ogg", "oga"], "audio/ogg", [Audio], [Sound, In(Ogg)];
    OPUS = "opus", "Opus audio", ["opus"], "audio/opus", [Audio], [Sound, In(Ogg)];
    MKA = "mka", "Matroska audio", ["mka"], "audio/x-matroska", [Audio], [Sound, In(Matroska)];
    WMA = "wma", "Windows Media audio", ["wma"], "audio/x-ms-wma", [Audio], [Sound, In(Asf)];
    CAF = "caf", "Core Audio Format", ["caf"], "audio/x-caf", [Audio], [Lossless, Sound, Depth];
    AU = "au", "Sun audio", ["au", "snd"], "audio/basic", [Audio], [Lossless, Sound, Depth];
    WAVPACK = "wavpack", "WavPack audio", ["wv"], "audio/x-wavpack", [Audio], [Lossless, Sound, Depth];
    APE = "ape", "Monkey's Audio", ["ape"], "audio/x-ape", [Audio], [Lossless, Sound, Depth];
    AC3 = "ac3", "Dolby Digital audio", ["ac3"], "audio/ac3", [Audio], [Sound];
    EAC3 = "eac3", "Dolby Digital Plus audio", ["eac3", "ec3"], "audio/eac3", [Audio], [Sound];
    DTS = "dts", "DTS audio", ["dts"], "audio/vnd.dts", [Audio], [Sound];
    MP2 = "mp2", "MPEG layer 2 audio", ["mp2"], "audio/x-mp2", [Audio], [Sound, In(MpegAudio)];
    AMR = "amr", "AMR speech", ["amr"], "audio/amr", [Audio], [Sound];
    BINK_AUDIO = "binka", "Bink audio", ["binka"], "audio/vnd.radgamettools.bink", [Audio], [Sound];
    BRSTM = "brstm", "Nintendo BRSTM audio", ["brstm"], "audio/brstm", [Audio], [Sound];

    SRT = "srt", "SubRip subtitles", ["srt"], "application/x-subrip", [Subtitle], [Lossless, Textual, Hub];
    VTT = "vtt", "WebVTT subtitles", ["vtt"], "text/vtt", [Subtitle], [Lossless, Textual];
    ASS = "ass", "Advanced SubStation subtitles", ["ass", "ssa"], "text/x-ssa", [Subtitle], [Lossless, Textual];
}
