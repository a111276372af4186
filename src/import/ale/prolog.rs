//! Plain Prolog, as relations on terms. Only what the grammar can reach is lowered: the rest of its
//! files may be tools for another system.

use rustc_hash::{FxHashMap, FxHashSet};

use super::goal::Language;
use super::library::Library;
use super::lowering::Lowering;
use super::macros::Environment;
use super::term::{Indicator, Term};
use crate::program::{Program, built_in_relations};
use crate::source::{Diagnostic, Span, closest};
use crate::syntax::ast::{Expr, Name};

/// The clauses of each predicate.
pub(super) type Predicates<'t> = FxHashMap<Indicator, Vec<&'t Term>>;

const PREFIX: &str = "prolog:";
/// Grammars call these for debugging, which is no reason to refuse them.
const OUTPUT: [&str; 7] = ["write", "writeq", "writeln", "print", "nl", "format", "tab"];

pub(super) fn head(clause: &Term) -> &Term {
    clause.sides(":-").map_or(clause, |[head, _]| head)
}

pub(super) fn predicates<'t>(clauses: impl Iterator<Item = &'t Term>) -> Predicates<'t> {
    let mut predicates = Predicates::default();
    for (indicator, clause) in clauses.filter_map(|clause| Some((head(clause).indicator()?, clause))) {
        predicates.entry(indicator).or_default().push(clause);
    }
    predicates
}

impl Lowering<'_> {
    pub fn prolog_call(&mut self, name: &str, arguments: Vec<Expr>, span: Span) -> Expr {
        if (name, arguments.len()) == ("==", 2) {
            return self.call("=@", arguments, span);
        }
        if OUTPUT.contains(&name) {
            self.diagnostics.push(Diagnostic::warning(format!("`{name}` succeeds, but prints nothing")).at(span));
            return self.call("true", Vec::new(), span);
        }
        self.wanted.push(((name.into(), arguments.len()), span));
        self.call(&format!("{PREFIX}{name}"), arguments, span)
    }

    /// A query comes too late to have a predicate lowered.
    pub fn require_predicates(&mut self, program: &Program) {
        for ((name, arity), call) in std::mem::take(&mut self.wanted) {
            if program.names.get(&format!("{PREFIX}{name}"), arity).is_none() {
                let error = Diagnostic::error(format!("the grammar never calls the Prolog predicate `{name}/{arity}`"));
                self.mistake(error.note("a query can call only those that the grammar does"), call);
            }
        }
    }

    /// Lowers the predicates that have been called, and those that they call.
    pub fn add_predicates(&mut self, predicates: &Predicates, library: &Library) {
        let primitive = |name: &str, arity| Some((name.strip_prefix(PREFIX)?.into(), arity));
        let mut done: FxHashSet<Indicator> =
            built_in_relations().filter_map(|(one, _)| primitive(&one.name, one.arity)).collect();
        while let Some((indicator, call)) = self.wanted.pop() {
            if !done.insert(indicator.clone()) {
                continue;
            }
            let ((name, arity), environment) = (&indicator, Environment::default());
            let provided = if predicates.contains_key(&indicator) { Vec::new() } else { library.clauses(name) };
            let provided = self::predicates(provided.iter());
            let Some(clauses) = predicates.get(&indicator).or(provided.get(&indicator)) else {
                let error = Diagnostic::error(format!(
                    "the Prolog predicate `{name}/{arity}` is not supported, and the grammar does not define it"
                ));
                let known = predicates
                    .keys()
                    .map(|(name, _)| &**name)
                    .chain(library.names())
                    .filter(|known| !known.starts_with('$') && *known != &**name);
                self.mistake(error.suggest(closest(name, known)), call);
                continue;
            };
            for clause in clauses {
                self.begin_statement();
                let arguments = head(clause).functor().into_iter().flat_map(|(_, arguments)| arguments);
                let arguments = arguments.map(|argument| self.prolog_term((argument, &environment))).collect();
                let goals = clause.sides(":-").map(|[_, body]| self.body((body, &environment), Language::Prolog));
                let name = Name { text: format!("{PREFIX}{name}").into(), span: head(clause).span };
                self.add_clause(name, arguments, goals.unwrap_or_default(), clause.span);
            }
        }
    }
}
