//! The text of a Rich Text Format file, from a stream of its bytes.

use std::collections::HashMap;
use std::fs::File;
use std::io::{BufRead, BufReader};

use encoding_rs::{Encoding, MACINTOSH, WINDOWS_1252};

use super::office_open_xml::is_volatile;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::source::Source;
use crate::codecs::census::words::transcript::{Part, Transcript};

/// Destinations that hold data or generated labels, beside those that are marked with `\*`.
const WITHOUT_TEXT: [&str; 16] = [
    "colortbl",
    "filetbl",
    "fonttbl",
    "listtable",
    "listoverridetable",
    "nonshppict",
    "objdata",
    "pict",
    "pntxta",
    "pntxtb",
    "revtbl",
    "shprslt",
    "sp",
    "stylesheet",
    "tc",
    "xe",
];
const SYMBOL_CHARSET: i32 = 2;

pub(super) fn transcribe(
    context: &Context,
    file: &Source,
    transcript: &mut Transcript,
) -> Result<()> {
    let mut input = Input(BufReader::new(File::open(&file.path)?));
    let mut reader = Reader::new(transcript);

    while let Some(byte) = input.next_if(|_| true)? {
        match byte {
            b'{' => reader.open_group(),
            b'}' => {
                context.checkpoint()?;
                reader.close_group();
                if reader.parents.is_empty() {
                    break;
                }
            }
            b'\\' => input.read_control(&mut reader)?,
            b'\r' | b'\n' => {}
            _ => reader.push_byte(byte),
        }
    }
    reader.flush();

    if !reader.has_signature {
        return Err(Error::damaged("it is not RTF"));
    }
    Ok(())
}

struct Input(BufReader<File>);

impl Input {
    fn next_if(&mut self, is_wanted: impl Fn(u8) -> bool) -> Result<Option<u8>> {
        let byte = self.0.fill_buf()?.first().copied().filter(|&byte| is_wanted(byte));
        self.0.consume(usize::from(byte.is_some()));
        Ok(byte)
    }

    fn take_while(&mut self, most: usize, is_wanted: fn(u8) -> bool) -> Result<String> {
        let mut taken = String::new();
        while taken.len() < most
            && let Some(byte) = self.next_if(is_wanted)?
        {
            taken.push(byte.into());
        }
        Ok(taken)
    }

    /// Reads what follows a backslash.
    fn read_control(&mut self, reader: &mut Reader) -> Result<()> {
        const LONGEST_WORD: usize = 32;

        let word = self.take_while(LONGEST_WORD, |byte| byte.is_ascii_alphabetic())?;
        if word.is_empty() {
            return self.read_symbol(reader);
        }

        let sign = if self.next_if(|byte| byte == b'-')?.is_some() { -1 } else { 1 };
        let digits = self.take_while(LONGEST_WORD, |byte| byte.is_ascii_digit())?;
        let parameter = digits.parse::<i32>().ok().map(|number| sign * number);
        self.next_if(|byte| byte == b' ')?;

        if word == "bin" {
            return Ok(self.0.seek_relative(parameter.unwrap_or(0).max(0).into())?);
        }
        reader.obey(&word, parameter);
        Ok(())
    }

