//! Rewriting a drawing as plain SVG 1.1, which the renderer draws as a browser draws the original.
//!
//! Styles are worked out and become attributes, fonts are chosen, pictures are checked and put
//! inside, and HTML labels become text. What is left over is reported as a loss.

use std::collections::HashMap;
use std::sync::Arc;

use resvg::usvg::fontdb::Database;
use resvg::usvg::roxmltree::{NS_XML_URI, Node};
use svgtypes::{FuncIRI, Transform, ViewBox};

use super::css::{FONT_SIZE, Sheet, Style, pixels};
use super::images::{self, Surroundings};
use super::properties::{self, NOT_ANIMATED};
use super::typefaces::Typefaces;
use super::writer::Writer;
use super::{excerpt, is_among, label, markup};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::fonts;

const SVG_NAMESPACE: &str = "http://www.w3.org/2000/svg";
const XLINK_NAMESPACE: &str = "http://www.w3.org/1999/xlink";
const XHTML_NAMESPACE: &str = "http://www.w3.org/1999/xhtml";
/// How a drawing asks whether HTML is drawn.
const EXTENSIBILITY: &str = "http://www.w3.org/TR/SVG11/feature#Extensibility";

const DRAWN: &str = "path g rect circle ellipse line polyline polygon text tspan textPath tref use \
    svg a switch symbol defs image marker mask clipPath pattern linearGradient radialGradient stop \
    filter feBlend feColorMatrix feComponentTransfer feComposite feConvolveMatrix feDiffuseLighting \
    feDisplacementMap feDistantLight feDropShadow feFlood feFuncA feFuncB feFuncG feFuncR \
    feGaussianBlur feImage feMerge feMergeNode feMorphology feOffset fePointLight \
    feSpecularLighting feSpotLight feTile feTurbulence";
/// Browsers show nothing of these either.
const UNSEEN: &str = "style title desc metadata view cursor color-profile font font-face link meta";
/// The renderer takes these from a `style` attribute only.
const ONLY_IN_STYLE: &str = "mix-blend-mode isolation font-kerning image-rendering";

/// The renderer's own limit.
const MAX_DEPTH: usize = 1024;
/// `use` elements that copy each other can double at each step.
const MAX_COPIED_BYTES: usize = 16 << 20;

pub(super) struct Plain {
    pub markup: String,
    /// `None` for a drawing without text.
    pub fonts: Option<Arc<Database>>,
}

pub(super) fn rewrite(context: &Context, markup: &str, around: Surroundings) -> Result<Plain> {
    let document = markup::document(markup)?;
    let sheet = Sheet::of(context, &document);

    let mut by_id = HashMap::new();
    let mut has_text = false;
    for node in document.descendants().filter(Node::is_element) {
        if let Some(id) = node.attribute("id") {
            by_id.entry(id).or_insert(node);
        }
        has_text |= matches!(node.tag_name().name(), "text" | "foreignObject");
    }

    let mut rewriter = Rewriter {
        context,
        around,
        typefaces: Typefaces::new(context, &sheet.font_faces),
        sheet: &sheet,
        by_id,
        has_text,
        has_inner_drawing: false,
        copying: Vec::new(),
        copies: 0,
        copied_bytes: 0,
        out: Writer::default(),
    };
    rewriter.element(document.root_element(), None, 0)?;

    let needs_fonts = has_text || rewriter.has_inner_drawing;
    let fonts = needs_fonts.then(|| Arc::clone(rewriter.typefaces.database()));
    Ok(Plain { markup: rewriter.out.markup, fonts })
}

struct Rewriter<'a> {
    context: &'a Context<'a>,
    around: Surroundings<'a>,
    sheet: &'a Sheet,
    typefaces: Typefaces,
    by_id: HashMap<&'a str, Node<'a, 'a>>,
    has_text: bool,
    has_inner_drawing: bool,
    /// The elements that are being copied for a `use`, the outermost first.
    copying: Vec<Node<'a, 'a>>,
    copies: usize,
    copied_bytes: usize,
    out: Writer,
}

