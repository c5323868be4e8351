//! Pictures, text boxes, charts and embedded objects, in DrawingML and in the older VML.

use std::rc::Rc;

use super::super::drawingml::{EMU_PER_POINT, picture_id};
use super::super::shared::{Character, Line, report_object};
use super::{Reader, chosen_alternative};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::content::document::Block;

/// The kinds of `a:graphicData` that are pictures and shapes, by the last word of their address.
const DRAWN: [&str; 5] = [
    "picture",
    "wordprocessingShape",
    "wordprocessingGroup",
    "wordprocessingCanvas",
    "lockedCanvas",
];

/// What the frame around a picture says of it.
#[derive(Default, Clone, Copy)]
struct Frame<'t> {
    description: &'t str,
    /// In points.
    width: Option<f64>,
}

impl Reader<'_> {
    /// Pictures go into the line. Everything else follows the paragraph.
    pub(super) fn add_drawing(&mut self, drawing: Node, line: &mut Line) -> Result<()> {
        let outer_link = line.link.clone();
        let properties = drawing.descendant("wp:docPr");
        if let Some(link) =
            properties.and_then(|node| node.child("a:hlinkClick")?.attribute("r:id"))
        {
            line.link = self.part.address(link).map(Rc::from).or(outer_link.clone());
        }

        let extent =
            drawing.descendant("wp:extent").and_then(|extent| extent.attribute("cx")?.parse().ok());
        let frame = Frame {
            description: properties
                .and_then(|node| node.attribute("descr").or(node.attribute("title")))
                .unwrap_or_default(),
            width: extent.filter(|emu: &f64| *emu > 0.0).map(|emu| emu / EMU_PER_POINT),
        };
        let has_content = self.search(drawing, frame, line)?;
        line.link = outer_link;

        if !has_content {
            self.part.context.lose(LossKind::Layout, "lines and shapes on the page are left out");
        }
        Ok(())
    }

    /// Tells whether it found anything but bare shapes.
    fn search(&mut self, parent: Node, frame: Frame, line: &mut Line) -> Result<bool> {
        let mut has_content = false;
        let context = self.part.context;
        for node in parent.children() {
            match node.name() {
                "mc:AlternateContent" => {
                    if let Some(chosen) = chosen_alternative(node) {
                        has_content |= self.search(chosen, frame, line)?;
                    }
                    continue;
                }
                "a:blip" => self.add_picture(picture_id(node), frame, line)?,
                "v:imagedata" => match node
                    .attribute("r:id")
                    .or(node.attribute("r:href"))
                    .or(node.attribute("o:relid"))
                {
                    Some(id) => self.add_picture(Some(id), frame, line)?,
                    None => continue,
                },
                "w:txbxContent" => {
                    let blocks = self.story(node, self.part.links)?;
                    self.attachments.extend(blocks);
                }
                "a:t" => line.push_text(&(node.text() + " "), Character::default()),
                // WordArt, and watermarks.
                "v:textpath" => match node.attribute("string") {
                    Some(text) => line.push_text(text, Character::default()),
                    None => continue,
                },
                "o:OLEObject" => report_object(context, node.attribute("ProgID")),
                "w:control" => {
                    context.lose(LossKind::Content, "what an ActiveX control holds is left out")
                }
                "v:rect" if node.attribute("o:hr").is_some() => self.attachments.push(Block::Rule),
                "a:graphicData" if !is_drawn(node) => match self.part.graphic(node)? {
                    Some(blocks) => self.attachments.extend(blocks),
                    None => {
                        context.lose(LossKind::Resource, "a drawing of an unknown kind is left out")
                    }
                },
                _ => {
                    has_content |= self.search(node, frame.within(node), line)?;
                    continue;
                }
            }
            has_content = true;
        }
        Ok(has_content)
    }

    fn add_picture(&mut self, id: Option<&str>, frame: Frame, line: &mut Line) -> Result<()> {
        if let Some(picture) = self.part.picture(id, frame.description, frame.width)? {
            line.push(picture);
        }
        Ok(())
    }
}

impl<'t> Frame<'t> {
    /// The frame of what lies inside `node`.
    fn within(self, node: Node<'t>) -> Self {
        match node.local_name() {
            // The group's size is not that of its members.
            "wgp" | "wpc" | "group" => Self { width: None, ..self },
            "pic" => {
                let own = node
                    .descendant("pic:cNvPr")
                    .and_then(|properties| properties.attribute("descr"));
                let is_described = !self.description.is_empty() || self.width.is_some();
                Self {
                    description: own.filter(|_| !is_described).unwrap_or(self.description),
                    ..self
                }
            }
            "shape" if node.name() == "v:shape" => Self {
                description: node.attribute("alt").unwrap_or_default(),
                width: node.attribute("style").and_then(css_width),
            },
            _ => self,
        }
    }
}

fn is_drawn(data: Node) -> bool {
    let kind = data.attribute("uri").and_then(|address| address.rsplit('/').next());
    kind.is_some_and(|kind| DRAWN.contains(&kind))
}

/// In points, from a VML shape's style.
fn css_width(style: &str) -> Option<f64> {
    let width =
        style.split(';').find_map(|declaration| declaration.trim().strip_prefix("width:"))?;
    width.trim().strip_suffix("pt")?.parse().ok()
}
