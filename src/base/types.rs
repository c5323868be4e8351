//! The types that the user states for a table's columns.

use std::mem;
use std::str::FromStr;

use crate::base::error::{Error, Result};

/// Types for columns, by name: `zip=text,price=number`. The others are `date` and `boolean`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Types {
    pub(crate) columns: Vec<StatedColumn>,
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct StatedColumn {
    pub name: String,
    pub column_type: ColumnType,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ColumnType {
    Text,
    Number,
    Date,
    Boolean,
}

impl ColumnType {
    const ALL: [Self; 4] = [Self::Text, Self::Number, Self::Date, Self::Boolean];

    pub fn name(self) -> &'static str {
        match self {
            Self::Text => "text",
            Self::Number => "number",
            Self::Date => "date",
            Self::Boolean => "boolean",
        }
    }
}

impl Types {
    /// Where the column of this name is among the stated ones. Spaces around a name do not count.
    pub(crate) fn place_of(&self, name: &str) -> Option<usize> {
        self.columns.iter().position(|column| column.name == name.trim())
    }

    fn add(&mut self, name: &str, type_name: &str) -> Result<()> {
        let mut known = ColumnType::ALL.into_iter();
        let Some(column_type) = known.find(|known| known.name().eq_ignore_ascii_case(type_name))
        else {
            let cause = format!("expected text, number, date or boolean, not \"{type_name}\"");
            return Err(Error::usage(cause));
        };
        if self.place_of(name).is_some() {
            return Err(Error::usage(format_args!("the column {name} is named twice")));
        }

        self.columns.push(StatedColumn { name: name.into(), column_type });
        Ok(())
    }
}

impl FromStr for Types {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let mut types = Self { columns: Vec::new() };

        // A name may have commas, so only one after a type ends an entry.
        let mut name = String::new();
        for piece in text.split_inclusive(',') {
            let Some((end_of_name, type_name)) = piece.rsplit_once('=') else {
                name += piece;
                continue;
            };

            name += end_of_name;
            types.add(mem::take(&mut name).trim(), type_name.trim_end_matches(',').trim())?;
        }

        if types.columns.is_empty() || !name.is_empty() {
            return Err(Error::usage("expected names and types, such as zip=text,price=number"));
        }
        Ok(types)
    }
}
