//! Text, markup, office documents and slides.

use crate::base::format::Category::*;
use crate::base::format::Container::*;
use crate::base::format::Trait::*;

formats! {
    TEXT {
        name: "text",
        description: "Plain text",
        extensions: ["txt", "text", "log"],
        mime: "text/plain",
        categories: [Document],
        traits: [Textual],
    }
    MARKDOWN {
        name: "markdown",
        description: "Markdown",
        extensions: ["md", "markdown", "mdown", "mkd"],
        mime: "text/markdown",
        categories: [Document],
        traits: [Lossless, Structure, Textual],
    }
    GFM {
        name: "gfm",
        description: "GitHub-flavoured Markdown",
        extensions: ["md"],
        mime: "text/markdown",
        categories: [Document],
        traits: [Lossless, Structure, Textual],
    }
    COMMONMARK {
        name: "commonmark",
        description: "CommonMark",
        extensions: ["md"],
        mime: "text/markdown",
        categories: [Document],
        traits: [Structure, Textual],
    }
    HTML {
        name: "html",
        description: "Web page",
        extensions: ["html", "htm", "xhtml"],
        mime: "text/html",
        categories: [Document],
        traits: [Lossless, Structure, Textual, Hub],
    }
    MATHML {
        name: "mathml",
        description: "Web page with MathML",
        extensions: ["html"],
        mime: "application/mathml+xml",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    PDF {
        name: "pdf",
        description: "Portable Document Format",
        extensions: ["pdf"],
        mime: "application/pdf",
        categories: [Document],
        traits: [Pages, FixedLayout, Encryptable],
    }
    CBZ {
        name: "cbz",
        description: "Comic book in a zip archive",
        extensions: ["cbz"],
        mime: "application/vnd.comicbook+zip",
        categories: [Document],
        traits: [Pages, BuiltOn(super::ZIP)],
    }
    CBR {
        name: "cbr",
        description: "Comic book in a RAR archive",
        extensions: ["cbr"],
        mime: "application/vnd.comicbook-rar",
        categories: [Document],
        traits: [Pages, BuiltOn(super::RAR)],
    }
    POSTSCRIPT {
        name: "postscript",
        description: "PostScript",
        extensions: ["ps"],
        mime: "application/postscript",
        categories: [Document],
        traits: [Pages, Textual],
    }
    EPS {
        name: "eps",
        description: "Encapsulated PostScript",
        extensions: ["eps", "epsf", "epsi"],
        mime: "image/x-eps",
        categories: [Document],
        traits: [Textual],
    }
    DOCX {
        name: "docx",
        description: "Word document",
        extensions: ["docx"],
        mime: "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
        categories: [Document],
        traits: [Structure, In(Zip)],
    }
    DOC {
        name: "doc",
        description: "Word 97-2003 document",
        extensions: ["doc"],
        mime: "application/msword",
        categories: [Document],
        traits: [Structure, In(CompoundFile)],
    }
    PPTX {
        name: "pptx",
        description: "PowerPoint presentation",
        extensions: ["pptx"],
        mime: "application/vnd.openxmlformats-officedocument.presentationml.presentation",
        categories: [Document],
        traits: [Structure, In(Zip)],
    }
    PPT {
        name: "ppt",
        description: "PowerPoint 97-2003 presentation",
        extensions: ["ppt"],
        mime: "application/vnd.ms-powerpoint",
        categories: [Document],
        traits: [Structure, In(CompoundFile)],
    }
    ODT {
        name: "odt",
        description: "OpenDocument text",
        extensions: ["odt"],
        mime: "application/vnd.oasis.opendocument.text",
        categories: [Document],
        traits: [Structure, In(Zip)],
    }
    ODP {
        name: "odp",
        description: "OpenDocument presentation",
        extensions: ["odp"],
        mime: "application/vnd.oasis.opendocument.presentation",
        categories: [Document],
        traits: [Structure, In(Zip)],
    }
    RTF {
        name: "rtf",
        description: "Rich Text Format",
        extensions: ["rtf"],
        mime: "application/rtf",
        categories: [Document],
        traits: [Structure, Textual],
    }
    EPUB {
        name: "epub",
        description: "EPUB e-book",
        extensions: ["epub"],
        mime: "application/epub+zip",
        categories: [Document],
        traits: [Structure, In(Zip)],
    }
    MAIL {
        name: "eml",
        description: "Mail message",
        extensions: ["eml", "emlx"],
        mime: "message/rfc822",
        categories: [Document],
        traits: [Structure, Textual],
    }
    MHTML {
        name: "mhtml",
        description: "Web page archive",
        extensions: ["mhtml", "mht"],
        mime: "application/x-mimearchive",
        categories: [Document],
        traits: [Structure, Textual],
    }
    LATEX {
        name: "latex",
        description: "LaTeX",
        extensions: ["tex", "latex", "ltx"],
        mime: "application/x-tex",
        categories: [Document],
        traits: [Structure, Textual],
    }
    TYPST {
        name: "typst",
        description: "Typst",
        extensions: ["typ"],
        mime: "text/vnd.typst",
        categories: [Document],
        traits: [Structure, Textual],
    }
    RST {
        name: "rst",
        description: "reStructuredText",
        extensions: ["rst"],
        mime: "text/x-rst",
        categories: [Document],
        traits: [Structure, Textual],
    }
    IPYNB {
        name: "ipynb",
        description: "Jupyter notebook",
        extensions: ["ipynb"],
        mime: "application/x-ipynb+json",
        categories: [Document],
        traits: [Structure, Textual],
    }
    DOCBOOK {
        name: "docbook",
        description: "DocBook",
        extensions: ["dbk", "docbook"],
        mime: "application/docbook+xml",
        categories: [Document],
        traits: [Structure, Textual],
    }
    JATS {
        name: "jats",
        description: "JATS article",
        extensions: ["jats"],
        mime: "application/jats+xml",
        categories: [Document],
        traits: [Structure, Textual],
    }
    FB2 {
        name: "fb2",
        description: "FictionBook",
        extensions: ["fb2"],
        mime: "application/x-fictionbook+xml",
        categories: [Document],
        traits: [Structure, Textual],
    }
    ORG {
        name: "org",
        description: "Emacs Org",
        extensions: ["org"],
        mime: "text/org",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    ASCIIDOC {
        name: "asciidoc",
        description: "AsciiDoc",
        extensions: ["adoc", "asciidoc"],
        mime: "text/asciidoc",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    MEDIAWIKI {
        name: "mediawiki",
        description: "MediaWiki markup",
        extensions: ["wiki", "mediawiki"],
        mime: "text/x-wiki",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    TEXTILE {
        name: "textile",
        description: "Textile",
        extensions: ["textile"],
        mime: "text/x-textile",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    TEI {
        name: "tei",
        description: "TEI Simple",
        extensions: ["tei"],
        mime: "application/tei+xml",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    OPML {
        name: "opml",
        description: "OPML outline",
        extensions: ["opml"],
        mime: "text/x-opml",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    MAN {
        name: "man",
        description: "Manual page",
        extensions: ["man"],
        mime: "application/x-troff-man",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    TEXINFO {
        name: "texinfo",
        description: "GNU Texinfo",
        extensions: ["texi", "texinfo"],
        mime: "application/x-texinfo",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    BIBTEX {
        name: "bibtex",
        description: "BibTeX bibliography",
        extensions: ["bib"],
        mime: "text/x-bibtex",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    BEAMER {
        name: "beamer",
        description: "Beamer slides",
        extensions: ["tex"],
        mime: "application/x-tex",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    REVEALJS {
        name: "revealjs",
        description: "reveal.js slides",
        extensions: ["html"],
        mime: "text/html",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    DZSLIDES {
        name: "dzslides",
        description: "DZSlides slides",
        extensions: ["html"],
        mime: "text/html",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    SLIDY {
        name: "slidy",
        description: "Slidy slides",
        extensions: ["html"],
        mime: "text/html",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    SLIDEOUS {
        name: "slideous",
        description: "Slideous slides",
        extensions: ["html"],
        mime: "text/html",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    S5 {
        name: "s5",
        description: "S5 slides",
        extensions: ["html"],
        mime: "text/html",
        categories: [Document],
        traits: [Structure, Textual, NamedOnly],
    }
    EPUB2 {
        name: "epub2",
        description: "EPUB 2 e-book",
        extensions: ["epub"],
        mime: "application/epub+zip",
        categories: [Document],
        traits: [Structure, NamedOnly, In(Zip)],
    }
}
