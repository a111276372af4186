//! `sortal serve`: its guards over a plain socket, and its page in a browser.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};

use serde_json::{Value, json};

use crate::{Desk, project};

struct Server {
    process: Child,
    address: String,
}

impl Server {
    fn on(desk: &Desk, grammar: &str) -> Server {
        let mut process = desk
            .command(&["serve", grammar, "--port", "0", "--timeout", "0.3"])
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let greeting = BufReader::new(process.stderr.as_mut().unwrap()).lines().next().unwrap().unwrap();
        let address = greeting.split(' ').find_map(|word| word.strip_prefix("http://")).unwrap().into();
        Server { process, address }
    }

    /// The status, and the body.
    fn post(&self, headers: &str, body: &str) -> (u16, String) {
        let (mut stream, mut response) = (TcpStream::connect(&self.address).unwrap(), String::new());
        write!(
            stream,
            "POST /api HTTP/1.1\r\n{headers}\r\nContent-Length: {}\r\nConnection: close\r\n\r\n{body}",
            body.len()
        )
        .unwrap();
        stream.read_to_string(&mut response).unwrap();
        (response[9..12].parse().unwrap(), response.split_once("\r\n\r\n").unwrap().1.into())
    }

    fn ask(&self, request: Value) -> Value {
        let (status, body) =
            self.post(&format!("Host: {}\r\nContent-Type: application/json", self.address), &request.to_string());
        assert_eq!(status, 200, "{body}");
        serde_json::from_str(&body).unwrap()
    }

    fn main_file(&self) -> Value {
        self.ask(json!({ "task": "files" }))["reply"]["files"][0].take()
    }

    fn edit(&self, text: &str) {
        let file = self.main_file();
        let old = self.ask(json!({ "task": "open", "file": file["name"] }))["reply"]["text"].take();
        let change = json!({ "from": 0, "to": old.as_str().unwrap().split('\n').count(), "lines": [text] });
        let reply =
            self.ask(json!({ "task": "edit", "file": file["name"], "from": file["version"], "change": change }));
        assert_eq!(reply["reply"]["changes"], json!([]));
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).unwrap();
    }
}

