//! Archives: repacked into one another, unpacked into a folder, or packed from files and folders.

use std::path::PathBuf;

use crate::base::error::Result;
use crate::base::format::{FOLDER, Trait};
use crate::base::globs::Globs;
use crate::base::source::Source;
use crate::codecs::archive::{self, Selection, Target, read, write};
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::step::Step;
use crate::handlers::preferences;

pub(super) struct Archive;

impl Handler for Archive {
    fn name(&self) -> &'static str {
        "archive"
    }

    fn abilities(&self) -> Vec<Ability> {
        let written = write::formats();
        vec![
            Ability::new(&read::formats(), &written),
            Ability::new(&read::formats(), &[FOLDER]).joins().onward(Onward::Nowhere),
            Ability::from_anything(&written)
                .penalty(preferences::PACKING)
                .joins()
                .first_only()
                .on_request()
                .onward(Onward::Nowhere),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let password = if step.to.has(Trait::Encryptable) { step.options.encrypt() } else { None };
        let (path, password) = (&step.output()?, password.as_deref());
        fill(step, Target { format: step.to, path, password, is_outline: false })
    }

    fn outline(&self, step: &Step) -> Result<Option<PathBuf>> {
        let path = step.scratch_folder()?.join("outline");
        fill(step, Target { format: FOLDER, path: &path, password: None, is_outline: true })?;
        Ok(Some(path))
    }
}

/// Archives are merged. In any other mix, each input is packed as it is.
fn fill(step: &Step, target: Target) -> Result<()> {
    let archives: Option<Vec<Source>> = step.inputs.iter().map(read::as_archive).collect();
    let Some(archives) = archives else {
        return archive::pack(step, step.inputs, &selection(step)?, target);
    };

    let mut settings =
        read::Settings { password: step.options.deferred().password(), ..Default::default() };
    if target.format == FOLDER {
        settings.selection = selection(step)?;
    }
    archive::repack(step, &archives, &settings, target)
}

fn selection(step: &Step) -> Result<Selection> {
    let (include, exclude) = step.options.packing_globs();
    Ok(Selection { include: Globs::new(include)?, exclude: Globs::new(exclude)? })
}
