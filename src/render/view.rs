//! A frozen structure as its readers see it: lists, terms and records, some of them shared.

use crate::import::nltk::{FALSE, NAME, SLASH};
use crate::program::{CELL, Duty, Items, Kind, NIL, Relation, Role};
use crate::signature::{Feature, Signature, Sort, TypeId, World};
use crate::store::{Arc, Bounds, Frozen, NodeId};
use crate::syntax::show;

pub(super) struct View<'a> {
    pub signature: &'a Signature,
    structure: &'a Frozen,
    /// How many arcs and roots lead to each node, up to two.
    references: Vec<u8>,
    plain_cell: Sort,
    /// Prolog's lists are shown as lists, and not as the terms that they are.
    folds_terms: bool,
}

/// A frozen structure leaves out the values that appropriateness implies.
#[derive(Clone, Copy)]
pub(super) enum Value {
    Node(NodeId),
    Implied(Sort),
}

pub(super) enum Look<'a> {
    Sort(Sort),
    /// A set of which something is known.
    Set(Bounds),
    Record(Sort, &'a [Arc]),
    /// The items, and the tail unless it is `[]`.
    List(Vec<Value>, Option<Value>),
    Bag(Vec<Value>),
    /// The label and the arguments.
    Term(Value, Vec<Value>),
}

impl<'a> View<'a> {
    pub fn new(signature: &'a Signature, structure: &'a Frozen) -> Self {
        let mut references = vec![0; structure.len()];
        let values = structure.nodes().flat_map(|node| structure.arcs(node)).map(|arc| arc.value);
        for node in values.chain(structure.roots().iter().copied()) {
            references[node.index()] = u8::min(2, references[node.index()] + 1);
        }
        View { signature, structure, references, plain_cell: Sort::Type(signature.plain_cell()), folds_terms: false }
    }

    /// As a matrix shows it: without the hidden features, and the sharing that only they have a part in.
    pub fn for_matrix(signature: &'a Signature, structure: &'a Frozen) -> Self {
        let mut view = View { folds_terms: signature.world == World::Open, ..View::new(signature, structure) };
        if !signature.hidden.is_empty() {
            view.recount(structure.roots(), |feature| !signature.hidden.contains(&feature));
        }
        let has_identity =
            |sort| matches!(sort, Sort::Type(ty) if signature.writes_tdl && signature.is_intensional(ty));
        let is_atomic = |sort| signature.is_species(sort) && signature.is_featureless(sort) && !has_identity(sort);
        structure
            .nodes()
            .filter(|&node| is_atomic(structure.sort(node)))
            .for_each(|node| view.references[node.index()] = 1);
        view.with_whole_lists()
    }

    /// With only the sharing within this value.
    pub fn under(mut self, node: NodeId) -> Self {
        self.recount(&[node], |_| true);
        self
    }

    fn recount(&mut self, roots: &[NodeId], is_shown: impl Fn(Feature) -> bool) {
        self.references.fill(0);
        let mut agenda = roots.to_vec();
        while let Some(node) = agenda.pop() {
            let references = &mut self.references[node.index()];
            *references = u8::min(2, *references + 1);
            let arcs = self.structure.arcs(node).iter().filter(|arc| *references == 1 && is_shown(arc.feature));
            agenda.extend(arcs.map(|arc| arc.value));
        }
    }

    /// Hides that short lists of constants are shared. That says nothing to a reader, and it would
    /// cut every list of words into pieces.
    pub fn with_whole_lists(mut self) -> Self {
        const SHORT: usize = 50;
        let is_constant = |sort| self.signature.is_species(sort) && self.signature.is_featureless(sort);
        let is_plain = |&node: &NodeId| {
            let cells = std::iter::successors(Some(node), |&cell| self.structure.value(cell, Feature::TL));
            let has_constant = |&cell: &NodeId| {
                self.structure.value(cell, Feature::HD).is_some_and(|item| is_constant(self.structure.sort(item)))
            };
            cells
                .take(SHORT)
                .find(|cell| !has_constant(cell))
                .is_some_and(|end| self.structure.sort(end) == Sort::Type(TypeId::E_LIST))
        };
        let plain: Vec<_> =
            self.structure.nodes().filter(|node| self.references[node.index()] > 1).filter(is_plain).collect();
        plain.into_iter().for_each(|node| self.references[node.index()] = 1);
        self
    }

