//! What this machine can convert, and with which programs.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::str::FromStr;

use serde::Serialize;

use crate::error::{Error, Result};
use crate::format::{Category, Format, Trait};
use crate::registry::Registry;

/// A format, and what can be done with it on this machine.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Support {
    /// The format.
    #[serde(rename = "name")]
    pub format: Format,
    description: &'static str,
    extensions: &'static [&'static str],
    mime: &'static str,
    category: &'static str,
    categories: Vec<&'static str>,
    /// Whether a handler reads it.
    pub read: bool,
    /// Whether a handler writes it.
    pub write: bool,
    lossless: bool,
    /// The handlers that read or write it.
    pub handlers: Vec<&'static str>,
}

impl Support {
    fn of(format: Format) -> Self {
        Self {
            format,
            description: format.description(),
            extensions: format.extensions(),
            mime: format.mime(),
            category: format.category(),
            categories: format.categories().iter().map(|category| category.name()).collect(),
            read: false,
            write: false,
            lossless: format.has(Trait::Lossless),
            handlers: Vec::new(),
        }
    }
}

/// Every format that is read or written here, by category and name. Asks the installed programs.
pub fn formats() -> Vec<Support> {
    let mut table: BTreeMap<(Category, Format), Support> = BTreeMap::new();
    for (member, abilities) in Registry::standard().working() {
        let read = abilities
            .iter()
            .flat_map(|ability| ability.from.iter().flatten())
            .map(|format| (format, false));
        let written = abilities.iter().flat_map(|ability| &ability.to).map(|format| (format, true));
        for (&format, is_written) in
            read.chain(written).filter(|(format, _)| format.medium() != Category::Other)
        {
            let support =
                table.entry((format.medium(), format)).or_insert_with(|| Support::of(format));
            *(if is_written { &mut support.write } else { &mut support.read }) = true;
            if !support.handlers.contains(&member.handler.name()) {
                support.handlers.push(member.handler.name());
            }
        }
    }
    table.into_values().collect()
}

/// An outside program that adds formats.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct ProgramStatus {
    /// Its name.
    pub name: &'static str,
    /// Where it was found.
    pub path: Option<PathBuf>,
    /// Its version, if it was found and runs.
    pub version: Option<String>,
    /// Why it cannot be used although it was found or named.
    pub problem: Option<String>,
    /// What it adds.
    pub adds: &'static str,
    /// The command that installs it.
    pub install: String,
}

/// Every outside program that a handler can use, installed or not.
pub fn programs() -> Vec<ProgramStatus> {
    let handlers = Registry::standard().members.iter().map(|member| &member.handler);
    let mut statuses: Vec<ProgramStatus> = Vec::new();
    for program in
        handlers.flat_map(|handler| handler.programs().iter().chain(handler.optional_programs()))
    {
        if statuses.iter().any(|status| status.name == program.name) {
            continue;
        }
        let (path, version) = (program.locate().ok(), program.version());
        let is_expected = path.is_some() || std::env::var_os(program.variable).is_some();
        statuses.push(ProgramStatus {
            name: program.name,
            path,
            problem: version.as_ref().err().filter(|_| is_expected).map(Error::to_string),
            version: version.ok(),
            adds: program.adds,
            install: program.install_command(),
        });
    }
    statuses
}

impl Format {
    /// The formats that the program knows by itself, whatever is installed. Starts no process.
    pub fn known() -> impl Iterator<Item = Format> {
        Self::catalogued().filter(|format| format.medium() != Category::Other)
    }
}

/// Takes a name, an extension or a MIME type, in any letter case. For a spelling that is not
/// built in, the installed programs are asked.
impl FromStr for Format {
    type Err = Error;

    fn from_str(spelling: &str) -> Result<Self> {
        let ask_programs = || {
            Registry::standard().working().for_each(drop);
            Self::lookup(spelling)
        };
        Self::lookup(spelling).or_else(ask_programs).ok_or_else(|| {
            let hint =
                nearest(spelling).map_or_else(String::new, |name| format!("did you mean {name}? "));
            Error::usage(format!("unknown format \"{spelling}\""))
                .with_hint(format!("{hint}--list-formats shows all"))
        })
    }
}

fn nearest(spelling: &str) -> Option<&'static str> {
    let word = spelling.rsplit('/').next()?.trim_start_matches('.').to_lowercase();
    let spellings = Format::known()
        .flat_map(|format| [format.name()].into_iter().chain(format.extensions().iter().copied()));
    let ranked = spellings.map(|known| (strsim::damerau_levenshtein(&word, known), known));
    ranked
        .min_by_key(|pair| pair.0)
        .filter(|(distance, _)| *distance <= (word.len() / 3).max(1))
        .map(|pair| pair.1)
}
