//! Word, PowerPoint and Excel files to PDF with their own page design, and no other program.

use super::libreoffice;
use crate::base::error::Result;
use crate::base::format::{DOCX, PDF, PPTX, XLSX};
use crate::codecs::document::print::{self, Engine, Settings};
use crate::engine::handler::{Ability, FontStatus, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::{pdf, preferences};

pub(super) struct Layout(pub Engine);

impl Handler for Layout {
    fn name(&self) -> &'static str {
        self.0.name()
    }

    fn abilities(&self) -> Vec<Ability> {
        let printing = |format| Ability::new(&[format], &[PDF]).first_only().provisional();

        match self.0 {
            Engine::Docxide => vec![printing(DOCX)],
            Engine::Office2pdf => vec![
                printing(DOCX).penalty(preferences::SECOND_LAYOUT_ENGINE),
                printing(PPTX),
                printing(XLSX).onward(Onward::AnyMedium),
            ],
        }
    }

    fn fonts(&self) -> Vec<FontStatus> {
        let mut statuses = Vec::new();
        for twins in print::twins() {
            let Some(apt_package) = twins.apt_package else { continue };
            let install = if cfg!(target_os = "macos") {
                format!("brew install --cask {}", twins.brew_package)
            } else {
                format!("sudo apt install {apt_package}")
            };
            statuses.push(FontStatus {
                name: twins.families[0],
                found: twins.first_installed(),
                install,
            });
        }
        statuses
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let options = &step.options;
        if options.toc() || options.paper().is_some() || options.font_size().is_some() {
            return Err(super::printed_as_designed(self.name(), "--toc, --paper and --font-size"));
        }
        // It scales pictures down to 192 dpi, as Word does. The other engine leaves them as they are.
        if options.lossless() && self.0 == Engine::Docxide {
            return Err(super::printed_as_designed(self.name(), "--lossless"));
        }

        let settings = Settings {
            engine: self.0,
            sheet: options.deferred().sheet(),
            quality: options.deferred().quality(),
            has_better_way: !step.is_handler_named && libreoffice::is_at_hand(step),
        };
        pdf::write_output(step, &print::pdf(step, step.input(), &settings)?)
    }
}
