//! Stdin, read by a thread of its own, so that waiting for it can end.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::{Duration, Instant};

use crate::base::environment::Environment;
use crate::base::error::Result;

const BLOCK_BYTES: usize = 1 << 16;
const BLOCKS_AHEAD: usize = 8;
/// How soon a job that waits notices that it was cancelled.
const CHECK_INTERVAL: Duration = Duration::from_millis(50);

pub(super) struct Arrivals(Receiver<io::Result<Vec<u8>>>);

pub(super) enum Arrival {
    Block(Vec<u8>),
    End,
    /// The deadline has passed.
    NotYet,
}

impl Arrivals {
    pub fn of_stdin() -> Result<Self> {
        let (sender, receiver) = mpsc::sync_channel(BLOCKS_AHEAD);
        // Nobody joins it, since a read from a pipe cannot be called off.
        thread::Builder::new().spawn(move || forward(io::stdin(), &sender))?;
        Ok(Self(receiver))
    }

    /// What has arrived, without waiting.
    pub fn ready(&mut self) -> Result<Option<Vec<u8>>> {
        Ok(self.0.try_recv().ok().transpose()?)
    }

    /// `None` at the end.
    pub fn wait(&mut self, job: &Environment) -> Result<Option<Vec<u8>>> {
        match self.wait_until(job, None)? {
            Arrival::Block(block) => Ok(Some(block)),
            Arrival::End | Arrival::NotYet => Ok(None),
        }
    }

    pub fn wait_until(&mut self, job: &Environment, deadline: Option<Instant>) -> Result<Arrival> {
        while deadline.is_none_or(|deadline| Instant::now() < deadline) {
            job.checkpoint()?;
            match self.0.recv_timeout(CHECK_INTERVAL) {
                Ok(block) => return Ok(Arrival::Block(block?)),
                Err(RecvTimeoutError::Disconnected) => return Ok(Arrival::End),
                Err(RecvTimeoutError::Timeout) => {}
            }
        }
        Ok(Arrival::NotYet)
    }
}

fn forward(mut input: impl Read, sender: &SyncSender<io::Result<Vec<u8>>>) {
    let mut buffer = vec![0; BLOCK_BYTES];
    loop {
        let block = match input.read(&mut buffer) {
            Ok(0) => return,
            Ok(count) => Ok(buffer[..count].to_vec()),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(error) => Err(error),
        };

        let is_last = block.is_err();
        if sender.send(block).is_err() || is_last {
            return;
        }
    }
}
