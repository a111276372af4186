//! A search's events, a line each.

use super::chr;
use super::term::brief_goal;
use crate::engine::{Alternative, Event, Item, Observer, Purpose, Rank, Scene, State};
use crate::source::{Sources, Span};
use crate::store::Keep;

const LONGEST_ARGUMENT: usize = 50;
const DEEPEST_INDENT: usize = 20;

pub(crate) struct Trace<'a, F> {
    pub sources: &'a Sources,
    pub write_line: F,
}

impl<F: FnMut(&str)> Observer for Trace<'_, F> {
    fn remark(&mut self, describe: impl FnOnce() -> (String, Span)) {
        let (text, at) = describe();
        (self.write_line)(&format!("{text}  % {}", self.sources.place(at)));
    }

    fn notify(&mut self, event: Event, scene: Scene) {
        let mark = match scene.purpose {
            Purpose::Query => "",
            Purpose::Table => "(table) ",
            Purpose::Witness => "(test) ",
        };
        let indent = mark.to_owned() + &"│ ".repeat(scene.depth.min(DEEPEST_INDENT));
        let (verb, at) = match event {
            Event::Fire(rule, items) => {
                let name = &scene.code.relation(rule.body.relation).name;
                (self.write_line)(&format!("{indent}fire {name}  % {}", self.sources.place(rule.body.span)));
                for (item, head) in items.iter().zip(&rule.heads) {
                    let (verb, item) = (if head.is_removed { "remove" } else { "keep" }, item.frozen(scene.store));
                    (self.write_line)(&format!("{indent}  {verb} {}", chr::placed(scene.code, &item)));
                }
                return;
            }
            Event::Store(ends) => {
                let words = ends.map(|[from, to]| from as usize..to as usize);
                let item = Item {
                    relation: scene.call.relation,
                    words,
                    arguments: scene.store.freeze(scene.arguments, Keep::Value),
                };
                let verb = if scene.call.span.in_library() { "read" } else { "  add" };
                return (self.write_line)(&format!("{indent}{verb} {}", chr::placed(scene.code, &item)));
            }
            Event::Unfold(clause) => ("unfold", clause.span),
            Event::Choose(Alternative::Clause(clause)) => ("try", clause.span),
            Event::Choose(Alternative::Node) => ("try", scene.call.span),
            Event::Choose(Alternative::Answer) => ("recall", scene.call.span),
            Event::Wait(State::Open(Rank::Recognition)) => return,
            Event::Solve => ("holds", scene.call.span),
            Event::Wait(State::Open(Rank::Case)) => ("undecided", scene.call.span),
            Event::Wait(State::Delayed) => ("delay", scene.call.span),
            Event::Wait(State::Propagating) => ("post", scene.call.span),
            Event::Narrow => ("narrow", scene.call.span),
            Event::Wait(_) => ("wait", scene.call.span),
            Event::Split => ("split", scene.call.span),
            Event::Tabulate => ("memo", scene.call.span),
            Event::Fail => ("fail", scene.call.span),
            Event::Miss { .. } => return,
        };
        let arguments = scene.store.freeze(scene.arguments, Keep::Value);
        let goal =
            brief_goal(scene.store.signature(), scene.code.relation(scene.call.relation), &arguments, LONGEST_ARGUMENT);
        let place = if at == Span::default() { String::new() } else { format!("  % {}", self.sources.place(at)) };
        (self.write_line)(&format!("{indent}{verb} {goal}{place}"));
    }
}
