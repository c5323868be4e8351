//! The YAML header of a Markdown file.

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::content::document::{Block, Direction, Inline, Metadata};

/// No header that people write nests deeper.
const MAX_DEPTH: usize = 32;
/// A report names this many fields.
const NAMED_FIELDS: usize = 10;

#[derive(Default)]
pub(crate) struct FrontMatter {
    pub metadata: Metadata,
    /// The names of the fields that the metadata has no place for.
    unshown: Vec<String>,
}

struct Field {
    name: String,
    value: Value,
}

enum Value {
    Null,
    Scalar(String),
    Sequence(Vec<Value>),
    Mapping(Vec<Field>),
    /// It is not followed, since aliases of aliases can fill any memory.
    Alias,
}

impl FrontMatter {
    /// The header, if there is one, and the text after it. A document may also begin with a rule,
    /// and then its first section must not vanish: only a YAML mapping is a header.
    pub fn split<'a>(context: &Context, source: &'a str) -> (Self, &'a str) {
        let Some((yaml, body)) = fenced(source).filter(|(yaml, _)| begins_with_field(yaml)) else {
            return (Self::default(), source);
        };

        match fields_of(yaml) {
            Ok(fields) => (Self::of(fields), body),
            Err(cause) => {
                context.note(format_args!("the front matter is shown as text: {cause}"));
                (Self::default(), source)
            }
        }
    }

    fn of(fields: Vec<Field>) -> Self {
        let mut front = Self::default();
        for field in fields {
            if !matches!(field.value, Value::Null) && !front.take(&field) {
                front.unshown.push(field.name);
            }
        }
        front
    }

    /// Tells whether the field had a place.
    fn take(&mut self, Field { name, value }: &Field) -> bool {
        if value.has_alias() {
            return false;
        }

        let metadata = &mut self.metadata;
        match name.to_lowercase().as_str() {
            "title" => metadata.title = value.line(),
            "subtitle" => metadata.subtitle = value.line(),
            "author" | "authors" => metadata.authors.extend(authors(value)),
            "date" => metadata.date = value.line(),
            "abstract" => metadata.summary = paragraphs(&value.texts().join("\n\n")),
            "lang" => metadata.language = value.line(),
            "dir" => metadata.direction = value.line().as_deref().and_then(Direction::named),
            _ => return false,
        }
        true
    }

    /// Names the fields that the result will lack.
    pub fn report_unshown(&self, context: &Context) {
        if self.unshown.is_empty() {
            return;
        }

        let mut names = self.unshown[..self.unshown.len().min(NAMED_FIELDS)].join(", ");
        if self.unshown.len() > NAMED_FIELDS {
            names += &format!(" and {} more", self.unshown.len() - NAMED_FIELDS);
        }
        context.lose(LossKind::Metadata, format_args!("front matter is left out: {names}"));
    }
}

/// What lies between the opening `---` and the closing line, and what follows that.
fn fenced(source: &str) -> Option<(&str, &str)> {
    let mut lines = source.split_inclusive('\n');
    let start = lines.next().filter(|line| line.trim_end() == "---")?.len();

    let mut end = start;
    for line in lines {
        if matches!(line.trim_end(), "---" | "...") {
            return Some((&source[start..end], &source[end + line.len()..]));
        }
        end += line.len();
    }
    None
}

/// A sentence with a colon in it is valid YAML too, but its "key" has spaces.
fn begins_with_field(yaml: &str) -> bool {
    let first = yaml.lines().find(|line| !line.starts_with('#')).unwrap_or_default();
    first.split_once(':').is_some_and(|(key, _)| !key.is_empty() && !key.contains(' '))
}

/// The error says why it is no mapping.
fn fields_of(yaml: &str) -> Result<Vec<Field>, String> {
    let mut events = Events(Parser::new_from_str(yaml));
    let mut fields = None;

    loop {
        match events.next()? {
            Event::StreamEnd => return fields.ok_or("it is no YAML mapping".into()),
            Event::MappingStart(..) if fields.is_none() => fields = Some(events.mapping(1)?),
            Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd => {}
            _ => return Err("it is no YAML mapping".into()),
        }
    }
}

