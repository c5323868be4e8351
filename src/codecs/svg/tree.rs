//! Parsing an SVG file, and noticing what in it cannot be drawn.

use std::fs::File;
use std::sync::Arc;

use flate2::read::GzDecoder;
use resvg::usvg::{self, FontResolver, Group, ImageHrefResolver, Node, Tree, roxmltree};

use crate::base::error::{Classify, Result};
use crate::base::format::SVGZ;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::{text, unpack};
use crate::codecs::fonts;
use crate::engine::step::Step;

/// The drawing, with its text laid out. What cannot be drawn is reported as a loss.
pub(crate) fn parse(step: &Step, source: &Source) -> Result<Tree> {
    let markup = text::decode(step, source, markup(step, source)?)?;
    let document = document(&markup)?;
    report_undrawable(step, &document);

    let mut options = usvg::Options {
        font_family: fonts::BUNDLED_FAMILY.into(),
        font_resolver: with_bundled_fallback(),
        image_href_resolver: picture_loader(step, source),
        ..usvg::Options::default()
    };
    // Scanning the system's fonts takes longer than drawing most pictures.
    if document.descendants().any(|node| matches!(node.tag_name().name(), "text" | "image")) {
        options.fontdb = fonts::all();
    }
    let tree = Tree::from_xmltree(&document, &options).or_damaged()?;
    report_missing_glyphs(step, &tree);
    Ok(tree)
}

pub(crate) fn report_missing_glyphs(step: &Step, tree: &Tree) {
    let mut missing = Vec::new();
    collect_missing_glyphs(tree.root(), &mut missing);
    fonts::report_missing(step, missing);
}

/// The file's bytes, unpacked.
pub(crate) fn markup(step: &Step, source: &Source) -> Result<Vec<u8>> {
    match source.format {
        SVGZ => unpack::markup(step, GzDecoder::new(File::open(&source.path)?)),
        _ => Ok(std::fs::read(&source.path)?),
    }
}

pub(crate) fn document(markup: &str) -> Result<roxmltree::Document<'_>> {
    let options = roxmltree::ParsingOptions { allow_dtd: true, ..Default::default() };
    roxmltree::Document::parse_with_options(markup.trim_start(), options).or_damaged()
}

fn report_undrawable(step: &Step, document: &roxmltree::Document) {
    let has_content = |node: roxmltree::Node| {
        node.descendants().any(|inner| {
            inner.is_text() && inner.text().is_some_and(|text| !text.trim().is_empty())
        })
    };
    for node in document.descendants() {
        let has_fallback = || {
            node.parent().is_some_and(|parent| parent.has_tag_name("switch"))
                && node.next_sibling_element().is_some()
        };
        match node.tag_name().name() {
            "foreignObject" if has_content(node) && !has_fallback() => {
                step.lose(LossKind::Layout, "HTML inside the drawing (foreignObject) is not drawn");
            }
            "flowRoot" if has_content(node) => {
                step.lose(LossKind::Layout, "flowed text (flowRoot) is not drawn")
            }
            "meshgradient" | "meshGradient" => {
                step.lose(LossKind::Color, "mesh gradients are not drawn")
            }
            "animate" | "animateMotion" | "animateTransform" | "set" => {
                step.lose(LossKind::Animation, "the drawing is shown without its animation");
            }
            "script" if has_content(node) => {
                step.lose(LossKind::Layout, "the drawing's script is not run")
            }
            "style" if node.text().is_some_and(|css| css.contains("@keyframes")) => {
                step.lose(LossKind::Animation, "the drawing is shown without its animation");
            }
            _ => {}
        }
    }
}

/// A family that is not installed would become a serif face; the bundled one is the same everywhere.
fn with_bundled_fallback() -> FontResolver<'static> {
    let select = FontResolver::default_font_selector();
    FontResolver {
        select_font: Box::new(move |font, database| {
            select(font, database).or_else(|| database.faces().next().map(|face| face.id))
        }),
        select_fallback: FontResolver::default_fallback_selector(),
    }
}

fn picture_loader<'a>(step: &'a Step, source: &'a Source) -> ImageHrefResolver<'a> {
    let decode = ImageHrefResolver::default_data_resolver;
    ImageHrefResolver {
        resolve_data: Box::new(move |mime, bytes, options| {
            let picture = decode()(mime, bytes, options);
            if picture.is_none() {
                step.lose(
                    LossKind::Resource,
                    format_args!("an embedded picture ({mime}) is not drawn"),
                );
            }
            picture
        }),
        resolve_string: Box::new(move |link, options| {
            let path = source
                .link_folders
                .iter()
                .map(|folder| folder.join(link))
                .find(|path| path.is_file() && step.may_read(path));
            let bytes = path.and_then(|path| std::fs::read(path).ok());
            // This type makes the resolver go by the content.
            let picture = bytes.and_then(|bytes| decode()("text/plain", Arc::new(bytes), options));
            if picture.is_none() {
                step.lose(LossKind::Resource, format_args!("the picture {link} is not drawn"));
            }
            picture
        }),
    }
}

fn collect_missing_glyphs(group: &Group, missing: &mut Vec<char>) {
    for node in group.children() {
        match node {
            Node::Group(inner) => collect_missing_glyphs(inner, missing),
            Node::Text(text) => {
                let glyphs = text.layouted().iter().flat_map(|span| &span.positioned_glyphs);
                missing.extend(
                    glyphs.filter(|glyph| glyph.id.0 == 0).flat_map(|glyph| glyph.text.chars()),
                );
            }
            Node::Path(_) | Node::Image(_) => {}
        }
    }
}
