//! What a field means, under whichever of its names it is found.

use lofty::tag::{ItemKey, TagType};

/// Followed by its owner, the name of the field for an ID3v2 frame of a program's own bytes.
pub(crate) const PRIVATE_PREFIX: &str = "id3v2_priv.";

/// Names that lofty's table of Vorbis comments lacks or spells otherwise. A key's first is written.
const NAMES: &[(ItemKey, &[&str])] = &[
    (ItemKey::AlbumArtist, &["ALBUMARTIST", "ALBUM_ARTIST"]),
    (ItemKey::AlbumArtistSortOrder, &["ALBUMARTISTSORT", "SORT_ALBUM_ARTIST"]),
    (ItemKey::AlbumTitleSortOrder, &["ALBUMSORT", "SORT_ALBUM", "ALBUM-SORT"]),
    (ItemKey::Bpm, &["BPM", "BEATSPERMINUTE"]),
    (ItemKey::Comment, &["COMMENT", "COMMENTS"]),
    (ItemKey::ComposerSortOrder, &["COMPOSERSORT", "SORT_COMPOSER"]),
    (ItemKey::ContentGroup, &["GROUPING", "CONTENTGROUPDESCRIPTION"]),
    (ItemKey::DiscNumber, &["DISCNUMBER", "DISC", "TPOS"]),
    (ItemKey::Lyrics, &["LYRICS", "UNSYNCED LYRICS"]),
    (ItemKey::MusicBrainzRecordingId, &["MUSICBRAINZ_TRACKID", "MUSICBRAINZ TRACK ID"]),
    (ItemKey::ParentalAdvisory, &["ITUNESADVISORY"]),
    (ItemKey::Performer, &["PERFORMER", "LEAD_PERFORMER"]),
    (ItemKey::PodcastDescription, &["SYNOPSIS"]),
    (ItemKey::PodcastKeywords, &["KEYWORDS"]),
    (ItemKey::PodcastSeriesCategory, &["CATEGORY"]),
    (ItemKey::RecordingDate, &["DATE", "DATE_RECORDED"]),
    (ItemKey::ReleaseDate, &["RELEASEDATE", "DATE_RELEASED"]),
    (ItemKey::ShowName, &["SHOW"]),
    (ItemKey::TrackArtistSortOrder, &["ARTISTSORT", "SORT_ARTIST", "ARTIST-SORT"]),
    (ItemKey::TrackArtistUrl, &["WEBSITE"]),
    (ItemKey::TrackNumber, &["TRACKNUMBER", "TRACK", "PART_NUMBER", "TRCK"]),
    (ItemKey::TrackTitleSortOrder, &["TITLESORT", "SORT_NAME", "TITLE-SORT"]),
    (ItemKey::TrackTotal, &["TRACKTOTAL", "TOTAL_PARTS"]),
];

/// lofty takes these for other names of a key, but files have them beside it with other values.
const OWN_NAMES: [&str; 4] = ["AUTHOR", "KEY", "ORGANIZATION", "ORIGINALYEAR"];

/// These describe one encoding or one container, and would be false of another.
const ENCODING_NAMES: &[&str] = &[
    "ASPECTRATIOX",
    "ASPECTRATIOY",
    "BPS",
    "COMPATIBLE_BRANDS",
    "DEVICECONFORMANCETEMPLATE",
    "DURATION",
    "ENCODER_OPTIONS",
    "ENCODING PARAMS",
    "HANDLER_NAME",
    "ISVBR",
    "ITUNSMPB",
    "MAJOR_BRAND",
    "MINOR_VERSION",
    "MP3GAIN_ALBUM_MINMAX",
    "MP3GAIN_MINMAX",
    "MP3GAIN_UNDO",
    "NUMBER_OF_BYTES",
    "NUMBER_OF_FRAMES",
    "SOFTWARE",
    "VENDOR_ID",
    "WAVEFORMATEXTENSIBLE_CHANNEL_MASK",
    "WM/ENCODINGTIME",
    "WM/WMADRCAVERAGEREFERENCE",
    "WM/WMADRCPEAKREFERENCE",
    "WMFSDKNEEDED",
    "WMFSDKVERSION",
];

/// Programs add these unasked. They travel where there is room, and are not missed elsewhere.
const INCIDENTAL_NAMES: [&str; 6] =
    ["CREATION_TIME", "ENCODEDBY", "GAPLESS_PLAYBACK", "ITUNNORM", "ITUNPGAP", "LANGUAGE"];

