//! Damaged samples of every natively read format end in a result or a plain error: never a crash,
//! a hang or a panic in our own code.
//!
//! `scripts/mutate` raises `MUTATIONS` and sets `SEED`. A finding is saved under `target/tmp`.

use std::process::Stdio;

use crate::samples;
use crate::support::{Random, Sandbox, binary, fixture};

fn number_in(variable: &str, default: u64) -> u64 {
    std::env::var(variable).map_or(default, |text| text.parse().unwrap())
}

#[test]
fn mutated_files_never_crash_it() {
    let native =
        samples::formats(&Sandbox::bare(), &[]).into_iter().filter(|format| format["read"] == true);
    let mut seeds: Vec<(String, &str, Vec<u8>)> = Vec::new();
    for format in native {
        let name = format["name"].as_str().unwrap().to_owned();
        let target = match format["category"].as_str().unwrap() {
            "image" => "qoi",
            "document" if name == "typst" => continue,
            "document" if name == "pdf" => "md",
            "document" => "typst",
            "data" => "yaml",
            "archive" => "zip",
            "font" => "woff",
            "score" => "musicxml",
            _ => "vtt",
        };
        seeds.extend(samples::of(&format).map(|sample| (name, target, sample)));
    }
    let rich = "---\ntitle: T\n---\n# é\n\n- [x] $\\frac{a}{b}^2$[^1] <sup><a href='#x'>y</a></sup>\n\n<table><td rowspan=2 colspan=2>![](data:,)<tr><td>\n\n[^1]: `z`\n";
    seeds
        .extend(["typst", "text", "mathml"].map(|target| ("markdown".into(), target, rich.into())));
    seeds.push((
        "yaml".into(),
        "toml",
        b"a: &a [1, .5, 0x1f, 2001-02-03] # c\n<<: {b: *a}\n? [k]\n: !t |\n  x\n".into(),
    ));
    seeds.push((
        "xml".into(),
        "csv",
        b"<!DOCTYPE r [<!ENTITY e 'x'>]><r a='&e;'>t<v>&#65;</v><v><![CDATA[y]]></v></r>".into(),
    ));

    let (rounds, first) = (number_in("MUTATIONS", 12), number_in("SEED", 1) << 32);
    let cases: Vec<_> = seeds
        .iter()
        .flat_map(|seed| (first..first + rounds).map(move |round| (seed, round)))
        .collect();
    let complaints = samples::complaints(
        &cases,
        |((from, ..), round)| format!("{from}-{round}"),
        |&((from, to, sample), round)| {
            let (sandbox, bytes) = (Sandbox::bare(), Random(round).mutate(sample));
            sandbox.write("in", &bytes);
            let limits = ["--max-pixels", "20M", "--max-unpacked", "100M", "--timeout", "60"];
            let mut command = sandbox.command(&binary());
            let run = command
                .args(["in", "-v", "-f", from, "-t", to, "-o", "out"])
                .args(limits)
                .stdin(Stdio::null())
                .output()
                .unwrap();
            let log = String::from_utf8_lossy(&run.stderr);
            let is_sound = matches!(run.status.code(), Some(0 | 1 | 3))
                && !log.contains("panicked at src/")
                && !log.contains("timed out");
            if !is_sound {
                std::fs::write(format!("{}/{from}-{round}", env!("CARGO_TARGET_TMPDIR")), bytes)
                    .unwrap();
            }
            assert!(is_sound, "{}: {log}", run.status);
            sandbox.assert_no_temp_files();
        },
    );
    println!(
        "{} mutated files of {} samples, {} findings",
        cases.len(),
        seeds.len(),
        complaints.len()
    );
    assert!(complaints.is_empty(), "{complaints:#?}");
}

#[test]
fn earlier_findings_are_plain_errors() {
    for name in ["damaged/tile.avif", "damaged/count.tiff"] {
        let run = Sandbox::bare().pipe(&[&fixture(name), "o.png"], b"");
        assert!(run.status == 0 || run.stderr.contains("damaged input"), "{name}: {}", run.stderr);
    }
}
