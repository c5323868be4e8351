//! Subtitles, among each other and to text.

use std::fs;

use crate::base::error::Result;
use crate::codecs::subtitle::{self, Excerpt};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct Subtitles;

impl Handler for Subtitles {
    fn name(&self) -> &'static str {
        "subtitle"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&subtitle::readable(), &subtitle::writable())]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        let mut text = subtitle::normalized(&step.read_text(source)?);
        let mut track = subtitle::read(&text, source.format)?;

        let (start, length) = (step.options.start(), step.options.duration());
        if start.is_some() || length.is_some() {
            let excerpt = Excerpt::new(start.unwrap_or_default(), length);
            subtitle::drop_cues_outside(step, &track, excerpt)?;
            text = subtitle::cut(&text, source.format, excerpt)?;
            track = subtitle::read(&text, source.format)?;
        }

        // Within one format, a file that has proved readable keeps all that it has.
        let result =
            if source.format == step.to { text } else { subtitle::write(step, &track, step.to)? };
        Ok(fs::write(step.output()?, result)?)
    }
}
