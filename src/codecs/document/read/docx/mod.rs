//! Word documents (WordprocessingML, ECMA-376 part 1, chapter 17).

mod blocks;
mod drawings;
mod lists;
mod runs;
mod styles;
mod tables;

use std::collections::{HashMap, HashSet};

use lists::Lists;
use styles::Styles;

use super::Settings;
use super::drawingml::Part;
use super::shared::{
    Counters, Fields, Story, TWIPS_PER_POINT, comment, page_setup, settle_anchors,
};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::parts::{Package, Relationships};
use crate::base::source::Source;
use crate::base::xml::{Node, Tree};
use crate::codecs::document::left_out;
use crate::content::document::{Block, Document, Margins, PageSetup, Section};

/// In points.
const USUAL_MARGIN: f64 = 72.0;
const USUAL_MAIN_PART: &str = "word/document.xml";

/// What all the parts of a document share.
struct Definitions<'a> {
    context: &'a Context<'a>,
    settings: &'a Settings<'a>,
    package: &'a Package<'a>,
    styles: Styles,
    lists: Lists,
    annotations: [Annotations<'a>; 3],
}

/// What stands in a part of its own, and is referred to by its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Annotation {
    Footnote,
    Endnote,
    Comment,
}

/// The part with the annotations of one kind.
#[derive(Default)]
struct AnnotationPart {
    tree: Option<Tree>,
    links: Relationships,
}

struct Annotations<'a> {
    by_id: HashMap<&'a str, Node<'a>>,
    part: &'a AnnotationPart,
}

/// What grows while the parts are read.
#[derive(Default)]
struct Progress {
    counters: Counters,
    /// The lists and levels whose own start has been applied.
    begun_levels: HashSet<(u64, usize)>,
    notes: Vec<Vec<Block>>,
    /// For each annotation that was read, its place in `notes`. One may refer to itself.
    read_annotations: HashMap<(Annotation, String), usize>,
    /// Of annotations inside annotations.
    depth: usize,
}

/// Reads one story of one part.
struct Reader<'a> {
    definitions: &'a Definitions<'a>,
    part: Part<'a>,
    progress: &'a mut Progress,
    fields: Fields,
    /// Text boxes, charts and comments that follow the paragraph being read.
    attachments: Vec<Block>,
    /// The sections that have ended.
    sections: Vec<Section>,
}

pub(super) fn read(context: &Context, source: &Source, settings: &Settings) -> Result<Document> {
    let package = Package::open(context, &source.path)?;
    let entry_points = package.relationships("")?;
    let main_name = entry_points.parts_of_kind("officeDocument").next().unwrap_or(USUAL_MAIN_PART);
    let main = package.required_xml(main_name)?;
    let links = package.relationships(main_name)?;
    let Some(body) = main.root().child("w:body") else {
        return Err(Error::damaged(format_args!("the part {main_name} has no body")));
    };

    let mut annotation_parts = Vec::new();
    for kind in Annotation::ALL {
        annotation_parts.push(AnnotationPart::load(&package, &links, kind)?);
    }
    let definitions = Definitions {
        context,
        settings,
        package: &package,
        styles: Styles::read(linked_xml(&package, &links, "styles")?.as_ref()),
        lists: Lists::read(linked_xml(&package, &links, "numbering")?.as_ref()),
        annotations: std::array::from_fn(|kind| Annotations::of(&annotation_parts[kind])),
    };

    let mut progress = Progress::default();
    let mut reader = Reader::new(&definitions, &links, &mut progress);
    let mut story = Story::with_front_matter();
    reader.add_blocks(body, &mut story)?;
    reader.add_loose_annotations(&mut story)?;
    reader.end_section(body.child("w:sectPr"), &mut story)?;

    let mut metadata = story.take_front_matter();
    metadata.language.clone_from(&definitions.styles.language);
    let mut document = Document { metadata, sections: reader.sections, notes: progress.notes };
    settle_anchors(&mut document);
    Ok(document)
}

