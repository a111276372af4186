//! The library's face. The command line, the page and the language server use it, and `render`, and nothing below.
//!
//! What is `pub` is promised to every later release. What only the front ends need is `pub(crate)`.
//! Each piece of work that it starts runs under the caller's limits.

mod account;
mod chart;
mod explanation;
mod generation;
mod grammar;
mod loader;
mod look_up;
mod message;
mod names;
mod options;
mod profile;
mod reading;
pub(crate) mod scope;
mod session;
mod structure;
mod suite;
mod suspect;
mod trace;
mod tree;

pub use crate::budget::{Allocator, Limit};
pub(crate) use crate::budget::{PATIENCE, hand_over};
pub use crate::debugger::Command;
pub(crate) use crate::engine::{Settings, Stats, fingerprint};
pub use crate::error::Error;
pub(crate) use crate::import::{Stamp, stamp};
pub(crate) use crate::inquiry::{Detail, Request};
pub(crate) use crate::source::{Extent, Lines, ReadError, harmless, normalise};
pub use crate::suite::Grade;
#[cfg(feature = "cli")]
pub(crate) use crate::training::{Accuracy, Corpus};
pub use account::{Origins, Parting, Usage};
pub(crate) use chart::{Chart, Edge, Token};
pub(crate) use explanation::Section;
pub use explanation::{Clash, Constituent, Explanation};
pub use generation::Generation;
pub(crate) use grammar::Parsing;
pub use grammar::{Answer, Grammar};
pub use loader::Loader;
pub(crate) use loader::{Watched, main_file, read_text, state_folder, unreadable};
pub(crate) use look_up::{Entry, is_unfinished, quote_name};
pub use message::{Message, Place, Severity};
pub(crate) use names::{Cursor, NameKind};
pub use options::Options;
pub use profile::Cost;
pub(crate) use profile::Profile;
pub(crate) use reading::FeaturePath;
pub use reading::{Dependency, Reading};
pub use session::{Count, Input, Session};
pub(crate) use session::{Outcome, Preferences, Question, Tracer};
pub use structure::{Identity, Structure};
pub use suite::{Item, Suite, Verdict};
pub use suspect::Suspect;
pub(crate) use trace::Choice;
pub use trace::{Goal, Trace};
pub use tree::Tree;
