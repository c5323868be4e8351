//! RTF's syntax: groups in braces, control words, and text in a code page.

use crate::base::error::{Error, Result};

/// The reader recurses over groups.
const MAX_DEPTH: usize = 256;

pub(super) enum Item<'a> {
    Group(Group<'a>),
    /// Such as `\fs24`. A control symbol such as `\~` is a word of one sign.
    Word(&'a str, Option<i32>),
    /// In the current font's code page.
    Text(&'a [u8]),
    /// One such byte, written as `\'e9`.
    Byte(u8),
    /// What follows `\bin`.
    Binary(&'a [u8]),
}

#[derive(Default)]
pub(super) struct Group<'a> {
    pub items: Vec<Item<'a>>,
    /// It begins with `\*`: a reader that does not know its first word may skip it.
    pub is_optional: bool,
}

pub(super) struct File<'a> {
    pub root: Group<'a>,
    /// The groups that were still open at its end.
    pub unclosed: usize,
}

impl<'a> Group<'a> {
    /// Its first word, which for some groups says where their text belongs.
    pub fn destination(&self) -> &'a str {
        match self.items.first() {
            Some(Item::Word(name, _)) => name,
            _ => "",
        }
    }

    pub fn groups(&self) -> impl Iterator<Item = &Self> {
        self.items.iter().filter_map(|item| match item {
            Item::Group(group) => Some(group),
            _ => None,
        })
    }

    pub fn group(&self, destination: &str) -> Option<&Self> {
        self.groups().find(|group| group.destination() == destination)
    }

    /// The first with this destination, at any depth.
    pub fn find(&self, destination: &str) -> Option<&Self> {
        self.group(destination).or_else(|| self.groups().find_map(|group| group.find(destination)))
    }

    pub fn has(&self, word: &str) -> bool {
        self.items.iter().any(|item| matches!(item, Item::Word(name, _) if *name == word))
    }

    /// The parameter of a word directly in it.
    pub fn number(&self, word: &str) -> Option<i32> {
        self.items.iter().find_map(|item| match item {
            Item::Word(name, parameter) if *name == word => *parameter,
            _ => None,
        })
    }
}

pub(super) fn parse(mut rest: &[u8]) -> Result<File<'_>> {
    let mut open = vec![Group::default()];
    while let Some((&first, after)) = rest.split_first() {
        let item = match first {
            b'{' if open.len() > MAX_DEPTH => {
                return Err(Error::limit(
                    format_args!("it nests more than {MAX_DEPTH} levels deep"),
                    "flatten the document",
                ));
            }
            b'{' => {
                open.push(Group::default());
                rest = after;
                continue;
            }
            // Some programs close a group too many, and go on writing.
            b'}' => {
                rest = after;
                close(&mut open);
                continue;
            }
            b'\r' | b'\n' | 0 => {
                rest = after;
                continue;
            }
            b'\\' => control(&mut rest),
            _ => {
                let length =
                    rest.iter().position(|byte| b"{}\\\r\n\0".contains(byte)).unwrap_or(rest.len());
                Item::Text(take(&mut rest, length))
            }
        };

        let last = open.len() - 1;
        match item {
            Item::Word("*", _) => open[last].is_optional |= open[last].items.is_empty(),
            item => open[last].items.push(item),
        }
    }

    let unclosed = open.len() - 1;
    while open.len() > 1 {
        close(&mut open);
    }
    Ok(File { root: open.remove(0), unclosed })
}

fn close(open: &mut Vec<Group>) {
    if open.len() > 1
        && let Some(group) = open.pop()
        && let Some(outer) = open.last_mut()
    {
        outer.items.push(Item::Group(group));
    }
}

/// What begins with the backslash at the start of `rest`.
fn control<'a>(rest: &mut &'a [u8]) -> Item<'a> {
    take(rest, 1);
    let letters = rest.iter().take_while(|byte| byte.is_ascii_alphabetic()).count();
    if letters == 0 {
        return symbol(rest);
    }
    let name = str::from_utf8(take(rest, letters)).unwrap_or_default();

    let sign = usize::from(rest.first() == Some(&b'-'));
    let digits = rest[sign..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    let written = take(rest, if digits == 0 { 0 } else { sign + digits });
    let parameter = str::from_utf8(written).ok().and_then(|number| number.parse().ok());
    *rest = rest.strip_prefix(b" ").unwrap_or(rest);

    match (name, parameter) {
        ("bin", Some(length @ 0..)) => Item::Binary(take(rest, length as usize)),
        _ => Item::Word(name, parameter),
    }
}

fn symbol<'a>(rest: &mut &'a [u8]) -> Item<'a> {
    match take(rest, 1) {
        b"'" => {
            let digits = str::from_utf8(take(rest, 2)).unwrap_or_default();
            u8::from_str_radix(digits, 16).map_or(Item::Text(b""), Item::Byte)
        }
        &[literal @ (b'\\' | b'{' | b'}')] => Item::Byte(literal),
        b"\r" | b"\n" => Item::Word("par", None),
        sign => Item::Word(str::from_utf8(sign).unwrap_or_default(), None),
    }
}

/// As many as there are.
fn take<'a>(rest: &mut &'a [u8], count: usize) -> &'a [u8] {
    let (taken, after) = rest.split_at(count.min(rest.len()));
    *rest = after;
    taken
}
