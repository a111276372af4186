//! Prolog's predicates on goals, rewritten to plain control. So the goal must stand in the clause itself.

use super::lowering::Lowering;
use super::term::{Term, Value};
use crate::program::NIL;

impl Lowering<'_> {
    /// What the goal comes to, if it is one of those, and the grammar has no predicate of that name.
    pub fn first_order(&mut self, goal: &Term) -> Option<Term> {
        let make = |name: &str, arguments: &[Term]| Term::new(name, arguments.into(), goal.span);
        let then = |first, second| make(",", &[first, second]);
        let [failure, success] = ["fail", "true"].map(|name| make(name, &[]));
        let collect = |template: &Term, goal: &Term, list: &Term| {
            let add = then(make("$add", std::slice::from_ref(template)), failure.clone());
            let each = then(make("call", std::slice::from_ref(goal)), add);
            then(make("$open", &[]), make(";", &[each, make("$close", std::slice::from_ref(list))]))
        };
        goal.indicator().filter(|indicator| !self.namespace.predicates.contains(indicator))?;
        let mut variable = || Term { value: Value::Variable(self.fresh("Solutions")), span: goal.span };
        Some(match goal.functor()? {
            ("findall", [template, goal, list]) => collect(template, goal, list),
            ("findall", [template, goal, list, tail]) => {
                let own = variable();
                then(collect(template, goal, &own), make("$append", &[own, tail.clone(), list.clone()]))
            }
            (kind @ ("bagof" | "setof"), [template, goal, list]) => {
                let (pairs, (witness, goal)) = (variable(), witness(template, goal));
                let grouped = make(&format!("${kind}"), &[pairs.clone(), witness.clone(), list.clone()]);
                then(collect(&make("-", &[witness, template.clone()]), goal, &pairs), grouped)
            }
            ("^", [_, goal]) => make("call", std::slice::from_ref(goal)),
            ("forall", [condition, action]) => {
                make("\\+", &[then(condition.clone(), make("\\+", std::slice::from_ref(action)))])
            }
            ("ignore", [goal]) => make(";", &[make("->", &[goal.clone(), success.clone()]), success]),
            ("call", [closure, more @ ..]) if !more.is_empty() => match closure.functor() {
                Some((name, first)) => make("call", &[make(name, &[first, more].concat())]),
                None => closure.clone(),
            },
            _ => return None,
        })
    }
}

/// The list of the variables that `bagof` groups its solutions by, and the goal without its `^`.
fn witness<'t>(template: &Term, mut goal: &'t Term) -> (Term, &'t Term) {
    let (mut named, mut free) = (vec!["_"], Vec::new());
    template.each(&mut |part| named.extend(part.variable()));
    while let Some([bound, inner]) = goal.sides("^") {
        bound.each(&mut |part| named.extend(part.variable()));
        goal = inner;
    }
    goal.each(&mut |part| {
        if let Some(name) = part.variable().filter(|name| !named.contains(name)) {
            named.push(name);
            free.push(part.clone());
        }
    });
    let end = Term::new(NIL, Vec::new(), goal.span);
    (if free.is_empty() { end } else { Term { value: Value::List(free, Box::new(end)), span: goal.span } }, goal)
}
