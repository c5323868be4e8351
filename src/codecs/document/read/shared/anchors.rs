//! Bookmarks. A word processor sets many, and only those that something links to are worth keeping.

use std::collections::HashSet;

use super::traversal::for_each_line;
use crate::content::document::{Document, Inline};

#[derive(Default)]
struct Names {
    anchors: HashSet<String>,
    /// Without their `#`.
    linked: HashSet<String>,
}

/// Removes the anchors that nothing links to, and makes plain text of links that lead to none.
pub(crate) fn settle_anchors(document: &mut Document) {
    let mut names = Names::default();
    for_each_line(document, &mut |line| names.collect(line));
    if !names.anchors.is_empty() || !names.linked.is_empty() {
        for_each_line(document, &mut |line| names.settle(line));
    }
}

impl Names {
    fn collect(&mut self, line: &[Inline]) {
        for inline in line {
            match inline {
                Inline::Anchor(name) => drop(self.anchors.insert(name.clone())),
                Inline::Link(address, inner) => {
                    self.linked.extend(address.strip_prefix('#').map(String::from));
                    self.collect(inner);
                }
                Inline::Styled(_, inner) => self.collect(inner),
                _ => {}
            }
        }
    }

    fn settle(&mut self, line: &mut Vec<Inline>) {
        if line.iter().all(|inline| matches!(inline, Inline::Text(_))) {
            return;
        }

        for mut inline in std::mem::take(line) {
            if let Inline::Link(_, inner) | Inline::Styled(_, inner) = &mut inline {
                self.settle(inner);
            }
            match inline {
                // Of two with one name, the first is meant.
                Inline::Anchor(name) if !self.linked.remove(&name) => {}
                Inline::Link(address, inner) if self.leads_nowhere(&address) => line.extend(inner),
                other => line.push(other),
            }
        }
    }

    fn leads_nowhere(&self, address: &str) -> bool {
        address.strip_prefix('#').is_some_and(|name| !self.anchors.contains(name))
    }
}
