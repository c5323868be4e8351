//! Pictures, drawings and 3D models that are not read.

use crate::base::format::Trait::*;
use crate::base::format::{JSON, XML, ZIP};

const SAVE_AS_PNG: &str = "save it as PNG with GIMP or ImageMagick";
const EXPORT_AS_PNG: &str = "export it as PNG from the program that made it";
const SAVE_AS_SVG: &str = "save it as SVG or PDF with Inkscape or LibreOffice";
const EXPORT_DRAWING: &str = "export it as PDF or SVG from a CAD program";
const RENDER_MODEL: &str = "export or render it with a 3D program such as Blender";

unread_formats! {
    JPEG_XR {
        name: "jpeg-xr",
        description: "JPEG XR",
        extensions: ["jxr", "wdp", "hdp"],
        mime: "image/vnd.ms-photo",
        traits: [],
        advice: "save it as TIFF with JxrDecApp",
    }
    XBM {
        name: "xbm",
        description: "X BitMap",
        extensions: ["xbm"],
        mime: "image/x-xbitmap",
        traits: [Textual],
        advice: SAVE_AS_PNG,
    }
    XWD {
        name: "xwd",
        description: "X Window dump",
        extensions: ["xwd"],
        mime: "image/x-xwindowdump",
        traits: [],
        advice: SAVE_AS_PNG,
    }
    SGI {
        name: "sgi",
        description: "Silicon Graphics picture",
        extensions: ["sgi"],
        mime: "image/x-sgi",
        traits: [],
        advice: SAVE_AS_PNG,
    }
    SUN_RASTER {
        name: "sun-raster",
        description: "Sun raster picture",
        extensions: ["ras"],
        mime: "image/x-sun-raster",
        traits: [],
        advice: SAVE_AS_PNG,
    }
    ILBM {
        name: "ilbm",
        description: "Amiga picture",
        extensions: ["ilbm", "lbm"],
        mime: "image/x-ilbm",
        traits: [],
        advice: "save it as PNG with ffmpeg or GIMP",
    }
    PICT {
        name: "pict",
        description: "Macintosh picture",
        extensions: ["pict", "pct"],
        mime: "image/x-pict",
        traits: [],
        advice: "save it as PNG with LibreOffice or ImageMagick",
    }
    WBMP {
        name: "wbmp",
        description: "Wireless bitmap",
        extensions: ["wbmp"],
        mime: "image/vnd.wap.wbmp",
        traits: [],
        advice: SAVE_AS_PNG,
    }
    MNG {
        name: "mng",
        description: "Multiple-image Network Graphics",
        extensions: ["mng", "jng"],
        mime: "video/x-mng",
        traits: [],
        advice: "save it as PNG or GIF with ImageMagick",
    }
    MIFF {
        name: "miff",
        description: "ImageMagick picture",
        extensions: ["miff"],
        mime: "image/x-miff",
        traits: [],
        advice: "save it as PNG with ImageMagick",
    }
    PFM {
        name: "pfm",
        description: "Portable float map",
        extensions: [],
        mime: "image/x-portable-floatmap",
        traits: [],
        advice: "save it as EXR with GIMP or ImageMagick",
    }
    DPX {
        name: "dpx",
        description: "DPX or Cineon film frame",
        extensions: ["dpx"],
        mime: "image/dpx",
        traits: [],
        advice: "save it as PNG or TIFF with ffmpeg or ImageMagick",
    }
    SIXEL {
        name: "sixel",
        description: "Sixel terminal picture",
        extensions: ["sixel", "six"],
        mime: "image/x-sixel",
        traits: [Textual],
        advice: "save it as PNG with sixel2png or ImageMagick",
    }
    FITS {
        name: "fits",
        description: "FITS astronomical picture",
        extensions: ["fits"],
        mime: "image/fits",
        traits: [],
        advice: SAVE_AS_PNG,
    }
    DICOM {
        name: "dicom",
        description: "DICOM medical picture",
        extensions: ["dcm"],
        mime: "application/dicom",
        traits: [],
        advice: "save it as PNG with dcmj2pnm or GIMP",
    }
    KTX {
        name: "ktx",
        description: "Khronos texture",
        extensions: ["ktx", "ktx2"],
        mime: "image/ktx",
        traits: [],
        advice: "save it as PNG with ktx extract",
    }
    XCF {
        name: "xcf",
        description: "GIMP picture",
        extensions: ["xcf"],
        mime: "image/x-xcf",
        traits: [],
        advice: EXPORT_AS_PNG,
    }
    KRITA {
        name: "krita",
        description: "Krita picture",
        extensions: ["kra"],
        mime: "application/x-krita",
        traits: [BuiltOn(ZIP)],
        advice: EXPORT_AS_PNG,
    }
    OPENRASTER {
        name: "openraster",
        description: "OpenRaster picture",
        extensions: ["ora"],
        mime: "image/openraster",
        traits: [BuiltOn(ZIP)],
        advice: EXPORT_AS_PNG,
    }
    WMF {
        name: "wmf",
        description: "Windows metafile",
        extensions: ["wmf"],
        mime: "image/wmf",
        traits: [],
        advice: SAVE_AS_SVG,
    }
    EMF {
        name: "emf",
        description: "Enhanced metafile",
        extensions: ["emf"],
        mime: "image/emf",
        traits: [],
        advice: SAVE_AS_SVG,
    }
    CGM {
        name: "cgm",
        description: "Computer Graphics Metafile",
        extensions: ["cgm"],
        mime: "image/cgm",
        traits: [],
        advice: "save it as SVG or PDF with LibreOffice",
    }
    COREL_DRAW {
        name: "coreldraw",
        description: "CorelDRAW drawing",
        extensions: ["cdr"],
        mime: "application/vnd.corel-draw",
        traits: [BuiltOn(ZIP)],
        advice: SAVE_AS_SVG,
    }
    ODG {
        name: "odg",
        description: "OpenDocument drawing",
        extensions: ["odg", "otg"],
        mime: "application/vnd.oasis.opendocument.graphics",
        traits: [BuiltOn(ZIP)],
        advice: "save it as SVG or PDF with LibreOffice",
    }
    VISIO {
        name: "visio",
        description: "Visio drawing",
        extensions: ["vsdx", "vsdm", "vsd"],
        mime: "application/vnd.visio",
        traits: [BuiltOn(ZIP)],
        advice: SAVE_AS_SVG,
    }
    DRAWIO {
        name: "drawio",
        description: "draw.io diagram",
        extensions: ["drawio"],
        mime: "application/vnd.jgraph.mxfile",
        traits: [Textual, BuiltOn(XML)],
        advice: "export it as SVG or PDF from draw.io",
    }
    XFIG {
        name: "xfig",
        description: "Xfig drawing",
        extensions: [],
        mime: "image/x-xfig",
        traits: [Textual],
        advice: "make an SVG of it with fig2dev -L svg",
    }
    DXF {
        name: "dxf",
        description: "AutoCAD exchange drawing",
        extensions: ["dxf"],
        mime: "image/vnd.dxf",
        traits: [Textual],
        advice: EXPORT_DRAWING,
    }
    DWG {
        name: "dwg",
        description: "AutoCAD drawing",
        extensions: ["dwg"],
        mime: "image/vnd.dwg",
        traits: [],
        advice: EXPORT_DRAWING,
    }
    STEP {
        name: "step",
        description: "STEP or IFC model",
        extensions: [],
        mime: "model/step",
        traits: [Textual],
        advice: EXPORT_DRAWING,
    }
    IGES {
        name: "iges",
        description: "IGES model",
        extensions: ["iges", "igs"],
        mime: "model/iges",
        traits: [Textual],
        advice: EXPORT_DRAWING,
    }
    STL {
        name: "stl",
        description: "STL 3D model",
        extensions: ["stl"],
        mime: "model/stl",
        traits: [Textual],
        advice: RENDER_MODEL,
    }
    WAVEFRONT {
        name: "obj",
        description: "Wavefront 3D model",
        extensions: ["obj"],
        mime: "model/obj",
        traits: [Textual],
        advice: RENDER_MODEL,
    }
    PLY {
        name: "ply",
        description: "Stanford 3D model",
        extensions: ["ply"],
        mime: "model/x-ply",
        traits: [Textual],
        advice: RENDER_MODEL,
    }
    VRML {
        name: "vrml",
        description: "VRML scene",
        extensions: ["wrl", "vrml"],
        mime: "model/vrml",
        traits: [Textual],
        advice: RENDER_MODEL,
    }
    X3D {
        name: "x3d",
        description: "X3D scene",
        extensions: ["x3d"],
        mime: "model/x3d+xml",
        traits: [Textual, BuiltOn(XML)],
        advice: RENDER_MODEL,
    }
    COLLADA {
        name: "collada",
        description: "COLLADA scene",
        extensions: ["dae"],
        mime: "model/vnd.collada+xml",
        traits: [Textual, BuiltOn(XML)],
        advice: RENDER_MODEL,
    }
    GLTF {
        name: "gltf",
        description: "glTF scene",
        extensions: ["gltf"],
        mime: "model/gltf+json",
        traits: [Textual, BuiltOn(JSON)],
        advice: RENDER_MODEL,
    }
    GLB {
        name: "glb",
        description: "Binary glTF scene",
        extensions: ["glb"],
        mime: "model/gltf-binary",
        traits: [],
        advice: RENDER_MODEL,
    }
    FBX {
        name: "fbx",
        description: "Autodesk FBX scene",
        extensions: ["fbx"],
        mime: "model/x-fbx",
        traits: [Textual],
        advice: RENDER_MODEL,
    }
    THREE_MF {
        name: "3mf",
        description: "3D Manufacturing Format",
        extensions: ["3mf"],
        mime: "model/3mf",
        traits: [BuiltOn(ZIP)],
        advice: RENDER_MODEL,
    }
    BLENDER {
        name: "blender",
        description: "Blender scene",
        extensions: ["blend"],
        mime: "application/x-blender",
        traits: [],
        advice: RENDER_MODEL,
    }
}
