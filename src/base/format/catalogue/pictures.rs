//! Still and animated pictures.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    PNG {
        name: "png",
        description: "Portable Network Graphics",
        extensions: ["png"],
        mime: "image/png",
        categories: [Image],
        traits: [Lossless, Alpha, Depth, Hub],
    }
    APNG {
        name: "apng",
        description: "Animated PNG",
        extensions: ["apng"],
        mime: "image/apng",
        categories: [Image, Video],
        traits: [Lossless, Alpha, Depth, Motion],
    }
    JPEG {
        name: "jpeg",
        description: "JPEG photograph",
        extensions: ["jpg", "jpeg", "jfif", "jpe"],
        mime: "image/jpeg",
        categories: [Image],
        traits: [],
    }
    WEBP {
        name: "webp",
        description: "WebP picture",
        extensions: ["webp"],
        mime: "image/webp",
        categories: [Image, Video],
        traits: [Alpha, Motion],
    }
    GIF {
        name: "gif",
        description: "Graphics Interchange Format",
        extensions: ["gif"],
        mime: "image/gif",
        categories: [Image, Video],
        traits: [Alpha, Motion],
    }
    AVIF {
        name: "avif",
        description: "AV1 picture",
        extensions: ["avif"],
        mime: "image/avif",
        categories: [Image],
        traits: [Alpha, Depth],
    }
    HEIC {
        name: "heic",
        description: "High Efficiency picture (HEIF)",
        extensions: ["heic", "heif", "hif"],
        mime: "image/heic",
        categories: [Image],
        traits: [Alpha, Depth, In(Heif)],
    }
    JXL {
        name: "jxl",
        description: "JPEG XL",
        extensions: ["jxl"],
        mime: "image/jxl",
        categories: [Image],
        traits: [Alpha, Depth, Motion, WrittenAsStill],
    }
    TIFF {
        name: "tiff",
        description: "Tagged Image File Format",
        extensions: ["tiff", "tif"],
        mime: "image/tiff",
        categories: [Image],
        traits: [Lossless, Alpha, Depth, Pages, In(Tiff)],
    }
    BMP {
        name: "bmp",
        description: "Windows bitmap",
        extensions: ["bmp", "dib"],
        mime: "image/bmp",
        categories: [Image],
        traits: [Lossless, Alpha],
    }
    ICO {
        name: "ico",
        description: "Windows icon",
        extensions: ["ico"],
        mime: "image/vnd.microsoft.icon",
        categories: [Image],
        traits: [Alpha],
    }
    ICNS {
        name: "icns",
        description: "Apple icon",
        extensions: ["icns"],
        mime: "image/icns",
        categories: [Image],
        traits: [Alpha],
    }
    QOI {
        name: "qoi",
        description: "Quite OK Image",
        extensions: ["qoi"],
        mime: "image/x-qoi",
        categories: [Image],
        traits: [Lossless, Alpha],
    }
    TGA {
        name: "tga",
        description: "Truevision Targa",
        extensions: ["tga"],
        mime: "image/x-tga",
        categories: [Image],
        traits: [Lossless, Alpha],
    }
    PNM {
        name: "pnm",
        description: "Netpbm picture",
        extensions: ["pnm"],
        mime: "image/x-portable-anymap",
        categories: [Image],
        traits: [Lossless, Depth, In(Netpbm)],
    }
    PPM {
        name: "ppm",
        description: "Netpbm colour picture",
        extensions: ["ppm"],
        mime: "image/x-portable-pixmap",
        categories: [Image],
        traits: [Lossless, Depth, In(Netpbm)],
    }
    PGM {
        name: "pgm",
        description: "Netpbm grey picture",
        extensions: ["pgm"],
        mime: "image/x-portable-graymap",
        categories: [Image],
        traits: [Depth, In(Netpbm)],
    }
    PBM {
        name: "pbm",
        description: "Netpbm black-and-white picture",
        extensions: ["pbm"],
        mime: "image/x-portable-bitmap",
        categories: [Image],
        traits: [In(Netpbm)],
    }
    PAM {
        name: "pam",
        description: "Netpbm picture with transparency",
        extensions: ["pam"],
        mime: "image/x-portable-arbitrarymap",
        categories: [Image],
        traits: [Lossless, Alpha, Depth, In(Netpbm)],
    }
    EXR {
        name: "exr",
        description: "OpenEXR",
        extensions: ["exr"],
        mime: "image/x-exr",
        categories: [Image],
        traits: [Lossless, Alpha, Depth],
    }
    HDR {
        name: "hdr",
        description: "Radiance HDR",
        extensions: ["hdr"],
        mime: "image/vnd.radiance",
        categories: [Image],
        traits: [Depth],
    }
    PSD {
        name: "psd",
        description: "Photoshop document",
        extensions: ["psd", "psb"],
        mime: "image/vnd.adobe.photoshop",
        categories: [Image],
        traits: [Lossless, Alpha, Depth],
    }
    DDS {
        name: "dds",
        description: "DirectDraw Surface",
        extensions: ["dds"],
        mime: "image/vnd.ms-dds",
        categories: [Image],
        traits: [Alpha],
    }
    VTF {
        name: "vtf",
        description: "Valve texture",
        extensions: ["vtf"],
        mime: "image/x-vtf",
        categories: [Image],
        traits: [Alpha],
    }
    ASEPRITE {
        name: "aseprite",
        description: "Aseprite sprite",
        extensions: ["aseprite", "ase"],
        mime: "image/x-aseprite",
        categories: [Image],
        traits: [Lossless, Alpha, Motion],
    }
    CAMERA_RAW {
        name: "camera-raw",
        description: "Camera raw file",
        extensions: [
            "dng", "cr2", "nef", "arw", "pef", "srw", "orf", "rw2", "raf", "cr3", "crw",
            "nrw", "sr2", "srf", "rwl", "mrw", "x3f", "3fr", "erf", "kdc", "mef", "iiq",
        ],
        mime: "image/x-dcraw",
        categories: [Image],
        traits: [Depth, In(Tiff), In(IsoMedia)],
    }
    JPEG_2000 {
        name: "jpeg2000",
        description: "JPEG 2000",
        extensions: ["jp2", "j2k", "j2c", "jpf", "jpx"],
        mime: "image/jp2",
        categories: [Image],
        traits: [Alpha],
    }
    XPM {
        name: "xpm",
        description: "X PixMap",
        extensions: ["xpm"],
        mime: "image/x-xpixmap",
        categories: [Image],
        traits: [Lossless, Alpha, Textual],
    }
    PCX {
        name: "pcx",
        description: "PC Paintbrush picture",
        extensions: ["pcx", "dcx"],
        mime: "image/vnd.zbrush.pcx",
        categories: [Image],
        traits: [Lossless, Alpha, Pages],
    }
    CURSOR {
        name: "cur",
        description: "Windows cursor",
        extensions: ["cur", "ani"],
        mime: "image/x-win-bitmap",
        categories: [Image],
        traits: [Alpha, Motion],
    }
    SVG {
        name: "svg",
        description: "Scalable Vector Graphics",
        extensions: ["svg"],
        mime: "image/svg+xml",
        categories: [Image],
        traits: [Lossless, Alpha, Textual],
    }
    SVGZ {
        name: "svgz",
        description: "Compressed SVG",
        extensions: ["svgz"],
        mime: "image/svg+xml-compressed",
        categories: [Image],
        traits: [Lossless, Alpha, In(Gzip)],
    }
}
