//! Why there is no answer, and why a search was stopped.

use super::term::{brief, brief_goal};
use super::view::title;
use super::{chr, instance};
use crate::budget::Limit;
use crate::engine::{Miss, Reason, Root, Runaway, Settings};
use crate::program::chr::Stored;
use crate::program::{BuiltIn, Code, Kind, Relation, Role, Tradition};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span, closest};
use crate::store::{Clash, Value};
use crate::syntax::ast::Mood;
use crate::syntax::{Style, quote_name, set_notation, show};

/// What went wrong, as the end of a sentence.
pub(crate) fn summary(code: Code, miss: &Miss) -> String {
    let (signature, relation) = (&code.program.signature, code.relation(miss.relation));
    match &miss.reason {
        _ if miss.at.in_library()
            && code.program.conventions.tradition != Tradition::Ale
            && miss.at.range().start >= code.program.configuration.span.range().start =>
        {
            "no tree satisfies the description that `reading` was given".into()
        }
        Reason::Clash { clash, path } => {
            let [found, wanted] = [&clash.found, &clash.wanted].map(|value| in_prose(signature, value));
            let place = path.as_ref().map(|(root, path)| place(signature, relation, *root, path)).unwrap_or_default();
            match clash.wanted.sort {
                Sort::BOTTOM if clash.found.sort == Sort::TOP => format!("nothing fits the description{place}"),
                Sort::BOTTOM => format!("{found} is ruled out{place}"),
                _ => format!("{found} clashes with {wanted}{place}"),
            }
        }
        Reason::Goal(arguments) if relation.is_negation() => {
            format!("`{}` is false", brief_goal(signature, relation, arguments, 60))
        }
        Reason::Goal(arguments)
            if miss.relation == BuiltIn::Pairing.id() && arguments.sort(arguments.roots()[1]) == Sort::bag_of(0) =>
        {
            let [first, second] = [2, 0].map(|side| brief(signature, arguments, arguments.roots()[side], 60));
            format!("the items of `{first}` cannot be paired with those of `{second}`")
        }
        Reason::Goal(arguments) if relation.is_built_in() || relation.on_bags.is_some() => {
            let is_known =
                |node| arguments.bounds(node).map_or(signature.is_species(arguments.sort(node)), |set| set.is_fixed());
            let verdict = if arguments.nodes().all(is_known) { "is false" } else { "cannot hold" };
            format!("`{}` {verdict}", brief_goal(signature, relation, arguments, 60))
        }
        Reason::Goal(_) if matches!(relation.kind, Kind::Path(_)) => {
            format!("nothing has mentioned a path `{}`", relation.name)
        }
        Reason::Goal(arguments) if let Some(Stored::Hypothesis { modality, .. }) = relation.stored() => {
            let goal = brief_goal(signature, relation, arguments, 60);
            match (modality.mood, arguments.roots().last().map(|&node| arguments.sort(node))) {
                (Mood::Expected, Some(Sort::Int(position))) if modality.is_ordered => {
                    format!("no assumption before word {} meets the expectation `{goal}`", position + 1)
                }
                (Mood::Expected, _) => format!("no assumption meets the expectation `{goal}`"),
                _ => format!("the assumption `{goal}` is never used, and `all-consumed` demands that"),
            }
        }
        Reason::Goal(_) if let Some((rule, items)) = &miss.firing => {
            format!("{} rules out `{}`", title(code.relation(*rule)), chr::sequence(code, items))
        }
        Reason::Goal(arguments)
            if let Some(path) = arguments.cycle().filter(|_| code.program.conventions.is_acyclic) =>
        {
            format!("the structure would contain itself{}", place(signature, relation, Root::Answer, &path))
        }
        Reason::Goal(_) => "a goal that cannot hold is reached".into(),
    }
}

pub(crate) fn value_text(signature: &Signature, value: &Value) -> String {
    let set = value.set.as_ref().map(|set| set_notation(&set.lower, &set.upper, Style::Brief));
    set.unwrap_or_else(|| show(signature, value.sort))
}

fn in_prose(signature: &Signature, value: &Value) -> String {
    match value.sort {
        Sort::Type(TypeId::RECORD) => "a structure with features".into(),
        _ => format!("`{}`", value_text(signature, value)),
    }
}

