//! Video as it is recorded, and its edits, made and judged by the real ffmpeg.

use image::{Rgb, RgbImage, Rgba, RgbaImage};

use crate::support::{Sandbox, assert_has};

const H264: &str = "-c:v libx264 -pix_fmt yuv420p";
const TONE: &str = "-f lavfi -i sine=d=1";
/// White, with a red quarter at the top right.
const FLAG: &str = "-f lavfi -i color=white:80x40:d=1:r=5,drawbox=40:0:40:20:red:fill";

impl Sandbox {
    /// Runs a command line that must succeed without a word.
    #[track_caller]
    fn quietly(&self, line: &str) {
        let words = Vec::from_iter(line.split(' ').chain(["-y"]));
        assert_eq!(self.ok(&words).stderr, "", "{line}");
    }

    fn frame_at(&self, name: &str, seconds: f64) -> RgbaImage {
        self.ffmpeg(&format!("-y -i {name} -vf fps=10 -ss {seconds} -frames:v 1 frame.png"));
        self.picture("frame.png")
    }

    fn stated(&self, name: &str, entries: &str) -> String {
        let question = ["-v", "error", "-of", "default=nw=1:nk=1", "-show_entries", entries, name];
        Vec::from_iter(self.tool("ffprobe", &question).split_whitespace()).join(" ")
    }

    fn length(&self, name: &str) -> f64 {
        self.stated(name, "format=duration").parse().unwrap()
    }

    fn cat(&self, parts: &[&str], name: &str) {
        self.write(name, Vec::from_iter(parts.iter().flat_map(|part| self.read(part))));
    }
}

fn is_red(&Rgba([red, green, blue, _]): &Rgba<u8>) -> bool {
    red > 180 && green < 80 && blue < 80
}

/// The left, the top, the width and the height of what is red, each to the nearest four pixels.
fn red_part(picture: &RgbaImage) -> [u32; 4] {
    let red = Vec::from_iter(picture.enumerate_pixels().filter(|(.., pixel)| is_red(pixel)));
    let (columns, rows) = (red.iter().map(|pixel| pixel.0), red.iter().map(|pixel| pixel.1));
    let (left, top) = (columns.clone().min().unwrap(), rows.clone().min().unwrap());

    [left, top, columns.max().unwrap() + 1 - left, rows.max().unwrap() + 1 - top]
        .map(|length| (length + 2) / 4 * 4)
}

#[test]
fn a_change_of_frame_size_drops_nothing_and_stretches_nothing() {
    let sandbox = Sandbox::new();
    let wide = "color=yellow:128x64:d=1,drawbox=48:16:32:32:red:fill";
    let tall = "color=white:64x128:d=1,drawbox=16:48:32:32:red:fill";
    sandbox.ffmpeg(&format!("-f lavfi -i {wide} {H264} 1.ts"));
    sandbox.ffmpeg(&format!("-f lavfi -i {tall} {H264} -output_ts_offset 1.1 2.ts"));
    sandbox.cat(&["1.ts", "2.ts"], "both.ts");
    sandbox.ffmpeg("-i both.ts -c copy a.mkv");

    for (line, output, start) in [
        ("a.mkv o.gif --fps 10", "o.gif", 0.0),
        ("a.mkv o.apng --fps 10", "o.apng", 0.0),
        ("a.mkv o.webm", "o.webm", 0.0),
        ("a.mkv a.mkv o.mp4", "o.mp4", 2.0),
    ] {
        sandbox.quietly(line);
        let [before, after] = [0.5, 1.5].map(|time| sandbox.frame_at(output, start + time));

        assert!(before[(8, 8)][0] > 200 && before[(8, 8)][2] < 60, "{line}");
        assert_eq!(red_part(&before), [48, 16, 32, 32], "{line}");
        assert!(after[(8, 8)].0[..3].iter().all(|&bar| bar < 20), "{line}");
        assert_eq!(red_part(&after), [56, 24, 16, 16], "{line}");
    }
}

