//! Sound without ffmpeg, which only makes the inputs here and decodes the results.

use serde_json::Value;

use crate::support::{Run, Sandbox, assert_has, binary};

/// Two channels that differ, for 1.3 s, which is no whole number of any codec's packets.
const STEREO: &str = "-f lavfi -i aevalsrc=.4*sin(2700*t*(1+t))|.3*sin(1900*t):d=1.3";
const STEREO_SAMPLES: usize = 2 * 57_330;
const SURROUND: &str = "-f lavfi -i aevalsrc=.1|.2|.3|.4|.5|.6:d=0.2";

/// Runs the program where it finds no other.
fn alone(sandbox: &Sandbox, arguments: &str) -> Run {
    let mut command = sandbox.command(&binary());
    command.args(arguments.split(' ')).arg("-y").env("PATH", "/nonexistent");

    let output = command.output().unwrap();
    let stderr = String::from_utf8_lossy(&output.stderr).into_owned();
    Run { status: output.status.code().unwrap(), stdout: output.stdout, stderr }
}

/// Converts without ffmpeg, a loss or a note.
#[track_caller]
fn natively(sandbox: &Sandbox, arguments: &str) {
    assert_eq!(alone(sandbox, arguments).expect_status(0).stderr, "", "{arguments}");
}

fn samples(sandbox: &Sandbox, name: &str) -> Vec<f64> {
    let bytes = sandbox.tool_bytes("ffmpeg", &["-v", "error", "-i", name, "-f", "f64le", "-"]);
    bytes.as_chunks().0.iter().map(|&sample| f64::from_le_bytes(sample)).collect()
}

fn probe(sandbox: &Sandbox, name: &str, entries: &str) -> String {
    let arguments = ["-v", "error", "-show_entries", entries, "-of", "csv=p=0", name];
    sandbox.tool("ffprobe", &arguments).trim().to_owned()
}

/// In decibels, over the length that both have.
fn likeness(first: &[f64], second: &[f64]) -> f64 {
    let signal: f64 = first.iter().map(|sample| sample * sample).sum();
    let noise: f64 = first.iter().zip(second).map(|(a, b)| (a - b) * (a - b)).sum();
    10.0 * (signal / noise).log10()
}

fn handler(sandbox: &Sandbox, arguments: &str) -> Value {
    let arguments: Vec<&str> = arguments.split(' ').chain(["-y"]).collect();
    sandbox.report(&arguments)["route"][0]["handler"].clone()
}

#[test]
fn lossless_sound_keeps_every_bit_and_its_depth() {
    let sandbox = Sandbox::new();

    for (recipe, input, output, codec) in [
        ("-c:a pcm_u8", "a.wav", "o.aiff", "pcm_s8"),
        ("-c:a pcm_s8", "a.aiff", "o.flac", "flac"),
        ("-c:a pcm_s16le", "a.aiff", "o.wav", "pcm_s16le"),
        ("-c:a pcm_s24le -ar 192000", "a.wav", "o.flac", "flac"),
        ("-c:a pcm_s32le", "a.wav", "o.aiff", "pcm_s32be"),
        ("-c:a pcm_f32be", "a.aiff", "o.wav", "pcm_f32le"),
        ("-c:a pcm_f64le", "a.wav", "o.aiff", "pcm_f64be"),
        ("-c:a pcm_alaw", "a.aiff", "o.wav", "pcm_s16le"),
        ("-c:a pcm_mulaw", "a.wav", "o.flac", "flac"),
        ("-c:a adpcm_ms", "a.wav", "o.wav", "pcm_s16le"),
        ("-rf64 always -ar 12345", "a.wav", "o.flac", "flac"),
        ("-sample_fmt s32", "a.flac", "o.wav", "pcm_s24le"),
        ("-c:a flac -sample_fmt s16", "a.ogg", "o.wav", "pcm_s16le"),
        ("-c:a flac -sample_fmt s16", "a.mka", "o.aiff", "pcm_s16be"),
        ("-c:a alac", "a.m4a", "o.wav", "pcm_s24le"),
        ("-c:a pcm_s24le -ar 96000", "a.mov", "o.wav", "pcm_s24le"),
    ] {
        sandbox.ffmpeg(&format!("-y {STEREO} {recipe} {input}"));
        natively(&sandbox, &format!("{input} {output}"));

        assert!(samples(&sandbox, input) == samples(&sandbox, output), "{recipe} {input}");
        assert_eq!(probe(&sandbox, output, "stream=codec_name"), codec);
        let [before, after] =
            [input, output].map(|name| probe(&sandbox, name, "stream=sample_rate"));
        assert_eq!(before, after);
    }
}

