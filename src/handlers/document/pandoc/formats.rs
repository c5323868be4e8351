//! pandoc's names for formats, and what the installed version reads and writes.

use super::PANDOC;
use crate::base::error::Result;
use crate::base::format::*;
use crate::engine::handler::Ability;

/// Tables are not documents, pandoc's PDF needs TeX, and the rest are other names of one format.
const NOT_OFFERED: [&str; 6] = ["csv", "tsv", "xlsx", "pdf", "html5", "epub3"];
/// pandoc's own trees, under names that no data file can be taken for.
const TREES: [(&str, &str); 2] = [("json", "pandoc-json"), ("xml", "pandoc-xml")];

/// What only pandoc knows: the name, the name for people, the extension and the MIME type.
const DESCRIPTIONS: &[(&str, &str, &str, &str)] = &[
    ("ansi", "Text with terminal colours", "ans", "text/plain"),
    ("asciidoc_legacy", "AsciiDoc (asciidoc-py)", "adoc", "text/asciidoc"),
    ("asciidoctor", "AsciiDoc (Asciidoctor)", "adoc", "text/asciidoc"),
    ("bbcode", "BBCode", "bbcode", "text/x-bbcode"),
    ("biblatex", "BibLaTeX bibliography", "bib", "text/x-bibtex"),
    ("bits", "BITS book", "jats", "application/jats+xml"),
    ("chunkedhtml", "Linked web pages in a zip archive", "zip", "application/zip"),
    ("commonmark_x", "CommonMark with extensions", "md", "text/markdown"),
    ("context", "ConTeXt", "tex", "application/x-tex"),
    ("creole", "Creole wiki markup", "creole", "text/x-creole"),
    ("csljson", "CSL JSON bibliography", "json", "application/vnd.citationstyles.csl+json"),
    ("djot", "Djot", "dj", "text/x-djot"),
    ("docbook4", "DocBook 4", "dbk", "application/docbook+xml"),
    ("docbook5", "DocBook 5", "dbk", "application/docbook+xml"),
    ("dokuwiki", "DokuWiki markup", "dokuwiki", "text/x-dokuwiki"),
    ("endnotexml", "EndNote bibliography", "xml", "application/x-endnote+xml"),
    ("haddock", "Haddock markup", "haddock", "text/x-haddock"),
    ("html4", "Web page (XHTML 1.0)", "html", "text/html"),
    ("icml", "InDesign story", "icml", "application/x-icml+xml"),
    ("jats_archiving", "JATS (archiving tag set)", "jats", "application/jats+xml"),
    ("jats_articleauthoring", "JATS (authoring tag set)", "jats", "application/jats+xml"),
    ("jats_publishing", "JATS (publishing tag set)", "jats", "application/jats+xml"),
    ("jira", "Jira and Confluence markup", "jira", "text/x-jira"),
    ("markdown_github", "Markdown (old GitHub dialect)", "md", "text/markdown"),
    ("markdown_mmd", "MultiMarkdown", "md", "text/markdown"),
    ("markdown_phpextra", "PHP Markdown Extra", "md", "text/markdown"),
    ("markdown_strict", "Markdown (original)", "md", "text/markdown"),
    ("markua", "Markua", "markua", "text/markdown"),
    ("mdoc", "BSD manual page", "mdoc", "application/x-troff-man"),
    ("ms", "Groff ms", "ms", "application/x-troff-ms"),
    ("muse", "Emacs Muse", "muse", "text/x-muse"),
    ("native", "pandoc's tree in Haskell notation", "native", "text/x-haskell"),
    ("opendocument", "OpenDocument XML", "fodt", "application/x-opendocument+xml"),
    ("pandoc-json", "pandoc's tree as JSON", "json", "application/x-pandoc+json"),
    ("pandoc-markdown", "pandoc's own Markdown", "md", "text/markdown"),
    ("pandoc-xml", "pandoc's tree as XML", "xml", "application/x-pandoc+xml"),
    ("pod", "Perl documentation", "pod", "text/x-pod"),
    ("ris", "RIS bibliography", "ris", "application/x-research-info-systems"),
    ("t2t", "txt2tags", "t2t", "text/x-txt2tags"),
    ("tikiwiki", "TikiWiki markup", "tikiwiki", "text/x-tikiwiki"),
    ("twiki", "TWiki markup", "twiki", "text/x-twiki"),
    ("vimdoc", "Vim help file", "txt", "text/plain"),
    ("vimwiki", "Vimwiki markup", "vimwiki", "text/x-vimwiki"),
    ("xwiki", "XWiki markup", "xwiki", "text/x-xwiki"),
    ("zimwiki", "Zim wiki markup", "zim", "text/x-zim-wiki"),
];

/// These hold references and nothing else, so only they can be written from one another.
const BIBLIOGRAPHIES: [&str; 5] = ["bibtex", "biblatex", "csljson", "endnotexml", "ris"];

pub(super) fn is_bibliography(format: Format) -> bool {
    BIBLIOGRAPHIES.contains(&format.name())
}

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
        let offered = names.split_whitespace().filter(|name| !NOT_OFFERED.contains(name));
        Ok(offered.chain(["pandoc-markdown"]).map(format_named).collect())
    };
    Ok(abilities(
        &listed("--list-input-formats")?,
        &[listed("--list-output-formats")?, vec![MATHML]].concat(),
    ))
}

fn abilities(read: &[Format], written: &[Format]) -> Vec<Ability> {
    // Its reader of slides drops the speaker notes.
    let is_native = |format: &Format| *format == PPTX && cfg!(feature = "office");
    let read: Vec<Format> = read.iter().copied().filter(|format| !is_native(format)).collect();
    let (references, documents): (Vec<Format>, Vec<Format>) =
        written.iter().partition(|&&format| is_bibliography(format));
    let sources: Vec<Format> =
        read.iter().copied().filter(|&format| is_bibliography(format)).collect();
    vec![Ability::new(&read, &documents).joins(), Ability::new(&sources, &references).joins()]
}

fn format_named(name: &str) -> Format {
    const TEXTUAL: &[Trait] = &[Trait::Structure, Trait::Textual, Trait::NamedOnly];
    const PACKED: &[Trait] = &[Trait::Structure, Trait::NamedOnly];
    let name = TREES.iter().find(|(theirs, _)| *theirs == name).map_or(name, |(_, ours)| ours);
    let (family, dialect) = name.split_once('_').unwrap_or((name, ""));
    let described = |wanted: &str| DESCRIPTIONS.iter().find(|row| row.0 == wanted);
    let (description, extension, mime) = match (described(name), described(family)) {
        (Some(&(_, description, extension, mime)), _) => (description.to_owned(), extension, mime),
        (_, Some(&(_, description, extension, mime))) => {
            (format!("{description} ({dialect})"), extension, mime)
        }
        _ => (format!("{name} (pandoc)"), name, "text/plain"),
    };
    let traits = if extension == "zip" { PACKED } else { TEXTUAL };
    match name {
        "plain" => TEXT,
        _ => Format::discovered(name, &description, &[extension], mime, Category::Document, traits),
    }
}

pub(super) fn writer(format: Format) -> &'static str {
    match format {
        MARKDOWN | GFM => "gfm+footnotes+tex_math_dollars+yaml_metadata_block",
        TEXT => "plain",
        MATHML => "html",
        other => own_name(other),
    }
}

pub(super) fn own_name(format: Format) -> &'static str {
    format.name().trim_start_matches("pandoc-")
}
