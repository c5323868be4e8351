//! Plain text, which is never read as Markdown.

use std::fs;

use super::native;
use crate::base::error::Result;
use crate::base::format::TEXT;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct PlainText;

impl Handler for PlainText {
    fn name(&self) -> &'static str {
        "text"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[TEXT], &native::text_formats())]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        match step.to {
            TEXT => Ok(fs::write(step.output()?, step.read_text(step.input())?)?),
            _ => native::convert(step),
        }
    }
}
