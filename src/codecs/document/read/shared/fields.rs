//! Word's fields: an instruction such as `HYPERLINK "…"`, and the result that was last shown for it.
//!
//! Fields nest, and may span paragraphs. Most need nothing but their result.

use std::rc::Rc;

use super::SymbolFont;
use super::line::{Character, Line};
use crate::base::context::Context;
use crate::base::loss::LossKind;
use crate::codecs::document::{left_out, resources};
use crate::content::document::{Inline, Origin, PageField, Picture};

/// Switches that are followed by a value of their own.
const VALUED_SWITCHES: [&str; 8] = ["\\*", "\\#", "\\@", "\\l", "\\o", "\\t", "\\f", "\\s"];

/// The fields that are open, from the outermost.
#[derive(Default)]
pub(crate) struct Fields(Vec<Field>);

#[derive(Default)]
struct Field {
    instruction: String,
    /// Once its result has begun.
    result: Option<Shown>,
    /// What a form field holds.
    answer: Option<Inline>,
    is_withheld: bool,
}

struct Shown {
    /// The line up to the field. The result is gathered by itself, and then put after that.
    before: Line,
    outer_link: Option<Rc<str>>,
    /// Its result began in an earlier paragraph.
    is_continued: bool,
}

/// An instruction, split into words.
struct Instruction {
    /// In capitals.
    name: String,
    words: Vec<String>,
}

impl Fields {
    pub fn begin(&mut self) {
        self.0.push(Field::default());
    }

    pub fn is_open(&self) -> bool {
        !self.0.is_empty()
    }

    /// Whether text now belongs to an instruction. The result of a field inside one does too.
    pub fn is_in_instruction(&self) -> bool {
        self.0.iter().any(|field| field.result.is_none())
    }

    pub fn instruct(&mut self, text: &str) {
        if let Some(field) = self.0.iter_mut().rfind(|field| field.result.is_none()) {
            field.instruction.push_str(text);
        }
    }

    /// A ticked box or a chosen entry, which is shown if the field has no result of its own.
    pub fn set_answer(&mut self, answer: Inline) {
        if let Some(field) = self.0.last_mut() {
            field.answer = Some(answer);
        }
    }

    /// Some of the result is deleted or hidden, so that an empty one needs no stand-in.
    pub fn withhold(&mut self) {
        if let Some(field) = self.0.last_mut() {
            field.is_withheld = true;
        }
    }

    /// The instruction ends, and the result begins.
    pub fn separate(&mut self, line: &mut Line) {
        let Some(field) = self.0.last_mut().filter(|field| field.result.is_none()) else { return };
        let before = std::mem::take(line);
        let outer_link = before.link.clone();

        line.link =
            Instruction::parse(&field.instruction).link().map(Rc::from).or(outer_link.clone());
        field.result = Some(Shown { before, outer_link, is_continued: false });
    }

    /// Call it before a paragraph's line is finished.
    pub fn end_paragraph(&mut self, line: &mut Line) {
        for shown in self.0.iter_mut().rev().filter_map(|field| field.result.as_mut()) {
            shown.put_before(line);
            shown.is_continued = true;
        }
    }

    pub fn end(&mut self, context: &Context, line: &mut Line, character: Character) {
        self.separate(line);
        let Some(Field { instruction, result: Some(mut shown), answer, is_withheld }) =
            self.0.pop()
        else {
            return;
        };

        if !shown.is_continued && !self.is_in_instruction() {
            let answer = answer.or_else(|| ruby(&instruction).map(Inline::Text));
            let instruction = Instruction::parse(&instruction);
            if let Some(field) = instruction.page_field() {
                let last_shown = line.take_text();
                line.push(Inline::Field(field, last_shown));
            } else if line.is_empty() && !is_withheld {
                match answer.or_else(|| instruction.own_result(context)) {
                    Some(Inline::Text(text)) => line.push_text(&text, character),
                    Some(inline) => line.push(inline),
                    None => {}
                }
            }
        }
        shown.put_before(line);
        line.link = shown.outer_link;
    }
}

impl Shown {
    fn put_before(&mut self, line: &mut Line) {
        let result = std::mem::replace(line, std::mem::take(&mut self.before));
        line.link.clone_from(&result.link);
        line.append(result);
    }
}

