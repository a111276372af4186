//! An MRS that is to be expressed, in the grammar's own types.

use super::{Mrs, Predication, SORTS, Value, Variable, matching, outline};
use crate::engine::Solver;
use crate::program::generation::normal;
use crate::program::transfer::{Atom, Outline};
use crate::program::{Program, Reverse};
use crate::signature::{Feature, Sort, Symbol};
use crate::source::{Diagnostic, closest, normalise};
use crate::store::{Fail, NodeId, Store};

pub(crate) struct Input<'a> {
    pub mrs: &'a Mrs,
    program: &'a Program,
    /// For each variable, its type and its properties, each at its path.
    variables: Vec<Vec<(Vec<Feature>, Sort)>>,
    /// The strings that keep them apart. A hole has that of the label which it outscopes.
    pub skolems: Vec<Symbol>,
    pub parts: Vec<Part>,
}

/// A predication.
pub(crate) struct Part {
    /// In its normal form.
    pub name: String,
    /// The type of that name, or else the string that the grammar would have.
    predicate: Sort,
    pub constant: Option<Symbol>,
    arguments: Vec<(Feature, Argument)>,
}

#[derive(Clone, Copy)]
enum Argument {
    Variable(Variable),
    Constant(Symbol),
}

/// What a sign says of one of its predications that tells which it may be.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Signpost {
    pub predicate: Sort,
    pub constant: Option<Symbol>,
}

/// Among the letters of variables, `u` is above all, `i` above `e` and `x`, and `p` above `h` and `x`.
pub(super) fn letter_subsumes(general: &str, specific: &str) -> bool {
    general == specific || matches!((general, specific), ("u", _) | ("i", "e" | "x") | ("p", "h" | "x"))
}

/// For predicates and the values of properties, in their normal forms: by the SEM-I, or else by the grammar's types.
pub(super) fn name_subsumes(program: &Program, general: &str, specific: &str) -> bool {
    let interface = &program.phrases.generation.interface;
    let types = || type_of(program, general).zip(type_of(program, specific));
    interface.subsumes(general, specific)
        || !interface.has_parents(specific)
            && types().is_some_and(|(general, own)| program.signature.subsumes(general, own))
}

fn type_of(program: &Program, name: &str) -> Option<Sort> {
    program.signature.named(&format!("{name}_rel")).or_else(|| program.signature.named(name)).map(Sort::Type)
}

