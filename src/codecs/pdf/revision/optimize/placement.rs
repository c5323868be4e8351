//! How large the pages show each picture.

use std::collections::{HashMap, HashSet};

use hayro::hayro_syntax::content::{Instruction, UntypedIter};
use hayro::hayro_syntax::object::Object as Operand;
use kurbo::{Affine, Size, Vec2};
use lopdf::{Dictionary, Document, Object, ObjectId, Stream};

use super::streams;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::codecs::pdf::objects;

/// In points, as A4.
pub(super) const USUAL_PAGE_SIDE: f64 = 842.0;
/// Forms that lie deeper draw each other in a circle.
const MAX_FORM_DEPTH: usize = 32;

/// The most that a picture measures anywhere, in points along its own width and height.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub on_paper: Size,
    /// With an oversized page shrunk to the usual size, as a screen shows it.
    pub on_screen: Size,
}

#[derive(Default)]
pub(super) struct Placements {
    extents: HashMap<ObjectId, Extent>,
    /// Pictures that something other than a page's content may draw, such as a pattern or a stamp.
    unmeasured: HashSet<ObjectId>,
}

/// One use of an XObject.
#[derive(Clone)]
struct Use {
    name: Vec<u8>,
    transform: Affine,
}

/// What the transformations of a page's own coordinates are multiplied with.
#[derive(Clone, Copy)]
struct PageScale {
    on_paper: f64,
    on_screen: f64,
}

struct Survey<'a> {
    context: &'a Context<'a>,
    document: &'a Document,
    placements: Placements,
    /// What each form that has been reached draws.
    forms: HashMap<ObjectId, Vec<Use>>,
    /// The forms drawn on the present page, with the bits of their transformation but for its shift.
    visited: HashSet<(ObjectId, [u64; 4])>,
}

impl Extent {
    pub fn include(&mut self, other: Self) {
        self.on_paper = self.on_paper.max(other.on_paper);
        self.on_screen = self.on_screen.max(other.on_screen);
    }
}

impl Placements {
    pub fn of(context: &Context, document: &Document, pages: &[ObjectId]) -> Result<Self> {
        if !streams::all(document).any(|(_, stream)| streams::is_picture(document, stream)) {
            return Ok(Self::default());
        }

        let mut survey = Survey {
            context,
            document,
            placements: Self::default(),
            forms: HashMap::new(),
            visited: HashSet::new(),
        };
        for &page in pages {
            survey.page(page)?;
        }

        for (&id, object) in &document.objects {
            let holder = match object {
                Object::Stream(stream) if !survey.forms.contains_key(&id) => &stream.dict,
                Object::Dictionary(font) if font.has(b"CharProcs") => font,
                _ => continue,
            };
            survey.give_up_on(objects::dictionary(document, holder, "Resources"));
        }
        Ok(survey.placements)
    }

    /// `None` if it is not known.
    pub fn extent(&self, picture: ObjectId) -> Option<Extent> {
        self.extents.get(&picture).filter(|_| !self.unmeasured.contains(&picture)).copied()
    }

    /// Takes the pictures that no content names out of the pages' resources. They are left over
    /// where pages were removed from a file that has one list of resources for all.
    pub fn remove_undrawn(
        &self,
        context: &Context,
        document: &mut Document,
        pages: &[ObjectId],
    ) -> Result<()> {
        let mut suspects = HashMap::new();
        for &page in pages {
            let Some(listed) = x_objects(document, resources_of(document, page)) else { continue };
            for (name, value) in listed {
                if let Ok((Some(id), Object::Stream(stream))) = document.dereference(value)
                    && streams::is_picture(document, stream)
                    && !self.extents.contains_key(&id)
                {
                    suspects.insert(name.clone(), id);
                }
            }
        }

        // A parser may have stopped at a fault that a viewer passes over, so the bytes decide.
        for (_, stream) in streams::all(document) {
            if suspects.is_empty() {
                return Ok(());
            }
            if streams::is_picture(document, stream) {
                continue;
            }

            let Some(data) = streams::plain(context, document, stream)? else { return Ok(()) };
            for name in names_in(&data) {
                suspects.remove(name);
            }
        }

        suspects.retain(|name, _| name.iter().all(u8::is_ascii_alphanumeric));
        for object in document.objects.values_mut() {
            if let Object::Dictionary(dictionary) = object {
                remove_entries(dictionary, &suspects);
            }
        }
        Ok(())
    }
}

/// The letters and digits that follow each slash.
fn names_in(content: &[u8]) -> impl Iterator<Item = &[u8]> {
    memchr::memchr_iter(b'/', content).map(|slash| {
        let rest = &content[slash + 1..];
        &rest[..rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count()]
    })
}

fn remove_entries(dictionary: &mut Dictionary, entries: &HashMap<Vec<u8>, ObjectId>) {
    dictionary.as_hashmap_mut().retain(|name, value| match value {
        Object::Reference(id) => entries.get(name) != Some(id),
        Object::Dictionary(inner) => {
            remove_entries(inner, entries);
            true
        }
        _ => true,
    });
}

impl<'a> Survey<'a> {
    fn page(&mut self, id: ObjectId) -> Result<()> {
        let document = self.document;
        let resources = resources_of(document, id);
        if x_objects(document, resources).is_none_or(Dictionary::is_empty) {
            return Ok(());
        }

        // An operation may begin in one of the streams and end in the next.
        let mut content = Vec::new();
        for part in document.get_page_contents(id) {
            let Ok(Object::Stream(stream)) = document.get_object(part) else { continue };
            content.extend(self.content(stream, resources)?);
            content.push(b'\n');
        }

        let Ok(page) = document.get_dictionary(id) else { return Ok(()) };
        self.visited.clear();
        self.draw(&uses_in(&content), resources, Affine::IDENTITY, PageScale::of(document, page), 0)
    }

