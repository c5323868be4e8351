//! The disposable cache of what programs say about themselves.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use serde::{Deserialize, Serialize};

use crate::base::error::Result;

#[derive(Serialize, Deserialize)]
struct Record {
    /// The program's path, size and time, and the question.
    key: String,
    answer: String,
}

/// A record that is missing, stale or unreadable is asked for again and replaced.
pub(super) fn get_or_ask(
    program: &Path,
    arguments: &[&str],
    ask: impl FnOnce() -> Result<String>,
) -> Result<String> {
    let metadata = fs::metadata(program)?;
    let key =
        format!("{program:?} {} {:?} {arguments:?}", metadata.len(), metadata.modified().ok());
    let mut name = DefaultHasher::new();
    (program, arguments).hash(&mut name);
    let file = folder().map(|folder| folder.join(format!("{:016x}.json", name.finish())));

    let stored =
        file.as_ref().and_then(|file| serde_json::from_slice::<Record>(&fs::read(file).ok()?).ok());
    if let Some(record) = stored.filter(|record| record.key == key) {
        return Ok(record.answer);
    }
    let record = Record { key, answer: ask()? };
    if let Some(file) = file {
        // Without a writable cache, every run asks again.
        let _ = store(&file, &record);
    }
    Ok(record.answer)
}

fn store(file: &Path, record: &Record) -> io::Result<()> {
    let folder = file.parent().unwrap_or(file);
    fs::create_dir_all(folder)?;
    let staged = tempfile::NamedTempFile::new_in(folder)?;
    fs::write(&staged, serde_json::to_vec(record)?)?;
    staged.persist(file)?;
    Ok(())
}

fn folder() -> Option<PathBuf> {
    let named =
        |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
    let base = named("XDG_CACHE_HOME").or_else(|| named("LOCALAPPDATA"));
    base.or_else(|| Some(env::home_dir()?.join(".cache"))).map(|base| base.join("convert"))
}
