//! Putting results in place. A destination is always the old file or the whole new one.

mod files;
mod folder;
mod naming;
mod provenance;
mod replace;

use std::fs::{self, File};
use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use files::Files;
pub(crate) use files::Neighbours;
use folder::Folder;
pub(crate) use folder::size_of_tree;
use naming::Numbering;
pub(crate) use naming::without_extension;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{FOLDER, Format};
use crate::base::observer::Event;
use crate::engine::job::{Intake, Job, Place, Written, is_descriptor};
use crate::engine::report::Report;
use crate::engine::request::Output;

pub(super) enum Destination<'a> {
    Files(Files<'a>),
    Folder(Folder<'a>),
    /// A device or a FIFO.
    Device(&'a Path),
    Stdout,
    Memory,
}

impl<'a> Destination<'a> {
    /// Refuses, before any work is spent, what could not be published.
    pub fn open(
        job: &'a Job<'a>,
        inputs: &'a [Intake],
        output: &'a Output,
        target: Format,
    ) -> Result<Self> {
        let (path, numbering) = match output {
            Output::Memory => return Ok(Self::Memory),
            Output::Stdout => return Self::stdout(job, target),
            Output::Path(path) => (path, None),
            Output::Pattern(path) => (path, Numbering::find(path)),
        };
        job.check_allowed(path)?;
        if target == FOLDER {
            return Folder::open(job, inputs, path).map(Self::Folder);
        }

        let is_special = fs::metadata(path).is_ok_and(|found| !found.is_file() && !found.is_dir());
        if is_special || is_descriptor(path) {
            return Ok(Self::Device(path));
        }
        Files::open(job, inputs, path, numbering, target).map(Self::Files)
    }

    fn stdout(job: &Job, target: Format) -> Result<Self> {
        if target.is_text() || job.settings.dry_run || !io::stdout().is_terminal() {
            return Ok(Self::Stdout);
        }
        Err(Error::usage(format!("{target} is binary and is not written to a terminal"))
            .with_hint("name an output file, or redirect with >"))
    }

    pub fn is_skipped(&self) -> bool {
        matches!(self, Self::Files(files) if files.is_skipped())
    }

    pub fn wants_every_frame(&self) -> bool {
        matches!(self, Self::Files(files) if files.is_numbered())
    }

    pub fn place(&self) -> Place<'_> {
        match self {
            Self::Files(files) => files.place(),
            Self::Folder(folder) => folder.place(),
            _ => Place::Stream,
        }
    }

    /// The name in a report of a job that writes nothing.
    pub fn name(&self) -> Option<PathBuf> {
        match self {
            Self::Files(files) => Some(files.planned_name().to_owned()),
            Self::Folder(folder) => Some(folder.name().to_owned()),
            Self::Device(path) => Some(path.to_path_buf()),
            Self::Stdout => Some("-".into()),
            Self::Memory => None,
        }
    }

    pub fn publish(&self, job: &Job, written: Written, report: &mut Report) -> Result<()> {
        match self {
            Self::Files(files) => return files.publish(written, report),
            Self::Folder(folder) => return folder.publish(written, report),
            _ => {}
        }

        let [(_, file)] = written.files.as_slice() else {
            let count = written.files.len();
            return Err(Error::failed(format!(
                "the result is {count} files, and a stream takes one"
            ))
            .with_hint("name an output file, or choose one with --pages or --sheet"));
        };

        job.emit(Event::Streaming);
        report.bytes_out = match self {
            Self::Device(path) => pour(file, File::options().append(true).open(path), path)?,
            Self::Stdout => pour(file, Ok(io::stdout().lock()), Path::new("stdout"))?,
            _ => pour(file, Ok(&mut report.data), file)?,
        };
        report.outputs.extend(self.name());
        Ok(())
    }
}

fn pour(file: &Path, sink: io::Result<impl Write>, name: &Path) -> Result<u64> {
    let poured = sink.and_then(|mut sink| {
        let size = io::copy(&mut File::open(file)?, &mut sink)?;
        sink.flush()?;
        Ok(size)
    });
    poured.map_err(|error| failure_of_stream(error, name))
}

pub(super) fn failure_of_stream(error: io::Error, name: &Path) -> Error {
    match error.kind() {
        io::ErrorKind::BrokenPipe => {
            Error::new(ErrorKind::ClosedPipe, "the reader closed the pipe").in_file(name)
        }
        _ => Error::from(error).in_file(name),
    }
}
