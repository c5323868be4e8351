//! "Did you mean" for a mistyped flag. clap's own measure finds `--mcp` similar to `--crop`.

use clap::Command;
use clap::error::{ContextKind, ContextValue, Error, ErrorKind};

/// A shorter beginning fits too many flags.
const MIN_PREFIX: usize = 3;
/// One slip of the finger is allowed for every so many letters.
const LETTERS_PER_SLIP: usize = 4;

pub fn with_near_flag_only(mut error: Error, command: &Command) -> Error {
    if error.kind() != ErrorKind::UnknownArgument {
        return error;
    }
    let Some(ContextValue::String(typed)) = error.get(ContextKind::InvalidArg) else {
        return error;
    };
    let nearest = typed.strip_prefix("--").and_then(|word| nearest_flag(command, word));

    error.remove(ContextKind::SuggestedArg);
    // This tip is to pass the flag as a file name, which nobody meant.
    error.remove(ContextKind::Suggested);
    if let Some(flag) = nearest {
        error.insert(ContextKind::SuggestedArg, ContextValue::String(format!("--{flag}")));
    }
    error
}

fn nearest_flag<'a>(command: &'a Command, typed: &str) -> Option<&'a str> {
    let typed = typed.to_lowercase();
    let mut candidates = Vec::new();
    for flag in command.get_arguments().filter_map(|argument| argument.get_long()) {
        let slips = strsim::damerau_levenshtein(&typed, flag);
        let is_abbreviated = typed.len() >= MIN_PREFIX && flag.starts_with(&typed);
        if slips <= typed.len().max(flag.len()) / LETTERS_PER_SLIP || is_abbreviated {
            candidates.push((slips, flag));
        }
    }
    candidates.into_iter().min().map(|(_, flag)| flag)
}
