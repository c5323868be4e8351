//! One input as pandoc's own tree, so that inputs of any format can be joined, and so that what
//! a document may reach is decided here and not by pandoc.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use super::input::Readable;
use super::{amendments, formats, invoke};
use crate::base::error::{Classify, Result};
use crate::base::format::{IPYNB, MARKDOWN, UNKNOWN};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::codecs::document::resources;
use crate::engine::step::Step;
use crate::programs::prefixed;

const UNPACK: &str = include_str!("unpack.lua");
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

/// `copies_pictures` is for targets that read the pictures, and do not only link to them.
pub(super) fn of(
    step: &Step,
    scratch: &Path,
    index: usize,
    input: &Readable,
    copies_pictures: bool,
) -> Result<PathBuf> {
    let source = &step.inputs[index];
    let is_confined = step.confinement().is_some();
    let tree_path = step.scratch_folder()?.join("tree.json");
    fs::write(scratch.join("unpack.lua"), UNPACK)?;
    let mut arguments = Vec::from_iter(input.arguments());
    arguments.extend([prefixed("--output=", &tree_path), input.path.clone().into()]);
    // The first input's title page is that of the whole.
    if index > 0 {
        arguments.push(amendments::title_as_text(step, source)?);
    }
    let fixed = ["--to=json", "--lua-filter=unpack.lua"]
        .into_iter()
        .chain(is_confined.then_some("--sandbox"));
    invoke::run(
        step,
        (scratch, scratch),
        std::slice::from_ref(source),
        fixed.map(Into::into).chain(arguments),
    )?;

    let mut tree: Value =
        serde_json::from_slice(&fs::read(&tree_path)?).or_failed("reading pandoc's tree")?;
    // These writers only copy metadata.
    let copies_fields = step.to == IPYNB || step.to.mime() == MARKDOWN.mime();
    let is_inert =
        formats::is_bibliography(source.format) || (copies_fields && !step.limits().safe);
    if let Some(fields) = tree["meta"].as_object_mut().filter(|_| is_confined && !is_inert) {
        fields.retain(|name, _| {
            let is_harmless = HARMLESS_FIELDS.contains(&name.as_str());
            if !is_harmless && copies_fields {
                step.lose(
                    LossKind::Metadata,
                    format_args!("the field {name} was dropped for safety"),
                );
            }
            is_harmless
        });
    }
    // Raw markup can run a script in a page, and make a writer that packs pictures read a file.
    let drops_raw = step.limits().safe || (is_confined && !step.to.is_text());
    Cleaner { step, scratch, source, copies_pictures, drops_raw }.clean(&mut tree)?;
    fs::write(&tree_path, tree.to_string())?;
    Ok(tree_path)
}

struct Cleaner<'a> {
    step: &'a Step<'a>,
    scratch: &'a Path,
    source: &'a Source,
    copies_pictures: bool,
    drops_raw: bool,
}

impl Cleaner<'_> {
    fn clean(&self, node: &mut Value) -> Result<()> {
        match node {
            Value::Array(items) => {
                if let [Value::String(_), Value::Array(_), Value::Array(pairs)] =
                    items.as_mut_slice()
                    && self.drops_raw
                {
                    pairs.retain(|pair| {
                        pair[0].as_str().is_some_and(|name| HARMLESS_ATTRIBUTES.contains(&name))
                    });
                }
                return items.iter_mut().try_for_each(|item| self.clean(item));
            }
            Value::Object(fields) => fields.values_mut().try_for_each(|field| self.clean(field))?,
            _ => return Ok(()),
        }
        let link = node["c"][2][0].as_str().unwrap_or_default().to_owned();
        let words_alone = |node: &Value| json!({"t": "Span", "c": [["", [], []], node["c"][1]]});
        match node["t"].as_str().unwrap_or_default() {
            kind @ ("RawBlock" | "RawInline") if self.drops_raw => {
                self.step.lose(LossKind::Structure, "raw HTML or TeX was dropped for safety");
                *node = if kind == "RawBlock" {
                    json!({"t": "Plain", "c": []})
                } else {
                    json!({"t": "Str", "c": ""})
                };
            }
            "Link" if self.drops_raw && resources::is_script(&link) => {
                self.step
                    .lose(LossKind::Structure, "a link that runs a script was dropped for safety");
                *node = words_alone(node);
            }
            "Image" if self.copies_pictures && !self.is_carried(&link) => match self.copy(&link)? {
                Some(name) => node["c"][2][0] = name.into(),
                None => *node = words_alone(node),
            },
            _ => {}
        }
        Ok(())
    }

    fn is_carried(&self, link: &str) -> bool {
        let is_plain = |rest: &str| rest.chars().all(|c| c.is_ascii_alphanumeric() || c == '.');
        link.strip_prefix("carried-").is_some_and(is_plain) && self.scratch.join(link).is_file()
    }

    fn copy(&self, link: &str) -> Result<Option<String>> {
        let Some(bytes) = resources::load(self.step, std::slice::from_ref(self.source), link)
        else {
            return Ok(None);
        };
        let format = resources::picture_format(&bytes);
        if format == UNKNOWN {
            self.step.lose(LossKind::Resource, format_args!("{link} is not a picture"));
            return Ok(None);
        }
        let name = format!(
            "linked-{:08x}-{}.{}",
            crc32fast::hash(&bytes),
            bytes.len(),
            format.extension()
        );
        fs::write(self.scratch.join(&name), bytes)?;
        Ok(Some(name))
    }
}
