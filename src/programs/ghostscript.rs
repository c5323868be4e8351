//! Ghostscript, which runs PostScript programs and keeps their pages as a PDF.

use std::fs;
use std::path::{Path, PathBuf};

use super::{Finished, Program};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::EPS;
use crate::base::loss::LossKind;
use crate::base::source::Source;

pub(crate) static GHOSTSCRIPT: Program = Program {
    name: "Ghostscript",
    executables: &["gs", "gswin64c"],
    variable: "CONVERT_GHOSTSCRIPT",
    beside: None,
    version_flag: "-v",
    adds: "EPS and PostScript",
    apt_package: "ghostscript",
    brew_package: "ghostscript",
    winget_package: "ArtifexSoftware.GhostScript",
};

const INPUT: &str = "in.ps";
const OUTPUT: &str = "out.pdf";

/// Pages stand as they are drawn, and their pictures and colours stay as they are.
const FAITHFUL: [&str; 6] = [
    "-dAutoRotatePages=/None",
    "-dAutoFilterColorImages=false",
    "-dAutoFilterGrayImages=false",
    "-dColorImageFilter=/FlateEncode",
    "-dGrayImageFilter=/FlateEncode",
    "-sColorConversionStrategy=LeaveColorUnchanged",
];

/// Returns the PDF, which lies in a scratch folder.
pub(crate) fn distill(context: &Context, source: &Source) -> Result<PathBuf> {
    // `-dSAFER` leaves a program the temp folder, so that is one with nothing else in it.
    let folder = context.scratch_folder()?;
    fs::copy(&source.path, folder.join(INPUT))?;
    let output = folder.join(OUTPUT);

    let finished = GHOSTSCRIPT
        .invoke()?
        .current_dir(&folder)
        .env("TMPDIR", &folder)
        .env("TEMP", &folder)
        .env("GS_OPTIONS", "")
        .args(["-dSAFER", "-dBATCH", "-dNOPAUSE", "-sDEVICE=pdfwrite", "-sstdout=%stderr"])
        .args(FAITHFUL)
        .args((source.format == EPS).then_some("-dEPSCrop"))
        .args(["-o", OUTPUT, "-f", INPUT])
        .run_guarded(context, &|| check_size(context, &folder))?;

    if !finished.status.success() {
        return Err(failure(&finished));
    }
    for font in finished.stderr.lines().filter_map(replaced_font) {
        let detail = format!("the font {font} is neither embedded nor installed, and was replaced");
        context.lose(LossKind::Glyphs, detail);
    }
    Ok(output)
}

/// A program may make pages without end.
fn check_size(context: &Context, folder: &Path) -> Result<()> {
    let files = fs::read_dir(folder)?.flatten().filter(|file| file.file_name() != INPUT);
    let written: u64 = files.flat_map(|file| file.metadata()).map(|file| file.len()).sum();

    let limit = context.limits().max_unpacked;
    if written > limit {
        let cause = format!("its pages take more than the limit of {limit} bytes");
        return Err(Error::limit(cause, "raise it with --max-unpacked"));
    }
    Ok(())
}

/// The last line only says that there was an error.
fn failure(finished: &Finished) -> Error {
    match finished.stderr.lines().find_map(|line| line.strip_prefix("Error: /")) {
        Some(cause) => Error::damaged(format_args!("its PostScript stops with {cause}")),
        None => finished.failure(GHOSTSCRIPT.name),
    }
}

/// From a line such as "Substituting font Courier for Frutiger."
fn replaced_font(line: &str) -> Option<&str> {
    let (_, wanted) = line.strip_prefix("Substituting font ")?.split_once(" for ")?;
    Some(wanted.trim_end_matches('.'))
}
