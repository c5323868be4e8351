//! The characters in a drawing that no font has.

use resvg::usvg::{Group, Node, Tree};

use crate::base::context::Context;
use crate::codecs::fonts;

/// The glyph that a font draws for a character that it lacks.
const NOTDEF: u16 = 0;

pub(crate) fn report_missing_glyphs(context: &Context, tree: &Tree) {
    let mut missing = Vec::new();
    collect_missing_glyphs(tree.root(), &mut missing);
    fonts::report_missing(context, missing);
}

fn collect_missing_glyphs(group: &Group, missing: &mut Vec<char>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => collect_missing_glyphs(inner, missing),
            Node::Text(text) => {
                for glyph in text.layouted().iter().flat_map(|span| &span.positioned_glyphs) {
                    if glyph.id.0 == NOTDEF {
                        missing.extend(glyph.text.chars());
                    }
                }
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
}
