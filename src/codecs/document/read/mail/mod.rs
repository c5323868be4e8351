//! Mail messages, and the web pages that are saved in their form (MHTML).

mod attachments;

use std::collections::HashSet;
use std::fs;

use mail_parser::{Address, Message, MessageParser, MessagePart, MimeHeaders, PartType};

use super::shared::{embed_pictures, merge_into};
use super::{Settings, html, text};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::format::{Format, MHTML};
use crate::base::loss::LossKind;
use crate::base::source::Source;
use crate::content::document::{Block, Document, Inline, List, Style};

/// A forwarded message that lies deeper is kept as an attached file.
const MAX_FORWARDS: usize = 8;
const ATTACHMENTS_LEVEL: u8 = 2;

struct Reader<'a> {
    context: &'a Context<'a>,
    settings: &'a Settings<'a>,
    notes: Vec<Vec<Block>>,
}

pub(super) fn read(context: &Context, source: &Source, settings: &Settings) -> Result<Document> {
    let bytes = fs::read(&source.path)?;
    let Some(message) = MessageParser::default().parse(without_envelope(&bytes)) else {
        return Err(Error::damaged("it has no mail header"));
    };
    if is_encrypted(&message) {
        return Err(Error::unsupported("the message is encrypted")
            .with_hint("decrypt it in a mail program, and save it again"));
    }

    let mut reader = Reader { context, settings, notes: Vec::new() };
    let mut document = if source.format == MHTML {
        Document::new(reader.body(&message, &mut HashSet::new())?)
    } else {
        let mut letter = Document::new(reader.message(&message, 0)?);
        letter.metadata.title = subject(&message);
        letter
    };
    document.notes = reader.notes;
    Ok(document)
}

/// Apple Mail puts a message's length before it, and a property list after it.
fn without_envelope(file: &[u8]) -> &[u8] {
    let file = file.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(file);
    let Some(end) = memchr::memchr(b'\n', file) else { return file };
    let length = str::from_utf8(&file[..end]).ok().and_then(|line| line.trim().parse().ok());
    length.and_then(|length: usize| file[end + 1..].get(..length)).unwrap_or(file)
}

fn is_encrypted(message: &Message) -> bool {
    let Some(kind) = message.content_type() else { return false };
    kind.subtype() == Some("encrypted") || kind.attribute("smime-type") == Some("enveloped-data")
}

impl Reader<'_> {
    /// Its header, its body and its attachments. `depth` counts the messages that it is attached to.
    fn message(&mut self, message: &Message, depth: usize) -> Result<Vec<Block>> {
        let mut blocks = Vec::from_iter(header(message, depth > 0));
        let mut shown = HashSet::new();
        blocks.extend(self.body(message, &mut shown)?);

        let mut files = Vec::new();
        for &id in message.attachments.iter().filter(|id| !shown.contains(*id)) {
            let Some(part) = message.part(id) else { continue };
            match &part.body {
                PartType::Message(forwarded) if depth < MAX_FORWARDS => {
                    blocks.push(Block::Quote(self.message(forwarded, depth + 1)?));
                }
                _ => files.push(vec![Block::Paragraph(vec![self.attachment(message, part)?])]),
            }
        }

        if !files.is_empty() {
            blocks
                .push(Block::heading(ATTACHMENTS_LEVEL, vec![Inline::Text("Attachments".into())]));
            blocks.push(Block::List(List::new(None, files)));
        }
        Ok(blocks)
    }

    /// Of two versions of the text, the one in HTML. `shown` gets the parts that it shows as pictures.
    fn body(&mut self, message: &Message, shown: &mut HashSet<u32>) -> Result<Vec<Block>> {
        let mut blocks = Vec::new();
        for part in message.html_bodies() {
            self.report_damage(part);
            match &part.body {
                PartType::Text(plain) if is_flowed(part) => {
                    blocks.extend(text::paragraphs(&unflowed(part, plain)))
                }
                PartType::Text(plain) => blocks.extend(text::paragraphs(plain)),
                PartType::Html(page) => {
                    let mut page = html::of_markup(self.context, page)?;
                    embed_pictures(self.context, &mut page, &mut |link| {
                        let Some((id, picture)) = linked_part(message, link) else {
                            return Ok(None);
                        };
                        shown.insert(id);
                        Ok(Some(picture.contents().to_vec()))
                    })?;
                    blocks.extend(merge_into(&mut self.notes, page));
                }
                // A picture between two texts is among the attachments too.
                _ => {}
            }
        }
        Ok(blocks)
    }

    /// A link to the file where it can be kept, and else its name.
    fn attachment(&self, message: &Message, part: &MessagePart) -> Result<Inline> {
        self.report_damage(part);
        let name = file_name(part);
        let content = attached_bytes(message, part);

        let Some(link) = attachments::keep(self.settings, &name, &content)? else {
            self.context
                .lose(LossKind::Resource, format_args!("the attachment {name} is only named"));
            return Ok(Inline::Text(name));
        };
        Ok(Inline::Link(link, vec![Inline::Text(name)]))
    }

    fn report_damage(&self, part: &MessagePart) {
        if part.is_encoding_problem {
            self.context.lose(
                LossKind::Content,
                "a part of the message is damaged, and may be cut off or garbled",
            );
        }
    }
}

