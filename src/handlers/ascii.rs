//! A picture as ASCII art.

use std::fs;

use super::picture::read_rgba;
use crate::base::error::Result;
use crate::base::format::TEXT;
use crate::codecs::picture;
use crate::codecs::text_art::ascii::{self, AsciiSettings, Ramp};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;

pub(super) struct Ascii;

impl Handler for Ascii {
    fn name(&self) -> &'static str {
        "ascii"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&picture::readable(), &[TEXT]).onward(Onward::Nowhere).on_request()]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let settings = AsciiSettings {
            ramp: Ramp::new(step.options.charset().as_deref())?,
            columns: step.options.columns(),
            terminal: step.options.terminal(),
            is_inverted: step.options.invert(),
            is_colored: step.options.color(),
        };

        let art = ascii::draw(step, read_rgba(step)?, &settings)?;
        Ok(fs::write(step.output()?, art)?)
    }
}
