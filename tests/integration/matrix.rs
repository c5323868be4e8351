//! Every advertised pair of formats works: the output has its format and the sample's content.
//!
//! Alone, this tries a fixed subset. `scripts/matrix` sets `MATRIX` to `all`, or to a list of names
//! of which each pair must have one.

use serde_json::Value;

use crate::samples::{self, COLOR, HERTZ, MARKER, machine};
use crate::support::{Sandbox, assert_has};

/// One or two of each family.
const SUBSET: [&str; 17] = [
    "png", "gif", "svg", "markdown", "html", "docx", "pdf", "text", "csv", "sqlite", "zip", "zstd",
    "woff2", "mxl", "flac", "webm", "vtt",
];

struct Pair<'a> {
    source: &'a Value,
    sample: &'a [u8],
    target: Value,
}

fn name(format: &Value) -> &str {
    format["name"].as_str().unwrap()
}

#[test]
fn advertised_pairs_keep_their_content() {
    let choice = std::env::var("MATRIX").ok();
    let is_known = |format: &Value| choice.is_some() || SUBSET.contains(&name(format));
    let is_chosen = |source: &Value, target: &Value| {
        let named = |word: &str| {
            word == "all"
                || [name(source), name(target), &format!("{}:{}", name(source), name(target))]
                    .contains(&word)
        };
        is_known(target) && choice.as_ref().is_none_or(|list| list.split(',').any(named))
    };
    let sandbox = machine();
    let readable = samples::formats(&sandbox, &[])
        .into_iter()
        .filter(|format| format["read"] == true && is_known(format));
    let (mut sources, mut unsampled) = (Vec::new(), Vec::new());
    for format in readable {
        match samples::of(&format) {
            Some(sample) => sources.push((sample, format)),
            None => unsampled.push(name(&format).to_owned()),
        }
    }
    println!("no sample can be made of {} formats: {}", unsampled.len(), unsampled.join(" "));
    let mut pairs = Vec::new();
    for (sample, source) in &sources {
        let file = input_name(source);
        sandbox.write(&file, sample);
        let offered = samples::formats(&sandbox, &[&file, "--from", name(source)]).into_iter();
        pairs.extend(offered.filter(|target| is_chosen(source, target)).map(|target| Pair {
            source,
            sample,
            target,
        }));
    }
    let complaints = samples::complaints(
        &pairs,
        |pair| format!("{}:{}", name(pair.source), name(&pair.target)),
        Pair::check,
    );
    println!(
        "{} pairs from {} sample formats, {} failed",
        pairs.len(),
        sources.len(),
        complaints.len()
    );
    assert!(complaints.is_empty() && !pairs.is_empty(), "{complaints:#?}");
}

/// pandoc's writers each lack something, and most say nothing of it.
#[test]
fn every_part_of_a_document_reaches_every_document_format() {
    const ARTICLE: &str = "---\ntitle: titleword\nauthor: authorword\n---\n\nleadword\n\n# headword\n\n\
        *stressword* `codeword` [linkword](http://example.org)[^1]\n\n- itemword\n  - innerword\n\n\
        > quoteword\n\n```\nblockword\n```\n\n|columnword|b|\n|-|-|\n|cellword|2|\n\n\
        termword\n: meaningword\n\n[^1]: noteword\n";
    const TABLE: &str = "<table><caption>captionword</caption><thead><tr><th colspan=2>columnword</th></tr></thead><tr>\
        <td rowspan=2><p>cellword</p><ul><li>itemword</li><li>b</li></ul></td><td>nextword</td></tr>\
        <tr><td>lastword</td></tr><tfoot><tr><td>footword</td><td>c</td></tr></tfoot></table>";
    let sandbox = machine();
    sandbox.write("a.md", ARTICLE);
    let targets = samples::formats(&sandbox, &["a.md"]);
    let pairs: Vec<_> = targets
        .iter()
        .filter(|target| target["category"] == "document")
        .flat_map(|target| [("markdown", ARTICLE, target), ("html", TABLE, target)])
        .collect();
    let complaints = samples::complaints(
        &pairs,
        |(from, _, target)| format!("{from}:{}", name(target)),
        |(from, text, target)| {
            let (sandbox, output) = (machine(), samples::file_name("out", target));
            let arguments = ["-f", from, "-t", name(target), "-o", &output];
            sandbox.pipe(&arguments, text.as_bytes()).expect_status(0);
            let found = words_in(&sandbox, &output).to_lowercase();
            let words = text.split(|c: char| !c.is_alphabetic());
            assert_has(&found, &Vec::from_iter(words.filter(|word| word.ends_with("word"))));
        },
    );
    assert!(complaints.is_empty() && pairs.len() > 100, "{complaints:#?}");
}

