//! A tool's parameters: one table gives both its schema and the check of a call's arguments.

use std::path::PathBuf;

use anyhow::{Result, anyhow, bail, ensure};
use percent_encoding::percent_decode_str;
use rmcp::model::JsonObject;
use serde_json::{Value, json};

pub struct Parameter(pub &'static str, pub Kind, pub &'static str);

#[derive(Clone, Copy)]
pub enum Kind {
    Text,
    Texts,
    Flag,
    /// From 1 to 100.
    Percent,
}

impl Kind {
    fn schema(self) -> Value {
        match self {
            Self::Text => json!({"type": "string"}),
            Self::Texts => json!({"type": "array", "items": {"type": "string"}}),
            Self::Flag => json!({"type": "boolean"}),
            Self::Percent => json!({"type": "integer", "minimum": 1, "maximum": 100}),
        }
    }

    /// What was expected, if the value is something else.
    fn objection(self, value: &Value) -> Option<&'static str> {
        let (fits, expected) = match self {
            // Models send a page or a sheet as a number.
            Self::Text => (value.is_string() || value.is_u64(), "a string"),
            Self::Texts => (
                value.as_array().is_some_and(|all| all.iter().all(Value::is_string)),
                "an array of strings",
            ),
            Self::Flag => (value.is_boolean(), "true or false"),
            Self::Percent => (
                value.as_f64().is_some_and(|n| n.fract() == 0.0 && (1.0..=100.0).contains(&n)),
                "an integer from 1 to 100",
            ),
        };
        (!fits && !value.is_null()).then_some(expected)
    }
}

pub fn schema(parameters: &[Parameter], required: &[&str]) -> JsonObject {
    let describe = |Parameter(name, kind, description): &Parameter| {
        let mut property = kind.schema();
        property["description"] = json!(description);
        (name.to_string(), property)
    };
    let properties: JsonObject = parameters.iter().map(describe).collect();
    let entries = [
        ("type", json!("object")),
        ("properties", json!(properties)),
        ("required", json!(required)),
        ("additionalProperties", json!(false)),
    ];
    entries.into_iter().map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Arguments that fit their parameters. A null or an empty string counts as left out.
pub struct Arguments<'a>(pub &'a JsonObject);

impl<'a> Arguments<'a> {
    pub fn checked(given: &'a JsonObject, parameters: &[Parameter]) -> Result<Self> {
        for (name, value) in given {
            let Some(Parameter(_, kind, _)) = parameters.iter().find(|known| known.0 == name)
            else {
                let names: Vec<&str> = parameters.iter().map(|known| known.0).collect();
                bail!("there is no parameter {name}; use {}", names.join(", "));
            };
            if let Some(expected) = kind.objection(value) {
                bail!("{name} must be {expected}");
            }
        }
        Ok(Self(given))
    }

    pub fn text(&self, name: &str) -> Option<String> {
        match self.0.get(name)? {
            Value::Number(number) => Some(number.to_string()),
            other => other.as_str().filter(|text| !text.is_empty()).map(Into::into),
        }
    }

    pub fn texts(&self, name: &str) -> impl Iterator<Item = &'a str> {
        self.0.get(name).and_then(Value::as_array).into_iter().flatten().filter_map(Value::as_str)
    }

    pub fn parsed<T: std::str::FromStr<Err = convert_cli::Error>>(
        &self,
        name: &str,
    ) -> Result<Option<T>> {
        self.text(name)
            .map(|text| text.parse().map_err(|error| anyhow!("{name}: {error}")))
            .transpose()
    }

    /// Absolute, with `~` expanded as a shell would. A device could be the protocol's own stream.
    pub fn path(&self, name: &str) -> Result<Option<PathBuf>> {
        let Some(text) = self.text(name) else { return Ok(None) };
        let decoded = |url| percent_decode_str(url).decode_utf8_lossy().into_owned();
        let text = text.strip_prefix("file://").map(decoded).unwrap_or(text.clone());
        let path = std::path::absolute(crate::home::with_home(text.as_ref()))?;
        let is_special = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir())
            || ["/dev/std", "/dev/fd/", "/proc/"]
                .iter()
                .any(|start| path.to_string_lossy().starts_with(start));
        ensure!(!is_special, "{name}: {text} is not a regular file; name one that is");
        Ok(Some(path))
    }
}

/// The library's messages name flags, and a client knows parameters.
pub fn reworded(message: &str) -> String {
    const NAMES: [(&str, &str); 10] = [
        ("replace it with --overwrite (-y)", "set overwrite to true to replace it"),
        (" --from", " input_format"),
        (" --to ", " output_format "),
        (" --to,", " output_format,"),
        (" --pages", " pages"),
        (" --sheet", " sheet"),
        (" --resize", " resize"),
        (" --quality", " quality"),
        (" --password", " password"),
        (" --reference-doc", " reference_doc"),
    ];
    let message = message
        .replace("--list-formats FILE", "inspect-file")
        .replace("--list-formats shows", "inspect-file shows");
    NAMES.iter().fold(message, |message, (flag, parameter)| message.replace(flag, parameter))
}
