//! `--crop`, `--trim`, `--rotate`, `--flip`, `--fill` and `--gray`, on every way to a picture.

use std::io::Cursor;

use image::codecs::gif::{GifDecoder, GifEncoder};
use image::codecs::jpeg::{JpegDecoder, JpegEncoder};
use image::{
    AnimationDecoder, DynamicImage, Frame, ImageBuffer, ImageDecoder, ImageEncoder, Rgb, Rgba,
    RgbaImage, imageops,
};

use crate::support::{Sandbox, assert_has, gradient};

const RED: Rgba<u8> = Rgba([255, 0, 0, 255]);
const WHITE: Rgba<u8> = Rgba([255; 4]);

/// A red bar of 20x10 at 10,5 on white.
const DRAWING: &str = r#"<svg xmlns="http://www.w3.org/2000/svg" width="80" height="40">
    <rect width="80" height="40" fill="white"/><rect x="10" y="5" width="20" height="10" fill="red"/>
    </svg>"#;

impl Sandbox {
    /// Runs a line that must pass `--verify` and lose nothing.
    pub fn edits(&self, line: &str) {
        let words: Vec<&str> = line.split(' ').chain(["--verify", "--strict", "-y"]).collect();
        self.ok(&words);
    }

    pub fn gif_frames(&self, name: &str) -> Vec<Frame> {
        let decoder = GifDecoder::new(Cursor::new(self.read(name))).unwrap();
        decoder.into_frames().collect_frames().unwrap()
    }

    /// Three frames of 40x30, in which a red square of 10 pixels moves right by 5 from 5,10.
    pub fn with_moving_square(self, name: &str) -> Self {
        let frames = [5, 10, 15].map(|left| {
            let mut canvas = RgbaImage::from_pixel(40, 30, WHITE);
            imageops::replace(&mut canvas, &RgbaImage::from_pixel(10, 10, RED), left, 10);
            Frame::new(canvas)
        });

        let mut file = Vec::new();
        GifEncoder::new(&mut file).encode_frames(frames).unwrap();
        self.write(name, file);
        self
    }
}

fn is_red(pixel: &Rgba<u8>) -> bool {
    pixel[0] > 200 && pixel[1] < 60
}

#[test]
fn edits_apply_in_one_order_however_they_are_written() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.edits("a.png o.png --flip horizontal --rotate -270 --crop 40x30+10+20");

    let expected = DynamicImage::from(gradient()).crop_imm(10, 20, 40, 30).rotate90().fliph();
    assert_eq!(sandbox.picture("o.png"), expected.into_rgba8());
}

#[test]
fn fill_keeps_the_middle_and_gray_has_one_channel() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.edits("a.png o.png --fill 101x50");
    let middle = DynamicImage::from(gradient()).crop_imm(0, 50, 101, 50);
    assert_eq!(sandbox.picture("o.png"), middle.into_rgba8());

    sandbox.edits("a.png o.png --gray");
    let gray = image::load_from_memory(&sandbox.read("o.png")).unwrap();
    assert_eq!(gray.as_luma8().unwrap()[(50, 10)].0, [38]);
}

#[test]
fn new_corners_are_transparent_or_white_and_no_loss() {
    let sandbox = Sandbox::bare();
    ImageBuffer::from_pixel(40, 40, Rgb([0x1234_u16, 0, 0]))
        .save(sandbox.path("deep.png"))
        .unwrap();
    RgbaImage::from_pixel(40, 40, RED).save(sandbox.path("a.png")).unwrap();

    sandbox.edits("deep.png o.png --rotate 45");
    let tilted = image::load_from_memory(&sandbox.read("o.png")).unwrap().into_rgba16();
    assert_eq!(tilted.dimensions(), (58, 58));
    assert_eq!((tilted[(0, 0)][3], tilted[(29, 29)].0), (0, [0x1234, 0, 0, 0xFFFF]));

    sandbox.edits("a.png o.ppm --rotate 45");
    assert_eq!(sandbox.picture("o.ppm")[(0, 0)], WHITE);
}

