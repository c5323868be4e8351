//! Carrying what `office_oxide` would flatten or skip past it, as one character each.

use crate::content::document::Inline;

/// The start of Unicode's last private-use plane, which real text leaves alone.
const FIRST: u32 = 0x10_0000;
/// That plane ends in two code points that are no characters.
const MAX_COUNT: usize = 0xFFFE;

#[derive(Default)]
pub(super) struct StandIns(Vec<Inline>);

impl StandIns {
    /// The character that stands for `inline`, or `None` when all are taken.
    pub fn add(&mut self, inline: Inline) -> Option<char> {
        if self.0.len() == MAX_COUNT {
            return None;
        }

        let character = char::from_u32(FIRST + self.0.len() as u32);
        self.0.push(inline);
        character
    }

    /// The text, with what each stand-in in it stands for.
    pub fn restore(&self, text: &str) -> Vec<Inline> {
        let mut line = Vec::new();
        let mut copied = 0;

        for (at, character) in text.char_indices() {
            if let Some(index) = u32::from(character).checked_sub(FIRST)
                && let Some(inline) = self.0.get(index as usize)
            {
                if copied < at {
                    line.push(Inline::Text(text[copied..at].into()));
                }
                line.push(inline.clone());
                copied = at + character.len_utf8();
            }
        }

        if copied < text.len() {
            line.push(Inline::Text(text[copied..].into()));
        }
        line
    }
}
