//! Tags of sound files. The sources are put together here, and lofty and ffprobe read the results.

use std::collections::BTreeMap;
use std::io::Cursor;

use lofty::config::WriteOptions;
use lofty::file::TaggedFileExt;
use lofty::ogg::OggPictureStorage;
use lofty::ogg::tag::VorbisComments;
use lofty::picture::{Picture, PictureType};
use lofty::tag::{ItemKey, Tag, TagExt};
use serde_json::Value;

use crate::support::{Sandbox, assert_has};

const TONE: &str = "-f lavfi -i sine=d=3";

const FIELDS: [(&str, &str); 19] = [
    ("TITLE", "Zoë 海"),
    ("ARTIST", "AC/DC"),
    ("ARTIST", "Bö"),
    ("ALBUM", "Tides"),
    ("ALBUMARTIST", "Orchard"),
    ("TRACKNUMBER", "3"),
    ("TRACKTOTAL", "12"),
    ("DISCNUMBER", "1"),
    ("DISCTOTAL", "2"),
    ("DATE", "2001-05-03"),
    ("COMMENT", "remark"),
    ("LYRICS", "la\nla = la"),
    ("RATING", "80"),
    ("BPM", "120"),
    ("ARTISTSORT", "DC, AC"),
    ("REPLAYGAIN_TRACK_GAIN", "-6.50 dB"),
    ("MUSICBRAINZ_TRACKID", "1111"),
    ("MUSICBRAINZ_ALBUMID", "2222"),
    ("HARBOUR", "north"),
];

/// `a.flac` with those comments, and a front cover that fills several Ogg pages and a back cover.
fn with_flac(fields: &[(&str, &str)]) -> Sandbox {
    let sandbox = Sandbox::new().with_gradients(&["back.jpg"]);
    sandbox.ffmpeg("-f lavfi -i testsrc=s=300x300,noise=alls=99 -frames:v 1 front.png");
    sandbox.ffmpeg(&format!("{TONE} a.flac"));

    let mut comments = VorbisComments::new();
    for (name, value) in fields {
        comments.push((*name).into(), (*value).into());
    }
    for (name, kind) in
        [("front.png", PictureType::CoverFront), ("back.jpg", PictureType::CoverBack)]
    {
        let mut picture = Picture::from_reader(&mut Cursor::new(sandbox.read(name))).unwrap();
        picture.set_pic_type(kind);
        comments.insert_picture(picture, None).unwrap();
    }

    comments.save_to_path(sandbox.path("a.flac"), WriteOptions::new()).unwrap();
    sandbox
}

/// `a.mp3` with those bytes before and behind the sound.
fn with_mp3(before: &[u8], behind: &[u8]) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -id3v2_version 0 bare.mp3"));
    sandbox.write("a.mp3", [before, &sandbox.read("bare.mp3"), behind].concat());
    sandbox
}

/// A tag of version 2.3.
fn id3(frames: &[(&str, &[u8])]) -> Vec<u8> {
    let mut content = Vec::new();
    for (id, body) in frames {
        content.extend([id.as_bytes(), &(body.len() as u32).to_be_bytes(), &[0, 0], body].concat());
    }

    let size = [21, 14, 7, 0].map(|shift| (content.len() >> shift) as u8 & 0x7F);
    [&b"ID3\x03\0\0"[..], &size, &content].concat()
}

fn main_tag(sandbox: &Sandbox, name: &str) -> Tag {
    lofty::read_from_path(sandbox.path(name)).unwrap().primary_tag().unwrap().clone()
}

fn probe(sandbox: &Sandbox, name: &str) -> Value {
    let arguments = ["-v", "error", "-of", "json", "-show_format", "-show_chapters", name];
    serde_json::from_str(&sandbox.tool("ffprobe", &arguments)).unwrap()
}

/// As ffprobe names them, in lower case.
fn fields(sandbox: &Sandbox, name: &str) -> BTreeMap<String, String> {
    let tags = probe(sandbox, name)["format"]["tags"].as_object().cloned().unwrap_or_default();
    tags.iter().map(|(key, value)| (key.to_lowercase(), value.as_str().unwrap().into())).collect()
}

/// The start of each in seconds, and its title.
fn chapters(sandbox: &Sandbox, name: &str) -> String {
    let mut list = Vec::new();
    for chapter in probe(sandbox, name)["chapters"].as_array().unwrap() {
        let start: f64 = chapter["start_time"].as_str().unwrap().parse().unwrap();
        list.push(format!("{start:.1} {}", chapter["tags"]["title"].as_str().unwrap()));
    }
    list.join(", ")
}

