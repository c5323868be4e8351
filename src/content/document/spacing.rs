//! Putting a line's spaces in order, once, so that no writer has to.

use super::Inline;

#[derive(Clone, Copy)]
enum Edge {
    Start,
    End,
}

/// Joins neighbours of one kind, and leaves no space doubled, at an end, or just inside a style,
/// where Markdown would not take it.
pub(crate) fn tidy(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut inlines = spaced(joined(inlines));

    for edge in [Edge::End, Edge::Start] {
        while take_space(&mut inlines, edge) || take_break(&mut inlines, edge) {}
    }
    inlines
}

fn joined(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut result: Vec<Inline> = Vec::with_capacity(inlines.len());
    for inline in inlines {
        match (result.last_mut(), inline) {
            (Some(Inline::Code(text)), Inline::Code(more)) => text.push_str(&more),
            (Some(Inline::Styled(a, inner)), Inline::Styled(b, more)) if *a == b => {
                inner.extend(more)
            }
            (Some(Inline::Link(a, inner)), Inline::Link(b, more)) if *a == b => inner.extend(more),
            (_, inline) => result.push(inline),
        }
    }
    result
}

fn spaced(inlines: Vec<Inline>) -> Vec<Inline> {
    let mut result = Vec::with_capacity(inlines.len());
    for mut inline in inlines {
        match &mut inline {
            Inline::Text(text) => push_text(&mut result, text),
            Inline::Code(text) if text.is_empty() => {}
            Inline::Styled(_, inner) | Inline::Link(_, inner) => {
                *inner = spaced(joined(std::mem::take(inner)));

                // What lies at its edges moves outside it.
                let ends_line = take_break(inner, Edge::End);
                let has_space_before = take_space(inner, Edge::Start);
                let has_space_after = take_space(inner, Edge::End);

                if has_space_before {
                    push_text(&mut result, " ");
                }
                if !inner.is_empty() {
                    result.push(inline);
                }
                if has_space_after {
                    push_text(&mut result, " ");
                }
                if ends_line {
                    result.push(Inline::Break);
                }
            }
            Inline::Break => {
                take_space(&mut result, Edge::End);
                result.push(inline);
            }
            _ => result.push(inline),
        }
    }
    result
}

fn push_text(inlines: &mut Vec<Inline>, text: &str) {
    let text = match inlines.last() {
        Some(Inline::Text(last)) if last.ends_with(' ') => text.trim_start_matches(' '),
        Some(Inline::Break) => text.trim_start_matches(' '),
        _ => text,
    };

    if let Some(Inline::Text(last)) = inlines.last_mut() {
        last.push_str(text);
    } else if !text.is_empty() {
        inlines.push(Inline::Text(text.into()));
    }
}

/// Removes a break at that edge, and tells whether there was one.
fn take_break(inlines: &mut Vec<Inline>, edge: Edge) -> bool {
    let index = match edge {
        Edge::Start => 0,
        Edge::End => inlines.len().saturating_sub(1),
    };

    let is_break = matches!(inlines.get(index), Some(Inline::Break));
    if is_break {
        inlines.remove(index);
    }
    is_break
}

/// Removes the space at that edge, and tells whether there was any. Anchors take no room.
fn take_space(inlines: &mut Vec<Inline>, edge: Edge) -> bool {
    let mut shown = inlines.iter().enumerate().filter(|(_, inline)| !inline.is_anchor());
    let outermost = match edge {
        Edge::Start => shown.next(),
        Edge::End => shown.next_back(),
    };
    let Some((index, Inline::Text(text))) = outermost else { return false };

    let trimmed = match edge {
        Edge::Start => text.trim_start_matches(' '),
        Edge::End => text.trim_end_matches(' '),
    };
    if trimmed.is_empty() {
        inlines.remove(index);
    } else if trimmed.len() < text.len() {
        inlines[index] = Inline::Text(trimmed.into());
    } else {
        return false;
    }
    true
}
