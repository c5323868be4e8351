//! SVG as today's tools write it: current CSS, HTML labels and embedded files.

use base64::prelude::{BASE64_STANDARD, Engine};
use image::RgbaImage;

use crate::support::{Sandbox, assert_has};

const TEAL: [u8; 4] = [0, 128, 128, 255];
const SQUARE: &str = "width='200' height='100'";

fn drawing(root_attributes: &str, body: &str) -> String {
    format!("<svg xmlns='http://www.w3.org/2000/svg' {SQUARE} {root_attributes}>{body}</svg>")
}

/// The pixels, and the kinds of loss.
fn draw(markup: &str) -> (RgbaImage, Vec<String>) {
    let sandbox = Sandbox::bare();
    sandbox.write("a.svg", markup);

    let losses = sandbox.losses(&["a.svg", "o.png"]);
    (sandbox.picture("o.png"), losses)
}

/// The left, top, right and bottom of the dark pixels.
fn ink(picture: &RgbaImage) -> [u32; 4] {
    let dark = picture.enumerate_pixels().filter(|(_, _, pixel)| pixel[3] > 128 && pixel[1] < 100);
    dark.fold([u32::MAX, u32::MAX, 0, 0], |[left, top, right, bottom], (x, y, _)| {
        [left.min(x), top.min(y), right.max(x), bottom.max(y)]
    })
}

fn html(attributes: &str, content: &str) -> String {
    format!("<div xmlns='http://www.w3.org/1999/xhtml' {attributes}>{content}</div>")
}

/// As draw.io writes the label of a shape 100 pixels wide in the middle of the drawing.
fn draw_io_label(words: &str) -> String {
    let flex = "style='display: flex; align-items: unsafe center; justify-content: unsafe center; \
                width: 98px; height: 1px; padding-top: 50px; margin-left: 51px;'";
    let inner = format!(
        "<div style='box-sizing: border-box; font-size: 0; text-align: center;'>\
         <div style='display: inline-block; font-size: 12px; font-family: Helvetica; \
         color: light-dark(#000000, #ffffff); line-height: 1.2; white-space: normal;'>{words}</div></div>"
    );
    let needs_html = "requiredFeatures='http://www.w3.org/TR/SVG11/feature#Extensibility'";

    format!(
        "<switch><foreignObject width='100%' height='100%' style='overflow: visible' {needs_html}>{}\
         </foreignObject><text y='20'>Cut...</text></switch>\
         <switch><g {needs_html}/><text y='95'>No HTML here</text></switch>",
        html(flex, &inner)
    )
}

#[test]
fn every_way_to_say_a_colour_gives_that_colour() {
    for (sheet, attributes) in [
        ("", "style='fill: light-dark(teal, red)'"),
        ("", "style='color-scheme: dark; fill: light-dark(red, teal)'"),
        (":root { --b: var(--a); --a: 0 128 128 }", "fill='rgb(var(--b))'"),
        ("", "fill='var(--unset, var(--this-too, teal))'"),
        ("", "fill='oklch(54.31% 0.0927 194.77)'"),
        ("", "fill='color(srgb 0 0.502 0.502)'"),
        ("", "fill='color-mix(in srgb, black, cyan 50.2%)'"),
        ("svg { color: teal; & > rect:not(.other):last-child { fill: currentcolor } }", ""),
        ("rect { fill: teal } @media (prefers-color-scheme: dark) { rect { fill: red } }", ""),
        ("@media screen { [id^=\"a\"] { fill: teal !important } }", "id='ab' style='fill: red'"),
        ("#a { fill: teal } .b { fill: red } rect:hover { fill: red }", "id='a' class='b'"),
        ("rect { fill: teal; x: calc(2 * (5px - 5px)); transform: translateX(0px) }", "x='150'"),
    ] {
        let body = format!("<style><![CDATA[{sheet}]]></style><rect {SQUARE} {attributes}/>");
        let (picture, losses) = draw(&drawing("", &body));

        let mut differences = picture[(9, 9)].0.into_iter().zip(TEAL).map(|(a, b)| a.abs_diff(b));
        assert!(differences.all(|difference| difference <= 1), "{body}: {:?}", picture[(9, 9)]);
        assert!(losses.is_empty(), "{body}: {losses:?}");
    }
}

#[test]
fn the_background_fills_the_picture_beyond_its_view_box() {
    let (picture, _) = draw(&drawing("viewBox='0 0 5 5' style='background: teal'", ""));
    assert!(picture.pixels().all(|pixel| pixel.0 == TEAL));
}

#[test]
fn each_use_has_its_own_variables() {
    let body = "<defs><rect id='a' width='100' height='100' fill='var(--c, blue)'/></defs>\
                <use href='#a' style='--c: teal'/><use href='#a' x='100'/>";
    let (picture, _) = draw(&drawing("", body));

    assert_eq!([picture[(9, 9)].0, picture[(109, 9)].0], [TEAL, [0, 0, 255, 255]]);
}

