//! A cover picture for Ogg, which holds it as a FLAC picture block in a tag.

use std::fs;
use std::path::{Path, PathBuf};

use base64::prelude::{BASE64_STANDARD, Engine};

use super::{ffmpeg, input};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::format;

/// The picture type, as ID3v2 numbers them.
const FRONT_COVER: u32 = 3;
/// The description's length, the width, the height, the colour depth and the number of colours.
const UNSTATED_FIELDS: usize = 5;

/// Returns a file in ffmpeg's metadata format, whose one tag is that stream of the recording.
pub(super) fn as_ogg_tag(context: &Context, recording: &Path, stream: usize) -> Result<PathBuf> {
    let finished = ffmpeg()?
        .args(input(context, recording))
        .args(["-map", &format!("0:{stream}"), "-c", "copy", "-f", "image2pipe", "pipe:1"])
        .run(context)?;
    if !finished.status.success() {
        return Err(finished.failure("ffmpeg"));
    }

    let value = BASE64_STANDARD.encode(picture_block(&finished.stdout)).replace('=', "\\=");
    let file = context.scratch_folder()?.join("tags");
    fs::write(&file, format!(";FFMETADATA1\nMETADATA_BLOCK_PICTURE={value}\n"))?;
    Ok(file)
}

fn picture_block(picture: &[u8]) -> Vec<u8> {
    let mime = format::detect_head(picture, Path::new("")).format.mime();

    let mut block = Vec::from(FRONT_COVER.to_be_bytes());
    block.extend((mime.len() as u32).to_be_bytes());
    block.extend(mime.as_bytes());
    block.extend([0; UNSTATED_FIELDS * size_of::<u32>()]);
    block.extend((picture.len() as u32).to_be_bytes());
    block.extend(picture);
    block
}
