//! Plain text, which is never read as Markdown: as a page, from which it can go on, or as UTF-8.

use std::fs;

use super::page;
use crate::error::Result;
use crate::format::{HTML, TEXT};
use crate::handler::{Ability, Handler};
use crate::step::Step;

pub(super) struct PlainText;

impl Handler for PlainText {
    fn name(&self) -> &'static str {
        "text"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[TEXT], &[HTML, TEXT])]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let text = step.read_text(step.input())?;
        if step.to == TEXT {
            return Ok(fs::write(step.output()?, text)?);
        }
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let lines: Vec<String> =
            text.lines().map(|line| page::escape_markup(line.trim_end())).collect();
        let paragraphs = lines.split(String::is_empty).filter(|lines| !lines.is_empty());
        let body: String = paragraphs.map(paragraph).collect();
        let is_bare = !step.is_last || step.options.fragment();
        let html = if is_bare {
            body
        } else {
            page::whole(&page::fallback_title(step.input()), "", &body)
        };
        Ok(fs::write(step.output()?, html)?)
    }
}

/// Lines that are indented or aligned keep their spacing.
fn paragraph(lines: &[String]) -> String {
    match lines
        .iter()
        .any(|line| line.starts_with(' ') || line.contains("   ") || line.contains('\t'))
    {
        true => format!("<pre>{}</pre>\n", lines.join("\n")),
        false => format!("<p>{}</p>\n", lines.join("<br>\n")),
    }
}
