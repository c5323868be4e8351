//! Damaged samples of every natively read format end in a result or a plain error: never a crash,
//! a hang or a panic in our own code.
//!
//! `scripts/mutate` raises `MUTATIONS` and sets `SEED`. A finding is saved under `target/tmp`.

use std::process::Stdio;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{RngSeed, TestRunner};

use crate::packages::{entry_of, with_entry};
use crate::samples;
use crate::support::{Sandbox, assert_has, binary, fixture, mutations_of, seeded};

const RICH_MARKDOWN: &str = "---\ntitle: T\n---\n# é\n\n- [x] $\\frac{a}{b}^2$[^1] \
    <sup><a href='#x'>y</a></sup>\n\n<table><td rowspan=2 colspan=2>![](data:,)<tr><td>\n\n[^1]: `z`\n";
const RICH_YAML: &str = "a: &a [1, .5, 0x1f, 2001-02-03] # c\n<<: {b: *a}\n? [k]\n: !t |\n  x\n";
const RICH_XML: &str =
    "<!DOCTYPE r [<!ENTITY e 'x'>]><r a='&e;'>t<v>&#65;</v><v><![CDATA[y]]></v></r>";

const RICH_DOCUMENTS: [(&str, Option<&str>); 12] = [
    ("tides.docx", Some("word/document.xml")),
    ("tides.docx", Some("word/numbering.xml")),
    ("tides.docx", Some("word/styles.xml")),
    ("tides.pptx", Some("ppt/slides/slide2.xml")),
    ("tides.odt", Some("content.xml")),
    ("tides.odp", Some("content.xml")),
    ("tides.epub", Some("book/index.opf")),
    ("tides.epub", Some("book/text/ebb.xhtml")),
    ("tides.rtf", None),
    ("tides.doc", None),
    ("tides.ppt", None),
    ("tides.eml", None),
];

#[derive(Clone)]
struct Sample {
    from: String,
    to: &'static str,
    content: Vec<u8>,
    /// The part of a package to damage. Damage to the package itself ends at its checksums.
    part: Option<&'static str>,
}

fn number_in(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}

fn sound_samples() -> Vec<Sample> {
    let mut all = Vec::new();
    for format in samples::formats(&Sandbox::bare(), &[]) {
        if format["read"] != true {
            continue;
        }
        let from = format["name"].as_str().unwrap().to_owned();
        let to = match format["category"].as_str().unwrap() {
            "image" => "qoi",
            "document" if from == "typst" => continue,
            "document" if from == "pdf" => "md",
            "document" if from == "cbz" || from == "cbr" => "pdf",
            "document" => "typst",
            "data" => "yaml",
            "archive" => "zip",
            "font" => "woff",
            "score" => "musicxml",
            "audio" | "video" => "flac",
            _ => "vtt",
        };
        all.extend(samples::of(&format).map(|content| Sample { from, to, content, part: None }));
    }

    let pdf = crate::pdf_pages::rich_sample();
    let rich = [
        ("pdf", "png", &*pdf),
        ("pdf", "svg", &*pdf),
        ("markdown", "typst", RICH_MARKDOWN),
        ("markdown", "text", RICH_MARKDOWN),
        ("markdown", "mathml", RICH_MARKDOWN),
        ("yaml", "toml", RICH_YAML),
        ("xml", "csv", RICH_XML),
    ];
    for (from, to, content) in rich {
        all.push(Sample { from: from.into(), to, content: content.into(), part: None });
    }

    for (name, part) in RICH_DOCUMENTS {
        let from = name.rsplit('.').next().unwrap().into();
        all.push(Sample { from, to: "html", content: std::fs::read(fixture(name)).unwrap(), part });
    }

    for name in ["scalars", "frame", "nested", "variant", "gzip"] {
        let content = std::fs::read(fixture(&format!("parquet/{name}.parquet"))).unwrap();
        all.push(Sample { from: "parquet".into(), to: "jsonl", content, part: None });
    }

    // The layout engines get the same damage, and that of a worksheet.
    let mut printed = all.clone();
    printed.retain(|sample| matches!(&*sample.from, "docx" | "pptx" | "xlsx"));
    for sample in printed {
        let part =
            if sample.from == "xlsx" { Some("xl/worksheets/sheet1.xml") } else { sample.part };
        all.push(Sample { to: "pdf", part, ..sample });
    }

    for (from, content) in crate::workbook_samples::all() {
        let part = match from {
            "xlsx" => Some("xl/worksheets/sheet1.xml"),
            "xlsb" => Some("xl/sheet.bin"),
            "ods" => Some("content.xml"),
            _ => None,
        };
        all.push(Sample { from: from.into(), to: "html", content, part });
    }
    all
}

