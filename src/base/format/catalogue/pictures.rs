use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    PNG = "png", "Portable Network Graphics", ["png"], "image/png", [Image], [Lossless, Alpha, Depth, Hub];
    APNG = "apng", "Animated PNG", ["apng"], "image/apng", [Image, Video], [Lossless, Alpha, Depth, Motion];
    JPEG = "jpeg", "JPEG photograph", ["jpg", "jpeg", "jfif", "jpe"], "image/jpeg", [Image], [];
    WEBP = "webp", "WebP picture", ["webp"], "image/webp", [Image, Video], [Alpha, Motion];
    GIF = "gif", "Graphics Interchange Format", ["gif"], "image/gif", [Image, Video], [Alpha, Motion];
    AVIF = "avif", "AV1 picture", ["avif"], "image/avif", [Image], [Alpha, Depth];
    HEIC = "heic", "High Efficiency picture (HEIF)", ["heic", "heif", "hif"], "image/heic", [Image], [Alpha, Depth, In(Heif)];
    JXL = "jxl", "JPEG XL", ["jxl"], "image/jxl", [Image], [Alpha, Depth, Motion];
    TIFF = "tiff", "Tagged Image File Format", ["tiff", "tif"], "image/tiff", [Image], [Lossless, Alpha, Depth, Pages, In(Tiff)];
    BMP = "bmp", "Windows bitmap", ["bmp", "dib"], "image/bmp", [Image], [Lossless, Alpha];
    ICO = "ico", "Windows icon", ["ico"], "image/vnd.microsoft.icon", [Image], [Alpha];
    ICNS = "icns", "Apple icon", ["icns"], "image/icns", [Image], [Alpha];
    QOI = "qoi", "Quite OK Image", ["qoi"], "image/x-qoi", [Image], [Lossless, Alpha];
    TGA = "tga", "Truevision Targa", ["tga"], "image/x-tga", [Image], [Lossless, Alpha];
    PNM = "pnm", "Netpbm picture", ["pnm"], "image/x-portable-anymap", [Image], [Lossless, Depth, In(Netpbm)];
    PPM = "ppm", "Netpbm colour picture", ["ppm"], "image/x-portable-pixmap", [Image], [Lossless, Depth, In(Netpbm)];
    PGM = "pgm", "Netpbm grey picture", ["pgm"], "image/x-portable-graymap", [Image], [Depth, In(Netpbm)];
    PBM = "pbm", "Netpbm black-and-white picture", ["pbm"], "image/x-portable-bitmap", [Image], [In(Netpbm)];
    PAM = "pam", "Netpbm picture with transparency", ["pam"], "image/x-portable-arbitrarymap", [Image], [Lossless, Alpha, Depth, In(Netpbm)];
    EXR = "exr", "OpenEXR", ["exr"], "image/x-exr", [Image], [Lossless, Alpha, Depth];
    HDR = "hdr", "Radiance HDR", ["hdr"], "image/vnd.radiance", [Image], [Depth];
    PSD = "psd", "Photoshop document", ["psd", "psb"], "image/vnd.adobe.photoshop", [Image], [Lossless, Alpha, Depth];
    DDS = "dds", "DirectDraw Surface", ["dds"], "image/vnd.ms-dds", [Image], [Alpha];
    VTF = "vtf", "Valve texture", ["vtf"], "image/x-vtf", [Image], [Alpha];
    ASEPRITE = "aseprite", "Aseprite sprite", ["aseprite", "ase"], "image/x-aseprite", [Image], [Lossless, Alpha, Motion];
    SVG = "svg", "Scalable Vector Graphics", ["svg"], "image/svg+xml", [Image], [Lossless, Alpha, Textual];
    SVGZ = "svgz", "Compressed SVG", ["svgz"], "image/svg+xml-compressed", [Image], [Lossless, Alpha, In(Gzip)];
    // Listed so that a raw file is refused, and not mistaken for the small TIFF preview at its start.
    CAMERA_RAW = "camera-raw", "Camera raw file", ["dng", "cr2", "nef", "arw", "pef", "srw", "orf", "rw2", "raf", "cr3"], "image/x-dcraw", [Image], [Lossless, Depth, In(Tiff), In(IsoMedia)];
}
