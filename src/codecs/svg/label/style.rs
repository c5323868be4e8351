//! The CSS of HTML elements: what each has by default, and what a label can show of it.

use resvg::usvg::roxmltree::Node;

use crate::codecs::fonts;
use crate::codecs::svg::css::{FONT_SIZE, Style, pixels, syntax};
use crate::codecs::svg::typefaces::Typefaces;
use crate::codecs::svg::writer::Writer;
use crate::codecs::svg::{is_among, properties};

/// What `line-height: normal` comes to in most fonts.
const NORMAL_LINE_HEIGHT: f32 = 1.15;
/// Between `smaller`, the parent's size and `larger`.
const SIZE_STEP: f32 = 1.2;
/// The keywords, which are also the sizes 0 to 7 of a `font` element.
const FONT_SIZES: [(&str, f32); 8] = [
    ("xx-small", 9.0),
    ("x-small", 10.0),
    ("small", 13.0),
    ("medium", 16.0),
    ("large", 18.0),
    ("x-large", 24.0),
    ("xx-large", 32.0),
    ("xxx-large", 48.0),
];

const SIDES: [&str; 4] = ["top", "right", "bottom", "left"];

/// Each also stands for the longer names that begin with it.
const LAID_OUT: &str = "align-items border box-sizing display flex-direction font height \
    justify-content letter-spacing line-height margin max-width min-width min-height padding \
    text-align text-decoration vertical-align white-space width";
/// These serve pointers and editors, style SVG only, or move a label's text by a pixel at most.
const HARMLESS: &str = "align-content align-self box-decoration caret color-scheme cursor direction \
    dominant-baseline alignment-baseline fill flex forced-color hyphens list-style max-height orphans \
    outline overflow pointer-events rx ry scrollbar shape-rendering stroke tab-size table-layout \
    text-anchor text-overflow text-rendering text-size text-wrap transition unicode-bidi user widows \
    word z-index";

/// The browser's own style sheet. `None` for an element that is more than styled text.
fn defaults(name: &str) -> Option<&'static str> {
    Some(match name {
        "div" | "html" | "body" | "section" | "article" | "header" | "footer" | "main" | "dl"
        | "dt" | "figure" | "figcaption" | "caption" => "display:block",
        "center" => "display:block;text-align:center",
        "p" => "display:block;margin:1em 0",
        "blockquote" => "display:block;margin:1em 40px",
        "dd" => "display:block;margin:0 0 0 40px",
        "pre" => "display:block;margin:1em 0;white-space:pre;font-family:monospace",
        "h1" => "display:block;font-weight:bold;font-size:2em;margin:.67em 0",
        "h2" => "display:block;font-weight:bold;font-size:1.5em;margin:.83em 0",
        "h3" => "display:block;font-weight:bold;font-size:1.17em;margin:1em 0",
        "h4" | "h5" | "h6" => "display:block;font-weight:bold;margin:1.33em 0",
        "hr" => "display:block;margin:.5em 0;border-top:1px solid gray",
        // The marker stands inside an item, so less than the usual 40 pixels are left for it.
        "ul" | "ol" => "display:block;margin:1em 0;padding:0 0 0 26px",
        "li" => "display:list-item",
        "table" => "display:table",
        "thead" | "tbody" | "tfoot" => "display:contents",
        "tr" => "display:table-row",
        "td" => "display:table-cell;padding:1px;vertical-align:middle",
        "th" => {
            "display:table-cell;padding:1px;vertical-align:middle;font-weight:bold;text-align:center"
        }
        "b" | "strong" => "font-weight:bold",
        "i" | "em" | "cite" | "var" | "dfn" => "font-style:italic",
        "u" | "ins" => "text-decoration:underline",
        "s" | "strike" | "del" => "text-decoration:line-through",
        "code" | "tt" | "kbd" | "samp" => "font-family:monospace",
        "small" => "font-size:smaller",
        "big" => "font-size:larger",
        "sub" => "font-size:smaller;vertical-align:sub",
        "sup" => "font-size:smaller;vertical-align:super",
        "mark" => "background-color:yellow",
        "nobr" => "white-space:nowrap",
        "span" | "font" | "a" | "br" | "wbr" | "label" | "abbr" | "time" | "bdi" => "",
        "head" | "style" | "title" | "meta" | "link" | "colgroup" | "col" => "display:none",
        _ => return None,
    })
}

