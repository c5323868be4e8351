//! Whole, self-contained HTML pages.

use std::ops::Range;

use super::resources;
use crate::base::format::UNKNOWN;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::engine::step::Step;

pub(crate) const MATHJAX_URL: &str = "https://cdn.jsdelivr.net/npm/mathjax@3/es5/tex-chtml.js";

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
pub(crate) fn fallback_title(source: &Source) -> String {
    source.stem_or("Document")
}

/// What stands before and after the body.
pub(crate) fn frame(title: &str, language: Option<&str>, head: &str) -> (String, &'static str) {
    let language = language.map(|tag| format!(" lang=\"{}\"", escape_markup(tag)));
    let opening = format!(
        "<!DOCTYPE html>\n<html{}>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{}</title>\n<style>\n{STYLE}\n</style>\n{head}</head>\n<body>\n",
        language.unwrap_or_default(),
        escape_markup(title)
    );
    (opening, "</body>\n</html>\n")
}

/// Marked up as pandoc does it, so that pandoc and our own reader both know it for what it is.
pub(crate) fn title_block(title: &str, byline: &[String]) -> String {
    let line = |text: &String| format!("<p class=\"author\">{}</p>\n", escape_markup(text));
    format!(
        "<header id=\"title-block-header\">\n<h1 class=\"title\">{}</h1>\n{}</header>\n",
        escape_markup(title),
        byline.iter().map(line).collect::<String>()
    )
}

/// Puts pictures and style sheets into the page. Remote ones stay links, which a browser follows,
/// unless the network is allowed.
pub(crate) fn embed_resources(step: &Step, sources: &[Source], html: &str) -> String {
    let load = |link: &str| {
        let stays = link.is_empty()
            || link.starts_with("data:")
            || (resources::is_remote(link) && !step.limits().allow_network);
        let link = link.replace("&#x27;", "'").replace("&#39;", "'").replace("&amp;", "&");
        (!stays).then(|| resources::load(step, sources, &link)).flatten()
    };
    let html = replace_links(html, "<img", "src", |_, link| {
        let bytes = load(link)?;
        let format = resources::picture_format(&bytes);
        if format == UNKNOWN {
            step.lose(
                LossKind::Resource,
                format_args!("{link} is not a picture that a page shows"),
            );
            return None;
        }
        Some(resources::data_uri(format.mime(), &bytes))
    });
    replace_links(&html, "<link", "href", |tag, link| {
        let bytes = tag.contains("stylesheet").then(|| load(link))??;
        Some(resources::data_uri("text/css", &bytes))
    })
}

/// `replacement` gets the rest of each such tag, and the value of its attribute.
fn replace_links(
    html: &str,
    opening: &str,
    attribute: &str,
    replacement: impl Fn(&str, &str) -> Option<String>,
) -> String {
    let mut pieces = html.split(opening);
    let mut page = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        page.push_str(opening);
        let tag = piece.split('>').next().unwrap_or_default();
        let replaced = value_span(tag, attribute)
            .and_then(|span| Some((replacement(tag, &tag[span.clone()])?, span)));
        match replaced {
            Some((uri, span)) => page.extend([&piece[..span.start], &uri, &piece[span.end..]]),
            None => page.push_str(piece),
        }
    }
    page
}

fn value_span(tag: &str, attribute: &str) -> Option<Range<usize>> {
    let name = format!("{attribute}=");
    let (at, _) =
        tag.match_indices(&name).find(|(at, _)| tag[..*at].ends_with(char::is_whitespace))?;
    let start = at + name.len() + 1;
    let quote = tag[start - 1..].chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    Some(start..start + tag[start..].find(quote)?)
}
