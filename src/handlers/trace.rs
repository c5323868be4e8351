//! A logo or a line drawing, traced to SVG.

use std::fs;

use super::picture::read_rgba;
use crate::base::error::Result;
use crate::base::format::{SVG, SVGZ};
use crate::codecs::svg::markup;
use crate::codecs::{picture, trace};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;

pub(super) struct Trace;

impl Handler for Trace {
    fn name(&self) -> &'static str {
        "trace"
    }

    /// A page or a video's frame is never traced, nor a photograph that a folder walk comes upon.
    fn abilities(&self) -> Vec<Ability> {
        let tracing = Ability::new(&picture::readable(), &[SVG, SVGZ]);
        vec![tracing.first_only().onward(Onward::Nowhere).on_request()]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let svg = trace::svg(step, read_rgba(step)?)?;

        let bytes = if step.to == SVGZ { markup::compressed(svg.as_bytes())? } else { svg.into() };
        Ok(fs::write(step.output()?, bytes)?)
    }
}
