//! Readers and writers by themselves, with no job around them.

use std::fs;

use super::{read, write};
use crate::base::environment::Environment;
use crate::base::error::{ErrorKind, Result};
use crate::base::format::{CSV, Format, JSON, JSONL, XML, YAML};
use crate::base::setting::Setting;
use crate::base::source::Source;
use crate::base::sync::lock;
use crate::base::testimony::{Tally, Throughput};

fn convert(environment: &Environment, text: &str, from: Format, to: Format) -> Result<String> {
    let context = environment.context();
    let folder = context.scratch_folder()?;
    let output = folder.join("output");
    let source = Source {
        path: folder.join("input"),
        format: from,
        origin: "input".into(),
        is_original: true,
        link_folders: Vec::new(),
    };
    fs::write(&source.path, text)?;

    let settings = read::Settings { wanted: write::wanted_by(to), ..read::Settings::default() };
    let data = read::data(&context, &source, &settings)?;

    let settings = write::Settings {
        format: to,
        sheet: Setting::default(),
        delimiter: None,
        excel: Setting::default(),
    };
    write::data(&context, &source, data, &settings, &|_| Ok(output.clone()))?;
    Ok(fs::read_to_string(output)?)
}

fn throughput(environment: &Environment) -> Throughput {
    lock(&environment.findings).testimony.throughputs[0].clone()
}

#[test]
fn a_skipped_title_is_read_but_excused() {
    let environment = Environment::default();
    let lines = convert(&environment, "Staff,,\na,b,c\n1,,x\n2, ,y\n", CSV, JSONL).unwrap();
    assert_eq!(lines, "{\"a\":1,\"b\":\"\",\"c\":\"x\"}\n{\"a\":2,\"b\":\" \",\"c\":\"y\"}\n");

    let Throughput { read, written, excused, .. } = throughput(&environment);
    assert_eq!(read, Tally { items: 3, content: 5, overhead: 3 });
    assert_eq!(written, Tally { items: 2, content: 4, overhead: 0 });
    assert_eq!(excused, Tally::row(1));
}

#[test]
fn a_list_in_a_record_counts_as_one_cell() {
    let environment = Environment::default();
    let table = convert(&environment, r#"[{"a": [1, 2, 3], "b": null}]"#, JSON, CSV).unwrap();
    assert_eq!(table, "a,b\n\"[1,2,3]\",\n");

    let Throughput { read, written, .. } = throughput(&environment);
    assert_eq!(read, Tally { items: 1, content: 1, overhead: 2 });
    assert_eq!(written, Tally { items: 1, content: 1, overhead: 2 });
}

#[test]
fn what_a_reader_passes_over_is_reported() {
    let cases = [
        (XML, "<a><?php echo 1 ?>b</a>", "<?php?>"),
        (XML, "<!DOCTYPE a [<!ATTLIST a unit CDATA 'kg'>]><a>b</a>", "default values"),
        (YAML, "a: !!python/name b", "!!python/name"),
    ];

    for (format, text, mention) in cases {
        let environment = Environment::default();
        assert_eq!(convert(&environment, text, format, JSONL).unwrap(), "{\"a\":\"b\"}\n");

        let losses = environment.losses();
        assert!(matches!(&losses[..], [only] if only.detail.contains(mention)), "{losses:?}");
    }
}

#[test]
fn a_valid_file_that_is_not_read_is_not_called_damaged() {
    let cases = [
        (XML, "<!DOCTYPE a SYSTEM 'a.dtd'><a>&nbsp;</a>", ErrorKind::Unsupported),
        (XML, "<!DOCTYPE a [<!ENTITY e '<b/>'>]><a>&e;</a>", ErrorKind::Unsupported),
        (YAML, "&a [*a]", ErrorKind::Unsupported),
        (JSON, r#"["\ud800"]"#, ErrorKind::Unsupported),
        (XML, "<a>&nbsp;</a>", ErrorKind::Damaged),
    ];

    for (format, text, kind) in cases {
        let error = convert(&Environment::default(), text, format, JSONL).unwrap_err();
        assert_eq!(error.kind(), kind, "{text}: {error}");
    }
}
