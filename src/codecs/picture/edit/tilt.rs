//! Turning a picture by an angle that is not a right one.

use super::levels::{Grid, Levels, Mixture, painted, ready_for};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::content::picture::Frame;
use crate::content::picture::edit::Tilt;

/// From the number of a pixel to the place of its middle.
const HALF_A_PIXEL: f64 = 0.5;

pub(super) fn tilted(context: &Context, frame: Frame, tilt: Tilt) -> Result<Frame> {
    let mut frame = ready_for(context, frame, tilt.background);
    let grid = Grid::of(&frame.pixels);
    let layout = grid.layout.holding(tilt.background);
    let behind = layout.levels_of(tilt.background);

    let canvas = tilt.canvas(frame.size());
    let (sine, cosine) = tilt.degrees.to_radians().sin_cos();
    let middle_x = grid.width as f64 / 2.0 - HALF_A_PIXEL;
    let middle_y = grid.height as f64 / 2.0 - HALF_A_PIXEL;

    // Each new pixel is turned back, to find where it comes from.
    frame.pixels = painted(context, canvas.size, layout, |column, row| {
        let right = (canvas.left + column as i64) as f64 - middle_x;
        let down = (canvas.top + row as i64) as f64 - middle_y;

        let x = middle_x + right * cosine + down * sine;
        let y = middle_y - right * sine + down * cosine;
        interpolated(&grid, x, y, behind)
    })?;
    Ok(frame)
}

/// Bilinear. Beyond the picture lies `outside`, which smooths its edges.
fn interpolated(grid: &Grid, x: f64, y: f64, outside: Levels) -> Levels {
    if x <= -1.0 || y <= -1.0 || x >= grid.width as f64 || y >= grid.height as f64 {
        return outside;
    }

    let mut mixture = Mixture::default();
    for (row, row_share) in neighbours(y) {
        for (column, share) in neighbours(x) {
            let is_inside = column < grid.width && row < grid.height;
            let levels = if is_inside { grid.at(column, row) } else { outside };
            mixture.add(levels, share * row_share);
        }
    }
    mixture.levels()
}

/// The two pixels around a place above -1, with their shares. The one at -1 wraps to far outside.
fn neighbours(place: f64) -> [(usize, f32); 2] {
    let next = (place + 1.0) as usize;
    let distance = (next as f64 - place) as f32;
    [(next.wrapping_sub(1), distance), (next, 1.0 - distance)]
}
