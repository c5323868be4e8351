//! Markdown to HTML by comrak alone. It is faster than going through the model, and keeps raw HTML
//! and the CommonMark specification's markup exactly.

use comrak::nodes::NodeValue;
use comrak::{Anchorizer, Arena, Node};

use super::math::tex;
use super::page::{self, escape_markup};
use super::read::markdown::{Heading, Parsed};
use super::resources::Links;
use super::write::html;
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::source::Source;

/// The deepest headings in a table of contents.
const CONTENTS_DEPTH: u8 = 3;

/// How a link to a place in the same document begins: inline, as a reference, and in raw HTML.
const INWARD_LINKS: [&str; 7] = ["](#", "](<#", "]: #", "]: <#", "]:#", "href=\"#", "href='#"];

/// Turns comrak's spans into delimiters that MathJax knows, then loads it.
const MATHJAX_LOADER: &str = r#"<script>addEventListener("DOMContentLoaded", () => {
  for (const math of document.querySelectorAll("[data-math-style]")) {
    const [open, close] = math.dataset.mathStyle == "display" ? ["\\[", "\\]"] : ["\\(", "\\)"];
    (math.closest("pre") ?? math).replaceWith(open + math.textContent + close);
  }
  const script = document.createElement("script");
  script.src = "URL";
  document.head.append(script);
})</script>
"#;

pub(crate) struct Settings<'a> {
    /// Write the body alone, with its links untouched.
    pub is_fragment: bool,
    pub has_contents: bool,
    /// Formulas become MathML, and need no script.
    pub uses_mathml: bool,
    pub links: Links<'a>,
}

pub(crate) fn render(context: &Context, source: &Source, settings: &Settings) -> Result<String> {
    let text = context.read_text(source)?;
    let arena = Arena::new();
    let mut parsed = Parsed::new(context, &arena, source.format, &text);

    // A fragment is as the specification has it, unless something links to its headings.
    let links_inward = INWARD_LINKS.iter().any(|start| text.contains(start));
    if settings.has_contents || !settings.is_fragment || links_inward {
        parsed.options.extension.header_id_prefix = Some(String::new());
    }

    // The title is settled first, since a heading's formula counts as its TeX source.
    let first_heading = parsed.headings().next().map(|heading| heading.text);
    if !settings.is_fragment {
        parsed.drop_repeated_title(context);
    }
    if settings.uses_mathml {
        replace_math(context, parsed.root);
    }

    // Markup adds about a quarter.
    let mut body = String::with_capacity(text.len() * 5 / 4);
    comrak::format_html(parsed.root, &parsed.options, &mut body).or_failed("writing HTML")?;
    if settings.has_contents {
        body.insert_str(0, &contents(parsed.headings()));
    }

    if settings.is_fragment {
        return Ok(body);
    }
    parsed.front.report_unshown(context);

    let metadata = &parsed.front.metadata;
    let place = if metadata.title.is_some() { 0 } else { after_opening_heading(&body) };
    body.insert_str(place, &html::title_block(context, metadata)?);

    let title = metadata.title.clone().or(first_heading);
    let title = title.unwrap_or_else(|| page::fallback_title(source));
    let opening = page::opening(&title, metadata, &head(context, &body));
    Ok(opening + &page::with_resources(context, settings.links, &body) + page::CLOSING)
}

/// Where the authors belong when a heading serves as the title.
fn after_opening_heading(body: &str) -> usize {
    const CLOSING: &str = "</h1>\n";

    match body.find(CLOSING) {
        Some(at) if body.starts_with("<h1") => at + CLOSING.len(),
        _ => 0,
    }
}

fn head(context: &Context, body: &str) -> String {
    if body.contains("data-math-style") && !context.limits().safe {
        return MATHJAX_LOADER.replace("URL", page::MATHJAX_URL);
    }
    String::new()
}

fn contents(headings: impl Iterator<Item = Heading>) -> String {
    let mut html = String::from("<nav id=\"TOC\">");
    let mut ids = Anchorizer::new();
    let mut open_levels: Vec<u8> = Vec::new();

    for Heading { level, text } in headings {
        // Each heading takes an id, whether or not it is listed.
        let id = ids.anchorize(&text);
        if level > CONTENTS_DEPTH {
            continue;
        }

        while let [.., outer, _] = open_levels[..]
            && outer >= level
        {
            open_levels.pop();
            html += "</li>\n</ul>";
        }
        let is_sibling = open_levels.pop_if(|open| *open >= level).is_some();
        open_levels.push(level);

        html += if is_sibling { "</li>\n" } else { "\n<ul>\n" };
        html += &format!("<li><a href=\"#{id}\">{}</a>", escape_markup(&text));
    }

    html + &"</li>\n</ul>".repeat(open_levels.len()) + "\n</nav>\n"
}

fn replace_math(context: &Context, root: Node) {
    for node in root.descendants() {
        let value = &mut node.data.borrow_mut().value;
        let (source, is_display) = match &*value {
            NodeValue::Math(math) => (&math.literal, math.display_math),
            NodeValue::CodeBlock(block) if block.info == "math" => (&block.literal, true),
            _ => continue,
        };

        match tex::to_mathml(source, is_display, None) {
            Some(markup) => *value = NodeValue::Raw(markup),
            None => tex::report_unread(context, source),
        }
    }
}
