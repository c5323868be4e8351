//! The native picture codecs and SVG. `fixtures/sunset.png` is `fixtures/sunset.svg`, drawn by this program;
//! heif-enc and ImageMagick made the HEIC and fax files from that.

use std::io::Cursor;

use image::codecs::{gif::GifDecoder, png::PngDecoder, png::PngEncoder, webp::WebPDecoder};
use image::{AnimationDecoder, ImageDecoder, ImageEncoder, Rgba, RgbaImage};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::samples::unwritten_picture;
use crate::support::{Sandbox, assert_has, fixture, gradient, mutations_of, seeded};

/// One value of a strategy, the same in every run.
fn sample<S: Strategy>(strategy: S) -> S::Value {
    strategy.new_tree(&mut TestRunner::new(seeded())).unwrap().current()
}

#[test]
fn every_format_comes_back_as_the_same_picture() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let exact = ["bmp", "tiff", "qoi", "tga", "ppm", "pam", "apng", "exr", "pnm"];
    let lossy = [("jpg", 2.0), ("webp", 2.0), ("hdr", 2.0), ("gif", 4.0)];

    for (extension, tolerance) in exact.map(|name| (name, 0.01)).into_iter().chain(lossy) {
        sandbox.ok(&["a.png", &format!("o.{extension}")]);
        sandbox.ok(&[&format!("o.{extension}"), "back.png", "-y"]);
        assert!(sandbox.error_from_gradient("back.png") <= tolerance, "{extension}");
    }
}

#[test]
fn noise_survives_lossless_formats() {
    let sandbox = Sandbox::bare();

    for (width, height) in [(1, 1), (7, 3), (600, 700)] {
        let samples = Just(()).prop_perturb(|(), mut random| {
            (0..width * height * 4).map(|_| random.next_u32() as u8).collect()
        });
        let noise = RgbaImage::from_raw(width, height, sample(samples)).unwrap();

        let opaque = image::DynamicImage::from(noise.clone()).into_rgb8();
        opaque.save(sandbox.path("a.bmp")).unwrap();
        sandbox.ok(&["a.bmp", "opaque.png", "-y"]);
        assert!(image::open(sandbox.path("opaque.png")).unwrap().into_rgb8() == opaque);

        noise.save(sandbox.path("a.qoi")).unwrap();
        for output in ["o.png", "o.webp"] {
            sandbox.ok(&["a.qoi", output, "--lossless", "-y"]);
            assert!(sandbox.picture(output) == noise, "{output}, {width} wide");
        }
    }
}

#[test]
fn jpeg_bytes_depend_neither_on_threads_nor_on_streaming() {
    let sandbox = Sandbox::bare().with_gradients(&["small.png"]);
    sandbox.ok(&["small.png", "a.png", "--resize", "500x"]);

    sandbox.ok(&["a.png", "one.jpg", "-j1"]);
    sandbox.ok(&["a.png", "four.jpg", "-j4"]);
    sandbox.ok(&["a.png", "whole.jpg", "--via", "qoi"]);

    assert!(sandbox.read("one.jpg") == sandbox.read("four.jpg"));
    assert!(sandbox.read("one.jpg") == sandbox.read("whole.jpg"));
}

#[test]
fn only_real_transparency_is_a_loss() {
    let sandbox = Sandbox::bare();
    RgbaImage::new(8, 8).save(sandbox.path("clear.png")).unwrap();
    RgbaImage::from_pixel(8, 8, Rgba([9, 9, 9, 255])).save(sandbox.path("opaque.png")).unwrap();

    assert_eq!(sandbox.losses(&["clear.png", "white.jpg"]), ["alpha"]);
    assert_eq!(sandbox.picture("white.jpg")[(4, 4)].0, [255; 4]);
    assert!(sandbox.losses(&["opaque.png", "o.jpg"]).is_empty());

    sandbox.ok(&["clear.png", "red.bmp", "--background", "red"]);
    assert_eq!(sandbox.picture("red.bmp")[(4, 4)].0, [255, 0, 0, 255]);
}

