//! The structures of NLTK grammars as NLTK's users know them: `NP[NUM=sg, SEM=<\x.dog(x)>]/NP`.

use rustc_hash::FxHashMap;

use super::view::{Look, Value, View};
use crate::budget;
use crate::import::nltk::logic::{self, Logic};
use crate::import::nltk::{CONCATENATION, FALSE, LOGIC, NAME, SET, SLASH, TRUE, TUPLE, UNION};
use crate::signature::{Signature, Sort, TypeId};
use crate::store::{Frozen, Keep, NodeId, Shape, Store};
use crate::syntax::show;

/// Anything deeper is probably a cycle.
const DEEPEST: usize = 300;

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
    variables: FxHashMap<NodeId, usize>,
    /// The nodes that are being written.
    open: Vec<NodeId>,
}

impl<'a> Writer<'a> {
    fn new(signature: &'a Signature, structure: &'a Frozen) -> Self {
        Writer { view: View::new(signature, structure), variables: FxHashMap::default(), open: Vec::new() }
    }

    /// Runs `write` on the node, unless that would go round in a circle.
    fn within<T>(&mut self, value: Value, otherwise: T, write: impl FnOnce(&mut Self) -> T) -> T {
        let Value::Node(node) = value else { return write(self) };
        if self.open.len() > DEEPEST || self.open.contains(&node) {
            return otherwise;
        }
        self.open.push(node);
        let written = write(self);
        self.open.pop();
        written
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
            (_, Look::Sort(Sort::TOP), Value::Node(node)) => {
                let next = self.variables.len() + 1;
                format!("?x{}", self.variables.entry(node).or_insert(next))
            }
            (_, Look::Sort(Sort::Type(TypeId::RECORD)), _) => "[]".into(),
            (_, Look::Record(_, arcs), _) => self.within(value, "…".into(), |this| this.record(arcs)),
            (_, Look::List(items, _), _) => {
                let items =
                    self.within(value, Vec::new(), |this| items.into_iter().map(|item| this.value(item)).collect());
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

    /// The parts of a concatenation give their own members.
    fn members(&mut self, value: Value) -> Vec<String> {
        let Some((label, arguments)) = self.computed(value).filter(|(label, _)| *label != LOGIC) else {
            return vec![self.value(value)];
        };
        let (items, is_joined) = (self.items(&arguments), matches!(label, CONCATENATION | UNION));
        self.within(value, Vec::new(), |this| {
            items
                .into_iter()
                .flat_map(|item| if is_joined { this.members(item) } else { vec![this.value(item)] })
                .collect()
        })
    }

    fn logic(&mut self, value: Value) -> Logic {
        let Some((LOGIC, arguments)) = self.computed(value) else { return Logic::Name(self.value(value)) };
        let template = arguments.first().map(|&template| self.value(template)).unwrap_or_default();
        let (items, mut logic) = (self.items(&arguments), logic::parse(&template).unwrap_or(Logic::Name(template)));
        logic.fill(&self.within(value, Vec::new(), |this| items.into_iter().map(|item| this.logic(item)).collect()));
        logic.reduce();
        logic
    }
}
