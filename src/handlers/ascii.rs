//! A picture as ASCII art.

use std::fmt::Write;
use std::fs;

use image::Rgba;
use image::imageops::{self, FilterType};

use super::picture;
use crate::base::error::{Error, Result};
use crate::base::format::TEXT;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;

const DEFAULT_COLUMNS: u32 = 80;
/// A character cell is about twice as tall as it is wide.
const CELL_ASPECT: f64 = 2.0;

pub(super) struct Ascii;

impl Handler for Ascii {
    fn name(&self) -> &'static str {
        "ascii"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&picture::readable(), &[TEXT]).onward(Onward::Nowhere).on_request()]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let ramp = ramp(step.options.charset().as_deref())?;
        let mut pixels = picture::read_rgba(step)?;
        let (columns, rows) =
            grid(step, f64::from(pixels.height()) / f64::from(pixels.width()) / CELL_ASPECT);
        step.check_pixels(columns.into(), rows.into(), 1)?;
        // Premultiplied, so that averaging a cell ignores the colour of what is transparent.
        for Rgba([red, green, blue, alpha]) in pixels.pixels_mut() {
            [red, green, blue]
                .into_iter()
                .for_each(|value| *value = (u16::from(*value) * u16::from(*alpha) / 255) as u8);
        }
        let (is_inverted, is_colored) = (step.options.invert(), step.options.color());
        let mut art = String::new();
        for row in imageops::resize(&pixels, columns, rows, FilterType::Triangle).rows() {
            for &Rgba([red, green, blue, alpha]) in row {
                let light =
                    0.2126 * f64::from(red) + 0.7152 * f64::from(green) + 0.0722 * f64::from(blue);
                // Coloured characters are light on a dark terminal; plain ones are ink on paper.
                let ink = if is_inverted == is_colored { f64::from(alpha) - light } else { light };
                let character =
                    ramp[(ink.max(0.0) / 255.0 * (ramp.len() - 1) as f64).round() as usize];
                if is_colored && character != ' ' {
                    let [r, g, b] = [red, green, blue]
                        .map(|value| (u32::from(value) * 255 / u32::from(alpha.max(1))).min(255));
                    let _ = write!(art, "\x1B[38;2;{r};{g};{b}m");
                }
                art.push(character);
            }
            art.push_str(if is_colored { "\x1B[0m\n" } else { "\n" });
        }
        Ok(fs::write(step.output()?, art)?)
    }
}

/// The characters from blank to dense.
fn ramp(charset: Option<&str>) -> Result<Vec<char>> {
    let characters = match charset {
        None | Some("ascii") => " .:-=+*#%@",
        Some("blocks") => " ░▒▓█",
        Some("detailed") => " .'`,:;!~+<>i?rcvxzunoeahkbdqXYZO0Q#MW&8%B@",
        Some(own) => own,
    };
    let ramp: Vec<char> = characters.chars().filter(|c| !c.is_control()).collect();
    let too_few = || {
        Error::usage("--charset has fewer than two characters")
            .with_hint("list them from blank to dense, such as \" .o#\"")
    };
    Some(ramp).filter(|ramp| ramp.len() > 1).ok_or_else(too_few)
}

/// Columns and rows; without `--columns`, art for a terminal leaves a line for the prompt.
fn grid(step: &Step, rows_per_column: f64) -> (u32, u32) {
    let fitted = |(columns, rows): (u32, u32)| {
        columns.min((f64::from(rows.saturating_sub(1)) / rows_per_column) as u32)
    };
    let columns = step
        .options
        .columns()
        .or(step.options.terminal().map(fitted))
        .unwrap_or(DEFAULT_COLUMNS)
        .max(1);
    (columns, (f64::from(columns) * rows_per_column).round().max(1.0) as u32)
}
