//! Photoshop documents: the merged picture that follows the layers.

use super::admit;
use super::color;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::format::Format;
use crate::base::loss::LossKind;
use crate::content::picture as model;
use crate::content::picture::{Metadata, Picture};
use crate::engine::step::Step;

const GREY: usize = 1;
const INDEXED: usize = 2;
const RGB: usize = 3;
const CMYK: usize = 4;

pub(crate) fn decode(step: &Step, _: Format, bytes: &[u8]) -> Result<Picture> {
    let mut file = Fields::big_endian(bytes);
    let length_size = if file.skip(4)?.number(2)? == 2 { 8 } else { 4 };
    let (stored_channels, height, width) =
        (file.skip(6)?.number(2)?, file.number(4)?, file.number(4)?);
    let (bits, mode) = (file.number(2)?, file.number(2)?);
    admit(step, (width as u32, height as u32), 1)?;
    let (palette, mut metadata) = (file.block(4)?.rest, resources(file.block(4)?)?);
    // A negative count of layers says that the first extra channel is transparency.
    let layer_count =
        file.block(length_size)?.number_at(length_size, 2).map_or(0, |count| count as i16);
    if layer_count.unsigned_abs() > 1 {
        step.lose(
            LossKind::Structure,
            format_args!("{} layers were merged", layer_count.unsigned_abs()),
        );
    }
    let colors = match (mode, bits) {
        (GREY, 8 | 16) | (INDEXED, 8) => 1,
        (RGB, 8 | 16) => 3,
        (CMYK, 8) => 4,
        _ => {
            return Err(Error::unsupported(format_args!(
                "Photoshop colour mode {mode} with {bits} bits is not read"
            )));
        }
    };
    let has_alpha = layer_count < 0 && stored_channels > colors && matches!(mode, GREY | RGB);
    let (channels, sample_size, count) =
        (colors + usize::from(has_alpha), bits / 8, width * height);
    let planes = match file.number(2)? {
        0 => file.take(count * channels * sample_size)?.to_vec(),
        1 => unpack_bits(
            file.skip(stored_channels * height * length_size / 2)?,
            count * channels * sample_size,
        )?,
        _ => return Err(Error::unsupported("Photoshop files with a zipped picture are not read")),
    };
    let white = (1_u32 << bits) - 1;
    let stored = |pixel: usize, channel: usize| {
        let at = (channel * count + pixel) * sample_size;
        planes[at..at + sample_size].iter().fold(0, |value, &byte| value << 8 | u32::from(byte))
    };
    // Translucent pixels are stored already blended with white.
    let sample = |pixel, channel| match has_alpha
        .then(|| stored(pixel, colors))
        .filter(|&alpha| alpha > 0 && channel < colors)
    {
        Some(alpha) => {
            ((stored(pixel, channel) + alpha).saturating_sub(white) * white / alpha).min(white)
        }
        None => stored(pixel, channel),
    };
    let samples = (0..count * channels).map(|index| sample(index / channels, index % channels));
    let (width, height) = (width as u32, height as u32);
    let pixels = match mode {
        INDEXED if palette.len() < 768 => return Err(Error::damaged("its palette is missing")),
        INDEXED => model::from_u8(
            width,
            height,
            3,
            samples
                .flat_map(|index| [0, 256, 512].map(|plane| palette[plane + index as usize]))
                .collect(),
        )?,
        CMYK => color::from_cmyk(
            step,
            (width, height),
            &samples.map(|paper| !paper as u8).collect::<Vec<_>>(),
            metadata.icc.take().as_deref(),
        )?,
        _ if bits == 16 => {
            model::from_u16(width, height, channels, samples.map(|value| value as u16).collect())?
        }
        _ => model::from_u8(width, height, channels, samples.map(|value| value as u8).collect())?,
    };
    Ok(Picture::still(pixels, metadata))
}

fn resources(mut section: Fields) -> Result<Metadata> {
    let mut metadata = Metadata::default();
    while !section.rest.is_empty() {
        let (id, name_length) = (section.skip(4)?.number(2)?, section.number(1)?);
        let data = section.skip(name_length | 1)?.block(4)?;
        section.skip((data.rest.len() % 2).min(section.rest.len()))?;
        match id {
            1005 => {
                metadata.dpi = Some((
                    data.number_at(0, 4)? as f64 / 65536.0,
                    data.number_at(8, 4)? as f64 / 65536.0,
                ))
            }
            1039 => metadata.icc = Some(data.rest.to_vec()),
            1057 if data.number_at(4, 1)? == 0 => {
                return Err(Error::unsupported("it holds no merged picture")
                    .with_hint("save it with Maximize Compatibility"));
            }
            1058 => metadata = metadata.with_exif(Some(data.rest)),
            1060 => metadata.xmp = Some(data.rest.to_vec()),
            _ => {}
        }
    }
    Ok(Metadata { orientation: None, ..metadata })
}

fn unpack_bits(packed: &mut Fields, size: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    while bytes.len() < size {
        match packed.number(1)? {
            128 => {}
            literal @ ..128 => bytes.extend(packed.take(literal + 1)?),
            repeat => bytes.extend(std::iter::repeat_n(packed.take(1)?[0], 257 - repeat)),
        }
    }
    Ok(bytes)
}