fn has_bytes(sandbox: &Sandbox, name: &str, bytes: &[u8]) -> bool {
    sandbox.read(name).windows(bytes.len()).any(|window| window == bytes)
}

#[test]
fn every_field_and_cover_arrives_in_each_kind_of_tag_and_comes_back() {
    let sandbox = with_flac(&FIELDS);
    let covers = [sandbox.read("front.png"), sandbox.read("back.jpg")];

    for format in ["mp3", "wav", "aiff", "m4a", "ogg", "opus", "wv", "flac"] {
        let (there, back) = (format!("there.{format}"), format!("back-{format}.flac"));
        let notes = sandbox.ok(&["a.flac", &there, "--verify"]).stderr;
        assert_eq!(notes.contains("metadata"), format == "m4a", "{format}: {notes}");
        assert_eq!(
            sandbox.ffmpeg(&format!("-xerror -err_detect crccheck -i {there} -vn -f null -")),
            ""
        );

        let tag = main_tag(&sandbox, &there);
        assert_eq!(tag.get_string(ItemKey::AlbumArtist), Some("Orchard"), "{format}");
        assert_eq!(tag.get_string(ItemKey::Comment), Some("remark"), "{format}");
        assert_eq!(tag.get_string(ItemKey::TrackTotal), Some("12"), "{format}");
        assert_eq!(tag.get_string(ItemKey::MusicBrainzRecordingId), Some("1111"), "{format}");
        let lyrics = tag.get_string(ItemKey::Lyrics).or(tag.get_string(ItemKey::UnsyncLyrics));
        assert_eq!(lyrics, Some("la\nla = la"), "{format}");

        assert_eq!(sandbox.ok(&[&there, &back]).stderr, "");
        for (name, value) in FIELDS {
            let comment = format!("{name}={value}");
            assert!(has_bytes(&sandbox, &back, comment.as_bytes()), "{format}: {comment}");
        }

        let tag = main_tag(&sandbox, &back);
        assert!(tag.pictures().iter().map(Picture::data).eq(&covers), "{format}");
        assert_eq!(tag.pictures()[1].pic_type() == PictureType::CoverBack, format != "m4a");
    }
}

#[test]
fn containers_that_ffmpeg_tags_get_the_same_fields() {
    let sandbox = with_flac(&FIELDS);

    for format in ["mka", "wma", "caf"] {
        let (there, back) = (format!("there.{format}"), format!("back-{format}.flac"));
        let notes = sandbox.ok(&["a.flac", &there]).stderr;
        assert_eq!(notes.contains("left out: a cover picture\n"), format != "mka", "{notes}");

        sandbox.ok(&[&there, &back]);
        let found = fields(&sandbox, &back);
        for (name, value) in
            [("artist", "AC/DC; Bö"), ("lyrics", "la\nla = la"), ("tracktotal", "12")]
        {
            assert_eq!(found[name], value, "{format}");
        }
    }

    let covers = main_tag(&sandbox, "back-mka.flac");
    assert_eq!(covers.pictures()[0].data(), sandbox.read("front.png"));
}

#[test]
fn mp3_gets_the_version_and_the_frames_that_old_players_read() {
    let sandbox = with_flac(&FIELDS);
    sandbox.ok(&["a.flac", "o.mp3"]);

    assert!(sandbox.read("o.mp3").starts_with(b"ID3\x03"));
    for frame in [&b"TYER"[..], b"TDAT", b"TSOP", b"Series\0\xC4"] {
        assert!(has_bytes(&sandbox, "o.mp3", frame), "{}", frame.escape_ascii());
    }
    assert_eq!(fields(&sandbox, "o.mp3")["artist"], "AC/DC; Bö");
}

