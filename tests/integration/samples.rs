//! A small file of any format that can be made, holding a known word, colour or tone.

pub mod rar;

use serde_json::Value;

use crate::support::{Sandbox, fixture};
use crate::{packages, picture_formats};

pub const MARKER: &str = "Marmalade";
pub const COLOR: [u8; 3] = [200, 60, 40];
pub const HERTZ: f64 = 440.0;
pub const SCORE: &str = "<?xml version=\"1.0\"?>\n<score-partwise><movement-title>Marmalade</movement-title></score-partwise>\n";

/// Tables that are only packed and unpacked need no real content.
pub fn font() -> Vec<u8> {
    let tags = [b"CFF ", b"fvar", b"head", b"name"];
    let content = format!("{MARKER:<56}");
    let record = |(index, tag): (usize, &&[u8; 4])| {
        [**tag, [0; 4], (76 + 56 * index as u32).to_be_bytes(), 56_u32.to_be_bytes()].concat()
    };
    let directory: Vec<u8> = tags.iter().enumerate().flat_map(record).collect();
    [b"OTTO\0\x04\0\x40\0\x02\0\0".as_slice(), &directory, content.repeat(tags.len()).as_bytes()]
        .concat()
}

/// One stored file under a header of level 0.
pub fn lzh() -> Vec<u8> {
    let fold = |sum: u16, byte: u8| {
        (0..8).fold(sum ^ u16::from(byte), |sum, _| (sum >> 1) ^ ((sum & 1) * 0xA001))
    };
    let (size, checksum) =
        ((MARKER.len() as u32).to_le_bytes(), MARKER.bytes().fold(0, fold).to_le_bytes());
    let header =
        [b"-lh0-".as_slice(), &size, &size, b"\0\0\x21\x28\x20\0\x07d\\a.txt", &checksum].concat();
    let sum = header.iter().fold(0_u8, |sum, byte| sum.wrapping_add(*byte));
    [&[header.len() as u8, sum], header.as_slice(), MARKER.as_bytes(), &[0]].concat()
}

/// A plain picture, 40 pixels high.
pub fn page(width: u32, format: image::ImageFormat) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    image::RgbImage::from_pixel(width, 40, COLOR.into()).write_to(&mut file, format).unwrap();
    file.into_inner()
}

