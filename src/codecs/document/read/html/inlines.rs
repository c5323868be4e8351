//! The elements that stand within a line, and those that are not known at all.

use markup5ever_rcdom::Handle;

use super::dom::{self, attribute, descendants, tag};
use super::flow::Flow;
use super::idioms;
use super::{Draft, Reader};
use crate::base::loss::LossKind;
use crate::codecs::document::left_out;
use crate::codecs::document::math::mathml;
use crate::content::document::{Block, Heading, Inline, Math, Style};

/// These add nothing that the model keeps to what is inside them, or only inform the browser.
const HARMLESS: [&str; 42] = [
    "abbr", "acronym", "b", "base", "basefont", "bdi", "bdo", "big", "blink", "button", "code",
    "data", "font", "frameset", "html", "kbd", "label", "link", "map", "mark", "marquee", "meta",
    "nobr", "o:p", "optgroup", "output", "param", "picture", "rb", "rtc", "ruby", "samp", "select",
    "slot", "small", "source", "span", "strong", "textarea", "time", "tt", "wbr",
];

impl Reader<'_> {
    pub(super) fn add_inline(&mut self, node: &Handle, flow: &mut Flow) {
        if let Some(style) = idioms::style_of(node) {
            return self.add_wrapped(node, flow, &|inner| styled(style, inner));
        }

        match tag(node) {
            "a" => self.add_link(node, flow),
            "br" => flow.line.push(Inline::Break),
            "img" => flow.line.push(idioms::picture(node, self.draft)),
            "input" => flow.line.extend(input(node, self.draft)),
            "math" => flow.line.extend(self.mathml(node)),
            "q" => self.add_between("“", node, "”", flow),
            "rt" => self.add_between("(", node, ")", flow),
            "code" | "kbd" | "samp" | "tt" if !holds_link(node) => {
                flow.line.push(Inline::Code(dom::collapsed(&dom::text(node))))
            }
            "video" | "audio" | "iframe" | "frame" | "embed" => flow.line.extend(self.media(node)),
            "object" => {
                flow.line.extend(self.media(node));
                self.add_children(node, flow);
            }
            "svg" | "canvas" => flow.line.extend(self.drawing(node)),
            name if HARMLESS.contains(&name) => self.add_children(node, flow),
            _ => self.add_unknown(node, flow),
        }
    }

    /// A browser shows what is inside it, and so does this.
    fn add_unknown(&mut self, node: &Handle, flow: &mut Flow) {
        let name = tag(node);

        // A custom element is a `<div>` by another name, and Office wraps text in its namespaces.
        // Any other may be words that were taken for a tag, as in `List<String>`.
        let has_content = !node.children.borrow().is_empty();
        let is_wrapper = name.contains('-') || (name.contains(':') && has_content);
        if !is_wrapper {
            self.context.lose(LossKind::Structure, format_args!("the tag <{name}> is left out"));
        }
        self.add_children(node, flow);
    }

    fn add_between(&mut self, opening: &str, node: &Handle, closing: &str, flow: &mut Flow) {
        flow.push_text(opening);
        self.add_children(node, flow);
        flow.push_text(closing);
    }

    fn add_link(&mut self, node: &Handle, flow: &mut Flow) {
        if let Some(id) = idioms::linked_id(node)
            && let Some(index) = self.note_index(id)
        {
            return flow.line.push(Inline::Note(index));
        }
        if idioms::is_navigation(node) {
            return;
        }

        match attribute(node, "href").and_then(|to| self.draft.address(to)) {
            Some(to) => self.add_wrapped(node, flow, &|inner| Inline::Link(to.clone(), inner)),
            None => self.add_children(node, flow),
        }
    }

    /// An inline element may hold blocks; then each of their lines is wrapped.
    fn add_wrapped(
        &mut self,
        node: &Handle,
        flow: &mut Flow,
        wrap: &dyn Fn(Vec<Inline>) -> Inline,
    ) {
        let mut inner = Flow::default();
        self.add_children(node, &mut inner);

        for mut block in inner.blocks {
            if let Block::Paragraph(line) | Block::Heading(Heading { content: line, .. }) =
                &mut block
            {
                *line = vec![wrap(std::mem::take(line))];
            }
            flow.push(block);
        }

        if inner.line.iter().all(Inline::is_anchor) {
            flow.line.extend(inner.line);
        } else {
            flow.line.push(wrap(inner.line));
        }
    }

    fn mathml(&self, node: &Handle) -> Option<Inline> {
        let formula = idioms::mathml(node);

        match mathml::to_tex(&formula) {
            Some(tex) if tex.trim().is_empty() => None,
            Some(tex) => Some(Inline::Math(Math::new(&tex, idioms::is_display_mathml(node)))),
            None => {
                let text = formula.all_text();
                left_out::unsupported(self.context, LossKind::Structure, "a formula", &text)
            }
        }
    }

    /// A link to what the page would play or show in a frame.
    fn media(&self, node: &Handle) -> Option<Inline> {
        let source = descendants(node).find_map(|source| attribute(&source, "src"));

        match attribute(node, "data").or(source).and_then(|to| self.draft.address(to)) {
            Some(to) => Some(Inline::Link(to.clone(), vec![Inline::Text(to)])),
            None => {
                let what = format!("the content of an <{}> element", tag(node));
                left_out::unsupported(self.context, LossKind::Resource, &what, "")
            }
        }
    }

    fn drawing(&self, node: &Handle) -> Option<Inline> {
        let mut labels = Vec::new();
        for inner in descendants(node) {
            if matches!(tag(&inner), "text" | "foreignObject") {
                labels.push(dom::text(&inner));
            }
        }

        let what = "a drawing inside the page";
        left_out::unsupported(self.context, LossKind::Resource, what, &labels.join(" "))
    }
}

/// A note's mark is raised by each writer, not by a style around it.
fn styled(style: Style, inner: Vec<Inline>) -> Inline {
    match inner.as_slice() {
        [Inline::Note(index)] | [Inline::Anchor(_), Inline::Note(index)] => Inline::Note(*index),
        _ => Inline::Styled(style, inner),
    }
}

fn holds_link(node: &Handle) -> bool {
    descendants(node).any(|inner| attribute(&inner, "href").is_some())
}

/// What a form's field shows.
fn input(node: &Handle, draft: &Draft) -> Option<Inline> {
    let kind = attribute(node, "type").unwrap_or_default().to_lowercase();

    match kind.as_str() {
        "checkbox" | "radio" => Some(Inline::Checkbox(attribute(node, "checked").is_some())),
        "image" => Some(idioms::picture(node, draft)),
        // Their values are not shown as text.
        "hidden" | "password" | "file" | "color" | "range" => None,
        _ => attribute(node, "value").map(|value| Inline::Text(dom::collapsed(&value))),
    }
}
