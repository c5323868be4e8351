//! Making a PDF small, turning it, encrypting it and making it searchable. Poppler and qpdf judge.

use crate::support::{Sandbox, assert_has};

const SIDE: usize = 600;

/// A picture that a page shows two inches wide, which is 300 dpi.
struct Picture {
    entries: &'static str,
    data: Vec<u8>,
}

/// Smooth waves with a little grain, as in a photograph.
fn tones(components: usize) -> Vec<u8> {
    let level = |index: usize| {
        let (pixel, component) = (index / components, index % components);
        let (x, y) = ((pixel % SIDE) as f64, (pixel / SIDE) as f64);
        let wave = (x / 40.0 + component as f64).sin() * (y / 55.0).cos();
        (120.0 + 90.0 * wave) as u8 + (index.wrapping_mul(2_654_435_761) >> 13) as u8 % 7
    };
    (0..SIDE * SIDE * components).map(level).collect()
}

/// Discs of `ink` on `paper`, a byte for each pixel.
fn discs(ink: u8, paper: u8) -> Vec<u8> {
    let is_ink =
        |x: usize, y: usize| (x % 61).abs_diff(30).pow(2) + (y % 47).abs_diff(23).pow(2) < x;
    (0..SIDE * SIDE).map(|at| if is_ink(at % SIDE, at / SIDE) { ink } else { paper }).collect()
}

fn stream(entries: &str, data: &[u8]) -> Vec<u8> {
    [format!("<<{entries}/Length {}>>stream\n", data.len()).as_bytes(), data, b"\nendstream"]
        .concat()
}

/// A page for each picture. The object 3 is a soft mask, and `catalog` has further entries.
fn pdf(pictures: &[Picture], catalog: &str) -> Vec<u8> {
    let size = format!("/Subtype/Image/Width {SIDE}/Height {SIDE}");
    let kids: String = (0..pictures.len()).map(|index| format!("{} 0 R ", 4 + 3 * index)).collect();
    let mut objects = vec![
        format!("<</Type/Catalog/Pages 2 0 R{catalog}>>").into_bytes(),
        format!("<</Type/Pages/MediaBox[0 0 144 160]/Count {}/Kids[{kids}]>>", pictures.len())
            .into(),
        stream(&format!("{size}/ColorSpace/DeviceGray/BitsPerComponent 8"), &tones(1)),
    ];

    for Picture { entries, data } in pictures {
        let page = objects.len() + 1;
        let font = "/Font<</F<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>>>";
        let resources = format!("/Resources<<{font}/XObject<</P {} 0 R>>>>", page + 2);
        objects.push(
            format!("<</Type/Page/Parent 2 0 R{resources}/Contents {} 0 R>>", page + 1).into(),
        );
        objects.push(stream("", b"BT /F 9 Tf 4 148 Td (Harbour) Tj ET 144 0 0 144 0 0 cm /P Do"));
        objects.push(stream(&format!("{size}{entries}"), data));
    }

    let mut file = b"%PDF-1.4\n".to_vec();
    let mut table = format!("xref\n0 {}\n0000000000 65535 f \n", objects.len() + 1);
    for (number, object) in (1..).zip(&objects) {
        table += &format!("{:010} 00000 n \n", file.len());
        file.extend([format!("{number} 0 obj\n").as_bytes(), object, b"\nendobj\n"].concat());
    }
    let trailer = format!("trailer\n<</Size {}/Root 1 0 R>>", objects.len() + 1);
    file.extend(format!("{table}{trailer}\nstartxref\n{}\n%%EOF\n", file.len()).as_bytes());
    file
}

fn photograph() -> Picture {
    Picture { entries: "/ColorSpace/DeviceRGB/BitsPerComponent 8", data: tones(3) }
}

fn every_kind_of_picture() -> Vec<Picture> {
    let picture = |entries, data| Picture { entries, data };
    let few_colors = discs(20, 240).iter().flat_map(|&level| [level, 90, !level]).collect();

    vec![
        photograph(),
        picture("/ColorSpace/DeviceCMYK/BitsPerComponent 8", tones(4)),
        picture("/ColorSpace/DeviceGray/BitsPerComponent 8/Decode[1 0]", tones(1)),
        picture("/ColorSpace/DeviceRGB/BitsPerComponent 8/SMask 3 0 R", tones(3)),
        picture("/ColorSpace/DeviceGray/BitsPerComponent 16", tones(2)),
        picture("/ColorSpace/DeviceGray/BitsPerComponent 8/Mask[100 140]", tones(1)),
        picture("/ColorSpace/DeviceGray/BitsPerComponent 8/Decode[1 0]", discs(0, 255)),
        picture("/ColorSpace/DeviceRGB/BitsPerComponent 8", few_colors),
        picture("/ColorSpace[/Indexed/DeviceRGB 1<FF00000000FF>]/BitsPerComponent 8", discs(1, 0)),
        picture("/ImageMask true", discs(0xF0, 0)[..SIDE * SIDE / 8].to_vec()),
    ]
}

