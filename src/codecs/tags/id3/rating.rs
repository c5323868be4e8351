//! Ratings. A `POPM` frame has a byte, whose steps players agree on and which are not even.

/// Windows shows no rating of another name.
pub(super) const USUAL_RATER: &str = "Windows Media Player 9 Series";

/// The bytes for half a star, one star, and so on up to five.
const HALF_STARS: [u8; 10] = [13, 1, 54, 64, 118, 128, 186, 196, 242, 255];
/// Any other byte counts as the whole stars whose range begins at or below it.
const LEAST_BYTES_OF_STARS: [u8; 5] = [1, 32, 96, 160, 224];

const PERCENT_PER_HALF_STAR: usize = 10;
const MAX_STARS: f64 = 5.0;

/// `None` for a recording that has not been rated.
pub(super) fn to_percent(byte: u8) -> Option<usize> {
    let half_stars = match HALF_STARS.iter().position(|step| *step == byte) {
        Some(position) => position + 1,
        None => 2 * LEAST_BYTES_OF_STARS.iter().filter(|least| **least <= byte).count(),
    };
    (half_stars > 0).then_some(half_stars * PERCENT_PER_HALF_STAR)
}

/// `None` for a text that is neither stars nor a percentage.
pub(super) fn to_byte(rating: &str) -> Option<u8> {
    let number: f64 = rating.trim().parse().ok()?;
    let half_stars =
        if number <= MAX_STARS { number * 2.0 } else { number / PERCENT_PER_HALF_STAR as f64 };

    HALF_STARS.get((half_stars.round() as usize).checked_sub(1)?).copied()
}
