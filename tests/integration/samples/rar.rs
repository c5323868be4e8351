//! RAR 5 archives of stored files.

pub const TIME: u32 = 1_000_000_001;
pub const UNIX_LINK: u64 = 1;
pub const HARD_LINK: u64 = 4;
pub const FILE_COPY: u64 = 5;

const MAIN_HEADER: [u8; 3] = [1, 0, 0];
const END_HEADER: [u8; 3] = [5, 0, 0];
const FILE_HEADER: u64 = 2;
const HAS_EXTRA_AND_DATA: u64 = 3;
const HAS_TIME_AND_CHECKSUM: u64 = 6;
const HOST_UNIX: u64 = 1;
const REDIRECTION_RECORD: u64 = 5;

pub struct Member<'a> {
    pub name: &'a str,
    pub content: &'a [u8],
    pub mode: u64,
    pub compression: u64,
    /// Its type and its target.
    pub redirection: Option<(u64, &'a str)>,
}

impl<'a> Member<'a> {
    pub fn file(name: &'a str, content: &'a [u8]) -> Self {
        Self { name, content, mode: 0o100_644, compression: 0, redirection: None }
    }

    fn header(&self) -> Vec<u8> {
        let extra = self.redirection.map_or(Vec::new(), |(kind, target)| {
            sized(&[numbers(&[REDIRECTION_RECORD, kind, 0]), sized(target.as_bytes())].concat())
        });
        let size = self.content.len() as u64;

        let mut header = numbers(&[FILE_HEADER, HAS_EXTRA_AND_DATA, extra.len() as u64, size]);
        header.extend(numbers(&[HAS_TIME_AND_CHECKSUM, size, self.mode]));
        header.extend(TIME.to_le_bytes());
        header.extend(crc32fast::hash(self.content).to_le_bytes());
        header.extend(numbers(&[self.compression, HOST_UNIX]));
        header.extend(sized(self.name.as_bytes()));
        header.extend(extra);
        header
    }
}

pub fn archive(members: &[Member]) -> Vec<u8> {
    let mut archive = b"Rar!\x1A\x07\x01\0".to_vec();
    archive.extend(block(&MAIN_HEADER));
    for member in members {
        archive.extend(block(&member.header()));
        archive.extend(member.content);
    }
    archive.extend(block(&END_HEADER));
    archive
}

fn block(header: &[u8]) -> Vec<u8> {
    let header = sized(header);
    [&crc32fast::hash(&header).to_le_bytes(), header.as_slice()].concat()
}

fn sized(bytes: &[u8]) -> Vec<u8> {
    [&numbers(&[bytes.len() as u64]), bytes].concat()
}

/// Seven bits to a byte, the lowest first.
fn numbers(values: &[u64]) -> Vec<u8> {
    let mut bytes = Vec::new();
    for mut value in values.iter().copied() {
        while value >= 0x80 {
            bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        bytes.push(value as u8);
    }
    bytes
}