/// The parser converts an attached text to UTF-8, and a file must stay as it was sent.
fn attached_bytes(message: &Message, part: &MessagePart) -> Vec<u8> {
    use mail_parser::Encoding;
    use mail_parser::decoders::base64::base64_decode;
    use mail_parser::decoders::quoted_printable::quoted_printable_decode;

    let sent = message.raw_message.get(part.offset_body as usize..part.offset_end as usize);
    let original = match (&part.body, part.encoding, sent) {
        (PartType::Text(_) | PartType::Html(_), Encoding::Base64, Some(sent)) => {
            base64_decode(sent)
        }
        (PartType::Text(_) | PartType::Html(_), Encoding::QuotedPrintable, Some(sent)) => {
            quoted_printable_decode(sent)
        }
        (PartType::Text(_) | PartType::Html(_), Encoding::None, sent) => sent.map(Vec::from),
        _ => None,
    };
    original.unwrap_or_else(|| part.contents().to_vec())
}

fn file_name(part: &MessagePart) -> String {
    if let Some(name) = part.attachment_name().map(one_line).filter(|name| !name.is_empty()) {
        return name;
    }
    let mime = part
        .content_type()
        .map(|kind| format!("{}/{}", kind.ctype(), kind.subtype().unwrap_or_default()));
    match mime.as_deref().and_then(Format::by_mime) {
        Some(format) => format!("attachment.{}", format.extension()),
        None => "attachment".into(),
    }
}

/// By its content id, or in a saved page by the address that it had.
fn linked_part<'m>(message: &'m Message, link: &str) -> Option<(u32, &'m MessagePart<'m>)> {
    let wanted_id = link
        .strip_prefix("cid:")
        .map(|id| percent_encoding::percent_decode_str(id).decode_utf8_lossy());
    (0..).zip(&message.parts).find(|(_, part)| match &wanted_id {
        Some(id) => part.content_id() == Some(id),
        None => part.content_location().is_some_and(|location| {
            location == link
                || location.strip_suffix(link).is_some_and(|folder| folder.ends_with('/'))
        }),
    })
}

fn subject(message: &Message) -> Option<String> {
    message.subject().map(one_line).filter(|subject| !subject.is_empty())
}

/// The fields that a mail program shows. The rest is about the message's transport.
fn header(message: &Message, with_subject: bool) -> Option<Block> {
    let fields = [
        ("Subject", subject(message).filter(|_| with_subject)),
        ("From", message.from().map(people)),
        ("Reply-To", message.reply_to().map(people)),
        ("To", message.to().map(people)),
        ("Cc", message.cc().map(people)),
        ("Bcc", message.bcc().map(people)),
        ("Date", message.header_raw("Date").map(one_line)),
    ];

    let mut line = Vec::new();
    for (name, value) in fields {
        if let Some(value) = value.filter(|value| !value.is_empty()) {
            line.push(Inline::Styled(Style::Strong, vec![Inline::Text(format!("{name}:"))]));
            line.extend([Inline::Text(format!(" {value}")), Inline::Break]);
        }
    }
    Block::paragraph(line)
}

fn people(addresses: &Address) -> String {
    let named = addresses.iter().map(|person| match (person.name(), person.address()) {
        (Some(name), Some(address)) => format!("{name} <{address}>"),
        (name, address) => name.or(address).unwrap_or_default().into(),
    });
    one_line(&named.collect::<Vec<_>>().join(", "))
}

fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

fn has_parameter(part: &MessagePart, name: &str, value: &str) -> bool {
    let stated = part.content_type().and_then(|kind| kind.attribute(name));
    stated.is_some_and(|stated| stated.eq_ignore_ascii_case(value))
}

fn is_flowed(part: &MessagePart) -> bool {
    has_parameter(part, "format", "flowed")
}

/// In flowed text (RFC 3676), a line that ends in a space goes on in the next.
fn unflowed(part: &MessagePart, text: &str) -> String {
    const SIGNATURE_MARK: &str = "-- ";

    let deletes_space = has_parameter(part, "delsp", "yes");
    let mut joined = String::with_capacity(text.len());
    for line in text.lines() {
        let line = line.strip_prefix(' ').unwrap_or(line);
        match line.strip_suffix(' ').filter(|_| line != SIGNATURE_MARK && !line.starts_with('>')) {
            Some(start) => joined += if deletes_space { start } else { line },
            None => {
                joined += line;
                joined.push('\n');
            }
        }
    }
    joined
}
