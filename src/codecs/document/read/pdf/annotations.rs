//! What is laid over a page: links, comments, and the marks that strike text out.

use std::sync::Arc;

use hayro::hayro_interpret::RectExt;
use hayro::hayro_syntax::object::{self, Array, Dict, Name};
use hayro::hayro_syntax::page::Page;
use kurbo::{Affine, Point, Rect};

use super::content::{HIDDEN, appearance};
use super::run::Run;
use super::strings::text_entry;
use crate::codecs::document::resources::is_script;
use crate::content::document::{Aside, AsideKind, Block, Inline};

/// Their `Contents` describe them, or repeat another annotation's.
const WITHOUT_COMMENT: [&[u8]; 9] = [
    b"Link",
    b"Widget",
    b"Popup",
    b"Screen",
    b"Movie",
    b"3D",
    b"PrinterMark",
    b"TrapNet",
    b"Watermark",
];
/// Marked text is given as quadrilaterals, each as four points.
const NUMBERS_PER_QUAD: usize = 8;
/// A comment in the margin is about the line at its height, however short that is.
const ACROSS_WEIGHT: f64 = 0.05;

#[derive(Default)]
pub(super) struct Annotations {
    links: Vec<Link>,
    struck: Vec<Rect>,
    pub comments: Vec<Comment>,
}

struct Link {
    area: Rect,
    address: Arc<str>,
}

pub(super) struct Comment {
    /// Where it stands on the page.
    pub anchor: Point,
    author: Option<String>,
    text: String,
}

impl Annotations {
    pub fn of(page: &Page, to_page: Affine) -> Self {
        let mut found = Self::default();
        for annotation in page.raw().get::<Array>("Annots").unwrap_or_default().iter::<Dict>() {
            let area = annotation.get::<object::Rect>("Rect").map(|area| area.to_kurbo());
            let area = to_page.transform_rect_bbox(area.unwrap_or_default());
            if let Some(address) = address(&annotation) {
                found.links.push(Link { area, address });
            }

            let Some(kind) = annotation.get::<Name>("Subtype") else { continue };
            if annotation.get::<u32>("F").unwrap_or(0) & HIDDEN != 0 {
                continue;
            }
            if &*kind == b"StrikeOut" {
                let quads = quads(&annotation, to_page);
                found.struck.extend(if quads.is_empty() { vec![area] } else { quads });
            }
            found.comments.extend(Comment::of(&annotation, &kind, area.center()));
        }
        found
    }

    pub fn link_at(&self, point: Point) -> Option<Arc<str>> {
        let link = self.links.iter().find(|link| link.area.contains(point))?;
        Some(Arc::clone(&link.address))
    }

    pub fn strike(&self, point: Point) -> bool {
        self.struck.iter().any(|area| area.contains(point))
    }
}

fn address(annotation: &Dict) -> Option<Arc<str>> {
    let address = annotation.get::<Dict>("A")?.get::<object::String>("URI")?;
    let address = String::from_utf8_lossy(address.as_bytes());

    (!is_script(&address)).then(|| address.trim().into())
}

fn quads(annotation: &Dict, to_page: Affine) -> Vec<Rect> {
    let numbers: Vec<f64> =
        annotation.get::<Array>("QuadPoints").unwrap_or_default().iter().collect();

    let mut areas = Vec::new();
    for &[x0, y0, x1, y1, x2, y2, x3, y3] in numbers.as_chunks::<NUMBERS_PER_QUAD>().0 {
        let area = Rect::from_points((x0, y0), (x1, y1)).union_pt((x2, y2)).union_pt((x3, y3));
        areas.push(to_page.transform_rect_bbox(area));
    }
    areas
}

impl Comment {
    fn of(annotation: &Dict, kind: &[u8], anchor: Point) -> Option<Self> {
        // Text that is typed onto the page is read from its appearance, with the page's own.
        let is_on_page = kind == b"FreeText" && appearance(annotation).is_some();
        if is_on_page || WITHOUT_COMMENT.contains(&kind) {
            return None;
        }

        let text = text_entry(annotation, "Contents").filter(|text| !text.trim().is_empty())?;
        let author = text_entry(annotation, "T").filter(|name| !name.trim().is_empty());
        Some(Self { anchor, author, text })
    }

    /// To the nearest of the lines.
    pub fn distance_from(&self, lines: &[Run]) -> f64 {
        let Point { x, y } = self.anchor;
        let distances = lines.iter().map(Run::area).map(|area| {
            let across = (area.x0 - x).max(x - area.x1).max(0.0);
            let down = (area.y0 - y).max(y - area.y1).max(0.0);
            across * ACROSS_WEIGHT + down
        });
        distances.fold(f64::INFINITY, f64::min)
    }

    pub fn into_block(self) -> Block {
        let lines = self.text.split(char::is_control).map(|line| vec![Inline::Text(line.into())]);
        let blocks = lines.filter_map(Block::paragraph).collect();

        Block::Aside(Aside { kind: AsideKind::Comment { author: self.author }, blocks })
    }
}
