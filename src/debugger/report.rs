//! What one step did, in words.

use crate::dependency::Analysis;
use crate::engine::{Answer, Change, Event, Listener, Misses, Scene};
use crate::program::{Code, RelationId};
use crate::reading::{Backbone, Reading};
use crate::render::trace::Trace;
use crate::render::{failure, goals, term};
use crate::source::{Diagnostic, Span};
use crate::store::{Keep, NodeId};

const MOST_LINES: usize = 12;

#[derive(Default)]
pub(crate) struct Report {
    /// Each with the place in the source that it is about.
    pub lines: Vec<(String, Option<Span>)>,
    pub changes: Vec<String>,
    /// The goal that failed and why, in brief and with its places.
    pub failed: Option<(String, String)>,
    pub failure: Option<Diagnostic>,
    pub answer: Option<Reading>,
    /// The answer is one of the inquiry, and not an edge of a chart.
    pub is_reading: bool,
}

#[derive(Default)]
pub(super) struct Reporter {
    lines: Vec<(String, Option<Span>)>,
    misses: Misses,
    failed: Option<String>,
    /// The last goal, and its arguments.
    relation: Option<RelationId>,
    pub arguments: Vec<NodeId>,
}

impl Reporter {
    pub fn add(&mut self, text: String, at: Option<Span>) {
        if self.lines.len() < MOST_LINES {
            self.lines.push((text.replace("│ ", ""), at));
        }
    }

    pub fn first_line(&self) -> Option<&str> {
        self.lines.first().map(|(text, _)| &**text)
    }

    pub fn finish(
        self,
        code: Code,
        changes: Vec<Change>,
        answer: Option<(Answer, Option<Analysis>)>,
        is_reading: bool,
    ) -> Report {
        let miss = self.misses.nearest().filter(|_| self.failed.is_some());
        let failure = miss.map(|miss| failure::remark(code, "", &miss));
        let failed = self.failed.zip(failure.as_ref().map(|failure| failure.message().into()));
        let changes = changes.iter().map(|change| goals::change(code, self.relation, change)).collect();
        let answer = answer.map(|(answer, analysis)| Reading { answer, backbone: analysis.map(Backbone::Dependency) });
        Report { lines: self.lines, changes, failed, failure, answer, is_reading }
    }
}

impl Listener for Reporter {
    fn notify(&mut self, event: Event, scene: Scene) {
        if self.lines.len() < MOST_LINES {
            Trace(|text, at| self.add(text, at)).notify(event, Scene { store: &mut *scene.store, ..scene });
        }
        // What a rule does on a copy is about the nodes of another store.
        if !scene.is_aside && !matches!(event, Event::Miss { .. }) {
            (self.relation, self.arguments) = (Some(scene.call.relation), scene.arguments.into());
        }
        if let Event::Fail = event {
            let arguments = scene.store.freeze(scene.arguments, Keep::Value);
            self.failed = Some(term::brief_goal(
                scene.store.signature(),
                scene.code.relation(scene.call.relation),
                &arguments,
                50,
            ));
        }
        self.misses.notify(event, scene);
    }
}
