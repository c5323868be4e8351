//! Subtitles as captioning programs write them, and their cuts.

use crate::support::{Sandbox, assert_has};

/// Each cue repeats the line before it, and lines of one space keep the others in place.
const AUTOMATIC_CAPTIONS: &str = "WEBVTT\nKind: captions\n\n\
    00:00:00.000 --> 00:00:02.000 align:start position:0%\n \n\
    the<00:00:00.500><c> tide</c><00:00:01.000><c> turns</c>\n\n\
    00:00:02.000 --> 00:00:02.010 align:start position:0%\nthe tide turns\n \n\n\
    00:00:02.010 --> 00:00:04.000 align:start position:0%\nthe tide turns\n\
    at<00:00:03.000><c> noon</c>\n";

const THREE_CUES: &str = "1\n00:00:00,100 --> 00:00:00,400\nearly\n\n\
    2\n00:00:00,500 --> 00:00:02,500\n<i>across</i>\n\n\
    3\n00:00:02,600 --> 00:00:03,800\nlate\n\n";
/// From two seconds on, for one second.
const THEIR_EXCERPT: &str = "1\n00:00:00,000 --> 00:00:00,500\n<i>across</i>\n\n\
    2\n00:00:00,600 --> 00:00:01,000\nlate\n\n";

#[test]
fn automatic_captions_keep_their_words_and_read_once_as_text() {
    let sandbox = Sandbox::bare();
    let cues = sandbox.text("vtt", "srt", AUTOMATIC_CAPTIONS);
    assert!(cues.starts_with("1\n00:00:00,000 --> 00:00:02,000\nthe tide turns\n\n"), "{cues}");

    sandbox.write("a.vtt", AUTOMATIC_CAPTIONS);
    sandbox.ok(&["a.vtt", "o.txt", "--strict", "--verify"]);
    assert_eq!(sandbox.read_text("o.txt"), "the tide turns\nat noon\n");
}

#[test]
fn stray_blank_lines_lose_no_words_and_make_none_of_a_label_or_a_note() {
    let captions = "WEBVTT\n\n00:00.000 --> 00:01.000\n\nfirst\n\nNOTE check\nthis\n\n\
        intro\n00:01.000 --> 00:02.000\nsecond\n \n3\n00:02.000 --> 00:03.000\n\
        <v Zo&euml;>It&#39;s <ruby>潮<rt>しお</rt></ruby>\n";
    assert_eq!(Sandbox::bare().text("vtt", "txt", captions), "first\nsecond\nZoë: It's 潮(しお)\n");
}

#[test]
fn a_cut_file_keeps_the_cues_that_reach_into_the_excerpt() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.srt", THREE_CUES);
    sandbox.ok(&["a.srt", "a.ass"]);

    for input in ["a.srt", "a.ass"] {
        sandbox.ok(&[input, "o.srt", "-y", "--start", "2", "--duration", "1", "--verify"]);
        assert_eq!(sandbox.read_text("o.srt"), THEIR_EXCERPT, "{input}");
    }
    assert_has(&sandbox.fails(1, &["a.srt", "o.vtt", "--start", "9"]), &["no cue in that time"]);
}

#[test]
fn a_cut_within_one_format_keeps_positions_and_moves_the_times_of_words() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.vtt", AUTOMATIC_CAPTIONS);

    sandbox.ok(&["a.vtt", "o.vtt", "--start", "2.5", "--strict"]);
    let cue = "00:00:00.000 --> 00:00:01.500 align:start position:0%\n\
        the tide turns\nat<00:00:00.500><c> noon</c>\n";
    assert_eq!(sandbox.read_text("o.vtt"), format!("WEBVTT\nKind: captions\n\n{cue}"));
}

#[test]
fn a_cut_recording_keeps_the_cue_that_began_before_it() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", THREE_CUES);
    sandbox.ffmpeg(
        "-f lavfi -i testsrc=d=4:s=64x48 -i s.srt -pix_fmt yuv420p -g 5 \
         -metadata:s:s:0 language=fra -disposition:s:0 forced a.mkv",
    );

    for output in ["o.mkv", "o.mp4", "o.srt"] {
        sandbox.ok(&["a.mkv", output, "--start", "2", "--duration", "1"]);
        let cues = sandbox.ffmpeg(&format!("-i {output} -f srt -"));
        assert_eq!(cues.replace('\r', ""), THEIR_EXCERPT, "{output}");
    }

    let track = sandbox.tool("ffprobe", &["-show_streams", "-select_streams", "s", "o.mkv"]);
    assert_has(&track, &["TAG:language=fra", "DISPOSITION:forced=1"]);
}

#[test]
fn cues_that_were_shifted_retyped_or_put_together_stay_cues() {
    let damaged = "1\n-00:00:01,000 --> 00:00:02,000\none<br/>line\n\n\
        2\n00:00:03,000 —> 00:00:04,000\n10:30 -> 11:00\n\n\
        \u{FEFF}1\n00:00:05,000 --> 00:00:06,000\nlast\n";

    assert_eq!(
        Sandbox::bare().text("srt", "vtt", damaged),
        "WEBVTT\n\n00:00:00.000 --> 00:00:02.000\none\nline\n\n\
         00:00:03.000 --> 00:00:04.000\n10:30 -&gt; 11:00\n\n\
         00:00:05.000 --> 00:00:06.000\nlast\n\n"
    );
}

