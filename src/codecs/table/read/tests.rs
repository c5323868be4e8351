//! Reading in one pass, from a source that gives a byte at a time.

use std::cell::Cell;
use std::io::{self, Read};

use super::{Passed, records_in_one_pass};
use crate::base::environment::Environment;
use crate::base::error::Result;
use crate::base::format::{Format, JSON, JSONL, XML};
use crate::codecs::table::write::json::compact;

struct Trickle<'a> {
    bytes: &'a [u8],
    given: &'a Cell<usize>,
}

impl Read for Trickle<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let count = (&self.bytes[self.given.get()..]).read(&mut buffer[..1])?;
        self.given.set(self.given.get() + count);
        Ok(count)
    }
}

/// Each record as JSON, with how many bytes had been read when it was handed on.
type Handed = Vec<(String, usize)>;

fn pass(environment: &Environment, format: Format, bytes: &[u8]) -> Result<(Handed, Passed)> {
    let context = environment.context();
    let given = Cell::new(0);
    let mut input = Trickle { bytes, given: &given };

    let mut records = Vec::new();
    let passed = records_in_one_pass(&context, format, &mut input, &mut |record| {
        records.push((compact(&context, record), given.get()));
        Ok(())
    })?;
    Ok((records, passed))
}

fn handed(format: Format, text: &str) -> Handed {
    pass(&Environment::default(), format, text.as_bytes()).unwrap().0
}

#[test]
fn a_record_is_handed_on_at_its_last_byte() {
    let first = r#"{"é":"\ud83d\ude00","n":-1.50e3}"#;
    let spelled = r#"{"é":"😀","n":-1.50e3}"#;

    assert_eq!(handed(JSONL, &format!("{first}\n[]\n"))[0], (spelled.into(), first.len()));
    assert_eq!(handed(JSON, &format!("[{first},2]"))[0], (spelled.into(), first.len() + 1));

    let records = handed(XML, "<r><a n='1'/><a n='2'/><a><n>3</n></a>\n</r>");
    assert_eq!(records[1..], [(r#"{"@n":"2"}"#.into(), 23), (r#"{"n":"3"}"#.into(), 38)]);
}

#[test]
fn a_long_list_leaves_its_wrapper_and_a_short_one_stays_whole() {
    let wrapped = |count| {
        format!(r#"{{"status":"ok","data":[{}]}}"#, vec![r#"{"n":"12345678"}"#; count].join(","))
    };
    let environment = Environment::default();

    let (records, passed) = pass(&environment, JSON, wrapped(2).as_bytes()).unwrap();
    assert!(records.is_empty());
    assert!(matches!(passed, Passed::Whole(tree) if tree.filled_scalars() == 3));

    let (records, passed) = pass(&environment, JSON, wrapped(5000).as_bytes()).unwrap();
    let Passed::Records(read) = passed else { panic!("it was held") };
    assert_eq!((records.len(), read.content), (5000, 5000));
    assert!(environment.losses()[0].detail.contains("(status)"));
}

#[test]
fn what_turns_out_to_be_no_single_list_fails() {
    let cases: [(Format, &[u8], &str); 5] = [
        (JSON, b"[1] [2]", "further values"),
        (XML, b"<r><a n='1'/><a n='2'/><b n='3'/><b n='4'/></r>", "several lists"),
        (JSONL, b"1\n\"\xC3\xA9\" \xFF", "line 2 is not valid UTF-8"),
        (XML, b"<r>\n\xE9</r>\n", "line 2 is not valid UTF-8"),
        (JSONL, "1\n[\"é\", tru]".as_bytes(), "line 2, column 7"),
    ];

    for (format, bytes, mention) in cases {
        let error = pass(&Environment::default(), format, bytes).err().unwrap();
        assert!(error.cause().contains(mention), "{error}");
    }
}
