//! From the evidence of a column to its type, and what the user should know of that.

use super::column::Column;
use super::evidence::{Commas, Evidence, Example, Numbers, Reading, Values};
use super::figure::GROUP_DIGITS;
use super::heading::Heading;
use super::{Rule, Typing};
use crate::base::context::Context;
use crate::content::table::Kind;
use crate::content::table::number::DecimalMark;

/// A note names this many columns at most.
const NAMED_COLUMNS: usize = 5;
const LEAST_PHONE_DIGITS: usize = 7;
/// With more groups than this, a whole number with points is likelier an IP address.
const LONGEST_WITH_POINTS: usize = "123.456.789".len();

/// Decides on the columns of one table.
pub(super) struct Judge<'n> {
    rule: Rule,
    has_semicolons: bool,
    /// `1,2` is a number here, and needs no further sign of that.
    expects_decimal_commas: bool,
    /// The one decimal mark that the table's columns show beyond doubt.
    proven_mark: Option<DecimalMark>,
    remarks: Vec<Remark<'n>>,
}

/// Something to say of one or more columns.
struct Remark<'n> {
    doubt: Doubt,
    /// Of the first column.
    example: String,
    names: Vec<&'n str>,
}

#[derive(Clone, Copy, PartialEq)]
enum Doubt {
    Respelled,
    AmbiguousCommas,
    AmbiguousPoints,
    Lists,
    Brackets,
    Unprintable,
    Currency,
    Versions,
    Placeholder,
    Misfit,
}

impl<'n> Judge<'n> {
    pub fn new(typing: &Typing, names: &[String], columns: &[Evidence]) -> Self {
        let mut judge = Self {
            rule: typing.rule,
            has_semicolons: typing.has_semicolons,
            expects_decimal_commas: typing.has_semicolons || typing.is_of_document,
            proven_mark: None,
            remarks: Vec::new(),
        };

        let named = names.iter().zip(columns);
        let marks: Vec<_> = named.filter_map(|(name, column)| judge.proof(name, column)).collect();
        judge.proven_mark =
            marks.first().copied().filter(|first| marks.iter().all(|mark| mark == first));
        judge.expects_decimal_commas |= judge.proven_mark == Some(DecimalMark::Comma);
        judge
    }

    /// The decimal mark that one column shows. Lists of numbers show none.
    fn proof(&self, name: &str, column: &Evidence) -> Option<DecimalMark> {
        let Values::Numbers(numbers) = &column.values else { return None };
        let mark = numbers.proven_mark()?;

        let heading = Heading::of(name);
        let may_be_lists = numbers.with_comma.as_ref().is_some_and(|reading| {
            heading == Heading::Code || self.may_be_lists(heading, mark, reading)
        });
        (!may_be_lists).then_some(mark)
    }

    fn may_be_lists(&self, heading: Heading, mark: DecimalMark, reading: &Reading) -> bool {
        let is_expected = mark == DecimalMark::Comma && self.expects_decimal_commas;
        reading.commas == Commas::LikeLists && heading != Heading::Amount && !is_expected
    }

    /// For a column that must be numbers, though its own values do not tell the mark.
    pub fn likeliest_mark(&self, columns: &[Evidence]) -> DecimalMark {
        let has_commas = match self.proven_mark {
            Some(mark) => mark == DecimalMark::Comma,
            None => numbers(columns).any(Numbers::has_ambiguous_commas),
        };
        if has_commas && self.has_semicolons { DecimalMark::Comma } else { DecimalMark::Point }
    }

    pub fn column(&mut self, name: &'n str, evidence: &Evidence) -> Column {
        let is_clean = evidence.placeholder.is_none() && !evidence.is_spaced;
        let is_typed = self.rule.is_typed();

        if let Some(misfit) = &evidence.misfit
            && is_typed
            && matches!(Heading::of(name), Heading::Amount | Heading::Other)
        {
            self.remark(Doubt::Misfit, name, misfit);
        }

        let column = match &evidence.values {
            _ if self.rule == Rule::Text || (self.rule == Rule::Exact && !is_clean) => Column::TEXT,
            Values::Unknown => Column::EMPTY,
            Values::Booleans if is_clean => Column::of(Kind::Bool),
            Values::Dates if is_typed => Column::of(Kind::Time),
            Values::Numbers(numbers) => self.numbers(name, numbers).unwrap_or(Column::TEXT),
            _ => Column::TEXT,
        };
        if is_clean || !is_typed || column.kind == Kind::Text {
            return column;
        }

        // In a spreadsheet, text among numbers does no harm.
        if let Some(placeholder) = evidence.placeholder
            && self.rule == Rule::Typed
        {
            self.remark(Doubt::Placeholder, name, placeholder);
        }
        Column { is_verbatim: false, ..column }
    }

