//! The words of a paragraph in which signs of a symbol font have become other characters.

use crate::base::context::Context;

/// Tells the audit of each word that it will not find as the file spells it, such as the `mg`
/// whose first letter is shown as `µ`. A word may go on over several runs.
pub(super) struct Rewording<'a> {
    context: &'a Context<'a>,
    word: String,
    is_changed: bool,
}

impl<'a> Rewording<'a> {
    pub fn new(context: &'a Context<'a>) -> Self {
        Self { context, word: String::new(), is_changed: false }
    }

    pub fn push(&mut self, written: &str, is_changed: bool) {
        for character in written.chars() {
            if character.is_whitespace() {
                self.end_word();
            } else {
                self.word.push(character);
                self.is_changed |= is_changed;
            }
        }
    }

    pub fn end_word(&mut self) {
        if std::mem::take(&mut self.is_changed) {
            self.context.drop_text(self.word.as_str());
        }
        self.word.clear();
    }
}
