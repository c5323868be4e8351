//! TeX formulas as Office Math (OMML, ECMA-376 part 1, chapter 22.1).

use std::vec::IntoIter;

use pulldown_latex::Storage;
use pulldown_latex::event::{
    Content, DelimiterType, Dimension, DimensionUnit, EnvironmentFlow, Event, Font, Grouping,
    ScriptPosition, ScriptType, StateChange, Visual,
};

use super::tex;
use crate::codecs::document::page::escape_markup;

const MAX_DEPTH: usize = 40;
/// Word draws a dotted box for an argument with nothing in it.
const NOTHING: &str = "<m:r><m:t>\u{200B}</m:t></m:r>";
const UPRIGHT: &str = "<m:sty m:val=\"p\"/>";
const ORDINARY_TEXT: &str = "<m:nor/>";
const NEGATING_STROKE: char = '\u{338}';
const MATH_UNITS_IN_EM: f32 = 18.0;
const POINTS_IN_EM: f32 = 11.0;

/// A mark above its base, and the combining character that Word wants for it.
const ACCENTS: [(char, char); 12] = [
    ('^', '\u{302}'),
    ('~', '\u{303}'),
    ('´', '\u{301}'),
    ('`', '\u{300}'),
    ('˘', '\u{306}'),
    ('ˇ', '\u{30C}'),
    ('˙', '\u{307}'),
    ('¨', '\u{308}'),
    ('˚', '\u{30A}'),
    ('→', '\u{20D7}'),
    ('←', '\u{20D6}'),
    ('↔', '\u{20E1}'),
];
const BRACES: &str = "⏞⏟⎴⎵⏜⏝";

/// An `m:oMath`, or `None` when the formula cannot be read.
pub(crate) fn from_tex(tex: &str) -> Option<String> {
    if tex.contains(is_forbidden_in_xml) {
        return None;
    }

    let storage = Storage::new();
    let events = tex::events(tex, &storage)?.into_iter();

    let rows = Translator { events, font: None, depth: 0 }.rows()?;
    Some(argument("oMath", &aligned(&rows)))
}

pub(crate) fn is_forbidden_in_xml(character: char) -> bool {
    matches!(character, ..' ' | '\u{FFFE}' | '\u{FFFF}') && !matches!(character, '\t' | '\n' | '\r')
}

struct Translator<'a> {
    events: IntoIter<Event<'a>>,
    font: Option<Font>,
    depth: usize,
}

#[derive(Default)]
struct Scripts {
    lower: Option<String>,
    upper: Option<String>,
}

impl<'a> Translator<'a> {
    /// Everything up to the end of the open group, as rows of cells.
    fn rows(&mut self) -> Option<Vec<Vec<String>>> {
        let outer_font = self.font;
        let mut rows = Vec::new();
        let mut row = Vec::new();
        let mut cell = String::new();

        loop {
            match self.events.next() {
                None | Some(Event::End) => break,
                Some(Event::StateChange(StateChange::Font(font))) => self.font = font,
                // Colours, sizes and an array's rules change no meaning.
                Some(Event::StateChange(_)) => {}
                Some(Event::EnvironmentFlow(EnvironmentFlow::StartLines { .. })) => {}
                Some(Event::EnvironmentFlow(flow)) => {
                    self.font = outer_font;
                    row.push(std::mem::take(&mut cell));
                    if flow != EnvironmentFlow::Alignment {
                        rows.push(std::mem::take(&mut row));
                    }
                }
                Some(event) => {
                    // LibreOffice draws no relation that has nothing on its left.
                    if cell.is_empty() && !row.is_empty() && is_relation(&event) {
                        cell += NOTHING;
                    }
                    cell += &self.element(event)?;
                }
            }
        }
        self.font = outer_font;

        // A line break after the last row begins no other.
        if rows.is_empty() || !row.is_empty() || !cell.is_empty() {
            row.push(cell);
            rows.push(row);
        }
        Some(rows)
    }

