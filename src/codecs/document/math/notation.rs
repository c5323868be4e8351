//! Writing TeX: what the translations from MathML and from OMML share.

use std::ops::RangeInclusive;

use unicode_normalization::UnicodeNormalization;

/// The names that TeX sets upright by a command of the same name.
const FUNCTIONS: [&str; 29] = [
    "arccos", "arcsin", "arctan", "arg", "cos", "cosh", "cot", "coth", "csc", "deg", "det", "dim",
    "exp", "gcd", "hom", "inf", "ker", "lg", "lim", "liminf", "limsup", "ln", "log", "max", "min",
    "sec", "sin", "sinh", "tan",
];

/// Characters that mean something else in TeX, or that lose their size and spacing unless they
/// are written as commands.
const COMMANDS: [(char, &str); 28] = [
    ('\\', r"\backslash "),
    ('{', r"\{"),
    ('}', r"\}"),
    ('#', r"\#"),
    ('$', r"\$"),
    ('%', r"\%"),
    ('&', r"\&"),
    ('_', r"\_"),
    ('^', r"\hat{}"),
    ('~', r"\sim "),
    ('−', "-"),
    ('\u{A0}', r"\;"),
    ('∑', r"\sum "),
    ('∏', r"\prod "),
    ('∐', r"\coprod "),
    ('∫', r"\int "),
    ('∬', r"\iint "),
    ('∭', r"\iiint "),
    ('∮', r"\oint "),
    ('⋃', r"\bigcup "),
    ('⋂', r"\bigcap "),
    ('‖', r"\|"),
    ('⟨', r"\langle "),
    ('⟩', r"\rangle "),
    ('⌊', r"\lfloor "),
    ('⌋', r"\rfloor "),
    ('⌈', r"\lceil "),
    ('⌉', r"\rceil "),
];

/// Common symbols by their names, since LaTeX itself does not take them as characters.
const NAMES: &[(char, &str)] = &[
    ('α', "alpha"),
    ('β', "beta"),
    ('γ', "gamma"),
    ('δ', "delta"),
    ('ϵ', "epsilon"),
    ('ε', "varepsilon"),
    ('ζ', "zeta"),
    ('η', "eta"),
    ('θ', "theta"),
    ('ι', "iota"),
    ('κ', "kappa"),
    ('λ', "lambda"),
    ('μ', "mu"),
    ('ν', "nu"),
    ('ξ', "xi"),
    ('π', "pi"),
    ('ρ', "rho"),
    ('σ', "sigma"),
    ('τ', "tau"),
    ('υ', "upsilon"),
    ('ϕ', "phi"),
    ('φ', "varphi"),
    ('χ', "chi"),
    ('ψ', "psi"),
    ('ω', "omega"),
    ('Γ', "Gamma"),
    ('Δ', "Delta"),
    ('Θ', "Theta"),
    ('Λ', "Lambda"),
    ('Ξ', "Xi"),
    ('Π', "Pi"),
    ('Σ', "Sigma"),
    ('Φ', "Phi"),
    ('Ψ', "Psi"),
    ('Ω', "Omega"),
    ('×', "times"),
    ('÷', "div"),
    ('±', "pm"),
    ('∓', "mp"),
    ('⋅', "cdot"),
    ('∘', "circ"),
    ('≤', "leq"),
    ('≥', "geq"),
    ('≠', "neq"),
    ('≈', "approx"),
    ('≡', "equiv"),
    ('∈', "in"),
    ('∞', "infty"),
    ('∂', "partial"),
    ('∇', "nabla"),
    ('→', "rightarrow"),
    ('⇒', "Rightarrow"),
    ('←', "leftarrow"),
    ('⇐', "Leftarrow"),
    ('↔', "leftrightarrow"),
    ('⇔', "Leftrightarrow"),
    ('⟶', "longrightarrow"),
    ('⟵', "longleftarrow"),
    ('↦', "mapsto"),
    ('↑', "uparrow"),
    ('↓', "downarrow"),
    ('∀', "forall"),
    ('∃', "exists"),
    ('∉', "notin"),
    ('⊂', "subset"),
    ('⊆', "subseteq"),
    ('∪', "cup"),
    ('∩', "cap"),
    ('∅', "emptyset"),
    ('∧', "wedge"),
    ('∨', "vee"),
    ('¬', "neg"),
    ('≃', "simeq"),
    ('∝', "propto"),
    ('ℵ', "aleph"),
    ('ℏ', "hbar"),
    ('…', "ldots"),
    ('⋯', "cdots"),
];

