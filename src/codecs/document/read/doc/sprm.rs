//! Single property modifiers. Those of Word 6 are given the codes of Word 97.

use super::super::officeart::number_at;
use super::super::shared::TWIPS_PER_POINT;
use super::fib::Version;

pub(super) const C_F_R_MARK_DEL: u16 = 0x0800;
pub(super) const C_F_R_MARK_INS: u16 = 0x0801;
pub(super) const C_F_DATA: u16 = 0x0806;
pub(super) const C_F_BOLD: u16 = 0x0835;
pub(super) const C_F_ITALIC: u16 = 0x0836;
pub(super) const C_F_STRIKE: u16 = 0x0837;
pub(super) const C_F_VANISH: u16 = 0x083C;
pub(super) const C_F_SPEC: u16 = 0x0855;
pub(super) const C_KUL: u16 = 0x2A3E;
pub(super) const C_ISS: u16 = 0x2A48;
pub(super) const C_F_D_STRIKE: u16 = 0x2A53;
pub(super) const C_HPS_POS: u16 = 0x4845;
pub(super) const C_ISTD: u16 = 0x4A30;
pub(super) const C_RG_FTC_0: u16 = 0x4A4F;
pub(super) const C_RG_FTC_2: u16 = 0x4A51;
pub(super) const C_PIC_LOCATION: u16 = 0x6A03;
pub(super) const C_SYMBOL: u16 = 0x6A09;

pub(super) const P_JC_80: u16 = 0x2403;
pub(super) const P_F_PAGE_BREAK_BEFORE: u16 = 0x2407;
pub(super) const P_N_LVL_ANM: u16 = 0x240D;
pub(super) const P_F_IN_TABLE: u16 = 0x2416;
pub(super) const P_F_TTP: u16 = 0x2417;
pub(super) const P_F_INNER_TABLE_CELL: u16 = 0x244B;
pub(super) const P_F_INNER_TTP: u16 = 0x244C;
pub(super) const P_JC: u16 = 0x2461;
pub(super) const P_ILVL: u16 = 0x260A;
pub(super) const P_OUT_LVL: u16 = 0x2640;
pub(super) const P_DCS: u16 = 0x442C;
pub(super) const P_ISTD: u16 = 0x4600;
pub(super) const P_ILFO: u16 = 0x460B;
pub(super) const P_HUGE_PAPX_80: u16 = 0x6645;
pub(super) const P_HUGE_PAPX: u16 = 0x6646;
pub(super) const P_ITAP: u16 = 0x6649;
pub(super) const P_DXA_LEFT_80: u16 = 0x840F;
pub(super) const P_DXA_LEFT: u16 = 0x845E;
const P_CHG_TABS: u16 = 0xC615;

pub(super) const T_TABLE_HEADER: u16 = 0x3404;
pub(super) const T_TLP: u16 = 0x740A;
const T_DEF_TABLE_10: u16 = 0xD606;
pub(super) const T_DEF_TABLE: u16 = 0xD608;
pub(super) const T_VERT_MERGE: u16 = 0xD62B;

pub(super) const S_BKC: u16 = 0x3009;
pub(super) const S_DYA_TOP: u16 = 0x9023;
pub(super) const S_DYA_BOTTOM: u16 = 0x9024;
pub(super) const S_XA_PAGE: u16 = 0xB01F;
pub(super) const S_YA_PAGE: u16 = 0xB020;
pub(super) const S_DXA_LEFT: u16 = 0xB021;
pub(super) const S_DXA_RIGHT: u16 = 0xB022;

/// For a modifier of Word 6 that nothing here asks for.
const UNREAD: u16 = 0;
/// The top bits of a code, its `spra`, tell the size of its operand.
const SPRA_SHIFT: u16 = 13;

#[derive(Clone, Copy)]
pub(super) struct Sprm<'a> {
    pub code: u16,
    /// Without its length.
    pub operand: &'a [u8],
}

/// A list of modifiers.
#[derive(Clone, Copy)]
pub(super) struct Grpprl<'a> {
    pub version: Version,
    pub rest: &'a [u8],
}

enum Size {
    Fixed(usize),
    /// A byte states it.
    Stated,
    /// A word states it, and counts one too many.
    StatedInWord,
    Tabs,
}

impl<'a> Sprm<'a> {
    /// The modifier of a Prm0, whose numbers are mostly the opcodes of Word 6.
    pub fn of_piece(version: Version, isprm: u8, operand: &'a [u8]) -> Self {
        let code = match (version, isprm) {
            (Version::Word97, 0x0C) => P_ILVL,
            (Version::Word97, 0x73) => C_F_D_STRIKE,
            (Version::Word97, 0x78) => P_OUT_LVL,
            _ => code_of_word_6(isprm),
        };
        Self { code, operand }
    }

    pub fn value(self) -> usize {
        number_at(self.operand, 0, self.operand.len().min(4)).unwrap_or(0)
    }

    pub fn signed(self) -> i16 {
        self.value() as i16
    }

    /// For a length in twips.
    pub fn points(self) -> f64 {
        f64::from(self.signed()) / TWIPS_PER_POINT
    }

    pub fn is_on(self) -> bool {
        self.value() != 0
    }

    /// For a ToggleOperand, which may keep or invert what the style says.
    pub fn toggled(self, of_style: bool) -> bool {
        match self.value() {
            0x80 => of_style,
            0x81 => !of_style,
            value => value != 0,
        }
    }
}

impl<'a> Iterator for Grpprl<'a> {
    type Item = Sprm<'a>;