#[test]
fn flac_holds_signals_that_defeat_prediction() {
    let sandbox = Sandbox::new();

    for signal in [
        "2*random(0)-1|2*random(1)-1:d=0.3",
        "sgn(sin(999*t))|-sgn(sin(999*t)):d=0.3",
        r"eq(mod(n\,5000)\,77)|0:d=0.3",
        "sin(999*t):d=0.0002",
        "sin(999*t)|sin(999*t):d=13",
    ] {
        sandbox.ffmpeg(&format!("-y -f lavfi -i aevalsrc={signal} -c:a pcm_s24le a.wav"));
        alone(&sandbox, "a.wav o.flac --verify").expect_status(0);

        assert!(samples(&sandbox, "a.wav") == samples(&sandbox, "o.flac"), "{signal}");
    }
}

#[test]
fn flac_is_as_small_as_ffmpeg_makes_it() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i anoisesrc=d=5:c=brown:seed=1 -ac 2 a.wav");
    sandbox.ffmpeg("-i a.wav theirs.flac");

    natively(&sandbox, "a.wav o.flac");
    assert!(sandbox.read("o.flac").len() * 100 < sandbox.read("theirs.flac").len() * 102);
}

#[test]
fn speakers_keep_their_channels() {
    let sandbox = Sandbox::new();

    for (layout, codec, input) in [
        ("5.1", "alac", "a.m4a"),
        ("5.1(side)", "flac", "a.flac"),
        ("hexagonal", "pcm_s16le", "a.wav"),
    ] {
        sandbox.ffmpeg(&format!(
            "-y {SURROUND} -af channelmap=channel_layout={layout} -c:a {codec} {input}"
        ));

        for step in [&format!("{input} 1.flac"), "1.flac 2.aiff", "2.aiff 3.wav"] {
            natively(&sandbox, step);
        }
        assert!(samples(&sandbox, input) == samples(&sandbox, "3.wav"), "{layout}");
        assert_eq!(probe(&sandbox, "3.wav", "stream=channel_layout"), layout);
    }
}

#[test]
fn lossy_sound_has_the_length_and_the_timing_of_what_was_encoded() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} a.wav"));
    let original = samples(&sandbox, "a.wav");

    for (recipe, input) in
        [("-q:a 2", "a.mp3"), ("-q:a 6", "a.ogg"), ("-b:a 256k", "a.m4a"), ("-c:a mp3", "a.mp4")]
    {
        sandbox.ffmpeg(&format!("-i a.wav {recipe} {input}"));
        natively(&sandbox, &format!("{input} o.wav"));

        let decoded = samples(&sandbox, "o.wav");
        assert_eq!(decoded.len(), STEREO_SAMPLES, "{input}");
        assert!(likeness(&original, &decoded) > 20.0, "{input}");
    }

    sandbox.write("twice.mp3", sandbox.read("a.mp3").repeat(2));
    natively(&sandbox, "twice.mp3 o.wav");
    assert_eq!(samples(&sandbox, "o.wav").len(), 2 * STEREO_SAMPLES);
}

#[test]
fn itunes_note_on_gapless_playback_is_followed() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} -use_editlist 0 -metadata comment={} a.m4a", "x".repeat(92)));

    // The note takes the place of the comment, which is as long.
    let text = format!(" 00000000 00000400 0000000E {:016X}", STEREO_SAMPLES / 2);
    let note = [
        &b"----\0\0\0\x1Cmean\0\0\0\0com.apple.iTunes\0\0\0\x14name\0\0\0\0iTunSMPB"[..],
        b"\0\0\0\x3Cdata\0\0\0\x01\0\0\0\0",
        text.as_bytes(),
    ];
    let note = note.concat();
    let mut file = sandbox.read("a.m4a");
    let start = file.windows(4).rposition(|name| name == b"\xA9cmt").unwrap();
    file[start..start + note.len()].copy_from_slice(&note);
    sandbox.write("a.m4a", file);

    natively(&sandbox, "a.m4a o.wav");
    assert_eq!(samples(&sandbox, "o.wav").len(), STEREO_SAMPLES);
}

/// A Matroska element, with a size of four bytes.
fn element(id: &[u8], parts: &[&[u8]]) -> Vec<u8> {
    let data = parts.concat();
    [id, &(data.len() as u32 | 1 << 28).to_be_bytes(), &data].concat()
}

