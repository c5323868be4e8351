//! What a slide's placeholders take from its layout and its master.

use crate::base::error::Result;
use crate::base::parts::Package;
use crate::base::xml::{Node, Tree};

#[derive(Default)]
pub(super) struct Template {
    layout: Option<Tree>,
    master: Option<Tree>,
}

/// The `p:ph` of a shape that fills a place of the layout.
pub(super) fn placeholder(shape: Node<'_>) -> Option<Node<'_>> {
    shape.children().next()?.at(&["p:nvPr", "p:ph"])
}

/// One with no type holds any content.
pub(super) fn kind_of(placeholder: Node<'_>) -> &str {
    placeholder.attribute("type").unwrap_or("obj")
}

impl Template {
    pub fn load(package: &Package, layout: &str) -> Result<Self> {
        let links = package.relationships(layout)?;
        let master = links.parts_of_kind("slideMaster").next().map(|name| package.xml(name));
        Ok(Self { layout: package.xml(layout)?, master: master.transpose()?.flatten() })
    }

    /// The lists of level styles that hold for a shape's text, the nearest first.
    pub fn level_styles<'t>(&'t self, shape: Node<'t>) -> Vec<Node<'t>> {
        let mut styles = Vec::from_iter(own_styles(shape));
        let Some(own) = placeholder(shape) else { return styles };

        let index = own.attribute("idx");
        let in_layout =
            find(&self.layout, |other| index.is_some() && other.attribute("idx") == index)
                .or_else(|| find(&self.layout, |other| kind_of(other) == kind_of(own)));
        styles.extend(in_layout.and_then(own_styles));

        // A subtitle takes the body's style too, but no layout leaves it its bullets.
        if matches!(kind_of(own), "body" | "obj") {
            styles
                .extend(find(&self.master, |other| kind_of(other) == "body").and_then(own_styles));
            styles.extend(
                self.master
                    .as_ref()
                    .and_then(|master| master.root().at(&["p:txStyles", "p:bodyStyle"])),
            );
        }
        styles
    }
}

fn own_styles(shape: Node<'_>) -> Option<Node<'_>> {
    shape.at(&["p:txBody", "a:lstStyle"])
}

/// The shape of a layout or a master whose placeholder is the wanted one.
fn find(tree: &Option<Tree>, is_wanted: impl Fn(Node) -> bool) -> Option<Node<'_>> {
    let shapes = tree.as_ref()?.root().at(&["p:cSld", "p:spTree"])?;
    shapes.children().find(|shape| placeholder(*shape).is_some_and(&is_wanted))
}
