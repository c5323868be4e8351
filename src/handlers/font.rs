//! Fonts, for the desktop and for the web.

use std::fs;

use crate::base::error::Result;
use crate::codecs::font;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct Font;

impl Handler for Font {
    fn name(&self) -> &'static str {
        "font"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&font::formats(), &font::formats())]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        let converted = font::convert(step, fs::read(&source.path)?, source.format, step.to)?;
        Ok(fs::write(step.output()?, converted)?)
    }
}
