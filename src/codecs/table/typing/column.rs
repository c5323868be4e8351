//! The type of a column, and the cell that each of its texts becomes.

use super::date;
use super::evidence::is_boolean;
use super::figure::Figure;
use crate::content::table::number::{self, DecimalMark};
use crate::content::table::{Cell, Kind, Scalar};

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Column {
    pub kind: Kind,
    /// Its values are numbers with this mark, and are spelled as JSON does.
    pub(super) mark: Option<DecimalMark>,
    /// Only a number that prints back fits.
    pub(super) is_exact: bool,
    /// Each value that was surveyed is a cell of `kind` as it stands.
    pub(super) is_verbatim: bool,
    /// It is text only for want of any value.
    pub(super) is_empty: bool,
}

impl Column {
    pub const TEXT: Self = Self::of(Kind::Text);
    pub(super) const EMPTY: Self = Self { is_empty: true, ..Self::TEXT };

    pub(super) const fn of(kind: Kind) -> Self {
        Self { kind, mark: None, is_exact: false, is_verbatim: true, is_empty: false }
    }

    pub fn is_verbatim(&self) -> bool {
        self.is_verbatim
    }

    /// The quick way, for a value that was surveyed, in a column that `is_verbatim`.
    #[inline]
    pub fn verbatim<'t>(&self, text: &'t str) -> Cell<'t> {
        let is_null = text.is_empty() && self.kind != Kind::Text;
        if is_null { Cell::NULL } else { Cell { kind: self.kind, text } }
    }

    /// For a value that was surveyed, or passed over. One that does not fit stays text.
    pub fn scalar<'t>(&self, text: &'t str) -> Scalar<'t> {
        if self.is_verbatim {
            return self.verbatim(text).into();
        }
        self.fitted(text).unwrap_or(Cell::text(text).into())
    }

    /// For any value. `None` if it does not fit.
    pub fn fitted<'t>(&self, text: &'t str) -> Option<Scalar<'t>> {
        let value = if self.is_exact || self.kind == Kind::Text { text } else { text.trim_ascii() };
        if value.is_empty() {
            return Some(self.verbatim(value).into());
        }

        if let Some(mark) = self.mark {
            let figure = Figure::read(value.as_bytes(), mark)?;
            let spelled = figure.spelled();
            let fits = figure.is_quantity()
                && figure.currency.is_empty()
                && (figure.prints_back() || !self.is_exact)
                && (spelled == value || !self.is_verbatim);
            return fits.then(|| Scalar { kind: self.kind, text: spelled.into() });
        }

        let fits = match self.kind {
            Kind::Bool => is_boolean(value.as_bytes()),
            Kind::Time => date::is_iso(value.as_bytes()),
            _ if self.is_empty => {
                !is_boolean(value.as_bytes()) && !number::prints_back(value.as_bytes())
            }
            _ => true,
        };
        fits.then(|| self.verbatim(value).into())
    }
}
