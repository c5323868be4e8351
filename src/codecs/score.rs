//! MusicXML scores, plain and compressed. The score's own bytes never change.

use std::fs::{self, File};
use std::io::{Cursor, Write};

use quick_xml::XmlVersion;
use quick_xml::events::Event;
use zip::result::ZipResult;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::archive::zip_failure;
use crate::base::context::Context;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{Format, MUSICXML, MXL};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::{text, unpack};

/// Each is read and written.
pub(crate) const FORMATS: [Format; 2] = [MUSICXML, MXL];

const ROOT_ELEMENTS: [&str; 3] = ["score-partwise", "score-timewise", "opus"];
const MIME_TYPE_ENTRY: &str = "mimetype";
const CONTAINER_ENTRY: &str = "META-INF/container.xml";
const SCORE_ENTRY: &str = "score.musicxml";

/// To its own format, a file is only checked.
pub(crate) fn convert(context: &Context, source: &Source, to: Format) -> Result<Vec<u8>> {
    let score = match source.format {
        MXL => Score::unpacked(context, source)?,
        _ => Score { markup: fs::read(&source.path)?, attachments: Vec::new() },
    };
    check(&text::decode(context, source, score.markup.clone())?)?;

    if source.format == to {
        return Ok(fs::read(&source.path)?);
    }
    if to == MXL {
        return packed(&score.markup).map_err(zip_failure);
    }

    for name in score.attachments {
        context.lose(LossKind::Resource, format_args!("{name} is left out"));
    }
    Ok(score.markup)
}

struct Score {
    markup: Vec<u8>,
    /// The names of the other files that were packed with it, such as pictures.
    attachments: Vec<String>,
}

impl Score {
    fn unpacked(context: &Context, source: &Source) -> Result<Self> {
        let mut archive = ZipArchive::new(File::open(&source.path)?).map_err(zip_failure)?;

        let container = entry(context, &mut archive, CONTAINER_ENTRY)?;
        let Some(root_file) = first_root_file(&String::from_utf8_lossy(&container)) else {
            return Err(Error::damaged("it names no score"));
        };
        let markup = entry(context, &mut archive, &root_file)?;

        let mut attachments: Vec<String> = archive.file_names().flatten().map(Into::into).collect();
        attachments.retain(|name| *name != root_file && !is_packaging(name));
        Ok(Self { markup, attachments })
    }
}

fn is_packaging(name: &str) -> bool {
    name == MIME_TYPE_ENTRY || name.starts_with("META-INF") || name.ends_with('/')
}

fn entry(context: &Context, archive: &mut ZipArchive<File>, name: &str) -> Result<Vec<u8>> {
    match archive.by_name(name) {
        Ok(input) => unpack::markup(context, input),
        Err(zip::result::ZipError::FileNotFound) => {
            Err(Error::damaged(format_args!("it lacks {name}")))
        }
        Err(error) => Err(zip_failure(error)),
    }
}

fn first_root_file(container: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(container);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.name().0 == "rootfile" => {
                let path = tag.try_get_attribute("full-path").ok()??;
                return Some(path.normalized_value(XmlVersion::Implicit1_0).ok()?.into_owned());
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

/// That it is a score, and whole.
fn check(markup: &str) -> Result<()> {
    let mut reader = quick_xml::Reader::from_str(markup);
    let mut depth = 0;

    loop {
        match reader.read_event().or_damaged()? {
            Event::Start(tag) if depth == 0 && !ROOT_ELEMENTS.contains(&tag.name().0) => {
                return Err(Error::damaged(format_args!("<{}> is not a score", tag.name().0)));
            }
            Event::Start(_) => depth += 1,
            Event::End(_) if depth == 1 => return Ok(()),
            Event::End(_) => depth -= 1,
            Event::Eof => return Err(Error::damaged("the score ends too early")),
            _ => {}
        }
    }
}

fn packed(markup: &[u8]) -> ZipResult<Vec<u8>> {
    let container = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<container><rootfiles>\
         <rootfile full-path=\"{SCORE_ENTRY}\" media-type=\"{}\"/></rootfiles></container>\n",
        MUSICXML.mime()
    );

    // The type comes first and uncompressed, where a reader can see it.
    let entries = [
        (MIME_TYPE_ENTRY, MXL.mime().as_bytes(), CompressionMethod::Stored),
        (CONTAINER_ENTRY, container.as_bytes(), CompressionMethod::Deflated),
        (SCORE_ENTRY, markup, CompressionMethod::Deflated),
    ];

    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content, method) in entries {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method))?;
        writer.write_all(content)?;
    }
    Ok(writer.finish()?.into_inner())
}