/// An EXIF block with this one entry.
fn exif(orientation: u8) -> Vec<u8> {
    [b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0".as_slice(), &[orientation], &[0; 7]].concat()
}

fn exif_of(png: Vec<u8>) -> Option<Vec<u8>> {
    PngDecoder::new(Cursor::new(png)).unwrap().exif_metadata().unwrap()
}

#[test]
fn orientation_is_applied_once_and_exif_is_kept_or_stripped() {
    let sandbox = Sandbox::bare();
    let mut encoder = PngEncoder::new(std::fs::File::create(sandbox.path("a.png")).unwrap());
    encoder.set_exif_metadata(exif(6)).unwrap();
    encoder.write_image(&gradient(), 101, 150, image::ExtendedColorType::Rgb8).unwrap();

    sandbox.ok(&["a.png", "o.jpg"]);
    sandbox.ok(&["o.jpg", "kept.png"]);
    sandbox.ok(&["o.jpg", "stripped.png", "--strip"]);

    assert_eq!(sandbox.picture("kept.png").dimensions(), (150, 101));
    assert_eq!(exif_of(sandbox.read("kept.png")), Some(exif(1)));
    assert_eq!(exif_of(sandbox.read("stripped.png")), None);
}

#[test]
fn pictures_join_into_animations_and_pages() {
    let sandbox = Sandbox::bare();
    for (name, color) in [("r.png", [255, 0, 0, 255]), ("b.png", [0, 0, 255, 255])] {
        RgbaImage::from_pixel(8, 8, Rgba(color)).save(sandbox.path(name)).unwrap();
    }

    sandbox.ok(&["r.png", "b.png", "o.apng", "--fps", "4"]);
    sandbox.ok(&["o.apng", "o.webp", "--lossless"]);
    sandbox.ok(&["o.webp", "o.gif"]);

    let webp = WebPDecoder::new(Cursor::new(sandbox.read("o.webp"))).unwrap().into_frames();
    let gif = GifDecoder::new(Cursor::new(sandbox.read("o.gif"))).unwrap().into_frames();
    for frames in [webp, gif] {
        let seen = frames
            .map(Result::unwrap)
            .map(|frame| (frame.buffer()[(0, 0)][2] > 200, frame.delay().numer_denom_ms().0));
        assert_eq!(seen.collect::<Vec<_>>(), [(false, 250), (true, 250)]);
    }

    assert_eq!(sandbox.losses(&["o.gif", "first.png"]), ["animation"]);
    sandbox.ok(&["o.gif", "f%02d.png"]);
    assert!(sandbox.picture("f02.png") == sandbox.picture("b.png"));

    sandbox.ok(&["r.png", "b.png", "o.tiff"]);
    sandbox.ok(&["o.tiff", "page.png"]);
    assert!(sandbox.picture("page-2.png") == sandbox.picture("b.png"));
}

#[test]
fn a_size_limit_is_met_or_refused() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.ok(&["a.png", "o.jpg", "--max-size", "1200"]);
    assert!(sandbox.read("o.jpg").len() <= 1200 && sandbox.error_from_gradient("o.jpg") < 8.0);
    assert!(sandbox.fails(1, &["a.png", "p.jpg", "--max-size", "100"]).contains("smallest"));
}

#[test]
fn cut_off_pictures_are_refused() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    for name in ["o.jpg", "o.webp", "o.gif", "o.bmp", "o.tiff", "o.ico", "o.qoi", "o.png"] {
        sandbox.ok(&["a.png", name]);
        let whole = sandbox.read(name);
        sandbox.write(name, &whole[..whole.len() * 2 / 3]);

        assert!(sandbox.fails(1, &[name, "never.png"]).contains(&format!("{name}: damaged")));
    }
}

#[test]
fn svg_is_drawn_by_its_view_box_at_the_size_asked_for() {
    let sandbox = Sandbox::bare();
    let drawing = r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="10 0 20 10"><rect x="20" width="10" height="10" fill="red"/><image href="gone.png"/></svg>"#;
    sandbox.write("a.svg", drawing);

    sandbox.ok(&["a.svg", "a.svgz"]);
    assert_eq!(sandbox.losses(&["a.svgz", "o.bmp", "--resize", "1000%"]), ["resource"]);

    let drawn = sandbox.picture("o.bmp");
    assert_eq!(drawn.dimensions(), (200, 100));
    assert_eq!(drawn[(99, 50)][3], 0);
    assert_eq!(drawn[(100, 50)].0, [255, 0, 0, 255]);
}

#[test]
#[cfg(feature = "modern-pictures")]
fn avif_and_jpeg_xl_come_back() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    for (name, tolerance) in [("o.avif", 2.0), ("o.jxl", 0.0)] {
        sandbox.ok(&["a.png", name]);
        sandbox.ok(&[name, "back.png", "-y"]);
        assert!(sandbox.error_from_gradient("back.png") <= tolerance, "{name}");
    }
}

