//! What a leaf column stands for, by its own type and by the notes of Arrow and pandas.

use jiff::Timestamp;
use jiff::tz::{Offset, TimeZone};
use parquet::basic::Type as Physical;
use parquet::schema::types::ColumnDescriptor;

use super::arrow::Type;
use super::pandas::Frame;
use super::period::Period;
use super::scalar::{Meaning, Stored};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::table::epoch::{self, NANOS_PER_SECOND};
use crate::content::table::Kind;

const SECONDS_PER_MINUTE: i32 = 60;

pub(super) struct Leaf {
    pub meaning: Meaning,
    /// In which its instants are shown.
    zone: Option<TimeZone>,
}

impl Leaf {
    pub fn of(
        context: &Context,
        column: &ColumnDescriptor,
        in_arrow: Option<&Type>,
        frame: &Frame,
    ) -> Result<Self> {
        let name = column.path().string();
        let own = Meaning::of(context, column)?;
        let is_count = own == Meaning::Plain
            && matches!(column.physical_type(), Physical::INT32 | Physical::INT64);

        let meaning = match (own, in_arrow) {
            (_, Some(noted)) if is_count => of_count(context, &name, noted),
            // The older annotation does not tell a local time from an instant.
            (Meaning::Timestamp { unit, .. }, _)
                if column.logical_type_ref().is_none() && frame.has_local_times(&name) =>
            {
                Meaning::Timestamp { unit, is_utc: false }
            }
            // As fastparquet stores them.
            (Meaning::Time { unit }, _) if frame.has_durations(&name) => Meaning::Duration { unit },
            _ => own,
        };

        let zone = match in_arrow {
            Some(Type::Timestamp { zone, .. }) => zone.as_deref(),
            Some(_) => None,
            None => frame.zone_of(&name),
        };
        Ok(Self { meaning, zone: zone.map(|zone| zone_named(context, &name, zone)) })
    }

    /// Appends the value's text.
    #[inline]
    pub fn print(&self, context: &Context, value: &impl Stored, out: &mut String) -> Result<Kind> {
        if let Some(zone) = &self.zone
            && let Some(nanos) = value.instant(self.meaning)
        {
            return Ok(epoch::print_instant(nanos, offset_at(zone, nanos).unwrap_or(0), out));
        }
        value.print(context, self.meaning, out)
    }
}

/// What Parquet knows only as an integer.
fn of_count(context: &Context, name: &str, noted: &Type) -> Meaning {
    match noted {
        &Type::Duration(unit) => Meaning::Duration { unit },
        &Type::Time(unit) => Meaning::Time { unit },
        Type::Timestamp { unit, zone } => {
            Meaning::Timestamp { unit: *unit, is_utc: zone.is_some() }
        }
        Type::Date => Meaning::DateInMillis,
        Type::Period { frequency } => Period::named(frequency).map_or_else(
            || {
                let detail = format_args!("the periods in {name} are their counts of {frequency}");
                context.lose(LossKind::Structure, detail);
                Meaning::Plain
            },
            Meaning::Period,
        ),
        Type::Other => Meaning::Plain,
    }
}

fn zone_named(context: &Context, column: &str, name: &str) -> TimeZone {
    let zone = match epoch::offset_in(name.strip_prefix("UTC").unwrap_or(name)) {
        Some(minutes) => {
            Offset::from_seconds(minutes as i32 * SECONDS_PER_MINUTE).map(TimeZone::fixed)
        }
        None if name.eq_ignore_ascii_case("UTC") => Ok(TimeZone::UTC),
        None => TimeZone::get(name),
    };

    zone.unwrap_or_else(|_| {
        let detail = format_args!(
            "the times in {column} are given in UTC, since this machine does not know {name:.80}"
        );
        context.lose(LossKind::Metadata, detail);
        TimeZone::UTC
    })
}

/// In minutes. `None` for a local mean time, whose seconds ISO 8601 cannot state.
fn offset_at(zone: &TimeZone, nanos: i128) -> Option<i64> {
    let second = nanos.div_euclid(NANOS_PER_SECOND).try_into().ok()?;
    let offset = zone.to_offset(Timestamp::from_second(second).ok()?).seconds();
    (offset % SECONDS_PER_MINUTE == 0).then_some((offset / SECONDS_PER_MINUTE).into())
}
