//! A writer for each format.

mod folder;
mod seven_zip;
mod tar;
mod zip;

use super::entry::Add;
use super::{Count, Target};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{FOLDER, Format, SEVEN_ZIP, TAR, TAR_BZ2, TAR_GZ, TAR_XZ, TAR_ZST, ZIP};

/// Adds every entry, once the writer is ready for them.
type Fill<'a> = &'a mut dyn FnMut(Add) -> Result<()>;

struct Writer {
    format: Format,
    write: fn(&Context, Target, Fill) -> Result<Count>,
}

const WRITERS: &[Writer] = &[
    Writer { format: TAR, write: tar::write },
    Writer { format: TAR_GZ, write: tar::write },
    Writer { format: TAR_XZ, write: tar::write },
    Writer { format: TAR_ZST, write: tar::write },
    Writer { format: TAR_BZ2, write: tar::write },
    Writer { format: ZIP, write: zip::write },
    Writer { format: SEVEN_ZIP, write: seven_zip::write },
];

pub(crate) fn formats() -> Vec<Format> {
    WRITERS.iter().map(|writer| writer.format).collect()
}

pub(super) fn archive(context: &Context, target: Target, fill: Fill) -> Result<Count> {
    if target.format == FOLDER {
        return folder::write(context, target, fill);
    }

    let Some(writer) = WRITERS.iter().find(|writer| writer.format == target.format) else {
        return Err(Error::unsupported(format_args!("{} is not written", target.format)));
    };
    (writer.write)(context, target, fill)
}
