//! What keeps pictures small: patches of animations, palettes, `--optimize` and `--max-size`.

use std::io::Cursor;

use image::codecs::gif::GifDecoder;
use image::codecs::png::PngDecoder;
use image::{AnimationDecoder, DynamicImage, Rgb, RgbImage, Rgba, RgbaImage};

use crate::support::{Sandbox, assert_has};

/// The same for the same place, and unrelated to its neighbours'.
fn noise(x: u32, y: u32) -> u8 {
    let mixed = (x * 7919 + y * 104_729).wrapping_mul(0x9E37_79B9);
    ((mixed ^ mixed >> 15).wrapping_mul(0x85EB_CA6B) >> 24) as u8
}

/// Specks of three colours on a dark ground, like text in a terminal.
fn screen() -> RgbaImage {
    RgbaImage::from_fn(161, 90, |x, y| match noise(x, y) {
        0..10 => Rgba([220, 220, 220, 255]),
        10..20 => Rgba([120, 220, 120, 255]),
        _ => Rgba([30, 30, 40, 255]),
    })
}

/// Soft shapes with some grain.
fn photograph() -> RgbImage {
    RgbImage::from_fn(192, 128, |x, y| {
        let wave = (f64::from(x) / 9.0).sin() * (f64::from(y) / 7.0).cos();
        let level = (110.0 + 60.0 * wave) as u8 + noise(x, y) / 50;
        Rgb([level + (x / 4) as u8, level, level / 2 + (y / 2) as u8])
    })
}

fn size(sandbox: &Sandbox, name: &str) -> usize {
    sandbox.read(name).len()
}

fn mean_error(found: &RgbaImage, expected: &RgbaImage) -> f64 {
    assert_eq!(found.dimensions(), expected.dimensions());
    let errors = found.iter().zip(expected.iter()).map(|(a, b)| f64::from(a.abs_diff(*b)));
    errors.sum::<f64>() / found.len() as f64
}

/// Joins the frames into one file.
fn animate(sandbox: &Sandbox, frames: &[RgbaImage], output: &[&str]) {
    let names: Vec<_> = (0..frames.len()).map(|index| format!("{index}.png")).collect();
    for (name, frame) in names.iter().zip(frames) {
        frame.save(sandbox.path(name)).unwrap();
    }

    let names = names.iter().map(String::as_str);
    sandbox.ok(&names.chain(output.iter().copied()).collect::<Vec<_>>());
}

fn frames_of(sandbox: &Sandbox, name: &str) -> Vec<RgbaImage> {
    let file = Cursor::new(sandbox.read(name));
    let frames = match name.rsplit('.').next() {
        Some("gif") => GifDecoder::new(file).unwrap().into_frames(),
        Some("apng") => PngDecoder::new(file).unwrap().apng().unwrap().into_frames(),
        // The `image` crate blends WebP inexactly.
        _ => {
            sandbox.ok(&[name, "frame-%d.qoi", "-y"]);
            let mut names = sandbox.files();
            names.retain(|name| name.starts_with("frame-"));
            return names.iter().map(|name| sandbox.picture(name)).collect();
        }
    };
    frames.map(|frame| frame.unwrap().into_buffer()).collect()
}

#[test]
fn an_animation_stores_only_what_changes() {
    let sandbox = Sandbox::bare();
    let mut frames = vec![screen(); 9];
    for (step, frame) in (0..).zip(&mut frames) {
        frame[(step, 1)] = Rgba([255, 0, 0, 255]);
        frame[(160 - step, 89)] = Rgba([0, 0, 255, 255]);
    }
    animate(&sandbox, &frames, &["a.gif"]);
    sandbox.ok(&["0.png", "still.gif"]);

    sandbox.ok(&["a.gif", "a.webp"]);
    sandbox.ok(&["a.gif", "a.apng"]);
    for name in ["a.gif", "a.webp", "a.apng"] {
        assert!(size(&sandbox, name) < 3 * size(&sandbox, "still.gif"), "{name}");
        assert!(frames_of(&sandbox, name) == frames, "{name}");
    }
}

