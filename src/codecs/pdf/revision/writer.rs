//! Writing a file compactly: only the objects in use, packed in object streams (ISO 32000, 7.5.7).
//!
//! lopdf's own writer leaves the table of references uncompressed, and packs no encrypted file.

use std::collections::HashMap;
use std::io::Write;

use lopdf::{Dictionary, Document, Object, ObjectId, Stream, StringFormat, Writer, dictionary};
use memchr::memmem;

use super::{Key, deflate};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::codecs::pdf::objects;

/// A reader unpacks a whole stream to get at one of them.
const OBJECTS_PER_STREAM: usize = 400;
const VERSION_WITH_OBJECT_STREAMS: &str = "1.5";
/// With Adobe's extension of this level, since fewer programs take a file of version 2.0.
const VERSION_WITH_AES_256: &str = "1.7";
const EXTENSION_WITH_AES_256: i64 = 8;
/// A comment of high bytes, which tells programs that the file is no text.
const BINARY_MARK: &[u8] = b"%\xE2\xE3\xCF\xD3\n";
/// An identifier is the checksums of so many parts of the file.
const IDENTIFIER_PARTS: usize = 4;

/// The bytes of the three fields of an entry in a cross-reference stream.
const FIELD_WIDTHS: [usize; 3] = [1, 4, 2];
/// Each row is stored as its difference from the row above.
const PNG_PREDICTOR_UP: i64 = 12;
const PNG_FILTER_UP: u8 = 2;

/// Where an object is.
#[derive(Clone, Copy)]
enum Location {
    Free,
    Offset(usize),
    Packed { stream: u32, index: usize },
}

/// Gives the objects new numbers, in the order in which they are first referred to.
struct Numbering<'a> {
    document: &'a Document,
    numbers: HashMap<ObjectId, u32>,
    /// From the number 1 on.
    objects: Vec<&'a Object>,
}

struct File<'a> {
    bytes: Vec<u8>,
    key: Option<&'a Key>,
    /// By number.
    locations: Vec<Location>,
}

pub(super) fn write(context: &Context, document: &Document, key: Option<&Key>) -> Result<Vec<u8>> {
    let is_packed = key.is_some() || !is_pdf_a_1(document);
    let least_version = match key {
        Some(_) => VERSION_WITH_AES_256,
        None if is_packed => VERSION_WITH_OBJECT_STREAMS,
        None => "",
    };
    let mut file = File::new(document.version.as_str().max(least_version), key);

    let mut numbering = Numbering { document, numbers: HashMap::new(), objects: Vec::new() };
    let mut trailer = numbering.trailer();

    // Each object may add further ones to the list.
    let mut to_pack = Vec::new();
    while let Some(&original) = numbering.objects.get(file.locations.len() - 1) {
        context.checkpoint()?;
        let mut object = numbering.renumbered(original);
        let number = file.new_number();

        // Some readers cannot find a catalogue inside an encrypted stream.
        let is_encrypted_catalog =
            key.is_some() && objects::reference(&trailer, "Root") == Some((number, 0));
        if is_encrypted_catalog {
            declare_aes_256(&mut object);
        }

        if is_packed && !is_encrypted_catalog && !matches!(object, Object::Stream(_)) {
            to_pack.push((number, object));
        } else {
            file.add(number, object)?;
        }
    }

    for members in to_pack.chunks(OBJECTS_PER_STREAM) {
        context.checkpoint()?;
        file.add_object_stream(members)?;
    }
    file.add_encryption(&mut trailer)?;
    trailer.set("ID", vec![file.identifier(); 2]);

    if is_packed { file.end_with_stream(trailer) } else { file.end_with_table(trailer) }
}

/// That standard is older than object streams, and forbids them.
fn is_pdf_a_1(document: &Document) -> bool {
    const CLAIMS: [&str; 3] = ["pdfaid:part>1<", "pdfaid:part=\"1\"", "pdfaid:part='1'"];

    let Ok(catalog) = document.catalog() else { return false };
    let Some(Object::Stream(xmp)) = objects::entry(document, catalog, "Metadata") else {
        return false;
    };
    CLAIMS.iter().any(|claim| memmem::find(&xmp.content, claim.as_bytes()).is_some())
}

fn declare_aes_256(catalog: &mut Object) {
    let extension = dictionary! {
        "BaseVersion" => VERSION_WITH_AES_256,
        "ExtensionLevel" => EXTENSION_WITH_AES_256,
    };
    if let Object::Dictionary(catalog) = catalog
        && !catalog.has(b"Extensions")
    {
        catalog.set("Extensions", dictionary! { "ADBE" => extension });
    }
}

impl Numbering<'_> {
    fn trailer(&mut self) -> Dictionary {
        let mut trailer = Dictionary::new();
        for key in ["Root", "Info"] {
            if let Some(id) = objects::reference(&self.document.trailer, key) {
                trailer.set(key, self.new_id(id));
            }
        }
        trailer
    }

    fn renumbered(&mut self, original: &Object) -> Object {
        let mut object = original.clone();
        objects::for_each_reference(&mut object, |id| *id = self.new_id(*id));
        object
    }

    fn new_id(&mut self, id: ObjectId) -> ObjectId {
        let number = self.numbers.entry(id).or_insert_with(|| {
            // A reference to no object stands for null.
            self.objects.push(self.document.get_object(id).unwrap_or(&Object::Null));
            self.objects.len() as u32
        });
        (*number, 0)
    }
}

