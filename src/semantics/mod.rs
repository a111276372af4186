//! The MRS of a sign (Copestake, Flickinger, Pollard & Sag 2005).
//!
//! It is read in a store, because a value that nothing has mentioned is made, with its constraints, only when it is asked for.

mod input;
mod matching;
mod outline;
mod subsumption;
mod target;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget;
use crate::engine::{Settings, Solver};
use crate::program::{Correspondence, Program, Semantics, Test};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::store::{Frozen, NodeId, Recording};
use crate::syntax::show;
pub(crate) use input::{Input, Signpost};
pub(crate) use matching::{licenses_idioms, matches, name as predicate_name};
pub(crate) use outline::{outline, transfer_rule};
pub(crate) use subsumption::subsumes;
pub(crate) use target::{Target, meaning};

/// The letters of variables, where no mapping gives them.
const SORTS: [(&str, &str); 6] =
    [("event", "e"), ("ref-ind", "x"), ("object", "x"), ("handle", "h"), ("individual", "i"), ("non_event", "p")];
/// Without a mapping, properties are looked for so deep in a variable.
const DEEPEST_PROPERTY: usize = 4;

#[derive(Default)]
pub(crate) struct Mrs {
    pub top: Option<Variable>,
    pub index: Option<Variable>,
    pub predications: Vec<Predication>,
    pub handle_constraints: Vec<Constraint>,
    /// `None` if the grammar has none.
    pub individual_constraints: Option<Vec<Constraint>>,
    /// The letter and the properties of each.
    pub variables: Vec<(String, Vec<[String; 2]>)>,
}

pub(crate) type Variable = usize;
pub(crate) type Constraint = (Variable, String, Variable);

pub(crate) struct Predication {
    pub predicate: Value,
    pub characters: Option<[String; 2]>,
    /// The label comes first.
    pub arguments: Vec<(String, Value)>,
}

pub(crate) enum Value {
    Variable(Variable),
    String(String),
    Type(String),
}

impl Value {
    /// Of a constant.
    pub fn text(&self) -> &str {
        if let Value::String(text) | Value::Type(text) = self { text } else { "" }
    }
}

struct Reader<'s, 'p> {
    solver: &'s mut Solver<'p>,
    signature: &'p Signature,
    semantics: &'p Semantics,
    variables: FxHashMap<NodeId, Variable>,
    mrs: Mrs,
}

/// `None` unless the grammar says where a sign has one, and this has something there.
pub(crate) fn mrs(program: &Program, sign: &Frozen) -> Option<Mrs> {
    mrs_in(&mut Solver::new(program.code(), Settings::default(), Recording::Off), sign)
}

/// The same. It ends the problem that the solver had.
pub(crate) fn mrs_in(solver: &mut Solver, sign: &Frozen) -> Option<Mrs> {
    let mut roots = Vec::new();
    solver.begin(0);
    solver.store().thaw(sign, &mut roots);
    let mut reader = Reader::new(solver)?;
    let content = reader.follow(roots[0], &reader.semantics.path)?;
    reader.read(content);
    Some(reader.mrs)
}

impl<'s, 'p> Reader<'s, 'p> {
    fn new(solver: &'s mut Solver<'p>) -> Option<Self> {
        let (signature, semantics) = (&solver.code().program.signature, solver.code().program.semantics.as_ref()?);
        Some(Reader { solver, signature, semantics, variables: FxHashMap::default(), mrs: Mrs::default() })
    }

    fn predications(&mut self, content: NodeId) -> Vec<NodeId> {
        self.items(content, &self.semantics.predications, &["rels", "liszt", "restr"])
    }

    fn handle_constraints(&mut self, content: NodeId) -> Vec<NodeId> {
        self.items(content, &self.semantics.handle_constraints, &["hcons", "h-cons"])
    }

    fn individual_constraints(&mut self, content: NodeId) -> Vec<NodeId> {
        self.items(content, &self.semantics.individual_constraints, &["icons"])
    }

    fn read(&mut self, content: NodeId) {
        let Semantics { invents_top, top_relation, .. } = self.semantics;
        let own_hook = self.part(content, &self.semantics.hook, &["hook"]);
        let hook = own_hook.unwrap_or(content);
        let top = match &self.semantics.top[..] {
            [] => self.named(hook, &["ltop", "top"]),
            path => self.follow(content, path),
        };
        let invented = own_hook.or(top).filter(|_| *invents_top).map(|_| self.new_handle());
        let top = top.filter(|_| !invents_top || top_relation.is_some()).map(|node| self.variable(node));
        let link = invented.zip(*top_relation).zip(top);
        self.mrs.handle_constraints.extend(link.map(|((invented, relation), top)| (invented, relation.into(), top)));
        self.mrs.top = invented.or(top);
        self.mrs.index = self.named(hook, &["index"]).map(|node| self.variable(node));
        for relation in self.predications(content) {
            let predication = self.predication(relation);
            self.mrs.predications.push(predication);
        }
        let sides = [["harg", "sc-arg"], ["larg", "outscpd"]]
            .map(|names| names.iter().find_map(|name| self.signature.feature(name)));
        if let [Some(high), Some(low)] = sides {
            let items = self.handle_constraints(content);
            let constraints = self.constraints(items, [high, low]);
            self.mrs.handle_constraints.extend(constraints);
        }
        self.mrs.individual_constraints = self.semantics.icons.map(|sides| {
            let items = self.individual_constraints(content);
            self.constraints(items, sides)
        });
    }

