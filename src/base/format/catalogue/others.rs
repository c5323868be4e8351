//! Fonts, scores, and the inputs that have no format.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    TTF {
        name: "ttf",
        description: "TrueType font",
        extensions: ["ttf"],
        mime: "font/ttf",
        categories: [Font],
        traits: [Lossless, Hub],
    }
    OTF {
        name: "otf",
        description: "OpenType font",
        extensions: ["otf"],
        mime: "font/otf",
        categories: [Font],
        traits: [Lossless],
    }
    WOFF {
        name: "woff",
        description: "Web Open Font Format",
        extensions: ["woff"],
        mime: "font/woff",
        categories: [Font],
        traits: [Lossless],
    }
    WOFF2 {
        name: "woff2",
        description: "Web Open Font Format 2",
        extensions: ["woff2"],
        mime: "font/woff2",
        categories: [Font],
        traits: [Lossless],
    }
    MUSICXML {
        name: "musicxml",
        description: "MusicXML score",
        extensions: ["musicxml"],
        mime: "application/vnd.recordare.musicxml+xml",
        categories: [Score],
        traits: [Lossless, Textual],
    }
    MXL {
        name: "mxl",
        description: "Compressed MusicXML score",
        extensions: ["mxl"],
        mime: "application/vnd.recordare.musicxml",
        categories: [Score],
        traits: [Lossless, In(Zip)],
    }
    FOLDER {
        name: "folder",
        description: "Folder",
        extensions: [],
        mime: "inode/directory",
        categories: [Other],
        traits: [Lossless],
    }
    UNKNOWN {
        name: "unknown",
        description: "File of an unknown format",
        extensions: [],
        mime: "application/octet-stream",
        categories: [Other],
        traits: [Lossless],
    }
}
