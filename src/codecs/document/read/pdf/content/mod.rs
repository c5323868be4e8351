//! Following a page's instructions as far as reading needs: where its letters, paths and pictures
//! stand. Colours and clipping are passed over.
//!
//! The renderer's interpreter is not used for this, since it hides a glyph's code and the
//! properties of marked content. The audit reads with that one, and so checks this one.

mod layers;
mod marked;
mod path;
mod text;

use std::collections::HashMap;
use std::rc::Rc;

use hayro::hayro_interpret::{RectExt, TransformExt};
use hayro::hayro_syntax::content::TypedIter;
use hayro::hayro_syntax::content::ops::TypedInstruction as Op;
use hayro::hayro_syntax::object::{self, Array, Dict, Name, Number, Object, Stream};
use hayro::hayro_syntax::page::{Page, Resources};
use kurbo::{Affine, BezPath};
pub(super) use layers::Layers;
pub(super) use marked::Mark;
use marked::Sequences;
pub(super) use path::Paint;
use path::Path;
pub(super) use text::Letter;
use text::TextState;

use super::fonts::{Font, Fonts};
use super::renderer::Excerpt;
use crate::base::context::Context;
use crate::base::error::Result;

/// How deep form XObjects may lie inside each other.
const MAX_FORM_DEPTH: usize = 32;
/// An annotation flag.
pub(super) const HIDDEN: u32 = 2;

/// Takes what a page draws besides text, in points from its top left corner.
pub(super) trait Canvas<'a> {
    fn path(&mut self, path: &BezPath, paint: Paint);
    /// `transform` places the unit square, which a picture fills.
    fn picture(&mut self, picture: impl FnOnce() -> Excerpt<'a>, transform: Affine, mark: Mark);
}

/// What a page writes.
#[derive(Default)]
pub(super) struct Writing {
    /// In the order of drawing.
    pub letters: Vec<Letter>,
    /// What the fonts said where the file gives an actual text instead.
    pub replaced: String,
    /// Some of the page's instructions could not be unpacked.
    pub is_damaged: bool,
}

/// The part of the graphics state that bears on positions.
#[derive(Clone, Default)]
struct State<'a> {
    transform: Affine,
    text: TextState<'a>,
}

/// What holds within one stream of instructions.
struct Scope<'a> {
    resources: Resources<'a>,
    fonts: HashMap<Vec<u8>, Rc<Font<'a>>>,
    state: State<'a>,
    saved: Vec<State<'a>>,
    path: Path,
    /// A form may number its marked content anew, and then the numbers are not the page's.
    has_page_numbering: bool,
}

struct Interpreter<'a, 'b, C> {
    context: &'b Context<'b>,
    page: &'a Page<'a>,
    fonts: &'b Fonts<'a>,
    layers: &'b Layers,
    canvas: &'b mut C,
    sequences: Sequences,
    /// The forms that are being drawn, from the outermost.
    open_forms: Vec<object::ObjectIdentifier>,
    writing: Writing,
}

pub(super) fn interpret<'a>(
    context: &Context,
    page: &'a Page<'a>,
    fonts: &Fonts<'a>,
    layers: &Layers,
    canvas: &mut impl Canvas<'a>,
) -> Result<Writing> {
    let mut interpreter = Interpreter {
        context,
        page,
        fonts,
        layers,
        canvas,
        sequences: Sequences::default(),
        open_forms: Vec::new(),
        writing: Writing::default(),
    };
    let state = State { transform: page.initial_transform(true).to_kurbo(), ..State::default() };
    let mut scope = Scope::new(page.resources().clone(), state.clone());

    let instructions = interpreter.page_instructions();
    interpreter.run(&instructions, &mut scope)?;

    scope.has_page_numbering = false;
    for annotation in page.raw().get::<Array>("Annots").unwrap_or_default().iter::<Dict>() {
        if let Some((form, placement)) = appearance(&annotation)
            && layers.shows_owner(&annotation)
        {
            scope.state = State { transform: state.transform * placement, ..State::default() };
            interpreter.draw_form(&form, &scope)?;
        }
    }
    Ok(interpreter.writing)
}