impl<'a> Rewriter<'a> {
    fn element(
        &mut self,
        element: Node<'a, 'a>,
        parent: Option<&Style>,
        depth: usize,
    ) -> Result<()> {
        self.context.checkpoint()?;
        if depth > MAX_DEPTH {
            return Err(Error::unsupported("its elements are nested too deeply"));
        }

        let name = element.tag_name().name();
        if !matches!(element.tag_name().namespace(), None | Some(SVG_NAMESPACE)) {
            return Ok(());
        }
        if name != "foreignObject" && !is_among(name, DRAWN) {
            report_undrawn(self.context, element);
            return Ok(());
        }

        let style = self.style(element, parent);
        if name == "foreignObject" {
            return self.foreign_object(element, &style);
        }

        let link = match link_of(element).filter(|_| name != "a") {
            Some(link) => self.resolve_link(element, link, &style, depth)?,
            None => None,
        };
        self.start_tag(name, element, &style, link.as_deref());
        if parent.is_none() {
            self.background(element, &style);
        }

        for child in element.children() {
            if child.is_element() {
                self.element(child, Some(&style), depth + 1)?;
            } else if let Some(text) = child.text().filter(|_| child.is_text()) {
                self.out.text(&label::in_case(text, &style));
            }
        }
        self.out.end(name);
        Ok(())
    }

    fn style<'p>(&self, element: Node, parent: Option<&'p Style<'p>>) -> Style<'p> {
        let attributes = element.attributes().filter(|own| own.namespace().is_none());
        let mut presentation: Vec<(&str, &str)> =
            attributes.map(|own| (own.name(), own.value())).collect();
        presentation.retain(|(name, _)| {
            properties::is_drawn(name) && !is_among(name, "mix-blend-mode isolation")
        });

        let style = Style::of(
            self.context,
            self.sheet,
            element,
            parent,
            &presentation,
            &properties::accept,
        );
        if style.chain().all(|style| style.get("display") != Some("none")) {
            properties::report_rejected(self.context, &style);
        }
        style
    }

    fn start_tag(&mut self, name: &str, element: Node, style: &Style, link: Option<&str>) {
        self.out.open(name);
        if style.parent.is_none() {
            self.out.attribute("xmlns", SVG_NAMESPACE);
        }
        if let Some(link) = link {
            self.out.attribute("href", link);
        }

        let is_preformatted =
            style.get("white-space").is_some_and(|mode| is_among(mode, "pre pre-wrap"));
        let space = element.attribute((NS_XML_URI, "space"));
        if let Some(space) = space.or(is_preformatted.then_some("preserve")) {
            self.out.attribute("xml:space", space);
        }

        self.own_attributes(element, style);
        self.style_attributes(element, style);
        self.out.close();
    }

    fn own_attributes(&mut self, element: Node, style: &Style) {
        if self.copying.last() == Some(&element) {
            self.out.attribute("id", copy_id(self.copies));
        }

        for attribute in element.attributes().filter(|own| own.namespace().is_none()) {
            let (name, value) = (attribute.name(), attribute.value());
            let is_left_out = match name {
                "style" | "class" | "href" | "xmlns" => true,
                "id" => !self.copying.is_empty(),
                "requiredFeatures" => value == EXTENSIBILITY,
                "requiredExtensions" => value == XHTML_NAMESPACE,
                _ => properties::is_drawn(name) || css_geometry(element, style, name).is_some(),
            };
            if is_left_out {
                continue;
            }

            if !properties::is_length(name) {
                self.out.attribute(name, value);
            } else if let Some(length) = style.value_of(name, value, &properties::accept) {
                self.out.attribute(name, length);
            } else if !Style::is_blank(value) {
                properties::report(self.context, name, value);
            }
        }
    }

    fn style_attributes(&mut self, element: Node, style: &Style) {
        let unscaled_width = self.unscaled_stroke_width(element, style);
        if let Some(width) = unscaled_width {
            self.out.attribute("stroke-width", width);
        }
        if self.has_text && style.parent.is_none() && style.get("font-family").is_none() {
            self.out.attribute("font-family", self.typefaces.resolve(fonts::BUNDLED_FAMILY));
        }

        let mirrored_anchor = mirrored_anchor(element, style);
        if let Some(anchor) = mirrored_anchor {
            self.out.attribute("text-anchor", anchor);
        }

        let mut inline = String::new();
        for (name, value) in &style.properties {
            match name.as_str() {
                "stroke-width" if unscaled_width.is_some() => {}
                "text-anchor" if mirrored_anchor.is_some() => {}
                "font-family" if self.has_text && value != "inherit" => {
                    self.out.attribute(name, self.typefaces.resolve(value));
                }
                // Browsers do without a filter that is missing, and the renderer hides the element.
                "filter" | "clip-path" | "mask" if self.is_dangling(value) => {}
                "transform-box" if value != "view-box" && turns_or_scales(style) => {
                    properties::report(self.context, name, value);
                }
                _ if is_among(name, ONLY_IN_STYLE) => inline += &format!("{name}:{value};"),
                _ if properties::is_drawn(name) || css_geometry(element, style, name).is_some() => {
                    self.out.attribute(name, value);
                }
                _ => {}
            }
        }
        if !inline.is_empty() {
            self.out.attribute("style", inline);
        }
    }

