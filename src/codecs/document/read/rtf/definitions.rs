//! The tables at the head of a file: fonts, styles and lists.

use std::collections::HashMap;

use encoding_rs::{Encoding, WINDOWS_1252};

use super::super::shared::{Font, Level, NumberFormat, Role};
use super::characters::plain_text;
use super::groups::{Group, Item};
use crate::base::text::{code_page, code_page_of_charset};

const MAC_ROMAN: i32 = 10000;
/// The code pages that `\pc` and `\pca` stand for.
const DOS_PAGES: [(&str, i32); 2] = [("pc", 437), ("pca", 850)];
/// An outline level of 9 is body text.
const OUTLINE_LEVELS: i32 = 9;

pub(super) struct Definitions {
    pub encoding: &'static Encoding,
    /// The document's code page, if it is not known here.
    pub unknown_code_page: Option<i32>,
    pub default_font: i32,
    fonts: HashMap<i32, FontEntry>,
    /// By the number of each paragraph style.
    roles: HashMap<i32, Role>,
    /// By `\ls`.
    lists: HashMap<i32, Vec<Level>>,
}

#[derive(Clone, Copy)]
pub(super) struct FontEntry {
    pub kind: Font,
    pub encoding: &'static Encoding,
}

impl Definitions {
    pub fn read(document: &Group) -> Self {
        let dos_page = DOS_PAGES.iter().find(|(word, _)| document.has(word)).map(|(_, page)| *page);
        let page = document
            .number("ansicpg")
            .filter(|&page| page > 0)
            .or(document.has("mac").then_some(MAC_ROMAN))
            .or(dos_page);
        let encoding = page.and_then(code_page).unwrap_or(WINDOWS_1252);

        let mut definitions = Self {
            encoding,
            unknown_code_page: page.filter(|&page| code_page(page).is_none()),
            default_font: document.number("deff").unwrap_or(0),
            fonts: HashMap::new(),
            roles: HashMap::new(),
            lists: lists_of(document, encoding),
        };
        if let Some(table) = document.group("fonttbl") {
            definitions.add_fonts(table);
        }
        for style in document.group("stylesheet").into_iter().flat_map(Group::groups) {
            definitions.add_style(style);
        }
        definitions
    }

    pub fn font(&self, number: i32) -> FontEntry {
        let font = self.fonts.get(&number).copied();
        let mut font = font.unwrap_or(FontEntry { kind: Font::Ordinary, encoding: self.encoding });
        // A document that is set in a typewriter's font is no code.
        if number == self.default_font && font.kind == Font::Monospaced {
            font.kind = Font::Ordinary;
        }
        font
    }

    pub fn role(&self, style: i32) -> Role {
        self.roles.get(&style).copied().unwrap_or_default()
    }

    pub fn list(&self, number: i32) -> Option<&[Level]> {
        self.lists.get(&number).map(Vec::as_slice)
    }

    /// Entries end in a semicolon, and may or may not have a group each.
    fn add_fonts(&mut self, table: &Group) {
        let mut number = None;
        let mut page = None;
        let mut name = Vec::new();
        for item in &table.items {
            match *item {
                Item::Group(ref entry) if !entry.is_optional => self.add_fonts(entry),
                Item::Word("f", parameter) => (number, page) = (parameter, None),
                Item::Word("fcharset", Some(charset)) => {
                    page = page.or(code_page_of_charset(charset))
                }
                Item::Word("cpg", parameter) => page = parameter,
                Item::Text(text) => name.extend_from_slice(text),
                _ => {}
            }

            let is_last = table.items.last().is_some_and(|last| std::ptr::eq(last, item));
            if (name.ends_with(b";") || is_last)
                && let Some(number) = number.take()
            {
                let kind = Font::named(String::from_utf8_lossy(&name).trim_end_matches(';'));
                let encoding = page.and_then(code_page).unwrap_or(self.encoding);
                self.fonts.insert(number, FontEntry { kind, encoding });
                name.clear();
            }
        }
    }

    fn add_style(&mut self, style: &Group) {
        let Some(number) = style.number("s") else { return };
        let by_name = Role::of_style(plain_text(style, self.encoding).trim().trim_end_matches(';'));
        self.roles.extend(
            by_name
                .or(style.number("outlinelevel").and_then(heading_role))
                .map(|role| (number, role)),
        );
    }
}

pub(super) fn heading_role(outline_level: i32) -> Option<Role> {
    (0..OUTLINE_LEVELS).contains(&outline_level).then(|| Role::Heading(outline_level as u8 + 1))
}

fn lists_of(document: &Group, encoding: &'static Encoding) -> HashMap<i32, Vec<Level>> {
    let lists = document.group("listtable").into_iter().flat_map(Group::groups);
    let by_id: HashMap<i32, &Group> =
        lists.filter_map(|list| Some((list.number("listid")?, list))).collect();

    let mut by_number = HashMap::new();
    for instance in document.group("listoverridetable").into_iter().flat_map(Group::groups) {
        if let Some(number) = instance.number("ls")
            && let Some(list) = instance.number("listid").and_then(|id| by_id.get(&id))
        {
            let levels = list.groups().filter(|group| group.destination() == "listlevel");
            by_number.insert(number, levels.map(|level| level_of(level, encoding)).collect());
        }
    }
    by_number
}

fn level_of(level: &Group, encoding: &'static Encoding) -> Level {
    // The text begins with its length, and holds each level's place as a character from 0 to 8.
    let text = level.group("leveltext").map(|text| plain_text(text, encoding)).unwrap_or_default();
    let mut pattern = String::new();
    for character in text.trim_end_matches(';').chars().skip(1) {
        match character {
            '\0'..='\u{8}' => pattern += &format!("%{}", u32::from(character) + 1),
            _ => pattern.push(character),
        }
    }

    let code = level.number("levelnfcn").or(level.number("levelnfc")).unwrap_or(0);
    Level {
        start: level.number("levelstartat").unwrap_or(1).into(),
        format: NumberFormat::with_code(code.try_into().unwrap_or(u8::MAX)),
        pattern,
        restarting_levels: (level.number("levelnorestart") == Some(1)).then_some(0),
        is_legal: level.number("levellegal") == Some(1),
    }
}
