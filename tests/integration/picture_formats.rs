//! Camera raw files, JPEG 2000, cursors, PCX, XPM and PostScript in, and traced SVG out.

use image::{Rgba, RgbaImage};

use crate::samples::COLOR;
use crate::support::{Sandbox, assert_has, fixture};

const SIDE: u8 = 32;
const NATIVE: [&str; 5] = ["camera-raw", "cur", "jpeg2000", "pcx", "xpm"];
const NO_ROUTE: i32 = 3;
const EPS: &str = "%!PS-Adobe-3.0 EPSF-3.0\n%%BoundingBox: 10 10 110 70\n\
    0 0 1 setrgbcolor 10 10 50 60 rectfill\n";

/// A square of `COLOR`.
pub fn sample(format: &str) -> Vec<u8> {
    let [red, green, blue] = COLOR;
    let side = usize::from(SIDE);

    match format {
        "camera-raw" => dng(1),
        "cur" => cursor(SIDE, 32, &[blue, green, red, 255].repeat(side * side + side)),
        "pcx" => {
            let line = COLOR.map(|sample| [0xC0 | SIDE, sample]);
            pcx([SIDE, SIDE], 8, 3, &[], &line.as_flattened().repeat(side))
        }
        "xpm" => {
            let rows = format!("\"{}\",", ".".repeat(side)).repeat(side);
            let color = format!("\". c #{red:02x}{green:02x}{blue:02x}\"");
            format!("/* XPM */\nchar *a[] = {{\"{SIDE} {SIDE} 1 1\", {color}, {rows}}};\n").into()
        }
        _ => std::fs::read(fixture("flat.jp2")).unwrap(),
    }
}

/// From a sensor that sees the primaries of sRGB.
fn dng(orientation: u32) -> Vec<u8> {
    const SHORT: u16 = 3;
    const LONG: u16 = 4;
    const RATIONAL: u16 = 10;
    const MATRIX: [i32; 9] = [32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570];

    let (width, height) = (u32::from(SIDE), u32::from(SIDE) + 2 * (orientation - 1));
    let light = COLOR.map(|sample| ((f64::from(sample) / 255.0 + 0.055) / 1.055).powf(2.4));
    let sites = (0..height).flat_map(|y| (0..width).map(move |x| (y % 2 + x % 2) as usize));

    let mut file = b"II*\0\0\0\0\0".to_vec();
    let matrix = file.len() as u32;
    file.extend(MATRIX.iter().flat_map(|&value| [value, 10_000]).flat_map(i32::to_le_bytes));
    let neutral = file.len() as u32;
    file.extend(1_u32.to_le_bytes().repeat(6));
    let strip = file.len() as u32;
    file.extend(sites.flat_map(|color| ((light[color] * 65535.0) as u16).to_le_bytes()));

    let entries: [(u16, u16, u32, u32); 17] = [
        (254, LONG, 1, 0),
        (256, SHORT, 1, width),
        (257, SHORT, 1, height),
        (258, SHORT, 1, 16),
        (259, SHORT, 1, 1),
        (262, SHORT, 1, 32803),
        (273, LONG, 1, strip),
        (274, SHORT, 1, orientation),
        (277, SHORT, 1, 1),
        (278, SHORT, 1, height),
        (279, LONG, 1, width * height * 2),
        (33421, SHORT, 2, 0x0002_0002),
        (33422, 1, 4, 0x0201_0100),
        (50706, 1, 4, 0x0401),
        (50721, RATIONAL, 9, matrix),
        (50728, 5, 3, neutral),
        (50778, SHORT, 1, 21),
    ];
    let directory = file.len() as u32;
    file[4..8].copy_from_slice(&directory.to_le_bytes());

    file.extend((entries.len() as u16).to_le_bytes());
    for (tag, kind, count, value) in entries {
        file.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
        file.extend([count, value].map(u32::to_le_bytes).as_flattened());
    }
    [file, vec![0; 4]].concat()
}

/// With a hot spot that would be no valid count of planes. `data` ends in the mask.
fn cursor(side: u8, bits: u32, data: &[u8]) -> Vec<u8> {
    let length = 40 + data.len() as u32;
    let header =
        [length, 22, 40, side.into(), 2 * u32::from(side), bits << 16 | 1, 0, 0, 0, 0, 0, 0];
    let mut data = data.to_vec();
    if bits == 32 {
        data[4 * usize::from(side).pow(2)..].fill(0);
    }

    let entry = [0, 0, 2, 0, 1, 0, side, side, 0, 0, 15, 0, 15, 0];
    [&entry, header.map(u32::to_le_bytes).as_flattened(), &data].concat()
}

