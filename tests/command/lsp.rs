//! `sortal lsp`, with a client that sends what editors do, and with Neovim.

use std::io::BufReader;
use std::process::{Child, ChildStdout, Command, Stdio};

use ls_types::Uri;
use lsp_server::{Message, Notification, Request};
use serde_json::{Value, json};

use crate::{Desk, has_tool};

const MAIN: &str =
    "type case = nom ; acc.\ntype noun { case: case }.\nprinciple noun => case:nom.\ninclude \"words.tfl\".\n";
const WORDS: &str = "lex \"𝔰he\" := noun & case:nom.\n";

struct Client {
    desk: Desk,
    server: Child,
    output: BufReader<ChildStdout>,
    /// The messages that each file has now.
    diagnostics: Value,
}

impl Client {
    fn on(desk: Desk) -> Client {
        let mut server = desk.command(&["lsp"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
        let mut client =
            Client { desk, output: BufReader::new(server.stdout.take().unwrap()), server, diagnostics: json!({}) };
        client.ask("initialize", json!({ "capabilities": {} }));
        client.tell("initialized", json!({}));
        client
    }

    fn uri(&self, file: &str) -> Uri {
        Uri::from_file_path(self.desk.path(file)).unwrap()
    }

    fn tell(&mut self, method: &str, parameters: Value) {
        Message::from(Notification::new(method.into(), parameters)).write(self.server.stdin.as_mut().unwrap()).unwrap();
    }

    fn ask(&mut self, method: &str, parameters: Value) -> Value {
        Message::from(Request::new(1.into(), method.into(), parameters))
            .write(self.server.stdin.as_mut().unwrap())
            .unwrap();
        loop {
            match Message::read(&mut self.output).unwrap().unwrap() {
                Message::Response(response) => {
                    return response.response_result.unwrap_or_else(|error| error.code.into());
                }
                Message::Notification(Notification { params, .. }) => {
                    self.diagnostics[params["uri"].as_str().unwrap().rsplit('/').next().unwrap()] =
                        params["diagnostics"].clone();
                }
                Message::Request(_) => panic!("the server asks nothing"),
            }
        }
    }

    fn open(&mut self, file: &str) {
        let text = std::fs::read_to_string(self.desk.path(file)).unwrap();
        let document = json!({ "uri": self.uri(file), "languageId": "", "version": 1, "text": text });
        self.tell("textDocument/didOpen", json!({ "textDocument": document }));
    }

    fn change(&mut self, file: &str, text: &str) {
        let document = json!({ "uri": self.uri(file), "version": 2 });
        self.tell("textDocument/didChange", json!({ "textDocument": document, "contentChanges": [{ "text": text }] }));
    }

    fn at(&mut self, method: &str, file: &str, [line, character]: [u32; 2]) -> Value {
        let place =
            json!({ "textDocument": { "uri": self.uri(file) }, "position": { "line": line, "character": character } });
        self.ask(&format!("textDocument/{method}"), place)
    }
}

impl Drop for Client {
    fn drop(&mut self) {
        drop(self.server.stdin.take());
        self.server.wait().unwrap();
    }
}

fn client() -> Client {
    let mut client = Client::on(Desk::with(MAIN).and("words.tfl", WORDS));
    client.open("words.tfl");
    client
}

#[test]
fn an_included_file_has_errors_as_it_is_typed_and_still_has_names() {
    let mut client = client();
    client.change("words.tfl", "lex \"𝔰he\" := noun & case:ac.\n");
    let completions = client.at("completion", "words.tfl", [0, 28]);
    assert_eq!(
        completions["items"][0]["textEdit"],
        json!({ "newText": "acc", "range": client.diagnostics["words.tfl"][0]["range"] })
    );
    assert_eq!(client.diagnostics["words.tfl"][0]["range"]["start"], json!({ "line": 0, "character": 26 }));
    assert!(client.diagnostics["words.tfl"][0]["message"].as_str().unwrap().contains("did you mean `acc`?"));
    client.change("words.tfl", WORDS);
    client.at("hover", "words.tfl", [0, 0]);
    assert_eq!(client.diagnostics["words.tfl"], json!([]));
}

#[test]
fn a_feature_and_a_type_of_one_name_have_their_own_definitions() {
    let mut client = client();
    client.open("g.tfl");
    let [feature, ty] =
        [("words.tfl", [0, 22]), ("g.tfl", [1, 19])].map(|(file, at)| client.at("definition", file, at));
    assert_eq!(feature[0]["uri"], json!(client.uri("g.tfl")));
    assert_eq!(feature[0]["range"]["start"], json!({ "line": 1, "character": 12 }));
    assert_eq!(ty[0]["range"]["start"], json!({ "line": 0, "character": 5 }));
}

#[test]
fn a_type_shows_its_features_and_principles() {
    let hover = client().at("hover", "words.tfl", [0, 15]);
    let card = hover["contents"]["value"].as_str().unwrap();
    assert!(card.contains("case: nom") && card.contains("principle noun => case:nom."), "{card}");
}

#[test]
fn other_formats_have_their_own_names() {
    let desk = Desk::empty()
        .and("theory.pl", "bot sub [a].\n:- [more].\nsome_a macro a.\n")
        .and("more.pl", "w ---> @some_a.\n");
    let mut client = Client::on(desk.and("g.tdl", "a+b := *top* & [ F *top* ].\nc := A+B & [ F a+b ].\n"));
    ["more.pl", "g.tdl"].into_iter().for_each(|file| client.open(file));
    assert_eq!(client.at("definition", "more.pl", [0, 10])[0]["range"]["start"]["line"], 2);
    assert_eq!(client.at("definition", "g.tdl", [1, 6])[0]["range"]["end"], json!({ "line": 0, "character": 3 }));
}

#[test]
fn a_file_belongs_to_whatever_includes_it_now() {
    let desk = Desk::with("type a.")
        .and("h.tfl", "")
        .and("inner.tfl", "type b < a.")
        .and("outer.tfl", "include \"inner.tfl\".");
    let mut client = Client::on(desk);
    ["g.tfl", "inner.tfl"].into_iter().for_each(|file| client.open(file));
    for (main, errors) in [("type a.", 1), ("type a. include \"outer.tfl\".", 0), ("type a.", 1)] {
        client.change("g.tfl", main);
        client.at("hover", "g.tfl", [0, 0]);
        assert_eq!(client.diagnostics["inner.tfl"].as_array().unwrap().len(), errors, "{main}");
    }
}

#[test]
fn a_bad_request_is_refused_and_the_server_goes_on() {
    let mut client = client();
    assert_eq!(client.ask("textDocument/rename", json!({})), -32601);
    assert_eq!(client.ask("textDocument/hover", json!(7)), -32602);
    client.tell("textDocument/didChange", json!("nonsense"));
    assert_eq!(client.at("hover", "words.tfl", [99, 99]), Value::Null);
    assert_eq!(client.ask("shutdown", Value::Null), Value::Null);
    assert_eq!(client.at("hover", "words.tfl", [0, 0]), -32600);
    client.tell("exit", Value::Null);
    assert!(client.server.wait().unwrap().success());
}

#[test]
fn exit_without_shutdown_is_a_failure() {
    let mut client = client();
    client.tell("exit", Value::Null);
    assert_eq!(client.server.wait().unwrap().code(), Some(1));
}

#[test]
fn places_are_those_of_the_text_as_the_editor_has_it() {
    let desk = Desk::empty().and("types.tfl", "type e\u{301}. type noun.");
    std::fs::create_dir(desk.path("sub")).unwrap();
    let mut client = Client::on(desk.and("sub/g.tfl", "include \"../types.tfl\".\rlex \"e\u{301}e\u{301}\" := noun."));
    client.open("sub/g.tfl");
    let place = &client.at("definition", "sub/g.tfl", [1, 15])[0];
    assert_eq!(
        place["uri"],
        Uri::from_file_path(client.desk.path("types.tfl").canonicalize().unwrap()).unwrap().as_str()
    );
    assert_eq!(place["range"]["start"], json!({ "line": 0, "character": 14 }));

    client.change("sub/g.tfl", "lex \"e\u{301}e\u{301}\" := nuon.");
    client.at("hover", "sub/g.tfl", [0, 0]);
    let range = &client.diagnostics["g.tfl"][0]["range"];
    assert_eq!([&range["start"]["character"], &range["end"]["character"]], [14, 18]);
}

#[test]
fn neovim_jumps_to_a_definition_and_shows_an_error() {
    if !has_tool("nvim") {
        return;
    }
    let desk = Desk::with(MAIN).and("words.tfl", WORDS);
    let commands = [
        &format!(
            "lua Id = (vim.lsp.start or vim.lsp.start_client)({{ cmd = {{ {:?}, 'lsp' }} }})",
            env!("CARGO_BIN_EXE_sortal")
        ),
        "lua vim.lsp.buf_attach_client(0, Id); vim.wait(60000, function() return vim.lsp.get_client_by_id(Id).initialized end)",
        "lua vim.fn.search('noun'); vim.lsp.buf.definition(); vim.wait(60000, function() return vim.fn.expand('%:t') == 'g.tfl' end)",
        "lua io.write(vim.fn.getline('.'), '\\n'); vim.lsp.buf_attach_client(0, Id); vim.fn.append(0, 'type name < nuon.')",
        "lua vim.wait(60000, function() return #vim.diagnostic.get(0) > 0 end); io.write(vim.diagnostic.get(0)[1].message)",
        "quitall!",
    ];
    let mut editor = Command::new("nvim");
    editor.args(["--headless", "--clean", "-n", "words.tfl"]).args(commands.iter().flat_map(|command| ["-c", command]));
    let output = editor.current_dir(desk.path("")).env("HOME", desk.path("")).stdin(Stdio::null()).output().unwrap();
    let expected = "type noun { case: case }.\nunknown type `nuon`\nhelp: did you mean `noun`?";
    assert_eq!(String::from_utf8_lossy(&output.stdout), expected, "{}", String::from_utf8_lossy(&output.stderr));
}
