//! One input as pandoc's own tree, so that inputs of any format can be joined, and so that what
//! a document may reach is decided here and not by pandoc.
//!
//! In the JSON of a tree, an element has its type under `t` and its contents under `c`.

use std::path::Path;
use std::{fs, slice};

use serde_json::{Map, Value, json};

use super::input::Readable;
use super::task::Session;
use super::{amendments, formats, invoke};
use crate::base::error::{Classify, Result};
use crate::base::format::{IPYNB, MARKDOWN, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::resources::{self, Links};
use crate::programs::{curl, prefixed};

const UNPACK: &str = include_str!("unpack.lua");
/// How that script begins the names of the pictures that it takes out of a document.
const CARRIED_PREFIX: &str = "carried-";

/// Within a link or an image, which holds its attributes, its words, and its target and title.
const WORDS: &str = "/c/1";
const TARGET: &str = "/c/2/0";
/// Within a raw element, which holds its format and its markup.
const RAW_MARKUP: &str = "/c/1";

/// Metadata that is only ever shown. Other fields name files, or go into the output as code.
const HARMLESS_FIELDS: [&str; 9] = [
    "title",
    "subtitle",
    "author",
    "date",
    "abstract",
    "lang",
    "keywords",
    "subject",
    "description",
];
const HARMLESS_ATTRIBUTES: [&str; 7] =
    ["width", "height", "lang", "dir", "custom-style", "startFrom", "align"];

/// Of the task's input with this index.
pub(super) fn of(session: &Session, index: usize, input: &Readable) -> Result<Readable> {
    let Session { context, task, .. } = session;
    let source = &task.inputs[index];

    let path = context.scratch_folder()?.join("tree.json");
    write_tree(session, index, input, &path)?;
    let mut tree: Value =
        serde_json::from_slice(&fs::read(&path)?).or_failed("reading pandoc's tree")?;

    if session.is_confined()
        && let Some(fields) = tree["meta"].as_object_mut()
    {
        confine_metadata(session, source, fields);
    }

    // Raw markup can run a script in a page, and make a writer that packs pictures read a file.
    let drops_raw = context.limits().safe || (session.is_confined() && !task.to.is_text());
    Cleaner { session, source, drops_raw }.clean(&mut tree)?;
    fs::write(&path, tree.to_string())?;

    // A confined document may reach nothing through its HTML.
    let has_html = input.has_html && !session.is_confined();
    Ok(Readable { path, reader: "json".into(), has_html })
}

fn write_tree(session: &Session, index: usize, input: &Readable, path: &Path) -> Result<()> {
    let source = &session.task.inputs[index];
    fs::write(session.scratch.join("unpack.lua"), UNPACK)?;

    let mut arguments = vec!["--to=json".into(), "--lua-filter=unpack.lua".into()];
    if session.is_confined() {
        arguments.push("--sandbox".into());
    }
    arguments.extend(input.arguments());
    arguments.push(prefixed("--output=", path));
    arguments.push(input.path.clone().into());

    // The first input's title page is that of the whole.
    if index > 0 {
        arguments.push(amendments::title_as_text(session.context, source)?);
    }

    invoke::run(session, &session.scratch, slice::from_ref(source), arguments)
}

/// Removes the fields by which a document could reach other files.
fn confine_metadata(session: &Session, source: &Source, fields: &mut Map<String, Value>) {
    let Session { context, task, .. } = session;

    // These writers only copy metadata.
    let copies_fields = task.to == IPYNB || task.to.mime() == MARKDOWN.mime();
    if formats::is_bibliography(source.format) || (copies_fields && !context.limits().safe) {
        return;
    }

    if copies_fields {
        for name in fields.keys().filter(|name| !HARMLESS_FIELDS.contains(&name.as_str())) {
            let detail = format!("the field {name} was dropped for safety");
            context.lose(LossKind::Metadata, detail);
        }
    }
    fields.retain(|name, _| HARMLESS_FIELDS.contains(&name.as_str()));
}

struct Cleaner<'a> {
    session: &'a Session<'a>,
    source: &'a Source,
    drops_raw: bool,
}

