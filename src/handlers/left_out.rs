//! Stands in for the features that this build lacks, so that a route which needs one can name it.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::*;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;

/// Each feature, and whether it was built.
const FEATURES: [(&str, bool); 6] = [
    ("archives", cfg!(feature = "archives")),
    ("data", cfg!(feature = "data")),
    ("fonts", cfg!(feature = "fonts")),
    ("modern-pictures", cfg!(feature = "modern-pictures")),
    ("office", cfg!(feature = "office")),
    ("pdf", cfg!(feature = "pdf")),
];

struct LeftOut(&'static str);

pub(super) fn handlers() -> impl Iterator<Item = Box<dyn Handler>> {
    FEATURES
        .into_iter()
        .filter(|(_, is_built)| !is_built)
        .map(|(name, _)| Box::new(LeftOut(name)) as _)
}

pub(super) fn missing(feature: &str) -> Error {
    Error::new(
        ErrorKind::Missing,
        format_args!("this needs the feature \"{feature}\", which this build lacks"),
    )
    .with_hint(format!("build it with --features {feature}"))
}

impl Handler for LeftOut {
    fn name(&self) -> &'static str {
        self.0
    }

    fn abilities(&self) -> Vec<Ability> {
        let of = |medium| {
            Format::catalogued().filter(|format| format.medium() == medium).collect::<Vec<_>>()
        };
        let among = |medium| Ability::new(&of(medium), &of(medium));
        match self.0 {
            "archives" => vec![
                Ability::from_anything(&of(Category::Archive))
                    .joins()
                    .onward(Onward::Nowhere)
                    .penalty(preferences::PACKING),
                among(Category::Score),
            ],
            "data" => vec![
                among(Category::Data),
                Ability::new(&of(Category::Data), &[HTML, MARKDOWN, GFM]),
            ],
            "fonts" => vec![among(Category::Font)],
            "office" => {
                vec![
                    Ability::new(&[DOC, PPT, PPTX], &[HTML, MARKDOWN, GFM, TEXT])
                        .penalty(preferences::OFFICE_NOT_BUILT),
                ]
            }
            "pdf" => vec![
                Ability::new(&[PDF], &[PNG, HTML, MARKDOWN, GFM, TEXT]).first_only(),
                Ability::new(&[HTML, TYPST, PNG, PDF], &[PDF]).joins().onward(Onward::Nowhere),
            ],
            _ => vec![Ability::new(&[HEIC, AVIF, JXL], &[PNG]), Ability::new(&[PNG], &[AVIF, JXL])],
        }
    }

    fn discover(&self) -> Result<Vec<Ability>> {
        Err(missing(self.0))
    }

    fn convert(&self, _step: &Step) -> Result<()> {
        Err(missing(self.0))
    }
}
