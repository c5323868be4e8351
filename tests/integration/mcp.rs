//! The MCP server, spoken to as a client does.

use std::io::{BufRead, BufReader, Write};
use std::process::{Child, ChildStdout};

use serde_json::{Value, json};

use crate::support::{Sandbox, assert_has, binary};

struct Client {
    server: Child,
    replies: BufReader<ChildStdout>,
}

impl Client {
    fn start(sandbox: &Sandbox, flags: &[&str]) -> Self {
        let mut server = sandbox.command(&binary()).arg("--mcp").args(flags).spawn().unwrap();
        let mut client = Self { replies: BufReader::new(server.stdout.take().unwrap()), server };
        let hello = json!({"protocolVersion": "2025-06-18", "capabilities": {}, "clientInfo": {"name": "test", "version": "1"}});
        assert_eq!(client.ask("initialize", hello)["serverInfo"]["name"], "convert");
        client.send(json!({"method": "notifications/initialized"}));
        client
    }

    fn send(&mut self, mut message: Value) {
        message["jsonrpc"] = json!("2.0");
        writeln!(self.server.stdin.as_mut().unwrap(), "{message}").unwrap();
    }

    fn receive(&mut self) -> Value {
        let mut line = String::new();
        self.replies.read_line(&mut line).unwrap();
        serde_json::from_str(&line).unwrap()
    }

    fn ask(&mut self, method: &str, params: Value) -> Value {
        self.send(json!({"id": 1, "method": method, "params": params}));
        self.receive()["result"].take()
    }

    fn convert(&mut self, arguments: Value) -> Value {
        self.ask("tools/call", json!({"name": "convert-contents", "arguments": arguments}))
    }

    #[track_caller]
    fn refuses(&mut self, arguments: Value, part: &str) {
        let result = self.convert(arguments);
        assert_eq!(result["isError"], true, "{result}");
        assert_has(result["content"][0]["text"].as_str().unwrap(), &[part]);
    }

    fn close(mut self) {
        drop(self.server.stdin.take());
        assert!(self.server.wait().unwrap().success());
    }
}

#[test]
fn both_tools_describe_every_parameter() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let mut client = Client::start(&sandbox, &[]);
    let tools = client.ask("tools/list", json!({}))["tools"].take();
    assert_eq!(
        (&tools[0]["name"], &tools[1]["annotations"]["readOnlyHint"]),
        (&json!("convert-contents"), &json!(true))
    );
    assert!(
        tools[0]["inputSchema"]["properties"]
            .as_object()
            .unwrap()
            .values()
            .all(|property| property["description"].is_string())
    );
    let facts =
        client.ask(
            "tools/call",
            json!({"name": "inspect-file", "arguments": {"input_file": "a.png"}}),
        )["structuredContent"]
            .take();
    assert!(
        facts["width"] == 101 && facts["targets"].as_array().unwrap().contains(&json!("pdf")),
        "{facts}"
    );
    client.close();
}

#[test]
fn results_come_inline_or_as_files_with_their_losses() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    let mut client = Client::start(&sandbox, &[]);
    assert_eq!(
        client.convert(json!({"contents": "a *b*", "output_format": "html"}))["content"][0]["text"],
        "<p>a <em>b</em></p>\n"
    );
    assert_eq!(
        client.convert(json!({"contents": "*a*", "input_format": "txt"}))["content"][0]["text"],
        "\\*a\\*\n"
    );
    let written = client.convert(json!({"contents": "Word ![](gone.png)", "output_file": "o.pdf"}))
        ["structuredContent"]
        .take();
    assert_eq!(
        (&written["outputs"][0], &written["losses"][0]["kind"]),
        (&json!(sandbox.path("o.pdf").canonicalize().unwrap()), &json!("resource"))
    );
    assert_has(
        client.convert(json!({"input_file": "o.pdf", "pages": "1"}))["content"][0]["text"]
            .as_str()
            .unwrap(),
        &["Word"],
    );
    client.convert(
        json!({"input_file": "a.png", "output_file": "o.jpg", "resize": "x30", "quality": 50}),
    );
    assert_eq!(sandbox.picture("o.jpg").height(), 30);
    let long = client.convert(json!({"contents": "é".repeat(150_000), "output_format": "txt"}));
    assert_eq!(long["content"][0]["text"].as_str().unwrap().chars().count(), 24_000);
    assert_has(long["content"][1]["text"].as_str().unwrap(), &["output_file"]);
    client.close();
}

#[test]
fn mistakes_are_tool_errors_and_the_server_lives_on() {
    let sandbox = Sandbox::new();
    sandbox.write("kept.html", "precious");
    let mut client = Client::start(&sandbox, &[]);
    client.refuses(json!({"output_format": "html"}), "exactly one");
    client.refuses(json!({"contents": "a", "output_format": "rst"}), "requires output_file");
    client.refuses(json!({"contents": "a", "quality": 101}), "1 to 100");
    client.refuses(json!({"contents": "a", "colour": true}), "no parameter colour");
    client.refuses(json!({"input_file": "/dev/stdin"}), "not a regular file");
    client.refuses(
        json!({"contents": "a", "output_file": "o.docx", "reference_doc": "gone.docx"}),
        "does not exist",
    );
    client.refuses(
        json!({"contents": "a", "output_file": "o.docx", "reference_doc": "kept.html"}),
        "reference document is html",
    );
    client.refuses(json!({"contents": "a", "output_file": "kept.html"}), "overwrite");
    assert_eq!(sandbox.read_text("kept.html"), "precious");
    sandbox.write("shout.lua", "function Str(s) return s.text:upper() end");
    client.convert(json!({"contents": "word", "output_file": "kept.html", "overwrite": true, "filters": ["shout.lua"]}));
    assert_has(&sandbox.read_text("kept.html"), &["WORD"]);
    client.close();
}