    fn content(&mut self, stream: &Stream, resources: Option<&Dictionary>) -> Result<Vec<u8>> {
        let content = streams::plain(self.context, self.document, stream)?;
        if content.is_none() {
            self.give_up_on(resources);
        }
        Ok(content.unwrap_or_default())
    }

    fn draw(
        &mut self,
        uses: &[Use],
        resources: Option<&'a Dictionary>,
        outer: Affine,
        scale: PageScale,
        depth: usize,
    ) -> Result<()> {
        let document = self.document;
        let Some(listed) = x_objects(document, resources) else { return Ok(()) };

        for Use { name, transform } in uses {
            self.context.checkpoint()?;
            let target = listed.get(name).and_then(|value| document.dereference(value));
            let Ok((Some(id), Object::Stream(stream))) = target else { continue };

            let transform = outer * *transform;
            if streams::is_picture(document, stream) {
                self.placements.extents.entry(id).or_default().include(scale.extent(transform));
                continue;
            }

            let [a, b, c, d, ..] = transform.as_coeffs().map(f64::to_bits);
            if depth < MAX_FORM_DEPTH && self.visited.insert((id, [a, b, c, d])) {
                let own = objects::dictionary(document, &stream.dict, "Resources").or(resources);
                let inner = self.uses_of_form(id, stream, own)?;
                self.draw(&inner, own, transform * matrix(document, stream), scale, depth + 1)?;
            }
        }
        Ok(())
    }

    fn uses_of_form(
        &mut self,
        id: ObjectId,
        form: &Stream,
        resources: Option<&Dictionary>,
    ) -> Result<Vec<Use>> {
        if !self.forms.contains_key(&id) {
            let uses = uses_in(&self.content(form, resources)?);
            self.forms.insert(id, uses);
        }
        Ok(self.forms[&id].clone())
    }

    /// Marks the pictures among these resources, and in the forms among them, as unmeasured.
    fn give_up_on(&mut self, resources: Option<&Dictionary>) {
        let document = self.document;
        let mut pending = Vec::from_iter(x_objects(document, resources));

        while let Some(listed) = pending.pop() {
            for (_, value) in listed {
                if let Ok((Some(id), Object::Stream(stream))) = document.dereference(value)
                    && self.placements.unmeasured.insert(id)
                {
                    let inner = objects::dictionary(document, &stream.dict, "Resources");
                    pending.extend(x_objects(document, inner));
                }
            }
        }
    }
}

impl PageScale {
    fn of(document: &Document, page: &Dictionary) -> Self {
        let unit = objects::entry(document, page, "UserUnit").map(Object::as_float_f64);
        let on_paper = unit.and_then(Result::ok).unwrap_or(1.0);

        let longest_side = match numbers(document, objects::entry(document, page, "MediaBox"))[..] {
            [left, bottom, right, top] => (right - left).abs().max((top - bottom).abs()),
            _ => USUAL_PAGE_SIDE,
        };
        Self { on_paper, on_screen: on_paper.min(USUAL_PAGE_SIDE / longest_side) }
    }

    /// A picture fills the unit square.
    fn extent(self, transform: Affine) -> Extent {
        let [a, b, c, d, ..] = transform.as_coeffs();
        let size = Size::new(Vec2::new(a, b).hypot(), Vec2::new(c, d).hypot());

        Extent { on_paper: size * self.on_paper, on_screen: size * self.on_screen }
    }
}

fn uses_in(content: &[u8]) -> Vec<Use> {
    let mut uses = Vec::new();
    let mut transform = Affine::IDENTITY;
    let mut saved = Vec::new();

    let mut instructions = UntypedIter::new(content);
    while let Some(instruction) = instructions.next() {
        match &**instruction.operator {
            b"q" => saved.push(transform),
            b"Q" => transform = saved.pop().unwrap_or(transform),
            b"cm" => transform *= affine(&operand_numbers(&instruction)),
            b"Do" => {
                if let Some(Operand::Name(name)) = instruction.operands().last() {
                    uses.push(Use { name: name.to_vec(), transform });
                }
            }
            _ => {}
        }
    }
    uses
}

fn operand_numbers(instruction: &Instruction) -> Vec<f64> {
    let numbers = instruction.operands().filter_map(|operand| match operand {
        Operand::Number(number) => Some(number.as_f64()),
        _ => None,
    });
    numbers.collect()
}

fn matrix(document: &Document, form: &Stream) -> Affine {
    affine(&numbers(document, objects::entry(document, &form.dict, "Matrix")))
}

fn affine(numbers: &[f64]) -> Affine {
    numbers.last_chunk().map_or(Affine::IDENTITY, |&coefficients| Affine::new(coefficients))
}

fn numbers(document: &Document, array: Option<&Object>) -> Vec<f64> {
    let Some(Object::Array(items)) = array else { return Vec::new() };
    items.iter().flat_map(|item| document.dereference(item)?.1.as_float_f64()).collect()
}

fn resources_of(document: &Document, page: ObjectId) -> Option<&Dictionary> {
    objects::dictionary(document, document.get_dictionary(page).ok()?, "Resources")
}

fn x_objects<'a>(
    document: &'a Document,
    resources: Option<&'a Dictionary>,
) -> Option<&'a Dictionary> {
    objects::dictionary(document, resources?, "XObject")
}
