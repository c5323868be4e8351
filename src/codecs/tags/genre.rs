//! The genres that ID3 and iTunes know by their numbers.

use lofty::id3::v1::GENRES;

/// Where players spell one otherwise than lofty. A library would list the two spellings apart.
const USUAL_SPELLINGS: &[(usize, &str)] = &[
    (1, "Classic Rock"),
    (22, "Death Metal"),
    (29, "Jazz+Funk"),
    (37, "Sound Clip"),
    (64, "Native American"),
    (69, "Showtunes"),
    (78, "Rock & Roll"),
    (95, "Slow Rock"),
    (104, "Chamber Music"),
    (107, "Booty Bass"),
    (109, "Porn Groove"),
    (111, "Slow Jam"),
    (123, "A Cappella"),
    (126, "Goa"),
    (129, "Hardcore"),
    (133, "Afro-Punk"),
    (141, "Christian Rock"),
    (146, "JPop"),
    (152, "Big Beat"),
    (184, "Audio Theatre"),
    (187, "Indie Rock"),
];

pub(super) fn numbered(number: usize) -> Option<&'static str> {
    let usual = USUAL_SPELLINGS.iter().find(|(own, _)| *own == number);
    usual.map(|(_, name)| name).or(GENRES.get(number)).copied()
}

/// The genres of an ID3v2 text, which may refer to the list: `17`, `(17)`, `(17)(18)Grunge`.
pub(super) fn of_text(mut text: &str) -> Vec<&str> {
    let mut names = Vec::new();

    while let Some((code, rest)) = text.strip_prefix('(').and_then(|rest| rest.split_once(')'))
        && let Some(name) = coded(code)
    {
        names.push(name);
        text = rest;
    }

    names.push(coded(text).unwrap_or(text));
    names
}

fn coded(code: &str) -> Option<&'static str> {
    match code {
        "RX" => Some("Remix"),
        "CR" => Some("Cover"),
        number => numbered(number.parse().ok()?),
    }
}
