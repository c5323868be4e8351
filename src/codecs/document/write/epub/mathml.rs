//! Formulas as MathML 3. The renderer writes for browsers, which forgive what a book may not hold.

use super::super::package::Markup;
use crate::base::context::Context;
use crate::base::xml::{Content, Node, Tree};
use crate::codecs::document::math::{tex, to_omml};
use crate::codecs::document::page::escape_markup;
use crate::content::document::Math;

const NAMESPACE: &str = "http://www.w3.org/1998/Math/MathML";
/// The elements that may hold text.
const TOKENS: [&str; 5] = ["mi", "mn", "mo", "mtext", "annotation"];
/// Browsers take these on any element, and MathML 3 only on `mstyle`.
const SIZES: [&str; 2] = ["displaystyle", "scriptlevel"];

/// `None` when the formula cannot be read.
pub(super) fn of(context: &Context, math: &Math) -> Option<String> {
    if math.tex.contains(to_omml::is_forbidden_in_xml) {
        return None;
    }

    let source = escape_markup(&math.tex);
    let html = tex::to_mathml(&math.tex, math.is_display, Some(&source))?;
    let tree = Tree::parse(context, &html.replace("&nbsp;", "\u{A0}")).ok()?;

    let mut xml = Markup::new(context);
    element(&mut xml, tree.root());
    Some(xml.take())
}

fn element(xml: &mut Markup, node: Node) {
    let name = node.name();
    let is_sized = node.attributes().any(|(key, _)| SIZES.contains(&key));
    if is_sized {
        xml.begin_tag("mstyle", &[]);
        for (key, value) in node.attributes().filter(|(key, _)| SIZES.contains(key)) {
            xml.attribute(key, value);
        }
        xml.raw(">");
    }

    xml.begin_tag(name, &[]);
    if name == "math" {
        xml.attribute("xmlns", NAMESPACE);
    }
    for (key, value) in node.attributes().filter(|(key, _)| !SIZES.contains(key)) {
        // The renderer works out math units in ems, and leaves them their name.
        match value.strip_suffix("mu") {
            Some(ems) => xml.attribute(key, format_args!("{ems}em")),
            None => xml.attribute(key, value),
        }
    }
    xml.raw(">");

    for content in node.content() {
        match content {
            Content::Element(child) => element(xml, child),
            Content::Text(text) if TOKENS.contains(&name) => xml.text(text),
            Content::Text(_) => {}
        }
    }

    xml.close(name);
    if is_sized {
        xml.close("mstyle");
    }
}
