//! Records in a few blocks of memory, which pass between processors far quicker than many.

#[derive(Default)]
pub(super) struct Batch {
    /// The cells, one after the other.
    pub bytes: Vec<u8>,
    /// For each cell, counted from the start of its record.
    cell_ends: Vec<usize>,
    /// For each record, its end in `bytes` and in `cell_ends`.
    record_ends: Vec<(usize, usize)>,
    /// Where the record that is being added begins in those two.
    open: (usize, usize),
    records_before: u64,
}

#[derive(Clone, Copy)]
pub(super) struct Record<'b> {
    /// Of all its cells.
    pub bytes: &'b [u8],
    pub cell_ends: &'b [usize],
    /// Counted from 1.
    pub number: u64,
}

impl Batch {
    pub fn clear(&mut self, records_before: u64) {
        self.records_before = records_before;
        self.record_ends.clear();
        self.open = (0, 0);
        self.drop_open_record();
    }

    pub fn count(&self) -> usize {
        self.record_ends.len()
    }

    /// Once its text has been added to `bytes`.
    #[inline]
    pub fn end_cell(&mut self) {
        self.cell_ends.push(self.bytes.len() - self.open.0);
    }

    #[inline]
    pub fn end_record(&mut self) {
        self.open = (self.bytes.len(), self.cell_ends.len());
        self.record_ends.push(self.open);
    }

    pub fn drop_open_record(&mut self) {
        self.bytes.truncate(self.open.0);
        self.cell_ends.truncate(self.open.1);
    }

    pub fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let mut start = (0, 0);
        self.record_ends.iter().zip(self.records_before + 1..).map(move |(&end, number)| {
            let bytes = &self.bytes[start.0..end.0];
            let cell_ends = &self.cell_ends[start.1..end.1];
            start = end;
            Record { bytes, cell_ends, number }
        })
    }
}

impl<'b> Record<'b> {
    #[inline]
    pub fn cells(self) -> impl ExactSizeIterator<Item = &'b [u8]> {
        let mut start = 0;
        self.cell_ends.iter().map(move |&end| &self.bytes[std::mem::replace(&mut start, end)..end])
    }

    /// Of a cell in `bytes`.
    #[inline]
    pub fn range(self, index: usize) -> Option<std::ops::Range<usize>> {
        let end = *self.cell_ends.get(index)?;
        let start = if index == 0 { 0 } else { self.cell_ends[index - 1] };
        Some(start..end)
    }
}