fn linked_xml(package: &Package, links: &Relationships, kind: &str) -> Result<Option<Tree>> {
    links.parts_of_kind(kind).next().map_or(Ok(None), |name| package.xml(name))
}

impl Annotation {
    const ALL: [Self; 3] = [Self::Footnote, Self::Endnote, Self::Comment];

    fn relationship(self) -> &'static str {
        match self {
            Self::Footnote => "footnotes",
            Self::Endnote => "endnotes",
            Self::Comment => "comments",
        }
    }
}

impl AnnotationPart {
    fn load(package: &Package, links: &Relationships, kind: Annotation) -> Result<Self> {
        let Some(name) = links.parts_of_kind(kind.relationship()).next() else {
            return Ok(Self::default());
        };
        Ok(Self { tree: package.xml(name)?, links: package.relationships(name)? })
    }

    /// Without the lines that separate notes from the page.
    fn entries(&self) -> impl Iterator<Item = (&str, Node<'_>)> {
        let nodes = self.tree.iter().flat_map(|tree| tree.root().children());
        let real =
            nodes.filter(|node| node.attribute("w:type").is_none_or(|kind| kind == "normal"));
        real.filter_map(|node| Some((node.attribute("w:id")?, node)))
    }
}

impl<'a> Annotations<'a> {
    fn of(part: &'a AnnotationPart) -> Self {
        Self { by_id: part.entries().collect(), part }
    }
}

impl<'a> Reader<'a> {
    fn new(
        definitions: &'a Definitions<'a>,
        links: &'a Relationships,
        progress: &'a mut Progress,
    ) -> Self {
        Self {
            definitions,
            part: Part { context: definitions.context, package: definitions.package, links },
            progress,
            fields: Fields::default(),
            attachments: Vec::new(),
            sections: Vec::new(),
        }
    }

    /// A story of its own, whose links are `links`: a text box, a note or a header.
    fn story(&mut self, node: Node, links: &Relationships) -> Result<Vec<Block>> {
        let mut story = Story::default();
        Reader::new(self.definitions, links, self.progress).add_blocks(node, &mut story)?;
        Ok(story.finish())
    }

    /// Reads what a mark refers to. A note gives its index, and a comment follows the paragraph.
    fn annotation(&mut self, kind: Annotation, id: &str) -> Result<Option<usize>> {
        /// Word allows a comment on a note, and nothing deeper.
        const MAX_DEPTH: usize = 2;

        let key = (kind, id.to_owned());
        if let Some(&index) = self.progress.read_annotations.get(&key) {
            return Ok((kind != Annotation::Comment).then_some(index));
        }
        let annotations = &self.definitions.annotations[kind as usize];
        let Some(&node) = annotations.by_id.get(id).filter(|_| self.progress.depth < MAX_DEPTH)
        else {
            return Ok(None);
        };

        let index = self.progress.notes.len();
        self.progress.read_annotations.insert(key, index);
        if kind != Annotation::Comment {
            self.progress.notes.push(Vec::new());
        }
        self.progress.depth += 1;
        let blocks = self.story(node, &annotations.part.links)?;
        self.progress.depth -= 1;

        if kind != Annotation::Comment {
            self.progress.notes[index] = blocks;
            return Ok(Some(index));
        }
        self.attachments.extend(comment(node.attribute("w:author"), blocks));
        Ok(None)
    }

    /// Comments and notes whose marks are gone, or lie in deleted text, come at the end.
    fn add_loose_annotations(&mut self, story: &mut Story) -> Result<()> {
        for kind in Annotation::ALL {
            for (id, _) in self.definitions.annotations[kind as usize].part.entries() {
                if !self.progress.read_annotations.contains_key(&(kind, id.to_owned()))
                    && let Some(index) = self.annotation(kind, id)?
                {
                    self.attachments.append(&mut self.progress.notes[index]);
                    self.progress.notes.pop_if(|last| last.is_empty());
                }
            }
        }

        for block in self.attachments.drain(..) {
            story.push_block(block);
        }
        Ok(())
    }

