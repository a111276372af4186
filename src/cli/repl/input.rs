//! Lines from a person at a terminal, or from a script.

use std::io::{self, BufReader, IsTerminal};
use std::path::PathBuf;

use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{CompletionType, Config, Editor};

use super::complete::Completer;
use crate::api::{Grammar, Lines, is_unfinished, normalise};
use crate::cli::console::say;

pub(super) enum Input {
    Terminal(Box<Editor<Completer, FileHistory>>),
    Script(Lines<'static>),
}

fn history_file() -> Option<PathBuf> {
    Some(crate::api::state_folder()?.join("history"))
}

/// Whether the text is a query that goes on. A sentence may end in anything.
pub(super) fn goes_on(text: &str) -> bool {
    let query = match super::split(text.trim_start()) {
        (":trace", rest) if super::split(rest).0 != "parse" => rest,
        (first, _) if first.starts_with(':') => return false,
        _ => text,
    };
    // An empty line gives up, so that the mistake is shown.
    !text.ends_with('\n') && is_unfinished(query)
}

impl Input {
    pub fn new(grammar: &Grammar) -> io::Result<Input> {
        if !io::stdin().is_terminal() {
            return Lines::new(BufReader::new(io::stdin())).map(Input::Script);
        }
        let config =
            Config::builder().completion_type(CompletionType::List).max_history_size(1000).map_err(io::Error::other)?;
        let mut editor = Editor::with_config(config.build()).map_err(io::Error::other)?;
        editor.set_helper(Some(Completer::new(grammar.clone())));
        // There is none the first time, and a session is still of use where none can be kept.
        let _ = history_file().map(|file| editor.load_history(&file));
        Ok(Input::Terminal(Box::new(editor)))
    }

    pub fn is_interactive(&self) -> bool {
        matches!(self, Input::Terminal(_))
    }

    pub fn complete_from(&mut self, grammar: &Grammar) {
        if let Input::Terminal(editor) = self {
            editor.set_helper(Some(Completer::new(grammar.clone())));
        }
    }

    /// `None` at the end.
    pub fn read(&mut self, prompt: &str) -> io::Result<Option<String>> {
        match self {
            Input::Terminal(editor) => loop {
                editor
                    .helper_mut()
                    .into_iter()
                    .for_each(|completer| completer.is_tracing = prompt.starts_with("trace"));
                match editor.readline(prompt) {
                    Ok(line) => {
                        if editor.add_history_entry(line.trim()).unwrap_or(false) {
                            let _ = history_file().map(|file| editor.append_history(&file));
                        }
                        return Ok(Some(normalise(&line)));
                    }
                    Err(ReadlineError::Interrupted) => {}
                    Err(ReadlineError::Eof) => return Ok(None),
                    Err(error) => return Err(io::Error::other(error)),
                }
            },
            Input::Script(lines) => {
                let mut text: Option<String> = None;
                while text.as_deref().is_none_or(goes_on) {
                    match lines.next_line()? {
                        Some(Ok(line)) => text = Some(text.map_or(String::new(), |text| text + "\n") + line.trim_end()),
                        Some(Err(cause)) => say(format!("error: cannot read this line: {cause}\n"))?,
                        None => break,
                    }
                }
                Ok(text)
            }
        }
    }
}