#[test]
fn an_animation_is_trimmed_as_a_whole_and_limited_as_a_whole() {
    let sandbox = Sandbox::bare().with_moving_square("a.gif");
    sandbox.edits("a.gif o.gif --trim");

    let frames = sandbox.gif_frames("o.gif");
    assert_eq!(frames[0].buffer().dimensions(), (20, 10));
    let left_edges: Vec<_> = frames.iter().map(|frame| frame.buffer()[(0, 0)]).collect();
    assert_eq!(left_edges, [RED, WHITE, WHITE]);

    sandbox.ok(&["a.gif", "f%d.png"]);
    sandbox.edits("f1.png f3.png o.gif --trim");
    assert_eq!(sandbox.picture("o.gif").dimensions(), (20, 10));

    let error = sandbox.fails(1, &["a.gif", "big.gif", "--fill", "80x60", "--max-pixels", "10k"]);
    assert_has(&error, &["--max-pixels"]);
}

#[test]
fn a_drawing_is_measured_in_its_own_pixels_and_stays_sharp() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.svg", DRAWING);

    sandbox.edits("a.svg o.png --crop 20x10+0+5 --resize 400x");
    let zoomed = sandbox.picture("o.png");
    assert_eq!(
        (zoomed.dimensions(), zoomed[(198, 99)], zoomed[(201, 99)]),
        ((400, 200), WHITE, RED)
    );

    sandbox.edits("a.svg o.bmp --trim --rotate 90");
    assert_eq!(sandbox.picture("o.bmp"), RgbaImage::from_pixel(10, 20, RED));
}

#[test]
fn on_the_way_to_and_from_pdf_a_picture_is_turned_once() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.svg", DRAWING);
    sandbox.ok(&["a.svg", "a.jpg", "--quality", "100"]);
    sandbox.ok(&["a.svg", "a.pdf"]);

    for input in ["a.svg", "a.jpg"] {
        sandbox.edits(&format!("{input} o.pdf --rotate 90"));
        sandbox.ok(&["o.pdf", "o.png", "--dpi", "96", "-y"]);
        let page = sandbox.picture("o.png");
        assert!(page.dimensions() == (40, 80) && is_red(&page[(30, 20)]), "{input}");
    }
    assert!(memchr::memmem::find(&sandbox.read("o.pdf"), &sandbox.read("a.jpg")).is_some());

    sandbox.edits("a.pdf o.png --dpi 96 --crop 40x20+0+0 --rotate 90");
    let page = sandbox.picture("o.png");
    assert!(page.dimensions() == (20, 40) && is_red(&page[(10, 20)]));
}

#[test]
fn a_frame_of_a_video_is_cropped_before_it_is_scaled() {
    let sandbox = Sandbox::new();
    sandbox.ffmpeg("-f lavfi -i color=white:80x40:d=1:r=5,drawbox=40:0:40:20:red:fill a.mp4");

    for output in ["o.png", "o.gif"] {
        sandbox.ok(&["a.mp4", output, "--crop", "32x16+44+0", "--resize", "50%"]);
        let frame = sandbox.picture(output);
        assert!(frame.dimensions() == (16, 8) && frame.pixels().all(is_red), "{output}");
    }
    assert_eq!(sandbox.gif_frames("o.gif").len(), 5);
}

