//! The shapes on a slide or on its notes page, in the order in which PowerPoint reads them aloud.

use super::super::drawingml::{EMU_PER_POINT, Part, picture_id};
use super::super::shared::{GridCell, GridRow, Slide, report_object, table_of};
use super::inheritance::{Template, kind_of, placeholder};
use super::text::Text;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::document::left_out;
use crate::content::document::{Align, Block, Inline};

/// A group's own properties, and extensions, which hold no content.
const UNSEEN: [&str; 3] = ["p:nvGrpSpPr", "p:grpSpPr", "p:extLst"];
const MEDIA: [&str; 5] =
    ["a:videoFile", "a:audioFile", "a:wavAudioFile", "a:quickTimeFile", "a:audioCd"];

pub(super) struct Shapes<'a> {
    part: Part<'a>,
    template: &'a Template,
    is_notes_page: bool,
    slide: Slide,
}

impl<'a> Shapes<'a> {
    pub fn of_slide(part: Part<'a>, template: &'a Template) -> Self {
        Self { part, template, is_notes_page: false, slide: Slide::default() }
    }

    pub fn of_notes(part: Part<'a>, template: &'a Template) -> Self {
        Self { is_notes_page: true, ..Self::of_slide(part, template) }
    }

    pub fn read(mut self, root: Node) -> Result<Slide> {
        if let Some(shapes) = root.at(&["p:cSld", "p:spTree"]) {
            self.add_group(shapes)?;
        }
        if root
            .at(&["p:cSld", "p:controls"])
            .is_some_and(|controls| controls.children().next().is_some())
        {
            self.part.context.lose(LossKind::Content, "what an ActiveX control holds is left out");
        }
        Ok(self.slide)
    }

    fn add_group(&mut self, group: Node) -> Result<()> {
        let context = self.part.context;
        for node in group.children() {
            match node.name() {
                "p:sp" => self.add_shape(node)?,
                "p:grpSp" => self.add_group(node)?,
                "p:pic" => self.add_picture(node)?,
                "p:graphicFrame" => self.add_frame(node)?,
                "p:cxnSp" => self.report_bare_shape(),
                "p:contentPart" => context.lose(LossKind::Resource, "handwriting is left out"),
                "mc:AlternateContent" => {
                    if let Some(chosen) = chosen_alternative(node) {
                        self.add_group(chosen)?;
                    }
                }
                name if UNSEEN.contains(&name) => {}
                name => {
                    let what = format!("the element <{name}>");
                    let text = node.texts().collect::<Vec<_>>().join(" ");
                    self.add_inline(left_out::unsupported(
                        context,
                        LossKind::Structure,
                        &what,
                        &text,
                    ));
                }
            }
        }
        Ok(())
    }

    fn add_shape(&mut self, shape: Node) -> Result<()> {
        if let Some(fill) = shape.at(&["p:spPr", "a:blipFill"]) {
            self.add_blip(shape, fill)?;
        }
        let kind = placeholder(shape).map(kind_of);
        let text = Text { part: self.part, level_styles: self.template.level_styles(shape) };
        let body = shape.child("p:txBody");

        match (kind, body) {
            (Some("title" | "ctrTitle"), Some(body))
                if self.slide.title.is_empty() && !self.is_notes_page =>
            {
                self.slide.title = text.title(body);
            }
            (Some("ftr" | "hdr" | "dt"), Some(body)) if !self.is_notes_page => {
                self.slide.footers.extend(text.blocks(body));
            }
            (Some("ftr" | "hdr" | "dt" | "sldNum"), Some(body)) => {
                left_out::running_text(
                    self.part.context,
                    "the footers of notes and slide numbers",
                    &text.blocks(body),
                );
            }
            _ => {
                let blocks = body.map(|body| text.blocks(body)).unwrap_or_default();
                let is_text_box = shape
                    .at(&["p:nvSpPr", "p:cNvSpPr"])
                    .is_some_and(|node| node.attribute("txBox").is_some());
                if blocks.is_empty() && kind.is_none() && !is_text_box {
                    self.report_bare_shape();
                }
                self.slide.blocks.extend(blocks);
            }
        }
        Ok(())
    }

