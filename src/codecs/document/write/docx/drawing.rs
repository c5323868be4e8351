//! Pictures, as drawings that stand in the line.

use super::super::package::Shown;
use super::runs::Look;
use super::{TWIPS_PER_POINT, Writer};
use crate::base::error::Result;
use crate::content::document::Picture;

const EMUS_PER_POINT: f64 = 12_700.0;
/// Of the text area's height, so that a caption fits below.
const TALLEST_PICTURE: f64 = 0.9;

impl Writer<'_> {
    pub(super) fn picture(&mut self, picture: &Picture, look: Look) -> Result<()> {
        let Some(shown) = self.gallery.add(&picture.origin)? else {
            self.text(&picture.description, look);
            return Ok(());
        };

        let widest = look.room as f64 / TWIPS_PER_POINT;
        let tallest = self.pages.area.height as f64 / TWIPS_PER_POINT * TALLEST_PICTURE;
        let proportion = shown.width / shown.height;
        let stated = picture.width.filter(|&width| width > 0.0);
        let width = stated.unwrap_or(shown.width).min(widest).min(tallest * proportion);

        let [width, height] =
            [width, width / proportion].map(|side| (side * EMUS_PER_POINT).round().max(1.0) as u64);
        let extent = format!("cx=\"{width}\" cy=\"{height}\"");
        self.drawing(shown, &extent, &picture.description);
        Ok(())
    }

    fn drawing(&mut self, shown: Shown, extent: &str, description: &str) {
        if shown.index == self.picture_parts.len() {
            let file = &self.gallery.files[shown.index];
            let stem = format!("media/picture{}", shown.index + 1);
            self.picture_parts.push(self.manifest.reserve(&stem, file.extension, file.mime));
        }
        let link = self.part.link_to_part("image", &self.picture_parts[shown.index]);

        self.drawing_count += 1;
        let id = self.drawing_count;
        let name = format!("Picture {id}");

        let xml = &mut self.part.xml;
        xml.raw(&format!(
            "<w:r><w:drawing><wp:inline distT=\"0\" distB=\"0\" distL=\"0\" distR=\"0\">\
             <wp:extent {extent}/>"
        ));
        xml.empty("wp:docPr", &[("id", &id), ("name", &name), ("descr", &description)]);
        xml.raw(&format!(
            "<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect=\"1\"/></wp:cNvGraphicFramePr>\
             <a:graphic><a:graphicData \
             uri=\"http://schemas.openxmlformats.org/drawingml/2006/picture\"><pic:pic>\
             <pic:nvPicPr><pic:cNvPr id=\"{id}\" name=\"{name}\"/><pic:cNvPicPr/></pic:nvPicPr>\
             <pic:blipFill><a:blip r:embed=\"{link}\"/><a:stretch><a:fillRect/></a:stretch>\
             </pic:blipFill><pic:spPr><a:xfrm><a:off x=\"0\" y=\"0\"/><a:ext {extent}/></a:xfrm>\
             <a:prstGeom prst=\"rect\"><a:avLst/></a:prstGeom></pic:spPr>\
             </pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing></w:r>"
        ));
    }
}
