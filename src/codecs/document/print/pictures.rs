//! The pictures on a file's pages.

use std::collections::{BTreeSet, HashSet};

use super::shortcomings::Shortcomings;
use super::working_copy::WorkingCopy;
use super::{Survey, metafile};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{BMP, Format, GIF, JPEG, PNG, SVG, TIFF, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::setting::Setting;
use crate::base::xml::Node;
use crate::codecs::document::resources::picture_format;
use crate::codecs::picture::ReadSettings;
use crate::codecs::picture::embed::{self, EmbedSettings};
use crate::codecs::picture::prepare::Preparation;

const READ_BY_ENGINES: [Format; 5] = [PNG, JPEG, GIF, BMP, TIFF];

/// Makes the pictures fit for the engine, and returns how many different bitmaps it has to draw.
pub(super) fn prepare(
    shortcomings: &Shortcomings,
    copy: &mut WorkingCopy,
    survey: &Survey,
    quality: &Setting<Option<u8>>,
) -> Result<usize> {
    let names = shown_pictures(copy, survey)?;

    let mut bitmaps = HashSet::new();
    let mut replacements = Vec::new();
    for name in &names {
        let bytes = copy.bytes(name).unwrap_or_default();
        if let Some(flaw) = metafile::flaw(bytes, shortcomings.engine) {
            shortcomings.admit(LossKind::Resource, flaw)?;
        }

        let format = picture_format(bytes);
        if metafile::is_metafile(bytes) || format == SVG {
            continue;
        }
        bitmaps.insert(bytes);

        let quality = if format == JPEG { quality.get() } else { None };
        if quality.is_some() || !(format == UNKNOWN || READ_BY_ENGINES.contains(&format)) {
            let encoded = encoded(shortcomings.context, format, bytes, quality)?;
            replacements.extend(encoded.map(|bytes| (name, bytes)));
        }
    }

    let count = bitmaps.len();
    for (name, bytes) in replacements {
        copy.set_bytes(name, bytes);
    }
    Ok(count)
}

fn shown_pictures(copy: &WorkingCopy, survey: &Survey) -> Result<BTreeSet<String>> {
    let mut names = BTreeSet::new();
    for part in &survey.shown_parts {
        let mut link_ids = Vec::new();
        if let Some(root) = copy.root(part) {
            collect_links(root, &mut link_ids);
        }
        if link_ids.is_empty() {
            continue;
        }

        let links = copy.links(part)?;
        let embedded =
            link_ids.iter().filter_map(|id| links.get(id)).filter(|link| !link.is_external);
        names.extend(embedded.map(|link| link.target.clone()));
    }
    Ok(names)
}

fn collect_links<'t>(node: Node<'t>, link_ids: &mut Vec<&'t str>) {
    match node.name() {
        "mc:Fallback" | "w:del" | "w:moveFrom" | "a:buBlip" => {}
        // Either the drawing or the bitmap beside it is shown.
        "a:blip" if node.descendants().any(|inner| inner.local_name() == "svgBlip") => {}
        "a:blip" => link_ids.extend(node.attribute("r:embed")),
        "v:imagedata" => link_ids.extend(node.attribute("r:id")),
        _ if is_hidden_shape(node) => {}
        _ => node.children().for_each(|child| collect_links(child, link_ids)),
    }
}

fn is_hidden_shape(node: Node) -> bool {
    let mut properties = node.children().take(1).flat_map(Node::children);
    properties.any(|own| own.local_name() == "cNvPr" && own.attribute("hidden") == Some("1"))
}

/// As JPEG of this quality, or else as PNG. `None` for a picture that cannot be read.
fn encoded(
    context: &Context,
    format: Format,
    bytes: &[u8],
    quality: Option<u8>,
) -> Result<Option<Vec<u8>>> {
    let settings = EmbedSettings {
        reading: ReadSettings::default(),
        preparation: Preparation::plain(PNG),
        quality: Setting::fixed(quality),
        is_temporary: true,
    };

    let pages = embed::pages(&context.nested(), format, bytes.to_vec(), &settings);
    context.checkpoint()?;
    Ok(pages.ok().map(|mut pages| pages.swap_remove(0).bytes))
}