#[test]
fn textures_and_layered_files_are_read_and_survive_mutation() {
    let sandbox = Sandbox::bare();

    for format in ["dds", "vtf", "psd", "aseprite"] {
        let name = &format!("a.{format}");
        let bytes = unwritten_picture(format, 2, &[[255, 0, 0], [0, 0, 255]]);
        sandbox.write(name, &bytes);
        sandbox.ok(&[name, "o.png", "-y"]);
        assert_eq!(sandbox.picture("o.png").into_raw(), [255, 0, 0, 255, 0, 0, 255, 255], "{name}");

        for (number, mutant) in sample(vec(mutations_of(&[bytes]), 300)).iter().enumerate() {
            sandbox.write(format!("mutants/{number}{name}"), mutant);
        }
    }

    let log = sandbox.fails(1, &["mutants", "--to", "qoi", "-d", "out", "--max-pixels", "10k"]);
    assert!(!log.contains("gave up"), "{log}");
}

#[test]
fn stripping_a_jpeg_leaves_its_data_alone() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.ok(&["a.png", "plain.jpg"]);
    let plain = sandbox.read("plain.jpg");
    sandbox.write(
        "tagged.jpg",
        [&plain[..2], b"\xFF\xFE\0\x08secret", &plain[2..], b"trailer"].concat(),
    );

    sandbox.ok(&["tagged.jpg", "o.jpg", "--strip"]);
    assert!(sandbox.read("o.jpg") == plain);
}

#[test]
#[cfg(feature = "modern-pictures")]
fn a_profile_and_xmp_pass_through_every_format_that_holds_them() {
    let sandbox = Sandbox::bare();
    let xmp = "<x:xmpmeta>marker</x:xmpmeta>";
    let profile = moxcms::ColorProfile::new_display_p3().encode().unwrap();

    let mut info = png::Info::with_size(16, 16);
    info.color_type = png::ColorType::Rgba;
    info.icc_profile = Some(profile.clone().into());
    info.utf8_text.push(png::text_metadata::ITXtChunk::new("XML:com.adobe.xmp", xmp));
    let encoder =
        png::Encoder::with_info(std::fs::File::create(sandbox.path("a.png")).unwrap(), info);
    encoder.unwrap().write_header().unwrap().write_image_data(&[200; 1024]).unwrap();

    for name in ["o.avif", "o.webp", "o.tiff", "o.jpg"] {
        sandbox.ok(&["a.png", name]);
        sandbox.ok(&[name, "back.png", "-y"]);

        let mut back = PngDecoder::new(Cursor::new(sandbox.read("back.png"))).unwrap();
        assert_eq!(back.xmp_metadata().unwrap(), Some(xmp.into()), "{name}");
        assert!(back.icc_profile().unwrap() == Some(profile.clone()), "{name}");
    }
}

#[test]
fn a_targa_file_can_disown_its_fourth_channel() {
    let sandbox = Sandbox::bare();
    let picture = b"\0\0\x02\0\0\0\0\0\0\0\0\0\x01\0\x01\0\x20\x08\x03\x02\x01\x09";

    for (attributes_type, alpha) in [(0, 255), (3, 9)] {
        let footer = b"\x16\0\0\0\0\0\0\0TRUEVISION-XFILE.\0";
        sandbox
            .write("a.tga", [picture.as_slice(), &[0; 494], &[attributes_type], footer].concat());

        sandbox.ok(&["a.tga", "o.png", "-y"]);
        assert_eq!(sandbox.picture("o.png").into_raw(), [1, 2, 3, alpha]);
    }
}

fn in_grey(sandbox: &Sandbox, name: &str) -> image::GrayImage {
    let run = sandbox.ok(&[&fixture(name), "-", "-t", "png", "--resize", "96x"]);
    image::load_from_memory(&run.stdout).unwrap().into_luma8()
}

#[test]
fn heic_and_fax_files_look_like_their_source() {
    let sandbox = Sandbox::bare();
    let source = in_grey(&sandbox, "sunset.png");

    let photo = in_grey(&sandbox, "sunset.heic");
    let errors = source.iter().zip(photo.iter()).map(|(a, b)| usize::from(a.abs_diff(*b)));
    assert_eq!(photo.dimensions(), (96, 60));
    assert!(errors.sum::<usize>() < 2 * source.len());

    let fax = in_grey(&sandbox, "sunset-fax.tiff");
    assert_eq!(fax.dimensions(), (96, 60));
    for (&level, &dot) in source.iter().zip(fax.iter()) {
        // A middle grey may have gone either way.
        if level.abs_diff(128) > 30 {
            assert_eq!(level > 128, dot == 255);
        }
    }
}

