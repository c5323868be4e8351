//! Shapes and their groups, with the properties that hold content.

use super::super::check_depth;
use super::{Record, number_at, utf16};
use crate::base::error::Result;
use crate::base::fields::Fields;
use crate::codecs::document::resources;

const SPGR_CONTAINER: u16 = 0xF003;
const SP_CONTAINER: u16 = 0xF004;
const FSP: u16 = 0xF00A;
const CLIENT_TEXTBOX: u16 = 0xF00D;
const CHILD_ANCHOR: u16 = 0xF00F;
const CLIENT_ANCHOR: u16 = 0xF010;
const CLIENT_DATA: u16 = 0xF011;
/// The primary, secondary and tertiary tables of properties.
const FOPTS: [u16; 3] = [0xF00B, 0xF121, 0xF122];

const SPT_LINE: usize = 20;
const F_DELETED: usize = 0x0008;

const FOPTE_BYTES: usize = 6;
const PROPERTY_ID_MASK: usize = 0x3FFF;
const F_COMPLEX: usize = 0x8000;

// Properties.
const L_TXID: usize = 0x0080;
const GTEXT_UNICODE: usize = 0x00C0;
const GEOMETRY_TEXT_BOOLEANS: usize = 0x00FF;
const PIB: usize = 0x0104;
const PIB_NAME: usize = 0x0105;
const PIB_FLAGS: usize = 0x0106;
const FILL_TYPE: usize = 0x0180;
const FILL_BLIP: usize = 0x0186;
const WZ_DESCRIPTION: usize = 0x0381;
const PIHL_SHAPE: usize = 0x0382;
const TABLE_PROPERTIES: usize = 0x039F;
const GROUP_SHAPE_BOOLEANS: usize = 0x03BF;
/// Those whose value is an IMsoArray.
const ARRAYS: [usize; 11] =
    [0x145, 0x146, 0x151, 0x152, 0x155, 0x156, 0x157, 0x197, 0x1CF, 0x383, 0x3A0];

// Their values.
const F_GTEXT: usize = 0x4000;
const BLIP_LINKS_TO_FILE: usize = 0x0008;
const FILL_PICTURE: usize = 3;
const F_IS_TABLE: usize = 0x0001;
const F_HORIZ_RULE: usize = 0x0800;

const URL_MONIKER: &[u8] = b"\xE0\xC9\xEA\x79\xF9\xBA\xCE\x11\x8C\x82\x00\xAA\x00\x4B\xA9\x0B";

pub(crate) struct Shape<'a> {
    container: Record<'a>,
    properties: Vec<Property<'a>>,
    /// Of a group, from the back to the front.
    pub members: Vec<Shape<'a>>,
}

struct Property<'a> {
    id: usize,
    value: usize,
    complex_data: &'a [u8],
}

#[derive(Clone, Copy)]
pub(crate) struct Rectangle {
    pub left: i32,
    pub top: i32,
    pub right: i32,
    pub bottom: i32,
}

impl<'a> Shape<'a> {
    /// The shapes of an OfficeArtDgContainer, without its background.
    pub fn all_in(drawing: Record<'a>) -> Result<Vec<Self>> {
        let Some(patriarch) = drawing.child(SPGR_CONTAINER) else { return Ok(Vec::new()) };
        Ok(Self::read(patriarch, 0)?.map(|group| group.members).unwrap_or_default())
    }

    /// `None` for a record that is no shape.
    pub fn single(container: Record<'a>) -> Option<Self> {
        if container.kind != SP_CONTAINER {
            return None;
        }

        let tables = container.children().filter(|child| FOPTS.contains(&child.kind));
        let properties = tables.flat_map(properties_in).collect();
        Some(Self { container, properties, members: Vec::new() })
    }

    fn read(record: Record<'a>, depth: usize) -> Result<Option<Self>> {
        if record.kind != SPGR_CONTAINER {
            return Ok(Self::single(record));
        }
        check_depth(depth)?;

        // The first shape in a group is the group itself.
        let mut children = record.children();
        let Some(mut group) = children.find_map(Self::single) else { return Ok(None) };
        for child in children {
            if let Some(member) = Self::read(child, depth + 1)?
                && !member.is_deleted()
            {
                group.members.push(member);
            }
        }
        Ok(Some(group))
    }

    pub fn id(&self) -> Option<usize> {
        self.container.child(FSP)?.u32_at(0)
    }

    pub fn is_line(&self) -> bool {
        self.container.child(FSP).is_some_and(|fsp| fsp.instance == SPT_LINE)
    }

    fn is_deleted(&self) -> bool {
        let flags = self.container.child(FSP).and_then(|fsp| fsp.u32_at(4));
        flags.is_some_and(|flags| flags & F_DELETED != 0)
    }

