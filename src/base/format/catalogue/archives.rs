//! Archives, and the other families that repackage bytes: fonts and scores.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    ZIP = "zip", "Zip archive", ["zip"], "application/zip", [Archive], [Lossless, In(Zip)];
    TAR = "tar", "Tar archive", ["tar"], "application/x-tar", [Archive], [Lossless, Hub];
    TAR_GZ = "tar.gz", "Tar archive, gzip", ["tar.gz", "tgz"], "application/x-compressed-tar", [Archive], [Lossless, In(Gzip)];
    TAR_XZ = "tar.xz", "Tar archive, xz", ["tar.xz", "txz"], "application/x-xz-compressed-tar", [Archive], [Lossless, In(Xz)];
    TAR_ZST = "tar.zst", "Tar archive, Zstandard", ["tar.zst", "tzst"], "application/x-zstd-compressed-tar", [Archive], [Lossless, In(Zstd)];
    TAR_BZ2 = "tar.bz2", "Tar archive, bzip2", ["tar.bz2", "tbz2", "tbz"], "application/x-bzip2-compressed-tar", [Archive], [Lossless, In(Bzip2)];
    SEVEN_ZIP = "7z", "7-Zip archive", ["7z"], "application/x-7z-compressed", [Archive], [Lossless];
    LZH = "lzh", "LHA archive", ["lzh", "lha"], "application/x-lzh-compressed", [Archive], [Lossless];
    GZIP = "gzip", "Gzip-compressed file", ["gz"], "application/gzip", [Archive], [Lossless, Wrapper, In(Gzip)];
    XZ = "xz", "Xz-compressed file", ["xz"], "application/x-xz", [Archive], [Lossless, Wrapper, In(Xz)];
    ZSTD = "zstd", "Zstandard-compressed file", ["zst"], "application/zstd", [Archive], [Lossless, Wrapper, In(Zstd)];
    BZIP2 = "bzip2", "Bzip2-compressed file", ["bz2"], "application/x-bzip2", [Archive], [Lossless, Wrapper, In(Bzip2)];

    TTF = "ttf", "TrueType font", ["ttf"], "font/ttf", [Font], [Lossless, Hub];
    OTF = "otf", "OpenType font", ["otf"], "font/otf", [Font], [Lossless];
    WOFF = "woff", "Web Open Font Format", ["woff"], "font/woff", [Font], [Lossless];
    WOFF2 = "woff2", "Web Open Font Format 2", ["woff2"], "font/woff2", [Font], [Lossless];

    MUSICXML = "musicxml", "MusicXML score", ["musicxml"], "application/vnd.recordare.musicxml+xml", [Score], [Lossless, Textual];
    MXL = "mxl", "Compressed MusicXML score", ["mxl"], "application/vnd.recordare.musicxml", [Score], [Lossless, In(Zip)];

    FOLDER = "folder", "Folder", [], "inode/directory", [Other], [Lossless];
    UNKNOWN = "unknown", "File of an unknown format", [], "application/octet-stream", [Other], [Lossless];
}