    fn is_dangling(&self, value: &str) -> bool {
        FuncIRI::from_str(value).is_ok_and(|FuncIRI(id)| !self.by_id.contains_key(id))
    }

    /// The width at which a `non-scaling-stroke` comes out as stated, which the renderer ignores.
    fn unscaled_stroke_width(&self, element: Node, style: &Style) -> Option<f32> {
        let is_stroked = style.inherited("stroke").is_some_and(|paint| paint != "none");
        if !is_stroked || style.get("vector-effect")? != "non-scaling-stroke" {
            return None;
        }

        let mut scale: f32 = element.ancestors().filter_map(view_box_scale).product();
        for transform in style.chain().filter_map(|style| style.get("transform")) {
            let Transform { a, b, c, d, .. } = transform.parse().ok()?;
            if (a.hypot(b) / c.hypot(d) - 1.0).abs() > 0.1 {
                properties::report(self.context, "vector-effect", "non-scaling-stroke");
            }
            scale *= (a * d - b * c).abs().sqrt() as f32;
        }

        let width = pixels(style.inherited("stroke-width").unwrap_or("1"), FONT_SIZE, None)?;
        Some(width / scale).filter(|width| width.is_finite())
    }

    /// The root's background fills the picture, which may reach beyond the view box.
    fn background(&mut self, root: Node, style: &Style) {
        const REACH: f64 = 10.0;

        for name in ["background", "background-image"] {
            if let Some(value) = style.get(name).filter(|value| !properties::is_neutral(value)) {
                properties::report(self.context, name, value);
            }
        }
        let color = style.get("background-color").filter(|color| !properties::is_neutral(color));
        let Some(color) = color else { return };
        let Some(color) = properties::accept("color", color) else {
            return properties::report(self.context, "background-color", color);
        };

        self.out.open("rect");
        if let Some(ViewBox { x, y, w, h }) = view_box(root) {
            let margin = REACH * w.max(h);
            self.out.attribute("x", x - margin).attribute("width", w + 2.0 * margin);
            self.out.attribute("y", y - margin).attribute("height", h + 2.0 * margin);
        } else {
            self.out.attribute("width", "100%").attribute("height", "100%");
        }
        self.out.attribute("fill", color).attribute("fill-opacity", 1).attribute("stroke", "none");
        self.out.close().end("rect");
    }

    /// `None` after a loss has been reported.
    fn resolve_link(
        &mut self,
        element: Node,
        link: &str,
        style: &Style,
        depth: usize,
    ) -> Result<Option<String>> {
        let name = element.tag_name().name();

        if let Some(id) = link.strip_prefix('#').filter(|_| name != "image") {
            if name == "use"
                && style.has_local_variables()
                && !element.parent().is_some_and(|parent| parent.has_tag_name("switch"))
                && let Some(&used) = self.by_id.get(id)
                && !self.copying.contains(&used)
            {
                return self.copy(used, style, depth).map(Some);
            }
            return Ok(Some(link.into()));
        }

        if matches!(name, "image" | "feImage") {
            let address = images::inlined(self.context, link, self.around)?;
            self.has_inner_drawing |=
                address.as_ref().is_some_and(|own| own.starts_with("data:image/svg"));
            return Ok(address);
        }

        let detail = format!("the part {} of another file is not drawn", excerpt(link));
        self.context.lose(LossKind::Resource, detail);
        Ok(None)
    }

    /// What a `use` shows sees the variables there, so it gets a copy of its own. Returns the link.
    fn copy(&mut self, used: Node<'a, 'a>, style: &Style, depth: usize) -> Result<String> {
        self.copied_bytes += used.range().len();
        if self.copied_bytes > MAX_COPIED_BYTES {
            return Err(Error::unsupported("it repeats its parts too often"));
        }
        self.copies += 1;
        let link = format!("#{}", copy_id(self.copies));

        self.copying.push(used);
        self.out.open("defs").close();
        self.element(used, Some(style), depth + 1)?;
        self.out.end("defs");
        self.copying.pop();
        Ok(link)
    }

