//! Changing every line of a document.

use crate::content::document::{Block, Document, Inline};

pub(crate) fn for_each_line(document: &mut Document, visit: &mut dyn FnMut(&mut Vec<Inline>)) {
    for section in &mut document.sections {
        for blocks in [&mut section.blocks, &mut section.header, &mut section.footer] {
            visit_blocks(blocks, visit);
        }
    }
    for note in &mut document.notes {
        visit_blocks(note, visit);
    }
}

fn visit_blocks(blocks: &mut [Block], visit: &mut dyn FnMut(&mut Vec<Inline>)) {
    for block in blocks {
        match block {
            Block::Heading(heading) => visit(&mut heading.content),
            Block::Paragraph(line) => visit(line),
            Block::Quote(inner) => visit_blocks(inner, visit),
            Block::Aside(aside) => visit_blocks(&mut aside.blocks, visit),
            Block::List(list) => {
                for item in &mut list.items {
                    visit_blocks(&mut item.blocks, visit);
                }
            }
            Block::Definitions(definitions) => {
                for definition in definitions {
                    visit(&mut definition.term);
                    visit_blocks(&mut definition.details, visit);
                }
            }
            Block::Table(table) => {
                visit(&mut table.caption);
                for cell in table.rows.iter_mut().flatten() {
                    visit_blocks(&mut cell.blocks, visit);
                }
            }
            Block::Figure(figure) => {
                visit_blocks(&mut figure.content, visit);
                visit(&mut figure.caption);
            }
            Block::Code { .. } | Block::Rule | Block::PageBreak => {}
        }
    }
}
