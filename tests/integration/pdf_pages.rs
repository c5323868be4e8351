//! Drawing, joining and selecting the pages of PDF files that are written out here.

use image::RgbaImage;

use crate::support::{Sandbox, assert_has};

const HELVETICA: &str = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>";
const SIDE: u32 = 100;
/// So many pixels to the point.
const SCALE: u32 = 2;

/// A file of square pages. `objects` are numbered from 3, and `font` is called `/F`.
#[derive(Clone, Copy)]
struct File<'a> {
    pages: &'a [&'a str],
    font: &'a str,
    in_page: &'a str,
    in_resources: &'a str,
    in_catalog: &'a str,
    objects: &'a [&'a str],
}

const PLAIN: File = File {
    pages: &[""],
    font: HELVETICA,
    in_page: "",
    in_resources: "",
    in_catalog: "",
    objects: &[],
};

impl File<'_> {
    fn text(&self) -> String {
        let Self { font, in_page, in_resources, in_catalog, .. } = self;
        let mut objects = vec![format!("<</Type/Catalog/Pages 2 0 R{in_catalog}>>"), String::new()];
        objects.extend(self.objects.iter().map(|&object| object.to_owned()));

        let mut kids = String::new();
        for content in self.pages {
            objects.push(stream("", content));
            kids += &format!("{} 0 R ", objects.len() + 1);
            objects.push(format!(
                "<</Type/Page/Parent 2 0 R/Contents {} 0 R{in_page}>>",
                objects.len()
            ));
        }
        objects[1] = format!(
            "<</Type/Pages/Count {}/Kids[{kids}]/MediaBox[0 0 {SIDE} {SIDE}]\
             /Resources<</Font<</F {font}>>{in_resources}>>>>",
            self.pages.len()
        );

        let size = objects.len() + 1;
        let mut file = String::from("%PDF-1.7\n");
        let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
        for (number, object) in (1..).zip(objects) {
            table += &format!("{:010} 00000 n \n", file.len());
            file += &format!("{number} 0 obj\n{object}\nendobj\n");
        }
        format!(
            "{file}{table}trailer<</Size {size}/Root 1 0 R>>\nstartxref\n{}\n%%EOF\n",
            file.len()
        )
    }

    /// The first page, and what was said of it.
    fn drawn(&self) -> (Drawn, String) {
        let sandbox = Sandbox::bare();
        sandbox.write("a.pdf", self.text());

        let run = sandbox.ok(&["a.pdf", "o.png", "--dpi", &(72 * SCALE).to_string()]);
        (Drawn(sandbox.picture("o.png")), run.stderr)
    }
}

struct Drawn(RgbaImage);

impl Drawn {
    /// In the page's own coordinates.
    fn at(&self, x: u32, y: u32) -> [u8; 3] {
        let [color @ .., _] = self.0[(x * SCALE, (SIDE - y) * SCALE - 1)].0;
        color
    }

    fn has_ink(&self, [left, bottom, right, top]: [u32; 4]) -> bool {
        let mut points = (left..right).flat_map(|x| (bottom..top).map(move |y| (x, y)));
        points.any(|(x, y)| self.at(x, y).iter().any(|&sample| sample < 160))
    }
}

fn stream(entries: &str, content: &str) -> String {
    format!("<<{entries}/Length {}>>stream\n{content}\nendstream", content.len())
}

fn saying(word: &str) -> String {
    format!("BT /F 20 Tf 10 40 Td ({word}) Tj ET")
}

fn annotated(annotation: &str) -> (Drawn, String) {
    File { in_page: &format!("/Annots[null<</Rect[20 20 80 60]{annotation}>>]"), ..PLAIN }.drawn()
}

fn composite_font(name: &str, encoding: &str, ordering: &str, more: &str) -> String {
    format!(
        "<</Type/Font/Subtype/Type0/BaseFont/{name}/Encoding/{encoding}{more}/DescendantFonts[\
         <</Subtype/CIDFontType2/CIDSystemInfo<</Registry(Adobe)/Ordering({ordering})>>>>]>>"
    )
}

/// For the mutation run: a page with a font that must be made, a mark and a field.
pub fn rich_sample() -> String {
    let font = &composite_font("Ryumin-Light", "UniJIS-UTF16-H", "Japan1", "");
    let in_page = "/Annots[<</Subtype/Squiggly/Rect[9 9 80 20]/QuadPoints[9 20 80 20 9 9 80 9]>>\
        <</Subtype/Widget/FT/Tx/T(a)/V(Tide)/DA(/Helv 9 Tf)/MK<</BC[0]/R 90>>/Rect[9 30 30 90]>>]";
    let in_catalog = "/PageLabels<</Nums[0<</S/r/St 4>>]>>";

    File { pages: &["BT /F 30 Tf 40 40 Td <0416> Tj ET"], font, in_page, in_catalog, ..PLAIN }
        .text()
}

