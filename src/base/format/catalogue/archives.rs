//! Archives and compressed files.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    ZIP {
        name: "zip",
        description: "Zip archive",
        extensions: ["zip"],
        mime: "application/zip",
        categories: [Archive],
        traits: [Lossless, In(Zip), Encryptable],
    }
    TAR {
        name: "tar",
        description: "Tar archive",
        extensions: ["tar"],
        mime: "application/x-tar",
        categories: [Archive],
        traits: [Lossless, Hub],
    }
    TAR_GZ {
        name: "tar.gz",
        description: "Tar archive, gzip",
        extensions: ["tar.gz", "tgz"],
        mime: "application/x-compressed-tar",
        categories: [Archive],
        traits: [Lossless, In(Gzip)],
    }
    TAR_XZ {
        name: "tar.xz",
        description: "Tar archive, xz",
        extensions: ["tar.xz", "txz"],
        mime: "application/x-xz-compressed-tar",
        categories: [Archive],
        traits: [Lossless, In(Xz)],
    }
    TAR_ZST {
        name: "tar.zst",
        description: "Tar archive, Zstandard",
        extensions: ["tar.zst", "tzst"],
        mime: "application/x-zstd-compressed-tar",
        categories: [Archive],
        traits: [Lossless, In(Zstd)],
    }
    TAR_BZ2 {
        name: "tar.bz2",
        description: "Tar archive, bzip2",
        extensions: ["tar.bz2", "tbz2", "tbz"],
        mime: "application/x-bzip2-compressed-tar",
        categories: [Archive],
        traits: [Lossless, In(Bzip2)],
    }
    SEVEN_ZIP {
        name: "7z",
        description: "7-Zip archive",
        extensions: ["7z"],
        mime: "application/x-7z-compressed",
        categories: [Archive],
        traits: [Lossless, Encryptable],
    }
    RAR {
        name: "rar",
        description: "RAR archive",
        extensions: ["rar"],
        mime: "application/vnd.rar",
        categories: [Archive],
        traits: [Lossless],
    }
    LZH {
        name: "lzh",
        description: "LHA archive",
        extensions: ["lzh", "lha"],
        mime: "application/x-lzh-compressed",
        categories: [Archive],
        traits: [Lossless],
    }
    GZIP {
        name: "gzip",
        description: "Gzip-compressed file",
        extensions: ["gz"],
        mime: "application/gzip",
        categories: [Archive],
        traits: [Lossless, Wrapper, In(Gzip)],
    }
    XZ {
        name: "xz",
        description: "Xz-compressed file",
        extensions: ["xz"],
        mime: "application/x-xz",
        categories: [Archive],
        traits: [Lossless, Wrapper, In(Xz)],
    }
    ZSTD {
        name: "zstd",
        description: "Zstandard-compressed file",
        extensions: ["zst"],
        mime: "application/zstd",
        categories: [Archive],
        traits: [Lossless, Wrapper, In(Zstd)],
    }
    BZIP2 {
        name: "bzip2",
        description: "Bzip2-compressed file",
        extensions: ["bz2"],
        mime: "application/x-bzip2",
        categories: [Archive],
        traits: [Lossless, Wrapper, In(Bzip2)],
    }
}
