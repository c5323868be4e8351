//! Office Math (OMML, ECMA-376 part 1, section 22.1) as TeX.
//!
//! An object such as `f` has its properties in a child `fPr`, and its arguments in other children.

use super::{Element, notation};

/// Each `scr` that changes what a letter means, and its command.
const SCRIPTS: [(&str, &str); 5] = [
    ("double-struck", "mathbb"),
    ("fraktur", "mathfrak"),
    ("monospace", "mathtt"),
    ("sans-serif", "mathsf"),
    ("script", "mathcal"),
];

/// Marks of Word's own that show nothing, and text that a tracked change has removed.
const UNSEEN: [&str; 8] = [
    "bookmarkEnd",
    "bookmarkStart",
    "commentRangeEnd",
    "commentRangeStart",
    "del",
    "moveFrom",
    "phant",
    "proofErr",
];

/// `None` when the equation has an element that is not known here.
pub(crate) fn to_tex(element: &Element) -> Option<String> {
    let object = Object(element);

    Some(match element.name.as_str() {
        name if name.ends_with("Pr") || UNSEEN.contains(&name) => String::new(),
        "oMath" | "ins" | "moveTo" => row(element)?,
        "oMathPara" => lines(&object.all("oMath")?),
        "r" => run(element),
        "f" => object.fraction()?,
        "rad" => notation::root(&object.argument("deg")?, &object.base()?),
        "sSub" | "sSup" | "sSubSup" => object.with_scripts(&object.base()?)?,
        "sPre" => object.with_scripts("")? + &object.base()?,
        "nary" => {
            let operator = notation::symbols(object.property("chr").unwrap_or("∫"));
            object.with_scripts(&operator)? + &object.base()?
        }
        "d" => object.delimited()?,
        "func" => format!("{}{{{}}}", object.argument("fName")?, object.base()?),
        "limLow" => notation::below(&object.base()?, "", &object.argument("lim")?),
        "limUpp" => notation::above(&object.base()?, "", &object.argument("lim")?),
        "acc" => object.marked("\u{302}", notation::above)?,
        "groupChr" if object.is_at_top() => object.marked("⏞", notation::above)?,
        "groupChr" => object.marked("⏟", notation::below)?,
        "bar" if object.is_at_top() => notation::command("overline", &object.base()?),
        "bar" => notation::command("underline", &object.base()?),
        "box" | "borderBox" => object.base()?,
        "eqArr" => lines(&object.all("e")?),
        "m" => {
            let rows = children(element, "mr").map(|row| Object(row).all("e"));
            notation::matrix(&rows.collect::<Option<Vec<_>>>()?)
        }
        _ => return None,
    })
}

fn row(element: &Element) -> Option<String> {
    element.children.iter().map(to_tex).collect()
}

fn lines(lines: &[String]) -> String {
    if let [line] = lines {
        return line.clone();
    }

    // In an array of equations, an ampersand marks where they align.
    let body = lines.join(" \\\\ ").replace("\\&", "&");
    format!("\\begin{{aligned}}{body}\\end{{aligned}}")
}

fn run(element: &Element) -> String {
    let text: String = children(element, "t").map(|part| part.text.as_str()).collect();
    let run = Object(element);

    if run.property("nor").is_some_and(|value| !matches!(value, "0" | "off" | "false")) {
        return notation::prose(&text);
    }

    let symbols = notation::symbols(&text);
    if let Some((_, command)) = SCRIPTS.iter().find(|(name, _)| run.property("scr") == Some(name)) {
        return notation::command(command, &symbols);
    }

    let has_letters = text.contains(|character: char| character.is_ascii_alphabetic());
    match run.property("sty") {
        Some("p") if has_letters => notation::upright(&text),
        Some("b") if has_letters => notation::command("mathbf", &symbols),
        Some("bi") if has_letters => notation::command("boldsymbol", &symbols),
        _ => symbols,
    }
}

fn children<'a>(element: &'a Element, name: &'a str) -> impl Iterator<Item = &'a Element> {
    element.children.iter().filter(move |child| child.name == name)
}

#[derive(Clone, Copy)]
struct Object<'a>(&'a Element);

impl<'a> Object<'a> {
    /// Empty for a property that is present without a value.
    fn property(self, name: &'a str) -> Option<&'a str> {
        let groups = self.0.children.iter().filter(|child| child.name.ends_with("Pr"));
        let property = groups.flat_map(|group| children(group, name)).next()?;
        Some(property.attribute("val").unwrap_or_default())
    }

    fn is_at_top(self) -> bool {
        self.property("pos") == Some("top")
    }

    fn all(self, name: &str) -> Option<Vec<String>> {
        children(self.0, name).map(row).collect()
    }

    /// Empty for an argument that is left out.
    fn argument(self, name: &str) -> Option<String> {
        Some(self.all(name)?.concat())
    }

    fn base(self) -> Option<String> {
        self.argument("e")
    }

    fn with_scripts(self, base: &str) -> Option<String> {
        Some(notation::scripted(base, &self.argument("sub")?, &self.argument("sup")?))
    }

    fn marked(self, usual: &'a str, place: fn(&str, &str, &str) -> String) -> Option<String> {
        let mark = self.property("chr").unwrap_or(usual);
        Some(place(&self.base()?, mark, &notation::symbols(mark)))
    }

    fn fraction(self) -> Option<String> {
        let numerator = self.argument("num")?;
        let denominator = self.argument("den")?;

        Some(match self.property("type") {
            Some("noBar") => notation::stacked(&numerator, &denominator),
            _ => notation::fraction(&numerator, &denominator),
        })
    }

    fn delimited(self) -> Option<String> {
        let open = self.property("begChr").unwrap_or("(");
        let close = self.property("endChr").unwrap_or(")");
        let separator = notation::symbols(self.property("sepChr").unwrap_or("|"));

        Some(notation::fenced(open, &self.all("e")?.join(&separator), close))
    }
}
