//! The paragraphs in a shape or a cell.

use std::rc::Rc;

use super::super::drawingml::Part;
use super::super::shared::{
    Character, Font, LEVELS, Line, ListPlace, Marker, NumberFormat, Paragraph, Role, Story,
};
use super::shapes::{chosen_alternative, is_set};
use super::slide_anchor;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::{left_out, math};
use crate::content::document::{Block, Inline, Label, PageField, Style};

/// How the name of each automatic numbering begins.
const NUMERALS: [(&str, &str); 7] = [
    ("arabicDb", "decimalFullWidth"),
    ("arabic", "decimal"),
    ("alphaLc", "lowerLetter"),
    ("alphaUc", "upperLetter"),
    ("romanLc", "lowerRoman"),
    ("romanUc", "upperRoman"),
    ("circleNum", "decimalEnclosedCircle"),
];
/// How it ends, and what then stands before and after the number.
const PUNCTUATION: [(&str, &str, &str); 4] =
    [("ParenBoth", "(", ")"), ("ParenR", "", ")"), ("Period", "", "."), ("Minus", "", "-")];

pub(super) struct Text<'a> {
    pub part: Part<'a>,
    /// Elements with an `a:lvl1pPr` and so on, the nearest first.
    pub level_styles: Vec<Node<'a>>,
}

/// A numbering goes on while the paragraphs of a level have the same kind and start.
#[derive(Clone, Copy)]
struct Count<'t> {
    kind: &'t str,
    start: i64,
    number: i64,
}

impl<'a> Text<'a> {
    pub fn title(&self, body: Node) -> Vec<Inline> {
        let mut line = Line::default();
        for paragraph in body.children_named("a:p") {
            self.add_runs(paragraph, &mut line);
            line.push_text(" ", Character::default());
        }
        line.finish(self.part.context, Role::Title)
    }

    pub fn blocks(&self, body: Node<'a>) -> Vec<Block> {
        let mut story = Story::default();
        let mut counts = [None; LEVELS];
        for paragraph in body.children_named("a:p") {
            let mut line = Line::default();
            self.add_runs(paragraph, &mut line);

            // An empty paragraph shows no bullet, and is not counted.
            let list = if line.is_empty() { None } else { self.list_place(paragraph, &mut counts) };
            let role = line.role(Role::Body);
            story.push_paragraph(Paragraph {
                role,
                content: line.finish(self.part.context, role),
                list,
            });
        }
        story.finish()
    }

