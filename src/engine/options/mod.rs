//! The options of a conversion. Their doc comments are the command line's help.

mod edits;
mod magick;
mod reader;

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;

use crate::base::environment::Limits;
use crate::base::types::Types;
use crate::base::values::{self, Color, Crop, Fill, Flip, Math, Pages, Paper, Resize};
use crate::content::picture::edit::Edit;
pub(crate) use edits::EditDefaults;
pub(crate) use reader::{OptionReader, OptionSet};

const PICTURES: &str = "Pictures";
const TEXT_ART: &str = "Text art";
const DOCUMENTS: &str = "Documents";
const MEDIA: &str =
    "Sound and video (also --quality, --resize, --crop, --rotate, --max-size, --strip)";
const DATA: &str = "Data";
const ESCAPES: &str = "Escape hatches (CONVERT_PANDOC and CONVERT_FFMPEG name the programs)";
const LIMITS: &str = "Limits";

/// How to convert. An option that the route does not use is named in a note.
#[derive(Debug, Clone, Default, Args)]
#[command(about = None, long_about = None)]
#[non_exhaustive]
pub struct Options {
    /// Quality of lossy compression, from 1 to 100
    #[arg(long, value_name = "1..100", value_parser = clap::value_parser!(u8).range(1..=100), help_heading = PICTURES)]
    pub quality: Option<u8>,
    /// Compress without loss, where the format can
    #[arg(long, conflicts_with = "quality", help_heading = PICTURES)]
    pub lossless: bool,
    /// Fit inside WxH, Wx or xH, or scale by N%; keeps the aspect
    #[arg(long, value_name = "SIZE", help_heading = PICTURES)]
    pub resize: Option<Resize>,
    /// Put transparency onto this colour (a name or #rrggbb)
    #[arg(long, value_name = "COLOR", hide_short_help = true, help_heading = PICTURES)]
    pub background: Option<Color>,
    /// Remove metadata such as EXIF, GPS and tags
    #[arg(long, help_heading = PICTURES)]
    pub strip: bool,
    /// Resolution: of drawn PDF pages and SVG, or to record in a picture
    #[arg(long, value_parser = values::positive, hide_short_help = true, help_heading = PICTURES)]
    pub dpi: Option<f64>,
    /// Use the best quality that fits in this size, such as 200k or 8M, or fail
    #[arg(long, value_name = "SIZE", value_parser = values::quantity, help_heading = PICTURES)]
    pub max_size: Option<u64>,
    /// Make the smallest picture or PDF that looks the same; with --lossless, that is the same
    #[arg(long, help_heading = PICTURES)]
    pub optimize: bool,
    /// Keep this part: its size, then its left and top. Without those, the middle
    #[arg(long, value_name = "WxH+X+Y", help_heading = PICTURES)]
    pub crop: Option<Crop>,
    /// Cut off plain margins
    #[arg(long, hide_short_help = true, help_heading = PICTURES)]
    pub trim: bool,
    /// Turn clockwise by this angle
    #[arg(long, value_name = "DEGREES", allow_negative_numbers = true, value_parser = values::angle, help_heading = PICTURES)]
    pub rotate: Option<f64>,
    /// Mirror the picture
    #[arg(long, value_name = "DIRECTION", value_enum, hide_short_help = true, help_heading = PICTURES)]
    pub flip: Option<Flip>,
    /// Scale to cover this size, and cut off what is over
    #[arg(long, value_name = "WxH", conflicts_with = "resize", hide_short_help = true, help_heading = PICTURES)]
    pub fill: Option<Fill>,
    /// Turn colours into shades of grey
    #[arg(long, alias = "grey", hide_short_help = true, help_heading = PICTURES)]
    pub gray: bool,

