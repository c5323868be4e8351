//! The formatting of text. Each structure has a mask that says which of its fields are there.

use super::super::officeart::Record;
use super::super::shared::Character;
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::content::document::{Align, Style};

/// Of indentation.
pub(super) const LEVELS: usize = 5;

// The masks of a TextPFException.
const HAS_BULLET: u32 = 0x0000_0001;
const BULLET_FLAGS: u32 = 0x0000_000F;
const ALIGN: u32 = 0x0000_0800;
const TAB_STOPS: u32 = 0x0010_0000;
const BULLET_BLIP: u32 = 0x0080_0000;
const BULLET_SCHEME: u32 = 0x0100_0000;
const BULLET_HAS_SCHEME: u32 = 0x0200_0000;

// The masks of a TextCFException, of which the first are also the bits of its style.
const BOLD: u32 = 0x0000_0001;
const ITALIC: u32 = 0x0000_0002;
const UNDERLINE: u32 = 0x0000_0004;
const FONT_STYLE: u32 = 0x0000_FFFF;
const TYPEFACE: u32 = 0x0001_0000;
const POSITION: u32 = 0x0008_0000;
const PP10_EXT: u32 = 0x0010_0000;
const SYMBOL_TYPEFACE: u32 = 0x0080_0000;
const PP9RT_SHIFT: u32 = 10;
pub(super) const PP9RT_VALUES: usize = 16;

/// The mask of a TextSIException for its smart tags.
const SMART_TAG: u32 = 0x0000_0200;

// Fields that are stepped over, as their masks and sizes in the order of storage.
/// A bullet's character, font, size and colour.
const BULLET_LOOK: [(u32, usize); 4] = [(0x80, 2), (0x10, 2), (0x40, 2), (0x20, 4)];
/// The spacing of lines, before and after; the margin, the indent and the size of a tab.
const SPACING: [(u32, usize); 6] =
    [(0x1000, 2), (0x2000, 2), (0x4000, 2), (0x100, 2), (0x400, 2), (0x8000, 2)];
/// The alignment of fonts, wrapping and direction.
const FLOW: [(u32, usize); 3] = [(0x1_0000, 2), (0xE_0000, 2), (0x20_0000, 2)];
/// The East Asian and the ANSI font.
const OTHER_TYPEFACES: [(u32, usize); 2] = [(0x20_0000, 2), (0x40_0000, 2)];
const SIZE_AND_COLOR: [(u32, usize); 2] = [(0x2_0000, 2), (0x4_0000, 4)];
/// Spelling, two languages, direction and the additions of PowerPoint 2002.
const SPECIAL_INFO: [(u32, usize); 5] = [(0x01, 2), (0x02, 2), (0x04, 2), (0x40, 2), (0x20, 4)];

