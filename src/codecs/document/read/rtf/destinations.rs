//! The groups whose text belongs somewhere else than into the line.

use super::super::shared::comment;
use super::Reader;
use super::characters::plain_text;
use super::flow::Flow;
use super::groups::Group;
use super::properties::Properties;
use crate::base::error::Result;
use crate::codecs::document::left_out;
use crate::content::document::Inline;

/// They define, describe or repeat, and show nothing. So do the optional groups that are not known.
const UNSEEN: [&str; 19] = [
    "fonttbl",
    "colortbl",
    "stylesheet",
    "listtable",
    "listoverridetable",
    "revtbl",
    "filetbl",
    "info",
    "nonshppict",
    "nonesttables",
    "xe",
    "tc",
    "tcn",
    "pn",
    "ftnsep",
    "ftnsepc",
    "ftncn",
    "aftnsep",
    "aftnsepc",
];
/// Optional groups whose content is read in their place.
const TRANSPARENT: [&str; 3] = ["shppict", "ud", "fldinst"];

const FORM_CHECK_BOX: i32 = 1;
const FORM_LIST: i32 = 2;
/// The `\ffres` of a field that is as it began.
const UNANSWERED: i32 = 25;

impl Reader<'_> {
    pub(super) fn add_destination(
        &mut self,
        group: &Group,
        properties: &Properties,
        flow: &mut Flow,
    ) -> Result<()> {
        let encoding = self.definitions.encoding;
        match group.destination() {
            "field" => self.add_field(group, properties, flow)?,
            "footnote" => {
                let index = self.notes.len();
                self.notes.push(Vec::new());
                self.notes[index] = self.story(group, properties)?;
                flow.line.push_mark(index);
            }
            "atnauthor" => self.commenter = Some(plain_text(group, encoding)),
            "annotation" => {
                let blocks = self.story(group, properties)?;
                flow.attachments.extend(comment(self.commenter.take().as_deref(), blocks));
            }
            "listtext" | "pntext" => {
                flow.shown_marker = Some(plain_text(group, encoding).trim().into())
            }
            "bkmkstart" => {
                flow.line.push(Inline::Anchor(plain_text(group, encoding).trim().into()))
            }
            // The same text twice: in the code page, and in Unicode.
            "upr" => {
                if let Some(version) = group.group("ud").or(group.groups().next()) {
                    self.add_destination(version, properties, flow)?;
                }
            }
            name @ ("header" | "headerr" | "headerl" | "headerf" | "footer" | "footerr"
            | "footerl" | "footerf") => {
                self.add_running_text(name, group, properties)?;
            }
            "pict" | "shp" | "shpgrp" | "do" | "object" | "mmath" | "NeXTGraphic" => {
                if properties.unshown().is_none() {
                    self.add_object(group, properties, flow)?;
                }
            }
            "nesttableprops" => {
                let outer = std::mem::take(&mut flow.row_layout);
                self.add_group(group, properties, flow)?;
                flow.row_layout = outer;
            }
            name if TRANSPARENT.contains(&name) => self.add_group(group, properties, flow)?,
            name if group.is_optional || UNSEEN.contains(&name) => {}
            _ => self.add_group(group, properties, flow)?,
        }
        Ok(())
    }

    fn add_field(&mut self, field: &Group, properties: &Properties, flow: &mut Flow) -> Result<()> {
        flow.fields.begin();
        if let Some(instruction) = field.group("fldinst") {
            self.add_group(instruction, properties, flow)?;
            if let Some(answer) =
                instruction.find("formfield").and_then(|form| self.form_answer(form))
            {
                flow.fields.set_answer(answer);
            }
        }

        flow.fields.separate(&mut flow.line);
        for result in
            field.groups().filter(|group| group.destination() != "fldinst" && !group.is_optional)
        {
            self.add_group(result, properties, flow)?;
        }
        flow.fields.end(self.context, &mut flow.line, properties.character);
        Ok(())
    }

    fn form_answer(&self, form: &Group) -> Option<Inline> {
        let data = if form.has("fftype") { form } else { form.groups().next()? };
        let answer = data.number("ffres").filter(|&answer| answer != UNANSWERED);
        let answer = answer.or(data.number("ffdefres")).unwrap_or(0);

        match data.number("fftype")? {
            FORM_CHECK_BOX => Some(Inline::Checkbox(answer != 0)),
            FORM_LIST => {
                let mut entries = data.groups().filter(|group| group.destination() == "ffl");
                let entry = entries.nth(answer.try_into().ok()?)?;
                Some(Inline::Text(plain_text(entry, self.definitions.encoding)))
            }
            _ => None,
        }
    }

    /// The first header and the first footer of ordinary pages stand for all.
    fn add_running_text(
        &mut self,
        name: &str,
        group: &Group,
        properties: &Properties,
    ) -> Result<()> {
        let blocks = self.story(group, properties)?;
        let place = if name.starts_with("header") {
            &mut self.section.header
        } else {
            &mut self.section.footer
        };
        let is_usual = matches!(name, "header" | "headerr" | "footer" | "footerr");

        if is_usual && place.is_empty() {
            *place = blocks;
        } else if blocks != *place {
            left_out::running_text(
                self.context,
                "the headers and footers of special pages",
                &blocks,
            );
        }
        Ok(())
    }
}
