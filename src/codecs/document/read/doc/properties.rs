//! What modifiers say of a paragraph and of a run, as far as it bears on the content.

use super::super::officeart::number_at;
use super::super::shared::{Character, Role, shifted_script};
use super::sprm::{self, Sprm};
use crate::content::document::{Align, Style};

/// An outline level of 9 is body text.
const OUTLINE_LEVELS: usize = 9;
/// The `ilfo` of a paragraph that was taken out of its list.
const NO_LIST: usize = 0xF801;
/// The bits of a DCS that say what kind of drop cap it is.
const FDCT_MASK: usize = 0x07;
/// Cells in deeper tables count as of this depth, since reading them recurses.
const MAX_TABLE_DEPTH: usize = 32;

#[derive(Clone, Copy, Default)]
pub(super) struct ParagraphProperties {
    pub role: Role,
    /// From 1; 0 for none.
    pub ilfo: usize,
    pub list_level: usize,
    /// Its kind of automatic number in Word 6; 0 for none.
    pub anm_level: usize,
    /// In points.
    pub indent: Option<f64>,
    pub align: Option<Align>,
    pub breaks_page: bool,
    pub is_drop_cap: bool,
    /// How many tables it lies in.
    pub table_depth: usize,
    pub ends_cell: bool,
    /// It is no paragraph, but the mark that holds a row's properties.
    pub ends_row: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct RunProperties {
    pub character: Character,
    pub is_hidden: bool,
    pub is_deleted: bool,
    pub is_inserted: bool,
    /// Its characters stand for something else, such as a picture.
    pub is_special: bool,
    /// `location` leads to a form field's data, and not to a picture.
    pub is_field_data: bool,
    /// In the data stream.
    pub location: Option<usize>,
    /// Indexes into the font table: for ASCII, and for the other Western characters.
    pub font: usize,
    pub other_font: usize,
    pub symbol: Option<Symbol>,
}

#[derive(Clone, Copy)]
pub(super) struct Symbol {
    pub font: usize,
    pub code: u16,
}

impl ParagraphProperties {
    pub fn apply(&mut self, sprm: Sprm) {
        match sprm.code {
            sprm::P_OUT_LVL if sprm.value() < OUTLINE_LEVELS => {
                self.role = Role::Heading(sprm.value() as u8 + 1);
            }
            sprm::P_OUT_LVL if matches!(self.role, Role::Heading(_)) => self.role = Role::Body,
            // A negative number only keeps the paragraph's indents.
            sprm::P_ILFO if sprm.value() == NO_LIST => self.ilfo = 0,
            sprm::P_ILFO => self.ilfo = sprm.signed().unsigned_abs().into(),
            sprm::P_ILVL => self.list_level = sprm.value(),
            sprm::P_N_LVL_ANM => self.anm_level = sprm.value(),
            sprm::P_DXA_LEFT | sprm::P_DXA_LEFT_80 => self.indent = Some(sprm.points()),
            sprm::P_JC | sprm::P_JC_80 => {
                self.align = match sprm.value() {
                    1 => Some(Align::Center),
                    2 => Some(Align::Right),
                    _ => None,
                }
            }
            sprm::P_F_PAGE_BREAK_BEFORE => self.breaks_page = sprm.is_on(),
            sprm::P_DCS => self.is_drop_cap = sprm.value() & FDCT_MASK != 0,
            sprm::P_F_IN_TABLE if sprm.is_on() => self.table_depth = self.table_depth.max(1),
            sprm::P_F_IN_TABLE => self.table_depth = 0,
            sprm::P_ITAP => self.table_depth = sprm.value().min(MAX_TABLE_DEPTH),
            sprm::P_F_INNER_TABLE_CELL => self.ends_cell = sprm.is_on(),
            sprm::P_F_TTP | sprm::P_F_INNER_TTP => self.ends_row |= sprm.is_on(),
            // The rest is spacing, borders, tabs and the like.
            _ => {}
        }
    }
}

impl RunProperties {
    /// These are a style's properties, and the modifiers are relative to them.
    pub fn with<'a>(self, modifiers: impl Iterator<Item = Sprm<'a>>) -> Self {
        let mut result = self;
        for sprm in modifiers {
            result.apply(sprm, &self);
        }
        result
    }

    pub fn is_shown(&self) -> bool {
        !self.is_hidden && !self.is_deleted
    }

    fn apply(&mut self, sprm: Sprm, style: &Self) {
        let character = &mut self.character;
        match sprm.code {
            sprm::C_F_BOLD => character.is_bold = sprm.toggled(style.character.is_bold),
            sprm::C_F_ITALIC => character.is_italic = sprm.toggled(style.character.is_italic),
            sprm::C_F_STRIKE => character.is_struck = sprm.toggled(style.character.is_struck),
            sprm::C_F_D_STRIKE => character.is_struck |= sprm.toggled(false),
            sprm::C_KUL => character.is_underlined = sprm.is_on(),
            sprm::C_ISS => {
                character.script = match sprm.value() {
                    1 => Some(Style::Superscript),
                    2 => Some(Style::Subscript),
                    _ => None,
                }
            }
            sprm::C_HPS_POS => {
                character.script = character.script.or(shifted_script(sprm.signed().into()));
            }
            sprm::C_F_VANISH => self.is_hidden = sprm.toggled(style.is_hidden),
            sprm::C_F_R_MARK_DEL => self.is_deleted = sprm.toggled(false),
            sprm::C_F_R_MARK_INS => self.is_inserted = sprm.toggled(false),
            sprm::C_F_SPEC => self.is_special = sprm.toggled(false),
            sprm::C_F_DATA => self.is_field_data = sprm.toggled(false),
            sprm::C_PIC_LOCATION => {
                self.location = Some(sprm.value());
                self.is_special = true;
            }
            sprm::C_RG_FTC_0 => self.font = sprm.value(),
            sprm::C_RG_FTC_2 => self.other_font = sprm.value(),
            sprm::C_SYMBOL => self.symbol = Symbol::read(sprm.operand),
            // The rest is sizes, colours, spacing and effects.
            _ => {}
        }
    }
}

impl Symbol {
    /// The code has one byte in Word 6, and two later.
    fn read(operand: &[u8]) -> Option<Self> {
        let code = number_at(operand, 2, 2).or(number_at(operand, 2, 1))?;
        Some(Self { font: number_at(operand, 0, 2)?, code: code as u16 })
    }
}