    fn peek(&self) -> Option<&Event<'a>> {
        self.events.as_slice().first()
    }

    /// One argument. A large operator that is one by itself takes no operand.
    fn next(&mut self) -> Option<String> {
        match self.events.next()? {
            Event::Content(content) => self.atom(content),
            event => self.element(event),
        }
    }

    fn element(&mut self, event: Event) -> Option<String> {
        self.depth += 1;
        if self.depth > MAX_DEPTH {
            return None;
        }

        let markup = match event {
            Event::Content(Content::LargeOp { content, .. }) => {
                self.operation(content, ScriptPosition::Right, Scripts::default())?
            }
            Event::Content(content) => self.atom(content)?,
            Event::Begin(grouping) => grouped(&grouping, &self.rows()?),
            Event::Visual(visual) => self.visual(visual)?,
            Event::Script { ty, position } => self.scripted(ty, position)?,
            Event::Space { width, .. } => width.map(space).unwrap_or_default(),
            Event::End | Event::StateChange(_) | Event::EnvironmentFlow(_) => return None,
        };

        self.depth -= 1;
        Some(markup)
    }

    fn visual(&mut self, visual: Visual) -> Option<String> {
        let first = self.next()?;

        Some(match visual {
            Visual::SquareRoot => {
                let content = format!("<m:deg/>{}", argument("e", &first));
                object("rad", &property("degHide", 1), &content)
            }
            Visual::Root => {
                object("rad", "", &(argument("deg", &self.next()?) + &argument("e", &first)))
            }
            Visual::Fraction(bar) => {
                let has_bar = bar.is_none_or(|bar| bar.value != 0.0);
                let kind = if has_bar { String::new() } else { property("type", "noBar") };
                object("f", &kind, &(argument("num", &first) + &argument("den", &self.next()?)))
            }
            Visual::Negation => negated(&first),
        })
    }

    fn scripted(&mut self, kind: ScriptType, position: ScriptPosition) -> Option<String> {
        if let Some(&Event::Content(Content::LargeOp { content, .. })) = self.peek() {
            self.events.next();
            let scripts = self.scripts(kind)?;
            return self.operation(content, position, scripts);
        }

        let base = argument("e", &self.next()?);
        if position == ScriptPosition::AboveBelow
            && let Some(&Event::Content(Content::Ordinary { content, .. })) = self.peek()
            && let Some(marked) = marked(&base, content, kind)
        {
            self.events.next();
            return Some(marked);
        }

        let scripts = self.scripts(kind)?;
        Some(match position {
            ScriptPosition::Right => scripts.beside(base),
            ScriptPosition::AboveBelow | ScriptPosition::Movable => scripts.around(base),
        })
    }

    fn scripts(&mut self, kind: ScriptType) -> Option<Scripts> {
        let mut scripts = Scripts::default();
        if kind != ScriptType::Superscript {
            scripts.lower = Some(self.next()?);
        }
        if kind != ScriptType::Subscript {
            scripts.upper = Some(self.next()?);
        }
        Some(scripts)
    }

    /// A sum, an integral or the like, with the term that follows it.
    fn operation(
        &mut self,
        sign: char,
        limits: ScriptPosition,
        scripts: Scripts,
    ) -> Option<String> {
        let place = if limits == ScriptPosition::Right { "subSup" } else { "undOvr" };
        let mut properties = property("chr", sign) + &property("limLoc", place);
        let mut content = String::new();

        for (name, script) in [("sub", scripts.lower), ("sup", scripts.upper)] {
            match script {
                Some(script) => content += &argument(name, &script),
                None => {
                    properties += &property(&format!("{name}Hide"), 1);
                    content += &format!("<m:{name}/>");
                }
            }
        }

        content += &argument("e", &self.operand()?);
        Some(object("nary", &properties, &content))
    }

    /// Everything up to the next operator outside brackets.
    fn operand(&mut self) -> Option<String> {
        let mut operand = String::new();
        let mut open_brackets = 0_usize;

        loop {
            match self.peek() {
                None | Some(Event::End | Event::EnvironmentFlow(_) | Event::StateChange(_)) => {
                    break;
                }
                Some(Event::Content(content)) => match content {
                    Content::Delimiter { ty: DelimiterType::Open, .. } => open_brackets += 1,
                    Content::Delimiter { ty: DelimiterType::Close, .. } if open_brackets > 0 => {
                        open_brackets -= 1;
                    }
                    Content::Delimiter { ty: DelimiterType::Close, .. } => break,
                    Content::Relation { .. }
                    | Content::BinaryOp { .. }
                    | Content::Punctuation(_)
                        if open_brackets == 0 && !operand.is_empty() =>
                    {
                        break;
                    }
                    _ => {}
                },
                Some(_) => {}
            }

            let event = self.events.next()?;
            operand += &self.element(event)?;
        }
        Some(operand)
    }

    fn atom(&self, content: Content) -> Option<String> {
        let font = self.font.map(font_properties).unwrap_or_default();

        Some(match content {
            Content::Text(text) => run(ORDINARY_TEXT, &text.replace("\\\\", " ").replace('\\', "")),
            Content::Number(digits) => run(&font, digits),
            Content::Function(name) => run(UPRIGHT, name) + self.space_after_function(),
            Content::Ordinary { content, .. } => run(&font, &content.to_string()),
            Content::Relation { content, .. } => {
                let mut buffer = [0; 8];
                run(UPRIGHT, std::str::from_utf8(content.encode_utf8_to_buf(&mut buffer)).ok()?)
            }
            Content::LargeOp { content, .. }
            | Content::BinaryOp { content, .. }
            | Content::Delimiter { content, .. }
            | Content::Punctuation(content) => run(UPRIGHT, &content.to_string()),
        })
    }

    /// Keeps `sin x` from reading as one word.
    fn space_after_function(&self) -> &'static str {
        match self.peek() {
            Some(
                Event::Content(Content::Ordinary { .. } | Content::Number(_))
                | Event::Begin(Grouping::Normal)
                | Event::Script { .. },
            ) => "<m:r><m:t>\u{2009}</m:t></m:r>",
            _ => "",
        }
    }
}

