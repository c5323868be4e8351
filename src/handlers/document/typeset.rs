//! Documents to PDF with the embedded Typst compiler.

use super::{MARKDOWNS, native};
use crate::base::error::Result;
use crate::base::format::{HTML, PDF, TEXT, TYPST};
use crate::codecs::document::typeset;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::pdf;
use crate::programs::{Program, curl};

pub(super) struct Typeset;

impl Handler for Typeset {
    fn name(&self) -> &'static str {
        "typst"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[MARKDOWNS.as_slice(), &[HTML, TEXT, TYPST]].concat(), &[PDF])]
    }

    fn optional_programs(&self) -> &'static [&'static Program] {
        static PROGRAMS: [&Program; 1] = [&curl::CURL];
        &PROGRAMS
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.input().format != TYPST {
            return native::convert(step);
        }

        pdf::write_output(step, &typeset::typst_file(step, step.input())?)
    }
}