#[test]
fn matroska_drops_its_codec_delay_and_padding_and_takes_laced_blocks() {
    const MILLISECOND: &[u8] = &1_000_000_u32.to_be_bytes();

    let audio = element(b"\xE1", &[b"\xB5\x84", &2000_f32.to_be_bytes(), b"\x62\x64\x81\x08"]);
    let delay = element(b"\x56\xAA", &[MILLISECOND]);
    let entry =
        element(b"\xAE", &[b"\xD7\x81\x01\x83\x81\x02\x86\x8DA_PCM/INT/LIT", &delay, &audio]);

    let xiph = element(b"\xA3", &[b"\x81\0\0\x02\x01\x03", b"--a", b"b"]);
    let ebml = element(b"\xA3", &[b"\x81\0\x02\x06\x02\x82\xBE", b"cd", b"e", b"fg"]);
    let fixed = element(b"\xA1", &[b"\x81\0\x04\x04\x01", b"hij", b"k--"]);
    let group = element(b"\xA0", &[&fixed, &element(b"\x75\xA2", &[MILLISECOND])]);

    let tracks = element(b"\x16\x54\xAE\x6B", &[&entry]);
    let cluster = element(b"\x1F\x43\xB6\x75", &[b"\xE7\x81\0", &xiph, &ebml, &group]);
    let header = element(b"\x1A\x45\xDF\xA3", &[b"\x42\x82\x88matroska"]);

    let sandbox = Sandbox::new();
    sandbox.write("a.mka", [header, element(b"\x18\x53\x80\x67", &[&tracks, &cluster])].concat());
    natively(&sandbox, "a.mka o.wav");
    assert!(sandbox.read("o.wav").ends_with(b"data\x0B\0\0\0abcdefghijk\0"));
}

#[test]
fn the_sound_of_a_video_is_taken_without_a_loss() {
    let sandbox = Sandbox::new();
    let clip = format!("-f lavfi -i testsrc=d=2:s=64x48 {STEREO} -c:v mpeg4");

    for (recipe, input) in [
        ("-c:a aac", "a.mp4"),
        ("-c:a aac -movflags empty_moov -frag_duration 300000", "fragments.mp4"),
        ("-c:a libvorbis", "a.mkv"),
        ("-c:a aac -live 1", "live.mkv"),
    ] {
        sandbox.ffmpeg(&format!("{clip} {recipe} {input}"));
        natively(&sandbox, &format!("{input} o.flac --strict"));

        let [before, after] = [input, "o.flac"].map(|name| samples(&sandbox, name));
        assert!(
            before.len().abs_diff(after.len()) < 2048 && likeness(&before, &after) > 35.0,
            "{input}"
        );
    }
}

#[test]
fn a_cut_is_exact_to_the_sample() {
    let sandbox = Sandbox::new();

    for input in ["a.wav", "a.flac", "a.mp3", "a.ogg", "a.m4a", "a.mka"] {
        sandbox.ffmpeg(&format!("{STEREO} -af apad=whole_dur=3,areverse -aac_pns 0 {input}"));
        natively(&sandbox, &format!("{input} whole.wav"));
        natively(&sandbox, &format!("{input} part.wav --start 2.5 --duration 0.2"));

        let whole = samples(&sandbox, "whole.wav");
        assert!(samples(&sandbox, "part.wav") == whole[2 * 110_250..2 * 119_070], "{input}");
    }

    let refusal = alone(&sandbox, "a.mp3 o.wav --start 4").expect_status(1);
    assert_has(&refusal.stderr, &["it ends at 3.00 s", "--start"]);
}

#[test]
fn a_join_takes_the_highest_rate_and_depth_and_the_most_channels() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} -c:a pcm_s24le a.wav"));
    sandbox.ffmpeg("-f lavfi -i aevalsrc=sin(900*t)/2:d=1:s=22050 -sample_fmt s16 b.flac");
    sandbox.ffmpeg("-f lavfi -i aevalsrc=sin(900*t)/2|sin(900*t)/2:d=1 expected.wav");

    natively(&sandbox, "b.flac a.wav o.wav");
    let joined = samples(&sandbox, "o.wav");
    let (first, second) = joined.split_at(2 * 44_100);
    // The tone's abrupt end rings.
    assert!(likeness(&first[..2 * 44_000], &samples(&sandbox, "expected.wav")) > 70.0);
    assert!(second == samples(&sandbox, "a.wav"));

    natively(&sandbox, "a.wav a.wav o.flac --start 1.2 --duration 0.2");
    assert!(samples(&sandbox, "o.flac") == [&second[2 * 52_920..], &second[..2 * 4410]].concat());
}

