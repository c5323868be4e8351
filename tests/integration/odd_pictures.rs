//! PNG, JPEG and OpenEXR files as cameras, app bundles and renderers leave them.

use exr::prelude::{AnyChannel, AnyChannels, FlatSamples, Image, WritableImage};
use flate2::Compression;
use flate2::write::{DeflateEncoder, ZlibEncoder};

use crate::support::Sandbox;

/// One pixel of RGBA.
fn png(before: &[(&[u8], &[u8])], after: &[(&[u8], &[u8])]) -> Vec<u8> {
    let header: (&[u8], &[u8]) = (b"IHDR", b"\0\0\0\x01\0\0\0\x01\x08\x06\0\0\0");
    let end: (&[u8], &[u8]) = (b"IEND", b"");

    let mut file = b"\x89PNG\r\n\x1A\n".to_vec();
    for (kind, data) in [before, &[header], after, &[end]].concat() {
        let checked = [kind, data].concat();
        file.extend((data.len() as u32).to_be_bytes());
        file.extend(&checked);
        file.extend(crc32fast::hash(&checked).to_be_bytes());
    }
    file
}

#[test]
fn a_png_of_an_ios_app_gets_its_colours_back() {
    let mut data = DeflateEncoder::new(Vec::new(), Compression::fast());
    std::io::Write::write_all(&mut data, &[0, 0, 20, 51, 51]).unwrap();

    let sandbox = Sandbox::bare();
    let data = data.finish().unwrap();
    sandbox.write("a.png", png(&[(b"CgBI", b"\x50\0\x20\x02")], &[(b"IDAT", &data)]));

    for output in ["o.qoi", "o.png"] {
        sandbox.ok(&["a.png", output]);
        assert_eq!(sandbox.picture(output)[(0, 0)].0, [255, 100, 0, 51]);
    }
}

#[test]
fn only_an_unusual_gamma_is_a_loss() {
    let mut data = ZlibEncoder::new(Vec::new(), Compression::fast());
    std::io::Write::write_all(&mut data, &[0, 55, 55, 55, 255]).unwrap();
    let data = data.finish().unwrap();

    for (gamma, losses) in [(100_000_u32, vec!["color"]), (45_455, vec![])] {
        let sandbox = Sandbox::bare();
        sandbox.write("a.png", png(&[], &[(b"gAMA", &gamma.to_be_bytes()), (b"IDAT", &data)]));

        for output in ["o.jpg", "o.bmp", "o.pdf"] {
            assert_eq!(sandbox.losses(&["a.png", output]), losses, "{output}");
        }
    }
}

#[test]
fn stray_bytes_between_jpeg_segments_are_skipped() {
    let sandbox = Sandbox::bare().with_gradients(&["whole.jpg"]);
    let whole = sandbox.read("whole.jpg");
    let tables = whole.windows(2).position(|pair| pair == b"\xFF\xDB").unwrap();
    sandbox.write("a.jpg", [&whole[..tables], b"\0\xFF\0\x07", &whole[tables..]].concat());

    sandbox.ok(&["whole.jpg", "whole.png"]);
    sandbox.ok(&["a.jpg", "a.png"]);
    sandbox.ok(&["a.jpg", "stripped.jpg", "--strip"]);
    assert!(sandbox.picture("a.png") == sandbox.picture("whole.png"));
    assert!(sandbox.picture("stripped.jpg") == sandbox.picture("whole.jpg"));
}

/// `second` follows `first`, which lists it with this class.
fn multi_picture(first: &[u8], class: u8, second: &[u8]) -> Vec<u8> {
    let mut segment = b"\xFF\xE2\0\x40MPF\0MM\0*\0\0\0\x08".to_vec();
    segment.extend(b"\0\x01\xB0\x02\0\x07\0\0\0\x20\0\0\0\x1A\0\0\0\0");
    segment.extend([0; 16]);
    segment.extend([0, class, 0, 2, 0, 0, 0, 0]);
    segment.extend((first.len() as u32 + 56).to_be_bytes());
    segment.extend([0; 4]);

    [&first[..2], &segment, &first[2..], second].concat()
}

