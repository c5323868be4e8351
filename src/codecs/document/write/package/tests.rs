//! Whatever the document and the reference document hold, a package's parts are well-formed.

use std::fs;
use std::io::{Cursor, Read};
use std::path::PathBuf;

use proptest::prelude::*;
use zip::ZipArchive;

use super::super::{PACKAGES, Settings, document};
use super::{Archive, in_memory};
use crate::base::context::Context;
use crate::base::environment::Environment;
use crate::base::error::{Error, Result};
use crate::base::format::{DOCX, Format, MARKDOWN};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::testing::{mutations_of, seeded};
use crate::base::xml::Tree;
use crate::codecs::document::read;
use crate::codecs::document::resources::Links;

const SEED: &str = "# One\n\n[a](#one) [b](x y) [^n] $\\sum_1^2 \\frac{a<b}{\\not=}$\n\n\
    7. a\n   - b\n\n     > c\n\n<table><tr><td rowspan=3 colspan=2>d<td><ol start=-1><li>e</ol>\
    <tr><td colspan=70><dl><dd>f</dl></table>\n\n[^n]: g[^n]\n";

fn written(
    context: &Context,
    markdown: &[u8],
    format: Format,
    reference_doc: Option<PathBuf>,
) -> Result<Vec<u8>> {
    let path = context.scratch_folder()?.join("a.md");
    fs::write(&path, String::from_utf8_lossy(markdown).as_bytes())?;
    let origin = path.clone();
    let source = Source { path, format: MARKDOWN, origin, is_original: true, link_folders: vec![] };

    let settings = Settings {
        fallback_title: "a".into(),
        is_fragment: Setting::default(),
        keeps_design: true,
        has_contents: Setting::fixed(true),
        paper: Setting::default(),
        font_size: Setting::default(),
        reference_doc: Setting::fixed(reference_doc),
        links: Links { sources: &[], fetch: |_, _| Err(Error::unsupported("no network")) },
        side_folder: Box::new(|| Ok(None)),
    };
    let model = read::document(context, &source, &read::Settings::default())?;
    document(context, format, &model, &settings)
}

fn parts(package: Vec<u8>) -> Vec<(String, String)> {
    let mut archive = ZipArchive::new(Cursor::new(package)).unwrap();
    let mut parts = Vec::new();

    for index in 0..archive.len() {
        let mut entry = archive.by_index(index).unwrap();
        let mut text = String::new();
        entry.read_to_string(&mut text).unwrap();
        parts.push((entry.name().unwrap().to_string(), text));
    }
    parts
}

fn assert_well_formed(context: &Context, package: Vec<u8>) {
    for (name, text) in parts(package).iter().filter(|(_, text)| text.starts_with('<')) {
        assert!(Tree::parse(context, text).is_ok(), "{name}: {text}");
    }
}

/// What a reference document's body gives: the set-up of its pages.
const REFERENCE_BODY: &str = "<w:document \
    xmlns:w=\"http://schemas.openxmlformats.org/wordprocessingml/2006/main\"><w:body><w:sectPr>\
    <w:pgSz w:w=\"9000\" w:h=\"9000\"/><w:pgMar w:left=\"800\" w:top=\"-800\"/>\
    <w:cols w:num=\"2\"/></w:sectPr></w:body></w:document>";

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn any_document_is_written(markdown in mutations_of(&[SEED])) {
        let environment = Environment::default();
        let context = environment.context();

        for &format in PACKAGES {
            assert_well_formed(&context, written(&context, &markdown, format, None).unwrap());
        }
    }

    #[test]
    fn a_damaged_reference_is_used_or_named(body in mutations_of(&[REFERENCE_BODY])) {
        let environment = Environment::default();
        let context = environment.context();

        let sound = parts(written(&context, b"1. a", DOCX, None).unwrap());
        let reference = in_memory(|out| {
            let mut archive = Archive::new(out);
            for (name, text) in &sound {
                archive.add(name, if name == "word/document.xml" { &body } else { text.as_bytes() })?;
            }
            archive.finish()
        });
        let path = context.scratch_folder().unwrap().join("model.docx");
        fs::write(&path, reference.unwrap()).unwrap();

        match written(&context, SEED.as_bytes(), DOCX, Some(path.clone())) {
            Ok(package) => assert_well_formed(&context, package),
            Err(error) => prop_assert_eq!(error.file(), Some(path.as_path())),
        }
    }
}
