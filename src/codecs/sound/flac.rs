//! What the reader and the writer of FLAC share.

// The kinds of metadata block, and the flag beside them.
pub(super) const STREAM_INFO: u8 = 0;
pub(super) const PADDING: u8 = 1;
pub(super) const VORBIS_COMMENT: u8 = 4;
pub(super) const IS_LAST_BLOCK: u8 = 0x80;

/// The Vorbis comment that names speakers other than the usual ones.
pub(super) const CHANNEL_MASK_FIELD: &str = "WAVEFORMATEXTENSIBLE_CHANNEL_MASK";
