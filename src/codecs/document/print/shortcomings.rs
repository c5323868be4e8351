//! What an engine draws badly or not at all, and does not say.

use std::fmt::Display;

use super::word::is_on;
use super::working_copy::WorkingCopy;
use super::{Engine, Survey};
use crate::base::context::Context;
use crate::base::error::{Error, Result};
use crate::base::loss::LossKind;
use crate::base::xml::Node;

/// Of the other kinds, docxide draws nothing.
const CHARTS_OF_DOCXIDE: [&str; 10] = [
    "c:areaChart",
    "c:bar3DChart",
    "c:barChart",
    "c:bubbleChart",
    "c:doughnutChart",
    "c:lineChart",
    "c:pie3DChart",
    "c:pieChart",
    "c:radarChart",
    "c:scatterChart",
];

/// Something that a shown part may have, and that these engines leave out.
struct Gap {
    engines: &'static [Engine],
    sign: fn(Node) -> bool,
    kind: LossKind,
    detail: &'static str,
}

const BOTH: &[Engine] = &[Engine::Docxide, Engine::Office2pdf];

const GAPS: &[Gap] = &[
    Gap {
        engines: BOTH,
        sign: |node| node.name() == "w:background" && !is_white(node.attribute("w:color")),
        kind: LossKind::Layout,
        detail: "the colour of the pages is not drawn",
    },
    Gap {
        engines: BOTH,
        sign: |node| node.local_name() == "contentPart",
        kind: LossKind::Resource,
        detail: "handwriting is not drawn",
    },
    Gap {
        engines: BOTH,
        sign: |node| node.name() == "a:graphicData" && is_newer_chart(node),
        kind: LossKind::Resource,
        detail: "a chart of a newer kind, such as a waterfall or a map, is not drawn",
    },
    Gap {
        engines: &[Engine::Office2pdf],
        sign: |node| node.name() == "c:areaChart",
        kind: LossKind::Layout,
        detail: "an area chart is drawn as lines",
    },
    Gap {
        engines: &[Engine::Docxide],
        sign: |node| node.name() == "c:dLbls" && shows_numbers(node),
        kind: LossKind::Content,
        detail: "the numbers on a chart's bars and slices are not drawn",
    },
];

pub(super) struct Shortcomings<'a> {
    pub context: &'a Context<'a>,
    pub engine: Engine,
    pub has_better_way: bool,
}

impl Shortcomings<'_> {
    /// Declines the file if another way would do better, and otherwise reports the loss.
    pub fn admit(&self, kind: LossKind, detail: impl Display) -> Result<()> {
        if self.has_better_way {
            return Err(Error::unsupported(format_args!("by {}, {detail}", self.engine)));
        }
        self.context.lose(kind, detail);
        Ok(())
    }

    pub fn look_for(&self, copy: &WorkingCopy, survey: &Survey) -> Result<()> {
        for name in &survey.shown_parts {
            let links = copy.links(name)?;
            for part in links.parts_of_kind("chart").chain([name.as_str()]) {
                let Some(root) = copy.root(part) else { continue };
                root.descendants().chain([root]).try_for_each(|element| self.look_at(element))?;
            }
        }
        Ok(())
    }

    fn look_at(&self, element: Node) -> Result<()> {
        match (self.engine, element.name()) {
            (Engine::Docxide, "c:plotArea") => check_plots(element)?,
            (Engine::Docxide, "w:bidiVisual") if is_on(Some(element)) => {
                return Err(Error::unsupported("docxide cannot set a table from right to left"));
            }
            // Elsewhere than in the running text, it runs an equation's letters together.
            (
                Engine::Office2pdf,
                "w:footnote" | "w:endnote" | "w:txbxContent" | "w:hdr" | "w:ftr",
            ) if element.descendant("m:oMath").is_some() => {
                return Err(Error::unsupported("office2pdf cannot set one of its equations"));
            }
            _ => {}
        }

        for gap in GAPS {
            if (gap.sign)(element) && gap.engines.contains(&self.engine) {
                self.admit(gap.kind, gap.detail)?;
            }
        }
        Ok(())
    }
}

/// Of a chart that has bars and a line, docxide would draw only the bars.
fn check_plots(plot_area: Node) -> Result<()> {
    let plots: Vec<&str> =
        plot_area.children().map(Node::name).filter(|name| name.ends_with("Chart")).collect();

    match plots.as_slice() {
        [kind] if CHARTS_OF_DOCXIDE.contains(kind) => Ok(()),
        _ => Err(Error::unsupported("docxide cannot draw one of its charts")),
    }
}

fn is_white(color: Option<&str>) -> bool {
    color.is_none_or(|color| color == "auto" || color.eq_ignore_ascii_case("FFFFFF"))
}

fn is_newer_chart(graphic: Node) -> bool {
    graphic.attribute("uri").is_some_and(|kind| kind.ends_with("/chartex"))
}

fn shows_numbers(labels: Node) -> bool {
    let switches = ["c:showVal", "c:showPercent"].into_iter().filter_map(|name| labels.child(name));
    switches
        .map(|switch| switch.attribute("val"))
        .any(|value| !matches!(value, Some("0" | "false")))
}
