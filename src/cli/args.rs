//! The command line's grammar. Help, completions and the man page all derive from it.

use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Parser, ValueHint};
use convert_cli::{Existing, Format, Options, Settings, Shard};

use super::magick::Operator;
use crate::home::with_home;

const USAGE: &str = "convert [OPTIONS] INPUT... OUTPUT
       convert [OPTIONS] [INPUT]... --to FORMAT [--output FILE | --out-dir DIR]
       convert [OPTIONS] INPUT... (--out-dir DIR | --in-place)";

const EXAMPLES: &str = "Examples:
  convert in.png out.jpeg                     the target comes from the extension
  convert in.png --to webp                    writes in.webp beside the input
  convert p1.jpg p2.jpg book.pdf              many into one, in this order
  convert report.docx report.md               documents, tables, sound, video, archives
  convert photos/ -r --to webp --out-dir web  a whole tree, mirrored
  convert *.jpg --resize 50% --out-dir small  each file keeps its format
  cat in.png | convert --to jpeg > out.jpg    stdin to stdout
  convert --list-formats talk.mkv             what this file can become";

const EXIT_STATUS: &str = "Exit status:
  0 done, 1 a conversion failed, 2 usage, 3 no route or a missing program,
  4 a loss was refused (--strict, --in-place), 130 interrupted";

/// Converts any file to any sensible format, and says what was lost
#[derive(Parser)]
#[command(name = "convert", version, override_usage = USAGE, args_override_self = true, max_term_width = 100)]
#[command(about = "Converts any file to any sensible format, and says what was lost")]
#[command(after_help = format!("{EXAMPLES}\n\n--help shows every option."))]
#[command(after_long_help = format!("{EXAMPLES}\n\n{EXIT_STATUS}"))]
pub struct Args {
    /// Inputs, then the output; with --to, --output, --out-dir or --in-place all are inputs. "-" is stdin, or stdout when last. An output that ends in / unpacks an archive
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub paths: Vec<PathBuf>,

    /// Read the input as this format instead of detecting it
    #[arg(short, long, value_name = "FORMAT", help_heading = "Formats")]
    pub from: Option<String>,
    /// The target: a name, an extension or a MIME type
    #[arg(short, long, value_name = "FORMAT", help_heading = "Formats")]
    pub to: Option<String>,
    /// Pass through this format on the way
    #[arg(long, value_name = "FORMAT", hide_short_help = true, help_heading = "Formats")]
    pub via: Option<String>,
    /// Take a route that uses this handler
    #[arg(long, value_name = "NAME", hide_short_help = true, help_heading = "Formats")]
    pub handler: Option<String>,

    /// Write this file; %d or %03d in its name asks for every frame
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    pub output: Option<PathBuf>,
    /// Write into this folder, mirroring the inputs' tree; with no --to, each file keeps its format
    #[arg(short = 'd', long, value_name = "DIR", conflicts_with = "output", value_hint = ValueHint::DirPath, help_heading = "Output")]
    pub out_dir: Option<PathBuf>,
    /// Replace each input by its result, in its own format
    #[arg(long, conflicts_with_all = ["to", "output", "out_dir", "skip_existing", "update", "watch"], help_heading = "Output")]
    pub in_place: bool,
    /// Replace outputs that exist; in a batch, only earlier results
    #[arg(short = 'y', long, help_heading = "Output")]
    overwrite: bool,
    /// Skip inputs whose output exists
    #[arg(short = 'n', long, conflicts_with_all = ["overwrite", "update"], help_heading = "Output")]
    skip_existing: bool,
    /// Replace an earlier result only when its input is newer
    #[arg(long, hide_short_help = true, help_heading = "Output")]
    update: bool,
    /// Give outputs their input's modification time
    #[arg(long, hide_short_help = true, help_heading = "Output")]
    keep_times: bool,

