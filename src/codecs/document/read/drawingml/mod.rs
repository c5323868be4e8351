//! DrawingML, in which Word and PowerPoint both keep pictures, charts and SmartArt.

mod chart;
mod diagram;

use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::parts::{Package, Relationships};
use crate::base::xml::{Node, Tree};
use crate::codecs::document::{left_out, resources};
use crate::content::document::{Block, Inline, Origin, Picture};

pub(super) const EMU_PER_POINT: f64 = 12_700.0;

/// A part of a package, with the means to follow its links.
#[derive(Clone, Copy)]
pub(super) struct Part<'a> {
    pub context: &'a Context<'a>,
    pub package: &'a Package<'a>,
    pub links: &'a Relationships,
}

impl Part<'_> {
    /// The picture behind a relationship's id. If it is missing, its description stands for it.
    pub fn picture(
        self,
        id: Option<&str>,
        description: &str,
        width: Option<f64>,
    ) -> Result<Option<Inline>> {
        let origin = match id.and_then(|id| self.links.get(id)) {
            Some(link) if link.is_external => Some(Origin::Link(link.target.clone())),
            Some(link) => self.package.bytes(&link.target)?.map(Origin::Embedded),
            None => None,
        };
        let Some(origin) = origin else {
            let what = "a picture that is missing from the file";
            return Ok(left_out::unsupported(self.context, LossKind::Resource, what, description));
        };

        let description = description.split_whitespace().collect::<Vec<_>>().join(" ");
        Ok(Some(Inline::Picture(Picture { origin, description, width })))
    }

    /// Where the relationship with this id leads, if that is outside the file and no script.
    pub fn address(self, id: &str) -> Option<String> {
        let link = self.links.get(id).filter(|link| link.is_external)?;
        (!resources::is_script(&link.target)).then(|| link.target.clone())
    }

    /// The content of an `a:graphicData` that is a chart or SmartArt, and `None` for any other.
    pub fn graphic(self, data: Node) -> Result<Option<Vec<Block>>> {
        let Some(reference) = data.children().next() else { return Ok(None) };
        let (attribute, read): (_, fn(&Context, Node) -> Vec<Block>) = match reference.local_name()
        {
            "chart" => ("r:id", chart::read),
            "relIds" => ("r:dm", diagram::read),
            _ => return Ok(None),
        };

        let tree = self.linked_xml(reference.attribute(attribute))?;
        Ok(tree.map(|tree| read(self.context, tree.root())))
    }

    fn linked_xml(self, id: Option<&str>) -> Result<Option<Tree>> {
        match id.and_then(|id| self.links.get(id)) {
            Some(link) if !link.is_external => self.package.xml(&link.target),
            _ => Ok(None),
        }
    }
}

/// The relationship of an `a:blip`: to its own copy of the picture, or else to the original.
pub(super) fn picture_id(blip: Node<'_>) -> Option<&str> {
    blip.attribute("r:embed").filter(|id| !id.is_empty()).or(blip.attribute("r:link"))
}

/// The words of the paragraphs below `node`, with a space between each two.
fn plain_text(node: Node) -> String {
    let mut text = String::new();
    for inner in node.descendants() {
        match inner.name() {
            "a:p" | "a:br" => text.push(' '),
            "a:t" | "m:t" => text.extend(inner.texts()),
            _ => {}
        }
    }
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}
