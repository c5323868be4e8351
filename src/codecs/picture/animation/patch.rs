//! The part of a frame that differs from what is shown already.

use image::{DynamicImage, GenericImage, RgbaImage};

use crate::codecs::picture::palette::CLEAR;
use crate::content::picture::Frame;

/// With fewer unchanged pixels than this share, holes for them only disturb the compression.
const FEW_UNCHANGED: f64 = 0.1;
/// With more than this share, it is not worth trying without holes.
const MOSTLY_UNCHANGED: f64 = 0.9;

/// A rectangle of a frame, of at least one pixel. Its left and top are even, as WebP needs them.
pub(crate) struct Patch {
    pub left: u32,
    pub top: u32,
    pub delay_ms: u32,
    /// To replace what is there.
    pub pixels: DynamicImage,
    /// To be blended over what is there: the same, but transparent wherever nothing changes.
    pub overlay: Option<DynamicImage>,
    /// The share of its pixels that an overlay leaves out.
    unchanged: f64,
    /// Its area becomes transparent before the next frame is drawn.
    pub is_cleared: bool,
}

impl Patch {
    /// What turns `canvas` into `frame`. With `next`, it also clears what that frame has to hide.
    pub(super) fn between(
        canvas: Option<&DynamicImage>,
        frame: &Frame,
        next: Option<&DynamicImage>,
    ) -> Self {
        let now = &frame.pixels;
        let changed = match canvas {
            Some(canvas) => Bounds::around(canvas, now, |old, new| old != new),
            None => Some(Bounds { left: 0, top: 0, right: now.width(), bottom: now.height() }),
        };
        let vanishing = next.and_then(|next| Bounds::around(now, next, vanishes));

        let bounds = changed.into_iter().chain(vanishing).reduce(Bounds::union);
        let Bounds { left, top, right, bottom } = bounds.unwrap_or(Bounds::FIRST_PIXEL);
        let (left, top) = (left & !1, top & !1);

        let mut patch = Self {
            left,
            top,
            delay_ms: frame.delay_ms,
            pixels: now.crop_imm(left, top, right - left, bottom - top),
            overlay: None,
            unchanged: 0.0,
            is_cleared: vanishing.is_some(),
        };
        if let Some(DynamicImage::ImageRgba8(canvas)) = canvas {
            patch.make_overlay(canvas);
        }
        patch
    }

    /// Blending is exact only for opaque pixels, so there is no overlay if any other is new.
    fn make_overlay(&mut self, canvas: &RgbaImage) {
        let mut overlay = self.pixels.to_rgba8();
        let mut holes = 0_u64;

        for (x, y, pixel) in overlay.enumerate_pixels_mut() {
            if *pixel == canvas[(self.left + x, self.top + y)] {
                pixel.0 = CLEAR;
                holes += 1;
            } else if pixel[3] != u8::MAX {
                return;
            }
        }

        self.unchanged = holes as f64 / overlay.pixels().len() as f64;
        if self.unchanged > FEW_UNCHANGED {
            self.overlay = Some(overlay.into());
        }
    }

    /// Leaves the canvas as the next frame finds it.
    pub(super) fn dispose(&self, canvas: &mut DynamicImage) {
        if self.is_cleared {
            let clear = DynamicImage::new_rgba8(self.pixels.width(), self.pixels.height());
            // It lies inside the canvas that it was cut from.
            let _ = canvas.copy_from(&clear, self.left, self.top);
        }
    }

    /// Whether its overlay is sure to compress better than its pixels.
    pub fn is_sparse(&self) -> bool {
        self.unchanged > MOSTLY_UNCHANGED
    }
}

/// For 8-bit RGBA.
fn vanishes(now: &[u8], next: &[u8]) -> bool {
    now[3] != 0 && next[3] == 0
}

/// The right and bottom edges are outside.
#[derive(Clone, Copy)]
struct Bounds {
    left: u32,
    top: u32,
    right: u32,
    bottom: u32,
}

impl Bounds {
    const FIRST_PIXEL: Self = Self { left: 0, top: 0, right: 1, bottom: 1 };

    /// Of the places where two pictures of one layout differ in a way that `counts`.
    fn around(
        before: &DynamicImage,
        after: &DynamicImage,
        counts: impl Fn(&[u8], &[u8]) -> bool,
    ) -> Option<Self> {
        let pixel_bytes = usize::from(after.color().bytes_per_pixel());
        let row_bytes = after.width() as usize * pixel_bytes;
        let rows = before.as_bytes().chunks(row_bytes).zip(after.as_bytes().chunks(row_bytes));

        let mut bounds: Option<Self> = None;
        for (y, (old_row, new_row)) in (0..).zip(rows) {
            if old_row == new_row {
                continue;
            }

            let pixels = old_row.chunks_exact(pixel_bytes).zip(new_row.chunks_exact(pixel_bytes));
            let mut verdicts = pixels.map(|(old, new)| counts(old, new));
            let Some(last) = verdicts.clone().rposition(|counts| counts) else { continue };
            let first = verdicts.position(|counts| counts).unwrap_or(last);

            let row = Self { left: first as u32, top: y, right: last as u32 + 1, bottom: y + 1 };
            bounds = Some(bounds.map_or(row, |above| above.union(row)));
        }
        bounds
    }

    fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }
}
