//! Styles, resolved along their chains to what they mean for the content.

use std::collections::HashMap;

use super::super::shared::{Character, Font, Role, SymbolFont, shifted_script};
use super::{is_on, number, points, value};
use crate::base::xml::{Node, Tree};
use crate::content::document::{Align, Style};

/// Styles may be based on each other in a circle.
const LONGEST_CHAIN: usize = 20;
/// An outline level of 9 is body text.
const OUTLINE_LEVELS: u8 = 9;

/// Character styles for code, in lower case: pandoc's, Word's and LibreOffice's.
const CODE_STYLES: [&str; 6] =
    ["verbatim char", "html code", "html typewriter", "html keyboard", "source text", "code"];

#[derive(Default)]
pub(super) struct Styles {
    by_id: HashMap<String, Resolved>,
    /// The style of a paragraph that names none.
    usual: Resolved,
    pub language: Option<String>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Resolved {
    pub paragraph: ParagraphProperties,
    pub run: RunProperties,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ParagraphProperties {
    pub role: Role,
    /// A `w:numId`, of which 0 means none.
    pub list: u64,
    pub level: Option<usize>,
    /// In points.
    pub indent: Option<f64>,
    pub align: Option<Align>,
    pub breaks_page: bool,
}

/// `None` for what is left to the style, or to the paragraph.
#[derive(Clone, Copy, Default)]
pub(super) struct RunProperties {
    bold: Option<bool>,
    italic: Option<bool>,
    struck: Option<bool>,
    underlined: Option<bool>,
    hidden: Option<bool>,
    script: Option<Option<Style>>,
    font: Option<Font>,
}

impl Styles {
    pub fn read(part: Option<&Tree>) -> Self {
        let Some(root) = part.map(Tree::root) else { return Self::default() };
        let definitions = root
            .children_named("w:style")
            .filter_map(|node| Some((node.attribute("w:styleId")?, node)));
        let definitions: HashMap<&str, Node> = definitions.collect();

        let mut styles = Self::default();
        for (&id, &style) in &definitions {
            let resolved = resolve(style, &definitions);
            let is_default = matches!(style.attribute("w:default"), Some("1" | "true" | "on"));
            if is_default && style.attribute("w:type") == Some("paragraph") {
                styles.usual = resolved;
            }
            styles.by_id.insert(id.into(), resolved);
        }

        let defaults = root.at(&["w:docDefaults", "w:rPrDefault", "w:rPr"]);
        styles.language = defaults.and_then(|run| value(run, "w:lang")).map(String::from);
        styles
    }

    /// What holds for a paragraph with these properties of its own, and for its runs.
    pub fn of_paragraph(&self, own: Option<Node>) -> Resolved {
        let mut resolved = match own.and_then(|own| value(own, "w:pStyle")) {
            Some(id) => self.by_id.get(id).copied().unwrap_or_else(|| undefined(id)),
            None => self.usual,
        };
        if let Some(own) = own {
            resolved.paragraph.apply(own);
        }

        // The slant of a quotation or a caption is its design, and no emphasis. A document that is
        // set in a typewriter's font is no code.
        if resolved.paragraph.role != Role::Body {
            resolved.run = RunProperties {
                hidden: resolved.run.hidden,
                font: resolved.run.font,
                ..RunProperties::default()
            };
        }
        if resolved.run.font == Some(Font::Monospaced)
            && self.usual.run.font == Some(Font::Monospaced)
        {
            resolved.run.font = None;
        }
        resolved
    }

    pub fn of_run(&self, paragraph: RunProperties, own: Option<Node>) -> RunProperties {
        let Some(own) = own else { return paragraph };
        let style = value(own, "w:rStyle").and_then(|id| self.by_id.get(id));
        let mut properties = style.map_or(paragraph, |style| style.run.over(paragraph));
        properties.apply(own);
        properties
    }
}

/// Word gives its built-in styles their meaning, also when the file does not define them.
fn undefined(id: &str) -> Resolved {
    let paragraph =
        ParagraphProperties { role: Role::of_style(id).unwrap_or_default(), ..Default::default() };
    Resolved { paragraph, run: RunProperties::default() }
}

fn resolve(style: Node, definitions: &HashMap<&str, Node>) -> Resolved {
    let chain = std::iter::successors(Some(style), |style| {
        definitions.get(value(*style, "w:basedOn")?).copied()
    });
    let chain: Vec<Node> = chain.take(LONGEST_CHAIN).collect();

    let mut resolved = Resolved::default();
    for style in chain.into_iter().rev() {
        let name = value(style, "w:name").unwrap_or_default();
        if let Some(properties) = style.child("w:pPr") {
            resolved.paragraph.apply(properties);
        }
        if let Some(properties) = style.child("w:rPr") {
            resolved.run.apply(properties);
        }

        if let Some(role) = Role::of_style(name) {
            resolved.paragraph.role = role;
        }
        if CODE_STYLES.contains(&name.to_lowercase().as_str()) {
            resolved.run.font = Some(Font::Monospaced);
        }
        // The colours and weights of highlighted code are design.
        if name.ends_with("Tok") && resolved.run.font == Some(Font::Monospaced) {
            resolved.run = RunProperties { font: resolved.run.font, ..RunProperties::default() };
        }
    }
    resolved
}

impl ParagraphProperties {
    pub fn apply(&mut self, properties: Node) {
        for property in properties.children() {
            match property.name() {
                "w:outlineLvl" => match property
                    .attribute("w:val")
                    .and_then(|level| level.parse::<u8>().ok())
                {
                    Some(level) if level < OUTLINE_LEVELS => self.role = Role::Heading(level + 1),
                    _ if matches!(self.role, Role::Heading(_)) => self.role = Role::Body,
                    _ => {}
                },
                "w:numPr" => {
                    self.list = number(property, "w:numId").unwrap_or(self.list);
                    self.level = number(property, "w:ilvl").or(self.level);
                }
                "w:ind" => {
                    self.indent =
                        points(property, "w:left").or(points(property, "w:start")).or(self.indent)
                }
                "w:jc" => {
                    self.align = match property.attribute("w:val") {
                        Some("center") => Some(Align::Center),
                        Some("right" | "end") => Some(Align::Right),
                        _ => None,
                    }
                }
                "w:pageBreakBefore" => self.breaks_page = is_on(property),
                // The rest is spacing, borders, tabs and the like.
                _ => {}
            }
        }
    }
}

impl RunProperties {
    pub fn character(self) -> Character {
        Character {
            is_bold: self.bold == Some(true),
            is_italic: self.italic == Some(true),
            is_struck: self.struck == Some(true),
            is_underlined: self.underlined == Some(true),
            is_code: self.font == Some(Font::Monospaced),
            script: self.script.flatten(),
        }
    }

    pub fn is_hidden(self) -> bool {
        self.hidden == Some(true)
    }

    pub fn symbol_font(self) -> Option<SymbolFont> {
        match self.font {
            Some(Font::Symbols(font)) => Some(font),
            _ => None,
        }
    }

    fn apply(&mut self, properties: Node) {
        for property in properties.children() {
            match property.name() {
                "w:b" => self.bold = Some(is_on(property)),
                "w:i" => self.italic = Some(is_on(property)),
                "w:strike" => self.struck = Some(is_on(property)),
                "w:dstrike" if is_on(property) => self.struck = Some(true),
                "w:u" => {
                    self.underlined = Some(property.attribute("w:val").is_some() && is_on(property))
                }
                "w:vanish" => self.hidden = Some(is_on(property)),
                "w:vertAlign" => {
                    self.script = Some(match property.attribute("w:val") {
                        Some("superscript") => Some(Style::Superscript),
                        Some("subscript") => Some(Style::Subscript),
                        _ => None,
                    })
                }
                "w:position" => self.script = shifted(property).map(Some).or(self.script),
                "w:rFonts" => self.font = font_of(property).or(self.font),
                // The rest is sizes, colours, spacing and effects.
                _ => {}
            }
        }
    }

    fn over(self, below: Self) -> Self {
        Self {
            bold: self.bold.or(below.bold),
            italic: self.italic.or(below.italic),
            struck: self.struck.or(below.struck),
            underlined: self.underlined.or(below.underlined),
            hidden: self.hidden.or(below.hidden),
            script: self.script.or(below.script),
            font: self.font.or(below.font),
        }
    }
}

fn shifted(position: Node) -> Option<Style> {
    shifted_script(position.attribute("w:val")?.parse().ok()?)
}

fn font_of(fonts: Node) -> Option<Font> {
    if fonts.attribute("w:asciiTheme").is_some() {
        return Some(Font::Ordinary);
    }
    fonts.attribute("w:ascii").map(Font::named)
}