    /// Width of ASCII art in characters [default: the terminal's, or 80]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=10_000), hide_short_help = true, help_heading = TEXT_ART)]
    pub columns: Option<u32>,
    /// Swap light and dark in ASCII art
    #[arg(long, hide_short_help = true, help_heading = TEXT_ART)]
    pub invert: bool,
    /// Colour ASCII art with terminal escape codes
    #[arg(long, hide_short_help = true, help_heading = TEXT_ART)]
    pub color: bool,
    /// Characters of ASCII art from blank to dense, or "ascii", "blocks" or "detailed"
    #[arg(long, value_name = "CHARS", hide_short_help = true, help_heading = TEXT_ART)]
    pub charset: Option<String>,
    /// Font for drawn text: a family name or a font file
    #[arg(long, hide_short_help = true, help_heading = TEXT_ART)]
    pub font: Option<String>,
    /// Size of drawn text: pixels in a picture [default: 48], points in a PDF [default: 11]
    #[arg(long, value_name = "N", value_parser = values::positive, hide_short_help = true, help_heading = TEXT_ART)]
    pub font_size: Option<f64>,

    /// Pages to take, such as 1-3,7 or 5-
    #[arg(long, value_name = "LIST", help_heading = DOCUMENTS)]
    pub pages: Option<Pages>,
    /// Password of an encrypted PDF or archive
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub password: Option<String>,
    /// Protect a PDF, ZIP or 7z output with this password, by AES-256
    #[arg(long, value_name = "PASSWORD", hide_short_help = true, help_heading = DOCUMENTS)]
    pub encrypt: Option<String>,
    /// Read the text in pictures and scans; to PDF, lay it invisibly over them
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub ocr: bool,
    /// Paper of a new PDF: a3 to a6, letter, legal or tabloid; add -landscape to turn it [default: a4]
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub paper: Option<Paper>,
    /// Write the body alone, with links untouched, not a whole document
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub fragment: bool,
    /// Drop raw HTML and scripts, and read no file outside the input's folder
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub safe: bool,
    /// Take a web page's main content, without its menus and sidebars
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub article: bool,
    /// Add a table of contents
    #[arg(long, hide_short_help = true, help_heading = DOCUMENTS)]
    pub toc: bool,
    /// How formulas appear in HTML [default: mathjax]
    #[arg(long, value_enum, hide_short_help = true, help_heading = DOCUMENTS)]
    pub math: Option<Math>,
    /// Take the styles of a DOCX, ODT or PPTX output from this file
    #[arg(long, value_name = "FILE", hide_short_help = true, help_heading = DOCUMENTS)]
    pub reference_doc: Option<PathBuf>,
    /// Run this pandoc filter (a program or a .lua file); repeatable
    #[arg(long = "filter", value_name = "FILE", hide_short_help = true, help_heading = DOCUMENTS)]
    pub filters: Vec<PathBuf>,
    /// Apply this pandoc defaults file
    #[arg(long, value_name = "FILE", hide_short_help = true, help_heading = DOCUMENTS)]
    pub defaults: Option<PathBuf>,

    /// Bits per second, such as 192k or 4M: of the video, or else of the sound
    #[arg(long, value_name = "RATE", value_parser = values::quantity, hide_short_help = true, help_heading = MEDIA)]
    pub bitrate: Option<u64>,
    /// Begin at this time, such as 90, 1:30 or 1m30s
    #[arg(long, value_name = "TIME", value_parser = values::time, hide_short_help = true, help_heading = MEDIA)]
    pub start: Option<Duration>,
    /// Take this much time
    #[arg(long, value_name = "TIME", value_parser = values::positive_time, hide_short_help = true, help_heading = MEDIA)]
    pub duration: Option<Duration>,
    /// Frames per second, also of pictures joined into an animation or a video
    #[arg(long, value_name = "RATE", value_parser = values::positive, hide_short_help = true, help_heading = MEDIA)]
    pub fps: Option<f64>,
    /// Leave out the sound of a video
    #[arg(long, hide_short_help = true, help_heading = MEDIA)]
    pub mute: bool,

