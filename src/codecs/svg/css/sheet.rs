//! The rules of a drawing's `style` elements that hold on a light screen.

use std::rc::Rc;

use resvg::usvg::roxmltree::{Document, Node};

use super::selector::Selector;
use super::syntax::{self, Declaration, Item};
use super::value::{FONT_SIZE, pixels};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::svg::excerpt;

/// Of rules inside rules, whose selectors repeat those around them.
const MAX_NESTING: usize = 16;
const MAX_NESTED_SELECTOR_BYTES: usize = 4096;
/// For a drawing that states none.
const DEFAULT_WIDTH: f32 = 800.0;

pub(crate) struct Sheet {
    /// The weakest first.
    pub(super) rules: Vec<Rule>,
    pub font_faces: Vec<FontFace>,
    /// Of the drawing, which is what a media query asks about.
    width: f32,
}

pub(super) struct Rule {
    pub selector: Selector,
    pub selector_text: String,
    pub declarations: Rc<[Declaration]>,
    /// Such rules yield to all others.
    is_in_layer: bool,
}

pub(crate) struct FontFace {
    pub family: String,
    /// The addresses of its file, in order of preference.
    pub sources: Vec<String>,
}

/// What surrounds a block.
#[derive(Clone, Copy, Default)]
struct Nesting<'a> {
    selectors: Option<&'a str>,
    is_in_layer: bool,
    depth: usize,
}

impl Sheet {
    pub fn of(context: &Context, document: &Document) -> Self {
        let width = document.root_element().attribute("width");
        let width = width.and_then(|width| pixels(width, FONT_SIZE, None)).unwrap_or(DEFAULT_WIDTH);
        let mut sheet = Self { rules: Vec::new(), font_faces: Vec::new(), width };

        for node in document.descendants() {
            if let Some(instruction) = node.pi().filter(|pi| pi.target == "xml-stylesheet") {
                let link = instruction.value.and_then(|value| value.split("href=").nth(1));
                report_linked(context, link.unwrap_or_default());
            } else if sheet.is_applied(node) {
                let css: String = node.children().filter_map(|text| text.text()).collect();
                sheet.read_block(context, &syntax::without_comments(&css), Nesting::default());
            }
        }

        sheet.rules.sort_by_key(|rule| (!rule.is_in_layer, rule.selector.specificity));
        sheet
    }

    fn is_applied(&self, node: Node) -> bool {
        node.tag_name().name() == "style"
            && matches!(node.attribute("type"), None | Some("" | "text/css"))
            && node.attribute("media").is_none_or(|queries| self.is_medium(queries))
    }

    fn read_block(&mut self, context: &Context, block: &str, nesting: Nesting) {
        if nesting.depth > MAX_NESTING {
            return report_unread(context, block);
        }
        let inner = Nesting { depth: nesting.depth + 1, ..nesting };

        if let Some(selectors) = nesting.selectors {
            self.add_rules(selectors, syntax::declarations(block).into(), nesting.is_in_layer);
        }

        for Item { head, block } in syntax::items(block) {
            if let Some(link) = head.strip_prefix("@import") {
                report_linked(context, link);
            }
            let Some(block) = block else { continue };

            if let Some(at_rule) = head.strip_prefix('@') {
                self.read_at_rule(context, at_rule, block, inner);
            } else if let Some(selectors) = nested(head, nesting.selectors) {
                self.read_block(context, block, Nesting { selectors: Some(&selectors), ..inner });
            } else {
                report_unread(context, head);
            }
        }
    }

    fn read_at_rule(&mut self, context: &Context, head: &str, block: &str, nesting: Nesting) {
        let condition = head.trim_start_matches(syntax::is_in_name);
        let name = head[..head.len() - condition.len()].to_ascii_lowercase();

        match name.as_str() {
            "media" if self.is_medium(condition) => self.read_block(context, block, nesting),
            "supports" if !condition.trim_start().starts_with("not") => {
                self.read_block(context, block, nesting);
            }
            "layer" => self.read_block(context, block, Nesting { is_in_layer: true, ..nesting }),
            "font-face" => self.font_faces.extend(FontFace::parse(block)),
            "media" | "supports" | "page" | "property" => {}
            // An animation is reported where it is used.
            _ if name.ends_with("keyframes") => {}
            _ => report_unread(context, &format!("@{head}")),
        }
    }

    fn add_rules(&mut self, selectors: &str, declarations: Rc<[Declaration]>, is_in_layer: bool) {
        for text in syntax::commas(selectors) {
            if let Some(selector) = Selector::parse(text).filter(|_| !declarations.is_empty()) {
                let declarations = Rc::clone(&declarations);
                self.rules.push(Rule {
                    selector,
                    selector_text: text.into(),
                    declarations,
                    is_in_layer,
                });
            }
        }
    }

    fn is_medium(&self, queries: &str) -> bool {
        let queries = queries.to_ascii_lowercase();

        syntax::commas(&queries).into_iter().any(|query| {
            let terms = syntax::words(query);
            let is_negated = terms.first() == Some(&"not");
            is_negated != terms.into_iter().all(|term| self.meets(term))
        })
    }

    fn meets(&self, term: &str) -> bool {
        let term = term.trim_matches(['(', ')']);
        let (feature, value) = term.split_once(':').unwrap_or((term, ""));
        let width = pixels(value, FONT_SIZE, None);

        match feature.trim() {
            "not" | "only" | "and" | "all" | "screen" | "color" => true,
            "min-width" => width.is_some_and(|least| self.width >= least),
            "max-width" => width.is_some_and(|most| self.width <= most),
            _ => matches!(value.trim(), "light" | "no-preference" | "srgb"),
        }
    }
}

/// The selectors of a rule inside another. `None` if they grow too long.
fn nested(selectors: &str, outer: Option<&str>) -> Option<String> {
    let Some(outer) = outer else { return Some(selectors.into()) };
    let outer = format!(":is({outer})");
    if outer.len() * selectors.matches(['&', ',']).count() > MAX_NESTED_SELECTOR_BYTES {
        return None;
    }

    let whole = syntax::commas(selectors).into_iter().map(|selector| {
        if selector.contains('&') {
            selector.replace('&', &outer)
        } else {
            format!("{outer} {selector}")
        }
    });
    Some(whole.collect::<Vec<_>>().join(","))
}

fn report_unread(context: &Context, rule: &str) {
    context.lose(LossKind::Layout, format_args!("the CSS rule {} is not applied", excerpt(rule)));
}

/// One that brings fonts is like a font that is not installed.
fn report_linked(context: &Context, link: &str) {
    let link = syntax::first_call(link).map_or(link, |url| url.arguments);
    let link = syntax::unquoted(link.split_whitespace().next().unwrap_or_default());

    if !link.to_ascii_lowercase().contains("font") {
        context.lose(
            LossKind::Resource,
            format_args!("the style sheet {} is not read", excerpt(link)),
        );
    }
}

impl FontFace {
    fn parse(block: &str) -> Option<Self> {
        let descriptors = syntax::declarations(block);
        let family = descriptors.iter().rfind(|descriptor| descriptor.name == "font-family")?;
        let sources = descriptors.iter().rfind(|descriptor| descriptor.name == "src")?;

        let calls = syntax::commas(&sources.value).into_iter().filter_map(syntax::first_call);
        Some(Self {
            family: syntax::unquoted(&family.value).into(),
            sources: calls.map(|url| syntax::unquoted(url.arguments).into()).collect(),
        })
    }
}
