//! The records that make up the text of one shape.

use std::collections::BTreeMap;
use std::ops::Range;

use encoding_rs::WINDOWS_1252;

use super::super::officeart::{Record, code_units};
use super::kind;
use super::styles::Runs;

/// The offset of the link's id in an InteractiveInfoAtom.
const EX_HYPERLINK_ID_REF: usize = 4;
/// The instance of an InteractiveInfo for a click, and not for the pointer passing over.
const MOUSE_CLICK: usize = 0;

/// A TextTypeEnum: the style of the master that a text has.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) enum TextType {
    Title = 0,
    Body = 1,
    Notes = 2,
    #[default]
    Other = 4,
    CenterBody = 5,
    CenterTitle = 6,
    HalfBody = 7,
    QuarterBody = 8,
}

/// What a single character stands for.
#[derive(Clone, Copy)]
pub(super) enum Metacharacter {
    SlideNumber,
    /// The day on which the slide is shown.
    Today,
    /// The date or the text that is set for the slides' footers.
    Date,
    Footer,
    /// Only notes have one.
    Header,
}

#[derive(Default)]
pub(super) struct TextBody<'a> {
    pub text_type: TextType,
    /// UTF-16, in which all positions count.
    pub units: Vec<u16>,
    pub runs: Runs,
    /// By where they begin.
    pub links: BTreeMap<usize, Link>,
    pub metacharacters: BTreeMap<usize, Metacharacter>,
    /// A StyleTextProp9Atom.
    pub numbering: Option<Record<'a>>,
    /// The id of the link that the whole shape has.
    pub shape_link: Option<usize>,
    /// Of the link whose range comes next.
    link_id: Option<usize>,
}

pub(super) struct Link {
    pub positions: Range<usize>,
    pub id: usize,
}

impl TextType {
    fn with_code(code: usize) -> Self {
        match code {
            0 => Self::Title,
            1 => Self::Body,
            2 => Self::Notes,
            5 => Self::CenterBody,
            6 => Self::CenterTitle,
            7 => Self::HalfBody,
            8 => Self::QuarterBody,
            _ => Self::Other,
        }
    }

    /// The type whose style holds where this one's says nothing.
    pub fn base(self) -> Self {
        match self {
            Self::CenterTitle => Self::Title,
            Self::HalfBody | Self::QuarterBody => Self::Body,
            other => other,
        }
    }
}

impl<'a> TextBody<'a> {
    /// Each begins with a TextHeaderAtom.
    pub fn all_in(records: impl Iterator<Item = Record<'a>>) -> Vec<Self> {
        let mut bodies: Vec<Self> = Vec::new();
        for record in records {
            if record.kind == kind::TEXT_HEADER_ATOM {
                let text_type = record.u32_at(0).map(TextType::with_code).unwrap_or_default();
                bodies.push(Self { text_type, ..Self::default() });
            } else if let Some(body) = bodies.last_mut() {
                body.add(record);
            }
        }
        bodies
    }

    pub fn is_title(&self) -> bool {
        self.text_type.base() == TextType::Title
    }

    pub fn plain(&self) -> String {
        String::from_utf16_lossy(&self.units)
    }

    fn add(&mut self, record: Record) {
        match record.kind {
            kind::TEXT_CHARS_ATOM => self.units.extend(code_units(record.body)),
            kind::TEXT_BYTES_ATOM => {
                let text = WINDOWS_1252.decode_without_bom_handling(record.body).0;
                self.units.extend(text.encode_utf16());
            }
            kind::STYLE_TEXT_PROP_ATOM => self.runs = Runs::read(record, self.units.len()),
            kind::INTERACTIVE_INFO => self.link_id = link_id(record),
            kind::TEXT_INTERACTIVE_INFO_ATOM => {
                if let Some(id) = self.link_id.take()
                    && let (Some(start), Some(end)) = (record.u32_at(0), record.u32_at(4))
                {
                    self.links.insert(start, Link { positions: start..end, id });
                }
            }
            kind::SLIDE_NUMBER_META_CHAR_ATOM => self.mark(record, Metacharacter::SlideNumber),
            kind::DATE_TIME_META_CHAR_ATOM | kind::RTF_DATE_TIME_META_CHAR_ATOM => {
                self.mark(record, Metacharacter::Today);
            }
            kind::GENERIC_DATE_META_CHAR_ATOM => self.mark(record, Metacharacter::Date),
            kind::FOOTER_META_CHAR_ATOM => self.mark(record, Metacharacter::Footer),
            kind::HEADER_META_CHAR_ATOM => self.mark(record, Metacharacter::Header),
            // The rest is rulers, languages and spelling.
            _ => {}
        }
    }

    fn mark(&mut self, atom: Record, metacharacter: Metacharacter) {
        if let Some(position) = atom.u32_at(0) {
            self.metacharacters.insert(position, metacharacter);
        }
    }
}

/// The link that an InteractiveInfo follows on a click.
pub(super) fn link_id(info: Record) -> Option<usize> {
    let atom = info.child(kind::INTERACTIVE_INFO_ATOM).filter(|_| info.instance == MOUSE_CLICK)?;
    atom.u32_at(EX_HYPERLINK_ID_REF)
}
