//! Parsing an SVG file, and noticing what in it cannot be drawn.

use std::fs;
use std::sync::Arc;

use resvg::usvg::roxmltree::Node;
use resvg::usvg::{self, ImageHrefResolver, ImageKind, Options, Tree};

use super::{markup, text};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::fonts;

/// The type that makes the decoder of pictures go by their content.
const UNKNOWN_MIME_TYPE: &str = "text/plain";
const NOT_ANIMATED: &str = "the drawing is shown without its animation";

/// The drawing, with its text laid out. What cannot be drawn is reported as a loss.
pub(crate) fn parse(context: &Context, source: &Source) -> Result<Tree> {
    let markup = markup::text(context, source)?;
    let document = markup::document(&markup)?;
    for element in document.descendants() {
        report_if_undrawable(context, element);
    }

    let mut options = Options {
        font_family: fonts::BUNDLED_FAMILY.into(),
        font_resolver: text::font_resolver(),
        image_href_resolver: ImageHrefResolver {
            resolve_data: Box::new(|mime, bytes, options| embedded(context, mime, bytes, options)),
            resolve_string: Box::new(|link, options| linked(context, source, link, options)),
        },
        ..Options::default()
    };
    // Scanning the system's fonts takes longer than drawing most pictures.
    if document.descendants().any(|node| matches!(node.tag_name().name(), "text" | "image")) {
        options.fontdb = fonts::all();
    }

    let tree = Tree::from_xmltree(&document, &options).map_err(classify)?;
    text::report_missing_glyphs(context, &tree);
    Ok(tree)
}

fn classify(error: usvg::Error) -> Error {
    match error {
        usvg::Error::ElementsLimitReached => Error::unsupported(error),
        usvg::Error::InvalidSize => Error::unsupported("the drawing has no size")
            .with_hint("give it a width and a height, or a viewBox"),
        _ => Error::damaged(error),
    }
}

fn report_if_undrawable(context: &Context, element: Node) {
    let (kind, detail) = match element.tag_name().name() {
        "foreignObject" if has_text(element) && !has_fallback(element) => {
            (LossKind::Layout, "HTML inside the drawing (foreignObject) is not drawn")
        }
        "flowRoot" if has_text(element) => {
            (LossKind::Layout, "flowed text (flowRoot) is not drawn")
        }
        "script" if has_text(element) => (LossKind::Layout, "the drawing's script is not run"),
        "meshgradient" | "meshGradient" => (LossKind::Color, "mesh gradients are not drawn"),
        "animate" | "animateMotion" | "animateTransform" | "set" => {
            (LossKind::Animation, NOT_ANIMATED)
        }
        "style" if element.text().is_some_and(|css| css.contains("@keyframes")) => {
            (LossKind::Animation, NOT_ANIMATED)
        }
        _ => return,
    };
    context.lose(kind, detail);
}

fn has_text(element: Node) -> bool {
    let mut texts = element.descendants().filter(Node::is_text).filter_map(|node| node.text());
    texts.any(|text| !text.trim().is_empty())
}

/// In a `switch`, the next element is drawn in place of one that cannot be.
fn has_fallback(element: Node) -> bool {
    element.parent().is_some_and(|parent| parent.has_tag_name("switch"))
        && element.next_sibling_element().is_some()
}

fn embedded(
    context: &Context,
    mime_type: &str,
    bytes: Arc<Vec<u8>>,
    options: &Options,
) -> Option<ImageKind> {
    let picture = ImageHrefResolver::default_data_resolver()(mime_type, bytes, options);

    if picture.is_none() {
        let detail = format!("an embedded picture ({mime_type}) is not drawn");
        context.lose(LossKind::Resource, detail);
    }
    picture
}

fn linked(context: &Context, source: &Source, link: &str, options: &Options) -> Option<ImageKind> {
    let mut candidates = source.link_folders.iter().map(|folder| folder.join(link));
    let decode = ImageHrefResolver::default_data_resolver();

    if let Some(path) = candidates.find(|path| path.is_file() && context.may_read(path))
        && let Ok(bytes) = fs::read(path)
        && let Some(picture) = decode(UNKNOWN_MIME_TYPE, Arc::new(bytes), options)
    {
        return Some(picture);
    }

    context.lose(LossKind::Resource, format_args!("the picture {link} is not drawn"));
    None
}