    fn read_symbol(&mut self, reader: &mut Reader) -> Result<()> {
        match self.next_if(|_| true)? {
            Some(b'\'') => {
                let digits = self.take_while(2, |byte| byte.is_ascii_hexdigit())?;
                reader.push_byte(u8::from_str_radix(&digits, 16).unwrap_or(b' '));
            }
            Some(b'*') => reader.is_destination_optional = true,
            // An optional hyphen.
            Some(b'-') | None => {}
            Some(literal @ (b'\\' | b'{' | b'}')) => reader.push_byte(literal),
            Some(_) => reader.push_byte(b' '),
        }
        Ok(())
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Destination {
    Text,
    FieldInstruction,
    Data,
}

/// What a group inherits from the one around it.
#[derive(Clone, Copy)]
struct Group {
    destination: Destination,
    part: Part,
    is_hidden: bool,
    is_deleted: bool,
    font: Option<i32>,
    /// How many characters stand in for each `\u`, for readers that do not know it.
    fallback_length: i32,
}

struct Reader<'a, 'b> {
    transcript: &'a mut Transcript<'b>,
    group: Group,
    parents: Vec<Group>,
    has_signature: bool,
    is_destination_optional: bool,
    code_page: &'static Encoding,
    default_font: Option<i32>,
    charsets: HashMap<i32, i32>,
    /// Text in the code page, which may have several bytes for a character.
    bytes: Vec<u8>,
    /// Text from `\u`, which may be half of a surrogate pair.
    units: Vec<u16>,
    fallback_left: i32,
    instruction: String,
}

impl<'a, 'b> Reader<'a, 'b> {
    fn new(transcript: &'a mut Transcript<'b>) -> Self {
        let group = Group {
            destination: Destination::Text,
            part: Part::Body,
            is_hidden: false,
            is_deleted: false,
            font: None,
            fallback_length: 1,
        };
        Self {
            transcript,
            group,
            parents: Vec::new(),
            has_signature: false,
            is_destination_optional: false,
            code_page: WINDOWS_1252,
            default_font: None,
            charsets: HashMap::new(),
            bytes: Vec::new(),
            units: Vec::new(),
            fallback_left: 0,
            instruction: String::new(),
        }
    }

    fn open_group(&mut self) {
        self.flush();
        self.parents.push(self.group);
    }

    fn close_group(&mut self) {
        self.flush();
        self.fallback_left = 0;
        self.group = self.parents.pop().unwrap_or(self.group);
    }

    fn push_byte(&mut self, byte: u8) {
        if self.fallback_left > 0 {
            self.fallback_left -= 1;
        } else if self.group.destination != Destination::Data {
            self.bytes.push(byte);
        }
    }

    fn push_unit(&mut self, unit: i32) {
        if !self.bytes.is_empty() {
            self.flush();
        }
        // It is written as a signed number of 16 bits.
        self.units.push(unit as u16);
        self.fallback_left = self.group.fallback_length;
    }

    fn obey(&mut self, word: &str, parameter: Option<i32>) {
        let is_optional = std::mem::take(&mut self.is_destination_optional);
        if let ("u", Some(unit)) = (word, parameter) {
            return self.push_unit(unit);
        }
        self.flush();

        let is_on = parameter != Some(0);
        match word {
            "rtf" => self.has_signature = true,
            "mac" => self.code_page = MACINTOSH,
            "ansicpg" => self.code_page = parameter.and_then(code_page).unwrap_or(WINDOWS_1252),
            "deff" => self.default_font = parameter,
            "f" => self.group.font = parameter,
            "fcharset" => self.charsets.extend(self.group.font.zip(parameter)),
            "uc" => self.group.fallback_length = parameter.unwrap_or(1),

            "v" => self.group.is_hidden = is_on,
            "deleted" => self.group.is_deleted = is_on,
            "plain" => {
                self.group.is_hidden = false;
                self.group.is_deleted = false;
                self.group.font = None;
            }

            "par" | "cell" | "nestcell" | "row" | "sect" | "page" => self.transcript.end_line(),
            "line" | "tab" | "emdash" | "endash" | "emspace" | "enspace" | "bullet" | "lquote"
            | "rquote" | "ldblquote" | "rdblquote" | "chftn" | "footnote" => {
                self.transcript.end_word();
            }
            _ => self.enter_destination(word, is_optional),
        }
    }

    fn enter_destination(&mut self, word: &str, is_optional: bool) {
        let part = match word {
            "header" | "headerl" | "headerr" | "headerf" | "footer" | "footerl" | "footerr"
            | "footerf" => Part::Margin,
            "annotation" => Part::Comment,
            "shpinst" => Part::TextBox,
            "info" | "listtext" | "pntext" | "mmath" => Part::Unsure,
            "fldrslt" if is_volatile(&self.instruction) => Part::Unsure,
            "fldinst" => {
                self.instruction.clear();
                self.group.destination = Destination::FieldInstruction;
                return;
            }
            _ => {
                if is_optional || WITHOUT_TEXT.contains(&word) {
                    self.group.destination = Destination::Data;
                }
                return;
            }
        };
        self.group.part = self.group.part.enclosing(part);
    }

    fn flush(&mut self) {
        if self.units.is_empty() && self.bytes.is_empty() {
            return;
        }

        let font = self.group.font.or(self.default_font);
        let charset = font.and_then(|font| self.charsets.get(&font).copied());
        let encoding = charset.and_then(charset_encoding).unwrap_or(self.code_page);
        let mut text = String::from_utf16_lossy(&self.units);
        text += &encoding.decode_without_bom_handling(&self.bytes).0;
        self.units.clear();
        self.bytes.clear();

        let Group { destination, part, is_hidden, is_deleted, .. } = self.group;
        let is_unsure = is_hidden || is_deleted || charset == Some(SYMBOL_CHARSET);
        match destination {
            Destination::Text if is_unsure => self.transcript.write(Part::Unsure, &text),
            Destination::Text => self.transcript.write(part, &text),
            Destination::FieldInstruction => self.instruction += &text,
            Destination::Data => {}
        }
    }
}

fn charset_encoding(charset: i32) -> Option<&'static Encoding> {
    let number = match charset {
        77 => 10_000,
        128 => 932,
        129 => 949,
        134 => 936,
        136 => 950,
        161 => 1253,
        162 => 1254,
        163 => 1258,
        177 => 1255,
        178 => 1256,
        186 => 1257,
        204 => 1251,
        222 => 874,
        238 => 1250,
        _ => return None,
    };
    code_page(number)
}

fn code_page(number: i32) -> Option<&'static Encoding> {
    match number {
        932 => Some(encoding_rs::SHIFT_JIS),
        936 => Some(encoding_rs::GBK),
        949 => Some(encoding_rs::EUC_KR),
        950 => Some(encoding_rs::BIG5),
        10_000 => Some(MACINTOSH),
        65_001 => Some(encoding_rs::UTF_8),
        _ => Encoding::for_label(format!("windows-{number}").as_bytes()),
    }
}
