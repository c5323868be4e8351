//! Styles, resolved along their parents to what they mean for the content.

use std::collections::HashMap;

use super::super::shared::{Character, Font, Role};
use crate::base::xml::Node;
use crate::content::document::{Align, Style};

/// Styles may be each other's parents.
const LONGEST_CHAIN: usize = 20;
/// In lower case: LibreOffice's and pandoc's.
const CODE_STYLES: [&str; 2] = ["source_20_text", "source_text"];

/// The units of a length, in points.
const UNITS: [(&str, f64); 6] = [
    ("cm", 72.0 / 2.54),
    ("mm", 72.0 / 25.4),
    ("in", 72.0),
    ("pt", 1.0),
    ("pc", 12.0),
    ("px", 0.75),
];

#[derive(Default)]
pub(super) struct Styles<'a> {
    /// By family and name.
    definitions: HashMap<(&'a str, &'a str), Node<'a>>,
    lists: HashMap<&'a str, Node<'a>>,
    /// The numbering of headings.
    pub outline: Option<Node<'a>>,
    paragraph_defaults: Option<Node<'a>>,
}

/// What a style says of a paragraph.
#[derive(Clone, Copy, Default)]
pub(super) struct ParagraphStyle<'a> {
    pub role: Role,
    pub align: Option<Align>,
    pub breaks_page: bool,
    /// Empty where it turns a heading's number off.
    pub list_style: Option<&'a str>,
    pub text: TextStyle,
}

#[derive(Clone, Copy, Default)]
pub(super) struct TextStyle {
    pub character: Character,
    pub font: Font,
    pub is_hidden: bool,
}

impl<'a> Styles<'a> {
    /// The common styles, and the automatic ones of `part`.
    pub fn new(common: Option<Node<'a>>, part: Node<'a>) -> Self {
        let groups = [
            common.and_then(|root| root.child("office:styles")),
            part.child("office:automatic-styles"),
        ];
        let mut styles = Self::default();

        for node in groups.into_iter().flatten().flat_map(Node::children) {
            let name = node.attribute("style:name").unwrap_or_default();
            let family = node.attribute("style:family").unwrap_or_default();
            match node.name() {
                "style:style" => drop(styles.definitions.insert((family, name), node)),
                "text:list-style" => drop(styles.lists.insert(name, node)),
                "text:outline-style" => styles.outline = Some(node),
                "style:default-style" if family == "paragraph" => {
                    styles.paragraph_defaults = Some(node)
                }
                _ => {}
            }
        }
        styles
    }

