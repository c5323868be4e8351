//! The text of some files, which can be gone through several times in bounded memory.

use super::formats::{self, Selection, Side};
use super::transcript::{Part, Transcript};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;

/// Up to this much text is remembered. The files of a longer one are read anew each time.
const REMEMBERED_BYTES: usize = 8 << 20;

pub(crate) struct Reading {
    files: Vec<Source>,
    side: Side,
    selection: Selection,
    memory: Option<Memory>,
}

#[derive(Default)]
struct Memory {
    text: String,
    lines: Vec<Line>,
}

struct Line {
    part: Part,
    /// The offset in the text.
    end: usize,
}

impl Reading {
    pub fn of_sources(files: Vec<Source>, selection: Selection) -> Self {
        Self { files, side: Side::Source, selection, memory: None }
    }

    pub fn of_results(files: Vec<Source>, selection: Selection) -> Self {
        Self { files, side: Side::Result, selection, memory: None }
    }

    pub fn files(&self) -> &[Source] {
        &self.files
    }

    /// Fails if the files cannot be read.
    pub fn read_back(&mut self, context: &Context) -> Result<()> {
        self.for_each_line(context, |_, _| {})
    }

    pub(super) fn for_each_line(
        &mut self,
        context: &Context,
        mut visit: impl FnMut(Part, &str),
    ) -> Result<()> {
        if let Some(memory) = &self.memory {
            memory.replay(visit);
            return context.checkpoint();
        }

        let mut memory = Some(Memory::default());
        let mut listener = |part: Part, line: &str| {
            if part == Part::Unsure && self.side == Side::Source {
                return;
            }
            visit(part, line);

            memory.take_if(|memory| memory.size() + line.len() > REMEMBERED_BYTES);
            if let Some(memory) = &mut memory {
                memory.text.push_str(line);
                memory.lines.push(Line { part, end: memory.text.len() });
            }
        };
        let mut transcript = Transcript::new(&mut listener);
        formats::transcribe(context, &self.files, self.side, &self.selection, &mut transcript)?;

        self.memory = memory;
        Ok(())
    }
}

impl Memory {
    fn size(&self) -> usize {
        self.text.len() + size_of_val(self.lines.as_slice())
    }

    fn replay(&self, mut visit: impl FnMut(Part, &str)) {
        let mut start = 0;
        for line in &self.lines {
            visit(line.part, &self.text[start..line.end]);
            start = line.end;
        }
    }
}