    pub fn shared(&self, value: Value) -> Option<NodeId> {
        match value {
            Value::Node(node) if self.references[node.index()] > 1 => Some(node),
            _ => None,
        }
    }

    pub fn sort(&self, value: Value) -> Sort {
        match value {
            Value::Node(node) => self.structure.sort(node),
            Value::Implied(sort) => sort,
        }
    }

    fn arcs(&self, value: Value) -> &'a [Arc] {
        if let Value::Node(node) = value { self.structure.arcs(node) } else { &[] }
    }

    fn value(&self, holder: Value, feature: Feature, implied: TypeId) -> Value {
        let made = if let Value::Node(node) = holder { self.structure.value(node, feature) } else { None };
        made.map_or(Value::Implied(Sort::Type(implied)), Value::Node)
    }

    pub fn look(&self, value: Value) -> Look<'a> {
        let sort = self.sort(value);
        if let Value::Node(node) = value
            && let Some(bounds) = self.structure.bounds(node)
        {
            return Look::Set(bounds);
        }
        if self.is_list_cell(value) {
            return self.list(value);
        }
        if self.is_prolog_cell(value) {
            return self.prolog_list(value);
        }
        match (self.signature.arity(sort), self.arcs(value)) {
            _ if sort == Sort::bag_of(1) => Look::Bag(vec![self.value(value, Feature::ITEM, TypeId::TOP)]),
            (_, arcs) if sort == Sort::bag_of(arcs.len()) => {
                Look::Bag(arcs.iter().map(|arc| Value::Node(arc.value)).collect())
            }
            (Some(arity), _) => {
                let arguments = (0..arity).map(|position| self.value(value, Feature::argument(position), TypeId::TOP));
                Look::Term(self.value(value, Feature::LABEL, TypeId::STRING), arguments.collect())
            }
            (None, []) => Look::Sort(sort),
            (None, arcs) => Look::Record(sort, arcs),
        }
    }

    /// Whether a record of this sort has no declared type, as far as is known.
    pub fn is_untyped(&self, sort: Sort) -> bool {
        self.signature.overlap(sort, Sort::Type(TypeId::RECORD))
    }

    pub fn sort_text(&self, sort: Sort, is_nltk: bool) -> String {
        match sort {
            Sort::Str(symbol) if is_nltk => self.signature.text(symbol).into(),
            _ if is_nltk => show(self.signature, sort).replace('\'', ""),
            _ => show(self.signature, sort),
        }
    }

    /// The rows of a matrix, each with its heading. That a category has no gap goes without saying.
    pub fn rows(&self, arcs: &[Arc], is_nltk: bool) -> Vec<(String, Value)> {
        let no_gap = self.signature.named(FALSE).map(Sort::Type);
        let row = |arc: &Arc| {
            let name = match self.signature.feature_name(arc.feature) {
                _ if self.signature.hidden.contains(&arc.feature) => return None,
                NAME => "category".into(),
                SLASH if Some(self.structure.sort(arc.value)) == no_gap => return None,
                SLASH => "/".into(),
                name if is_nltk => name.into(),
                name => name.to_uppercase(),
            };
            Some((name, Value::Node(arc.value)))
        };
        arcs.iter().filter_map(row).collect()
    }

    pub fn has_parts(&self, value: Value) -> bool {
        !self.arcs(value).is_empty()
    }

    /// A grammar's own subtypes of lists are shown as such only once the cell is known to be one.
    fn is_list_cell(&self, value: Value) -> bool {
        let (sort, arcs) = (self.sort(value), self.arcs(value));
        let may_be_plain = || sort == Sort::Type(TypeId::NE_LIST) || self.signature.overlap(sort, self.plain_cell);
        arcs.last().is_some_and(|last| last.feature <= Feature::TL) && may_be_plain()
    }

    fn is_atom(&self, value: Value, name: &str) -> bool {
        matches!(self.sort(value), Sort::Str(symbol) if self.signature.text(symbol) == name)
    }

    fn is_prolog_cell(&self, value: Value) -> bool {
        self.folds_terms
            && self.signature.arity(self.sort(value)) == Some(2)
            && self.is_atom(self.value(value, Feature::LABEL, TypeId::STRING), CELL)
    }

    fn prolog_list(&self, mut cell: Value) -> Look<'a> {
        let mut items = Vec::new();
        loop {
            items.push(self.value(cell, Feature::argument(0), TypeId::TOP));
            cell = self.value(cell, Feature::argument(1), TypeId::TOP);
            if !self.is_prolog_cell(cell) || self.shared(cell).is_some() {
                return Look::List(items, (!self.is_atom(cell, NIL)).then_some(cell));
            }
        }
    }

    /// A shared cell ends the items, because it needs a tag. So does any cycle.
    fn list(&self, mut cell: Value) -> Look<'a> {
        let mut items = Vec::new();
        loop {
            items.push(self.value(cell, Feature::HD, TypeId::TOP));
            cell = self.value(cell, Feature::TL, TypeId::LIST);
            if !self.is_list_cell(cell) || self.shared(cell).is_some() {
                return Look::List(items, (self.sort(cell) != Sort::Type(TypeId::E_LIST)).then_some(cell));
            }
        }
    }
}