    fn list_place(
        &self,
        paragraph: Node<'a>,
        counts: &mut [Option<Count<'a>>; LEVELS],
    ) -> Option<ListPlace> {
        let own = paragraph.child("a:pPr");
        let level =
            own.and_then(|own| own.attribute("lvl")?.parse().ok()).unwrap_or(0).min(LEVELS - 1);
        let style_name = format!("a:lvl{}pPr", level + 1);
        let inherited = self.level_styles.iter().filter_map(|styles| styles.child(&style_name));
        let mut statements = own.into_iter().chain(inherited).flat_map(Node::children);
        let bullet = statements.find(|node| {
            matches!(node.name(), "a:buNone" | "a:buChar" | "a:buBlip" | "a:buAutoNum")
        });

        let before = counts[level];
        counts[level..].fill(None);
        let marker = match bullet? {
            bullet if bullet.name() == "a:buNone" => return None,
            bullet if bullet.name() == "a:buAutoNum" => {
                let count = Count::after(before, bullet);
                counts[level] = Some(count);
                Marker::Numbered(self.label(count))
            }
            _ => Marker::Bullet,
        };
        Some(ListPlace { id: 0, level, indent: None, marker })
    }

    fn label(&self, Count { kind, number, .. }: Count) -> Label {
        let numerals = NUMERALS.iter().find(|(start, _)| kind.starts_with(start));
        let format = numerals.map_or(NumberFormat::Unknown, |(_, name)| NumberFormat::named(name));
        let (_, before, after) =
            PUNCTUATION.iter().find(|(end, ..)| kind.ends_with(end)).unwrap_or(&("", "", ""));

        let text = format!("{before}{}{after}", format.spell(self.part.context, number));
        Label { text, number, numerals: format.numerals() }
    }

    fn add_runs(&self, parent: Node, line: &mut Line) {
        let context = self.part.context;
        for node in parent.children() {
            match node.local_name() {
                "fld" if node.attribute("type") == Some("slidenum") => {
                    line.push(Inline::Field(
                        PageField::Number,
                        node.child("a:t").map(Node::text).unwrap_or_default(),
                    ));
                }
                "r" | "fld" => self.add_run(node, line),
                "br" => line.push(Inline::Break),
                "m" => self.add_runs(node, line),
                "oMath" | "oMathPara" => line.extend(math::from_office(context, node)),
                "AlternateContent" => {
                    if let Some(chosen) = chosen_alternative(node) {
                        self.add_runs(chosen, line);
                    }
                }
                "pPr" | "endParaRPr" => {}
                _ => {
                    let what = format!("the element <{}>", node.name());
                    line.extend(left_out::unsupported(
                        context,
                        LossKind::Structure,
                        &what,
                        &node.text(),
                    ));
                }
            }
        }
    }

    fn add_run(&self, run: Node, line: &mut Line) {
        let context = self.part.context;
        let text = run.child("a:t").map(Node::text).unwrap_or_default();
        let Some(properties) = run.child("a:rPr") else {
            return line.push_text(&text, Character::default());
        };

        let font = font_of(properties, "a:latin");
        // The font for signs draws only the characters of the private use area.
        let has_signs = text.contains(|c| ('\u{F020}'..='\u{F0FF}').contains(&c));
        let character = Character { is_code: font == Font::Monospaced, ..character_of(properties) };

        line.link =
            properties.child("a:hlinkClick").and_then(|click| self.link(click)).map(Rc::from);
        match (font, font_of(properties, "a:sym")) {
            (Font::Symbols(font), _) => {
                line.push_signs(&font.translate(context, &text), &text, character)
            }
            (_, Font::Symbols(font)) if has_signs => {
                line.push_signs(&font.translate_signs(context, &text), &text, character)
            }
            _ => line.push_text(&text, character),
        }
        line.link = None;
    }

    fn link(&self, click: Node) -> Option<String> {
        let id = click.attribute("r:id")?;
        match self.part.links.get(id)? {
            link if link.kind == "slide" => Some(format!("#{}", slide_anchor(&link.target))),
            _ => self.part.address(id),
        }
    }
}

impl<'t> Count<'t> {
    fn after(before: Option<Self>, bullet: Node<'t>) -> Self {
        let kind = bullet.attribute("type").unwrap_or_default();
        let start = bullet
            .attribute("startAt")
            .and_then(|start| start.parse::<u16>().ok())
            .map_or(1, i64::from);
        let before = before.filter(|before| (before.kind, before.start) == (kind, start));
        Self { kind, start, number: before.map_or(start, |before| before.number + 1) }
    }
}

fn font_of(properties: Node, script: &str) -> Font {
    properties
        .child(script)
        .and_then(|font| font.attribute("typeface"))
        .map(Font::named)
        .unwrap_or_default()
}

fn character_of(properties: Node) -> Character {
    let shift = properties
        .attribute("baseline")
        .and_then(|shift| shift.trim_end_matches('%').parse::<f64>().ok());
    Character {
        is_bold: is_set(properties, "b"),
        is_italic: is_set(properties, "i"),
        is_struck: properties.attribute("strike").is_some_and(|kind| kind != "noStrike"),
        is_underlined: properties.attribute("u").is_some_and(|kind| kind != "none"),
        is_code: false,
        script: match shift {
            Some(shift) if shift > 0.0 => Some(Style::Superscript),
            Some(shift) if shift < 0.0 => Some(Style::Subscript),
            _ => None,
        },
    }
}
