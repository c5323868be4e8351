//! A picture as ASCII art.

use image::imageops::{self, FilterType};
use image::{Rgba, RgbaImage};

use crate::base::context::Context;
use crate::base::error::{Error, Result};

const DEFAULT_COLUMNS: u32 = 80;
/// A character cell is about twice as tall as it is wide.
const CELL_ASPECT: f64 = 2.0;
/// The terminal's escape code for its usual colours.
const RESET: &str = "\x1B[0m";

pub(crate) struct AsciiSettings {
    pub ramp: Ramp,
    pub columns: Option<u32>,
    /// The columns and rows of the terminal that will show the art.
    pub terminal: Option<(u32, u32)>,
    pub is_inverted: bool,
    pub is_colored: bool,
}

/// At least two characters, from blank to dense.
pub(crate) struct Ramp(Vec<char>);

impl Ramp {
    /// `charset` is the name of a ramp, or else its characters.
    pub fn new(charset: Option<&str>) -> Result<Self> {
        let characters = match charset {
            None | Some("ascii") => " .:-=+*#%@",
            Some("blocks") => " ░▒▓█",
            Some("detailed") => " .'`,:;!~+<>i?rcvxzunoeahkbdqXYZO0Q#MW&8%B@",
            Some(own) => own,
        };

        let characters: Vec<char> = characters.chars().filter(|c| !c.is_control()).collect();
        if characters.len() < 2 {
            return Err(Error::usage("--charset has fewer than two characters")
                .with_hint("list them from blank to dense, such as \" .o#\""));
        }
        Ok(Self(characters))
    }

    /// `ink` runs from 0 to 255.
    fn character(&self, ink: f64) -> char {
        let last = self.0.len() - 1;
        self.0[(ink.max(0.0) / 255.0 * last as f64).round() as usize]
    }
}

pub(crate) fn draw(
    context: &Context,
    mut pixels: RgbaImage,
    settings: &AsciiSettings,
) -> Result<String> {
    let rows_per_column = f64::from(pixels.height()) / f64::from(pixels.width()) / CELL_ASPECT;
    let columns = settings.column_count(rows_per_column).max(1);
    let rows = (f64::from(columns) * rows_per_column).round().max(1.0) as u32;
    context.check_pixels(columns.into(), rows.into(), 1)?;

    // Averaging a cell then ignores the colour of what is transparent.
    premultiply(&mut pixels);
    let cells = imageops::resize(&pixels, columns, rows, FilterType::Triangle);

    let mut art = String::new();
    for row in cells.rows() {
        for &cell in row {
            let character = settings.ramp.character(settings.ink(cell));
            if settings.is_colored && character != ' ' {
                art += &color_code(cell);
            }
            art.push(character);
        }

        if settings.is_colored {
            art += RESET;
        }
        art.push('\n');
    }
    Ok(art)
}

impl AsciiSettings {
    fn column_count(&self, rows_per_column: f64) -> u32 {
        match (self.columns, self.terminal) {
            (Some(columns), _) => columns,
            (None, Some((columns, rows))) => {
                let rows_above_prompt = f64::from(rows.saturating_sub(1));
                columns.min((rows_above_prompt / rows_per_column) as u32)
            }
            (None, None) => DEFAULT_COLUMNS,
        }
    }

    /// Coloured characters are light on a dark terminal; plain ones are ink on paper.
    fn ink(&self, Rgba(premultiplied): Rgba<u8>) -> f64 {
        let [red, green, blue, alpha] = premultiplied.map(f64::from);
        let luma = 0.2126 * red + 0.7152 * green + 0.0722 * blue;

        if self.is_inverted == self.is_colored { alpha - luma } else { luma }
    }
}

fn premultiply(pixels: &mut RgbaImage) {
    for Rgba([colors @ .., alpha]) in pixels.pixels_mut() {
        *colors = colors.map(|color| (u16::from(color) * u16::from(*alpha) / 255) as u8);
    }
}

/// The escape code that sets the foreground to a premultiplied colour.
fn color_code(Rgba([colors @ .., alpha]): Rgba<u8>) -> String {
    let alpha = u32::from(alpha.max(1));
    let [red, green, blue] = colors.map(|color| (u32::from(color) * 255 / alpha).min(255));

    format!("\x1B[38;2;{red};{green};{blue}m")
}