/// How the names of what was measured on the whole sound begin.
const MEASUREMENT_PREFIXES: [&str; 5] =
    ["ACOUSTID_FINGERPRINT", "CUESHEET", "ITUNNORM", "R128_", "REPLAYGAIN_"];

#[derive(Debug, Clone)]
pub(crate) enum Key {
    Known(ItemKey),
    /// By the name that the source gives it.
    Custom(String),
}

impl Key {
    /// Understands the free names of Vorbis comments, APE, Matroska, ID3v2, iTunes and ffprobe.
    pub fn named(name: &str) -> Self {
        let upper = name.to_ascii_uppercase();
        if OWN_NAMES.contains(&upper.as_str()) {
            return Self::Custom(name.to_owned());
        }

        // ffmpeg appends the language.
        if upper.starts_with("LYRICS-") {
            return ItemKey::Lyrics.into();
        }

        let listed = NAMES.iter().find(|(_, names)| names.contains(&upper.as_str()));
        let known = listed
            .map(|(key, _)| *key)
            .or_else(|| ItemKey::from_key(TagType::VorbisComments, name))
            .or_else(|| ItemKey::from_key(TagType::Ape, name))
            .or_else(|| ItemKey::from_key(TagType::Id3v2, name).filter(|_| upper != "TEXT"))
            .or_else(|| ItemKey::VARIANTS.iter().copied().find(|key| spelled_out(*key) == upper));

        known.map_or_else(|| Self::Custom(name.to_owned()), Self::from)
    }

    /// Its name in a Vorbis comment, which is also the one for people and for custom frames.
    pub fn name(&self) -> String {
        let key = match self {
            Self::Known(key) => *key,
            Self::Custom(name) => return name.clone(),
        };

        let listed = NAMES.iter().find(|(listed, _)| *listed == key).map(|(_, names)| names[0]);
        match listed.or(key.map_key(TagType::VorbisComments)) {
            Some(name) => name.to_owned(),
            None => spelled_out(key),
        }
    }

    /// Its own frame, atom or item in that kind of tag, unless that belongs to another key.
    pub fn place_in(&self, tag_type: TagType) -> Option<&'static str> {
        let Self::Known(key) = self else { return None };
        let place = key.map_key(tag_type)?;

        (*self == ItemKey::from_key(tag_type, place)?).then_some(place)
    }

    pub fn is_incidental(&self) -> bool {
        let name = self.name();
        name.starts_with(PRIVATE_PREFIX)
            || INCIDENTAL_NAMES.contains(&name.to_ascii_uppercase().as_str())
    }

    /// Its values are for programs, which need them apart even where players need one text.
    pub fn is_list(&self) -> bool {
        let name = self.name();
        name.starts_with("MUSICBRAINZ_") || name.ends_with("ARTISTS")
    }

    pub fn describes_encoding(&self) -> bool {
        match self {
            Self::Known(key) => {
                matches!(key, ItemKey::EncoderSoftware | ItemKey::EncoderSettings | ItemKey::Length)
            }
            Self::Custom(name) => {
                let name = name.to_ascii_uppercase();
                ENCODING_NAMES.contains(&name.as_str()) || name.starts_with("_STATISTICS_")
            }
        }
    }

    pub(super) fn is_measurement(&self) -> bool {
        let name = self.name().to_ascii_uppercase();
        MEASUREMENT_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
    }
}

/// For a key that has a frame or an atom, and no customary name.
fn spelled_out(key: ItemKey) -> String {
    format!("{key:?}").to_ascii_uppercase()
}

/// Keys that differ only in the kind of tag that has them become one.
impl From<ItemKey> for Key {
    fn from(key: ItemKey) -> Self {
        Self::Known(match key {
            ItemKey::UnsyncLyrics => ItemKey::Lyrics,
            ItemKey::IntegerBpm => ItemKey::Bpm,
            other => other,
        })
    }
}

impl PartialEq for Key {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Known(own), Self::Known(other)) => own == other,
            (Self::Custom(own), Self::Custom(other)) => own.eq_ignore_ascii_case(other),
            _ => false,
        }
    }
}

impl PartialEq<ItemKey> for Key {
    fn eq(&self, other: &ItemKey) -> bool {
        let other = Self::from(*other);
        *self == other
    }
}