struct Events<'a>(Parser<'a, StrInput<'a>>);

impl<'a> Events<'a> {
    fn next(&mut self) -> Result<Event<'a>, String> {
        match self.0.next() {
            Some(Ok((event, _))) => Ok(event),
            Some(Err(error)) => {
                // The file's first line is the opening `---`.
                let line = error.marker().line() + 1;
                Err(format!("line {line} is not valid YAML ({})", error.info()))
            }
            None => Err("it ends too early".into()),
        }
    }

    fn value(&mut self, first: Event, depth: usize) -> Result<Value, String> {
        if depth > MAX_DEPTH {
            return Err(format!("it nests more than {MAX_DEPTH} levels deep"));
        }

        Ok(match first {
            Event::Scalar(text, ScalarStyle::Plain, ..) if matches!(&*text, "" | "~" | "null") => {
                Value::Null
            }
            Event::Scalar(text, ..) => Value::Scalar(text.into_owned()),
            Event::SequenceStart(..) => Value::Sequence(self.sequence(depth + 1)?),
            Event::MappingStart(..) => Value::Mapping(self.mapping(depth + 1)?),
            Event::Alias(_) => Value::Alias,
            _ => return Err("a value is missing".into()),
        })
    }

    fn sequence(&mut self, depth: usize) -> Result<Vec<Value>, String> {
        let mut values = Vec::new();
        loop {
            match self.next()? {
                Event::SequenceEnd => return Ok(values),
                first => values.push(self.value(first, depth)?),
            }
        }
    }

    fn mapping(&mut self, depth: usize) -> Result<Vec<Field>, String> {
        let mut fields = Vec::new();
        loop {
            let name = match self.next()? {
                Event::MappingEnd => return Ok(fields),
                first => self.value(first, depth)?.line().unwrap_or_default(),
            };

            let first = self.next()?;
            fields.push(Field { name, value: self.value(first, depth)? });
        }
    }
}

impl Value {
    /// All the scalars in it, without the keys.
    fn texts(&self) -> Vec<&str> {
        match self {
            Self::Null | Self::Alias => Vec::new(),
            Self::Scalar(text) => vec![text],
            Self::Sequence(values) => values.iter().flat_map(Self::texts).collect(),
            Self::Mapping(fields) => fields.iter().flat_map(|field| field.value.texts()).collect(),
        }
    }

    fn line(&self) -> Option<String> {
        one_line(&self.texts().join(" "))
    }

    fn has_alias(&self) -> bool {
        match self {
            Self::Alias => true,
            Self::Null | Self::Scalar(_) => false,
            Self::Sequence(values) => values.iter().any(Self::has_alias),
            Self::Mapping(fields) => fields.iter().any(|field| field.value.has_alias()),
        }
    }
}

fn one_line(text: &str) -> Option<String> {
    let words: Vec<&str> = text.split_ascii_whitespace().collect();
    (!words.is_empty()).then(|| words.join(" "))
}

fn paragraphs(text: &str) -> Vec<Block> {
    let lines = text.split("\n\n").filter_map(one_line);
    lines.map(|line| Block::Paragraph(vec![Inline::Text(line)])).collect()
}

fn authors(value: &Value) -> Vec<String> {
    match value {
        Value::Sequence(values) => values.iter().flat_map(authors).collect(),
        Value::Mapping(fields) => Vec::from_iter(described_author(fields)),
        other => Vec::from_iter(other.line()),
    }
}

/// The name, and after it in parentheses what else is said: an affiliation, an address.
fn described_author(fields: &[Field]) -> Option<String> {
    let mut name = None;
    let mut details = Vec::new();
    for field in fields {
        if field.name == "name" && name.is_none() {
            name = field.value.line();
        } else {
            details.extend(field.value.line());
        }
    }

    match name {
        Some(name) if details.is_empty() => Some(name),
        Some(name) => Some(format!("{name} ({})", details.join(", "))),
        None => one_line(&details.join(" ")),
    }
}
