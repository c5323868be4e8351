//! What a job aims at, and the routes there.

use std::path::Path;

use super::Job;
use super::intake::{self, Intake};
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::format::{Category, FOLDER, Format, Trait};
use crate::base::source::Source;
use crate::engine::listing;
use crate::engine::options::OptionSet;
use crate::engine::registry::Registry;
use crate::engine::request::Output;
use crate::engine::route::{self, Plan, Route, Wish};

const FOLDER_HINT: &str = "to convert into a folder, use --to and --out-dir; \
    to unpack a file that is an archive inside, add --from zip or --from rar";

pub(super) struct Target {
    pub format: Format,
    /// For a compressed output, what its name promises to hold: JSON for `out.json.gz`.
    pub inside: Option<Format>,
    via: Option<Format>,
    /// Named with `--handler`.
    required_handler: Option<usize>,
    /// The one whose own options were given.
    preferred_handler: Option<usize>,
}

impl Target {
    pub fn resolve(job: &Job, output: &Output) -> Result<Self> {
        let path = path_of(output);
        let to = job.settings.to.or(path.is_some_and(names_folder).then_some(FOLDER));
        if to != Some(FOLDER) {
            return Self::named(job, to, path);
        }

        if path.is_none() || job.neighbours.is_some() {
            return Err(Error::new(ErrorKind::NoRoute, "a folder to unpack into must be named")
                .with_hint("give an output that ends in /, as in `convert a.zip a/`"));
        }
        Self::named(job, to, None)
    }

    /// Only for archives does a slash at the end of the output ask for a folder.
    pub fn suited_to(self, job: &Job, inputs: &[Intake], output: &Output) -> Result<Self> {
        let is_by_slash = self.format == FOLDER && job.settings.to.is_none();
        if is_by_slash && !inputs.iter().any(|input| intake::is_archive(job, &input.source)) {
            return Self::named(job, None, path_of(output));
        }
        Ok(self)
    }

