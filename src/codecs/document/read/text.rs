//! Plain text, which is never read as Markdown.

use super::Settings;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::source::Source;
use crate::content::document::{Block, Document, Inline};

pub(super) fn read(context: &Context, source: &Source, _: &Settings) -> Result<Document> {
    Ok(Document::new(paragraphs(&context.read_text(source)?)))
}

pub(super) fn paragraphs(text: &str) -> Vec<Block> {
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    let lines: Vec<&str> = text.lines().map(str::trim_end).collect();

    let paragraphs = lines.split(|line| line.is_empty()).filter(|lines| !lines.is_empty());
    paragraphs.map(paragraph).collect()
}

fn paragraph(lines: &[&str]) -> Block {
    if lines.iter().any(|line| is_laid_out(line)) {
        return Block::Code { language: String::new(), text: lines.join("\n") };
    }
    Block::Paragraph(Inline::broken(lines.iter().copied()))
}

/// Whether it is indented or aligned, so that its spaces must stay as they are.
fn is_laid_out(line: &str) -> bool {
    line.starts_with(' ') || line.contains("   ") || line.contains('\t')
}