#[test]
fn what_becomes_false_is_not_carried() {
    let sandbox = with_flac(&[
        ("REPLAYGAIN_TRACK_GAIN", "-6.50 dB"),
        ("iTunSMPB", " 00000000 00000840"),
        ("CHAPTER001", "00:00:00.000"),
        ("CHAPTER001NAME", "Ebb"),
        ("CHAPTER002", "00:00:02.000"),
        ("CHAPTER002NAME", "Flood"),
    ]);

    assert_eq!(sandbox.ok(&["a.flac", "o.opus"]).stderr, "");
    assert!(has_bytes(&sandbox, "o.opus", b"R128_TRACK_GAIN=-2944"));
    assert!(!has_bytes(&sandbox, "o.opus", b"iTunSMPB"));

    for name in ["cut.mp3", "cut.wav", "cut.flac", "cut.m4a"] {
        sandbox.ok(&["a.flac", name, "--start", "0.5"]);
        assert!(!fields(&sandbox, name).contains_key("replaygain_track_gain"), "{name}");
        assert_eq!(chapters(&sandbox, name), "0.0 Ebb, 1.5 Flood", "{name}");
    }

    sandbox.ok(&["a.flac", "a.flac", "joined.mp3"]);
    assert!(!fields(&sandbox, "joined.mp3").contains_key("replaygain_track_gain"));
}

#[test]
fn stripping_leaves_nothing_and_names_nothing() {
    let sandbox = with_flac(&FIELDS);

    for name in ["o.mp3", "o.flac", "o.opus", "o.wav", "o.mka", "o.aac"] {
        assert_eq!(sandbox.ok(&["a.flac", name, "--strip"]).stderr, "");
        assert!(!has_bytes(&sandbox, name, b"Orchard") && !has_bytes(&sandbox, name, b"IHDR"));
    }
}

#[test]
fn the_users_own_arguments_count() {
    let sandbox = with_flac(&FIELDS);
    let arguments = ["-metadata", "title=Mine", "-metadata", "album=", "-id3v2_version", "4"];
    let flags = arguments.map(|argument| format!("--ffmpeg-arg={argument}"));
    sandbox.ok(&[&["a.flac", "o.mp3"][..], &flags.each_ref().map(String::as_str)].concat());

    let tag = main_tag(&sandbox, "o.mp3");
    assert_eq!(tag.get_string(ItemKey::TrackTitle), Some("Mine"));
    assert_eq!(tag.get_string(ItemKey::AlbumTitle), None);
    assert!(tag.get_strings(ItemKey::TrackArtist).eq(["AC/DC", "Bö"]));
}

#[test]
fn id3v1_adds_only_what_id3v2_lacks() {
    let oldest = format!("TAG{:\0<30}{:\0<30}{:\0<30}1999{:\0<29}\x07\0", "Cut", "Orchard", "", "");
    let sandbox = with_mp3(&id3(&[("TIT2", b"\0Cut short no more")]), oldest.as_bytes());
    assert_eq!(sandbox.ok(&["a.mp3", "o.flac"]).stderr, "");

    let found = fields(&sandbox, "o.flac");
    assert!(found.keys().eq(["artist", "date", "title", "track"]), "{found:?}");
    assert!(found.values().eq(["Orchard", "1999", "Cut short no more", "7"]), "{found:?}");
}

#[test]
fn a_tag_behind_the_sound_is_found_by_its_footer() {
    let mut tag = id3(&[("TIT2", b"\0Tides")]);
    (tag[3], tag[5]) = (4, 0x10);
    let sandbox = with_mp3(b"", &[&tag[..], b"3DI", &tag[3..10]].concat());

    sandbox.ok(&["a.mp3", "o.flac"]);
    assert_eq!(fields(&sandbox, "o.flac")["title"], "Tides");
}

#[test]
fn a_numbered_genre_is_spelled_as_players_show_it() {
    let sandbox = with_mp3(&id3(&[("TCON", b"\0(1)(17)(78)")]), b"");
    sandbox.ok(&["a.mp3", "o.flac"]);

    assert_eq!(fields(&sandbox, "o.flac")["genre"], "Classic Rock;Rock;Rock & Roll");
}

#[test]
fn unsynchronized_frames_are_read_whether_or_not_their_sizes_count_the_added_zeros() {
    let title = [&b"\0"[..], &b"\xFF\0".repeat(20)].concat();

    for size in [21, 41] {
        let mut tag = id3(&[("TIT2", &title[..]), ("TRCK", b"\x007"), ("\0\0\0\0", &[0; 40])]);
        (tag[5], tag[17]) = (0x80, size);
        let sandbox = with_mp3(&tag, b"");
        sandbox.ok(&["a.mp3", "o.flac", "--encoding", "windows-1252"]);

        let found = fields(&sandbox, "o.flac");
        assert!(found.values().eq(["ÿ".repeat(20).as_str(), "7"]), "{size}: {found:?}");
    }
}