    fn named(job: &Job, to: Option<Format>, path: Option<&Path>) -> Result<Self> {
        let Job { settings, registry, .. } = job;
        let announced = path.and_then(Format::announced_by);
        let format = match (to, &announced) {
            (Some(format), _) | (None, &Some((format, _))) => format,
            (None, None) => by_unlisted_extension(registry, path)?,
        };
        let is_usual = |extension: &str| {
            format.extensions().iter().any(|known| known.eq_ignore_ascii_case(extension))
        };
        if let Some((other, _)) = announced.filter(|(other, extension)| {
            let is_its_base = other.read_as(format) == format;
            !(is_usual(extension) || is_its_base || other.is_text() && format.is_text())
        }) {
            job.note(format!("the output is {format}, although its name says {other}"));
        }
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
            inside: inside.map(|(inside, _)| inside).filter(|inside| !inside.has(Trait::Wrapper)),
            via: settings.via,
            required_handler: named.transpose()?,
            preferred_handler: (registry.addressee)(&settings.options)
                .and_then(|name| registry.position(name)),
        })
    }

    /// The format of the result, before it is compressed.
    pub fn content_format(&self) -> Format {
        self.inside.unwrap_or(self.format)
    }

    /// Each input with all of its steps.
    pub fn routes(
        &self,
        job: &Job,
        inputs: &[Intake],
        refusals: &[(usize, Format)],
    ) -> Result<Vec<Route>> {
        let mut routes = Vec::new();
        for input in inputs {
            routes.push(self.opening(job, &input.source)?);
        }
        intake::admit_unread(job, &mut routes, self.via.unwrap_or(self.content_format()));
        let sources: Vec<Format> = routes.iter().map(Route::reached_format).collect();

        if !self.is_only_rewrapped(job, &routes) {
            let plan = self.plan(job, &sources, refusals);
            let plan = plan.map_err(|error| self.blame_input(job, &routes, error))?;
            for (route, format) in routes.iter_mut().zip(&sources) {
                route.legs.extend(&plan[format]);
            }
        }

        if let Some(inside) = self.inside {
            let wrapping = route::plan(job.registry, Wish::new(&[inside], self.format))?;
            for route in &mut routes {
                route.legs.extend(&wrapping[&inside]);
            }
        }
        Ok(routes)
    }

    /// The start of an input's route: for a compressed one, the step that takes its wrapper off.
    fn opening(&self, job: &Job, source: &Source) -> Result<Route> {
        let mut route = Route { source: source.clone(), legs: Vec::new() };
        if let Some(inside) = self.inside
            && job.settings.from.is_none()
            && intake::only_shares_extension(source, inside)
        {
            // `Thumbs.db` is compressed to `Thumbs.db.gz` as it is, and not made into a database.
            route.reinterpret(inside);
        }

        if self.format == FOLDER
            && let Some(archive) = source.format.as_archive()
        {
            route.reinterpret(archive);
        }

        let takes_wrappers = self.format.medium() == Category::Archive
            && self.inside.is_none()
            && self.via.is_none();
        if !takes_wrappers {
            let unwrapping = intake::unwrapping(job.registry, source, job.settings.from);
            route.legs.extend(unwrapping.map_err(|error| error.in_file(&source.origin))?);
        }
        Ok(route)
    }

    /// Whether the content stays as it is, and only a wrapper comes off or goes on.
    fn is_only_rewrapped(&self, job: &Job, routes: &[Route]) -> bool {
        let [route] = routes else { return false };
        let has_wrapper = !route.legs.is_empty() || self.inside.is_some();
        let format = self.content_format();
        let is_asked_to_change = OptionSet::concerning(format).has_any_given(&job.settings.options);
        has_wrapper && route.reached_format() == format && self.via.is_none() && !is_asked_to_change
    }

    fn plan(&self, job: &Job, sources: &[Format], refusals: &[(usize, Format)]) -> Result<Plan> {
        let target = self.content_format();
        // The handler that was named may be the one that compresses.
        let wraps = |&handler: &usize| {
            let abilities = &job.registry.members[handler].declared;
            self.inside.is_some()
                && abilities.iter().any(|ability| ability.to.contains(&self.format))
        };
        let handler = self.required_handler.filter(|handler| !wraps(handler));
        let reads_pictures = job.settings.options.ocr;
        let wish =
            Wish { via: self.via, reads_pictures, handler, refusals, ..Wish::new(sources, target) };
        let editing = Wish { needs_editor: true, ..wish };
        if job.settings.options.appends() {
            return route::plan(job.registry, editing);
        }

        // An outside program that makes a picture does only some of the edits.
        let plan = self.preferred_plan(job, wish)?;
        let mut last_legs = plan.values().filter_map(|legs| legs.last());
        let ends_outside = last_legs.any(|leg| !job.registry.members[leg.handler].is_native());
        if ends_outside && job.settings.options.needs_picture_editor(target) {
            return Ok(route::try_plan(job.registry, editing).unwrap_or(plan));
        }
        Ok(plan)
    }

    fn preferred_plan(&self, job: &Job, wish: Wish) -> Result<Plan> {
        let handler = wish.handler;
        let preferred = Wish { handler: handler.or(self.preferred_handler), ..wish };
        match route::plan(job.registry, preferred) {
            Err(error) if preferred.handler != handler && error.kind() != ErrorKind::Missing => {
                route::plan(job.registry, wish)
            }
            outcome => outcome,
        }
    }

    /// Of several inputs, names the first that has no route by itself.
    fn blame_input(&self, job: &Job, routes: &[Route], error: Error) -> Error {
        if routes.len() == 1 {
            return error;
        }

        for route in routes {
            let alone = [route.reached_format()];
            if route::try_plan(job.registry, Wish::new(&alone, self.content_format())).is_err() {
                return error.in_file(&route.source.origin);
            }
        }
        error
    }
}

fn path_of(output: &Output) -> Option<&Path> {
    match output {
        Output::Path(path) | Output::Pattern(path) => Some(path),
        Output::Stdout | Output::Memory => None,
    }
}

fn names_folder(path: &Path) -> bool {
    path.to_string_lossy().ends_with(std::path::is_separator)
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
            .with_hint(if names_folder(path) { FOLDER_HINT } else { hint })
            .in_file(path)),
    }
}
