//! One spelling for each MIME type.

/// Each canonical type with the other spellings in use.
const ALIASES: &[(&str, &[&str])] = &[
    ("application/gzip", &["application/x-gzip"]),
    ("application/jsonl", &["application/x-ndjson", "application/x-jsonlines"]),
    ("application/json", &["text/json"]),
    ("application/mathml+xml", &["text/mathml"]),
    ("application/pdf", &["application/x-pdf"]),
    ("application/rtf", &["text/rtf"]),
    ("application/toml", &["text/x-toml"]),
    (
        "application/vnd.recordare.musicxml+xml",
        &["application/musicxml", "application/musicxml+xml"],
    ),
    (
        "application/vnd.sqlite3",
        &["application/x-mtga", "application/x-itunes-itdb", "application/x-sqlite3"],
    ),
    (
        "application/x-lzh-compressed",
        &["application/x-lharc", "application/lha", "application/x-lha", "application/x-lzh"],
    ),
    ("application/x-subrip", &["text/srt", "text/x-srt"]),
    ("application/x-tex", &["application/x-latex", "text/x-tex"]),
    ("application/xml", &["text/xml"]),
    ("application/yaml", &["application/x-yaml", "text/yaml", "text/x-yaml"]),
    ("application/zip", &["application/x-zip-compressed"]),
    ("audio/aac", &["audio/x-aac"]),
    ("audio/aiff", &["audio/x-aiff"]),
    ("audio/brstm", &["video/brstm"]),
    ("audio/flac", &["audio/x-flac"]),
    ("audio/flo", &["audio/x-flo", "application/x-flo"]),
    ("audio/mp4", &["audio/m4a", "audio/x-m4a"]),
    ("audio/mpeg", &["audio/mp3", "audio/x-mp3", "audio/mpeg3"]),
    ("audio/ogg", &["application/ogg", "audio/vorbis"]),
    ("audio/vnd.radgamettools.bink", &["video/binka"]),
    ("audio/wav", &["audio/x-wav", "audio/vnd.wave", "audio/wave"]),
    ("font/otf", &["application/x-font-opentype", "application/x-font-otf"]),
    ("font/ttf", &["application/font-sfnt", "application/x-font-ttf"]),
    ("font/woff", &["application/font-woff", "application/x-font-woff"]),
    ("font/woff2", &["application/font-woff2", "application/x-font-woff2"]),
    ("image/apng", &["image/vnd.mozilla.apng"]),
    ("image/bmp", &["image/x-bmp", "image/x-ms-bmp"]),
    ("image/heic", &["image/heif"]),
    ("image/icns", &["image/x-icns"]),
    ("image/jpeg", &["image/jpg", "image/pjpeg"]),
    ("image/png", &["image/x-png"]),
    ("image/svg+xml", &["image/svg"]),
    ("image/tiff", &["image/tif"]),
    ("image/vnd.microsoft.icon", &["image/x-icon", "image/ico"]),
    ("image/x-aseprite", &["image/aseprite", "application/x-aseprite"]),
    ("image/x-qoi", &["image/qoi"]),
    ("image/x-vtf", &["image/vtf"]),
    ("text/csv", &["application/csv"]),
    ("text/html", &["application/xhtml+xml"]),
    ("text/markdown", &["text/x-markdown"]),
    ("video/mp4", &["video/x-m4v"]),
    ("video/quicktime", &["audio/x-quicktime"]),
    ("video/vnd.radgamettools.bink", &["video/bink"]),
    ("video/x-matroska", &["video/matroska"]),
    ("video/x-msvideo", &["video/avi"]),
];

/// Trims, lower-cases and drops parameters, then maps aliases. An unknown type passes through.
pub(crate) fn normalize_mime(mime: &str) -> String {
    let without_parameters = mime.split(';').next().unwrap_or_default();
    let bare = without_parameters.trim().to_ascii_lowercase();

    match ALIASES.iter().find(|(_, aliases)| aliases.contains(&bare.as_str())) {
        Some((canonical, _)) => (*canonical).to_owned(),
        None => bare,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::format::Format;

    #[test]
    fn spellings_become_one() {
        assert_eq!(normalize_mime(" Image/JPG ; q=1"), "image/jpeg");
        assert_eq!(normalize_mime("audio/x-quicktime"), "video/quicktime");
        assert_eq!(normalize_mime("Chemical/X-PDB"), "chemical/x-pdb");
    }

    #[test]
    fn canonical_types_are_not_aliases() {
        let listed = ALIASES.iter().map(|row| row.0).chain(Format::catalogued().map(Format::mime));
        for mime in listed {
            assert_eq!(normalize_mime(mime), mime);
        }
    }
}
