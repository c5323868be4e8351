//! Selectors, matched against a drawing that nobody points at or clicks.

use resvg::usvg::roxmltree::Node;

use super::syntax::{self, is_in_name};

/// Of `:is()` and `:not()` in each other.
const MAX_NESTING: usize = 16;
/// A selector can have very many ways to try, and gives up after testing so many elements.
const MAX_STEPS: u32 = 100_000;

// What each part of a selector adds to its specificity.
const ID: u32 = 1 << 20;
const CLASS: u32 = 1 << 10;
const TYPE: u32 = 1;

/// States that nothing in a still picture is in, and the pseudo-elements with one colon.
const NEVER: &str = "hover active focus focus-visible focus-within visited target checked disabled \
    host fullscreen before after";

pub(super) struct Selector {
    /// From left to right.
    compounds: Vec<Compound>,
    pub specificity: u32,
    /// It has a part that is not understood, and is taken to match.
    pub is_uncertain: bool,
}

struct Compound {
    /// What joins it to the compound before: a space, `>`, `+` or `~`.
    combinator: char,
    tests: Vec<Test>,
}

enum Test {
    Type(String),
    /// The operator is the character before `=`, or `=` itself.
    Attribute {
        name: String,
        comparison: Option<(char, String)>,
    },
    Root,
    Nth(Nth),
    AnyOf(Vec<Selector>),
    NoneOf(Vec<Selector>),
}

/// The positions `step * n + offset` among siblings, counted from 1.
struct Nth {
    step: i64,
    offset: i64,
    is_from_end: bool,
    is_of_type: bool,
}

impl Selector {
    /// `None` for one that is invalid.
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_nested(text, 0)
    }

    fn parse_nested(text: &str, depth: usize) -> Option<Self> {
        let mut selector = Self { compounds: Vec::new(), specificity: 0, is_uncertain: false };
        let mut rest = text.trim();

        while !rest.is_empty() && depth < MAX_NESTING {
            let combinator = rest.chars().next().filter(|first| ">+~".contains(*first));
            rest = rest[usize::from(combinator.is_some())..].trim_start();

            let mut tests = Vec::new();
            while rest.starts_with(|next: char| !next.is_whitespace() && !">+~".contains(next)) {
                selector.parse_test(&mut rest, &mut tests, depth)?;
            }

            selector.compounds.push(Compound { combinator: combinator.unwrap_or(' '), tests });
            rest = rest.trim_start();
        }

        (1..=u8::MAX.into()).contains(&selector.compounds.len()).then_some(selector)
    }

    fn parse_test(&mut self, rest: &mut &str, tests: &mut Vec<Test>, depth: usize) -> Option<()> {
        let first = rest.chars().next()?;
        let whole = *rest;
        *rest = &rest[first.len_utf8()..];

        let (test, weight) = match first {
            '*' => return Some(()),
            // What came before was a namespace.
            '|' => {
                tests.clear();
                return Some(());
            }
            '#' => (Test::attribute("id", '=', take_name(rest)?), ID),
            '.' => (Test::attribute("class", '~', take_name(rest)?), CLASS),
            '[' => {
                let (inside, after) = syntax::bracketed(whole);
                *rest = after;
                (Test::parse_attribute(inside), CLASS)
            }
            ':' => self.parse_pseudo_class(rest, depth)?,
            _ => {
                *rest = whole;
                (Test::Type(take_name(rest)?), TYPE)
            }
        };

        tests.push(test);
        self.specificity = self.specificity.saturating_add(weight);
        Some(())
    }

    fn parse_pseudo_class(&mut self, rest: &mut &str, depth: usize) -> Option<(Test, u32)> {
        let is_pseudo_element = rest.starts_with(':');
        *rest = rest.trim_start_matches(':');

        let name = take_name(rest)?.to_ascii_lowercase();
        let mut argument = "";
        if rest.starts_with('(') {
            (argument, *rest) = syntax::bracketed(rest);
        }

        let test = match name.as_str() {
            _ if is_pseudo_element || NEVER.split(' ').any(|never| never == name) => {
                Some(Test::AnyOf(Vec::new()))
            }
            "root" | "scope" => Some(Test::Root),
            "link" | "any-link" => Some(Test::Type("a".into())),
            "is" | "where" | "not" => {
                let list = syntax::commas(argument).into_iter();
                let list: Vec<Self> =
                    list.filter_map(|one| Self::parse_nested(one, depth + 1)).collect();
                let weight =
                    list.iter().map(|one| one.specificity).max().filter(|_| name != "where");

                if list.iter().all(|one| !one.is_uncertain) {
                    let test = if name == "not" { Test::NoneOf(list) } else { Test::AnyOf(list) };
                    return Some((test, weight.unwrap_or(0)));
                }
                None
            }
            _ => Nth::parse(&name, argument).map(Test::Nth),
        };

        self.is_uncertain |= test.is_none();
        Some((test.unwrap_or(Test::NoneOf(Vec::new())), CLASS))
    }

    pub fn matches(&self, element: Node) -> bool {
        chain_matches(&self.compounds, element, &mut { MAX_STEPS })
    }
}

