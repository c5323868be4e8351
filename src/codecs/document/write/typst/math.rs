//! TeX formulas as Typst formulas.

use std::vec::IntoIter;

use pulldown_latex::Storage;
use pulldown_latex::event::{
    ColorTarget, Content, Dimension, DimensionUnit, EnvironmentFlow, Event, Font, Grouping,
    ScriptPosition, ScriptType, StateChange, Visual,
};

use super::syntax::string;
use crate::codecs::document::math::tex;

const MAX_DEPTH: usize = 40;
/// Wider spaces, in ems, would leave the page.
const WIDEST_SPACE: f32 = 40.0;
/// Stands where Typst wants an argument and the formula has none.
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
pub(super) fn from_tex(tex: &str) -> Option<String> {
    let storage = Storage::new();
    let events = tex::events(tex, &storage)?;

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
    joined(rows, " & ", " \\ ")
}

fn joined(rows: &[Vec<String>], between_cells: &str, between_rows: &str) -> String {
    let lines: Vec<String> = rows.iter().map(|row| row.join(between_cells)).collect();
    lines.join(between_rows)
}

/// The cell that is being written.
#[derive(Default)]
struct OpenCell {
    source: String,
    /// How many calls in it are still to be closed.
    open_calls: usize,
}

impl OpenCell {
    fn style(&mut self, change: StateChange) {
        let calls = opening(change);
        self.open_calls += calls.matches('(').count() - calls.matches(')').count();
        self.source += &calls;
    }

    /// Gives its source, and begins the next.
    fn close(&mut self) -> String {
        let Self { mut source, open_calls } = std::mem::take(self);
        if source.is_empty() || source.ends_with(['(', ',']) {
            source += EMPTY;
        }
        (source + &")".repeat(open_calls)).trim().to_owned()
    }
}

struct Translator<'a> {
    events: IntoIter<Event<'a>>,
    depth: usize,
}

impl Translator<'_> {
    /// Everything up to the end of the open group, as rows of cells.
    fn rows(&mut self) -> Option<Vec<Vec<String>>> {
        let mut rows = Vec::new();
        let mut row = Vec::new();
        let mut cell = OpenCell::default();

        loop {
            match self.events.next() {
                None | Some(Event::End) => break,
                Some(Event::StateChange(change)) => cell.style(change),
                Some(Event::EnvironmentFlow(EnvironmentFlow::Alignment)) => row.push(cell.close()),
                Some(Event::EnvironmentFlow(EnvironmentFlow::NewLine { .. })) => {
                    row.push(cell.close());
                    rows.push(std::mem::take(&mut row));
                }
                // The rules above an array's first row.
                Some(Event::EnvironmentFlow(EnvironmentFlow::StartLines { .. })) => {}
                Some(other) => cell.source += &format!(" {}", self.element(other)?),
            }
        }
        row.push(cell.close());
        rows.push(row);

        // A line break after the last row begins no other.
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
        if self.depth > MAX_DEPTH {
            return None;
        }

        let source = match event {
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
            Event::Space { width, .. } => format!("#h({:.3}em)", width.map_or(0.0, in_ems)),
            _ => return None,
        };

        self.depth -= 1;
        Some(source)
    }

    fn scripted(&mut self, kind: ScriptType, position: ScriptPosition) -> Option<String> {
        let base = self.next()?;
        let is_stacked = matches!(position, ScriptPosition::AboveBelow);

        // An accent or a brace comes as a script of one character.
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

/// For a font of about 11 points.
fn in_ems(length: Dimension) -> f32 {
    let ems = match length.unit {
        DimensionUnit::Em => length.value,
        DimensionUnit::Mu => length.value / 18.0,
        DimensionUnit::Ex => length.value * 0.45,
        DimensionUnit::Cm => length.value * 2.6,
        DimensionUnit::Mm => length.value * 0.26,
        DimensionUnit::In => length.value * 6.5,
        // Points, and the units that are close to them.
        _ => length.value / 11.0,
    };
    ems.clamp(-WIDEST_SPACE, WIDEST_SPACE)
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
    match grouping {
        Grouping::LeftRight(left, right) => {
            let left = left.map_or(EMPTY.into(), symbol);
            let right = right.map_or(EMPTY.into(), symbol);
            format!("lr({left} {} {right})", aligned(rows))
        }
        Grouping::Cases { left } => {
            format!("cases(reverse: #{}, {})", !left, joined(rows, " & quad ", ", "))
        }
        Grouping::Array(_) | Grouping::Matrix { .. } | Grouping::SubArray { .. } => {
            format!("mat(delim: #none, {})", joined(rows, ", ", "; "))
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
        // Sizes and backgrounds change no meaning.
        _ => "",
    };

    functions.split_whitespace().map(|name| format!(" {name}(")).collect()
}
