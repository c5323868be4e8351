//! What the samples of a page mean: grey, RGB, a palette, inks, YCbCr or L*a*b*, and alpha.

use image::{DynamicImage, ImageBuffer};
use tiff::tags::Tag;

use super::directory::{Directory, TiffFile, little_endian};
use super::lab::Lab;
use super::range::{Numbers, Scale};
use super::storage::Storage;
use super::ycbcr::YCbCr;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::codecs::picture::color::Inks;
use crate::content::picture::{self as model, Depth, Layout, Metadata, Size};

// Values of PhotometricInterpretation.
const WHITE_IS_ZERO: u64 = 0;
const BLACK_IS_ZERO: u64 = 1;
const RGB: u64 = 2;
const PALETTE_COLOR: u64 = 3;
const SEPARATED: u64 = 5;
pub(super) const YCBCR: u64 = 6;
const CIE_LAB: u64 = 8;
const ICC_LAB: u64 = 9;

// Values of ExtraSamples.
const ASSOCIATED_ALPHA: u64 = 1;
const UNASSOCIATED_ALPHA: u64 = 2;

const INK_SET: Tag = Tag::Unknown(332);
/// A value of InkSet.
const CMYK: u64 = 1;

enum Colors {
    Grey { white_is_zero: bool },
    Rgb,
    Palette(Vec<[u8; 3]>),
    Inks(Inks),
    YCbCr(YCbCr),
    Lab(Lab),
}

impl Colors {
    fn samples(&self) -> usize {
        match self {
            Self::Grey { .. } | Self::Palette(_) => 1,
            Self::Rgb | Self::YCbCr(_) | Self::Lab(_) => 3,
            Self::Inks(_) => 4,
        }
    }
}

pub(super) struct Photometric {
    colors: Colors,
    /// The samples of a pixel that are used: the colours, and then alpha.
    pub samples: Vec<usize>,
    is_premultiplied: bool,
    bits: usize,
    pub numbers: Numbers,
    /// Only for numbers that are not levels already.
    pub scale: Option<Scale>,
}

impl Photometric {
    /// Inks use up the profile.
    pub fn read(
        context: &Context,
        file: &mut TiffFile,
        directory: &Directory,
        storage: &Storage,
        metadata: &mut Metadata,
    ) -> Result<Self> {
        let bits = storage.packing.bits;
        let numbers = Numbers::read(file, directory, &storage.packing)?;
        let colors = colors(context, file, directory, storage, metadata)?;

        let is_readable = match colors {
            Colors::YCbCr(_) => bits == 8,
            Colors::Palette(_) | Colors::Lab(_) => numbers.are_levels(),
            _ => true,
        };
        let extra_count = storage.samples_per_pixel.checked_sub(colors.samples());
        let Some(extra_count) = extra_count.filter(|_| is_readable) else {
            return Err(Error::unsupported("TIFF pages with such samples are not read"));
        };

        // Writers that do not say what one more sample is mean it as alpha.
        let mut extras = file.integers(directory, Tag::ExtraSamples)?;
        if extras.is_empty() && extra_count == 1 {
            extras.push(UNASSOCIATED_ALPHA);
        }
        extras.truncate(extra_count);
        let alpha =
            extras.iter().position(|&kind| matches!(kind, ASSOCIATED_ALPHA | UNASSOCIATED_ALPHA));

        let mut samples: Vec<usize> = (0..colors.samples()).collect();
        samples.extend(alpha.map(|extra| colors.samples() + extra));
        if samples.len() < storage.samples_per_pixel {
            let (used, all) = (samples.len(), storage.samples_per_pixel);
            context
                .lose(LossKind::Structure, format!("only {used} of its {all} channels are shown"));
        }

        let is_premultiplied = alpha.is_some_and(|extra| extras[extra] == ASSOCIATED_ALPHA);
        Ok(Self { colors, samples, is_premultiplied, bits, numbers, scale: None })
    }

    pub fn is_rgb(&self) -> bool {
        matches!(self.colors, Colors::Rgb)
    }

    pub fn color_samples(&self) -> usize {
        self.colors.samples()
    }

    pub fn layout(&self) -> Layout {
        let depth = match (&self.colors, self.scale) {
            (_, Some(Scale::Light)) => Depth::Float,
            (Colors::Palette(_) | Colors::Inks(_), _) => Depth::Eight,
            _ if self.bits <= 8 => Depth::Eight,
            _ => Depth::Sixteen,
        };

        Layout {
            has_color: !matches!(self.colors, Colors::Grey { .. }),
            has_alpha: self.samples.len() > self.colors.samples(),
            depth,
        }
    }

    /// `words` holds [`Self::samples`] for each pixel.
    pub fn pixels(&self, context: &Context, size: Size, words: Vec<u8>) -> Result<DynamicImage> {
        let layout = self.layout();
        let channels = self.samples.len();

        let pixels = match &self.colors {
            Colors::Palette(palette) => self.look_up(size, &words, palette)?,
            Colors::Inks(inks) => inks.print(size, channels, &self.levels_8(words))?,
            Colors::YCbCr(ycbcr) => {
                let mut samples = words;
                for pixel in samples.chunks_exact_mut(channels) {
                    let rgb = ycbcr.to_rgb([pixel[0], pixel[1], pixel[2]]);
                    pixel[..3].copy_from_slice(&rgb);
                }
                model::from_u8(size, channels, samples)?
            }
            Colors::Lab(lab) => {
                let mut samples = self.levels_16(&words);
                lab.convert(context, &mut samples, channels, self.bits);
                layout.recast(model::from_u16(size, channels, samples)?)
            }
            Colors::Grey { .. } | Colors::Rgb => match layout.depth {
                Depth::Eight => model::from_u8(size, channels, self.levels_8(words))?,
                Depth::Sixteen => model::from_u16(size, channels, self.levels_16(&words))?,
                Depth::Float => {
                    let light = self.numbers.values(&words).map(|value| value as f32);
                    from_f32(size, layout, light.collect())?
                }
            },
        };

        let mut pixels =
            if self.is_premultiplied { model::divide_by_alpha(pixels) } else { pixels };
        if matches!(self.colors, Colors::Grey { white_is_zero: true }) {
            pixels.invert();
        }
        Ok(pixels)
    }