fn take_name(rest: &mut &str) -> Option<String> {
    let mut name = String::new();
    let mut characters = rest.chars();

    loop {
        *rest = characters.as_str();
        match characters.next() {
            Some('\\') => name.extend(characters.next()),
            Some(character) if is_in_name(character) => name.push(character),
            _ => return (!name.is_empty()).then_some(name),
        }
    }
}

fn chain_matches(compounds: &[Compound], element: Node, steps: &mut u32) -> bool {
    let Some((last, before)) = compounds.split_last() else { return true };
    if *steps == 0 {
        return false;
    }
    *steps -= 1;

    if !last.tests.iter().all(|test| test.passes(element, steps)) {
        return false;
    }
    if before.is_empty() {
        return true;
    }

    let is_among_siblings = matches!(last.combinator, '+' | '~');
    let is_adjacent = matches!(last.combinator, '+' | '>');
    let next = if is_among_siblings { Node::prev_sibling_element } else { Node::parent_element };

    let mut candidate = next(&element);
    while let Some(other) = candidate {
        if chain_matches(before, other, steps) {
            return true;
        }
        candidate = next(&other).filter(|_| !is_adjacent && *steps > 0);
    }
    false
}

impl Test {
    fn attribute(name: &str, operator: char, value: String) -> Self {
        Self::Attribute { name: name.into(), comparison: Some((operator, value)) }
    }

    fn parse_attribute(inside: &str) -> Self {
        let Some((name, value)) = inside.split_once('=') else {
            return Self::Attribute { name: inside.trim().into(), comparison: None };
        };

        let operator = name.chars().next_back().filter(|last| "~|^$*".contains(*last));
        let name = name.trim_end_matches(|last| Some(last) == operator).trim();
        Self::attribute(name, operator.unwrap_or('='), syntax::unquoted(value).into())
    }

    fn passes(&self, element: Node, steps: &mut u32) -> bool {
        match self {
            Self::Type(name) => element.tag_name().name() == name,
            Self::Attribute { name, comparison } => {
                let Some(own) = element.attribute(name.as_str()) else { return false };
                comparison.as_ref().is_none_or(|(operator, value)| compares(own, *operator, value))
            }
            Self::Root => element.parent_element().is_none(),
            Self::Nth(nth) => nth.includes(element),
            Self::AnyOf(list) => {
                list.iter().any(|one| chain_matches(&one.compounds, element, steps))
            }
            Self::NoneOf(list) => {
                !list.iter().any(|one| chain_matches(&one.compounds, element, steps))
            }
        }
    }
}

fn compares(own: &str, operator: char, value: &str) -> bool {
    match operator {
        '~' => own.split_ascii_whitespace().any(|word| word == value),
        '|' => own.strip_prefix(value).is_some_and(|rest| rest.is_empty() || rest.starts_with('-')),
        '^' => own.starts_with(value),
        '$' => own.ends_with(value),
        '*' => own.contains(value),
        _ => own == value,
    }
}

impl Nth {
    fn parse(name: &str, argument: &str) -> Option<Self> {
        let (which, is_of_type) = match name.strip_suffix("-of-type") {
            Some(which) => (which, true),
            None => (name.strip_suffix("-child")?, false),
        };

        let formula = match (which, argument.trim()) {
            ("first" | "last", _) => "1".into(),
            ("nth" | "nth-last", "odd") => "2n+1".into(),
            ("nth" | "nth-last", "even") => "2n".into(),
            ("nth" | "nth-last", formula) => formula.replace(' ', ""),
            _ => return None,
        };

        let (step, offset) = formula.split_once('n').unwrap_or(("0", &formula));
        let step: i32 = match step {
            "" | "+" => 1,
            "-" => -1,
            _ => step.parse().ok()?,
        };
        let offset: i32 = if offset.is_empty() { 0 } else { offset.parse().ok()? };

        let is_from_end = which.ends_with("last");
        Some(Self { step: step.into(), offset: offset.into(), is_from_end, is_of_type })
    }

    fn includes(&self, element: Node) -> bool {
        let siblings =
            if self.is_from_end { element.next_siblings() } else { element.prev_siblings() };
        let counted = siblings.filter(|other| {
            other.is_element() && (!self.is_of_type || other.tag_name() == element.tag_name())
        });

        // A single position needs no more of them than that.
        let most =
            if self.step == 0 { self.offset.unsigned_abs() as usize + 1 } else { usize::MAX };
        let distance = counted.take(most).count() as i64 - self.offset;
        match self.step {
            0 => distance == 0,
            step => distance % step == 0 && distance / step >= 0,
        }
    }
}
