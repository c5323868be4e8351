//! Sound, video and subtitles, made and judged by the real ffmpeg.

use serde_json::{Value, json};

#[cfg(target_os = "linux")]
use crate::programs::with_stand_in;
use crate::support::{Sandbox, assert_has};

const TONE: &str = "-f lavfi -i sine=d=1";
const BARS: &str = "-f lavfi -i testsrc=d=1:s=64x48";
const LONG_CLIP: &str = "-f lavfi -i testsrc=d=4:s=64x48 -f lavfi -i sine=d=4";
const CUE: &str = "1\n00:00:00,100 --> 00:00:00,900\n<i>Hello</i> & bye\n\n";

/// The values of `entries`, separated by spaces.
fn probe(sandbox: &Sandbox, name: &str, entries: &str) -> String {
    let lines = sandbox.tool(
        "ffprobe",
        &["-v", "error", "-of", "default=nw=1:nk=1", "-show_entries", entries, name],
    );
    lines.split_whitespace().collect::<Vec<_>>().join(" ")
}

/// To the nearest quarter.
fn seconds(sandbox: &Sandbox, name: &str) -> f64 {
    (probe(sandbox, name, "format=duration").parse::<f64>().unwrap() * 4.0).round() / 4.0
}

#[test]
fn a_change_of_container_copies_and_keeps_every_track() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", CUE);
    sandbox.ffmpeg(&format!(
        "{BARS} {TONE} -i s.srt -map 0 -map 1 -map 1 -map 2 \
         -pix_fmt yuv420p -c:a aac -c:s srt -metadata:s:a:1 language=fra a.mkv"
    ));
    assert!(sandbox.ok(&["a.mkv", "o.mp4", "--dry-run"]).stderr.contains("-c:v:0 copy"));
    assert!(sandbox.losses(&["a.mkv", "o.mp4"]).is_empty());

    let digest = |name| sandbox.ffmpeg(&format!("-i {name} -map 0:v -c copy -f md5 -"));
    assert_eq!(digest("a.mkv"), digest("o.mp4"));
    assert_eq!(
        probe(&sandbox, "o.mp4", "stream=codec_name:stream_tags=language"),
        "h264 und aac und aac fra mov_text und"
    );

    sandbox.ok(&["o.mp4", "o.webm"]);
    assert_eq!(probe(&sandbox, "o.webm", "stream=codec_name"), "vp9 opus opus webvtt");

    sandbox.ok(&["a.mkv", "o.srt"]);
    assert!(sandbox.read_text("o.srt").contains("<i>Hello</i> & bye"));
}

#[test]
fn every_offered_sound_and_video_target_takes_an_awkward_source() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(
        "-f lavfi -i testsrc=d=1:s=65x47:r=7 -f lavfi -i sine=d=1:r=96000 \
         -ac 6 -c:v ffv1 -c:a pcm_s24le a.mkv",
    );

    let offered = sandbox.report(&["--list-formats", "a.mkv"]);

    for target in offered.as_array().unwrap() {
        if target["category"] != "audio" && target["category"] != "video" {
            continue;
        }

        let output = format!("o.{}", target["extensions"][0].as_str().unwrap());
        let notes = match output.as_str() {
            "o.mpg" => json!(["MPEG-2 lacks this frame rate, so it has 30 frames a second"]),
            _ => json!([]),
        };
        let report = sandbox.report(&["a.mkv", &output]);
        assert_eq!(report["notes"], notes, "{output}");
        assert_eq!(report["checks"][0]["ok"], true, "{output}");

        sandbox.ffmpeg(&format!("-y -i {output} -ac 1 -ar 8000 -f u8 tone"));
        assert!(
            sandbox.read("tone").iter().filter(|&&sample| sample > 129).count() > 2000,
            "{output}"
        );
    }
}

#[test]
fn depth_tags_and_covers_travel() {
    let sandbox = Sandbox::new().with_gradients(&["c.png"]);
    sandbox.ffmpeg(&format!(
        "{TONE} -i c.png -map 0 -map 1 -c:v copy -disposition:v attached_pic \
         -sample_fmt s32 -metadata title=Zoë a.flac"
    ));
    sandbox.ok(&["a.flac", "o.wav"]);
    assert_eq!(probe(&sandbox, "o.wav", "stream=codec_name"), "pcm_s24le png");

    sandbox.ok(&["a.flac", "o.opus"]);
    sandbox.ok(&["o.opus", "o.mp3"]);
    assert_eq!(
        probe(
            &sandbox,
            "o.mp3",
            "stream=codec_name:stream_disposition=attached_pic:format_tags=title"
        ),
        "mp3 0 png 1 Zoë"
    );
}