#[test]
fn the_further_pictures_of_a_jpeg_are_losses_unless_they_are_previews() {
    let sandbox = Sandbox::bare().with_gradients(&["plain.jpg"]);
    let plain = sandbox.read("plain.jpg");

    for (class, second, losses) in [
        (2, &plain[..], vec!["pages"]),
        (5, &plain, vec!["color"]),
        (1, &plain, vec![]),
        (2, b"", vec![]),
    ] {
        sandbox.write("a.jpg", multi_picture(&plain, class, second));
        assert_eq!(sandbox.losses(&["a.jpg", "o.png", "-y"]), losses, "{class}");
    }
}

#[test]
fn exr_may_be_grey_or_layered_and_is_premultiplied() {
    let grey = [("Y", 0.216)];
    let translucent = [("A", 0.2), ("B", 0.0), ("G", 0.0432), ("R", 0.2)];
    let layered = [("x.Combined.B", 1.0), ("x.Combined.G", 0.0), ("x.Combined.R", 0.0)];

    for (channels, expected) in [
        (&grey[..], [128, 128, 128, 255]),
        (&translucent, [255, 128, 0, 51]),
        (&layered, [0, 0, 255, 255]),
    ] {
        let sandbox = Sandbox::bare();
        let channels = channels
            .iter()
            .map(|&(name, value)| AnyChannel::new(name, FlatSamples::F32(vec![value])));
        let image = Image::from_channels((1, 1), AnyChannels::sort(channels.collect()));
        image.write().to_file(sandbox.path("a.exr")).unwrap();

        sandbox.ok(&["a.exr", "o.png"]);
        sandbox.ok(&["o.png", "again.exr"]);
        sandbox.ok(&["again.exr", "again.png"]);
        assert_eq!(sandbox.picture("o.png")[(0, 0)].0, expected);
        assert_eq!(sandbox.picture("again.png")[(0, 0)].0, expected);
    }
}

#[test]
fn photoshop_transparency_is_read_with_or_without_its_white_matte() {
    // One grey pixel and its alpha, after layer information that says only "transparent".
    let head = b"8BPS\0\x01\0\0\0\0\0\0\0\x02\0\0\0\x01\0\0\0\x01\0\x08\0\x01\0\0\0\0\0\0\0\0\
                 \0\0\0\x06\0\0\0\x02\xFF\xFF\0\0";

    for stored in [224, 100] {
        let sandbox = Sandbox::bare();
        sandbox.write("a.psd", [&head[..], &[stored, 51]].concat());

        sandbox.ok(&["a.psd", "o.png"]);
        assert_eq!(sandbox.picture("o.png")[(0, 0)].0, [100, 100, 100, 51]);
    }
}

#[test]
fn a_targa_file_of_16_bits_keeps_its_one_bit_of_alpha() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.tga", b"\0\0\x02\0\0\0\0\0\0\0\0\0\x02\0\x01\0\x10\x01\0\xFC\0\x7C");

    sandbox.ok(&["a.tga", "o.png"]);
    assert_eq!(sandbox.picture("o.png").into_raw(), [255, 0, 0, 255, 255, 0, 0, 0]);
}

#[test]
fn a_pam_comment_may_be_in_any_encoding() {
    let sandbox = Sandbox::bare();
    let header =
        b"P7\n# caf\xE9\nWIDTH 1\nHEIGHT 1\nDEPTH 1\nMAXVAL 255\nTUPLTYPE GRAYSCALE\nENDHDR\n";
    sandbox.write("a.pam", [&header[..], &[200]].concat());

    sandbox.ok(&["a.pam", "o.png"]);
    assert_eq!(sandbox.picture("o.png")[(0, 0)][0], 200);
}
