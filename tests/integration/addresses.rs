//! Addresses as inputs, against a server on this machine.

use std::io::{self, BufRead, BufReader, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use crate::support::{Sandbox, assert_has, fixture};

/// It ends with the test process.
struct Site {
    port: u16,
    requests: Arc<AtomicUsize>,
}

impl Site {
    fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let site = Self { port: listener.local_addr().unwrap().port(), requests: Arc::default() };
        let requests = Arc::clone(&site.requests);
        std::thread::spawn(move || {
            for client in listener.incoming().flatten() {
                requests.fetch_add(1, Ordering::Relaxed);
                // A client that has had enough hangs up.
                let _ = answer(client);
            }
        });
        site
    }

    fn address(&self, path: &str) -> String {
        format!("http://127.0.0.1:{}{path}", self.port)
    }
}

fn answer(mut client: TcpStream) -> io::Result<()> {
    let lines = BufReader::new(client.try_clone()?).lines().map_while(Result::ok);
    let request: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let path = request[0].split([' ', '?']).nth(1).unwrap();

    let page = format!(
        "<h1>Tides</h1><img src='sun.png' alt=near><img src='file://{}' alt=local>",
        fixture("sunset.svg")
    );
    let (head, body) = match path {
        "/moved" => ("302 Found\r\nLocation: /wiki/Tides?x=1", Vec::new()),
        "/wiki/Tides" => ("200 OK\r\nContent-Type: text/html", page.into()),
        "/wiki/sun.png" => ("200 OK", std::fs::read(fixture("sunset.png"))?),
        "/my%20table.csv" => ("200 OK\r\nContent-Type: text/plain", "n\n1\n".into()),
        "/cut.csv" => ("200 OK\r\nContent-Length: 99", "n\n1\n".into()),
        "/long.txt" => ("200 OK", vec![b'a'; 3_000_000]),
        "/silent.txt" => {
            std::thread::sleep(Duration::from_secs(5));
            ("200 OK", Vec::new())
        }
        _ => ("404 Not Found", Vec::new()),
    };
    write!(client, "HTTP/1.0 {head}\r\n\r\n")?;
    client.write_all(&body)
}

fn sandbox() -> Sandbox {
    Sandbox::without_optional_programs().with_env("no_proxy", "*").with_env("NO_PROXY", "*")
}

#[test]
fn nothing_is_fetched_unasked() {
    let site = Site::start();
    assert_has(&sandbox().fails(1, &[&site.address("/moved"), "o.md"]), &["--allow-network"]);
    assert_eq!(site.requests.load(Ordering::Relaxed), 0);
}

#[test]
fn a_page_gets_its_pictures_from_its_site_and_none_from_this_machine() {
    let (site, sandbox) = (Site::start(), sandbox());
    let report = sandbox.report(&[&site.address("/moved"), "o.pdf", "--allow-network"]);

    assert_has(&sandbox.tool("pdftotext", &["o.pdf", "-"]), &["Tides"]);
    assert_has(&sandbox.tool("pdfimages", &["-list", "o.pdf"]), &["480", "300"]);
    assert_has(&report["losses"].to_string(), &["resource", "sunset.svg"]);
}

#[test]
fn an_output_is_named_after_the_address() {
    let (site, sandbox) = (Site::start(), sandbox());
    sandbox.ok(&[&site.address("/my%20table.csv?v=2"), "--to", "jsonl", "--allow-network"]);
    assert_eq!(sandbox.read_text("my table.jsonl"), "{\"n\":1}\n");
}

#[test]
fn a_download_that_fails_or_passes_a_limit_writes_nothing() {
    let (site, sandbox) = (Site::start(), sandbox());
    for (path, limit, message) in [
        ("/nowhere.txt", "--timeout=60", "404"),
        ("/cut.csv", "--timeout=60", "the download failed"),
        ("/long.txt", "--max-unpacked=1M", "more than 1000000 bytes"),
        ("/silent.txt", "--timeout=0.3", "timed out"),
    ] {
        let log = sandbox.fails(1, &[&site.address(path), "o.html", "--allow-network", limit]);
        assert_has(&log, &[path, message]);
    }
    assert!(sandbox.files().is_empty());
}
