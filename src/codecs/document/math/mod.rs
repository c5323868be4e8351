//! Formulas. The model holds TeX, so MathML and OMML are translated into it.

pub(super) mod mathml;
mod notation;
#[cfg(feature = "office")]
pub(super) mod omml;
#[cfg(feature = "office")]
mod packaged;
pub(super) mod tex;
#[cfg(feature = "office")]
pub(super) mod to_omml;

#[cfg(feature = "office-layout")]
pub(super) use packaged::tex_of_office;
#[cfg(feature = "office")]
pub(super) use packaged::{from_mathml, from_office, from_omml};

/// An element of a formula's XML, whichever parser read it. Names have no prefix.
#[derive(Debug, Default)]
pub(super) struct Element {
    pub name: String,
    pub attributes: Vec<(String, String)>,
    pub children: Vec<Element>,
    /// The text directly inside it.
    pub text: String,
}

impl Element {
    fn attribute(&self, name: &str) -> Option<&str> {
        let (_, value) = self.attributes.iter().find(|(key, _)| key == name)?;
        Some(value)
    }

    /// All the text in and below it: what is kept of a formula that cannot be translated.
    pub fn all_text(&self) -> String {
        let mut parts = vec![self.text.trim_ascii().to_owned()];
        parts.extend(self.children.iter().map(Self::all_text));

        // Spaces keep the 1 and 2 of a fraction from becoming 12.
        parts.retain(|part| !part.is_empty());
        parts.join(" ")
    }
}
