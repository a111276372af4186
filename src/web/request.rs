//! What the page asks. `page/api.js` has the same in its own words, with the replies.

use std::collections::BTreeMap;

use serde::Deserialize;

use crate::api::{self, Command};

/// The text of each file that has been edited and not saved.
pub(super) type Edits = BTreeMap<String, String>;

#[derive(Deserialize)]
pub(super) struct Request {
    #[serde(default)]
    pub edits: Edits,
    #[serde(flatten)]
    pub task: Task,
}

#[derive(Deserialize)]
#[serde(tag = "task", rename_all = "kebab-case")]
pub(super) enum Task {
    /// The files as they are on disk, and what is wrong with the grammar as it is edited.
    Check,
    /// `version` is that of the file which the edit began with.
    Save {
        file: String,
        text: String,
        version: String,
    },
    Ask {
        input: Input,
        most: u64,
    },
    Compare {
        input: Input,
        readings: [usize; 2],
    },
    Chart {
        input: Input,
    },
    Edge {
        input: Input,
        edge: usize,
    },
    TryRule {
        input: Input,
        rule: usize,
        edges: Vec<usize>,
    },
    Types {
        top: String,
    },
    Type {
        name: String,
    },
    Suite,
    Trace {
        input: Input,
    },
    Debug {
        action: Action,
    },
}

#[derive(Deserialize)]
pub(super) struct Input {
    pub text: String,
    #[serde(rename = "isQuery")]
    pub is_query: bool,
}

#[derive(Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Action {
    Perform(Command),
    Break(String),
    Clauses,
}

impl<'a> From<&'a Input> for api::Input<'a> {
    fn from(Input { text, is_query }: &'a Input) -> Self {
        if *is_query { api::Input::Query(text) } else { api::Input::Sentence(text) }
    }
}
