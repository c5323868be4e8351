//! ImageMagick's everyday operators, as edits and options.

mod geometry;
mod values;

use image::metadata::Orientation;

use super::Options;
use crate::base::error::{Error, Result};
use crate::base::geometry::{Gravity, Region, Resize};
use crate::base::values::{Color, angle, positive};
use crate::content::picture::Depth;
use crate::content::picture::edit::{
    Append, Canvas, Cut, Edit, Filter, Recolor, Tilt, leading_resize,
};
use geometry::Geometry;

const DEFAULT_BORDER_COLOR: Color = Color { rgb: [0xDF; 3], alpha: u8::MAX };
/// In pixels: what ImageMagick leaves around the corners of a turned picture.
const TILT_MARGIN: f64 = 0.5;
const CENTIMETRES_PER_INCH: f64 = 2.54;

impl Options {
    /// Sets what these operators of ImageMagick's ask for, such as `("-crop", "40x30+5+5")` or
    /// `("-flip", "")`. They apply in this order. `("[]", "0")` stands for the brackets after an
    /// input's name, and `("xc:", "red")` makes the picture a canvas of that colour.
    pub fn set_operators(&mut self, operators: &[(&str, &str)]) -> Result<()> {
        let mut line = Line::new(self);

        for &(name, value) in operators {
            line.check_canvas(name)?;
            if line.read(name, &value.trim().to_ascii_lowercase()).is_none() {
                return Err(refusal(name, value));
            }
        }
        line.finish();
        Ok(())
    }
}

fn refusal(name: &str, value: &str) -> Error {
    let is_tiling = Geometry::parse(value).is_some_and(|geometry| geometry.offset.is_none());
    let hint = match name {
        "-crop" if is_tiling => "add +0+0 for one piece; to cut a picture into tiles, run `magick`",
        _ => "check the value; for all that ImageMagick takes, run `magick`",
    };

    let written = match name {
        "[]" => format!("[{value}]"),
        "xc:" => format!("xc:{value}"),
        _ => format!("{name} {value}"),
    };
    Error::usage(format!("this program does not take {}", written.trim_end())).with_hint(hint)
}

/// What a command line has said so far.
struct Line<'a> {
    options: &'a mut Options,
    edits: Vec<Edit>,

    // The settings, which hold for the operators after them.
    background: Option<Color>,
    border_color: Color,
    gravity: Gravity,
    filter: Filter,
    fuzz: f32,
    size: (u32, u32),
    density: Option<f64>,
    units_per_inch: f64,

    /// ImageMagick would remember where the picture lay on its former canvas.
    has_offset: bool,
}

impl<'a> Line<'a> {
    fn new(options: &'a mut Options) -> Self {
        Self {
            background: options.background,
            options,
            edits: Vec::new(),
            border_color: DEFAULT_BORDER_COLOR,
            gravity: Gravity::TOP_LEFT,
            filter: Filter::Lanczos,
            fuzz: 0.0,
            size: (1, 1),
            density: None,
            units_per_inch: 1.0,

            has_offset: false,
        }
    }

    /// Here a picture is always its own canvas, so these two would give another result.
    fn check_canvas(&self, name: &str) -> Result<()> {
        if !(self.has_offset && matches!(name, "-crop" | "-flatten")) {
            return Ok(());
        }

        let cause = format!("{name} would work on the canvas from before a crop, trim or rotation");
        Err(Error::usage(cause).with_hint(format!("put +repage before {name}, or run `magick`")))
    }

    /// `None` for an operator or a value that is not taken.
    fn read(&mut self, name: &str, value: &str) -> Option<()> {
        match (name, value) {
            ("-background", _) => self.background = Some(values::color(value)?),
            ("-bordercolor", _) => self.border_color = values::color(value)?,
            ("-gravity", _) => self.gravity = values::gravity(value)?,
            ("+gravity", _) => self.gravity = Gravity::TOP_LEFT,
            ("-filter", _) => self.filter = values::filter(value)?,
            ("-fuzz", _) => self.fuzz = values::fuzz(value)?,
            ("-size", _) => self.size = Geometry::parse(value)?.size()?,
            ("+repage", _) => self.has_offset = false,

            ("-density", _) => self.density = Some(positive(value.split('x').next()?).ok()?),
            ("-units", "pixelsperinch") => self.units_per_inch = 1.0,
            ("-units", "pixelspercentimeter") => self.units_per_inch = CENTIMETRES_PER_INCH,
            ("-interlace", "none") => self.options.interlaces = false,
            ("-interlace", "line" | "plane" | "jpeg" | "png" | "gif") => {
                self.options.interlaces = true;
            }
            ("-sampling-factor", "4:2:0" | "2x2") => self.options.subsamples = Some(true),
            ("-sampling-factor", "4:4:4" | "1x1") => self.options.subsamples = Some(false),
            ("-delay", _) => self.options.timing.push(Edit::Delay(values::delay(value)?)),
            ("-loop", _) => self.options.timing.push(Edit::Plays(value.parse().ok()?)),
            ("-define", _) if value.starts_with("icon:") => {
                self.options.icon_sides = values::icon_sides(value)?;
            }

            // Pictures are always upright and in RGB, frames whole, and stored as what changes.
            ("-auto-orient" | "-coalesce", _)
            | ("-colorspace", "srgb")
            | ("-alpha", "on" | "set" | "activate")
            | ("-layers", "coalesce" | "optimize" | "optimizeframe" | "optimize-frame") => {}
            // This bears only on how much memory ImageMagick takes to read a file.
            ("-define", _) if value.starts_with("jpeg:size=") => {}

            ("-rotate", _) => self.rotate(value)?,
            _ => {
                let edit = self.edit(name, value)?;
                self.has_offset |= matches!(name, "-crop" | "-trim");
                self.has_offset &= !matches!(name, "-extent" | "-append" | "+append");
                self.edits.push(edit);
            }
        }
        Some(())
    }

