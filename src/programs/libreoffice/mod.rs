//! Printing an Office file to PDF with LibreOffice.

mod omissions;
#[cfg(feature = "pdf")]
mod overflow;
mod profile;

use std::fs;
use std::path::{Path, PathBuf};

#[cfg(feature = "pdf")]
pub(crate) use overflow::report_overflow;

use super::{Program, prefixed};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{DOC, DOCX, Format, ODP, ODS, ODT, PPT, PPTX, RTF, XLS, XLSB, XLSX};
use crate::base::setting::Setting;
use crate::base::source::Source;

pub(crate) static LIBREOFFICE: Program = Program {
    name: "LibreOffice",
    executables: &[
        "soffice",
        "libreoffice",
        "/Applications/LibreOffice.app/Contents/MacOS/soffice",
        r"C:\Program Files\LibreOffice\program\soffice.com",
    ],
    variable: "CONVERT_LIBREOFFICE",
    beside: None,
    version_flag: "--version",
    adds: "Office files to PDF with their own page design",
    apt_package: "libreoffice",
    brew_package: "--cask libreoffice",
    winget_package: "TheDocumentFoundation.LibreOffice",
};

struct ImportFilter {
    format: Format,
    name: &'static str,
}

/// Named, because LibreOffice would otherwise print a damaged file as plain text.
static IMPORT_FILTERS: &[ImportFilter] = &[
    ImportFilter { format: DOCX, name: "MS Word 2007 XML" },
    ImportFilter { format: DOC, name: "MS Word 97" },
    ImportFilter { format: ODT, name: "writer8" },
    ImportFilter { format: RTF, name: "Rich Text Format" },
    ImportFilter { format: PPTX, name: "Impress MS PowerPoint 2007 XML" },
    ImportFilter { format: PPT, name: "MS PowerPoint 97" },
    ImportFilter { format: ODP, name: "impress8" },
    ImportFilter { format: XLSX, name: "Calc MS Excel 2007 XML" },
    ImportFilter { format: XLSB, name: "Calc MS Excel 2007 Binary" },
    ImportFilter { format: XLS, name: "MS Excel 97" },
    ImportFilter { format: ODS, name: "calc8" },
];

/// In bytes. Leaves room for its lock file's name.
const LONGEST_STEM: usize = 200;

/// How the pictures in the PDF are compressed.
pub(crate) struct Settings {
    pub lossless: bool,
    pub quality: Setting<Option<u8>>,
}

pub(crate) fn readable() -> Vec<Format> {
    IMPORT_FILTERS.iter().map(|filter| filter.format).collect()
}

/// Returns the PDF, which lies in a scratch folder, and reports what it lacks.
pub(crate) fn print(context: &Context, source: &Source, settings: &Settings) -> Result<PathBuf> {
    omissions::check(context, source)?;

    // It locks its profile and its input, so each job has its own of both.
    let scratch = context.scratch_folder()?;
    let profile_url = profile::create(context, &scratch.join("profile"), source, settings)?;
    let input = scratch.join(name_of_copy(source));
    fs::copy(&source.path, &input)?;

    let filter = IMPORT_FILTERS.iter().find(|filter| filter.format == source.format);
    let finished = LIBREOFFICE
        .invoke()?
        .arg(prefixed("-env:UserInstallation=", profile_url))
        .args(["--headless", "--norestore", "--nolockcheck"])
        .args(filter.map(|filter| prefixed("--infilter=", filter.name)))
        .args(["--convert-to", "pdf", "--outdir"])
        .args([&scratch, &input])
        .env("TMPDIR", &scratch)
        .run(context)?;

    // It exits with 0 even when it could not load the file.
    match pdf_in(&scratch)? {
        Some(printed) if finished.status.success() => Ok(printed),
        _ => Err(Error::unsupported("LibreOffice could not open it")
            .with_hint("check that the file is complete and has no password")),
    }
}

/// The user's own name for the file, since a page's header may print it.
fn name_of_copy(source: &Source) -> String {
    let stem = source.stem_or("document");
    let stem = &stem[..stem.floor_char_boundary(LONGEST_STEM)];

    format!("{stem}.{}", source.format.extension())
}

fn pdf_in(folder: &Path) -> Result<Option<PathBuf>> {
    let mut files = fs::read_dir(folder)?.flatten().map(|entry| entry.path());
    Ok(files.find(|file| file.extension().is_some_and(|extension| extension == "pdf")))
}
