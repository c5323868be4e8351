//! Running a batch, once or whenever its files change.

use std::path::PathBuf;

use anyhow::Result;
use convert_cli::{Batch, Existing, Format, Settings, Worklist};

use super::FAILED;
use super::args::Args;
use super::printer::{Audience, Printer};
use super::watch::Watch;

/// With no target, each file keeps its format.
pub fn from_args(
    args: &Args,
    paths: Vec<PathBuf>,
    target: Option<Format>,
    settings: Settings,
) -> Batch {
    let mut batch = match target {
        Some(target) => Batch::new(paths, target),
        None => Batch::keeping_formats(paths),
    };
    batch.extension = target.and_then(|target| typed_extension(args, target));
    batch.out_dir.clone_from(&args.out_dir);
    batch.in_place = args.in_place;
    batch.mirror_paths = args.files_from.is_some();
    batch.recursive = args.recursive;
    batch.include.clone_from(&args.include);
    batch.exclude.clone_from(&args.exclude);
    batch.shard = args.shard;
    batch.fail_fast = args.fail_fast;
    batch.settings = settings;
    batch
}

/// `--to jpeg` gives .jpeg, but nobody who types `--to markdown` wants .markdown.
fn typed_extension(args: &Args, target: Format) -> Option<String> {
    let typed = args.to.as_ref()?.trim_start_matches('.').to_lowercase();
    let is_extension = target.extensions().contains(&typed.as_str());
    let is_name_of_text_format = target.is_text() && typed == target.name();
    (is_extension && !is_name_of_text_format).then_some(typed)
}

pub fn run(args: &Args, batch: Batch) -> Result<u8> {
    if args.watch {
        return keep_up_to_date(args, batch);
    }

    let printer = Printer::start(args);
    printer.show_activity("looking at the files");
    let worklist = batch.prepare().inspect_err(|_| printer.finish())?;

    let is_packed = batch.to.category() == "archive" && worklist.count() == 1;
    let has_one_input = matches!(batch.paths.as_slice(), [path] if is_packed || !path.is_dir());
    let is_one_job = has_one_input && args.files_from.is_none();
    if !is_one_job {
        printer.address(Audience::Batch);
    }

    work_through(worklist, &printer, &|_| {});
    printer.finish();
    Ok(if is_one_job { printer.status() } else { printer.status().min(FAILED) })
}

fn keep_up_to_date(args: &Args, mut batch: Batch) -> Result<u8> {
    let watch = Watch::start(&batch.paths, batch.recursive)?;
    let printer = Printer::start(args);
    printer.address(Audience::Watch);

    // A restart goes on where the last run ended.
    if batch.settings.existing == Existing::Keep {
        batch.settings.existing = Existing::Update;
    }
    let outcome = watch.run(|round| {
        let worklist = batch.prepare_only(&|path| round.is_due(path))?;
        work_through(worklist, &printer, &|outputs| round.ignore(outputs));
        printer.end_round();

        // From now on a file is due because it has changed, whatever time it carries.
        if batch.settings.existing == Existing::Update && round.is_complete() {
            batch.settings.existing = Existing::Overwrite;
        }
        Ok(())
    });

    printer.finish();
    outcome.map(|()| printer.status().min(FAILED))
}

fn work_through(worklist: Worklist, printer: &Printer, on_outputs: &(dyn Fn(&[PathBuf]) + Sync)) {
    printer.expect(&worklist);
    worklist.run(printer, &|report| {
        on_outputs(&report.outputs);
        printer.report(&report);
    });
}
