//! 7-Zip archives.

use std::fs::File;
use std::io::{BufWriter, Cursor, Read, Write};
use std::mem;

use sevenz_rust2::encoder_options::AesEncoderOptions;
use sevenz_rust2::{ArchiveEntry, ArchiveWriter, EncoderMethod, Password, SourceReader};

use super::Fill;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::testimony::Tally;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{Count, Target, failure, time};

/// The key takes two to this power of rounds, as in 7-Zip. The library's default is far weaker.
const KEY_ROUNDS_POWER: u8 = 19;
/// Small files are compressed together in blocks of about this size, which is what makes 7z small.
const SOLID_BYTES: u64 = 16 << 20;

pub(super) fn write(_: &Context, target: Target, fill: Fill) -> Result<Count> {
    let file = BufWriter::new(File::create(target.path)?);
    let archive = ArchiveWriter::new(file).map_err(failure::of_seven_zip)?;
    let cipher = target.password.map(|password| AesEncoderOptions {
        num_cycles_power: KEY_ROUNDS_POWER,
        ..AesEncoderOptions::new(password.into())
    });
    let mut writer = Writer { archive, cipher, block: Block::default(), count: Count::default() };

    fill(&mut |entry, content| writer.add(entry, content))?;
    writer.end_block()?;

    // The list of files is encrypted too.
    writer.renew_cipher();
    writer.archive.finish()?.flush()?;
    Ok(writer.count)
}

/// Entries that wait to be compressed together.
#[derive(Default)]
struct Block {
    headers: Vec<ArchiveEntry>,
    contents: Vec<SourceReader<Cursor<Vec<u8>>>>,
    /// With the targets of links, which the tally does not count.
    bytes: u64,
    tally: Tally,
}

struct Writer {
    archive: ArchiveWriter<BufWriter<File>>,
    cipher: Option<AesEncoderOptions>,
    block: Block,
    count: Count,
}

impl Writer {
    fn add(&mut self, entry: &Entry, content: &mut dyn Read) -> Result<()> {
        let header = header_of(entry);
        let mut bytes = Vec::new();

        let file_bytes = match &entry.kind {
            Kind::Folder | Kind::File { size: 0 } => return self.add_alone(header, None),
            Kind::File { size } if *size > SOLID_BYTES => {
                return self.add_alone(header, Some(content));
            }
            Kind::File { size } => content.take(*size).read_to_end(&mut bytes)?,
            Kind::Link(target) | Kind::HardLink(target) => {
                bytes.extend(target.as_bytes());
                0
            }
        };

        self.block.tally += Tally::entry(file_bytes as u64);
        self.block.bytes += bytes.len() as u64;
        self.block.headers.push(header);
        self.block.contents.push(SourceReader::new(Cursor::new(bytes)));

        if self.block.bytes > SOLID_BYTES {
            self.end_block()?;
        }
        Ok(())
    }

    fn add_alone(&mut self, header: ArchiveEntry, content: Option<&mut dyn Read>) -> Result<()> {
        self.renew_cipher();
        let stored =
            self.archive.push_archive_entry(header, content).map_err(failure::of_seven_zip)?;
        self.count.kept += Tally::entry(stored.size);
        Ok(())
    }

    /// Each block gets its own initialization vector, where the library would repeat one.
    fn renew_cipher(&mut self) {
        let Some(cipher) = &mut self.cipher else { return };
        cipher.iv = AesEncoderOptions::new(Password::empty()).iv;
        self.archive.set_content_methods(vec![cipher.clone().into(), EncoderMethod::LZMA2.into()]);
    }

    fn end_block(&mut self) -> Result<()> {
        let Block { headers, contents, tally, .. } = mem::take(&mut self.block);
        if !headers.is_empty() {
            self.renew_cipher();
            self.archive.push_archive_entries(headers, contents).map_err(failure::of_seven_zip)?;
            self.count.kept += tally;
        }
        Ok(())
    }
}

fn header_of(entry: &Entry) -> ArchiveEntry {
    let (mut header, type_bits) = match entry.kind {
        Kind::Folder => (ArchiveEntry::new_directory(&entry.name), mode::FOLDER_TYPE),
        Kind::File { .. } => (ArchiveEntry::new_file(&entry.name), mode::FILE_TYPE),
        Kind::Link(_) | Kind::HardLink(_) => (ArchiveEntry::new_file(&entry.name), mode::LINK_TYPE),
    };

    let unix_mode = type_bits | entry.permissions();
    header.has_windows_attributes = true;
    header.windows_attributes = unix_mode << mode::SEVEN_ZIP_SHIFT | mode::SEVEN_ZIP_FLAG;
    if header.is_directory {
        header.windows_attributes |= mode::FOLDER_ATTRIBUTE;
    }

    if let Some(ticks) = entry.modified.and_then(time::to_windows) {
        header.has_last_modified_date = true;
        header.last_modified_date = ticks.into();
    }
    header
}
