//! Presentation MathML as TeX.

use super::{Element, notation};

/// Each `mathvariant` that changes what a letter means, and its command.
const VARIANTS: [(&str, &str); 7] = [
    ("bold", "mathbf"),
    ("bold-italic", "boldsymbol"),
    ("double-struck", "mathbb"),
    ("fraktur", "mathfrak"),
    ("monospace", "mathtt"),
    ("sans-serif", "mathsf"),
    ("script", "mathcal"),
];

/// `None` when the formula has an element that is not known here.
pub(crate) fn to_tex(element: &Element) -> Option<String> {
    let children = element.children.as_slice();

    Some(match (element.name.as_str(), children) {
        ("mi" | "mn" | "mo", []) => token(element),
        ("mtext" | "ms", _) => notation::prose(&element.all_text()),
        ("mspace", _) => r"\;".into(),
        ("math" | "mrow", [open, content @ .., close]) if is_fence(open) && is_fence(close) => {
            notation::fenced(open.text.trim(), &row(content)?, close.text.trim())
        }
        ("math" | "mrow" | "mstyle" | "mpadded" | "mtd", _) if element.text.trim().is_empty() => {
            row(children)?
        }
        // The other children say the same in another way.
        ("semantics" | "maction", [shown, ..]) => to_tex(shown)?,
        ("mphantom", _) => String::new(),
        ("mfrac", [upper, lower]) if has_no_bar(element) => {
            notation::stacked(&to_tex(upper)?, &to_tex(lower)?)
        }
        ("mfrac", [upper, lower]) => notation::fraction(&to_tex(upper)?, &to_tex(lower)?),
        ("msqrt", _) => notation::root("", &row(children)?),
        ("mroot", [base, degree]) => notation::root(&to_tex(degree)?, &to_tex(base)?),
        ("msub", [base, lower]) => notation::scripted(&to_tex(base)?, &to_tex(lower)?, ""),
        ("msup", [base, upper]) => notation::scripted(&to_tex(base)?, "", &to_tex(upper)?),
        ("msubsup", [base, lower, upper]) => {
            notation::scripted(&to_tex(base)?, &to_tex(lower)?, &to_tex(upper)?)
        }
        ("munder", [base, mark]) => below(&to_tex(base)?, mark)?,
        ("mover", [base, mark]) => above(&to_tex(base)?, mark)?,
        ("munderover", [base, lower, upper]) => between(&to_tex(base)?, lower, upper)?,
        ("mfenced", _) => fenced(element)?,
        ("mtable", rows) => table(rows)?,
        _ => return None,
    })
}

fn row(elements: &[Element]) -> Option<String> {
    elements.iter().map(to_tex).collect()
}

fn token(element: &Element) -> String {
    let text = element.text.trim();
    let variant = element.attribute("mathvariant");

    if let Some((_, command)) = VARIANTS.iter().find(|(name, _)| Some(*name) == variant) {
        return notation::command(command, &notation::symbols(text));
    }

    let is_word = text.len() > 1 && text.bytes().all(|byte| byte.is_ascii_alphabetic());
    if is_word { notation::upright(text) } else { notation::symbols(text) }
}

fn is_fence(element: &Element) -> bool {
    let is_delimiter = matches!(element.text.trim(), "(" | ")" | "[" | "]" | "{" | "}" | "|");
    element.name == "mo" && is_delimiter && element.attribute("stretchy") != Some("false")
}

fn has_no_bar(fraction: &Element) -> bool {
    let thickness = fraction.attribute("linethickness").unwrap_or_default();
    thickness.trim_end_matches(char::is_alphabetic).parse() == Ok(0.0)
}

fn above(base: &str, mark: &Element) -> Option<String> {
    Some(notation::above(base, mark.text.trim(), &to_tex(mark)?))
}

fn below(base: &str, mark: &Element) -> Option<String> {
    Some(notation::below(base, mark.text.trim(), &to_tex(mark)?))
}

fn between(base: &str, lower: &Element, upper: &Element) -> Option<String> {
    if notation::takes_limits(base) {
        return Some(notation::scripted(base, &to_tex(lower)?, &to_tex(upper)?));
    }
    above(&below(base, lower)?, upper)
}

fn fenced(element: &Element) -> Option<String> {
    let separators = element.attribute("separators").unwrap_or(",");
    let mut separators = separators.chars().filter(|character| !character.is_whitespace());
    let mut separator = String::new();

    let mut content = String::new();
    for child in &element.children {
        content += &notation::symbols(&separator);
        content += &to_tex(child)?;

        // The last separator serves for all that follow.
        if let Some(next) = separators.next() {
            separator = next.into();
        }
    }

    let open = element.attribute("open").unwrap_or("(");
    let close = element.attribute("close").unwrap_or(")");
    Some(notation::fenced(open, &content, close))
}

fn table(rows: &[Element]) -> Option<String> {
    let mut cells = Vec::new();
    for row in rows {
        if !matches!(row.name.as_str(), "mtr" | "mlabeledtr") {
            return None;
        }

        let mut columns = Vec::new();
        for cell in &row.children {
            let span = cell.attribute("columnspan").and_then(|span| span.parse::<u8>().ok());
            columns.push(to_tex(cell)?);
            columns.extend((1..span.unwrap_or(1)).map(|_| String::new()));
        }
        cells.push(columns);
    }
    Some(notation::matrix(&cells))
}
