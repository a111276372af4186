//! A search's events, a line each.

use super::chr;
use super::term::brief_goal;
use crate::engine::{Alternative, Event, Item, Listener, Purpose, Rank, Scene, State};
use crate::source::Span;
use crate::store::Keep;

const LONGEST_ARGUMENT: usize = 50;
const DEEPEST_INDENT: usize = 20;

/// The function takes a line, and the place in the source that it is about.
pub(crate) struct Trace<F>(pub F);

impl<F: FnMut(String, Option<Span>)> Listener for Trace<F> {
    fn remark(&mut self, text: String, at: Span) {
        self.0(text, Some(at));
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
                self.0(format!("{indent}fire {name}"), Some(rule.body.span));
                for (item, head) in items.iter().zip(&rule.heads) {
                    let (verb, item) = (if head.is_removed { "remove" } else { "keep" }, item.frozen(scene.store));
                    self.0(format!("{indent}  {verb} {}", chr::placed(scene.code, &item)), None);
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
                return self.0(format!("{indent}{verb} {}", chr::placed(scene.code, &item)), None);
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
        let arguments = scene.store.freeze(scene.shown_arguments(), Keep::Value);
        let goal =
            brief_goal(scene.store.signature(), scene.code.relation(scene.call.relation), &arguments, LONGEST_ARGUMENT);
        self.0(format!("{indent}{verb} {goal}"), Some(at).filter(|&at| at != Span::default()));
    }
}
