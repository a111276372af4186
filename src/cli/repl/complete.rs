//! What Tab offers: commands, and after them words, types, features, relations, options or files.

use rustyline::Context;
use rustyline::completion::FilenameCompleter;
use rustyline::validate::{ValidationContext, ValidationResult};

use super::help::{self, COMMANDS, TRACE_COMMANDS};
use super::{input, options, split};
use crate::api::{Grammar, Options, PATIENCE, Session, quote_name};

pub(super) struct Completer {
    grammar: Grammar,
    pub is_tracing: bool,
}

impl Completer {
    pub fn new(grammar: Grammar) -> Self {
        Completer { grammar, is_tracing: false }
    }

    /// Where the word at the end of the text starts, and all that may stand there.
    fn candidates(&self, text: &str) -> (usize, Vec<String>) {
        let (grammar, (first, rest)) = (&self.grammar, split(text));
        let start_after = |ends: &dyn Fn(char) -> bool| text.trim_end_matches(|c| !ends(c)).len();
        let (word, name) =
            (start_after(&char::is_whitespace), start_after(&|c| !c.is_alphanumeric() && !"-_".contains(c)));
        let types = || grammar.type_names().map(|name| quote_name(name).into_owned());
        let relations = || grammar.statement_names().chain(grammar.callable_names()).map(String::from);
        let command = first.strip_prefix(':').and_then(|name| help::among(&COMMANDS, name)).map(|entry| entry.name);
        match command {
            _ if word == 0 && first.starts_with(':') => {
                (0, COMMANDS.iter().map(|entry| format!(":{} ", entry.name)).collect())
            }
            None if word == 0 && self.is_tracing => {
                (0, TRACE_COMMANDS.iter().map(|entry| format!("{} ", entry.name)).collect())
            }
            Some("parse" | "why" | "lex") | Some("trace")
                if command != Some("trace") || split(rest).0 == "parse" && !text.ends_with("parse") =>
            {
                let session = Session::new(grammar, &Options { timeout: PATIENCE, ..Options::default() });
                (word, session.words().unwrap_or_default())
            }
            Some("type") => (word, types().collect()),
            Some("set") => (word, options::names().into_iter().map(|(name, _)| name + " ").collect()),
            Some("clauses") => (word, relations().collect()),
            None if self.is_tracing => (word, relations().collect()),
            _ => {
                let after_dot = text[..name].ends_with('.');
                let features =
                    grammar.feature_names().map(|feature| format!("{feature}{}", if after_dot { "" } else { ":" }));
                let others = types()
                    .chain(grammar.callable_names().map(String::from))
                    .chain((command == Some("trace")).then(|| "parse ".into()));
                (name, features.chain(others.filter(|_| !after_dot)).collect())
            }
        }
    }
}

impl rustyline::completion::Completer for Completer {
    type Candidate = String;

    fn complete(&self, line: &str, position: usize, _: &Context) -> rustyline::Result<(usize, Vec<String>)> {
        if line.starts_with(":load ") {
            let (start, files) = FilenameCompleter::new().complete_path(line, position)?;
            return Ok((start, files.into_iter().map(|file| file.replacement).collect()));
        }
        let (start, mut candidates) = self.candidates(&line[..position]);
        candidates
            .retain(|candidate| candidate.starts_with(&line[start..position]) && !candidate.contains(char::is_control));
        candidates.sort_unstable();
        candidates.dedup();
        Ok((start, candidates))
    }
}

impl rustyline::validate::Validator for Completer {
    fn validate(&self, context: &mut ValidationContext) -> rustyline::Result<ValidationResult> {
        Ok(if input::goes_on(context.input()) { ValidationResult::Incomplete } else { ValidationResult::Valid(None) })
    }
}

impl rustyline::hint::Hinter for Completer {
    type Hint = String;
}

impl rustyline::highlight::Highlighter for Completer {}

impl rustyline::Helper for Completer {}