impl Instruction {
    fn parse(text: &str) -> Self {
        let mut words = Vec::new();
        for (index, piece) in text.split('"').enumerate() {
            let is_quoted = index % 2 == 1;
            if is_quoted {
                words.push(piece.replace("\\\\", "\\"));
            } else {
                words.extend(piece.split_whitespace().map(String::from));
            }
        }

        let name = if words.is_empty() { String::new() } else { words.remove(0).to_uppercase() };
        Self { name, words }
    }

    /// The first word that is no switch, and no switch's value.
    fn argument(&self) -> Option<&str> {
        let mut words = self.words.iter().map(String::as_str);
        while let Some(word) = words.next() {
            if VALUED_SWITCHES.contains(&word) {
                words.next();
            } else if !(word.starts_with('\\') && word.len() == 2) {
                return Some(word);
            }
        }
        None
    }

    fn switch(&self, name: &str) -> Option<&str> {
        let position = self.words.iter().position(|word| word.eq_ignore_ascii_case(name))?;
        self.words.get(position + 1).map(String::as_str)
    }

    fn link(&self) -> Option<String> {
        match self.name.as_str() {
            "HYPERLINK" => {
                let address = self.argument().unwrap_or_default();
                let link =
                    self.switch("\\l").map_or(address.into(), |place| format!("{address}#{place}"));
                (!link.is_empty() && !resources::is_script(&link)).then_some(link)
            }
            "REF" | "NOTEREF" => Some(format!("#{}", self.argument()?)),
            _ => None,
        }
    }

    fn page_field(&self) -> Option<PageField> {
        match self.name.as_str() {
            "PAGE" => Some(PageField::Number),
            "NUMPAGES" | "SECTIONPAGES" => Some(PageField::Count),
            _ => None,
        }
    }

    /// For the fields whose result Word does not store, but works out whenever it draws them.
    fn own_result(&self, context: &Context) -> Option<Inline> {
        match self.name.as_str() {
            "SYMBOL" => self.symbol(context).map(Inline::Text),
            "MACROBUTTON" | "GOTOBUTTON" => Some(Inline::Text(self.words.get(1..)?.join(" "))),
            "FORMCHECKBOX" => Some(Inline::Checkbox(false)),
            "HYPERLINK" => self.argument().map(|address| Inline::Text(address.into())),
            "INCLUDEPICTURE" => {
                let origin = Origin::Link(self.argument()?.into());
                Some(Inline::Picture(Picture { origin, description: String::new(), width: None }))
            }
            "EQ" => left_out::unsupported(
                context,
                LossKind::Structure,
                "an EQ field",
                &self.words.join(" "),
            ),
            "AUTONUM" | "AUTONUMLGL" | "AUTONUMOUT" | "LISTNUM" | "BARCODE" | "DISPLAYBARCODE" => {
                left_out::unsupported(
                    context,
                    LossKind::Content,
                    &format!("what a {} field shows", self.name),
                    "",
                )
            }
            _ => None,
        }
    }

    fn symbol(&self, context: &Context) -> Option<String> {
        let number = self.argument()?;
        let code = match number.strip_prefix("0x") {
            Some(hexadecimal) => u32::from_str_radix(hexadecimal, 16),
            None => number.parse(),
        };

        let text = char::from_u32(code.ok()?)?.to_string();
        match self.switch("\\f").and_then(SymbolFont::named) {
            Some(font) => Some(font.translate(context, &text)),
            None => Some(text),
        }
    }
}

/// Word sets a reading aid by `EQ … \o\ad(\s\up 9(aid),word)`. Here it follows its word in brackets.
fn ruby(instruction: &str) -> Option<String> {
    let (_, overlay) = instruction.split_once(r"\* jc")?.1.split_once(r"(\s\up")?;
    let (aid, rest) = overlay.split_once('(')?.1.split_once(')')?;
    let word = rest.trim_end().strip_prefix([',', ';'])?.strip_suffix(')')?;
    Some(format!("{word}({aid})"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_reading_aid_follows_its_word() {
        let instruction = r#"EQ \* jc2 \* "Font:MS Mincho" \* hps10 \o\ad(\s\up 9(とう),東) "#;
        assert_eq!(ruby(instruction).as_deref(), Some("東(とう)"));
        assert_eq!(ruby(r"EQ \f(1,2)"), None);
    }
}
