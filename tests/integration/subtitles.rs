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
