//! `sortal-ace` and recorded profiles, as PyDelphin uses them.

use std::process::Command;

use crate::{Desk, has_tool, project};

fn delphin(desk: &Desk, arguments: &[&str]) -> String {
    let output = Command::new("delphin").current_dir(desk.0.path()).args(arguments).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

#[test]
fn pydelphin_processes_a_profile_and_reads_ours() {
    if !has_tool("delphin") {
        return;
    }
    let (ace, grammar) = (env!("CARGO_BIN_EXE_sortal-ace"), project().join("examples/tokens/config.tdl"));
    let desk =
        Desk::empty().and("items.txt", "Kim saw a dog with Zorblat.\n*Kim rained.\nIt rained @ \"home\"\nIt rained.\n");
    let compiled = Command::new(ace).current_dir(desk.0.path()).arg("-g").arg(&grammar).args(["-G", "g.dat"]).status();
    assert!(compiled.unwrap().success());
    let schema = project().join("tests/grammars/relations");
    delphin(&desk, &["mkprof", "theirs", "--input", "items.txt", "--relations", schema.to_str().unwrap()]);
    delphin(&desk, &["process", "theirs", "--grammar", "g.dat", "--executable", ace]);
    assert_eq!(delphin(&desk, &["select", "readings", "theirs"]), "2\n0\n0\n1\n");

    delphin(&desk, &["mkprof", "back", "--source", "theirs"]);
    delphin(
        &desk,
        &[
            "process",
            "back",
            "--source",
            "theirs",
            "--generate",
            "--grammar",
            "g.dat",
            "--executable",
            ace,
            "--select",
            "mrs",
        ],
    );
    assert!(delphin(&desk, &["select", "surface", "back"]).ends_with("Kim saw a dog with Zorblat\nIt rained\n"));

    let grammar = grammar.to_str().unwrap();
    assert_eq!(desk.sortal(&["test", grammar, "theirs"]).code, 0);
    assert_eq!(desk.sortal(&["test", grammar, "theirs", "--record", "ours"]).code, 0);
    assert_eq!(delphin(&desk, &["compare", "ours", "theirs"]), "1\t<0,2,0>\n4\t<0,1,0>\n");
}
