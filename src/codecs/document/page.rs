//! Whole, self-contained HTML pages.

use std::ops::Range;

use super::resources::{self, Links};
use crate::base::context::Context;
use crate::base::format::UNKNOWN;
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::document::Metadata;

pub(crate) const MATHJAX_URL: &str = "https://cdn.jsdelivr.net/npm/mathjax@3/es5/tex-chtml.js";

/// What stands after the body.
pub(super) const CLOSING: &str = "</body>\n</html>\n";

const STYLE: &str = ":root { color-scheme: light dark }
body { font: 1.05rem/1.6 system-ui, sans-serif; max-width: 46rem; margin: 2rem auto; padding: 0 1rem }
img { max-width: 100% }
pre { overflow-x: auto; padding: .8rem; background: #8881 }
blockquote, .markdown-alert { margin-left: 0; padding-left: 1rem; border-left: .25rem solid #8885 }
.markdown-alert-title, dt { font-weight: bold }
table { border-collapse: collapse }
th, td { padding: .3rem .7rem; border: 1px solid #8885 }";

pub(crate) fn escape_markup(text: &str) -> String {
    let mut markup = String::with_capacity(text.len());
    push_escaped(&mut markup, text);
    markup
}

/// Appends text so that it stays text, in an element or in an attribute's double quotes.
pub(super) fn push_escaped(markup: &mut String, text: &str) {
    let mut copied = 0;
    for (at, byte) in text.bytes().enumerate() {
        let entity = match byte {
            b'&' => "&amp;",
            b'<' => "&lt;",
            b'>' => "&gt;",
            b'"' => "&quot;",
            _ => continue,
        };
        markup.push_str(&text[copied..at]);
        markup.push_str(entity);
        copied = at + 1;
    }
    markup.push_str(&text[copied..]);
}

/// The title of a document that states none.
pub(crate) fn fallback_title(source: &Source) -> String {
    source.stem_or("Document")
}

/// What stands before the body. `head` is further markup for the `<head>`.
pub(super) fn opening(title: &str, metadata: &Metadata, head: &str) -> String {
    let mut attributes = String::new();
    if let Some(language) = &metadata.language {
        attributes += &format!(" lang=\"{}\"", escape_markup(language));
    }
    if let Some(direction) = metadata.direction {
        attributes += &format!(" dir=\"{}\"", direction.name());
    }

    let title = escape_markup(title);
    format!(
        "<!DOCTYPE html>\n<html{attributes}>\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>{title}</title>\n<style>\n{STYLE}\n</style>\n{head}</head>\n<body>\n"
    )
}

/// Puts pictures and style sheets into the page. Remote ones stay links, which a browser follows,
/// unless the network is allowed.
pub(crate) fn with_resources(context: &Context, links: Links, html: &str) -> String {
    let html = replace_links(html, "<img", "src", |_, link| picture_uri(context, links, link));

    replace_links(&html, "<link", "href", |tag, link| {
        if !tag.contains("stylesheet") {
            return None;
        }
        Some(resources::data_uri("text/css", &load_for_page(context, links, link)?))
    })
}

fn picture_uri(context: &Context, links: Links, link: &str) -> Option<String> {
    let bytes = load_for_page(context, links, link)?;

    let format = resources::picture_format(&bytes);
    if format == UNKNOWN {
        context.lose(LossKind::Resource, format_args!("{link} is not a picture that a page shows"));
        return None;
    }
    Some(resources::data_uri(format.mime(), &bytes))
}

/// `None` also for a link that is right as it stands.
fn load_for_page(context: &Context, links: Links, escaped_link: &str) -> Option<Vec<u8>> {
    let is_left_to_browser = resources::is_remote(escaped_link) && !context.limits().allow_network;
    if escaped_link.is_empty() || escaped_link.starts_with("data:") || is_left_to_browser {
        return None;
    }
    links.load(context, &unescape_link(escaped_link))
}

/// Undoes the escapes that comrak and pandoc write in an address.
pub(super) fn unescape_link(link: &str) -> String {
    link.replace("&#x27;", "'").replace("&#39;", "'").replace("&amp;", "&")
}

/// `replacement` gets the rest of each tag that begins with `opening`, and its attribute's value.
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
        if let Some(span) = value_span(tag, attribute)
            && let Some(uri) = replacement(tag, &tag[span.clone()])
        {
            page.extend([&piece[..span.start], &uri, &piece[span.end..]]);
        } else {
            page.push_str(piece);
        }
    }
    page
}

/// Where the attribute's value lies in the tag, without its quotes.
fn value_span(tag: &str, attribute: &str) -> Option<Range<usize>> {
    let name = format!("{attribute}=");
    let mut places = tag.match_indices(&name).map(|(at, _)| at);
    let after_name = places.find(|&at| tag[..at].ends_with(char::is_whitespace))? + name.len();

    let quote = tag[after_name..].chars().next().filter(|quote| matches!(quote, '"' | '\''))?;
    let start = after_name + 1;
    Some(start..start + tag[start..].find(quote)?)
}