#[test]
fn letters_that_the_standard_fonts_lack_come_from_other_fonts() {
    let simple = "<</Type/Font/Subtype/Type1/BaseFont/Helvetica/FirstChar 1/LastChar 2\
        /Widths[1000 1000]/Encoding<</Differences[1/afii10024/uni03A9]>>>>";
    let composite = composite_font("Ryumin-Light", "UniJIS-UTF16-H", "Japan1", "");

    for (font, string) in [(simple, "0102"), (&composite, "041603A9")] {
        let content = format!("BT /F 30 Tf 10 40 Td <{string}> Tj ET");
        let (page, said) = File { pages: &[&content], font, ..PLAIN }.drawn();

        assert!(page.has_ink([10, 40, 40, 70]) && page.has_ink([40, 40, 70, 70]), "{font}");
        assert!(!page.has_ink([71, 0, 100, 100]) && !page.has_ink([0, 0, 100, 38]), "{font}");
        assert_eq!(said, "");
    }
}

#[test]
fn letters_that_nothing_draws_are_named_unless_they_are_invisible() {
    let map = stream(
        "",
        "1 begincodespacerange <0000> <FFFF> endcodespacerange \
        1 beginbfchar <0001> <DB84DE34> endbfchar",
    );
    let mapped = composite_font("Nowhere", "Identity-H", "Identity", "/ToUnicode 3 0 R");
    let unmapped = composite_font("Nowhere", "Identity-H", "Identity", "");
    let damaged = "<</Subtype/TrueType/BaseFont/Torn/FontDescriptor<</FontFile2 3 0 R>>>>";

    let cases = [(&*mapped, "U+F1234"), (&unmapped, "font Nowhere"), (damaged, "font Torn")];
    for (font, words) in cases {
        let file = File { font, objects: &[&map], ..PLAIN };
        let shown = File { pages: &["BT /F 9 Tf <0001> Tj ET"], ..file };
        assert_has(&shown.drawn().1, &["glyphs", words]);

        assert_eq!(File { pages: &["BT /F 9 Tf 3 Tr <0001> Tj ET"], ..file }.drawn().1, "");
    }
}

#[test]
fn marks_and_shapes_without_an_appearance_are_drawn() {
    let quad = "/QuadPoints[20 60 80 60 20 20 80 20]";
    let cases = [
        (format!("/Underline{quad}"), (50, 23), (50, 38)),
        (format!("/StrikeOut{quad}"), (50, 38), (50, 23)),
        ("/Square/BS<</W 4>>".into(), (21, 21), (50, 40)),
        ("/Circle/IC[1 0 0]".into(), (50, 40), (22, 22)),
        ("/Line/L[20 20 80 60]/BS<</W 3>>".into(), (50, 40), (30, 55)),
        ("/Ink/InkList[[20 20 50 60 80 20]]/Border[0 0 4]".into(), (35, 40), (50, 25)),
        ("/Polygon/Vertices[20 20 50 60 80 20]/IC[1 0 0]".into(), (50, 30), (25, 55)),
    ];

    for (entries, inked, blank) in cases {
        let (page, said) = annotated(&format!("/C[1 0 0]/Subtype{entries}"));
        assert_eq!(page.at(inked.0, inked.1), [255, 0, 0], "{entries}");
        assert_eq!((page.at(blank.0, blank.1), &*said), ([255; 3], ""), "{entries}");
    }
}

#[test]
fn a_highlight_leaves_its_text_readable() {
    let in_page = "/Annots[<</Subtype/Highlight/C[1 1 0]/Rect[20 20 80 60]>>]";
    let (page, _) = File { pages: &["40 30 9 9 re f"], in_page, ..PLAIN }.drawn();

    assert_eq!([page.at(25, 25), page.at(45, 35)], [[255, 255, 0], [0, 0, 0]]);
}

#[test]
fn values_and_free_text_are_set_within_their_boxes() {
    let (right_aligned, said) = annotated("/Subtype/Widget/FT/Tx/Q 2/V<FEFF0416>/DA(/Helv 14 Tf)");
    assert!(right_aligned.has_ink([60, 30, 80, 50]) && !right_aligned.has_ink([0, 0, 60, 100]));
    assert_eq!(said, "");

    let (wrapped, _) = annotated("/Subtype/FreeText/BS<</W 0>>/Contents(Meet me at the pier)");
    assert!(wrapped.has_ink([20, 48, 80, 60]) && wrapped.has_ink([20, 30, 80, 43]));
    assert!(!wrapped.has_ink([81, 0, 100, 100]));
}

