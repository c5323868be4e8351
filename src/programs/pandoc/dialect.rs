//! People's Markdown, which is mostly GitHub's, in a reader that was made for pandoc's own.

/// pandoc's whole dialect, except that GitHub needs no blank line before a list, a heading or a
/// quotation.
pub(super) const FORGIVING: &str = "markdown+lists_without_preceding_blankline+autolink_bare_uris\
    -blank_before_header-blank_before_blockquote";

/// These change ordinary text: `--force`, `@bob.`, `5~10~15` and `x^2+y^2`.
const LITERAL: &str = "-citations-smart-example_lists-subscript-superscript";

const CODE_FENCES: [&str; 2] = ["```", "~~~"];

/// A document, and the reader that takes its ordinary text for what it says.
pub(super) struct Reading {
    pub reader: String,
    pub text: String,
}

pub(super) fn literal_reading(markdown: &str) -> Reading {
    let mut text = String::with_capacity(markdown.len());
    let mut is_code = false;
    let mut has_tex = false;
    let mut follows_blank_line = false;

    for line in markdown.split_inclusive('\n') {
        if CODE_FENCES.iter().any(|fence| line.trim_start().starts_with(fence)) {
            is_code = !is_code;
        }
        if !is_code && starts_with_tex_command(line) {
            has_tex = true;
        }

        text += line;

        // A rule with text right below it would begin a block of metadata.
        if !is_code && follows_blank_line && line.trim_end() == "---" {
            text.push('\n');
        }
        follows_blank_line = line.trim().is_empty();
    }

    // `C:\Users` would be taken for a command, and dropped.
    let raw_tex = if has_tex { "" } else { "-raw_tex" };
    Reading { reader: format!("{FORGIVING}{LITERAL}{raw_tex}"), text }
}

fn starts_with_tex_command(line: &str) -> bool {
    line.strip_prefix('\\').is_some_and(|name| name.starts_with(char::is_alphabetic))
}
