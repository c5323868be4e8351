//! Writing the container of a still AVIF: items, their properties and their references
//! (ISO/IEC 23008-12).

use crate::base::error::{Error, Result};
use crate::codecs::boxes::{self, BoxType, VERSION_AND_FLAGS_BYTES, framed};
use crate::content::picture::{Metadata, Size};

const VERSION_0: &[u8] = &[0; VERSION_AND_FLAGS_BYTES];
/// The major brand, its version, and the compatible brands.
const BRANDS: &[u8] = b"avif\0\0\0\0avifmif1miaf";
/// A predefined field, the handler, three reserved fields and an empty name.
const PICTURE_HANDLER: &[u8] = b"\0\0\0\0pict\0\0\0\0\0\0\0\0\0\0\0\0\0";
const ALPHA_URN: &[u8] = b"urn:mpeg:mpegB:cicp:systems:auxiliary:alpha\0";
const XMP_CONTENT_TYPE: &[u8] = b"application/rdf+xml\0";

/// Primaries, transfer characteristics and matrix. With a profile, the first two are left to it.
const SRGB_CODE_POINTS: [u16; 3] = [1, 13, 6];
const PROFILE_CODE_POINTS: [u16; 3] = [2, 2, 6];
const FULL_RANGE: u8 = 0x80;
/// In an association: a reader that does not know the property must not show the item.
const ESSENTIAL: u8 = 0x80;

/// One AV1 frame, and its whole boxes `ispe`, `pixi` and `av1C`.
pub(super) struct Coded {
    pub data: Vec<u8>,
    pub extent: Vec<u8>,
    pub channels: Vec<u8>,
    pub configuration: Vec<u8>,
}

/// The colours or the alpha of a picture, in tiles of one size, row by row.
pub(super) struct Layer {
    pub size: Size,
    pub columns: u32,
    pub tiles: Vec<Coded>,
}

type ItemId = u16;

struct Item {
    item_type: &'static BoxType,
    /// For the type `mime`.
    content_type: &'static [u8],
    is_hidden: bool,
    data: Vec<u8>,
    associations: Vec<u8>,
}

#[derive(Default)]
pub(super) struct Container {
    /// Items and properties are counted from 1.
    items: Vec<Item>,
    properties: Vec<Vec<u8>>,
    references: Vec<u8>,
    primary: ItemId,
}

impl Container {
    pub fn of(colors: Layer, metadata: &Metadata) -> Self {
        let points = if metadata.icc.is_some() { PROFILE_CODE_POINTS } else { SRGB_CODE_POINTS };
        let points = points.map(u16::to_be_bytes);
        let mut description =
            vec![framed(b"colr", &[b"nclx", points.as_flattened(), &[FULL_RANGE]])];
        if let Some(icc) = &metadata.icc {
            description.insert(0, framed(b"colr", &[b"prof", icc]));
        }

        let mut container = Self::default();
        container.primary = container.add_layer(colors, &description);

        if let Some(exif) = &metadata.exif {
            let tiff_header_offset = 0_u32.to_be_bytes();
            container.add_metadata(b"Exif", b"", [&tiff_header_offset[..], exif].concat());
        }
        if let Some(xmp) = &metadata.xmp {
            container.add_metadata(b"mime", XMP_CONTENT_TYPE, xmp.clone());
        }
        container
    }

    pub fn add_alpha(&mut self, alpha: Layer) {
        let id = self.add_layer(alpha, &[framed(b"auxC", &[VERSION_0, ALPHA_URN])]);
        self.refer(b"auxl", id, &[self.primary]);
    }

    fn add_metadata(&mut self, kind: &'static BoxType, content_type: &'static [u8], data: Vec<u8>) {
        let id = self.add(Item { content_type, ..Item::new(kind, data) });
        self.refer(b"cdsc", id, &[self.primary]);
    }

    /// Returns the item that stands for it: its one tile, or their grid.
    fn add_layer(&mut self, layer: Layer, description: &[Vec<u8>]) -> ItemId {
        let Layer { size: (width, height), columns, tiles } = layer;
        let is_grid = tiles.len() > 1;
        let description: Vec<u8> = description.iter().map(|each| self.property(each)).collect();
        let channels = self.property(&tiles[0].channels);

        let mut ids = Vec::new();
        for Coded { data, extent, configuration, .. } in tiles {
            let coding =
                [self.property(&extent), channels, self.property(&configuration) | ESSENTIAL];
            let associations = [&coding[..], &description].concat();
            ids.push(self.add(Item {
                is_hidden: is_grid,
                associations,
                ..Item::new(b"av01", data)
            }));
        }
        if !is_grid {
            return ids[0];
        }

        /// The grid's flag for sides of four bytes.
        const LONG_FIELDS: u8 = 1;
        let rows = ids.len() as u32 / columns;
        let sides = [width, height].map(u32::to_be_bytes).concat();
        let grid = [&[0, LONG_FIELDS, (rows - 1) as u8, (columns - 1) as u8], &sides[..]].concat();

        let extent = self.property(&framed(b"ispe", &[VERSION_0, &sides]));
        let associations = [&[extent, channels][..], &description].concat();
        let id = self.add(Item { associations, ..Item::new(b"grid", grid) });
        self.refer(b"dimg", id, &ids);
        id
    }

