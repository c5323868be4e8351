//! Sound, video and subtitles, made and judged by the real ffmpeg.

use crate::support::Sandbox;

const TONE: &str = "-f lavfi -i sine=d=1";
const BARS: &str = "-f lavfi -i testsrc=d=1:s=64x48";
const CUE: &str = "1\n00:00:00,100 --> 00:00:00,900\n<i>Hello</i> & bye\n\n";

/// The values of `entries`, separated by spaces.
fn probe(sandbox: &Sandbox, name: &str, entries: &str) -> String {
    let lines = sandbox.tool(
        "ffprobe",
        &["-v", "error", "-of", "default=nw=1:nk=1", "-show_entries", entries, name],
    );
    lines.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn seconds(sandbox: &Sandbox, name: &str) -> f64 {
    (probe(sandbox, name, "format=duration").parse::<f64>().unwrap() * 4.0).round() / 4.0
}

#[test]
fn a_change_of_container_copies_and_keeps_every_track() {
    let sandbox = Sandbox::new();
    sandbox.write("s.srt", CUE);
    sandbox.ffmpeg(&format!("{BARS} {TONE} -i s.srt -map 0 -map 1 -map 1 -map 2 -pix_fmt yuv420p -c:a aac -c:s srt -metadata:s:a:1 language=fra a.mkv"));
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
    sandbox.ffmpeg("-f lavfi -i testsrc=d=1:s=65x47:r=7 -f lavfi -i sine=d=1:r=96000 -ac 6 -c:v ffv1 -c:a pcm_s24le a.mkv");
    let offered = sandbox.report(&["--list-formats", "a.mkv"]);
    for target in offered
        .as_array()
        .unwrap()
        .iter()
        .filter(|format| ["audio", "video"].contains(&format["category"].as_str().unwrap()))
    {
        let output = format!("o.{}", target["extensions"][0].as_str().unwrap());
        let notes = match output.as_str() {
            "o.mpg" => vec!["MPEG-2 lacks this frame rate, so it has 30 frames a second"],
            _ => vec![],
        };
        assert_eq!(
            sandbox.report(&["a.mkv", &output])["notes"],
            serde_json::json!(notes),
            "{output}"
        );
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
    sandbox.ffmpeg(&format!("{TONE} -i c.png -map 0 -map 1 -c:v copy -disposition:v attached_pic -sample_fmt s32 -metadata title=Zoë a.flac"));
    sandbox.ok(&["a.flac", "o.wav"]);
    assert_eq!(probe(&sandbox, "o.wav", "stream=codec_name"), "pcm_s24le");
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
    sandbox.ffmpeg("-f lavfi -i testsrc2=d=2:s=160x120,noise=alls=40:allf=t -pix_fmt yuv420p -preset ultrafast a.mkv");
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
    let clip = "-f lavfi -i testsrc=d=4:s=64x48 -f lavfi -i sine=d=4";
    sandbox.ffmpeg(&format!("{clip} -i s.srt -pix_fmt yuv420p -c:a aac a.mkv"));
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
    sandbox.ffmpeg(&format!("{BARS} -vf settb=1/1000,setpts=N*N*2 -fps_mode passthrough -enc_time_base 1/1000 -c:v ffv1 uneven.mkv"));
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
    assert!(sandbox.ok(&["a.flac", "o.wav"]).stderr.ends_with("left out: composer\n"));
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
    sandbox.ffmpeg(&format!("{TONE} -attach a.ttf -metadata:s:t mimetype=font/ttf -metadata:s:a language=fra -metadata title=Jam a.mkv"));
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
