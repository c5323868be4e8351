//! The parts of a ZIP package, each as a stream.

use std::fs::File;
use std::io::{BufRead, BufReader};

use zip::ZipArchive;

use super::xml::{self, Schema, attribute};
use crate::base::context::Context;
use crate::base::error::{Classify, Result};
use crate::base::source::Source;
use crate::base::unpack::Metered;
use crate::codecs::census::words::transcript::{Part, Transcript};

const BUFFER_BYTES: usize = 1 << 16;

pub(super) struct Package<'a> {
    context: &'a Context<'a>,
    archive: ZipArchive<BufReader<File>>,
}

pub(super) struct Link {
    #[cfg_attr(not(feature = "office-layout"), expect(dead_code))]
    pub id: String,
    /// The last word of the relationship's type.
    pub kind: String,
    pub target: String,
}

impl<'a> Package<'a> {
    pub fn open(context: &'a Context<'a>, file: &Source) -> Result<Self> {
        let archive = ZipArchive::new(BufReader::new(File::open(&file.path)?)).or_damaged()?;
        Ok(Self { context, archive })
    }

    /// The names of all parts, with `slide2` before `slide10`.
    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.archive.file_names().flatten().map(Into::into).collect();
        names.sort_by(|a, b| (a.len(), a).cmp(&(b.len(), b)));
        names
    }

    pub fn has(&self, name: &str) -> bool {
        self.archive.index_for_name(name).is_some()
    }

    pub fn read(&mut self, name: &str) -> Result<impl BufRead> {
        let part = self.archive.by_name(name).or_damaged()?;
        let input = Metered::new(self.context, part, self.context.limits().max_unpacked);
        Ok(BufReader::with_capacity(BUFFER_BYTES, input))
    }

    /// The relationships of the part `from` of an Office file, or with an empty name, of the file.
    pub fn links(&mut self, from: &str) -> Result<Vec<Link>> {
        let file_name = from.rsplit('/').next().unwrap_or(from);
        let folder = &from[..from.len() - file_name.len()];
        let list = format!("{folder}_rels/{file_name}.rels");

        let mut links = Vec::new();
        if !self.has(&list) {
            return Ok(links);
        }
        xml::for_each_element(self.read(&list)?, |element| {
            let [id, kind, target] = ["Id", "Type", "Target"].map(|key| attribute(element, key));
            if let (Some(kind), Some(target)) = (kind, target) {
                let id = id.unwrap_or_default();
                let kind = kind.rsplit('/').next().unwrap_or_default().to_owned();
                links.push(Link { id: id.into(), kind, target: resolve(from, &target) });
            }
        })?;
        Ok(links)
    }

    pub fn transcribe(
        &mut self,
        name: &str,
        mut schema: impl Schema,
        part: Part,
        transcript: &mut Transcript,
    ) -> Result<()> {
        xml::transcribe(self.context, self.read(name)?, &mut schema, part, transcript)
    }
}

/// The name of the part that a link in the part `from` leads to.
pub(super) fn resolve(from: &str, link: &str) -> String {
    let link = percent_encoding::percent_decode_str(link).decode_utf8_lossy();
    let mut path: Vec<&str> = from.split('/').collect();
    path.pop();
    if link.starts_with('/') {
        path.clear();
    }

    for segment in link.split('/') {
        match segment {
            "" | "." => {}
            ".." => _ = path.pop(),
            name => path.push(name),
        }
    }
    path.join("/")
}
