//! Delimited text as programs save it.

use crate::support::{Sandbox, assert_has};

fn as_csv(name: &str, content: &[u8], options: &[&str]) -> String {
    let sandbox = Sandbox::bare();
    sandbox.write(name, content);

    let report = sandbox.report(&[&[name, "o.csv", "--verify"], options].concat());
    assert_eq!(report["checks"][0]["ok"], true, "{report}");
    sandbox.read_text("o.csv")
}

#[test]
fn separators_and_quotes_are_understood() {
    let cases = [
        ("a;b;c\n1;2\n3;4;5;6\n7;8;9;0;1\n", "a,b,c,,\n1,2,,,\n3,4,5,6,\n7,8,9,0,1\n"),
        ("a;b;c\nx;0,5\ny;1,5;z\nw;2,5\n", "a,b,c\nx,\"0,5\",\ny,\"1,5\",z\nw,\"2,5\",\n"),
        ("a, \"b,c\"\n1, \"x, \"\"y\"\"\"\n2, z", "a,\"b,c\"\n1,\"x, \"\"y\"\"\"\n2,z\n"),
        ("\"a\", \"b\"\n\"1\", \"\"\n", "a,b\n1,\n"),
        ("a,b\n1, \"x,y\"\n2,6\" nail\n", "a,b\n1,\"x,y\"\n2,\"6\"\" nail\"\n"),
        ("a, b\n1, \"x\" or y\n", "a,b\n1,\"\"\"x\"\" or y\"\n"),
        ("a,b\n\"\\\"x\\\", y\",\"c:\\\\d\\e\"\n", "a,b\n\"\"\"x\"\", y\",c:\\d\\e\n"),
        ("a, b\n1, \"x \\\"y\\\"\"\n", "a,b\n1,\"x \"\"y\"\"\"\n"),
        ("a,b\nx\\, y,1\n", "a,b\n\"x, y\",1\n"),
        ("a,b\n\"c:\\\",d:\\\ne:\\,f\n", "a,b\nc:\\,d:\\\ne:\\,f\n"),
    ];

    for (saved, clean) in cases {
        assert_eq!(as_csv("a.csv", saved.as_bytes(), &[]), clean, "{saved}");
    }
}

#[test]
fn escapes_are_found_far_into_a_file() {
    let rows = "1,plain\n".repeat(50_000);
    let result = as_csv("a.csv", format!("a,b\n{rows}2,\"x\\\"y\"\n").as_bytes(), &[]);
    assert!(result == format!("a,b\n{rows}2,\"x\"\"y\"\n"));
}

#[test]
fn quotes_far_into_a_tabbed_file_do_not_join_its_rows() {
    let rows = "1\tplain\n".repeat(50_000);
    let sandbox = Sandbox::bare();
    sandbox.write("a.tsv", format!("a\tb\n{rows}2\t\"open\n3\t6\"\n"));

    let run = sandbox.ok(&["a.tsv", "-", "-t", "csv"]);
    assert!(run.text().ends_with("2,\"\"\"open\"\n3,\"6\"\"\"\n"));
}

#[test]
fn code_pages_of_the_mac_and_of_dos_are_told_from_that_of_windows() {
    let saved: [&[u8]; 3] = [
        b"town,n\rZ\x9Frich,1\rOrl\x8Eans,2\rM\x87laga,3\r",
        b"town,n\r\nZ\x81rich,1\r\nOrl\x82ans,2\r\nM\xA0laga,3\r\n",
        b"town,n\r\nZ\xFCrich,1\r\nOrl\xE9ans,2\r\nM\xE1laga,3\r\n",
    ];
    for bytes in saved {
        assert_eq!(as_csv("a.csv", bytes, &[]), "town,n\nZürich,1\nOrléans,2\nMálaga,3\n");
    }

    assert_eq!(as_csv("a.csv", b"a\nK\x9Aln\nPer\x9C\n", &[]), "a\nKöln\nPerú\n");
    assert_eq!(as_csv("a.csv", b"a\nKo\x9Aice\n", &[]), "a\nKošice\n");

    let punctuated = b"a,b\nit\x92s \x93new\x94,9\x965 \x80\n";
    assert_eq!(as_csv("a.csv", punctuated, &[]), "a,b\nit’s “new”,9–5 €\n");
}

#[test]
fn a_code_page_of_dos_can_be_named() {
    assert_eq!(as_csv("a.csv", b"a\n\x9D\xA2d\xAB\n", &["--encoding", "cp852"]), "a\nŁódź\n");
    assert_eq!(as_csv("a.json", b"[{\"a\":\"\x9B\"}]", &["--encoding", "IBM437"]), "a\n¢\n");
}

#[test]
fn plain_text_is_a_table_only_if_it_looks_like_one() {
    assert_eq!(as_csv("a.txt", b"a\tb\r\nx, y\t1\r\n", &[]), "a,b\n\"x, y\",1\n");
    assert_eq!(as_csv("a.txt", b"a:b\nx:1\n", &["--delimiter", ":"]), "a,b\nx,1\n");

    let sandbox = Sandbox::bare();
    sandbox.write("a.txt", "Dear Jo,\nthe tide is out.\nBring boots, a spade, and tea.\n");
    sandbox.write("b.txt", "\tindented\n\tverse\n");
    for name in ["a.txt", "b.txt"] {
        assert_has(&sandbox.fails(1, &[name, "o.csv"]), &["no table", "--delimiter"]);
    }
}

#[test]
fn names_without_rows_are_a_loss_in_records() {
    let sandbox = Sandbox::bare();
    sandbox.write("a.csv", "port,depth\n");

    assert_has(&sandbox.ok(&["a.csv", "o.json"]).stderr, &["structure", "port, depth"]);
    assert!(sandbox.losses(&["a.csv", "o.xlsx"]).is_empty());
}

#[test]
fn a_sign_within_a_name_makes_no_text_of_dos() {
    assert_eq!(as_csv("a.csv", b"a\nO\x91Brien\n", &[]), "a\nO‘Brien\n");
    assert_eq!(as_csv("a.csv", b"a\nPaint\x99Pro\n5 \x89\n", &[]), "a\nPaint™Pro\n5 ‰\n");
}