impl<'a> File<'a> {
    fn new(version: &str, key: Option<&'a Key>) -> Self {
        let bytes = [b"%PDF-", version.as_bytes(), b"\n", BINARY_MARK].concat();
        Self { bytes, key, locations: vec![Location::Free] }
    }

    fn new_number(&mut self) -> u32 {
        self.locations.push(Location::Free);
        self.locations.len() as u32 - 1
    }

    fn add(&mut self, number: u32, mut object: Object) -> Result<()> {
        if let Some(key) = self.key {
            key.encrypt((number, 0), &mut object)?;
        }
        self.add_unencrypted(number, &object)
    }

    fn add_unencrypted(&mut self, number: u32, object: &Object) -> Result<()> {
        self.locations[number as usize] = Location::Offset(self.bytes.len());

        writeln!(self.bytes, "{number} 0 obj")?;
        Writer::write_object(&mut self.bytes, object)?;
        self.bytes.extend(b"\nendobj\n");
        Ok(())
    }

    /// The stream is encrypted as a whole, and the strings in it are not.
    fn add_object_stream(&mut self, members: &[(u32, Object)]) -> Result<()> {
        let stream = self.new_number();
        let mut header = Vec::new();
        let mut body = Vec::new();

        for (index, (number, object)) in members.iter().enumerate() {
            self.locations[*number as usize] = Location::Packed { stream, index };
            write!(header, "{number} {} ", body.len())?;
            Writer::write_object(&mut body, object)?;
            body.push(b'\n');
        }

        let entries = dictionary! {
            "Type" => "ObjStm",
            "N" => members.len() as i64,
            "First" => header.len() as i64,
            "Filter" => "FlateDecode",
        };
        self.add(stream, Stream::new(entries, deflate(&[header, body].concat())?).into())
    }

    fn add_encryption(&mut self, trailer: &mut Dictionary) -> Result<()> {
        let Some(key) = self.key else { return Ok(()) };

        let number = self.new_number();
        self.add_unencrypted(number, &key.dictionary()?.into())?;
        trailer.set("Encrypt", (number, 0));
        Ok(())
    }

    /// Encryption and PDF/A require one.
    fn identifier(&self) -> Object {
        let parts = self.bytes.chunks(self.bytes.len().div_ceil(IDENTIFIER_PARTS));
        let checksums = parts.flat_map(|part| crc32fast::hash(part).to_be_bytes());
        Object::String(checksums.collect(), StringFormat::Hexadecimal)
    }

    fn end_with_stream(mut self, mut trailer: Dictionary) -> Result<Vec<u8>> {
        let start = self.bytes.len();
        if u32::try_from(start).is_err() {
            return Err(Error::limit(
                "the PDF would exceed 4 GiB",
                "take fewer pages with --pages",
            ));
        }

        let number = self.new_number();
        self.locations[number as usize] = Location::Offset(start);

        let row_bytes: usize = FIELD_WIDTHS.iter().sum();
        let mut rows = Vec::new();
        let mut above = vec![0; row_bytes];
        for location in &self.locations {
            let row = location.row();
            rows.push(PNG_FILTER_UP);
            rows.extend(row.iter().zip(&above).map(|(byte, above)| byte.wrapping_sub(*above)));
            above = row;
        }

        let prediction =
            dictionary! { "Predictor" => PNG_PREDICTOR_UP, "Columns" => row_bytes as i64 };
        trailer.set("Type", "XRef");
        trailer.set("Size", self.locations.len() as i64);
        trailer.set("W", FIELD_WIDTHS.map(|width| Object::from(width as i64)).to_vec());
        trailer.set("Filter", "FlateDecode");
        trailer.set("DecodeParms", prediction);

        self.add_unencrypted(number, &Stream::new(trailer, deflate(&rows)?).into())?;
        self.end(start)
    }

    fn end_with_table(mut self, mut trailer: Dictionary) -> Result<Vec<u8>> {
        let start = self.bytes.len();

        writeln!(self.bytes, "xref\n0 {}", self.locations.len())?;
        for location in &self.locations {
            match location {
                Location::Offset(offset) => writeln!(self.bytes, "{offset:010} 00000 n ")?,
                _ => writeln!(self.bytes, "0000000000 65535 f ")?,
            }
        }

        trailer.set("Size", self.locations.len() as i64);
        self.bytes.extend(b"trailer\n");
        Writer::write_object(&mut self.bytes, &trailer.into())?;
        self.bytes.push(b'\n');
        self.end(start)
    }

    fn end(mut self, references_start: usize) -> Result<Vec<u8>> {
        writeln!(self.bytes, "startxref\n{references_start}\n%%EOF")?;
        Ok(self.bytes)
    }
}

impl Location {
    /// Its entry in a cross-reference stream.
    fn row(self) -> Vec<u8> {
        let fields = match self {
            Self::Free => [0, 0, u16::MAX.into()],
            Self::Offset(offset) => [1, offset as u64, 0],
            Self::Packed { stream, index } => [2, stream.into(), index as u64],
        };

        let mut row = Vec::new();
        for (field, width) in fields.into_iter().zip(FIELD_WIDTHS) {
            row.extend(&field.to_be_bytes()[size_of::<u64>() - width..]);
        }
        row
    }
}
