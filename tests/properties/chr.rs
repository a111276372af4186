//! Constraint handling rules against a naive interpreter of the refined semantics, with a list as its store.

use std::collections::HashSet;

use proptest::collection::vec;
use proptest::prelude::*;

use crate::{answers, compile, seeded};

const FUNCTORS: usize = 4;
const VALUES: usize = 3;
/// Firings after which a program is taken not to end.
const FUEL: usize = 60;

#[derive(Clone, Copy, Debug)]
enum Term {
    Value(usize),
    Variable(usize),
}

type Atom = (usize, [Term; 2]);
type Fact = (usize, [usize; 2]);

#[derive(Clone, Debug)]
struct Rule {
    /// Each with whether it is passive.
    heads: Vec<(Atom, bool)>,
    /// So many of the first heads stay.
    kept: usize,
    less: Option<[Term; 2]>,
    body: Vec<Atom>,
}

fn rule() -> impl Strategy<Value = Rule> {
    let term = || prop_oneof![1 => (0..VALUES).prop_map(Term::Value), 4 => (0..4usize).prop_map(Term::Variable)];
    let atom = || (0..FUNCTORS, [term(), term()]);
    let parts = (
        vec((atom(), prop::bool::weighted(0.1)), 1..4),
        0..4usize,
        prop::option::weighted(0.3, [term(), term()]),
        vec(atom(), 0..3),
    );
    parts.prop_map(|(heads, kept, mut less, mut body)| {
        let is_bound = |variable| {
            heads
                .iter()
                .flat_map(|((_, terms), _)| terms)
                .any(|term| matches!(*term, Term::Variable(own) if own == variable))
        };
        for term in body.iter_mut().flat_map(|(_, terms)| terms).chain(less.iter_mut().flatten()) {
            if let Term::Variable(variable) = *term
                && !is_bound(variable)
            {
                *term = Term::Value(variable % VALUES);
            }
        }
        Rule { kept: kept.min(heads.len()), heads, less, body }
    })
}

fn facts(most: usize) -> impl Strategy<Value = Vec<Fact>> {
    vec((0..FUNCTORS, [0..VALUES, 0..VALUES]), 1..most)
}

fn term_text(term: Term) -> String {
    match term {
        Term::Value(value) => value.to_string(),
        Term::Variable(variable) => format!("X{variable}"),
    }
}

fn atom_text(&(functor, [a, b]): &Atom) -> String {
    format!("c{functor}({}, {})", term_text(a), term_text(b))
}

fn fact_text(&(functor, values): &Fact) -> String {
    atom_text(&(functor, values.map(Term::Value)))
}

fn joined<T>(items: &[T], text: impl Fn(&T) -> String) -> String {
    items.iter().map(text).collect::<Vec<_>>().join(", ")
}

fn program(rules: &[Rule]) -> String {
    let text = |Rule { heads, kept, less, body }: &Rule| {
        let [kept, removed] = [&heads[..*kept], &heads[*kept..]]
            .map(|heads| joined(heads, |(atom, is_passive)| atom_text(atom) + if *is_passive { "!" } else { "" }));
        let heads = match (&*kept, &*removed) {
            (_, "") => format!("{kept} ==>"),
            ("", _) => format!("{removed} <=>"),
            _ => format!("{kept} \\ {removed} <=>"),
        };
        let guard = less.map(|[a, b]| format!("{} < {} |", term_text(a), term_text(b))).unwrap_or_default();
        format!("chr {heads} {guard} {}.\n", if body.is_empty() { "true".into() } else { joined(body, atom_text) })
    };
    "constraint c0/2, c1/2, c2/2, c3/2.\n".to_owned() + &rules.iter().map(text).collect::<String>()
}

#[derive(Clone)]
struct Interpreter<'a> {
    rules: &'a [Rule],
    /// A constraint that is removed leaves a hole.
    store: Vec<Option<Fact>>,
    history: HashSet<(usize, Vec<usize>)>,
    fuel: usize,
}