#[test]
fn words_in_brackets_stay_and_a_reset_ends_styles() {
    let sandbox = Sandbox::bare();
    let captions = "WEBVTT\n\n00:00.000 --> 00:01.000\n<c.loud><door slams></c> Oh\n";
    assert_eq!(sandbox.text("vtt", "txt", captions), "<door slams> Oh\n");

    let script = "[Events]\nDialogue: 0,0:00:00.00,0:00:01.00,,,,,,,{\\i1\\b1}so{\\r} plain\n";
    assert_has(&sandbox.text("ass", "srt", script), &["<i><b>so</b></i> plain"]);
}

/// Four seconds of picture, with this file's cues as they are.
fn recording_with(sandbox: &Sandbox, cues: &str, name: &str) {
    sandbox.ffmpeg(&format!(
        "-f lavfi -i testsrc=d=4:s=64x48:r=5 -copyts -i {cues} -pix_fmt yuv420p -c:s copy {name}"
    ));
}

fn stored_cues(sandbox: &Sandbox, name: &str, muxer: &str) -> String {
    sandbox.ffmpeg(&format!("-i {name} -map 0:s -c copy -f {muxer} -")).replace('\r', "")
}

#[test]
fn a_track_keeps_its_words_on_the_way_into_and_out_of_webvtt() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", "1\n00:00:00,500 --> 00:00:02,500\n<sighs> a < b & c\n");
    sandbox.write("s.vtt", "WEBVTT\n\n00:00.500 --> 00:02.500 line:0\n<v Jo>It&#39;s &lt;ok&gt;\n");
    recording_with(&sandbox, "s.srt", "a.mkv");
    recording_with(&sandbox, "s.vtt", "a.webm");

    sandbox.ok(&["a.mkv", "o.srt"]);
    assert_has(&sandbox.read_text("o.srt"), &["<sighs> a < b & c"]);
    sandbox.ok(&["a.mkv", "o.webm"]);
    assert_has(&stored_cues(&sandbox, "o.webm", "webvtt"), &["&lt;sighs&gt; a &lt; b &amp; c"]);

    assert_has(&sandbox.ok(&["a.webm", "o.srt", "-y"]).stderr, &["positions are left out"]);
    assert_has(&sandbox.read_text("o.srt"), &["Jo: It's <ok>"]);
    sandbox.ok(&["a.webm", "o.mp4"]);
    assert_has(&sandbox.ffmpeg("-i o.mp4 -f srt -"), &["Jo: It's <ok>"]);
    sandbox.ok(&["a.webm", "o.vtt", "--start", "1", "--strict"]);
    assert_has(&sandbox.read_text("o.vtt"), &["00:01.500 line:0\n<v Jo>It&#39;s &lt;ok&gt;"]);
}

#[test]
fn a_duration_alone_shortens_the_last_cue() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", THREE_CUES);
    recording_with(&sandbox, "s.srt", "a.mkv");

    sandbox.ok(&["a.mkv", "o.mkv", "--duration", "1"]);
    assert!(stored_cues(&sandbox, "o.mkv", "srt").ends_with("00:00:01,000\n<i>across</i>\n\n"));
    assert_has(&sandbox.fails(1, &["a.mkv", "o.vtt", "--start", "3.9"]), &["no cue in that time"]);
}

#[test]
fn the_subtitles_of_an_mp4_keep_their_styles_in_its_kin() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", "1\n00:00:00,500 --> 00:00:02,500\n<i>so</i> plain\n");
    recording_with(&sandbox, "s.srt", "a.mkv");

    sandbox.ok(&["a.mkv", "a.mp4"]);
    sandbox.ok(&["a.mp4", "o.mov"]);
    assert_has(&sandbox.ffmpeg("-i o.mov -f srt -"), &["<i>so</i> plain"]);
}

/// Blu-ray subtitles that show a white dot from the first second to the second.
fn picture_cue() -> Vec<u8> {
    let screen = [0, 64, 0, 48, 16];
    let shown = [&screen[..], &[0, 0, 0x80, 0, 0, 1], &[0, 0, 0, 0, 0, 8, 0, 8]].concat();
    let cleared = [&screen[..], &[0, 1, 0, 0, 0, 0]].concat();
    let palette = [0, 0, 1, 235, 128, 128, 255];
    let dot = [0, 0, 0, 0xC0, 0, 0, 7, 0, 1, 0, 1, 1, 0, 0];

    let segments: [(u32, u8, &[u8]); 6] = [
        (1, 0x16, &shown),
        (1, 0x14, &palette),
        (1, 0x15, &dot),
        (1, 0x80, &[]),
        (2, 0x16, &cleared),
        (2, 0x80, &[]),
    ];
    let stored = segments.map(|(second, kind, data)| {
        let time = (second * 90_000).to_be_bytes();
        [b"PG", &time[..], &[0, 0, 0, 0, kind, 0, data.len() as u8], data].concat()
    });
    stored.concat()
}

#[test]
fn a_picture_cue_that_a_cut_loses_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.write("s.sup", picture_cue());
    recording_with(&sandbox, "s.sup", "a.mkv");

    let said = |start| sandbox.ok(&["a.mkv", "o.mkv", "-y", "--start", start]).stderr;
    assert_has(&said("1.5"), &["subtitle track 1", "began before the start"]);
    assert_eq!([said("0.4"), said("2.4")], ["", ""]);
}
