//! Hard links that cannot stay links, since the target has none or their original is not wanted.
//! A second pass adds their content again.

use std::collections::BTreeMap;
use std::io::{self, Read, Seek};

use super::entry::{Add, Entry, Kind};
use super::{Count, read};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format::{FOLDER, Format};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::base::unpack;

/// Like `read::entries`, for an archive in the format `to`.
pub(super) fn as_copies(
    context: &Context,
    source: &Source,
    settings: &read::Settings,
    to: Format,
    add: Add,
    count: &mut Count,
) -> Result<()> {
    let mut links_by_target: BTreeMap<String, Vec<Entry>> = BTreeMap::new();
    let add_or_keep: Add = &mut |entry, content| {
        let Kind::HardLink(target) = &entry.kind else { return add(entry, content) };
        if to == FOLDER && settings.selection.takes_entry(target) {
            return add(entry, content);
        }
        links_by_target.entry(target.clone()).or_default().push(entry.clone());
        Ok(())
    };
    read::entries(context, source, settings, add_or_keep, count)?;

    if links_by_target.is_empty() {
        return Ok(());
    }
    if to != FOLDER {
        context.note(format_args!("{to} has no hard links, so they became copies"));
    }

    let limit = context.limits().max_unpacked;
    let mut copy = tempfile::tempfile_in(context.scratch_folder()?)?;
    let add_copies: Add = &mut |target, content| {
        let Some(links) = links_by_target.remove(&target.name) else { return Ok(()) };
        copy.rewind()?;
        let size = io::copy(content, &mut copy)?;

        for link in links {
            if count.kept.content.saturating_add(size) > limit {
                return Err(unpack::too_large(context, limit));
            }

            copy.rewind()?;
            add(&Entry { kind: target.kind.clone(), ..link }, &mut (&copy).take(size))?;
            count.kept.content += size;
        }
        Ok(())
    };
    let all = read::Settings { password: settings.password.clone(), ..Default::default() };
    read::entries(context, source, &all, add_copies, &mut Count::default())?;

    for (target, links) in links_by_target {
        let detail = format_args!("links to {target} are left out, as it is not in the archive");
        context.lose(LossKind::Resource, detail);
        count.kept.items -= links.len() as u64;
        count.left_out.items += links.len() as u64;
    }
    Ok(())
}
