//! Pictures that go through in bands and animations that go a frame at a time: the result is that
//! of the whole-picture way, in little memory.

use image::{DynamicImage, RgbImage};
use libjpeg_turbo_rs::{Encoder, PixelFormat, Subsampling};
use png::{BitDepth, ColorType, Filter};

use crate::support::{Sandbox, assert_has, binary};

/// No side is a multiple of a block or a band.
const WIDTH: u32 = 403;
const HEIGHT: u32 = 281;
/// Choosing pages takes the whole-picture way.
const WHOLE: [&str; 2] = ["--pages", "1"];
const STREAMED: &str = "pixels in bands";

/// Bytes that no predictor gets right, and that still compress.
fn texture(length: usize) -> Vec<u8> {
    (0..length).map(|index| (index / 7 + index * index / 1013 % 23) as u8).collect()
}

fn photo(width: u32, height: u32) -> RgbImage {
    RgbImage::from_fn(width, height, |x, y| {
        [x * y / 31, x * 3 + y % 9 * 20, y * 5].map(|level| level as u8).into()
    })
}

fn decoded(sandbox: &Sandbox, name: &str) -> DynamicImage {
    if !name.ends_with("tif") {
        return image::open(sandbox.path(name)).unwrap();
    }

    sandbox.ok(&[&[name, "of-tiff.png", "-y"][..], &WHOLE].concat());
    decoded(sandbox, "of-tiff.png")
}

#[track_caller]
fn assert_streams_alike(sandbox: &Sandbox, input: &str, target: &str, options: &[&str]) {
    let [streamed, whole] = ["streamed", "whole"].map(|name| format!("{name}.{target}"));
    let case = format!("{input} to {target} with {options:?}");

    let run = sandbox.ok(&[&[input, &streamed, "-y", "-v", "--json"], options].concat());
    assert!(run.stderr.contains(STREAMED) && !run.stderr.contains("not streamed"), "{case}");
    let report = sandbox.report(&[&[input, &whole, "-y"], options, &WHOLE].concat());

    assert_eq!(run.json_lines()[0]["losses"], report["losses"], "{case}");
    if target == "tif" {
        assert!(decoded(sandbox, &streamed) == decoded(sandbox, &whole), "{case}");
    } else {
        assert!(sandbox.read(streamed) == sandbox.read(whole), "{case}");
    }
}

fn png_file(color: ColorType, depth: BitDepth, filter: Filter, has_transparency: bool) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = png::Encoder::new(&mut file, WIDTH, HEIGHT);
    encoder.set_color(color);
    encoder.set_depth(depth);
    encoder.set_filter(filter);

    if color == ColorType::Indexed {
        encoder.set_palette((0..3_u32 << depth as u8).map(|n| (n * 37) as u8).collect::<Vec<_>>());
    }
    if has_transparency {
        encoder.set_trns(vec![0; 2 * color.samples()]);
    }

    let row_bytes = (WIDTH as usize * color.samples() * depth as usize).div_ceil(8);
    let mut writer = encoder.write_header().unwrap();
    writer.write_image_data(&texture(row_bytes * HEIGHT as usize)).unwrap();
    writer.finish().unwrap();
    file
}

#[test]
fn every_kind_of_png_streams() {
    use BitDepth::*;
    use ColorType::*;
    let sandbox = Sandbox::bare();

    for (color, depth, filter, has_transparency) in [
        (Grayscale, One, Filter::NoFilter, false),
        (Grayscale, Four, Filter::Sub, true),
        (Grayscale, Sixteen, Filter::Paeth, true),
        (GrayscaleAlpha, Eight, Filter::Avg, false),
        (Indexed, Two, Filter::Up, true),
        (Indexed, Eight, Filter::Paeth, false),
        (Rgb, Eight, Filter::Paeth, true),
        (Rgb, Sixteen, Filter::Avg, false),
        (Rgba, Eight, Filter::Adaptive, false),
        (Rgba, Sixteen, Filter::Paeth, false),
    ] {
        let name = format!("{color:?}-{depth:?}.png");
        sandbox.write(&name, png_file(color, depth, filter, has_transparency));

        for threads in ["-j1", "-j3"] {
            assert_streams_alike(&sandbox, &name, "jpg", &[threads]);
        }
        if color != Indexed && depth as u8 >= 8 {
            assert_streams_alike(&sandbox, &name, "tif", &[]);
        }
    }
}

