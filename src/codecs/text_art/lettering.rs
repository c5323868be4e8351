//! Plain text as a picture, as wide as its longest line: black on white, or white on a dark
//! background. It becomes an SVG drawing, whose renderer shapes it and falls back between fonts.

use std::path::Path;
use std::sync::Arc;
use std::{fs, iter};

use quick_xml::escape::escape;
use resvg::usvg::fontdb::{Database, Family, Source};
use resvg::usvg::{Options, Tree};

use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::values::Color;
use crate::codecs::fonts;
use crate::codecs::svg::{self, DrawSettings};
use crate::content::picture::Picture;

const DEFAULT_FONT_SIZE: f64 = 48.0;
const TAB_STOP: usize = 8;
/// In lines: room for the descenders of the last one.
const BOTTOM_MARGIN: f64 = 0.5;
/// Hardly a letter is narrower than this share of the font size.
const NARROWEST_LETTER: f64 = 0.25;
/// Ten times the luma, of 255, below which a background gets white text.
const DARK_BELOW: u32 = 1100;

pub(crate) struct LetteringSettings {
    /// A family, or the path of a font file.
    pub font: Option<String>,
    /// In pixels.
    pub font_size: Option<f64>,
    pub drawing: DrawSettings,
}

pub(crate) fn draw(context: &Context, text: &str, settings: LetteringSettings) -> Result<Picture> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<String> = text.trim_end().lines().map(printable).collect();
    let Some(longest_line) = lines.iter().map(|line| line.chars().count()).max() else {
        return Err(Error::failed("there is no text to draw").with_hint("check the input"));
    };

    // Laying out a book takes long, so a size that is sure to be refused is refused first.
    let font_size = settings.font_size.unwrap_or(DEFAULT_FONT_SIZE);
    let height = font_size * (lines.len() as f64 + BOTTOM_MARGIN);
    let least_width = longest_line as f64 * font_size * NARROWEST_LETTER;
    context.check_pixels(least_width as u64, height as u64, 1)?;

    let paper = settings.drawing.background.unwrap_or(Color::WHITE);
    let options = font_options(context, settings.font.as_deref())?;
    let tree = Tree::from_str(&markup(&lines, font_size, ink_on(paper)), &options)
        .or_failed("laying out the text")?;
    svg::report_missing_glyphs(context, &tree);

    let right_edges = tree.root().children().iter().map(|line| line.abs_bounding_box().right());
    let width = right_edges.fold(1.0, f32::max).ceil();

    let drawing = DrawSettings { background: Some(paper), ..settings.drawing };
    svg::draw(context, &tree, (width.into(), height), &drawing)
}

/// Tabs become spaces, and the characters that XML forbids go.
fn printable(line: &str) -> String {
    let mut result = String::new();

    for character in line.chars() {
        match character {
            '\t' => {
                let column = result.chars().count();
                result.extend(iter::repeat_n(' ', TAB_STOP - column % TAB_STOP));
            }
            '\u{FFFE}' | '\u{FFFF}' => {}
            _ if character.is_control() => {}
            _ => result.push(character),
        }
    }
    result
}

fn ink_on(paper: Color) -> &'static str {
    let [red, green, blue] = paper.rgb.map(u32::from);
    let is_dark = paper.alpha > 0 && 3 * red + 6 * green + blue < DARK_BELOW;

    if is_dark { "white" } else { "black" }
}

/// The drawing's own size does not count, since the text is measured afterwards.
fn markup(lines: &[String], font_size: f64, ink: &str) -> String {
    let mut markup = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='1' height='1' \
         font-size='{font_size}' fill='{ink}' xml:space='preserve'>"
    );

    for (number, line) in (1..).zip(lines) {
        let baseline = font_size * f64::from(number);
        markup += &format!("<text y='{baseline}'>{}</text>", escape(line.as_str()));
    }
    markup + "</svg>"
}

fn font_options(context: &Context, font: Option<&str>) -> Result<Options<'static>> {
    let mut database = fonts::all();
    let font = font.unwrap_or(fonts::BUNDLED_FAMILY);

    let path = Path::new(font);
    let family = if path.is_file() && context.may_read(path) {
        load_family(Arc::make_mut(&mut database), fs::read(path)?)
    } else {
        installed_family(&database, font)
    };

    let Some(font_family) = family else {
        return Err(Error::usage(format!("there is no font \"{font}\""))
            .with_hint("name an installed family, or a font file"));
    };
    Ok(Options { font_family, fontdb: database, ..Options::default() })
}

/// Adds a font file, and returns the family of its first face.
fn load_family(database: &mut Database, file: Vec<u8>) -> Option<String> {
    let faces = database.load_font_source(Source::Binary(Arc::new(file)));
    let (family, _) = database.face(*faces.first()?)?.families.first()?;
    Some(family.clone())
}

/// The family's name as the font spells it.
fn installed_family(database: &Database, name: &str) -> Option<String> {
    let name = match name {
        "serif" => database.family_name(&Family::Serif),
        "sans-serif" => database.family_name(&Family::SansSerif),
        "monospace" => database.family_name(&Family::Monospace),
        other => other,
    };

    fonts::families(database).find(|family| family.eq_ignore_ascii_case(name)).map(str::to_owned)
}
