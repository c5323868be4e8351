//! Several compressed streams in a row, read as one.

use std::io::{self, BufRead, Read};

use super::Input;

type Begin<D> = fn(Input) -> io::Result<D>;

/// Like gzip itself, it takes the zeros with which tar fills its last block in a pipe.
pub(super) struct Members<D> {
    /// `None` after the last one.
    decoder: Option<D>,
    begin: Begin<D>,
    end: fn(D) -> Input,
}

impl<D> Members<D> {
    pub fn new(input: Input, begin: Begin<D>, end: fn(D) -> Input) -> io::Result<Self> {
        Ok(Self { decoder: Some(begin(input)?), begin, end })
    }
}

impl<D: Read> Read for Members<D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(decoder) = &mut self.decoder {
            let count = decoder.read(buffer)?;
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }

            if let Some(mut rest) = self.decoder.take().map(self.end)
                && has_more_than_zeros(&mut rest)?
            {
                self.decoder = Some((self.begin)(rest)?);
            }
        }
        Ok(0)
    }
}

/// Skips the zeros.
fn has_more_than_zeros(input: &mut Input) -> io::Result<bool> {
    loop {
        let block = input.fill_buf()?;
        let zeros = block.iter().take_while(|&&byte| byte == 0).count();
        if zeros == 0 {
            return Ok(!block.is_empty());
        }
        input.consume(zeros);
    }
}