    /// `properties` stand at the end of their section, and say how it begins.
    fn end_section(&mut self, properties: Option<Node>, story: &mut Story) -> Result<()> {
        let mut section = Section { blocks: story.finish(), ..Section::default() };
        let is_continuous = properties.and_then(|node| value(node, "w:type")) == Some("continuous");
        if let Some(before) = self.sections.last() {
            section.header.clone_from(&before.header);
            section.footer.clone_from(&before.footer);
            if !is_continuous && !section.blocks.is_empty() {
                section.blocks.insert(0, Block::PageBreak);
            }
        }

        section.page = properties.and_then(page_of);
        for reference in properties.into_iter().flat_map(Node::children) {
            let place = match reference.name() {
                "w:headerReference" => &mut section.header,
                "w:footerReference" => &mut section.footer,
                _ => continue,
            };
            let blocks = self.running_text(reference)?;
            if reference.attribute("w:type").is_none_or(|pages| pages == "default") {
                *place = blocks;
            } else {
                left_out::running_text(
                    self.part.context,
                    "the headers and footers of first and even pages",
                    &blocks,
                );
            }
        }
        self.sections.push(section);
        Ok(())
    }

    fn running_text(&mut self, reference: Node) -> Result<Vec<Block>> {
        let Part { package, links, .. } = self.part;
        let Some(link) = reference.attribute("r:id").and_then(|id| links.get(id)) else {
            return Ok(Vec::new());
        };
        match package.xml(&link.target)? {
            Some(tree) => self.story(tree.root(), &package.relationships(&link.target)?),
            None => Ok(Vec::new()),
        }
    }
}

fn page_of(section: Node) -> Option<PageSetup> {
    let size = section.child("w:pgSz")?;
    let margins = section.child("w:pgMar");
    let [top, right, bottom, left] = ["w:top", "w:right", "w:bottom", "w:left"].map(|side| {
        // A negative margin only forbids the header to push the text.
        margins.and_then(|margins| points(margins, side)).map_or(USUAL_MARGIN, f64::abs)
    });
    page_setup(points(size, "w:w")?, points(size, "w:h")?, Margins { top, right, bottom, left })
}

/// The `w:val` of a child.
fn value<'t>(node: Node<'t>, child: &str) -> Option<&'t str> {
    node.child(child)?.attribute("w:val")
}

fn number<T: std::str::FromStr>(node: Node, child: &str) -> Option<T> {
    value(node, child)?.trim().parse().ok()
}

/// A property that is on unless its value says otherwise.
fn is_on(property: Node) -> bool {
    let stated = property.attributes().find(|(name, _)| name.ends_with(":val"));
    !matches!(stated, Some((_, "0" | "false" | "off" | "none")))
}

/// A length in twips, or as strict files may write it, in points.
fn points(node: Node, attribute: &str) -> Option<f64> {
    let text = node.attribute(attribute)?;
    match text.strip_suffix("pt") {
        Some(points) => points.parse().ok(),
        None => text.parse().ok().map(|twips: f64| twips / TWIPS_PER_POINT),
    }
}

/// Of the versions in an `mc:AlternateContent`, the newest whose markup is read here.
fn chosen_alternative(alternatives: Node<'_>) -> Option<Node<'_>> {
    const KNOWN: [&str; 6] = ["wps", "wpg", "wpc", "wp14", "w14", "v"];

    let is_known = |prefix: &str| KNOWN.contains(&prefix) || prefix.starts_with("cx");
    let mut choices = alternatives.children_named("mc:Choice");
    let known = choices
        .find(|choice| choice.attribute("Requires").unwrap_or_default().split(' ').all(is_known));
    known.or(alternatives.child("mc:Fallback")).or(alternatives.child("mc:Choice"))
}
