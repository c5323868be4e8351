//! The tables of several inputs, named for their places in one workbook or database.

use std::collections::HashMap;

use super::name_of;
use crate::base::source::Source;
use crate::content::table::Table;

/// What programs call a sheet or a table that nobody has named, before its number.
const STOCK_NAMES: [&str; 14] = [
    "sheet",
    "table",
    "worksheet",
    "tabelle",
    "feuil",
    "feuille",
    "hoja",
    "foglio",
    "planilha",
    "blad",
    "arkusz",
    "лист",
    "シート",
    "工作表",
];

/// The tables of one input.
pub(crate) struct Member<'s, 'a> {
    pub source: &'s Source,
    pub tables: Vec<Table<'a>>,
}

/// A table keeps its name, unless that tells nothing or another input has it too. Then it goes by
/// its file. The writer numbers the names that are still the same.
pub(crate) fn tables<'a>(members: Vec<Member<'_, 'a>>) -> Vec<Table<'a>> {
    let names = members.iter().flat_map(|member| &member.tables).map(|table| &table.name);
    let name_counts = counted(names);
    let stems: Vec<String> = members.iter().map(|member| name_of(member.source)).collect();
    let stem_counts = counted(stems.iter());

    let mut joined = Vec::new();
    for (Member { source, tables }, mut file_name) in members.into_iter().zip(stems) {
        if stem_counts[&file_name.to_lowercase()] > 1 {
            file_name = with_folder(source, file_name);
        }

        let is_alone = tables.len() == 1;
        for mut table in tables {
            if is_stock_name(&table.name) || name_counts[&table.name.to_lowercase()] > 1 {
                table.name = if is_alone {
                    file_name.clone()
                } else {
                    format!("{file_name}_{}", table.name)
                };
            }
            table.input = Some(source.origin.clone());
            joined.push(table);
        }
    }
    joined
}

fn counted<'n>(names: impl Iterator<Item = &'n String>) -> HashMap<String, usize> {
    let mut counts = HashMap::new();
    for name in names {
        *counts.entry(name.to_lowercase()).or_default() += 1;
    }
    counts
}

/// Tells `2024/sales.csv` from `2025/sales.csv`.
fn with_folder(source: &Source, stem: String) -> String {
    match source.file_name().parent().and_then(|folder| folder.file_name()) {
        Some(folder) => format!("{}_{stem}", folder.display()),
        None => stem,
    }
}

fn is_stock_name(name: &str) -> bool {
    let word = name.trim_end_matches(|letter: char| letter.is_ascii_digit() || letter == ' ');
    STOCK_NAMES.contains(&word.to_lowercase().as_str())
}