/// For each page as Poppler draws it, the mean difference of the two files, out of 255.
fn differences(sandbox: &Sandbox, first: &str, second: &str, pages: usize) -> Vec<f64> {
    let difference = |page: usize| {
        let page = page.to_string();
        let [first, second] = [first, second].map(|name| {
            sandbox.tool_bytes("pdftoppm", &["-r", "100", "-f", &page, "-l", &page, name])
        });
        assert_eq!(first.len(), second.len());

        let sum: f64 = first.iter().zip(&second).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
        sum / first.len() as f64
    };
    (1..=pages).map(difference).collect()
}

/// The width and the encoding of each picture and mask.
fn stored_pictures(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let list = sandbox.tool("pdfimages", &["-list", name]);
    let rows = list.lines().skip(2).map(|row| Vec::from_iter(row.split_whitespace()));
    rows.map(|row| format!("{} {}", row[3], row[8])).collect()
}

fn size(sandbox: &Sandbox, name: &str) -> usize {
    sandbox.read(name).len()
}

#[test]
fn optimizing_keeps_the_look_of_every_kind_of_picture() {
    let (sandbox, pictures) = (Sandbox::bare(), every_kind_of_picture());
    sandbox.write("a.pdf", pdf(&pictures, ""));

    assert!(sandbox.losses(&["a.pdf", "exact.pdf", "--optimize", "--lossless"]).is_empty());
    assert_eq!(differences(&sandbox, "a.pdf", "exact.pdf", pictures.len()), [0.0; 10]);

    assert!(sandbox.losses(&["a.pdf", "small.pdf", "--optimize"]).is_empty());
    let found = differences(&sandbox, "a.pdf", "small.pdf", pictures.len());
    assert!(found.iter().all(|&difference| difference < 2.5), "{found:?}");
    assert_eq!(found[5..], [0.0; 5]);

    let stored = stored_pictures(&sandbox, "small.pdf");
    assert_eq!(stored[..5], ["400 jpeg", "400 jpeg", "400 jpeg", "400 jpeg", "400 image"]);
    assert!(size(&sandbox, "small.pdf") * 4 < size(&sandbox, "exact.pdf"));
    for name in ["exact.pdf", "small.pdf"] {
        sandbox.tool("qpdf", &["--check", name]);
    }

    // Its JPEG data, inks included, is now the source.
    sandbox.ok(&["small.pdf", "again.pdf", "--optimize", "--dpi", "120"]);
    let found = differences(&sandbox, "a.pdf", "again.pdf", pictures.len());
    assert!(found.iter().all(|&difference| difference < 4.0), "{found:?}");
    assert_eq!(stored_pictures(&sandbox, "again.pdf")[..2], ["240 jpeg", "240 jpeg"]);
}

#[test]
fn optimizing_shares_copies_keeps_the_structure_and_never_grows() {
    let sandbox = Sandbox::bare().with_gradients(&["p.png"]);
    sandbox.write("a.md", "# Tides\n\n[Oban](https://example.org/oban)\n\n![Dusk](p.png)");
    sandbox.ok(&["a.md", "a.pdf"]);
    sandbox.ok(&["a.pdf", "once.pdf", "--optimize"]);

    for question in [&["-struct-text"][..], &["-url"], &["-dests"]] {
        let [before, after] = ["a.pdf", "once.pdf"]
            .map(|name| sandbox.tool("pdfinfo", &[question, &[name]].concat()));
        // Objects get new numbers.
        let [before, after] = [before, after].map(|text| text.replace(char::is_numeric, ""));
        assert_eq!(before, after);
    }

    sandbox.ok(&["a.pdf", "a.pdf", "a.pdf", "-o", "thrice.pdf", "--optimize"]);
    assert!(size(&sandbox, "thrice.pdf") < size(&sandbox, "once.pdf") * 3 / 2);
    assert_eq!(sandbox.tool("pdftotext", &["thrice.pdf", "-"]).matches("Oban").count(), 3);

    sandbox.ok(&["once.pdf", "twice.pdf", "--optimize"]);
    assert!(size(&sandbox, "twice.pdf") <= size(&sandbox, "once.pdf"));
}

