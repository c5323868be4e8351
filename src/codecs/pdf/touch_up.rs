//! Making a page ready for the renderer, and naming what it will not draw.
//!
//! The renderer cannot be taught new fonts or annotations. A page that needs them is copied into
//! a file of its own, in memory, which has them as ordinary embedded fonts and drawings.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use hayro::hayro_interpret::InterpreterSettings;
use hayro::hayro_syntax::Pdf;
use hayro::hayro_syntax::object::{self as read, Dict, Rect};
use hayro::hayro_syntax::page::Page;
use lopdf::{Dictionary, Object, Stream, dictionary};

use super::annotations::{self, Look};
use super::import::{self, Importer, corners};
use super::pen::Pen;
use super::stand_in::{self, StandIn};
use super::survey::{Survey, UsedFont};
use crate::base::context::Context;
use crate::base::error::{Error, Result};

pub(super) struct ReadyPage<'a> {
    /// What to draw with.
    pub settings: InterpreterSettings,
    original: &'a Page<'a>,
    survey: Survey<'a>,
    copy: Option<Pdf>,
    has_taken_standard_font: Arc<AtomicBool>,
}

impl<'a> ReadyPage<'a> {
    /// `number` names the page in losses.
    pub fn new(
        context: &Context,
        page: &'a Page<'a>,
        number: usize,
        settings: &InterpreterSettings,
    ) -> Result<Self> {
        let looks = annotations::looks(context, page, number)?;
        let appearances = looks.iter().flat_map(|look| &look.stored).map(|own| own.form.clone());
        let survey = Survey::with_appearances(context, page, appearances.collect())?;
        survey.report_missing(context, number);

        let mut stand_ins = Vec::new();
        for font in survey.fonts.iter().filter(|font| !font.is_embedded) {
            context.checkpoint()?;
            stand_ins.extend(StandIn::of(context, font, page.xref()).map(|new| (font, new)));
        }

        let mut copy = None;
        if !looks.is_empty() || !stand_ins.is_empty() {
            copy = Some(touched_up(context, page, &survey, &stand_ins, &looks)?);
        }

        let mut settings = settings.clone();
        let has_taken_standard_font = stand_in::watch_for_stand_ins(&mut settings);
        Ok(Self { settings, original: page, survey, copy, has_taken_standard_font })
    }

    /// The page to draw instead of the original, if that will not do. It shares no cache with it.
    pub fn copy(&self) -> Option<&Page<'_>> {
        self.copy.as_ref()?.pages().first()
    }

    pub fn pictures(&self) -> &[read::Stream<'a>] {
        &self.survey.pictures
    }

    /// Once the page is drawn, names the embedded fonts that the renderer gave up on.
    pub fn finish(&self, context: &Context) {
        if !self.has_taken_standard_font.load(Ordering::Relaxed) {
            return;
        }

        for font in self.survey.fonts.iter().filter(|font| font.is_embedded) {
            if stand_in::is_unreadable(font, self.original.xref()) {
                stand_in::report_unreadable(context, font);
            }
        }
    }
}

fn touched_up<'a>(
    context: &Context,
    page: &Page<'a>,
    survey: &Survey<'a>,
    stand_ins: &[(&UsedFont<'a>, StandIn)],
    looks: &[Look<'a>],
) -> Result<Pdf> {
    let mut importer = Importer::new(page.xref());
    for (font, stand_in) in stand_ins {
        stand_in.replace(font, &mut importer);
    }

    // All pages of a file may share one list of all its pictures and fonts.
    let knows_all_uses = !survey.fonts.iter().any(UsedFont::is_type_3);
    let resources = importer.resources(page.resources(), |kind, name| {
        !knows_all_uses || !matches!(kind, "Font" | "XObject") || survey.names.contains(name)
    });

    let content = Stream::new(Dictionary::new(), page.page_stream().unwrap_or_default().to_vec());
    let mut copy = dictionary! {
        "Type" => "Page",
        "Contents" => importer.document.add_object(content),
        "Resources" => resources,
        "Annots" => vec![overlay(&mut importer, looks, page.media_box()).into()],
    };
    import::set_geometry(page, &mut copy);

    let kids = vec![importer.document.add_object(copy).into()];
    let pages = dictionary! { "Type" => "Pages", "Count" => 1, "Kids" => kids };
    let mut catalog =
        dictionary! { "Type" => "Catalog", "Pages" => importer.document.add_object(pages) };
    let source_catalog = page.xref().get::<Dict>(page.xref().root_id()).unwrap_or_default();
    importer.copy_entries(&source_catalog, &["OCProperties"], &mut catalog);

    let root = importer.document.add_object(catalog);
    importer.document.trailer.set("Root", root);
    importer.copy_pending(context)?;

    let mut file = Vec::new();
    importer.document.save_to(&mut file)?;
    Pdf::new(file).map_err(|_| Error::failed("a page cannot be made ready for drawing"))
}

/// One annotation over the whole page, whose appearance draws all of them.
fn overlay<'a>(importer: &mut Importer<'a>, looks: &[Look<'a>], area: Rect) -> Dictionary {
    let mut pen = Pen::default();
    let mut forms = Dictionary::new();
    let mut states = Dictionary::new();
    let mut layers = Dictionary::new();

    for (index, look) in looks.iter().enumerate() {
        let name = format!("Annotation{index}");
        let start = match importer.entry(&look.annotation, "OC") {
            Some(layer) => {
                layers.set(name.clone(), layer);
                format!("/OC /{name} BDC")
            }
            None => "/Annotation BMC".into(),
        };
        pen.instruct(&[], &start);

        if let Some(stored) = &look.stored {
            forms.set(name.clone(), importer.form(&stored.form));
            pen.instruct(&[], "q");
            pen.transform(stored.placement);
            pen.instruct(&[], &format!("/{name} Do Q"));
        }

        let blend_mode = if look.is_highlight() { "Multiply" } else { "Normal" };
        let opacity = Object::Real(look.opacity());
        let state = dictionary! { "BM" => blend_mode, "CA" => opacity.clone(), "ca" => opacity };
        states.set(name.clone(), state);
        pen.instruct(&[], &format!("q /{name} gs {} Q EMC", look.made));
    }

    let resources =
        dictionary! { "XObject" => forms, "ExtGState" => states, "Properties" => layers };
    let form =
        dictionary! { "Subtype" => "Form", "BBox" => corners(area), "Resources" => resources };
    let appearance = importer.document.add_object(Stream::new(form, pen.content.into_bytes()));
    dictionary! { "Rect" => corners(area), "AP" => dictionary! { "N" => appearance } }
}
