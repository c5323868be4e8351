//! Properties of the router over everything that the handlers declare.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::sample::select;

use super::*;
use crate::base::format::*;
use crate::base::testing::seeded;

fn declared() -> Graph<'static> {
    let registry = crate::registry();
    let abilities = registry.members.iter().map(|member| member.declared.as_slice()).collect();
    Graph { registry, abilities, refusals: &[] }
}

fn formats_on(source: Format, target: Format) -> Option<Vec<Format>> {
    let path = declared().cheapest(source, target, Demand::Nothing)?;
    Some(path.legs.iter().map(|leg| leg.to).collect())
}

fn assert_sound(legs: &[Leg], source: Format, target: Format) {
    let (last, middles) = legs.split_last().unwrap();
    assert_eq!((legs[0].from, last.to), (source, target));
    assert!(legs.windows(2).all(|pair| pair[0].to == pair[1].from), "{legs:?}");

    if source.medium() == target.medium() {
        assert!(legs.iter().all(|leg| leg.to.medium() == source.medium()), "{legs:?}");
    }

    // A page or a transcript is a middle step only where nothing lossless leads on.
    for leg in middles {
        assert!(leg.to.has(Trait::Lossless) || matches!(leg.to, TEXT | PDF), "{legs:?}");
    }
}

#[test]
fn every_route_is_connected_repeatable_and_stays_in_a_shared_medium() {
    let graph = declared();
    for source in Format::known() {
        for target in Format::known() {
            let Some(path) = graph.cheapest(source, target, Demand::Nothing) else { continue };
            assert_sound(&path.legs, source, target);

            let again = graph.cheapest(source, target, Demand::Nothing).unwrap();
            assert_eq!(again.legs, path.legs);
        }
    }
}

#[test]
fn what_survives_outranks_the_number_of_steps() {
    assert_eq!(formats_on(SVG, JPEG).unwrap(), [PNG, JPEG]);
    assert_eq!(formats_on(MP4, JPEG).unwrap(), [PNG, JPEG]);
    assert_eq!(formats_on(MP4, WEBP).unwrap(), [APNG, WEBP]);
    assert_eq!(formats_on(WEBP, MP4).unwrap(), [APNG, MP4]);
    assert_eq!(formats_on(MP4, TEXT).unwrap(), [PNG, TEXT]);
    assert_eq!(formats_on(MARKDOWN, GFM).unwrap(), [GFM]);
    assert_eq!(formats_on(RST, PDF).unwrap(), [HTML, PDF]);
    assert_eq!(formats_on(PDF, DOCX).unwrap(), [DOCX]);
    assert_eq!(formats_on(PDF, ODT).unwrap(), [HTML, ODT]);
    assert_eq!(formats_on(CSV, PNG).unwrap(), [HTML, PDF, PNG]);
    assert_eq!(formats_on(HEIC, PDF).unwrap(), [PDF]);
}

#[test]
fn pairs_without_meaning_have_no_route() {
    for (source, target) in [
        (PNG, MP3),
        (GIF, MP3),
        (PNG, DOCX),
        (TEXT, MP4),
        (TTF, MP3),
        (ZIP, PNG),
        (TTF, CSV),
        (JSON, MP4),
    ] {
        assert_eq!(formats_on(source, target), None, "{source} to {target}");
    }
}

#[test]
fn handler_names_are_unique() {
    let mut handlers = HashSet::new();
    assert!(crate::registry().members.iter().all(|member| handlers.insert(member.handler.name())));
}

fn known_format() -> impl Strategy<Value = Format> {
    select(Format::known().collect::<Vec<_>>())
}

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn a_route_passes_through_the_format_that_is_asked_for(
        source in known_format(),
        via in known_format(),
        target in known_format(),
    ) {
        let sources = [source];
        let wish = Wish { via: Some(via), ..Wish::new(&sources, target) };

        if let Some(plan) = best_plan(&declared(), wish) {
            prop_assert!(source == via || plan[&source].iter().any(|leg| leg.to == via));
        }
    }

    #[test]
    fn several_inputs_end_in_one_joining_step(
        sources in prop::collection::vec(known_format(), 2..5),
        target in select(&[PDF, ZIP, MP4, DOCX][..]),
    ) {
        let plan = best_plan(&declared(), Wish::new(&sources, target));
        prop_assert!(plan.is_some() || target != ZIP, "anything can be packed");

        let endings: Vec<&Leg> = plan.iter().flatten().flat_map(|(_, legs)| legs.last()).collect();
        for ending in &endings {
            prop_assert!(ending.joins && ending.to == target);
            prop_assert_eq!(ending.handler, endings[0].handler);
        }
    }
}
