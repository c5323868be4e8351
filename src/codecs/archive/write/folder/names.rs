//! What the names of entries and the targets of links mean below a folder.

use std::path::{Component, Path, PathBuf};

/// `None` for a name that leads elsewhere. As with tar and unzip, a leading `/` is dropped.
pub(super) fn below_root(name: &str) -> Option<PathBuf> {
    let mut place = PathBuf::with_capacity(name.len());
    for component in Path::new(name).components() {
        match component {
            Component::RootDir | Component::CurDir => {}
            // On Windows, a colon names a drive or a stream.
            Component::Normal(part) if cfg!(windows) && part.as_encoded_bytes().contains(&b':') => {
                return None;
            }
            Component::Normal(part) if !part.as_encoded_bytes().contains(&0) => place.push(part),
            _ => return None,
        }
    }
    Some(place)
}

/// `a-2.txt`, `a-3.txt` and so on.
pub(super) fn spares(taken: &Path) -> impl Iterator<Item = PathBuf> {
    let stem = taken.file_stem().unwrap_or_default().display();
    let extension = taken.extension().map(|extension| format!(".{}", extension.display()));
    let extension = extension.unwrap_or_default();
    (2_u32..).map(move |number| taken.with_file_name(format!("{stem}-{number}{extension}")))
}

/// Only a leading `..` is sure to climb real folders: a later one may follow another link.
pub(super) fn link_stays_inside(link: &Path, target: &str) -> bool {
    let depth = link.components().count() - 1;
    let components = Path::new(target).components().filter(|part| *part != Component::CurDir);

    let climbed = components.clone().take_while(|part| *part == Component::ParentDir).count();
    climbed <= depth && components.skip(climbed).all(|part| matches!(part, Component::Normal(_)))
}
