//! Shares the work of a pipeline among threads, so that only a few bands are ever in memory.
//!
//! No thread has a stage of its own. Reading comes first, since only one thread at a time can do
//! it; then comes the stage nearest to the end, since that frees memory.

use std::collections::VecDeque;
use std::ops::Range;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread;

use image::DynamicImage;

use super::band::{BandReader, Decoding, Stage, rows_missing};
use super::gather::{Gatherer, InOrder, Window};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::sync::lock;

/// A last stage: `compress` runs on any thread, and `write` gets its results in order.
pub(crate) fn sink<'a, T: Send + 'a>(
    windows: Vec<Range<u32>>,
    compress: impl Fn(usize, DynamicImage) -> Result<T> + Sync + 'a,
    write: impl FnMut(T) -> Result<()> + Send + 'a,
) -> Stage<'a> {
    let output = Mutex::new((InOrder::new(), write));

    Stage::new(windows, move |index, band| {
        let compressed = compress(index, band)?;

        let (pending, write) = &mut *lock(&output);
        pending.put(index, compressed);
        while let Some(next) = pending.take() {
            write(next)?;
        }
        Ok(DynamicImage::default())
    })
}

/// Passes every band through the stages.
pub(super) fn run<'a>(
    context: &Context,
    threads: usize,
    reader: Box<dyn BandReader<'a> + 'a>,
    stages: &[Stage],
) -> Result<()> {
    let board = Board {
        reader: Some(reader),
        bands_read: 0,
        levels: (0..=stages.len()).map(|depth| Level::new(stages.get(depth))).collect(),
        lead: if threads == 1 { 1 } else { threads + 1 },
        running: 0,
        failure: None,
        has_stopped: false,
    };
    let crew = Crew { context, stages, board: Mutex::new(board), changed: Condvar::new() };

    thread::scope(|scope| {
        for _ in 1..threads {
            // Without a further thread the work only takes longer.
            let _ = thread::Builder::new().spawn_scoped(scope, || crew.work());
        }
        crew.work();
    });

    let board = crew.board.into_inner().unwrap_or_else(PoisonError::into_inner);
    match board.failure {
        Some(error) => Err(error),
        None if board.levels.iter().all(|level| level.onward.is_finished()) => Ok(()),
        None => Err(rows_missing()),
    }
}

enum Task<'a> {
    Decode(usize, Decoding<'a>),
    Make(Window),
}

impl Task<'_> {
    fn index(&self) -> usize {
        match self {
            Self::Decode(index, _) => *index,
            Self::Make(window) => window.index,
        }
    }
}

/// The tasks of the decoder, which has depth 0, or of one stage.
struct Level<'a, 's> {
    ready: VecDeque<Task<'a>>,
    results: InOrder<DynamicImage>,
    onward: Gatherer<'s>,
}

impl<'s> Level<'_, 's> {
    fn new(next: Option<&'s Stage>) -> Self {
        let windows = next.map_or(&[][..], |stage| &stage.windows);
        Self { ready: VecDeque::new(), results: InOrder::new(), onward: Gatherer::new(windows) }
    }
}

struct Board<'a, 's> {
    /// `None` while a thread reads, and after the last band.
    reader: Option<Box<dyn BandReader<'a> + 'a>>,
    bands_read: usize,
    levels: Vec<Level<'a, 's>>,
    /// How many bands the fastest thread may be ahead of the slowest.
    lead: usize,
    running: usize,
    failure: Option<Error>,
    has_stopped: bool,
}

impl<'a> Board<'a, '_> {
    fn take_reader(&mut self) -> Option<Box<dyn BandReader<'a> + 'a>> {
        let waiting: usize = self.levels.iter().skip(1).map(|level| level.ready.len()).sum();
        let undecoded = self.bands_read - self.levels[0].results.awaited();

        self.reader.take_if(|_| waiting + undecoded < self.lead)
    }

    /// A task, with its depth.
    fn take_task(&mut self) -> Option<(usize, Task<'a>)> {
        let depth = self.levels.iter().rposition(|level| !level.ready.is_empty())?;
        let level = &mut self.levels[depth];

        if level.ready.front()?.index() >= level.results.awaited() + self.lead {
            return None;
        }
        Some((depth, level.ready.pop_front()?))
    }

    fn hand_in(&mut self, depth: usize, index: usize, band: DynamicImage) {
        let (done, later) = self.levels.split_at_mut(depth + 1);
        let level = &mut done[depth];

        level.results.put(index, band);
        while let Some(band) = level.results.take() {
            level.onward.put(band);
        }
        while let Some(window) = level.onward.take() {
            later[0].ready.push_back(Task::Make(window));
        }
    }
}

struct Crew<'a, 's> {
    context: &'s Context<'s>,
    stages: &'s [Stage<'s>],
    board: Mutex<Board<'a, 's>>,
    changed: Condvar,
}

type Locked<'g, 'a, 's> = MutexGuard<'g, Board<'a, 's>>;

impl<'a, 's> Crew<'a, 's> {
    fn work(&self) {
        let _stops_the_others = StopOnExit(self);

        if let Err(error) = self.work_until_done() {
            lock(&self.board).failure.get_or_insert(error);
        }
    }

    fn work_until_done(&self) -> Result<()> {
        let mut board = lock(&self.board);

        while !board.has_stopped {
            if let Some(reader) = board.take_reader() {
                board = self.read(board, reader)?;
            } else if let Some((depth, task)) = board.take_task() {
                board = self.perform(board, depth, task)?;
            } else if board.running > 0 {
                board = self.changed.wait(board).unwrap_or_else(PoisonError::into_inner);
            } else {
                break;
            }
        }
        Ok(())
    }

    fn read<'g>(
        &'g self,
        board: Locked<'g, 'a, 's>,
        mut reader: Box<dyn BandReader<'a> + 'a>,
    ) -> Result<Locked<'g, 'a, 's>> {
        let (mut board, next) = self.unlocked(board, || reader.next_band())?;

        if let Some(decoding) = next {
            let index = board.bands_read;
            board.levels[0].ready.push_back(Task::Decode(index, decoding));
            board.bands_read += 1;
            board.reader = Some(reader);
        }
        Ok(board)
    }

    fn perform<'g>(
        &'g self,
        board: Locked<'g, 'a, 's>,
        depth: usize,
        task: Task<'a>,
    ) -> Result<Locked<'g, 'a, 's>> {
        let index = task.index();
        let (mut board, band) = self.unlocked(board, || match task {
            Task::Decode(_, decoding) => decoding(),
            Task::Make(window) => (self.stages[depth - 1].work)(index, window.into_pixels()?),
        })?;

        board.hand_in(depth, index, band);
        Ok(board)
    }

    /// Leaves the board to the others while `work` runs.
    fn unlocked<'g, T>(
        &'g self,
        mut board: Locked<'g, 'a, 's>,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<(Locked<'g, 'a, 's>, T)> {
        board.running += 1;
        drop(board);
        self.changed.notify_all();

        self.context.checkpoint()?;
        let result = work()?;

        let mut board = lock(&self.board);
        board.running -= 1;
        Ok((board, result))
    }
}

/// Whether a thread has finished, failed or panicked, nobody may go on waiting for it.
struct StopOnExit<'c, 'a, 's>(&'c Crew<'a, 's>);

impl Drop for StopOnExit<'_, '_, '_> {
    fn drop(&mut self) {
        lock(&self.0.board).has_stopped = true;
        self.0.changed.notify_all();
    }
}
