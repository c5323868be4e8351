//! Writing an outline as the data of an SVG path.

use kurbo::{BezPath, PathEl};

/// With its numbers rounded to so many decimals.
pub(crate) fn path_data(outline: &BezPath, decimals: i32) -> String {
    let scale = 10_f64.powi(decimals.max(0));
    let mut data = String::new();

    for element in outline.elements() {
        let (command, points) = match *element {
            PathEl::MoveTo(end) => ('M', vec![end]),
            PathEl::LineTo(end) => ('L', vec![end]),
            PathEl::QuadTo(control, end) => ('Q', vec![control, end]),
            PathEl::CurveTo(first, second, end) => ('C', vec![first, second, end]),
            PathEl::ClosePath => ('Z', Vec::new()),
        };

        // Adding zero takes the sign from a negative zero.
        let numbers = points.iter().flat_map(|point| [point.x, point.y]);
        let numbers = numbers.map(|number| ((number * scale).round() / scale + 0.0).to_string());
        data.push(command);
        data += &Vec::from_iter(numbers).join(" ");
    }
    data
}