    /// `None` leaves them as they are written.
    fn numbers(&mut self, name: &'n str, numbers: &Numbers) -> Option<Column> {
        let heading = Heading::of(name);
        if self.is_code(heading, numbers) {
            return None;
        }

        let (mark, reading) = self.reading(name, numbers)?;
        if !self.is_plausible(reading) {
            return None;
        }
        if self.rule == Rule::Shown {
            return Some(Column::of(Kind::Number));
        }

        if !reading.currency.is_empty() {
            self.remark(Doubt::Currency, name, reading.currency);
            return None;
        }
        if let Some(Example { written, .. }) = &reading.unprintable
            && mark == DecimalMark::Point
            && heading != Heading::Amount
            && numbers.shortest_integer.is_none()
            && reading.versions.are_likely()
        {
            if self.rule != Rule::Exact {
                self.remark(Doubt::Versions, name, written);
            }
            return None;
        }

        if let Some(Example { written, spelled }) = &reading.respelled {
            if self.may_be_lists(heading, mark, reading) {
                self.remark(Doubt::Lists, name, written);
                return None;
            }
            if heading != Heading::Amount
                && reading.signs.have_doubtful_brackets(numbers.shortest_integer.is_some())
            {
                self.remark(Doubt::Brackets, name, written);
                return None;
            }
            self.remark(Doubt::Respelled, name, &format!("{written} was read as {spelled}"));
        }

        let is_verbatim = reading.respelled.is_none();
        let column = Column { mark: Some(mark), is_verbatim, ..Column::of(Kind::Number) };
        match &reading.unprintable {
            _ if self.rule != Rule::Exact => Some(column),
            None => Some(Column { is_exact: true, ..column }),
            Some(Example { spelled, .. }) => {
                self.remark(Doubt::Unprintable, name, spelled);
                (!is_verbatim).then_some(Column { kind: Kind::Text, ..column })
            }
        }
    }

    /// Whether the column's name outweighs the look of its values.
    fn is_code(&self, heading: Heading, numbers: &Numbers) -> bool {
        let plain = numbers.with_point.as_ref();
        let plain = plain.filter(|read| read.respelled.is_none() && read.unprintable.is_none());
        let is_typed = self.rule.is_typed();
        let are_long = numbers.shortest_integer.is_some_and(|digits| digits >= LEAST_PHONE_DIGITS);

        match (heading, plain) {
            (Heading::Amount | Heading::Other, _) => false,
            (Heading::DigitString, _) => is_typed && are_long,
            (Heading::Version | Heading::Code, None) => true,
            (Heading::Version, Some(reading)) => is_typed && reading.has_fraction,
            (Heading::Code, Some(_)) => false,
        }
    }

