//! ImageMagick's operators. The sizes and colours that are expected are those of its version 6.

use image::{DynamicImage, Rgba, RgbaImage};

use crate::support::{Sandbox, assert_has, gradient};

#[test]
fn geometry_gives_imagemagicks_sizes() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);

    for (operators, size) in [
        ("-resize 50x50^", (50, 74)),
        ("-resize 28x28!", (28, 28)),
        ("-resize 28!", (28, 150)),
        ("-resize 50x20%", (51, 30)),
        ("-resize 5000@", (58, 86)),
        ("-resize 50x50<", (101, 150)),
        ("-resize 50% -resize 50%", (26, 38)),
        ("-scale 200% -rotate 90 -crop x50+0+0", (300, 50)),
        ("-crop x50+0+0 +repage -rotate 90 -sample 200%", (100, 202)),
        ("-rotate 90 -flop -resize 75x", (75, 51)),
        ("-gravity center -crop 1:1", (101, 101)),
        ("-shave 10% -border 3x0", (87, 120)),
        ("-extent 120", (120, 150)),
        ("-rotate 30", (165, 182)),
    ] {
        sandbox.edits(&format!("a.png {operators} o.png"));
        assert_eq!(sandbox.picture("o.png").dimensions(), size, "{operators}");
    }
}

#[test]
fn operators_move_the_pixels_that_they_name() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let source = DynamicImage::from(gradient());

    for (operators, expected) in [
        ("-flip", source.flipv()),
        ("-flop", source.fliph()),
        ("-transpose", source.rotate90().fliph()),
        ("-transverse", source.rotate270().fliph()),
        ("-gravity SouthEast -crop 20x30+1+2", source.crop_imm(80, 118, 20, 30)),
        ("-filter point -resize 300% -scale 101x150", source.clone()),
        ("-bordercolor red -border 4 -trim -negate -negate", source.clone()),
    ] {
        sandbox.edits(&format!("a.png {operators} o.png"));
        assert!(sandbox.picture("o.png") == expected.into_rgba8(), "{operators}");
    }
}

#[test]
fn colours_are_painted_where_imagemagick_paints_them() {
    let sandbox = Sandbox::bare();
    RgbaImage::from_pixel(4, 4, Rgba([0, 0, 255, 128])).save(sandbox.path("a.png")).unwrap();

    for (line, corner) in [
        ("a.png -background red -alpha remove -flop", [127, 0, 128, 255]),
        ("a.png -background red -flop", [0, 0, 255, 128]),
        ("a.png -background red -resize 50%", [127, 0, 128, 255]),
        ("a.png -alpha off", [0, 0, 255, 255]),
        ("a.png -alpha off -fuzz 5% -transparent #0000f8", [0, 0, 255, 0]),
        ("a.png -background gray50 -gravity south -extent 4x8", [127, 127, 127, 255]),
        ("a.png -border 1", [223, 223, 223, 255]),
        ("-size 8x6 xc:#123456", [0x12, 0x34, 0x56, 255]),
    ] {
        sandbox.edits(&format!("{line} o.png"));
        assert_eq!(sandbox.picture("o.png")[(0, 0)].0, corner, "{line}");
    }
}

#[test]
fn frames_are_chosen_timed_and_appended() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]).with_moving_square("a.gif");

    sandbox.edits("a.gif[-1] o.png");
    assert_eq!(sandbox.picture("o.png"), *sandbox.gif_frames("a.gif")[2].buffer());

    sandbox.edits("-delay 1x4 -loop 0 a.gif[-1-0] o.gif");
    let frames = sandbox.gif_frames("o.gif");
    assert_eq!(frames[0].delay().numer_denom_ms(), (250, 1));
    assert_eq!(*frames[0].buffer(), sandbox.picture("o.png"));

    sandbox.edits("-delay 2 o.gif[0-1] quick.gif");

    sandbox.edits("a.png a.gif -background blue +append o.png");
    let strip = sandbox.picture("o.png");
    assert_eq!((strip.dimensions(), strip[(220, 149)].0), ((221, 150), [0, 0, 255, 255]));

    sandbox.ok(&["a.png", "a.png", "a.pdf"]);
    sandbox.edits("-density 96 a.pdf -append o.png");
    assert_eq!(sandbox.picture("o.png").dimensions(), (101, 300));
    sandbox.edits("-density 96 a.pdf[1] o.png");
    assert_eq!(sandbox.picture("o.png").dimensions(), (101, 150));
}

#[test]
fn a_jpeg_is_stored_as_it_was_asked_for() {
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg"]);

    for (factor, luma_sampling) in [("4:2:0", 0x22), ("4:4:4", 0x11)] {
        sandbox
            .edits(&format!("a.jpg -quality 95% -sampling-factor {factor} -interlace Plane o.jpg"));

        let file = sandbox.read("o.jpg");
        let progressive_frame = memchr::memmem::find(&file, b"\xFF\xC2").unwrap();
        assert_eq!(file[progressive_frame + 11], luma_sampling);
    }
}

#[test]
fn an_icon_has_the_sizes_that_were_named() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.edits("a.png -define icon:auto-resize=40,16 o.ico");

    let icon = sandbox.read("o.ico");
    assert_eq!([icon[4], icon[6], icon[22]], [2, 40, 16]);
}

#[test]
fn what_would_come_out_otherwise_points_to_magick() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png", "b.png"]);

    for line in [
        "a.png -crop 10x10 o.png",
        "a.png -trim -crop 10x10+0+0 o.png",
        "a.png -colorspace CMYK o.png",
        "a.png -flop b.png +append o.png",
        "a.png ( b.png -flop ) +append o.png",
        "a.png[0] b.png o.gif",
    ] {
        let words: Vec<&str> = line.split(' ').collect();
        assert_has(&sandbox.fails(2, &words), &["magick"]);
    }

    assert_has(&sandbox.fails(1, &["a.png", "-flop", "b.png"]), &["exists"]);
    assert_has(&sandbox.fails(1, &["-size", "90000x90000", "xc:red", "o.png"]), &["--max-pixels"]);
    assert_eq!(sandbox.files(), ["a.png", "b.png"]);
}