    fn edit(&mut self, name: &str, value: &str) -> Option<Edit> {
        let geometry = Geometry::parse(value);

        Some(match name {
            "-resize" | "-geometry" => Edit::Resize(resize(value)?, self.filter),
            "-scale" => Edit::Resize(resize(value)?, Filter::Area),
            "-sample" => Edit::Resize(resize(value)?, Filter::Point),
            "-thumbnail" => {
                self.options.strip = true;
                Edit::Resize(resize(value)?, self.filter)
            }

            "-crop" => {
                let one_piece = geometry.filter(|geometry| geometry.is_one_piece(self.gravity))?;
                Edit::Cut(Cut::Keep(one_piece.region(self.gravity)?))
            }
            "-shave" => Edit::Cut(Cut::Shave(geometry?.margins()?)),
            "-trim" => Edit::Trim { fuzz: self.fuzz },
            "-extent" => Edit::Mount(Canvas::Region(geometry?.region(self.gravity)?), self.paint()),
            "-border" => Edit::Mount(Canvas::Border(geometry?.margins()?), self.border_color),

            "-flip" => Edit::Turn(Orientation::FlipVertical),
            "-flop" => Edit::Turn(Orientation::FlipHorizontal),
            "-transpose" => Edit::Turn(Orientation::Rotate90FlipH),
            "-transverse" => Edit::Turn(Orientation::Rotate270FlipH),

            "-append" | "+append" => Edit::Append(Append {
                is_vertical: name == "-append",
                gravity: self.gravity,
                background: self.paint(),
            }),

            "[]" => brackets(value)?,
            "xc:" => {
                let color = if value.is_empty() { Color::WHITE } else { values::color(value)? };
                Edit::Mount(Canvas::Region(Region::centred(self.size)), color)
            }
            _ => Edit::Recolor(self.recolor(name, value)?),
        })
    }

    fn recolor(&self, name: &str, value: &str) -> Option<Recolor> {
        Some(match (name, value) {
            ("-colorspace", "gray" | "rec709luma")
            | ("-grayscale", "rec709luma")
            | ("-type", "grayscale") => Recolor::Gray,
            ("-negate", _) => Recolor::Negate,
            ("-flatten", _) | ("-alpha", "remove") => Recolor::Flatten(self.paint()),
            ("-alpha", "off" | "opaque" | "deactivate") | ("+matte", _) => Recolor::Opaque,
            ("-transparent", _) => Recolor::Erase { color: values::color(value)?, fuzz: self.fuzz },
            ("-depth", "8") => Recolor::Depth(Depth::Eight),
            ("-depth", "16") => Recolor::Depth(Depth::Sixteen),
            _ => return None,
        })
    }

    fn rotate(&mut self, value: &str) -> Option<()> {
        let tilt =
            Tilt { degrees: angle(value).ok()?, background: self.paint(), margin: TILT_MARGIN };
        let rotation = Edit::rotation(tilt);

        if matches!(rotation, Some(Edit::Tilt(_))) {
            self.has_offset = true;
        }
        self.edits.extend(rotation);
        Some(())
    }

    fn paint(&self) -> Color {
        self.background.unwrap_or(Color::WHITE)
    }

    fn finish(mut self) {
        if let Some(density) = self.density {
            self.options.dpi = Some(density * self.units_per_inch);
        }

        let has_option = self.options.background.is_some();
        if self.become_flags() {
            return;
        }

        // In ImageMagick, the setting by itself fills nothing.
        if !has_option && self.background.is_some() {
            self.options.background = self.background;
            self.options.keeps_transparency = true;
        }
        self.options.operators = self.edits;
    }

    /// One scaling and a flattening are what `--resize` and `--background` do, for video too.
    fn become_flags(&mut self) -> bool {
        let mut others = self.edits.clone();
        others.retain(|edit| !matches!(edit, Edit::Recolor(Recolor::Flatten(_))));

        let resize = leading_resize(&others);
        if others.len() != usize::from(resize.is_some()) {
            return false;
        }

        self.options.resize = resize.or(self.options.resize);
        let flattens = others.len() < self.edits.len();
        self.options.background = self.background.or(flattens.then_some(Color::WHITE));
        true
    }
}

fn resize(value: &str) -> Option<Resize> {
    value.parse().ok().or_else(|| Geometry::parse(value)?.resize())
}

/// They choose frames, a part of the picture, or its size.
fn brackets(value: &str) -> Option<Edit> {
    if let Some(ranges) = values::frame_ranges(value) {
        return Some(Edit::Select(ranges));
    }

    let geometry = Geometry::parse(value)?;
    match geometry.offset {
        Some(_) => Some(Edit::Cut(Cut::Keep(geometry.region(Gravity::TOP_LEFT)?))),
        None => Some(Edit::Resize(geometry.resize()?, Filter::Lanczos)),
    }
}