#[test]
fn a_box_shows_its_state() {
    // The appearance has an origin and a size of its own.
    let tick = stream("/BBox[10 10 12 12]", "10 10 1 1 re f");
    for (state, is_ticked) in [("Yes", true), ("Off", false)] {
        let entries = format!("/Subtype/Widget/FT/Btn/T(a)/AS/{state}");
        assert_eq!(annotated(&entries).0.has_ink([20, 20, 80, 60]), is_ticked);

        let in_page = &format!("/Annots[<<{entries}/Rect[20 20 60 60]/AP<</N<</Yes 3 0 R>>>>>>]");
        let (page, _) = File { in_page, objects: &[&tick], ..PLAIN }.drawn();
        assert_eq!(page.at(30, 30) == [0; 3], is_ticked);
        assert!(!page.has_ink([41, 0, 100, 100]));
    }
}

#[test]
fn what_is_not_drawn_is_named_and_what_is_hidden_is_not() {
    assert_has(&annotated("/Subtype/Stamp").1, &["resource", "Stamp annotation on page 1"]);
    assert_has(&annotated("/Subtype/Text/Contents(Why?)").1, &["comments on page 1"]);
    assert_has(&File { pages: &["/Gone Do"], ..PLAIN }.drawn().1, &["a picture of page 1"]);

    for quiet in ["/Subtype/Link", "/Subtype/Stamp/F 2", "/Subtype/Square/F 32"] {
        let (page, said) = annotated(quiet);
        assert!(said.is_empty() && !page.has_ink([0, 0, 100, 100]), "{quiet}");
    }
}

#[test]
fn a_page_stays_a_drawing() {
    let sandbox = Sandbox::bare();
    let content = format!("{} 1 0 0 rg 60 70 30 20 re f 0 w 0 10.3 m 99 10.3 l S", saying("Tide"));
    let in_page = "/Annots[<</Subtype/Square/IC[0 0 1]/Rect[10 70 30 90]>>\
        <</Subtype/Highlight/Rect[60 70 99 90]>>]";
    sandbox.write("a.pdf", File { pages: &[&content, ""], in_page, ..PLAIN }.text());

    assert!(sandbox.losses(&["a.pdf", "first.svg", "--pages", "1", "--verify"]).is_empty());
    sandbox.ok(&["a.pdf", "o.svg"]);
    let svg = sandbox.read_text("o-1.svg");
    assert!(svg.contains("width=\"100pt\"") && !svg.contains("<image"), "{svg}");

    sandbox.ok(&["o-1.svg", "o.png", "--resize", "200x200", "--background", "white"]);
    let page = Drawn(sandbox.picture("o.png"));
    assert_eq!([page.at(70, 80), page.at(20, 80)], [[255, 0, 0], [0, 0, 255]]);
    assert!(page.has_ink([10, 40, 50, 55]) && page.at(50, 10) != [255; 3]);
}

#[test]
fn a_drawing_has_each_letter_once_and_its_photograph_as_it_was() {
    let sandbox = Sandbox::bare().with_gradients(&["a.jpg"]);
    sandbox.write("a.pdf", File { pages: &[&saying("lolol")], ..PLAIN }.text());
    sandbox.ok(&["a.pdf", "a.jpg", "both.pdf"]);
    assert!(sandbox.losses(&["both.pdf", "o.svg", "--verify"]).is_empty());

    let text = sandbox.read_text("o-1.svg");
    assert_eq!([text.matches("<path").count(), text.matches("<use").count()], [2, 5]);
    assert_has(&sandbox.read_text("o-2.svg"), &["data:image/jpeg"]);
}

#[test]
fn a_palette_with_line_ends_in_it_keeps_its_colours() {
    let sandbox = Sandbox::bare();
    let in_resources = "/ColorSpace<</P[/Indexed/DeviceRGB 1(\n\n\nabc)]>>";
    let pages = &["/P cs 1 sc 0 0 100 100 re f"];
    sandbox.write("a.pdf", File { pages, in_resources, ..PLAIN }.text());

    assert_eq!(sandbox.ok(&["a.pdf", "o.pdf", "--pages", "1"]).stderr, "");
    sandbox.tool("pdftoppm", &["-r", "9", "-png", "-singlefile", "o.pdf", "page"]);
    assert_eq!(sandbox.picture("page.png")[(5, 5)].0[..3], *b"abc");
}

