//! The user's terms for a job: each option is obeyed or questioned, and a limit is met or it fails.

use super::{Job, Written};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, Format, Trait};
use crate::base::loss::{BROKEN_SIGNATURES, Loss, LossKind};
use crate::engine::options::{OptionReader, OptionSet};
use crate::engine::publish::size_of_tree;

/// Below these many bits a second, nothing can be heard or seen, so kilobits were meant.
const MIN_SOUND_BITRATE: u64 = 4_000;
const MIN_VIDEO_BITRATE: u64 = 10_000;

/// What cannot be had back once the original is replaced.
const IRREPLACEABLE: [LossKind; 5] = [
    LossKind::Content,
    LossKind::Pages,
    LossKind::Animation,
    LossKind::Streams,
    LossKind::Resource,
];

/// Refuses what cannot be met, and values that are legal but surely not what was meant.
pub(super) fn question_options(job: &Job, target: Format) -> Result<()> {
    if job.settings.options.appends() && target.medium() != Category::Image {
        return Err(Error::usage(format!("-append makes a picture, and {target} is none"))
            .with_hint("leave it out, or write a picture first"));
    }

    question_encryption(job, target)?;
    question_bitrate(job, target)
}

fn question_encryption(job: &Job, target: Format) -> Result<()> {
    match job.settings.options.encrypt.as_deref() {
        Some("") => Err(Error::usage("--encrypt was given an empty password")
            .with_hint("give one, or leave out --encrypt")),
        Some(_) if !target.has(Trait::Encryptable) => {
            Err(Error::failed(format_args!("{target} cannot be encrypted"))
                .with_hint("convert it to pdf, pack it into zip or 7z, or leave out --encrypt"))
        }
        _ => Ok(()),
    }
}

fn question_bitrate(job: &Job, target: Format) -> Result<()> {
    let least = match target.medium() {
        Category::Audio => MIN_SOUND_BITRATE,
        Category::Video => MIN_VIDEO_BITRATE,
        _ => return Ok(()),
    };
    match job.settings.options.bitrate {
        Some(bits) if bits < least => {
            let medium = target.category();
            Err(Error::usage(format!(
                "--bitrate {bits} is {bits} bits a second, too few for {medium}"
            ))
            .with_hint(format!("for kilobits, write --bitrate {bits}k")))
        }
        _ => Ok(()),
    }
}

/// Holds for every route, also one whose writer has no quality to trade for size.
pub(super) fn enforce_max_size(job: &Job, written: &Written) -> Result<()> {
    let Some(limit) = job.settings.options.max_size else { return Ok(()) };
    for (_, file) in &written.files {
        let size = size_of_tree(file);
        if size > limit {
            return Err(Error::limit(
                format_args!(
                    "the result is {size} bytes, and this conversion cannot fit it in {limit}"
                ),
                "raise --max-size, or choose a format that can be made to fit, such as jpeg or mp4",
            ));
        }
    }
    Ok(())
}

/// What was to be cut away may be private, so a note is not enough.
pub(super) fn enforce_crop(job: &Job, used: OptionSet) -> Result<()> {
    OptionReader::new(&job.settings.options, used).refuse_cuts()
}

/// Holds for every route, also one that ends in a program which knows nothing of the option.
pub(super) fn enforce_encryption(job: &Job, used: OptionSet) -> Result<()> {
    if used.missing_flags(&job.settings.options).contains(&"--encrypt") {
        return Err(Error::failed("this conversion cannot encrypt its result")
            .with_hint("convert it to pdf, zip or 7z first, and encrypt that"));
    }
    Ok(())
}

pub(super) fn note_unused_options(job: &Job, used: OptionSet) {
    let mut unused = used.union(OptionSet::MAX_SIZE).missing_flags(&job.settings.options);

    // Someone who expects a protected result must not take this for a harmless leftover.
    if unused.contains(&"--password") {
        unused.retain(|flag| *flag != "--password");
        job.note("--password only opens an encrypted input, and there is none; the output is not encrypted".into());
    }
    if !unused.is_empty() {
        job.note(format!("this conversion does not use {}", unused.join(", ")));
    }
}

/// Whether an original would be replaced by a copy to which nothing that was asked for was done.
pub(super) fn is_needless_replacement(job: &Job, used: OptionSet) -> bool {
    let options = &job.settings.options;
    job.is_in_place() && !options.safe && !used.has_any_given(options)
}

pub(super) fn refuse_losses(job: &Job) -> Result<()> {
    let mut losses = job.losses();
    let (refuser, hint) = if job.settings.strict {
        ("--strict", "choose a format that holds it, or leave out --strict")
    } else if job.is_in_place() {
        losses
            .retain(|loss| IRREPLACEABLE.contains(&loss.kind) || loss.detail == BROKEN_SIGNATURES);
        ("--in-place", "keep the original, and write the result to another folder with --out-dir")
    } else {
        return Ok(());
    };
    if losses.is_empty() {
        return Ok(());
    }

    let lost: Vec<String> = losses.iter().map(Loss::to_string).collect();
    let cause = format!("{refuser} refuses a loss ({})", lost.join("; "));
    Err(Error::new(ErrorKind::Loss, cause).with_hint(hint))
}