#[test]
fn every_sampling_of_jpeg_streams_at_full_and_at_half_size() {
    use Subsampling::*;
    let sandbox = Sandbox::bare();
    let pixels = photo(WIDTH, HEIGHT);
    let [width, height] = [WIDTH, HEIGHT].map(|side| side as usize);

    let mut files = Vec::new();
    for (sampling, restart) in [(S444, 0), (S422, 5), (S420, 0), (S420, 7), (S440, 0), (S411, 0)] {
        let encoder = Encoder::new(&pixels, width, height, PixelFormat::Rgb).subsampling(sampling);
        files.push(encoder.restart_blocks(restart).encode().unwrap());
    }
    let grey = &pixels.as_raw()[..width * height];
    files.push(Encoder::new(grey, width, height, PixelFormat::Grayscale).encode().unwrap());

    for (index, file) in files.into_iter().enumerate() {
        let name = format!("{index}.jpg");
        sandbox.write(&name, file);

        assert_streams_alike(&sandbox, &name, "png", &[]);
        assert_streams_alike(&sandbox, &name, "png", &["--resize", "20%"]);
    }
}

#[test]
fn edits_stream() {
    let sandbox = Sandbox::bare();
    photo(WIDTH, HEIGHT).save(sandbox.path("a.png")).unwrap();
    sandbox.ok(&["a.png", "a.tif", "--dpi", "300"]);

    for options in [
        "--resize 61%",
        "--crop 200x150+33+70",
        "--flip horizontal --gray",
        "--fill 90x200",
        "--crop 300x200+1+1 --resize 120% --background red --strip",
    ] {
        let options: Vec<_> = options.split(' ').collect();
        assert_streams_alike(&sandbox, "a.tif", "png", &options);
    }
}

#[test]
fn scaling_in_bands_leaves_no_seams() {
    let sandbox = Sandbox::bare();
    let source =
        RgbImage::from_fn(1500, 1500, |_, y| [y as u8, (y / 6) as u8, (y % 50 * 5) as u8].into());
    source.save(sandbox.path("a.png")).unwrap();
    let column = image::imageops::crop_imm(&source, 0, 0, 1, 1500).to_image();

    for side in [7, 431] {
        sandbox.ok(&["a.png", "o.png", "-y", "--resize", &format!("{side}x")]);
        let found = decoded(&sandbox, "o.png").into_rgb8();

        let expected = image::imageops::resize(&column, 1, side, image::imageops::Lanczos3);
        for (x, y, pixel) in found.enumerate_pixels() {
            let is_near =
                (0..3).all(|channel| pixel[channel].abs_diff(expected[(0, y)][channel]) <= 1);
            assert!(is_near, "{side}: {x}, {y}");
        }
    }
}

#[test]
fn metadata_that_follows_the_pixels_is_kept() {
    const XMP: &str = "<x:xmpmeta>late</x:xmpmeta>";
    let sandbox = Sandbox::bare();

    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 30, 200).write_header().unwrap();
    writer.write_image_data(&texture(30 * 200)).unwrap();
    writer.write_text_chunk(&png::text_metadata::ITXtChunk::new("XML:com.adobe.xmp", XMP)).unwrap();
    writer.finish().unwrap();
    sandbox.write("a.png", file);

    for target in ["jpg", "tif"] {
        assert_streams_alike(&sandbox, "a.png", target, &[]);
        assert_has(&String::from_utf8_lossy(&sandbox.read(format!("streamed.{target}"))), &[XMP]);
    }
}

#[test]
fn damage_in_a_late_band_leaves_no_result() {
    let sandbox = Sandbox::bare();
    photo(WIDTH, HEIGHT).save(sandbox.path("a.png")).unwrap();
    sandbox.ok(&["a.png", "a.jpg"]);

    let mut png = sandbox.read("a.png");
    let near_the_end = png.len() - 100;
    png[near_the_end] ^= 1;
    sandbox.write("a.png", png);
    let jpeg = sandbox.read("a.jpg");
    sandbox.write("a.jpg", &jpeg[..jpeg.len() - 300]);

    for input in ["a.png", "a.jpg"] {
        for output in ["o.png", "o.jpg"] {
            assert_has(&sandbox.fails(1, &[input, output, "-j2"]), &["damaged"]);
        }
    }
    assert_eq!(sandbox.files(), ["a.jpg", "a.png"]);
}

