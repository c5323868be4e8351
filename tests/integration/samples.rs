//! A small file of any format that can be made, holding a known word, colour or tone.

use crate::support::Sandbox;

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

pub fn is_bibliography(name: &str) -> bool {
    ["bibtex", "biblatex", "csljson"].contains(&name)
}

/// The bytes of a sample in the format of this row of `--list-formats --json`, if one can be made.
pub fn of(format: &serde_json::Value) -> Option<Vec<u8>> {
    let sandbox = Sandbox::without_optional_programs();
    let name = format["name"].as_str().unwrap();
    let text = |seed, content: String| {
        sandbox.write(seed, content);
        seed
    };
    let [red, green, blue] = COLOR;
    let color = format!("{red:02x}{green:02x}{blue:02x}");
    let seed = match format["category"].as_str().unwrap() {
        _ if name == "lzh" => return Some(lzh()),
        _ if format["write"] == false => return None,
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
                sandbox.ffmpeg(&format!("-f lavfi -i color=0x{color}:64x64:10:0.6 -f lavfi -i sine={HERTZ}:d=0.6 -i {cues} -c:v ffv1 -c:a flac seed.mkv"));
            }
            if category == "subtitle" { cues } else { "seed.mkv" }
        }
    };
    Some(sandbox.ok(&[seed, "--to", name, "-o", "-"]).stdout)
}

/// The rows of `--list-formats --json`.
pub fn formats(sandbox: &Sandbox, file: &[&str]) -> Vec<serde_json::Value> {
    serde_json::from_slice(&sandbox.ok(&[&["--json", "--list-formats"], file].concat()).stdout)
        .unwrap()
}

pub fn file_name(stem: &str, format: &serde_json::Value) -> String {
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
