//! Unpacking streams, and packing them again more tightly.

use flate2::read::ZlibDecoder;
use lopdf::{Dictionary, Document, Object, ObjectId, Stream, dictionary};

use crate::base::context::Context;
use crate::base::error::{ErrorKind, Result};
use crate::base::sync::map_in_parallel;
use crate::base::unpack;
use crate::codecs::pdf::objects;
use crate::codecs::pdf::revision::deflate;

pub(super) const FLATE: &str = "FlateDecode";
/// The filters that suit any data. The others are the formats of pictures.
const GENERAL_FILTERS: [&str; 5] =
    [FLATE, "LZWDecode", "RunLengthDecode", "ASCII85Decode", "ASCIIHexDecode"];
/// A stream that would unpack to more stays as it is.
const MAX_UNPACKED_BYTES: u64 = 1 << 30;

#[derive(Clone)]
pub(super) struct Filter {
    pub name: String,
    /// Without references.
    pub parameters: Dictionary,
}

/// A stream's data, and how it is to be read.
pub(super) struct Encoded {
    pub data: Vec<u8>,
    pub filter: Option<Filter>,
}

impl Filter {
    pub fn new(name: &str, parameters: Dictionary) -> Self {
        Self { name: name.into(), parameters }
    }
}

impl Encoded {
    pub fn deflated(data: &[u8], parameters: Dictionary) -> Result<Self> {
        Ok(Self { data: deflate(data)?, filter: Some(Filter::new(FLATE, parameters)) })
    }

    /// With the other entries of the stream that it replaces.
    pub fn into_stream(self, entries: &Dictionary) -> Stream {
        let mut entries = entries.clone();
        for stale in ["Filter", "DecodeParms", "DL"] {
            entries.remove(stale.as_bytes());
        }

        if let Some(Filter { name, parameters }) = self.filter {
            entries.set("Filter", name.as_str());
            if !parameters.is_empty() {
                entries.set("DecodeParms", parameters);
            }
        }
        Stream::new(entries, self.data)
    }
}

/// Deflates every stream but pictures anew, where that makes it smaller.
pub(super) fn repack(context: &Context, document: &mut Document) -> Result<()> {
    // Programs that know nothing of PDF search files for this XMP packet.
    let metadata =
        document.catalog().ok().and_then(|catalog| objects::reference(catalog, "Metadata"));

    let mut candidates: Vec<(ObjectId, &Stream)> = all(document).collect();
    candidates.retain(|&(id, stream)| Some(id) != metadata && !is_picture(document, stream));

    let replacements = map_in_parallel(&candidates, context.threads, |&(id, stream), _| {
        context.checkpoint()?;
        Ok(repacked(context, document, stream)?.map(|stream| (id, Object::Stream(stream))))
    })?;
    document.objects.extend(replacements.into_iter().flatten());
    Ok(())
}

fn repacked(context: &Context, document: &Document, stream: &Stream) -> Result<Option<Stream>> {
    /// What naming the filter adds to a stream's dictionary.
    const FILTER_BYTES: usize = "/Filter/FlateDecode".len();

    let Some(data) = plain(context, document, stream)? else { return Ok(None) };
    let packed = Encoded::deflated(&data, Dictionary::new())?;

    let overhead = if stream.is_compressed() { 0 } else { FILTER_BYTES };
    let is_smaller = packed.data.len() + overhead < stream.content.len();
    Ok(is_smaller.then(|| packed.into_stream(&stream.dict)))
}

pub(super) fn all(document: &Document) -> impl Iterator<Item = (ObjectId, &Stream)> {
    document.objects.iter().filter_map(|(&id, object)| Some((id, object.as_stream().ok()?)))
}

pub(super) fn is_picture(document: &Document, stream: &Stream) -> bool {
    objects::entry(document, &stream.dict, "Subtype") == Some(&Object::from("Image"))
}

/// `None` for a stream that is damaged, or in the format of a picture.
pub(super) fn plain(
    context: &Context,
    document: &Document,
    stream: &Stream,
) -> Result<Option<Vec<u8>>> {
    let unpacked = unpacked(context, document, stream)?;
    Ok(unpacked.filter(|unpacked| unpacked.filter.is_none()).map(|unpacked| unpacked.data))
}

/// Undoes the general filters, which may leave the format of a picture. `None` for a stream that is
/// damaged: what each viewer makes of that is to stay as it is.
pub(super) fn unpacked(
    context: &Context,
    document: &Document,
    stream: &Stream,
) -> Result<Option<Encoded>> {
    let Some(mut filters) = filters(document, &stream.dict) else { return Ok(None) };
    let last = filters.pop_if(|filter| !GENERAL_FILTERS.contains(&filter.name.as_str()));

    let mut data = stream.content.clone();
    for filter in filters {
        let Some(decoded) = decode(context, data, filter)? else { return Ok(None) };
        data = decoded;
    }
    Ok(Some(Encoded { data, filter: last }))
}

fn decode(context: &Context, data: Vec<u8>, filter: Filter) -> Result<Option<Vec<u8>>> {
    // lopdf would pass over a fault, and return what came before it.
    if filter.name == FLATE {
        match unpack::markup(context, ZlibDecoder::new(data.as_slice())) {
            Ok(inflated) if !filter.parameters.has(b"Predictor") => return Ok(Some(inflated)),
            Ok(_) => {}
            Err(error) if error.kind() == ErrorKind::Damaged => return Ok(None),
            Err(error) => return Err(error),
        }
    }

    let limit = context.limits().max_unpacked.min(MAX_UNPACKED_BYTES) as usize;
    let entries =
        dictionary! { "Filter" => filter.name.as_str(), "DecodeParms" => filter.parameters };
    Ok(Stream::new(entries, data).decompressed_content_with_limit(limit).ok())
}

/// In the order in which they are undone. `None` if the data is in another file.
fn filters(document: &Document, stream: &Dictionary) -> Option<Vec<Filter>> {
    if stream.has(b"F") {
        return None;
    }
    let parameters = one_or_many(document, stream, "DecodeParms");

    let mut filters = Vec::new();
    for (index, name) in one_or_many(document, stream, "Filter").iter().enumerate() {
        let name = std::str::from_utf8(document.dereference(name).ok()?.1.as_name().ok()?).ok()?;
        let mut filter = Filter::new(name, Dictionary::new());

        if let Some(stated) = parameters.get(index)
            && let Ok((_, Object::Dictionary(stated))) = document.dereference(stated)
        {
            for (key, value) in stated {
                filter.parameters.set(key.clone(), document.dereference(value).ok()?.1.clone());
            }
        }
        filters.push(filter);
    }
    Some(filters)
}

fn one_or_many<'a>(document: &'a Document, parent: &'a Dictionary, key: &str) -> &'a [Object] {
    match objects::entry(document, parent, key) {
        None | Some(Object::Null) => &[],
        Some(Object::Array(many)) => many,
        Some(one) => std::slice::from_ref(one),
    }
}
