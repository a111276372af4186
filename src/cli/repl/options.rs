//! `:set`. The options are those of the command line, so its parser checks them.

use std::collections::BTreeMap;
use std::fmt;

use clap::{CommandFactory, Parser};

use crate::api::Message;
use crate::cli::arguments::{Output, Search};

/// The REPL has other ways to these.
const LEFT_OUT: [&str; 4] = ["jobs", "profile", "trace", "search-tree"];

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true)]
pub(super) struct Options {
    #[command(flatten)]
    pub output: Output,
    #[command(flatten)]
    pub search: Search,
    /// Those that have been set. A flag has no value.
    #[arg(skip)]
    given: BTreeMap<String, String>,
}

impl Default for Options {
    fn default() -> Self {
        Options::parse_from([""; 0])
    }
}

/// Each with whether it takes a value.
pub(super) fn names() -> Vec<(String, bool)> {
    let command = Options::command();
    let named = command
        .get_arguments()
        .filter_map(|option| Some((option.get_long()?.to_owned(), option.get_action().takes_values())));
    named.filter(|(name, _)| !LEFT_OUT.contains(&&**name)).collect()
}

impl Options {
    pub fn set(&mut self, (name, value): (&str, &str)) -> Result<(), Message> {
        let (name, known, mut given) = (name.trim_start_matches('-'), names(), self.given.clone());
        let Some((_, takes_value)) = known.iter().find(|(known, _)| known == name) else {
            return Err(Message::unknown("option", name, known.iter().map(|(name, _)| &**name)));
        };
        match (value, takes_value) {
            ("off", _) => given.remove(name),
            ("" | "on", false) => given.insert(name.into(), String::new()),
            (_, false) => return Err(Message::error(format!("`{name}` is `on` or `off`"))),
            ("", true) => return Err(Message::error(format!("`{name}` needs a value, or `off`"))),
            (_, true) => given.insert(name.into(), value.into()),
        };
        let arguments = given
            .iter()
            .map(|(name, value)| if value.is_empty() { format!("--{name}") } else { format!("--{name}={value}") });
        let options = Options::try_parse_from(arguments).map_err(|error| {
            let text = error.to_string();
            Message::error(text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default().trim_end())
        })?;
        *self = Options { given, ..options };
        Ok(())
    }
}

impl fmt::Display for Options {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let row = |(name, _): (String, bool)| {
            let value =
                self.given.get(&name).map_or("as by default", |value| if value.is_empty() { "on" } else { value });
            format!("  {name:12}{value}")
        };
        formatter.write_str(&names().into_iter().map(row).collect::<Vec<_>>().join("\n"))
    }
}