#[test]
fn what_moves_across_a_transparent_canvas_leaves_no_trail() {
    let sandbox = Sandbox::bare();
    let frames = [3, 9, 9, 20, 5].map(|left| {
        RgbaImage::from_fn(32, 16, |x, y| match (x, y) {
            (_, 15) => Rgba([0, 90, 0, 255]),
            (_, 3..9) if (left..left + 7).contains(&x) => Rgba([200, 0, 0, 255]),
            _ => Rgba([0; 4]),
        })
    });

    for name in ["o.gif", "o.apng", "o.webp"] {
        animate(&sandbox, &frames, &[name, "--lossless"]);
        assert!(frames_of(&sandbox, name) == frames, "{name}");
    }
}

#[test]
fn an_animation_may_outgrow_its_palette() {
    let sandbox = Sandbox::bare();
    let frames = [0, 0, 80, 160].map(|blue| {
        RgbaImage::from_fn(20, 10, |x, y| Rgba([x as u8 * 10, y as u8 * 20, blue, 255]))
    });
    animate(&sandbox, &frames, &["a.gif"]);

    sandbox.ok(&["a.gif", "one.apng", "-j1"]);
    sandbox.ok(&["a.gif", "four.apng", "-j4"]);
    assert!(frames_of(&sandbox, "one.apng") == frames);
    assert!(sandbox.read("one.apng") == sandbox.read("four.apng"));
}

/// A PNG file's bit depth and colour type.
fn png_kind(sandbox: &Sandbox, name: &str) -> [u8; 2] {
    sandbox.read(name)[24..26].try_into().unwrap()
}

#[test]
fn a_palette_and_a_single_bit_stay_what_they_are() {
    let sandbox = Sandbox::bare();
    screen().save(sandbox.path("colors.gif")).unwrap();
    let dots: Vec<u8> = (0..24).map(|index| noise(index, 0)).collect();
    sandbox.write("dots.pbm", [b"P4 21 8 ".as_slice(), &dots].concat());

    sandbox.write(
        "bars.pbm",
        [b"P4 256 8 ".as_slice(), &[[0; 13], [0xFF; 13]].concat().repeat(10)[..256]].concat(),
    );

    for (source, kind) in [("colors.gif", [2, 3]), ("dots.pbm", [1, 0]), ("bars.pbm", [1, 0])] {
        // Each step has only its own input to tell it.
        sandbox.ok(&[source, "o.tiff", "-y"]);
        sandbox.ok(&["o.tiff", "o.bmp", "-y"]);
        sandbox.ok(&["o.bmp", "o.png", "-y"]);
        sandbox.ok(&["o.png", "stripped.png", "--strip", "-y"]);

        assert_eq!(png_kind(&sandbox, "stripped.png"), kind, "{source}");
        for name in ["o.bmp", "stripped.png"] {
            assert!(sandbox.picture(name) == sandbox.picture(source), "{source} as {name}");
        }
    }

    screen().save(sandbox.path("full.qoi")).unwrap();
    sandbox.ok(&["full.qoi", "full.png"]);
    assert_eq!(png_kind(&sandbox, "full.png"), [8, 6]);
}

#[test]
fn optimizing_a_png_takes_a_palette_only_where_it_looks_the_same() {
    let sandbox = Sandbox::bare();
    let shaded = RgbaImage::from_fn(128, 96, |x, y| match noise(x, y) {
        0..60 => Rgba([noise(y, x), noise(y, x) / 2 + noise(x, 0) / 64, 40, 255]),
        _ if x < 20 => Rgba([0, 0, 0, x as u8 * 12]),
        _ => Rgba([243, 243, 246, 255]),
    });
    let confetti = RgbImage::from_fn(64, 64, |x, y| Rgb([0, 99, 199].map(|at| noise(x + at, y))));
    shaded.save(sandbox.path("shaded.png")).unwrap();
    confetti.save(sandbox.path("confetti.png")).unwrap();

    assert!(sandbox.losses(&["shaded.png", "o.png", "--optimize", "--verify"]).is_empty());
    let found = sandbox.picture("o.png");
    assert_eq!(png_kind(&sandbox, "o.png"), [8, 3]);
    assert!(mean_error(&found, &shaded) < 0.5);
    assert_eq!((found[(0, 0)][3], found[(127, 95)]), (shaded[(0, 0)][3], shaded[(127, 95)]));

    sandbox.ok(&["shaded.png", "exact.png", "--optimize", "--lossless"]);
    assert!(sandbox.picture("exact.png") == shaded);
    assert!(size(&sandbox, "exact.png") < size(&sandbox, "shaded.png"));

    sandbox.ok(&["confetti.png", "kept.png", "--optimize"]);
    assert!(sandbox.picture("kept.png") == sandbox.picture("confetti.png"));
}

