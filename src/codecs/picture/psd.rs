//! Photoshop documents: the merged picture that follows the layers.

use std::iter;

use image::DynamicImage;

use super::color::Inks;
use super::read::admit;
use super::{ReadSettings, exif};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::fields::Fields;
use crate::base::loss::LossKind;
use crate::content::picture::{self as model, Metadata, Picture, Size};

/// The large document format, whose lengths are twice as wide.
const VERSION_PSB: u16 = 2;
const RESERVED_BYTES: usize = 6;
/// An indexed picture's colour table lists this many reds, then greens, then blues.
const TABLE_COLORS: usize = 256;

const DEEP_LAYERS: &[u8] = b"8BIMLr16";

// Colour modes.
const GRAYSCALE: u16 = 1;
const INDEXED: u16 = 2;
const RGB: u16 = 3;
const CMYK: u16 = 4;

// Compression methods.
const RAW: u16 = 0;
const RLE: u16 = 1;

// Image resource IDs.
const RESOLUTION_INFO: u16 = 1005;
const ICC_PROFILE: u16 = 1039;
const VERSION_INFO: u16 = 1057;
const EXIF_DATA: u16 = 1058;
const XMP_METADATA: u16 = 1060;

struct Header {
    is_psb: bool,
    channels: usize,
    height: u32,
    width: u32,
    /// Bits per channel.
    depth: u16,
    color_mode: u16,
}

impl Header {
    fn read(file: &mut Fields) -> Result<Self> {
        file.expect(b"8BPS")?;
        let is_psb = file.u16()? == VERSION_PSB;
        file.skip(RESERVED_BYTES)?;

        Ok(Self {
            is_psb,
            channels: file.u16()?.into(),
            height: file.u32()?,
            width: file.u32()?,
            depth: file.u16()?,
            color_mode: file.u16()?,
        })
    }

    fn size(&self) -> Size {
        (self.width, self.height)
    }

    fn color_channels(&self) -> Result<usize> {
        match (self.color_mode, self.depth) {
            (GRAYSCALE, 8 | 16) | (INDEXED, 8) => Ok(1),
            (RGB, 8 | 16) => Ok(3),
            (CMYK, 8 | 16) => Ok(4),
            (mode, bits) => Err(Error::unsupported(format_args!(
                "Photoshop colour mode {mode} with {bits} bits is not read"
            ))),
        }
    }
}

pub(super) fn decode(context: &Context, bytes: &[u8], _: &ReadSettings) -> Result<Picture> {
    let mut file = Fields::big_endian(bytes);
    let header = Header::read(&mut file)?;
    admit(context, header.size(), 1)?;

    let color_mode_data = file.block(4)?.rest;
    let mut metadata = image_resources(file.block(4)?)?;
    let layer_count = layer_count(&mut file, &header)?;

    let layers = layer_count.unsigned_abs();
    if layers > 1 {
        context.lose(LossKind::Structure, format_args!("{layers} layers were merged"));
    }

    // A negative count says that the first extra channel is the merged picture's transparency.
    let has_alpha = layer_count < 0
        && header.channels > header.color_channels()?
        && header.color_mode != INDEXED;
    let planes = Planes::read(&mut file, &header, has_alpha)?;

    if header.channels > planes.channels() {
        let (used, all) = (planes.channels(), header.channels);
        context.lose(LossKind::Structure, format!("only {used} of its {all} channels are shown"));
    }

    let size = header.size();
    let pixels = match header.color_mode {
        INDEXED => indexed(size, &planes.bytes, color_mode_data)?,
        CMYK => {
            // Inks are stored as the paper that they leave.
            let is_ink = (0..planes.channels()).map(|channel| channel < 4).cycle();
            let samples = planes.interleaved().map(|sample| (sample >> (header.depth - 8)) as u8);
            let samples = samples.zip(is_ink).map(|(own, is_ink)| if is_ink { !own } else { own });

            let samples: Vec<u8> = samples.collect();
            Inks::new(context, metadata.icc.take()).print(size, planes.channels(), &samples)?
        }
        _ if header.depth == 16 => {
            let samples = planes.interleaved().map(|sample| sample as u16);
            model::from_u16(size, planes.channels(), samples.collect())?
        }
        _ => {
            let samples = planes.interleaved().map(|sample| sample as u8);
            model::from_u8(size, planes.channels(), samples.collect())?
        }
    };
    Ok(Picture::still(pixels, metadata))
}

fn image_resources(mut section: Fields) -> Result<Metadata> {
    let mut metadata = Metadata::default();

    while !section.is_empty() {
        let _signature = section.take(4)?;
        let id = section.u16()?;

        // The name, with its length, and the data are each padded to an even size.
        let name_length = section.number(1)?;
        section.skip(name_length | 1)?;
        let data = section.block(4)?;
        if data.rest.len() % 2 == 1 && !section.is_empty() {
            section.skip(1)?;
        }

        match id {
            RESOLUTION_INFO => metadata.dpi = Some(resolution(data)?),
            ICC_PROFILE => metadata.icc = Some(data.rest.to_vec()),
            VERSION_INFO => require_merged_data(data)?,
            EXIF_DATA => exif::attach(&mut metadata, Some(data.rest)),
            XMP_METADATA => metadata.xmp = Some(data.rest.to_vec()),
            _ => {}
        }
    }

    // Photoshop stores the pixels upright, whatever the camera's EXIF data says.
    Ok(Metadata { orientation: None, ..metadata })
}