#[test]
fn unlike_inputs_join_in_order() {
    let sandbox = Sandbox::new().with_gradients(&["p.png", "q.bmp"]);
    sandbox.ffmpeg(&format!("{BARS} {TONE} a.mp4"));
    sandbox.ffmpeg("-f lavfi -i color=red:d=1:s=30x90:r=10 b.avi");
    sandbox.ok(&["a.mp4", "b.avi", "o.mp4"]);
    sandbox.ok(&["p.png", "q.bmp", "slides.mp4", "--fps", "2"]);
    sandbox.ok(&["p.png", "q.bmp", "moving.webp", "--fps", "2"]);
    sandbox.ok(&["o.mp4", "part.mkv", "--start", "0.5", "--duration", "0.75"]);
    assert_eq!(
        ["o.mp4", "slides.mp4", "part.mkv"].map(|name| seconds(&sandbox, name)),
        [2.0, 1.0, 0.75]
    );

    sandbox.ok(&["o.mp4", "late.png", "--start", "1.5"]);
    let [red, green, ..] = sandbox.picture("late.png")[(32, 24)].0;
    assert!(red > 220 && green < 40);
}

#[test]
fn video_becomes_pictures_and_text_and_back() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{BARS} {TONE} a.mp4"));
    assert!(sandbox.losses(&["a.mp4", "o.gif", "--fps", "10"]).contains(&"streams".into()));

    sandbox.ok(&["o.gif", "o.mp4"]);
    assert_eq!(seconds(&sandbox, "o.mp4"), 1.0);
    assert_eq!(
        sandbox.report(&["a.mp4", "f%d.jpg", "--fps", "3"])["outputs"].as_array().unwrap().len(),
        3
    );

    sandbox.ok(&["a.mp4", "o.txt", "--columns", "16"]);
    assert_eq!(sandbox.read_text("o.txt").lines().map(str::len).collect::<Vec<_>>(), [16; 6]);
}

#[test]
fn a_size_limit_is_met_closely() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(
        "-f lavfi -i testsrc2=d=2:s=160x120,noise=alls=40:allf=t \
         -pix_fmt yuv420p -preset ultrafast a.mkv",
    );
    sandbox.ok(&["a.mkv", "o.mp4", "--max-size", "50k"]);
    assert!(
        (30_000..=50_000).contains(&sandbox.read("o.mp4").len())
            && seconds(&sandbox, "o.mp4") == 2.0
    );
}

#[test]
fn bad_input_is_named() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{BARS} silent.mp4"));
    assert!(sandbox.fails(1, &["silent.mp4", "o.mp3"]).contains("silent.mp4: it has no audio"));

    sandbox.ffmpeg("-f lavfi -i sine=d=4 whole.flac");
    let whole = sandbox.read("whole.flac");
    sandbox.write("-cut: 50%d.flac", &whole[..whole.len() / 2]);
    assert!(sandbox.ok(&["--to", "mp3", "--", "-cut: 50%d.flac"]).stderr.contains("damaged"));
}

#[test]
fn subtitles_convert_natively() {
    let run = Sandbox::bare().pipe(&["-t", "vtt"], CUE.replace('\n', "\r\n").as_bytes());
    assert_eq!(run.text(), "WEBVTT\n\n00:00:00.100 --> 00:00:00.900\n<i>Hello</i> &amp; bye\n\n");
}

#[test]
fn containers_that_ffmpeg_reads_quietly_are_still_called_damaged() {
    let sandbox = Sandbox::new();

    for name in ["a.ogg", "a.avi", "a.ts"] {
        sandbox
            .ffmpeg(&format!("-f lavfi -i testsrc=d=4:s=64x48 -f lavfi -i anoisesrc=d=4 {name}"));
        assert!(!sandbox.ok(&[name, "o.flac", "-y"]).stderr.contains("damaged"), "{name}");

        let whole = sandbox.read(name);
        sandbox.write(name, &whole[..whole.len() / 2 + 1]);
        assert!(sandbox.ok(&[name, "o.flac", "-y"]).stderr.contains("damaged"), "{name}");
    }
}