/// The letters of an alphabet in Unicode's block for mathematics, those that it had before, and
/// the command that sets it.
const ALPHABETS: [(RangeInclusive<char>, &str, &str); 3] = [
    ('𝒜'..='𝒵', "ℬℰℱℋℐℒℳℛ", "mathcal"),
    ('𝔄'..='𝔷', "ℭℌℑℜℨ", "mathfrak"),
    ('𝔸'..='𝕐', "ℂℍℕℙℚℝℤ", "mathbb"),
];

/// The spacing and the combining forms of each mark above a letter, and its command.
const ACCENTS: [(&str, &str); 10] = [
    ("^ˆ\u{302}", "hat"),
    ("~˜\u{303}", "tilde"),
    ("¯‾―\u{304}\u{305}", "overline"),
    ("˙\u{307}", "dot"),
    ("¨\u{308}", "ddot"),
    ("→\u{20D7}", "vec"),
    ("ˇ\u{30C}", "check"),
    ("˘\u{306}", "breve"),
    ("´\u{301}", "acute"),
    ("⏞", "overbrace"),
];

const MARKS_BELOW: [(&str, &str); 2] = [("_¯‾―\u{332}", "underline"), ("⏟", "underbrace")];

/// The characters that `\left` and `\right` take.
const DELIMITERS: &str = "()[]{}|‖⟨⟩⌊⌋⌈⌉/";

/// Letters, digits and operators, as mathematics.
pub(super) fn symbols(text: &str) -> String {
    if let Some(name) = function_in(text) {
        return format!("\\{name} ");
    }

    let mut tex = String::new();
    for character in text.chars().filter(|&character| !is_invisible_operator(character)) {
        if let Some((_, command)) = COMMANDS.iter().find(|(special, _)| *special == character) {
            tex += command;
        } else if let Some((_, name)) = NAMES.iter().find(|(symbol, _)| *symbol == character) {
            tex += &format!("\\{name} ");
        } else if let Some(alphabet) = alphabet_of(character) {
            tex += &command(alphabet, &character.nfkc().collect::<String>());
        } else {
            tex.push(character);
        }
    }
    tex
}

fn alphabet_of(letter: char) -> Option<&'static str> {
    let mut alphabets = ALPHABETS.iter();
    let found =
        alphabets.find(|(block, older, _)| block.contains(&letter) || older.contains(letter));
    found.map(|(_, _, name)| *name)
}

fn function_in(text: &str) -> Option<&str> {
    Some(text.trim_end_matches(is_invisible_operator)).filter(|name| FUNCTIONS.contains(name))
}

/// Function application, and the times, comma and plus that are only implied.
fn is_invisible_operator(character: char) -> bool {
    ('\u{2061}'..='\u{2064}').contains(&character)
}

/// A name of several letters, which must not read as their product.
pub(super) fn upright(name: &str) -> String {
    if function_in(name).is_some() { symbols(name) } else { command("mathrm", &symbols(name)) }
}

/// Ordinary words within a formula.
pub(super) fn prose(text: &str) -> String {
    let mut escaped = String::new();
    for character in text.chars() {
        match character {
            '\\' => escaped.push('∖'),
            '{' | '}' | '#' | '$' | '%' | '&' | '_' => escaped.extend(['\\', character]),
            _ => escaped.push(character),
        }
    }
    command("text", &escaped)
}

pub(super) fn command(name: &str, argument: &str) -> String {
    format!("\\{name}{{{argument}}}")
}