impl Scripts {
    /// `base` is an `m:e`.
    fn beside(self, mut base: String) -> String {
        let name = match self {
            Self { lower: Some(_), upper: Some(_) } => "sSubSup",
            Self { lower: Some(_), upper: None } => "sSub",
            Self { lower: None, .. } => "sSup",
        };

        if let Some(lower) = self.lower {
            base += &argument("sub", &lower);
        }
        if let Some(upper) = self.upper {
            base += &argument("sup", &upper);
        }
        object(name, "", &base)
    }

    /// `base` is an `m:e`.
    fn around(self, base: String) -> String {
        let Some(lower) = self.lower else {
            return object(
                "limUpp",
                "",
                &(base + &argument("lim", &self.upper.unwrap_or_default())),
            );
        };

        let limited = object("limLow", "", &(base + &argument("lim", &lower)));
        match self.upper {
            Some(upper) => Self { lower: None, upper: Some(upper) }.around(argument("e", &limited)),
            None => limited,
        }
    }
}

fn is_relation(event: &Event) -> bool {
    matches!(event, Event::Content(Content::Relation { .. }) | Event::Visual(Visual::Negation))
}

/// An accent, a bar or a brace comes as a script of one character.
fn marked(base: &str, mark: char, kind: ScriptType) -> Option<String> {
    let (side, other_side) = match kind {
        ScriptType::Superscript => ("top", "bot"),
        ScriptType::Subscript => ("bot", "top"),
        ScriptType::SubSuperscript => return None,
    };

    if matches!(mark, '‾' | '_') {
        return Some(object("bar", &property("pos", side), base));
    }
    if BRACES.contains(mark) {
        let properties =
            property("chr", mark) + &property("pos", side) + &property("vertJc", other_side);
        return Some(object("groupChr", &properties, base));
    }

    let (_, accent) = ACCENTS.iter().find(|(spacing, _)| *spacing == mark)?;
    (kind == ScriptType::Superscript).then(|| object("acc", &property("chr", accent), base))
}

/// A single sign takes a stroke, and anything else is struck through.
fn negated(markup: &str) -> String {
    const RUN_END: &str = "</m:t></m:r>";

    if let Some(sign) = markup.strip_suffix(RUN_END).filter(|sign| !sign.contains(RUN_END)) {
        return match sign.strip_suffix('=') {
            Some(before) => format!("{before}≠{RUN_END}"),
            None => format!("{sign}{NEGATING_STROKE}{RUN_END}"),
        };
    }
    let flags = ["hideTop", "hideBot", "hideLeft", "hideRight", "strikeBLTR"];
    object("borderBox", &flags.map(|flag| property(flag, 1)).concat(), &argument("e", markup))
}

