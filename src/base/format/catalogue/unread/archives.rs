//! Archives, packages, disk images and compressors that are not read.

use crate::base::format::Trait::*;
use crate::base::format::ZIP;

const UNPACK_WITH_BSDTAR: &str = "unpack it with bsdtar -xf, and convert the folder";
const UNPACK_WITH_7ZIP: &str = "unpack it with 7-Zip, and convert the folder";
const UNZIP: &str = "unpack it with unzip, and convert the files inside";

unread_formats! {
    CPIO {
        name: "cpio",
        description: "cpio archive",
        extensions: ["cpio"],
        mime: "application/x-cpio",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_BSDTAR,
    }
    CAB {
        name: "cab",
        description: "Cabinet archive",
        extensions: ["cab"],
        mime: "application/vnd.ms-cab-compressed",
        traits: [HoldsFiles],
        advice: "unpack it with cabextract or unshield, and convert the folder",
    }
    AR {
        name: "ar",
        description: "Unix ar archive",
        extensions: [],
        mime: "application/x-unix-archive",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_BSDTAR,
    }
    ARJ {
        name: "arj",
        description: "ARJ archive",
        extensions: ["arj"],
        mime: "application/x-arj",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_7ZIP,
    }
    XAR {
        name: "xar",
        description: "XAR archive or macOS installer",
        extensions: ["xar"],
        mime: "application/x-xar",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_BSDTAR,
    }
    STUFFIT {
        name: "stuffit",
        description: "StuffIt archive",
        extensions: ["sit", "sitx"],
        mime: "application/x-stuffit",
        traits: [HoldsFiles],
        advice: "unpack it with unar, and convert the folder",
    }
    DEB {
        name: "deb",
        description: "Debian package",
        extensions: ["deb", "udeb"],
        mime: "application/vnd.debian.binary-package",
        traits: [HoldsFiles],
        advice: "unpack it with dpkg-deb -x, and convert the folder",
    }
    RPM {
        name: "rpm",
        description: "RPM package",
        extensions: ["rpm"],
        mime: "application/x-rpm",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_BSDTAR,
    }
    MSI {
        name: "msi",
        description: "Windows Installer package",
        extensions: ["msi", "msp", "msm"],
        mime: "application/x-msi",
        traits: [],
        advice: "unpack it with msiextract or 7-Zip, and convert the folder",
    }
    CRX {
        name: "crx",
        description: "Chrome extension",
        extensions: ["crx"],
        mime: "application/x-google-chrome-extension",
        traits: [HoldsFiles],
        advice: UNZIP,
    }
    JAR {
        name: "jar",
        description: "Java archive",
        extensions: ["jar", "war", "ear"],
        mime: "application/java-archive",
        traits: [BuiltOn(ZIP)],
        advice: UNZIP,
    }
    APK {
        name: "apk",
        description: "Android package",
        extensions: ["apk"],
        mime: "application/vnd.android.package-archive",
        traits: [BuiltOn(ZIP)],
        advice: UNZIP,
    }
    ISO {
        name: "iso",
        description: "Optical disc image",
        extensions: ["iso"],
        mime: "application/x-iso9660-image",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_7ZIP,
    }
    DMG {
        name: "dmg",
        description: "Apple disk image",
        extensions: ["dmg"],
        mime: "application/x-apple-diskimage",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_7ZIP,
    }
    WIM {
        name: "wim",
        description: "Windows image",
        extensions: ["wim"],
        mime: "application/x-ms-wim",
        traits: [HoldsFiles],
        advice: UNPACK_WITH_7ZIP,
    }
    SQUASHFS {
        name: "squashfs",
        description: "SquashFS image",
        extensions: ["squashfs", "sqsh"],
        mime: "application/vnd.squashfs",
        traits: [HoldsFiles],
        advice: "unpack it with unsquashfs, and convert the folder",
    }
    COMPRESS {
        name: "compress",
        description: "Unix .Z file",
        extensions: ["Z", "taz"],
        mime: "application/x-compress",
        traits: [HoldsFiles],
        advice: "decompress it first with gzip -d",
    }
    LZ4 {
        name: "lz4",
        description: "LZ4-compressed file",
        extensions: ["lz4"],
        mime: "application/x-lz4",
        traits: [HoldsFiles],
        advice: "decompress it first with lz4 -d",
    }
    LZIP {
        name: "lzip",
        description: "Lzip-compressed file",
        extensions: ["lz"],
        mime: "application/x-lzip",
        traits: [HoldsFiles],
        advice: "decompress it first with lzip -d",
    }
    LZMA {
        name: "lzma",
        description: "LZMA-compressed file",
        extensions: ["lzma", "tlz"],
        mime: "application/x-lzma",
        traits: [HoldsFiles],
        advice: "decompress it first with xz -d",
    }
    LZOP {
        name: "lzop",
        description: "Lzop-compressed file",
        extensions: ["lzo", "tzo"],
        mime: "application/x-lzop",
        traits: [HoldsFiles],
        advice: "decompress it first with lzop -d",
    }
    BZIP3 {
        name: "bzip3",
        description: "Bzip3-compressed file",
        extensions: ["bz3"],
        mime: "application/vnd.bzip3",
        traits: [HoldsFiles],
        advice: "decompress it first with bzip3 -d",
    }
    BROTLI {
        name: "brotli",
        description: "Brotli-compressed file",
        extensions: ["br"],
        mime: "application/x-brotli",
        traits: [HoldsFiles],
        advice: "decompress it first with brotli -d",
    }
}