#[test]
fn a_size_is_met_or_the_job_fails() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.pdf", pdf(&[photograph()], ""));

    sandbox.ok(&["a.pdf", "same.pdf", "--max-size", "9M"]);
    assert_eq!(sandbox.read("same.pdf"), sandbox.read("a.pdf"));

    sandbox.ok(&["a.pdf", "o.pdf", "--max-size", "12k", "--encrypt", "sesame"]);
    assert!((6000..=12_000).contains(&size(&sandbox, "o.pdf")));
    assert_has(&sandbox.tool("pdftotext", &["-upw", "sesame", "o.pdf", "-"]), &["Harbour"]);

    // So few colours are first stored as a palette.
    let data = tones(1).iter().flat_map(|&level| [level, level / 2, 90]).collect();
    sandbox.write("tinted.pdf", pdf(&[Picture { data, ..photograph() }], ""));
    sandbox.ok(&["tinted.pdf", "fits.pdf", "--max-size", "12k"]);
    assert!(differences(&sandbox, "tinted.pdf", "fits.pdf", 1)[0] < 2.5);

    assert_has(&sandbox.fails(1, &["a.pdf", "no.pdf", "--max-size", "500"]), &["smallest pdf"]);
    let lossless = ["a.pdf", "no.pdf", "--max-size", "12k", "--lossless"];
    assert_has(&sandbox.fails(1, &lossless), &["--lossless"]);
    let limited = ["a.pdf", "no.pdf", "--optimize", "--max-pixels", "1000"];
    assert_has(&sandbox.fails(1, &limited), &["--max-pixels"]);
    assert!(!sandbox.path("no.pdf").exists());
}

#[test]
fn a_signed_file_is_not_changed_in_silence() {
    let sandbox = Sandbox::bare();
    let field = "<</FT/Sig/T(s)/V<</Type/Sig/ByteRange[0 1 2 3]/Contents<00>>>>>";
    let signed = pdf(&[photograph()], &format!("/AcroForm<</SigFlags 3/Fields[{field}]>>"));
    sandbox.write("a.pdf", &signed);

    assert_has(&sandbox.ok(&["a.pdf", "o.pdf", "--optimize"]).stderr, &["signature"]);
    assert_eq!(sandbox.read("o.pdf"), signed);

    assert_eq!(sandbox.losses(&["a.pdf", "turned.pdf", "--rotate", "90"]), ["metadata"]);
    assert_has(&sandbox.fails(4, &["a.pdf", "--in-place", "--rotate", "90"]), &["signatures"]);
    assert_eq!(sandbox.read("a.pdf"), signed);
}

#[test]
fn pages_turn_by_right_angles() {
    let sandbox = Sandbox::bare().with_gradients(&["p.jpg"]);
    sandbox.write("a.pdf", pdf(&[photograph(), photograph()], ""));
    let info = |name| sandbox.tool("pdfinfo", &[name]).replace(' ', "");

    sandbox.ok(&["a.pdf", "b.pdf", "--rotate", "-90"]);
    assert_has(&info("b.pdf"), &["Pages:2", "Pagerot:270"]);
    sandbox.ok(&["b.pdf", "-rotate", "180", "c.pdf", "--pages", "2"]);
    assert_has(&info("c.pdf"), &["Pages:1", "Pagerot:90"]);
    assert_has(&sandbox.fails(2, &["a.pdf", "no.pdf", "--rotate", "45"]), &["90, 180 or 270"]);

    // The gradient's green grows downwards, and so leftwards after one turn.
    for inputs in [&["p.jpg"][..], &["p.jpg", "a.pdf"]] {
        let options = ["-o", "p.pdf", "-y", "--rotate", "90", "--verify"];
        assert!(sandbox.losses(&[inputs, &options].concat()).is_empty());
        sandbox.tool("pdftoppm", &["-r", "96", "-png", "-singlefile", "p.pdf", "page"]);

        let page = sandbox.picture("page.png");
        assert!(page.width() > page.height() && page[(5, 50)][1] > page[(140, 50)][1] + 100);
    }
}

#[test]
fn an_encrypted_file_opens_only_with_its_password() {
    let sandbox = Sandbox::bare().with_gradients(&["p.png"]);
    sandbox.write("a.md", "---\ntitle: Marmalade\n---\n\n[Oban](https://example.org/oban)");

    let options = ["--encrypt", "sésame", "--verify", "--json", "-v"];
    let run = sandbox.ok(&[&["a.md", "p.png", "-o", "a.pdf"][..], &options].concat());
    let checks = run.json_lines()[0]["checks"].as_array().unwrap().clone();
    assert!(!checks.is_empty() && checks.iter().all(|check| check["ok"] == true), "{checks:?}");
    assert!(!format!("{}{}", run.text(), run.stderr).contains("same"));

    assert_has(&sandbox.tool("qpdf", &["--password=sésame", "--check", "a.pdf"]), &["AESv3"]);
    let bytes = String::from_utf8_lossy(&sandbox.read("a.pdf")).into_owned();
    assert!(!bytes.contains("example.org") && !bytes.contains("Marmalade"));
    assert_has(&sandbox.fails(1, &["a.pdf", "o.txt"]), &["--password"]);

    let anew = ["a.pdf", "b.pdf", "--password", "sésame", "--encrypt", "other", "--pages", "1"];
    assert!(!sandbox.ok(&anew).stderr.contains("encrypted"));
    assert_has(&sandbox.tool("pdftotext", &["-upw", "other", "b.pdf", "-"]), &["Oban"]);
}

