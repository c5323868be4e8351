//! Files are put together here field by field; those of real muxers are in the integration tests.

use std::fs;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::base::environment::Environment;
use crate::base::error::ErrorKind;
use crate::base::testing::{mutations_of, seeded};

fn read(format: Format, bytes: &[u8]) -> Result<Option<Vec<Track>>> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();

    let source = Source {
        path: file.path().into(),
        format,
        origin: "a".into(),
        is_original: true,
        link_folders: Vec::new(),
    };
    stated(&Environment::default().context(), &source)
}

/// Of each track, in milliseconds.
fn lengths(format: Format, bytes: &[u8]) -> Vec<u64> {
    let tracks = read(format, bytes).unwrap().unwrap();
    tracks.iter().map(|track| (track.length * 1000.0).round() as u64).collect()
}

fn gif(delays: &[u16]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = gif::Encoder::new(&mut bytes, 1, 1, &[0; 6]).unwrap();

    for &delay in delays {
        let frame = gif::Frame { delay, ..gif::Frame::from_indexed_pixels(1, 1, [0], None) };
        encoder.write_frame(&frame).unwrap();
    }
    drop(encoder);
    bytes
}

/// Each delay is a numerator and a denominator.
fn apng(delays: &[(u16, u16)]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, 1, 1);
    encoder.set_animated(delays.len() as u32, 0).unwrap();

    let mut writer = encoder.write_header().unwrap();
    for &(numerator, denominator) in delays {
        writer.set_frame_delay(numerator, denominator).unwrap();
        writer.write_image_data(&[0]).unwrap();
    }
    writer.finish().unwrap();
    bytes
}

fn riff_chunk(id: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let padding = vec![0; data.len() % 2];
    [id, &(data.len() as u32).to_le_bytes()[..], data, &padding].concat()
}

fn webp(delays: &[u32]) -> Vec<u8> {
    let mut chunks = [&b"WEBP"[..], &riff_chunk(b"VP8X", &[2; 10])].concat();

    for delay in delays {
        chunks.extend(riff_chunk(b"ANMF", &[&[0; 12][..], &delay.to_le_bytes(), &[0]].concat()));
    }
    riff_chunk(b"RIFF", &chunks)
}

fn iso_box(box_type: &[u8; 4], content: &[u8]) -> Vec<u8> {
    [&(content.len() as u32 + 8).to_be_bytes()[..], box_type, content].concat()
}

fn iso_fields(box_type: &[u8; 4], fields: &[i32]) -> Vec<u8> {
    iso_box(box_type, &Vec::from_iter(fields.iter().flat_map(|field| field.to_be_bytes())))
}

/// Ten seconds of sound, of which three are played after a pause of two.
fn trimmed_mp4() -> Vec<u8> {
    let handler = iso_fields(b"hdlr", &[0, 0, i32::from_be_bytes(*b"soun")]);
    let media = [iso_fields(b"mdhd", &[0, 0, 0, 8000, 80_000]), handler].concat();
    let edits = iso_fields(b"elst", &[0, 2, 2000, -1, 0, 3000, 500, 0]);
    let track = [iso_box(b"edts", &edits), iso_box(b"mdia", &media)].concat();

    let header = iso_fields(b"mvhd", &[0, 0, 0, 1000, 5000]);
    iso_box(b"moov", &[header, iso_box(b"trak", &track)].concat())
}

fn ebml(id: &[u8], children: &[&[u8]]) -> Vec<u8> {
    let data = children.concat();
    [id, &[0x80 | data.len() as u8], &data].concat()
}

/// A picture that lasts as long as the segment, and sound with a length of its own.
fn matroska() -> Vec<u8> {
    let info = ebml(b"\x15\x49\xA9\x66", &[&ebml(b"\x44\x89", &[&90_000_f32.to_be_bytes()])]);

    let picture = ebml(b"\xAE", &[b"\x73\xC5\x81\x01", b"\x83\x81\x01"]);
    let sound = ebml(b"\xAE", &[b"\x73\xC5\x81\x02", b"\x83\x81\x02"]);
    let tracks = ebml(b"\x16\x54\xAE\x6B", &[&picture, &sound]);

    let name = ebml(b"\x45\xA3", &[b"DURATION"]);
    let value = ebml(b"\x44\x87", &[b"00:01:02.5\0"]);
    let target = ebml(b"\x63\xC0", &[b"\x63\xC5\x81\x02"]);
    let tag = ebml(b"\x73\x73", &[&target, &ebml(b"\x67\xC8", &[&name, &value])]);

    ebml(b"\x18\x53\x80\x67", &[&info, &tracks, &ebml(b"\x12\x54\xC3\x67", &[&tag])])
}

#[test]
fn delays_add_up_as_players_show_them() {
    assert_eq!(lengths(GIF, &gif(&[50, 0, 2])), [620]);
    assert_eq!(lengths(APNG, &apng(&[(1, 4), (7, 0)])), [320]);
    assert_eq!(lengths(WEBP, &webp(&[70_000, 33])), [70_033]);
}

#[test]
fn a_single_frame_has_no_length() {
    assert!(lengths(GIF, &gif(&[50])).is_empty());
    assert!(lengths(WEBP, &webp(&[])).is_empty());
}

#[test]
fn an_animation_that_is_cut_off_lasts_as_long_as_its_whole_frames() {
    let whole = gif(&[10, 20, 40]);
    assert_eq!(lengths(GIF, &whole[..whole.len() - 3]), [300]);
}

#[test]
fn an_edit_list_delays_and_trims_its_track() {
    let track = Track { start: 2.0, ..Track::new(Medium::Sound, 3.0) };
    assert_eq!(read(MP4, &trimmed_mp4()).unwrap(), Some(vec![track]));
}

#[test]
fn a_matroska_track_lasts_as_its_tag_says_or_else_as_its_segment() {
    assert_eq!(lengths(MKV, &matroska()), [90_000, 62_500]);
}

fn samples() -> Vec<Vec<u8>> {
    vec![gif(&[5, 5]), apng(&[(1, 4), (1, 4)]), webp(&[40, 40]), trimmed_mp4(), matroska()]
}

fn formats() -> Vec<Format> {
    READERS.iter().map(|reader| reader.formats[0]).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3_000, ..seeded() })]

    #[test]
    fn a_damaged_file_has_real_lengths_or_is_refused(
        bytes in mutations_of(&samples()),
        format in select(formats()),
    ) {
        match read(format, &bytes) {
            Ok(tracks) => {
                for track in tracks.unwrap_or_default() {
                    prop_assert!(track.length.is_finite() && track.length >= 0.0, "{:?}", track);
                }
            }
            Err(error) => prop_assert_eq!(error.kind(), ErrorKind::Damaged),
        }
    }
}