#[test]
fn optimizing_never_makes_a_file_larger() {
    let sandbox = Sandbox::bare();
    photograph().save(sandbox.path("a.png")).unwrap();

    for extension in ["jpg", "webp", "gif", "png", "tiff", "bmp"] {
        let [first, second] = ["first", "second"].map(|stem| format!("{stem}.{extension}"));
        sandbox.ok(&["a.png", &first, "--optimize", "--quality", "30"]);

        for options in [&[][..], &["--lossless"], &["--quality", "95"], &["--resize", "900x>"]] {
            sandbox.ok(&[&[first.as_str(), &second, "--optimize", "-y"], options].concat());
            assert!(size(&sandbox, &second) <= size(&sandbox, &first), "{first} {options:?}");
        }
    }
}

/// A segment that lists the first picture, and one more at this offset from the list's own header.
fn multi_picture_index(first_size: usize, offset: usize) -> Vec<u8> {
    let mut index = b"\xFF\xE2\0\x40MPF\0MM\0*\0\0\0\x08\0\x01\xB0\x02\0\x07".to_vec();
    let fields = [32, 26, 0, 0, first_size, 0, 0, 0, 0, offset, 0];
    index.extend(fields.iter().flat_map(|&field| (field as u32).to_be_bytes()));
    index
}

#[test]
fn optimizing_a_jpeg_keeps_its_metadata_and_what_follows_it() {
    /// The start of the image, and the segment's marker, length and identifier.
    const LIST_START: usize = 10;

    let sandbox = Sandbox::bare();
    photograph().save(sandbox.path("a.png")).unwrap();
    sandbox.ok(&["a.png", "plain.jpg", "--quality", "97"]);
    sandbox.ok(&["a.png", "second.jpg", "--resize", "16x"]);

    let (plain, second) = (sandbox.read("plain.jpg"), sandbox.read("second.jpg"));
    let comment = b"\xFF\xFE\0\x06plum";
    let first_size = plain.len() + multi_picture_index(0, 0).len() + comment.len();
    let index = multi_picture_index(first_size, first_size - LIST_START);
    sandbox.write("a.jpg", [&plain[..2], &index, comment, &plain[2..], &second].concat());

    assert!(sandbox.losses(&["a.jpg", "o.jpg", "--optimize"]).is_empty());
    sandbox.ok(&["a.jpg", "exact.jpg", "--optimize", "--lossless"]);
    assert!(size(&sandbox, "o.jpg") * 4 < size(&sandbox, "exact.jpg") * 3);
    assert!(size(&sandbox, "exact.jpg") < size(&sandbox, "a.jpg"));
    assert!(mean_error(&sandbox.picture("o.jpg"), &sandbox.picture("a.jpg")) < 2.0);

    for name in ["a", "exact"] {
        sandbox.ok(&[&format!("{name}.jpg"), &format!("{name}.qoi")]);
    }
    assert!(sandbox.read("exact.qoi") == sandbox.read("a.qoi"));

    for file in ["o.jpg", "exact.jpg"].map(|name| sandbox.read(name)) {
        let first_size = file.len() - second.len();
        let index = multi_picture_index(first_size, first_size - LIST_START);
        assert!(file[2..].starts_with(&[&index[..], comment].concat()) && file.ends_with(&second));
    }
}

#[test]
fn a_size_limit_takes_colors_from_a_png_and_says_so() {
    let sandbox = Sandbox::bare();
    photograph().save(sandbox.path("a.png")).unwrap();

    assert_eq!(sandbox.losses(&["a.png", "o.png", "--max-size", "14000", "--verify"]), ["color"]);
    assert!(size(&sandbox, "o.png") <= 14_000);
    assert!(mean_error(&sandbox.picture("o.png"), &sandbox.picture("a.png")) < 6.0);

    let refusal = sandbox.fails(1, &["a.png", "p.png", "--max-size", "14000", "--lossless"]);
    assert_has(&refusal, &["smallest"]);
}

