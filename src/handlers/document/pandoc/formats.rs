//! pandoc's names for formats, and what the installed version reads and writes.

use super::PANDOC;
use crate::error::Result;
use crate::format::*;
use crate::handler::Ability;

/// Tables are not documents, and pandoc's PDF needs TeX.
const NOT_OFFERED: [&str; 8] = ["csv", "tsv", "xlsx", "pdf", "json", "xml", "html5", "epub3"];

pub(super) fn declared() -> Vec<Ability> {
    let documents: Vec<Format> =
        Format::catalogued().filter(|f| f.medium() == Category::Document).collect();
    let without = |left_out: &[Format]| {
        documents.iter().copied().filter(|f| !left_out.contains(f)).collect::<Vec<_>>()
    };
    abilities(&without(&[TEXT, MATHML, PDF, DOC, PPT, ODP]), &without(&[PDF, DOC, PPT, ODP]))
}

pub(super) fn discover() -> Result<Vec<Ability>> {
    let listed = |flag| -> Result<Vec<Format>> {
        let names = PANDOC.query(&[flag])?;
        Ok(names
            .split_whitespace()
            .filter(|name| !NOT_OFFERED.contains(name))
            .map(format_named)
            .collect())
    };
    Ok(abilities(
        &listed("--list-input-formats")?,
        &[listed("--list-output-formats")?, vec![MATHML]].concat(),
    ))
}

fn abilities(read: &[Format], written: &[Format]) -> Vec<Ability> {
    vec![Ability::new(read, written).joins()]
}

fn format_named(name: &str) -> Format {
    let traits = &[Trait::Structure, Trait::Textual, Trait::NamedOnly];
    let unlisted = || {
        Format::discovered(
            name,
            &format!("{name} (pandoc)"),
            &[],
            "text/plain",
            Category::Document,
            traits,
        )
    };
    if name == "plain" { TEXT } else { Format::by_name(name).unwrap_or_else(unlisted) }
}

pub(super) fn reader(format: Format) -> &'static str {
    match format {
        // People's Markdown is GitHub's, where a list needs no blank line before it.
        MARKDOWN => "markdown+lists_without_preceding_blankline+autolink_bare_uris-citations",
        other => other.name(),
    }
}

pub(super) fn writer(format: Format) -> &'static str {
    match format {
        MARKDOWN | GFM => "gfm+footnotes+tex_math_dollars+yaml_metadata_block",
        TEXT => "plain",
        MATHML => "html",
        other => other.name(),
    }
}