    fn next(&mut self) -> Option<Sprm<'a>> {
        let (code, size) = match self.version {
            Version::Word6 => {
                let opcode = self.number(1)? as u8;
                (code_of_word_6(opcode), size_in_word_6(opcode))
            }
            Version::Word97 => {
                let code = self.number(2)? as u16;
                (code, size_of_operand(code))
            }
        };

        let length = match size {
            Size::Fixed(length) => length,
            Size::Stated => self.number(1)?,
            Size::StatedInWord => self.number(2)?.saturating_sub(1),
            Size::Tabs => self.length_of_tabs()?,
        };
        Some(Sprm { code, operand: self.rest.split_off(..length)? })
    }
}

impl Grpprl<'_> {
    fn number(&mut self, size: usize) -> Option<usize> {
        number_at(self.rest.split_off(..size)?, 0, size)
    }

    /// A PChgTabsOperand may be too long for its length to be stated.
    fn length_of_tabs(&mut self) -> Option<usize> {
        const UNSTATED: usize = 255;

        let stated = self.number(1)?;
        if stated != UNSTATED {
            return Some(stated);
        }
        let deleted_bytes = 1 + 4 * number_at(self.rest, 0, 1)?;
        let added_bytes = 1 + 3 * number_at(self.rest, deleted_bytes, 1)?;
        Some(deleted_bytes + added_bytes)
    }
}

fn size_of_operand(code: u16) -> Size {
    match (code, code >> SPRA_SHIFT) {
        (T_DEF_TABLE | T_DEF_TABLE_10, _) => Size::StatedInWord,
        (P_CHG_TABS, _) => Size::Tabs,
        (_, 0 | 1) => Size::Fixed(1),
        (_, 2 | 4 | 5) => Size::Fixed(2),
        (_, 3) => Size::Fixed(4),
        (_, 7) => Size::Fixed(3),
        _ => Size::Stated,
    }
}

fn size_in_word_6(opcode: u8) -> Size {
    match opcode {
        0 | 52 | 83 | 163 => Size::Fixed(0),
        4..=11 | 13 | 14 | 24 | 25 | 29 | 37 | 44 | 50 | 51 => Size::Fixed(1),
        65..=67 | 71 | 75 | 85..=92 | 94 | 98 | 100 | 102 | 104 | 117..=119 => Size::Fixed(1),
        131 | 132 | 138 | 139 | 142 | 143 | 146 | 147 | 150..=153 => Size::Fixed(1),
        158 | 159 | 162 | 185 | 186 => Size::Fixed(1),
        2 | 16..=19 | 21 | 22 | 26..=28 | 30..=36 | 38..=43 | 45..=49 => Size::Fixed(2),
        69 | 72 | 80 | 93 | 96 | 97 | 99 | 101 | 107 | 109..=112 | 121..=124 => Size::Fixed(2),
        140 | 141 | 144 | 145 | 148 | 149 | 154..=157 | 160 | 161 | 164..=171 => Size::Fixed(2),
        182..=184 | 189 | 195 | 197 | 198 => Size::Fixed(2),
        73 | 95 | 136 | 137 => Size::Fixed(3),
        20 | 70 | 192 | 194 | 196 | 200 => Size::Fixed(4),
        193 | 199 => Size::Fixed(5),
        187 => Size::Fixed(12),
        188 | 190 => Size::StatedInWord,
        23 => Size::Tabs,
        _ => Size::Stated,
    }
}

fn code_of_word_6(opcode: u8) -> u16 {
    match opcode {
        2 => P_ISTD,
        5 => P_JC_80,
        9 => P_F_PAGE_BREAK_BEFORE,
        13 => P_N_LVL_ANM,
        17 => P_DXA_LEFT_80,
        24 => P_F_IN_TABLE,
        25 => P_F_TTP,
        46 => P_DCS,
        65 => C_F_R_MARK_DEL,
        66 => C_F_R_MARK_INS,
        68 => C_PIC_LOCATION,
        71 => C_F_DATA,
        74 => C_SYMBOL,
        80 => C_ISTD,
        85 => C_F_BOLD,
        86 => C_F_ITALIC,
        87 => C_F_STRIKE,
        92 => C_F_VANISH,
        93 => C_RG_FTC_0,
        94 => C_KUL,
        101 => C_HPS_POS,
        104 => C_ISS,
        117 => C_F_SPEC,
        142 => S_BKC,
        164 => S_XA_PAGE,
        165 => S_YA_PAGE,
        166 => S_DXA_LEFT,
        167 => S_DXA_RIGHT,
        168 => S_DYA_TOP,
        169 => S_DYA_BOTTOM,
        186 => T_TABLE_HEADER,
        190 => T_DEF_TABLE,
        _ => UNREAD,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(version: Version, rest: &[u8]) -> Vec<(u16, usize)> {
        Grpprl { version, rest }.map(|sprm| (sprm.code, sprm.value())).collect()
    }

    #[test]
    fn both_versions_give_the_same_modifiers() {
        let expected = [(C_F_BOLD, 1), (T_DEF_TABLE, 0x0907), (C_ISTD, 0x0102)];
        let word_6 = b"\x55\x01\x00\xBE\x03\x00\x07\x09\x50\x02\x01";
        let word_97 = b"\x35\x08\x01\x08\xD6\x03\x00\x07\x09\x30\x4A\x02\x01";

        let mut old = read(Version::Word6, word_6);
        old.retain(|&(code, _)| code != UNREAD);
        assert_eq!(old, expected);
        assert_eq!(read(Version::Word97, word_97), expected);
    }

    #[test]
    fn tabs_of_unstated_length_are_stepped_over() {
        let grpprl = b"\x15\xC6\xFF\x01abcd\x01efg\x16\x24\x01";
        assert_eq!(read(Version::Word97, grpprl)[1], (P_F_IN_TABLE, 1));
    }
}
