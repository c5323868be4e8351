//! Plain text, which is never read as Markdown.

use std::fs;

use crate::base::error::Result;
use crate::base::format::TEXT;
use crate::codecs::document::write;
use crate::content::document::{Block, Document, Inline};
use crate::engine::handler::{Ability, Handler};
use crate::engine::step::Step;

pub(super) struct PlainText;

impl Handler for PlainText {
    fn name(&self) -> &'static str {
        "text"
    }

    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[TEXT], &write::FORMATS)]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        match step.to {
            TEXT => Ok(fs::write(step.output()?, step.read_text(step.input())?)?),
            _ => write::output(step, &document(step)?),
        }
    }
}

pub(super) fn document(step: &Step) -> Result<Document> {
    let text = step.read_text(step.input())?.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();
    let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
    Ok(Document { blocks: paragraphs.map(paragraph).collect(), ..Document::default() })
}

/// Lines that are indented or aligned keep their spacing.
fn paragraph(lines: &[&str]) -> Block {
    if lines.iter().any(|line| line.starts_with(' ') || line.contains("   ") || line.contains('\t'))
    {
        return Block::Code { language: String::new(), text: lines.join("\n") };
    }
    let broken = lines.iter().flat_map(|&line| [Inline::Break, Inline::Text(line.into())]);
    Block::Paragraph(broken.skip(1).collect())
}
