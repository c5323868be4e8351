//! JSON's objects and arrays.
//!
//! A value is parsed into the memory of the one before it, and a key is first looked for where it
//! stood last time. So records that are alike need no allocation and no hashing.

use std::io::Read;

use super::tokens::Tokens;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::table::read::input::Input;
use crate::codecs::table::read::tree::{self, check_depth};
use crate::content::table::{Kind, Map, Value};

/// The depth of a value that is in no other.
pub(super) const TOP: usize = 1;

/// Takes a value, which it may keep, and the offset of its end.
type Take<'t> = &'t mut dyn FnMut(&mut Value, u64) -> Result<()>;

pub(super) struct Parser<'a> {
    pub context: &'a Context<'a>,
    tokens: Tokens<'a>,
    /// The latest key that was not the expected one.
    key: String,
}

impl<'a> Parser<'a> {
    pub fn new(context: &'a Context<'a>, source: &'a mut dyn Read) -> Self {
        let tokens = Tokens::new(context, Input::new(context, source));
        Self { context, tokens, key: String::new() }
    }

    /// No value may go on past the end of its line.
    pub fn of_lines(context: &'a Context<'a>, source: &'a mut dyn Read) -> Self {
        let mut parser = Self::new(context, source);
        parser.tokens.is_line_bound = true;
        parser
    }

    pub fn offset(&self) -> u64 {
        self.tokens.offset()
    }

    /// The first byte of the next value at the top, if there is one.
    pub fn next_at_top(&mut self) -> Result<Option<u8>> {
        self.tokens.next_at_top()
    }

    /// The first byte of the value that has to follow.
    pub fn next_byte(&mut self) -> Result<u8> {
        self.tokens.next_byte()
    }

    /// Goes through the values in a row, to the end of the text.
    pub fn each_value(&mut self, take: Take) -> Result<()> {
        let mut value = Value::NULL;
        while self.next_at_top()?.is_some() {
            self.value(&mut value, TOP)?;
            take(&mut value, self.offset())?;
        }
        Ok(())
    }

    /// Goes through the array that begins here.
    pub fn each_item(&mut self, depth: usize, take: Take) -> Result<()> {
        let mut item = Value::NULL;
        let mut has_more = self.open(b']', depth)?;

        while has_more {
            self.value(&mut item, depth + 1)?;
            take(&mut item, self.offset())?;
            has_more = self.after_member(b']')?;
        }
        Ok(())
    }

    /// Goes through the keys of the object that begins here. `read_value` parses what follows each.
    pub fn each_entry(
        &mut self,
        depth: usize,
        read_value: &mut dyn FnMut(&mut Self, String) -> Result<()>,
    ) -> Result<()> {
        let mut has_more = self.open(b'}', depth)?;
        while has_more {
            let mut key = String::new();
            self.tokens.key(&mut key)?;

            read_value(self, key)?;
            has_more = self.after_member(b'}')?;
        }
        Ok(())
    }

    /// Replaces `slot` with the next value.
    #[inline]
    pub fn value(&mut self, slot: &mut Value, depth: usize) -> Result<()> {
        let first = self.tokens.next_byte()?;
        match (first, &mut *slot) {
            (b'{', Value::Map(map)) => self.object(map, depth),
            (b'[', Value::List(items)) => self.array(items, depth),
            (b'{' | b'[', _) | (_, Value::Map(_) | Value::List(_) | Value::Long(_)) => {
                self.value_of_another_shape(slot, first, depth)
            }
            (b'"', Value::Scalar(kind, text)) => {
                *kind = Kind::Text;
                self.tokens.string(text)
            }
            (_, Value::Scalar(kind, text)) => {
                *kind = self.tokens.word(text)?;
                Ok(())
            }
        }
    }

    #[inline(never)]
    fn value_of_another_shape(&mut self, slot: &mut Value, first: u8, depth: usize) -> Result<()> {
        *slot = match first {
            b'{' => Value::Map(Map::new()),
            b'[' => Value::List(Vec::new()),
            _ => Value::NULL,
        };
        self.value(slot, depth)
    }

    fn array(&mut self, items: &mut Vec<Value>, depth: usize) -> Result<()> {
        let mut count = 0;
        let mut has_more = self.open(b']', depth)?;

        while has_more {
            if count == items.len() {
                items.push(Value::NULL);
            }
            self.value(&mut items[count], depth + 1)?;
            count += 1;
            has_more = self.after_member(b']')?;
        }

        items.truncate(count);
        Ok(())
    }

    fn object(&mut self, map: &mut Map, depth: usize) -> Result<()> {
        // The entries beyond these are left from an earlier object.
        let mut count = 0;
        let mut has_more = self.open(b'}', depth)?;

        while has_more {
            if let Some((key, slot)) = map.get_index_mut(count)
                && self.tokens.skip_key(key)
            {
                self.value(slot, depth + 1)?;
                count += 1;
            } else {
                count = self.unexpected_entry(map, count, depth)?;
            }
            has_more = self.after_member(b'}')?;
        }

        if count < map.len() {
            map.truncate(count);
        }
        Ok(())
    }

    /// Puts it after the first `count` entries, and returns their new number.
    #[inline(never)]
    fn unexpected_entry(&mut self, map: &mut Map, count: usize, depth: usize) -> Result<usize> {
        self.tokens.key(&mut self.key)?;
        let index = match map.get_index_of(&self.key) {
            Some(index) => index,
            None => map.insert_full(self.key.clone(), Value::NULL).0,
        };

        let is_repeated = index < count;
        if is_repeated {
            let key = self.key.clone();
            let mut value = Value::NULL;
            self.value(&mut value, depth + 1)?;
            tree::insert(self.context, map, key, value);
            return Ok(count);
        }

        map.swap_indices(index, count);
        self.value(&mut map[count], depth + 1)?;
        Ok(count + 1)
    }

    /// Passes an opening bracket, and tells whether a member follows.
    #[inline]
    fn open(&mut self, closing: u8, depth: usize) -> Result<bool> {
        check_depth(depth)?;
        self.tokens.next_byte()?;
        self.tokens.skip_byte();
        Ok(!self.tokens.skip_if(closing)?)
    }

    /// Passes a comma or the closing bracket, and tells whether a member follows.
    #[inline]
    fn after_member(&mut self, closing: u8) -> Result<bool> {
        if !self.tokens.skip_if(b',')? {
            if self.tokens.skip_if(closing)? {
                return Ok(false);
            }
            let closing = char::from(closing);
            return Err(self.tokens.error(format_args!("expected `,` or `{closing}`")));
        }

        if self.tokens.skip_if(closing)? {
            self.tokens.report_leniency();
            return Ok(false);
        }
        Ok(true)
    }
}
