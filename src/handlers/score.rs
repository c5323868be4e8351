//! MusicXML scores, plain and compressed.

use std::fs::{self, File};
use std::io::Write;

use quick_xml::events::Event;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

use super::archive::zip_failure;
use crate::base::error::{Classify, Error, Result};
use crate::base::format::{MUSICXML, MXL};
use crate::base::loss::LossKind;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

const CONTAINER: &str = "META-INF/container.xml";
const SCORE: &str = "score.musicxml";

pub(super) struct Score;

impl Handler for Score {
    fn name(&self) -> &'static str {
        "score"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[MUSICXML, MXL], &[MUSICXML, MXL])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.input();
        let score = if source.format == MXL { unpack(step)? } else { fs::read(&source.path)? };
        check(&crate::base::text::decode(step, source, score.clone())?)?;
        match (source.format, step.to) {
            (MXL, MXL) => Ok(fs::write(step.output()?, fs::read(&source.path)?)?),
            (_, MXL) => pack(File::create(step.output()?)?, &score).map_err(zip_failure),
            _ => Ok(fs::write(step.output()?, score)?),
        }
    }
}

fn unpack(step: &Step) -> Result<Vec<u8>> {
    let mut archive = ZipArchive::new(File::open(&step.input().path)?).map_err(zip_failure)?;
    let mut read = |name: &str| -> Result<Vec<u8>> {
        let input =
            archive.by_name(name).map_err(|_| Error::damaged(format_args!("it lacks {name}")))?;
        crate::base::unpack::markup(step, input)
    };
    let name = first_root_file(&String::from_utf8_lossy(&read(CONTAINER)?))
        .ok_or_else(|| Error::damaged("it names no score"))?;
    let score = read(&name)?;
    let is_extra = |other: &str| {
        ![name.as_str(), "mimetype"].contains(&other)
            && !other.starts_with("META-INF")
            && !other.ends_with('/')
    };
    for extra in archive.file_names().flatten().filter(|other| step.to != MXL && is_extra(other)) {
        step.lose(LossKind::Resource, format_args!("{extra} is left out"));
    }
    Ok(score)
}

fn first_root_file(container: &str) -> Option<String> {
    let mut reader = quick_xml::Reader::from_str(container);
    loop {
        match reader.read_event().ok()? {
            Event::Start(tag) | Event::Empty(tag) if tag.name().0 == "rootfile" => {
                return Some(
                    quick_xml::escape::unescape(&tag.try_get_attribute("full-path").ok()??.value)
                        .ok()?
                        .into_owned(),
                );
            }
            Event::Eof => return None,
            _ => {}
        }
    }
}

fn check(markup: &str) -> Result<()> {
    let (mut reader, mut depth) = (quick_xml::Reader::from_str(markup), 0);
    loop {
        match reader.read_event().or_damaged()? {
            Event::Start(tag)
                if depth == 0
                    && !matches!(tag.name().0, "score-partwise" | "score-timewise" | "opus") =>
            {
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

fn pack(output: File, score: &[u8]) -> zip::result::ZipResult<()> {
    let container = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<container><rootfiles>\
         <rootfile full-path=\"{SCORE}\" media-type=\"{}\"/></rootfiles></container>\n",
        MUSICXML.mime()
    );
    let mut writer = ZipWriter::new(output);
    // The type comes first and uncompressed, where a reader can see it.
    for (name, content, method) in [
        ("mimetype", MXL.mime().as_bytes(), CompressionMethod::Stored),
        (CONTAINER, container.as_bytes(), CompressionMethod::Deflated),
        (SCORE, score, CompressionMethod::Deflated),
    ] {
        writer.start_file(name, SimpleFileOptions::default().compression_method(method))?;
        writer.write_all(content)?;
    }
    writer.finish().map(drop)
}
