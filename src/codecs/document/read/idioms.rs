//! What a single element means, by the habits of pandoc, comrak and the common editors.

use markup5ever_rcdom::Handle;
use percent_encoding::percent_decode_str;

use super::dom::{self, attribute, children, descendants, has_class, tag};
use crate::codecs::document::resources;
use crate::content::document::{Block, Inline, Origin, Picture, Style};

const UNSEEN: [&str; 7] = ["head", "script", "style", "template", "noscript", "datalist", "rp"];

pub(crate) fn heading_level(name: &str) -> Option<u8> {
    name.strip_prefix('h')?.parse().ok().filter(|level| (1..=6).contains(level))
}

pub(crate) fn is_hidden(node: &Handle) -> bool {
    UNSEEN.contains(&tag(node))
        || attribute(node, "hidden").is_some()
        || dom::style(node, "display").as_deref() == Some("none")
        // A formula drawn a second time.
        || (attribute(node, "aria-hidden").as_deref() == Some("true") && has_class(node, "katex-html"))
}

/// A link that a page adds for getting around: back from a note, or to a heading itself.
pub(crate) fn is_decoration(link: &Handle) -> bool {
    ["footnote-back", "footnote-backref", "headerlink"].iter().any(|class| has_class(link, class))
        || (linked_id(link).is_some() && link.children.borrow().is_empty())
}

pub(crate) fn linked_id(link: &Handle) -> Option<String> {
    let address = attribute(link, "href")?;
    Some(percent_decode_str(address.strip_prefix('#')?).decode_utf8_lossy().into_owned())
}

pub(crate) fn style_of(node: &Handle) -> Option<Style> {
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

pub(crate) fn formula(node: &Handle) -> Option<Inline> {
    let (tex, is_display) = match tag(node) {
        "math" => {
            let is_tex = |inner: &Handle| {
                attribute(inner, "encoding").is_some_and(|kind| kind.ends_with("tex"))
            };
            let tex = descendants(node).find(is_tex).map(|note| dom::text(&note));
            (
                tex.or_else(|| attribute(node, "alttext"))?,
                attribute(node, "display").as_deref() == Some("block"),
            )
        }
        "span" if has_class(node, "math") => {
            let text = dom::text(node);
            let inside = |open, close| text.trim().strip_prefix(open)?.strip_suffix(close);
            (inside("\\(", "\\)").or(inside("\\[", "\\]"))?.to_owned(), has_class(node, "display"))
        }
        "pre" => return children(node).iter().find_map(formula),
        _ => {
            let is_display = attribute(node, "data-math-style")? == "display";
            (dom::text(node), is_display)
        }
    };
    Some(Inline::Math { tex: tex.trim().into(), is_display })
}

pub(crate) fn code_block(pre: &Handle) -> Block {
    let classes = |node: Handle| attribute(&node, "class").unwrap_or_default();
    let classes: Vec<String> = descendants(pre).take(2).map(classes).collect();
    let names = || classes.iter().flat_map(|class| class.split_whitespace());
    let language = names()
        .find_map(|name| name.strip_prefix("language-").or(name.strip_prefix("lang-")))
        .or_else(|| {
            names()
                .skip_while(|&name| name != "sourceCode")
                .find(|name| !matches!(*name, "sourceCode" | "numberSource"))
        });
    let text = dom::text(pre);
    Block::Code {
        language: language.unwrap_or_default().into(),
        text: text.trim_end_matches('\n').into(),
    }
}

pub(crate) fn picture(node: &Handle) -> Option<Inline> {
    let link = attribute(node, "src")
        .or_else(|| attribute(node, "data-src"))
        .filter(|link| !link.is_empty())?;
    let stated = dom::style(node, "width").or_else(|| attribute(node, "width")).unwrap_or_default();
    let units = [
        ("in", 72.0),
        ("cm", 72.0 / 2.54),
        ("mm", 72.0 / 25.4),
        ("pt", 1.0),
        ("px", 0.75),
        ("", 0.75),
    ];
    let in_points = |(unit, points): (&str, f64)| {
        Some(stated.strip_suffix(unit)?.parse::<f64>().ok()? * points)
    };
    Some(Inline::Picture(Picture {
        origin: resources::decode_data_uri(&link).map_or(Origin::Link(link), Origin::Embedded),
        description: dom::collapsed(&attribute(node, "alt").unwrap_or_default()),
        width: units
            .into_iter()
            .find_map(in_points)
            .filter(|width| width.is_finite() && *width > 0.0),
    }))
}

/// pandoc leaves a figure's number, which the text refers to, in the picture's description alone.
pub(crate) fn figure_label(before: &Block, caption: &Handle) -> Option<String> {
    let Block::Paragraph(line) = before else { return None };
    let [Inline::Picture(picture)] = line.as_slice() else { return None };
    let label = picture.description.strip_suffix(dom::collapsed(&dom::text(caption)).trim())?;
    (tag(caption) == "figcaption" && label.contains(|c: char| c.is_ascii_digit()))
        .then(|| label.into())
}
