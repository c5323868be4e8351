//! A Word file made ready: what its pages show, and in which fonts.

use std::collections::{HashMap, HashSet};

use super::edits::{Edits, Markup};
use super::rewording::Rewording;
use super::shortcomings::Shortcomings;
use super::working_copy::WorkingCopy;
use super::{Survey, typefaces};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::parts::Relationships;
use crate::base::xml::Node;
use crate::codecs::document::math;
use crate::codecs::document::symbol_fonts::SymbolFont;
use crate::codecs::fonts;

/// Styles may be based on each other in a circle.
const LONGEST_STYLE_CHAIN: usize = 32;

pub(super) fn prepare(shortcomings: &Shortcomings, copy: &mut WorkingCopy) -> Result<Survey> {
    let context = shortcomings.context;
    let main = copy.main_part()?;
    let mut survey =
        Survey { shown_parts: shown_parts(context, copy, &main)?, ..Survey::default() };

    survey.equations = equations(copy, &survey.shown_parts);

    let styles = Styles::of(copy, &main)?;
    let mut all_edits = Vec::new();
    for name in survey.shown_parts.clone() {
        let Some(root) = copy.root(&name) else { continue };
        let mut text = Text {
            context,
            styles: &styles,
            survey: &mut survey,
            edits: Edits::default(),
            rewording: Rewording::new(context),
        };
        text.visit(root, None)?;
        all_edits.push((name, text.edits));
    }
    if let Some((name, numbering)) = copy.linked_root(&main, "numbering")? {
        all_edits.push((name, bullets_as_characters(numbering)));
    }

    // Equations are set in Word's usual font or its stand-in, since another may lack their parts.
    if let Some((name, settings)) = copy.linked_root(&main, "settings")?
        && let Some(math_font) = settings.descendant("m:mathFont")
    {
        let mut edits = Edits::default();
        edits.remove(math_font);
        all_edits.push((name, edits));
    }

    for (name, edits) in all_edits {
        copy.apply(&name, edits)?;
    }
    Ok(survey)
}

fn shown_parts(context: &Context, copy: &WorkingCopy, main: &str) -> Result<Vec<String>> {
    let links = copy.links(main)?;
    let mut names = vec![main.to_owned()];
    for kind in ["footnotes", "endnotes"] {
        names.extend(links.parts_of_kind(kind).map(String::from));
    }

    let settings = copy.linked_root(main, "settings")?.map(|(_, root)| root);
    let has_even_pages = settings.is_some_and(|root| is_on(root.child("w:evenAndOddHeaders")));
    let sure = copy.root(main).map(|root| margins_in_use(root, &links, has_even_pages));

    for name in links.parts_of_kind("header").chain(links.parts_of_kind("footer")) {
        let Some(root) = copy.root(name) else { continue };
        match sure.as_ref().and_then(|sure| sure.get(name)) {
            Some(true) => {}
            _ => paragraphs(root).for_each(|text| context.drop_text(text)),
        }
        if sure.as_ref().is_some_and(|sure| sure.contains_key(name)) {
            names.push(name.to_owned());
        }
    }
    Ok(names)
}

/// Notes, headers and text boxes are drawn out of the order of the text.
fn equations(copy: &WorkingCopy, shown_parts: &[String]) -> Vec<Option<String>> {
    let has_equation = |node: Node| node.descendant("m:oMath").is_some();
    let mut roots = shown_parts.iter().filter_map(|name| copy.root(name));
    let Some(document) = roots.next() else { return Vec::new() };

    let mut text_boxes = document.descendants().filter(|node| node.name() == "w:txbxContent");
    if roots.any(has_equation) || text_boxes.any(has_equation) {
        return Vec::new();
    }

    let lines = document.descendants().filter(|node| node.name() == "m:oMathPara");
    let displayed: HashSet<u32> = lines.flat_map(Node::children).map(Node::position).collect();

    let all = document.descendants().filter(|node| node.name() == "m:oMath");
    all.map(|equation| {
        math::tex_of_office(equation).filter(|_| displayed.contains(&equation.position()))
    })
    .collect()
}

/// The headers and footers that are switched on, and whether each surely gets a page.
fn margins_in_use<'l>(
    document: Node,
    links: &'l Relationships,
    has_even_pages: bool,
) -> HashMap<&'l str, bool> {
    let mut margins = HashMap::new();
    let sections = document.descendants().filter(|node| node.name() == "w:sectPr");

    for (index, section) in sections.enumerate() {
        let has_title_page = is_on(section.child("w:titlePg"));
        let begins_page = index == 0 || value(section, "w:type") != Some("continuous");

        for reference in section.children().filter(|child| child.name().ends_with("Reference")) {
            let is_sure = match reference.attribute("w:type") {
                Some("first") if has_title_page => begins_page,
                Some("even") if has_even_pages => false,
                Some("first" | "even") => continue,
                _ => begins_page && !has_title_page && !has_even_pages,
            };
            if let Some(link) = reference.attribute("r:id").and_then(|id| links.get(id)) {
                *margins.entry(link.target.as_str()).or_default() |= is_sure;
            }
        }
    }
    margins
}

