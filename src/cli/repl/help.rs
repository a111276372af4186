//! The commands, and what the REPL says of itself.

use std::path::Path;

use crate::api::Message;

pub(super) struct Entry {
    pub name: &'static str,
    /// In brackets if it may be left out.
    pub argument: &'static str,
    purpose: &'static str,
}

const fn entry(name: &'static str, argument: &'static str, purpose: &'static str) -> Entry {
    Entry { name, argument, purpose }
}

pub(super) static COMMANDS: [Entry; 19] = [
    entry("parse", "SENTENCE", "show its first reading"),
    entry("why", "SENTENCE", "explain why it has none, or what its readings use"),
    entry("generate", "[DESCRIPTION]", "show ten sentences, or as many as the option `max` says"),
    entry("meaning", "MEANING", "show the sentences that have it"),
    entry("like", "SENTENCE", "show its paraphrases"),
    entry("next", "", "show the next answer"),
    entry("all", "", "show all the others"),
    entry("diff", "[M N]", "show where two answers differ: 1 and 2, or these"),
    entry("trace", "QUERY", "step through a query, or with `:trace parse SENTENCE` a parse"),
    entry("type", "NAME", "show its parents, subtypes, features and principles"),
    entry("lex", "WORD", "show its signs"),
    entry("clauses", "NAME", "show a relation, principle or rule as it was compiled"),
    entry("test", "", "run the grammar's suite"),
    entry("round-trip", "", "run it, and generate each sentence from its readings"),
    entry("load", "FILE", "change to this grammar"),
    entry("reload", "", "read the grammar again; a saved edit does that by itself"),
    entry("set", "[OPTION VALUE]", "set an option of `sortal parse`, as in `:set format term`; `off` unsets it"),
    entry("help", "", "show this"),
    entry("quit", "", "leave; so does Ctrl-D"),
];

pub(super) static TRACE_COMMANDS: [Entry; 14] = [
    entry("step", "[N]", "take a step, or N; so does an empty line"),
    entry("back", "[N]", "go back a step, or N"),
    entry("skip", "", "run the next goal, with all that it calls"),
    entry("run", "", "run every determinate goal"),
    entry("continue", "", "run to the next breakpoint or answer"),
    entry("fail", "", "fail the branch"),
    entry("goals", "", "list the goals, and how each stands"),
    entry("show", "", "show the structure, with the nodes that have goals marked"),
    entry("clauses", "", "list the alternatives of the next choice"),
    entry("choose", "N", "take that alternative first"),
    entry("break", "[NAME]", "stop at this relation, principle or rule, or no longer; alone, list them"),
    entry("tree", "", "show the search tree so far"),
    entry("help", "", "show this"),
    entry("abort", "", "end the trace"),
];

pub(super) fn find(name: &str) -> Result<&'static Entry, Message> {
    among(&COMMANDS, name).ok_or_else(|| match among(&TRACE_COMMANDS, name) {
        Some(_) => Message::error(format!("`{name}` works within a trace")).help("start one with `:trace QUERY`"),
        None => Message::unknown("command", name, COMMANDS.iter().map(|entry| entry.name))
            .help("`:help` lists the commands"),
    })
}

/// A name may be cut short. It then means the first that starts so.
pub(super) fn among(commands: &'static [Entry], name: &str) -> Option<&'static Entry> {
    commands.iter().find(|entry| !name.is_empty() && entry.name.starts_with(name))
}

pub(super) fn table(commands: &[Entry], mark: &str) -> String {
    let row =
        |Entry { name, argument, purpose }: &Entry| format!("  {:26}{purpose}", format!("{mark}{name} {argument}"));
    commands.iter().map(row).collect::<Vec<_>>().join("\n")
}

pub(super) fn text() -> String {
    format!(
        "A line is a query, unless it starts with `:`. Tab completes, and Ctrl-C stops a search.\n\n{}",
        table(&COMMANDS, ":")
    )
}

pub(super) fn greeting(main_file: Option<&Path>) -> String {
    let start = format!("Sortal {}", env!("CARGO_PKG_VERSION"));
    match main_file {
        Some(path) => format!("{start}, with {}. Type a query, `:parse SENTENCE` or `:help`.", path.display()),
        None => format!(
            "{start}, with a small built-in grammar. Try:\n\n  :parse the dogs chase a cat\n  :why the dogs sleeps\n  \
             :trace parse the dogs sleeps\n  :type sign\n\n`:load FILE` reads a grammar of yours, and `:help` lists the commands."
        ),
    }
}
