//! Every grammar and every command in the README and the docs, run as a reader would.
//!
//! A page is run from top to bottom, in a folder of its own that has a copy of `examples`. A block's fence says what it is:
//!
//! | Fence | Test |
//! | --- | --- |
//! | `console` | Each `$` line is run by `bash`, and must print the lines after it. A line `...` stands for any lines |
//! | `sh` | Each line that runs `sortal` must succeed, unless it starts a server |
//! | `tfl NAME`, `text NAME` | It is written to that file, or with a further word `more`, added to it |
//! | `tfl` | It must compile, with what a comment `<!-- given … -->` just before it declares. So must a `tfl NAME`, unless it is `faulty` |
//! | `text`, `json`, `lua`, `toml`, `rust`, `python`, `pycon` | None here. Rust is run as a documentation test, and Python by `python/tests` |

#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

struct Block<'a> {
    line: usize,
    fence: Vec<&'a str>,
    given: &'a str,
    lines: Vec<&'a str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut lines, mut blocks, mut given) = ((1..).zip(page.lines()), Vec::new(), "");
    while let Some((line, text)) = lines.next() {
        if let Some(fence) = text.strip_prefix("```") {
            let lines = lines.by_ref().map(|(_, text)| text).take_while(|&text| text != "```").collect();
            blocks.push(Block { line, fence: fence.split_whitespace().collect(), given, lines });
        }
        given = text.strip_prefix("<!-- given").and_then(|rest| rest.strip_suffix("-->")).unwrap_or_default();
    }
    blocks
}

/// Whether it succeeds, and all that it prints.
fn run(folder: &Path, command: &str) -> (bool, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_sortal")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap_or_default());
    let mut shell = Command::new("bash");
    shell.args(["-c", &format!("exec 2>&1\n{command}")]).current_dir(folder);
    let output = shell.env("PATH", path).env("COLUMNS", "80").env("HOME", folder).output().unwrap();
    (output.status.success(), String::from_utf8(output.stdout).unwrap())
}

fn fits(expected: &[&str], printed: &[&str]) -> bool {
    match expected.split_first() {
        Some((&"...", rest)) => (0..=printed.len()).any(|skipped| fits(rest, &printed[skipped..])),
        Some((first, rest)) => {
            printed.first().is_some_and(|line| line.trim_end() == first.trim_end()) && fits(rest, &printed[1..])
        }
        None => printed.iter().all(|line| line.trim().is_empty()),
    }
}

/// A tool that only some readers have is needed where `SORTAL_NEEDS_TOOLS` is set.
fn is_runnable(folder: &Path, command: &str) -> bool {
    let is_missing = command.contains("parallel ") && !run(folder, "parallel --version").0;
    assert!(!is_missing || std::env::var_os("SORTAL_NEEDS_TOOLS").is_none(), "GNU parallel is missing");
    if is_missing {
        eprintln!("not run, for want of GNU parallel: {command}");
    }
    !is_missing
}

fn succeeds(folder: &Path, command: &str) -> Result<(), String> {
    let (is_success, printed) = run(folder, command);
    if is_success { Ok(()) } else { Err(format!("`{command}` fails:\n{printed}")) }
}

fn session(folder: &Path, lines: &[&str]) -> Result<(), String> {
    for turn in lines.chunk_by(|_, next| !next.starts_with("$ ")) {
        let command = turn[0].strip_prefix("$ ").ok_or("a session starts with `$`")?;
        let printed = is_runnable(folder, command).then(|| run(folder, command).1);
        if let Some(printed) = printed.filter(|printed| !fits(&turn[1..], &printed.lines().collect::<Vec<_>>())) {
            return Err(format!("`{command}` prints:\n{printed}"));
        }
    }
    Ok(())
}

fn check(folder: &Path, Block { fence, given, lines, .. }: &Block) -> Result<(), String> {
    let write = |name: &str, before: &str| {
        std::fs::create_dir_all(folder.join(name).parent().unwrap()).unwrap();
        std::fs::write(folder.join(name), format!("{before}{}\n", lines.join("\n"))).unwrap();
    };
    match fence[..] {
        ["console"] => session(folder, lines),
        ["sh"] => {
            let commands = lines.iter().map(|line| line.replace("cargo run --", "sortal"));
            let is_run = |command: &String| command.starts_with("sortal ") && !command.starts_with("sortal serve");
            commands.filter(is_run).try_for_each(|command| succeeds(folder, &command))
        }
        ["tfl"] => {
            write("fragment.tfl", &format!("{given}\n"));
            succeeds(folder, "sortal check fragment.tfl")
        }
        [language @ ("tfl" | "text"), name, ref marks @ ..] => {
            let before = marks.contains(&"more").then(|| std::fs::read_to_string(folder.join(name)).unwrap());
            write(name, &before.unwrap_or_default());
            if language == "tfl" && !marks.contains(&"faulty") {
                succeeds(folder, &format!("sortal check {name}"))
            } else {
                Ok(())
            }
        }
        ["text" | "json" | "lua" | "toml" | "rust" | "python" | "pycon"] => Ok(()),
        _ => Err("its fence does not say what it is".into()),
    }
}

fn faults(page: &Path) -> Vec<String> {
    let (folder, text) = (TempDir::new().unwrap(), std::fs::read_to_string(page).unwrap());
    succeeds(folder.path(), &format!("cp -R '{}/examples' .", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let fault =
        |block: Block| Some(format!("{}:{}: {}", page.display(), block.line, check(folder.path(), &block).err()?));
    let links = text
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split([')', '#']).next())
        .filter(|target| !target.contains(':'));
    let dead = links
        .filter(|target| !page.with_file_name(target).exists())
        .map(|target| format!("{}: no file {target}", page.display()));
    blocks(&text).into_iter().filter_map(fault).chain(dead).collect()
}

#[test]
fn the_manual_shows_what_happens() {
    let project = PathBuf::from(env!("CARGO_MANIFEST_DIR"));
    let pages = project.join("docs").read_dir().unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|extension| extension == "md"));
    let faults: Vec<_> = pages.chain([project.join("README.md")]).flat_map(|page| faults(&page)).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