#[test]
fn edits_apply_in_order_and_once_to_every_kind_of_target() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{FLAG} {H264} a.mp4"));

    for output in ["o.mp4", "o.gif", "o.apng", "o.png"] {
        sandbox.ok(&Vec::from_iter(
            format!("a.mp4 {output} --resize 200% --flip vertical --rotate 90 --crop 48x32+24+0")
                .split(' '),
        ));

        let frame = sandbox.frame_at(output, 0.0);
        assert_eq!((frame.dimensions(), red_part(&frame)), ((64, 96), [24, 0, 40, 64]), "{output}");
    }

    sandbox.quietly("a.mp4 o.mkv --fill 40x40");
    let frame = sandbox.frame_at("o.mkv", 0.0);
    assert_eq!((frame.dimensions(), red_part(&frame)), ((40, 40), [20, 0, 20, 20]));

    for output in ["o.mp4", "o.gif"] {
        sandbox.quietly(&format!("a.mp4 {output} --gray"));
        let [red, green, blue, _] = sandbox.frame_at(output, 0.0)[(60, 10)].0;
        assert!(red < 100 && red.abs_diff(green) < 4 && red.abs_diff(blue) < 4, "{output}");
    }
}

#[test]
fn a_crop_speaks_of_the_picture_as_it_is_shown() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{FLAG} -vf scale=40:40,setsar=2 {H264} narrow.mp4"));
    sandbox.ffmpeg(&format!("{FLAG} -vf transpose=clock {H264} sideways.mp4"));
    sandbox.ffmpeg("-i sideways.mp4 -c copy -metadata:s:v rotate=90 phone.mp4");

    for input in ["narrow.mp4", "phone.mp4"] {
        sandbox.quietly(&format!("{input} o.mp4 --crop 41x33+33+1"));
        let frame = sandbox.frame_at("o.mp4", 0.0);
        assert_eq!((frame.dimensions(), red_part(&frame)), ((40, 32), [8, 0, 32, 20]), "{input}");
    }

    assert_has(&sandbox.fails(1, &["phone.mp4", "x.mp4", "--crop", "8x8+90+0"]), &["80x40"]);
    sandbox
        .fails(2, &["phone.mp4", "x.mp4", "--crop=8x8", "--ffmpeg-arg=-vf", "--ffmpeg-arg=null"]);
    sandbox.fails(1, &["phone.mp4", "x.mp4", "--fill", "400x400", "--max-pixels", "10k"]);
}

#[test]
fn muting_in_place_copies_the_picture_and_loses_nothing() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{FLAG} {TONE} -c:v mpeg4 a.mp4"));
    let digest = || sandbox.ffmpeg("-i a.mp4 -map 0:v -c copy -f md5 -");
    let before = digest();

    sandbox.quietly("a.mp4 o.gif --mute");
    sandbox.quietly("a.mp4 o.opus");
    sandbox.ok(&["a.mp4", "--mute", "--in-place", "--strict", "--verify"]);
    assert_eq!((sandbox.stated("a.mp4", "stream=codec_type"), digest()), ("video".into(), before));

    sandbox.ok(&["a.mp4", "--rotate", "270", "--in-place"]);
    assert_eq!(red_part(&sandbox.frame_at("a.mp4", 0.0)), [0, 0, 20, 40]);
}

#[test]
fn pictures_share_the_length_of_a_sound() {
    let sandbox = Sandbox::new();
    RgbImage::from_pixel(64, 48, Rgb([255, 0, 0])).save(sandbox.path("red.jpg")).unwrap();
    RgbImage::from_pixel(30, 60, Rgb([0, 0, 255])).save(sandbox.path("blue.png")).unwrap();
    sandbox.ffmpeg("-f lavfi -i sine=d=5 a.flac");

    sandbox.quietly("red.jpg a.flac o.mp4 --strict");
    assert_eq!(sandbox.stated("o.mp4", "stream=codec_name"), "h264 aac");
    assert!(is_red(&sandbox.frame_at("o.mp4", 4.5)[(32, 24)]));

    sandbox.quietly("a.flac red.jpg blue.png o.mkv --fill 40x40 --start 1");
    assert!((sandbox.length("o.mkv") - 4.0).abs() < 0.1);
    assert!(is_red(&sandbox.frame_at("o.mkv", 1.7)[(1, 1)]));
    assert!(sandbox.frame_at("o.mkv", 2.3).pixels().all(|pixel| pixel[2] > 200));

    // Neither is a video taken apart for this, nor does a sound become one by itself.
    assert_has(&sandbox.fails(2, &["o.mp4", "a.flac", "x.mp4"]), &["do not fit"]);
    sandbox.fails(3, &["a.flac", "x.avi"]);
}

#[test]
fn a_still_in_any_format_is_made_from_one_frame() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{FLAG} {H264} a.mp4"));

    sandbox.ok(&["a.mp4", "o.jxl", "--max-pixels", "4k"]);
    sandbox.ok(&["o.jxl", "o.png"]);
    assert_eq!(red_part(&sandbox.picture("o.png")), [40, 0, 40, 20]);
}

