//! The style sheet, resolved along its chains to what it means for the content.

use super::super::officeart::number_at;
use super::super::shared::Role;
use super::fib::{File, Part, Version, st, xst};
use super::properties::{ParagraphProperties, RunProperties};
use super::sprm::{self, Grpprl};
use super::text::Modifiers;
use crate::base::error::Result;
use crate::base::fields::Fields;

/// Styles may be based on each other in a circle.
const LONGEST_CHAIN: usize = 20;
/// The most that a run's own modifiers can take. A style's are applied for each run too.
const MAX_CHPX_BYTES: usize = 255;
/// Room for every property and every tab. A style's are applied for each that is based on it.
const MAX_PAPX_BYTES: usize = 2048;
const MAX_STYLES: usize = 0x0FFE;

// Offsets in the STSHI.
const CSTD: usize = 0;
const CB_STD_BASE_IN_FILE: usize = 2;
const FTC_ASCI: usize = 12;

const STI_MASK: usize = 0x0FFF;
const STK_BITS: usize = 4;
const STK_PARAGRAPH: usize = 1;
const STK_CHARACTER: usize = 2;

pub(super) struct Styles<'a> {
    /// By their `istd`.
    definitions: Vec<Option<Definition<'a>>>,
    resolved: Vec<Resolved>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Resolved {
    pub paragraph: ParagraphProperties,
    pub run: RunProperties,
}

struct Definition<'a> {
    base: usize,
    role: Option<Role>,
    papx: Grpprl<'a>,
    chpx: Grpprl<'a>,
}

impl<'a> Styles<'a> {
    pub fn read(file: &'a File) -> Result<Self> {
        let mut fields = Fields::little_endian(file.part(Part::Stshf)?);
        let stshi = fields.block(2).map_or(&[][..], |block| block.rest);
        let count = number_at(stshi, CSTD, 2).unwrap_or(0).min(MAX_STYLES);
        let base_bytes = number_at(stshi, CB_STD_BASE_IN_FILE, 2).unwrap_or(0);
        let font = number_at(stshi, FTC_ASCI, 2).unwrap_or(0);

        let mut styles = Self { definitions: Vec::new(), resolved: Vec::new() };
        while styles.definitions.len() < count
            && let Ok(std) = fields.block(2)
        {
            styles.definitions.push(Definition::read(file.version, std, base_bytes).ok());
        }

        let plain = RunProperties { font, other_font: font, ..RunProperties::default() };
        styles.resolved =
            (0..styles.definitions.len()).map(|istd| styles.resolve(istd, plain)).collect();
        Ok(styles)
    }

    /// A style that is not defined counts as Normal.
    pub fn of_paragraph(&self, istd: usize) -> Resolved {
        self.resolved.get(istd).or(self.resolved.first()).copied().unwrap_or_default()
    }

    /// `inherited` is what the paragraph's style says of its runs.
    pub fn of_run(&self, inherited: RunProperties, own: Modifiers) -> RunProperties {
        let mut of_styles = inherited;
        if let Some(style) = own.iter().filter(|sprm| sprm.code == sprm::C_ISTD).last() {
            for definition in self.chain(style.value()) {
                of_styles = of_styles.with(definition.chpx);
            }
        }
        of_styles.with(own.iter())
    }

    fn resolve(&self, istd: usize, plain: RunProperties) -> Resolved {
        let mut resolved = Resolved { paragraph: ParagraphProperties::default(), run: plain };
        for definition in self.chain(istd) {
            for sprm in definition.papx {
                resolved.paragraph.apply(sprm);
            }
            if let Some(role) = definition.role {
                resolved.paragraph.role = role;
            }
            resolved.run = resolved.run.with(definition.chpx);
        }
        resolved
    }

    /// A style and those that it is based on, from the most general.
    fn chain(&self, istd: usize) -> impl Iterator<Item = &Definition<'a>> {
        let upwards = std::iter::successors(self.get(istd), |style| self.get(style.base));
        upwards.take(LONGEST_CHAIN).collect::<Vec<_>>().into_iter().rev()
    }

    fn get(&self, istd: usize) -> Option<&Definition<'a>> {
        self.definitions.get(istd)?.as_ref()
    }
}

impl<'a> Definition<'a> {
    fn read(version: Version, std: Fields<'a>, base_bytes: usize) -> Result<Self> {
        let sti = std.number_at(0, 2)? & STI_MASK;
        let kind_and_base = std.number_at(2, 2)?;

        let mut fields = std.at(base_bytes)?;
        let (names, terminator_bytes) = match version {
            Version::Word6 => (st(&mut fields)?, 1),
            Version::Word97 => (xst(&mut fields)?, 2),
        };
        fields.skip(terminator_bytes)?;
        // Aliases follow the name.
        let name = names.split(',').next().unwrap_or_default();

        let mut papx: &[u8] = &[];
        let mut chpx: &[u8] = &[];
        match kind_and_base % (1 << STK_BITS) {
            STK_PARAGRAPH => {
                // It begins with the style's own number.
                papx = next_upx(std, &mut fields).get(2..).unwrap_or_default();
                chpx = next_upx(std, &mut fields);
            }
            STK_CHARACTER => chpx = next_upx(std, &mut fields),
            _ => {}
        }

        Ok(Self {
            base: kind_and_base >> STK_BITS,
            role: built_in_role(sti).or_else(|| Role::of_style(name)),
            papx: Grpprl { version, rest: &papx[..papx.len().min(MAX_PAPX_BYTES)] },
            chpx: Grpprl { version, rest: &chpx[..chpx.len().min(MAX_CHPX_BYTES)] },
        })
    }
}

/// Each begins at an even offset in its STD. Empty where it is missing.
fn next_upx<'a>(std: Fields, fields: &mut Fields<'a>) -> &'a [u8] {
    let padding = (std.rest.len() - fields.rest.len()) % 2;
    fields.skip(padding).and_then(|fields| fields.block(2)).map_or(&[], |upx| upx.rest)
}

/// The names of built-in styles are in the user's language, but their numbers are fixed.
fn built_in_role(sti: usize) -> Option<Role> {
    Some(match sti {
        1..=9 => Role::Heading(sti as u8),
        34 => Role::Caption,
        62 => Role::Title,
        74 => Role::Subtitle,
        84 => Role::Quote,
        101 => Role::Code,
        _ => return None,
    })
}
