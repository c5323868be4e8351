//! The times that archives store, to and from seconds since 1970 in UTC.

use jiff::Timestamp;
use jiff::civil::DateTime;
use jiff::tz::TimeZone;

/// Windows counts tenths of a microsecond from 1601.
const WINDOWS_TICKS_PER_SECOND: i64 = 10_000_000;
const WINDOWS_EPOCH: i64 = -11_644_473_600;

pub(super) fn from_windows(ticks: u64) -> i64 {
    (ticks / WINDOWS_TICKS_PER_SECOND as u64) as i64 + WINDOWS_EPOCH
}

pub(super) fn to_windows(seconds: i64) -> Option<u64> {
    let ticks = seconds.checked_sub(WINDOWS_EPOCH)?.checked_mul(WINDOWS_TICKS_PER_SECOND)?;
    ticks.try_into().ok()
}

/// MS-DOS times name no zone; as every unpacker does, they are read in the local one.
pub(super) fn from_dos(time: zip::DateTime) -> Option<i64> {
    let local = DateTime::new(
        time.year() as i16,
        time.month() as i8,
        time.day() as i8,
        time.hour() as i8,
        time.minute() as i8,
        time.second() as i8,
        0,
    );
    Some(TimeZone::system().to_timestamp(local.ok()?).ok()?.as_second())
}

pub(super) fn to_dos(seconds: i64) -> Option<zip::DateTime> {
    let local = TimeZone::system().to_datetime(Timestamp::from_second(seconds).ok()?);
    let time = zip::DateTime::from_date_and_time(
        local.year().try_into().ok()?,
        local.month() as u8,
        local.day() as u8,
        local.hour() as u8,
        local.minute() as u8,
        local.second() as u8,
    );
    time.ok()
}