#[test]
fn a_gif_finds_its_palette_wherever_temp_files_go() {
    let sandbox = Sandbox::new();
    let folder = sandbox.path("it's [a], b; c=d: e");
    std::fs::create_dir(&folder).unwrap();

    let sandbox = sandbox.with_env("TMPDIR", folder.to_str().unwrap());
    sandbox.ffmpeg(&format!("{FLAG} {H264} a.mp4"));
    sandbox.quietly("a.mp4 o.gif");
    assert_eq!(red_part(&sandbox.picture("o.gif")), [40, 0, 40, 20]);
}

#[test]
fn a_track_without_a_decoder_is_left_out_and_named() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!(
        "{FLAG} {TONE} -map 0 -map 1 -map 1 {H264} -c:a:0 alac -c:a:1 aac whole.mov"
    ));

    for tag in [b"mhm1", b"zzzz"] {
        let mut movie = sandbox.read("whole.mov");
        let index = memchr::memmem::rfind(&movie, b"moov").unwrap();
        while let Some(offset) = memchr::memmem::find(&movie[index..], b"alac") {
            movie[index + offset..][..4].copy_from_slice(tag);
        }
        sandbox.write("a.mov", movie);

        for (output, codecs) in [("o.mp4", "h264 aac"), ("o.mkv", "h264 aac"), ("o.opus", "opus")] {
            let notes = sandbox.ok(&["a.mov", output, "-y"]).stderr;
            assert_has(&notes, &["audio track 1", "cannot decode"]);
            assert_eq!(notes.lines().count(), 1, "{notes}");
            assert_eq!(sandbox.stated(output, "stream=codec_name"), codecs);
        }
    }
}

#[test]
fn a_size_limit_needs_no_stated_duration() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(
        "-f lavfi -i testsrc2=d=2:s=96x64,noise=alls=40:allf=t -c:v mjpeg -q:v 2 -live 1 a.mkv",
    );
    assert_eq!(sandbox.stated("a.mkv", "format=duration"), "N/A");

    sandbox.quietly("a.mkv o.mp4 --max-size 20k");
    assert!((10_000..=20_000).contains(&sandbox.read("o.mp4").len()));
    assert_eq!(sandbox.length("o.mp4"), 2.0);
}

#[test]
fn sound_without_a_speaker_layout_becomes_aac() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -ar 16000 -c:a libspeex a.ogg"));

    sandbox.quietly("a.ogg o.m4a");
    assert_eq!(sandbox.stated("o.m4a", "stream=codec_name,channel_layout"), "aac mono");
}

#[test]
fn what_only_ffmpeg_knows_is_recognized_by_its_content() {
    let sandbox = Sandbox::new();
    sandbox.write("in/noise.smk", Vec::from_iter((0..9000_u32).map(|n| (n * n / 7) as u8)));
    sandbox.ffmpeg(&format!("{TONE} in/a.sox"));
    sandbox.ffmpeg(&format!("{TONE} -f w64 nameless"));
    sandbox.ffmpeg(&format!("{FLAG} {H264} -f h264 clip.rec"));

    assert_eq!(sandbox.report(&["--identify", "nameless"])["format"], "w64");
    sandbox.quietly("nameless o.flac");
    sandbox.quietly("clip.rec o.mp4");
    assert_eq!([sandbox.length("o.flac"), sandbox.length("o.mp4")], [1.0, 1.0]);

    assert_has(&sandbox.ok(&["in", "--to", "flac", "-d", "out"]).stderr, &["1 skipped"]);
    assert_eq!(sandbox.length("out/a.flac"), 1.0);
}

#[test]
fn a_playlist_is_not_recognized_by_its_content() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} a.wav"));
    sandbox.write("list", [&b"ffconcat version 1.0\nfile a.wav\n#"[..], &[0, 1, 2, 0, 0]].concat());

    assert_has(&sandbox.fails(3, &["list", "o.flac"]), &["not recognized"]);
}

