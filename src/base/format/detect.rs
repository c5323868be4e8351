//! Deciding what a file is: by its content, with its name settling what content cannot.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::path::Path;

use super::{signature, text_signature, *};

/// How much of each end of a file detection reads.
pub(crate) const HEAD_SIZE: usize = 64 * 1024;

#[derive(Debug, PartialEq)]
pub(crate) struct Detection {
    pub format: Format,
    /// What the name announced, when the content overruled it.
    pub overruled: Option<Format>,
}

/// Reads `path`, and takes the extension from `name`.
pub(crate) fn detect_file(path: &Path, name: &Path) -> io::Result<Detection> {
    let mut file = File::open(path)?;
    let mut head = Vec::with_capacity(HEAD_SIZE);
    file.by_ref().take(HEAD_SIZE as u64).read_to_end(&mut head)?;
    let has_directory_at_end = head.starts_with(b"PK") || head.starts_with(b"\xD0\xCF");
    if !has_directory_at_end || head.len() < HEAD_SIZE {
        return Ok(decide(&head, &head, name));
    }
    let mut tail = Vec::new();
    file.seek(SeekFrom::End(-(HEAD_SIZE as i64)))?;
    file.read_to_end(&mut tail)?;
    Ok(decide(&head, &tail, name))
}

pub(crate) fn detect_head(head: &[u8], name: &Path) -> Detection {
    decide(head, head, name)
}

fn decide(head: &[u8], tail: &[u8], name: &Path) -> Detection {
    let named = Format::announced_by(name).map(|(format, _)| format).or_else(|| {
        // Text has hundreds of extensions, most of them source code, which is best left plain.
        let guessed = mime_guess::from_path(name).iter_raw().find_map(Format::by_mime);
        guessed.filter(|&format| format != UNKNOWN)
    });
    let text = text_signature::as_text(head);
    let found = text_signature::of_text_header(head).or_else(|| match &text {
        Some(text) => of_text_named(text, head, named),
        None => text_signature::of_netpbm(head).or_else(|| signature::of_binary(head, tail)),
    });
    let agreed = |format| Detection { format, overruled: None };
    match (found, named) {
        (None, None) => agreed(if text.is_some() { TEXT } else { UNKNOWN }),
        (Some(format), None) | (None, Some(format)) => agreed(format),
        (Some(found), Some(named)) if is_refinement(found, named) => agreed(found),
        (Some(found), Some(named)) if name_settles(found, named) => agreed(named),
        (Some(format), overruled) => Detection { format, overruled },
    }
}

/// A text extension stands, since Markdown may begin with HTML and a note with "P1 2 3".
fn of_text_named(text: &str, head: &[u8], named: Option<Format>) -> Option<Format> {
    let declared = text_signature::of_text(text);
    match named {
        Some(XML) => declared.filter(|&format| format != HTML || text.contains("<html")),
        Some(named) if named.is_text() => declared.filter(|&format| format == RTF),
        // TypeScript, not a transport stream.
        Some(MPEG_TS) if !head.is_empty() => Some(TEXT),
        // Export buttons often give a table of plain text an Excel name.
        Some(XLS) if declared.is_none() && !head.is_empty() => Some(CSV),
        _ => declared.or_else(|| text_signature::of_netpbm(head)),
    }
}

/// The content says more exactly what the name says loosely.
fn is_refinement(found: Format, named: Format) -> bool {
    found == named
        || matches!((found, named), (APNG, PNG) | (PNG, APNG) | (TEXT, MPEG_TS) | (TAR_GZ, GZIP))
        || matches!((found, named), (TTF, OTF) | (OTF, TTF) | (SVGZ, GZIP))
        || (named == XML && found.is_text())
}

fn name_settles(found: Format, named: Format) -> bool {
    // A zip package that names its own kind, such as a workbook called .docx, is believed.
    let is_exact = found.has(Trait::In(Container::Zip)) && found != ZIP && named != ZIP;
    let has_no_signature = named == TGA || (named.has(Trait::Sound) && !is_detectable(named));
    (found.shares_container_with(named) && !is_exact)
        || (signature::is_weak(found) && has_no_signature)
}

/// Whether sound or video of this format is recognized by content, so that not finding it counts.
fn is_detectable(format: Format) -> bool {
    let is_family = format.entry().traits.iter().any(|mark| matches!(mark, Trait::In(_)));
    is_family || matches!(format, WAV | FLAC | AIFF | AVI | FLV | MPEG_TS)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Random;

    const PNG_START: &[u8] =
        b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\0\0\0\x01\0\0\0\x01\x08\x02\0\0\0crc!";
    const CASES: &[(&[u8], &str, Format)] = &[
        (PNG_START, "bare", PNG),
        (b"BMW sales are up", "a.md", MARKDOWN),
        (b"BMW sales are up", "bare", TEXT),
        (b"P1 2 3 are urgent", "a.txt", TEXT),
        (b"P1\n# two dots\n2 1\n0 1", "bare", PBM),
        (b"<!-- draft -->\n<p>Text</p>", "a.md", MARKDOWN),
        (b"<!DOCTYPE html><title>x</title>", "report.xls", HTML),
        (b"a\tb\n1\t2\n", "report.xls", CSV),
        (b"<?xml version='1.0'?><!-- <b> --><svg/>", "a.xml", SVG),
        (b"<?xml version='1.0'?><table/>", "a.xml", XML),
        (b"\xFF\xFE1\0\n\x000\0 \0-\0-\0>\0 \x001\0", "bare", SRT),
        (b"{\"a\":1}\n{\"a\":", "bare", JSONL),
        (b"[1, 2", "bare", JSON),
        (b"[link](to) text", "bare", TEXT),
        (b"\0\0\0\x14ftypM4A \0\0\0\0isom", "bare", M4A),
        (b"\0\0\0\x14ftypisom\0\0\0\0isom", "a.mov", MOV),
        (b"\0\0\0\x18ftypmif1\0\0\0\0mif1avif", "a.heic", AVIF),
        (b"II*\0\x08\0\0\0\0\0\0\0", "a.NEF", CAMERA_RAW),
        (b"\0\0\x01\0\x01\0\0\0\0\0", "a.tga", TGA),
        (b"const a = 1;", "a.ts", TEXT),
        (b"\0\x01\x02\x03", "bare", UNKNOWN),
    ];

    #[test]
    fn content_and_name_decide_together() {
        for &(head, name, expected) in CASES {
            assert_eq!(
                detect_head(head, Path::new(name)).format,
                expected,
                "{}",
                head.escape_ascii()
            );
        }
    }

    #[test]
    fn disagreement_is_reported() {
        let detection = detect_head(PNG_START, Path::new("wrong.jpg"));
        assert_eq!(detection, Detection { format: PNG, overruled: Some(JPEG) });
        let animated = [PNG_START, b"\0\0\0\x08acTL"].concat();
        assert_eq!(
            detect_head(&animated, Path::new("a.png")),
            Detection { format: APNG, overruled: None }
        );
    }

    #[test]
    fn mutated_heads_never_overrule_a_name_with_itself() {
        let mut random = Random(1);
        for _ in 0..20_000 {
            let (&(seed, ..), &(_, name, _)) = (random.pick(CASES), random.pick(CASES));
            let detection = detect_head(&random.mutate(seed), Path::new(name));
            assert_ne!(Some(detection.format), detection.overruled);
        }
    }
}
