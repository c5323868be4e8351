//! Telling what a file is without converting it.

use std::slice;

use serde::Serialize;

use super::{Job, intake};
use crate::base::error::{Result, contain_panic};
use crate::base::format::{Category, Format};
use crate::base::observer::Unobserved;
use crate::base::source::Source;
use crate::content::facts::Facts;
use crate::engine::options::OptionSet;
use crate::engine::registry::Registry;
use crate::engine::request::{Input, Settings};
use crate::engine::route;

/// What a file is.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Identity {
    /// The input's name; `-` for a stream.
    pub input: String,
    /// Its format, which is `unknown` when neither content nor name tell.
    pub format: Format,
    /// The format's normalized MIME type.
    pub mime: &'static str,
    /// Its size.
    pub bytes: u64,
    /// For a compressed file, the format inside.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub holds: Option<Format>,
    /// Dimensions, frames, pages and duration, where they are cheap to know.
    #[serde(flatten)]
    pub facts: Facts,
    /// For example, that the name and the content disagree.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub notes: Vec<String>,
}

impl Identity {
    pub(crate) fn targets_in(&self, registry: &Registry) -> Vec<Format> {
        let mut targets = route::targets(registry, self.format);
        if let Some(inside) = self.holds {
            targets.extend(route::targets(registry, inside));

            // Taking the wrapper off is a conversion too.
            if inside.medium() != Category::Other {
                targets.push(inside);
            }
        }

        targets.sort_unstable();
        targets.dedup();
        targets
    }
}

pub(crate) fn identify(
    registry: &Registry,
    input: &Input,
    settings: &Settings,
) -> Result<Identity> {
    let job = Job::new(registry, settings, &Unobserved, input.name());
    let mut taken = intake::take(&job, input).map_err(|error| error.in_file(input.name()))?;
    intake::ask_programs(&job, &mut taken.source);
    let source = &taken.source;

    // A wrapper that cannot be opened is still a wrapper.
    let unwrapping = intake::unwrapping(registry, source, settings.from).unwrap_or_default();
    let holds = unwrapping.map(|leg| leg.to);

    let mut notes = job.notes();
    let content = holds.unwrap_or(source.format);
    if let Some(advice) = content.advice() {
        notes.push(format!("{content} is recognized but not read: {advice}"));
    }

    Ok(Identity {
        input: input.name().display().to_string(),
        format: source.format,
        mime: source.format.mime(),
        bytes: taken.size,
        holds,
        facts: inspect(&job, source).unwrap_or_default(),
        notes,
    })
}

/// The answer of the first handler that reads the format and has one.
fn inspect(job: &Job, source: &Source) -> Option<Facts> {
    let step = job.step(slice::from_ref(source), source.format, OptionSet::default());

    for member in &job.registry.members {
        if member.declared.iter().any(|ability| ability.reads(source.format))
            && let Ok(Some(facts)) = contain_panic(|| Ok(member.handler.inspect(&step)))
        {
            return Some(facts);
        }
    }
    None
}
