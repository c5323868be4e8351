//! Addresses on the web as inputs.

use std::path::{Path, PathBuf};

use percent_encoding::percent_decode_str;

use crate::base::format::Format;

/// An `http://` or `https://` address.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Address<'a>(&'a str);

/// What a server has sent.
pub(crate) struct Download {
    /// Where the redirects ended.
    pub address: String,
    /// The `Content-Type` header, or nothing.
    pub content_type: String,
}

impl<'a> Address<'a> {
    /// `None` for a path on this machine.
    pub fn of(path: &'a Path) -> Option<Self> {
        let text = path.to_str()?;
        let (scheme, _) = text.split_once("://")?;
        let is_web = scheme.eq_ignore_ascii_case("http") || scheme.eq_ignore_ascii_case("https");
        is_web.then_some(Self(text))
    }

    pub fn as_str(self) -> &'a str {
        self.0
    }

    /// A harmless name for the file: the last part of the path, or else the host.
    pub fn file_name(self) -> PathBuf {
        let (site, path) = self.site_and_path();
        let name = match path.rsplit('/').find(|part| !part.is_empty()) {
            Some(last) => percent_decode_str(last).decode_utf8_lossy().into_owned(),
            // The host's last label is no extension, and what stands before an `@` is a password.
            None => site.rsplit(['/', '@']).next().unwrap_or_default().replace('.', "-"),
        };

        let name = name.replace(|c: char| c.is_control() || r#"/\:*?"<>|"#.contains(c), "_");
        match name.trim_start_matches(['.', '-']) {
            "" => "download".into(),
            visible => visible.into(),
        }
    }

    /// The name by which to detect the format. A page's address often says `.php`, or names the
    /// picture that the page is about, so a specific type from the server counts for more.
    pub fn name_for_detection(self, content_type: &str) -> PathBuf {
        const VAGUE_TYPES: [&str; 3] =
            ["text/plain", "application/octet-stream", "application/zip"];

        let name = self.file_name();
        let announced = Format::announced_by(&name).map(|(format, _)| format.mime());
        match Format::by_mime(content_type) {
            Some(sent) if !VAGUE_TYPES.contains(&sent.mime()) && announced != Some(sent.mime()) => {
                name.with_added_extension(sent.extension())
            }
            _ => name,
        }
    }

    /// Where a link on this page leads.
    pub fn join(self, link: &str) -> String {
        let (site, path) = self.site_and_path();
        if Address::of(Path::new(link)).is_some() {
            return link.to_owned();
        }
        if link.starts_with("//") {
            let (scheme, _) = site.split_once("//").unwrap_or_default();
            return format!("{scheme}{link}");
        }
        if link.starts_with('/') {
            return format!("{site}{link}");
        }
        let (folder, _) = path.rsplit_once('/').unwrap_or_default();
        format!("{site}{folder}/{link}")
    }

    /// `https://host:port` and `/a/b`, without the query and the fragment.
    fn site_and_path(self) -> (&'a str, &'a str) {
        let bare = self.0.split(['?', '#']).next().unwrap_or_default();
        let host_start = bare.find("://").map_or(0, |at| at + "://".len());
        let path_start = bare[host_start..].find('/').map_or(bare.len(), |at| host_start + at);
        bare.split_at(path_start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(text: &str) -> Address<'_> {
        Address::of(Path::new(text)).unwrap()
    }

    #[test]
    fn a_file_name_stays_inside_its_folder_and_shows_no_password() {
        for (text, name) in [
            ("https://example.org/a/My%20tides.pdf?page=2#top", "My tides.pdf"),
            ("https://example.org/wiki/Tide/", "Tide"),
            ("https://ann:secret@example.org", "example-org"),
            ("http://example.org/..%2F..%2Fetc", "_.._etc"),
            ("http://example.org/..", "download"),
        ] {
            assert_eq!(address(text).file_name(), Path::new(name));
        }
    }

    #[test]
    fn a_specific_content_type_counts_for_more_than_the_name() {
        let page = address("https://example.org/File:Sun.jpg");
        assert_eq!(
            page.name_for_detection("text/html; charset=utf-8"),
            Path::new("File_Sun.jpg.html")
        );
        let raw = address("https://example.org/README.md");
        assert_eq!(raw.name_for_detection("text/plain"), Path::new("README.md"));
    }

    #[test]
    fn links_resolve_against_the_page() {
        let page = address("http://example.org/a/b.html?x=/y");
        assert_eq!(page.join("c.png"), "http://example.org/a/c.png");
        assert_eq!(page.join("/c.png"), "http://example.org/c.png");
        assert_eq!(page.join("//cdn.example.org/c.png"), "http://cdn.example.org/c.png");
        assert_eq!(address("https://example.org").join("c.png"), "https://example.org/c.png");
    }
}
