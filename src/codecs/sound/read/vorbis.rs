//! Noticing the Vorbis streams that Symphonia decodes wrongly, and without an error.
//!
//! It undoes several steps of coupling in the wrong order, which surround sound has. And where a
//! residue keeps several channels apart, as in uncoupled stereo, it mixes up their partitions.
//! The kinds of residue are named in the setup header, behind the codebooks and the floors.

use std::io;

use memchr::memmem;
use symphonia::core::io::{BitReaderRtl, ReadBitsRtl};

const SETUP_HEADER: &[u8] = b"\x05vorbis";
/// The type of residue that interleaves its channels.
const INTERLEAVED: u32 = 2;

/// `headers` are a stream's header packets, of which the setup header is the last.
pub(super) fn is_decoded_truly(headers: &[u8], channels: usize) -> bool {
    let Some(start) = memmem::rfind(headers, SETUP_HEADER) else { return false };
    let setup = Setup(BitReaderRtl::new(&headers[start + SETUP_HEADER.len()..]));

    channels == 1 || (channels == 2 && setup.interleaves_all_residues().unwrap_or(false))
}

struct Setup<'a>(BitReaderRtl<'a>);

impl Setup<'_> {
    fn take(&mut self, bits: u32) -> io::Result<u32> {
        self.0.read_bits_leq32(bits)
    }

    fn flag(&mut self) -> io::Result<bool> {
        self.0.read_bool()
    }

    /// So many fields of so many bits.
    fn skip(&mut self, count: u32, bits: u32) -> io::Result<()> {
        self.0.ignore_bits(count.saturating_mul(bits))
    }

    fn interleaves_all_residues(mut self) -> io::Result<bool> {
        for _ in 0..=self.take(8)? {
            self.skip_codebook()?;
        }

        let time_transforms = self.take(6)? + 1;
        self.skip(time_transforms, 16)?;

        for _ in 0..=self.take(6)? {
            self.skip_floor()?;
        }

        for _ in 0..=self.take(6)? {
            if self.take(16)? != INTERLEAVED {
                return Ok(false);
            }
            self.skip_residue()?;
        }
        Ok(true)
    }

    fn skip_codebook(&mut self) -> io::Result<()> {
        self.take(24)?; // The sync pattern.
        let dimensions = self.take(16)?;
        let entries = self.take(24)?;
        self.skip_codeword_lengths(entries)?;

        let values = match self.take(4)? {
            0 => return Ok(()),
            // The side of the largest cube of so many dimensions that the entries fill.
            1 => (f64::from(entries) + 0.5).powf(f64::from(dimensions).recip()) as u32,
            _ => entries.saturating_mul(dimensions),
        };

        self.skip(2, 32)?; // The minimum and the delta.
        let value_bits = self.take(4)? + 1;
        self.flag()?; // Whether the values are a sequence.
        self.skip(values, value_bits)
    }

    fn skip_codeword_lengths(&mut self, entries: u32) -> io::Result<()> {
        let is_ordered = self.flag()?;

        if is_ordered {
            self.take(5)?; // The first length.

            let mut left = entries;
            while left > 0 {
                left = left.saturating_sub(self.take(left.ilog2() + 1)?);
            }
            return Ok(());
        }

        let is_sparse = self.flag()?;
        for _ in 0..entries {
            if !is_sparse || self.flag()? {
                self.take(5)?;
            }
        }
        Ok(())
    }

    fn skip_floor(&mut self) -> io::Result<()> {
        if self.take(16)? == 0 {
            self.skip(1, 54)?; // The order, the rate, the map's size and the amplitude.
            let books = self.take(4)? + 1;
            return self.skip(books, 8);
        }

        let partition_classes =
            (0..self.take(5)?).map(|_| self.take(4)).collect::<io::Result<Vec<u32>>>()?;
        let class_count = partition_classes.iter().max().map_or(0, |last| last + 1);

        let mut class_dimensions = Vec::new();
        for _ in 0..class_count {
            class_dimensions.push(self.take(3)? + 1);

            let subclass_bits = self.take(2)?;
            let master_books = u32::from(subclass_bits > 0);
            self.skip(master_books + (1 << subclass_bits), 8)?;
        }

        self.take(2)?; // The multiplier.
        let range_bits = self.take(4)?;
        let points = partition_classes.iter().map(|&class| class_dimensions[class as usize]).sum();
        self.skip(points, range_bits)
    }

    fn skip_residue(&mut self) -> io::Result<()> {
        self.skip(3, 24)?; // Its beginning, its end and the size of a partition.
        let classifications = self.take(6)? + 1;
        self.take(8)?; // The class book.

        let mut books = 0;
        for _ in 0..classifications {
            books += self.take(3)?.count_ones();
            if self.flag()? {
                books += self.take(5)?.count_ones();
            }
        }
        self.skip(books, 8)
    }
}
