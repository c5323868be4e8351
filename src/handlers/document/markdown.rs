//! Markdown to HTML and to plain text, with no other program.

use std::fs;

use comrak::nodes::NodeValue;
use comrak::{Arena, Options};

use super::{markdown_text, page};
use crate::error::{Classify, Result};
use crate::format::{COMMONMARK, GFM, HTML, MARKDOWN, TEXT};
use crate::handler::{Ability, Handler};
use crate::loss::LossKind;
use crate::step::Step;

/// Turns comrak's spans into delimiters that MathJax knows, then loads it.
const MATHJAX: &str = r#"<script>addEventListener("DOMContentLoaded", () => {
  for (const math of document.querySelectorAll("[data-math-style]")) {
    const [open, close] = math.dataset.mathStyle == "display" ? ["\\[", "\\]"] : ["\\(", "\\)"];
    (math.closest("pre") ?? math).replaceWith(open + math.textContent + close);
  }
  const script = document.createElement("script");
  script.src = "https://cdn.jsdelivr.net/npm/mathjax@3/es5/tex-chtml.js";
  document.head.append(script);
})</script>
"#;

pub(super) struct Markdown;

impl Handler for Markdown {
    fn name(&self) -> &'static str {
        "markdown"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[MARKDOWN, GFM, COMMONMARK], &[HTML, TEXT])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let source = step.read_text(step.input())?;
        let result = if step.to == TEXT {
            markdown_text::render(step, &source)
        } else {
            html(step, &source)?
        };
        Ok(fs::write(step.output()?, result)?)
    }
}

fn html(step: &Step, source: &str) -> Result<String> {
    let is_fragment = step.options.fragment();
    let mut options = Options::default();
    options.render.r#unsafe = !step.options.safe();
    if step.input().format != COMMONMARK {
        let extension = &mut options.extension;
        (extension.table, extension.strikethrough, extension.autolink) = (true, true, true);
        (extension.tasklist, extension.footnotes, extension.math_dollars) = (true, true, true);
        extension.front_matter_delimiter = has_front_matter(source).then(|| "---".into());
        extension.header_id_prefix = (!is_fragment).then(String::new);
    }
    let arena = Arena::new();
    let root = comrak::parse_document(&arena, source, &options);
    let mut body = String::with_capacity(source.len() * 5 / 4);
    comrak::format_html(root, &options, &mut body).or_failed("writing HTML")?;
    if step.options.safe() && body.contains("<!-- raw HTML omitted -->") {
        step.lose(LossKind::Structure, "--safe dropped raw HTML");
    }
    if is_fragment {
        return Ok(body);
    }
    let title = root.children().find_map(|node| match &node.data.borrow().value {
        NodeValue::FrontMatter(block) => stated_title(block),
        NodeValue::Heading(_) => Some(node.collect_text()),
        _ => None,
    });
    let title = title.unwrap_or_else(|| page::fallback_title(step.input()));
    let head = if body.contains("data-math-style") && !step.options.safe() { MATHJAX } else { "" };
    Ok(page::whole(&title, head, &page::embed_pictures(step, step.inputs, &body)))
}

/// A document may also begin with a rule, and then its first section must not vanish.
pub(super) fn has_front_matter(source: &str) -> bool {
    let mut lines = source.lines();
    let is_field = |line: &str| {
        line.split_once(':').is_some_and(|(key, _)| !key.is_empty() && !key.contains(' '))
    };
    lines.next().is_some_and(|first| first.trim_end() == "---")
        && lines.next().is_some_and(is_field)
}

pub(super) fn stated_title(front_matter: &str) -> Option<String> {
    let title = front_matter.lines().find_map(|line| line.strip_prefix("title:"))?;
    Some(title.trim().trim_matches(['"', '\'']).to_owned())
        .filter(|title| title.contains(char::is_alphanumeric))
}
