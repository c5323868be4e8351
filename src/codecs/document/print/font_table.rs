//! Fonts for docxide, which has none of its own and knows few substitutes.
//!
//! It is told of them as Word would be: a missing font gets another name in the document's table of
//! fonts, and a font that the engine would not find is embedded in the working copy.

use std::collections::{BTreeSet, HashMap};
use std::sync::{Arc, LazyLock};

use resvg::usvg::fontdb::{Database, FaceInfo, Family, Query, Source, Style, Weight};

use super::Survey;
use super::coverage::{self, is_east_asian, lacking};
use super::edits::{Edits, Markup};
use super::typefaces::{self, Class};
use super::working_copy::WorkingCopy;
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::xml::Node;
use crate::codecs::fonts;

const TABLE: &str = "word/fontTable.xml";
const TABLE_LINKS: &str = "word/_rels/fontTable.xml.rels";
const EMPTY_TABLE: &str =
    r#"<w:fonts xmlns:w="http://schemas.openxmlformats.org/wordprocessingml/2006/main"/>"#;
const NO_LINKS: &str =
    r#"<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>"#;
const LINK_NAMESPACE: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

/// What the engine asks for where a document names no font.
const DEFAULTS: [&str; 5] = ["Aptos", "Arial", "Calibri", "Cambria", "Times New Roman"];
const WORDS_MATH_FONT: &str = "Cambria Math";
const BUNDLED_MATH_FONT: &str = "NewComputerModern Math";
/// For a character that a run's font lacks, the engine looks into these, if they are installed.
const RESCUERS: [&str; 4] = ["Arial", "Cambria Math", "Segoe UI Symbol", "DejaVu Sans"];
/// The name that it asks for when none of them has the character.
const LAST_RESCUER: &str = "Segoe UI Symbol";
/// Word's numbers for the character sets of Japan, Korea and China.
const EAST_ASIAN_CHARSETS: [&str; 5] = ["80", "81", "82", "86", "88"];

struct Variant {
    element: &'static str,
    weight: Weight,
    style: Style,
}

const VARIANTS: [Variant; 4] = [
    Variant { element: "embedRegular", weight: Weight::NORMAL, style: Style::Normal },
    Variant { element: "embedBold", weight: Weight::BOLD, style: Style::Normal },
    Variant { element: "embedItalic", weight: Weight::NORMAL, style: Style::Italic },
    Variant { element: "embedBoldItalic", weight: Weight::BOLD, style: Style::Italic },
];

static BUNDLED: LazyLock<Database> = LazyLock::new(|| {
    let mut bundled = Database::new();
    for file in typst_assets::fonts() {
        bundled.load_font_source(Source::Binary(Arc::new(file)));
    }
    bundled
});

/// Gives every font of the document a face, and notes the substitutes that move its lines.
pub(super) fn complete(context: &Context, copy: &mut WorkingCopy, survey: &Survey) -> Result<()> {
    for (name, empty) in [(TABLE, EMPTY_TABLE), (TABLE_LINKS, NO_LINKS)] {
        if copy.root(name).is_none() {
            copy.set_xml(name, empty.into())?;
        }
    }
    let (Some(table), Some(links)) = (copy.root(TABLE), copy.root(TABLE_LINKS)) else {
        return Ok(());
    };

    let entries = table.children().filter_map(|entry| Some((entry.attribute("w:name")?, entry)));
    let mut additions = Additions {
        table,
        links,
        entries: entries.collect(),
        table_edits: Edits::default(),
        link_edits: Edits::default(),
        embedded: BTreeSet::new(),
        files: Vec::new(),
    };

    let mut substitutes = Vec::new();
    for family in named_families(copy) {
        if let Some(substitute) = additions.provide(family)
            && survey.families.contains(family)
        {
            substitutes.push((family.to_owned(), substitute));
        }
    }
    typefaces::note_substitutes(context, substitutes);

    let mut shown = survey.shown_parts.iter().filter_map(|name| copy.root(name));
    if shown.any(|root| root.descendant("m:oMath").is_some()) {
        additions.provide_math();
    }
    additions.provide_rescuer(&survey.characters)?;

    let Additions { table_edits, link_edits, files, .. } = additions;
    for (index, file) in files.into_iter().enumerate() {
        copy.set_bytes(&format!("word/{}", link_to(index)), file);
    }
    copy.apply(TABLE, table_edits)?;
    copy.apply(TABLE_LINKS, link_edits)
}

fn named_families<'a>(copy: &'a WorkingCopy) -> BTreeSet<&'a str> {
    let mut families = BTreeSet::from(DEFAULTS);
    for element in copy.roots().flat_map(|(_, root)| root.descendants()) {
        let keys: &[&str] = match element.name() {
            "w:rFonts" => &["w:ascii", "w:hAnsi", "w:cs", "w:eastAsia"],
            "a:latin" => &["typeface"],
            _ => continue,
        };
        families.extend(keys.iter().filter_map(|key| element.attribute(key)));
    }

    // A name that begins with a plus sign points to the theme.
    families.retain(|family| !family.is_empty() && !family.starts_with('+'));
    families.remove(WORDS_MATH_FONT);
    families
}

/// Both the identifier of a link to an added font, and its target.
fn link_to(index: usize) -> String {
    format!("added-font-{index}")
}