impl<'a> Input<'a> {
    pub fn new(program: &'a Program, mrs: &'a Mrs) -> Result<Input<'a>, Diagnostic> {
        let mut skolems: Vec<_> =
            (0..mrs.variables.len()).map(|own| program.signature.symbol(&format!("·{own}"))).collect();
        mrs.handle_constraints.iter().for_each(|&(hole, _, label)| skolems[hole] = skolems[label]);
        let variables = mrs.variables.iter().map(|(letter, properties)| internal(program, letter, properties));
        let parts = mrs.predications.iter().map(|predication| part(program, predication));
        Ok(Input {
            mrs,
            program,
            skolems,
            variables: variables.collect::<Result<_, _>>()?,
            parts: parts.collect::<Result<_, _>>()?,
        })
    }

    /// A predicate that is more general than the input's may become that within a sentence.
    pub fn may_be(&self, position: usize, Signpost { predicate, constant }: Signpost) -> bool {
        let (part, signature) = (&self.parts[position], &self.program.signature);
        let is_special = || name_subsumes(self.program, &part.name, &normal(&matching::name(signature, predicate)));
        constant.is_none_or(|_| constant == part.constant)
            && (signature.subsumes(predicate, part.predicate) || is_special())
    }

    /// Makes a sign's predication the one at this position.
    pub fn impose(&self, store: &mut Store, relation: NodeId, position: usize) -> Result<(), Fail> {
        let Part { predicate, arguments, .. } = &self.parts[position];
        if let Some(own) =
            self.program.signature.feature("pred").map(|feature| store.mention(relation, feature)).transpose()?
            && self.program.signature.subsumes(store.sort(own), *predicate)
        {
            store.narrow(own, *predicate)?;
        }
        arguments.iter().try_for_each(|&(role, argument)| {
            store.mention(relation, role).and_then(|node| self.describe(store, node, argument))
        })
    }

    fn describe(&self, store: &mut Store, node: NodeId, argument: Argument) -> Result<(), Fail> {
        let mut narrow =
            |path: &[Feature], sort| store.mention_path(node, path).and_then(|end| store.narrow(end, sort));
        match argument {
            Argument::Constant(text) => narrow(&[], Sort::Str(text)),
            Argument::Variable(variable) => {
                self.variables[variable].iter().try_for_each(|(path, sort)| narrow(path, *sort))?;
                let skolem = self.program.phrases.generation.skolem;
                skolem.map_or(Ok(()), |feature| narrow(&[feature], Sort::Str(self.skolems[variable])))
            }
        }
    }

    /// Those of a predication that are no handles.
    pub fn indices(&self, position: usize) -> impl Iterator<Item = Variable> {
        self.parts[position].arguments.iter().filter_map(|&(_, argument)| match argument {
            Argument::Variable(variable) if self.mrs.variables[variable].0 != "h" => Some(variable),
            _ => None,
        })
    }

    /// For trigger rules. It is an error if the grammar has no variable with the properties of one.
    pub fn outline(&self, solver: &mut Solver) -> Result<Outline, Diagnostic> {
        solver.begin(0);
        let (signature, store, mrs) = (&self.program.signature, solver.store(), self.mrs);
        let mut nodes: Vec<_> = mrs.variables.iter().map(|_| store.make(Sort::TOP)).collect();
        if let Some(own) =
            (0..nodes.len()).find(|&own| self.describe(store, nodes[own], Argument::Variable(own)).is_err())
        {
            let (letter, properties) = &mrs.variables[own];
            let properties: Vec<_> = properties.iter().map(|property| property.join(": ")).collect();
            return Err(Diagnostic::error(format!(
                "the grammar has no variable like `[ {letter} {} ]`",
                properties.join(" ")
            )));
        }
        solver.ask_for(nodes);
        if !solver.settle(&mut ()).unwrap_or(false) {
            return Err(Diagnostic::error("the grammar has no variables with these properties"));
        }
        nodes = solver.roots().to_vec();
        // As in ACE, a rule may take a hole for the label that it outscopes.
        mrs.handle_constraints.iter().for_each(|&(hole, _, label)| nodes[hole] = nodes[label]);
        let store = solver.store();
        let mut atom = |Part { predicate, arguments, .. }: &Part| {
            let node = |&(role, argument): &(_, _)| match argument {
                Argument::Variable(variable) => (role, nodes[variable]),
                Argument::Constant(text) => (role, store.make(Sort::Str(text))),
            };
            Atom { predicate: *predicate, arguments: arguments.iter().map(node).collect() }
        };
        let predications = self.parts.iter().map(&mut atom).collect();
        let handles = signature.feature("harg").zip(signature.feature("larg")).map(<[_; 2]>::from);
        let individuals = self.program.semantics.as_ref().and_then(|semantics| semantics.icons);
        let all = mrs.handle_constraints.iter().zip(std::iter::repeat(handles));
        let all = all.chain(mrs.individual_constraints.iter().flatten().zip(std::iter::repeat(individuals)));
        let constraints = all.filter_map(|((left, name, right), sides)| {
            let arguments = sides?.into_iter().zip([nodes[*left], nodes[*right]]).collect();
            Some(Atom { predicate: Sort::Type(signature.named(name)?), arguments })
        });
        let [top, index] = [mrs.top, mrs.index].map(|own| own.map(|variable| nodes[variable]));
        let mut whole = Outline { predications, constraints: constraints.collect(), top, index, ..Outline::default() };
        outline::freeze(store, &mut whole, &mut []);
        Ok(whole)
    }
}