#[test]
fn only_colours_beyond_srgb_are_a_loss() {
    let sandbox = Sandbox::bare();
    for (color, losses) in [([255, 0, 0], vec!["color"]), ([180, 120, 90], vec![])] {
        let mut file = Vec::new();
        let mut encoder = PngEncoder::new(&mut file);
        encoder.set_icc_profile(moxcms::ColorProfile::new_display_p3().encode().unwrap()).unwrap();
        encoder.write_image(&color, 1, 1, image::ExtendedColorType::Rgb8).unwrap();
        sandbox.write("a.png", file);

        assert_eq!(sandbox.losses(&["a.png", "o.bmp", "-y"]), losses);
    }
}

#[test]
fn a_bitmap_without_its_file_header_is_read() {
    let sandbox = Sandbox::bare().with_gradients(&["a.bmp"]);
    sandbox.write("a.dib", &sandbox.read("a.bmp")[14..]);

    sandbox.ok(&["a.dib", "o.png"]);

    assert_eq!(sandbox.error_from_gradient("o.png"), 0.0);
}

#[test]
fn metadata_after_the_pixels_reaches_the_one_jpeg() {
    let sandbox = Sandbox::bare();
    let mut file = Vec::new();
    let mut writer = png::Encoder::new(&mut file, 1, 1).write_header().unwrap();
    writer.write_image_data(&[90]).unwrap();
    let xmp = png::text_metadata::ITXtChunk::new("XML:com.adobe.xmp", "<late/>");
    writer.write_text_chunk(&xmp).unwrap();
    writer.finish().unwrap();
    sandbox.write("a.png", file);

    sandbox.ok(&["a.png", "o.jpg"]);

    assert_eq!(sandbox.files(), ["a.png", "o.jpg"]);
    assert_has(&String::from_utf8_lossy(&sandbox.read("o.jpg")), &["<late/>"]);
}

#[test]
fn an_unknown_font_in_a_drawing_becomes_the_bundled_one() {
    let sandbox = Sandbox::bare();
    for (name, family) in [("unknown", "Nobody Has This"), ("bundled", "DejaVu Sans")] {
        let drawing = format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='90' height='30'>\
             <text y='20' font-family='{family}'>Hamburg</text></svg>"
        );
        sandbox.write(format!("{name}.svg"), drawing);
        sandbox.ok(&[&format!("{name}.svg"), &format!("{name}.png")]);
    }

    assert!(sandbox.picture("unknown.png").pixels().any(|pixel| pixel[3] > 200));
    assert!(sandbox.picture("unknown.png") == sandbox.picture("bundled.png"));
}

#[test]
fn verify_says_what_it_compared_and_is_quiet_when_all_is_there() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.write("a.txt", "Hello");
    let drawing = &fixture("sunset.svg");
    let photograph = &fixture("sunset.png");

    let cases: &[(&[&str], &str)] = &[
        (&["a.png", "o.bmp"], "1 picture of 101x150, as expected; colours are within 0 of"),
        (&["a.png", "o.jpg", "--resize", "x75"], "1 picture of 51x75, as expected"),
        (&["a.png", "o.webp", "--quality", "1"], "as expected"),
        (&["a.png", "o.pgm"], "as expected"),
        (&["a.png", "o.ico"], "as expected"),
        (&["a.png", photograph, "o.gif"], "2 pictures of 101x150, as expected"),
        (&["a.png", photograph, "o.tiff", "--pages", "2,1"], "2 pictures, as expected"),
        (&[drawing, "o.svgz"], "1 picture, as expected"),
        (&[drawing, "o.qoi", "--resize", "48x"], "1 picture of 48x30, as expected"),
        (&["a.txt", "o.png"], "read back 1 picture of"),
        #[cfg(feature = "pdf")]
        (&["a.png", drawing, "o.pdf", "--paper", "a6"], "2 pages, as expected"),
        #[cfg(feature = "pdf")]
        (&["o.pdf", "page.jpg", "--dpi", "30", "--pages", "2"], "1 picture of 125x175, as"),
    ];
    for (arguments, detail) in cases {
        let report = sandbox.report(&[arguments, &["--verify"][..]].concat());
        let checks = report["checks"].as_array().unwrap();

        let check = checks.iter().find(|check| check["what"] == "pixels").unwrap();
        assert_eq!(check["ok"], true, "{arguments:?}: {check}");
        assert_has(check["detail"].as_str().unwrap(), &[detail]);
    }
}
