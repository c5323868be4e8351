//! A presentation made ready: what its slides show.

use super::edits::{Edits, Markup};
use super::rewording::Rewording;
use super::shortcomings::Shortcomings;
use super::working_copy::WorkingCopy;
use super::{Survey, typefaces};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::xml::Node;
use crate::codecs::fonts;

pub(super) fn prepare(shortcomings: &Shortcomings, copy: &mut WorkingCopy) -> Result<Survey> {
    let context = shortcomings.context;
    let links = copy.links(&copy.main_part()?)?;

    let mut survey = Survey::default();
    for name in links.parts_of_kind("slide") {
        let Some(root) = copy.root(name) else { continue };
        if matches!(root.attribute("show"), Some("0" | "false")) {
            continue;
        }

        let rewording = Rewording::new(context);
        let mut slide = Slide { context, survey: &mut survey, edits: Edits::default(), rewording };
        slide.visit(root)?;
        let edits = slide.edits;
        copy.apply(name, edits)?;
        survey.shown_parts.push(name.to_owned());
    }

    if survey.shown_parts.is_empty() {
        return Err(Error::unsupported("it has no slide to show"));
    }

    // Bullets are mostly set in the layouts and masters.
    let bullet_edits: Vec<_> =
        copy.roots().map(|(name, root)| (name.to_owned(), bullets_as_characters(root))).collect();
    for (name, edits) in bullet_edits {
        copy.apply(&name, edits)?;
    }
    Ok(survey)
}

/// Without Wingdings, its square would be drawn as the § that stands for it.
fn bullets_as_characters(root: Node) -> Edits {
    let mut edits = Edits::default();
    for level in root.descendants() {
        let Some((name, bullet)) = level.child("a:buFont").zip(level.child("a:buChar")) else {
            continue;
        };
        let written = bullet.attribute("char").unwrap_or_default();
        let family = name.attribute("typeface").unwrap_or_default();

        if let Some(shown) = typefaces::bullet_to_replace(family, written) {
            edits.replace(name, Markup::copy(name, &[("typeface", fonts::BUNDLED_FAMILY)]));
            edits.replace(bullet, Markup::copy(bullet, &[("char", &shown)]));
        }
    }
    edits
}

struct Slide<'a> {
    context: &'a Context<'a>,
    survey: &'a mut Survey,
    edits: Edits,
    rewording: Rewording<'a>,
}

impl Slide<'_> {
    fn visit(&mut self, node: Node) -> Result<()> {
        match node.name() {
            "mc:AlternateContent" => {
                if let Some(fallback) = node.child("mc:Fallback") {
                    return self.take_fallback(node, fallback);
                }
            }
            // Its letters would run together, so that a half became twelve.
            "m:oMath" => return Err(Error::unsupported("an equation on a slide is not laid out")),
            "a:r" => self.take_run(node),
            "a:br" => self.rewording.end_word(),
            "a:videoFile" | "a:audioFile" => {
                let detail = "a video or a sound on a slide is shown as its picture";
                self.context.lose(LossKind::Streams, detail);
            }
            _ => {}
        }
        node.children().try_for_each(|child| self.visit(child))?;

        if node.name() == "a:p" {
            self.rewording.end_word();
        }
        Ok(())
    }

    /// The engine knows none of the newer things, and would draw what it can of both versions.
    /// For an equation, handwriting or a model, the older one is a picture that PowerPoint has made.
    fn take_fallback(&mut self, versions: Node, fallback: Node) -> Result<()> {
        for choice in versions.children_named("mc:Choice") {
            self.edits.remove(choice);
            for paragraph in choice.descendants().filter(|node| node.name() == "a:p") {
                self.context.drop_text(words_of(paragraph));
            }
        }

        self.edits.unwrap(versions);
        self.edits.unwrap(fallback);
        fallback.children().try_for_each(|child| self.visit(child))
    }

    fn take_run(&mut self, run: Node) {
        let Some(piece) = run.child("a:t") else { return };
        let written = piece.text();
        let font_at = |slot| {
            let element = run.at(&["a:rPr", slot])?;
            Some((element, element.attribute("typeface").and_then(typefaces::symbols_to_replace)?))
        };

        // The font for signs draws only the private characters.
        let (element, shown) = match (font_at("a:latin"), font_at("a:sym")) {
            (Some((element, font)), _) => (Some(element), font.translate(self.context, &written)),
            (_, Some((element, font))) => {
                (Some(element), font.translate_signs(self.context, &written))
            }
            (None, None) => (None, written.clone()),
        };

        self.survey.take_text(&shown);
        self.rewording.push(&written, shown != written);
        if let Some(element) = element {
            self.edits.remove(element);
            self.edits.replace(piece, Markup::text(&shown));
        }
    }
}

/// An equation's operands stand apart.
fn words_of(paragraph: Node) -> String {
    let mut words = String::new();
    for node in paragraph.descendants() {
        match node.name() {
            "a:t" | "m:t" => words += &node.text(),
            "a:br" | "m:oMath" | "m:e" | "m:num" | "m:den" | "m:sub" | "m:sup" => words.push(' '),
            _ => {}
        }
    }
    words
}