    fn add(&mut self, item: Item) -> ItemId {
        self.items.push(item);
        self.items.len() as ItemId
    }

    /// Its index. Items share the properties that they have in common.
    fn property(&mut self, property: &[u8]) -> u8 {
        let place = self.properties.iter().position(|known| known == property);
        let place = place.unwrap_or_else(|| {
            self.properties.push(property.to_vec());
            self.properties.len() - 1
        });
        place as u8 + 1
    }

    fn refer(&mut self, kind: &BoxType, from: ItemId, to: &[ItemId]) {
        let fields = [&[from, to.len() as u16], to].concat();
        let fields: Vec<u8> = fields.into_iter().flat_map(u16::to_be_bytes).collect();
        self.references.extend(framed(kind, &[&fields]));
    }

    pub fn into_bytes(self) -> Result<Vec<u8>> {
        // The header says where the data begins, and its own size does not depend on that.
        let data_offset = self.header(0).len() + boxes::HEADER_BYTES;
        let data: Vec<&[u8]> = self.items.iter().map(|item| item.data.as_slice()).collect();

        let file = [self.header(data_offset), framed(b"mdat", &data)].concat();
        if u32::try_from(file.len()).is_err() {
            return Err(Error::limit(
                "AVIF is written up to 4 GiB",
                "lower --quality, or --resize",
            ));
        }
        Ok(file)
    }

    fn header(&self, data_offset: usize) -> Vec<u8> {
        let properties = framed(b"ipco", &[&self.properties.concat()]);
        let associations = framed(b"ipma", &[VERSION_0, &self.associations()]);

        let mut meta = vec![
            framed(b"hdlr", &[VERSION_0, PICTURE_HANDLER]),
            framed(b"pitm", &[VERSION_0, &self.primary.to_be_bytes()]),
            framed(b"iloc", &[VERSION_0, &self.locations(data_offset)]),
            framed(b"iinf", &[VERSION_0, &self.item_infos()]),
        ];
        if !self.references.is_empty() {
            meta.push(framed(b"iref", &[VERSION_0, &self.references]));
        }
        meta.push(framed(b"iprp", &[&properties, &associations]));

        [framed(b"ftyp", &[BRANDS]), framed(b"meta", &[VERSION_0, &meta.concat()])].concat()
    }

    fn numbered_items(&self) -> impl Iterator<Item = (ItemId, &Item)> {
        (1..=ItemId::MAX).zip(&self.items)
    }

    fn locations(&self, mut offset: usize) -> Vec<u8> {
        /// Offsets and lengths have four bytes, and there is no base offset.
        const FIELD_SIZES: [u8; 2] = [0x44, 0];
        const IN_THIS_FILE: u16 = 0;
        const ONE_EXTENT: u16 = 1;

        let mut content = FIELD_SIZES.to_vec();
        content.extend((self.items.len() as u16).to_be_bytes());

        for (id, Item { data, .. }) in self.numbered_items() {
            content.extend([id, IN_THIS_FILE, ONE_EXTENT].map(u16::to_be_bytes).concat());
            content.extend([offset as u32, data.len() as u32].map(u32::to_be_bytes).concat());
            offset += data.len();
        }
        content
    }

    fn item_infos(&self) -> Vec<u8> {
        const UNPROTECTED: &[u8] = &[0, 0];
        const NO_NAME: &[u8] = b"\0";

        let mut content = (self.items.len() as u16).to_be_bytes().to_vec();
        for (id, item) in self.numbered_items() {
            let version_and_flags = [2, 0, 0, item.is_hidden.into()];
            let head = [&version_and_flags[..], &id.to_be_bytes(), UNPROTECTED].concat();
            content.extend(framed(b"infe", &[&head, item.item_type, NO_NAME, item.content_type]));
        }
        content
    }

    fn associations(&self) -> Vec<u8> {
        let mut count = 0_u32;
        let mut entries = Vec::new();

        for (id, Item { associations, .. }) in self.numbered_items() {
            if !associations.is_empty() {
                count += 1;
                entries.extend(id.to_be_bytes());
                entries.push(associations.len() as u8);
                entries.extend(associations);
            }
        }
        [&count.to_be_bytes()[..], &entries].concat()
    }
}

impl Item {
    fn new(item_type: &'static BoxType, data: Vec<u8>) -> Self {
        Self { item_type, content_type: b"", is_hidden: false, data, associations: Vec::new() }
    }
}
