//! The `sortal` command, run as a user runs it.

mod ace;
mod chr;
mod delphin;
mod dependency;
mod findings;
mod floors;
mod generation;
mod limits;
mod lsp;
mod messages;
mod nltk;
mod output;
mod packing;
mod page;
mod phrases;
mod pictures;
mod repl;
mod search;
mod sets;
mod setup;
mod signs;
mod suites;
mod tdl;
#[cfg(unix)]
mod terminal;
mod text;
mod theory;
mod tokens;
mod trale;
mod why;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

/// A folder to run commands in. The grammar is `g.tfl`.
struct Desk(TempDir);

struct Run {
    code: i32,
    out: String,
    err: String,
}

impl Desk {
    fn empty() -> Desk {
        Desk(TempDir::new().unwrap())
    }

    fn with(grammar: impl AsRef<[u8]>) -> Desk {
        Desk::empty().and("g.tfl", grammar)
    }

    fn and(self, name: &str, content: impl AsRef<[u8]>) -> Desk {
        std::fs::write(self.path(name), content).unwrap();
        self
    }

    /// With the files of an example.
    fn of_example(name: &str) -> Desk {
        let files = project().join("examples").join(name).read_dir().unwrap().map(|entry| entry.unwrap().path());
        let copy = |desk: Desk, path: PathBuf| {
            desk.and(path.file_name().unwrap().to_str().unwrap(), std::fs::read(&path).unwrap())
        };
        files.filter(|path| path.is_file()).fold(Desk::empty(), copy)
    }

    /// Adds to the end of a file.
    fn more(self, name: &str, text: &str) -> Desk {
        let whole = std::fs::read_to_string(self.path(name)).unwrap() + text;
        self.and(name, whole)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn command(&self, arguments: &[&str]) -> Command {
        let mut command = command(self.0.path(), arguments);
        command.env("XDG_STATE_HOME", self.path(".state"));
        command
    }

    fn sortal(&self, arguments: &[&str]) -> Run {
        sortal(self.0.path(), arguments, b"")
    }

    /// All that the command prints, and its exit code.
    fn transcript(&self, arguments: &[&str]) -> String {
        let Run { code, out, err } = self.sortal(arguments);
        format!("{out}{err}[{code}]")
    }

    /// The first argument is the command, which the grammar follows.
    fn run(&self, arguments: &[&str]) -> Run {
        self.feed(arguments, "")
    }

    fn feed(&self, arguments: &[&str], input: impl AsRef<[u8]>) -> Run {
        sortal(self.0.path(), &[&[arguments[0], "g.tfl"], &arguments[1..]].concat(), input.as_ref())
    }

    /// The answers to a query that has some, as terms.
    fn terms(&self, query: &str, options: &[&str]) -> Vec<String> {
        let run = self.run(&[&["query", query, "--format", "term"], options].concat());
        assert_eq!(run.code, 0, "{}", run.err);
        run.out.lines().map(String::from).collect()
    }
}

fn command(folder: &Path, arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_sortal"));
    command.current_dir(folder).args(arguments).env("COLUMNS", "80");
    command
}

fn sortal(folder: &Path, arguments: &[&str], input: &[u8]) -> Run {
    let mut child =
        command(folder, arguments).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { code: output.status.code().expect("no signal"), out, err }
}

/// A test that needs the tool is left out without it, unless `SORTAL_NEEDS_TOOLS` is set.
fn has_tool(name: &str) -> bool {
    let is_there = Command::new(name).arg("--version").output().is_ok();
    assert!(is_there || std::env::var_os("SORTAL_NEEDS_TOOLS").is_none(), "`{name}` is missing");
    if !is_there {
        let _ = writeln!(std::io::stderr(), "a test is left out, for want of `{name}`");
    }
    is_there
}

fn project() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

/// A snapshot that shows the grammar and the command together with all that they print.
fn transcript(grammar: &str, arguments: &[&str]) -> String {
    let Run { code, out, err } = Desk::with(grammar).run(arguments);
    format!("{grammar}\n\n$ sortal {}\n{out}{err}[{code}]", arguments.join(" "))
}

/// All that a command prints for one of the examples.
fn example(name: &str, arguments: &[&str]) -> String {
    let grammar = format!("examples/{name}");
    let Run { code, out, err } = sortal(&project(), &[&[arguments[0], &grammar], &arguments[1..]].concat(), b"");
    format!("{out}{err}[{code}]")
}
