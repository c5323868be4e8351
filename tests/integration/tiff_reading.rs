//! TIFF in its many layouts, built here byte by byte or coded by ffmpeg.

use crate::support::{Sandbox, gradient};

const WIDTH: u16 = 256;
const LENGTH: u16 = 257;
const BITS: u16 = 258;
const COMPRESSION: u16 = 259;
const PHOTOMETRIC: u16 = 262;
const FILL_ORDER: u16 = 266;
const STRIP_OFFSETS: u16 = 273;
const SAMPLES: u16 = 277;
const STRIP_BYTE_COUNTS: u16 = 279;
const PLANAR: u16 = 284;
const PREDICTOR: u16 = 317;
const COLOR_MAP: u16 = 320;
const TILE_WIDTH: u16 = 322;
const TILE_LENGTH: u16 = 323;
const EXTRA_SAMPLES: u16 = 338;
const SAMPLE_FORMAT: u16 = 339;
const SUBSAMPLING: u16 = 530;

type Field<'a> = (u16, &'a [u32]);

/// A big-endian page.
fn tiff((width, length): (u32, u32), fields: &[Field], chunks: &[Vec<u8>]) -> Vec<u8> {
    let mut file = b"MM\0*\0\0\0\0".to_vec();
    let mut offsets = Vec::new();
    for chunk in chunks {
        offsets.push(file.len() as u32);
        file.extend(chunk);
    }

    let counts: Vec<u32> = chunks.iter().map(|chunk| chunk.len() as u32).collect();
    let common: [Field; 4] = [
        (WIDTH, &[width]),
        (LENGTH, &[length]),
        (STRIP_OFFSETS, &offsets),
        (STRIP_BYTE_COUNTS, &counts),
    ];

    let mut directory = ((common.len() + fields.len()) as u16).to_be_bytes().to_vec();
    for (tag, values) in common.iter().chain(fields) {
        let value = if values.len() == 1 { values[0] } else { file.len() as u32 };
        file.extend(values.iter().flat_map(|value| value.to_be_bytes()));

        directory.extend(tag.to_be_bytes());
        directory.extend(b"\0\x04");
        directory.extend((values.len() as u32).to_be_bytes());
        directory.extend(value.to_be_bytes());
    }

    let start = file.len() as u32;
    file[4..8].copy_from_slice(&start.to_be_bytes());
    [file, directory, vec![0; 4]].concat()
}

/// The pixels, and the kinds of loss.
fn read(file: Vec<u8>) -> (Vec<[u8; 4]>, Vec<String>) {
    let sandbox = Sandbox::bare();
    sandbox.write("a.tif", file);

    let losses = sandbox.losses(&["a.tif", "o.png"]);
    (sandbox.picture("o.png").pixels().map(|pixel| pixel.0).collect(), losses)
}

fn greys(file: Vec<u8>) -> Vec<u8> {
    read(file).0.iter().map(|pixel| pixel[0]).collect()
}

fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_be_bytes()).collect()
}

#[test]
fn bits_are_read_in_either_fill_order() {
    let plain: &[Field] = &[(PHOTOMETRIC, &[0])];
    let reversed: &[Field] = &[(PHOTOMETRIC, &[0]), (FILL_ORDER, &[2])];

    assert_eq!(greys(tiff((3, 1), plain, &[vec![0b1100_0000]])), [0, 0, 255]);
    assert_eq!(greys(tiff((3, 1), reversed, &[vec![0b0000_0011]])), [0, 0, 255]);
}

#[test]
fn a_palette_may_have_alpha() {
    let map = [0xFFFF, 0, 0, 0, 0, 0xFFFF];
    let fields: &[Field] =
        &[(PHOTOMETRIC, &[3]), (SAMPLES, &[2]), (EXTRA_SAMPLES, &[2]), (COLOR_MAP, &map)];

    let (pixels, _) = read(tiff((2, 1), fields, &[vec![0b0110_0000]]));
    assert_eq!(pixels, [[255, 0, 0, 255], [0, 0, 255, 0]]);
}

#[test]
fn planar_lzw_tiles_of_16_bits_are_put_together() {
    let mut tiles = Vec::new();
    for plane in 0..3_u8 {
        for tile in 0..4 {
            // The predictor repeats the first sample of each row.
            let mut row = [0; 32];
            row[..2].fill(plane * 80 + tile);

            let mut encoder =
                weezl::encode::Encoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
            tiles.push(encoder.encode(&row.repeat(16)).unwrap());
        }
    }
    let fields: &[Field] = &[
        (BITS, &[16; 3]),
        (SAMPLES, &[3]),
        (PLANAR, &[2]),
        (COMPRESSION, &[5]),
        (PREDICTOR, &[2]),
        (TILE_WIDTH, &[16]),
        (TILE_LENGTH, &[16]),
    ];

    let (pixels, _) = read(tiff((20, 17), fields, &tiles));
    for (index, pixel) in pixels.into_iter().enumerate() {
        let tile = (index / 20 / 16 * 2 + index % 20 / 16) as u8;
        assert_eq!(pixel, [tile, 80 + tile, 160 + tile, 255]);
    }
}

