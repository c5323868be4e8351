//! Recognizing mail by its header section (RFC 5322), without taking a memo or a patch for it.

use crate::base::format::{Format, MAIL, MHTML, unread};

/// Fields that programs write and people do not. A memo has `From`, `To` and `Subject` too.
const MACHINE_FIELDS: [&str; 6] = [
    "Received",
    "Return-Path",
    "Delivered-To",
    "Message-ID",
    "MIME-Version",
    "Content-Transfer-Encoding",
];

/// What `git format-patch` writes in place of a date, and how the body of any patch goes on.
const PATCH_MARKS: [&str; 3] = [" Mon Sep 17 00:00:00 2001", "\ndiff --git ", "\n+++ "];

struct Field<'a> {
    name: &'a str,
    /// The first line of its body.
    body: &'a str,
}

struct Header<'a>(Vec<Field<'a>>);

pub(super) fn examine(text: &str) -> Option<Format> {
    // In a mailbox, a line with the sender and the date precedes each message.
    let in_mailbox = text.strip_prefix("From ").and_then(|rest| rest.split_once('\n'));
    let message = in_mailbox.map_or(text, |(_, message)| message);

    let header = Header::parse(message)?;
    if !header.is_of_a_message() || PATCH_MARKS.iter().any(|mark| text.contains(mark)) {
        return None;
    }

    Some(if in_mailbox.is_some() {
        unread::MBOX
    } else if header.is_of_a_saved_page() {
        MHTML
    } else {
        MAIL
    })
}

impl<'a> Header<'a> {
    /// `None` if a line before the first empty one is no field.
    fn parse(message: &'a str) -> Option<Self> {
        // The sample may end in the middle of a line.
        let (whole_lines, _) = message.rsplit_once('\n')?;

        let mut fields = Vec::new();
        for line in whole_lines.lines().take_while(|line| !line.trim_end().is_empty()) {
            let is_continuation = line.starts_with([' ', '\t']);
            if is_continuation {
                continue;
            }

            let (name, body) = line.split_once(':')?;
            if !name.bytes().all(|byte| byte.is_ascii_graphic()) {
                return None;
            }
            fields.push(Field { name, body: body.trim() });
        }
        Some(Self(fields))
    }

    fn get(&self, name: &str) -> Option<&str> {
        let field = self.0.iter().find(|field| field.name.eq_ignore_ascii_case(name))?;
        Some(field.body)
    }

    fn has(&self, name: &str) -> bool {
        self.get(name).is_some()
    }

    fn content_type_is(&self, start: &str) -> bool {
        self.get("Content-Type").is_some_and(|body| body.to_ascii_lowercase().starts_with(start))
    }

    fn is_of_a_message(&self) -> bool {
        match MACHINE_FIELDS.iter().filter(|name| self.has(name)).count() {
            0 => false,
            1 => self.has("From") || self.content_type_is("multipart/"),
            _ => true,
        }
    }

    /// A page with its pictures, addressed to nobody.
    fn is_of_a_saved_page(&self) -> bool {
        self.content_type_is("multipart/related") && !self.has("To") && !self.has("Received")
    }
}