fn resolution(mut info: Fields) -> Result<(f64, f64)> {
    const FIXED_POINT_ONE: f64 = 65536.0;

    let horizontal = info.u32()?;
    let _display_units = info.u32()?;
    let vertical = info.u32()?;
    Ok((f64::from(horizontal) / FIXED_POINT_ONE, f64::from(vertical) / FIXED_POINT_ONE))
}

fn require_merged_data(mut version_info: Fields) -> Result<()> {
    let _version = version_info.u32()?;
    let has_real_merged_data = version_info.u8()? != 0;

    if !has_real_merged_data {
        return Err(Error::unsupported("it holds no merged picture")
            .with_hint("save it with Maximize Compatibility"));
    }
    Ok(())
}

/// Steps over the layer and mask information, which is empty in a flat file.
fn layer_count(file: &mut Fields, header: &Header) -> Result<i16> {
    let length_size = if header.is_psb { 8 } else { 4 };
    let mut section = file.block(length_size)?;

    // Layers of 16 bits are in a block of their own, further on.
    if header.depth == 16
        && let Some(start) = memchr::memmem::find(section.rest, DEEP_LAYERS)
    {
        section.skip(start + DEEP_LAYERS.len())?;
    }

    Ok(section.at(length_size).and_then(|mut layer_info| layer_info.i16()).unwrap_or(0))
}

fn indexed(size: Size, indexes: &[u8], table: &[u8]) -> Result<DynamicImage> {
    let [reds, greens, blues, ..] = table.as_chunks::<TABLE_COLORS>().0 else {
        return Err(Error::damaged("its palette is missing"));
    };

    let indexes = indexes.iter().map(|&index| usize::from(index));
    let colors = indexes.flat_map(|index| [reds[index], greens[index], blues[index]]);
    model::from_u8(size, 3, colors.collect())
}

/// The image data: one whole channel after the other.
struct Planes {
    bytes: Vec<u8>,
    pixel_count: usize,
    sample_size: usize,
    color_channels: usize,
    has_alpha: bool,
    /// Photoshop stores translucent pixels already blended with white. Other programs do not.
    is_matted: bool,
}

impl Planes {
    fn read(file: &mut Fields, header: &Header, has_alpha: bool) -> Result<Self> {
        let mut planes = Self {
            bytes: Vec::new(),
            pixel_count: header.width as usize * header.height as usize,
            sample_size: usize::from(header.depth / 8),
            color_channels: header.color_channels()?,
            has_alpha,
            is_matted: false,
        };
        let length = planes.pixel_count * planes.channels() * planes.sample_size;

        planes.bytes = match file.u16()? {
            RAW => file.take(length)?.to_vec(),
            RLE => {
                // The byte count of each row comes first, and is not needed to read them in order.
                let count_size = if header.is_psb { 4 } else { 2 };
                file.skip(header.channels * header.height as usize * count_size)?;
                unpack_bits(file, length)?
            }
            _ => {
                let cause = "Photoshop files with a zipped picture are not read";
                return Err(Error::unsupported(cause));
            }
        };
        planes.is_matted = has_alpha && planes.may_be_matted();
        Ok(planes)
    }

    fn white(&self) -> u32 {
        (1 << (8 * self.sample_size)) - 1
    }

    /// Whether no colour is darker than the white that shines through it, but for rounding.
    fn may_be_matted(&self) -> bool {
        let least = self.white() - self.white() / 32;

        (0..self.pixel_count).all(|pixel| {
            let alpha = self.stored(pixel, self.color_channels);
            let mut colors = (0..self.color_channels).map(|channel| self.stored(pixel, channel));
            alpha == 0 || colors.all(|color| color + alpha >= least)
        })
    }

    fn channels(&self) -> usize {
        self.color_channels + usize::from(self.has_alpha)
    }

    fn interleaved(&self) -> impl Iterator<Item = u32> {
        let channels = self.channels();
        let places = 0..self.pixel_count * channels;
        places.map(move |place| self.straight(place / channels, place % channels))
    }

    /// Without the white that was blended in.
    fn straight(&self, pixel: usize, channel: usize) -> u32 {
        let stored = self.stored(pixel, channel);
        if !self.is_matted || channel == self.color_channels {
            return stored;
        }

        let white = self.white();
        match self.stored(pixel, self.color_channels) {
            0 => stored,
            alpha => ((stored + alpha).saturating_sub(white) * white / alpha).min(white),
        }
    }

    fn stored(&self, pixel: usize, channel: usize) -> u32 {
        let start = (channel * self.pixel_count + pixel) * self.sample_size;
        let bytes = &self.bytes[start..start + self.sample_size];
        bytes.iter().fold(0, |sample, &byte| sample << 8 | u32::from(byte))
    }
}

/// Apple's PackBits.
fn unpack_bits(packed: &mut Fields, length: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();

    while bytes.len() < length {
        let flag = packed.u8()?.cast_signed();
        let count = usize::from(flag.unsigned_abs()) + 1;

        match flag {
            i8::MIN => {}
            -127..0 => bytes.extend(iter::repeat_n(packed.u8()?, count)),
            0.. => bytes.extend(packed.take(count)?),
        }
    }
    Ok(bytes)
}