    fn predication(&mut self, relation: NodeId) -> Predication {
        let predicate = self.named(relation, &["pred"]).unwrap_or(relation);
        let label = match self.named(relation, &["lbl", "hndl"]) {
            Some(label) => self.variable(label),
            None => self.new_handle(),
        };
        let (mut arguments, characters) = (vec![("LBL".into(), Value::Variable(label))], self.characters(relation));
        for role in self.features(relation) {
            let name = self.signature.feature_name(role);
            let mut hidden = self
                .semantics
                .deleted_roles
                .iter()
                .chain(characters.iter().flat_map(|_| self.semantics.characters.iter().flatten()));
            let is_role = !["pred", "lbl", "hndl"].contains(&name) && !hidden.any(|&own| own == role);
            let Some(node) = is_role.then(|| self.value(relation, role)).flatten() else { continue };
            let sort = self.solver.store().sort(node);
            let is_variable = match self.semantics.variable {
                Some(variable) => self.signature.overlap(variable, sort),
                None => !self.signature.overlap(Sort::Type(TypeId::STRING), sort),
            };
            arguments.push((
                name.to_uppercase(),
                if is_variable { Value::Variable(self.variable(node)) } else { self.constant(node) },
            ));
        }
        let predicate = match self.constant(predicate) {
            Value::String(name) | Value::Type(name) if self.semantics.normalises => {
                Value::Type(name.strip_suffix("_rel").unwrap_or(&name).into())
            }
            predicate => predicate,
        };
        Predication { predicate, characters, arguments }
    }

    fn characters(&mut self, relation: NodeId) -> Option<[String; 2]> {
        let store = self.solver.store();
        let [from, to] = self.semantics.characters?.map(|feature| match store.sort(store.value(relation, feature)?) {
            Sort::Str(text) => Some(self.signature.text(text)).filter(|text| text.parse::<i64>().is_ok()),
            _ => None,
        });
        Some([from?.into(), to?.into()])
    }

    fn constraints(&mut self, items: Vec<NodeId>, sides: [Feature; 2]) -> Vec<Constraint> {
        let constraint = |item| {
            let [left, right] = sides.map(|side| self.value(item, side).map(|node| self.variable(node)));
            Some((left?, show(self.signature, self.solver.store().sort(item)), right?))
        };
        items.into_iter().filter_map(constraint).collect()
    }

    fn constant(&mut self, node: NodeId) -> Value {
        match self.solver.store().sort(node) {
            Sort::Str(symbol) => {
                let text = self.signature.text(symbol);
                Value::String(self.semantics.as_written.get(text).map_or(text, String::as_str).into())
            }
            sort => Value::Type(word(self.signature, sort)),
        }
    }

    fn new_handle(&mut self) -> Variable {
        self.mrs.variables.push((self.semantics.handle.to_string(), Vec::new()));
        self.mrs.variables.len() - 1
    }

    fn variable(&mut self, node: NodeId) -> Variable {
        let (node, sort) = (self.solver.store().resolve(node), self.solver.store().sort(node));
        if let Some(&known) = self.variables.get(&node) {
            return known;
        }
        let mapping = self.semantics.mapping.as_ref();
        let letter = letter(self.solver.code().program, sort);
        let mut properties = Vec::new();
        for section in mapping.iter().flat_map(|mapping| &mapping.properties) {
            let ends: Vec<_> = section.paths.iter().map(|path| self.follow(node, path.as_ref()?)).collect();
            let sorts: Vec<_> = ends.into_iter().map(|end| Some(self.solver.store().sort(end?))).collect();
            let values = section.names.iter().zip(translate(self.signature, &section.rules, &sorts, &letter));
            properties.extend(values.filter_map(|(name, value)| Some([name.clone(), value?])));
        }
        if mapping.is_none() {
            self.leaves(node, &mut Vec::new(), &mut properties);
        }
        self.mrs.variables.push((letter, properties));
        *self.variables.entry(node).or_insert(self.mrs.variables.len() - 1)
    }

