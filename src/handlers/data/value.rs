//! Structured data, with every digit and the order of keys kept.

use std::fmt;

use indexmap::IndexMap;

use crate::base::error::{Error, Result};

pub(super) const MAX_DEPTH: usize = 256;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Kind {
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
pub(super) enum Value {
    Scalar(Kind, String),
    List(Vec<Value>),
    Map(Map),
}

pub(super) type Map = IndexMap<String, Value>;

impl Value {
    pub const NULL: Self = Self::Scalar(Kind::Null, String::new());

    pub fn text(text: impl Into<String>) -> Self {
        Self::Scalar(Kind::Text, text.into())
    }

    pub fn is_record_list(&self) -> bool {
        matches!(self, Self::List(items) if !items.is_empty() && items.iter().all(|item| matches!(item, Self::Map(_))))
    }
}

/// Where a value is, for messages: `servers[2].name`.
#[derive(Clone, Copy)]
pub(super) enum Path<'a> {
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

pub(super) fn check_depth(depth: usize) -> Result<()> {
    match depth > MAX_DEPTH {
        true => Err(Error::limit(
            format_args!("it nests more than {MAX_DEPTH} levels deep"),
            "flatten the data",
        )),
        false => Ok(()),
    }
}

/// Both count from 1.
pub(super) fn syntax_error(line: usize, column: usize, cause: impl fmt::Display) -> Error {
    Error::damaged(format_args!("line {line}, column {column}: {cause}"))
        .with_hint("correct it there, or name the real format with --from")
}

pub(super) fn syntax_error_at(text: &str, offset: usize, cause: impl fmt::Display) -> Error {
    let before = &text[..text.floor_char_boundary(offset)];
    let line = before.rsplit('\n').next().unwrap_or_default();
    syntax_error(before.matches('\n').count() + 1, line.chars().count() + 1, cause)
}