fn paragraphs(root: Node) -> impl Iterator<Item = String> {
    let paragraphs = root.descendants().filter(|node| node.name() == "w:p");
    paragraphs.map(|paragraph| paragraph.descendants().map(piece_of_text).collect())
}

fn piece_of_text(node: Node) -> String {
    match node.name() {
        "w:t" => node.text(),
        "w:tab" | "w:ptab" | "w:br" | "w:p" | "w:noBreakHyphen" => " ".into(),
        _ => String::new(),
    }
}

fn value<'t>(properties: Node<'t>, name: &str) -> Option<&'t str> {
    properties.child(name)?.attribute("w:val")
}

pub(super) fn is_on(switch: Option<Node>) -> bool {
    switch.is_some_and(|switch| !matches!(switch.attribute("w:val"), Some("0" | "false" | "off")))
}

/// As much of the styles as decides a run's font, and whether it is hidden.
struct Styles<'t> {
    by_id: HashMap<&'t str, Node<'t>>,
    default_paragraph: Option<&'t str>,
    defaults: Option<Node<'t>>,
    theme_fonts: Option<Node<'t>>,
}

impl<'t> Styles<'t> {
    fn of(copy: &'t WorkingCopy, main: &str) -> Result<Self> {
        let root = copy.linked_root(main, "styles")?.map(|(_, root)| root);
        let theme = copy.linked_root(main, "theme")?.map(|(_, root)| root);

        let styles = root.into_iter().flat_map(Node::children);
        let default_paragraph = styles.clone().find(|style| {
            style.attribute("w:type") == Some("paragraph") && style.attribute("w:default").is_some()
        });
        Ok(Self {
            by_id: styles
                .filter_map(|style| Some((style.attribute("w:styleId")?, style)))
                .collect(),
            default_paragraph: default_paragraph.and_then(|style| style.attribute("w:styleId")),
            defaults: root.and_then(|root| root.at(&["w:docDefaults", "w:rPrDefault", "w:rPr"])),
            theme_fonts: theme.and_then(|theme| theme.descendant("a:fontScheme")),
        })
    }

    /// The properties that apply to a run, the strongest first.
    fn layers(&self, run: Node<'t>, paragraph_style: Option<&'t str>) -> Vec<Node<'t>> {
        let own = run.child("w:rPr");
        let run_style = own.and_then(|own| value(own, "w:rStyle"));

        let mut layers = Vec::from_iter(own);
        for id in [run_style, paragraph_style.or(self.default_paragraph)] {
            let style = id.and_then(|id| self.by_id.get(id)).copied();
            let chain = std::iter::successors(style, |&style| {
                self.by_id.get(value(style, "w:basedOn")?).copied()
            });
            layers.extend(chain.take(LONGEST_STYLE_CHAIN).filter_map(|style| style.child("w:rPr")));
        }
        layers.extend(self.defaults);
        layers
    }

    /// The family for Latin letters, if these properties set one.
    fn family(&self, properties: Node<'t>) -> Option<&'t str> {
        let fonts = properties.child("w:rFonts")?;
        let Some(role) = fonts.attribute("w:asciiTheme") else {
            return fonts.attribute("w:ascii").or(fonts.attribute("w:hAnsi"));
        };

        let scheme = if role.starts_with("major") { "a:majorFont" } else { "a:minorFont" };
        self.theme_fonts?.at(&[scheme, "a:latin"])?.attribute("typeface")
    }
}

/// A walk over the text of one part.
struct Text<'a, 't> {
    context: &'a Context<'a>,
    styles: &'a Styles<'t>,
    survey: &'a mut Survey,
    edits: Edits,
    rewording: Rewording<'a>,
}

