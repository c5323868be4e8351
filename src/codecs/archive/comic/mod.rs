//! Comic books: archives of pictures, which are read in the order of their names.

pub(crate) mod info;

use std::collections::HashSet;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::entry::{Entry, Kind};
use super::{Count, Target, hard_links, read, write};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{self, ZIP};
use crate::base::loss::LossKind;
use crate::base::order::{path_key, without_extension};
use crate::base::source::Source;
use crate::codecs::picture;

/// What file managers leave in a folder.
const LITTER: [&str; 6] =
    ["__macosx", ".ds_store", "thumbs.db", "ehthumbs.db", "desktop.ini", ".directory"];
const APPLE_DOUBLE_PREFIX: &str = "._";
const LEAST_DIGITS: usize = 3;

#[derive(Default)]
pub(crate) struct Book {
    pub pages: Vec<Member>,
    /// The files that are no pictures.
    pub extras: Vec<Member>,
}

/// A file of a book.
#[derive(Clone)]
pub(crate) struct Member {
    /// In its archive. It is empty for a picture that comes from none.
    pub name: String,
    pub file: Source,
    modified: Option<i64>,
}

impl Member {
    pub fn unnamed(file: Source) -> Self {
        Self { name: String::new(), file, modified: None }
    }

    /// The same page in another file, which may be of another format.
    pub fn replaced_by(&self, file: Source) -> Self {
        let mut name = self.name.clone();
        if file.format != self.file.format && !name.is_empty() {
            name = format!("{}.{}", without_extension(&name), file.format.extension());
        }
        Self { name, file, modified: self.modified }
    }
}

/// Unpacks it into a scratch folder, where the files have numbers for names.
pub(crate) fn read(context: &Context, source: &Source, settings: &read::Settings) -> Result<Book> {
    let archive = as_archive(source)?;
    let mut shelf =
        Shelf { context, source, folder: context.scratch_folder()?, members: Vec::new() };

    let mut count = Count::default();
    let mut add = |entry: &Entry, content: &mut dyn Read| shelf.add(entry, content);
    hard_links::as_copies(context, &archive, settings, ZIP, &mut add, &mut count)?;
    if count.has_decrypted {
        context.note("the comic book is encrypted, and its pages are taken out in the clear");
    }

    let pictures = picture::readable();
    let is_page = |member: &Member| pictures.contains(&member.file.format);
    let (pages, extras) = shelf.members.into_iter().partition(is_page);
    let mut pages = without_hidden(context, pages);
    if pages.is_empty() {
        return Err(Error::failed("it has no picture").with_hint("convert it to zip, or unpack it"));
    }

    pages.sort_by_cached_key(|page| path_key(&page.name));
    Ok(Book { pages, extras })
}

/// The name of a comic book often says ZIP for RAR, or the other way round.
fn as_archive(source: &Source) -> Result<Source> {
    let format = format::detect_file(&source.path, Path::new(""))?.format;
    let as_found = read::as_archive(&Source { format, ..source.clone() });

    // The reader has better words for a broken file.
    Ok(as_found.unwrap_or_else(|| Source { format: source.format.read_as(ZIP), ..source.clone() }))
}

struct Shelf<'a> {
    context: &'a Context<'a>,
    source: &'a Source,
    folder: PathBuf,
    members: Vec<Member>,
}

impl Shelf<'_> {
    fn add(&mut self, entry: &Entry, content: &mut dyn Read) -> Result<()> {
        let name = &entry.name;
        if entry.kind == Kind::Folder || is_litter(name) {
            return Ok(());
        }
        if !matches!(entry.kind, Kind::File { .. }) {
            self.context.lose(LossKind::Resource, format_args!("{name} is a link and is left out"));
            return Ok(());
        }

        let path = self.folder.join(self.members.len().to_string());
        io::copy(content, &mut File::create(&path)?)?;

        let file = Source {
            format: format::detect_file(&path, Path::new(name))?.format,
            path,
            origin: format!("{}: {name}", self.source.origin.display()).into(),
            is_original: true,
            link_folders: Vec::new(),
        };
        self.members.push(Member { name: name.clone(), file, modified: entry.modified });
        Ok(())
    }
}

fn is_litter(name: &str) -> bool {
    let mut parts = name.split('/').map(str::to_lowercase);
    parts.any(|part| part.starts_with(APPLE_DOUBLE_PREFIX) || LITTER.contains(&part.as_str()))
}

/// A title may begin with an ellipsis.
fn is_hidden(member: &Member) -> bool {
    member
        .name
        .split('/')
        .any(|part| part.starts_with('.') && part != "." && !part.starts_with(".."))
}

/// Beside other pictures, hidden ones are thumbnails. Alone, they have a title with a dot.
fn without_hidden(context: &Context, pictures: Vec<Member>) -> Vec<Member> {
    let (hidden, shown): (Vec<_>, Vec<_>) = pictures.into_iter().partition(is_hidden);
    if shown.is_empty() {
        return hidden;
    }

    if let Some(first) = hidden.first() {
        let detail = format_args!("hidden pictures, such as {}, are left out", first.name);
        context.lose(LossKind::Resource, detail);
    }
    shown
}

/// Returns how many pages it has stored.
pub(crate) fn write(context: &Context, mut book: Book, path: &Path) -> Result<u64> {
    if !has_usable_names(&book.pages) {
        number(&mut book.pages);
    }

    let target = Target { format: ZIP, path, password: None, is_outline: false };
    let stored = write::archive(context, target, &mut |add| {
        for Member { name, file, modified } in book.pages.iter().chain(&book.extras) {
            context.checkpoint()?;

            let mut content = File::open(&file.path)?;
            let kind = Kind::File { size: content.metadata()?.len() };
            add(
                &Entry { name: name.clone(), kind, mode: None, modified: *modified },
                &mut content,
            )?;
        }
        Ok(())
    })?;
    Ok((stored.kept.items + stored.left_out.items).saturating_sub(book.extras.len() as u64))
}

/// Whether a reader would take the files for pictures, and show them in this order.
fn has_usable_names(pages: &[Member]) -> bool {
    let mut names = HashSet::new();
    let are_named = pages.iter().all(|page| {
        let announced = format::Format::announced_by(Path::new(&page.name));
        announced.is_some_and(|(format, _)| format.medium() == format::Category::Image)
            && names.insert(&page.name)
    });
    are_named && pages.is_sorted_by_key(|page| path_key(&page.name))
}

/// With leading zeros, for the readers that sort by the alphabet.
fn number(pages: &mut [Member]) {
    let width = pages.len().to_string().len().max(LEAST_DIGITS);
    for (number, page) in (1..).zip(pages) {
        page.name = format!("{number:0width$}.{}", page.file.format.extension());
    }
}