    /// Sheet or table to take, by name or number
    #[arg(long, value_name = "NAME", hide_short_help = true, help_heading = DATA)]
    pub sheet: Option<String>,
    /// Field separator of CSV: one character, or "tab"
    #[arg(long, value_name = "CHAR", value_parser = values::delimiter, hide_short_help = true, help_heading = DATA)]
    pub delimiter: Option<u8>,
    /// Encoding of text input, such as utf-16, windows-1252 or shift_jis
    #[arg(long, value_name = "NAME", value_parser = values::encoding, hide_short_help = true, help_heading = DATA)]
    pub encoding: Option<String>,
    /// The first row is data, not column names
    #[arg(long, hide_short_help = true, help_heading = DATA)]
    pub no_header: bool,
    /// Keep every CSV value as text
    #[arg(long, hide_short_help = true, help_heading = DATA)]
    pub strings: bool,
    /// Types of columns, such as zip=text,price=number; also date and boolean
    #[arg(long, value_name = "LIST", hide_short_help = true, help_heading = DATA)]
    pub types: Option<Types>,
    /// Write CSV for Excel: with a byte-order mark, and formulas neutralized
    #[arg(long, hide_short_help = true, help_heading = DATA)]
    pub excel: bool,

    /// Pass one argument to pandoc; repeatable
    #[arg(long = "pandoc-arg", value_name = "ARG", allow_hyphen_values = true, hide_short_help = true, help_heading = ESCAPES)]
    pub pandoc_args: Vec<OsString>,
    /// Pass one output argument to ffmpeg; repeatable
    #[arg(long = "ffmpeg-arg", value_name = "ARG", allow_hyphen_values = true, hide_short_help = true, help_heading = ESCAPES)]
    pub ffmpeg_args: Vec<OsString>,

    /// Refuse pictures with more pixels, all frames counted [default: 1G]
    #[arg(long, value_name = "N", value_parser = values::quantity, hide_short_help = true, help_heading = LIMITS)]
    pub max_pixels: Option<u64>,
    /// Refuse input that unpacks to more bytes [default: 64G], or a larger download [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = values::quantity, hide_short_help = true, help_heading = LIMITS)]
    pub max_unpacked: Option<u64>,
    /// Give up on a file after this time [default: never]
    #[arg(long, value_name = "TIME", value_parser = values::positive_time, hide_short_help = true, help_heading = LIMITS)]
    pub timeout: Option<Duration>,
    /// Fetch inputs that are addresses, and what documents and playlists link to
    #[arg(long, hide_short_help = true, help_heading = LIMITS)]
    pub allow_network: bool,

    /// Columns and rows of the terminal that will show the output, so that ASCII art fits it.
    #[arg(skip)]
    pub terminal: Option<(u32, u32)>,
    /// When not empty, every file that is read or written must lie in one of these folders.
    #[arg(skip)]
    pub allowed_folders: Vec<PathBuf>,
    /// When not empty, only the files that match one of these globs are packed or unpacked.
    #[arg(skip)]
    pub packed_only: Vec<String>,
    /// The files and folders that match one of these globs are not packed or unpacked.
    #[arg(skip)]
    pub not_packed: Vec<String>,

    // What `set_operators` makes of ImageMagick's operators.
    #[arg(skip)]
    operators: Vec<Edit>,
    /// Apart from the other edits, since only the step that makes the animation can use these.
    #[arg(skip)]
    timing: Vec<Edit>,
    /// `background` is only for where a colour is needed, and leaves transparency that can stay.
    #[arg(skip)]
    keeps_transparency: bool,
    #[arg(skip)]
    icon_sides: Vec<u32>,
    #[arg(skip)]
    interlaces: bool,
    /// Whether JPEG stores colour at half the resolution.
    #[arg(skip)]
    subsamples: Option<bool>,
}

impl Options {
    /// The guards, which hold for every step. One that had nothing to guard deserves no note.
    pub(crate) fn limits(&self) -> Limits {
        let defaults = Limits::default();
        Limits {
            max_pixels: self.max_pixels.unwrap_or(defaults.max_pixels),
            max_unpacked: self.max_unpacked.unwrap_or(defaults.max_unpacked),
            timeout: self.timeout,
            allow_network: self.allow_network,
            safe: self.safe,
            allowed_folders: self.allowed_folders.clone(),
        }
    }

    /// The files that options name, which are read like inputs.
    pub(crate) fn named_files(&self) -> impl Iterator<Item = &PathBuf> {
        self.reference_doc.iter().chain(&self.defaults).chain(&self.filters)
    }

    /// Whether nothing is asked for beyond the change of format.
    pub(crate) fn is_plain(&self) -> bool {
        !OptionSet::ALL.has_any_given(self)
    }
}
