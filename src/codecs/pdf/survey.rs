//! What a page's instructions use: its fonts with their text, and resources that are not there.
//!
//! The renderer passes over what it cannot find without a word, so this is looked at beforehand.

use std::collections::{BTreeSet, HashMap, HashSet};

use hayro::hayro_syntax::content::UntypedIter;
use hayro::hayro_syntax::object::{Array, Dict, Name, Object, ObjectIdentifier, Stream};
use hayro::hayro_syntax::page::{Page, Resources};

use super::import;
use crate::base::context::Context;
use crate::base::error::Result;
use crate::base::loss::LossKind;

/// The text rendering modes that paint nothing.
const INVISIBLE_MODES: [i64; 2] = [3, 7];
/// Of resources within resources. The renderer has given up long before.
const MAX_NESTING: usize = 512;
const FONT_FILE_KEYS: [&str; 3] = ["FontFile", "FontFile2", "FontFile3"];

#[derive(Default)]
pub(super) struct Survey<'a> {
    /// Those in which something is shown.
    pub fonts: Vec<UsedFont<'a>>,
    /// The names of all fonts and external objects that are called for.
    pub names: HashSet<Vec<u8>>,
    /// Each once, and without those that stand within the instructions.
    pub pictures: Vec<Stream<'a>>,
    missing: BTreeSet<Missing>,
}

pub(super) struct UsedFont<'a> {
    pub dictionary: Dict<'a>,
    /// Its name in `resources`.
    pub key: Vec<u8>,
    pub resources: Resources<'a>,
    /// Whether the file has its glyphs.
    pub is_embedded: bool,
    /// What is shown in it, unless it is embedded.
    pub strings: BTreeSet<Vec<u8>>,
    is_shown: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Missing {
    Content,
    Font,
    Picture,
    Paint,
}

impl<'a> Survey<'a> {
    /// Of the page's own content.
    pub fn of(context: &Context, page: &Page<'a>) -> Result<Self> {
        Self::with_appearances(context, page, Vec::new())
    }

    pub fn with_appearances(
        context: &Context,
        page: &Page<'a>,
        appearances: Vec<Stream<'a>>,
    ) -> Result<Self> {
        let mut walk = Walk::default();
        if lacks_content(page) {
            walk.survey.missing.insert(Missing::Content);
        }

        walk.content(page.page_stream().unwrap_or_default(), page.resources(), State::default());
        for appearance in appearances {
            walk.queue(appearance, page.resources(), State::default());
        }

        while let Some(Nested { stream, resources, state }) = walk.pending.pop() {
            context.checkpoint()?;
            match stream.decoded() {
                Ok(content) => walk.content(&content, &resources, state),
                Err(_) => _ = walk.survey.missing.insert(Missing::Picture),
            }
        }

        walk.survey.fonts.retain(|font| font.is_shown);
        Ok(walk.survey)
    }

    pub fn report_missing(&self, context: &Context, page: usize) {
        for missing in &self.missing {
            let (kind, what) = match missing {
                Missing::Content => {
                    context.lose(LossKind::Pages, format_args!("page {page} is damaged"));
                    continue;
                }
                Missing::Font => (LossKind::Glyphs, "a font"),
                Missing::Picture => (LossKind::Resource, "a picture"),
                Missing::Paint => (LossKind::Resource, "a gradient or pattern"),
            };
            context.lose(kind, format_args!("{what} of page {page} is missing from the file"));
        }
    }
}

impl<'a> UsedFont<'a> {
    fn new(dictionary: Dict<'a>, key: &Name, resources: &Resources<'a>) -> Self {
        let mut font = Self {
            dictionary,
            key: key.to_vec(),
            resources: resources.clone(),
            is_embedded: false,
            strings: BTreeSet::new(),
            is_shown: false,
        };

        let descriptor = font.descriptor();
        let has_file = FONT_FILE_KEYS.iter().any(|key| descriptor.get::<Stream>(key).is_some());
        font.is_embedded = has_file || font.is_type_3();
        font
    }

    /// The glyphs of such a font are drawings, which may use the page's resources.
    pub fn is_type_3(&self) -> bool {
        self.dictionary.contains_key("CharProcs")
    }

    /// The font inside a composite one.
    pub fn descendant(&self) -> Option<Dict<'a>> {
        self.dictionary.get::<Array>("DescendantFonts")?.iter().next()
    }

    pub fn descriptor(&self) -> Dict<'a> {
        let font = self.descendant().unwrap_or_else(|| self.dictionary.clone());
        font.get("FontDescriptor").unwrap_or_default()
    }

    /// Without the tag of a subset.
    pub fn name(&self) -> String {
        let name = self.dictionary.get::<Name>("BaseFont");
        let name = String::from_utf8_lossy(name.as_deref().unwrap_or(&self.key));

        name.split_once('+').map_or(&*name, |(_, name)| name).to_owned()
    }
}

/// The width and height that a picture states.
pub(super) fn size_of(picture: &Stream) -> (u64, u64) {
    let side = |key: &str| u64::from(picture.dict().get::<u32>(key).unwrap_or(0));
    (side("Width"), side("Height"))
}

