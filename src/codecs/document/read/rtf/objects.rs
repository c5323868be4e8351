//! Pictures, shapes, embedded objects and equations.

use super::super::shared::{TWIPS_PER_POINT, report_object};
use super::Reader;
use super::characters::plain_text;
use super::flow::Flow;
use super::groups::{Group, Item};
use super::properties::Properties;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::math::{self, Element};
use crate::content::document::{Inline, Origin, Picture};

/// The kinds of picture whose data is a whole file.
const FILES: [&str; 4] = ["pngblip", "jpegblip", "emfblip", "wmetafile"];
/// The values of `\msty` and `\mscr`, as OMML spells them.
const MATH_STYLES: [&str; 4] = ["p", "b", "i", "bi"];
const MATH_SCRIPTS: [&str; 6] =
    ["roman", "script", "fraktur", "double-struck", "sans-serif", "monospace"];

impl Reader<'_> {
    pub(super) fn add_object(
        &mut self,
        group: &Group,
        properties: &Properties,
        flow: &mut Flow,
    ) -> Result<()> {
        let encoding = self.definitions.encoding;
        match group.destination() {
            "pict" => flow.line.extend(self.picture(group)),
            "mmath" => {
                for equation in
                    group.groups().filter(|inner| inner.destination().starts_with("moMath"))
                {
                    flow.line.extend(math::from_omml(self.context, self.math_element(equation)));
                }
            }
            "object" => {
                let program = group.group("objclass").map(|class| plain_text(class, encoding));
                report_object(self.context, program.as_deref());
                if let Some(result) = group.group("result") {
                    self.add_group(result, properties, flow)?;
                }
            }
            "NeXTGraphic" => self
                .context
                .lose(LossKind::Resource, "a picture that lies beside the file is left out"),
            _ => {
                if !self.add_shape(group, properties, flow)? {
                    self.context
                        .lose(LossKind::Layout, "lines and shapes on the page are left out");
                }
            }
        }
        Ok(())
    }

    /// Tells whether the shape, or one in its group, holds a picture or text.
    fn add_shape(
        &mut self,
        shape: &Group,
        properties: &Properties,
        flow: &mut Flow,
    ) -> Result<bool> {
        let mut has_content = false;
        for part in shape.groups() {
            match part.destination() {
                // The same again, for older programs.
                "shprslt" => continue,
                "shptxt" | "dptxbxtext" => {
                    let blocks = self.story(part, properties)?;
                    flow.attachments.extend(blocks);
                }
                "pict" => flow.line.extend(self.picture(part)),
                "sp" if self.property_name(part) == "gtextUNICODE" => {
                    flow.line.push_text(&self.property_value(part), Default::default());
                }
                _ if self.add_shape(part, properties, flow)? => {}
                _ => continue,
            }
            has_content = true;
        }
        Ok(has_content)
    }

    fn picture(&self, group: &Group) -> Option<Inline> {
        let bytes = picture_data(group);
        if bytes.is_empty() || !FILES.iter().any(|kind| group.has(kind)) {
            self.context.lose(LossKind::Resource, "a picture of an old kind is left out");
            return None;
        }

        let mut properties = group.group("picprop").into_iter().flat_map(Group::groups);
        let description =
            properties.find(|property| self.property_name(property) == "wzDescription");
        let description = description
            .map_or(Picture::UNDESCRIBED.into(), |property| self.property_value(property));
        let scale = f64::from(group.number("picscalex").unwrap_or(100)) / 100.0;
        let width =
            group.number("picwgoal").map(|twips| f64::from(twips) / TWIPS_PER_POINT * scale);

        Some(Inline::Picture(Picture {
            origin: Origin::Embedded(bytes),
            description: description.split_whitespace().collect::<Vec<_>>().join(" "),
            width: width.filter(|&width| width > 0.0),
        }))
    }

    fn property_name(&self, property: &Group) -> String {
        property
            .group("sn")
            .map(|name| plain_text(name, self.definitions.encoding))
            .unwrap_or_default()
    }

    fn property_value(&self, property: &Group) -> String {
        property
            .group("sv")
            .map(|value| plain_text(value, self.definitions.encoding))
            .unwrap_or_default()
    }

    /// RTF spells OMML's elements as words with an `m` before them, and their values as text.
    fn math_element(&self, group: &Group) -> Element {
        let name = group.destination().strip_prefix('m').unwrap_or_default();
        let mut element = Element { name: name.into(), ..Element::default() };
        self.add_math_children(group, &mut element.children);
        if element.children.is_empty() {
            element.attributes.push(("val".into(), plain_text(group, self.definitions.encoding)));
        }
        element
    }

    /// Groups that only set a font may lie between an element and its children.
    fn add_math_children(&self, group: &Group, children: &mut Vec<Element>) {
        for inner in group
            .groups()
            .filter(|inner| !inner.is_optional || inner.destination().starts_with('m'))
        {
            if inner.has("mr") {
                children.push(self.math_run(inner));
            } else if inner.destination().starts_with('m') {
                children.push(self.math_element(inner));
            } else {
                self.add_math_children(inner, children);
            }
        }
    }

    fn math_run(&self, run: &Group) -> Element {
        let text = plain_text(run, self.definitions.encoding);
        let children =
            vec![run_properties(run), Element { name: "t".into(), text, ..Element::default() }];
        Element { name: "r".into(), children, ..Element::default() }
    }
}

fn run_properties(run: &Group) -> Element {
    let named = |word: &str, names: &[&'static str]| {
        names.get(usize::try_from(run.number(word)?).ok()?).copied()
    };
    let stated = [
        ("sty", named("msty", &MATH_STYLES)),
        ("scr", named("mscr", &MATH_SCRIPTS)),
        ("nor", run.has("mnor").then_some("on")),
    ];

    let mut properties = Element { name: "rPr".into(), ..Element::default() };
    for (name, value) in stated {
        if let Some(value) = value {
            let attributes = vec![("val".into(), value.into())];
            properties.children.push(Element {
                name: name.into(),
                attributes,
                ..Element::default()
            });
        }
    }
    properties
}

/// In hexadecimal digits, or as it is.
fn picture_data(picture: &Group) -> Vec<u8> {
    let mut digits = Vec::new();
    for item in &picture.items {
        match item {
            Item::Binary(bytes) => return bytes.to_vec(),
            Item::Text(text) => digits.extend(
                text.iter()
                    .filter_map(|&digit| char::from(digit).to_digit(16))
                    .map(|value| value as u8),
            ),
            _ => {}
        }
    }
    digits.chunks_exact(2).map(|pair| pair[0] << 4 | pair[1]).collect()
}
