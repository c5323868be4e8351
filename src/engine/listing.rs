//! What this machine can convert, and with which programs.

use std::collections::BTreeMap;
use std::path::PathBuf;

use serde::Serialize;

use crate::base::error::{Error, Result};
use crate::base::format::{Category, Format, Trait};
use crate::engine::handler::Ability;
use crate::engine::registry::{Member, Registry};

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

pub(crate) fn formats(registry: &Registry) -> Vec<Support> {
    supports(registry.working())
}

fn supports<'a>(handlers: impl Iterator<Item = (&'a Member, &'a [Ability])>) -> Vec<Support> {
    let mut table: BTreeMap<(Category, Format), Support> = BTreeMap::new();
    for (member, abilities) in handlers {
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

pub(crate) fn programs(registry: &Registry) -> Vec<ProgramStatus> {
    let handlers = registry.members.iter().map(|member| &member.handler);
    let mut statuses: Vec<ProgramStatus> = Vec::new();
    let needed = handlers.clone().flat_map(|handler| handler.programs());
    for program in needed.chain(handlers.flat_map(|handler| handler.optional_programs())) {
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

pub(crate) fn format_spelled(registry: &Registry, spelling: &str) -> Result<Format> {
    if let Some(format) = Format::lookup(spelling) {
        return Ok(format);
    }

    // Asking the installed programs adds their formats to the catalogue.
    registry.working().for_each(drop);
    Format::lookup(spelling).ok_or_else(|| {
        let suggestion = nearest(spelling).map(|name| format!("did you mean {name}? "));
        Error::usage(format!("unknown format \"{spelling}\""))
            .with_hint(format!("{}--list-formats shows all", suggestion.unwrap_or_default()))
    })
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

#[cfg(test)]
mod tests {
    use super::*;

    const INTRODUCTION: &str = "# Formats

`scripts/generate` writes this page from the handlers' declarations. `pandoc`, `ffmpeg` and `libreoffice` are outside programs, and
what they really offer depends on their version: pandoc has some forty further dialects, and ffmpeg further containers.
`convert --list-formats` is true for your machine, and `convert --list-formats FILE` shows what one file can become.
";

    fn page() -> String {
        let members = &crate::registry().members;
        let rows = supports(members.iter().map(|member| (member, member.declared.as_slice())));
        let mut page = String::from(INTRODUCTION);
        for group in rows.chunk_by(|a, b| a.category == b.category) {
            page += &format!(
                "\n## {}\n\n| Name | Format | Extensions | Read by | Written by |\n|---|---|---|---|---|\n",
                group[0].category
            );
            for Support { format, description, extensions, .. } in group {
                let by = |side: fn(&Ability) -> &[Format]| {
                    let able = members.iter().filter(|member| {
                        member.declared.iter().any(|ability| side(ability).contains(format))
                    });
                    able.map(|member| member.handler.name()).collect::<Vec<_>>().join(", ")
                };
                let (readers, writers) = (
                    by(|ability| ability.from.as_deref().unwrap_or_default()),
                    by(|ability| &ability.to),
                );
                page += &format!(
                    "| `{format}` | {description} | {} | {readers} | {writers} |\n",
                    extensions.join(" ")
                );
            }
        }
        page
    }

    #[test]
    fn the_formats_page_is_current() {
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/formats.md");
        if std::env::var_os("REWRITE_DOCS").is_some() {
            std::fs::write(path, page()).unwrap();
        }
        assert!(std::fs::read_to_string(path).unwrap() == page(), "run scripts/generate");
    }
}
