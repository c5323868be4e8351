//! Whole, self-contained HTML pages.

use std::fs;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;

use crate::format;
use crate::handler::Source;
use crate::loss::LossKind;
use crate::step::Step;

const STYLE: &str = ":root { color-scheme: light dark }
body { font: 1.05rem/1.6 system-ui, sans-serif; max-width: 46rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% }
pre { overflow-x: auto; padding: .8rem; background: #8881 }
blockquote { margin-left: 0; padding-left: 1rem; border-left: .25rem solid #8885 }
table { border-collapse: collapse }
th, td { padding: .3rem .7rem; border: 1px solid #8885 }";

pub(crate) fn escape_markup(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// The title of a document that states none.
pub(super) fn fallback_title(source: &Source) -> String {
    let stem = source.origin.file_stem().filter(|stem| *stem != "-");
    stem.map_or("Document".into(), |stem| stem.display().to_string())
}

pub(super) fn whole(title: &str, head: &str, body: &str) -> String {
    format!(
        "<!DOCTYPE html>\n<html>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}\n</style>\n{head}</head>\n<body>\n{body}</body>\n</html>\n",
        escape_markup(title)
    )
}

/// Puts each local picture into the page. Remote ones stay links, which a browser follows.
pub(super) fn embed_pictures(step: &Step, sources: &[Source], html: &str) -> String {
    let mut pieces = html.split("<img");
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        page.push_str("<img");
        let embedded = source_span(piece)
            .and_then(|span| Some((data_uri(step, sources, &piece[span.clone()])?, span)));
        match embedded {
            Some((uri, span)) => page.extend([&piece[..span.start], &uri, &piece[span.end..]]),
            None => page.push_str(piece),
        }
    }
    page
}

/// Where the value of `src` lies in the rest of a tag.
fn source_span(tag: &str) -> Option<std::ops::Range<usize>> {
    let mut attributes = tag[..tag.find('>')?].match_indices("src=");
    let (at, _) = attributes.find(|(at, _)| tag[..*at].ends_with(char::is_whitespace))?;
    let quote = tag[at + 4..].chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    Some(at + 5..at + 5 + tag[at + 5..].find(quote)?)
}

fn data_uri(step: &Step, sources: &[Source], link: &str) -> Option<String> {
    if link.is_empty()
        || ["data:", "http:", "https:", "//"].iter().any(|scheme| link.starts_with(scheme))
    {
        return None;
    }
    let link = link.replace("&amp;", "&").replace("&#x27;", "'").replace("&#39;", "'");
    let bare = link.split(['?', '#']).next().unwrap_or_default();
    let name = percent_decode_str(bare).decode_utf8_lossy();
    let folders = sources.iter().flat_map(|input| &input.link_folders);
    let path = folders
        .map(|folder| folder.join(&*name))
        .find(|path| path.is_file() && step.may_read(path));
    let uri = path.and_then(|path| {
        let bytes = fs::read(&path).ok()?;
        let found = format::detect_head(&bytes, &path).format;
        (found.medium() == format::Category::Image)
            .then(|| format!("data:{};base64,{}", found.mime(), BASE64_STANDARD.encode(bytes)))
    });
    if uri.is_none() {
        step.lose(
            LossKind::Resource,
            format_args!("the picture {name} is missing or may not be read"),
        );
    }
    uri
}
