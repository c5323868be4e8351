//! Parsing records on another thread, ahead of the one that uses them.

use std::io::Read;
use std::sync::mpsc;
use std::thread;

use csv::{ByteRecord, Reader};

use crate::base::error::{Classify, Result};

/// Enough to make handing them over cheap, and few enough to stay in the cache.
const BATCH_RECORDS: usize = 1024;
const BATCH_BYTES: usize = 1 << 18;

/// Records that keep their memory from one use to the next.
#[derive(Default)]
struct Batch {
    records: Vec<ByteRecord>,
    count: usize,
}

impl Batch {
    /// Returns false at the end of the file.
    fn fill(&mut self, reader: &mut Reader<impl Read>) -> Result<bool> {
        let mut bytes = 0;
        self.count = 0;
        while self.count < BATCH_RECORDS && bytes < BATCH_BYTES {
            self.records.resize_with(self.records.len().max(self.count + 1), ByteRecord::new);
            let record = &mut self.records[self.count];
            if !reader.read_byte_record(record).or_damaged()? {
                return Ok(false);
            }
            (bytes, self.count) = (bytes + record.as_slice().len(), self.count + 1);
        }
        Ok(true)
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
        let has_more = batch.fill(&mut reader)?;
        take(&batch.records[..batch.count])?;
        match (has_more, threads) {
            (false, _) => return Ok(()),
            (true, 1) => {}
            // Only a file of several batches is worth a thread.
            (true, _) => break,
        }
    }
    let ((filled, to_take), (used, to_refill)) = (mpsc::sync_channel(4), mpsc::channel());
    thread::scope(|scope| {
        scope.spawn(move || {
            loop {
                let mut batch: Batch = to_refill.try_recv().unwrap_or_default();
                let outcome = batch.fill(&mut reader);
                let has_more = matches!(outcome, Ok(true));
                // The other side hangs up after an error of its own.
                if filled.send(outcome.map(|_| batch)).is_err() || !has_more {
                    break;
                }
            }
        });
        to_take.into_iter().try_for_each(|batch| {
            let batch = batch?;
            take(&batch.records[..batch.count])?;
            let _ = used.send(batch);
            Ok(())
        })
    })
}
