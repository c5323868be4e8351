//! Frames and shapes: pictures, text boxes, formulas, charts and a form's controls.

use base64::prelude::{BASE64_STANDARD, Engine};

use super::super::shared::{Line, Story};
use super::styles::length;
use super::{CONTENT, Reader};
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::base::parts;
use crate::base::xml::Node;
use crate::codecs::document::{left_out, math};
use crate::content::document::{Block, Cell, Figure, Inline, Origin, Picture, Table, tidy};

/// What a frame or a shape holds besides its content.
const TRAPPINGS: [&str; 8] = [
    "svg:title",
    "svg:desc",
    "office:event-listeners",
    "draw:glue-point",
    "draw:image-map",
    "draw:contour-polygon",
    "draw:contour-path",
    "draw:enhanced-geometry",
];

impl<'a> Reader<'a> {
    /// Pictures and formulas go into the line. Everything else follows the paragraph.
    pub(super) fn add_drawing(&mut self, node: Node<'a>, line: &mut Line) -> Result<()> {
        match node.name() {
            "draw:frame" => self.add_frame(node, line)?,
            "draw:g" => {
                for member in content_of(node) {
                    self.add_inline(member, Default::default(), line)?;
                }
            }
            "draw:control" => line.extend(self.control(node)),
            _ => {
                let blocks = self.shape_text(node)?;
                if blocks.is_empty() {
                    self.context
                        .lose(LossKind::Layout, "lines and shapes on the page are left out");
                }
                self.attachments.extend(blocks);
            }
        }
        Ok(())
    }

    fn shape_text(&mut self, shape: Node<'a>) -> Result<Vec<Block>> {
        let outer_attachments = std::mem::take(&mut self.attachments);
        let mut story = Story::default();
        for node in content_of(shape).filter(|node| node.name().starts_with("text:")) {
            self.add_block(node, None, &mut story)?;
        }
        self.attachments = outer_attachments;
        Ok(story.finish())
    }

    /// A frame's children are versions of one content, the best first.
    fn add_frame(&mut self, frame: Node<'a>, line: &mut Line) -> Result<()> {
        for version in content_of(frame) {
            match version.name() {
                "draw:text-box" => {
                    let blocks = self.story(version)?;
                    self.attachments.extend(captioned(blocks));
                }
                "table:table" => {
                    let table = self.table(version)?;
                    self.attachments.extend(table.map(Block::Table));
                }
                "draw:image" => self.add_picture(frame, version, line)?,
                "draw:object" if self.add_object(version, line)? => {}
                _ => {
                    self.context.lose(
                        LossKind::Resource,
                        "an embedded object or recording is kept at most as its picture",
                    );
                    continue;
                }
            }
            break;
        }
        Ok(())
    }

    fn add_picture(&mut self, frame: Node<'a>, image: Node<'a>, line: &mut Line) -> Result<()> {
        // The placeholder for a picture that was never put in.
        if frame.attribute("presentation:placeholder") == Some("true") {
            return Ok(());
        }
        let description = frame
            .child("svg:desc")
            .or(frame.child("svg:title"))
            .map(Node::text)
            .unwrap_or_default();
        let description = description.split_whitespace().collect::<Vec<_>>().join(" ");

        match self.picture_origin(image)? {
            Some(origin) => line.push(Inline::Picture(Picture {
                origin,
                description,
                width: length(frame, "svg:width"),
            })),
            None => {
                let what = "a picture that is missing from the file";
                line.extend(left_out::unsupported(
                    self.context,
                    LossKind::Resource,
                    what,
                    &description,
                ));
            }
        }
        let label = self.shape_text(image)?;
        self.attachments.extend(label);
        Ok(())
    }

    fn picture_origin(&self, image: Node) -> Result<Option<Origin>> {
        if let Some(data) = image.child("office:binary-data") {
            let encoded: String = data.text().split_whitespace().collect();
            return Ok(BASE64_STANDARD.decode(encoded).ok().map(Origin::Embedded));
        }

        let link = image.attribute("xlink:href").unwrap_or_default();
        if link.contains(':') || link.starts_with("../") {
            return Ok(Some(Origin::Link(link.strip_prefix("../").unwrap_or(link).into())));
        }
        Ok(self.package.bytes(&parts::resolve("", link))?.map(Origin::Embedded))
    }

