//! Tables, workbooks and trees of data.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    CSV {
        name: "csv",
        description: "Comma-separated values",
        extensions: ["csv"],
        mime: "text/csv",
        categories: [Data],
        traits: [Lossless, Textual],
    }
    TSV {
        name: "tsv",
        description: "Tab-separated values",
        extensions: ["tsv", "tab"],
        mime: "text/tab-separated-values",
        categories: [Data],
        traits: [Lossless, Textual],
    }
    JSON {
        name: "json",
        description: "JSON",
        extensions: ["json"],
        mime: "application/json",
        categories: [Data],
        traits: [Lossless, Structure, Textual, Hub],
    }
    JSONL {
        name: "jsonl",
        description: "JSON Lines",
        extensions: ["jsonl", "ndjson"],
        mime: "application/jsonl",
        categories: [Data],
        traits: [Lossless, Structure, Textual],
    }
    YAML {
        name: "yaml",
        description: "YAML",
        extensions: ["yaml", "yml"],
        mime: "application/yaml",
        categories: [Data],
        traits: [Lossless, Structure, Textual],
    }
    TOML {
        name: "toml",
        description: "TOML",
        extensions: ["toml"],
        mime: "application/toml",
        categories: [Data],
        traits: [Structure, Textual],
    }
    XML {
        name: "xml",
        description: "XML data",
        extensions: ["xml"],
        mime: "application/xml",
        categories: [Data],
        traits: [Structure, Textual],
    }
    XLSX {
        name: "xlsx",
        description: "Excel workbook",
        extensions: ["xlsx", "xlsm"],
        mime: "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
        categories: [Data],
        traits: [In(Zip)],
    }
    XLS {
        name: "xls",
        description: "Excel 97-2003 workbook",
        extensions: ["xls"],
        mime: "application/vnd.ms-excel",
        categories: [Data],
        traits: [In(CompoundFile)],
    }
    XLSB {
        name: "xlsb",
        description: "Excel binary workbook",
        extensions: ["xlsb"],
        mime: "application/vnd.ms-excel.sheet.binary.macroenabled.12",
        categories: [Data],
        traits: [In(Zip)],
    }
    EXCEL_XML {
        name: "excel-xml",
        description: "Excel 2003 XML workbook",
        extensions: [],
        mime: "application/x-ms-spreadsheetml",
        categories: [Data],
        traits: [Textual],
    }
    ODS {
        name: "ods",
        description: "OpenDocument spreadsheet",
        extensions: ["ods"],
        mime: "application/vnd.oasis.opendocument.spreadsheet",
        categories: [Data],
        traits: [In(Zip)],
    }
    PARQUET {
        name: "parquet",
        description: "Parquet table",
        extensions: ["parquet"],
        mime: "application/vnd.apache.parquet",
        categories: [Data],
        traits: [Lossless, Structure],
    }
    SQLITE {
        name: "sqlite",
        description: "SQLite database",
        extensions: ["sqlite", "sqlite3", "db"],
        mime: "application/vnd.sqlite3",
        categories: [Data],
        traits: [Lossless],
    }
}