/// Runs with less memory than the pictures of these tests take as a whole.
#[cfg(target_os = "linux")]
fn in_little_memory(sandbox: &Sandbox, arguments: &str) {
    sandbox
        .tool("sh", &["-c", &format!("ulimit -d 100000; exec \"$0\" -j2 {arguments}"), &binary()]);
}

#[test]
#[cfg(target_os = "linux")]
fn a_picture_larger_than_memory_is_converted() {
    const SIZE: (u32, u32) = (2000, 20_000);
    let sandbox = Sandbox::bare();
    let pixels = vec![90; SIZE.0 as usize * SIZE.1 as usize * 3];
    let encoder = Encoder::new(&pixels, SIZE.0 as usize, SIZE.1 as usize, PixelFormat::Rgb);
    sandbox.write("a.jpg", encoder.subsampling(Subsampling::S444).encode().unwrap());

    in_little_memory(&sandbox, "a.jpg b.jpg --quality 70");
    in_little_memory(&sandbox, "a.jpg end.png --crop 50x50+0+19950");

    assert_eq!(image::image_dimensions(sandbox.path("b.jpg")).unwrap(), SIZE);
    assert!(sandbox.picture("end.png").pixels().all(|pixel| pixel.0 == [90, 90, 90, 255]));
}

/// A dot that moves along the top, each time 100 ms later.
fn moving_dot(side: u16, count: u16) -> Vec<u8> {
    let mut encoder = gif::Encoder::new(Vec::new(), side, side, &[0, 0, 0, 255, 255, 255]).unwrap();

    for left in 0..count {
        let dot = gif::Frame::from_indexed_pixels(1, 1, [1], None);
        let dispose = gif::DisposalMethod::Background;
        encoder.write_frame(&gif::Frame { left, delay: 10, dispose, ..dot }).unwrap();
    }
    encoder.into_inner().unwrap()
}

#[test]
#[cfg(target_os = "linux")]
fn an_animation_larger_than_memory_is_converted() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.gif", moving_dot(700, 60));

    in_little_memory(&sandbox, "a.gif first.png");
    in_little_memory(&sandbox, "a.gif corner.apng --crop 60x2+0+0");
    sandbox.ok(&["corner.apng", "frame-%d.png"]);

    assert_eq!(sandbox.picture("first.png")[(0, 0)].0, [255; 4]);
    let last = sandbox.picture("frame-60.png");
    assert_eq!([last[(58, 0)][3], last[(59, 0)][3]], [0, 255]);
}

#[test]
fn the_limit_on_pixels_counts_frames_that_have_passed() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.gif", moving_dot(10, 10));

    for output in ["o.png", "o.webp", "o-%d.png"] {
        assert_has(&sandbox.fails(1, &["a.gif", output, "--max-pixels", "950"]), &["10 frames"]);
    }
    let grown = sandbox.fails(1, &["a.gif", "o.gif", "--resize", "200%", "--max-pixels", "1000"]);
    assert_has(&grown, &["frames of 20x20"]);
    assert_eq!(sandbox.files(), ["a.gif"]);
}

#[test]
fn a_photograph_that_is_still_to_be_turned_is_scaled_as_it_is_read() {
    let sandbox = Sandbox::bare();
    // The orientation 6: a quarter turn clockwise.
    let exif = b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    let pixels = photo(WIDTH, HEIGHT);
    let encoder = Encoder::new(&pixels, WIDTH as usize, HEIGHT as usize, PixelFormat::Rgb);
    sandbox.write("a.jpg", encoder.exif_data(exif).encode().unwrap());

    assert_streams_alike(&sandbox, "a.jpg", "webp", &["--resize", "140x"]);
    assert_eq!(sandbox.picture("streamed.webp").dimensions(), (140, 201));
}