impl Cleaner<'_> {
    fn clean(&self, node: &mut Value) -> Result<()> {
        match node {
            Value::Array(items) => {
                if self.drops_raw {
                    keep_harmless_attributes(items);
                }
                for item in items {
                    self.clean(item)?;
                }
            }
            Value::Object(fields) => {
                for field in fields.values_mut() {
                    self.clean(field)?;
                }
                self.clean_element(node)?;
            }
            _ => {}
        }
        Ok(())
    }

    fn clean_element(&self, element: &mut Value) -> Result<()> {
        let context = self.session.context;

        match text_at(element, "/t") {
            "RawBlock" if self.drops_raw => self.drop_raw(element, json!({"t": "Plain", "c": []})),
            "RawInline" if self.drops_raw => self.drop_raw(element, json!({"t": "Str", "c": ""})),
            "Link" if self.drops_raw && resources::is_script(text_at(element, TARGET)) => {
                let detail = "a link that runs a script was dropped for safety";
                context.lose(LossKind::Structure, detail);
                *element = words_alone(element);
            }
            "Image" if self.session.task.reads_pictures() => self.bring_picture(element)?,
            _ => {}
        }
        Ok(())
    }

    fn drop_raw(&self, element: &mut Value, empty: Value) {
        let context = self.session.context;
        context.lose(LossKind::Structure, "raw HTML or TeX was dropped for safety");
        context.drop_text(text_at(element, RAW_MARKUP));

        *element = empty;
    }

    /// Points an image to a copy in the scratch folder, so that pandoc follows no link itself.
    fn bring_picture(&self, image: &mut Value) -> Result<()> {
        let link = text_at(image, TARGET);
        if self.is_carried(link) {
            return Ok(());
        }

        match (self.copy(link)?, image.pointer_mut(TARGET)) {
            (Some(name), Some(target)) => *target = name.into(),
            _ => *image = words_alone(image),
        }
        Ok(())
    }

    fn is_carried(&self, link: &str) -> bool {
        let Some(name) = link.strip_prefix(CARRIED_PREFIX) else { return false };
        let is_plain = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');

        is_plain && self.session.scratch.join(link).is_file()
    }

    /// Returns the copy's name. What cannot be had is reported.
    fn copy(&self, link: &str) -> Result<Option<String>> {
        let context = self.session.context;
        let links = Links { sources: slice::from_ref(self.source), fetch: curl::fetch };
        let Some(bytes) = links.load(context, link) else { return Ok(None) };

        let format = resources::picture_format(&bytes);
        if format == UNKNOWN {
            context.lose(LossKind::Resource, format_args!("{link} is not a picture"));
            return Ok(None);
        }

        let checksum = crc32fast::hash(&bytes);
        let name = format!("linked-{checksum:08x}-{}.{}", bytes.len(), format.extension());
        fs::write(self.session.scratch.join(&name), bytes)?;
        Ok(Some(name))
    }
}

/// An element's attributes are a list of its identifier, its classes, and pairs of name and value.
fn keep_harmless_attributes(items: &mut [Value]) {
    if let [Value::String(_), Value::Array(_), Value::Array(pairs)] = items {
        pairs.retain(|pair| HARMLESS_ATTRIBUTES.contains(&text_at(pair, "/0")));
    }
}

/// Empty if there is no text at this JSON pointer.
fn text_at<'a>(node: &'a Value, pointer: &str) -> &'a str {
    node.pointer(pointer).and_then(Value::as_str).unwrap_or_default()
}

/// A span with the words of a link or an image.
fn words_alone(element: &Value) -> Value {
    json!({"t": "Span", "c": [["", [], []], element.pointer(WORDS)]})
}
