//! The persist directory. A file may still hold slides as they were before an edit, and only
//! this tells which records are the current ones.

use std::cell::Cell;
use std::collections::HashMap;

use super::super::officeart::{Record, Records, encrypted, number_at};
use super::kind;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;

// Offsets in the stream Current User.
const HEADER_TOKEN: usize = 12;
const OFFSET_TO_CURRENT_EDIT: usize = 16;
const ENCRYPTED_TOKEN: usize = 0xF3D1_C4DF;

// Offsets in a UserEditAtom.
const OFFSET_LAST_EDIT: usize = 8;
const OFFSET_PERSIST_DIRECTORY: usize = 12;
const DOC_PERSIST_ID_REF: usize = 16;
const ENCRYPT_SESSION_PERSIST_ID_REF: usize = 28;

/// A PersistDirectoryEntry has its first identifier in this many bits, and a count in the rest.
const PERSIST_ID_BITS: usize = 20;

pub(super) struct Directory<'a> {
    stream: &'a [u8],
    /// By the identifier of the persistent object.
    offsets: HashMap<usize, usize>,
    document_id: usize,
    /// Objects do not overlap, so together they are no longer than the stream.
    unread_bytes: Cell<usize>,
}

impl<'a> Directory<'a> {
    pub fn read(stream: &'a [u8], current_user: &[u8]) -> Result<Self> {
        if number_at(current_user, HEADER_TOKEN, 4) == Some(ENCRYPTED_TOKEN) {
            return Err(encrypted());
        }

        let mut offset = match number_at(current_user, OFFSET_TO_CURRENT_EDIT, 4) {
            Some(offset) => offset,
            None => last_edit(stream).ok_or_else(broken)?,
        };
        let mut edit = record_of_kind(stream, offset, kind::USER_EDIT_ATOM)?;
        if edit.u32_at(ENCRYPT_SESSION_PERSIST_ID_REF).is_some_and(|id| id != 0) {
            return Err(encrypted());
        }

        let mut directory = Self {
            stream,
            offsets: HashMap::new(),
            document_id: edit.u32_at(DOC_PERSIST_ID_REF).ok_or_else(broken)?,
            unread_bytes: Cell::new(stream.len()),
        };
        loop {
            directory.add_entries(edit.u32_at(OFFSET_PERSIST_DIRECTORY).ok_or_else(broken)?)?;
            match edit.u32_at(OFFSET_LAST_EDIT) {
                Some(earlier @ 1..) if earlier < offset => offset = earlier,
                _ => return Ok(directory),
            }
            edit = record_of_kind(stream, offset, kind::USER_EDIT_ATOM)?;
        }
    }

    /// The entries of later edits, which are there already, hold.
    fn add_entries(&mut self, offset: usize) -> Result<()> {
        let atom = record_of_kind(self.stream, offset, kind::PERSIST_DIRECTORY_ATOM)?;
        self.spend(atom)?;

        let mut fields = Fields::little_endian(atom.body);
        while let Ok(head) = fields.number(4) {
            let first_id = head % (1 << PERSIST_ID_BITS);
            for id in first_id..first_id + (head >> PERSIST_ID_BITS) {
                let offset = fields.number(4).map_err(|_| broken())?;
                self.offsets.entry(id).or_insert(offset);
            }
        }
        Ok(())
    }

    pub fn document(&self) -> Result<Record<'a>> {
        let document = self.object(self.document_id)?;
        document.filter(|record| record.kind == kind::DOCUMENT).ok_or_else(broken)
    }

    /// Ask for each only once.
    pub fn object(&self, id: usize) -> Result<Option<Record<'a>>> {
        let Some(&offset) = self.offsets.get(&id) else { return Ok(None) };
        let Some(record) = Record::at(self.stream, offset).filter(|record| !record.is_cut_off)
        else {
            return Err(Error::damaged("a slide lies outside the stream PowerPoint Document"));
        };

        self.spend(record)?;
        Ok(Some(record))
    }

    fn spend(&self, record: Record) -> Result<()> {
        let left = self.unread_bytes.get().checked_sub(record.body.len()).ok_or_else(broken)?;
        self.unread_bytes.set(left);
        Ok(())
    }
}

/// Each save appends to the stream, so without a Current User the last edit is the current one.
fn last_edit(stream: &[u8]) -> Option<usize> {
    let mut records = Records { rest: stream };
    let mut last = None;
    loop {
        let offset = stream.len() - records.rest.len();
        match records.next() {
            Some(record) if record.kind == kind::USER_EDIT_ATOM => last = Some(offset),
            Some(_) => {}
            None => return last,
        }
    }
}

fn record_of_kind(stream: &[u8], offset: usize, kind: u16) -> Result<Record<'_>> {
    Record::at(stream, offset).filter(|record| record.kind == kind).ok_or_else(broken)
}

fn broken() -> Error {
    Error::damaged("the persist directory, which lists its slides, is broken")
}
