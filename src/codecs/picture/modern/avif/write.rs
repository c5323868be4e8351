//! Writing AVIF, through ravif, and adding the profile and XMP, which that cannot.

use heifer::heifer_isobmff::HeifFile;
use ravif::{BitDepth, Img};

use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::codecs::picture::Encoding;
use crate::codecs::picture::modern::boxes::{self, VERSION_AND_FLAGS_BYTES, descend, framed};
use crate::content::picture::Picture;

/// rav1e's fastest preset. Without its assembly, even this takes seconds on a photograph.
const SPEED: u8 = 10;
/// The encoder cuts a tile for each thread, so a fixed number keeps the bytes the same everywhere.
const THREADS: usize = 8;
/// Flaws in transparency show more than flaws in colour.
const LEAST_ALPHA_QUALITY: f32 = 90.0;

// The encoder's items are the picture, its alpha and its EXIF data, and its boxes have version 0.
const PICTURE_ID: u16 = 1;
const XMP_ID: u16 = 4;
const VERSION_0: [u8; VERSION_AND_FLAGS_BYTES] = [0; 4];
/// In `iinf`, the low byte of the number of entries.
const INFO_COUNT: usize = 5;
/// In `ipma`, the picture's number of properties, which their indexes follow.
const PICTURE_ASSOCIATION_COUNT: usize = 10;

pub(crate) fn encode(_: &Context, picture: &Picture, encoding: Encoding) -> Result<Vec<u8>> {
    let metadata = &picture.first().metadata;
    let quality = f32::from(encoding.quality);

    let mut encoder = ravif::Encoder::new()
        .with_num_threads(Some(THREADS))
        .with_speed(SPEED)
        .with_bit_depth(BitDepth::Eight)
        .with_quality(quality)
        .with_alpha_quality(quality.max(LEAST_ALPHA_QUALITY));
    if let Some(exif) = &metadata.exif {
        encoder = encoder.with_exif(exif.as_slice());
    }

    let rgba = picture.first().pixels.to_rgba8();
    let pixels: Vec<ravif::RGBA8> = rgba.pixels().map(|pixel| pixel.0.into()).collect();
    let image = Img::new(&pixels[..], rgba.width() as usize, rgba.height() as usize);
    let file = encoder.encode_rgba(image).or_failed("encoding")?.avif_file;
    if metadata.icc.is_none() && metadata.xmp.is_none() {
        return Ok(file);
    }

    let mut container = Container::of(&file)?;
    if let Some(xmp) = &metadata.xmp {
        container.add_xmp(xmp);
    }
    if let Some(icc) = &metadata.icc {
        container.add_profile(icc);
    }
    Ok(container.to_bytes())
}

struct Item {
    id: u16,
    data: Vec<u8>,
}

/// The encoder's file, taken apart into its items and the contents of its boxes.
struct Container<'a> {
    file_type: &'a [u8],
    handler: &'a [u8],
    primary_item: &'a [u8],
    item_infos: Vec<u8>,
    references: Vec<u8>,
    properties: Vec<u8>,
    associations: Vec<u8>,
    items: Vec<Item>,
}

impl<'a> Container<'a> {
    fn of(file: &'a [u8]) -> Result<Self> {
        let parsed = HeifFile::parse(file).or_failed("adding metadata")?;
        let mut items = Vec::new();
        for id in PICTURE_ID..XMP_ID {
            if let Ok(data) = parsed.item_data(id.into()) {
                items.push(Item { id, data: data.into_owned() });
            }
        }

        let meta = descend(file, &[b"meta"])?.at(VERSION_AND_FLAGS_BYTES)?.rest;
        let references = descend(meta, &[b"iref"]).map_or(&VERSION_0[..], |found| found.rest);
        Ok(Self {
            file_type: descend(file, &[b"ftyp"])?.rest,
            handler: descend(meta, &[b"hdlr"])?.rest,
            primary_item: descend(meta, &[b"pitm"])?.rest,
            item_infos: descend(meta, &[b"iinf"])?.rest.to_vec(),
            references: references.to_vec(),
            properties: descend(meta, &[b"iprp", b"ipco"])?.rest.to_vec(),
            associations: descend(meta, &[b"iprp", b"ipma"])?.rest.to_vec(),
            items,
        })
    }

    fn add_xmp(&mut self, xmp: &[u8]) {
        const VERSION_2: &[u8] = &[2, 0, 0, 0];
        const UNPROTECTED: &[u8] = &[0, 0];
        const TYPE_NAME_AND_CONTENT_TYPE: &[u8] = b"mimeXMP\0application/rdf+xml\0";

        self.items.push(Item { id: XMP_ID, data: xmp.to_vec() });

        let info = [VERSION_2, &XMP_ID.to_be_bytes(), UNPROTECTED, TYPE_NAME_AND_CONTENT_TYPE];
        self.item_infos[INFO_COUNT] += 1;
        self.item_infos.extend(framed(b"infe", &info));

        // It describes one item, the picture.
        let reference = [XMP_ID, 1, PICTURE_ID].map(u16::to_be_bytes);
        self.references.extend(framed(b"cdsc", &[reference.as_flattened()]));
    }

    fn add_profile(&mut self, icc: &[u8]) {
        self.properties.extend(framed(b"colr", &[b"prof", icc]));

        // Properties are counted from 1.
        let index = boxes::each(&self.properties).count() as u8;
        self.associations[PICTURE_ASSOCIATION_COUNT] += 1;
        self.associations.insert(PICTURE_ASSOCIATION_COUNT + 1, index);
    }

    fn to_bytes(&self) -> Vec<u8> {
        // The header says where the data begins, and its own size does not depend on that.
        let data_offset = self.header(0).len() + boxes::HEADER_BYTES;
        let data: Vec<&[u8]> = self.items.iter().map(|item| item.data.as_slice()).collect();

        [self.header(data_offset), framed(b"mdat", &data)].concat()
    }

    fn header(&self, data_offset: usize) -> Vec<u8> {
        let properties = framed(b"ipco", &[&self.properties]);
        let associations = framed(b"ipma", &[&self.associations]);
        let meta = [
            framed(b"hdlr", &[self.handler]),
            framed(b"pitm", &[self.primary_item]),
            framed(b"iloc", &[&self.locations(data_offset)]),
            framed(b"iinf", &[&self.item_infos]),
            framed(b"iref", &[&self.references]),
            framed(b"iprp", &[&properties, &associations]),
        ];

        [framed(b"ftyp", &[self.file_type]), framed(b"meta", &[&VERSION_0, &meta.concat()])]
            .concat()
    }

    fn locations(&self, mut offset: usize) -> Vec<u8> {
        /// Offsets and lengths have four bytes, and there is no base offset.
        const FIELD_SIZES: [u8; 2] = [0x44, 0];
        const IN_THIS_FILE: u16 = 0;
        const ONE_EXTENT: u16 = 1;

        let mut content = VERSION_0.to_vec();
        content.extend(FIELD_SIZES);
        content.extend((self.items.len() as u16).to_be_bytes());

        for Item { id, data } in &self.items {
            content.extend([*id, IN_THIS_FILE, ONE_EXTENT].map(u16::to_be_bytes).concat());
            content.extend([offset as u32, data.len() as u32].map(u32::to_be_bytes).concat());
            offset += data.len();
        }
        content
    }
}
