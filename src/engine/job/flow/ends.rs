//! What a handler reads and writes in a flow.

use std::fs::File;
use std::io::{self, BufRead, BufWriter, Cursor, Read, Stdout, Write};
use std::path::Path;
use std::sync::Mutex;

use super::arrivals::Arrivals;
use crate::base::environment::Environment;
use crate::base::error::{Error, Result};
use crate::base::observer::Event;
use crate::base::sync::lock;
use crate::engine::publish::failure_of_stream;

const BUFFER_BYTES: usize = 1 << 16;

/// The window, and after it whatever arrives.
pub(super) struct Inflow<'a> {
    job: &'a Environment<'a>,
    window: Option<File>,
    arrivals: &'a mut Arrivals,
    block: Cursor<Vec<u8>>,
    outflow: &'a Outflow,
    has_begun: bool,
    bytes: u64,
    told_losses: usize,
    told_notes: usize,
}

impl<'a> Inflow<'a> {
    pub fn new(
        job: &'a Environment<'a>,
        window: File,
        arrivals: &'a mut Arrivals,
        outflow: &'a Outflow,
    ) -> Self {
        Self {
            job,
            window: Some(window),
            arrivals,
            block: Cursor::default(),
            outflow,
            has_begun: false,
            bytes: 0,
            told_losses: 0,
            told_notes: 0,
        }
    }

    pub fn has_begun(&self) -> bool {
        self.has_begun
    }

    pub fn bytes(&self) -> u64 {
        self.bytes
    }

    fn fill(&mut self, buffer: &mut [u8]) -> Result<usize> {
        if let Some(window) = &mut self.window {
            match window.read(buffer)? {
                0 => self.window = None,
                count => return Ok(count),
            }
        }

        if self.block.fill_buf()?.is_empty() {
            self.block = Cursor::new(self.next_block()?.unwrap_or_default());
        }
        Ok(self.block.read(buffer)?)
    }

    fn next_block(&mut self) -> Result<Option<Vec<u8>>> {
        self.job.checkpoint()?;
        self.tell_findings();

        if let Some(block) = self.arrivals.ready()? {
            return Ok(Some(block));
        }
        self.outflow.send()?;
        self.arrivals.wait(self.job)
    }

    /// A stream may never end, so these cannot wait for the report.
    fn tell_findings(&mut self) {
        let losses = self.job.losses();
        let notes = self.job.notes();

        for loss in losses.iter().skip(self.told_losses) {
            self.job.emit(Event::Remark(&loss.to_string()));
        }
        for note in notes.iter().skip(self.told_notes) {
            self.job.emit(Event::Remark(note));
        }
        self.told_losses = losses.len();
        self.told_notes = notes.len();
    }
}

impl Read for Inflow<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if !self.has_begun {
            self.has_begun = true;
            self.job.emit(Event::Streaming);
        }

        let count = self.fill(buffer)?;
        self.bytes += count as u64;
        Ok(count)
    }
}

pub(super) struct Outflow(Mutex<Buffered>);

struct Buffered {
    stdout: BufWriter<Stdout>,
    bytes: u64,
}

impl Outflow {
    pub fn to_stdout() -> Self {
        let stdout = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        Self(Mutex::new(Buffered { stdout, bytes: 0 }))
    }

    pub fn bytes(&self) -> u64 {
        lock(&self.0).bytes
    }

    pub fn send(&self) -> Result<()> {
        lock(&self.0).stdout.flush().map_err(failure)
    }
}

impl Write for &Outflow {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let mut buffered = lock(&self.0);
        buffered.stdout.write_all(bytes).map_err(failure)?;
        buffered.bytes += bytes.len() as u64;
        Ok(bytes.len())
    }

    /// A writer flushes each row, and the rows leave together when the input pauses.
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

fn failure(error: io::Error) -> Error {
    failure_of_stream(error, Path::new("stdout"))
}