fn place(signature: &Signature, relation: &Relation, root: Root, path: &[Feature]) -> String {
    let owner = match root {
        Root::Answer => relation.is_rule().then(|| title(relation)),
        Root::Argument(position) if matches!(relation.kind, Kind::Rule(Role::Edge)) => {
            Some(if position == 0 { "the head" } else { "the dependent" }.into())
        }
        Root::Argument(_) if relation.is_rule() => Some(title(relation)),
        Root::Argument(0) if relation.principle.is_some() || relation.is_auxiliary() => None,
        Root::Argument(_) if matches!(relation.kind, Kind::BuiltIn(BuiltIn::Computed) | Kind::Path(_)) => {
            Some("the value at the end of this path".into())
        }
        Root::Argument(_) if relation.is_auxiliary() => return String::new(),
        Root::Argument(position) if position == relation.arguments() => {
            Some(format!("the result of {}", title(relation)))
        }
        Root::Argument(position) => Some(format!("argument {} of {}", position + 1, title(relation))),
    };
    const SHOWN: usize = 24;
    let mut names: Vec<_> = path.iter().map(|&feature| step(signature, feature)).collect();
    if names.len() > SHOWN {
        names.splice(SHOWN / 2..names.len() - SHOWN / 2, ["…".into()]);
    }
    match (names.join("."), owner) {
        (path, None) if path.is_empty() => String::new(),
        (path, None) => format!(" at `{path}`"),
        (path, Some(owner)) if path.is_empty() => format!(" in {owner}"),
        (path, Some(owner)) => format!(" at `{path}` in {owner}"),
    }
}

pub(super) fn step(signature: &Signature, feature: Feature) -> String {
    let name = signature.feature_name(feature);
    match feature.position_in_bag() {
        Some(position) => format!("#{name}{}", position + 1),
        None if feature.has_name() => signature.written(name),
        None => format!("#{name}"),
    }
}

/// Adds the places that the miss comes from.
pub(crate) fn locate(code: Code, miss: &Miss, mut diagnostic: Diagnostic) -> Diagnostic {
    let relation = code.relation(miss.relation);
    if miss.is_trial {
        diagnostic =
            diagnostic.note("that is for one choice of the values left open, and every other choice fails too");
    }
    if let Some((rule, items)) =
        miss.firing.as_ref().filter(|_| relation.is_built_in() || matches!(miss.reason, Reason::Clash { .. }))
    {
        diagnostic =
            diagnostic.note(format!("{} fired on `{}`", title(code.relation(*rule)), chr::sequence(code, items)));
    }
    let Reason::Clash { clash: Clash { found, wanted, at }, .. } = &miss.reason else {
        let diagnostic = if miss.at.in_library() { diagnostic } else { diagnostic.label(miss.at, "this fails") };
        return if miss.instance.is_some() || relation.is_negation() {
            demand(code, miss, diagnostic)
        } else {
            diagnostic
        };
    };
    let mut shown: Vec<Span> = Vec::new();
    for value in [found, wanted].into_iter().filter(|value| !value.origin.in_library()) {
        let message = match value.sort {
            Sort::BOTTOM => "this rules it out".into(),
            _ => format!("{} comes from here", in_prose(&code.program.signature, value)),
        };
        diagnostic = diagnostic.label(value.origin, message);
        shown.push(value.origin);
    }
    let meeting = [*at, miss.at].into_iter().find(|span| !span.in_library()).filter(|span| !shown.contains(span));
    if let Some(meeting) = meeting {
        diagnostic = diagnostic.also(meeting, "they meet here");
    }
    for [constant, structure] in [[found, wanted], [wanted, found]] {
        let signature = &code.program.signature;
        if let Sort::Str(name) = constant.sort
            && signature.is_untyped()
            && signature.overlap(structure.sort, Sort::Type(TypeId::RECORD))
        {
            let name = signature.text(name);
            let meant = closest(name, code.program.names.names()).filter(|&meant| meant != name);
            diagnostic = diagnostic.note(format!("`{name}` is a constant, and has no features")).suggest(meant);
        }
    }
    if let Some(feature) = miss.culprit {
        let name = step(&code.program.signature, feature);
        diagnostic = diagnostic.note(format!("nothing but `{name}` stands in the way"));
    }
    demand(code, miss, diagnostic)
}

