//! The pictures of web pages that travel in one file with them, as in a book or a mail.

use super::traversal::for_each_line;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;
use crate::codecs::document::resources;
use crate::content::document::{Document, Inline, Origin};

/// Gives the content of a file that travels along, or `None` if there is no such file.
type Find<'a> = dyn FnMut(&str) -> Result<Option<Vec<u8>>> + 'a;

/// A picture on the web stays a link. One that is not found is reported, and is never looked for
/// among the files of this machine.
pub(crate) fn embed_pictures(
    context: &Context,
    document: &mut Document,
    find: &mut Find,
) -> Result<()> {
    let mut outcome = Ok(());
    for_each_line(document, &mut |line| {
        if outcome.is_ok() {
            outcome = embed_in(context, line, find);
        }
    });
    outcome
}

fn embed_in(context: &Context, line: &mut [Inline], find: &mut Find) -> Result<()> {
    for inline in line {
        match inline {
            Inline::Styled(_, inner) | Inline::Link(_, inner) => embed_in(context, inner, find)?,
            Inline::Picture(picture) => {
                let Origin::Link(link) = &picture.origin else { continue };
                if let Some(bytes) = find(link)? {
                    picture.origin = Origin::Embedded(bytes);
                } else if !resources::is_remote(link) {
                    context.lose(
                        LossKind::Resource,
                        format_args!("the picture {link} is missing from the file"),
                    );
                    *inline = Inline::Text(std::mem::take(&mut picture.description));
                }
            }
            _ => {}
        }
    }
    Ok(())
}
