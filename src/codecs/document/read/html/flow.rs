//! Gathering what a page shows into paragraphs, as a browser's normal flow does.

use crate::content::document::{self as model, Block, Heading, Inline};

/// The blocks so far, and the paragraph that is still open.
#[derive(Default)]
pub(super) struct Flow {
    pub blocks: Vec<Block>,
    pub line: Vec<Inline>,
    /// Whether it is the page's own flow, in which alone a page can break.
    pub is_outermost: bool,
}

/// The content of an element that should hold one line, such as a heading or a caption.
#[derive(Default)]
pub(super) struct Line {
    pub inlines: Vec<Inline>,
    /// What does not fit into a line.
    pub others: Vec<Block>,
}

impl Flow {
    pub fn push_text(&mut self, text: impl Into<String>) {
        self.line.push(Inline::Text(text.into()));
    }

    /// Anchors alone make no paragraph. They wait for something to stand beside.
    pub fn end_paragraph(&mut self) {
        self.line = model::tidy(std::mem::take(&mut self.line));
        if !self.line.iter().all(Inline::is_anchor) {
            self.blocks.push(Block::Paragraph(std::mem::take(&mut self.line)));
        }
    }

    pub fn push(&mut self, mut block: Block) {
        self.end_paragraph();

        if let Block::Paragraph(line) | Block::Heading(Heading { content: line, .. }) = &mut block {
            line.splice(0..0, self.line.drain(..));
        }
        self.blocks.push(block);
    }

    pub fn extend(&mut self, blocks: impl IntoIterator<Item = Block>) {
        for block in blocks {
            self.push(block);
        }
    }

    /// For the content of a block: it takes the waiting anchors, which point to that block.
    pub fn inner(&mut self) -> Self {
        self.end_paragraph();
        Self { line: std::mem::take(&mut self.line), ..Self::default() }
    }

    pub fn into_blocks(mut self) -> Vec<Block> {
        self.end_paragraph();
        self.blocks
    }

    /// Its paragraphs are run together.
    pub fn into_line(mut self) -> Line {
        self.end_paragraph();

        let mut line = Line::default();
        for block in self.blocks {
            if let Block::Paragraph(inlines) = block {
                line.inlines.push(Inline::Text(" ".into()));
                line.inlines.extend(inlines);
            } else {
                line.others.push(block);
            }
        }

        line.inlines.extend(self.line);
        Line { inlines: model::tidy(line.inlines), ..line }
    }
}