struct Additions<'t> {
    table: Node<'t>,
    links: Node<'t>,
    entries: HashMap<&'t str, Node<'t>>,
    table_edits: Edits,
    link_edits: Edits,
    /// The names under which fonts have been added.
    embedded: BTreeSet<String>,
    files: Vec<Vec<u8>>,
}

impl Additions<'_> {
    /// Returns the family that stands in, if one has to.
    fn provide(&mut self, family: &str) -> Option<String> {
        if self.is_embedded(family) {
            return None;
        }
        // LibreOffice writes a list of choices.
        if let Some(installed) = family.split(';').find(|choice| typefaces::is_installed(choice)) {
            self.make_findable(installed);
            return None;
        }

        let entry = self.entries.get(family).copied();
        let stated = |property| entry?.child(property)?.attribute("w:val");
        let charset = stated("w:charset").unwrap_or_default();
        if EAST_ASIAN_CHARSETS.contains(&charset) || !family.is_ascii() {
            return None;
        }

        let class = Class::of(family, stated("w:family"));
        let substitute = typefaces::stand_in(family, class);
        match substitute {
            Some(installed) => self.make_findable(installed),
            None => self.embed(class.bundled_family(), &BUNDLED, class.bundled_family()),
        }
        let substitute = substitute.unwrap_or(class.bundled_family());

        let other_name = Markup::element("altName", &[(":val", substitute)], &[]);
        let new_entry = Markup::element("font", &[(":name", family)], &[other_name]);
        self.table_edits.prepend(self.table, new_entry);
        if let Some(old_entry) = entry {
            self.table_edits.remove(old_entry);
        }
        Some(substitute.to_owned())
    }

    /// Without a font for mathematics, the engine would run a fraction's numbers together.
    fn provide_math(&mut self) {
        if let Some(&entry) = self.entries.get(WORDS_MATH_FONT) {
            self.table_edits.remove(entry);
        }
        if !is_found_by_engine(WORDS_MATH_FONT) {
            self.embed(WORDS_MATH_FONT, &BUNDLED, BUNDLED_MATH_FONT);
        }
    }

    /// Adds one font for all the characters that the engine may find in no other.
    fn provide_rescuer(&mut self, characters: &BTreeSet<char>) -> Result<()> {
        let system = fonts::all();
        let mut wanted = characters.clone();
        wanted.retain(|character| !is_east_asian(*character));
        for rescuer in RESCUERS.into_iter().filter(|rescuer| is_found_by_engine(rescuer)) {
            if let Some(face) = face_of(&system, rescuer, &VARIANTS[0]) {
                wanted = lacking(&system, face, &wanted);
            }
        }
        if wanted.is_empty() {
            return Ok(());
        }

        for database in [&*system, &*BUNDLED] {
            if let Some(family) = coverage::family_for(database, &wanted) {
                self.embed(LAST_RESCUER, database, family);
                return Ok(());
            }
        }
        Err(Error::unsupported("docxide cannot draw from as many fonts as its characters need"))
    }

    fn is_embedded(&self, family: &str) -> bool {
        self.entries.get(family).is_some_and(|entry| entry.child("w:embedRegular").is_some())
    }

    fn make_findable(&mut self, installed: &str) {
        if !is_found_by_engine(installed) {
            self.embed(installed, &fonts::all(), installed);
        }
    }

    /// Adds the faces of `family` under `name`, once.
    fn embed(&mut self, name: &str, database: &Database, family: &str) {
        if !self.embedded.insert(name.to_owned()) {
            return;
        }

        let mut faces = Vec::new();
        for variant in &VARIANTS {
            // Of a collection, the engine would take the first face.
            let face = face_of(database, family, variant).filter(|face| face.index == 0);
            let file =
                face.and_then(|face| database.with_face_data(face.id, |file, _| file.to_vec()));
            let Some(file) = file else { continue };

            let link = link_to(self.files.len());
            let relationship = [("Id", link.as_str()), ("Type", "font"), ("Target", &link)];
            self.link_edits
                .prepend(self.links, Markup::element("Relationship", &relationship, &[]));
            let reference = [("xmlns:link", LINK_NAMESPACE), ("link:id", &link)];
            faces.push(Markup::element(variant.element, &reference, &[]));
            self.files.push(file);
        }
        self.table_edits.prepend(self.table, Markup::element("font", &[(":name", name)], &faces));
    }
}

/// On Linux the engine looks into three folders, and does not ask fontconfig for the others.
fn is_found_by_engine(family: &str) -> bool {
    const FOLDERS: [&str; 3] =
        ["/usr/share/fonts/", "/usr/local/share/fonts/", "/.local/share/fonts/"];

    let system = fonts::all();
    let mut faces = system.faces().filter(|face| typefaces::is_installed_face_of(face, family));
    faces.any(|face| match &face.source {
        Source::File(path) | Source::SharedFile(path, _) if cfg!(target_os = "linux") => {
            FOLDERS.iter().any(|folder| path.to_string_lossy().contains(folder))
        }
        _ => true,
    })
}

/// The face that comes nearest to the variant.
fn face_of<'d>(database: &'d Database, family: &str, variant: &Variant) -> Option<&'d FaceInfo> {
    let spelled = fonts::families(database).find(|name| name.eq_ignore_ascii_case(family))?;

    let families = [Family::Name(spelled)];
    let Variant { weight, style, .. } = *variant;
    database.face(database.query(&Query {
        families: &families,
        weight,
        style,
        ..Query::default()
    })?)
}
