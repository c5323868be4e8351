//! From the paths on the command line to one job or a batch.

use std::io::{self, IsTerminal, Read};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use convert_cli::{Input, Settings};

use super::args::Args;
use super::printer::print_note;
use super::{batch, magick, single};

pub fn input(path: &Path) -> Input {
    if magick::canvas_color(path).is_some() {
        return Input::Bytes(magick::BLANK_PICTURE.to_vec());
    }
    if is_stream(path) { Input::Stdin } else { Input::Path(path.to_owned()) }
}

pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn names_folder(output: &Path) -> bool {
    output.to_string_lossy().ends_with(std::path::is_separator)
}

pub fn run(args: &Args, settings: Settings) -> Result<u8> {
    let mut paths = args.paths.clone();
    let output = if ends_with_output(args) { paths.pop() } else { args.output.clone() };
    match &args.files_from {
        Some(list) => paths.extend(read_list(list, args.null)?),
        None if paths.is_empty() => {
            let advice = "try `convert in.png out.jpeg`, or --help";
            ensure!(!io::stdin().is_terminal(), "there is no input; {advice}");
            paths.push("-".into());
        }
        None => {}
    }
    note_idle_flags(args, &paths, output.as_deref());

    let reads_stdin = paths.iter().any(|path| is_stream(path));
    ensure!(!(reads_stdin && args.watch), "stdin cannot be watched; name a file or a folder");
    if let Some(output) = output {
        return single::run(args, &paths, &output, settings);
    }

    let names_a_place = args.out_dir.is_some() || args.in_place;
    if settings.to.is_none() && !names_a_place {
        bail!(
            "there is no target; name an output file or a format (--to), \
             or keep each file's format with --out-dir DIR or --in-place"
        );
    }
    if reads_stdin {
        ensure!(!names_a_place, "stdin has no name to give its output; use --output");
        return single::run(args, &paths, Path::new("-"), settings);
    }
    batch::run(args, batch::from_args(args, paths, settings.to, settings))
}

pub fn has_several_inputs(args: &Args) -> bool {
    args.files_from.is_some() || args.paths.len() > 1 + usize::from(ends_with_output(args))
}

fn ends_with_output(args: &Args) -> bool {
    let Some((last, before)) = args.paths.split_last() else { return false };
    let has_input = !before.is_empty() || args.files_from.is_some();
    let is_named_by_flag = args.output.is_some() || args.out_dir.is_some() || args.in_place;
    has_input && !is_named_by_flag && (args.to.is_none() || is_stream(last))
}

/// Says so when a flag that chooses files has none to choose from.
fn note_idle_flags(args: &Args, paths: &[PathBuf], output: Option<&Path>) {
    if args.quiet {
        return;
    }
    let has_globs = !args.include.is_empty() || !args.exclude.is_empty();
    if has_globs && !output.is_some_and(names_folder) && !paths.iter().any(|path| path.is_dir()) {
        print_note("--include and --exclude choose from folders, and every input here is a file");
    }
    if output.is_some() && args.shard.is_some() {
        print_note("--shard divides a batch, and this is one job");
    }
}

fn read_list(list: &Path, is_nul_separated: bool) -> Result<Vec<PathBuf>> {
    let mut bytes = Vec::new();
    let outcome = if is_stream(list) {
        io::stdin().read_to_end(&mut bytes)
    } else {
        std::fs::File::open(list).and_then(|mut file| file.read_to_end(&mut bytes))
    };
    outcome.with_context(|| format!("--files-from {}", list.display()))?;

    let bytes = bytes.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(&bytes);
    let separator = if is_nul_separated { 0 } else { b'\n' };
    let mut paths = Vec::new();
    for mut name in bytes.split(|&byte| byte == separator) {
        if !is_nul_separated {
            name = name.strip_suffix(b"\r").unwrap_or(name);
        }
        if !name.is_empty() {
            paths.push(path_from_bytes(name));
        }
    }
    Ok(paths)
}

#[cfg(unix)]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    use std::os::unix::ffi::OsStrExt;
    std::ffi::OsStr::from_bytes(name).into()
}

#[cfg(not(unix))]
fn path_from_bytes(name: &[u8]) -> PathBuf {
    String::from_utf8_lossy(name).into_owned().into()
}
