//! The one list of edits that the options for pictures come to.

use image::metadata::Orientation;

use super::reader::{Deferred, OptionReader};
use super::{OptionSet, Options};
use crate::base::error::{Error, Result};
use crate::base::format::{Format, Trait};
use crate::base::geometry::{Goal, Region, Resize};
use crate::base::setting::Setting;
use crate::base::values::{Color, Flip};
use crate::content::picture::edit::{
    Cut, Edit, Filter, Recolor, Tilt, leading_resize, scale_before_turning,
};

/// What the flags leave to the source and the target.
#[derive(Clone, Copy)]
pub(crate) struct EditDefaults {
    /// What `--rotate` puts in the new corners.
    pub corners: Color,
    /// How uneven the margins of `--trim` may be.
    pub trim_fuzz: f32,
    pub is_icon: bool,
}

impl EditDefaults {
    /// For whoever asks only which kinds of edits there are.
    const ANY: Self = Self { corners: Color::WHITE, trim_fuzz: 0.0, is_icon: false };
}

impl Options {
    /// Whether all inputs become one picture.
    pub(crate) fn appends(&self) -> bool {
        self.operators.iter().any(|edit| matches!(edit, Edit::Append(_)))
    }

    /// Whether an animation is given another length than its own.
    pub(crate) fn retimes(&self) -> bool {
        let mut edits = self.operators.iter().chain(&self.timing);
        edits.any(|edit| edit.takes_other_frames() || matches!(edit, Edit::Delay(_)))
    }

    /// Whether some edit is beyond the outside program that makes a picture in this format.
    pub(crate) fn needs_picture_editor(&self, target: Format) -> bool {
        let options = OptionReader::new(self, OptionSet::default());
        if target.has(Trait::Motion) {
            return options.deferred().has_edits_for_stills_only() || !self.timing.is_empty();
        }
        list(&options, EditDefaults::ANY).len() > usize::from(self.resize.is_some())
    }
}

impl OptionReader<'_> {
    /// For work that cannot crop, and would leave in what the user wanted cut away.
    pub fn refuse_cuts(&self) -> Result<()> {
        if self.deferred().crop().peek().is_some() {
            return Err(cannot_crop(
                "crop on the way to a picture, such as png, or leave the crop out",
            ));
        }
        self.refuse_cutting_operators()
    }

    /// The same, for work that does `--crop` and none of ImageMagick's operators.
    pub fn refuse_cutting_operators(&self) -> Result<()> {
        if self.deferred().operators().peek().iter().any(|edit| matches!(edit, Edit::Cut(_))) {
            return Err(cannot_crop("crop on the way to a picture, or a video with --crop"));
        }
        Ok(())
    }
}

fn cannot_crop(hint: &str) -> Error {
    Error::failed("this conversion cannot crop, and would keep what was to be cut away")
        .with_hint(hint)
}

impl Deferred<'_> {
    /// Whether there are edits that are not done to video.
    pub fn has_edits_for_stills_only(self) -> bool {
        *self.trim().peek() || !self.operators().peek().is_empty()
    }

    pub fn edits(self, defaults: EditDefaults) -> Setting<Vec<Edit>> {
        self.together(OptionSet::editing(), |options| list(options, defaults))
    }

    /// `--resize`, if no other edit comes before it.
    pub fn leading_resize(self) -> Setting<Option<Resize>> {
        let leading = leading_resize(self.edits(EditDefaults::ANY).peek());
        let resize = self.resize();
        if *resize.peek() == leading && self.operators().peek().is_empty() {
            resize
        } else {
            Setting::default()
        }
    }
}

fn list(options: &OptionReader, defaults: EditDefaults) -> Vec<Edit> {
    let mut edits = Vec::new();

    if let Some(crop) = options.crop() {
        edits.push(Edit::Cut(Cut::Keep(crop.0)));
    }
    if options.trim() {
        edits.push(Edit::Trim { fuzz: defaults.trim_fuzz });
    }
    if let Some(degrees) = options.rotate() {
        edits.extend(Edit::rotation(Tilt { degrees, background: defaults.corners, margin: 0.0 }));
    }
    match options.flip() {
        Some(Flip::Horizontal) => edits.push(Edit::Turn(Orientation::FlipHorizontal)),
        Some(Flip::Vertical) => edits.push(Edit::Turn(Orientation::FlipVertical)),
        None => {}
    }

    edits.extend(options.operators());

    if let Some(resize) = options.resize() {
        edits.push(Edit::Resize(resize, Filter::Lanczos));
    }
    if let Some(fill) = options.fill() {
        let (width, height) = fill.0;
        edits.push(Edit::Resize(Resize::to(Goal::Around(width, height)), Filter::Lanczos));
        edits.push(Edit::Cut(Cut::Keep(Region::centred(fill.0))));
    }
    if options.gray() {
        edits.push(Edit::Recolor(Recolor::Gray));
    }

    // ImageMagick stretches an icon of named sizes to a square.
    if let Some(side) = options.icon_sides().into_iter().max().filter(|_| defaults.is_icon) {
        let square = Resize::to(Goal::Exactly(Some(side), Some(side)));
        edits.push(Edit::Resize(square, Filter::Lanczos));
    }

    edits.extend(options.timing());
    scale_before_turning(&mut edits);
    edits
}
