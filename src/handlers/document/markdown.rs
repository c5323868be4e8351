//! Markdown to HTML, text and Typst, with no other program.

use std::fs;

use comrak::nodes::NodeValue;
use comrak::{Anchorizer, Arena, Node, Options};

use super::MARKDOWNS;
use crate::base::error::{Classify, Result};
use crate::base::format::{COMMONMARK, GFM, HTML, MARKDOWN, MATHML, TEXT, TYPST};
use crate::base::loss::LossKind;
use crate::base::values::Math;
use crate::codecs::document::front_matter::FrontMatter;
use crate::codecs::document::{page, read, tex, write};
use crate::content::document::Document;
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;
use crate::handlers::preferences;

/// The deepest headings in a table of contents.
const CONTENTS_DEPTH: u8 = 3;

pub(super) struct Markdown;

impl Handler for Markdown {
    fn name(&self) -> &'static str {
        "markdown"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![
            Ability::new(&MARKDOWNS, &[HTML, MATHML, TEXT, TYPST]),
            Ability::new(&MARKDOWNS, &[MARKDOWN, GFM]).penalty(preferences::COPYING_MARKDOWN),
        ]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let result = match step.to {
            HTML | MATHML => html(step, &step.read_text(step.input())?)?,
            MARKDOWN | GFM if !step.limits().safe => step.read_text(step.input())?,
            _ => return write::output(step, &document(step)?),
        };
        Ok(fs::write(step.output()?, result)?)
    }
}

/// Goes through HTML, which also gives meaning to the raw HTML in the text.
pub(super) fn document(step: &Step) -> Result<Document> {
    let (source, arena) = (step.read_text(step.input())?, Arena::new());
    let parsed = Parsed::new(step, &arena, &source, true);
    let mut document = read::html::parse(step, &parsed.body(step)?)?;
    let FrontMatter { title, byline, language } = parsed.front;
    document.title = title.filter(|title| parsed.first_heading.as_ref() != Some(title));
    (document.byline, document.language) = (byline, language);
    Ok(document)
}

fn html(step: &Step, source: &str) -> Result<String> {
    let (is_fragment, arena) = (step.options.fragment(), Arena::new());
    let has_contents = step.is_last && step.options.toc();
    let has_heading_ids = has_contents || !is_fragment || source.contains("](#");
    let parsed = Parsed::new(step, &arena, source, has_heading_ids);
    if step.to == MATHML || step.options.math() == Some(Math::Mathml) {
        replace_math(step, parsed.root);
    }
    let mut body = parsed.body(step)?;
    if has_contents {
        body.insert_str(0, &contents(parsed.root));
    }
    if is_fragment {
        return Ok(body);
    }
    let FrontMatter { title, byline, language } = &parsed.front;
    if let Some(title) = title.as_ref().filter(|_| *title != parsed.first_heading) {
        body.insert_str(0, &page::title_block(title, byline));
    }
    let title = title.clone().or(parsed.first_heading);
    let title = title.unwrap_or_else(|| page::fallback_title(step.input()));
    let has_math = body.contains("data-math-style") && !step.limits().safe;
    let head = if has_math { mathjax_loader() } else { String::new() };
    let (opening, closing) = page::frame(&title, language.as_deref(), &head);
    Ok(opening + &page::embed_resources(step, step.inputs, &body) + closing)
}

struct Parsed<'a> {
    front: FrontMatter,
    first_heading: Option<String>,
    root: Node<'a>,
    options: Options<'static>,
    length: usize,
}

