//! Zip archives.

use std::collections::HashMap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Write};

use zip::result::ZipResult;
use zip::write::FullFileOptions;
use zip::{AesMode, CompressionMethod, System, ZipWriter};

use super::Fill;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{
    AVIF, Format, HEIC, JPEG, JXL, M4A, MKV, MOV, MP3, MP4, RAR, SEVEN_ZIP, Trait, WEBM, WEBP,
};
use crate::base::loss::LossKind;
use crate::base::testimony::Tally;
use crate::codecs::archive::entry::{Entry, Kind, mode};
use crate::codecs::archive::{Count, Target, failure, time};

const BUFFER_BYTES: usize = 1 << 16;
/// Somewhat below 4 GiB, since deflating adds a little to data that does not shrink.
const MAX_BYTES_WITHOUT_ZIP64: u64 = 4_000_000_000;
/// Deflating these again takes long and gains nothing.
const COMPRESSED: [Format; 13] =
    [JPEG, WEBP, AVIF, HEIC, JXL, MP3, M4A, MP4, MOV, MKV, WEBM, SEVEN_ZIP, RAR];

pub(super) fn write(context: &Context, target: Target, fill: Fill) -> Result<Count> {
    let archive = ZipWriter::new(BufWriter::new(File::create(target.path)?));
    let mut writer = Writer {
        context,
        archive,
        password: target.password,
        sizes: HashMap::new(),
        count: Count::default(),
    };
    fill(&mut |entry, content| writer.add(entry, content))?;

    writer.archive.finish().map_err(failure::of_zip)?.flush()?;
    Ok(writer.count)
}

struct Writer<'a> {
    context: &'a Context<'a>,
    archive: ZipWriter<BufWriter<File>>,
    password: Option<&'a str>,
    /// Of the entries so far, by their stored names.
    sizes: HashMap<String, u64>,
    count: Count,
}

impl Writer<'_> {
    fn add(&mut self, entry: &Entry, content: &mut dyn Read) -> Result<()> {
        let name = entry.stored_name();
        let is_folder = entry.kind == Kind::Folder;

        match self.sizes.get(&name) {
            Some(_) if is_folder => {
                self.count.repeats += 1;
                return Ok(());
            }
            Some(&size) => self.remove(&name, size)?,
            None => {}
        }
        if !is_folder && entry.permissions() > mode::ACCESS_BITS {
            let detail = format_args!("the set-ID or sticky bit of {name} is left out");
            self.context.lose(LossKind::Metadata, detail);
        }

        let size = self.append(&name, entry, content).map_err(failure::of_zip)?;
        self.sizes.insert(name, size);
        self.count.kept += Tally::entry(size);
        Ok(())
    }

    fn remove(&mut self, name: &str, size: u64) -> Result<()> {
        let detail = format_args!("{name} occurs twice, and only the later one is kept");
        self.context.lose(LossKind::Resource, detail);
        self.archive.hide_file(name).map_err(failure::of_zip)?;

        self.count.kept = self.count.kept.beyond(Tally::entry(size));
        self.count.left_out += Tally::entry(size);
        Ok(())
    }

    /// Returns how many bytes of content it has stored.
    fn append(&mut self, name: &str, entry: &Entry, content: &mut dyn Read) -> ZipResult<u64> {
        let mut options =
            FullFileOptions::default().system(System::Unix).unix_permissions(entry.permissions());

        // A link's target is a name, which ZIP does not hide, and bsdtar stops at an encrypted one.
        if let Some(password) = self.password
            && matches!(entry.kind, Kind::File { .. })
        {
            options = options.with_aes_encryption(AesMode::Aes256, password);
        }

        // The local time is for old readers; the others take one of the fields in UTC.
        if let Some(seconds) = entry.modified {
            options = options.last_modified_time(time::to_dos(seconds).unwrap_or_default());
            if let Ok(seconds @ 0..) = i32::try_from(seconds) {
                options = options.with_extended_timestamp(Some(seconds as u32), None, None)?;
            } else if let Some(ticks) = time::to_windows(seconds) {
                options = options.with_ntfs_times(ticks, ticks, ticks)?;
            }
        }

        match &entry.kind {
            Kind::Folder => self.archive.add_directory(name, options)?,
            Kind::Link(target) | Kind::HardLink(target) => {
                self.archive.add_symlink(name, target, options)?;
            }
            Kind::File { size } => {
                let options = options
                    .compression_method(method_for(name))
                    .large_file(*size > MAX_BYTES_WITHOUT_ZIP64);
                self.archive.start_file(name, options)?;

                let mut content = BufReader::with_capacity(BUFFER_BYTES, content);
                return Ok(io::copy(&mut content, &mut self.archive)?);
            }
        }
        Ok(0)
    }
}

fn method_for(name: &str) -> CompressionMethod {
    match Format::announced_by(name.as_ref()) {
        Some((format, _)) if format.has(Trait::Wrapper) || COMPRESSED.contains(&format) => {
            CompressionMethod::Stored
        }
        _ => CompressionMethod::Deflated,
    }
}
