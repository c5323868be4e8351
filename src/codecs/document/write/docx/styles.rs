//! The styles. They have Word's names where it has one, and else pandoc's, so that a reference
//! document made for either applies, and other programs know what each paragraph is.

use std::collections::{HashMap, HashSet};

use super::super::package::XML_DECLARATION;
use super::DEFAULT_FONT_SIZE;
use super::parts::{Kind, Part, WORD_NAMESPACE};
use super::reference::Reference;
use crate::base::context::Context;
use crate::codecs::document::page::escape_markup;

/// One style a line, sized for `DEFAULT_FONT_SIZE`.
const DEFINITIONS: &str = include_str!("styles.xml");
const END: &str = "</w:styles>";
/// In half points.
const FONT_SIZES: std::ops::RangeInclusive<f64> = 2.0..=3276.0;

pub(super) struct Styles {
    /// The whole part.
    pub xml: String,
    /// Of running text, in points.
    pub font_size: f64,
    /// The ids that a reference document has in place of ours. Word translates them.
    renamed: HashMap<&'static str, String>,
}

impl Styles {
    pub fn own(font_size: f64, language: Option<&str>) -> Self {
        let language = language.map(language_property).unwrap_or_default();
        let xml = format!(
            "{XML_DECLARATION}<w:styles {WORD_NAMESPACE}><w:docDefaults><w:rPrDefault><w:rPr>\
             <w:rFonts w:ascii=\"Calibri\" w:hAnsi=\"Calibri\" w:cs=\"Arial\"/>\
             <w:sz w:val=\"22\"/><w:szCs w:val=\"22\"/>{language}</w:rPr></w:rPrDefault>\
             <w:pPrDefault/></w:docDefaults>\n{DEFINITIONS}{END}"
        );

        let scale = font_size / DEFAULT_FONT_SIZE;
        let xml = scaled(&scaled(&xml, "<w:sz w:val=\"", scale), "<w:szCs w:val=\"", scale);
        Self { xml, font_size, renamed: HashMap::new() }
    }

    /// The reference document's styles, and those of ours that it lacks.
    pub fn of_reference(reference: &Reference, language: Option<&str>) -> Self {
        let root = reference.styles.tree.root();
        let mut ids_by_name = HashMap::new();
        let mut taken_ids = HashSet::new();
        for style in root.children_named("w:style") {
            let Some(id) = style.attribute("w:styleId") else { continue };
            let name = style.child("w:name").and_then(|name| name.attribute("w:val"));
            ids_by_name.insert(name.unwrap_or(id).to_lowercase(), id);
            taken_ids.insert(id);
        }

        let mut renamed = HashMap::new();
        let mut added = String::new();
        for definition in DEFINITIONS.lines() {
            let id = quoted_after(definition, "w:styleId=\"");
            let name = quoted_after(definition, "<w:name w:val=\"").to_lowercase();

            if let Some(&theirs) = ids_by_name.get(&name) {
                renamed.insert(id, theirs.to_owned());
                continue;
            }
            if taken_ids.contains(id) {
                renamed.insert(id, format!("{id}Converted"));
            }
            added += &definition.replace(" w:default=\"1\"", "");
        }

        let mut xml = reference.styles.xml.replace(END, &(with_ids(&added, &renamed) + END));
        if let Some(language) = language {
            set_language(&mut xml, language);
        }

        let size = root.at(&["w:docDefaults", "w:rPrDefault", "w:rPr", "w:sz"]);
        let half_points = size.and_then(|size| size.attribute("w:val")?.parse::<u8>().ok());
        let font_size = half_points.map_or(DEFAULT_FONT_SIZE, |size| f64::from(size.max(1)) / 2.0);
        Self { xml, font_size, renamed }
    }

    /// The id in this document of one of `DEFINITIONS`.
    pub fn id(&self, ours: &'static str) -> &str {
        self.renamed.get(ours).map_or(ours, String::as_str)
    }
}

/// Says what kind of font stands in for each of ours, on a machine that lacks it.
pub(super) fn font_table(context: &Context) -> String {
    let mut part = Part::new(context, Kind::FontTable);

    for (name, family, pitch) in [("Calibri", "swiss", "variable"), ("Consolas", "modern", "fixed")]
    {
        part.xml.open("w:font", &[("w:name", &name)]);
        part.xml.property("w:family", family);
        part.xml.property("w:pitch", pitch);
        part.xml.close("w:font");
    }
    part.end()
}

fn language_property(language: &str) -> String {
    let primary = language.split('-').next().unwrap_or_default().to_ascii_lowercase();

    // Word keeps a language for each of three kinds of script.
    let script = match primary.as_str() {
        "ja" | "ko" | "zh" => format!(" w:eastAsia=\"{language}\""),
        "ar" | "fa" | "he" | "hi" | "th" | "ur" => format!(" w:bidi=\"{language}\""),
        _ => String::new(),
    };
    format!("<w:lang w:val=\"{language}\"{script}/>")
}

/// Replaces each language that the styles state, since it is that of the reference's own text.
fn set_language(styles: &mut String, language: &str) {
    let mut pieces = styles.split("<w:lang ");
    let mut result = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        match piece.split_once('>') {
            Some((tag, rest)) if tag.ends_with('/') => {
                result += &(language_property(language) + rest)
            }
            _ => result.extend(["<w:lang ", piece]),
        }
    }
    *styles = result;
}

/// The text from the first `opening` to the next quotation mark.
fn quoted_after<'a>(markup: &'a str, opening: &str) -> &'a str {
    let rest = markup.split_once(opening).map_or("", |(_, rest)| rest);
    rest.split('"').next().unwrap_or_default()
}

/// Changes the value of each attribute that follows `opening`.
fn with_values(markup: &str, opening: &str, change: impl Fn(&str) -> String) -> String {
    let mut pieces = markup.split(opening);
    let mut result = pieces.next().unwrap_or_default().to_owned();

    for piece in pieces {
        let (value, rest) = piece.split_once('"').unwrap_or((piece, ""));
        result.extend([opening, &change(value), "\"", rest]);
    }
    result
}

fn scaled(markup: &str, opening: &str, scale: f64) -> String {
    with_values(markup, opening, |size| {
        let size = size.parse::<f64>().unwrap_or_default() * scale;
        size.round().clamp(*FONT_SIZES.start(), *FONT_SIZES.end()).to_string()
    })
}

fn with_ids(definitions: &str, renamed: &HashMap<&str, String>) -> String {
    let mut result = definitions.to_owned();

    for opening in ["w:styleId=\"", "<w:basedOn w:val=\"", "<w:next w:val=\""] {
        result = with_values(&result, opening, |id| {
            escape_markup(renamed.get(id).map_or(id, String::as_str))
        });
    }
    result
}
