//! What a job aims at, and the routes there.

use std::path::Path;

use super::Job;
use super::intake::{self, Intake};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, Format, Trait};
use crate::engine::listing;
use crate::engine::registry::Registry;
use crate::engine::request::Output;
use crate::engine::route::{self, Route, Wish};

pub(super) struct Target {
    pub format: Format,
    via: Option<Format>,
    /// Named with `--handler`.
    required_handler: Option<usize>,
    /// The one whose own options were given.
    preferred_handler: Option<usize>,
}

impl Target {
    pub fn resolve(job: &Job, output: &Output) -> Result<Self> {
        let Job { settings, registry, .. } = job;
        let path = match output {
            Output::Path(path) | Output::Pattern(path) => Some(path.as_path()),
            Output::Stdout | Output::Memory => None,
        };
        let announced = path.and_then(Format::announced_by);
        let format = match (settings.to, &announced) {
            (Some(format), _) | (None, &Some((format, _))) => format,
            (None, None) => by_unlisted_extension(registry, path)?,
        };
        let is_usual = |extension: &str| {
            format.extensions().iter().any(|known| known.eq_ignore_ascii_case(extension))
        };
        if let Some((other, _)) = announced.filter(|(other, extension)| {
            !(is_usual(extension) || other.is_text() && format.is_text())
        }) {
            job.note(format!("the output is {format}, although its name says {other}"));
        }
        // `out.json.gz` promises JSON inside.
        let inside = path
            .filter(|_| format.has(Trait::Wrapper))
            .and_then(|path| Format::announced_by(&path.with_extension("")));
        let unknown_handler = |name: &String| {
            let names: Vec<_> =
                registry.members.iter().map(|member| member.handler.name()).collect();
            Error::usage(format!("there is no handler \"{name}\""))
                .with_hint(format!("choose from {}", names.join(", ")))
        };
        let named = settings
            .handler
            .as_ref()
            .map(|name| registry.position(name).ok_or_else(|| unknown_handler(name)));
        Ok(Self {
            format,
            via: settings.via.or(inside.map(|(inside, _)| inside)),
            required_handler: named.transpose()?,
            preferred_handler: settings
                .options
                .program_addressed()
                .and_then(|name| registry.position(name)),
        })
    }

    /// Each input with all of its steps.
    pub fn routes(
        &self,
        job: &Job,
        inputs: &[Intake],
        refusals: &[(usize, Format)],
    ) -> Result<Vec<Route>> {
        let opens_wrappers = self.format.medium() != Category::Archive || self.via.is_some();
        let mut routes = Vec::new();
        for Intake { source, .. } in inputs {
            let opening =
                opens_wrappers.then(|| intake::unwrapping(job.registry, source, job.settings.from));
            let opening =
                opening.transpose().map_err(|error| error.in_file(&source.origin))?.flatten();
            routes.push(Route { source: source.clone(), legs: Vec::from_iter(opening) });
        }
        let sources: Vec<Format> = routes.iter().map(Route::reached_format).collect();
        let is_only_unwrapped = sources == [self.format] && !routes[0].legs.is_empty();
        if is_only_unwrapped && job.settings.options.is_plain() {
            return Ok(routes);
        }
        let wish = Wish {
            sources: &sources,
            target: self.format,
            via: self.via,
            handler: self.required_handler,
            refusals,
        };
        let preferred = Wish { handler: wish.handler.or(self.preferred_handler), ..wish };
        let plan = match route::plan(job.registry, preferred) {
            Err(error)
                if preferred.handler != wish.handler && error.kind() != ErrorKind::Missing =>
            {
                route::plan(job.registry, wish)
            }
            outcome => outcome,
        };
        let plan = plan.map_err(|error| {
            match routes.iter().zip(&sources).find(|(_, format)| {
                sources.len() > 1
                    && route::try_plan(job.registry, Wish::new(&[**format], self.format)).is_err()
            }) {
                Some((culprit, _)) => error.in_file(&culprit.source.origin),
                None => error,
            }
        })?;
        for (Route { legs, .. }, format) in routes.iter_mut().zip(&sources) {
            legs.extend(&plan[format]);
        }
        Ok(routes)
    }
}

/// The extension may be a format's name, or known only to an installed program.
fn by_unlisted_extension(registry: &Registry, path: Option<&Path>) -> Result<Format> {
    let hint = "name the format with --to, such as --to png";
    let path = path.ok_or_else(|| {
        Error::usage("a stream has no extension to tell the target").with_hint(hint)
    })?;
    match path.extension() {
        Some(extension) => listing::format_spelled(registry, &extension.to_string_lossy())
            .map_err(|error| error.in_file(path)),
        None => Err(Error::usage("the output has no extension to tell the target")
            .with_hint(hint)
            .in_file(path)),
    }
}
