//! `ComicInfo.xml`, which describes a comic book.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::ops::Range;

use krilla::metadata::{Metadata, TextDirection};
use memchr::memmem;

use super::Member;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::loss::LossKind;
use crate::base::unpack;
use crate::base::xml::Tree;

const FILE_NAME: &str = "ComicInfo.xml";
const CREDITS: [&str; 6] = ["Writer", "Penciller", "Inker", "Colorist", "Letterer", "CoverArtist"];
const KEYWORDS: [&str; 2] = ["Genre", "Tags"];
/// An attribute in the list of pages.
const BOOKMARK: &str = "Bookmark";
/// They say only what the pages show.
const DERIVED: [&str; 3] = ["PageCount", "Pages", "BlackAndWhite"];
/// What programs write into a field that nobody has filled in.
const BLANKS: [&str; 3] = ["", "-1", "Unknown"];

/// The filled fields that have found no place yet.
struct Fields(BTreeMap<String, String>);

/// Takes the description out of a book's `extras`. One that cannot be read stays among them.
pub(crate) fn take(context: &Context, extras: &mut Vec<Member>) -> Option<Metadata> {
    let place = extras.iter().position(is_description)?;
    let mut fields = Fields::of(context, &extras[place]).ok()?;
    extras.remove(place);

    let metadata = fields.take_metadata();
    let left_out: Vec<&str> = fields.0.keys().map(String::as_str).collect();
    if !left_out.is_empty() {
        let detail = format_args!("of {FILE_NAME}, a PDF has no place for {}", left_out.join(", "));
        context.lose(LossKind::Metadata, detail);
    }
    Some(metadata)
}

/// For a book whose pages have been chosen anew, so that their old numbers are untrue.
pub(crate) fn forget_pages(context: &Context, extras: &mut [Member]) -> Result<()> {
    for member in extras.iter_mut().filter(|member| is_description(member)) {
        let mut xml = unpack::markup(context, File::open(&member.file.path)?)?;
        if let Some(count) = element(&xml, "PageCount") {
            xml.drain(count);
        }
        if let Some(list) = element(&xml, "Pages") {
            xml.drain(list);
            let detail = format_args!("the list of pages in {FILE_NAME} is left out");
            context.lose(LossKind::Metadata, detail);
        }

        member.file.path = context.scratch_folder()?.join(FILE_NAME);
        fs::write(&member.file.path, xml)?;
    }
    Ok(())
}

/// With its tags, which have no attributes in this format.
fn element(xml: &[u8], name: &str) -> Option<Range<usize>> {
    let end_tag = format!("</{name}>");
    let start = memmem::find(xml, format!("<{name}>").as_bytes())?;
    let length = memmem::find(&xml[start..], end_tag.as_bytes())? + end_tag.len();
    Some(start..start + length)
}

pub(crate) fn is_description(member: &Member) -> bool {
    member.name.rsplit('/').next().is_some_and(|name| name.eq_ignore_ascii_case(FILE_NAME))
}

impl Fields {
    fn of(context: &Context, member: &Member) -> Result<Self> {
        let bytes = unpack::markup(context, File::open(&member.file.path)?)?;
        let (text, _, has_bad_bytes) = encoding_rs::UTF_8.decode(&bytes);
        if has_bad_bytes {
            return Err("it is not in Unicode").or_damaged();
        }

        let mut fields = BTreeMap::new();
        for field in Tree::parse(context, &text)?.root().children() {
            let mut bookmarks = field.children().filter_map(|page| page.attribute(BOOKMARK));
            if let Some(bookmark) = bookmarks.find(|bookmark| !bookmark.is_empty()) {
                fields.insert(BOOKMARK.into(), bookmark.into());
            }

            let value = field.text();
            if !BLANKS.contains(&value.trim()) && !DERIVED.contains(&field.local_name()) {
                fields.insert(field.local_name().into(), value.trim().into());
            }
        }
        Ok(Self(fields))
    }

    fn take_metadata(&mut self) -> Metadata {
        let mut metadata =
            Metadata::new().authors(self.take_lists(&CREDITS)).keywords(self.take_lists(&KEYWORDS));

        if let Some(title) = self.take_title() {
            metadata = metadata.title(title);
        }
        if let Some(summary) = self.take("Summary") {
            metadata = metadata.description(summary);
        }
        if let Some(language) = self.take("LanguageISO") {
            metadata = metadata.language(language);
        }
        if self.take("Manga").is_some_and(|manga| manga == "YesAndRightToLeft") {
            metadata = metadata.text_direction(TextDirection::RightToLeft);
        }
        metadata
    }

    /// As in `Tides #3: The Storm`.
    fn take_title(&mut self) -> Option<String> {
        let title = self.take("Title");
        let Some(mut whole) = self.take("Series") else { return title };

        if let Some(number) = self.take("Number") {
            whole += &format!(" #{number}");
        }
        if let Some(title) = title {
            whole += &format!(": {title}");
        }
        Some(whole)
    }

    /// The items of several fields that are lists with commas, each once.
    fn take_lists(&mut self, names: &[&str]) -> Vec<String> {
        let mut items: Vec<String> = Vec::new();
        for list in names.iter().filter_map(|name| self.take(name)) {
            for item in list.split(',').map(str::trim) {
                if !item.is_empty() && !items.iter().any(|known| known == item) {
                    items.push(item.into());
                }
            }
        }
        items
    }

    fn take(&mut self, name: &str) -> Option<String> {
        self.0.remove(name)
    }
}
