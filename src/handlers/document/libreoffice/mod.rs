//! Office files to PDF through LibreOffice, which keeps their page design.

#[cfg(feature = "office")]
mod omissions;

use std::fmt::Display;
use std::fs;
use std::path::{Path, PathBuf};

use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, percent_encode};

use crate::base::error::{Error, Result};
use crate::base::format::{DOC, DOCX, Format, ODP, ODS, ODT, PDF, PPT, PPTX, RTF, XLS, XLSB, XLSX};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::programs::{Program, prefixed};

static LIBREOFFICE: Program = Program {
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

/// Named, because LibreOffice would otherwise print a damaged file as plain text.
const IMPORT_FILTERS: [(Format, &str); 11] = [
    (DOCX, "MS Word 2007 XML"),
    (DOC, "MS Word 97"),
    (ODT, "writer8"),
    (RTF, "Rich Text Format"),
    (PPTX, "Impress MS PowerPoint 2007 XML"),
    (PPT, "MS PowerPoint 97"),
    (ODP, "impress8"),
    (XLSX, "Calc MS Excel 2007 XML"),
    (XLSB, "Calc MS Excel 2007 Binary"),
    (XLS, "MS Excel 97"),
    (ODS, "calc8"),
];

/// Leaves room for its lock file's name.
const LONGEST_STEM: usize = 200;

pub(super) struct LibreOffice;

impl Handler for LibreOffice {
    fn name(&self) -> &'static str {
        "libreoffice"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&IMPORT_FILTERS.map(|(format, _)| format), &[PDF]).first_only()]
    }

    fn programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&LIBREOFFICE];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.confinement().is_some() {
            return Err(Error::unsupported("LibreOffice cannot be kept from reading other files"));
        }
        if step.options.sheet().is_some() || step.options.paper().is_some() || step.options.toc() {
            return Err(Error::unsupported("LibreOffice prints the file as it is designed")
                .with_hint("leave out --sheet, --paper and --toc"));
        }
        #[cfg(feature = "office")]
        omissions::check(step)?;
        let (source, scratch) = (step.input(), step.scratch_folder()?);
        // A page's header may print the name.
        let stem = source.stem_or("document");
        let name = format!(
            "{}.{}",
            &stem[..stem.floor_char_boundary(LONGEST_STEM)],
            source.format.extension()
        );
        // It locks its profile and its input, so each job has its own of both.
        let (profile, input) = (scratch.join("profile"), scratch.join(name));
        fs::copy(&source.path, &input)?;
        fs::create_dir_all(profile.join("user"))?;
        fs::write(profile.join("user/registrymodifications.xcu"), settings(step))?;
        let filter = IMPORT_FILTERS.iter().find(|(format, _)| *format == source.format);
        let finished = LIBREOFFICE
            .invoke()?
            .arg(prefixed("-env:UserInstallation=", file_url(&profile)))
            .args(["--headless", "--norestore", "--nolockcheck"])
            .args(filter.map(|(_, name)| prefixed("--infilter=", name)))
            .args(["--convert-to", "pdf", "--outdir"])
            .args([&scratch, &input])
            .env("TMPDIR", &scratch)
            .run(step)?;
        // It exits with 0 even when it could not load the file.
        let is_pdf = |path: &PathBuf| path.extension().is_some_and(|extension| extension == "pdf");
        let result = fs::read_dir(&scratch)?.flatten().map(|entry| entry.path()).find(is_pdf);
        let Some(result) = result.filter(|_| finished.status.success()) else {
            return Err(Error::unsupported("LibreOffice could not open it")
                .with_hint("check that the file is complete and has no password"));
        };
        publish(step, &result)
    }
}

#[cfg(feature = "pdf")]
fn publish(step: &Step, printed: &Path) -> Result<()> {
    use crate::codecs::document::read::pdf;
    let bytes = fs::read(printed)?;
    let is_workbook = matches!(step.input().format, XLSX | XLSB | XLS | ODS);
    #[cfg(feature = "office")]
    let is_workbook = is_workbook && !omissions::has_text(step, "###");
    if is_workbook && pdf::shows(step, bytes.clone(), "###")? {
        let detail = "a value too wide for its column is printed as ###; --paper a4 typesets the values instead";
        step.lose(crate::base::loss::LossKind::Precision, detail);
    }
    crate::codecs::pdf::assemble::write_output(step, &bytes)
}

#[cfg(not(feature = "pdf"))]
fn publish(step: &Step, printed: &Path) -> Result<()> {
    Ok(fs::copy(printed, step.output()?).map(drop)?)
}

fn file_url(path: &Path) -> String {
    const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'/').remove(b':');
    let path = path.to_string_lossy().replace('\\', "/");
    format!("file:///{}", percent_encode(path.trim_start_matches('/').as_bytes(), ESCAPED))
}

/// No macros, no linked files unless the network is allowed, and pictures at their own size.
fn settings(step: &Step) -> String {
    const SECURITY: &str = "Common/Security/Scripting";
    const EXPORT: &str = "Common/Filter/PDF/Export";
    let item = |group: &str, name: &str, value: &dyn Display| {
        format!(
            "<item oor:path=\"/org.openoffice.Office.{group}\">\
             <prop oor:name=\"{name}\" oor:op=\"fuse\"><value>{value}</value></prop></item>"
        )
    };
    let mut items = vec![
        item(SECURITY, "DisableMacrosExecution", &true),
        item(SECURITY, "BlockUntrustedRefererLinks", &!step.limits().allow_network),
        item(EXPORT, "ReduceImageResolution", &false),
    ];
    // Without JPEG, a cropped photograph would take dozens of times its size.
    let is_lossless = step.options.lossless();
    items.push(item(EXPORT, "UseLosslessCompression", &is_lossless));
    let quality = (!is_lossless).then(|| step.options.quality()).flatten();
    items.extend(quality.map(|quality| item(EXPORT, "Quality", &quality)));
    #[cfg(feature = "office")]
    items.extend(
        omissions::lacks_results(step).then(|| item("Calc/Formula/Load", "OOXMLRecalcMode", &0)),
    );
    format!(
        "<?xml version=\"1.0\"?><oor:items xmlns:oor=\"http://openoffice.org/2001/registry\">{}</oor:items>",
        items.concat()
    )
}
