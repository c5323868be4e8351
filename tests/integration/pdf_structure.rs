//! The structure that is recovered from where a PDF's text and rules stand. The pages have no tags.

use crate::support::{Sandbox, assert_has};

const PROSE: &str =
    "Grain is weighed at the mill before it is ground, and again when the sacks are full.";
const COLUMNS: [f64; 4] = [70.0, 200.0, 330.0, 460.0];

/// A page of 600 by 800 points. Heights count from its top.
#[derive(Default)]
struct Page(String);

impl Page {
    fn set(&mut self, font: &str, size: f64, x: f64, y: f64, text: &str) -> &mut Self {
        self.0 += &format!("BT /{font} {size} Tf {x} {} Td ({text}) Tj ET\n", 800.0 - y);
        self
    }

    fn text(&mut self, x: f64, y: f64, text: &str) -> &mut Self {
        self.set("Plain", 10.0, x, y, text)
    }

    fn lines(&mut self, font: &str, x: f64, top: f64, lines: &[&str]) -> &mut Self {
        for (line, index) in lines.iter().zip(0..) {
            self.set(font, 10.0, x, top + 12.0 * f64::from(index), line);
        }
        self
    }

    /// Cell by cell. A slash parts the lines of a cell.
    fn row(&mut self, y: f64, cells: &[&str]) -> &mut Self {
        for (cell, x) in cells.iter().zip(COLUMNS) {
            self.lines("Plain", x, y, &cell.split('/').collect::<Vec<_>>());
        }
        self
    }

    fn level(&mut self, y: f64, left: f64, right: f64) -> &mut Self {
        self.0 += &format!("{left} {0} m {right} {0} l S\n", 800.0 - y);
        self
    }

    fn upright(&mut self, x: f64, top: f64, bottom: f64) -> &mut Self {
        self.0 += &format!("{x} {} m {x} {} l S\n", 800.0 - top, 800.0 - bottom);
        self
    }

    /// Fails if anything is lost.
    fn markdown(&self) -> String {
        let font = |name| format!("<</Type/Font/Subtype/Type1/BaseFont/{name}>>");
        let fonts = format!("/Plain{}/Bold{}", font("Helvetica"), font("Helvetica-Bold"));
        let objects = [
            "<</Type/Catalog/Pages 2 0 R>>".to_string(),
            "<</Type/Pages/Count 1/Kids[3 0 R]>>".to_string(),
            format!(
                "<</Type/Page/Parent 2 0 R/MediaBox[0 0 600 800]/Contents 4 0 R/Resources<</Font<<{fonts}>>>>>>"
            ),
            format!("<</Length {}>>stream\n{}\nendstream", self.0.len(), self.0),
        ];

        let mut file = String::from("%PDF-1.4\n");
        let mut table = String::from("xref\n0 5\n0000000000 65535 f \n");
        for (object, number) in objects.iter().zip(1..) {
            table += &format!("{:010} 00000 n \n", file.len());
            file += &format!("{number} 0 obj\n{object}\nendobj\n");
        }
        file +=
            &format!("{table}trailer\n<</Size 5/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n", file.len());

        let sandbox = Sandbox::bare();
        sandbox.write("a.pdf", file);
        let losses = sandbox.losses(&["a.pdf", "o.md"]);
        assert!(losses.is_empty(), "{losses:?}");
        sandbox.read_text("o.md")
    }
}

fn assert_no_table(markdown: &str) {
    assert!(!markdown.contains("| ---") && !markdown.contains("<table"), "{markdown}");
}

#[test]
fn wrapped_cells_stay_in_their_row_without_rules() {
    let mut page = Page::default();
    page.row(100.0, &["Grain", "Use", "Sacks"])
        .row(112.0, &["Winter/Wheat", "Bread and/Pastry", "40"])
        .row(136.0, &["Rye", "Dark loaves that/keep for weeks", "25"])
        .row(160.0, &["Oats", "Porridge", "8"]);

    assert_eq!(
        page.markdown(),
        "| Grain | Use | Sacks |\n| --- | --- | --- |\n| Winter Wheat | Bread and Pastry | 40 |\n\
         | Rye | Dark loaves that keep for weeks | 25 |\n| Oats | Porridge | 8 |\n"
    );
}

#[test]
fn missing_rules_merge_cells() {
    let mut page = Page::default();
    page.text(70.0, 124.0, "Mill")
        .text(305.0, 114.0, "Sacks ground")
        .row(134.0, &["", "Spring", "Autumn"])
        .row(154.0, &["Upper", "12", "30"])
        .row(174.0, &["Lower", "9", "21"]);
    for y in [100.0, 140.0, 160.0, 180.0] {
        page.level(y, 65.0, 455.0);
    }
    for x in [65.0, 195.0, 455.0] {
        page.upright(x, 100.0, 180.0);
    }
    page.level(120.0, 195.0, 455.0).upright(325.0, 120.0, 180.0);

    assert_has(
        &page.markdown(),
        &[
            "<tr><th rowspan=\"2\">Mill</th><th colspan=\"2\">Sacks ground</th></tr>",
            "<tr><th>Spring</th><th>Autumn</th></tr>",
            "<tr><td>Lower</td><td>9</td><td>21</td></tr>",
        ],
    );
}