/// The text of a document, with its markup.
fn words_in(sandbox: &Sandbox, file: &str) -> String {
    match sandbox.read(file) {
        bytes if bytes.starts_with(b"%PDF") => sandbox.tool("pdftotext", &[file, "-"]),
        bytes if bytes.starts_with(b"PK") => sandbox.tool("bsdtar", &["-xOf", file]),
        bytes => String::from_utf8_lossy(&bytes).into_owned(),
    }
}

fn input_name(format: &Value) -> String {
    samples::file_name("in", format)
}

impl Pair<'_> {
    fn check(&self) {
        let sandbox = machine();
        let (input, output) = (input_name(self.source), samples::file_name("out", &self.target));
        sandbox.write(&input, self.sample);
        let arguments = [
            &input,
            "--from",
            name(self.source),
            "--to",
            name(&self.target),
            "-o",
            &output,
            "--dpi",
            "30",
            "-j",
            "1",
        ];
        let run = sandbox.pipe(&arguments, b"");
        // A format does not tell whether a recording has subtitles.
        if self.source["category"] == "video" && run.stderr.contains("no subtitles") {
            let tracks = ["-v", "error", "-show_entries", "stream=codec_type", &input];
            return assert!(!sandbox.tool("ffprobe", &tracks).contains("subtitle"));
        }
        // Motion JPEG is offered what every video is.
        if name(self.source) == "mjpeg" && self.target["category"] == "audio" {
            return assert_has(&run.stderr, &["no audio"]);
        }
        // A format does not tell whether a document, or a text in a wrapper, has a table.
        if self.source["category"] != "data" && run.stderr.contains("it has no table") {
            return assert_eq!(self.target["category"], "data");
        }
        run.expect_status(0);
        let output = if sandbox.path(&output).exists() {
            output
        } else {
            samples::file_name("out-1", &self.target)
        };
        self.check_format(&sandbox, &output);
        self.check_content(&sandbox, &output);
    }

    /// Detection by content must not contradict the name, and must know a binary file without it.
    fn check_format(&self, sandbox: &Sandbox, output: &str) {
        let bytes = sandbox.read(output);
        let format: convert_cli::Format = name(&self.target).parse().unwrap();
        if format.is_text() {
            return assert!(std::str::from_utf8(&bytes).is_ok(), "not text");
        }
        let identity = sandbox.ok(&["--identify", "--json", output]).json_lines().remove(0);
        assert!(identity["notes"].is_null(), "{identity}");
        let nameless = sandbox.pipe(&["--identify", "--json", "-"], &bytes).json_lines().remove(0);
        let has_signature =
            !matches!(format.category(), "audio" | "video") && name(&self.target) != "tga";
        assert!(
            !has_signature || !["unknown", "text"].contains(&nameless["format"].as_str().unwrap()),
            "{nameless}"
        );
    }

    /// The first page has the sample's colour, or at least some ink.
    fn check_page(&self, sandbox: &Sandbox, file: &str, has_color: bool) {
        let drawn = sandbox.ok(&[file, "-", "-t", "png", "--pages", "1"]).stdout;
        let page = image::load_from_memory(&drawn).unwrap().into_rgb8();

        let middle = page[(page.width() / 2, page.height() / 2)].0;
        assert!(!has_color || middle.iter().zip(COLOR).all(|(a, b)| a.abs_diff(b) < 30));
        assert!(page.pixels().any(|pixel| pixel[1] < 235), "the page is blank");
    }

    fn check_content(&self, sandbox: &Sandbox, output: &str) {
        let (from, to) =
            (self.source["category"].as_str().unwrap(), self.target["category"].as_str().unwrap());
        let is_comic = matches!(name(self.source), "cbz" | "cbr");
        let is_visual = is_comic || matches!(from, "image" | "video");
        let bytes = sandbox.read(output);
        let is_grey =
            [self.source, &self.target].iter().any(|format| matches!(name(format), "pgm" | "pbm"));
        let assert_color = |pixel: &[u8]| {
            assert!(
                is_grey || pixel.iter().zip(COLOR).all(|(a, b)| a.abs_diff(b) < 30),
                "{pixel:?}"
            )
        };
        let decoded = |options: &str| {
            // ffmpeg does not recognize a transport stream of a few packets.
            let demuxer = if name(&self.target) == "ts" { "-f mpegts " } else { "" };
            let arguments = format!("-v error {demuxer}-i {output} {options} -");
            sandbox.tool_bytes("ffmpeg", &arguments.split(' ').collect::<Vec<_>>())
        };
        let words = match (to, name(&self.target)) {
            ("archive", target) => {
                let is_single = matches!(target, "gzip" | "xz" | "zstd" | "bzip2");
                let content = if is_single {
                    sandbox.tool_bytes("bsdcat", &[output])
                } else {
                    sandbox.tool_bytes("bsdtar", &["-xOf", output])
                };
                // bsdcat takes off every layer of compression.
                if content == self.sample
                    || (is_single && name(self.source) == "svgz" && content.starts_with(b"<svg"))
                {
                    return;
                }
                content
            }
            ("audio" | "video", _) if to == "audio" || from == "audio" => {
                return assert_tone(&decoded("-ac 1 -ar 8000 -f s16le"));
            }
            ("video", _) => {
                return assert_color(&decoded(
                    "-frames:v 1 -vf scale=1:1 -pix_fmt rgb24 -f rawvideo",
                ));
            }
            (_, "cbz") => {
                sandbox.ok(&[output, "pages.pdf"]);
                return self.check_page(sandbox, "pages.pdf", is_visual && !is_grey);
            }
            (_, "parquet") => sandbox.ok(&[output, "-", "-t", "csv"]).stdout,
            ("image", _) | (_, "pdf") if is_visual => {
                let page = image::load_from_memory(
                    &sandbox.ok(&[output, "-", "-t", "png", "--pages", "1"]).stdout,
                )
                .unwrap()
                .into_rgb8();
                return assert_color(&page[(page.width() / 2, page.height() / 2)].0);
            }
            ("image", _) => {
                let page = image::load_from_memory(&sandbox.ok(&[output, "-", "-t", "png"]).stdout)
                    .unwrap()
                    .into_luma_alpha8();
                return assert!(
                    page.pixels().any(|pixel| pixel[0] < 235 && pixel[1] > 0),
                    "the page is blank"
                );
            }
            (_, "text") if is_visual => {
                return assert!(!bytes.trim_ascii().is_empty(), "the art is blank");
            }
            ("font", _) => sandbox.ok(&[output, "-", "-t", "otf"]).stdout,
            _ => words_in(sandbox, output).into_bytes(),
        };
        assert!(String::from_utf8_lossy(&words).contains(MARKER), "the word is gone");
    }
}

fn assert_tone(bytes: &[u8]) {
    let samples: Vec<i16> =
        bytes.as_chunks().0.iter().map(|&pair| i16::from_le_bytes(pair)).collect();
    let middle = &samples[samples.len() * 2 / 5..samples.len() * 3 / 5];
    let rises = middle.windows(2).filter(|pair| pair[0] < 0 && pair[1] >= 0).count();
    let hertz = rises as f64 * 8000.0 / middle.len() as f64;
    assert!((hertz - HERTZ).abs() < 25.0, "{hertz} Hz");
}