    /// Where both marks fit, as in `1,234` and `1.234`, the rest of the table decides.
    fn reading<'e>(
        &mut self,
        name: &'n str,
        numbers: &'e Numbers,
    ) -> Option<(DecimalMark, &'e Reading)> {
        let with_point = numbers.with_point.as_ref().map(|reading| (DecimalMark::Point, reading));
        let with_comma = numbers.with_comma.as_ref().map(|reading| (DecimalMark::Comma, reading));
        let (Some((_, point)), Some((_, comma))) = (with_point, with_comma) else {
            return with_point.or(with_comma);
        };

        let written = comma.respelled.as_ref().map_or("", |example| &example.written);
        let has_small_integers =
            numbers.shortest_integer.is_some_and(|digits| digits <= GROUP_DIGITS);

        match self.proven_mark {
            _ if self.rule == Rule::Shown => with_point,
            _ if !point.has_fraction && !comma.has_fraction => with_point,
            Some(DecimalMark::Point) => with_point,
            // In a file without semicolons, `1,5` may be a list, and says little of `1.234`.
            Some(DecimalMark::Comma) if comma.has_fraction || self.has_semicolons => with_comma,
            // Whoever writes three decimals in some rows does not write none in others.
            None if has_small_integers && !self.has_semicolons => with_point,
            None if comma.has_fraction => {
                self.remark(Doubt::AmbiguousCommas, name, written);
                None
            }
            mark => {
                if mark.is_some() || self.has_semicolons {
                    self.remark(Doubt::AmbiguousPoints, name, written);
                }
                with_point
            }
        }
    }

    /// Without any fraction, some ways to write a number are likelier something else.
    fn is_plausible(&self, reading: &Reading) -> bool {
        let expects_points = self.has_semicolons || self.proven_mark == Some(DecimalMark::Comma);
        let allowed_with_points = if expects_points { LONGEST_WITH_POINTS } else { 0 };

        reading.has_fraction
            || reading.has_thousands
            || (!reading.resembles_text && reading.longest_with_points <= allowed_with_points)
    }

    fn remark(&mut self, doubt: Doubt, name: &'n str, example: &str) {
        match self.remarks.iter_mut().find(|remark| remark.doubt == doubt) {
            Some(remark) => remark.names.push(name),
            None => self.remarks.push(Remark { doubt, example: example.into(), names: vec![name] }),
        }
    }

    pub fn report(self, context: &Context) {
        for remark in self.remarks {
            context.note(remark.text());
        }
    }
}

fn numbers(columns: &[Evidence]) -> impl Iterator<Item = &Numbers> {
    columns.iter().filter_map(|column| match &column.values {
        Values::Numbers(numbers) => Some(&**numbers),
        _ => None,
    })
}

impl Remark<'_> {
    fn text(&self) -> String {
        let example = &self.example;
        let names = listed(&self.names);
        let as_text = option(self.names[0], "text");
        let as_number = option(self.names[0], "number");
        match self.doubt {
            Doubt::Respelled => {
                format!("{example}, and so on in {names}; {as_text} keeps the values as written")
            }
            Doubt::Misfit => format!(
                "the numbers of {names} stay text, since \"{example:.40}\" is among them; \
                 correct or empty such cells"
            ),
            Doubt::AmbiguousCommas => format!(
                "the values of {names} stay text, since the comma of {example} may mark \
                 thousands or decimals; {as_number} takes the likelier"
            ),
            Doubt::AmbiguousPoints => format!(
                "in {names}, the point of {example} was not taken to mark thousands; \
                 {as_text} keeps the values as written"
            ),
            Doubt::Lists => format!(
                "the values of {names} stay text, since {example} may be a number or a list; \
                 {as_number} makes numbers of them"
            ),
            Doubt::Brackets => format!(
                "the values of {names} stay text, since their brackets may not mean a minus; \
                 {as_number} takes them for one"
            ),
            Doubt::Unprintable => format!(
                "the values of {names} stay text, since {example} would not print back the same; \
                 {as_number} makes numbers of them"
            ),
            Doubt::Currency => format!(
                "the values of {names} stay text to keep their {example}; \
                 {as_number} makes numbers of them"
            ),
            Doubt::Versions => format!(
                "the values of {names} stay text, since {example} looks like a version among them; \
                 {as_number} makes numbers of them"
            ),
            Doubt::Placeholder => format!(
                "in {names}, placeholders such as {example} stay text, which a query may count; \
                 an empty cell would be null"
            ),
        }
    }
}

/// The names of columns, for a note.
pub(crate) fn listed(names: &[&str]) -> String {
    let mut list = names[..names.len().min(NAMED_COLUMNS)].join(", ");
    if names.len() > NAMED_COLUMNS {
        list += &format!(" and {} more", names.len() - NAMED_COLUMNS);
    }
    list
}

/// As it is typed in a shell.
pub(crate) fn option(name: &str, column_type: &str) -> String {
    if name.chars().all(|character| character.is_alphanumeric() || "_.-@".contains(character)) {
        return format!("--types {name}={column_type}");
    }
    format!("--types '{}={column_type}'", name.replace('\'', "'\\''"))
}
