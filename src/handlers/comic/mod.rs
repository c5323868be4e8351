//! Comic books: to PDF, and CBZ from other comic books, PDF and pictures.

mod drawn;
mod pictures;

use std::fs;

use crate::base::error::Result;
use crate::base::format::{CBR, CBZ, Format, PDF};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::sync::map_in_parallel;
use crate::base::testimony::{Measure, Throughput};
use crate::codecs::archive::comic::{self, Book, Member, info};
use crate::codecs::archive::read;
use crate::codecs::pdf::{open, picture_pages};
use crate::codecs::picture::{self, embed};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::pdf;
use crate::handlers::picture::settings;

const COMICS: [Format; 2] = [CBZ, CBR];
/// A loss names this many files at most.
const NAMED_FILES: usize = 5;

pub(super) struct Comic;

impl Handler for Comic {
    fn name(&self) -> &'static str {
        "comic"
    }

    fn abilities(&self) -> Vec<Ability> {
        let with_pages = [picture::readable(), COMICS.into(), vec![PDF]].concat();
        vec![
            Ability::new(&COMICS, &[PDF]).joins().onward(Onward::Nowhere),
            Ability::new(&with_pages, &[CBZ]).joins().first_only().onward(Onward::Nowhere),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let mut throughput = Throughput::new(Measure::Files, step.input());
        if step.to == PDF {
            write_pdf(step, &mut throughput)?;
        } else {
            write_cbz(step, &mut throughput)?;
        }

        step.tally(throughput);
        Ok(())
    }
}

fn write_pdf(step: &Step, throughput: &mut Throughput) -> Result<()> {
    let mut book = Book::default();
    for source in step.inputs {
        let part = read_comic(step, source).map_err(|error| error.in_file(&source.origin))?;
        book.pages.extend(part.pages);
        book.extras.extend(part.extras);
    }

    // No one part's description is true of several together.
    let metadata = if step.inputs.len() == 1 { info::take(step, &mut book.extras) } else { None };
    report_left_out(step, &book.extras);

    let pages = chosen(step, book.pages)?;
    throughput.read.content = pages.len() as u64;

    let embedding = settings::embedding(step);
    let pictures = map_in_parallel(&pages, step.threads, |Member { file, .. }, threads| {
        step.checkpoint()?;

        // A context of its own gives the page's memory back when the page is done.
        let mut context = step.nested();
        context.threads = threads;
        embed::pages(&context, file.format, fs::read(&file.path)?, &embedding)
            .map_err(|error| error.in_file(&file.origin))
    })?;

    let pictures: Vec<_> = pictures.into_iter().flatten().collect();
    throughput.written.content = pictures.len() as u64;
    let file = picture_pages::book(step, pictures, step.options.paper(), metadata)?;
    pdf::write_chosen_pictures(step, file)
}

fn write_cbz(step: &Step, throughput: &mut Throughput) -> Result<()> {
    let book = match step.inputs {
        // Only the pages that are wanted are drawn.
        [source] if source.format == PDF => {
            Book { pages: drawn::pages(step, source, step.options.pages())?, extras: Vec::new() }
        }
        [source] => {
            let mut book = book_of(step, source)?;
            if step.options.pages().is_some() {
                info::forget_pages(step, &mut book.extras)?;
            }
            Book { pages: chosen(step, book.pages)?, ..book }
        }
        sources => Book { pages: chosen(step, joined_pages(step, sources)?)?, extras: Vec::new() },
    };

    throughput.read.content = book.pages.len() as u64;
    throughput.written.content = comic::write(step, book, &step.output()?)?;
    Ok(())
}

fn joined_pages(step: &Step, sources: &[Source]) -> Result<Vec<Member>> {
    let books = map_in_parallel(sources, step.threads, |source, _| {
        book_of(step, source).map_err(|error| error.in_file(&source.origin))
    })?;

    let mut pages = Vec::new();
    for book in books {
        report_left_out(step, &book.extras);
        pages.extend(book.pages);
    }
    Ok(pages)
}

/// With the pages as a CBZ file is to hold them.
fn book_of(step: &Step, source: &Source) -> Result<Book> {
    let pages = match source.format {
        CBZ | CBR => {
            let book = read_comic(step, source)?;
            return Ok(Book { pages: pictures::of_comic(step, book.pages)?, ..book });
        }
        PDF => drawn::pages(step, source, None)?,
        _ => pictures::of_file(step, source)?,
    };
    Ok(Book { pages, extras: Vec::new() })
}

fn read_comic(step: &Step, source: &Source) -> Result<Book> {
    let password = step.options.deferred().password();
    let settings = read::Settings { password, ..read::Settings::default() };

    let mut book = comic::read(step, source, &settings)?;
    if step.options.strip() {
        book.extras.retain(|file| !info::is_description(file));
    }
    Ok(book)
}

fn chosen(step: &Step, pages: Vec<Member>) -> Result<Vec<Member>> {
    let indexes = open::page_indexes(step.options.pages().as_ref(), pages.len())?;
    Ok(indexes.into_iter().map(|index| pages[index].clone()).collect())
}

fn report_left_out(step: &Step, extras: &[Member]) {
    if extras.is_empty() {
        return;
    }

    let names: Vec<&str> = extras.iter().take(NAMED_FILES).map(|file| file.name.as_str()).collect();
    let others = match extras.len() - names.len() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    let detail = format_args!("files that are no pages are left out: {}{others}", names.join(", "));
    step.lose(LossKind::Resource, detail);
}

/// A page that a step has made of `source`.
fn new_file(step: &Step, source: &Source, format: Format, bytes: &[u8]) -> Result<Source> {
    let path = step.scratch_folder()?.join("page");
    fs::write(&path, bytes)?;
    Ok(Source { path, format, is_original: false, ..source.clone() })
}
