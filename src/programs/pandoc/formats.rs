//! pandoc's names for formats, and what the installed version reads and writes.

use super::PANDOC;
use super::descriptions::Description;
use crate::base::error::Result;
use crate::base::format::*;

/// Tables are not documents, pandoc's PDF needs TeX, and the rest are other names of one format.
const NOT_OFFERED: [&str; 6] = ["csv", "tsv", "xlsx", "pdf", "html5", "epub3"];

/// Catalogued documents that no pandoc reads or writes, and those that it only writes.
const BEYOND_PANDOC: [Format; 4] = [PDF, DOC, PPT, ODP];
const ONLY_WRITTEN: [Format; 2] = [TEXT, MATHML];

/// Sets a name of pandoc's apart where ours means something else.
const OWN_PREFIX: &str = "pandoc-";
/// pandoc's own trees, which no data file must be taken for.
const TREES: [&str; 2] = ["json", "xml"];

/// These hold references and nothing else, so only they can be written from one another.
const BIBLIOGRAPHIES: [&str; 5] = ["bibtex", "biblatex", "csljson", "endnotexml", "ris"];

/// The formats that pandoc converts between.
pub(crate) struct Repertoire {
    pub read: Vec<Format>,
    pub written: Vec<Format>,
}

impl Repertoire {
    /// Of a recent version, as far as the catalogue goes. Starts no process.
    pub fn usual() -> Self {
        let mut written: Vec<Format> = Format::catalogued().collect();
        written.retain(|format| format.medium() == Category::Document);
        written.retain(|format| !BEYOND_PANDOC.contains(format));

        let mut read = written.clone();
        read.retain(|format| !ONLY_WRITTEN.contains(format));

        Self { read, written }
    }

    pub fn installed() -> Result<Self> {
        let read = listed("--list-input-formats")?;

        let mut written = listed("--list-output-formats")?;
        written.push(MATHML);

        Ok(Self { read, written })
    }
}

fn listed(flag: &str) -> Result<Vec<Format>> {
    let mut formats = Vec::new();

    for name in PANDOC.query(&[flag])?.split_whitespace() {
        if name == "plain" {
            formats.push(TEXT);
        } else if TREES.contains(&name) {
            formats.push(format_named(&format!("{OWN_PREFIX}{name}")));
        } else if !NOT_OFFERED.contains(&name) {
            formats.push(format_named(name));
        }
    }

    // Plain `markdown` is the catalogue's, which is mostly GitHub's.
    formats.push(format_named("pandoc-markdown"));
    Ok(formats)
}

/// The catalogue's format of this name, or else a new one.
fn format_named(name: &str) -> Format {
    let (family, dialect) = name.split_once('_').unwrap_or((name, ""));
    let own = Description::of(name);
    let nearest = own.or_else(|| Description::of(family));

    let title = match (own, nearest) {
        (Some(own), _) => own.title.to_owned(),
        (None, Some(family)) => format!("{} ({dialect})", family.title),
        (None, None) => format!("{name} (pandoc)"),
    };
    let extension = nearest.map_or(name, |nearest| nearest.extension);
    let mime = nearest.map_or("text/plain", |nearest| nearest.mime);

    let traits: &'static [Trait] = if extension == "zip" {
        &[Trait::Structure, Trait::NamedOnly]
    } else {
        &[Trait::Structure, Trait::Textual, Trait::NamedOnly]
    };
    Format::discovered(name, &title, &[extension], mime, Category::Document, traits)
}

pub(crate) fn is_bibliography(format: Format) -> bool {
    BIBLIOGRAPHIES.contains(&format.name())
}

pub(super) fn is_web_page(format: Format) -> bool {
    format == MATHML || format.mime() == HTML.mime()
}

/// Whether its pictures are inside the file, and not linked.
pub(super) fn holds_pictures(format: Format) -> bool {
    !format.is_text() || matches!(format, IPYNB | RTF | FB2)
}

/// The value of `--to`.
pub(super) fn writer(from: Format, to: Format) -> String {
    match to {
        MARKDOWN | GFM => "gfm+footnotes+tex_math_dollars+yaml_metadata_block".into(),
        TEXT => "plain".into(),
        MATHML => "html".into(),
        // These would leave a list of references for their own tools to print.
        ORG | TYPST if is_bibliography(from) => format!("{}-citations", own_name(to)),
        _ => own_name(to).into(),
    }
}

pub(super) fn own_name(format: Format) -> &'static str {
    format.name().trim_start_matches(OWN_PREFIX)
}