#[test]
fn sound_fits_a_video_container() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} a.wav"));
    sandbox.ok(&["a.wav", "o.webm", "--bitrate", "32k"]);
    assert_eq!(probe(&sandbox, "o.webm", "stream=codec_name"), "opus");
}

/// How many packets each stream has.
fn packets(sandbox: &Sandbox, name: &str) -> Vec<u32> {
    let entries =
        "-v error -count_packets -of default=nw=1:nk=1 -show_entries stream=nb_read_packets";
    let counts = sandbox.tool("ffprobe", &Vec::from_iter(entries.split(' ').chain([name])));
    counts.lines().filter_map(|count| count.parse().ok()).collect()
}

#[test]
fn a_cut_begins_where_it_was_asked_to_in_any_container() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", CUE);
    sandbox.ffmpeg(&format!("{LONG_CLIP} -i s.srt -pix_fmt yuv420p -c:a aac a.mkv"));

    for name in ["a.ts", "a.mp4"] {
        sandbox.ffmpeg(&format!("-i a.mkv -c copy -sn {name}"));
    }

    for (input, output) in [("a.mkv", "o.mka"), ("a.mkv", "o.mkv"), ("a.ts", "o.mp4")] {
        sandbox.ok(&[input, output, "--start", "2", "--duration", "1"]);
        assert_eq!(seconds(&sandbox, output), 1.0, "{output}");
    }

    assert_eq!(packets(&sandbox, "o.mp4")[0], 25);

    // This holds the first three seconds too, and tells players to skip them.
    sandbox.ffmpeg("-ss 3 -i a.mp4 -c copy trimmed.mp4");
    sandbox.ok(&["trimmed.mp4", "trimmed.mkv"]);
    assert_eq!(seconds(&sandbox, "trimmed.mkv"), 1.0);

    sandbox.ffmpeg(&format!("{BARS} -f lavfi -i sine=d=4 short.mp4"));
    assert!(sandbox.fails(1, &["short.mp4", "late.mp4", "--start", "3"]).contains("--start"));
}

#[test]
fn frames_keep_their_number_and_order() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!(
        "{BARS} -vf settb=1/1000,setpts=N*N*2 \
         -fps_mode passthrough -enc_time_base 1/1000 -c:v ffv1 uneven.mkv"
    ));
    sandbox.ok(&["uneven.mkv", "o.mp4"]);
    assert_eq!(packets(&sandbox, "o.mp4"), [25]);
    assert_eq!(sandbox.report(&["uneven.mkv", "f%d.png"])["outputs"].as_array().unwrap().len(), 25);

    sandbox.ffmpeg(&format!(
        "{BARS} -c:v libx264 -pix_fmt yuv420p -x264-params b-adapt=0 reordered.avi"
    ));
    sandbox.ok(&["reordered.avi", "o.mkv"]);
    let times: Vec<i64> =
        probe(&sandbox, "o.mkv", "frame=pts").split(' ').flat_map(str::parse).collect();
    assert!(times.len() == 25 && times.windows(2).all(|pair| pair[1] - pair[0] == 40), "{times:?}");
}

#[test]
fn surround_sound_keeps_its_channels_and_float_sound_its_peaks() {
    let sandbox = Sandbox::new();

    for (layout, output, written, losses) in [
        ("7.1", "a.m4a --lossless", "7.1(wide)", 1),
        ("quad", "b.opus", "quad", 0),
        ("5.1(side)", "c.m4a", "5.1", 0),
    ] {
        sandbox.ffmpeg(&format!("-y {TONE} -af aformat=channel_layouts={layout} in.wav"));
        let arguments = Vec::from_iter(["in.wav"].into_iter().chain(output.split(' ')));
        assert_eq!(sandbox.losses(&arguments).len(), losses, "{layout}");
        assert_eq!(probe(&sandbox, arguments[1], "stream=channel_layout"), written);
    }

    sandbox.ffmpeg("-f lavfi -i aevalsrc=2:d=0.1 -c:a pcm_f32le loud.wav");
    sandbox.ok(&["loud.wav", "loud.wav", "twice.wav"]);
    assert!(sandbox.read("twice.wav").ends_with(&2.0_f32.to_le_bytes()));
}