/// What an element's name and attributes declare.
pub(super) fn presentation<'a>(element: Node<'a, '_>) -> Option<Vec<(&'a str, &'a str)>> {
    let name = element.tag_name().name();
    let mut declared: Vec<_> =
        defaults(name)?.split(';').filter_map(|one| one.split_once(':')).collect();

    for attribute in element.attributes() {
        let value = attribute.value();
        declared.push(match (name, attribute.name()) {
            ("font", "color") => ("color", value),
            ("font", "face") => ("font-family", value),
            ("font", "size") => {
                let size = value.parse().ok().and_then(|size: usize| FONT_SIZES.get(size));
                ("font-size", size.map_or("medium", |(keyword, _)| keyword))
            }
            (_, "bgcolor") => ("background-color", value),
            (_, "valign") => ("vertical-align", value),
            (_, "align") if name != "table" => ("text-align", value),
            (_, side @ ("width" | "height")) => (side, value),
            _ => continue,
        });
    }

    let table = element.ancestors().find(|ancestor| ancestor.has_tag_name("table"));
    if let Some(table) = table.filter(|_| matches!(name, "td" | "th")) {
        declared.extend(table.attribute("cellpadding").map(|padding| ("padding", padding)));
        if table.attribute("border").is_some_and(|width| width != "0") {
            declared.push(("border", "1px solid gray"));
        }
    }
    Some(declared)
}

/// `None` for a declaration that changes the look, and is not laid out.
pub(super) fn accept(name: &str, value: &str) -> Option<String> {
    let is_accepted = match name {
        "color" | "background-color" => return properties::accept("color", value),
        "font-weight" => return properties::accept(name, value),
        "opacity" => value == "1",
        "position" => value != "absolute" && value != "fixed",
        "display" => !value.contains("grid"),
        "text-transform" => is_among(value, "uppercase lowercase"),
        "visibility" | "font-family" => true,
        _ if properties::is_in_family(name, LAID_OUT) => !value.contains('('),
        _ => name.starts_with('-') || properties::is_in_family(name, HARMLESS),
    };
    (is_accepted || properties::is_neutral(value)).then(|| value.into())
}

/// All that is inherited by text.
#[derive(Clone, PartialEq)]
pub(super) struct Font {
    pub families: String,
    pub size: f32,
    pub is_bold: bool,
    pub is_italic: bool,
    pub color: String,
    pub spacing: f32,
    pub line_height: f32,
    decoration: String,
    /// `sub` or `super`.
    shift: Option<String>,
    /// The background of an inline element around the text.
    pub highlight: Option<String>,
}

impl Font {
    pub fn of(style: &Style, typefaces: &Typefaces) -> Self {
        let size = font_size(style);
        let weight = style.inherited("font-weight").unwrap_or("normal");
        let is_hidden = style.inherited("visibility") == Some("hidden");
        let mut colors = style.chain().filter_map(|style| style.get("color"));
        let color = colors.find(|color| !is_among(color, "inherit currentColor"));

        let inline: Vec<&Style> = style.chain().take_while(|style| is_inline(style)).collect();
        let shift = inline.iter().find_map(|style| style.get("vertical-align"));
        let decorations = style.chain().filter_map(|style| style.get("text-decoration"));

        Self {
            families: typefaces
                .resolve(style.inherited("font-family").unwrap_or(fonts::BUNDLED_FAMILY)),
            size,
            is_bold: weight.starts_with("bold")
                || weight.parse().is_ok_and(|weight: u16| weight >= 600),
            is_italic: style.inherited("font-style").is_some_and(|slant| slant != "normal"),
            color: if is_hidden { "none" } else { color.unwrap_or("black") }.into(),
            spacing: style
                .inherited("letter-spacing")
                .and_then(|own| pixels(own, size, None))
                .unwrap_or(0.0),
            line_height: line_height(style, size),
            decoration: decorations.filter(|&lines| lines != "none").collect::<Vec<_>>().join(" "),
            shift: shift.filter(|shift| is_among(shift, "sub super")).map(String::from),
            highlight: inline.iter().find_map(|style| background(style)),
        }
    }

