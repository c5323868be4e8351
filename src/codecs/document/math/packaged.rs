//! Formulas in the XML parts of a package, as inlines.

use super::{Element, omml};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::base::xml::{Content, Node, without_prefix};
use crate::codecs::document::left_out;
use crate::content::document::{Inline, Math};

/// An `m:oMath`, or each one of an `m:oMathPara`, which stands on a line of its own.
pub(crate) fn from_office(context: &Context, node: Node) -> Vec<Inline> {
    let is_display = node.name() == "m:oMathPara";
    let equations = if is_display { node.children_named("m:oMath").collect() } else { vec![node] };

    let mut inlines = Vec::new();
    for equation in equations.into_iter().map(element_of) {
        inlines.extend(inline(context, omml::to_tex(&equation), &equation, is_display));
    }
    inlines
}

/// An equation that cannot be translated keeps its signs, with spaces between them.
fn inline(
    context: &Context,
    tex: Option<String>,
    source: &Element,
    is_display: bool,
) -> Option<Inline> {
    match tex {
        Some(tex) if tex.trim().is_empty() => None,
        Some(tex) => Some(Inline::Math(Math::new(&tex, is_display))),
        None => {
            left_out::unsupported(context, LossKind::Structure, "an equation", &source.all_text())
        }
    }
}

fn element_of(node: Node) -> Element {
    let mut element = Element { name: node.local_name().into(), ..Element::default() };
    for (name, value) in node.attributes() {
        element.attributes.push((without_prefix(name).into(), value.into()));
    }

    for content in node.content() {
        match content {
            Content::Element(child) => element.children.push(element_of(child)),
            Content::Text(text) => element.text.push_str(text),
        }
    }
    element
}
