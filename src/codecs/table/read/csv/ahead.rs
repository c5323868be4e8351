//! Parsing records on another thread, ahead of the one that uses them.

use std::io::{self, Read};
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use super::batch::Batch;
use super::splitter::Splitter;
use crate::base::error::Result;

const BATCHES_AHEAD: usize = 16;

/// Hands over the records in order, some at a time.
pub(super) fn each_batch(
    mut splitter: Splitter<impl Read + Send>,
    threads: usize,
    mut take: impl FnMut(&Batch) -> Result<()>,
) -> Result<()> {
    let mut batch = Batch::default();
    loop {
        let has_more = splitter.fill(&mut batch)?;
        take(&batch)?;

        if !has_more {
            return Ok(());
        }
        // Only a file of several batches is worth a thread.
        if threads > 1 {
            return with_parsing_thread(splitter, take);
        }
    }
}

fn with_parsing_thread(
    splitter: Splitter<impl Read + Send>,
    mut take: impl FnMut(&Batch) -> Result<()>,
) -> Result<()> {
    let (filled, to_take) = mpsc::sync_channel(BATCHES_AHEAD);
    let (used, to_refill) = mpsc::channel();

    thread::scope(|scope| {
        scope.spawn(move || parse(splitter, &filled, &to_refill));

        for batch in to_take {
            let batch = batch?;
            take(&batch)?;
            // After the last batch, nobody wants them back.
            let _ = used.send(batch);
        }
        Ok(())
    })
}

fn parse(
    mut splitter: Splitter<impl Read>,
    filled: &SyncSender<io::Result<Batch>>,
    to_refill: &Receiver<Batch>,
) {
    loop {
        let mut batch = to_refill.try_recv().unwrap_or_default();
        let outcome = splitter.fill(&mut batch);
        let has_more = matches!(outcome, Ok(true));

        // The other side hangs up after an error of its own.
        let has_hung_up = filled.send(outcome.map(|_| batch)).is_err();
        if !has_more || has_hung_up {
            return;
        }
    }
}
