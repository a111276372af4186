//! The compiled program, read back from the instructions that the engine runs.

mod chr;
mod clause;

use std::fmt::Write;

use rustc_hash::FxHashSet;

use crate::budget;
use crate::program::{Control, Kind, Pattern, Program, Relation, RelationId, Role, Subject, Tradition};
use crate::signature::{ClassId, Feature, Signature, Sort};
use crate::source::Sources;
use crate::syntax::{Level, Style, notation, quote_name, set_notation};

pub(crate) fn program(program: &Program, sources: &Sources) -> String {
    let mut listing = Listing { program, sources, text: String::new() };
    listing.types();
    for on_type in &program.type_controls {
        listing.control(&quote_name(&on_type.name), None, &on_type.control);
    }
    for (number, rule) in program.chr.rules.iter().enumerate() {
        if number == 0 {
            listing.line(
                "\n% The rules, in the order in which a constraint tries them. A guard and a body are relations.",
            );
        }
        listing.rule(rule);
    }
    // Each relation is followed by those that were split off from it, and the library comes last.
    let defined = (0..).map(RelationId).zip(&program.relations);
    let mut agenda: Vec<_> =
        defined.filter(|(_, relation)| !relation.span.in_library() && !relation.is_auxiliary()).collect();
    agenda.sort_by_key(|(_, relation)| std::cmp::Reverse(relation.span));
    let (mut listed, mut library) = (FxHashSet::default(), Vec::new());
    while let Some((id, relation)) = agenda.pop().or_else(|| library.pop()) {
        if relation.clauses.is_empty() || matches!(relation.kind, Kind::Rule(Role::Heads)) || !listed.insert(id) {
            continue;
        }
        listing.relation(relation);
        for call in relation.clauses.iter().flat_map(|clause| &clause.calls).rev() {
            match &program.relations[call.relation.index()] {
                callee if callee.is_auxiliary() => agenda.push((call.relation, callee)),
                callee if callee.span.in_library() => library.push((call.relation, callee)),
                _ => {}
            }
        }
    }
    listing.text.trim_start().into()
}

/// The relations of this name alone.
pub(crate) fn named(program: &Program, sources: &Sources, name: &str) -> String {
    let mut listing = Listing { program, sources, text: String::new() };
    let is_named = |relation: &&Relation| {
        *relation.name == *name && !relation.clauses.is_empty() && !matches!(relation.kind, Kind::Rule(Role::Heads))
    };
    let mentions = |rule: &&crate::program::chr::Rule| {
        let mut calls = rule.heads.iter().map(|head| &program.chr[head.functor].call).chain([&rule.body]);
        calls.any(|call| *program.relations[call.relation.index()].name == *name)
    };
    program.chr.rules.iter().filter(mentions).for_each(|rule| listing.rule(rule));
    program.relations.iter().filter(is_named).for_each(|relation| listing.relation(relation));
    listing.text.trim_start().into()
}

struct Listing<'a> {
    program: &'a Program,
    sources: &'a Sources,
    text: String,
}

