//! Whole documents and messages, compared with the reviewed copies in `snapshots/`.
//! `INSTA_UPDATE=always scripts/test snapshots` rewrites them; read the difference before committing.

use crate::support::{Run, Sandbox, fixture};

const TEXT_TARGETS: [&str; 5] = ["html", "markdown", "gfm", "text", "typst"];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::bare();
    for name in ["almanac.md", "almanac.html", "sunset.png"] {
        sandbox.write(name, std::fs::read(fixture(name)).unwrap());
    }
    sandbox
}

/// Embedded pictures and style sheets would bury the content.
fn abridged(text: &str) -> String {
    let mut text = text.to_owned();
    for (start, end) in [("base64,", &['"', ')'][..]), ("<style>", &['<'][..])] {
        let mut pieces = text.split(start);
        let mut shorter = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let rest = piece.find(end).map_or("", |at| &piece[at..]);
            shorter += &format!("{start}…{rest}");
        }
        text = shorter;
    }
    text
}

fn transcript(command: &str, run: &Run) -> String {
    let output = abridged(run.text());
    format!("$ convert {command}\n{output}{}[exit {}]\n\n", run.stderr, run.status)
}

fn run_all(sandbox: &Sandbox, commands: impl IntoIterator<Item = impl AsRef<str>>) -> String {
    let mut transcripts = String::new();
    for command in commands {
        let arguments: Vec<&str> = command.as_ref().split(' ').collect();
        transcripts += &transcript(command.as_ref(), &sandbox.pipe(&arguments, b""));
    }
    transcripts
}

fn in_every_text_format(sandbox: &Sandbox, input: &str) -> String {
    run_all(sandbox, TEXT_TARGETS.map(|target| format!("{input} - --to {target}")))
}

#[test]
fn markdown() {
    insta::assert_snapshot!(in_every_text_format(&sandbox(), "almanac.md"));
}

#[test]
fn web_page() {
    insta::assert_snapshot!(in_every_text_format(&sandbox(), "almanac.html"));
}

#[test]
fn plain_text() {
    let sandbox = sandbox();
    sandbox.write("notes.txt", "# Not a heading\n\n  indented *line* <b>\nnext line\n");
    insta::assert_snapshot!(in_every_text_format(&sandbox, "notes.txt"));
}

#[test]
fn tables() {
    let sandbox = sandbox();
    sandbox.write(
        "fees.csv",
        "berth,fee,remark\nNorth,1200,\"a|b *c* <d>\"\nSouth,90.5,\"two\nlines\"\n",
    );
    sandbox
        .write("port.json", r#"{"ships": [{"name": "Ada", "crew": [1, 2]}], "tugs": [{"n": 3}]}"#);
    let transcripts = ["fees.csv", "port.json"].map(|name| in_every_text_format(&sandbox, name));
    insta::assert_snapshot!(transcripts.concat());
}

#[test]
fn pdf() {
    let sandbox = sandbox();
    sandbox.ok(&["almanac.md", "almanac.pdf"]);
    insta::assert_snapshot!(in_every_text_format(&sandbox, "almanac.pdf"));
}

#[test]
fn typeset_pages() {
    let sandbox = sandbox();
    let mut pages = String::new();
    for input in ["almanac.md", "almanac.html"] {
        sandbox.ok(&[input, "o.pdf", "-y"]);
        pages += &sandbox.tool("pdftotext", &["-raw", "o.pdf", "-"]).replace('\x0C', "\n[page]\n");
    }
    insta::assert_snapshot!(pages);
}

#[test]
fn office_files() {
    let sandbox = sandbox();
    let mut transcripts = String::new();
    for name in ["almanac.docx", "almanac.pptx"] {
        sandbox.write(name, std::fs::read(fixture(name)).unwrap());
        transcripts += &in_every_text_format(&sandbox, name);
    }
    insta::assert_snapshot!(transcripts);
}

#[test]
fn error_messages() {
    let sandbox = sandbox();
    sandbox.write("cut.png", &sandbox.read("sunset.png")[..200]);
    sandbox.write("empty.png", "");
    sandbox.write("noise.bin", [0, 1, 2, 3, 250, 251]);
    sandbox.write("broken.json", "{\"a\": [1, 2}");
    sandbox.write("broken.yaml", "a: [1, 2\nb: 3\n");
    sandbox.write("broken.xml", "<a><b></a>");
    sandbox.write("broken.typ", "#let x = (");
    sandbox.write("cut.pdf", "%PDF-1.7\n1 0 obj");
    sandbox.write("cut.zip", b"PK\x03\x04\x14\0\0\0");
    sandbox.write("cut.docx", b"PK\x03\x04\x14\0\0\0");
    sandbox.write("wrong.srt", "no cues here");
    let commands = [
        "missing.png o.jpg",
        "cut.png o.jpg",
        "empty.png o.jpg",
        "noise.bin o.png",
        "broken.json o.csv",
        "broken.yaml o.json",
        "broken.xml o.json",
        "broken.typ o.pdf",
        "cut.pdf o.png",
        "cut.zip o.tar",
        "cut.docx o.md",
        "wrong.srt o.vtt",
        "sunset.png o.jpegg",
        "sunset.png o",
        "sunset.png almanac.md --to jpg --via png --handler nobody",
        "sunset.png o.jpg --handler data",
        "sunset.png o.jpg --via csv",
        "sunset.png o.jpg --max-pixels 1k",
        "sunset.png o.jpg --max-size 10",
        "sunset.png cut.png",
        "sunset.png sunset.png -y",
        "sunset.png o.mp4",
        "almanac.md o.rst",
        "almanac.md o.txt --strict",
        "almanac.md o.png --pages 99",
    ];
    insta::assert_snapshot!(run_all(&sandbox, commands));
}
