//! What this machine can convert, and with which programs.

use std::collections::BTreeMap;
use std::iter;
use std::path::PathBuf;

use serde::Serialize;
use strsim::damerau_levenshtein;

use crate::base::error::{Error, Result};
use crate::base::format::{Category, Format, Trait};
use crate::engine::handler::Ability;
use crate::engine::registry::{Member, Registry};
use crate::programs::Program;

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

    fn credit(&mut self, handler: &'static str) {
        if !self.handlers.contains(&handler) {
            self.handlers.push(handler);
        }
    }
}

/// Every format that is read or written here, by medium and name. Asks the installed programs.
pub(crate) fn formats(registry: &Registry) -> Vec<Support> {
    supports(registry.working())
}

fn supports<'a>(handlers: impl Iterator<Item = (&'a Member, &'a [Ability])>) -> Vec<Support> {
    let mut table = BTreeMap::new();
    for (member, abilities) in handlers {
        let handler = member.handler.name();

        for &format in abilities.iter().flat_map(formats_read) {
            let support = table.entry(format).or_insert_with(|| Support::of(format));
            support.read = true;
            support.credit(handler);
        }
        for &format in abilities.iter().flat_map(formats_written) {
            let support = table.entry(format).or_insert_with(|| Support::of(format));
            support.write = true;
            support.credit(handler);
        }
    }

    let mut supports: Vec<Support> = table.into_values().collect();
    supports.retain(|support| support.format.medium() != Category::Other);
    supports.sort_by_cached_key(|support| support.format.medium());
    supports
}

/// Taking anything, as an archive does, is not reading it.
fn formats_read(ability: &Ability) -> &[Format] {
    ability.from.as_deref().unwrap_or_default()
}

fn formats_written(ability: &Ability) -> &[Format] {
    &ability.to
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

impl ProgramStatus {
    fn of(program: &'static Program) -> Self {
        let path = program.locate().ok();
        let version = program.version();

        // That a program is not installed is no problem, unless its variable names it.
        let is_expected = path.is_some() || std::env::var_os(program.variable).is_some();
        let problem = match &version {
            Err(error) if is_expected => Some(error.to_string()),
            _ => None,
        };

        Self {
            name: program.name,
            path,
            version: version.ok(),
            problem,
            adds: program.adds,
            install: program.install_command(),
        }
    }
}

/// Each program once: those that a handler needs, and then the optional ones.
pub(crate) fn programs(registry: &Registry) -> Vec<ProgramStatus> {
    let needed = registry.members.iter().flat_map(|member| member.handler.programs());
    let optional = registry.members.iter().flat_map(|member| member.handler.optional_programs());

    let mut statuses: Vec<ProgramStatus> = Vec::new();
    for program in needed.chain(optional) {
        if !statuses.iter().any(|status| status.name == program.name) {
            statuses.push(ProgramStatus::of(program));
        }
    }
    statuses
}

impl Format {
    /// The formats that the program knows by itself, whatever is installed. Starts no process.
    pub fn known() -> impl Iterator<Item = Format> {
        Self::catalogued().filter(|format| format.medium() != Category::Other)
    }
}

/// The format with this name, extension or MIME type.
pub(crate) fn format_spelled(registry: &Registry, spelling: &str) -> Result<Format> {
    if let Some(format) = Format::lookup(spelling) {
        return Ok(format);
    }

    // Asking the installed programs adds their formats to the catalogue.
    registry.working().for_each(drop);
    if let Some(format) = Format::lookup(spelling).or_else(|| Format::lookup_unread(spelling)) {
        return Ok(format);
    }

    let hint = match nearest(spelling) {
        Some(name) => format!("did you mean {name}? --list-formats shows all"),
        None => "--list-formats shows all".to_owned(),
    };
    Err(Error::usage(format!("unknown format \"{spelling}\"")).with_hint(hint))
}

/// The known name or extension that `spelling` may be a slip for.
fn nearest(spelling: &str) -> Option<&'static str> {
    /// A suggestion differs in at most one of this many letters.
    const LETTERS_PER_SLIP: usize = 3;

    let subtype = spelling.rsplit('/').next()?;
    let word = subtype.trim_start_matches('.').to_lowercase();
    let max_distance = (word.len() / LETTERS_PER_SLIP).max(1);

    let nearest = Format::known()
        .flat_map(|format| iter::once(format.name()).chain(format.extensions().iter().copied()))
        .min_by_key(|known| damerau_levenshtein(&word, known))?;
    (damerau_levenshtein(&word, nearest) <= max_distance).then_some(nearest)
}

#[cfg(test)]
mod tests {
    use super::*;

    const INTRODUCTION: &str = "# Formats

`scripts/generate` writes this page from the handlers' declarations. `pandoc`, `ffmpeg` and `libreoffice` are outside programs, and
what they really offer depends on their version: pandoc has some forty further dialects, and ffmpeg further containers.
`convert --list-formats` is true for your machine, and `convert --list-formats FILE` shows what one file can become.
";

    const RECOGNITION: &str = "
## Recognized and not read

These are refused by name with exit status 3 and the next step below, and are never written. `--identify` names them, and a folder
walk skips them. They can still be packed with other files or compressed, and `--from text` converts the source of one that is text.
One that is a ZIP archive inside is repacked as such, and one that is XML or JSON inside converts to the other tree formats.

| Name | Format | Extensions | Next step |
|---|---|---|---|
";

    const DETECTION: &str = "
## How a format is recognized

- Content comes first. A name that says otherwise gets a note, and `--from` overrules both.
- A ZIP package is what its own `mimetype`, main part or manifest declares, and an OLE compound file what its root storage holds. A
  workbook embedded in either changes nothing. Templates, slide shows and files with macros (`.dotx`, `.ppsx`, `.docm`, `.ott`) are
  read as their format. Any package named `.zip` is an archive.
- The name decides between formats with one signature (`.mov` and `.mp4`), and for a file that has none or is damaged.
- A text format's extension stands: a `.txt` file may begin with mail headers, and a `.md` file with HTML.
- An extension that unrelated files share, such as `.db`, `.key` or `.vcf`, needs matching content.
";

    /// The handlers that declare the format on this side of an ability.
    fn handlers_of(format: Format, side: fn(&Ability) -> &[Format]) -> String {
        let mut names = Vec::new();
        for member in &crate::registry().members {
            if member.declared.iter().any(|ability| side(ability).contains(&format)) {
                names.push(member.handler.name());
            }
        }
        names.join(", ")
    }

    /// A table's row, whose first columns describe the format.
    fn row(format: Format, last_columns: &str) -> String {
        let extensions = format.extensions().join(" ");
        format!("| `{format}` | {} | {extensions} | {last_columns} |\n", format.description())
    }

    fn page() -> String {
        let members = &crate::registry().members;
        let supports = supports(members.iter().map(|member| (member, member.declared.as_slice())));

        let mut page = String::from(INTRODUCTION);
        for group in supports.chunk_by(|a, b| a.category == b.category) {
            page += &format!("\n## {}\n\n", group[0].category);
            page +=
                "| Name | Format | Extensions | Read by | Written by |\n|---|---|---|---|---|\n";

            for &Support { format, .. } in group {
                let readers = handlers_of(format, formats_read);
                let writers = handlers_of(format, formats_written);
                page += &row(format, &format!("{readers} | {writers}"));
            }
        }

        page += RECOGNITION;
        for format in Format::all_unread() {
            page += &row(format, format.advice().unwrap());
        }
        page + DETECTION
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