    pub fn client_anchor(&self) -> Option<Record<'a>> {
        self.container.child(CLIENT_ANCHOR)
    }

    pub fn client_data(&self) -> Option<Record<'a>> {
        self.container.child(CLIENT_DATA)
    }

    pub fn client_textbox(&self) -> Option<Record<'a>> {
        self.container.child(CLIENT_TEXTBOX)
    }

    /// Its place in its group, in the group's own units.
    pub fn child_anchor(&self) -> Option<Rectangle> {
        Rectangle::read(self.container.child(CHILD_ANCHOR)?.body).ok()
    }

    /// What the host application knows its text by.
    pub fn text_id(&self) -> Option<usize> {
        self.value(L_TXID).or_else(|| self.client_textbox()?.u32_at(0))
    }

    pub fn word_art(&self) -> Option<String> {
        self.string(GTEXT_UNICODE).filter(|_| self.has_flag(GEOMETRY_TEXT_BOOLEANS, F_GTEXT))
    }

    /// The number of the picture that it shows or is filled with, from 1.
    pub(super) fn blip_number(&self) -> Option<usize> {
        let is_filled = self.value(FILL_TYPE) == Some(FILL_PICTURE);
        let fill = self.value(FILL_BLIP).filter(|_| is_filled);
        self.value(PIB).or(fill).filter(|&number| number > 0)
    }

    pub(super) fn linked_picture(&self) -> Option<String> {
        self.string(PIB_NAME).filter(|_| self.has_flag(PIB_FLAGS, BLIP_LINKS_TO_FILE))
    }

    pub(super) fn description(&self) -> String {
        let text = self.string(WZ_DESCRIPTION).unwrap_or_default();
        text.split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// The address on the web that a click on it leads to.
    pub fn hyperlink(&self) -> Option<String> {
        let link = self.property(PIHL_SHAPE)?.complex_data;
        let start = memchr::memmem::find(link, URL_MONIKER)? + URL_MONIKER.len();
        let address = utf16(Fields::little_endian(&link[start..]).block(4).ok()?.rest);
        (!resources::is_script(&address)).then_some(address)
    }

    pub fn is_table(&self) -> bool {
        self.has_flag(TABLE_PROPERTIES, F_IS_TABLE)
    }

    pub fn is_horizontal_rule(&self) -> bool {
        self.has_flag(GROUP_SHAPE_BOOLEANS, F_HORIZ_RULE)
    }

    fn property(&self, id: usize) -> Option<&Property<'a>> {
        self.properties.iter().find(|property| property.id == id)
    }

    fn value(&self, id: usize) -> Option<usize> {
        Some(self.property(id)?.value)
    }

    fn string(&self, id: usize) -> Option<String> {
        Some(utf16(self.property(id)?.complex_data)).filter(|text| !text.is_empty())
    }

    /// The flags of one property may be spread over the tables.
    fn has_flag(&self, id: usize, flag: usize) -> bool {
        self.properties.iter().any(|property| property.id == id && property.value & flag != 0)
    }
}

impl Rectangle {
    pub fn read(bytes: &[u8]) -> Result<Self> {
        let mut fields = Fields::little_endian(bytes);
        Ok(Self {
            left: fields.u32()?.cast_signed(),
            top: fields.u32()?.cast_signed(),
            right: fields.u32()?.cast_signed(),
            bottom: fields.u32()?.cast_signed(),
        })
    }

    pub fn width(self) -> f64 {
        f64::from(self.right) - f64::from(self.left)
    }
}

/// The entries come first, and then the data of the complex ones, in the same order.
fn properties_in(table: Record<'_>) -> Vec<Property<'_>> {
    let entry_bytes = (table.instance * FOPTE_BYTES).min(table.body.len());
    let (entries, mut data) = table.body.split_at(entry_bytes);

    let mut properties = Vec::new();
    for entry in entries.chunks_exact(FOPTE_BYTES) {
        let opid = number_at(entry, 0, 2).unwrap_or(0);
        let value = number_at(entry, 2, 4).unwrap_or(0);
        let id = opid & PROPERTY_ID_MASK;

        let length = match opid & F_COMPLEX {
            0 => 0,
            _ if ARRAYS.contains(&id) => array_length(data, value),
            _ => value,
        };
        let complex_data = data.split_off(..length.min(data.len())).unwrap_or_default();
        properties.push(Property { id, value, complex_data });
    }
    properties
}

/// Some programs leave an array's header out of its stated length.
fn array_length(array: &[u8], stated: usize) -> usize {
    const HEADER_BYTES: usize = 6;
    /// This size of an element stands for 4 bytes.
    const TRUNCATED: usize = 0xFFF0;

    let count = number_at(array, 0, 2).unwrap_or(0);
    let element_bytes = match number_at(array, 4, 2) {
        Some(TRUNCATED) => 4,
        size => size.unwrap_or(0),
    };
    if stated > 0 && stated == count * element_bytes { stated + HEADER_BYTES } else { stated }
}
