//! Properties of the router over everything that the handlers declare.

use std::collections::HashSet;

use super::*;
use crate::base::format::*;

fn declared() -> Graph<'static> {
    let registry = crate::registry();
    let abilities = registry.members.iter().map(|member| member.declared.as_slice()).collect();
    Graph { registry, abilities, refusals: &[] }
}

fn formats_on(source: Format, target: Format) -> Option<Vec<Format>> {
    Some(
        declared()
            .cheapest(source, target, Demand::Nothing)?
            .legs
            .iter()
            .map(|leg| leg.to)
            .collect(),
    )
}

#[test]
fn every_route_is_connected_repeatable_and_stays_in_a_shared_medium() {
    let graph = declared();
    for (source, target) in
        Format::known().flat_map(|source| Format::known().map(move |target| (source, target)))
    {
        let Some(path) = graph.cheapest(source, target, Demand::Nothing) else { continue };
        let legs = &path.legs;
        assert_eq!((legs[0].from, legs[legs.len() - 1].to), (source, target));
        assert!(legs.windows(2).all(|pair| pair[0].to == pair[1].from), "{legs:?}");
        assert!(
            source.medium() != target.medium()
                || legs.iter().all(|leg| leg.to.medium() == source.medium()),
            "{legs:?}"
        );
        let is_sound_middle =
            |leg: &Leg| leg.to.has(Trait::Lossless) || matches!(leg.to, TEXT | PDF);
        // A page or a transcript is a middle step only where nothing lossless leads on.
        assert!(legs[..legs.len() - 1].iter().all(is_sound_middle), "{legs:?}");
        assert_eq!(&graph.cheapest(source, target, Demand::Nothing).unwrap().legs, legs);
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
    assert_eq!(formats_on(PDF, DOCX).unwrap(), [HTML, DOCX]);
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
        (MARKDOWN, CSV),
        (JSON, MP4),
    ] {
        assert_eq!(formats_on(source, target), None, "{source} to {target}");
    }
}

#[test]
fn names_are_unique() {
    let (mut formats, mut handlers) = (HashSet::new(), HashSet::new());
    assert!(Format::catalogued().all(|format| formats.insert(format)));
    assert!(crate::registry().members.iter().all(|member| handlers.insert(member.handler.name())));
}
