//! The properties of SVG elements: which the renderer draws and with what values, and which cannot
//! change the look. Anything else is a loss.

use svgtypes::{
    Color, FilterValueListParser, FuncIRI, Length, LengthListParser, LengthUnit, Paint, Transform,
    TransformOrigin,
};

use super::css::{Style, syntax};
use super::{excerpt, is_among};
use crate::base::context::Context;
use crate::base::loss::LossKind;

pub(super) const NOT_ANIMATED: &str = "the drawing is shown without its animation";

#[derive(Clone, Copy)]
enum Syntax {
    Paint,
    Color,
    Opacity,
    /// Lengths, or one of these keywords.
    Lengths(&'static str),
    Link,
    Filter,
    Transform,
    Origin,
    Weight,
    Keywords(&'static str),
    /// The renderer knows all that browsers do.
    Any,
}

const FONT_SIZES: &str = "xx-small x-small small medium large x-large xx-large smaller larger";
const BLEND_MODES: &str = "normal multiply screen overlay darken lighten color-dodge color-burn \
    hard-light soft-light difference exclusion hue saturation color luminosity";

/// How a property that the renderer draws is written.
fn syntax_of(name: &str) -> Option<Syntax> {
    Some(match name {
        "fill" | "stroke" => Syntax::Paint,
        "color" | "stop-color" | "flood-color" | "lighting-color" => Syntax::Color,
        "opacity" | "fill-opacity" | "stroke-opacity" | "stop-opacity" | "flood-opacity" => {
            Syntax::Opacity
        }
        "stroke-width" | "stroke-dashoffset" | "stroke-miterlimit" => Syntax::Lengths(""),
        "stroke-dasharray" => Syntax::Lengths("none"),
        "letter-spacing" | "word-spacing" => Syntax::Lengths("normal"),
        "baseline-shift" => Syntax::Lengths("baseline sub super"),
        "font-size" => Syntax::Lengths(FONT_SIZES),
        "font-weight" => Syntax::Weight,
        "clip-path" | "mask" | "marker-start" | "marker-mid" | "marker-end" => Syntax::Link,
        "filter" => Syntax::Filter,
        "transform" | "gradientTransform" | "patternTransform" => Syntax::Transform,
        "transform-origin" => Syntax::Origin,
        "fill-rule" | "clip-rule" => Syntax::Keywords("nonzero evenodd"),
        "stroke-linecap" => Syntax::Keywords("butt round square"),
        "stroke-linejoin" => Syntax::Keywords("miter miter-clip round bevel"),
        "mix-blend-mode" => Syntax::Keywords(BLEND_MODES),
        "vector-effect" => Syntax::Keywords("none non-scaling-stroke"),
        "alignment-baseline"
        | "color-interpolation-filters"
        | "direction"
        | "display"
        | "dominant-baseline"
        | "font-family"
        | "font-kerning"
        | "font-optical-sizing"
        | "font-stretch"
        | "font-style"
        | "font-variant"
        | "font-variation-settings"
        | "image-rendering"
        | "isolation"
        | "mask-type"
        | "overflow"
        | "paint-order"
        | "shape-rendering"
        | "text-anchor"
        | "text-decoration"
        | "text-rendering"
        | "unicode-bidi"
        | "visibility"
        | "writing-mode" => Syntax::Any,
        _ => return None,
    })
}

/// Those that lay out HTML, serve editors and pointers, or touch only the fine points of type.
/// Each also stands for the longer names that begin with it.
const HARMLESS: &str = "align appearance aspect-ratio backface background block border bottom box \
    caret clear color-adjust color-interpolation color-profile color-rendering color-scheme \
    column contain content cursor enable-background flex float font forced-color gap \
    glyph-orientation grid height hyphens inline-size inset justify kerning left line list margin \
    max min object order outline overflow padding page place pointer-events position print resize \
    right scroll shape solid speak tab table text-align text-anchor text-decoration text-height \
    text-indent text-orientation text-overflow text-size text-underline text-wrap top touch \
    transform-style transition user vertical-align white-space width will-change word z-index";

/// The values with which a property does nothing.
const NEUTRAL: &str = "none normal auto inherit 0 0px 0s transparent";

/// For each shape, the attributes that CSS may set.
const GEOMETRY: [(&str, &str); 6] = [
    ("rect", "x y width height rx ry"),
    ("circle", "cx cy r"),
    ("ellipse", "cx cy rx ry"),
    ("image", "x y width height"),
    ("use", "x y"),
    ("path", "d"),
];

/// The attributes that hold lengths, in any element.
const LENGTHS: &str = "x y width height rx ry cx cy r x1 y1 x2 y2 dx dy offset";

/// Whether the renderer takes this property as an attribute.
pub(super) fn is_drawn(name: &str) -> bool {
    syntax_of(name).is_some()
}

pub(super) fn is_length(name: &str) -> bool {
    is_among(name, LENGTHS)
}

pub(super) fn is_geometry(element: &str, name: &str) -> bool {
    GEOMETRY.iter().any(|&(shape, names)| shape == element && is_among(name, names))
}

pub(super) fn is_neutral(value: &str) -> bool {
    is_among(value, NEUTRAL)
}

pub(super) fn is_in_family(name: &str, families: &str) -> bool {
    let mut rests =
        families.split_ascii_whitespace().filter_map(|family| name.strip_prefix(family));
    rests.any(|rest| rest.is_empty() || rest.starts_with('-'))
}

/// The value in the renderer's own terms. `None` if it would be drawn wrongly, or ignored.
pub(super) fn accept(name: &str, value: &str) -> Option<String> {
    if let Some(syntax) = syntax_of(name) {
        return syntax.accept(value);
    }

    let is_accepted = match name {
        "d" => return Some(syntax::unquoted(syntax::first_call(value)?.arguments).into()),
        "text-transform" => is_among(value, "uppercase lowercase"),
        "font" => is_among(value, "caption icon menu message-box small-caption status-bar"),
        // Only once something is known of the element do these matter.
        "transform-box" => true,
        "clip" => false,
        _ if is_length(name) => return Syntax::Lengths("auto").accept(value),
        // Without a name, an animation's other properties do nothing.
        _ if name.starts_with("animation-") => name != "animation-name",
        _ => name.starts_with('-') || is_in_family(name, HARMLESS),
    };
    (is_accepted || is_neutral(value)).then(|| value.into())
}

impl Syntax {
    fn accept(self, value: &str) -> Option<String> {
        let is_accepted = match self {
            _ if value == "inherit" => true,
            Self::Paint | Self::Color if value.eq_ignore_ascii_case("currentcolor") => {
                return Some("currentColor".into());
            }
            Self::Paint | Self::Color if value.contains(" icc-color(") => {
                return self.accept(value.split(" icc-color(").next()?);
            }
            Self::Paint if value.eq_ignore_ascii_case("none") => return Some("none".into()),
            Self::Paint => Paint::from_str(value).is_ok(),
            Self::Color => value.parse::<Color>().is_ok(),
            Self::Opacity => value
                .parse::<Length>()
                .is_ok_and(|share| matches!(share.unit, LengthUnit::None | LengthUnit::Percent)),
            Self::Lengths(keywords) => {
                is_among(value, keywords) || LengthListParser::from(value).all(|one| one.is_ok())
            }
            Self::Link => value == "none" || FuncIRI::from_str(value).is_ok(),
            Self::Filter => FilterValueListParser::from(value).all(|filter| filter.is_ok()),
            Self::Transform => return transform(value),
            Self::Origin => value.parse::<TransformOrigin>().is_ok(),
            Self::Weight => {
                // The renderer knows the hundreds only.
                if let Ok(weight) = value.parse::<f32>() {
                    return Some(((weight / 100.0).round().clamp(1.0, 9.0) * 100.0).to_string());
                }
                is_among(value, "normal bold bolder lighter")
            }
            Self::Keywords(keywords) => is_among(value, keywords),
            Self::Any => true,
        };
        is_accepted.then(|| value.into())
    }
}

/// From the syntax of CSS, which has units and more functions, to that of SVG.
fn transform(mut value: &str) -> Option<String> {
    if value.parse::<Transform>().is_ok() {
        return Some(value.into());
    }

    let mut list = String::new();
    while let Some(call) = syntax::first_call(value) {
        let numbers = call.arguments.split([',', ' ']).filter(|number| !number.is_empty());
        let numbers: Vec<f32> = numbers.map(pixels_or_degrees).collect::<Option<_>>()?;

        list += &match (call.name, &numbers[..]) {
            ("translateX", [x]) => format!("translate({x})"),
            ("translateY", [y]) => format!("translate(0 {y})"),
            ("translate3d", [x, y, _]) => format!("translate({x} {y})"),
            ("translateZ", [_]) => String::new(),
            ("scaleX", [x]) => format!("scale({x} 1)"),
            ("scaleY", [y]) => format!("scale(1 {y})"),
            ("scale3d", [x, y, _]) => format!("scale({x} {y})"),
            ("rotateZ", [angle]) => format!("rotate({angle})"),
            ("skew", [angle]) => format!("skewX({angle})"),
            (name, _) => {
                let numbers: Vec<String> = numbers.iter().map(f32::to_string).collect();
                format!("{name}({})", numbers.join(" "))
            }
        };
        value = call.after;
    }

    (matches!(value.trim(), "" | "none") && list.parse::<Transform>().is_ok()).then_some(list)
}

fn pixels_or_degrees(text: &str) -> Option<f32> {
    match text.parse::<svgtypes::Angle>() {
        Ok(angle) => Some(angle.to_degrees() as f32),
        Err(_) => text.strip_suffix("px")?.parse().ok(),
    }
}

pub(super) fn report_rejected(context: &Context, style: &Style) {
    for (name, value) in &style.rejected {
        report(context, name, value);
    }
}

pub(super) fn report(context: &Context, name: &str, value: &str) {
    if name.starts_with("animation") {
        return context.lose(LossKind::Animation, NOT_ANIMATED);
    }

    let is_color = matches!(syntax_of(name), Some(Syntax::Paint | Syntax::Color));
    let kind =
        if is_color || name.starts_with("background") { LossKind::Color } else { LossKind::Layout };
    context.lose(
        kind,
        format_args!("the style {} is not applied", excerpt(&format!("{name}: {value}"))),
    );
}