#[test]
fn only_what_was_really_lost_is_named() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -metadata title=Jam -metadata composer=Jo a.flac"));
    assert!(sandbox.ok(&["a.flac", "o.au"]).stderr.ends_with("left out: composer\n"));
    assert_eq!(sandbox.ok(&["a.flac", "o.mp3"]).stderr, "");
    assert!(sandbox.ok(&["a.flac", "o.opus", "--bitrate", "500k"]).stderr.contains("256 kbit/s"));

    for (opacity, losses) in [("0.5", vec!["alpha"]), ("1", vec![])] {
        sandbox.ffmpeg(&format!(
            "-y -f lavfi -i color=red@{opacity}:16x16:d=0.2,format=rgba -c:v png a.mov"
        ));
        assert_eq!(sandbox.losses(&["a.mov", "o.mp4", "-y"]), losses);
    }

    let piped = sandbox.tool_bytes("ffmpeg", &["-v", "error", "-i", "a.flac", "-f", "wav", "-"]);
    assert_eq!(sandbox.pipe(&["-o", "o.flac"], &piped).expect_status(0).stderr, "");
}

#[test]
fn stripping_keeps_languages_and_fonts() {
    let sandbox = Sandbox::new();
    sandbox.write("a.ttf", "font");
    sandbox.ffmpeg(&format!(
        "{TONE} -attach a.ttf -metadata:s:t mimetype=font/ttf \
         -metadata:s:a language=fra -metadata title=Jam a.mkv"
    ));
    assert_eq!(sandbox.ok(&["a.mkv", "o.mkv", "--strip"]).stderr, "");
    assert_eq!(
        probe(&sandbox, "o.mkv", "stream_tags=language,filename:format_tags=title"),
        "fra a.ttf"
    );
}

#[test]
fn a_single_row_of_pixels_becomes_a_video() {
    let sandbox = Sandbox::new();
    image::RgbImage::new(2, 1).save(sandbox.path("row.png")).unwrap();
    sandbox.ok(&["row.png", "o.mp4"]);
    assert_eq!(probe(&sandbox, "o.mp4", "stream=width,height"), "2 2");
}

/// The `duration` check in the report of a run that must succeed.
#[track_caller]
fn duration_check(sandbox: &Sandbox, arguments: &[&str]) -> Value {
    let report = sandbox.report(&[arguments, &["-y"]].concat());
    let mut checks = report["checks"].as_array().unwrap().iter();

    checks.find(|check| check["what"] == "duration").expect("no check of the duration").clone()
}

/// With an ffmpeg that does its work by `script`, in which `$output` is its last argument.
#[cfg(target_os = "linux")]
fn with_faulty_ffmpeg(script: &str) -> Sandbox {
    let preamble = r#"[[ " $* " == *" -progress "* ]] || exec ffmpeg "$@"; output=${@: -1}"#;
    let script = format!("#!/usr/bin/env bash\n{preamble}\n{script}\n");

    with_stand_in(Sandbox::new(), "CONVERT_FFMPEG", &script)
}

