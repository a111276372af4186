//! Clauses of the grammar that have a Prolog body, such as `(Head if Body) :- type(T)`. The engine runs
//! that, and each solution gives an instance.

use super::goal::Language;
use super::lowering::Lowering;
use super::macros::Environment;
use super::signature::Declaration;
use super::statement::is_grammatical;
use super::term::{Term, Value};
use crate::budget::{self, Limits, PATIENCE};
use crate::engine::{Settings, Solver, Stop};
use crate::program::{CELL, Call, NIL, Program};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Span};
use crate::store::{Frozen, NodeId, Recording};
use crate::syntax::ast::{MAX_NESTING, Name};

const MOST_PARTS: usize = 1_000_000;

/// The clause that is made, and the goal that makes it.
pub(super) fn parts(clause: &Term) -> Option<[&Term; 2]> {
    clause.sides(":-").filter(|[head, _]| is_grammatical(head))
}

/// What Prolog can ask about the signature. The library says more in terms of these.
pub(super) fn facts(declarations: &[Declaration]) -> Vec<Term> {
    let fact =
        |name, arguments: &[&Term]| Term::new(name, arguments.iter().copied().cloned().collect(), Span::default());
    let mut facts = vec![fact("type", &[&Term::new("bot", Vec::new(), Span::default())])];
    for Declaration { ty, subtypes, features } in declarations {
        facts.extend([*ty].into_iter().chain(*subtypes).map(|ty| fact("type", &[ty])));
        facts.extend(subtypes.iter().map(|subtype| fact("immed_subtype", &[ty, subtype])));
        facts.extend(features.iter().map(|[feature, _]| fact("feature", &[feature])));
    }
    let mut seen = rustc_hash::FxHashSet::default();
    facts.retain(|fact| seen.insert(fact.outline()));
    facts
}

fn variables(term: &Term) -> Vec<&str> {
    let mut variables = Vec::new();
    term.each(&mut |part| variables.extend(part.variable().filter(|name| *name != "_" && !variables.contains(name))));
    variables
}

fn relation(number: usize) -> String {
    format!("generator {number}")
}

impl Lowering<'_> {
    pub fn generator(&mut self, number: usize, [head, goal]: [&Term; 2]) {
        self.begin_statement();
        let (arguments, goals) =
            (self.variables(&variables(head), head.span), self.body((goal, &Environment::default()), Language::Prolog));
        self.add_clause(Name { text: relation(number).into(), span: goal.span }, arguments, goals, goal.span);
    }
}

/// The instances of the clause, by a program that has its generator.
pub(super) fn instances(program: &Program, number: usize, [head, goal]: [&Term; 2]) -> Result<Vec<Term>, Diagnostic> {
    let variables = variables(head);
    let named = program.names.get(&relation(number), variables.len()).expect("it has been lowered");
    let call = Call::entry(named.relation, variables.len(), goal.span);
    let mut solver = Solver::new(program.code(), Settings::default(), Recording::Off);
    solver.begin(0);
    let roots = solver.call(&call);
    let solutions = budget::within(&Limits::new(PATIENCE, 400 << 20), || solver.solutions(roots, &mut ()));
    let solutions = solutions.unwrap_or_else(|limit| Err(limit.into())).map_err(|stop| match stop {
        Stop::Error(error) => error,
        _ => Diagnostic::error("this goal makes clauses without end, or runs without end").at(goal.span),
    })?;
    let instance = |structure: &Frozen| {
        let mut reader = Unfolding { signature: &program.signature, structure, span: head.span, room: MOST_PARTS };
        let values = structure.roots().iter().map(|&root| reader.term(Some(root), 0)).collect::<Option<Vec<_>>>();
        let values = values
            .ok_or_else(|| Diagnostic::error("this goal makes a term that is cyclic or too large").at(goal.span))?;
        Ok(head.instance(&|name, span| Some(values[variables.iter().position(|known| *known == name)?].at(span))))
    };
    solutions.iter().map(|solution| instance(&solution.structure)).collect()
}

/// Turns a solution, in which terms may be shared, into trees.
struct Unfolding<'a> {
    signature: &'a Signature,
    structure: &'a Frozen,
    span: Span,
    /// For so many more parts.
    room: usize,
}

impl<'a> Unfolding<'a> {
    fn term(&mut self, node: Option<NodeId>, depth: usize) -> Option<Term> {
        self.room = self.room.checked_sub(1).filter(|_| depth < MAX_NESTING)?;
        let Some(node) = node else { return Some(Term { value: Value::Variable("_".into()), span: self.span }) };
        let (mut rest, mut items) = (Some(node), Vec::new());
        while let Some(cell) = rest.filter(|&rest| self.functor(rest) == Some((CELL, 2))) {
            items.push(self.argument(cell, 0, depth)?);
            rest = self.structure.value(cell, Feature::argument(1));
        }
        let value = match (self.structure.sort(node), self.functor(node)) {
            _ if !items.is_empty() => Value::List(items, Box::new(self.term(rest, depth + 1)?)),
            (Sort::Str(symbol), _) => Value::Compound(self.signature.text(symbol).into(), Vec::new()),
            (Sort::Int(int), _) => Value::Integer(int),
            (_, Some((name, arity))) => Value::Compound(
                name.into(),
                (0..arity).map(|position| self.argument(node, position, depth)).collect::<Option<_>>()?,
            ),
            (Sort::Type(_), None) => Value::Variable(format!("Free·{}·", node.index()).into()),
        };
        Some(Term { value, span: self.span })
    }

    fn argument(&mut self, node: NodeId, position: usize, depth: usize) -> Option<Term> {
        self.term(self.structure.value(node, Feature::argument(position)), depth + 1)
    }

    fn functor(&self, node: NodeId) -> Option<(&'a str, usize)> {
        let arity = self.signature.arity(self.structure.sort(node))?;
        let label = self.structure.value(node, Feature::LABEL).map(|label| self.structure.sort(label));
        Some((if let Some(Sort::Str(symbol)) = label { self.signature.text(symbol) } else { NIL }, arity))
    }
}
