//! The instructions that place and show text.

use std::rc::Rc;

use ecow::EcoString;
use hayro::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro::hayro_syntax::object::Object;
use kurbo::{Affine, Point, Vec2};

use super::super::fonts::Font;
use super::super::marks::Face;
use super::{Mark, affine};

/// The adjustments within a text are in this many parts of an em.
const ADJUSTMENTS_PER_EM: f64 = 1000.0;
/// In ems: where a vertical line has its baseline, to the left of its middle. That is the
/// baseline of the Latin words that lie on their side in it.
const VERTICAL_BASELINE: f64 = 0.38;

/// A glyph as it stands on the page.
#[derive(Clone)]
pub(in super::super) struct Letter {
    /// Empty where the file does not say.
    pub text: EcoString,
    pub origin: Point,
    /// One em in the direction of writing, and one across it.
    pub along: Vec2,
    pub up: Vec2,
    /// In ems.
    pub advance: f64,
    pub face: Face,
    pub mark: Mark,
}

#[derive(Clone)]
pub(super) struct TextState<'a> {
    pub font: Option<Rc<Font<'a>>>,
    pub size: f64,
    character_spacing: f64,
    word_spacing: f64,
    horizontal_scale: f64,
    leading: f64,
    rise: f64,
    matrix: Affine,
    line_matrix: Affine,
}

impl Default for TextState<'_> {
    fn default() -> Self {
        Self {
            font: None,
            size: 1.0,
            character_spacing: 0.0,
            word_spacing: 0.0,
            horizontal_scale: 1.0,
            leading: 0.0,
            rise: 0.0,
            matrix: Affine::IDENTITY,
            line_matrix: Affine::IDENTITY,
        }
    }
}

impl TextState<'_> {
    /// Takes over what the instruction sets. Whether it also has text to show.
    pub fn follow(&mut self, op: &Op) -> bool {
        match op {
            Op::BeginText(_) => self.begin_line(Affine::IDENTITY),
            Op::SetTextMatrix(m) => self.begin_line(affine([m.0, m.1, m.2, m.3, m.4, m.5])),
            Op::NextLine(step) => self.next_line(step.0.as_f64(), step.1.as_f64()),
            Op::NextLineAndSetLeading(step) => {
                self.leading = -step.1.as_f64();
                self.next_line(step.0.as_f64(), -self.leading);
            }
            Op::NextLineUsingLeading(_) | Op::NextLineAndShowText(_) => {
                self.next_line(0.0, -self.leading);
            }
            Op::ShowTextWithParameters(show) => {
                self.word_spacing = show.0.as_f64();
                self.character_spacing = show.1.as_f64();
                self.next_line(0.0, -self.leading);
            }
            Op::CharacterSpacing(spacing) => self.character_spacing = spacing.0.as_f64(),
            Op::WordSpacing(spacing) => self.word_spacing = spacing.0.as_f64(),
            Op::HorizontalScaling(percent) => self.horizontal_scale = percent.0.as_f64() / 100.0,
            Op::TextLeading(leading) => self.leading = leading.0.as_f64(),
            Op::TextRise(rise) => self.rise = rise.0.as_f64(),
            _ => {}
        }

        matches!(
            op,
            Op::ShowText(_)
                | Op::ShowTexts(_)
                | Op::NextLineAndShowText(_)
                | Op::ShowTextWithParameters(_)
        )
    }

    /// Adds the instruction's letters, and moves past them.
    pub fn show(
        &mut self,
        op: &Op,
        font: &Font,
        transform: Affine,
        mark: Mark,
        letters: &mut Vec<Letter>,
    ) {
        let mut pen = Pen::new(self, font, transform, mark);
        match op {
            Op::ShowText(show) => pen.write(show.0.as_bytes(), letters),
            Op::NextLineAndShowText(show) => pen.write(show.0.as_bytes(), letters),
            Op::ShowTextWithParameters(show) => pen.write(show.2.as_bytes(), letters),
            Op::ShowTexts(show) => {
                for part in show.0.iter::<Object>() {
                    match part {
                        Object::String(codes) => pen.write(codes.as_bytes(), letters),
                        Object::Number(step) => pen.adjust(step.as_f64()),
                        _ => {}
                    }
                }
            }
            _ => {}
        }
        self.matrix *= Affine::translate(pen.axis * pen.position);
    }

    fn next_line(&mut self, x: f64, y: f64) {
        self.begin_line(self.line_matrix * Affine::translate((x, y)));
    }

    fn begin_line(&mut self, matrix: Affine) {
        self.line_matrix = matrix;
        self.matrix = matrix;
    }
}

/// Writes the strings of one instruction.
struct Pen<'a, 'b> {
    size: f64,
    character_spacing: f64,
    word_spacing: f64,
    font: &'b Font<'a>,
    /// In text space: to the right, or upwards in vertical writing, whose advances count back.
    axis: Vec2,
    /// How far the pen has moved along the axis.
    position: f64,
    /// The axis on the page.
    step: Vec2,
    /// A letter at the pen's start.
    first: Letter,
}

impl<'a, 'b> Pen<'a, 'b> {
    fn new(state: &TextState, font: &'b Font<'a>, transform: Affine, mark: Mark) -> Self {
        let to_page = transform * state.matrix;
        let [a, b, c, d, ..] = to_page.as_coeffs();
        let rightward = Vec2::new(a, b) * state.horizontal_scale;
        let upward = Vec2::new(c, d);

        let em = state.size * font.em;
        let mut first = Letter {
            text: EcoString::new(),
            origin: to_page * Point::new(0.0, state.rise),
            along: rightward * em,
            up: upward * em,
            advance: 0.0,
            face: font.face,
            mark,
        };
        let mut axis = Vec2::new(state.horizontal_scale, 0.0);
        let mut step = rightward;

        // A column is a line that has been turned clockwise.
        if font.is_vertical {
            (first.along, first.up) = (-first.up, first.along);
            first.origin -= first.up * VERTICAL_BASELINE;
            axis = Vec2::new(0.0, 1.0);
            step = upward;
        }

        let TextState { size, character_spacing, word_spacing, .. } = *state;
        Self { size, character_spacing, word_spacing, font, axis, position: 0.0, step, first }
    }

    fn write(&mut self, mut codes: &[u8], letters: &mut Vec<Letter>) {
        while !codes.is_empty() {
            let (character, length) = self.font.first_character(codes);
            let advance = if self.font.is_vertical { -character.width } else { character.width };
            letters.push(Letter {
                text: character.text,
                origin: self.first.origin + self.step * self.position,
                advance: advance / self.font.em,
                ..self.first
            });

            self.position += character.width * self.size + self.character_spacing;
            if codes[..length] == *b" " {
                self.position += self.word_spacing;
            }
            codes = &codes[length..];
        }
    }

    fn adjust(&mut self, adjustment: f64) {
        self.position -= adjustment / ADJUSTMENTS_PER_EM * self.size;
    }
}