    /// Tells whether it was a formula or a chart.
    fn add_object(&mut self, object: Node, line: &mut Line) -> Result<bool> {
        if let Some(formula) = object.child("math") {
            line.extend(math::from_mathml(self.context, formula));
            return Ok(true);
        }
        let folder = parts::resolve("", object.attribute("xlink:href").unwrap_or_default());
        let Some(tree) = self.package.xml(&format!("{folder}/{CONTENT}"))? else {
            return Ok(false);
        };

        if tree.root().name() == "math" {
            line.extend(math::from_mathml(self.context, tree.root()));
            return Ok(true);
        }
        let Some(chart) =
            tree.root().descendant("office:chart").and_then(|chart| self.chart(chart))
        else {
            return Ok(false);
        };
        self.attachments.push(Block::Table(chart));
        Ok(true)
    }

    /// The chart's own copy of its data.
    fn chart(&self, chart: Node) -> Option<Table> {
        let mut table = Table { header_rows: 1, ..Table::default() };
        for row in chart
            .descendant("table:table")?
            .descendants()
            .filter(|node| node.name() == "table:table-row")
        {
            let texts =
                row.children().map(|cell| cell.child("text:p").map(Node::text).unwrap_or_default());
            let cells = texts.map(|text| {
                Block::paragraph(vec![Inline::Text(if text == "NaN" {
                    String::new()
                } else {
                    text
                })])
            });
            table.rows.push(cells.map(|content| Cell::new(Vec::from_iter(content))).collect());
        }
        table.cells().next()?;

        let titles =
            chart.descendants().filter(|node| matches!(node.local_name(), "title" | "subtitle"));
        let titles: Vec<String> = titles.map(|title| title.text().trim().to_owned()).collect();
        table.caption = tidy(vec![Inline::Text(titles.join(" / "))]);
        self.context.lose(LossKind::Layout, "a chart is kept as a table of its data");
        Some(table)
    }

    /// What was entered in it, or else its label.
    fn control(&self, node: Node) -> Vec<Inline> {
        let id = node.attribute("draw:control");
        let mut controls = self.forms.into_iter().flat_map(Node::descendants);
        let Some(control) = controls.find(|control| {
            id.is_some() && control.attribute("form:id").or(control.attribute("xml:id")) == id
        }) else {
            return Vec::new();
        };

        let mut shown = Vec::new();
        let is_ticked =
            control.attribute("form:current-state") == Some("checked") || is_selected(control);
        let value = match control.name() {
            "form:checkbox" | "form:radio" => {
                shown.push(Inline::Checkbox(is_ticked));
                None
            }
            "form:listbox" => control
                .children()
                .find(|option| is_selected(*option))
                .and_then(|option| option.attribute("form:label")),
            _ => control.attribute("form:current-value").or(control.attribute("form:value")),
        };
        if let Some(text) = value.or(control.attribute("form:label")) {
            shown.push(Inline::Text(format!(
                " {} ",
                text.split_whitespace().collect::<Vec<_>>().join(" ")
            )));
        }
        shown
    }
}

fn is_selected(choice: Node) -> bool {
    choice.attribute("form:current-selected") == Some("true")
}

fn content_of(drawing: Node<'_>) -> impl Iterator<Item = Node<'_>> {
    drawing.children().filter(|node| !TRAPPINGS.contains(&node.name()))
}

/// LibreOffice captions a picture by putting it at the start of its caption, in a text box.
fn captioned(mut blocks: Vec<Block>) -> Vec<Block> {
    if let [Block::Paragraph(line)] = blocks.as_mut_slice()
        && let [Inline::Picture(_), _, ..] = line.as_slice()
    {
        let caption = tidy(line.split_off(1));
        return vec![Block::Figure(Figure { content: blocks, caption })];
    }
    blocks
}