impl Interpreter<'_> {
    /// `None` if the fuel runs out.
    fn post(&mut self, fact: Fact) -> Option<()> {
        let active = self.store.len();
        self.store.push(Some(fact));
        for (number, rule) in self.rules.iter().enumerate() {
            let heads = (rule.kept..rule.heads.len()).chain(0..rule.kept);
            for head in heads.filter(|&head| !rule.heads[head].1) {
                self.try_partners(number, &mut vec![(head, active)])?;
            }
        }
        Some(())
    }

    /// `chosen` pairs heads with constraints. The head with the most known arguments is next, and the newest partner.
    fn try_partners(&mut self, number: usize, chosen: &mut Vec<(usize, usize)>) -> Option<()> {
        let rule = &self.rules[number];
        let Some(values) = self.matching(rule, chosen) else { return Some(()) };
        let value = |term| match term {
            Term::Value(value) => Some(value),
            Term::Variable(variable) => values[variable],
        };
        let open = (0..rule.heads.len()).rev().filter(|head| chosen.iter().all(|(taken, _)| taken != head));
        if let Some(head) = open.max_by_key(|&head| rule.heads[head].0.1.into_iter().filter_map(value).count()) {
            for partner in (0..self.store.len()).rev() {
                if chosen.iter().all(|&(_, taken)| taken != partner) {
                    chosen.push((head, partner));
                    self.try_partners(number, chosen)?;
                    chosen.pop();
                }
            }
            return Some(());
        }
        let mut instance = chosen.clone();
        instance.sort_unstable();
        let instance: Vec<_> = instance.into_iter().map(|(_, constraint)| constraint).collect();
        if rule.less.is_none_or(|[a, b]| value(a) < value(b)) && self.history.insert((number, instance.clone())) {
            self.fuel = self.fuel.checked_sub(1)?;
            instance[rule.kept..].iter().for_each(|&removed| self.store[removed] = None);
            for &(functor, [a, b]) in &rule.body {
                self.post((functor, [value(a)?, value(b)?]))?;
            }
        }
        Some(())
    }

    fn matching(&self, rule: &Rule, chosen: &[(usize, usize)]) -> Option<[Option<usize>; 4]> {
        let mut values = [None; 4];
        let matches = chosen.iter().all(|&(head, constraint)| {
            let ((functor, terms), _) = rule.heads[head];
            self.store[constraint].is_some_and(|(own, arguments)| {
                let fits = |(term, argument): (Term, usize)| match term {
                    Term::Value(value) => value == argument,
                    Term::Variable(variable) => *values[variable].get_or_insert(argument) == argument,
                };
                own == functor && terms.into_iter().zip(arguments).all(fits)
            })
        });
        matches.then_some(values)
    }

    fn run(mut self, facts: &[Fact]) -> Option<Self> {
        facts.iter().try_for_each(|&fact| self.post(fact)).map(|()| self)
    }

    fn answer(&self, value: usize) -> String {
        let mut facts: Vec<_> = self.store.iter().flatten().copied().collect();
        facts.sort_unstable();
        if facts.is_empty() { value.to_string() } else { format!("{value} if {}", joined(&facts, fact_text)) }
    }
}

fn start(rules: &[Rule]) -> Interpreter<'_> {
    Interpreter { rules, store: Vec::new(), history: HashSet::new(), fuel: FUEL }
}

proptest! {
    #![proptest_config(seeded(375))]

    #[test]
    fn each_branch_ends_with_the_store_of_the_refined_semantics(
        rules in vec(rule(), 1..6),
        (common, first, second) in (facts(7), facts(4), facts(4)),
    ) {
        let shared = start(&rules).run(&common);
        let branch = |(number, facts): (usize, &Vec<Fact>)| Some(shared.clone()?.run(facts)?.answer(number));
        if let Some(expected) = [&first, &second].into_iter().enumerate().map(branch).collect::<Option<Vec<_>>>() {
            let [common, first, second] = [&common, &first, &second].map(|facts| joined(facts, fact_text));
            let query = format!("N if {common}, (N = 0, {first} or N = 1, {second})");
            prop_assert_eq!(answers(&compile(&program(&rules)), &query), expected, "{}{}", program(&rules), query);
        }
    }

    /// Rules that only propagate make the same store, whenever the values become known.
    #[test]
    fn constraints_wake_as_their_arguments_become_known(mut rules in vec(rule(), 1..5), facts in facts(6), is_late in any::<[bool; 10]>()) {
        for rule in &mut rules {
            rule.kept = rule.heads.len();
            rule.heads.iter_mut().for_each(|(_, is_passive)| *is_passive = false);
        }
        if let Some(end) = start(&rules).run(&facts) {
            let (mut goals, mut equations) = (Vec::new(), Vec::new());
            for (number, (functor, values)) in facts.iter().enumerate() {
                let terms = [0, 1].map(|side| match 2 * number + side {
                    variable if is_late[variable] => {
                        equations.push(format!("X{variable} = {}", values[side]));
                        Term::Variable(variable)
                    }
                    _ => Term::Value(values[side]),
                });
                goals.push(atom_text(&(*functor, terms)));
            }
            let query = format!("0 if {}", [goals, equations].concat().join(", "));
            prop_assert_eq!(answers(&compile(&program(&rules)), &query), [end.answer(0)], "{}{}", program(&rules), query);
        }
    }
}