#[test]
fn windows_stars_become_a_percentage() {
    let sandbox = Sandbox::new();
    sandbox
        .ffmpeg(&format!("{TONE} -metadata WM/SharedUserRating=75 -metadata WM/Year=2006 a.wma"));
    sandbox.ok(&["a.wma", "o.flac"]);

    assert!(fields(&sandbox, "o.flac").into_values().eq(["2006", "80"]));
}

#[test]
fn old_text_is_western_unless_it_is_plainly_not() {
    let cyrillic = b"\0\xC3\xF0\xF3\xEF\xEF\xE0 \xEA\xF0\xEE\xE2\xE8";
    let cases: [(&[u8], &[&str], &str, bool); 4] = [
        (b"\0Bj\xF6rk\x92s", &[], "Björk’s", false),
        (b"\0Bj\xC3\xB6rk", &[], "Björk", false),
        (cyrillic, &[], "Группа крови", true),
        (b"\0Dvo\xF8\xE1k", &["--encoding", "windows-1250"], "Dvořák", false),
    ];

    for (stored, options, title, is_guess) in cases {
        let sandbox = with_mp3(&id3(&[("TIT2", stored)]), b"");
        let notes = sandbox.ok(&[&["a.mp3", "o.flac"], options].concat()).stderr;

        assert_eq!(fields(&sandbox, "o.flac")["title"], title);
        assert_eq!(!notes.is_empty(), is_guess, "{notes}");
    }
}

#[test]
fn a_bad_frame_costs_only_itself_and_foreign_frames_stay_in_id3() {
    let frames: [(&str, &[u8]); 5] = [
        ("TALB", b"\x09of no encoding"),
        ("TYER", b"\0about 1900"),
        ("GEOB", b"\0text/plain\0a\0b\0payload"),
        ("PRIV", b"shop\0\x01\\id"),
        ("TIT2", b"\0Tides"),
    ];
    let sandbox = with_mp3(&id3(&frames), b"");

    let notes = sandbox.ok(&["a.mp3", "o.flac"]).stderr;
    assert_has(&notes, &["left out: the GEOB frame, an unreadable TALB frame\n"]);
    let found = fields(&sandbox, "o.flac");
    assert_eq!([&found["title"], &found["date"]], ["Tides", "about 1900"]);

    sandbox.ok(&["o.flac", "back.mp3"]);
    assert!(has_bytes(&sandbox, "back.mp3", frames[3].1));

    assert!(!sandbox.ok(&["a.mp3", "o.aiff"]).stderr.contains("GEOB"));
    assert!(has_bytes(&sandbox, "o.aiff", frames[2].1));
}

#[test]
fn chunks_that_are_not_carried_are_named() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -write_bext 1 -metadata description=Gulls -rf64 always b.wav"));
    assert_has(&sandbox.ok(&["b.wav", "b.flac"]).stderr, &["left out: the bext chunk\n"]);
    assert_eq!(fields(&sandbox, "b.flac")["comment"], "Gulls");

    sandbox.ffmpeg(&format!("{TONE} plain.wav"));
    assert_eq!(sandbox.ok(&["plain.wav", "plain.flac"]).stderr, "");

    let mut looped = [&sandbox.read("plain.wav")[..], b"smpl\x24\0\0\0", &[0; 0x24]].concat();
    let size = looped.len() as u32 - 8;
    looped[4..8].copy_from_slice(&size.to_le_bytes());
    sandbox.write("a.wav", looped);
    assert_has(&sandbox.ok(&["a.wav", "o.mp3"]).stderr, &["left out: the smpl chunk\n"]);
}

#[test]
fn the_sound_of_a_video_keeps_its_tags() {
    let sandbox = Sandbox::new();
    let inputs = format!("-f lavfi -i testsrc=d=3:s=64x48 {TONE} -pix_fmt yuv420p -c:a aac");
    let tags = "-metadata title=Zoë -metadata comment=remark";

    for (name, flags) in [
        ("a.mkv", "-f matroska"),
        ("a.mov", "-f mov"),
        ("a.mp4", "-f mp4"),
        ("b.mp4", "-movflags use_metadata_tags"),
        ("a.flv", "-f flv"),
    ] {
        sandbox.ffmpeg(&format!("{inputs} {tags} {flags} {name}"));
        let result = format!("{name}.flac");
        assert!(!sandbox.ok(&[name, &result]).stderr.contains("metadata"));

        let found = fields(&sandbox, &result);
        assert!(found.values().eq(["remark", "Zoë"]), "{name}: {found:?}");
    }
}
