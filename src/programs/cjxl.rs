//! cjxl, which writes lossy JPEG XL.

use std::fs;

use super::Program;
use crate::base::context::Context;
use crate::base::error::Result;

pub(crate) static CJXL: Program = Program {
    name: "cjxl",
    executables: &["cjxl"],
    variable: "CONVERT_CJXL",
    beside: None,
    version_flag: "--version",
    adds: "lossy JPEG XL, which is much smaller",
    apt_package: "libjxl-tools",
    brew_package: "jpeg-xl",
    winget_package: "libjxl.libjxl",
};

/// The quality at which nothing is lost.
pub(crate) const LOSSLESS_QUALITY: u8 = 100;
/// Lower ones are beyond the range of older versions.
const LOWEST_QUALITY: u8 = 5;

/// A PNG file as JPEG XL, without a container wherever the picture allows that.
pub(crate) fn compress(context: &Context, png: &[u8], quality: u8) -> Result<Vec<u8>> {
    let folder = context.scratch_folder()?;
    fs::write(folder.join("in.png"), png)?;

    let finished = CJXL
        .invoke()?
        .current_dir(&folder)
        .args(["in.png", "out.jxl"])
        .arg(format!("--quality={}", quality.max(LOWEST_QUALITY)))
        .arg(format!("--num_threads={}", context.threads))
        .arg("--container=0")
        .run(context)?;

    if !finished.status.success() {
        let hint = "add --lossless, which needs no other program";
        return Err(finished.failure(CJXL.name).with_hint(hint));
    }
    Ok(fs::read(folder.join("out.jxl"))?)
}
