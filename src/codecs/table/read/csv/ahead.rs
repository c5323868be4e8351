//! Parsing records on another thread, ahead of the one that uses them.

use std::io::Read;
use std::sync::mpsc::{self, Receiver, SyncSender};
use std::thread;

use csv::{ByteRecord, Reader};

use crate::base::error::{Classify, Result};

/// Enough to make handing them over cheap, and few enough to stay in the cache.
const BATCH_RECORDS: usize = 1024;
const BATCH_BYTES: usize = 1 << 18;
const BATCHES_AHEAD: usize = 4;

/// Records that keep their memory from one use to the next.
#[derive(Default)]
struct Batch {
    records: Vec<ByteRecord>,
    count: usize,
    is_last: bool,
}

impl Batch {
    fn fill(&mut self, reader: &mut Reader<impl Read>) -> Result<()> {
        let mut bytes = 0;
        self.count = 0;

        while self.count < BATCH_RECORDS && bytes < BATCH_BYTES {
            if self.count == self.records.len() {
                self.records.push(ByteRecord::new());
            }

            let record = &mut self.records[self.count];
            if !reader.read_byte_record(record).or_damaged()? {
                self.is_last = true;
                break;
            }
            bytes += record.as_slice().len();
            self.count += 1;
        }
        Ok(())
    }

    fn records(&self) -> &[ByteRecord] {
        &self.records[..self.count]
    }
}

/// Hands over the records in order, some at a time.
pub(super) fn each_batch(
    mut reader: Reader<impl Read + Send>,
    threads: usize,
    mut take: impl FnMut(&[ByteRecord]) -> Result<()>,
) -> Result<()> {
    let mut batch = Batch::default();
    loop {
        batch.fill(&mut reader)?;
        take(batch.records())?;

        if batch.is_last {
            return Ok(());
        }
        // Only a file of several batches is worth a thread.
        if threads > 1 {
            return with_parsing_thread(reader, take);
        }
    }
}

fn with_parsing_thread(
    reader: Reader<impl Read + Send>,
    mut take: impl FnMut(&[ByteRecord]) -> Result<()>,
) -> Result<()> {
    let (filled, to_take) = mpsc::sync_channel(BATCHES_AHEAD);
    let (used, to_refill) = mpsc::channel();

    thread::scope(|scope| {
        scope.spawn(move || parse(reader, &filled, &to_refill));

        for batch in to_take {
            let batch = batch?;
            take(batch.records())?;
            // After the last batch, nobody wants them back.
            let _ = used.send(batch);
        }
        Ok(())
    })
}

fn parse(
    mut reader: Reader<impl Read>,
    filled: &SyncSender<Result<Batch>>,
    to_refill: &Receiver<Batch>,
) {
    loop {
        let mut batch = to_refill.try_recv().unwrap_or_default();
        let outcome = batch.fill(&mut reader);
        let is_done = outcome.is_err() || batch.is_last;

        // The other side hangs up after an error of its own.
        let has_hung_up = filled.send(outcome.map(|()| batch)).is_err();
        if is_done || has_hung_up {
            return;
        }
    }
}