fn part(program: &Program, Predication { predicate, arguments, .. }: &Predication) -> Result<Part, Diagnostic> {
    let (signature, written) = (&program.signature, predicate.text());
    let argument = |(role, value): &(String, Value)| {
        let feature =
            signature.feature(&role.to_lowercase()).or_else(|| signature.feature("hndl").filter(|_| role == "LBL"));
        let meant = || closest(role, signature.feature_names()).map(str::to_uppercase);
        let unknown = || Diagnostic::error(format!("the grammar has no role `{role}`")).suggest(meant().as_deref());
        let argument = match value {
            Value::Variable(variable) => Argument::Variable(*variable),
            constant => Argument::Constant(signature.symbol(&normalise(constant.text()))),
        };
        Ok((feature.ok_or_else(unknown)?, argument))
    };
    // Where a grammar has no labels, they were invented for the MRS.
    let has_labels = ["lbl", "hndl"].iter().any(|name| signature.feature(name).is_some());
    let arguments = arguments.iter().filter(|(role, _)| has_labels || role != "LBL");
    let arguments: Vec<_> = arguments.map(argument).collect::<Result<_, Diagnostic>>()?;
    let constant =
        arguments.iter().find_map(|&(_, own)| if let Argument::Constant(text) = own { Some(text) } else { None });
    let name = normal(written);
    let lacks_suffix = program.semantics.as_ref().is_some_and(|semantics| semantics.normalises);
    let string = if lacks_suffix { format!("{name}_rel") } else { normalise(written) };
    let predicate = type_of(program, &name).filter(|_| !matches!(predicate, Value::String(_)) || lacks_suffix);
    Ok(Part { predicate: predicate.unwrap_or(Sort::Str(signature.symbol(&string))), name, constant, arguments })
}

/// The property mapping, backwards.
fn internal(
    program: &Program,
    letter: &str,
    properties: &[[String; 2]],
) -> Result<Vec<(Vec<Feature>, Sort)>, Diagnostic> {
    let (signature, mut found) = (&program.signature, Vec::new());
    let sort = |name: &str| {
        let error = || Diagnostic::error(format!("the grammar has no value `{name}` for a property"));
        signature
            .named(name)
            .map(Sort::Type)
            .ok_or_else(|| error().suggest(closest(name, signature.hierarchy().names())))
    };
    let Some(mapping) = program.semantics.as_ref().and_then(|semantics| semantics.mapping.as_ref()) else {
        let ty = SORTS.iter().filter(|(_, own)| *own == letter).find_map(|(name, _)| signature.named(name));
        found.extend(ty.map(|ty| (Vec::new(), Sort::Type(ty))));
        for [name, value] in properties {
            let path: Option<Vec<_>> = name.to_lowercase().split('.').map(|name| signature.feature(name)).collect();
            found.extend(path.zip(Some(sort(value)?)));
        }
        return Ok(found);
    };
    let is_for_it = |rule: &&Reverse| letter_subsumes(&rule.tests[0], letter) || &*rule.tests[0] == "*";
    let ty = mapping.letters.iter().filter(is_for_it).find_map(|rule| signature.named(&rule.values[0]));
    found.extend(ty.map(|ty| (Vec::new(), Sort::Type(ty))));
    for section in &mapping.properties {
        let value = |name: &String| properties.iter().find(|[own, _]| own == name).map(|[_, value]| &**value);
        let given: Vec<_> = section.names.iter().map(value).collect();
        let applies = |rule: &&Reverse| {
            rule.tests.iter().zip(&given).all(|(test, value)| match (&**test, value) {
                ("*", value) => value.is_some(),
                (test, Some(value)) => test == *value || !rule.is_exact && name_subsumes(program, test, value),
                (test, None) => {
                    test == "!" || test.starts_with('[') && letter_subsumes(test.trim_matches(['[', ']']), letter)
                }
            })
        };
        let values = section.reverse.iter().find(applies).map_or(&[][..], |rule| &rule.values);
        for (position, (path, value)) in section.paths.iter().zip(values).enumerate() {
            let value = if &**value == "*" { given.get(position).copied().flatten() } else { Some(&**value) };
            let value = value.filter(|value| *value != "!" && !value.starts_with('['));
            if let Some((path, value)) = path.clone().zip(value) {
                // A type without a name is written as its parents.
                found.extend(
                    value
                        .split('&')
                        .map(|name| Ok((path.clone(), sort(name)?)))
                        .collect::<Result<Vec<_>, Diagnostic>>()?,
                );
            }
        }
    }
    Ok(found)
}