/// Each with its name in a finding.
fn damaged_samples(sound: &[Sample]) -> Vec<(String, Sample)> {
    let rng_seed = RngSeed::Fixed(number_in("SEED", 1));
    let mut runner = TestRunner::new(ProptestConfig { rng_seed, ..seeded() });

    let mut damaged = Vec::new();
    for sample in sound {
        let part = sample.part.map(|name| entry_of(sample.content.clone(), name));
        let mutations = mutations_of(&[part.as_ref().unwrap_or(&sample.content)]);
        for _ in 0..number_in("MUTATIONS", 12) {
            let mut content = mutations.new_tree(&mut runner).unwrap().current();
            if let Some(name) = sample.part {
                content = with_entry(&sample.content, name, &content);
            }
            let name = format!("{}-{}", sample.from, damaged.len());
            damaged.push((name, Sample { content, ..sample.clone() }));
        }
    }
    damaged
}

fn assert_survived(name: &str, sample: &Sample) {
    let sandbox = Sandbox::bare();
    sandbox.write("in", &sample.content);
    let run = sandbox
        .command(&binary())
        .args(["in", "-v", "-f", &sample.from, "-t", sample.to, "-o", "out"])
        .args(["--max-pixels", "20M", "--max-unpacked", "100M", "--timeout", "60"])
        .stdin(Stdio::null())
        .output()
        .unwrap();

    let log = String::from_utf8_lossy(&run.stderr);
    let ended_plainly = match run.status.code() {
        Some(0) => {
            !log.lines().any(|line| line.starts_with("error: ")) && sandbox.files().len() > 1
        }
        Some(1 | 3) => log.contains("error: in: ") && sandbox.files() == ["in"],
        _ => false,
    };
    let is_sound = ended_plainly && !log.contains("panicked at src/") && !log.contains("timed out");
    if !is_sound {
        std::fs::write(format!("{}/{name}", env!("CARGO_TARGET_TMPDIR")), &sample.content).unwrap();
    }
    assert!(is_sound, "{}: {log}", run.status);
    sandbox.assert_no_temp_files();
}

#[test]
fn mutated_files_never_crash_it() {
    let sound = sound_samples();
    let damaged = damaged_samples(&sound);
    let findings = samples::complaints(
        &damaged,
        |(name, _)| name.clone(),
        |(name, sample)| assert_survived(name, sample),
    );

    let (files, samples) = (damaged.len(), sound.len());
    println!("{files} mutated files of {samples} samples, {} findings", findings.len());
    assert!(findings.is_empty(), "{findings:#?}");
}

#[test]
fn a_damaged_avif_tile_is_a_plain_error() {
    let log = Sandbox::bare().fails(1, &[&fixture("damaged/tile.avif"), "o.png"]);
    assert_has(&log, &["tile.avif: damaged input: the AV1 data"]);
}

#[test]
fn an_absurd_count_in_a_tiff_tag_leaves_the_pixels_readable() {
    let sandbox = Sandbox::bare();
    sandbox.ok(&[&fixture("damaged/count.tiff"), "o.png"]);

    let picture = sandbox.picture("o.png");
    assert_eq!(picture.dimensions(), (64, 64));
    assert!(picture.pixels().all(|pixel| pixel.0[..3] == samples::COLOR));
}