/// How a message refers to a relation.
pub(crate) fn title(relation: &Relation) -> String {
    match relation.kind {
        Kind::Principle { .. } if relation.name.starts_with("principle-") => "this principle".into(),
        Kind::Principle { .. } if *relation.name == *Relation::COMPACT => "`compact`".into(),
        Kind::Principle { .. } if let Some(ty) = relation.name.strip_prefix(Relation::DECLARATION) => {
            format!("the declaration of `{ty}`")
        }
        Kind::Principle { .. } => format!("the principle `{}`", relation.name),
        Kind::Rule(Role::Root) => "`root`".into(),
        Kind::Rule(Role::Edge) => format!("`edge {}`", relation.name),
        Kind::Rule(Role::Entry) => "this entry".into(),
        Kind::Rule(Role::Lexical) => format!("the lexical rule `{}`", relation.name),
        Kind::Rule(Role::Type) => format!("the constraint on `{}`", relation.name),
        Kind::Rule(Role::Finish) => format!("the hook `{}`", relation.name),
        Kind::Rule(Role::Schema(_)) => format!("a sign of type `{}`", relation.name),
        Kind::Rule(Role::Instance(Duty::Generic)) => format!("the generic entry `{}`", relation.name),
        Kind::Rule(Role::Instance(Duty::TokenMapping)) => format!("the mapping rule `{}`", relation.name),
        Kind::Rule(Role::Instance(Duty::LexicalFilter)) => format!("the filter `{}`", relation.name),
        Kind::Rule(Role::Guard) => "this guard".into(),
        Kind::Rule(Role::Phrase | Role::Heads | Role::Body) => format!("the rule `{}`", relation.name),
        Kind::Disjunction | Kind::Or | Kind::Case => "this disjunction".into(),
        Kind::Implication => "this implication".into(),
        Kind::Forall if relation.is_negation() => "this negation".into(),
        Kind::Forall | Kind::Range | Kind::Scope { .. } | Kind::Each(Items::Quantified) => "this quantifier".into(),
        Kind::Each(_) => "this description of all items".into(),
        _ => format!("`{}`", relation.name),
    }
}
