//! Data, fonts and recordings that are not read.

use crate::base::format::Trait::*;
use crate::base::format::XML;

const EXPORT_WITH_DUCKDB: &str = "export it as CSV with DuckDB or pandas";
const EXPORT_AS_CSV: &str = "export it as CSV from the program that made it";
const SAVE_WITH_FONTFORGE: &str = "save it as TTF or OTF with FontForge";

unread_formats! {
    CALENDAR {
        name: "icalendar",
        description: "Calendar",
        extensions: ["ics", "ifb", "vcs"],
        mime: "text/calendar",
        traits: [Textual],
        advice: "export it as CSV from a calendar program",
    }
    VCARD {
        name: "vcard",
        description: "Contact cards",
        extensions: ["vcf", "vcard"],
        mime: "text/vcard",
        traits: [Textual],
        advice: "export it as CSV from an address book",
    }
    ARROW {
        name: "arrow",
        description: "Arrow or Feather table",
        extensions: ["arrow", "feather"],
        mime: "application/vnd.apache.arrow.file",
        traits: [],
        advice: EXPORT_WITH_DUCKDB,
    }
    AVRO {
        name: "avro",
        description: "Avro records",
        extensions: ["avro"],
        mime: "application/avro",
        traits: [],
        advice: EXPORT_WITH_DUCKDB,
    }
    ORC {
        name: "orc",
        description: "ORC table",
        extensions: ["orc"],
        mime: "application/x-orc",
        traits: [],
        advice: "export it as CSV with pandas",
    }
    DUCKDB {
        name: "duckdb",
        description: "DuckDB database",
        extensions: ["duckdb"],
        mime: "application/vnd.duckdb",
        traits: [],
        advice: EXPORT_AS_CSV,
    }
    ACCESS {
        name: "access",
        description: "Access database",
        extensions: ["accdb"],
        mime: "application/x-msaccess",
        traits: [],
        advice: "export its tables as CSV with Access or mdb-export",
    }
    DBASE {
        name: "dbase",
        description: "dBASE table",
        extensions: ["dbf"],
        mime: "application/vnd.dbf",
        traits: [],
        advice: "save it as CSV with LibreOffice",
    }
    SYLK {
        name: "sylk",
        description: "Symbolic Link spreadsheet",
        extensions: ["slk", "sylk"],
        mime: "application/x-sylk",
        traits: [Textual],
        advice: "save it as CSV with LibreOffice",
    }
    SPSS {
        name: "spss",
        description: "SPSS data",
        extensions: [],
        mime: "application/x-spss-sav",
        traits: [],
        advice: EXPORT_AS_CSV,
    }
    HDF5 {
        name: "hdf5",
        description: "Hierarchical Data Format",
        extensions: ["h5", "hdf5"],
        mime: "application/x-hdf5",
        traits: [],
        advice: "export its tables as CSV with h5dump or pandas",
    }
    NETCDF {
        name: "netcdf",
        description: "NetCDF data",
        extensions: [],
        mime: "application/x-netcdf",
        traits: [],
        advice: "export its tables as CSV with xarray",
    }
    NUMPY {
        name: "npy",
        description: "NumPy array",
        extensions: ["npy"],
        mime: "application/x-npy",
        traits: [],
        advice: "save it as CSV with numpy.savetxt",
    }
    BINARY_PLIST {
        name: "bplist",
        description: "Binary property list",
        extensions: [],
        mime: "application/x-bplist",
        traits: [],
        advice: "make XML of it with plutil or plistutil",
    }
    FONT_COLLECTION {
        name: "ttc",
        description: "Font collection",
        extensions: ["ttc", "otc"],
        mime: "font/collection",
        traits: [],
        advice: "split it into single fonts with FontForge or fontTools",
    }
    TYPE_1 {
        name: "type1",
        description: "PostScript Type 1 font",
        extensions: ["pfb", "pfa"],
        mime: "application/x-font-type1",
        traits: [Textual],
        advice: SAVE_WITH_FONTFORGE,
    }
    BITMAP_FONT {
        name: "bdf",
        description: "X11 bitmap font",
        extensions: [],
        mime: "application/x-font-bdf",
        traits: [Textual],
        advice: SAVE_WITH_FONTFORGE,
    }
    EOT {
        name: "eot",
        description: "Embedded OpenType font",
        extensions: ["eot"],
        mime: "application/vnd.ms-fontobject",
        traits: [],
        advice: "make a TTF of it with eot2ttf",
    }
    MIDI {
        name: "midi",
        description: "MIDI sequence",
        extensions: ["mid", "midi"],
        mime: "audio/midi",
        traits: [],
        advice: "render it as WAV with FluidSynth, or save it as MusicXML with MuseScore",
    }
    TRACKER {
        name: "tracker",
        description: "Tracker music",
        extensions: ["xm", "s3m"],
        mime: "audio/x-mod",
        traits: [],
        advice: "render it as WAV with openmpt123",
    }
    FLASH {
        name: "swf",
        description: "Flash movie",
        extensions: ["swf"],
        mime: "application/x-shockwave-flash",
        traits: [],
        advice: "record it as a video with a Flash player such as Ruffle",
    }
    TTML {
        name: "ttml",
        description: "Timed Text subtitles",
        extensions: ["ttml", "dfxp"],
        mime: "application/ttml+xml",
        traits: [Textual, BuiltOn(XML)],
        advice: "save it as SRT with a subtitle editor",
    }
}