fn grouped(grouping: &Grouping, rows: &[Vec<String>]) -> String {
    match grouping {
        Grouping::LeftRight(left, right) => fenced(*left, &aligned(rows), *right),
        Grouping::Cases { left: true } => fenced(Some('{'), &matrix(rows, &["left"]), None),
        Grouping::Cases { left: false } => fenced(None, &matrix(rows, &["left"]), Some('}')),
        Grouping::Array(_) | Grouping::Matrix { .. } | Grouping::SubArray { .. } => {
            matrix(rows, &["center"])
        }
        _ => aligned(rows),
    }
}

fn fenced(left: Option<char>, content: &str, right: Option<char>) -> String {
    let [left, right] = [left, right].map(String::from_iter);
    object("d", &(property("begChr", left) + &property("endChr", right)), &argument("e", content))
}

/// Equations one below the other, which meet at their `&`.
fn aligned(rows: &[Vec<String>]) -> String {
    if rows.iter().any(|row| row.len() > 1) {
        return matrix(rows, &["right", "left"]);
    }

    match rows {
        [row] => row.concat(),
        _ => object("eqArr", "", &arguments(rows.iter().flatten())),
    }
}

/// The columns take the `alignments` in turn.
fn matrix(rows: &[Vec<String>], alignments: &[&str]) -> String {
    let width = rows.iter().map(Vec::len).max().unwrap_or(1);

    let mut columns = String::new();
    for alignment in alignments.iter().cycle().take(width) {
        columns += &object("mc", &(property("count", 1) + &property("mcJc", alignment)), "");
    }

    let mut content = String::new();
    for row in rows {
        let padding = argument("e", "").repeat(width - row.len());
        content += &argument("mr", &(arguments(row.iter()) + &padding));
    }
    object("m", &(property("plcHide", 1) + &argument("mcs", &columns)), &content)
}

/// The nearest of Unicode's spaces. Word has no negative one.
fn space(width: Dimension) -> String {
    let ems = match width.unit {
        DimensionUnit::Mu => width.value / MATH_UNITS_IN_EM,
        DimensionUnit::Pt | DimensionUnit::Bp => width.value / POINTS_IN_EM,
        _ => width.value,
    };

    match ems {
        ..=0.0 => String::new(),
        ..0.2 => run("", "\u{2009}"),
        ..0.75 => run("", "\u{2005}"),
        ..1.5 => run("", "\u{2003}"),
        _ => run("", "\u{2003}\u{2003}"),
    }
}

fn font_properties(font: Font) -> String {
    let (script, style) = match font {
        Font::UpRight => ("roman", "p"),
        Font::Italic => ("roman", "i"),
        Font::Bold => ("roman", "b"),
        Font::BoldItalic | Font::BoldSymbol => ("roman", "bi"),
        Font::Script => ("script", "p"),
        Font::BoldScript => ("script", "b"),
        Font::Fraktur => ("fraktur", "p"),
        Font::BoldFraktur => ("fraktur", "b"),
        Font::DoubleStruck | Font::DoubleStruckItalic => ("double-struck", "p"),
        Font::Monospace => ("monospace", "p"),
        Font::SansSerif => ("sans-serif", "p"),
        Font::SansSerifItalic => ("sans-serif", "i"),
        Font::BoldSansSerif => ("sans-serif", "b"),
        Font::SansSerifBoldItalic => ("sans-serif", "bi"),
    };
    property("scr", script) + &property("sty", style)
}

fn run(properties: &str, text: &str) -> String {
    let text = format!("<m:t xml:space=\"preserve\">{}</m:t>", escape_markup(text));
    object("r", properties, &text)
}

fn object(name: &str, properties: &str, content: &str) -> String {
    if properties.is_empty() {
        return format!("<m:{name}>{content}</m:{name}>");
    }
    format!("<m:{name}><m:{name}Pr>{properties}</m:{name}Pr>{content}</m:{name}>")
}

fn property(name: &str, value: impl ToString) -> String {
    format!("<m:{name} m:val=\"{}\"/>", escape_markup(&value.to_string()))
}

fn argument(name: &str, content: &str) -> String {
    object(name, "", if content.is_empty() { NOTHING } else { content })
}

fn arguments<'a>(cells: impl Iterator<Item = &'a String>) -> String {
    cells.map(|cell| argument("e", cell)).collect()
}
