//! What the options ask of a finished PDF, whatever it was made from.

use std::fs;
use std::path::Path;

use image::metadata::Orientation;

use crate::base::error::Result;
use crate::base::format::Category;
use crate::base::loss::{BROKEN_SIGNATURES, LossKind};
use crate::codecs::pdf::assemble::Input;
use crate::codecs::pdf::revision::{self, Compression, Key, Revision, Turn};
use crate::codecs::pdf::scans;
use crate::content::picture::edit::Edit;
use crate::engine::step::Step;
use crate::programs::tesseract::Tesseract;

const NOT_ENCRYPTED: &str = "the new PDF is not encrypted";

/// The changes, in the order in which they are made.
#[derive(Default)]
pub(super) struct Changes {
    turn: Option<Turn>,
    ocr: Option<Tesseract>,
    optimizes: bool,
    max_size: Option<u64>,
    password: Option<String>,
}

impl Changes {
    /// A middle step leaves them all to the step that reads its file.
    pub fn of(step: &Step) -> Result<Self> {
        Ok(Self { turn: turn(step)?, ..Self::but_for_turning(step)? })
    }

    /// For pages that were turned as they were made.
    pub fn but_for_turning(step: &Step) -> Result<Self> {
        if !step.is_last {
            return Ok(Self::default());
        }

        let options = &step.options;
        Ok(Self {
            turn: None,
            ocr: options.ocr().then(Tesseract::find).transpose()?,
            optimizes: options.optimize(),
            max_size: options.max_size(),
            password: options.encrypt(),
        })
    }

    pub fn is_empty(&self) -> bool {
        self.turn.is_none()
            && self.ocr.is_none()
            && !self.optimizes
            && self.max_size.is_none()
            && !self.encrypts()
    }

    fn encrypts(&self) -> bool {
        self.password.is_some()
    }

    /// A PDF as it is to be joined with other inputs: turned, if the whole will not be.
    pub fn before_joining(&self, step: &Step, input: Input) -> Result<Input> {
        let own_turn = if self.turn.is_none() { turn(step)? } else { None };
        // Joining an encrypted input would give the note that the result is not encrypted.
        if own_turn.is_none() && !self.encrypts() {
            return Ok(input);
        }

        let mut revision = Revision::of(step, &input)?;
        if let Some(turn) = own_turn {
            revision.turn(turn)?;
        }
        if revision.was_encrypted() && !self.encrypts() {
            step.note(NOT_ENCRYPTED);
        }
        revision.to_bytes(step, None).map(Input::made)
    }

    /// A file that none of the changes improves is copied.
    pub fn write(&self, step: &Step, input: &Input, path: &Path) -> Result<()> {
        let revised = self.revised(step, input)?;
        Ok(fs::write(path, revised.as_ref().unwrap_or(&input.bytes))?)
    }

    fn revised(&self, step: &Step, input: &Input) -> Result<Option<Vec<u8>>> {
        // Who gives a file's password gets it decrypted.
        let must_change = self.turn.is_some()
            || self.encrypts()
            || input.password.is_some()
            || self.limit_exceeded_by(&input.bytes).is_some();
        let compression = if self.optimizes || self.max_size.is_some() {
            compression(step)
        } else {
            Compression::Lossless
        };
        if !must_change && self.ocr.is_none() && !self.optimizes {
            return Ok(None);
        }

        let mut revision = Revision::of(step, input)?;
        let is_signed = revision.is_signed();
        let loses_encryption = revision.was_encrypted() && !self.encrypts();
        if let Some(turn) = self.turn {
            revision.turn(turn)?;
        }

        let has_new_text = self.add_text(step, &mut revision)?;
        let may_stay = !must_change && !has_new_text;
        if may_stay && !self.optimizes {
            return Ok(None);
        }
        if may_stay && is_signed {
            step.note("it is left as it is, since a change would break its digital signature");
            return Ok(None);
        }

        let key = self.password.as_deref().map(Key::new).transpose()?;
        let bytes = self.packed(step, revision, compression, key.as_ref())?;
        if may_stay && bytes.len() >= input.bytes.len() {
            return Ok(None);
        }

        if is_signed {
            step.lose(LossKind::Metadata, BROKEN_SIGNATURES);
        }
        if loses_encryption {
            step.note(NOT_ENCRYPTED);
        }
        Ok(Some(bytes))
    }

    /// Returns whether any page got text.
    fn add_text(&self, step: &Step, revision: &mut Revision) -> Result<bool> {
        let Some(ocr) = &self.ocr else { return Ok(false) };

        let pages = scans::recognize(step, revision.to_bytes(step, None)?, ocr)?;
        if !pages.is_empty() {
            revision.add_text(&pages)?;
        }
        Ok(!pages.is_empty())
    }

    fn packed(
        &self,
        step: &Step,
        mut revision: Revision,
        compression: Compression,
        key: Option<&Key>,
    ) -> Result<Vec<u8>> {
        // A search for the size begins with the pictures as they were, so that none loses twice.
        let untouched = (self.optimizes && self.max_size.is_some()).then(|| revision.clone());
        if self.optimizes {
            revision.optimize(step, compression)?;
        }

        let bytes = revision.to_bytes(step, key)?;
        let Some(limit) = self.limit_exceeded_by(&bytes) else { return Ok(bytes) };

        drop(bytes);
        revision::fit(step, untouched.unwrap_or(revision), limit, compression, key)
    }

    fn limit_exceeded_by(&self, file: &[u8]) -> Option<u64> {
        self.max_size.filter(|&limit| file.len() as u64 > limit)
    }
}

fn turn(step: &Step) -> Result<Option<Turn>> {
    if !step.is_last {
        return Ok(None);
    }

    let degrees = step.options.rotate().unwrap_or(0.0) + turn_by_operator(step).unwrap_or(0.0);
    (degrees != 0.0).then(|| Turn::of(degrees)).transpose()
}

/// ImageMagick's `-rotate`, where no other operator asks for pixels.
fn turn_by_operator(step: &Step) -> Option<f64> {
    let operators = step.options.deferred().operators();
    let degrees = match operators.peek().as_slice() {
        [Edit::Turn(Orientation::Rotate90)] => 90.0,
        [Edit::Turn(Orientation::Rotate180)] => 180.0,
        [Edit::Turn(Orientation::Rotate270)] => 270.0,
        _ => return None,
    };

    // Reading it marks it as used.
    operators.get();
    Some(degrees)
}

fn compression(step: &Step) -> Compression {
    if step.options.lossless() {
        return Compression::Lossless;
    }

    // For a picture, `--dpi` has set the size of its page.
    let has_picture = step.inputs.iter().any(|input| input.format.medium() == Category::Image);
    let dpi = if has_picture { None } else { step.options.dpi() };
    Compression::Lossy { dpi, quality: step.options.quality() }
}