/// The reader leaves out those parts of a page's content that it cannot find or unpack.
fn lacks_content(page: &Page) -> bool {
    let Some(parts) = page.raw().get::<Array>("Contents") else {
        let is_null = matches!(page.raw().get("Contents"), Some(Object::Null(_)));
        return page.raw().contains_key("Contents") && !is_null && page.page_stream().is_none();
    };

    let readable = parts.iter::<Stream>().filter(|part| part.decoded().is_ok());
    readable.count() < parts.raw_iter().count()
}

#[derive(Default)]
struct Walk<'a> {
    survey: Survey<'a>,
    /// Places in the survey's list, by the bytes of the font's dictionary.
    font_places: HashMap<&'a [u8], usize>,
    pending: Vec<Nested<'a>>,
    seen: HashSet<ObjectIdentifier>,
}

/// A form, a tiling pattern or a soft mask, with what it takes over from its caller.
struct Nested<'a> {
    stream: Stream<'a>,
    resources: Resources<'a>,
    state: State,
}

#[derive(Clone, Copy, Default)]
struct State {
    font: CurrentFont,
    is_text_invisible: bool,
}

#[derive(Clone, Copy, Default)]
enum CurrentFont {
    #[default]
    Unset,
    Missing,
    Known(usize),
}

impl<'a> Walk<'a> {
    fn content(&mut self, content: &[u8], resources: &Resources<'a>, mut state: State) {
        let mut saved = Vec::new();
        let mut instructions = UntypedIter::new(content);

        while let Some(instruction) = instructions.next() {
            let mut operands = instruction.operands();

            match (&**instruction.operator, operands.next()) {
                (b"q", _) => saved.push(state),
                (b"Q", _) => state = saved.pop().unwrap_or(state),
                (b"Tr", Some(Object::Number(mode))) => {
                    state.is_text_invisible = INVISIBLE_MODES.contains(&mode.as_i64());
                }
                (b"Tf", Some(Object::Name(name))) => state.font = self.font(name, resources),
                (b"Tj" | b"TJ" | b"'" | b"\"", first) if !state.is_text_invisible => {
                    self.text(operands.last().or(first), state.font);
                }
                (b"Do", Some(Object::Name(name))) => self.external_object(name, resources, state),
                (b"gs", Some(Object::Name(name))) => self.soft_mask(name, resources),
                (b"sh", Some(Object::Name(name))) if resources.get_shading(name).is_none() => {
                    self.survey.missing.insert(Missing::Paint);
                }
                (b"scn" | b"SCN", first) => {
                    if let Some(Object::Name(name)) = operands.last().or(first) {
                        self.pattern(name, resources);
                    }
                }
                _ => {}
            }
        }
    }

    fn font(&mut self, name: &Name, resources: &Resources<'a>) -> CurrentFont {
        let Some(dictionary) = resources.get_font(name) else { return CurrentFont::Missing };
        self.survey.names.insert(name.to_vec());

        let fonts = &mut self.survey.fonts;
        CurrentFont::Known(*self.font_places.entry(dictionary.data()).or_insert_with(|| {
            fonts.push(UsedFont::new(dictionary, name, resources));
            fonts.len() - 1
        }))
    }

    fn text(&mut self, operand: Option<&Object>, font: CurrentFont) {
        let font = match font {
            CurrentFont::Known(place) => &mut self.survey.fonts[place],
            CurrentFont::Missing => {
                self.survey.missing.insert(Missing::Font);
                return;
            }
            CurrentFont::Unset => return,
        };

        font.is_shown = true;
        match operand {
            _ if font.is_embedded => {}
            Some(Object::String(string)) => _ = font.strings.insert(string.to_vec()),
            Some(Object::Array(items)) => {
                let strings = items.iter::<Object>().filter_map(Object::into_string);
                font.strings.extend(strings.map(|string| string.to_vec()));
            }
            _ => {}
        }
    }

    fn external_object(&mut self, name: &Name, resources: &Resources<'a>, state: State) {
        let Some(stream) = resources.get_x_object(name) else {
            self.survey.missing.insert(Missing::Picture);
            return;
        };
        self.survey.names.insert(name.to_vec());

        match stream.dict().get::<Name>("Subtype").as_deref() {
            Some(b"Form") => self.queue(stream, resources, state),
            Some(b"Image") if self.seen.insert(stream.obj_id()) => {
                self.survey.pictures.push(stream)
            }
            _ => {}
        }
    }

    fn soft_mask(&mut self, name: &Name, resources: &Resources<'a>) {
        if let Some(parameters) = resources.get_ext_g_state(name)
            && let Some(mask) = parameters.get::<Dict>("SMask")
            && let Some(group) = mask.get("G")
        {
            self.queue(group, resources, State::default());
        }
    }

    fn pattern(&mut self, name: &Name, resources: &Resources<'a>) {
        match resources.get_pattern(name) {
            Some(Object::Stream(tile)) => self.queue(tile, resources, State::default()),
            Some(_) => {}
            None => _ = self.survey.missing.insert(Missing::Paint),
        }
    }

    fn queue(&mut self, stream: Stream<'a>, outer: &Resources<'a>, state: State) {
        if !self.seen.insert(stream.obj_id()) {
            return;
        }
        if import::levels(outer).count() > MAX_NESTING {
            self.survey.missing.insert(Missing::Picture);
            return;
        }

        let resources = match stream.dict().get("Resources") {
            Some(own) => Resources::from_parent(own, outer.clone()),
            None => outer.clone(),
        };
        self.pending.push(Nested { stream, resources, state });
    }
}
