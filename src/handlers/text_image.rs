//! Plain text as a picture: black on white, or white on a dark background, as wide as its longest line.

use std::path::Path;
use std::sync::Arc;

use resvg::usvg::{self, Node, Tree};

use super::svg;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{PNG, TEXT};
use crate::base::values::Color;
use crate::codecs::document::page::escape_markup;
use crate::codecs::fonts;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

const DEFAULT_FONT_SIZE: f64 = 48.0;
const TAB_STOP: usize = 8;

pub(super) struct TextImage;

impl Handler for TextImage {
    fn name(&self) -> &'static str {
        "text-image"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[TEXT], &[PNG]).first_only().on_request()]
    }

    /// The text becomes an SVG drawing, whose renderer shapes it and falls back between fonts.
    fn convert(&self, step: &Step) -> Result<()> {
        let text = step.read_text(step.input())?.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<String> = text.trim_end().lines().map(printable).collect();
        if lines.is_empty() {
            return Err(Error::failed("there is no text to draw").with_hint("check the input"));
        }
        let size = step.options.font_size().unwrap_or(DEFAULT_FONT_SIZE);
        let height = size * (lines.len() as f64 + 0.5);
        // Laying out a book takes long, so a size that is sure to be refused is refused first.
        let longest = lines.iter().map(|line| line.chars().count()).max().unwrap_or(0);
        step.check_pixels((longest as f64 * size / 4.0) as u64, height as u64, 1)?;

        let [red, green, blue] = step
            .options
            .background()
            .filter(|color| color.alpha > 0)
            .unwrap_or(Color::WHITE)
            .rgb
            .map(u32::from);
        let ink = if 3 * red + 6 * green + blue < 1100 { "white" } else { "black" };
        let mut markup = format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1" font-size="{size}" fill="{ink}" xml:space="preserve">"#
        );
        for (number, line) in (1..).zip(&lines) {
            markup += &format!(
                r#"<text y="{}">{}</text>"#,
                size * f64::from(number),
                escape_markup(line)
            );
        }
        let tree = Tree::from_str(&(markup + "</svg>"), &font_options(step)?)
            .or_failed("laying out the text")?;
        svg::report_missing_glyphs(step, &tree);
        let right_edge = |node: &Node| node.abs_bounding_box().right();
        let width = tree.root().children().iter().map(right_edge).fold(1.0, f32::max).ceil();
        svg::draw(step, &tree, (width.into(), height), Some(Color::WHITE))
    }
}

/// Tabs become spaces, and the characters that XML forbids go.
fn printable(line: &str) -> String {
    let mut result = String::new();
    for character in line.chars() {
        match character {
            '\t' => result
                .extend(std::iter::repeat_n(' ', TAB_STOP - result.chars().count() % TAB_STOP)),
            '\u{FFFE}' | '\u{FFFF}' => {}
            _ if character.is_control() => {}
            _ => result.push(character),
        }
    }
    result
}

fn font_options(step: &Step) -> Result<usvg::Options<'static>> {
    let mut database = fonts::all();
    let unknown = |font: &str| {
        Error::usage(format!("there is no font \"{font}\""))
            .with_hint("name an installed family, or a font file")
    };
    let font_family = match step.options.font() {
        None => fonts::BUNDLED_FAMILY.to_owned(),
        Some(file) if Path::new(&file).is_file() && step.may_read(Path::new(&file)) => {
            let source = usvg::fontdb::Source::Binary(Arc::new(std::fs::read(&file)?));
            let loaded = Arc::make_mut(&mut database).load_font_source(source);
            let face = loaded.first().and_then(|&id| database.face(id)?.families.first());
            face.ok_or_else(|| unknown(&file))?.0.clone()
        }
        Some(name) => {
            let generic = match name.as_str() {
                "serif" => database.family_name(&usvg::fontdb::Family::Serif),
                "sans-serif" => database.family_name(&usvg::fontdb::Family::SansSerif),
                "monospace" => database.family_name(&usvg::fontdb::Family::Monospace),
                other => other,
            };
            let mut families = database.faces().flat_map(|face| &face.families);
            families
                .find(|family| family.0.eq_ignore_ascii_case(generic))
                .ok_or_else(|| unknown(&name))?
                .0
                .clone()
        }
    };
    Ok(usvg::Options { font_family, fontdb: database, ..usvg::Options::default() })
}
