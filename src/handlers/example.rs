//! A worked example of a handler: it turns a picture into a note of its average colour.

use std::fs;

use image::RgbaImage;

use crate::base::error::Result;
use crate::base::format::{PNG, TEXT};
use crate::base::loss::LossKind;
use crate::base::observer::Unobserved;
use crate::engine::handler::{Ability, Handler, Onward};
use crate::engine::registry::Registry;
use crate::engine::request::{Input, Output, Request};
use crate::engine::step::Step;

struct AverageColor;

impl Handler for AverageColor {
    fn name(&self) -> &'static str {
        "average"
    }

    /// It reads PNG alone; routing brings every other picture format to it.
    fn abilities(&self) -> Vec<Ability> {
        vec![Ability::new(&[PNG], &[TEXT]).onward(Onward::Nowhere)]
    }

    fn convert(&self, step: &Step) -> Result<()> {
        let pixels = super::picture::read_rgba(step)?;
        if pixels.pixels().any(|pixel| pixel[3] < 255) {
            step.lose(LossKind::Alpha, "transparency is not part of the average");
        }

        let [red, green, blue] = [0, 1, 2].map(|channel| average(&pixels, channel));
        Ok(fs::write(step.output()?, format!("#{red:02x}{green:02x}{blue:02x}\n"))?)
    }
}

fn average(pixels: &RgbaImage, channel: usize) -> usize {
    let sum: usize = pixels.pixels().map(|pixel| usize::from(pixel[channel])).sum();
    sum / pixels.pixels().len()
}

#[test]
fn a_registered_handler_is_reached_through_other_handlers() {
    let mut handlers = super::all();
    handlers.push(Box::new(AverageColor));
    let registry = Registry::new(handlers, Vec::new());

    let black_and_orange = b"P3 2 1 255 0 0 0 200 100 0 ".to_vec();
    let mut request = Request::new(vec![Input::Bytes(black_and_orange)], Output::Memory);
    request.settings.to = Some(TEXT);
    request.settings.handler = Some("average".into());

    let report = crate::engine::job::run(&registry, &request, None, &Unobserved);
    let route: Vec<_> = report.route.iter().map(|step| step.handler).collect();
    assert_eq!(report.data, b"#643200\n");
    assert_eq!(route, ["image", "average"]);
}