    fn foreign_object(&mut self, element: Node, style: &Style) -> Result<()> {
        // Illustrator keeps its own data in one.
        if element.attribute("requiredExtensions").is_some_and(|needed| needed != XHTML_NAMESPACE) {
            return Ok(());
        }

        // In a `switch`, the next element stands in for this one. A picture there is a faithful one.
        let is_in_switch = element.parent().is_some_and(|parent| parent.has_tag_name("switch"));
        let stand_in = element.next_sibling_element().filter(|_| is_in_switch);

        let before = self.context.savepoint();
        let label = label::draw(self.context, self.sheet, &self.typefaces, element, style)?;
        let is_outdone = stand_in.is_some_and(|stand_in| {
            if stand_in.has_tag_name("image") {
                !label.is_faithful
            } else {
                label.is_faithful && label.markup.is_empty()
            }
        });
        if is_outdone {
            self.context.roll_back(before);
            return Ok(());
        }

        self.out.open("g");
        self.style_attributes(element, style);
        self.out.close().markup += &label.markup;
        self.out.end("g");
        Ok(())
    }
}

fn copy_id(number: usize) -> String {
    format!("copy-for-use-{number}")
}

fn link_of<'a>(element: Node<'a, '_>) -> Option<&'a str> {
    let mut links = element.attributes().filter(|attribute| attribute.name() == "href");
    let link = links.find(|link| matches!(link.namespace(), None | Some(XLINK_NAMESPACE)))?;
    Some(link.value().trim()).filter(|link| !link.is_empty())
}

/// The value that CSS gives to an attribute of a shape, or to the size of the whole drawing.
fn css_geometry<'s>(element: Node, style: &'s Style, name: &str) -> Option<&'s str> {
    let value = style.get(name).filter(|&value| value != "auto")?;
    let is_size =
        style.parent.is_none() && matches!(name, "width" | "height") && !value.ends_with('%');

    (is_size || properties::is_geometry(element.tag_name().name(), name)).then_some(value)
}

/// Text that runs from the right starts there, and the renderer would start it at the left.
fn mirrored_anchor(element: Node, style: &Style) -> Option<&'static str> {
    let is_text = matches!(element.tag_name().name(), "text" | "tspan");
    if !is_text || style.inherited("direction")? != "rtl" {
        return None;
    }

    match style.inherited("text-anchor") {
        Some("middle") => None,
        Some("end") => Some("start"),
        _ => Some("end"),
    }
}

fn turns_or_scales(style: &Style) -> bool {
    let transform = style.get("transform").and_then(|value| value.parse::<Transform>().ok());
    transform.is_some_and(|Transform { a, b, c, d, .. }| [a, b, c, d] != [1.0, 0.0, 0.0, 1.0])
}

fn view_box(element: Node) -> Option<ViewBox> {
    element.attribute("viewBox")?.parse().ok()
}

fn view_box_scale(element: Node) -> Option<f32> {
    let ViewBox { w, h, .. } = view_box(element)?;
    let scales = [("width", w), ("height", h)].into_iter().filter_map(|(name, inner)| {
        Some(pixels(element.attribute(name)?, FONT_SIZE, None)? / inner as f32)
    });
    scales.reduce(f32::min)
}

fn report_undrawn(context: &Context, element: Node) {
    let mut texts = element.descendants().filter(Node::is_text).filter_map(|node| node.text());
    let has_text = texts.any(|text| !text.trim().is_empty());

    match element.tag_name().name() {
        "flowRoot" | "script" if !has_text => {}
        "flowRoot" => context.lose(LossKind::Layout, "flowed text (flowRoot) is not drawn"),
        "script" => context.lose(LossKind::Layout, "the drawing's script is not run"),
        "meshgradient" | "meshGradient" => {
            context.lose(LossKind::Color, "mesh gradients are not drawn")
        }
        "animate" | "animateColor" | "animateMotion" | "animateTransform" | "set" => {
            context.lose(LossKind::Animation, NOT_ANIMATED);
        }
        name if is_among(name, UNSEEN) => {}
        name => context.lose(LossKind::Layout, format_args!("the element <{name}> is not drawn")),
    }
}