/// Adds the principle that the miss is within, and the instance.
fn demand(code: Code, miss: &Miss, mut diagnostic: Diagnostic) -> Diagnostic {
    let quantifier = miss.instance.as_ref().map(|instance| code.relation(instance.relation));
    if let Some((instance, quantifier)) = miss.instance.as_ref().zip(quantifier) {
        if !diagnostic.labels().any(|(place, _)| quantifier.span.contains(place)) {
            diagnostic = diagnostic.also(quantifier.span, "this demands it");
        }
        diagnostic = diagnostic.note(instance::text(&code.program.signature, instance));
    }
    let principle = code.relation(miss.relation).principle.or(quantifier.and_then(|quantifier| quantifier.principle));
    match principle.map(|principle| code.relation(principle)) {
        Some(principle) if !principle.name.starts_with("principle-") => {
            diagnostic.note(format!("required by {}", title(principle)))
        }
        _ => diagnostic,
    }
}

/// `busiest` is the rule that built most edges, if a chart was being filled.
pub(crate) fn cut_off(
    code: Code,
    limit: Limit,
    settings: Settings,
    runaway: Option<Runaway>,
    busiest: Option<&Relation>,
) -> Diagnostic {
    match limit {
        Limit::Interrupt => stopped(limit, Work::Search).0,
        _ => busy(code, limit, settings, runaway, busiest),
    }
}

/// The same, with what the search was busy with even if the user has stopped it.
pub(crate) fn busy(
    code: Code,
    limit: Limit,
    settings: Settings,
    runaway: Option<Runaway>,
    busiest: Option<&Relation>,
) -> Diagnostic {
    let (mut error, option) = stopped(limit, Work::Search);
    if let (None, Some(rule)) = (&runaway, busiest) {
        error = error.label(rule.span, format!("{} built the most edges", title(rule))).help("it may feed itself");
    }
    if let Some(Runaway { relation, call, firings: Some(firings), .. }) = runaway {
        error = error.label(call, format!("{} fired most: {firings} times", title(code.relation(relation))));
        error =
            error.help("rules may feed each other, or find ever more derivations: a guard can end that, and `c(X) \\ c(X) <=> true` drops duplicates");
    } else if let Some(runaway) = runaway {
        let relation = code.relation(runaway.relation);
        let activity = match (runaway.splits, relation.is_built_in()) {
            _ if matches!(relation.kind, Kind::Forall) => "searching the range of",
            (true, _) => "splitting",
            (false, true) => "narrowing domains by",
            (false, false) => "unfolding",
        };
        // The last call that was seen is the recursive one.
        let is_called = relation.is_built_in()
            || matches!(relation.kind, Kind::Defined) && !relation.span.in_library() && !runaway.call.in_library();
        let span = if is_called { runaway.call } else { relation.span };
        let activity = format!("it kept {activity} {}", title(relation));
        error = if span.in_library() { error.note(activity) } else { error.label(span, activity) };
        error = cures(code, relation, &runaway, settings).into_iter().fold(error, Diagnostic::help);
        if runaway.remedy.is_some() {
            return error;
        }
    }
    if limit == Limit::Interrupt {
        error
    } else {
        error.help(format!("if the search is merely large, raise `{option}`"))
    }
}

pub(crate) fn scope_cut_off(limit: Limit) -> Diagnostic {
    let (error, option) = stopped(limit, Work::Search);
    error.help(format!("ask for a few with `--max N`, or raise `{option}`; the chart counts a net without listing it"))
}

/// What a limit has stopped.
#[derive(Clone, Copy)]
pub(crate) enum Work {
    Loading,
    Checking,
    Reading,
    Search,
    Tree,
    Unpacking,
    Printing,
}

/// For work of which no more is known.
pub(crate) fn unfinished(limit: Limit, work: Work) -> Diagnostic {
    match stopped(limit, work) {
        (remark, "") => remark,
        (error, option) if matches!(work, Work::Tree) => {
            error.help(format!("`--count` and `--format term` need no tree; or raise `{option}`"))
        }
        (error, option) if matches!(work, Work::Unpacking) => {
            error.help(format!("each has to be built to be counted: ask for a few with `--max N`, or raise `{option}`"))
        }
        (error, option) => error.help(format!("if it is merely large, raise `{option}`")),
    }
}

/// With the option that sets the limit.
pub(super) fn stopped(limit: Limit, work: Work) -> (Diagnostic, &'static str) {
    let (subject, consequence) = match work {
        Work::Loading => ("loading the grammar", ""),
        Work::Checking => ("checking the grammar", ""),
        Work::Tree => ("building the tree of a reading", ""),
        Work::Reading => ("reading the input", ""),
        Work::Search => ("the search", ", so there may be further answers"),
        Work::Unpacking => ("unpacking the readings", ", so there may be further answers"),
        Work::Printing => ("printing", ", so the output is not complete"),
    };
    let (when, option) = match limit {
        Limit::Time(time) => (format!("after {} s", time.as_secs_f64()), "--timeout"),
        Limit::Memory(bytes) => {
            (format!("at {} of memory", bytesize::ByteSize(bytes as u64).display().si()), "--max-memory")
        }
        Limit::Interrupt | Limit::Loop => return (Diagnostic::remark(format!("{subject} was interrupted")), ""),
    };
    (Diagnostic::error(format!("{subject} was stopped {when}{consequence}")), option)
}

