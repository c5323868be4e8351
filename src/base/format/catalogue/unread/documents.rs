//! Documents, e-books and mail that are not read.

use crate::base::format::Container::*;
use crate::base::format::Trait::*;
use crate::base::format::{XML, ZIP};

const SAVE_WITH_LIBREOFFICE: &str = "save it as DOCX, XLSX, PPTX or PDF with LibreOffice";
const SAVE_AS_EPUB: &str = "make an EPUB of it with Calibre's ebook-convert";
const SAVE_FROM_MAIL_PROGRAM: &str = "open it in a mail program, and save it as HTML or PDF";
const EXPORT_AS_PDF: &str = "export it as PDF from the program that made it";

unread_formats! {
    FLAT_ODF {
        name: "flat-odf",
        description: "Flat OpenDocument file",
        extensions: ["fodt", "fods", "fodp", "fodg"],
        mime: "application/x-flat-opendocument+xml",
        traits: [Textual, BuiltOn(XML)],
        advice: SAVE_WITH_LIBREOFFICE,
    }
    WORD_XML {
        name: "word-xml",
        description: "Word XML document",
        extensions: [],
        mime: "application/vnd.ms-wordml",
        traits: [Textual, BuiltOn(XML)],
        advice: "save it as DOCX with Word or LibreOffice",
    }
    ODF_OTHER {
        name: "opendocument-other",
        description: "OpenDocument formula, chart or database",
        extensions: ["odf", "odc", "odb"],
        mime: "application/vnd.oasis.opendocument",
        traits: [BuiltOn(ZIP)],
        advice: "export it with LibreOffice",
    }
    STAR_OFFICE {
        name: "openoffice1",
        description: "OpenOffice.org 1 document",
        extensions: ["sxw", "sxc", "sxi", "sxd"],
        mime: "application/vnd.sun.xml",
        traits: [BuiltOn(ZIP)],
        advice: SAVE_WITH_LIBREOFFICE,
    }
    ENCRYPTED_OFFICE {
        name: "encrypted-office",
        description: "Encrypted Office file",
        extensions: [],
        mime: "application/x-encrypted-ooxml",
        traits: [],
        advice: "save it without a password",
    }
    COMPOUND_FILE {
        name: "ole",
        description: "OLE compound file",
        extensions: [],
        mime: "application/x-ole-storage",
        traits: [In(CompoundFile)],
        advice: "save it in another format with the program that made it",
    }
    IWORK {
        name: "iwork",
        description: "Pages, Numbers or Keynote file",
        extensions: ["pages", "numbers", "key"],
        mime: "application/vnd.apple.iwork",
        traits: [BuiltOn(ZIP)],
        advice: SAVE_WITH_LIBREOFFICE,
    }
    WORDPERFECT {
        name: "wordperfect",
        description: "WordPerfect file",
        extensions: ["wpd", "wpg"],
        mime: "application/vnd.wordperfect",
        traits: [],
        advice: SAVE_WITH_LIBREOFFICE,
    }
    WORKS {
        name: "works",
        description: "Works or WPS document",
        extensions: ["wps"],
        mime: "application/vnd.ms-works",
        traits: [BuiltOn(COMPOUND_FILE)],
        advice: SAVE_WITH_LIBREOFFICE,
    }
    HANGUL {
        name: "hwp",
        description: "Hangul document",
        extensions: ["hwp", "hwpx"],
        mime: "application/hwp+zip",
        traits: [BuiltOn(ZIP)],
        advice: EXPORT_AS_PDF,
    }
    PUBLISHER {
        name: "publisher",
        description: "Publisher document",
        extensions: ["pub"],
        mime: "application/vnd.ms-publisher",
        traits: [],
        advice: "save it as PDF with Publisher or LibreOffice",
    }
    ONENOTE {
        name: "onenote",
        description: "OneNote section",
        extensions: [],
        mime: "application/onenote",
        traits: [],
        advice: EXPORT_AS_PDF,
    }
    INDESIGN {
        name: "indesign",
        description: "InDesign document",
        extensions: ["indd", "idml"],
        mime: "application/vnd.adobe.indesign-idml-package",
        traits: [BuiltOn(ZIP)],
        advice: EXPORT_AS_PDF,
    }
    XPS {
        name: "xps",
        description: "XML Paper Specification",
        extensions: ["xps", "oxps"],
        mime: "application/oxps",
        traits: [BuiltOn(ZIP)],
        advice: "make a PDF of it with xpstopdf or mutool convert",
    }
    DJVU {
        name: "djvu",
        description: "DjVu document",
        extensions: ["djvu", "djv"],
        mime: "image/vnd.djvu",
        traits: [],
        advice: "make a PDF of it with ddjvu -format=pdf",
    }
    DVI {
        name: "dvi",
        description: "TeX device-independent file",
        extensions: ["dvi"],
        mime: "application/x-dvi",
        traits: [],
        advice: "make a PDF of it with dvipdfmx",
    }
    PRINT_JOB {
        name: "pcl",
        description: "Printer job",
        extensions: ["pcl"],
        mime: "application/vnd.hp-pcl",
        traits: [],
        advice: "make a PDF of it with GhostPDL",
    }
    MOBI {
        name: "mobi",
        description: "Kindle e-book",
        extensions: ["mobi", "azw", "azw3"],
        mime: "application/x-mobipocket-ebook",
        traits: [],
        advice: SAVE_AS_EPUB,
    }
    CHM {
        name: "chm",
        description: "Compiled HTML help",
        extensions: ["chm"],
        mime: "application/vnd.ms-htmlhelp",
        traits: [],
        advice: SAVE_AS_EPUB,
    }
    MBOX {
        name: "mbox",
        description: "Mailbox",
        extensions: ["mbox"],
        mime: "application/mbox",
        traits: [Textual],
        advice: SAVE_FROM_MAIL_PROGRAM,
    }
    OUTLOOK_MESSAGE {
        name: "msg",
        description: "Outlook message",
        extensions: ["msg", "oft"],
        mime: "application/vnd.ms-outlook",
        traits: [],
        advice: SAVE_FROM_MAIL_PROGRAM,
    }
    OUTLOOK_MAILBOX {
        name: "pst",
        description: "Outlook mailbox",
        extensions: ["pst", "ost"],
        mime: "application/vnd.ms-outlook-pst",
        traits: [],
        advice: SAVE_FROM_MAIL_PROGRAM,
    }
    TNEF {
        name: "tnef",
        description: "Outlook attachment",
        extensions: ["tnef"],
        mime: "application/vnd.ms-tnef",
        traits: [],
        advice: "unpack it with tnef, and convert the files inside",
    }
    WARC {
        name: "warc",
        description: "Web crawl archive",
        extensions: ["warc"],
        mime: "application/warc",
        traits: [Textual],
        advice: "take its pages out with warcio extract",
    }
}
