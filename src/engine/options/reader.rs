//! A step's view of the options. Reading one marks it as used, so none is dropped in silence.

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use super::Options;
use crate::base::format::{Category, Format, Trait};
use crate::base::setting::Setting;
use crate::base::types::Types;
use crate::base::values::{Color, Crop, Fill, Flip, Math, Pages, Paper, Resize};
use crate::content::picture::edit::Edit;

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
    pub const MAX_SIZE: Self = Self(1 << Index::max_size as usize);

    pub fn union(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    /// The options that cut or scale the content.
    pub fn shaping() -> Self {
        Self::editing().union(Self::of([Index::pages, Index::start, Index::duration, Index::fps]))
    }

    /// The options that make the list of edits.
    pub fn editing() -> Self {
        use Index::{crop, fill, flip, gray, operators, resize, rotate, timing, trim};
        Self::of([crop, trim, rotate, flip, operators, resize, fill, gray, timing])
    }

    pub fn others(self) -> Self {
        Self(!self.0)
    }

    fn of<const N: usize>(options: [Index; N]) -> Self {
        Self(options.into_iter().fold(0, |bits, option| bits | 1 << option as usize))
    }

    /// What to hide from a step, given what the steps before it have used.
    pub fn hidden_after(self, is_last: bool) -> Self {
        let spent = Self(self.0 & Self::in_scope(Scope::Once).0);
        if is_last { spent } else { spent.union(Self::in_scope(Scope::Last)) }
    }

    /// The options that can change a file of this format.
    pub fn concerning(format: Format) -> Self {
        let of_medium = Self::of_rows(|row| row.media.contains(&format.medium()));
        if format.has(Trait::FixedLayout) {
            of_medium.union(Self::revising_pages())
        } else {
            of_medium
        }
    }

    /// The options that change finished pages, and no other document.
    fn revising_pages() -> Self {
        Self::of([Index::max_size, Index::optimize, Index::rotate, Index::encrypt, Index::ocr])
    }

    /// Whether any option of this set was given.
    pub fn has_any_given(self, options: &Options) -> bool {
        self.0 & Self::of_rows(|row| (row.is_given)(options)).0 != 0
    }

    /// The flags that were given and are not in this set.
    pub fn missing_flags(self, options: &Options) -> Vec<&'static str> {
        let mut flags = Vec::new();
        for (index, row) in TABLE.iter().enumerate() {
            if (row.is_given)(options) && self.0 & 1 << index == 0 {
                flags.push(row.flag);
            }
        }
        flags
    }

    fn in_scope(scope: Scope) -> Self {
        Self::of_rows(|row| row.scope == scope)
    }

    fn of_rows(is_member: impl Fn(&Row) -> bool) -> Self {
        let rows = TABLE.iter().enumerate().filter(|(_, row)| is_member(row));
        Self(rows.fold(0, |bits, (index, _)| bits | 1 << index))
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

    pub fn keeps_transparency(&self) -> bool {
        self.options.keeps_transparency
    }

    /// The globs that a packed file must match, and those that it must not.
    #[cfg(feature = "archives")]
    pub fn packing_globs(&self) -> (&[String], &[String]) {
        (&self.options.packed_only, &self.options.not_packed)
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Deferred<'a>(&'a OptionReader<'a>);

impl Deferred<'_> {
    /// What `combine` makes of these options, all of which count as used when that is.
    pub(super) fn together<T: Clone>(
        self,
        set: OptionSet,
        combine: impl FnOnce(&OptionReader) -> T,
    ) -> Setting<T> {
        let OptionReader { options, hidden, used } = self.0;
        Setting::tracked(combine(&OptionReader::new(options, *hidden)), used, set.0 & !hidden.0)
    }
}

struct Row {
    flag: &'static str,
    scope: Scope,
    /// Those whose files it can change when they keep their format.
    media: &'static [Category],
    is_given: fn(&Options) -> bool,
}

macro_rules! tracked {
    ($($field:ident: $type:ty, $flag:literal, $scope:ident, [$($medium:ident),*];)*) => {
        #[allow(non_camel_case_types)]
        enum Index { $($field),* }

        static TABLE: &[Row] = &[$(Row {
            flag: $flag,
            scope: Scope::$scope,
            media: &[$(Category::$medium),*],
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
    quality: Option<u8>, "--quality", Last, [Image, Audio, Video];
    lossless: bool, "--lossless", Last, [Image];
    resize: Option<Resize>, "--resize", Once, [Image, Video];
    background: Option<Color>, "--background", Every, [Image];
    strip: bool, "--strip", Every, [Image, Audio, Video];
    dpi: Option<f64>, "--dpi", Every, [Image];
    max_size: Option<u64>, "--max-size", Last, [Image, Audio, Video];
    optimize: bool, "--optimize", Last, [Image];
    crop: Option<Crop>, "--crop", Once, [Image, Video];
    trim: bool, "--trim", Once, [Image];
    rotate: Option<f64>, "--rotate", Once, [Image, Video];
    flip: Option<Flip>, "--flip", Once, [Image, Video];
    fill: Option<Fill>, "--fill", Once, [Image, Video];
    gray: bool, "--gray", Once, [Image, Video];
    operators: Vec<Edit>, "ImageMagick's operators", Once, [Image];
    timing: Vec<Edit>, "-delay and -loop", Last, [Image];
    icon_sides: Vec<u32>, "-define icon:auto-resize", Last, [Image];
    interlaces: bool, "-interlace", Last, [Image];
    subsamples: Option<bool>, "-sampling-factor", Last, [Image];
    columns: Option<u32>, "--columns", Last, [];
    invert: bool, "--invert", Last, [];
    color: bool, "--color", Last, [];
    charset: Option<String>, "--charset", Last, [];
    font: Option<String>, "--font", Every, [];
    font_size: Option<f64>, "--font-size", Every, [Document];
    pages: Option<Pages>, "--pages", Once, [Image, Document];
    password: Option<String>, "--password", Every, [Document, Archive];
    encrypt: Option<String>, "--encrypt", Last, [];
    ocr: bool, "--ocr", Once, [];
    paper: Option<Paper>, "--paper", Every, [Document];
    fragment: bool, "--fragment", Last, [Document];
    article: bool, "--article", Once, [Document];
    toc: bool, "--toc", Once, [Document];
    math: Option<Math>, "--math", Last, [Document];
    reference_doc: Option<PathBuf>, "--reference-doc", Last, [Document];
    filters: Vec<PathBuf>, "--filter", Once, [Document];
    defaults: Option<PathBuf>, "--defaults", Once, [Document];
    bitrate: Option<u64>, "--bitrate", Last, [Audio, Video];
    start: Option<Duration>, "--start", Once, [Audio, Video, Subtitle];
    duration: Option<Duration>, "--duration", Once, [Audio, Video, Subtitle];
    fps: Option<f64>, "--fps", Once, [Image, Video];
    mute: bool, "--mute", Once, [Video];
    sheet: Option<String>, "--sheet", Once, [Data];
    delimiter: Option<u8>, "--delimiter", Every, [Data];
    no_header: bool, "--no-header", Once, [Data];
    strings: bool, "--strings", Every, [Data];
    types: Option<Types>, "--types", Every, [Data];
    excel: bool, "--excel", Last, [Data];
    encoding: Option<String>, "--encoding", Every, [Document, Data, Subtitle];
    pandoc_args: Vec<OsString>, "--pandoc-arg", Once, [Document];
    ffmpeg_args: Vec<OsString>, "--ffmpeg-arg", Once, [Audio, Video];
}
