//! Handlers that spoil their work without a word, and are found out.

use std::fs;
use std::io::Write;

use crate::base::error::Result;
use crate::base::format::{CSV, Format, GZIP, JSON, JSONL, TAR, TEXT, ZIP};
use crate::base::loss::LossKind;
use crate::base::observer::Unobserved;
use crate::base::setting::Setting;
use crate::codecs::table::{read, write};
use crate::content::table::{Data, Table};
use crate::engine::handler::{Ability, Handler};
use crate::engine::registry::Registry;
use crate::engine::report::Report;
use crate::engine::request::{Input, Output, Request};
use crate::engine::step::Step;
use crate::handlers::{archive, auditors, compress, data};

/// Passes for `real`, but does its work in another way.
struct Faulty {
    real: &'static dyn Handler,
    convert: fn(&dyn Handler, &Step) -> Result<()>,
}

impl Handler for Faulty {
    fn name(&self) -> &'static str {
        self.real.name()
    }

    fn abilities(&self) -> Vec<Ability> {
        self.real.abilities()
    }

    fn convert(&self, step: &Step) -> Result<()> {
        (self.convert)(self.real, step)
    }
}

fn request(input: impl Into<Vec<u8>>, from: Format, to: Format) -> Request {
    let mut request = Request::new(vec![Input::Bytes(input.into())], Output::Memory);
    request.settings.from = Some(from);
    request.settings.to = Some(to);
    request
}

fn verified(mut request: Request) -> Request {
    request.settings.verify = true;
    request
}

fn run(handler: Faulty, request: &Request) -> Report {
    let registry = Registry::new(vec![Box::new(handler)], auditors::all());
    crate::engine::job::run(&registry, request, None, &Unobserved)
}

#[track_caller]
fn assert_lacks(report: &Report, detail: &str) {
    let losses: Vec<_> = report.losses.iter().map(|loss| (loss.kind, &*loss.detail)).collect();
    assert_eq!(losses, [(LossKind::Content, detail)], "{:?}", report.error);
    assert!(matches!(&report.checks[..], [check] if !check.ok));
}

fn drop_rows_with_jam(_: &dyn Handler, step: &Step) -> Result<()> {
    let Data::Tables(tables) = read::data(step, step.input(), &read::Settings::default())? else {
        unreachable!("CSV is a table");
    };
    let whole = &tables[0];
    let fewer = Table::new(whole.name.clone(), whole.header.clone(), |visit| {
        whole.each_row(&mut |row| if row[0].text == "jam" { Ok(()) } else { visit(row) })?;
        whole.read()
    });

    let settings = write::Settings {
        format: step.to,
        sheet: Setting::default(),
        delimiter: None,
        excel: Setting::default(),
    };
    write::data(step, step.input(), Data::Tables(vec![fewer]), &settings, &|_| step.output())
}

#[test]
fn a_row_that_does_not_reach_the_writer_is_always_noticed() {
    let handler = Faulty { real: &data::Data, convert: drop_rows_with_jam };
    let report = run(handler, &request("item,count\ntea,3\njam,4\n", CSV, JSONL));

    assert_eq!(report.data, b"{\"item\":\"tea\",\"count\":3}\n");
    assert_lacks(
        &report,
        "of 2 rows with 4 filled cells, the result lacks 1 row with 2 filled cells",
    );
}

#[test]
fn cells_that_do_not_reach_the_file_are_noticed_when_it_is_read_back() {
    let handler = Faulty {
        real: &data::Data,
        convert: |real, step| {
            real.convert(step)?;
            Ok(fs::write(step.output()?, "{\"a\":1,\"b\":null}\n")?)
        },
    };
    let report = run(handler, &verified(request(r#"[{"a": 1, "b": 2}]"#, JSON, JSONL)));

    assert_lacks(
        &report,
        "of 1 row with 2 filled cells, the result, read back, lacks 1 filled cell",
    );
}

#[test]
fn cells_that_the_reader_never_saw_are_noticed_by_the_census_of_the_source() {
    let handler = Faulty {
        real: &data::Data,
        convert: |real, step| {
            let path = &step.input().path;
            let whole = fs::read(path)?;
            fs::write(path, "[1]")?;
            real.convert(step)?;
            Ok(fs::write(path, whole)?)
        },
    };
    let report = run(handler, &verified(request("[1, 2, 3]", JSON, JSONL)));

    assert_lacks(
        &report,
        "of 1 row with 3 filled cells, the result, read back, lacks 2 filled cells",
    );
}

fn tar_of(names: &[&str]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for name in names {
        let mut header = tar::Header::new_gnu();
        header.set_size(name.len() as u64);
        builder.append_data(&mut header, name, name.as_bytes()).unwrap();
    }
    builder.into_inner().unwrap()
}

#[test]
fn an_entry_that_is_not_in_the_archive_is_noticed_when_it_is_read_back() {
    let handler = Faulty {
        real: &archive::Archive,
        convert: |real, step| {
            real.convert(step)?;
            Ok(fs::write(step.output()?, tar_of(&["tea"]))?)
        },
    };
    let report = run(handler, &verified(request(tar_of(&["tea", "honey"]), TAR, TAR)));

    assert_lacks(
        &report,
        "of 2 entries with 8 bytes, the result, read back, lacks 1 entry with 5 bytes",
    );
}

fn cut_short(real: &dyn Handler, step: &Step) -> Result<()> {
    real.convert(step)?;
    let whole = fs::read(step.output()?)?;
    Ok(fs::File::create(step.output()?)?.write_all(&whole[..whole.len() - 4])?)
}

#[test]
fn a_result_that_cannot_be_read_back_is_not_published() {
    let cases: [(&'static dyn Handler, Request); 3] = [
        (&data::Data, request("[1, 2, 3]", JSON, JSON)),
        (&archive::Archive, request(tar_of(&["tea"]), TAR, ZIP)),
        (&compress::Compress, request("tea and honey", TEXT, GZIP)),
    ];

    for (real, request) in cases {
        let report = run(Faulty { real, convert: cut_short }, &verified(request));
        assert!(report.error.unwrap().cause().starts_with("the result cannot be read back"));
        assert!(report.data.is_empty());
    }
}