fn comic_files() -> [(&'static str, Vec<u8>); 2] {
    let info = format!("<ComicInfo><Title>{MARKER}</Title></ComicInfo>");
    [("1.png", page(40, image::ImageFormat::Png)), ("ComicInfo.xml", info.into())]
}

/// A picture in a format that is read but not written, `width` pixels to a row.
pub fn unwritten_picture(format: &str, width: u8, pixels: &[[u8; 3]]) -> Vec<u8> {
    let height = (pixels.len() / usize::from(width)) as u8;
    let file = |length: usize, fields: &[(usize, &[u8])], pixels: &[u8]| {
        let mut header = vec![0; length];
        fields.iter().for_each(|&(at, bytes)| header[at..][..bytes.len()].copy_from_slice(bytes));
        [&header, pixels].concat()
    };
    let rgba: Vec<u8> =
        pixels.iter().flat_map(|&[red, green, blue]| [red, green, blue, 255]).collect();
    let planes: Vec<u8> =
        (0..3).flat_map(|channel| pixels.iter().map(move |pixel| pixel[channel])).collect();
    let with_pixels = |size: usize| ((size + rgba.len()) as u32).to_le_bytes();
    let dds = [
        (0, b"DDS \x7C".as_slice()),
        (12, &[height]),
        (16, &[width]),
        (80, &[4]),
        (84, b"DX10"),
        (128, &[28]),
    ];
    let vtf = [
        (0, b"VTF\0\x07".as_slice()),
        (12, &[64]),
        (16, &[width, 0, height]),
        (24, &[1]),
        (56, &[1]),
    ];
    let psd =
        [(0, b"8BPS\0\x01".as_slice()), (13, &[3]), (17, &[height]), (21, &[width, 0, 8, 0, 3])];
    let sprite = [
        (4, b"\xE0\xA5\x01".as_slice()),
        (8, &[width, 0, height, 0, 32]),
        (128, &with_pixels(66)),
        (132, &[0xFA, 0xF1]),
        (144, &[24, 0, 0, 0, 4, 0x20, 1]),
        (162, &[255]),
        (168, &with_pixels(26)),
        (172, &[5, 0x20]),
        (180, &[255]),
        (190, &[width, 0, height]),
    ];
    match format {
        "dds" => file(148, &dds, &rgba),
        "vtf" => file(64, &vtf, &rgba),
        "psd" => file(40, &psd, &planes),
        _ => file(194, &sprite, &rgba),
    }
}

/// Only `scripts/matrix` and `scripts/mutate` use optional programs, so that the tests are the
/// same on every machine.
pub fn machine() -> Sandbox {
    match ["MATRIX", "MUTATIONS"].iter().any(|name| std::env::var_os(name).is_some()) {
        true => Sandbox::new(),
        false => Sandbox::without_optional_programs(),
    }
}

/// A sample of a format that is only read, written here or by another program.
fn of_unwritten(name: &str) -> Option<Vec<u8>> {
    let sandbox = machine();
    let by_ffmpeg = |arguments: &str| {
        let (picture, tone) = (color_source("64x64:25:0.6"), format!("sine={HERTZ}:r=48000:d=0.6"));
        sandbox.ffmpeg(&format!("-f lavfi -i {picture} -f lavfi -i {tone} {arguments} made"));
        Some(sandbox.read("made"))
    };
    let by_libreoffice = |seed: &str| {
        let all = formats(&sandbox, &[]);
        let listed = |name: &str| all.iter().find(|format| format["name"] == name);
        sandbox.command("soffice").arg("--version").output().ok()?;
        let input = format!("made.{seed}");
        sandbox.write(&input, of(listed(seed)?)?);
        let profile = format!("-env:UserInstallation=file://{}", sandbox.path("profile").display());
        sandbox.tool("soffice", &[&profile, "--headless", "--convert-to", name, &input]);
        Some(sandbox.read(format!("made.{name}")))
    };
    let text = |pattern: &str| Some(pattern.replace("{}", MARKER).into_bytes());
    match name {
        "lzh" => Some(lzh()),
        "cbr" => {
            let files = comic_files();
            Some(rar::archive(
                &files.each_ref().map(|(name, bytes)| rar::Member::file(name, bytes)),
            ))
        }
        "rar" => Some(rar::archive(&[rar::Member::file("d/a.txt", MARKER.as_bytes())])),
        "heic" => std::fs::read(fixture("flat.heic")).ok(),
        "dds" | "vtf" | "psd" | "aseprite" => Some(unwritten_picture(name, 32, &[COLOR; 32 * 32])),
        "camera-raw" | "cur" | "jpeg2000" | "pcx" | "xpm" => Some(picture_formats::sample(name)),
        "eps" | "postscript" => text(
            "%!PS-Adobe-3.0\n%%BoundingBox: 0 0 200 50\n\
             /Helvetica 20 selectfont 9 20 moveto ({}) show showpage\n",
        ),
        "mxf" => by_ffmpeg("-f mxf"),
        "mjpeg" => by_ffmpeg("-an -f mjpeg"),
        "rm" => by_ffmpeg("-c:a ac3 -f rm"),
        "eac3" => by_ffmpeg("-vn -f eac3"),
        "dts" => by_ffmpeg("-vn -strict experimental -f dts"),
        "doc" => by_libreoffice("docx"),
        "ppt" | "odp" => by_libreoffice("pptx"),
        "xls" | "ods" => by_libreoffice("xlsx"),
        "excel-xml" => Some(crate::workbook_samples::excel_xml()),
        "creole" | "t2t" | "tikiwiki" | "twiki" | "vimwiki" => text("\n{} and toast.\n"),
        "pod" => text("=head1 Heading\n\n{} and toast.\n"),
        "mdoc" => {
            text(".Dd 2001-01-01\n.Dt JAM 1\n.Os\n.Sh NAME\n.Nm jam\n.Nd spread\n.Sh USE\n{}\n")
        }
        "eml" => text("From: ann@example.org\nMIME-Version: 1.0\nSubject: Jam\n\n{} and toast.\n"),
        "mhtml" => text(
            "MIME-Version: 1.0\nContent-Type: multipart/related; boundary=b\n\n\
             --b\nContent-Type: text/html\n\n<p>{} and toast.</p>\n--b--\n",
        ),
        "ris" => text("TY  - BOOK\nTI  - {}\nPY  - 2001\nER  - \n"),
        "endnotexml" => text(
            "<xml><records><record><ref-type name='Book'>6</ref-type><titles><title>{}</title></titles></record></records></xml>",
        ),
        _ => None,
    }
}

/// A plain picture for ffmpeg: `shape` is its size, frame rate and length.
pub fn color_source(shape: &str) -> String {
    format!("color=0x{}:{shape}", hex_color())
}

fn hex_color() -> String {
    COLOR.map(|value| format!("{value:02x}")).concat()
}

fn is_bibliography(name: &str) -> bool {
    ["bibtex", "biblatex", "csljson"].contains(&name)
}

/// The bytes of a sample in the format of this row of `--list-formats --json`, if one can be made.
pub fn of(format: &Value) -> Option<Vec<u8>> {
    let sandbox = Sandbox::without_optional_programs();
    let name = format["name"].as_str().unwrap();
    let text = |seed, content: String| {
        sandbox.write(seed, content);
        seed
    };
    let color = hex_color();
    let seed = match format["category"].as_str().unwrap() {
        _ if format["write"] == false => return of_unwritten(name),
        _ if name == "cbz" => {
            let files = comic_files();
            return Some(packages::zip(&files.each_ref().map(|(name, bytes)| (*name, &bytes[..]))));
        }
        _ if is_bibliography(name) => {
            text("seed.bib", format!("@book{{key, title={{{MARKER}}}, year=2001}}"))
        }
        "image" => text(
            "seed.svg",
            format!(
                "<svg xmlns='http://www.w3.org/2000/svg' width='64' height='64'><path d='M0 0h64v64H0z' fill='#{color}'/></svg>"
            ),
        ),
        "document" if name == "text" => return Some(MARKER.into()),
        "document" => text("seed.md", format!("# Heading\n\n{MARKER} *and* toast.\n")),
        "data" => text("seed.csv", format!("name,count\n{MARKER},42\n")),
        "archive" => text("seed.txt", MARKER.into()),
        "score" => text("seed.musicxml", SCORE.into()),
        "font" => {
            sandbox.write("seed.otf", font());
            "seed.otf"
        }
        category => {
            let cues = text("seed.srt", format!("1\n00:00:00,000 --> 00:00:00,500\n{MARKER}\n"));
            if category != "subtitle" {
                let picture = color_source("64x64:10:0.6");
                sandbox.ffmpeg(&format!("-f lavfi -i {picture} -f lavfi -i sine={HERTZ}:d=0.6 -i {cues} -c:v ffv1 -c:a flac seed.mkv"));
            }
            if category == "subtitle" { cues } else { "seed.mkv" }
        }
    };
    Some(sandbox.ok(&[seed, "--to", name, "-o", "-"]).stdout)
}

/// The rows of `--list-formats --json`.
pub fn formats(sandbox: &Sandbox, file: &[&str]) -> Vec<Value> {
    serde_json::from_slice(&sandbox.ok(&[&["--json", "--list-formats"], file].concat()).stdout)
        .unwrap()
}

pub fn file_name(stem: &str, format: &Value) -> String {
    format!("{stem}.{}", format["extensions"][0].as_str().unwrap_or("bin"))
}

/// Runs `work` on every core, and returns its complaints. A panic is one too.
pub fn complaints<T: Sync>(
    items: &[T],
    label: impl Fn(&T) -> String + Sync,
    work: impl Fn(&T) + Sync,
) -> Vec<String> {
    use rayon::prelude::*;
    let attempt = |item: &T| {
        let payload =
            std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| work(item))).err()?;
        let complaint = format!(
            "{}: {:.300}",
            label(item),
            payload.downcast_ref::<String>().map_or("failed", String::as_str)
        );
        println!("FAILED {}", complaint.replace('\n', " "));
        Some(complaint)
    };
    items.iter().par_bridge().filter_map(attempt).collect()
}
