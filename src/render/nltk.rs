//! The structures of NLTK grammars as NLTK's users know them: `NP[NUM=sg, SEM=<\x.dog(x)>]/NP`.

use rustc_hash::{FxHashMap, FxHashSet};

use super::view::{Look, Value, View};
use crate::budget;
use crate::import::nltk::logic::{self, Logic, Syntax};
use crate::import::nltk::{CONCATENATION, FALSE, LOGIC, NAME, SET, SLASH, TRUE, TUPLE, UNION};
use crate::signature::{Signature, Sort, TypeId};
use crate::store::{Frozen, Keep, NodeId, Shape, Store};
use crate::syntax::show;

pub(crate) fn category(signature: &Signature, structure: &Frozen) -> String {
    structure.roots().first().map(|&root| value(signature, structure, root)).unwrap_or_default()
}

pub(crate) fn value(signature: &Signature, structure: &Frozen, node: NodeId) -> String {
    Writer::new(signature, structure).value(Value::Node(node))
}

/// The structure with each lambda term, tuple and set replaced by the text of its value.
pub(crate) fn evaluated(signature: &Signature, structure: &Frozen) -> Frozen {
    let (mut writer, mut store) = (Writer::new(signature, structure), Store::new(signature, Sort::BOTTOM));
    let (mut copies, mut agenda) = (FxHashMap::default(), Vec::new());
    let mut copy = |node: NodeId, store: &mut Store, agenda: &mut Vec<_>| {
        *copies.entry(node).or_insert_with(|| match signature.arity(structure.sort(node)) {
            Some(_) => store.make(Sort::Str(signature.symbol(&writer.value(Value::Node(node))))),
            None => {
                let copy = store.make(structure.sort(node));
                agenda.push((node, copy));
                copy
            }
        })
    };
    let roots: Vec<_> = structure.roots().iter().map(|&root| copy(root, &mut store, &mut agenda)).collect();
    while let Some((node, holder)) = agenda.pop() {
        let (arcs, Sort::Type(ty)) = (structure.arcs(node), structure.sort(node)) else { continue };
        let mut values: Vec<_> = arcs.iter().map(|arc| copy(arc.value, &mut store, &mut agenda)).collect();
        let shape = Shape::new(signature, ty, (0..).zip(arcs).map(|(register, arc)| (arc.feature, register, true)));
        if !arcs.is_empty() && store.describe(holder, &shape, &mut values).is_err() {
            return structure.clone();
        }
    }
    store.freeze(&roots, Keep::Value)
}

struct Writer<'a> {
    view: View<'a>,
    variables: FxHashMap<Variable, String>,
    /// The names of those.
    names: FxHashSet<String>,
    unnamed: usize,
    /// The nodes that are being written.
    open: FxHashSet<NodeId>,
}

/// A value of which nothing is known.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Variable {
    Node(NodeId),
    /// One that occurs only once has no node. It is this item of that computed value.
    Item(NodeId, usize),
}

impl<'a> Writer<'a> {
    fn new(signature: &'a Signature, structure: &'a Frozen) -> Self {
        let (variables, names, open) = Default::default();
        Writer { view: View::new(signature, structure), variables, names, unnamed: 0, open }
    }

    /// Runs `write` on the node, unless that would go round in a circle.
    fn within<T>(&mut self, value: Value, otherwise: T, write: impl FnOnce(&mut Self) -> T) -> T {
        let Value::Node(node) = value else { return write(self) };
        if !self.open.insert(node) {
            return otherwise;
        }
        let written = stacker::maybe_grow(128 << 10, 1 << 20, || write(self));
        self.open.remove(&node);
        written
    }

    /// `written` is what the grammar calls it. That of a lambda term keeps its name, unless another has it.
    fn name(&mut self, variable: Variable, written: &str) -> String {
        let name = self.variables.entry(variable).or_insert_with(|| {
            if written.starts_with('?') {
                self.unnamed += 1;
                return format!("?x{}", self.unnamed);
            }
            let name = logic::fresh(written, |name| self.names.contains(name));
            self.names.insert(name.clone());
            name
        });
        name.clone()
    }

    /// What an item of a computed value is, if nothing is known of it.
    fn variable(&self, holder: Value, (position, item): (usize, Value)) -> Option<Variable> {
        match (holder, item) {
            _ if self.view.sort(item) != Sort::TOP => None,
            (_, Value::Node(node)) => Some(Variable::Node(node)),
            (Value::Node(holder), _) => Some(Variable::Item(holder, position)),
            _ => None,
        }
    }