#[test]
fn a_label_on_top_of_its_rows_and_a_turned_heading_leave_a_plain_table() {
    let mut page = Page::default();
    page.row(134.0, &["Mill", "Grain"]);
    page.0 += "BT /Plain 10 Tf 0 1 -1 0 345 665 Tm (Sacks) Tj ET\n";
    page.row(154.0, &["Upper", "Rye", "30"]).row(174.0, &["", "Oats", "21"]);
    for y in [100.0, 140.0, 180.0] {
        page.level(y, 65.0, 365.0);
    }
    for x in [65.0, 195.0, 325.0, 365.0] {
        page.upright(x, 100.0, 180.0);
    }
    page.level(160.0, 195.0, 365.0);

    assert_eq!(
        page.markdown(),
        "| Mill | Grain | Sacks |\n| --- | --- | --- |\n| Upper | Rye | 30 |\n|  | Oats | 21 |\n"
    );
}

#[test]
fn a_body_without_uprights_stays_with_its_ruled_header() {
    let mut page = Page::default();
    page.row(114.0, &["Mill", "Rye", "Oats"])
        .row(134.0, &["", "sacks", "bushels"])
        .row(154.0, &["Upper", "12", "30"])
        .row(169.0, &["Middle", "4", "6"])
        .row(184.0, &["Lower", "9", "21"]);
    for y in [100.0, 120.0, 140.0, 190.0] {
        page.level(y, 65.0, 455.0);
    }
    page.upright(195.0, 100.0, 140.0).upright(325.0, 100.0, 140.0);

    assert_has(&page.markdown(), &["|  | sacks | bushels |\n| Upper | 12 | 30 |\n| Middle |"]);
}

#[test]
fn the_cards_of_a_slide_are_read_one_by_one() {
    let first = ["We buy the grain", "from farms in the", "valley."];
    let second = ["We sell the flour", "to bakers in the", "town."];
    let mut page = Page::default();
    page.lines("Plain", 70.0, 100.0, &first).lines("Plain", 200.0, 100.0, &second);

    assert_eq!(page.markdown(), format!("{}\n\n{}\n", first.join(" "), second.join(" ")));
}

#[test]
fn the_prose_between_a_table_and_a_rule_is_no_row() {
    let mut page = Page::default();
    page.level(85.0, 70.0, 470.0)
        .row(100.0, &["Year", "Rye", "Oats"])
        .row(115.0, &["1901", "12", "7"])
        .row(130.0, &["1902", "14", "5"])
        .lines("Plain", 70.0, 150.0, &[PROSE, PROSE])
        .level(175.0, 70.0, 470.0);

    assert_has(&page.markdown(), &[&format!("| 1902 | 14 | 5 |\n\n{PROSE}")]);
}

#[test]
fn a_chart_and_a_table_of_contents_are_no_tables() {
    let mut chart = Page::default();
    for (tick, y) in [("60", 100.0), ("40", 120.0), ("20", 140.0), ("0", 160.0)] {
        chart.level(y, 90.0, 400.0).row(y + 3.0, &[tick, "37", "52"]);
    }
    assert_no_table(&chart.markdown());

    let mut contents = Page::default();
    contents
        .row(100.0, &["Preface", "", "", "ix"])
        .row(112.0, &["The wheel", "", "", "3"])
        .row(124.0, &["The stones", "", "", "17"]);
    assert_eq!(contents.markdown(), "Preface ix\n\nThe wheel 3\n\nThe stones 17\n");
}

#[test]
fn a_sidebar_is_read_apart_from_the_text_beside_it() {
    let main = [
        "The wheel turns as long as the pond has",
        "water, and the miller opens the gate only",
        "when there is enough grain in the loft to",
        "keep both stones at work until the dusk.",
    ];
    let side = ["Visitors may", "climb the", "ladder at", "their own risk."];
    let mut page = Page::default();
    page.lines("Plain", 70.0, 100.0, &main).lines("Plain", 330.0, 100.0, &side);

    assert_eq!(page.markdown(), format!("{}\n\n{}\n", main.join(" "), side.join(" ")));
}

#[test]
fn a_bold_heading_may_take_two_lines_but_a_caption_is_none() {
    let mut page = Page::default();
    page.lines(
        "Bold",
        70.0,
        100.0,
        &["2.1 How the stones are dressed and set", "Before the Harvest"],
    )
    .lines("Plain", 70.0, 136.0, &[PROSE; 4])
    .lines("Bold", 70.0, 200.0, &["Figure 3. The upper stone"])
    .lines("Plain", 70.0, 224.0, &[PROSE; 4]);

    assert_has(
        &page.markdown(),
        &[
            "# 2.1 How the stones are dressed and set Before the Harvest\n",
            "\n**Figure 3. The upper stone**\n",
        ],
    );
}

#[test]
fn a_footnote_is_linked_to_its_mark_and_a_power_is_not() {
    let mut page = Page::default();
    page.0 += "BT /Plain 10 Tf 70 700 Td (The floor of the loft measures 80 m) Tj\n\
        /Plain 6 Tf 4 Ts (2) Tj /Plain 10 Tf 0 Ts ( and is made of oak.) Tj ET\n\
        BT /Plain 10 Tf 70 688 Td (It was laid anew after the great flood of that year.) Tj\n\
        /Plain 6 Tf 4 Ts (2) Tj 0 Ts ET\n\
        BT /Plain 5 Tf 70 100 Td 3 Ts (2) Tj /Plain 8 Tf 0 Ts ( So the parish book says.) Tj ET\n";

    assert_has(
        &page.markdown(),
        &["80 m<sup>2</sup>", "of that year.[^1]", "\n[^1]: So the parish book says.\n"],
    );
}

#[test]
fn a_superscript_above_an_equal_subscript_is_kept() {
    let mut page = Page::default();
    page.0 +=
        "BT /Plain 10 Tf 70 700 Td (The term x) Tj /Plain 7 Tf 4 Ts (2) Tj -2 Ts [556 (2)] TJ ET\n";

    assert_has(&page.markdown(), &["x<sup>2</sup><sub>2</sub>"]);
}
