//! The values of ImageMagick's operators, other than geometry. Each is `None` if it is not taken.

use crate::base::geometry::{Alignment, Gravity};
use crate::base::values::Color;
use crate::content::picture::edit::Filter;

/// The white of ImageMagick's usual build, in which a fuzz without `%` is counted.
const QUANTUM_RANGE: f32 = 65535.0;
const TICKS_PER_SECOND: f64 = 100.0;
const LARGEST_ICON: u32 = 256;

/// Those of CSS, and X11's `gray0` to `gray100`.
pub(super) fn color(text: &str) -> Option<Color> {
    let shade = text.strip_prefix("gray").or(text.strip_prefix("grey"));

    match shade.and_then(|digits| digits.parse::<u8>().ok()) {
        Some(percent @ 0..=100) => {
            let level = (f32::from(percent) * 2.55 + 0.499) as u8;
            Some(Color { rgb: [level; 3], alpha: u8::MAX })
        }
        _ => text.parse().ok(),
    }
}

pub(super) fn gravity(text: &str) -> Option<Gravity> {
    use Alignment::{End, Middle, Start};

    let (across, down) = match text {
        "northwest" | "none" | "forget" => (Start, Start),
        "north" => (Middle, Start),
        "northeast" => (End, Start),
        "west" => (Start, Middle),
        "center" => (Middle, Middle),
        "east" => (End, Middle),
        "southwest" => (Start, End),
        "south" => (Middle, End),
        "southeast" => (End, End),
        _ => return None,
    };
    Some(Gravity { across, down })
}

pub(super) fn filter(text: &str) -> Option<Filter> {
    match text {
        "lanczos" => Some(Filter::Lanczos),
        "point" => Some(Filter::Point),
        "box" => Some(Filter::Area),
        _ => None,
    }
}

pub(super) fn fuzz(text: &str) -> Option<f32> {
    let fuzz = match text.strip_suffix('%') {
        Some(percent) => percent.parse::<f32>().ok()? / 100.0,
        None => text.parse::<f32>().ok()? / QUANTUM_RANGE,
    };
    (0.0..=1.0).contains(&fuzz).then_some(fuzz)
}

/// In milliseconds. `20` is in hundredths of a second, and `1x30` in thirtieths.
pub(super) fn delay(text: &str) -> Option<u32> {
    let (ticks, per_second) = match text.split_once('x') {
        Some((ticks, per_second)) => (ticks, per_second.parse().ok()?),
        None => (text, TICKS_PER_SECOND),
    };

    let milliseconds = ticks.parse::<f64>().ok()? * 1000.0 / per_second;
    (0.0..=f64::from(u32::MAX)).contains(&milliseconds).then_some(milliseconds.round() as u32)
}

/// Such as `0`, `2-5,8` or `-1`.
pub(super) fn frame_ranges(text: &str) -> Option<Vec<(i64, i64)>> {
    text.split(',').map(frame_range).collect()
}

fn frame_range(text: &str) -> Option<(i64, i64)> {
    // A dash at the start is a sign.
    let (first, last) = match text.get(1..)?.find('-') {
        Some(dash) => (&text[..=dash], &text[dash + 2..]),
        None => (text, text),
    };
    Some((first.parse::<i32>().ok()?.into(), last.parse::<i32>().ok()?.into()))
}

/// Of `icon:auto-resize`, with or without a list of its own.
pub(super) fn icon_sides(definition: &str) -> Option<Vec<u32>> {
    let list = match definition.strip_prefix("icon:auto-resize")? {
        "" => "256,192,128,96,64,48,40,32,24,16",
        rest => rest.strip_prefix('=')?,
    };

    let sides = list.split(',').map(|digits| digits.trim().parse().ok());
    sides.map(|side| side.filter(|side| (1..=LARGEST_ICON).contains(side))).collect()
}