    fn value(&mut self, value: Value) -> String {
        budget::tick();
        let signature = self.view.signature;
        match (self.computed(value), self.view.look(value), value) {
            (Some((LOGIC, _)), ..) => format!("<{}>", self.logic(value)),
            (Some((TUPLE | CONCATENATION, _)), ..) => format!("({})", self.members(value).join(", ")),
            (Some(_), ..) => {
                let members: std::collections::BTreeSet<_> = self.members(value).into_iter().collect();
                format!("{{{}}}", Vec::from_iter(members).join(", "))
            }
            (_, Look::Sort(Sort::Str(symbol)), _) => signature.text(symbol).into(),
            (_, Look::Sort(Sort::TOP), Value::Node(node)) => self.name(Variable::Node(node), "?"),
            (_, Look::Sort(Sort::Type(TypeId::RECORD)), _) => "[]".into(),
            (_, Look::Record(_, arcs), _) => self.within(value, "…".into(), |this| this.record(arcs)),
            (_, Look::List(items, _), _) => {
                let write =
                    |this: &mut Self| items.into_iter().enumerate().map(|item| this.item(value, item)).collect();
                let items = self.within(value, Vec::new(), write);
                format!("[{}]", items.join(", "))
            }
            _ => show(signature, self.view.sort(value)).replace('\'', ""),
        }
    }

    fn record(&mut self, arcs: &[crate::store::Arc]) -> String {
        let (mut name, mut features, mut slash) = (String::new(), Vec::new(), String::new());
        for arc in arcs {
            let value = self.value(Value::Node(arc.value));
            let is_truth =
                matches!(self.view.sort(Value::Node(arc.value)), Sort::Type(_)) && [TRUE, FALSE].contains(&&*value);
            match self.view.signature.feature_name(arc.feature) {
                NAME => name = value,
                SLASH if is_truth => {}
                SLASH => slash = format!("/{value}"),
                feature if is_truth => features.push(format!("{value}{feature}")),
                feature => features.push(format!("{feature}={value}")),
            }
        }
        if features.is_empty() && !name.is_empty() {
            name + &slash
        } else {
            format!("{name}[{}]{slash}", features.join(", "))
        }
    }

    /// The label and the arguments of a term that stands for a computed value.
    fn computed(&self, value: Value) -> Option<(&'static str, Vec<Value>)> {
        let Look::Term(label, arguments) = self.view.look(value) else { return None };
        let Sort::Str(label) = self.view.sort(label) else { return None };
        [LOGIC, TUPLE, SET, CONCATENATION, UNION]
            .into_iter()
            .find(|known| *known == self.view.signature.text(label))
            .map(|label| (label, arguments))
    }

    fn items(&self, arguments: &[Value]) -> Vec<Value> {
        let (mut items, mut rest) = (Vec::new(), arguments.last().copied());
        while let Some(Look::List(more, tail)) = rest.map(|list| self.view.look(list)) {
            items.extend(more);
            rest = tail;
        }
        items
    }

    fn item(&mut self, holder: Value, item: (usize, Value)) -> String {
        match self.variable(holder, item) {
            Some(variable) => self.name(variable, "?"),
            None => self.value(item.1),
        }
    }

    /// The tuples in a concatenation give their own members, and so do the sets in a union.
    fn members(&mut self, value: Value) -> Vec<String> {
        let Some((label, arguments)) = self.computed(value) else { return Vec::new() };
        let (items, joined) = (self.items(&arguments), [[CONCATENATION, TUPLE], [UNION, SET]]);
        let joined = joined.iter().find(|[join, _]| *join == label);
        let members = |this: &mut Self, (position, item)| match this.computed(item).zip(joined) {
            Some(((kind, _), joined)) if joined.contains(&kind) => this.members(item),
            _ => vec![this.item(value, (position, item))],
        };
        self.within(value, Vec::new(), |this| {
            items.into_iter().enumerate().flat_map(|item| members(this, item)).collect()
        })
    }

    fn logic(&mut self, value: Value) -> Logic {
        let Some((LOGIC, arguments)) = self.computed(value) else { return Logic::name(self.value(value)) };
        let template = arguments.first().map(|&template| self.value(template)).unwrap_or_default();
        let mut logic = logic::parse(&template, Syntax::of(&template)).unwrap_or_else(|_| Logic::name(template));
        let items = self.items(&arguments).into_iter().enumerate().zip(logic.variables());
        let filler = |this: &mut Self, (item, written): ((usize, Value), String)| match this.variable(value, item) {
            Some(variable) => Logic::name(this.name(variable, &written)),
            None => this.logic(item.1),
        };
        logic.fill(&self.within(value, Vec::new(), |this| items.map(|item| filler(this, item)).collect()));
        logic.reduce();
        logic
    }
}