    fn levels_8(&self, mut words: Vec<u8>) -> Vec<u8> {
        if self.bits > 8 || self.scale.is_some() {
            let levels = self.levels_16(&words).into_iter();
            return levels.map(|level| ((u32::from(level) + 128) / 257) as u8).collect();
        }

        if self.bits < 8 {
            let levels: [u8; 256] =
                std::array::from_fn(|code| self.rescaled(code as u64, 255) as u8);
            for word in &mut words {
                *word = levels[usize::from(*word)];
            }
        }
        words
    }

    fn levels_16(&self, words: &[u8]) -> Vec<u16> {
        if let Some(Scale::Levels(range)) = self.scale {
            let mut ranges = vec![range; self.colors.samples()];
            ranges.resize(self.samples.len(), self.numbers.natural_range());

            let values = self.numbers.values(words).zip(ranges.into_iter().cycle());
            return values.map(|(value, range)| range.level(value)).collect();
        }

        if self.bits == 16 {
            return words.as_chunks().0.iter().map(|&word| u16::from_le_bytes(word)).collect();
        }
        self.codes(words).map(|code| self.rescaled(code, u16::MAX.into()) as u16).collect()
    }

    fn codes(&self, words: &[u8]) -> impl Iterator<Item = u64> {
        words.chunks_exact(self.bits.div_ceil(8)).map(little_endian)
    }

    fn rescaled(&self, code: u64, white: u64) -> u64 {
        let highest = (1 << self.bits) - 1;
        (code * white + highest / 2) / highest
    }

    fn look_up(&self, size: Size, words: &[u8], palette: &[[u8; 3]]) -> Result<DynamicImage> {
        let has_alpha = self.layout().has_alpha;
        let channels = 3 + usize::from(has_alpha);

        let mut samples = Vec::with_capacity(size.0 as usize * size.1 as usize * channels);
        let mut codes = self.codes(words);
        while let Some(index) = codes.next() {
            samples.extend_from_slice(&palette[index as usize]);
            if has_alpha && let Some(alpha) = codes.next() {
                samples.push(self.rescaled(alpha, 255) as u8);
            }
        }
        model::from_u8(size, channels, samples)
    }
}

fn colors(
    context: &Context,
    file: &mut TiffFile,
    directory: &Directory,
    storage: &Storage,
    metadata: &mut Metadata,
) -> Result<Colors> {
    let bits = storage.packing.bits;
    let usual = match (storage.samples_per_pixel, bits) {
        (3.., _) => RGB,
        (_, 1) => WHITE_IS_ZERO,
        _ => BLACK_IS_ZERO,
    };
    let is_decoded_to_rgb = storage.compression.is_jpeg() && storage.packing.samples == 3;
    let is_cmyk = file.integer(directory, INK_SET).unwrap_or(CMYK) == CMYK;

    Ok(match file.integer(directory, Tag::PhotometricInterpretation).unwrap_or(usual) {
        WHITE_IS_ZERO => Colors::Grey { white_is_zero: true },
        BLACK_IS_ZERO => Colors::Grey { white_is_zero: false },
        YCBCR | CIE_LAB | ICC_LAB if storage.samples_per_pixel == 1 => {
            Colors::Grey { white_is_zero: false }
        }
        RGB => Colors::Rgb,
        PALETTE_COLOR => Colors::Palette(palette(&file.integers(directory, Tag::ColorMap)?, bits)?),
        SEPARATED if is_cmyk => Colors::Inks(Inks::new(context, metadata.icc.take())),
        YCBCR if is_decoded_to_rgb => Colors::Rgb,
        YCBCR => Colors::YCbCr(YCbCr::read(file, directory)),
        kind @ (CIE_LAB | ICC_LAB) => {
            metadata.icc = None;
            Colors::Lab(Lab::read(file, directory, kind == CIE_LAB))
        }
        other => {
            let cause = format!("TIFF pages of photometric interpretation {other} are not read");
            return Err(Error::unsupported(cause));
        }
    })
}

/// A colour map lists all reds, then all greens, then all blues.
fn palette(map: &[u64], bits: usize) -> Result<Vec<[u8; 3]>> {
    let count = map.len() / 3;
    if bits > 16 || count < 1 << bits {
        return Err(Error::damaged("its colour map is too short"));
    }

    // They have 16 bits, but early writers stored 8.
    let shift = if map.iter().all(|&level| level <= 0xFF) { 0 } else { 8 };
    let colors = (0..count).map(|index| [0, 1, 2].map(|channel| map[channel * count + index]));
    Ok(colors.map(|color| color.map(|level| (level >> shift) as u8)).collect())
}

fn from_f32((width, height): Size, layout: Layout, light: Vec<f32>) -> Result<DynamicImage> {
    let pixels = if layout.has_alpha {
        ImageBuffer::from_raw(width, height, light).map(DynamicImage::ImageRgba32F)
    } else {
        ImageBuffer::from_raw(width, height, light).map(DynamicImage::ImageRgb32F)
    };
    pixels.ok_or_else(|| Error::damaged("pixels are missing"))
}