#[test]
fn a_crop_that_cannot_be_done_fails_and_other_edits_get_a_note() {
    let sandbox = Sandbox::new().with_gradients(&["a.png"]);
    sandbox.ffmpeg("-f lavfi -i color=white:80x40:d=1:r=5 a.mp4");
    sandbox.ok(&["a.png", "a.pdf"]);

    for line in ["a.mp4 o.mp3", "a.pdf o.pdf", "a.png a.pdf o.pdf", "a.png o.zip"] {
        let words: Vec<&str> = line.split(' ').chain(["--crop", "8x8"]).collect();
        assert_has(&sandbox.fails(1, &words), &["cannot crop"]);
    }
    assert_has(&sandbox.fails(1, &["a.png", "o.png", "--crop", "8x8+101+0"]), &["101x150"]);
    assert_eq!(sandbox.files(), ["a.mp4", "a.pdf", "a.png"]);

    assert_has(&sandbox.ok(&["a.mp4", "o.mkv", "--trim"]).stderr, &["does not use --trim"]);
}

#[test]
fn edits_work_in_place_and_on_ascii_art() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png", "b.bmp"]);
    let art = sandbox.ok(&["a.png", "-", "--to", "txt", "--columns", "20"]).text().to_owned();
    let flipped =
        sandbox.ok(&["a.png", "-", "--to", "txt", "--columns", "20", "--flip", "vertical"]);
    assert_eq!(flipped.text().lines().next(), art.lines().last());

    sandbox.ok(&["a.png", "b.bmp", "--in-place", "--rotate", "180"]);
    let expected = DynamicImage::from(gradient()).rotate180().into_rgba8();
    assert!(sandbox.picture("a.png") == expected && sandbox.picture("b.bmp") == expected);
}

#[test]
fn a_jpeg_of_whole_blocks_is_turned_without_loss() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.ok(&["a.png", "a.jpg", "--crop", "96x64", "--quality", "60"]);

    sandbox.edits("a.jpg turned.jpg --rotate 90 --flip vertical");
    let turned = sandbox.picture("turned.jpg");
    assert!(turned.dimensions() == (64, 96) && turned[(0, 0)][0] > 180);

    sandbox.edits("turned.jpg back.jpg -transverse");
    assert!(sandbox.picture("back.jpg") == sandbox.picture("a.jpg"));
}

/// Turned a quarter, 300 by 150 dpi, with the width in the first directory and a thumbnail.
const EXIF: &[u8] = b"MM\0*\0\0\0\x08\0\x04\
    \x01\x00\0\x03\0\0\0\x01\0\x65\0\0\
    \x01\x12\0\x03\0\0\0\x01\0\x06\0\0\
    \x01\x1A\0\x05\0\0\0\x01\0\0\0\x3E\
    \x01\x1B\0\x05\0\0\0\x01\0\0\0\x46\
    \0\0\0\x4E\
    \0\0\x01\x2C\0\0\0\x01\0\0\0\x96\0\0\0\x01\
    \0\x02\
    \x02\x01\0\x04\0\0\0\x01\0\0\0\x6C\
    \x02\x02\0\x04\0\0\0\x01\0\0\0\x09\
    \0\0\0\0thumbnail";

#[test]
fn a_crop_is_of_the_upright_picture_and_leaves_exif_true() {
    let sandbox = Sandbox::bare();
    let mut file = Vec::new();
    let mut encoder = JpegEncoder::new_with_quality(&mut file, 95);
    encoder.set_exif_metadata(EXIF.to_vec()).unwrap();
    encoder.encode_image(&gradient()).unwrap();
    sandbox.write("a.jpg", file);

    sandbox.edits("a.jpg o.jpg --crop 140x20+0+0");
    let cropped = sandbox.picture("o.jpg");
    assert!(cropped.dimensions() == (140, 20) && cropped[(0, 0)][1] > 140);

    let mut decoder = JpegDecoder::new(Cursor::new(sandbox.read("o.jpg"))).unwrap();
    let exif = decoder.exif_metadata().unwrap().unwrap();
    let long_at = |offset: usize| u32::from_be_bytes(exif[offset..][..4].try_into().unwrap());
    assert_eq!(long_at(0x12), 140);
    assert_eq!([0x3E, 0x46].map(|at| long_at(at) / long_at(at + 4)), [150, 300]);
    assert!(long_at(0x3A) == 0 && !exif.ends_with(b"thumbnail"));
}