#[test]
fn a_stroke_that_does_not_scale_keeps_its_width() {
    let line =
        "<path d='M0 5h20' stroke='black' stroke-width='2' vector-effect='non-scaling-stroke'/>";
    assert_eq!(ink(&draw(&drawing("viewBox='0 0 20 10'", line)).0), [0, 49, 199, 50]);
}

#[test]
fn text_that_runs_from_the_right_starts_there() {
    let (picture, _) = draw(&drawing("", "<text x='100' y='50' direction='rtl'>שלום</text>"));
    assert!((90..=100).contains(&ink(&picture)[2]));
}

#[test]
fn what_is_not_understood_is_a_loss_where_it_is_used() {
    for (body, expected) in [
        ("<rect fill='no-such(1)'/>", &["color"][..]),
        ("<rect fill='var(--unset)'/>", &["color"]),
        ("<rect width='50vw'/>", &["layout"]),
        ("<rect style='clip-path: circle(40%)'/>", &["layout"]),
        ("<rect style='newly-invented: 3px'/>", &["layout"]),
        ("<style>svg:has(rect) { fill: red }</style>", &["layout"]),
        ("<style>@import url(theme.css);</style>", &["resource"]),
        ("<use href='icons.svg#a'/>", &["resource"]),
        ("<g transform='translate(undefined, NaN)'/>", &[]),
        ("<image href='data:image/png;base64,iVBORw0KGgoAAAAN'/>", &["resource"]),
        ("<style>rect { animation: spin 1s }</style><rect/>", &["animation"]),
        ("<style>@keyframes spin {} .unused { animation: spin 1s; fill: no-such(1) }</style>", &[]),
        ("<rect style='cursor: pointer; -inkscape-stroke: hairline; fill: undefined'/>", &[]),
    ] {
        assert_eq!(draw(&drawing("", body)).1, expected, "{body}");
    }
}

#[test]
fn a_label_is_wrapped_and_centred_in_place_of_its_stand_in() {
    let (picture, losses) =
        draw(&drawing("", &draw_io_label("The <b>second</b> valve is closed now")));
    let [left, top, right, bottom] = ink(&picture);

    assert!(left >= 50 && right <= 150 && (left + right).abs_diff(200) < 5, "{left} to {right}");
    assert!(bottom - top > 20 && (top + bottom).abs_diff(100) < 6, "{top} to {bottom}");
    assert!(losses.is_empty());
}

#[test]
fn a_label_takes_its_colours_from_the_style_sheet_and_fits_its_box() {
    let cell = "class='edge' style='display: table-cell; white-space: nowrap; line-height: 1.5'";
    let body = format!(
        "<style>p {{ margin: 0 }} .edge {{ background-color: teal }}</style>\
         <foreignObject x='20' y='10' width='80' height='24'>{}</foreignObject>",
        html(cell, "<span><p>Wide words</p></span>")
    );
    let (picture, losses) = draw(&drawing("", &body));
    let [left, top, right, bottom] = ink(&picture);

    assert!(left >= 19 && top >= 10 && right <= 100 && bottom <= 34 && right > 90);
    assert_eq!(picture[(60, 13)].0, TEAL);
    assert!(losses.is_empty());
}

#[test]
fn an_embedded_picture_may_be_of_any_format_and_is_limited() {
    let sandbox = Sandbox::bare().with_gradients(&["a.bmp"]);
    let data = BASE64_STANDARD.encode(sandbox.read("a.bmp"));
    let image = format!("<image {SQUARE} href='data:image/bmp;base64,{data}'/>");
    sandbox.write("a.svg", drawing("", &image));

    assert!(sandbox.losses(&["a.svg", "o.png"]).is_empty());
    assert_eq!(sandbox.picture("o.png")[(100, 50)][3], 255);

    let log = sandbox.fails(1, &["a.svg", "p.png", "--resize", "2x", "--max-pixels", "9"]);
    assert_has(&log, &["--max-pixels"]);
}

#[test]
fn labels_and_colours_hold_in_a_pdf_and_in_a_document() {
    let sandbox = Sandbox::new();
    let body = format!("<rect {SQUARE} fill='var(--a, teal)'/>{}", draw_io_label("Valve"));
    sandbox.write("a.svg", drawing("", &body));
    sandbox.write("b.md", "![](a.svg)\n");

    for (input, output) in [("a.svg", "a.pdf"), ("b.md", "b.pdf")] {
        assert!(sandbox.losses(&[input, output]).is_empty());

        let text = sandbox.tool("pdftotext", &[output, "-"]);
        assert!(
            text.contains("Valve") && !text.contains("Cut") && !text.contains("HTML"),
            "{text}"
        );

        sandbox.ok(&[output, "page.png", "-y"]);
        assert!(sandbox.picture("page.png").pixels().any(|pixel| pixel.0 == TEAL));
    }
}