    fn add_picture(&mut self, picture: Node) -> Result<()> {
        if picture.descendants().any(|node| MEDIA.contains(&node.name())) {
            self.part
                .context
                .lose(LossKind::Resource, "a video or a sound is kept only as its picture");
        }
        self.add_blip(picture, picture)
    }

    /// The picture somewhere below `fill`, with the size and the description of `shape`.
    fn add_blip(&mut self, shape: Node, fill: Node) -> Result<()> {
        let Some(blip) = fill.descendant("a:blip") else { return Ok(()) };
        let description = shape.descendant("p:cNvPr").and_then(|node| node.attribute("descr"));
        let extent = shape
            .at(&["p:spPr", "a:xfrm", "a:ext"])
            .and_then(|extent| extent.attribute("cx")?.parse().ok());
        let width = extent.filter(|emu: &f64| *emu > 0.0).map(|emu| emu / EMU_PER_POINT);

        let picture =
            self.part.picture(picture_id(blip), description.unwrap_or_default(), width)?;
        self.add_inline(picture);
        Ok(())
    }

    fn add_frame(&mut self, frame: Node) -> Result<()> {
        let Some(data) = frame.descendant("a:graphicData") else { return Ok(()) };
        if let Some(table) = data.child("a:tbl") {
            self.add_table(table);
        } else if let Some(blocks) = self.part.graphic(data)? {
            self.slide.blocks.extend(blocks);
        } else if let Some(object) = data.descendant("p:oleObj") {
            report_object(self.part.context, object.attribute("progId"));
            self.add_blip(frame, data)?;
        } else {
            self.part.context.lose(LossKind::Resource, "a drawing of an unknown kind is left out");
        }
        Ok(())
    }

    /// Every place of the grid has a cell here, also where another covers it.
    fn add_table(&mut self, node: Node) {
        let text = Text { part: self.part, level_styles: Vec::new() };
        let mut rows = Vec::new();
        for row in node.children_named("a:tr") {
            let mut cells: Vec<GridCell> = Vec::new();
            for cell in row.children_named("a:tc") {
                let mut blocks =
                    cell.child("a:txBody").map(|body| text.blocks(body)).unwrap_or_default();
                match cells.last_mut() {
                    Some(left) if is_set(cell, "hMerge") => {
                        left.columns += 1;
                        left.blocks.append(&mut blocks);
                    }
                    _ => cells.push(GridCell {
                        blocks,
                        columns: 1,
                        continues_above: is_set(cell, "vMerge"),
                        align: align_of(cell),
                    }),
                }
            }
            let is_header = rows.is_empty()
                && node.child("a:tblPr").is_some_and(|look| is_set(look, "firstRow"));
            rows.push(GridRow { cells, is_header });
        }

        let columns = node.child("a:tblGrid").into_iter().flat_map(Node::children);
        let widths: Vec<f64> =
            columns.filter_map(|column| column.attribute("w")?.parse().ok()).collect();
        self.slide.blocks.extend(table_of(rows, &widths).map(Block::Table));
    }

    fn add_inline(&mut self, inline: Option<Inline>) {
        self.slide.blocks.extend(Block::paragraph(Vec::from_iter(inline)));
    }

    fn report_bare_shape(&self) {
        self.part.context.lose(LossKind::Layout, "lines and shapes on the slides are left out");
    }
}

pub(super) fn is_set(node: Node, attribute: &str) -> bool {
    matches!(node.attribute(attribute), Some("1" | "true"))
}

fn align_of(cell: Node) -> Option<Align> {
    match cell.at(&["a:txBody", "a:p", "a:pPr"])?.attribute("algn")? {
        "ctr" => Some(Align::Center),
        "r" => Some(Align::Right),
        _ => None,
    }
}

/// The newer version where it adds equations or a chart, and else the one for older programs.
pub(super) fn chosen_alternative(alternatives: Node<'_>) -> Option<Node<'_>> {
    let choice = alternatives.child("mc:Choice");
    let needs = choice.and_then(|choice| choice.attribute("Requires")).unwrap_or_default();
    if needs == "a14" || needs.starts_with("cx") {
        choice
    } else {
        alternatives.child("mc:Fallback").or(choice)
    }
}
