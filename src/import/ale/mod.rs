//! ALE and TRALE grammars (Carpenter & Penn 2001), as sequential programs in an open world.
//!
//! Files become Prolog terms, and directives are obeyed on the way. Then the clauses that Prolog is to
//! make are made, all names are collected, and each clause is lowered to the syntax tree.

mod consult;
mod description;
mod generator;
mod goal;
mod hierarchy;
mod higher_order;
mod item;
mod lexer;
mod lexicon;
mod library;
mod literal;
mod lowering;
mod macros;
mod namespace;
mod operators;
mod prolog;
mod reader;
mod rule;
mod signature;
mod statement;
mod term;

use std::path::Path;

use super::Reader;
use crate::program::Program;
use crate::source::{Diagnostic, Diagnostics, Sources, Span};
use crate::syntax::Parsed;
use crate::syntax::ast::{Connective, Query};
use consult::Consulter;
use goal::Language;
pub(crate) use library::LIBRARY;
use library::Library;
use lowering::Lowering;
use macros::Environment;
pub(crate) use namespace::Namespace;
use term::Term;

/// The main file of a TRALE grammar's folder.
pub(crate) const THEORY: &str = "theory.pl";

/// All the clauses of a grammar.
pub(crate) struct Theory {
    clauses: Vec<Term>,
    library: Library,
    namespace: Namespace,
    depth: usize,
}

impl Theory {
    /// `text` is the file at `path`, and `library` is where [`LIBRARY`] stands among the sources.
    pub fn read(
        path: &Path,
        (text, reader): (String, &Reader),
        library: Span,
        sources: &mut Sources,
        diagnostics: &mut Diagnostics,
    ) -> Option<Theory> {
        let theory = Theory {
            clauses: Vec::new(),
            library: Library::new(sources, library),
            namespace: Namespace::default(),
            depth: 2,
        };
        let mut consulter =
            Consulter { theory, reader, sources, diagnostics, seen: Default::default(), is_complete: true };
        consulter.consult(path, text);
        consulter.consult_signature(path);
        consulter.is_complete.then_some(consulter.theory)
    }

    /// `compile` is needed only if Prolog makes some of the clauses.
    pub fn lower(
        mut self,
        compile: &dyn Fn(Parsed, &mut Diagnostics) -> Option<Program>,
        diagnostics: &mut Diagnostics,
    ) -> Option<(Parsed, Namespace)> {
        if self.clauses.iter().any(|clause| generator::parts(clause).is_some()) {
            self.clauses = self.generated(compile, diagnostics)?;
        }
        let Theory { clauses, library, mut namespace, depth } = self;
        let declarations = clauses.iter().filter_map(signature::declaration);
        let declarations: Vec<_> =
            declarations.filter_map(|one| one.map_err(|error| diagnostics.push(error)).ok()).collect();
        namespace.declare_types(&declarations);
        clauses.iter().for_each(|clause| _ = namespace.declare(clause));

        let mut lowering = Lowering::new(&namespace, diagnostics);
        lowering.hooks = clauses.iter().filter(|clause| clause.sides("forall").is_some()).collect();
        lowering.signature(&declarations);
        clauses.iter().for_each(|clause| lowering.statement(clause));
        if lowering.uses_library && namespace.features.contains("phon") {
            library.relations().iter().for_each(|clause| lowering.statement(clause));
        }
        add_prolog(&mut lowering, &clauses, &library);
        lowering.declare_identity();
        let mut parsed = lowering.parsed;
        parsed.conventions.lexical_depth = Some(depth);
        parsed.signature.order = signature::feature_order(namespace.features.iter().map(|name| &**name), &clauses);
        (diagnostics.errors() == 0).then_some((parsed, namespace))
    }

    /// The clauses, with its instances in the place of each generator.
    fn generated(
        &self,
        compile: &dyn Fn(Parsed, &mut Diagnostics) -> Option<Program>,
        diagnostics: &mut Diagnostics,
    ) -> Option<Vec<Term>> {
        let mut lowering = Lowering::new(&self.namespace, diagnostics);
        for (number, clause) in self.clauses.iter().enumerate() {
            generator::parts(clause).into_iter().for_each(|parts| lowering.generator(number, parts));
        }
        add_prolog(&mut lowering, &self.clauses, &self.library);
        let parsed = lowering.parsed;
        let (program, mut clauses) = ((diagnostics.errors() == 0).then(|| compile(parsed, diagnostics))??, Vec::new());
        for (number, clause) in self.clauses.iter().enumerate() {
            match generator::parts(clause).map(|parts| generator::instances(&program, number, parts)) {
                None => clauses.push(clause.clone()),
                Some(Ok(instances)) => clauses.extend(instances),
                Some(Err(error)) => diagnostics.push(error),
            }
        }
        Some(clauses)
    }
}

/// A grammar's own predicate hides the library's.
fn add_prolog(lowering: &mut Lowering, clauses: &[Term], library: &Library) {
    if lowering.wanted.is_empty() {
        return;
    }
    let facts = generator::facts(&clauses.iter().filter_map(signature::declaration).flatten().collect::<Vec<_>>());
    let mut predicates = prolog::predicates(facts.iter());
    predicates
        .extend(prolog::predicates(clauses.iter().filter(|clause| !statement::is_grammatical(prolog::head(clause)))));
    lowering.add_predicates(&predicates, library);
}

/// A description, a goal, or `Description if Goal`, in ALE's notation.
pub(crate) fn query(
    (program, namespace): (&Program, &Namespace),
    text: &str,
    span: Span,
) -> Result<Query, Diagnostics> {
    let mut tokens = lexer::tokens(text, span);
    let term = reader::clause(&mut tokens, &namespace.operators, false)
        .unwrap_or_else(|| Err(Diagnostic::error("expected a query").at(span)))?;
    if let Some((_, rest)) = tokens.next() {
        return Err(Diagnostic::error("the query goes on after its full stop").at(rest).into());
    }
    let mut diagnostics = Diagnostics::default();
    let mut lowering = Lowering::new(namespace, &mut diagnostics);
    let query = if is_goal(namespace, &term) {
        let goals = lowering.body((&term, &Environment::default()), Language::Ale);
        Query { subject: lowering.chain(Connective::Comma, goals, term.span), goals: None }
    } else {
        let (subject, goals) = lowering.with_goals(&term);
        Query { subject, goals }
    };
    lowering.require_predicates(program);
    if diagnostics.errors() == 0 { Ok(query) } else { Err(diagnostics) }
}

/// The tokens of a span that has been read, each with its name if it is a variable.
pub(crate) fn tokens(text: &str, span: Span) -> impl Iterator<Item = (Span, Option<&str>)> {
    lexer::tokens(text, span)
        .map(|(token, span)| (span, if let Ok(lexer::Token::Variable(name)) = token { Some(name) } else { None }))
}

fn is_goal(namespace: &Namespace, term: &Term) -> bool {
    match term.functor() {
        Some(("," | ";", [first, _])) => is_goal(namespace, first),
        Some(("=" | "=@" | "->" | "when", [_, _]) | ("\\+" | "prolog", [_]) | ("true" | "fail" | "!", [])) => true,
        _ => term
            .indicator()
            .is_some_and(|name| namespace.relations.contains(&name) && !namespace.functions.contains_key(&name)),
    }
}
