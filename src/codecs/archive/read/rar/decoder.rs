//! The library writes each file out, and our writers read theirs, so it runs on a thread of its own.

use std::io::{self, Cursor, Read, Write};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, SyncSender};
use std::thread;
use std::time::Duration;

use rars::{Archive, ArchiveReadOptions, ReadCancellation};

use crate::base::context::Context;
use crate::base::error::{Error, Result, contain_panic};
use crate::base::sync::STACK_SIZE;
use crate::base::unpack;
use crate::codecs::archive::failure;

const CHUNK_BYTES: usize = 1 << 17;
const CHUNKS_IN_FLIGHT: usize = 32;
/// The library decodes a smaller file in memory, and streams a larger one.
const MAX_BUFFERED_FILE_BYTES: u64 = 16 << 20;
const CHECKPOINT_INTERVAL: Duration = Duration::from_millis(50);

enum Message {
    /// A file or a folder begins, so the one before it has passed its checksum.
    Next,
    Bytes(Vec<u8>),
    End(Result<()>),
}

/// Gives `read` the content of each member but RAR 5's links, in their order.
pub(super) fn decode(
    context: &Context,
    volumes: &[Archive],
    password: Option<&str>,
    read: &mut dyn FnMut(&mut Contents) -> Result<()>,
) -> Result<()> {
    let cancellation = ReadCancellation::new();
    let options = ArchiveReadOptions::with_optional_password(password.map(str::as_bytes))
        .with_cancellation(&cancellation)
        .with_rar50_dictionary_size_limit(unpack::working_memory(context))
        .with_rar50_buffered_decode_limit(MAX_BUFFERED_FILE_BYTES);

    thread::scope(|scope| {
        let (sender, receiver) = mpsc::sync_channel(CHUNKS_IN_FLIGHT);
        thread::Builder::new().stack_size(STACK_SIZE).spawn_scoped(scope, move || {
            let outcome = contain_panic(|| send_all(volumes, options, &sender));
            // Nobody listens once the job has failed.
            let _ = sender.send(Message::End(outcome));
        })?;

        let mut contents =
            Contents { context, receiver, chunk: Cursor::default(), is_between: false };
        let outcome = contents.skip_rest().and_then(|()| read(&mut contents));
        cancellation.cancel();
        outcome
    })
}

fn send_all(
    volumes: &[Archive],
    options: ArchiveReadOptions,
    sender: &SyncSender<Message>,
) -> Result<()> {
    let outcome = rars::extract_volumes_to_with_options(volumes, options, |_| {
        sender.send(Message::Next).map_err(|_| rars::Error::Cancelled)?;
        Ok(Box::new(Pipe(sender.clone())))
    });
    outcome.map_err(failure::of_rar)
}

struct Pipe(SyncSender<Message>);

impl Write for Pipe {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let chunk = &bytes[..bytes.len().min(CHUNK_BYTES)];
        self.0.send(Message::Bytes(chunk.to_vec())).map_err(|_| io::ErrorKind::BrokenPipe)?;
        Ok(chunk.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Reads one member at a time.
pub(super) struct Contents<'a> {
    context: &'a Context<'a>,
    receiver: Receiver<Message>,
    chunk: Cursor<Vec<u8>>,
    is_between: bool,
}

impl Contents<'_> {
    pub fn next_member(&mut self) -> Result<()> {
        self.skip_rest()?;
        self.is_between = false;
        Ok(())
    }

    fn skip_rest(&mut self) -> Result<()> {
        io::copy(self, &mut io::sink())?;
        Ok(())
    }

    fn receive(&self) -> Result<Message> {
        loop {
            self.context.checkpoint()?;
            match self.receiver.recv_timeout(CHECKPOINT_INTERVAL) {
                Ok(message) => return Ok(message),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::damaged("it lists more files than it holds"));
                }
            }
        }
    }
}

impl Read for Contents<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.is_between {
            let count = self.chunk.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }

            match self.receive()? {
                Message::Bytes(bytes) => self.chunk = Cursor::new(bytes),
                Message::Next | Message::End(Ok(())) => self.is_between = true,
                Message::End(Err(error)) => return Err(error.into()),
            }
        }
        Ok(0)
    }
}
