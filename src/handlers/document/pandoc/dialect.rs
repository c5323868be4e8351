//! People's Markdown, which is mostly GitHub's, in a reader that was made for pandoc's own.

use super::has_users_options;
use crate::engine::step::Step;

/// GitHub needs no blank line before a list, a heading or a quotation.
const FORGIVING: &str = "markdown+lists_without_preceding_blankline+autolink_bare_uris-blank_before_header-blank_before_blockquote";
/// These change ordinary text: `--force`, `@bob.`, `5~10~15` and `x^2+y^2`.
const LITERAL: &str = "-citations-smart-example_lists-subscript-superscript";

/// The reader, and the text for it. Who passes pandoc's options gets pandoc's whole dialect.
pub(super) fn of(step: &Step, text: String) -> (String, String) {
    if has_users_options(step) {
        return (FORGIVING.into(), text);
    }
    let (mut result, mut before) = (String::with_capacity(text.len()), "start");
    let (mut is_code, mut has_tex) = (false, false);
    for line in text.split_inclusive('\n') {
        is_code ^= ["```", "~~~"].iter().any(|fence| line.trim_start().starts_with(fence));
        has_tex |= !is_code
            && line.strip_prefix('\\').is_some_and(|rest| rest.starts_with(char::is_alphabetic));
        result += line;
        // A rule with text right below it would begin a block of metadata.
        if !is_code && before.trim().is_empty() && line.trim_end() == "---" {
            result.push('\n');
        }
        before = line;
    }
    // `C:\Users` would be taken for a command, and dropped.
    (format!("{FORGIVING}{LITERAL}{}", if has_tex { "" } else { "-raw_tex" }), result)
}
