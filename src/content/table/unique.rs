//! Names for columns and tables that differ from each other.
//!
//! Repeats get `_2`, `_3` and so on, and never a name that is there already.

use std::collections::{HashMap, HashSet};

pub(crate) fn exactly(names: Vec<String>) -> Vec<String> {
    without_repeats(names, str::to_owned)
}

pub(crate) fn ignoring_case(names: Vec<String>) -> Vec<String> {
    without_repeats(names, str::to_lowercase)
}

/// Two names are the same if they `fold` to the same.
fn without_repeats(mut names: Vec<String>, fold: fn(&str) -> String) -> Vec<String> {
    let mut taken: HashSet<String> = names.iter().map(|name| fold(name)).collect();
    let mut last_numbers: HashMap<String, usize> = HashMap::new();

    for name in &mut names {
        let number = last_numbers.entry(fold(name)).or_default();
        *number += 1;
        if *number == 1 {
            continue;
        }

        while !taken.insert(fold(&format!("{name}_{number}"))) {
            *number += 1;
        }
        *name = format!("{name}_{number}");
    }
    names
}
