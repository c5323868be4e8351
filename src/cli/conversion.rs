//! From the paths on the command line to one job or a batch.

use std::io::{self, IsTerminal, Read, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use anyhow::{Context, Result, bail, ensure};
use convert_cli::{Batch, Format, Input, Output, Request, Settings};

use super::args::Args;
use super::printer::Printer;
use super::summary::Summary;

pub fn input(path: &Path) -> Input {
    if is_stream(path) { Input::Stdin } else { Input::Path(path.to_owned()) }
}

fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn run(args: &Args, settings: Settings) -> Result<u8> {
    let mut paths = args.paths.clone();
    let listed = args.files_from.as_deref().map(|list| read_list(list, args.null)).transpose()?;
    let has_input_before_last = paths.len() + usize::from(listed.is_some()) > 1;
    let names_no_output = args.output.is_none() && args.out_dir.is_none();
    let last_is_output = names_no_output
        && has_input_before_last
        && paths.last().is_some_and(|last| args.to.is_none() || is_stream(last));
    let output = args.output.clone().or_else(|| paths.pop_if(|_| last_is_output));
    if paths.is_empty() && listed.is_none() {
        ensure!(
            !io::stdin().is_terminal(),
            "there is no input; try `convert in.png out.jpeg`, or --help"
        );
        paths.push("-".into());
    }
    paths.extend(listed.into_iter().flatten());

    let reads_stdin = paths.iter().any(|path| is_stream(path));
    match (output, settings.to) {
        (Some(output), _) => one_job(args, &paths, &output, settings),
        (None, None) => bail!("there is no target; name an output file, or a format with --to"),
        (None, Some(_)) if reads_stdin => {
            ensure!(args.out_dir.is_none(), "stdin has no name to give its output; use --output");
            one_job(args, &paths, Path::new("-"), settings)
        }
        (None, Some(target)) => run_batch(args, &batch(args, paths, target, settings)),
    }
}

fn read_list(list: &Path, is_nul_separated: bool) -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    let outcome = match is_stream(list) {
        true => io::stdin().read_to_end(&mut bytes),
        false => std::fs::File::open(list).and_then(|mut file| file.read_to_end(&mut bytes)),
    };
    outcome.with_context(|| format!("--files-from {}", list.display()))?;
    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
    let names = bytes.split(|&byte| byte == if is_nul_separated { 0 } else { b'\n' });
    let names =
        names.map(|name| name.strip_suffix(b"\r").filter(|_| !is_nul_separated).unwrap_or(name));
    #[cfg(unix)]
    let path =
        |name: &[u8]| <std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name).into();
    #[cfg(not(unix))]
    let path = |name: &[u8]| String::from_utf8_lossy(name).into_owned().into();
    Ok(names.filter(|name| !name.is_empty()).map(path).collect())
}

fn batch(args: &Args, paths: Vec<PathBuf>, target: Format, settings: Settings) -> Batch {
    let mut batch = Batch::new(paths, target);
    // `--to jpeg` gives .jpeg, but nobody who types `--to markdown` wants .markdown.
    let typed = args.to.as_ref().map(|to| to.trim_start_matches('.').to_lowercase());
    let is_extension = |typed: &String| target.extensions().contains(&typed.as_str());
    batch.extension =
        typed.filter(|typed| is_extension(typed) && !(target.is_text() && typed == target.name()));
    batch.out_dir.clone_from(&args.out_dir);
    batch.mirror_paths = args.files_from.is_some();
    (batch.include, batch.exclude) = (args.include.clone(), args.exclude.clone());
    (batch.recursive, batch.shard, batch.fail_fast) = (args.recursive, args.shard, args.fail_fast);
    batch.settings = settings;
    batch
}

fn one_job(args: &Args, paths: &[PathBuf], output: &Path, mut settings: Settings) -> Result<u8> {
    let is_stdout = is_stream(output) || output == Path::new("/dev/stdout");
    let size =
        console::Term::stdout().size_checked().or_else(|| console::Term::stderr().size_checked());
    settings.options.terminal = size.map(|(rows, columns)| {
        let is_shown = is_stdout && io::stdout().is_terminal();
        (columns.into(), if is_shown { rows.into() } else { u32::MAX })
    });
    let target = settings.to.or_else(|| {
        paths
            .iter()
            .any(|path| path.is_dir())
            .then(|| output.extension()?.to_str()?.parse().ok())?
    });
    settings.options.packed_only.clone_from(&args.include);
    settings.options.not_packed.clone_from(&args.exclude);
    // An archive takes a folder as it is; anything else takes the files in it.
    let paths = match target.filter(|target| target.category() != "archive") {
        Some(target) if paths.iter().any(|path| path.is_dir()) => {
            let mut files = batch(args, paths.to_vec(), target, settings.clone()).files()?;
            files.retain(|file| !same_file::is_same_file(file, output).unwrap_or(false));
            ensure!(
                !files.is_empty(),
                "no file there can become {target}; --recursive looks deeper"
            );
            files
        }
        _ => paths.to_vec(),
    };
    let output = if is_stdout { Output::Stdout } else { Output::Pattern(output.to_owned()) };
    let mut request = Request::new(paths.iter().map(|path| input(path)).collect(), output);
    request.settings = settings;

    let printer = Printer::new(args, is_stdout && !args.dry_run, None);
    let report = request.run_with(&printer);
    printer.clear_bar();
    printer.report(&report);
    Ok(report.error.as_ref().map_or(0, super::status_of))
}

fn run_batch(args: &Args, batch: &Batch) -> Result<u8> {
    let worklist = batch.prepare()?;
    let is_packed = batch.to.category() == "archive" && worklist.count() == 1;
    let is_one_file = matches!(batch.paths.as_slice(), [path] if is_packed || !path.is_dir())
        && args.files_from.is_none();
    let printer = Printer::new(args, false, (!is_one_file).then_some(worklist.count() as u64));
    let summary = Mutex::new(Summary::default());
    worklist.run(&printer, &|report| {
        let Ok(mut summary) = summary.lock() else { return };
        summary.add(&report);
        printer.report(&report);
        printer.advance(summary.reports);
    });
    printer.clear_bar();
    let summary = summary.into_inner().unwrap_or_default();
    if is_one_file {
        return Ok(summary.status);
    }
    if !args.quiet {
        let _ = writeln!(io::stderr(), "{summary}");
    }
    Ok(summary.status.min(1))
}