fn pcx([width, height]: [u8; 2], bits: u8, planes: u8, palette: &[u8], data: &[u8]) -> Vec<u8> {
    let mut header = [0; 128];
    header[..4].copy_from_slice(&[10, 5, 1, bits]);
    header[8..12].copy_from_slice(&[width - 1, 0, height - 1, 0]);
    header[16..16 + palette.len()].copy_from_slice(palette);
    header[65] = planes;
    header[66] = (u16::from(width) * u16::from(bits)).div_ceil(8) as u8;

    [&header, data].concat()
}

/// The file has no name, so its content must tell its format.
fn decoded(file: &[u8]) -> (RgbaImage, String) {
    let run = Sandbox::bare().pipe(&["--to", "png"], file).expect_status(0);
    (image::load_from_memory(&run.stdout).unwrap().into_rgba8(), run.stderr)
}

fn colors(file: &[u8]) -> Vec<[u8; 4]> {
    decoded(file).0.pixels().map(|pixel| pixel.0).collect()
}

#[test]
fn each_format_is_read_within_the_limit_and_never_in_part() {
    for format in NATIVE {
        let file = sample(format);
        let (picture, said) = decoded(&file);
        let found = picture[(16, 16)].0;
        assert_eq!((picture.dimensions(), &*said), ((32, 32), ""), "{format}");
        assert!(found.iter().zip(COLOR).all(|(a, b)| a.abs_diff(b) <= 2), "{format}: {found:?}");

        let sandbox = Sandbox::bare();
        let limited = sandbox.pipe(&["--to", "png", "--max-pixels", "1000"], &file);
        assert_has(&limited.expect_status(1).stderr, &["--max-pixels"]);

        let cut = sandbox.pipe(&["--from", format, "--to", "png"], &file[..file.len() * 9 / 10]);
        assert!(cut.status != 0 && cut.stdout.is_empty(), "{format}");
    }
}

#[test]
fn a_raw_photograph_is_turned_once() {
    assert_eq!(decoded(&dng(6)).0.dimensions(), (42, 32));
}

#[test]
fn pcx_has_palettes_planes_and_pages() {
    let planar = pcx([2, 1], 1, 2, &[0, 0, 0, 1, 2, 3, 4, 5, 6], &[0x80, 0x40]);
    assert_eq!(colors(&planar), [[1, 2, 3, 255], [4, 5, 6, 255]]);

    let palette = Vec::from_iter((0..=255).flat_map(|index| [index, 0, 9]));
    let indexed = [pcx([2, 1], 8, 1, &[], &[7, 0xC1, 200, 12]), palette].concat();
    assert_eq!(colors(&indexed), [[7, 0, 9, 255], [200, 0, 9, 255]]);

    let sandbox = Sandbox::bare();
    let directory = [0x3ADE_68B1, 16, 16 + planar.len() as u32, 0].map(u32::to_le_bytes);
    sandbox.write("a.dcx", [directory.as_flattened(), &planar, &indexed].concat());
    sandbox.ok(&["a.dcx", "o.png", "--pages", "2"]);
    assert_eq!(sandbox.picture("o.png")[(1, 0)].0, [200, 0, 9, 255]);
}

#[test]
fn xpm_has_the_colours_of_x11() {
    let file = "/* XPM */\nstatic char *a[] = { /* \"no string\" */ \"5 1 5 2\",\n\
        \"   c None\", \"aa s edge m white c light grey\", \"bb c green\", \"cc c gray20\",\n\
        \"dd c #FFFF80800000\", \"  aabbccdd\" };";

    let expected =
        [[0; 4], [211, 211, 211, 255], [0, 255, 0, 255], [51, 51, 51, 255], [255, 128, 0, 255]];
    assert_eq!(colors(file.as_bytes()), expected);
}

#[test]
fn a_cursor_that_inverts_the_screen_is_not_blank() {
    let palette = [0, 0, 0, 0, 255, 255, 255, 0];
    let (rows, mask) = ([0x80, 0, 0, 0].repeat(16), [0xFF; 4].repeat(16));
    let (picture, said) = decoded(&cursor(16, 1, &[&palette[..], &rows, &mask].concat()));

    assert_eq!([picture[(0, 0)].0, picture[(1, 0)].0], [[0, 0, 0, 255], [0; 4]]);
    assert_has(&said, &["invert"]);
}

