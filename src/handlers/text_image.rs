//! Plain text as a picture.

use super::picture::{self, settings};
use crate::base::error::Result;
use crate::base::format::{PNG, TEXT};
use crate::codecs::text_art::lettering::{self, LetteringSettings};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct TextImage;

impl Handler for TextImage {
    fn name(&self) -> &'static str {
        "text-image"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[TEXT], &[PNG]).first_only().on_request()]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let text = step.read_text(step.input())?;
        let settings = LetteringSettings {
            font: step.options.font(),
            font_size: step.options.font_size(),
            drawing: settings::drawing(step),
        };

        let drawn = lettering::draw(step, &text, settings)?;
        picture::write_file(step, &drawn, &step.output()?)
    }
}