/// The form that shows an annotation, and what fits it into the annotation's rectangle.
pub(super) fn appearance<'a>(annotation: &Dict<'a>) -> Option<(Stream<'a>, Affine)> {
    if annotation.get::<u32>("F").unwrap_or(0) & HIDDEN != 0 {
        return None;
    }
    let form = annotation.get::<Dict>("AP")?.get::<Stream>("N")?;
    let target = annotation.get::<object::Rect>("Rect")?.to_kurbo();
    let bounds = form.dict().get::<object::Rect>("BBox")?.to_kurbo();
    let drawn = matrix_of(&form).transform_rect_bbox(bounds);

    let placement = Affine::translate(-drawn.origin().to_vec2())
        .then_scale_non_uniform(target.width() / drawn.width(), target.height() / drawn.height())
        .then_translate(target.origin().to_vec2());
    Some((form, placement))
}

fn matrix_of(form: &Stream) -> Affine {
    form.dict().get::<[f64; 6]>("Matrix").map_or(Affine::IDENTITY, Affine::new)
}

fn affine(numbers: [Number; 6]) -> Affine {
    Affine::new(numbers.map(|number| number.as_f64()))
}

impl<'a> Scope<'a> {
    fn new(resources: Resources<'a>, state: State<'a>) -> Self {
        Self {
            resources,
            fonts: HashMap::new(),
            state,
            saved: Vec::new(),
            path: Path::default(),
            has_page_numbering: true,
        }
    }

    /// Those of marked content, which stand in the instruction or among the resources.
    fn properties<'b>(&self, operand: &Object<'b>) -> Option<Dict<'b>>
    where
        'a: 'b,
    {
        match operand {
            Object::Dict(properties) => Some(properties.clone()),
            Object::Name(name) => self.lineage().find_map(|own| own.properties.get(&**name)),
            _ => None,
        }
    }

    fn lineage(&self) -> impl Iterator<Item = &Resources<'a>> {
        std::iter::successors(Some(&self.resources), |resources| resources.parent())
    }
}

impl<'a, C: Canvas<'a>> Interpreter<'a, '_, C> {
    /// The page would keep its own copy of them for as long as the file is open.
    fn page_instructions(&mut self) -> Vec<u8> {
        let streams: Vec<Stream> = match self.page.raw().get::<Object>("Contents") {
            Some(Object::Stream(stream)) => vec![stream],
            Some(Object::Array(streams)) => streams.iter().collect(),
            _ => {
                self.writing.is_damaged = self.page.raw().contains_key("Contents");
                Vec::new()
            }
        };

        let mut instructions = Vec::new();
        for stream in streams {
            match stream.decoded() {
                Ok(part) => instructions.extend_from_slice(&part),
                Err(_) => self.writing.is_damaged = true,
            }
            instructions.push(b'\n');
        }
        instructions
    }

    fn run(&mut self, instructions: &[u8], scope: &mut Scope<'a>) -> Result<()> {
        let outer_depth = self.sequences.depth();
        let mut instructions = TypedIter::new(instructions);

        while let Some(op) = instructions.next() {
            match op {
                Op::SaveState(_) => scope.saved.push(scope.state.clone()),
                Op::RestoreState(_) => {
                    if let Some(state) = scope.saved.pop() {
                        scope.state = state;
                    }
                }
                Op::Transform(m) => scope.state.transform *= affine([m.0, m.1, m.2, m.3, m.4, m.5]),
                Op::TextFont(font) => {
                    scope.state.text.font = Some(self.font(font.0, scope));
                    scope.state.text.size = font.1.as_f64();
                }
                Op::SetGraphicsState(name) => self.set_font_by_state(name.0, scope),
                Op::BeginMarkedContent(begin) => self.begin_sequence(begin.0, None, scope),
                Op::BeginMarkedContentWithProperties(begin) => {
                    self.begin_sequence(begin.0, Some(begin.1), scope);
                }
                Op::EndMarkedContent(_) if self.sequences.depth() > outer_depth => {
                    self.sequences.end(&mut self.writing);
                }
                Op::XObject(name) if self.sequences.is_visible() => {
                    self.draw_object(name.0, scope)?
                }
                Op::InlineImage(image) if self.sequences.is_visible() => {
                    let picture = || Excerpt::of_inline_image(self.page, &scope.resources, image.0);
                    self.canvas.picture(picture, scope.state.transform, self.sequences.mark());
                }
                op => self.write_or_draw(&op, scope),
            }
        }

        while self.sequences.depth() > outer_depth {
            self.sequences.end(&mut self.writing);
        }
        Ok(())
    }

