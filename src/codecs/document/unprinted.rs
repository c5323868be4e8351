//! What an Office file holds that does not show on paper, whoever prints it.

use std::collections::HashMap;

use super::package::{Element, Package, Part, Selector};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;

/// The body of any OpenDocument file.
const CONTENT: &str = "content.xml";
const SLIDES: &str = "ppt/slides/slide";
const WORKBOOK: &str = "xl/workbook.xml";

/// Something that is not printed, and how a file shows that it has it.
pub(crate) struct Omission {
    /// How the names of the parts to look into begin.
    parts: &'static [&'static str],
    sign: Selector,
    /// In a part with the sign, the elements whose words go missing.
    words: Option<Selector>,
    kind: LossKind,
    detail: &'static str,
}

pub(crate) const LINKED_PICTURES: Omission = Omission {
    parts: &["word/_rels/", "ppt/slides/_rels/", "xl/drawings/_rels/", CONTENT],
    sign: is_linked_picture,
    words: None,
    kind: LossKind::Resource,
    detail: "pictures that the file only links to may be missing",
};

pub(crate) const COMMENTS: Omission = Omission {
    parts: &["word/comments.xml", "xl/comments", "ppt/comments/", CONTENT],
    sign: is_comment,
    words: Some(is_comment),
    kind: LossKind::Metadata,
    detail: "comments are not printed",
};

pub(crate) const SPEAKER_NOTES: Omission = Omission {
    parts: &["ppt/notesSlides/"],
    // A page without notes has only fields, such as its number, and no run of text.
    sign: |element| element.is("r"),
    words: Some(|element| element.is("p")),
    kind: LossKind::Structure,
    detail: "speaker notes are not printed",
};

pub(crate) const HIDDEN_SLIDES: Omission = Omission {
    parts: &[SLIDES, CONTENT],
    sign: is_hidden_slide,
    words: Some(|element| element.is("sld")),
    kind: LossKind::Pages,
    detail: "hidden slides are not printed",
};

pub(crate) const HIDDEN_SHEETS: Omission = Omission {
    parts: &[WORKBOOK, CONTENT],
    sign: is_hidden_sheet,
    words: None,
    kind: LossKind::Pages,
    detail: "hidden sheets are not printed",
};

pub(crate) const BEYOND_PRINT_AREA: Omission = Omission {
    parts: &[WORKBOOK, CONTENT],
    sign: sets_print_area,
    words: None,
    kind: LossKind::Pages,
    detail: "only a sheet's print area is printed",
};

/// Reports those of the `omissions` that the file has.
pub(crate) fn report(
    context: &Context,
    package: &mut Package,
    omissions: &[Omission],
) -> Result<()> {
    let mut unpacked: HashMap<&str, Vec<Part>> = HashMap::new();

    for omission in omissions {
        for &start in omission.parts {
            if !unpacked.contains_key(start) {
                unpacked.insert(start, package.parts(start)?);
            }
            omission.report(context, &unpacked[start]);
        }
    }
    Ok(())
}

impl Omission {
    /// For a caller that has found it by its own means.
    pub fn lose(&self, context: &Context) {
        context.lose(self.kind, self.detail);
    }

    fn report(&self, context: &Context, parts: &[Part]) {
        for part in parts.iter().filter(|part| part.has(self.sign)) {
            self.lose(context);

            let Some(words) = self.words else { continue };
            for text in part.texts_of(words) {
                context.drop_text(text);
            }
        }
    }
}

fn is_linked_picture(element: &Element) -> bool {
    if element.is("Relationship") {
        let is_picture = element.attribute("Type").ends_with("relationships/image");
        return is_picture && element.attribute("TargetMode") == "External";
    }

    let outside = ["../", "http", "file:"];
    element.is("image") && outside.iter().any(|start| element.attribute("href").starts_with(start))
}

/// In Word and Excel, in PowerPoint, and in OpenDocument.
fn is_comment(element: &Element) -> bool {
    element.is("comment") || element.is("cm") || element.is("annotation")
}

fn is_hidden_slide(element: &Element) -> bool {
    if element.is("sld") {
        return matches!(&*element.attribute("show"), "0" | "false");
    }
    element.is("drawing-page-properties") && element.attribute("visibility") == "hidden"
}

fn is_hidden_sheet(element: &Element) -> bool {
    if element.is("sheet") {
        return matches!(&*element.attribute("state"), "hidden" | "veryHidden");
    }
    element.is("table-properties") && element.attribute("display") == "false"
}

fn sets_print_area(element: &Element) -> bool {
    if element.is("definedName") {
        return element.attribute("name") == "_xlnm.Print_Area";
    }
    element.is("table") && !element.attribute("print-ranges").is_empty()
}
