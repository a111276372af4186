//! `start(["the", "words"])` in a query on a grammar of principles. The sentence is parsed as the query is compiled,
//! and its readings become the clauses of a relation.

use std::ops::ControlFlow;

use crate::chart::{Detail, Lattice, Parser, Request, Sentence};
use crate::engine::{Settings, Stop};
use crate::program::{Clause, Instruction, Kind, Op, Program, Relation};
use crate::source::{Diagnostic, Span};
use crate::store::Recording;
use crate::syntax::ast::{self, Expr};

/// Adds a relation for each such call in the expression. Each has the span of its call.
pub(super) fn parse_all(program: &Program, expr: &Expr, relations: &mut Vec<Relation>) -> Result<(), Diagnostic> {
    match &*expr.kind {
        _ if program.signs.theory.is_none() => {}
        ast::Kind::Call(name, arguments) if let ("start", [list]) = (&*name.text, &arguments[..]) => {
            let error = || Diagnostic::error("in a grammar of principles, `start` takes a list of words in quotes");
            let clauses = readings(program, &words(list).ok_or_else(|| error().at(list.span))?, expr.span)?;
            relations.push(Relation { clauses, ..Relation::new("start", Kind::Defined, 1, true, expr.span) });
        }
        kind => kind.children().try_for_each(|part| parse_all(program, part, relations))?,
    }
    Ok(())
}

fn words(list: &Expr) -> Option<Vec<&str>> {
    let ast::Kind::List(items, None) = &*list.kind else { return None };
    items.iter().map(|item| if let ast::Kind::String(word) = &*item.kind { Some(&**word) } else { None }).collect()
}

fn readings(program: &Program, words: &[&str], span: Span) -> Result<Vec<Clause>, Diagnostic> {
    let (lattice, mut clauses) = (Lattice::of_words(&program.signature, words), Vec::new());
    let sentence = Sentence { lattice: &lattice, roots: &program.phrases.roots };
    let outcome = Parser::new(program.code(), Settings::default(), Recording::Off).and_then(|mut parser| {
        let all = Request { max: None, listed: u64::MAX, detail: Detail::Answer };
        parser.parse(sentence, all, &mut (), &mut |found| {
            let op = Op::Structure(0, found.answer.without_conditions().structure.into());
            let (head, (body, calls, variables)) = ([Instruction { op, span }].into(), Default::default());
            clauses.push(Clause {
                head,
                body,
                calls,
                registers: 1,
                shifts_in_place: false,
                is_a_copy: false,
                is_vacuous: false,
                variables,
                span,
            });
            ControlFlow::Continue(())
        })
    });
    match outcome {
        Ok(_) => Ok(clauses),
        Err(Stop::Error(error)) => Err(error),
        Err(_) => {
            Err(Diagnostic::error("parsing this did not come to an end").at(span).help("`sortal parse` says why"))
        }
    }
}
