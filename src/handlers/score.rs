//! MusicXML scores, plain and compressed.

use std::fs;

use crate::base::error::Result;
use crate::codecs::score;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct Score;

impl Handler for Score {
    fn name(&self) -> &'static str {
        "score"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&score::FORMATS, &score::FORMATS)]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let converted = score::convert(step, step.input(), step.to)?;
        Ok(fs::write(step.output()?, converted)?)
    }
}