    /// Go into the folders inside folders
    #[arg(short, long, help_heading = "Batch")]
    pub recursive: bool,
    /// Then go on converting files as they arrive or change, until Ctrl-C
    #[arg(long, conflicts_with_all = ["dry_run", "fail_fast"], help_heading = "Batch")]
    pub watch: bool,
    /// From folders, and archives that are unpacked, take only files that match; repeatable
    #[arg(long, value_name = "GLOB", hide_short_help = true, help_heading = "Batch")]
    pub include: Vec<String>,
    /// From folders, and archives that are unpacked, leave out what matches; repeatable
    #[arg(long, value_name = "GLOB", hide_short_help = true, help_heading = "Batch")]
    pub exclude: Vec<String>,
    /// Read the inputs' names from this file, or "-" for stdin, one per line
    #[arg(long, value_name = "FILE", hide_short_help = true, help_heading = "Batch")]
    pub files_from: Option<PathBuf>,
    /// The names in --files-from end with NUL
    #[arg(
        short = '0',
        long,
        requires = "files_from",
        hide_short_help = true,
        help_heading = "Batch"
    )]
    pub null: bool,
    /// Threads for all jobs together [default: one per core]
    #[arg(short, long, value_name = "N", help_heading = "Batch")]
    pub jobs: Option<NonZeroUsize>,
    /// Stop at the first file that fails
    #[arg(long, hide_short_help = true, help_heading = "Batch")]
    pub fail_fast: bool,
    /// Convert only the Kth of N shares of the files
    #[arg(
        long,
        value_name = "K/N",
        conflicts_with = "output",
        hide_short_help = true,
        help_heading = "Batch"
    )]
    pub shard: Option<Shard>,

    /// Show the route and write nothing
    #[arg(long, help_heading = "Reporting")]
    pub dry_run: bool,
    /// Print one line of JSON per job
    #[arg(long, help_heading = "Reporting")]
    pub json: bool,
    /// Fail rather than lose anything
    #[arg(long, help_heading = "Reporting")]
    strict: bool,
    /// Read the result back, compare it with the source, and say what was compared
    #[arg(long, help_heading = "Reporting")]
    pub verify: bool,
    /// Print errors only
    #[arg(
        short,
        long,
        conflicts_with = "verbose",
        hide_short_help = true,
        help_heading = "Reporting"
    )]
    pub quiet: bool,
    /// Print each step, and the programs' commands and logs
    #[arg(short, long, help_heading = "Reporting")]
    pub verbose: bool,

    #[command(flatten)]
    options: Options,

    /// List the formats that work here, or what the given file can become
    #[arg(long, group = "mode", help_heading = "Information")]
    pub list_formats: bool,
    /// Tell what the given files are
    #[arg(long, group = "mode", help_heading = "Information")]
    pub identify: bool,
    /// Show the outside programs and fonts, what they add and how to install them
    #[arg(long, group = "mode", help_heading = "Information")]
    pub doctor: bool,
    /// Print completions for a shell
    #[arg(
        long,
        value_name = "SHELL",
        group = "mode",
        hide_short_help = true,
        help_heading = "Information"
    )]
    pub completions: Option<clap_complete::Shell>,
    /// Print the man page
    #[arg(long, group = "mode", hide_short_help = true, help_heading = "Information")]
    pub man: bool,

    /// Serve the Model Context Protocol on stdin and stdout, for assistants
    #[arg(long, group = "mode", conflicts_with_all = SET_BY_EACH_CALL, help_heading = "MCP")]
    pub mcp: bool,
    /// Read and write only inside this folder; repeatable
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath, hide_short_help = true, help_heading = "MCP")]
    allow_dir: Vec<PathBuf>,
}

/// An MCP client chooses these, or could not tell that they were in force.
const SET_BY_EACH_CALL: [&str; 17] = [
    "paths",
    "from",
    "to",
    "in_place",
    "watch",
    "overwrite",
    "skip_existing",
    "update",
    "dry_run",
    "quality",
    "resize",
    "pages",
    "sheet",
    "password",
    "reference_doc",
    "filters",
    "defaults",
];

impl Args {
    pub fn set_operators(&mut self, operators: &[Operator]) -> Result<(), convert_cli::Error> {
        let words = operators.iter().map(|operator| (&*operator.name, &*operator.value));
        self.options.set_operators(&words.collect::<Vec<_>>())
    }

    pub fn settings(&self) -> anyhow::Result<Settings> {
        let mut settings = Settings::default();
        settings.from = parse_format(&self.from)?;
        settings.to = parse_format(&self.to)?;
        settings.via = parse_format(&self.via)?;
        settings.handler.clone_from(&self.handler);
        settings.existing = self.existing();
        settings.keep_times = self.keep_times;
        settings.strict = self.strict;
        settings.verify = self.verify;
        settings.dry_run = self.dry_run;
        settings.threads = self.jobs;

        settings.options = self.options.clone();
        for folder in &self.allow_dir {
            let folder = with_home(folder);
            let shown = folder.display();
            anyhow::ensure!(folder.is_dir(), "--allow-dir {shown}: there is no such folder");
            settings.options.allowed_folders.push(std::path::absolute(folder)?);
        }
        Ok(settings)
    }

    fn existing(&self) -> Existing {
        if self.update {
            Existing::Update
        } else if self.overwrite {
            Existing::Overwrite
        } else if self.skip_existing {
            Existing::Skip
        } else {
            Existing::Keep
        }
    }
}

fn parse_format(spelling: &Option<String>) -> Result<Option<Format>, convert_cli::Error> {
    spelling.as_deref().map(str::parse).transpose()
}
