//! Defaults that end with the description. Those that hold of an instance are
//! added to its definition, so that nothing later knows of defaults.
//!
//! That takes a program of its own, with the types and a relation for each description to be tried.

use rustc_hash::FxHashMap;

use super::definitions::Definitions;
use super::inheritance::Inheritance;
use super::parser::{Defaults, Definition, all, at_path, named};
use super::settings::Settings;
use super::yadu::{Atom, LIMITS, Path, Yadu};
use crate::budget;
use crate::engine::Stop;
use crate::program::{Call, Program};
use crate::signature::{Feature, Signature, Sort};
use crate::source::{Diagnostic, Diagnostics, Span};
use crate::syntax::ast::{Clause, Expr, Kind, Name, Statement};

/// The atoms of one definition's defaults, each with the default that it comes from.
struct Tail {
    atoms: Vec<(Span, Atom)>,
    /// `None` for an instance.
    ty: Option<Sort>,
}

/// The types that have defaults, and then all instances. Each says whether it is a type.
fn concerned(definitions: &Definitions) -> impl Iterator<Item = (&Definition, bool)> {
    let types = definitions.types.values().flatten().filter(|definition| definition.defaults.is_some());
    types.map(|ty| (ty, true)).chain(definitions.instances.values().map(|instance| (instance, false)))
}

fn stated(definitions: &Definitions) -> impl Iterator<Item = &Defaults> {
    concerned(definitions).filter_map(|(definition, _)| definition.defaults.as_deref())
}

fn relation(number: usize, is_defeasible: bool) -> String {
    format!("{} {number}", if is_defeasible { "defeasible" } else { "indefeasible" })
}

/// What holds of each instance by default, in their order. `compile` adds the types to the statements that it is given.
pub(super) fn resolve(
    definitions: &Definitions,
    settings: &Settings,
    compile: impl FnOnce(Vec<Statement>, &mut Diagnostics) -> Program,
    diagnostics: &mut Diagnostics,
) -> Vec<Vec<Expr>> {
    if stated(definitions).next().is_none() {
        return Vec::new();
    }
    let usual = settings.name_or("description-persistence", "l");
    for mark in stated(definitions).flat_map(|defaults| &defaults.persistences).filter(|mark| mark.text != usual) {
        let error = Diagnostic::error("a default that persists into parsing is not supported").at(mark.span);
        diagnostics.push(error.help(format!("one that ends with the lexicon and the rules is marked `/{usual}`")));
    }
    // A fault outside the defaults is reported when the grammar itself is compiled.
    let mut faults = Diagnostics::default();
    let program = compile(descriptions(definitions, diagnostics), &mut faults);
    let is_in_default = |place: Span| stated(definitions).flat_map(|own| &own.spans).any(|span| span.contains(place));
    let is_faulty = faults.errors() > 0;
    diagnostics.extend(
        faults.into_errors().into_iter().filter(|fault| fault.labels().take(1).any(|(at, _)| is_in_default(at))),
    );

    let call = |number, is_defeasible| {
        Some(Call::entry(program.names.get(&relation(number, is_defeasible), 1)?.relation, 1, Span::default()))
    };
    let calls: Vec<_> =
        (0..concerned(definitions).count()).map(|number| [call(number, false), call(number, true)]).collect();
    let cell = settings.cell();
    let mut resolver = Resolver {
        yadu: Yadu::new(&program),
        signature: &program.signature,
        inheritance: Inheritance { definitions, inherits: true, first: &cell[0], rest: &cell[1] },
        tails: Vec::new(),
        warnings: Vec::new(),
    };
    let mut resolved = Vec::new();
    for ((definition, is_type), calls) in concerned(definitions).zip(&calls) {
        let Ok(Ok(terms)) = budget::within(&LIMITS, || resolver.definition(definition, is_type, calls)) else {
            let Name { text, span } = &definition.name;
            let error = Diagnostic::error(format!("the defaults of `{text}` are too many to work out")).at(*span);
            diagnostics
                .push(error.note("a default may share a value that has no end, or many that rank alike may conflict"));
            break;
        };
        resolved.extend((!is_type).then_some(terms));
    }
    diagnostics.extend(resolver.warnings.into_iter().filter(|_| !is_faulty));
    resolved
}

/// A relation for each definition without its defaults, and one with them.
fn descriptions(definitions: &Definitions, diagnostics: &mut Diagnostics) -> Vec<Statement> {
    let mut statements = Vec::new();
    for (number, (Definition { name, terms, defaults, body, .. }, is_type)) in concerned(definitions).enumerate() {
        let versions = [(terms, false)].into_iter().chain(defaults.iter().map(|defaults| (&defaults.terms, true)));
        for (terms, is_defeasible) in versions {
            let clause = || {
                let own = is_type.then(|| named(&name.text, name.span)).transpose()?;
                let arguments = vec![all(own.into_iter().chain(terms.iter().cloned()).collect(), *body)?];
                let name = Name { text: relation(number, is_defeasible).into(), span: name.span };
                Ok(Statement::Clause(Box::new(Clause { name, arguments, result: None, goals: None, span: *body })))
            };
            statements.extend(clause().map_err(|error| diagnostics.push(error)));
        }
    }
    statements
}

