use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    CSV = "csv", "Comma-separated values", ["csv"], "text/csv", [Data], [Lossless, Textual];
    TSV = "tsv", "Tab-separated values", ["tsv", "tab"], "text/tab-separated-values", [Data], [Lossless, Textual];
    JSON = "json", "JSON", ["json"], "application/json", [Data], [Lossless, Structure, Textual, Hub];
    JSONL = "jsonl", "JSON Lines", ["jsonl", "ndjson"], "application/jsonl", [Data], [Lossless, Structure, Textual];
    YAML = "yaml", "YAML", ["yaml", "yml"], "application/yaml", [Data], [Lossless, Structure, Textual];
    TOML = "toml", "TOML", ["toml"], "application/toml", [Data], [Structure, Textual];
    XML = "xml", "XML data", ["xml"], "application/xml", [Data], [Structure, Textual];
    XLSX = "xlsx", "Excel workbook", ["xlsx", "xlsm"], "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet", [Data], [In(Zip)];
    XLS = "xls", "Excel 97-2003 workbook", ["xls"], "application/vnd.ms-excel", [Data], [In(CompoundFile)];
    XLSB = "xlsb", "Excel binary workbook", ["xlsb"], "application/vnd.ms-excel.sheet.binary.macroenabled.12", [Data], [In(Zip)];
    ODS = "ods", "OpenDocument spreadsheet", ["ods"], "application/vnd.oasis.opendocument.spreadsheet", [Data], [In(Zip)];
    SQLITE = "sqlite", "SQLite database", ["sqlite", "sqlite3", "db"], "application/vnd.sqlite3", [Data], [Lossless];
}
