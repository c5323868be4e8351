//! TeX formulas as Typst formulas.

use std::vec::IntoIter;

use pulldown_latex::Storage;
use pulldown_latex::event::{
    ColorTarget, Content, DimensionUnit, EnvironmentFlow, Event, Font, Grouping, ScriptPosition,
    ScriptType, StateChange, Visual,
};

use super::typst::string;

const MAX_DEPTH: usize = 40;
const EMPTY: &str = "\"\"";
/// A mark above or below its base, and the Typst function that draws it.
const MARKS: [(&str, &str); 20] = [
    ("^", "hat"),
    ("~", "tilde"),
    ("‾", "overline"),
    ("´", "acute"),
    ("`", "grave"),
    ("˘", "breve"),
    ("ˇ", "caron"),
    ("˙", "dot"),
    ("¨", "dot.double"),
    ("˚", "circle"),
    ("→", "arrow"),
    ("←", "arrow.l"),
    ("↔", "arrow.l.r"),
    ("⏞", "overbrace"),
    ("⏟", "underbrace"),
    ("⎴", "overbracket"),
    ("⎵", "underbracket"),
    ("⏜", "overparen"),
    ("⏝", "underparen"),
    ("_", "underline"),
];

/// `None` when the formula cannot be read.
pub(crate) fn from_tex(tex: &str) -> Option<String> {
    let storage = Storage::new();
    let events = crate::codecs::document::tex::events(tex, &storage)?;
    let rows = Translator { events: events.into_iter(), depth: 0 }.rows()?;
    Some(aligned(&rows))
}

fn symbol(character: char) -> String {
    match character {
        _ if character.is_whitespace() => "space".into(),
        _ if character.is_ascii_punctuation() => format!("\\{character}"),
        _ => character.into(),
    }
}

fn aligned(rows: &[Vec<String>]) -> String {
    rows.iter().map(|row| row.join(" & ")).collect::<Vec<_>>().join(" \\ ")
}

struct Translator<'a> {
    events: IntoIter<Event<'a>>,
    depth: usize,
}

impl Translator<'_> {
    /// Everything up to the end of the open group, as rows of cells.
    fn rows(&mut self) -> Option<Vec<Vec<String>>> {
        let mut rows = vec![Vec::new()];
        // The open cell, and how many calls in it are still to be closed.
        let (mut cell, mut open) = (String::new(), 0);
        loop {
            let event = self.events.next();
            match event {
                Some(Event::StateChange(change)) => {
                    let calls = opening(change);
                    open += calls.matches('(').count() - calls.matches(')').count();
                    cell += &calls;
                }
                None
                | Some(
                    Event::End
                    | Event::EnvironmentFlow(
                        EnvironmentFlow::Alignment | EnvironmentFlow::NewLine { .. },
                    ),
                ) => {
                    cell += if cell.is_empty() || cell.ends_with(['(', ',']) { EMPTY } else { "" };
                    let text = std::mem::take(&mut cell) + &")".repeat(std::mem::take(&mut open));
                    rows.last_mut()?.push(text.trim().to_owned());
                    match event {
                        Some(Event::EnvironmentFlow(EnvironmentFlow::Alignment)) => {}
                        Some(Event::EnvironmentFlow(_)) => rows.push(Vec::new()),
                        _ => break,
                    }
                }
                Some(Event::EnvironmentFlow(_)) => {}
                Some(other) => cell += &format!(" {}", self.element(other)?),
            }
        }
        if rows.len() > 1 {
            rows.pop_if(|row| *row == [EMPTY]);
        }
        Some(rows)
    }

    fn next(&mut self) -> Option<String> {
        let event = self.events.next()?;
        self.element(event)
    }

    fn element(&mut self, event: Event) -> Option<String> {
        self.depth += 1;
        let source = match event {
            _ if self.depth > MAX_DEPTH => return None,
            Event::Content(content) => atom(content)?,
            Event::Begin(grouping) => grouped(&grouping, &self.rows()?),
            Event::Visual(Visual::SquareRoot) => format!("sqrt({})", self.next()?),
            Event::Visual(Visual::Root) => format!("root({1}, {0})", self.next()?, self.next()?),
            Event::Visual(Visual::Fraction(Some(bar))) if bar.value == 0.0 => {
                format!("vec(delim: #none, {}, {})", self.next()?, self.next()?)
            }
            Event::Visual(Visual::Fraction(_)) => {
                format!("frac({}, {})", self.next()?, self.next()?)
            }
            Event::Visual(Visual::Negation) => format!("cancel({})", self.next()?),
            Event::Script { ty, position } => self.scripted(ty, position)?,
            Event::Space { width, .. } => {
                let ems = width.map_or(0.0, |width| match width.unit {
                    DimensionUnit::Em => width.value,
                    DimensionUnit::Mu => width.value / 18.0,
                    DimensionUnit::Ex => width.value * 0.45,
                    DimensionUnit::Cm => width.value * 2.6,
                    DimensionUnit::Mm => width.value * 0.26,
                    DimensionUnit::In => width.value * 6.5,
                    _ => width.value / 11.0,
                });
                format!("#h({:.3}em)", ems.clamp(-40.0, 40.0))
            }
            _ => return None,
        };
        self.depth -= 1;
        Some(source)
    }

    fn scripted(&mut self, kind: ScriptType, position: ScriptPosition) -> Option<String> {
        let base = self.next()?;
        let is_stacked = matches!(position, ScriptPosition::AboveBelow);
        if let [Event::Content(Content::Ordinary { content, .. }), ..] = self.events.as_slice()
            && let Some((_, function)) = MARKS.iter().find(|(mark, _)| mark.starts_with(*content))
            && !matches!(kind, ScriptType::SubSuperscript)
            && is_stacked
            && function.starts_with("under") == matches!(kind, ScriptType::Subscript)
        {
            self.events.next();
            return Some(format!("{function}({base})"));
        }
        let base = match position {
            ScriptPosition::AboveBelow => format!("limits({base})"),
            ScriptPosition::Movable => format!("limits({base}, inline: #false)"),
            ScriptPosition::Right => format!("scripts({base})"),
        };
        Some(match kind {
            ScriptType::Subscript => format!("attach({base}, b: {})", self.next()?),
            ScriptType::Superscript => format!("attach({base}, t: {})", self.next()?),
            ScriptType::SubSuperscript => {
                format!("attach({base}, b: {}, t: {})", self.next()?, self.next()?)
            }
        })
    }
}

