//! The boxes of ISO media files, as far as AVIF and JPEG XL need them.

use heifer::heifer_isobmff::HeifFile;

use crate::base::error::{Classify, Error, Result};
use crate::base::fields::Fields;
use crate::content::picture::Metadata;

pub(super) fn framed(kind: &[u8; 4], parts: &[&[u8]]) -> Vec<u8> {
    let body = parts.concat();
    [&(body.len() as u32 + 8).to_be_bytes(), kind, body.as_slice()].concat()
}

/// The kind and content of each box.
fn each(boxes: &[u8]) -> impl Iterator<Item = (&[u8], &[u8])> {
    let mut rest = Fields::big_endian(boxes);
    std::iter::from_fn(move || {
        let (size, kind) = (rest.number(4).ok()?, rest.take(4).ok()?);
        Some((kind, rest.take(size.checked_sub(8)?).ok()?))
    })
}

/// The contents of the boxes of one kind among these.
pub(super) fn children<'a>(boxes: &'a [u8], wanted: &'a [u8; 4]) -> impl Iterator<Item = &'a [u8]> {
    each(boxes).filter(move |(kind, _)| kind == wanted).map(|(_, content)| content)
}

pub(super) fn descend<'a>(boxes: &'a [u8], path: &[&'a [u8; 4]]) -> Result<Fields<'a>> {
    let found = path.iter().try_fold(boxes, |boxes, kind| children(boxes, kind).next());
    found.map(Fields::big_endian).ok_or_else(|| Error::damaged("a box of its container is missing"))
}

/// Adds the profile and XMP, which the encoder cannot, to the file that it wrote. Its items are
/// numbered from 1, the picture first, and its boxes have version 0.
pub(super) fn with_profile_and_xmp(avif: Vec<u8>, metadata: &Metadata) -> Result<Vec<u8>> {
    if metadata.icc.is_none() && metadata.xmp.is_none() {
        return Ok(avif);
    }
    let file = HeifFile::parse(&avif).or_failed("adding metadata")?;
    let meta = descend(&avif, &[b"meta"])?.skip(4)?.rest;
    let own = |path: &[&'static [u8; 4]]| descend(meta, path).map(|fields| fields.rest.to_vec());
    let mut items: Vec<Vec<u8>> =
        (1..=3).filter_map(|id| Some(file.item_data(id).ok()?.into_owned())).collect();
    let (mut infos, mut references) = (own(&[b"iinf"])?, own(&[b"iref"]).unwrap_or(vec![0; 4]));
    let (mut properties, mut associations) = (own(&[b"iprp", b"ipco"])?, own(&[b"iprp", b"ipma"])?);
    let mut ids: Vec<u8> = (1..=3).filter(|&id| file.item(id.into()).is_ok()).collect();
    if let Some(xmp) = &metadata.xmp {
        const XMP_ID: u8 = 4;
        items.push(xmp.clone());
        ids.push(XMP_ID);
        infos[5] += 1;
        infos.extend(framed(
            b"infe",
            &[&[2, 0, 0, 0, 0, XMP_ID, 0, 0], b"mimeXMP\0application/rdf+xml\0"],
        ));
        references.extend(framed(b"cdsc", &[&[0, XMP_ID, 0, 1, 0, 1]]));
    }
    if let Some(icc) = &metadata.icc {
        properties.extend(framed(b"colr", &[b"prof", icc]));
        // The picture's entry comes first: its count of properties, then their numbers.
        associations[10] += 1;
        associations.insert(11, each(&properties).count() as u8);
    }
    let header = |mut offset: usize| -> Result<Vec<u8>> {
        let mut locations = vec![0, 0, 0, 0, 0x44, 0, 0, ids.len() as u8];
        for (&id, item) in ids.iter().zip(&items) {
            locations.extend([0, id, 0, 0, 0, 1]);
            locations.extend([offset as u32, item.len() as u32].map(u32::to_be_bytes).concat());
            offset += item.len();
        }
        let inner = [
            framed(b"hdlr", &[&own(&[b"hdlr"])?]),
            framed(b"pitm", &[&own(&[b"pitm"])?]),
            framed(b"iloc", &[&locations]),
            framed(b"iinf", &[&infos]),
            framed(b"iref", &[&references]),
            framed(
                b"iprp",
                &[&framed(b"ipco", &[&properties]), &framed(b"ipma", &[&associations])],
            ),
        ];
        Ok([
            framed(b"ftyp", &[descend(&avif, &[b"ftyp"])?.rest]),
            framed(b"meta", &[&[0; 4], &inner.concat()]),
        ]
        .concat())
    };
    Ok([header(header(0)?.len() + 8)?, framed(b"mdat", &[&items.concat()])].concat())
}
