//! The functions in a value: variables, colours and arithmetic, each replaced by its result.

use color::{AlphaColor, ColorSpaceTag, DynamicColor, HueDirection, Srgb};
use svgtypes::{Length, LengthUnit};

use super::syntax::{self, Call};

/// What `medium` and `1rem` stand for, in pixels.
pub(crate) const FONT_SIZE: f32 = 16.0;

const MAX_NESTING: usize = 32;
/// Variables that are made of variables can double at each step.
const MAX_VALUE_BYTES: usize = 1 << 16;

const COLOR_FUNCTIONS: [&str; 10] =
    ["rgb", "rgba", "hsl", "hsla", "hwb", "lab", "lch", "oklab", "oklch", "color"];

/// `None` if a variable is missing and has no fallback.
pub(super) fn with_variables(
    value: &str,
    variable: &dyn Fn(&str) -> Option<String>,
) -> Option<String> {
    if !value.contains("var(") {
        return Some(value.into());
    }
    substituted(value, variable, 0)
}

fn substituted(
    mut value: &str,
    variable: &dyn Fn(&str) -> Option<String>,
    depth: usize,
) -> Option<String> {
    let mut result = String::new();

    while let Some(Call { before, name, arguments, after }) = syntax::first_call(value) {
        if depth > MAX_NESTING || result.len() > MAX_VALUE_BYTES {
            return None;
        }
        result += before;

        if name == "var" {
            let (name, fallback) = match arguments.split_once(',') {
                Some((name, fallback)) => (name, Some(fallback.trim())),
                None => (arguments, None),
            };
            result +=
                &variable(name.trim()).or_else(|| substituted(fallback?, variable, depth + 1))?;
        } else {
            result += &format!("{name}({})", substituted(arguments, variable, depth + 1)?);
        }
        value = after;
    }
    Some(result + value)
}

/// A function that cannot be worked out stays as it is.
pub(super) fn computed(value: &str, is_dark: bool) -> String {
    evaluated(value, is_dark, 0)
}

fn evaluated(mut value: &str, is_dark: bool, depth: usize) -> String {
    let mut result = String::new();

    while let Some(Call { before, name, arguments, after }) = syntax::first_call(value) {
        let is_opaque = name == "url" || depth > MAX_NESTING;
        let arguments =
            if is_opaque { arguments.into() } else { evaluated(arguments, is_dark, depth + 1) };

        result += before;
        result += &call(&name.to_ascii_lowercase(), &arguments, is_dark)
            .unwrap_or_else(|| format!("{name}({arguments})"));
        value = after;
    }
    result + value
}

fn call(name: &str, arguments: &str, is_dark: bool) -> Option<String> {
    match name {
        "light-dark" => {
            syntax::commas(arguments).get(usize::from(is_dark)).map(|&color| color.into())
        }
        "color-mix" => mixed(arguments).map(hex),
        "calc" | "" => sum(arguments).map(|(number, unit)| format!("{number}{unit}")),
        _ if COLOR_FUNCTIONS.contains(&name) => {
            color::parse_color(&format!("{name}({arguments})")).ok().map(hex)
        }
        _ => None,
    }
}

/// A colour beyond sRGB is clipped, as browsers do it.
fn hex(color: DynamicColor) -> String {
    let color: AlphaColor<Srgb> = color.to_alpha_color();
    let [red, green, blue, alpha] = color.to_rgba8().to_u8_array();

    format!("#{red:02x}{green:02x}{blue:02x}{alpha:02x}")
}

fn mixed(arguments: &str) -> Option<DynamicColor> {
    let [method, first, second] = syntax::commas(arguments)[..] else { return None };
    let space: ColorSpaceTag = method.strip_prefix("in ")?.trim().parse().ok()?;
    let (first, first_share) = color_and_share(first)?;
    let (second, second_share) = color_and_share(second)?;

    let first_share = first_share.unwrap_or(1.0 - second_share.unwrap_or(0.5));
    let second_share = second_share.unwrap_or(1.0 - first_share);
    let total = first_share + second_share;

    let mix = first.interpolate(second, space, HueDirection::Shorter).eval(second_share / total);
    (total > 0.0).then(|| mix.multiply_alpha(total.min(1.0)))
}

fn color_and_share(text: &str) -> Option<(DynamicColor, Option<f32>)> {
    let (shares, colors): (Vec<&str>, Vec<&str>) =
        syntax::words(text).into_iter().partition(|word| word.ends_with('%'));
    let percent = shares.first().and_then(|share| share.trim_end_matches('%').parse::<f32>().ok());

    Some((color::parse_color(colors.first()?).ok()?, percent.map(|percent| percent / 100.0)))
}

/// Of terms that have one unit.
fn sum(expression: &str) -> Option<(f32, String)> {
    let spaced = expression.replace('*', " * ").replace('/', " / ");
    let mut words = spaced.split_whitespace();

    let (mut term, mut unit) = dimension(words.next()?)?;
    let mut total = 0.0;
    while let Some(operator) = words.next() {
        let (number, own_unit) = dimension(words.next()?)?;
        if !unit.is_empty() && !own_unit.is_empty() && (unit != own_unit || "*/".contains(operator))
        {
            return None;
        }
        if unit.is_empty() {
            unit = own_unit;
        }

        (total, term) = match operator {
            "+" => (total + term, number),
            "-" => (total + term, -number),
            "*" => (total, term * number),
            "/" => (total, term / number),
            _ => return None,
        };
    }
    Some((total + term, unit.into())).filter(|(number, _)| number.is_finite())
}

/// A number and its unit, with `rem` as pixels.
fn dimension(word: &str) -> Option<(f32, &str)> {
    let number = word.trim_end_matches(|last: char| last.is_ascii_alphabetic() || last == '%');

    match (number.parse::<f32>().ok()?, &word[number.len()..]) {
        (number, "rem") => Some((number * FONT_SIZE, "px")),
        other => Some(other),
    }
}

/// The renderer does not know that unit.
pub(super) fn without_rem(value: &str) -> Option<String> {
    let (number, unit) = dimension(value).filter(|_| value.ends_with("rem"))?;
    Some(format!("{number}{unit}"))
}

/// A length. `whole` is what a percentage is of, if that is known.
pub(crate) fn pixels(value: &str, font_size: f32, whole: Option<f32>) -> Option<f32> {
    const PER_INCH: f32 = 96.0;

    let Length { number, unit } = value.trim().parse().ok()?;
    let per_unit = match unit {
        LengthUnit::None | LengthUnit::Px => 1.0,
        LengthUnit::Em => font_size,
        LengthUnit::Ex => font_size / 2.0,
        LengthUnit::In => PER_INCH,
        LengthUnit::Cm => PER_INCH / 2.54,
        LengthUnit::Mm => PER_INCH / 25.4,
        LengthUnit::Pt => PER_INCH / 72.0,
        LengthUnit::Pc => PER_INCH / 6.0,
        LengthUnit::Percent => whole? / 100.0,
    };
    Some(number as f32 * per_unit).filter(|pixels| pixels.is_finite())
}