pub(crate) fn self_feeding(rule: &Relation) -> Diagnostic {
    if let Kind::Rule(Role::Instance(_)) = rule.kind {
        let error = Diagnostic::error(format!("{} never reaches its fixpoint", title(rule))).at(rule.span);
        return error.help("make its output differ from its input, so that it does not apply again");
    }
    let error =
        Diagnostic::error(format!("{} feeds itself, so there is no end to its derivations", title(rule))).at(rule.span);
    error.help("make what it builds differ from what it takes, in a feature that it does not pass on")
}

pub(crate) fn delay_advice(principle: &Relation) -> String {
    match quote_name(&principle.name) {
        name if name.starts_with("principle-") => {
            "name it, and make it wait for what bounds it: `delay NAME until ….`".into()
        }
        name => format!("make it wait for what bounds it: `delay {name} until ….`"),
    }
}

/// The `memo` declarations that may end the loop: for the arguments that were known, and for one more.
pub(crate) fn tablings(relation: &Relation, runaway: &Runaway) -> Vec<String> {
    let is_open =
        matches!(relation.kind, Kind::Defined) && relation.control.memo.is_none() && !relation.span.in_library();
    let Some(known) = runaway.repeated.as_ref().filter(|_| is_open) else { return Vec::new() };
    let declaration = |also: Option<usize>| {
        let modes: Vec<_> = (0..known.len()).map(|at| if known[at] || also == Some(at) { "+" } else { "-" }).collect();
        let modes = if modes.is_empty() { String::new() } else { format!("({})", modes.join(", ")) };
        format!("memo {}{modes}.", quote_name(&relation.name))
    };
    [None].into_iter().chain(known.iter().position(|known| !known).map(Some)).map(declaration).collect()
}

fn cures(code: Code, relation: &Relation, runaway: &Runaway, settings: Settings) -> Vec<String> {
    let name = quote_name(&relation.name);
    if let Kind::Forall = relation.kind {
        return vec![
            "the range may have no end: bound it by a list or a table, or give its recursion a `delay`".into(),
        ];
    }
    if let Kind::Rule(Role::Type) = relation.kind {
        return vec!["a constraint may make a new object to which it applies again, and so on without end".into()];
    }
    if code.program.conventions.tradition == Tradition::Ale {
        return vec![
            "check that the recursion reaches an end; if it runs before its input is known, put it under `when`".into(),
        ];
    }
    if let Kind::Principle { .. } = relation.kind {
        return vec![delay_advice(relation)];
    }
    if relation.control.memo.is_some() {
        return vec![format!(
            "the tables of `{name}` keep growing: check that its arguments and results cannot grow without end"
        )];
    }
    if relation.is_built_in() {
        let creeping = "constraints that contradict each other may shrink a huge range a value at a time";
        return vec![if runaway.splits { "ask for a few answers, with `--max N`" } else { creeping }.into()];
    }
    if relation.span.in_library() {
        return vec!["a list may be cyclic, or its end may never become known".into()];
    }
    let mut cures = Vec::new();
    if let Some(remedy) = &runaway.remedy {
        return vec![format!("it comes up again with the same input; with `{remedy}` the search ends")];
    } else if runaway.repeated.is_some() {
        cures.push("it comes up again knowing no more than before: check that the recursion reaches an end".into());
    } else {
        cures.push("its input changes each time: check that the recursion reaches an end".into());
    }
    cures.push(format!(
        "if it runs before its input is known, make it wait: `delay {name}{}.`",
        match relation.arguments() {
            0 => " until …",
            _ => "(…)",
        }
    ));
    if runaway.splits {
        let fair = if settings.fair { "" } else { ", with `--search fair` if they do not come" };
        cures.push(format!("if it has endless answers, ask for a few: `--max N`{fair}"));
    }
    cures
}

/// The summary after `start`, with its places.
pub(crate) fn remark(code: Code, start: &str, miss: &Miss) -> Diagnostic {
    locate(code, miss, Diagnostic::remark(format!("{start}{}", summary(code, miss))))
}
