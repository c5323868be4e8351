//! Pictures as text, and text as pictures.

use image::{Rgba, RgbaImage};

use crate::support::Sandbox;

fn art(sandbox: &Sandbox, flags: &[&str]) -> String {
    let arguments = [&["a.png", "-", "-t", "txt", "--columns", "3"], flags].concat();
    sandbox.ok(&arguments).text().to_owned()
}

#[test]
fn ascii_art_draws_dark_as_dense_and_transparent_as_blank() {
    let sandbox = Sandbox::bare();
    let thirds = [[0, 0, 0, 255], [255; 4], [0; 4]];
    RgbaImage::from_fn(3, 2, |x, _| Rgba(thirds[x as usize])).save(sandbox.path("a.png")).unwrap();

    assert_eq!(art(&sandbox, &[]), "@  \n");
    assert_eq!(art(&sandbox, &["--invert", "--charset", ".X"]), ".X.\n");
    assert_eq!(art(&sandbox, &["--color"]), " \x1B[38;2;255;255;255m@ \x1B[0m\n");
}

#[test]
fn text_takes_a_font_size_per_line_and_half_a_line_more() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "<b> & 42\r\nx\r\n");
    sandbox.ok(&["a.txt", "o.png"]);
    sandbox.ok(&["a.txt", "half.png", "--font-size", "24"]);

    let (full, half) = (sandbox.picture("o.png"), sandbox.picture("half.png"));
    assert_eq!((full.height(), half.height()), (120, 60));
    assert!(full.width().abs_diff(half.width() * 2) <= 2 && full[(0, 119)].0 == [255; 4]);
    assert!(full.enumerate_pixels().any(|(x, _, pixel)| x > full.width() - 12 && pixel[0] < 30));

    sandbox.write("rare.txt", "\u{F1234}");
    assert_eq!(sandbox.losses(&["rare.txt", "rare.png"]), ["glyphs"]);
}

#[test]
fn text_on_a_dark_background_is_white() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "Hello");
    sandbox.ok(&["a.txt", "o.png", "--background", "navy"]);
    assert!(sandbox.picture("o.png").pixels().any(|pixel| pixel.0 == [255; 4]));
}