/// `None` for what is left to the master.
#[derive(Clone, Copy, Default)]
pub(super) struct ParagraphStyle {
    pub has_bullet: Option<bool>,
    pub align: Option<Align>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct CharacterStyle {
    pub character: Character,
    /// Indexes into the document's fonts.
    pub font: Option<usize>,
    pub symbol_font: Option<usize>,
    /// Which entry of the StyleTextProp9Atom applies.
    pub pp9rt: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct AutoNumber {
    pub scheme: u16,
    pub start: i16,
}

pub(super) struct ParagraphRun {
    pub end: usize,
    pub level: usize,
    pub style: ParagraphStyle,
}

pub(super) struct CharacterRun {
    pub end: usize,
    pub style: CharacterStyle,
}

/// A StyleTextPropAtom.
#[derive(Default)]
pub(super) struct Runs {
    pub paragraphs: Vec<ParagraphRun>,
    pub characters: Vec<CharacterRun>,
}

/// What a master says of one level of one type of text. Its weight and slant are design.
#[derive(Clone, Copy, Default)]
pub(super) struct MasterLevel {
    pub has_bullet: Option<bool>,
    pub font: Option<usize>,
}

/// The fields of one structure.
struct Masked<'a, 'b> {
    mask: u32,
    fields: &'b mut Fields<'a>,
}

impl<'a, 'b> Masked<'a, 'b> {
    fn new(fields: &'b mut Fields<'a>) -> Result<Self> {
        Ok(Self { mask: fields.u32()?, fields })
    }

    fn word(&mut self, mask: u32) -> Result<Option<u16>> {
        if self.mask & mask == 0 { Ok(None) } else { self.fields.u16().map(Some) }
    }

    fn skip(&mut self, optional: &[(u32, usize)]) -> Result<()> {
        for &(mask, size) in optional {
            if self.mask & mask != 0 {
                self.fields.skip(size)?;
            }
        }
        Ok(())
    }

    /// Steps over a count of `count_bytes`, and as many entries of 4 bytes.
    fn skip_list(&mut self, mask: u32, count_bytes: usize) -> Result<()> {
        if self.mask & mask != 0 {
            let count = self.fields.number(count_bytes)?;
            self.fields.skip(4 * count)?;
        }
        Ok(())
    }
}

impl ParagraphStyle {
    fn read(fields: &mut Fields) -> Result<Self> {
        let mut masked = Masked::new(fields)?;
        let bullet_flags = masked.word(BULLET_FLAGS)?.filter(|_| masked.mask & HAS_BULLET != 0);
        masked.skip(&BULLET_LOOK)?;
        let align = match masked.word(ALIGN)? {
            Some(1) => Some(Align::Center),
            Some(2) => Some(Align::Right),
            _ => None,
        };
        masked.skip(&SPACING)?;
        masked.skip_list(TAB_STOPS, 2)?;
        masked.skip(&FLOW)?;

        Ok(Self { has_bullet: bullet_flags.map(|flags| u32::from(flags) & HAS_BULLET != 0), align })
    }
}

impl CharacterStyle {
    fn read(fields: &mut Fields) -> Result<Self> {
        let mut masked = Masked::new(fields)?;
        let style = u32::from(masked.word(FONT_STYLE)?.unwrap_or(0));
        let font = masked.word(TYPEFACE)?;
        masked.skip(&OTHER_TYPEFACES)?;
        let symbol_font = masked.word(SYMBOL_TYPEFACE)?;
        masked.skip(&SIZE_AND_COLOR)?;
        let position = masked.word(POSITION)?.unwrap_or(0).cast_signed();

        let stated = style & masked.mask;
        let character = Character {
            is_bold: stated & BOLD != 0,
            is_italic: stated & ITALIC != 0,
            is_underlined: stated & UNDERLINE != 0,
            script: match position {
                1.. => Some(Style::Superscript),
                0 => None,
                ..0 => Some(Style::Subscript),
            },
            ..Character::default()
        };
        Ok(Self {
            character,
            font: font.map(usize::from),
            symbol_font: symbol_font.map(usize::from),
            pp9rt: (style >> PP9RT_SHIFT) as usize % PP9RT_VALUES,
        })
    }
}

impl Runs {
    /// For a text of `length` characters. Runs that cannot be read leave the rest of it plain.
    pub fn read(atom: Record, length: usize) -> Self {
        let mut fields = Fields::little_endian(atom.body);
        let mut runs = Self::default();

        // They also cover a paragraph mark after the text.
        let mut end = 0;
        while end <= length {
            let Ok(run) = ParagraphRun::read(&mut fields, end) else { return runs };
            end = run.end;
            runs.paragraphs.push(run);
        }

        end = 0;
        while end <= length
            && let Ok(count) = fields.number(4)
            && let Ok(style) = CharacterStyle::read(&mut fields)
        {
            end += count;
            runs.characters.push(CharacterRun { end, style });
        }
        runs
    }
}

impl ParagraphRun {
    fn read(fields: &mut Fields, start: usize) -> Result<Self> {
        Ok(Self {
            end: start + fields.number(4)?,
            level: fields.number(2)?.min(LEVELS - 1),
            style: ParagraphStyle::read(fields)?,
        })
    }
}

impl MasterLevel {
    /// The levels of a TextMasterStyleAtom. Each has what the one before it says.
    pub fn all_in(atom: Record) -> [Self; LEVELS] {
        /// From this type of text on, each level begins with its number.
        const FIRST_DERIVED_TYPE: usize = 5;

        let mut fields = Fields::little_endian(atom.body);
        let count = fields.number(2).unwrap_or(0);
        let number_bytes = if atom.instance >= FIRST_DERIVED_TYPE { 2 } else { 0 };

        let mut level = Self::default();
        std::array::from_fn(|index| {
            if index < count
                && fields.skip(number_bytes).is_ok()
                && let Ok(paragraph) = ParagraphStyle::read(&mut fields)
                && let Ok(character) = CharacterStyle::read(&mut fields)
            {
                level = Self { has_bullet: paragraph.has_bullet, font: character.font }.over(level);
            }
            level
        })
    }

    pub fn over(self, below: Self) -> Self {
        Self { has_bullet: self.has_bullet.or(below.has_bullet), font: self.font.or(below.font) }
    }
}

impl AutoNumber {
    /// One for each entry of a StyleTextProp9Atom.
    pub fn all_in(atom: Record) -> Vec<Option<Self>> {
        let mut fields = Fields::little_endian(atom.body);
        std::iter::from_fn(|| Self::read(&mut fields).ok()).collect()
    }

    fn read(fields: &mut Fields) -> Result<Option<Self>> {
        /// 1., 2., 3.
        const ARABIC_PERIOD: u16 = 3;

        let mut paragraph = Masked::new(fields)?;
        let _picture = paragraph.word(BULLET_BLIP)?;
        let is_numbered = paragraph.word(BULLET_HAS_SCHEME)?.is_some_and(|flag| flag != 0);
        let scheme = paragraph.word(BULLET_SCHEME)?.unwrap_or(ARABIC_PERIOD);
        let start = paragraph.word(BULLET_SCHEME)?.unwrap_or(1).cast_signed();

        Masked::new(fields)?.skip(&[(PP10_EXT, 4)])?;

        let mut special_info = Masked::new(fields)?;
        special_info.skip(&SPECIAL_INFO)?;
        special_info.skip_list(SMART_TAG, 4)?;

        Ok(is_numbered.then_some(Self { scheme, start }))
    }
}