#[test]
fn mp3_is_gapless_and_follows_bitrate_quality_and_size() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} a.wav"));
    let original = samples(&sandbox, "a.wav");

    for (options, bitrate) in
        [("", "224000"), (" --bitrate 320k", "320000"), (" --quality 40", "112000")]
    {
        natively(&sandbox, &format!("a.wav o.mp3{options}"));

        let decoded = samples(&sandbox, "o.mp3");
        assert!(decoded.len() == STEREO_SAMPLES && likeness(&original, &decoded) > 20.0);
        assert_eq!(probe(&sandbox, "o.mp3", "stream=bit_rate"), bitrate);
    }

    assert_has(&alone(&sandbox, "a.wav o.mp3 --bitrate 100k").stderr, &["96 kbit/s"]);
    natively(&sandbox, "a.wav o.mp3 --max-size 15k");
    assert!((12_000..=15_000).contains(&sandbox.read("o.mp3").len()));

    for impossible in ["a.wav small.mp3 --max-size 500", "a.wav small.flac --max-size 5k"] {
        assert_has(&alone(&sandbox, impossible).expect_status(1).stderr, &["--max-size"]);
    }
}

#[test]
fn what_the_target_cannot_hold_is_a_loss() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{SURROUND} -ar 96000 surround.wav"));
    sandbox.ffmpeg("-f lavfi -i aevalsrc=2:d=0.1 -c:a pcm_f32le loud.wav");

    let mixed = alone(&sandbox, "surround.wav o.mp3").expect_status(0);
    assert_has(&mixed.stderr, &["6 channels were mixed into 2", "from 96000 to 48000 Hz"]);
    assert_eq!(samples(&sandbox, "o.mp3").len(), 2 * 9600);

    assert_has(&alone(&sandbox, "loud.wav o.flac").stderr, &["became 24-bit", "clipped"]);
}

#[test]
fn tags_travel_unless_stripped_and_mp3_is_not_encoded_again_for_that() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} -metadata title=Zoë a.mp3"));

    for output in ["o.flac", "o.wav", "o.aiff", "o.mp3"] {
        natively(&sandbox, &format!("a.mp3 {output}"));
        assert_eq!(probe(&sandbox, output, "format_tags=title"), "Zoë");

        natively(&sandbox, &format!("a.mp3 {output} --strip"));
        assert_eq!(probe(&sandbox, output, "format_tags=title"), "");
    }
    assert!(samples(&sandbox, "a.mp3") == samples(&sandbox, "o.mp3"));
}

/// An ADTS frame of silence, with a fill element that holds four bytes of this extension, and
/// those bits behind its end element.
fn aac_frame(extension: &str, filling: &str) -> Vec<u8> {
    let channel = format!("000{:04}{:08b}{:014}", 0, 100, 0);
    let bits = format!("{channel}1100100{extension}{:028}111{filling}", 0);

    let mut frame = b"\xFF\xF1\x5C\x40\x02\x1F\xFC".to_vec();
    for byte in format!("{bits:0<72}").as_bytes().chunks(8) {
        frame.push(u8::from_str_radix(str::from_utf8(byte).unwrap(), 2).unwrap());
    }
    frame
}

#[test]
fn what_cannot_be_decoded_in_full_is_left_to_ffmpeg() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} -c:a libopus opus.ogg"));
    sandbox.ffmpeg(&format!("{STEREO} -map 0 -map 0 -c:a flac two.mka"));
    sandbox.ffmpeg(&format!("{SURROUND} surround.m4a"));
    sandbox.ffmpeg(&format!("{SURROUND} surround.ogg"));
    sandbox.ffmpeg(&format!("{STEREO} 1.ogg"));
    sandbox.ffmpeg(&format!("{STEREO} 2.ogg"));
    sandbox.write("chain.ogg", [sandbox.read("1.ogg"), sandbox.read("2.ogg")].concat());

    for input in ["opus.ogg", "two.mka", "surround.m4a", "surround.ogg", "chain.ogg"] {
        let arguments = format!("{input} o.wav");
        assert_has(&alone(&sandbox, &arguments).expect_status(3).stderr, &["needs ffmpeg"]);
        assert_eq!(handler(&sandbox, &arguments), "ffmpeg");
    }
    assert_eq!(handler(&sandbox, "two.mka o.wav --dry-run"), "ffmpeg");

    for filling in ["0", "1"] {
        sandbox.write("plain.aac", aac_frame("0000", filling).repeat(20));
        sandbox.write("implicit.aac", aac_frame("1101", filling).repeat(20));
        natively(&sandbox, "plain.aac o.wav");
        assert_has(&alone(&sandbox, "implicit.aac o.wav").expect_status(3).stderr, &["HE-AAC"]);
    }
}

