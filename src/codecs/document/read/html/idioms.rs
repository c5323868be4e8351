//! What a single element means, by the habits of pandoc, comrak and the common editors.

use markup5ever_rcdom::{Handle, NodeData};

use super::Draft;
use super::dom::{self, attribute, descendants, has_attribute, has_class, tag};
use crate::codecs::document::math::Element;
use crate::codecs::document::resources;
use crate::content::document::{Block, Inline, MAX_HEADING_LEVEL, Math, Picture, Severity, Style};

/// A browser shows nothing of these.
const UNSEEN: [&str; 10] = [
    "datalist", "head", "noembed", "noframes", "noscript", "rp", "script", "style", "template",
    "title",
];

/// The classes of links that a page adds for getting around: back from a note, or to a heading.
const NAVIGATION_CLASSES: [&str; 3] = ["footnote-back", "footnote-backref", "headerlink"];

/// CSS units, in points. A bare number is in pixels.
const UNITS: [(&str, f64); 6] =
    [("in", 72.0), ("cm", 72.0 / 2.54), ("mm", 72.0 / 25.4), ("pt", 1.0), ("px", 0.75), ("", 0.75)];

pub(super) fn heading_level(name: &str) -> Option<u8> {
    let level = name.strip_prefix('h')?.parse().ok()?;
    (1..=MAX_HEADING_LEVEL).contains(&level).then_some(level)
}

pub(super) fn is_hidden(node: &Handle) -> bool {
    // KaTeX draws each formula a second time, beside its MathML.
    let is_repeat = has_attribute(node, "aria-hidden", "true") && has_class(node, "katex-html");

    UNSEEN.contains(&tag(node))
        || attribute(node, "hidden").is_some()
        || dom::style(node, "display").as_deref() == Some("none")
        || is_repeat
}

pub(super) fn is_navigation(link: &Handle) -> bool {
    let is_bare_mark = linked_id(link).is_some() && link.children.borrow().is_empty();
    is_bare_mark || NAVIGATION_CLASSES.iter().any(|class| has_class(link, class))
}

pub(super) fn linked_id(link: &Handle) -> Option<String> {
    resources::anchor_of(&attribute(link, "href")?)
}

/// Whether one of the properties asks for a new page.
pub(super) fn breaks_page(node: &Handle, properties: [&str; 2]) -> bool {
    let mut values = properties.iter().filter_map(|property| dom::style(node, property));
    values.any(|value| value == "page" || value == "always")
}

pub(super) fn style_of(node: &Handle) -> Option<Style> {
    let weight = dom::style(node, "font-weight");

    Some(match tag(node) {
        // Google Docs puts everything inside a bold element that is not bold.
        "strong" | "b" if weight.as_deref() != Some("normal") => Style::Strong,
        "em" | "i" | "cite" | "dfn" | "var" => Style::Emphasis,
        "del" | "s" | "strike" => Style::Struck,
        "u" | "ins" => Style::Underline,
        "sup" => Style::Superscript,
        "sub" => Style::Subscript,
        "span" if matches!(weight.as_deref(), Some("bold" | "700")) => Style::Strong,
        "span" if dom::style(node, "font-style").as_deref() == Some("italic") => Style::Emphasis,
        _ => return None,
    })
}

/// For GitHub's markup of an alert.
pub(super) fn severity_of(node: &Handle) -> Option<Severity> {
    if !has_class(node, "markdown-alert") {
        return None;
    }

    Severity::ALL.into_iter().find(|severity| {
        has_class(node, &format!("markdown-alert-{}", severity.name().to_lowercase()))
    })
}