#[test]
#[cfg(target_os = "linux")]
fn a_result_that_comes_out_short_is_a_loss_in_any_container() {
    let sandbox = with_faulty_ffmpeg(r#"exec ffmpeg "${@:1:$#-1}" -t 1 "$output""#);
    sandbox.ffmpeg(&format!("{LONG_CLIP} -pix_fmt yuv420p a.mp4"));

    for extension in ["mp4", "mkv", "ts", "gif", "apng", "webp", "wav", "flac", "mp3", "ogg", "aac"]
    {
        let report = sandbox.report(&["a.mp4", &format!("o.{extension}"), "--handler=ffmpeg"]);
        let loss = report["losses"].as_array().unwrap().last().unwrap();

        assert_eq!(loss["kind"], "content", "{extension}");

        let words = loss["detail"].as_str().unwrap().split(' ');
        let numbers: Vec<f64> =
            words.filter_map(|word| word.parse().ok()).map(f64::round).collect();
        assert_eq!(numbers[..2], [1.0, 4.0], "{loss}");
    }

    sandbox.fails(4, &["a.mp4", "strict.mkv", "--strict"]);
    assert!(!sandbox.path("strict.mkv").exists());
}

#[test]
#[cfg(target_os = "linux")]
fn a_track_that_goes_missing_is_a_loss() {
    let sandbox = with_faulty_ffmpeg(r#"exec ffmpeg "${@:1:$#-1}" -map -0:a "$output""#);
    sandbox.ffmpeg(&format!("{BARS} {TONE} a.mp4"));

    assert_has(&sandbox.ok(&["a.mp4", "o.mkv"]).stderr, &["content: the sound lasts 0.00 of 1.0"]);
}

#[test]
#[cfg(target_os = "linux")]
fn verifying_withholds_a_result_that_cannot_be_decoded() {
    let spoil = r#"head -c 3000 /dev/zero | dd of="${output#file:}" bs=1 seek=9000 conv=notrunc"#;
    let sandbox = with_faulty_ffmpeg(&format!("ffmpeg \"$@\" && {spoil} 2>/dev/null"));
    sandbox.ffmpeg("-f lavfi -i anoisesrc=d=2 a.wav");

    let refusal = sandbox.fails(1, &["a.wav", "o.flac", "--verify", "--handler=ffmpeg"]);
    assert_has(&refusal, &["cannot be read back"]);
    assert!(!sandbox.path("o.flac").exists());
}

#[test]
fn a_whole_result_of_an_awkward_source_raises_no_alarm() {
    let sandbox = Sandbox::new();
    let loud_end = r"-f lavfi -i aevalsrc=gt(t\,2)*random(0):d=4";

    for (recipe, input, output) in [
        (format!("{BARS} -f lavfi -i sine=d=4"), "unequal.flv", "o.mp4"),
        (format!("{BARS} -itsoffset 2 {TONE}"), "late.mkv", "o.m4a"),
        (format!("{BARS} {TONE} -output_ts_offset 100"), "offset.mkv", "o.mp4"),
        (format!("{TONE} -output_ts_offset 10 -c:a flac"), "offset.mka", "o.wav"),
        (format!("{TONE} -f lavfi -i sine=d=4 -map 0 -map 1 -c:a flac"), "two.mka", "o.mp3"),
        (format!("{loud_end} -q:a 2 -write_xing 0"), "headless.mp3", "o.wav"),
        (loud_end.to_owned(), "raw.aac", "o.flac"),
    ] {
        sandbox.ffmpeg(&format!("{recipe} {input}"));

        let check = duration_check(&sandbox, &[input, output]);
        assert_eq!(check["ok"], true, "{input}: {check}");
    }
}

#[test]
fn the_audit_expects_what_the_user_asked_for() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i sine=d=4 a.wav");

    let cut = ["a.wav", "a.wav", "o.flac", "--start", "3", "--duration", "2", "--verify"];
    assert_eq!(duration_check(&sandbox, &cut)["detail"], "the sound lasts 2.00 of 2.00 s");

    let altered = sandbox.report(&["a.wav", "o.wav", "--ffmpeg-arg=-t", "--ffmpeg-arg=1"]);
    assert_eq!(altered["losses"], json!([]));
    assert_eq!(altered["notes"], json!(["with --ffmpeg-arg, the sound lasts 1.00 of 4.00 s"]));
}

#[test]
fn animations_are_audited_without_any_program() {
    let sandbox = Sandbox::bare().with_gradients(&["p.png", "q.bmp"]);

    for arguments in [
        &["p.png", "q.bmp", "a.gif", "--fps", "4"][..],
        &["a.gif", "a.webp"],
        &["a.webp", "a.apng", "--verify"],
    ] {
        let check = duration_check(&sandbox, arguments);
        assert_eq!(check["detail"], "the picture lasts 0.50 of 0.50 s");
    }
}

#[test]
fn a_broadcast_that_begins_between_key_frames_is_not_damaged() {
    const PACKET_SIZE: usize = 188;

    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{LONG_CLIP} -c:v libx264 -pix_fmt yuv420p -g 50 whole.ts"));
    sandbox.write("a.ts", &sandbox.read("whole.ts")[60 * PACKET_SIZE..]);

    assert_eq!(sandbox.ok(&["a.ts", "o.mp4"]).stderr, "");
    assert_eq!(packets(&sandbox, "o.mp4")[0], 50);
}

#[test]
fn a_cut_before_the_first_frame_keeps_its_sound() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("-itsoffset 2 {LONG_CLIP} -fps_mode passthrough a.mkv"));

    sandbox.ok(&["a.mkv", "o.mkv", "--start", "1", "--duration", "2"]);
    sandbox.ffmpeg("-i o.mkv o.wav");
    assert_eq!(seconds(&sandbox, "o.wav"), 2.0);
}

#[test]
fn a_transparent_animation_keeps_its_last_frame_as_a_video() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i color=red@0.5:16x16:r=1:d=2,format=rgba a.apng");

    assert_eq!(sandbox.losses(&["a.apng", "o.mp4"]), ["alpha"]);
    assert_eq!(seconds(&sandbox, "o.mp4"), 2.0);
}
