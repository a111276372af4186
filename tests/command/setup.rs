//! What a new user runs first: `sortal new`, and completions for the shell.

use insta::assert_snapshot;

use crate::{Desk, project};

#[test]
#[ignore = "slow"]
fn every_example_makes_a_starter_that_passes_its_suite() {
    for example in project().join("examples").read_dir().unwrap() {
        let (desk, example) = (Desk::empty(), example.unwrap().file_name());
        assert_eq!(desk.sortal(&["new", "class/mine", "--example", example.to_str().unwrap()]).code, 0);
        let run = desk.sortal(&["test", "class/mine"]);
        assert_eq!(run.code, 0, "{example:?}: {}{}", run.out, run.err);
    }
}

#[test]
fn a_starter_overwrites_nothing() {
    let desk = Desk::empty();
    let first = desk.transcript(&["new", "mine"]);
    std::fs::remove_file(desk.path("mine/mine.suite")).unwrap();
    let desk = desk.and("mine/mine.tfl", "my work");
    assert_snapshot!(
        [first, desk.transcript(&["new", "mine"]), desk.transcript(&["new", "x", "--example", "frist"])].join("\n")
    );
    assert_eq!(std::fs::read_to_string(desk.path("mine/mine.tfl")).unwrap(), "my work");
    assert!(!desk.path("mine/mine.suite").exists() && !desk.path("x").exists());
}

#[cfg(unix)]
#[test]
fn bash_completes_commands_and_formats() {
    let desk = Desk::empty();
    let script = desk.sortal(&["completions", "bash"]).out;
    let complete = |words: &str, position, previous| {
        let last = words.rsplit(' ').next().unwrap();
        let ask = format!(
            "COMP_WORDS=({words}) COMP_CWORD={position}; _sortal sortal {last} {previous}; echo ${{COMPREPLY[@]}}"
        );
        std::fs::write(desk.path("ask"), format!("{script}\n{ask}")).unwrap();
        String::from_utf8(std::process::Command::new("bash").arg(desk.path("ask")).output().unwrap().stdout).unwrap()
    };
    assert_eq!(complete("sortal pa", 1, "sortal"), "parse\n");
    assert_eq!(complete("sortal parse --format m", 3, "--format"), "mrs\n");
}
