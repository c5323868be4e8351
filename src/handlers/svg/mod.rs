//! SVG to pixels, drawn at the size that was asked for; and SVG to and from its compressed form.

use std::fs;

use super::picture::{self, settings};
use crate::base::error::Result;
use crate::base::format::{PNG, SVG, SVGZ};
use crate::codecs::svg::{self, markup};
use crate::content::facts::Facts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(crate) struct Svg;

impl Handler for Svg {
    fn name(&self) -> &'static str {
        "svg"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[SVG, SVGZ], &[PNG, SVG, SVGZ])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        if step.to == PNG {
            let tree = svg::parse(step, step.input())?;
            let drawn = svg::draw(step, &tree, svg::size(&tree), &settings::drawing(step))?;
            return picture::write_file(step, &drawn, &step.output()?);
        }

        let mut bytes = markup::checked_bytes(step, step.input())?;
        if step.to == SVGZ {
            bytes = markup::compressed(&bytes)?;
        }
        Ok(fs::write(step.output()?, bytes)?)
    }

    fn inspect(&self, step: &Step) -> Option<Facts> {
        let size = svg::parse(step, step.input()).ok()?.size().to_int_size();
        Some(Facts { width: Some(size.width()), height: Some(size.height()), ..Facts::default() })
    }
}
