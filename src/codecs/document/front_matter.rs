//! The few fields of a Markdown file's YAML header that a reader sees.

#[derive(Default)]
pub(crate) struct FrontMatter {
    pub title: Option<String>,
    pub byline: Vec<String>,
    pub language: Option<String>,
}

impl FrontMatter {
    /// The header, if there is one, and the text after it. A document may also begin with a rule,
    /// and then its first section must not vanish.
    pub fn split(source: &str) -> (Self, &str) {
        let is_field = |line: &&str| {
            line.split_once(':').is_some_and(|(key, _)| !key.is_empty() && !key.contains(' '))
        };
        let mut lines = source.split_inclusive('\n');
        let Some(opening) = lines.next().filter(|line| line.trim_end() == "---") else {
            return (Self::default(), source);
        };
        let is_end = |line: &str| matches!(line.trim_end(), "---" | "...");
        let header: Vec<&str> = lines.clone().take_while(|line| !is_end(line)).collect();
        let first = header.iter().find(|line| !line.starts_with('#'));
        let Some(closing) = lines.nth(header.len()).filter(|_| first.is_some_and(is_field)) else {
            return (Self::default(), source);
        };
        let length = opening.len() + header.concat().len() + closing.len();
        let one = |key| Some(values(&header, key).join(" ")).filter(|text| !text.is_empty());
        let authors = Some(values(&header, "author").join(", ")).filter(|text| !text.is_empty());
        let byline = [one("subtitle"), authors, one("date")].into_iter().flatten().collect();
        (Self { title: one("title"), byline, language: one("lang") }, &source[length..])
    }
}

/// A key's value, or the items or lines indented below it.
fn values(header: &[&str], key: &str) -> Vec<String> {
    let mut lines = header.iter().skip_while(|line| line.split(':').next() != Some(key));
    let inline = lines.next().and_then(|line| line.split_once(':')).map_or("", |(_, v)| v.trim());
    let inline = inline.strip_prefix('[').and_then(|list| list.strip_suffix(']')).unwrap_or(inline);
    let below = lines.take_while(|line| line.starts_with([' ', '-']));
    let below = below.map(|line| line.trim().trim_start_matches("- ").trim_start_matches("name: "));
    let unquoted = |text: &str| {
        let inside = |quote| text.strip_prefix(quote)?.strip_suffix(quote);
        inside('"').or(inside('\'')).unwrap_or(text).to_owned()
    };
    let all = [inline].into_iter().chain(below);
    all.filter(|text| text.contains(char::is_alphanumeric)).map(unquoted).collect()
}