impl<'a> Parsed<'a> {
    fn new(step: &Step, arena: &'a Arena<'a>, source: &str, has_heading_ids: bool) -> Self {
        let mut options = Options::default();
        options.render.r#unsafe = !step.limits().safe;
        let is_extended = step.input().format != COMMONMARK;
        let extension = &mut options.extension;
        extension.header_id_prefix = has_heading_ids.then(String::new);
        extension.description_lists = step.input().format == MARKDOWN;
        if is_extended {
            (extension.table, extension.strikethrough, extension.autolink) = (true, true, true);
            (extension.tasklist, extension.alerts) = (true, true);
            // Numbering footnotes is a pass over the whole tree.
            extension.footnotes = source.contains("[^");
            (extension.math_dollars, extension.math_code) = (true, true);
        }
        let (front, source) =
            if is_extended { FrontMatter::split(source) } else { (FrontMatter::default(), source) };
        let root = comrak::parse_document(arena, source, &options);
        let first_heading = headings(root).next().map(|(_, text)| text);
        Self { front, first_heading, root, options, length: source.len() }
    }

    fn body(&self, step: &Step) -> Result<String> {
        let mut body = String::with_capacity(self.length * 5 / 4);
        comrak::format_html(self.root, &self.options, &mut body).or_failed("writing HTML")?;
        if step.limits().safe && body.contains("<!-- raw HTML omitted -->") {
            step.lose(LossKind::Structure, "--safe dropped raw HTML");
        }
        Ok(body)
    }
}

fn headings(root: Node<'_>) -> impl Iterator<Item = (u8, String)> {
    root.descendants().filter_map(|node| match &node.data.borrow().value {
        NodeValue::Heading(heading) => Some((heading.level, node.collect_text())),
        _ => None,
    })
}

fn contents(root: Node) -> String {
    let (mut html, mut open_levels) = (String::from("<nav id=\"TOC\">"), Vec::new());
    let mut ids = Anchorizer::new();
    for (level, text) in headings(root) {
        let id = ids.anchorize(&text);
        if level > CONTENTS_DEPTH {
            continue;
        }
        while open_levels.len() > 1 && open_levels[open_levels.len() - 2] >= level {
            open_levels.pop();
            html += "</li>\n</ul>";
        }
        let is_sibling = open_levels.pop_if(|open| *open >= level).is_some();
        html += if is_sibling { "</li>\n" } else { "\n<ul>\n" };
        open_levels.push(level);
        html += &format!("<li><a href=\"#{id}\">{}</a>", page::escape_markup(&text));
    }
    html + &"</li>\n</ul>".repeat(open_levels.len()) + "\n</nav>\n"
}

/// Turns comrak's spans into delimiters that MathJax knows, then loads it.
fn mathjax_loader() -> String {
    r#"<script>addEventListener("DOMContentLoaded", () => {
  for (const math of document.querySelectorAll("[data-math-style]")) {
    const [open, close] = math.dataset.mathStyle == "display" ? ["\\[", "\\]"] : ["\\(", "\\)"];
    (math.closest("pre") ?? math).replaceWith(open + math.textContent + close);
  }
  const script = document.createElement("script");
  script.src = "URL";
  document.head.append(script);
})</script>
"#
    .replace("URL", page::MATHJAX_URL)
}

fn replace_math(step: &Step, root: Node) {
    for node in root.descendants() {
        let value = &mut node.data.borrow_mut().value;
        let (source, is_display) = match &*value {
            NodeValue::Math(math) => (&math.literal, math.display_math),
            NodeValue::CodeBlock(block) if block.info == "math" => (&block.literal, true),
            _ => continue,
        };
        match tex::to_mathml(source, is_display) {
            Some(markup) => *value = NodeValue::Raw(markup),
            None => tex::report_unread(step, source),
        }
    }
}

/// Whether the text has HTML other than comments.
pub(super) fn has_raw_html(source: &str) -> bool {
    let arena = Arena::new();
    comrak::parse_document(&arena, source, &Options::default()).descendants().any(
        |node| match &node.data.borrow().value {
            NodeValue::HtmlBlock(block) => !block.literal.trim_start().starts_with("<!--"),
            NodeValue::HtmlInline(tag) => !tag.starts_with("<!--"),
            _ => false,
        },
    )
}
