//! Every public Rust item of a release, used as a dependent program would. If this file stops
//! compiling, the change breaks such programs: add to it, but never adapt it.

use std::ffi::OsString;
use std::fmt::{Debug, Display};
use std::hash::Hash;
use std::num::NonZeroUsize;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Mutex;
use std::time::Duration;

use convert_cli::{
    Batch, Color, Crop, Error, ErrorKind, Event, Existing, Facts, Fill, Flip, Format, Identity,
    Input, Loss, LossKind, Math, Observer, Options, Output, Pages, Paper, ProgramStatus, Report,
    Request, Resize, RouteStep, Settings, Shard, Status, Support, Types, Worklist,
};
use serde::Serialize;

use crate::support::Sandbox;

/// Compiles only while each type has each of the traits.
macro_rules! implement {
    ([$($type:ty),+]: $($bounds:tt)+) => {{
        fn check<T: $($bounds)+>() {}
        $(check::<$type>();)+
    }};
}

/// Compiles only while each field has its type.
macro_rules! has_fields {
    ($type:ty { $($field:ident: $field_type:ty),+ $(,)? }) => {
        $(let _: fn(&mut $type) -> &mut $field_type = |value| &mut value.$field;)+
    };
}

const _TRAITS: fn() = || {
    implement!([
        Batch, Color, Error, ErrorKind, Event, Existing, Facts, Format, Identity, Input, Loss,
        LossKind, Math, Options, Output, Pages, Paper, ProgramStatus, Report, Request, Resize,
        RouteStep, Settings, Shard, Status, Support
    ]: Debug + Clone + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
    implement!([Worklist]: Debug + Send + Sync + Unpin + UnwindSafe + RefUnwindSafe);
    implement!([Color, ErrorKind, Existing, Format, LossKind, Math, RouteStep, Shard, Status]: Copy + Eq);
    implement!([Input, Loss, Output, Pages]: Eq);
    implement!([Crop, Fill, Flip, Paper, Resize]: Copy + PartialEq);
    implement!([Event]: Copy);
    implement!([Facts]: PartialEq);
    implement!([Existing, Facts, Options, Settings]: Default);
    implement!([Facts, Format, Identity, Loss, LossKind, ProgramStatus, Report, RouteStep, Status, Support]: Serialize);
    implement!([Color, Crop, Fill, Format, Pages, Paper, Resize, Shard, Types]: FromStr<Err = Error>);
    implement!([Error, Format, Loss]: Display);
    implement!([Format]: Hash + Ord);
    implement!([Error]: std::error::Error + From<std::io::Error> + Into<std::io::Error>);
    implement!([Options]: clap::Args + clap::FromArgMatches);
    implement!([Math]: clap::ValueEnum);
};

const _FIELDS: fn() = || {
    has_fields!(Batch {
        paths: Vec<PathBuf>,
        to: Format,
        extension: Option<String>,
        out_dir: Option<PathBuf>,
        mirror_paths: bool,
        recursive: bool,
        include: Vec<String>,
        exclude: Vec<String>,
        shard: Option<Shard>,
        fail_fast: bool,
        settings: Settings,
    });
    has_fields!(Facts {
        width: Option<u32>,
        height: Option<u32>,
        frames: Option<u64>,
        pages: Option<u64>,
        duration: Option<f64>,
    });
    has_fields!(Identity {
        input: String,
        format: Format,
        mime: &'static str,
        bytes: u64,
        holds: Option<Format>,
        facts: Facts,
        notes: Vec<String>,
    });
    has_fields!(Loss { kind: LossKind, detail: String });
    has_fields!(Options {
        quality: Option<u8>,
        lossless: bool,
        resize: Option<Resize>,
        crop: Option<Crop>,
        trim: bool,
        flip: Option<Flip>,
        fill: Option<Fill>,
        gray: bool,
        background: Option<Color>,
        strip: bool,
        dpi: Option<f64>,
        max_size: Option<u64>,
        columns: Option<u32>,
        invert: bool,
        color: bool,
        charset: Option<String>,
        font: Option<String>,
        font_size: Option<f64>,
        pages: Option<Pages>,
        password: Option<String>,
        paper: Option<Paper>,
        fragment: bool,
        safe: bool,
        toc: bool,
        math: Option<Math>,
        reference_doc: Option<PathBuf>,
        filters: Vec<PathBuf>,
        defaults: Option<PathBuf>,
        bitrate: Option<u64>,
        start: Option<Duration>,
        duration: Option<Duration>,
        fps: Option<f64>,
        mute: bool,
        sheet: Option<String>,
        delimiter: Option<u8>,
        encoding: Option<String>,
        no_header: bool,
        strings: bool,
        types: Option<Types>,
        excel: bool,
        pandoc_args: Vec<OsString>,
        ffmpeg_args: Vec<OsString>,
        max_pixels: Option<u64>,
        max_unpacked: Option<u64>,
        timeout: Option<Duration>,
        allow_network: bool,
        terminal: Option<(u32, u32)>,
        allowed_folders: Vec<PathBuf>,
        packed_only: Vec<String>,
        not_packed: Vec<String>,
    });
    has_fields!(ProgramStatus {
        name: &'static str,
        path: Option<PathBuf>,
        version: Option<String>,
        problem: Option<String>,
        adds: &'static str,
        install: String,
    });
    has_fields!(Report {
        input: PathBuf,
        outputs: Vec<PathBuf>,
        status: Status,
        route: Vec<RouteStep>,
        losses: Vec<Loss>,
        notes: Vec<String>,
        error: Option<Error>,
        bytes_in: u64,
        bytes_out: u64,
        data: Vec<u8>,
    });
    has_fields!(Request { inputs: Vec<Input>, output: Output, settings: Settings });
    has_fields!(RouteStep { handler: &'static str, from: Format, to: Format });
    has_fields!(Settings {
        from: Option<Format>,
        to: Option<Format>,
        via: Option<Format>,
        handler: Option<String>,
        options: Options,
        existing: Existing,
        keep_times: bool,
        strict: bool,
        dry_run: bool,
        threads: Option<NonZeroUsize>,
    });
    has_fields!(Support { format: Format, read: bool, write: bool, handlers: Vec<&'static str> });
};

const _FUNCTIONS: fn() = || {
    type Outcome<T> = Result<T, Error>;

    let _: fn() = convert_cli::abandon;
    let _: fn() -> Vec<Support> = convert_cli::formats;
    let _: fn() -> Vec<ProgramStatus> = convert_cli::programs;
    let _: fn(&Input, &Settings) -> Outcome<Identity> = convert_cli::identify;
    let _: fn(&Identity) -> Vec<Format> = Identity::targets;

    let _: fn(Vec<PathBuf>, Format) -> Batch = Batch::new;
    let _: fn(&Batch) -> Outcome<Worklist<'_>> = Batch::prepare;
    let _: fn(&Batch) -> Outcome<Vec<PathBuf>> = Batch::files;

    let _: fn(&Error) -> ErrorKind = Error::kind;
    let _: fn(&Error) -> Option<&Path> = Error::file;
    let _: fn(&Error) -> &str = Error::cause;
    let _: fn(&Error) -> Option<&str> = Error::hint;

    let _: [fn(Format) -> &'static str; 4] =
        [Format::name, Format::description, Format::mime, Format::category];
    let _: fn(Format) -> &'static [&'static str] = Format::extensions;
    let _: fn(Format) -> bool = Format::is_text;
    let _: Vec<Format> = Format::known().collect();
    let _: fn(LossKind) -> &'static str = LossKind::name;

    let _: fn(Vec<Input>, Output) -> Request = Request::new;
    let _: fn(&'static str, PathBuf) -> Request = Request::files;
    let _: fn(&Request) -> Outcome<Report> = Request::run;
    let _: fn(&Request, &dyn Observer) -> Report = Request::run_with;
};

/// A program may cast these to numbers, so new variants go at the end.
#[test]
fn variants_keep_their_names_and_order() {
    use ErrorKind::*;
    use LossKind as Lost;

    let errors = [
        Usage,
        NoRoute,
        Missing,
        Unsupported,
        Damaged,
        Limit,
        Exists,
        Loss,
        Cancelled,
        ClosedPipe,
        Failed,
    ];
    assert!(errors.iter().map(|&kind| kind as usize).eq(0..11));

    let losses = [
        Lost::Alpha,
        Lost::Animation,
        Lost::Pages,
        Lost::Depth,
        Lost::Color,
        Lost::Metadata,
        Lost::Streams,
        Lost::Layout,
        Lost::Glyphs,
        Lost::Resource,
        Lost::Structure,
        Lost::Precision,
    ];
    assert!(losses.iter().map(|&kind| kind as usize).eq(0..12));

    let rules = [Existing::Keep, Existing::Overwrite, Existing::Skip, Existing::Update];
    assert_eq!(rules.map(|rule| rule as usize), [0, 1, 2, 3]);
    let endings = [Status::Ok, Status::Planned, Status::Skipped, Status::Failed];
    assert_eq!(endings.map(|status| status as usize), [0, 1, 2, 3]);
    assert_eq!([Math::Mathjax, Math::Mathml].map(|math| math as usize), [0, 1]);

    let inputs = [Input::Path("a".into()), Input::Stdin, Input::Bytes(vec![1])];
    assert_eq!(format!("{inputs:?}"), r#"[Path("a"), Stdin, Bytes([1])]"#);
    let outputs =
        [Output::Path("a".into()), Output::Pattern("b".into()), Output::Stdout, Output::Memory];
    assert_eq!(format!("{outputs:?}"), r#"[Path("a"), Pattern("b"), Stdout, Memory]"#);
}

/// Relies on every method having a default.
struct Indifferent;

impl Observer for Indifferent {}

#[derive(Default)]
struct Diary(Mutex<Vec<String>>);

impl Observer for Diary {
    fn event(&self, _input: &Path, event: Event) {
        match event {
            Event::Step { handler, from, to } => {
                let (handler, from, to): (&str, Format, Format) = (handler, from, to);
                self.0.lock().unwrap().push(format!("{handler}: {from} to {to}"));
            }
            Event::Progress { fraction, speed } => {
                let (fraction, _speed): (f64, Option<f64>) = (fraction, speed);
                assert!((0.0..=1.0).contains(&fraction));
            }
            Event::Trace(text) => assert!(!str::is_empty(text)),
            _ => {}
        }
    }

    fn is_cancelled(&self) -> bool {
        false
    }

    fn may_replace(&self, _output: &Path) -> bool {
        true
    }
}

#[test]
fn a_request_is_followed_and_steered_by_its_observer() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.write("o.bmp", "older");
    let request = Request::files(sandbox.path("a.png"), sandbox.path("o.bmp"));

    let refused = request.run_with(&Indifferent);
    assert_eq!(refused.error.map(|error| error.kind()), Some(ErrorKind::Exists));

    let diary = Diary::default();
    assert_eq!(request.run_with(&diary).status, Status::Ok);
    assert_eq!(*diary.0.lock().unwrap(), ["image: png to bmp"]);
    assert_eq!(sandbox.error_from_gradient("o.bmp"), 0.0);
}

#[test]
fn a_batch_is_prepared_counted_and_run() {
    let sandbox = Sandbox::bare().with_gradients(&["in/a.png", "in/b.png"]);
    let batch = Batch::new(vec![sandbox.path("in")], "bmp".parse().unwrap());
    assert_eq!(batch.files().unwrap(), [sandbox.path("in/a.png"), sandbox.path("in/b.png")]);

    let worklist: Worklist = batch.prepare().unwrap();
    assert_eq!(worklist.count(), 2usize);
    let endings = Mutex::new(Vec::new());
    worklist.run(&Indifferent, &|report: Report| endings.lock().unwrap().push(report.status));

    assert_eq!(*endings.lock().unwrap(), [Status::Ok; 2]);
    assert_eq!(sandbox.error_from_gradient("in/b.bmp"), 0.0);
}