    fn write_or_draw(&mut self, op: &Op, scope: &mut Scope<'a>) {
        let State { transform, text } = &mut scope.state;
        let is_visible = self.sequences.is_visible();

        if let Some(paints) = scope.path.follow(op, *transform) {
            for &paint in paints.iter().filter(|_| is_visible) {
                self.canvas.path(scope.path.outline(), paint);
            }
            scope.path.clear();
        } else if text.follow(op) {
            let letters = &mut self.writing.letters;
            let count = letters.len();
            let font = text.font.take().unwrap_or_else(|| self.fonts.missing(self.page));

            text.show(op, &font, *transform, self.sequences.mark(), letters);
            text.font = Some(font);
            if !is_visible {
                letters.truncate(count);
            }
        }
    }

    fn font(&self, name: &Name, scope: &mut Scope<'a>) -> Rc<Font<'a>> {
        if let Some(font) = scope.fonts.get(&**name) {
            return Rc::clone(font);
        }

        let font = match scope.resources.get_font(name) {
            Some(font) => {
                self.fonts.get(&font, || Excerpt::of_font(self.page, &scope.resources, name))
            }
            None => self.fonts.missing(self.page),
        };
        scope.fonts.insert(name.to_vec(), Rc::clone(&font));
        font
    }

    fn set_font_by_state(&self, name: &Name, scope: &mut Scope<'a>) {
        let parameters = scope.resources.get_ext_g_state(name);
        let entry = parameters.and_then(|parameters| parameters.get::<Array>("Font"));

        if let Some((font, size)) = entry.and_then(|entry| entry.flex_iter().next::<(Dict, f64)>())
        {
            let choice = || Excerpt::of_graphics_state(self.page, &scope.resources, name);
            scope.state.text.font = Some(self.fonts.get(&font, choice));
            scope.state.text.size = size;
        }
    }

    fn begin_sequence(&mut self, tag: &Name, operand: Option<&Object>, scope: &Scope<'a>) {
        let properties = operand.and_then(|operand| scope.properties(operand)).unwrap_or_default();
        let mark = Mark::of(tag, &properties, scope.has_page_numbering);
        let is_visible = &**tag != b"OC" || self.layers.shows(&properties);

        self.sequences.begin(mark, is_visible, &properties, &self.writing);
    }

    fn draw_object(&mut self, name: &Name, scope: &Scope<'a>) -> Result<()> {
        let Some(object) = scope.resources.get_x_object(name) else { return Ok(()) };
        if !self.layers.shows_owner(object.dict()) {
            return Ok(());
        }

        match object.dict().get::<Name>("Subtype").as_deref() {
            Some(b"Form") => self.draw_form(&object, scope)?,
            Some(b"Image") => {
                let picture = || Excerpt::of_object(self.page, &scope.resources, name);
                self.canvas.picture(picture, scope.state.transform, self.sequences.mark());
            }
            _ => {}
        }
        Ok(())
    }

    fn draw_form(&mut self, form: &Stream<'a>, outer: &Scope<'a>) -> Result<()> {
        self.context.checkpoint()?;
        if self.open_forms.len() >= MAX_FORM_DEPTH || self.open_forms.contains(&form.obj_id()) {
            return Ok(());
        }
        let Ok(instructions) = form.decoded() else {
            self.writing.is_damaged = true;
            return Ok(());
        };

        let own = form.dict().get::<Dict>("Resources").unwrap_or_default();
        let resources = Resources::from_parent(own, outer.resources.clone());
        let mut scope = Scope::new(resources, outer.state.clone());
        scope.state.transform *= matrix_of(form);
        scope.has_page_numbering =
            outer.has_page_numbering && !form.dict().contains_key("StructParents");

        self.open_forms.push(form.obj_id());
        self.run(&instructions, &mut scope)?;
        self.open_forms.pop();
        Ok(())
    }
}