#[test]
#[cfg(unix)]
fn allowed_folders_confine_paths_links_and_included_files() {
    let sandbox = Sandbox::new().with_gradients(&["far.png"]);
    sandbox.write("secret.md", "classified");
    sandbox.write("in/a.md", "Public ![](../far.png)");
    sandbox.write("in/b.tex", format!("Public \\input{{{}}}", sandbox.path("secret.md").display()));
    sandbox.write("in/c.typ", "#read(\"link.md\")");
    std::os::unix::fs::symlink("../secret.md", sandbox.path("in/link.md")).unwrap();
    let mut client = Client::start(&sandbox, &["--allow-dir", "in"]);
    client.refuses(json!({"input_file": "in/link.md"}), "outside the allowed");
    client.refuses(json!({"contents": "a", "output_file": "in/../o.html"}), "outside the allowed");
    client.refuses(json!({"contents": "a", "filters": ["in/a.md"]}), "run code");
    client.refuses(json!({"input_file": "in/c.typ", "output_file": "in/c.pdf"}), "access denied");
    let included = client.convert(json!({"input_file": "in/b.tex"})).to_string();
    assert!(included.contains("Public") && !included.contains("classified"), "{included}");
    for name in ["in/o.docx", "in/o.pdf", "in/o.html"] {
        let result = client.convert(json!({"input_file": "in/a.md", "output_file": name}));
        assert_eq!(result["structuredContent"]["losses"][0]["kind"], "resource", "{result}");
    }
    client.close();
}

#[test]
fn an_archive_is_unpacked_inside_the_allowed_folder_only() {
    let sandbox = Sandbox::bare();
    sandbox.write("in/a.zip", crate::packages::zip(&[("tea.txt", b"green")]));
    let mut client = Client::start(&sandbox, &["--allow-dir", "in"]);

    client.refuses(json!({"input_file": "in/a.zip", "output_file": "out/"}), "outside the allowed");
    let unpacking = json!({"input_file": "in/a.zip", "output_file": "in/out/"});
    client.convert(unpacking.clone());
    assert_eq!(sandbox.read_text("in/out/tea.txt"), "green");
    client.refuses(unpacking, "set overwrite to true");
    client.close();
}

#[test]
#[cfg(target_os = "linux")]
fn a_slow_call_reports_progress_blocks_no_other_and_can_be_cancelled() {
    use crate::programs::{has_ended, with_hanging_pandoc};
    use crate::support::eventually;

    let sandbox = with_hanging_pandoc();
    let mut client = Client::start(&sandbox, &[]);
    let slow = json!({"name": "convert-contents", "arguments": {"input_file": "a.md", "output_file": "o.odt"}, "_meta": {"progressToken": "p"}});
    client.send(json!({"id": 9, "method": "tools/call", "params": slow}));
    assert_eq!(client.receive()["params"]["message"], "markdown to odt (pandoc)");
    eventually(|| std::fs::read(sandbox.path("pid")).is_ok_and(|pid| pid.ends_with(b"\n")));
    assert_eq!(
        client.convert(json!({"contents": "a", "output_format": "txt"}))["content"][0]["text"],
        "a\n"
    );
    client.send(json!({"method": "notifications/cancelled", "params": {"requestId": 9}}));
    eventually(|| has_ended(&sandbox.read_text("pid")));
    client.close();
    sandbox.assert_no_temp_files();
}

#[test]
fn calls_as_models_and_older_clients_write_them_are_understood() {
    let sandbox = Sandbox::bare().with_gradients(&["a.png"]);
    sandbox.write("a.typ", "one #pagebreak() two");
    sandbox.ok(&["a.typ", "a b.pdf"]);
    sandbox.ok(&["a.png", "a.png", "moving.gif"]);
    let mut client = Client::start(&sandbox, &[]);
    let url = format!("file://{}", sandbox.path("a%20b.pdf").display());
    let read = client.convert(json!({"input_file": url, "input_format": "markdown", "pages": 2}));
    assert_eq!(read["content"][0]["text"], "two\n");
    assert_has(&read["structuredContent"]["notes"].to_string(), &["is pdf and not markdown"]);
    client.convert(json!({"input_file": "moving.gif", "output_file": "f-%d.jpg", "quality": 90.0}));
    assert!(sandbox.error_from_gradient("f-2.jpg") < 8.0);
    let page = client.convert(json!({"contents": "[up](#top)\n\n# Top", "output_format": "html"}));
    assert_has(page["content"][0]["text"].as_str().unwrap(), &["id=\"top\""]);
    client.close();
    assert_has(&sandbox.fails(2, &["--mcp", "--dry-run"]), &["--dry-run"]);
}
