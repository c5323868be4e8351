//! Stands in for the features that this build lacks, so that a route which needs one can name it.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::*;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;

/// A cargo feature, and the handler that takes its place when it was not built.
#[derive(Clone, Copy)]
struct Feature {
    name: &'static str,
    is_built: bool,
    /// Roughly what its handlers would convert.
    abilities: fn() -> Vec<Ability>,
}

const FEATURES: &[Feature] = &[
    Feature { name: "archives", is_built: cfg!(feature = "archives"), abilities: archives },
    Feature { name: "camera-raw", is_built: cfg!(feature = "camera-raw"), abilities: camera_raw },
    Feature { name: "data", is_built: cfg!(feature = "data"), abilities: data },
    Feature { name: "fonts", is_built: cfg!(feature = "fonts"), abilities: fonts },
    Feature {
        name: "modern-pictures",
        is_built: cfg!(feature = "modern-pictures"),
        abilities: modern_pictures,
    },
    Feature { name: "office", is_built: cfg!(feature = "office"), abilities: office },
    Feature { name: "parquet", is_built: cfg!(feature = "parquet"), abilities: parquet },
    Feature { name: "pdf", is_built: cfg!(feature = "pdf"), abilities: pdf },
    Feature { name: "sound", is_built: cfg!(feature = "sound"), abilities: sound },
];

pub(super) fn handlers() -> impl Iterator<Item = Box<dyn Handler>> {
    let left_out = FEATURES.iter().copied().filter(|feature| !feature.is_built);
    left_out.map(|feature| Box::new(feature) as Box<dyn Handler>)
}

pub(super) fn missing(feature: &str) -> Error {
    Error::new(
        ErrorKind::Missing,
        format_args!("this needs the feature \"{feature}\", which this build lacks"),
    )
    .with_hint(format!("build it with --features {feature}"))
}

impl Handler for Feature {
    fn name(&self) -> &'static str {
        self.name
    }

    fn abilities(&self) -> Vec<Ability> {
        (self.abilities)()
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        Err(missing(self.name))
    }

    fn convert(&self, _step: &Step) -> Result<()> {
        Err(missing(self.name))
    }
}

fn archives() -> Vec<Ability> {
    let packing = Ability::from_anything(&formats_of(Category::Archive))
        .joins()
        .onward(Onward::Nowhere)
        .penalty(preferences::PACKING);
    let unpacking = Ability::new(&formats_of(Category::Archive), &[FOLDER]).joins();
    vec![packing, unpacking.onward(Onward::Nowhere), within(Category::Score), comics()]
}

fn camera_raw() -> Vec<Ability> {
    vec![Ability::new(&[CAMERA_RAW], &[PNG])]
}

fn data() -> Vec<Ability> {
    let as_document = Ability::new(&formats_of(Category::Data), &[HTML, MARKDOWN, GFM]);
    vec![within(Category::Data), as_document]
}

fn fonts() -> Vec<Ability> {
    vec![within(Category::Font)]
}

fn modern_pictures() -> Vec<Ability> {
    vec![Ability::new(&[HEIC, AVIF, JXL], &[PNG]), Ability::new(&[PNG], &[AVIF, JXL])]
}

fn office() -> Vec<Ability> {
    let reading = Ability::new(&[DOC, PPT, PPTX, ODP, MAIL, MHTML], &[HTML, MARKDOWN, GFM, TEXT]);
    vec![reading.penalty(preferences::READER_NOT_BUILT)]
}

fn parquet() -> Vec<Ability> {
    let data = formats_of(Category::Data);
    vec![Ability::new(&[PARQUET], &data), Ability::new(&data, &[PARQUET])]
}

fn pdf() -> Vec<Ability> {
    vec![
        Ability::new(&[PDF], &[PNG, SVG, HTML, MARKDOWN, GFM, TEXT]).first_only(),
        Ability::new(&[HTML, TYPST, PNG, PDF], &[PDF]).joins().onward(Onward::Nowhere),
        comics(),
    ]
}

fn sound() -> Vec<Ability> {
    let sources = [WAV, AIFF, FLAC, OGG, MP3, AAC, M4A, MP4, MOV, MKA, MKV];
    let writing = Ability::new(&sources, &[WAV, AIFF, FLAC, MP3]).joins().first_only();
    vec![writing.penalty(preferences::READER_NOT_BUILT)]
}

/// They take both `archives` and `pdf`.
fn comics() -> Ability {
    Ability::new(&[CBZ, CBR, PDF, JPEG, PNG], &[CBZ, PDF])
        .joins()
        .first_only()
        .onward(Onward::Nowhere)
        .penalty(preferences::PACKING)
}

/// From each format of a medium to each.
fn within(medium: Category) -> Ability {
    let formats = formats_of(medium);
    Ability::new(&formats, &formats)
}

fn formats_of(medium: Category) -> Vec<Format> {
    Format::catalogued().filter(|format| format.medium() == medium).collect()
}