#[test]
fn files_that_were_joined_with_cat_are_not_damaged() {
    const PACKET_SIZE: usize = 188;

    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -write_xing 0 a.mp3"));
    sandbox.ffmpeg(&format!("-f lavfi -i testsrc2=d=1:s=64x48 {TONE} {H264} a.ts"));
    sandbox.cat(&["a.mp3"; 3], "joined.mp3");
    sandbox.cat(&["a.ts"; 3], "joined.ts");

    for (input, output) in [("joined.mp3", "o.opus"), ("joined.ts", "o.mp4")] {
        sandbox.quietly(&format!("{input} {output}"));
        assert!((3.0..3.2).contains(&sandbox.length(output)), "{input}");
    }

    sandbox.quietly("joined.ts o.mp4 --start 1.5");
    assert!((1.4..1.7).contains(&sandbox.length("o.mp4")));

    let mut holed = sandbox.read("joined.ts");
    holed.drain(8 * PACKET_SIZE..9 * PACKET_SIZE);
    sandbox.write("holed.ts", holed);
    assert_has(&sandbox.ok(&["holed.ts", "o.mkv"]).stderr, &["damaged"]);
}

#[test]
fn a_join_takes_all_of_a_clip_that_changes_size_and_needs_correcting() {
    let sandbox = Sandbox::new();
    let wide = "color=white:128x64:d=1:r=10,drawbox=0:0:32:32:red:fill";
    let tall = "color=white:64x128:d=1:r=10,drawbox=0:0:32:32:red:fill";
    let hdr = "-color_trc smpte2084 -color_primaries bt2020 -colorspace bt2020nc";

    for (encoding, rotation) in [("-flags +ildct", 0), (hdr, 0), ("-g 5", 90), ("-g 5", 270)] {
        sandbox.ffmpeg(&format!("-y -f lavfi -i {wide} {H264} {encoding} 1.ts"));
        sandbox
            .ffmpeg(&format!("-y -f lavfi -i {tall} {H264} {encoding} -output_ts_offset 1.2 2.ts"));
        sandbox.cat(&["1.ts", "2.ts"], "both.ts");
        sandbox.ffmpeg(&format!("-y -i both.ts -c copy -metadata:s:v rotate={rotation} a.mp4"));

        sandbox.ok(&["a.mp4", "alone.mp4", "-y", "--quality", "90"]);
        sandbox.ok(&["a.mp4", "a.mp4", "o.mp4", "-y"]);
        let length = sandbox.length("alone.mp4");
        assert!((sandbox.length("o.mp4") - 2.0 * length).abs() < 0.25, "{encoding}");

        for time in [0.5, 1.5] {
            let expected = red_part(&sandbox.frame_at("alone.mp4", time));
            let found = red_part(&sandbox.frame_at("o.mp4", length + time));
            assert_eq!(found, expected, "{encoding} {rotation} {time}");
        }
    }
}

#[test]
fn surround_sound_that_turns_into_stereo_needs_no_second_plan() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} -af pan=5.1(side)|FC=c0 -c:a ac3 1.ts"));
    sandbox.ffmpeg(&format!("{TONE} -ac 2 -c:a ac3 2.ts"));
    sandbox.ffmpeg("-i 1.ts -c copy 1.ac3");
    sandbox.ffmpeg("-i 2.ts -c copy 2.ac3");
    sandbox.cat(&["1.ac3", "2.ac3", "1.ac3"], "a.ac3");

    sandbox.quietly("a.ac3 o.m4a");
    assert_eq!(sandbox.stated("o.m4a", "stream=channels"), "6");
    assert!((3.0..3.2).contains(&sandbox.length("o.m4a")));
}

#[test]
fn adx_and_roq_are_damaged_only_if_they_are_cut_off() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("{TONE} a.adx"));
    sandbox.ffmpeg("-f lavfi -i testsrc=d=0.2:s=32x32:r=30 a.roq");

    for (input, output) in [("a.adx", "o.wav"), ("a.roq", "o.mp4")] {
        sandbox.quietly(&format!("{input} {output}"));

        let whole = sandbox.read(input);
        sandbox.write(input, &whole[..whole.len() - 41]);
        assert_has(&sandbox.ok(&[input, output, "-y"]).stderr, &["damaged"]);
    }
}

#[test]
fn a_video_without_a_container_can_start_late() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg(&format!("-f lavfi -i testsrc=d=1:s=64x48 {H264} a.h264"));

    sandbox.quietly("a.h264 o.mp4 --start 0.6");
    assert_eq!(sandbox.stated("o.mp4", "stream=nb_frames"), "10");
}

#[test]
fn raw_motion_jpeg_is_a_video() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i testsrc=d=1:s=64x48 a.mjpeg");

    sandbox.quietly("a.mjpeg o.mp4");
    assert_eq!(sandbox.stated("o.mp4", "stream=nb_frames"), "25");
    assert_has(&sandbox.ok(&["a.mjpeg", "o.png"]).stderr, &["one frame was taken"]);
}
