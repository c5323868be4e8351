//! Formulas in the XML parts of a package, as inlines.

use super::{Element, mathml, omml};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::base::xml::{Content, Node, without_prefix};
use crate::codecs::document::left_out;
use crate::content::document::{Inline, Math};

/// An `m:oMath`, or each one of an `m:oMathPara`, which stands on a line of its own.
pub(crate) fn from_office(context: &Context, node: Node) -> Vec<Inline> {
    from_omml(context, element_of(node))
}

/// An `m:oMath`, if it can be translated.
#[cfg(feature = "office-layout")]
pub(crate) fn tex_of_office(equation: Node) -> Option<String> {
    omml::to_tex(&element_of(equation))
}

/// Like `from_office`, for OMML that was not written as XML.
pub(in crate::codecs::document) fn from_omml(
    context: &Context,
    mut element: Element,
) -> Vec<Inline> {
    let is_display = element.name == "oMathPara";
    element.children.retain(|child| !is_display || child.name == "oMath");
    let equations = if is_display { element.children } else { vec![element] };

    let mut inlines = Vec::new();
    for equation in &equations {
        inlines.extend(inline(context, omml::to_tex(equation), equation, is_display));
    }
    inlines
}

/// OpenDocument calls every formula a block, so its place in the line alone decides.
pub(crate) fn from_mathml(context: &Context, node: Node) -> Option<Inline> {
    let formula = element_of(node);
    inline(context, mathml::to_tex(&formula), &formula, false)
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