    pub fn write_attributes(&self, out: &mut Writer) {
        out.attribute("font-family", &self.families).attribute("font-size", self.size);
        out.attribute("font-weight", if self.is_bold { "bold" } else { "normal" });
        out.attribute("font-style", if self.is_italic { "italic" } else { "normal" });
        out.attribute("fill", &self.color).attribute("letter-spacing", self.spacing);

        if !self.decoration.is_empty() {
            out.attribute("text-decoration", &self.decoration);
        }
        if let Some(shift) = &self.shift {
            out.attribute("baseline-shift", shift);
        }
    }
}

/// Only HTML elements have `display` stated for them in all cases.
fn is_inline(style: &Style) -> bool {
    style.get("display") == Some("inline")
}

fn font_size(style: &Style) -> f32 {
    let stated: Vec<&str> = style.chain().filter_map(|style| style.get("font-size")).collect();

    stated.into_iter().rev().fold(FONT_SIZE, |outer, value| match value {
        "smaller" => outer / SIZE_STEP,
        "larger" => outer * SIZE_STEP,
        _ => {
            let named = FONT_SIZES.iter().find(|(keyword, _)| *keyword == value);
            named.map(|&(_, size)| size).or(pixels(value, outer, Some(outer))).unwrap_or(outer)
        }
    })
}

fn line_height(style: &Style, size: f32) -> f32 {
    let value = style.inherited("line-height").unwrap_or("normal");

    match value.parse::<f32>() {
        Ok(factor) if factor.is_finite() => factor * size,
        _ => pixels(value, size, Some(size)).unwrap_or(NORMAL_LINE_HEIGHT * size),
    }
}

pub(super) fn background(style: &Style) -> Option<String> {
    style.get("background-color").filter(|color| !properties::is_neutral(color)).map(String::from)
}

/// The values of `margin` or `padding`, clockwise from the top.
pub(super) fn sides<'s>(style: &'s Style, name: &str) -> [&'s str; 4] {
    let mut sides = ["0"; 4];

    for (own, value) in &style.properties {
        if own == name {
            sides = match syntax::words(value)[..] {
                [all] => [all; 4],
                [vertical, horizontal] => [vertical, horizontal, vertical, horizontal],
                [top, horizontal, bottom] => [top, horizontal, bottom, horizontal],
                [top, right, bottom, left] => [top, right, bottom, left],
                _ => sides,
            };
        } else if let Some(side) = own.strip_prefix(name).and_then(|rest| rest.strip_prefix('-'))
            && let Some(index) = SIDES.iter().position(|&known| known == side)
        {
            sides[index] = value;
        }
    }
    sides
}

#[derive(Clone, Default)]
pub(super) struct Border {
    pub width: f32,
    pub color: String,
}

/// Clockwise from the top. Every kind of line is drawn solid.
pub(super) fn borders(style: &Style, font: &Font) -> [Border; 4] {
    const LINE_STYLES: &str = "solid dashed dotted double groove ridge inset outset";

    SIDES.map(|side| {
        let mut border = Border { width: 1.0, color: font.color.clone() };
        let mut is_drawn = false;

        for (name, value) in &style.properties {
            let Some(rest) = name.strip_prefix("border") else { continue };
            let rest =
                rest.trim_start_matches('-').trim_start_matches(side).trim_start_matches('-');
            if !matches!(rest, "" | "width" | "style" | "color") {
                continue;
            }

            for word in syntax::words(value) {
                if let Some(width) = pixels(word, font.size, None) {
                    border.width = width;
                } else if word.parse::<svgtypes::Color>().is_ok() {
                    border.color = word.into();
                } else if is_among(word, LINE_STYLES) || word == "none" {
                    is_drawn = word != "none";
                }
            }
        }
        if is_drawn { border } else { Border::default() }
    })
}