#[test]
fn what_cannot_be_encrypted_is_not_written() {
    let sandbox = Sandbox::bare().with_gradients(&["p.png"]);
    sandbox.write("a.md", "Marmalade");
    sandbox.ok(&["a.md", "a.pdf"]);
    let files = sandbox.files();

    for arguments in [
        &["a.pdf", "o.docx"][..],
        &["a.pdf", "o.tar"],
        &["a.md", "o.md.gz"],
        &["a.pdf", "--to", "png"],
        &["p.png", "-d", "out"],
        &["p.png", "a.md", "--in-place"],
    ] {
        let said = sandbox.fails(1, &[arguments, &["--encrypt", "sesame"]].concat());
        assert_has(&said, &["cannot be encrypted"]);
    }
    assert_has(&sandbox.fails(2, &["a.pdf", "o.pdf", "--encrypt", ""]), &["empty"]);
    assert_eq!(sandbox.files(), files);

    sandbox.ok(&["a.pdf", "o.pdf.gz", "--encrypt", "sesame"]);
    assert_has(&sandbox.fails(1, &["o.pdf.gz", "o.txt"]), &["--password"]);
}

#[test]
fn a_batch_changes_its_pdf_files_and_no_other_document() {
    let sandbox = Sandbox::bare();
    sandbox.write("in/a.pdf", pdf(&[photograph()], ""));
    sandbox.write("a.md", "Marmalade");
    sandbox.ok(&["a.md", "in/b.docx"]);

    sandbox.ok(&["in", "--max-size", "30k", "-d", "out"]);
    assert!(size(&sandbox, "out/a.pdf") <= 30_000 && !sandbox.path("out/b.docx").exists());

    sandbox.ok(&["in", "--optimize", "--in-place"]);
    assert_eq!(stored_pictures(&sandbox, "in/a.pdf"), ["400 jpeg"]);
}

#[test]
fn ocr_names_its_program() {
    let sandbox = Sandbox::bare().with_gradients(&["p.png"]);

    for target in ["o.txt", "o.docx", "o.pdf"] {
        assert_has(&sandbox.fails(3, &["p.png", target, "--ocr"]), &["Tesseract", "install"]);
    }
}

#[test]
#[ignore = "needs Tesseract: scripts/test --all"]
fn ocr_reads_a_picture_and_makes_a_scan_searchable() {
    const SENTENCE: &str = "The quick brown fox jumps over the lazy dog.";
    let sandbox = Sandbox::new();
    sandbox.write("a.md", format!("{SENTENCE}\n\n").repeat(6));
    sandbox.ok(&["a.md", "text.pdf", "--paper", "a6"]);
    sandbox.ok(&["text.pdf", "page.png", "--dpi", "300"]);

    assert_has(sandbox.ok(&["page.png", "-", "-t", "txt", "--ocr"]).text(), &[SENTENCE]);

    for degrees in ["0", "90", "180", "270"] {
        let page = sandbox.picture("page.png");
        let turned = match degrees {
            "90" => image::imageops::rotate90(&page),
            "180" => image::imageops::rotate180(&page),
            "270" => image::imageops::rotate270(&page),
            _ => page,
        };
        turned.save(sandbox.path("turned.png")).unwrap();
        sandbox.ok(&["turned.png", "text.pdf", "-o", "scan.pdf", "--dpi", "300", "-y"]);

        assert!(sandbox.losses(&["scan.pdf", "o.pdf", "--ocr", "-y"]).is_empty());
        let text = sandbox.tool("pdftotext", &["o.pdf", "-"]);
        assert_eq!(text.matches(SENTENCE).count(), 12, "{degrees}: {text}");
        assert_eq!(differences(&sandbox, "scan.pdf", "o.pdf", 2), [0.0; 2]);
    }

    sandbox.tool("qpdf", &["--check", "o.pdf"]);
    sandbox.ok(&["o.pdf", "again.pdf", "--ocr"]);
    assert_eq!(sandbox.read("again.pdf"), sandbox.read("o.pdf"));
}
