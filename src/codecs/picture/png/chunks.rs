//! The chunks of a PNG file that is not in memory.

use std::io::{self, BufRead, ErrorKind, Read, Seek, SeekFrom};

use crc32fast::Hasher;

const SIGNATURE_BYTES: u64 = 8;
const HEADER_BYTES: u64 = 8;
const CRC_BYTES: u64 = 4;

pub(super) const IDAT: [u8; 4] = *b"IDAT";
const IEND: [u8; 4] = *b"IEND";
const ANIMATION_CONTROL: [u8; 4] = *b"acTL";

struct Header {
    length: u32,
    kind: [u8; 4],
}

impl Header {
    fn read(file: &mut impl Read) -> io::Result<Self> {
        let mut fields = [[0; 4]; 2];
        file.read_exact(fields.as_flattened_mut())?;

        let [length, kind] = fields;
        Ok(Self { length: u32::from_be_bytes(length), kind })
    }

    fn append_to(&self, file: &mut Vec<u8>) {
        file.extend(self.length.to_be_bytes());
        file.extend(self.kind);
    }
}

/// All that a file says about its picture. Some of it may follow the pixels, and is needed before.
pub(super) struct Outline {
    /// The file with its image data left out.
    pub file: Vec<u8>,
    /// The offset of the first `IDAT` chunk.
    pub data_start: u64,
}

impl Outline {
    /// `None` for an animation.
    pub fn read(source: &mut (impl Read + Seek)) -> io::Result<Option<Self>> {
        let mut file = Vec::new();
        source.take(SIGNATURE_BYTES).read_to_end(&mut file)?;

        let mut offset = SIGNATURE_BYTES;
        let mut data_start = None;
        loop {
            let header = Header::read(source)?;
            let rest = u64::from(header.length) + CRC_BYTES;

            match header.kind {
                ANIMATION_CONTROL => return Ok(None),
                IDAT => {
                    if data_start.is_none() {
                        data_start = Some(offset);
                        Header { length: 0, kind: IDAT }.append_to(&mut file);
                        file.extend(crc32fast::hash(&IDAT).to_be_bytes());
                    }
                    source.seek(SeekFrom::Start(offset + HEADER_BYTES + rest))?;
                }
                _ => {
                    header.append_to(&mut file);
                    source.take(rest).read_to_end(&mut file)?;
                }
            }

            if header.kind == IEND {
                return Ok(data_start.map(|data_start| Self { file, data_start }));
            }
            offset += HEADER_BYTES + rest;
        }
    }
}

/// The contents of a run of `IDAT` chunks as one stream, with each chunk's CRC checked.
pub(super) struct ImageData<R> {
    source: R,
    /// Of the present chunk; `None` between two.
    crc: Option<Hasher>,
    bytes_left: usize,
    has_ended: bool,
}

impl<R: BufRead> ImageData<R> {
    /// `source` stands before the first of the chunks.
    pub fn new(source: R) -> Self {
        Self { source, crc: None, bytes_left: 0, has_ended: false }
    }

    /// Shows `reader` the next bytes, of which it says how many it took. False at the end.
    pub fn offer(&mut self, reader: impl FnOnce(&[u8]) -> io::Result<usize>) -> io::Result<bool> {
        while self.bytes_left == 0 && !self.has_ended {
            self.next_chunk()?;
        }
        let Some(crc) = &mut self.crc else { return Ok(false) };

        let buffered = self.source.fill_buf()?;
        if buffered.is_empty() {
            return Err(ErrorKind::UnexpectedEof.into());
        }
        let taken = reader(&buffered[..buffered.len().min(self.bytes_left)])?;

        crc.update(&buffered[..taken]);
        self.source.consume(taken);
        self.bytes_left -= taken;
        Ok(true)
    }

    fn next_chunk(&mut self) -> io::Result<()> {
        if let Some(crc) = self.crc.take() {
            let mut stated = [0; CRC_BYTES as usize];
            self.source.read_exact(&mut stated)?;

            if crc.finalize().to_be_bytes() != stated {
                return Err(io::Error::new(ErrorKind::InvalidData, "a chunk fails its CRC"));
            }
        }

        let header = Header::read(&mut self.source)?;
        self.has_ended = header.kind != IDAT;
        if !self.has_ended {
            self.bytes_left = header.length as usize;
            self.crc.insert(Hasher::new()).update(&IDAT);
        }
        Ok(())
    }
}