#[test]
#[cfg(feature = "modern-pictures")]
fn a_jpeg_comes_back_from_jpeg_xl_byte_for_byte() {
    let sandbox = Sandbox::bare();
    photograph().save(sandbox.path("a.jpg")).unwrap();

    sandbox.ok(&["a.jpg", "a.jxl", "--verify"]);
    sandbox.ok(&["a.jxl", "back.jpg"]);
    assert!(size(&sandbox, "a.jxl") < size(&sandbox, "a.jpg"));
    assert!(sandbox.read("back.jpg") == sandbox.read("a.jpg"));

    sandbox.ok(&["a.jxl", "half.jpg", "--resize", "50%"]);
    assert_eq!(sandbox.picture("half.jpg").dimensions(), (96, 64));
}

#[test]
#[cfg(feature = "modern-pictures")]
fn jpeg_xl_is_exact_for_every_shape_and_depth_and_lossy_on_request() {
    let sandbox = Sandbox::bare();

    for (width, height) in [(1, 1), (9, 1), (1, 9), (300, 20)] {
        let deep = image::ImageBuffer::from_fn(width, height, |x, y| {
            Rgba([0, 1, 2, 3].map(|at| u16::from_be_bytes([noise(x, y + at), noise(x + at, y)])))
        });
        let deep = DynamicImage::from(deep);

        for picture in [deep.to_rgb8().into(), deep.to_rgba8().into(), deep] {
            picture.save(sandbox.path("a.png")).unwrap();
            sandbox.ok(&["a.png", "a.jxl", "-y"]);
            sandbox.ok(&["a.jxl", "back.png", "-y"]);
            assert!(image::open(sandbox.path("back.png")).unwrap() == picture, "{width}x{height}");
        }
    }

    photograph().save(sandbox.path("a.png")).unwrap();
    sandbox.ok(&["a.png", "exact.jxl"]);
    sandbox.ok(&["a.png", "lossy.jxl", "--quality", "80"]);
    sandbox.ok(&["lossy.jxl", "back.png", "-y"]);
    assert!(size(&sandbox, "lossy.jxl") * 3 < size(&sandbox, "exact.jxl"));
    assert!(mean_error(&sandbox.picture("back.png"), &sandbox.picture("a.png")) < 3.0);
}

#[test]
#[cfg(feature = "modern-pictures")]
fn jpeg_xl_for_a_bright_screen_or_in_inks_keeps_its_look() {
    let sandbox = Sandbox::bare();
    let config = jixel::EncodeConfig::default();

    // One flat colour, which cjxl compressed with loss for a screen of 1000 cd/m².
    sandbox.ok(&[&crate::support::fixture("bright.jxl"), "o.png"]);
    let expected = RgbaImage::from_pixel(16, 16, Rgba([60, 90, 120, 255]));
    assert!(mean_error(&sandbox.picture("o.png"), &expected) < 2.0);

    let mut profile = [0; 132];
    profile[3] = 132;
    profile[16..20].copy_from_slice(b"CMYK");
    let (cyan, amount) = ([255, 0, 0, 0].repeat(256), jixel::InkConvention::Amount);
    let file =
        jixel::encode_image_cmyk(&cyan, 16, 16, &profile, amount, &config.with_lossless(true));
    sandbox.write("inks.jxl", file.unwrap());

    assert_eq!(sandbox.losses(&["inks.jxl", "inks.png"]), ["color"]);
    assert_eq!(sandbox.picture("inks.png")[(8, 8)].0, [0, 255, 255, 255]);
}

#[test]
#[cfg(feature = "modern-pictures")]
fn avif_keeps_transparency_and_any_width() {
    let sandbox = Sandbox::bare();

    for (width, height) in [(1, 1), (75, 33), (16_501, 3)] {
        let picture = RgbaImage::from_fn(width, height, |x, y| {
            Rgba([(x * 200 / width) as u8, 90, y as u8, 255 - (x * 250 / width) as u8])
        });
        picture.save(sandbox.path("a.png")).unwrap();

        sandbox.ok(&["a.png", "a.avif", "-y"]);
        sandbox.ok(&["a.avif", "back.png", "-y"]);
        assert!(mean_error(&sandbox.picture("back.png"), &picture) < 2.0, "{width}x{height}");
    }
}