impl Listing<'_> {
    fn line(&mut self, line: impl std::fmt::Display) {
        budget::tick();
        let _ = writeln!(self.text, "{line}");
    }

    /// A type is left out if it has the same goals as its parent.
    fn types(&mut self) {
        let Program { signature, constraints, relations, .. } = self.program;
        let hierarchy = signature.hierarchy();
        let goals = |class| constraints.on(signature, Sort::Type(signature.type_of(class))).map(|call| call.relation);
        let mut first = true;
        for class in hierarchy.classes().filter(|&class| class != ClassId::TOP) {
            let Some(name) = hierarchy[class].name() else { continue };
            let inherits = |&parent: &ClassId| parent != ClassId::TOP && goals(parent).eq(goals(class));
            if goals(class).next().is_none() || hierarchy[class].parents.iter().any(inherits) {
                continue;
            }
            if std::mem::take(&mut first) {
                self.line("% The goals of a checked node, by its type. A subtype that is not listed has its parent's.");
            }
            let goals: Vec<_> =
                goals(class).map(|id| format!("{}(Node)", quote_name(&relations[id.index()].name))).collect();
            self.line(wrap(&format!("Node & {} if {}.", quote_name(name), goals.join(", "))));
        }
    }

    fn rule(&mut self, rule: &crate::program::chr::Rule) {
        self.line(format!("{}  % {}", wrap(&chr::text(self.program, rule)), self.sources.place(rule.body.span)));
    }

    fn relation(&mut self, relation: &Relation) {
        let signature = &self.program.signature;
        let kind = match relation.kind {
            Kind::Principle { .. } => ", a principle: its cases are not enumerated",
            Kind::Case => ", from an antecedent: its cases are not enumerated",
            Kind::Implication => ", an implication: it waits until one clause is left",
            Kind::Sequel | Kind::Or | Kind::Disjunction if self.program.conventions.tradition == Tradition::Ale => {
                ", which runs in its turn"
            }
            Kind::Disjunction => ", a disjunction: split after calls",
            Kind::Or => ", an `or`: split last",
            Kind::When { is_stage: true, .. } => ", which runs when a daughter has been found",
            Kind::Rule(Role::Type) => ", a constraint on this type",
            Kind::Rule(Role::Schema(_)) => ", a kind of sign, with its daughters or else its words",
            Kind::Each(_) => ", which holds of each item",
            Kind::Forall if relation.is_negation() => ", a negation: it holds if its call has no solution",
            Kind::Forall => ", a quantifier: its second call holds for each solution of its first",
            Kind::Sequel => ", which runs when the constraints before it are done",
            _ => "",
        };
        self.line(format!("\n% {}/{}{kind}", relation.name, relation.arguments()));
        let switch = |switch: &crate::program::Switch| {
            let root = if switch.argument < relation.arguments() {
                format!("#{}", switch.argument + 1)
            } else {
                "result".into()
            };
            switch.path.iter().fold(root, |path, &feature| format!("{path}.{}", signature.feature_name(feature)))
        };
        let switches: Vec<_> = relation.index.switches.iter().map(switch).collect();
        if !switches.is_empty() {
            self.line(format!("% clauses are told apart at {}", switches.join(", ")));
        }
        if let Kind::When { conditions, is_stage: false } = &relation.kind {
            let variable = |number| format!("V{number}");
            let test = |(subject, test): &(Subject, Pattern)| {
                let subject = match *subject {
                    Subject::Argument(position) => format!("#{}", position + 1),
                    Subject::Variable(number) => variable(number),
                };
                format!("{subject} = {}", pattern(signature, test, Level::Disjunction, &variable))
            };
            let ways: Vec<_> =
                conditions.iter().map(|way| way.iter().map(test).collect::<Vec<_>>().join(", ")).collect();
            self.line(format!("% it waits until {}", ways.join(" or ")));
        }
        self.control(
            &quote_name(&relation.name),
            matches!(relation.kind, Kind::Defined | Kind::Each(_)).then_some(relation),
            &relation.control,
        );
        for clause in &relation.clauses {
            let mut places: Vec<_> =
                clause.head.iter().chain(&clause.body).map(|instruction| instruction.span).collect();
            places.retain(|span| !clause.span.contains(*span));
            let mut places: Vec<_> =
                [clause.span].into_iter().chain(places).map(|span| self.sources.place(span)).collect();
            let mut seen = FxHashSet::default();
            places.retain(|place| seen.insert(place.clone()));
            self.line(format!("{}  % {}", wrap(&clause::text(self.program, relation, clause)), places.join(", ")));
        }
    }

    /// `relation` is `None` for a principle or a type.
    fn control(&mut self, name: &str, relation: Option<&Relation>, control: &Control) {
        let arguments = relation.map_or(0, Relation::arguments);
        let bracketed =
            |parts: Vec<String>| if parts.is_empty() { String::new() } else { format!("({})", parts.join(", ")) };
        for delay in &control.delays {
            let mut patterns: Vec<_> = delay
                .patterns
                .iter()
                .map(|one| pattern(&self.program.signature, one, Level::Disjunction, &|number| format!("V{number}")))
                .collect();
            let until = patterns.drain(arguments..).find(|node| node != "_").map(|node| format!(" until {node}"));
            let patterns = if until.is_some() && patterns.iter().all(|one| one == "_") {
                String::new()
            } else {
                bracketed(patterns)
            };
            self.line(format!(
                "delay {name}{patterns}{}.  % {}",
                until.unwrap_or_default(),
                self.sources.place(delay.span)
            ));
        }
        if control.deterministic {
            self.line(format!("delay {name} deterministic."));
        }
        if let Some(inputs) = &control.memo {
            let modes = (0..arguments).map(|position| if inputs.contains(&position) { "+".into() } else { "-".into() });
            self.line(format!("memo {name}{}.", bracketed(modes.collect())));
        }
    }
}

pub(super) fn pattern(signature: &Signature, of: &Pattern, level: Level, variable: &dyn Fn(u32) -> String) -> String {
    let joined = |parts: &[Pattern], operator, own| {
        let text = parts
            .iter()
            .map(|part| pattern(signature, part, Level::Conjunction, variable))
            .collect::<Vec<_>>()
            .join(operator);
        if own < level { format!("({text})") } else { text }
    };
    let inner = |part: &Pattern| pattern(signature, part, Level::Disjunction, variable);
    match of {
        Pattern::Sort(Sort::TOP) => "_".into(),
        Pattern::Sort(sort) => notation(signature, *sort, Style::Brief).at(Level::Prefix),
        Pattern::Set(elements, is) => {
            format!("{}{}", if *is { "" } else { "~" }, set_notation(elements, elements, Style::Species))
        }
        Pattern::Variable(number) => variable(*number),
        Pattern::Cells(item) => format!("list({})", inner(item)),
        Pattern::Items(item) => format!("bag({})", inner(item)),
        Pattern::Bag(items) => format!("{{| {} |}}", items.iter().map(inner).collect::<Vec<_>>().join(", ")),
        Pattern::Feature(Feature::ITEM, only) => format!("{{| {} |}}", inner(only)),
        Pattern::Feature(feature, value) => {
            format!(
                "{}:{}",
                quote_name(signature.feature_name(*feature)),
                pattern(signature, value, Level::Prefix, variable)
            )
        }
        Pattern::All(parts) => joined(parts, " & ", Level::Conjunction),
        Pattern::Any(parts) => joined(parts, " ; ", Level::Disjunction),
    }
}

/// Breaks a long clause at spaces outside quotes.
fn wrap(clause: &str) -> String {
    const WIDTH: usize = 96;
    let (mut text, mut column, mut quote, mut escaped) = (String::new(), 0, None, false);
    let is_break = |c: char| {
        match quote {
            Some(mark) if c == mark && !escaped => quote = None,
            None if c == '"' || c == '\'' => quote = Some(c),
            _ => {}
        }
        escaped = c == '\\' && !escaped;
        c == ' ' && quote.is_none()
    };
    let words: Vec<_> = clause.split(is_break).collect();
    for word in words {
        let width = word.chars().count();
        let gap = if column == 0 {
            ""
        } else if column + width >= WIDTH || word == "if" && clause.len() > WIDTH {
            "\n    "
        } else {
            " "
        };
        column = width + if gap.len() > 1 { gap.len() - 1 } else { column + gap.len() };
        text.extend([gap, word]);
    }
    text
}
