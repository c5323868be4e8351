use crate::format::{Category::*, Container::*, Trait::*};

formats! {
    TEXT = "text", "Plain text", ["txt", "text", "log"], "text/plain", [Document], [Textual];
    MARKDOWN = "markdown", "Markdown", ["md", "markdown", "mdown", "mkd"], "text/markdown", [Document], [Lossless, Structure, Textual];
    GFM = "gfm", "GitHub-flavoured Markdown", ["md"], "text/markdown", [Document], [Lossless, Structure, Textual];
    COMMONMARK = "commonmark", "CommonMark", ["md"], "text/markdown", [Document], [Structure, Textual];
    HTML = "html", "Web page", ["html", "htm", "xhtml"], "text/html", [Document], [Lossless, Structure, Textual, Hub];
    MATHML = "mathml", "Web page with MathML", ["html"], "application/mathml+xml", [Document], [Structure, Textual, NamedOnly];
    PDF = "pdf", "Portable Document Format", ["pdf"], "application/pdf", [Document], [Pages];
    DOCX = "docx", "Word document", ["docx"], "application/vnd.openxmlformats-officedocument.wordprocessingml.document", [Document], [Structure, In(Zip)];
    DOC = "doc", "Word 97-2003 document", ["doc"], "application/msword", [Document], [Structure, In(CompoundFile)];
    PPTX = "pptx", "PowerPoint presentation", ["pptx"], "application/vnd.openxmlformats-officedocument.presentationml.presentation", [Document], [Structure, In(Zip)];
    PPT = "ppt", "PowerPoint 97-2003 presentation", ["ppt"], "application/vnd.ms-powerpoint", [Document], [Structure, In(CompoundFile)];
    ODT = "odt", "OpenDocument text", ["odt"], "application/vnd.oasis.opendocument.text", [Document], [Structure, In(Zip)];
    ODP = "odp", "OpenDocument presentation", ["odp"], "application/vnd.oasis.opendocument.presentation", [Document], [Structure, In(Zip)];
    RTF = "rtf", "Rich Text Format", ["rtf"], "application/rtf", [Document], [Structure, Textual];
    EPUB = "epub", "EPUB e-book", ["epub"], "application/epub+zip", [Document], [Structure, In(Zip)];
    LATEX = "latex", "LaTeX", ["tex", "latex", "ltx"], "application/x-tex", [Document], [Structure, Textual];
    TYPST = "typst", "Typst", ["typ"], "text/vnd.typst", [Document], [Structure, Textual];
    RST = "rst", "reStructuredText", ["rst"], "text/x-rst", [Document], [Structure, Textual];
    IPYNB = "ipynb", "Jupyter notebook", ["ipynb"], "application/x-ipynb+json", [Document], [Structure, Textual];
    DOCBOOK = "docbook", "DocBook", ["dbk", "docbook"], "application/docbook+xml", [Document], [Structure, Textual];
    JATS = "jats", "JATS article", ["jats"], "application/jats+xml", [Document], [Structure, Textual];
    FB2 = "fb2", "FictionBook", ["fb2"], "application/x-fictionbook+xml", [Document], [Structure, Textual];
}