struct Resolver<'p> {
    yadu: Yadu<'p>,
    signature: &'p Signature,
    inheritance: Inheritance<'p>,
    /// Of the types.
    tails: Vec<Tail>,
    warnings: Vec<Diagnostic>,
}

impl<'p> Resolver<'p> {
    /// Notes the defaults of a type, or returns what an instance gets.
    fn definition(
        &mut self,
        Definition { name, defaults, .. }: &'p Definition,
        is_type: bool,
        [indefeasible, defeasible]: &'p [Option<Call>; 2],
    ) -> Result<Vec<Expr>, Stop> {
        let mut structure = |call: &'p Option<Call>| -> Result<_, Stop> {
            let Some(call) = call else { return Ok(None) };
            Ok(self.yadu.structure(call)?.map(|structure| (call, structure)))
        };
        let (Some((strict, indefeasible)), defeasible) = (structure(indefeasible)?, structure(defeasible)?) else {
            return Ok(Vec::new());
        };
        let sort = indefeasible.structure.sort(indefeasible.structure.roots()[0]);
        let mut own = Tail { atoms: Vec::new(), ty: is_type.then_some(sort) };
        match (defaults, defeasible) {
            (Some(defaults), Some((defeasible, _))) => {
                let atoms = self.yadu.atoms(strict, defeasible)?;
                own.atoms = self.locate(atoms, defaults);
            }
            (Some(defaults), None) => {
                let message = format!(
                    "the defaults of `{}` cannot hold together with its constraint, so none is used",
                    name.text
                );
                self.warnings
                    .push(defaults.spans.iter().fold(Diagnostic::warning(message), |warning, &at| warning.at(at)));
            }
            (None, _) => {}
        }
        if is_type {
            self.tails.push(own);
            return Ok(Vec::new());
        }
        let inherited = self.tails.iter().filter(|tail| tail.ty.is_some_and(|ty| self.signature.subsumes(ty, sort)));
        let (tail, spans): (Vec<_>, Vec<_>) = (inherited.chain([&own]))
            .flat_map(|Tail { atoms, ty }| atoms.iter().map(|(span, atom)| ((atom, *ty), *span)))
            .unzip();
        let winners = self.yadu.winners(&indefeasible, &tail)?;
        let terms = winners.into_iter().map(|number| self.term(tail[number].0, number, spans[number]));
        terms.collect::<Result<_, _>>().map_err(Stop::Error)
    }

    /// An atom comes from the nearest default above it. One that tags have carried elsewhere is put down to the first.
    fn locate(&self, atoms: Vec<Atom>, Defaults { terms, spans, .. }: &'p Defaults) -> Vec<(Span, Atom)> {
        let places = self.inheritance.places(terms).filter(|(part, _)| spans.contains(&part.span));
        let path =
            |names: Vec<&str>| names.into_iter().map(|name| self.signature.feature(name)).collect::<Option<Path>>();
        let places: FxHashMap<_, _> = places.filter_map(|(part, names)| Some((path(names)?, part.span))).collect();
        let nearest = |path: &Path| (0..=path.len()).rev().find_map(|length| places.get(&path[..length]).copied());
        let origin = |atom: &Atom| atom.paths().iter().rev().find_map(nearest).unwrap_or(spans[0]);
        atoms.into_iter().map(|atom| (origin(&atom), atom)).collect()
    }

    fn term(&self, atom: &Atom, number: usize, span: Span) -> Result<Expr, Diagnostic> {
        let value = match *atom {
            Atom::Equation(_) => Expr::new(Kind::Variable(format!("#default·{number}").into()), span)?,
            Atom::Value(_, Sort::Str(symbol)) => Expr::new(Kind::String(self.signature.text(symbol).into()), span)?,
            Atom::Value(_, Sort::Int(int)) => Expr::new(Kind::Integer(int.into()), span)?,
            Atom::Value(_, Sort::Type(ty)) => {
                let names = self.signature.name(ty).map(|name| vec![name]).or_else(|| self.signature.upper_bounds(ty));
                all(names.into_iter().flatten().map(|name| named(name, span)).collect::<Result<_, _>>()?, span)?
            }
        };
        let name = |&feature: &Feature| Name { text: self.signature.feature_name(feature).into(), span };
        let at = |path: &Path| at_path(path.iter().map(name).collect(), value.clone());
        all(atom.paths().iter().map(at).collect::<Result<_, _>>()?, span)
    }
}
