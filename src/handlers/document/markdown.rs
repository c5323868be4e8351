//! Markdown to HTML, text and Typst, with no other program.

use std::fs;

use super::{MARKDOWNS, native};
use crate::base::error::Result;
use crate::base::format::{GFM, HTML, MARKDOWN, MATHML};
use crate::base::values::Math;
use crate::codecs::document::markdown_page;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct Markdown;

impl Handler for Markdown {
    fn name(&self) -> &'static str {
        "markdown"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&MARKDOWNS, &[HTML, MATHML]),
            Ability::new(&MARKDOWNS, &native::formats_but(&[HTML, MARKDOWN, GFM])),
            Ability::new(&MARKDOWNS, &[MARKDOWN, GFM]).penalty(preferences::REWRITING_NATIVELY),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let result = match step.to {
            HTML | MATHML => markdown_page::render(step, step.input(), &page_settings(step))?,
            // Under `--safe` a copy would keep the raw HTML.
            MARKDOWN | GFM if !step.limits().safe => step.read_text(step.input())?,
            _ => return native::convert(step),
        };
        Ok(fs::write(step.output()?, result)?)
    }
}

fn page_settings<'a>(step: &'a Step) -> markdown_page::Settings<'a> {
    markdown_page::Settings {
        is_fragment: step.options.fragment(),
        // A later step makes its own, with page numbers.
        has_contents: step.is_last && step.options.toc(),
        uses_mathml: step.to == MATHML || step.options.math() == Some(Math::Mathml),
        links: native::links(step),
    }
}
