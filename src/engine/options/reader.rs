//! A step's view of the options. Reading one marks it as used, so none is dropped in silence.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::Options;
use crate::base::setting::Setting;
use crate::base::values::{Color, Math, Pages, Paper, Resize};

/// Which steps of a route see an option.
#[derive(Clone, Copy, PartialEq)]
enum Scope {
    Every,
    /// Until a step has read it: resizing twice would be wrong.
    Once,
    /// The step that writes the result: a middle step must not spend quality.
    Last,
}

/// Options, one bit for each.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct OptionSet(u64);

impl OptionSet {
    pub const ALL: Self = Self(u64::MAX);

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The options that cut or scale the content.
    pub fn shaping() -> Self {
        let options = [Index::resize, Index::pages, Index::start, Index::duration, Index::fps];
        Self(options.into_iter().fold(0, |bits, option| bits | 1 << option as usize))
    }

    /// What to hide from a step, given what the steps before it have used.
    pub fn hidden_after(self, is_last: bool) -> Self {
        let spent = Self(self.0 & Self::in_scope(Scope::Once).0);
        if is_last { spent } else { spent.union(Self::in_scope(Scope::Last)) }
    }

    fn in_scope(scope: Scope) -> Self {
        let rows = TABLE.iter().enumerate().filter(|(_, row)| row.scope == scope);
        Self(rows.fold(0, |bits, (index, _)| bits | 1 << index))
    }

    /// The flags that were given and are not in this set.
    pub fn missing_flags(self, options: &Options) -> Vec<&'static str> {
        let rows = TABLE.iter().enumerate();
        rows.filter(|(index, row)| (row.is_given)(options) && self.0 & 1 << index == 0)
            .map(|(_, row)| row.flag)
            .collect()
    }
}

/// Read an option only where it takes effect: reading is what silences the "not used" note.
pub(crate) struct OptionReader<'a> {
    options: &'a Options,
    hidden: OptionSet,
    used: Arc<AtomicU64>,
}

impl<'a> OptionReader<'a> {
    pub fn new(options: &'a Options, hidden: OptionSet) -> Self {
        Self { options, hidden, used: Arc::default() }
    }

    pub fn used(&self) -> OptionSet {
        OptionSet(self.used.load(Ordering::Relaxed))
    }

    /// The same options, as `Setting`s that count as used only when a codec reads them.
    pub fn deferred(&self) -> Deferred<'_> {
        Deferred(self)
    }

    fn setting<T: Clone + Default>(&self, option: Index, value: &T) -> Setting<T> {
        let bit = 1 << option as usize;
        if self.hidden.0 & bit != 0 {
            return Setting::default();
        }
        Setting::tracked(value.clone(), &self.used, bit)
    }

    pub fn terminal(&self) -> Option<(u32, u32)> {
        self.options.terminal
    }

    /// The globs that a packed file must match, and those that it must not.
    #[cfg(feature = "archives")]
    pub fn packing_globs(&self) -> (&[String], &[String]) {
        (&self.options.packed_only, &self.options.not_packed)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Deferred<'a>(&'a OptionReader<'a>);

struct Row {
    flag: &'static str,
    scope: Scope,
    is_given: fn(&Options) -> bool,
}

macro_rules! tracked {
    ($($field:ident: $type:ty, $flag:literal, $scope:ident;)*) => {
        #[allow(non_camel_case_types)]
        enum Index { $($field),* }

        static TABLE: &[Row] = &[$(Row {
            flag: $flag,
            scope: Scope::$scope,
            is_given: |options| options.$field != <$type>::default(),
        }),*];

        // Each option is read in one of the two ways, and not at all without its family's feature.
        #[allow(dead_code)]
        impl OptionReader<'_> {
            $(pub fn $field(&self) -> $type {
                self.deferred().$field().get()
            })*
        }

        #[allow(dead_code)]
        impl Deferred<'_> {
            $(pub fn $field(self) -> Setting<$type> {
                self.0.setting(Index::$field, &self.0.options.$field)
            })*
        }
    };
}

tracked! {
    quality: Option<u8>, "--quality", Last;
    lossless: bool, "--lossless", Last;
    resize: Option<Resize>, "--resize", Once;
    background: Option<Color>, "--background", Every;
    strip: bool, "--strip", Every;
    dpi: Option<f64>, "--dpi", Every;
    max_size: Option<u64>, "--max-size", Last;
    columns: Option<u32>, "--columns", Last;
    invert: bool, "--invert", Last;
    color: bool, "--color", Last;
    charset: Option<String>, "--charset", Last;
    font: Option<String>, "--font", Every;
    font_size: Option<f64>, "--font-size", Every;
    pages: Option<Pages>, "--pages", Once;
    password: Option<String>, "--password", Every;
    paper: Option<Paper>, "--paper", Every;
    fragment: bool, "--fragment", Last;
    toc: bool, "--toc", Once;
    math: Option<Math>, "--math", Last;
    reference_doc: Option<PathBuf>, "--reference-doc", Last;
    filters: Vec<PathBuf>, "--filter", Once;
    defaults: Option<PathBuf>, "--defaults", Once;
    bitrate: Option<u64>, "--bitrate", Last;
    start: Option<Duration>, "--start", Once;
    duration: Option<Duration>, "--duration", Once;
    fps: Option<f64>, "--fps", Once;
    sheet: Option<String>, "--sheet", Once;
    delimiter: Option<u8>, "--delimiter", Every;
    no_header: bool, "--no-header", Once;
    strings: bool, "--strings", Every;
    excel: bool, "--excel", Last;
    encoding: Option<String>, "--encoding", Every;
    pandoc_args: Vec<OsString>, "--pandoc-arg", Once;
    ffmpeg_args: Vec<OsString>, "--ffmpeg-arg", Once;
}