fn atom(content: Content) -> Option<String> {
    Some(match content {
        Content::Text(text) => string(&text.replace("\\\\", " ").replace('\\', "")),
        Content::Number(digits) if digits.bytes().all(|byte| byte.is_ascii_digit()) => {
            digits.into()
        }
        Content::Number(digits) => string(digits),
        Content::Function(name) => format!("op({})", string(name)),
        Content::Relation { content, .. } => {
            let mut buffer = [0; 8];
            let text = std::str::from_utf8(content.encode_utf8_to_buf(&mut buffer)).ok()?;
            text.chars().map(symbol).collect::<Vec<_>>().join(" ")
        }
        Content::Ordinary { content, .. }
        | Content::LargeOp { content, .. }
        | Content::BinaryOp { content, .. }
        | Content::Delimiter { content, .. }
        | Content::Punctuation(content) => symbol(content),
    })
}

fn grouped(grouping: &Grouping, rows: &[Vec<String>]) -> String {
    let joined = |cells: &str, lines: &str| {
        rows.iter().map(|row| row.join(cells)).collect::<Vec<_>>().join(lines)
    };
    match grouping {
        Grouping::LeftRight(left, right) => {
            let side = |mark: &Option<char>| mark.map_or(EMPTY.into(), symbol);
            format!("lr({} {} {})", side(left), aligned(rows), side(right))
        }
        Grouping::Cases { left } => {
            format!("cases(reverse: #{}, {})", !left, joined(" & quad ", ", "))
        }
        Grouping::Array(_) | Grouping::Matrix { .. } | Grouping::SubArray { .. } => {
            format!("mat(delim: #none, {})", joined(", ", "; "))
        }
        _ => aligned(rows),
    }
}

/// The calls that style what follows, left open.
fn opening(change: StateChange) -> String {
    let functions = match change {
        StateChange::Color(change) if matches!(change.target, ColorTarget::Text) => {
            return format!(" text(fill: #rgb{:?},", change.color);
        }
        StateChange::Font(Some(font)) => match font {
            Font::Bold => "upright bold",
            Font::BoldItalic | Font::BoldSymbol => "bold",
            Font::Script => "cal",
            Font::BoldScript => "bold cal",
            Font::Fraktur => "frak",
            Font::BoldFraktur => "bold frak",
            Font::Monospace => "mono",
            Font::SansSerif => "upright sans",
            Font::SansSerifItalic => "sans",
            Font::BoldSansSerif | Font::SansSerifBoldItalic => "bold sans",
            Font::DoubleStruck | Font::DoubleStruckItalic => "bb",
            Font::Italic => "italic",
            Font::UpRight => "upright",
        },
        _ => "",
    };
    functions.split_whitespace().map(|name| format!(" {name}(")).collect()
}
