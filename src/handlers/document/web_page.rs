//! Web pages, with no other program.

use super::native;
use crate::base::error::Result;
use crate::base::format::HTML;
use crate::base::loss::LossKind;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct WebPage;

impl Handler for WebPage {
    fn name(&self) -> &'static str {
        "html"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&[HTML], &native::formats_but(&[HTML])).penalty(preferences::READING_HTML),
            Ability::new(&[HTML], &[HTML]).penalty(preferences::REWRITING_NATIVELY),
            // The same step as the typesetter's, so that `--article` needs no middle format.
            #[cfg(feature = "pdf")]
            Ability::new(&[HTML], &[crate::base::format::PDF]).penalty(preferences::READING_HTML),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.to == HTML && step.is_last && !step.options.article() {
            let detail = "the page was rebuilt from its content, without its styles and scripts";
            step.lose(LossKind::Layout, detail);
        }
        native::convert(step)
    }
}
