//! When a recording was made, which its container has as a number.

use crate::content::tags::{Key, Tags};

const SECONDS_PER_DAY: u64 = 86_400;
/// The start of the year 2200. What lies beyond is no date.
const MAX_SECONDS: u64 = 7_258_118_400;

/// Adds the field in which ffmpeg keeps it.
pub(super) fn add_creation_time(tags: &mut Tags, seconds_since_1970: u64) {
    let key = Key::named("creation_time");
    if seconds_since_1970 >= MAX_SECONDS || tags.has(key.clone()) {
        return;
    }

    let (mut year, mut month, mut day) = (1970, 1, seconds_since_1970 / SECONDS_PER_DAY + 1);
    while day > days_in(year, month) {
        day -= days_in(year, month);
        (year, month) = if month == 12 { (year + 1, 1) } else { (year, month + 1) };
    }

    let seconds = seconds_since_1970 % SECONDS_PER_DAY;
    let time = format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60);
    tags.add(key, &format!("{year}-{month:02}-{day:02}T{time}.000000Z"));
}

fn days_in(year: u32, month: u32) -> u64 {
    let is_leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));

    match month {
        2 => 28 + u64::from(is_leap),
        4 | 6 | 9 | 11 => 30,
        _ => 31,
    }
}
