//! The formatting that holds from a control word to the end of its group.

use super::super::shared::{Character, LEVELS, Role, TWIPS_PER_POINT, Unshown, shifted_script};
use super::definitions::{Definitions, heading_role};
use crate::content::document::{Align, Style};

/// Tables inside tables; writers recurse.
const MAX_TABLE_DEPTH: i32 = 16;
/// Of `\up` and `\dn` without a parameter.
const USUAL_SHIFT: i32 = 6;

#[derive(Clone)]
pub(super) struct Properties {
    pub character: Character,
    pub paragraph: ParagraphProperties,
    pub font: i32,
    /// How many characters stand in for each `\u`.
    pub stand_in_length: usize,
    is_hidden: bool,
    is_deleted: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct ParagraphProperties {
    pub role: Role,
    /// Its `\ls`.
    pub list: Option<i32>,
    pub level: usize,
    /// In points.
    pub indent: Option<f64>,
    pub align: Option<Align>,
    /// How many tables it lies in.
    pub table_depth: usize,
    pub breaks_page: bool,
}

impl Properties {
    pub fn new(font: i32) -> Self {
        Self {
            character: Character::default(),
            paragraph: ParagraphProperties::default(),
            font,
            stand_in_length: 1,
            is_hidden: false,
            is_deleted: false,
        }
    }

    pub fn unshown(&self) -> Option<Unshown> {
        if self.is_deleted {
            Some(Unshown::Deleted)
        } else {
            self.is_hidden.then_some(Unshown::Hidden)
        }
    }

    pub fn apply(&mut self, word: &str, parameter: Option<i32>, definitions: &Definitions) {
        let is_on = parameter != Some(0);
        let shift = parameter.unwrap_or(USUAL_SHIFT);
        let character = &mut self.character;

        match word {
            "plain" => {
                let Self { paragraph, stand_in_length, .. } = *self;
                *self = Self { paragraph, stand_in_length, ..Self::new(definitions.default_font) };
            }
            "b" => character.is_bold = is_on,
            "i" => character.is_italic = is_on,
            "strike" | "striked" => character.is_struck = is_on,
            "ul" | "uld" | "uldb" | "ulw" | "ulth" | "ulwave" | "uldash" => {
                character.is_underlined = is_on
            }
            "ulnone" => character.is_underlined = false,
            "super" => character.script = is_on.then_some(Style::Superscript),
            "sub" => character.script = is_on.then_some(Style::Subscript),
            "up" => character.script = shifted_script(shift),
            "dn" => character.script = shifted_script(shift.saturating_neg()),
            "nosupersub" => character.script = None,
            "v" => self.is_hidden = is_on,
            "deleted" => self.is_deleted = is_on,
            "f" => self.font = parameter.unwrap_or(0),
            "uc" => self.stand_in_length = parameter.unwrap_or(1).max(0) as usize,
            _ => self.paragraph.apply(word, parameter, definitions),
        }
    }
}

impl ParagraphProperties {
    fn apply(&mut self, word: &str, parameter: Option<i32>, definitions: &Definitions) {
        let number = parameter.unwrap_or(0);
        match word {
            "pard" => *self = Self::default(),
            "s" => self.role = definitions.role(number),
            "outlinelevel" if self.role != Role::Title => {
                self.role = heading_role(number).unwrap_or(self.role)
            }
            "ls" => self.list = parameter.filter(|&list| list > 0),
            "ilvl" => self.level = (number.max(0) as usize).min(LEVELS - 1),
            "li" => self.indent = Some(f64::from(number) / TWIPS_PER_POINT),
            "qc" => self.align = Some(Align::Center),
            "qr" => self.align = Some(Align::Right),
            "ql" | "qj" => self.align = None,
            "intbl" => self.table_depth = self.table_depth.max(1),
            "itap" => self.table_depth = number.clamp(0, MAX_TABLE_DEPTH) as usize,
            "pagebb" => self.breaks_page = parameter != Some(0),
            _ => {}
        }
    }
}
