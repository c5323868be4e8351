//! Why there is no route, in words that lead somewhere.

use super::{Wish, targets, try_plan};
use crate::base::error::{Error, ErrorKind};
use crate::base::format::{Category, FOLDER, Format, Trait, UNKNOWN};
use crate::engine::registry::Registry;

/// The most targets that a hint lists.
const MAX_OFFERS: usize = 24;

/// A route exists in principle, and each of the `obstacles` kept one from being used.
pub(super) fn obstructed(obstacles: &[&Error]) -> Option<Error> {
    let first = Error::clone(obstacles.first()?);
    let hints: Vec<&str> = obstacles.iter().filter_map(|error| error.hint()).collect();
    Some(first.with_hint(hints.join("; or ")))
}

/// No route would exist whatever was installed.
pub(super) fn no_route(registry: &Registry, wish: Wish) -> Error {
    let target = wish.target;
    let has_no_route = |source: &Format| try_plan(registry, Wish::new(&[*source], target)).is_err();
    let Some(source) = wish.sources.iter().copied().find(has_no_route) else {
        return blame_constraint(registry, wish);
    };

    if source == UNKNOWN {
        return Error::new(ErrorKind::NoRoute, "the format of this file is not recognized")
            .with_hint("name it with --from; --list-formats shows what is read");
    }
    if source.is_unread() && (source == target || !target.is_unread()) {
        return unread(source, target);
    }

    let error = if target.is_unread() {
        unwritten(target)
    } else {
        Error::new(ErrorKind::NoRoute, format!("there is no conversion from {source} to {target}"))
    };

    let mut hint = alternatives(registry, source);
    if source.as_archive().is_some_and(|archive| !archive.has(Trait::Wrapper)) && target != FOLDER {
        hint += "; an output that ends in / unpacks it";
    }
    error.with_hint(hint)
}

/// The refusal of an unread format as the target, whatever the input.
pub(crate) fn unwritten(target: Format) -> Error {
    let cause = format!("writing {target} ({}) is not supported", target.description());
    Error::new(ErrorKind::NoRoute, cause).with_hint("--list-formats shows what is written")
}

fn unread(source: Format, target: Format) -> Error {
    let cause = format!("reading {source} ({}) is not supported", source.description());
    let advice = source.advice().unwrap_or_default();

    let hint = if source.has(Trait::HoldsFiles) && target.medium() == Category::Archive {
        format!("{advice}; --from {UNKNOWN} packs the file as it is")
    } else if source.is_text() {
        format!("{advice}; --from text converts its source as plain text")
    } else {
        advice.to_owned()
    };
    Error::new(ErrorKind::NoRoute, cause).with_hint(hint)
}

/// What `source` can become: the formats of its own medium first, and the common ones before rare.
fn alternatives(registry: &Registry, source: Format) -> String {
    let mut offers = targets(registry, source);
    // Anything can be packed, which is no answer to someone who asked for something else.
    if source.medium() != Category::Archive && source != FOLDER {
        offers.retain(|offer| offer.medium() != Category::Archive);
    }
    if offers.is_empty() {
        return match source.advice() {
            Some(advice) => advice.to_owned(),
            None => format!(
                "nothing here reads {}; --doctor shows the programs that add formats",
                source.description()
            ),
        };
    }

    offers.sort_by_key(|&offer| {
        let rank = Format::catalogued().position(|format| format == offer);
        (offer.medium() != source.medium(), rank.unwrap_or(usize::MAX))
    });
    let names: Vec<&str> = offers.iter().take(MAX_OFFERS).map(|offer| offer.name()).collect();
    let rest = if offers.len() > MAX_OFFERS { " and more (--list-formats FILE)" } else { "" };
    format!("{source} can become: {}{rest}", names.join(", "))
}

/// Each input has a route by itself, so `--via`, `--handler` or joining is at fault.
fn blame_constraint(registry: &Registry, wish: Wish) -> Error {
    if let Some(handler) = wish.handler {
        let name = registry.members[handler].handler.name();
        return constrained(wish, &format!("with {name}"), "--handler");
    }
    if let Some(via) = wish.via {
        return constrained(wish, &format!("through {via}"), "--via");
    }

    let (count, target) = (wish.sources.len(), wish.target);
    Error::usage(format!("{count} inputs do not fit in one {target} file"))
        .with_hint(format!("to convert each by itself, use --to {target} and perhaps --out-dir"))
}

fn constrained(wish: Wish, condition: &str, flag: &str) -> Error {
    let cause =
        format!("there is no route from {} to {} {condition}", wish.sources[0], wish.target);
    Error::new(ErrorKind::NoRoute, cause).with_hint(format!("change {flag} or leave it out"))
}