/// A formula whose TeX source is in the page.
pub(super) fn tex_formula(node: &Handle) -> Option<Math> {
    match tag(node) {
        "math" => {
            let annotation = descendants(node).find(is_tex_annotation);
            let tex = annotation.map(|source| dom::text(&source)).or(attribute(node, "alttext"))?;
            Some(Math::new(&tex, is_display_mathml(node)))
        }
        // pandoc's markup for MathJax.
        "span" if has_class(node, "math") => {
            let text = dom::text(node);
            let tex = between(&text, "\\(", "\\)").or(between(&text, "\\[", "\\]"))?;
            Some(Math::new(tex, has_class(node, "display")))
        }
        // comrak's, which may be inside a code block.
        "pre" => dom::children(node).iter().find_map(tex_formula),
        _ => {
            let is_display = attribute(node, "data-math-style")? == "display";
            Some(Math::new(&dom::text(node), is_display))
        }
    }
}

fn is_tex_annotation(node: &Handle) -> bool {
    attribute(node, "encoding").is_some_and(|encoding| encoding.ends_with("tex"))
}

fn between<'a>(text: &'a str, opening: &str, closing: &str) -> Option<&'a str> {
    text.trim().strip_prefix(opening)?.strip_suffix(closing)
}

pub(super) fn is_display_mathml(math: &Handle) -> bool {
    has_attribute(math, "display", "block")
}

pub(super) fn mathml(node: &Handle) -> Element {
    let mut element = Element { name: tag(node).into(), ..Element::default() };
    if let NodeData::Element { attrs, .. } = &node.data {
        for attribute in attrs.borrow().iter() {
            element
                .attributes
                .push((attribute.name.local.to_string(), attribute.value.to_string()));
        }
    }

    for child in node.children.borrow().iter() {
        if let NodeData::Text { contents } = &child.data {
            element.text += &contents.borrow();
        } else if !tag(child).is_empty() {
            element.children.push(mathml(child));
        }
    }
    element
}

pub(super) fn code_block(pre: &Handle) -> Block {
    let text = dom::text(pre).trim_end_matches('\n').into();
    Block::Code { language: language_of(pre).unwrap_or_default(), text }
}

/// From the classes of the `<pre>`, and of the `<code>` that begins it.
fn language_of(pre: &Handle) -> Option<String> {
    let outermost = descendants(pre).take(2);
    let classes: Vec<String> = outermost.filter_map(|node| attribute(&node, "class")).collect();
    let names = classes.iter().flat_map(|class| class.split_whitespace());

    for name in names.clone() {
        if let Some(language) = name.strip_prefix("language-").or(name.strip_prefix("lang-")) {
            return Some(language.into());
        }
    }

    // pandoc names it after its own classes.
    let mut after_pandocs = names.skip_while(|&name| name != "sourceCode");
    after_pandocs.find(|name| !matches!(*name, "sourceCode" | "numberSource")).map(Into::into)
}

/// An `<img>` with no address shows its description.
pub(super) fn picture(node: &Handle, draft: &Draft) -> Inline {
    let description = dom::collapsed(&attribute(node, "alt").unwrap_or_default());

    // Pages that load their pictures late keep the address in `data-src`.
    let mut links = ["src", "data-src"].into_iter().filter_map(|name| attribute(node, name));
    let Some(link) = links.find(|link| !link.is_empty()) else { return Inline::Text(description) };

    let width = stated_width(node).and_then(|width| in_points(&width));
    Inline::Picture(Picture { origin: draft.picture_origin(link), description, width })
}

pub(super) fn stated_width(node: &Handle) -> Option<String> {
    dom::style(node, "width").or_else(|| attribute(node, "width"))
}

pub(super) fn in_points(length: &str) -> Option<f64> {
    for (unit, points) in UNITS {
        if let Some(number) = length.strip_suffix(unit)
            && let Ok(number) = number.parse::<f64>()
        {
            return Some(number * points).filter(|length| length.is_finite() && *length > 0.0);
        }
    }
    None
}

/// pandoc leaves a figure's number, which the text refers to, in the picture's description alone.
pub(super) fn figure_label(content: &[Block], caption: &Handle) -> Option<String> {
    let Some(Block::Paragraph(line)) = content.last() else { return None };
    let Some(Inline::Picture(picture)) = line.last() else { return None };

    let label = picture.description.strip_suffix(&dom::line(caption))?;
    label.contains(|character: char| character.is_ascii_digit()).then(|| label.into())
}