impl<'t> Text<'_, 't> {
    fn visit(&mut self, node: Node<'t>, mut paragraph_style: Option<&'t str>) -> Result<()> {
        match node.name() {
            "w:altChunk" => {
                return Err(Error::unsupported("a document inside the document is not laid out"));
            }
            // It repeats what stands in the choice before it.
            "mc:Fallback" => return Ok(()),
            "w:p" => paragraph_style = node.child("w:pPr").and_then(|own| value(own, "w:pStyle")),
            "w:r" => self.take_run(node, paragraph_style),
            "m:t" => self.take_operand(node),
            "w:delText" if !node.text().trim().is_empty() => {
                let detail =
                    "tracked changes are accepted, so the text that they delete is left out";
                self.context.lose(LossKind::Content, detail);
            }
            _ => {}
        }
        node.children().try_for_each(|child| self.visit(child, paragraph_style))?;

        if matches!(node.name(), "w:p" | "w:tab" | "w:br") {
            self.rewording.end_word();
        }
        Ok(())
    }

    fn take_run(&mut self, run: Node<'t>, paragraph_style: Option<&'t str>) {
        for sign in run.children_named("w:sym") {
            self.take_sign(sign);
        }

        let text: String = run.children_named("w:t").flat_map(Node::texts).collect();
        if text.trim().is_empty() {
            self.rewording.push(&text, false);
            return;
        }

        let layers = self.styles.layers(run, paragraph_style);
        if is_on(layers.iter().find_map(|layer| layer.child("w:vanish"))) {
            self.context.lose(LossKind::Content, "hidden text is left out");
            self.context.drop_text(text);
            return;
        }

        let family = layers.iter().find_map(|&layer| self.styles.family(layer));
        let symbols = family.and_then(typefaces::symbols_to_replace);
        self.rewording.push(&text, symbols.is_some());
        if let Some(font) = symbols {
            self.replace_symbols(run, font);
            return;
        }

        self.survey.take_text(&text);
        if let Some(family) = family
            && !self.survey.families.contains(family)
            && text.contains(|letter: char| letter.is_ascii_alphanumeric())
        {
            self.survey.families.insert(family.to_owned());
        }
    }

    /// The bundled font has a visible glyph for each invisible operator, such as that after "sin".
    fn take_operand(&mut self, piece: Node) {
        const THIN_SPACE: &str = "\u{2009}";

        let written = piece.text();
        let shown = written.replace(|sign| matches!(sign, '\u{2061}'..='\u{2064}'), THIN_SPACE);
        self.survey.take_text(&shown);
        if shown != written {
            self.edits.replace(piece, Markup::text(&shown));
        }
    }

    fn take_sign(&mut self, sign: Node) {
        let code = sign.attribute("w:char").and_then(|code| u32::from_str_radix(code, 16).ok());
        let font = sign.attribute("w:font").and_then(typefaces::symbols_to_replace);
        let (Some(character), Some(font)) = (code.and_then(char::from_u32), font) else { return };

        let shown = font.translate(self.context, &character.to_string());
        self.survey.take_text(&shown);
        self.edits.replace(sign, Markup::text(&shown));
        self.rewording.push("*", true);
    }

    fn replace_symbols(&mut self, run: Node, font: SymbolFont) {
        for piece in run.children_named("w:t") {
            let shown = font.translate(self.context, &piece.text());
            self.survey.take_text(&shown);
            self.edits.replace(piece, Markup::text(&shown));
        }

        match run.child("w:rPr") {
            Some(properties) => set_font_of_signs(&mut self.edits, properties),
            None => self.edits.prepend(run, Markup::element("rPr", &[], &[font_of_signs()])),
        }
    }
}

fn font_of_signs() -> Markup {
    let slots = [":ascii", ":hAnsi", ":cs", ":eastAsia"].map(|slot| (slot, fonts::BUNDLED_FAMILY));
    Markup::element("rFonts", &slots, &[])
}

fn set_font_of_signs(edits: &mut Edits, properties: Node) {
    match properties.child("w:rFonts") {
        Some(old) => edits.replace(old, font_of_signs()),
        None => edits.prepend(properties, font_of_signs()),
    }
}

/// Word takes its bullets from Symbol and Wingdings, without which they would be blank.
fn bullets_as_characters(numbering: Node) -> Edits {
    let mut edits = Edits::default();
    for level in numbering.descendants().filter(|node| node.name() == "w:lvl") {
        let Some((label, properties)) = level.child("w:lvlText").zip(level.child("w:rPr")) else {
            continue;
        };
        let fonts = properties.child("w:rFonts");
        let family =
            fonts.and_then(|fonts| fonts.attribute("w:ascii").or(fonts.attribute("w:hAnsi")));
        let written = label.attribute("w:val").unwrap_or_default();
        let Some(bullet) = family.and_then(|family| typefaces::bullet_to_replace(family, written))
        else {
            continue;
        };

        if value(level, "w:numFmt") == Some("bullet") {
            edits.replace(label, Markup::element("lvlText", &[(":val", &bullet)], &[]));
        }
        set_font_of_signs(&mut edits, properties);
    }
    edits
}