#[test]
fn flac_is_read_whole_despite_a_flawed_block_and_a_tag_behind_it() {
    const FIRST_BLOCK_END: usize = 42;

    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} a.flac"));
    let whole = sandbox.read("a.flac");

    let seek_table = b"\x03\0\0\x02no";
    let item = b"\x05\0\0\0\0\0\0\0Title\0Tides";
    let footer = [2000, item.len() as u32 + 32, 1, 0, 0, 0].map(u32::to_le_bytes).concat();
    let (first_block, rest) = whole.split_at(FIRST_BLOCK_END);
    sandbox.write("b.flac", [first_block, seek_table, rest, item, b"APETAGEX", &footer].concat());

    natively(&sandbox, "b.flac o.wav");
    assert!(samples(&sandbox, "a.flac") == samples(&sandbox, "o.wav"));
}

#[test]
fn damage_within_alac_is_reported() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} -c:a alac -sample_fmt s16p a.m4a"));
    let whole = sandbox.read("a.m4a");

    for eighths in 1..7 {
        let mut damaged = whole.clone();
        damaged[whole.len() * eighths / 8..][..100].fill(0);
        sandbox.write("b.m4a", damaged);

        assert_has(&alone(&sandbox, "b.m4a o.wav").expect_status(0).stderr, &["damaged"]);
    }
}

#[test]
fn a_gap_is_named_and_the_hidden_start_of_a_trimmed_file_is_none() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!(r"{STEREO} -af aselect=not(between(t\,0.3\,0.9)) gap.m4a"));
    assert_has(&alone(&sandbox, "gap.m4a o.wav").expect_status(0).stderr, &["gap", "closed"]);

    sandbox.ffmpeg(&format!("{STEREO} -af asetpts=PTS-0.6/TB trimmed.m4a"));
    natively(&sandbox, "trimmed.m4a o.wav");
    natively(&sandbox, "trimmed.m4a o.wav --start 0.2");
}

#[test]
fn lossless_targets_are_native_and_mp3_is_lame_where_it_can_be() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} a.wav"));

    for (arguments, expected) in [
        ("a.wav o.flac", "sound"),
        ("a.wav o.mp3", "ffmpeg"),
        ("a.wav o.mp3 --handler sound", "sound"),
        ("a.wav o.flac --handler ffmpeg", "ffmpeg"),
        ("a.wav o.flac --ffmpeg-arg=-ac --ffmpeg-arg=1", "ffmpeg"),
    ] {
        assert_eq!(handler(&sandbox, arguments), expected, "{arguments}");
    }
}

#[test]
fn a_cut_off_file_is_never_passed_for_whole() {
    let sandbox = Sandbox::new();

    for name in ["a.wav", "a.aiff", "a.flac", "a.mp3", "a.ogg", "a.m4a", "a.mka"] {
        sandbox.ffmpeg(&format!("-f lavfi -i anoisesrc=d=6 -movflags faststart {name}"));
        let whole = sandbox.read(name);
        sandbox.write(name, &whole[..whole.len() / 2]);

        let salvaged = alone(&sandbox, &format!("{name} o.wav")).expect_status(0);
        assert_has(&salvaged.stderr, &["streams: the input is damaged"]);
        assert_eq!(salvaged.stderr.lines().count(), 1, "{name}");
        assert!(samples(&sandbox, "o.wav").len() > 48_000, "{name}");

        assert_has(&sandbox.ok(&[name, "o.wav", "-y"]).stderr, &["damaged"]);
    }
}

#[test]
fn the_length_is_known_and_verified_without_ffmpeg() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{STEREO} a.aiff"));

    for output in ["o.wav", "o.aiff", "o.flac", "o.mp3"] {
        let report = &alone(&sandbox, &format!("a.aiff {output} --verify --json")).json_lines()[0];
        assert_eq!(report["checks"][0]["detail"], "the sound lasts 1.30 of 1.30 s");
    }
    assert_eq!(alone(&sandbox, "--identify a.aiff --json").json_lines()[0]["duration"], 1.3);
}
