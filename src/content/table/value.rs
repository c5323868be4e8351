//! Structured data, with every digit and the order of keys kept.

use std::fmt;

use indexmap::IndexMap;

use super::LongList;

/// The key of an XML element's text, when that stands beside attributes or children.
pub(crate) const TEXT_KEY: &str = "#text";

/// What the text of a scalar or a cell stands for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// Its text is empty.
    Null,
    /// `true` or `false`.
    Bool,
    /// As JSON writes it, or `inf`, `-inf` or `nan`.
    Number,
    Text,
    /// A date, a time or both, as in ISO 8601.
    Time,
    /// In Base64.
    Bytes,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Value {
    Scalar(Kind, String),
    List(Vec<Value>),
    /// Only in a whole file's tree, and never in a record.
    Long(LongList),
    Map(Map),
}

pub(crate) type Map = IndexMap<String, Value>;

impl Value {
    pub const NULL: Self = Self::Scalar(Kind::Null, String::new());

    pub fn text(text: impl Into<String>) -> Self {
        Self::Scalar(Kind::Text, text.into())
    }

    pub fn is_null(&self) -> bool {
        matches!(self, Self::Scalar(Kind::Null, _))
    }

    pub fn is_list(&self) -> bool {
        matches!(self, Self::List(_) | Self::Long(_))
    }

    /// Whether it is a list of maps, and so a table.
    pub fn is_record_list(&self) -> bool {
        match self {
            Self::List(items) => {
                !items.is_empty() && items.iter().all(|item| matches!(item, Self::Map(_)))
            }
            Self::Long(list) => list.survey().columns.are_of_maps(),
            Self::Scalar(..) | Self::Map(_) => false,
        }
    }

    /// Like `is_record_list`, but a record may be missing, as XML's `<row/>` is: it is an empty row.
    pub fn is_table(&self) -> bool {
        match self {
            Self::List(items) => {
                let mut present = items.iter().filter(|item| !item.is_null()).peekable();
                present.peek().is_some() && present.all(|item| matches!(item, Self::Map(_)))
            }
            Self::Long(list) => list.survey().columns.are_of_maps_or_nulls(),
            Self::Scalar(..) | Self::Map(_) => false,
        }
    }

    /// At any depth. They are to a tree what filled cells are to a table.
    pub fn filled_scalars(&self) -> u64 {
        match self {
            Self::Scalar(_, text) => is_filled(text).into(),
            Self::List(items) => items.iter().map(Self::filled_scalars).sum(),
            Self::Long(list) => list.survey().read.content,
            Self::Map(entries) => entries.values().map(Self::filled_scalars).sum(),
        }
    }
}

/// Whether a cell or a scalar counts for the audit: it has more than spaces and control characters.
#[inline]
pub(crate) fn is_filled(text: impl AsRef<[u8]>) -> bool {
    text.as_ref().iter().any(|&byte| byte > b' ')
}

/// Where a value is, for messages: `servers[2].name`.
#[derive(Clone, Copy)]
pub(crate) enum Path<'a> {
    Root,
    Key(&'a Path<'a>, &'a str),
    Index(&'a Path<'a>, usize),
}

impl fmt::Display for Path<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Root => f.write_str("the top level"),
            Self::Key(Self::Root, key) => f.write_str(key),
            Self::Index(Self::Root, index) => write!(f, "[{index}]"),
            Self::Key(parent, key) => write!(f, "{parent}.{key}"),
            Self::Index(parent, index) => write!(f, "{parent}[{index}]"),
        }
    }
}