#[test]
fn only_its_own_page_may_ask() {
    let desk = Desk::with("");
    let server = Server::on(&desk, "g.tfl");
    let (own, json) = (&server.address, "Content-Type: application/json");
    assert!(own.starts_with("127.0.0.1:"));
    let status = |headers: String| server.post(&headers, r#"{"task": "check"}"#).0;
    assert_eq!(status(format!("Host: {own}\r\nOrigin: http://{own}\r\n{json}")), 200);
    assert_eq!(status(format!("Host: {own}\r\nOrigin: http://other.example\r\n{json}")), 403);
    assert_eq!(status(format!("Host: {own}\r\nOrigin: null\r\n{json}")), 403);
    assert_eq!(status(format!("Host: {}\r\n{json}", own.replace("127.0.0.1", "other.example"))), 403);
    assert_eq!(status(format!("Host: {own}\r\nContent-Type: text/plain")), 415);
}

#[test]
fn it_reads_and_writes_only_the_grammars_files() {
    let desk = Desk::with("hidden(1).");
    std::fs::create_dir(desk.path("inner")).unwrap();
    let desk = desk.and("inner/main.tfl", "").and("inner/more.tfl", "more(1).").and("inner/notes.txt", "hidden");
    let server = Server::on(&desk, "inner/main.tfl");
    let including = |file: &str| {
        server.edit(&format!("include \"{file}\"."));
        [json!({ "task": "check" }), json!({ "task": "files" })].map(|task| server.ask(task).to_string()).concat()
    };
    for file in ["../g.tfl", "notes.txt"] {
        let reply = including(file);
        assert!(reply.contains("is not one of this grammar's files") && !reply.contains("hidden"), "{reply}");
    }
    assert!(including("more.tfl").contains(r#""label":"more.tfl""#));
    for task in ["open", "save", "revert"] {
        let reply = server.ask(json!({ "task": task, "file": "g.tfl" }));
        assert_eq!(reply["refused"][0]["text"], "`g.tfl` is not one of this grammar's files");
    }
}

#[test]
fn a_save_keeps_line_ends_and_never_overwrites_a_change() {
    let desk = Desk::with("a(1).\r\n");
    let server = Server::on(&desk, "g.tfl");
    let save = || server.ask(json!({ "task": "save", "file": server.main_file()["name"] }));
    server.edit("a(2).\n");
    assert!(save()["refused"].is_null());
    assert_eq!(std::fs::read_to_string(desk.path("g.tfl")).unwrap(), "a(2).\r\n");

    server.edit("a(3).\n");
    std::fs::write(desk.path("g.tfl"), "a(40).\n").unwrap();
    assert_eq!(save()["refused"][0]["text"], "`g.tfl` was not saved, because it has changed on disk too");
    assert_eq!(std::fs::read_to_string(desk.path("g.tfl")).unwrap(), "a(40).\n");
    assert_eq!(desk.path("").read_dir().unwrap().count(), ["g.tfl", ".state"].len());
}

#[test]
fn a_save_keeps_the_accents_of_other_lines_as_they_were() {
    let desk = Desk::with("a(\"cafe\u{301}\").\nb(1).\n");
    let server = Server::on(&desk, "g.tfl");
    server.edit("a(\"caf\u{e9}\").\nb(2).\n");
    server.ask(json!({ "task": "save", "file": server.main_file()["name"] }));
    assert_eq!(std::fs::read_to_string(desk.path("g.tfl")).unwrap(), "a(\"cafe\u{301}\").\nb(2).\n");
}

#[test]
fn an_optional_file_is_read_once_it_is_there() {
    let desk = Desk::of_example("tdl");
    let labels = std::fs::read(desk.path("labels.tdl")).unwrap();
    std::fs::remove_file(desk.path("labels.tdl")).unwrap();
    let server = Server::on(&desk, "config.tdl");
    let lacks_labels = || server.ask(json!({ "task": "check" })).to_string().contains("trees have no labels");
    assert!(lacks_labels());
    std::fs::write(desk.path("labels.tdl"), labels).unwrap();
    assert!(!lacks_labels());
}

/// Its form is a promise to later releases.
#[test]
fn a_stored_draft_is_merged_with_the_file() {
    let desk = Desk::with("a(1).\nb(1).\n");
    Server::on(&desk, "g.tfl").edit("a(2).\nb(1).\n");
    let draft = desk.path(".state/sortal/drafts").read_dir().unwrap().next().unwrap().unwrap().path();
    assert_eq!(std::fs::read_to_string(draft).unwrap(), r#"{"base":"a(1).\nb(1).\n","text":"a(2).\nb(1).\n"}"#);
    let desk = desk.and("g.tfl", "a(1).\nb(2).\n");
    let server = Server::on(&desk, "./g.tfl");
    assert_eq!(
        server.ask(json!({ "task": "open", "file": server.main_file()["name"] }))["reply"]["text"],
        "a(2).\nb(2).\n"
    );
}

#[test]
fn a_request_ends_at_the_time_limit() {
    let desk = Desk::with("loop(X) if loop(X).");
    let reply = Server::on(&desk, "g.tfl")
        .ask(json!({ "task": "ask", "input": { "text": "loop(1)", "isQuery": true }, "most": 1 }));
    assert!(
        reply["reply"]["messages"][0]["text"].as_str().unwrap().starts_with("the search was stopped after 0.3 s"),
        "{reply}"
    );
}

#[test]
#[ignore = "slow"]
fn the_page_works_in_a_browser() {
    let folders = std::env::var_os("PATH").unwrap_or_default();
    let on_path =
        |name| std::env::split_paths(&folders).map(|folder| folder.join(name)).find(|program| program.is_file());
    let browser = std::env::var_os("CHROMIUM").map(Into::into).or_else(|| on_path("chromium"));
    let (Some(browser), Some(node), true) =
        (browser, on_path("node"), project().join("node_modules/playwright-core").is_dir())
    else {
        assert!(std::env::var_os("SORTAL_NEEDS_TOOLS").is_none(), "there is no browser to test the page in");
        // Past the capture of a test's output, so that it is seen.
        return std::io::stderr()
            .write_all(b"\nLeft out: the tests of the page. They need chromium, node, and `npm ci`.\n")
            .unwrap();
    };
    let mut node = Command::new(node);
    let files = ["editor", "files", "results", "debugger"].map(|name| format!("tests/page/{name}.test.js"));
    node.arg("--test").args(files).current_dir(project());
    let output = node.env("SORTAL", env!("CARGO_BIN_EXE_sortal")).env("CHROMIUM", browser).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
}