#[test]
fn a_page_of_a_sloppy_file_arrives_whole() {
    let sandbox = Sandbox::bare();
    let sound = File { pages: &[&saying("Tide")], ..PLAIN };
    let spaced =
        File { font: "3 0 R", objects: &[&HELVETICA.replace("tica", "tica Neue")], ..sound };
    let sloppy = [
        sound.text().replacen("3 0 obj", "% shifted\n\n\n3 0 obj", 1),
        sound.text().replace("/Length 3", "/Length 1"),
        spaced.text(),
    ];

    for file in sloppy {
        sandbox.write("a.pdf", file);
        assert_eq!(sandbox.ok(&["a.pdf", "o.pdf", "--pages", "1", "-y"]).stderr, "");
        assert_has(&sandbox.tool("pdftotext", &["o.pdf", "-"]), &["Tide"]);
        assert_has(&sandbox.tool("pdfinfo", &["o.pdf"]), &["100 x 100 pts"]);
    }
}

#[test]
fn a_copied_page_that_lacks_something_is_named() {
    let sandbox = Sandbox::bare();
    let pages = &["0 0 9 9 re f", "/Gone Do"];
    sandbox
        .write("a.pdf", File { pages, in_resources: "/XObject<</Gone 99 0 R>>", ..PLAIN }.text());

    assert_eq!(sandbox.ok(&["a.pdf", "first.pdf", "--pages", "1"]).stderr, "");
    assert_has(&sandbox.ok(&["a.pdf", "o.pdf", "--pages", "2"]).stderr, &["picture of page 2"]);
}

#[test]
fn pages_keep_their_labels() {
    let sandbox = Sandbox::bare();
    let in_catalog = "/PageLabels<</Nums[0<</S/r>>2<</S/D/P(A-)/St 7>>]>>";
    sandbox.write("a.pdf", File { pages: &[""; 4], in_catalog, ..PLAIN }.text());
    sandbox.write("b.pdf", PLAIN.text());
    sandbox.ok(&["a.pdf", "b.pdf", "o.pdf", "--pages", "2,4,5"]);

    let listed = sandbox.tool("qpdf", &["--json", "--json-key=pages", "o.pdf"]);
    let listed: serde_json::Value = serde_json::from_str(&listed).unwrap();
    let labels = Vec::from_iter((0..3).map(|page| &listed["pages"][page]["label"]));
    assert_eq!([&labels[0]["/S"], &labels[1]["/P"], &labels[2]["/S"]], ["/r", "u:A-", "/D"]);
    assert_eq!([&labels[0]["/St"], &labels[1]["/St"], &labels[2]["/St"]], [2, 8, 3]);
}

#[test]
fn copies_of_a_form_keep_their_own_values() {
    let sandbox = Sandbox::bare();
    let form =
        File { in_page: "/Annots[3 0 R]", in_catalog: "/AcroForm<</Fields[3 0 R]>>", ..PLAIN };
    for guest in ["Ann", "Bob", "Cy"] {
        let field =
            format!("<</Type/Annot/Subtype/Widget/FT/Tx/T(guest)/V({guest})/Rect[0 0 9 9]>>");
        sandbox.write(format!("{guest}.pdf"), File { objects: &[&field], ..form }.text());
    }
    assert_eq!(sandbox.ok(&["Ann.pdf", "Bob.pdf", "Cy.pdf", "o.pdf"]).stderr, "");

    let listed = sandbox.tool("qpdf", &["--json", "--json-key=acroform", "o.pdf"]);
    let listed: serde_json::Value = serde_json::from_str(&listed).unwrap();
    for (index, expected) in
        [["guest", "u:Ann"], ["guest_2", "u:Bob"], ["guest_3", "u:Cy"]].into_iter().enumerate()
    {
        let field = &listed["acroform"]["fields"][index];
        assert_eq!([&field["fullname"], &field["value"]], expected);
    }
}

#[test]
fn a_hidden_layer_of_a_later_file_stays_hidden() {
    let sandbox = Sandbox::bare();
    let layered = File {
        pages: &["/OC /Draft BDC 0 0 100 100 re f EMC"],
        in_resources: "/Properties<</Draft 3 0 R>>",
        in_catalog: "/OCProperties<</OCGs[3 0 R]/D<</BaseState/OFF>>>>",
        objects: &["<</Type/OCG/Name(Draft)>>"],
        ..PLAIN
    };
    sandbox.write("a.pdf", layered.text());

    sandbox.ok(&["a.pdf", "a.pdf", "o.pdf"]);
    sandbox.tool("pdftoppm", &["-r", "9", "-png", "-f", "2", "-singlefile", "o.pdf", "page"]);
    assert_eq!(sandbox.picture("page.png")[(5, 5)].0, [255; 4]);
}