    /// Each value without features, under the name of its path.
    fn leaves(&mut self, node: NodeId, path: &mut Vec<String>, found: &mut Vec<[String; 2]>) {
        let (features, sort) = (self.features(node), self.solver.store().sort(node));
        if features.is_empty() && !path.is_empty() && !self.signature.overlap(Sort::Type(TypeId::STRING), sort) {
            found.push([path.join("."), word(self.signature, sort)]);
        }
        for feature in features.into_iter().take(if path.len() < DEEPEST_PROPERTY { usize::MAX } else { 0 }) {
            let Some(value) = self.value(node, feature) else { continue };
            path.push(self.signature.feature_name(feature).to_uppercase());
            self.leaves(value, path, found);
            path.pop();
        }
    }

    /// The value at the path, or if that is empty, at the first of the usual features that the node has.
    fn part(&mut self, holder: NodeId, path: &[Feature], usual: &[&str]) -> Option<NodeId> {
        if path.is_empty() { self.named(holder, usual) } else { self.follow(holder, path) }
    }

    /// Of the list, or the difference list, that is such a part. A path may lead into the latter.
    fn items(&mut self, holder: NodeId, path: &[Feature], usual: &[&str]) -> Vec<NodeId> {
        let outer = self.signature.feature("list").and_then(|list| path.strip_suffix(&[list]));
        let wrapper = match outer {
            Some(outer) => self.follow(holder, outer),
            None => self.part(holder, path, usual),
        };
        let Some(wrapper) = wrapper else { return Vec::new() };
        let last = self.named(wrapper, &["last"]).map(|last| self.solver.store().resolve(last));
        let (mut cell, mut seen, mut items) =
            (self.named(wrapper, &["list"]).or(Some(wrapper)), FxHashSet::from_iter(last), Vec::new());
        while let Some(here) = cell.filter(|&here| seen.insert(self.solver.store().resolve(here))) {
            items.extend(self.solver.store().value(here, Feature::HD));
            cell = self.solver.store().value(here, Feature::TL);
        }
        items
    }

    fn features(&mut self, node: NodeId) -> Vec<Feature> {
        let store = self.solver.store();
        if let Sort::Type(ty) = store.sort(node) { store.types.features_of(ty).into() } else { Vec::new() }
    }

    fn named(&mut self, node: NodeId, names: &[&str]) -> Option<NodeId> {
        names.iter().find_map(|name| self.value(node, self.signature.feature(name)?))
    }

    fn follow(&mut self, node: NodeId, path: &[Feature]) -> Option<NodeId> {
        path.iter().try_fold(node, |node, &feature| self.value(node, feature))
    }

    /// `None` unless the node's type has the feature.
    fn value(&mut self, node: NodeId, feature: Feature) -> Option<NodeId> {
        let store = self.solver.store();
        if let Some(value) = store.value(node, feature) {
            return Some(value);
        }
        self.signature.subsumes(Sort::Type(self.signature.domain(feature)), store.sort(node)).then_some(())?;
        let made = store.mention(node, feature).ok()?;
        self.solver.settle(&mut ()).inspect_err(|_| budget::give_up()).ok()?.then_some(made)
    }
}

/// That of a variable with this type.
fn letter(Program { signature, semantics, .. }: &Program, sort: Sort) -> String {
    let mapping = semantics.as_ref().and_then(|own| own.mapping.as_ref());
    let mapped = mapping.and_then(|mapping| translate(signature, &mapping.sorts, &[Some(sort)], "").pop().flatten());
    let is_under = |ty| signature.named(ty).is_some_and(|ty| signature.subsumes(Sort::Type(ty), sort));
    mapped.unwrap_or_else(|| SORTS.iter().find(|(ty, _)| is_under(ty)).map_or("u", |(_, letter)| letter).into())
}

/// The values of the first rule that matches.
fn translate(
    signature: &Signature,
    rules: &[Correspondence],
    found: &[Option<Sort>],
    letter: &str,
) -> Vec<Option<String>> {
    let passes = |(test, found): (&Test, &Option<Sort>)| match (test, *found) {
        (Test::Under(general), Some(sort)) => signature.subsumes(*general, sort),
        (Test::Is(wanted), Some(sort)) => *wanted == sort,
        (Test::Present, Some(_)) | (Test::Absent, None) => true,
        (Test::AbsentOn(wanted), None) => **wanted == *letter,
        _ => false,
    };
    let values =
        rules.iter().find(|rule| rule.tests.iter().zip(found).all(passes)).map_or(&[][..], |rule| &rule.values);
    let value = |(position, value): (usize, &str)| match value {
        "!" => None,
        "*" => found.get(position).copied().flatten().map(|sort| word(signature, sort)),
        value => Some(value.into()),
    };
    values.iter().map(Box::as_ref).enumerate().map(value).collect()
}

fn word(signature: &Signature, sort: Sort) -> String {
    match sort {
        Sort::Str(text) => signature.text(text).into(),
        _ => show(signature, sort).replace(' ', ""),
    }
}