#[test]
fn subsampled_chroma_is_shared_by_its_block() {
    let fields: &[Field] =
        &[(BITS, &[8; 3]), (SAMPLES, &[3]), (PHOTOMETRIC, &[6]), (SUBSAMPLING, &[2, 1])];

    let (pixels, _) = read(tiff((3, 1), fields, &[vec![10, 200, 128, 128, 76, 0, 85, 255]]));
    assert_eq!(pixels, [[10, 10, 10, 255], [200, 200, 200, 255], [254, 0, 0, 255]]);
}

#[test]
fn twelve_bits_reach_white() {
    assert_eq!(greys(tiff((2, 1), &[(BITS, &[12])], &[vec![0xFF, 0xF4, 0x04]])), [255, 64]);
}

#[test]
fn measurements_are_stretched_and_said_to_be() {
    let heights = [-400_i16, 0, 600].iter().flat_map(|height| height.to_be_bytes()).collect();
    let (pixels, losses) = read(tiff((3, 1), &[(BITS, &[16]), (SAMPLE_FORMAT, &[2])], &[heights]));

    assert_eq!(pixels.iter().map(|pixel| pixel[0]).collect::<Vec<_>>(), [0, 102, 255]);
    assert_eq!(losses, ["depth"]);
}

#[test]
fn floating_point_is_a_level_in_grey_and_light_in_colour() {
    let grey: &[Field] = &[(BITS, &[32]), (SAMPLE_FORMAT, &[3])];
    let color: &[Field] = &[(BITS, &[32; 3]), (SAMPLES, &[3]), (SAMPLE_FORMAT, &[3; 3])];

    assert_eq!(greys(tiff((2, 1), grey, &[floats(&[0.2, f32::NAN])])), [51, 0]);
    assert_eq!(read(tiff((1, 1), color, &[floats(&[0.0, 0.216, 1.0])])).0, [[0, 128, 255, 255]]);
}

#[test]
fn lab_becomes_srgb() {
    let fields: &[Field] = &[(BITS, &[8; 3]), (SAMPLES, &[3]), (PHOTOMETRIC, &[8])];
    let (pixels, losses) = read(tiff((2, 1), fields, &[vec![255, 0, 0, 105, 10, -58_i8 as u8]]));

    assert_eq!(pixels[0], [255; 4]);
    assert!(pixels[1][0] < 50 && pixels[1][1].abs_diff(96) < 4 && pixels[1][2].abs_diff(192) < 4);
    assert!(losses.is_empty());
}

#[test]
fn a_channel_that_is_not_alpha_is_a_loss() {
    let fields: &[Field] = &[(BITS, &[8; 4]), (SAMPLES, &[4]), (EXTRA_SAMPLES, &[0])];
    let (pixels, losses) = read(tiff((1, 1), fields, &[vec![1, 2, 3, 0]]));

    assert_eq!((pixels, losses), (vec![[1, 2, 3, 255]], vec!["structure".into()]));
}

#[test]
fn one_long_strip_is_read_in_bands() {
    let levels: Vec<u8> = (0..1100 * 1000).map(|index| (index % 251) as u8).collect();
    assert!(greys(tiff((1100, 1000), &[(BITS, &[8])], std::slice::from_ref(&levels))) == levels);
}

#[test]
fn the_compressions_of_another_writer_are_read() {
    let sandbox = Sandbox::new().with_gradients(&["a.png"]);

    for method in ["packbits", "lzw", "deflate"] {
        sandbox.ffmpeg(&format!("-i a.png -compression_algo {method} {method}.tif"));
        sandbox.ok(&[&format!("{method}.tif"), &format!("{method}.png")]);

        let result = image::DynamicImage::from(sandbox.picture(&format!("{method}.png")));
        assert!(result.into_rgb8() == gradient(), "{method}");
    }
}

#[test]
fn a_strip_may_be_a_whole_jpeg_or_webp_file() {
    const JPEG_INTERCHANGE_FORMAT: u16 = 513;
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg", "a.webp"]);

    for (name, compression, photometric) in [("a.jpg", 6, 6), ("a.jpg", 7, 6), ("a.webp", 50001, 2)]
    {
        let fields: &[Field] = &[
            (BITS, &[8; 3]),
            (SAMPLES, &[3]),
            (COMPRESSION, &[compression]),
            (PHOTOMETRIC, &[photometric]),
            (JPEG_INTERCHANGE_FORMAT, &[8]),
        ];
        sandbox.write("a.tif", tiff(gradient().dimensions(), fields, &[sandbox.read(name)]));

        sandbox.ok(&["a.tif", "o.png", "-y"]);
        assert!(sandbox.error_from_gradient("o.png") < 4.0, "{compression}");
    }
}
