//! What the page asks, and what it gets. `page/protocol.d.ts` is generated from this, by the test at the end.

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::bench::Window;
use super::editor::{self, Checked, Completions, Edited, Hover, Listing, Spot, Text};
use super::merge::{Change, Side};
use super::project::Project;
use super::views::{self, Figure, Input, Message, Place, chart, lexicon, readings, suite, trace, types, why};
use crate::api::Error;
use crate::render::picture::matrix::Avm;

#[derive(Deserialize)]
pub(super) struct Request {
    #[serde(flatten)]
    pub sender: Sender,
    #[serde(flatten)]
    pub task: Task,
}

#[derive(Deserialize)]
pub(super) struct Sender {
    /// Each window makes up a name for itself.
    #[serde(default)]
    pub window: String,
}

/// Declares the types that travel: `<-` for those that the page sends, and `->` for those that it gets.
macro_rules! wire {
    (-> $($item:item)*) => { wire!(serde::Serialize: $($item)*); };
    (<- $($item:item)*) => { wire!(serde::Deserialize: $($item)*); };
    ($direction:path: $($item:item)*) => {
        $(#[derive($direction)] #[cfg_attr(test, derive(ts_rs::TS))] #[serde(rename_all = "camelCase")] $item)*
    };
}
pub(super) use wire;

/// Declares each task with what it takes and gives, and with the function that does it.
macro_rules! tasks {
    (
        project { $($name:ident($($argument:ident: $type:ty),*) -> $reply:ty = $work:path;)* }
        bench { $($search:ident($($detail:ident: $kind:ty),*) -> $result:ty = $run:path;)* }
    ) => {
        #[derive(Deserialize)]
        #[serde(tag = "task", rename_all = "lowercase")]
        pub(super) enum Task {
            $($name { $($argument: $type),* },)*
            $($search { $($detail: $kind),* },)*
        }

        impl Task {
            pub fn needs_bench(&self) -> bool {
                matches!(self, $(Task::$search { .. })|*)
            }

            pub fn perform(self, project: &Project, window: impl FnOnce() -> Arc<Window>) -> Value {
                match self {
                    $(Task::$name { $($argument),* } => reply::<$reply>($work(project, $($argument),*)),)*
                    $(Task::$search { $($detail),* } => reply::<$result>(window().work(|bench| $run(bench, $($detail),*))),)*
                }
            }
        }

        #[cfg(test)]
        fn declare(types: &mut tests::Declarations) -> Vec<String> {
            vec![
                $({ let taken = [$((stringify!($argument), types.name::<$type>())),*]; types.task::<$reply>(stringify!($name), &taken) },)*
                $({ let taken = [$((stringify!($detail), types.name::<$kind>())),*]; types.task::<$result>(stringify!($search), &taken) },)*
            ]
        }
    };
}

tasks! {
    project {
        Files() -> Listing = editor::files;
        Open(file: String) -> Text = editor::open;
        Edit(file: String, from: String, base: Option<String>, change: Change) -> Option<Edited> = editor::edit;
        Save(file: String) -> Listing = editor::save;
        Resolve(file: String, seen: String, sides: Vec<Side>) -> Vec<String> = editor::resolve;
        Revert(file: String) -> Vec<String> = editor::revert;
        Check() -> Checked = editor::check;
        Hover(spot: Spot) -> Option<Hover> = editor::hover;
        Define(spot: Spot) -> Vec<Place> = editor::define;
        Complete(spot: Spot) -> Completions = editor::complete;
        NewSuite(sentence: Option<String>) -> String = suite::create;
        Types(search: String) -> types::Found = types::search;
        Type(name: String) -> types::Card = types::card;
        Hierarchy(top: String) -> Figure = types::hierarchy;
        Words(start: String) -> Vec<String> = lexicon::words;
        Export(lines: Vec<Avm>) -> views::Export = views::export;
    }
    bench {
        Ask(input: Input, most: usize) -> readings::Found = readings::ask;
        Reading(number: usize) -> readings::Reading = readings::one;
        Sign(number: usize, node: usize) -> Option<Figure> = readings::sign;
        Compare(numbers: [usize; 2]) -> readings::Comparison = readings::compare;
        Why(input: Input) -> why::Explanation = why::explain;
        Origins(input: Input, path: String) -> Vec<Message> = why::origins;
        Profile(input: Input) -> Vec<why::Cost> = why::profile;
        Chart(input: Input) -> chart::Chart = chart::fill;
        Edge(edge: usize) -> Figure = chart::sign;
        Attempt(rule: usize, edges: Vec<usize>) -> chart::Attempt = chart::attempt;
        Entries(word: String) -> Vec<lexicon::Entry> = lexicon::entries;
        Generate(wanted: lexicon::Wanted) -> lexicon::Sentences = lexicon::generate;
        Suite(both: bool) -> suite::Results = suite::run;
        Suspects(failing: Vec<usize>) -> Vec<why::Suspect> = suite::suspects;
        Unused() -> Vec<why::Usage> = suite::unused;
        Trace(input: Input, breakpoints: Vec<String>) -> trace::Trace = trace::begin;
        Debug(action: trace::Action) -> trace::Trace = trace::act;
    }
}

fn reply<T: Serialize>(outcome: Result<T, Error>) -> Value {
    outcome
        .map_or_else(|error| json!({ "refused": views::messages(error.messages()) }), |reply| json!({ "reply": reply }))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use ts_rs::{Config, TS, TypeVisitor};

    #[derive(Default)]
    pub(super) struct Declarations(BTreeMap<String, String>);

    impl Declarations {
        pub fn name<T: TS + 'static>(&mut self) -> String {
            self.visit::<T>();
            T::name(&Config::default())
        }

        pub fn task<Reply: TS + 'static>(&mut self, name: &str, taken: &[(&str, String)]) -> String {
            let taken: Vec<_> = taken.iter().map(|(name, kind)| format!("{name}: {kind}")).collect();
            format!("  {}: [{{ {} }}, {}];\n", name.to_lowercase(), taken.join(", "), self.name::<Reply>())
        }
    }

    impl TypeVisitor for Declarations {
        fn visit<T: TS + 'static + ?Sized>(&mut self) {
            let config = Config::default();
            if T::output_path().is_none() {
                return T::visit_generics(self);
            }
            match self.0.insert(T::name(&config), T::decl(&config)) {
                None => T::visit_dependencies(self),
                Some(other) => assert_eq!(other, T::decl(&config), "two types have one name"),
            }
        }
    }

    #[test]
    fn the_page_has_the_servers_types() {
        let mut types = Declarations::default();
        let tasks = super::declare(&mut types).concat();
        let declarations: Vec<_> = types.0.values().map(|own| format!("export {own}\n\n")).collect();
        let text = format!(
            "// Generated from src/web/protocol.rs by `INSTA_UPDATE=always cargo test --lib`.\n\n{}\
             /** Each task with what it takes and what it gives. */\nexport type Tasks = {{\n{tasks}}};\n",
            declarations.concat().replace(" \n", "\n"),
        );
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/page/protocol.d.ts");
        if std::env::var_os("INSTA_UPDATE").is_some_and(|mode| mode == "always") {
            std::fs::write(path, &text).unwrap();
        }
        assert!(
            std::fs::read_to_string(path).unwrap() == text,
            "`page/protocol.d.ts` is out of date: see its first line"
        );
    }
}
