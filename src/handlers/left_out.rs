//! Stands in for a feature that this build lacks, so that a route which needs it can name it.

use crate::error::{Error, ErrorKind, Result};
use crate::format::{AVIF, HEIC, JXL, PNG};
use crate::handler::{Ability, Handler};
use crate::step::Step;

pub(super) struct ModernPictures;

fn missing() -> Error {
    Error::new(ErrorKind::Missing, "this build has no HEIC, AVIF or JPEG XL")
        .with_hint("build it with --features modern-pictures")
}

impl Handler for ModernPictures {
    fn name(&self) -> &'static str {
        "modern-pictures"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[HEIC, AVIF, JXL], &[PNG]), Ability::new(&[PNG], &[AVIF, JXL])]
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        Err(missing())
    }

    fn convert(&self, _step: &Step) -> Result<()> {
        Err(missing())
    }
}