    pub fn list(&self, name: &str) -> Option<Node<'a>> {
        self.lists.get(name).copied()
    }

    pub fn language(&self) -> Option<String> {
        let properties = self.paragraph_defaults?.child("style:text-properties")?;
        // `zxx` is the code for no language.
        let language =
            properties.attribute("fo:language").filter(|code| !matches!(*code, "zxx" | "none"))?;
        Some(match properties.attribute("fo:country").filter(|code| *code != "none") {
            Some(country) => format!("{language}-{country}"),
            None => language.into(),
        })
    }

    pub fn of_paragraph(&self, name: Option<&'a str>) -> ParagraphStyle<'a> {
        let mut resolved = ParagraphStyle::default();
        let name = name.unwrap_or_default();
        // A file need not define the styles that every program knows.
        resolved.role = Role::of_style(name).unwrap_or_default();

        for style in self.chain("paragraph", name) {
            resolved.list_style = style.attribute("style:list-style-name").or(resolved.list_style);
            resolved.text.apply(style);
            if let Some(role) = style.attribute("style:name").and_then(role_of) {
                resolved.role = role;
                // The slant of a quotation or a caption is its design, and no emphasis.
                resolved.text.character = Character::default();
            }

            let Some(properties) = style.child("style:paragraph-properties") else { continue };
            if let Some(kind) = properties.attribute("fo:break-before") {
                resolved.breaks_page = kind == "page";
            }
            match properties.attribute("fo:text-align") {
                Some("center") => resolved.align = Some(Align::Center),
                Some("end" | "right") => resolved.align = Some(Align::Right),
                Some(_) => resolved.align = None,
                None => {}
            }
        }
        resolved
    }

    /// The style of a span inside text of the style `outer`.
    pub fn of_span(&self, name: Option<&'a str>, mut outer: TextStyle) -> TextStyle {
        for style in self.chain("text", name.unwrap_or_default()) {
            outer.apply(style);
            let name = style.attribute("style:name").unwrap_or_default().to_lowercase();
            outer.character.is_code |= CODE_STYLES.contains(&name.as_str());
        }
        outer
    }

    pub fn column_width(&self, name: &'a str) -> Option<f64> {
        let properties = self
            .definitions
            .get(&("table-column", name))?
            .child("style:table-column-properties")?;
        let relative =
            || properties.attribute("style:rel-column-width")?.strip_suffix('*')?.parse().ok();
        length(properties, "style:column-width").or_else(relative)
    }

    /// From the furthest ancestor to the style itself.
    fn chain(&self, family: &'a str, name: &'a str) -> impl Iterator<Item = Node<'a>> {
        let first = self.definitions.get(&(family, name)).copied();
        let parents = std::iter::successors(first, |style| {
            self.definitions.get(&(family, style.attribute("style:parent-style-name")?)).copied()
        });
        parents.take(LONGEST_CHAIN).collect::<Vec<_>>().into_iter().rev()
    }
}

fn role_of(style: &str) -> Option<Role> {
    match style {
        // LibreOffice's captions are named after what they count.
        "Figure" | "Illustration" | "Table" | "Drawing" | "FigureCaption" => Some(Role::Caption),
        name => Role::of_style(name),
    }
}

impl TextStyle {
    fn apply(&mut self, style: Node) {
        let character = &mut self.character;
        for (name, value) in
            style.child("style:text-properties").into_iter().flat_map(Node::attributes)
        {
            match name {
                "fo:font-weight" => {
                    character.is_bold = matches!(value, "bold" | "600" | "700" | "800" | "900")
                }
                "fo:font-style" => character.is_italic = value != "normal",
                "style:text-line-through-style" => character.is_struck = value != "none",
                "style:text-underline-style" => character.is_underlined = value != "none",
                "style:text-position" => character.script = script_of(value),
                "text:display" => self.is_hidden = value == "none",
                "style:font-name" | "fo:font-family" => {
                    // A second font of one family is called `Symbol1`, and Wingdings 2 keeps its space.
                    let family = value.trim_matches('\'');
                    let bare = family.trim_end_matches(|c: char| c.is_ascii_digit());
                    self.font = Font::named(if bare.ends_with(' ') { family } else { bare });
                    character.is_code = self.font == Font::Monospaced;
                }
                // The rest is sizes, colours, languages and effects.
                _ => {}
            }
        }
    }
}

/// From `super 58%`, `sub`, or a shift such as `-33% 58%`.
fn script_of(position: &str) -> Option<Style> {
    match position.split_whitespace().next()? {
        "super" => Some(Style::Superscript),
        "sub" => Some(Style::Subscript),
        shift => match shift.trim_end_matches('%').parse::<f64>().ok()? {
            shift if shift > 0.0 => Some(Style::Superscript),
            shift if shift < 0.0 => Some(Style::Subscript),
            _ => None,
        },
    }
}

/// In points.
pub(super) fn length(node: Node, attribute: &str) -> Option<f64> {
    let text = node.attribute(attribute)?;
    let (unit, points) = UNITS.iter().find(|(unit, _)| text.ends_with(unit))?;
    let number: f64 = text.strip_suffix(unit)?.parse().ok()?;
    Some(number * points).filter(|points| points.is_finite())
}