pub(super) fn fraction(numerator: &str, denominator: &str) -> String {
    format!("\\frac{{{numerator}}}{{{denominator}}}")
}

/// A fraction without its bar, as in a binomial coefficient.
pub(super) fn stacked(upper: &str, lower: &str) -> String {
    format!("\\genfrac{{}}{{}}{{0pt}}{{}}{{{upper}}}{{{lower}}}")
}

/// An empty `degree` makes a square root.
pub(super) fn root(degree: &str, radicand: &str) -> String {
    match degree {
        "" => command("sqrt", radicand),
        _ => format!("\\sqrt[{degree}]{{{radicand}}}"),
    }
}

/// An empty script is left out.
pub(super) fn scripted(base: &str, subscript: &str, superscript: &str) -> String {
    let mut tex = if is_one_token(base) { base.trim_end().into() } else { format!("{{{base}}}") };

    for (sign, script) in [('_', subscript), ('^', superscript)] {
        if !script.is_empty() {
            tex += &format!("{sign}{{{script}}}");
        }
    }
    // A command's name must not run into the letter after it.
    if subscript.is_empty() && superscript.is_empty() {
        tex.push(' ');
    }
    tex
}

fn is_one_token(tex: &str) -> bool {
    match tex.strip_prefix('\\') {
        Some(name) => name.len() > 1 && name.trim_end().chars().all(char::is_alphabetic),
        None => tex.chars().count() == 1,
    }
}

/// `mark` as the source has it, and `mark_tex` for when it is no accent.
pub(super) fn above(base: &str, mark: &str, mark_tex: &str) -> String {
    match mark_command(&ACCENTS, mark) {
        Some(accent) => command(accent, base),
        None if takes_limits(base) => scripted(base, "", mark_tex),
        None => format!("\\overset{{{mark_tex}}}{{{base}}}"),
    }
}

/// Like `above`.
pub(super) fn below(base: &str, mark: &str, mark_tex: &str) -> String {
    match mark_command(&MARKS_BELOW, mark) {
        Some(line) => command(line, base),
        None if takes_limits(base) => scripted(base, mark_tex, ""),
        None => format!("\\underset{{{mark_tex}}}{{{base}}}"),
    }
}

/// Whether it is a command such as `\sum` or `\lim`, which places its scripts by itself.
pub(super) fn takes_limits(base: &str) -> bool {
    let is_symbol = NAMES.iter().any(|(_, name)| base.trim_end().strip_prefix('\\') == Some(name));
    base.starts_with('\\') && is_one_token(base) && !is_symbol
}

fn mark_command(marks: &[(&str, &'static str)], mark: &str) -> Option<&'static str> {
    let character: char = mark.parse().ok()?;
    marks.iter().find(|(forms, _)| forms.contains(character)).map(|(_, command)| *command)
}

/// Between delimiters that grow with it. An empty delimiter draws nothing.
pub(super) fn fenced(open: &str, content: &str, close: &str) -> String {
    match (growing(open), growing(close)) {
        (Some(left), Some(right)) => format!("\\left{left}{content}\\right{right}"),
        _ => format!("{}{content}{}", symbols(open), symbols(close)),
    }
}

fn growing(delimiter: &str) -> Option<String> {
    if delimiter.is_empty() {
        return Some(".".into());
    }
    let character: char = delimiter.parse().ok()?;
    DELIMITERS.contains(character).then(|| symbols(delimiter))
}

pub(super) fn matrix(rows: &[Vec<String>]) -> String {
    let lines: Vec<String> = rows.iter().map(|cells| cells.join(" & ")).collect();
    format!("\\begin{{matrix}}{}\\end{{matrix}}", lines.join(" \\\\ "))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::base::testing::seeded;
    use crate::codecs::document::math::tex;

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn any_characters_make_a_formula_that_can_be_read(text in "[!-~α-ω∑≤]{1,8}") {
            for formula in [fraction(&symbols(&text), "2"), prose(&text), fenced("{", &upright(&text), "")] {
                prop_assert!(tex::to_mathml(&formula, false, None).is_some(), "{formula}");
            }
        }
    }
}
