//! The formats that only pandoc knows, as listings show them.

pub(super) struct Description {
    pub name: &'static str,
    /// The name for people.
    pub title: &'static str,
    pub extension: &'static str,
    pub mime: &'static str,
}

impl Description {
    pub fn of(name: &str) -> Option<&'static Self> {
        DESCRIPTIONS.iter().find(|description| description.name == name)
    }
}

static DESCRIPTIONS: &[Description] = &[
    Description {
        name: "ansi",
        title: "Text with terminal colours",
        extension: "ans",
        mime: "text/plain",
    },
    Description {
        name: "asciidoc_legacy",
        title: "AsciiDoc (asciidoc-py)",
        extension: "adoc",
        mime: "text/asciidoc",
    },
    Description {
        name: "asciidoctor",
        title: "AsciiDoc (Asciidoctor)",
        extension: "adoc",
        mime: "text/asciidoc",
    },
    Description { name: "bbcode", title: "BBCode", extension: "bbcode", mime: "text/x-bbcode" },
    Description {
        name: "biblatex",
        title: "BibLaTeX bibliography",
        extension: "bib",
        mime: "text/x-bibtex",
    },
    Description {
        name: "bits",
        title: "BITS book",
        extension: "jats",
        mime: "application/jats+xml",
    },
    Description {
        name: "chunkedhtml",
        title: "Linked web pages in a zip archive",
        extension: "zip",
        mime: "application/zip",
    },
    Description {
        name: "commonmark_x",
        title: "CommonMark with extensions",
        extension: "md",
        mime: "text/markdown",
    },
    Description { name: "context", title: "ConTeXt", extension: "tex", mime: "application/x-tex" },
    Description {
        name: "creole",
        title: "Creole wiki markup",
        extension: "creole",
        mime: "text/x-creole",
    },
    Description {
        name: "csljson",
        title: "CSL JSON bibliography",
        extension: "json",
        mime: "application/vnd.citationstyles.csl+json",
    },
    Description { name: "djot", title: "Djot", extension: "dj", mime: "text/x-djot" },
    Description {
        name: "docbook4",
        title: "DocBook 4",
        extension: "dbk",
        mime: "application/docbook+xml",
    },
    Description {
        name: "docbook5",
        title: "DocBook 5",
        extension: "dbk",
        mime: "application/docbook+xml",
    },
    Description {
        name: "dokuwiki",
        title: "DokuWiki markup",
        extension: "dokuwiki",
        mime: "text/x-dokuwiki",
    },
    Description {
        name: "endnotexml",
        title: "EndNote bibliography",
        extension: "xml",
        mime: "application/x-endnote+xml",
    },
    Description {
        name: "haddock",
        title: "Haddock markup",
        extension: "haddock",
        mime: "text/x-haddock",
    },
    Description {
        name: "html4",
        title: "Web page (XHTML 1.0)",
        extension: "html",
        mime: "text/html",
    },
    Description {
        name: "icml",
        title: "InDesign story",
        extension: "icml",
        mime: "application/x-icml+xml",
    },
    Description {
        name: "jats_archiving",
        title: "JATS (archiving tag set)",
        extension: "jats",
        mime: "application/jats+xml",
    },
    Description {
        name: "jats_articleauthoring",
        title: "JATS (authoring tag set)",
        extension: "jats",
        mime: "application/jats+xml",
    },
    Description {
        name: "jats_publishing",
        title: "JATS (publishing tag set)",
        extension: "jats",
        mime: "application/jats+xml",
    },
    Description {
        name: "jira",
        title: "Jira and Confluence markup",
        extension: "jira",
        mime: "text/x-jira",
    },
    Description {
        name: "markdown_github",
        title: "Markdown (old GitHub dialect)",
        extension: "md",
        mime: "text/markdown",
    },
    Description {
        name: "markdown_mmd",
        title: "MultiMarkdown",
        extension: "md",
        mime: "text/markdown",
    },
    Description {
        name: "markdown_phpextra",
        title: "PHP Markdown Extra",
        extension: "md",
        mime: "text/markdown",
    },
    Description {
        name: "markdown_strict",
        title: "Markdown (original)",
        extension: "md",
        mime: "text/markdown",
    },
    Description { name: "markua", title: "Markua", extension: "markua", mime: "text/markdown" },
    Description {
        name: "mdoc",
        title: "BSD manual page",
        extension: "mdoc",
        mime: "application/x-troff-man",
    },
    Description { name: "ms", title: "Groff ms", extension: "ms", mime: "application/x-troff-ms" },
    Description { name: "muse", title: "Emacs Muse", extension: "muse", mime: "text/x-muse" },
    Description {
        name: "native",
        title: "pandoc's tree in Haskell notation",
        extension: "native",
        mime: "text/x-haskell",
    },
    Description {
        name: "opendocument",
        title: "OpenDocument XML",
        extension: "fodt",
        mime: "application/x-opendocument+xml",
    },
    Description {
        name: "pandoc-json",
        title: "pandoc's tree as JSON",
        extension: "json",
        mime: "application/x-pandoc+json",
    },
    Description {
        name: "pandoc-markdown",
        title: "pandoc's own Markdown",
        extension: "md",
        mime: "text/markdown",
    },
    Description {
        name: "pandoc-xml",
        title: "pandoc's tree as XML",
        extension: "xml",
        mime: "application/x-pandoc+xml",
    },
    Description { name: "pod", title: "Perl documentation", extension: "pod", mime: "text/x-pod" },
    Description {
        name: "ris",
        title: "RIS bibliography",
        extension: "ris",
        mime: "application/x-research-info-systems",
    },
    Description { name: "t2t", title: "txt2tags", extension: "t2t", mime: "text/x-txt2tags" },
    Description {
        name: "tikiwiki",
        title: "TikiWiki markup",
        extension: "tikiwiki",
        mime: "text/x-tikiwiki",
    },
    Description { name: "twiki", title: "TWiki markup", extension: "twiki", mime: "text/x-twiki" },
    Description { name: "vimdoc", title: "Vim help file", extension: "txt", mime: "text/plain" },
    Description {
        name: "vimwiki",
        title: "Vimwiki markup",
        extension: "vimwiki",
        mime: "text/x-vimwiki",
    },
    Description { name: "xwiki", title: "XWiki markup", extension: "xwiki", mime: "text/x-xwiki" },
    Description {
        name: "zimwiki",
        title: "Zim wiki markup",
        extension: "zim",
        mime: "text/x-zim-wiki",
    },
];
