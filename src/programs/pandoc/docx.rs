//! What pandoc's reader of Word files skips without a word.

use std::path::Path;

use super::repack::with_part;
use super::task::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::package::{Element, Package, Part};

const BODY: &str = "word/document.xml";
const COMMENTS: &str = "word/comments.xml";
const MARGINS: [&str; 2] = ["word/header", "word/footer"];

/// Reports what will be missing, and returns a copy if the file has to change to be read whole.
pub(super) fn inspect_and_mend(
    context: &Context,
    path: &Path,
    settings: &Settings,
) -> Result<Option<Vec<u8>>> {
    let Some(mut package) = Package::open(context, path) else { return Ok(None) };
    let Some(body) = package.part(BODY)? else { return Ok(None) };

    let tracking = change_tracking(settings);
    if tracking.as_deref() != Some("all") {
        report_comments(context, &mut package)?;
    }
    report_text_boxes(context, &body);
    report_margins(context, &mut package)?;
    report_changes(context, &body, tracking.as_deref());

    if body.has(hides_text) {
        context.note("text that Word hides is included");
    }

    if !body.has(is_simple_field) {
        return Ok(None);
    }
    if body.has(|element| is_simple_field(element) && is_link_field(element)) {
        context.lose(LossKind::Structure, "links that are simple fields keep only their words");
    }

    // A field's text, such as a figure's number or a cross-reference, becomes ordinary text.
    with_part(package.into_archive(), BODY, &body.unwrapping(is_simple_field)).map(Some)
}

/// The user's own choice for tracked changes: `accept`, `reject` or `all`.
fn change_tracking(settings: &Settings) -> Option<String> {
    let arguments = settings.extra_arguments.get();
    let mut choices =
        arguments.iter().filter_map(|argument| argument.to_str()?.strip_prefix("--track-changes="));

    choices.next_back().map(str::to_owned)
}

fn report_comments(context: &Context, package: &mut Package) -> Result<()> {
    let Some(part) = package.part(COMMENTS)? else { return Ok(()) };

    for comment in part.texts_of(|element| element.is("comment")) {
        context.lose(LossKind::Metadata, "comments are left out; --handler office keeps them");
        context.drop_text(comment);
    }
    Ok(())
}

fn report_text_boxes(context: &Context, body: &Part) {
    for text in body.texts_of(|element| element.is("txbxContent")) {
        let detail = "text boxes may be left out; --handler office keeps their words";
        context.lose(LossKind::Structure, detail);
        context.drop_text(text);
    }
}

fn report_margins(context: &Context, package: &mut Package) -> Result<()> {
    for start in MARGINS {
        for part in package.parts(start)? {
            let text = part.texts_of(|element| element.is("p") || element.is("t")).join(" ");

            // A page number alone does not count.
            if text.chars().any(char::is_alphabetic) {
                context.lose(LossKind::Layout, "page headers and footers are left out");
            }
            context.drop_text(text);
        }
    }
    Ok(())
}

/// pandoc accepts tracked changes, unless the user has chosen otherwise.
fn report_changes(context: &Context, body: &Part, tracking: Option<&str>) {
    let dropped = match tracking {
        Some("all") => return,
        Some("reject") => body.texts_of(|element| element.is("ins")),
        _ => body.texts_of(|element| element.is("del")),
    };

    for text in dropped {
        if tracking.is_none() && text.chars().any(char::is_alphanumeric) {
            context.lose(
                LossKind::Content,
                "tracked changes were accepted, so the words that they delete are left out; \
                 --pandoc-arg=--track-changes=all keeps them",
            );
        }
        context.drop_text(text);
    }
}

fn hides_text(element: &Element) -> bool {
    element.is("vanish") && !matches!(&*element.attribute("val"), "0" | "false" | "off")
}

fn is_simple_field(element: &Element) -> bool {
    element.is("fldSimple")
}

fn is_link_field(field: &Element) -> bool {
    field.attribute("instr").contains("HYPERLINK")
}