#[test]
fn an_animated_cursor_follows_its_sequence() {
    let chunk = |name: &[u8], content: &[u8]| {
        [name, &(content.len() as u32).to_le_bytes(), content].concat()
    };
    let numbers = |numbers: &[u32]| Vec::from_iter(numbers.iter().flat_map(|n| n.to_le_bytes()));
    let icons =
        [sample("cur"), cursor(SIDE, 32, &[255; 4 * 33 * 32])].map(|icon| chunk(b"icon", &icon));
    let parts = [
        b"ACON".to_vec(),
        chunk(b"anih", &numbers(&[36, 2, 3, 0, 0, 0, 0, 6, 3])),
        chunk(b"seq ", &numbers(&[1, 0, 1])),
        chunk(b"LIST", &[b"fram".to_vec(), icons.concat()].concat()),
    ];

    let sandbox = Sandbox::bare();
    sandbox.write("a.ani", chunk(b"RIFF", &parts.concat()));
    sandbox.ok(&["a.ani", "o-%d.png"]);
    assert_eq!(sandbox.picture("o-2.png")[(9, 9)].0[..3], COLOR);
    assert_eq!(sandbox.picture("o-3.png")[(9, 9)].0, [255; 4]);
    assert_eq!(sandbox.report(&["--identify", "a.ani"])["duration"], 0.3);
}

#[test]
fn a_logo_is_traced_into_few_true_shapes() {
    let sandbox = Sandbox::bare();
    sandbox.write(
        "a.svg",
        "<svg xmlns='http://www.w3.org/2000/svg' width='120' height='90'>\
         <circle cx='50' cy='45' r='40' fill='#2060c0'/><path d='M30 30h30v25H30z' fill='#fff'/>\
         <path d='M70 80L115 70L85 10z' fill='#e08010'/></svg>",
    );
    sandbox.ok(&["a.svg", "a.png"]);
    assert_eq!(sandbox.ok(&["a.png", "o.svg"]).stderr, "");

    let svg = sandbox.read_text("o.svg");
    assert!(svg.len() < 1200 && svg.matches("<path").count() == 3, "{svg}");

    // At four times the size, only the outermost pixels of an edge may differ.
    sandbox.ok(&["a.svg", "wanted.png", "--resize", "400%"]);
    sandbox.ok(&["o.svg", "found.png", "--resize", "400%"]);
    let (wanted, found) = (sandbox.picture("wanted.png"), sandbox.picture("found.png"));
    let differs = |(Rgba(a), Rgba(b)): &(&Rgba<u8>, &Rgba<u8>)| {
        a.iter().zip(b).any(|(a, b)| a.abs_diff(*b) > 128)
    };
    assert!(wanted.pixels().zip(found.pixels()).filter(differs).count() < 1000, "{svg}");
}

#[test]
fn tracing_names_the_shading_that_it_loses() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    assert_eq!(sandbox.losses(&["a.png", "o.svg"]), ["color"]);
}

#[test]
fn postscript_names_the_program_that_it_needs() {
    let sandbox = Sandbox::bare().with_env("CONVERT_GHOSTSCRIPT", "");
    let run = sandbox.pipe(&["--to", "png"], EPS.as_bytes()).expect_status(NO_ROUTE);
    assert_has(&run.stderr, &["Ghostscript", "install"]);
}

#[test]
#[ignore = "needs Ghostscript: scripts/test --all"]
fn postscript_is_drawn_and_kept_from_other_files() {
    let sandbox = Sandbox::new();
    sandbox.write("a.eps", EPS);
    sandbox.ok(&["a.eps", "o.png", "--dpi", "72"]);

    let picture = sandbox.picture("o.png");
    assert_eq!(picture.dimensions(), (100, 60));
    assert_eq!([picture[(20, 30)].0, picture[(80, 30)].0], [[0, 0, 255, 255], [255; 4]]);
    assert_has(&sandbox.fails(NO_ROUTE, &["a.eps", "p.png", "--safe"]), &["--safe"]);

    sandbox.write("b.ps", format!("%!\n({}) (r) file\n", sandbox.path("a.eps").display()));
    assert_has(&sandbox.fails(1, &["b.ps", "o.pdf"]), &["invalidfileaccess"]);
}
