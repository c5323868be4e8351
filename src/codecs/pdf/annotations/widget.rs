//! Form fields whose look the file leaves to the viewer.

use hayro::hayro_syntax::object::{Array, Dict, Name, Object};
use kurbo::{Circle, Ellipse, Line, Point, Rect};

use super::lettering::{Layout, Style};
use super::{Stored, border, ink, text, text_of, turn};
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::form::shows_something;
use crate::codecs::pdf::pen::{Ink, Pen, Stroke, polyline};

// Field flags.
const MULTILINE: u32 = 1 << 12;
const PASSWORD: u32 = 1 << 13;
const RADIO: u32 = 1 << 15;
const PUSH_BUTTON: u32 = 1 << 16;
const COMB: u32 = 1 << 24;

/// Ends a walk up fields that have a cycle.
const MAX_FIELD_DEPTH: usize = 64;
const CENTRED: u8 = 1;
/// In points.
const PADDING: f64 = 2.0;

// From the centre of a box, in lengths of its side.
const TICK: [(f64, f64); 3] = [(-0.3, 0.0), (-0.1, -0.25), (0.3, 0.3)];
const TICK_WIDTH: f64 = 0.12;
const DOT_RADIUS: f64 = 0.25;

/// Draws what `stored` lacks, and takes it away if it is out of date.
pub(super) fn draw<'a>(
    context: &Context,
    pen: &mut Pen,
    widget: &Dict<'a>,
    form: &Dict<'a>,
    area: Rect,
    stored: &mut Option<Stored>,
) -> Result<()> {
    let field = Field { widget, form, area };
    let is_button = field.holder("FT").get::<Name>("FT").as_deref() == Some(b"Btn");

    if is_button {
        return if stored.is_none() { field.button(context, pen) } else { Ok(()) };
    }

    let value = field.value();
    if form.get("NeedAppearances") == Some(true) && !value.is_empty() {
        *stored = None;
    }
    if stored.is_none() {
        field.frame(pen);
    } else if shows_something(widget) {
        return Ok(());
    }
    field.fill_in(context, pen, &value)
}

/// The name of the appearance that is current.
pub(super) fn state<'a>(annotation: &Dict<'a>) -> Option<Name<'a>> {
    annotation.get("AS").or_else(|| holder_of(annotation, "V")?.get("V"))
}

/// The nearest of a widget and the fields above it that has `key`.
fn holder_of<'a>(widget: &Dict<'a>, key: &str) -> Option<Dict<'a>> {
    let ancestry = std::iter::successors(Some(widget.clone()), |field| field.get("Parent"));
    ancestry.take(MAX_FIELD_DEPTH).find(|field| field.contains_key(key))
}

struct Field<'a, 'b> {
    widget: &'b Dict<'a>,
    form: &'b Dict<'a>,
    area: Rect,
}

impl<'a> Field<'a, '_> {
    /// A widget inherits from the fields above it, and they from the form.
    fn holder(&self, key: &str) -> Dict<'a> {
        holder_of(self.widget, key).unwrap_or_else(|| self.form.clone())
    }

    fn has(&self, flag: u32) -> bool {
        self.holder("Ff").get::<u32>("Ff").is_some_and(|flags| flags & flag != 0)
    }

    fn characteristics(&self) -> Dict<'a> {
        self.widget.get("MK").unwrap_or_default()
    }

    fn style(&self, alignment: Option<u8>) -> Style {
        let fonts = self.form.get::<Dict>("DR").and_then(|resources| resources.get("Font"));
        Style::new(&text(&self.holder("DA"), "DA"), alignment, &fonts.unwrap_or_default())
    }

    /// As it is shown, with each of several choices on a line.
    fn value(&self) -> String {
        let values = match self.holder("V").get("V") {
            Some(Object::Array(several)) => several.iter().collect(),
            one => Vec::from_iter(one),
        };

        let value = Vec::from_iter(values.iter().map(|value| self.caption_of(text_of(value))));
        let value = value.join("\n");
        if self.has(PASSWORD) { "*".repeat(value.chars().count()) } else { value }
    }

    /// An option of a list may be stored under another text than it shows.
    fn caption_of(&self, value: String) -> String {
        let options = self.holder("Opt").get::<Array>("Opt").unwrap_or_default();

        for pair in options.iter::<Object>().filter_map(Object::into_array) {
            if let [stored, shown] = &Vec::from_iter(pair.iter::<Object>())[..]
                && text_of(stored) == value
            {
                return text_of(shown);
            }
        }
        value
    }

    fn frame(&self, pen: &mut Pen) {
        let characteristics = self.characteristics();
        let background = ink(&characteristics, "BG");
        let line = ink(&characteristics, "BC").and_then(|color| border(self.widget, color));
        let frame = self.area.inset(-line.as_ref().map_or(0.0, |line| line.width / 2.0));

        let style = self.widget.get::<Dict>("BS").and_then(|style| style.get::<Name>("S"));
        if self.has(RADIO) {
            pen.fill_and_stroke(&Ellipse::from_rect(frame), background.as_ref(), line.as_ref());
        } else if style.as_deref() == Some(b"U") {
            pen.fill_and_stroke(&self.area, background.as_ref(), None);
            let underline = Line::new(frame.origin(), (frame.x1, frame.y0));
            pen.fill_and_stroke(&underline, None, line.as_ref());
        } else {
            pen.fill_and_stroke(&frame, background.as_ref(), line.as_ref());
        }
    }

    fn fill_in(&self, context: &Context, pen: &mut Pen, value: &str) -> Result<()> {
        if value.trim().is_empty() {
            return Ok(());
        }

        let area = turn(pen, self.area, self.characteristics().get("R").unwrap_or(0));
        let cells = self.holder("MaxLen").get("MaxLen").filter(|_| self.has(COMB));
        let (area, layout) = match cells {
            Some(cells) => (area, Layout::Cells(cells)),
            None if self.has(MULTILINE) || value.contains('\n') => {
                (area.inset(-PADDING), Layout::Paragraphs)
            }
            None => (area.inflate(-PADDING, 0.0), Layout::Line),
        };
        self.style(self.holder("Q").get("Q")).write(context, pen, value, area, layout)
    }

    fn button(&self, context: &Context, pen: &mut Pen) -> Result<()> {
        let has_states = self.widget.contains_key("AP");
        let style = self.style(Some(CENTRED));

        if !has_states {
            self.frame(pen);
        }
        if self.has(PUSH_BUTTON) {
            let caption = text(&self.characteristics(), "CA");
            return style.write(context, pen, &caption, self.area, Layout::Line);
        }

        // The value of a group of buttons names one of them, which then has a look of that name.
        let is_on = state(self.widget).is_some_and(|state| !matches!(state.as_str(), "Off" | ""));
        let is_own_state = self.widget.contains_key("T")
            || (self.widget.contains_key("AS") && !(has_states && self.has(RADIO)));
        if is_on && is_own_state {
            self.tick(pen, style.ink);
        }
        Ok(())
    }

    fn tick(&self, pen: &mut Pen, ink: Ink) {
        let side = self.area.size().min_side();
        let centre = self.area.center();

        if self.has(RADIO) {
            return pen.fill(&Circle::new(centre, side * DOT_RADIUS), &ink);
        }
        let corners = TICK.map(|(x, y)| Point::new(centre.x + x * side, centre.y + y * side));
        pen.round_corners();
        pen.stroke(&polyline(corners), &Stroke::solid(ink, side * TICK_WIDTH));
    }
}
