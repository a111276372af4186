//! What has been released keeps working. Each folder here is a release, and is never edited:
//! its example grammars, and in `runs.jsonl` what its own binary said of them.

#[path = "0923f6c/program.rs"]
mod program;

use std::path::Path;
use std::process::Command;

use serde_json::Value;

/// A later release may add members to an object. All else must be the same.
fn first_difference(old: &Value, new: &Value) -> Option<String> {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().find_map(|(key, old)| match new.get(key) {
            Some(new) => first_difference(old, new).map(|rest| format!(".{key}{rest}")),
            None => Some(format!(".{key} is missing")),
        }),
        (Value::Array(old), Value::Array(new)) if old.len() == new.len() => (old.iter().zip(new).enumerate())
            .find_map(|(index, (old, new))| first_difference(old, new).map(|rest| format!("[{index}]{rest}"))),
        _ => (old != new).then(|| format!(" was {old}, and is {new}")),
    }
}

fn sortal<'a>(release: &Path, arguments: impl IntoIterator<Item = &'a str>) -> std::process::Output {
    Command::new(env!("CARGO_BIN_EXE_sortal")).args(arguments).current_dir(release).output().unwrap()
}

#[test]
fn the_released_examples_give_the_json_that_they_gave() {
    let release = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0923f6c");
    let runs = std::fs::read_to_string(release.join("runs.jsonl")).unwrap();
    assert_ne!(runs, "");
    for line in runs.lines() {
        let run: Value = serde_json::from_str(line).unwrap();
        let arguments = run["arguments"].as_array().unwrap().iter().map(|argument| argument.as_str().unwrap());
        let output = sortal(&release, arguments.chain(["--format", "json"]));
        let json: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(first_difference(&run["json"], &json), None, "{}", run["arguments"]);
        assert_eq!(run["code"], output.status.code().unwrap(), "{}", run["arguments"]);
    }
}

#[test]
fn the_released_suites_pass() {
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released/0923f6c/examples");
    for example in examples.read_dir().unwrap() {
        let output = sortal(&examples, ["test", example.unwrap().file_name().to_str().unwrap()]);
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stdout));
    }
}
