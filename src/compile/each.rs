//! Bags, and what holds of each item of a list or a bag. That is a relation which walks along it.

use super::description::{Description, Form, Goal};
use super::emit::{ClauseEmitter, Draft, Emitter, Part};
use super::resolve::Resolver;
use super::wording::Wording;
use crate::program::{BuiltIn, Delay, Items, Kind, Overload, Pattern, Piece, Register, RelationId};
use crate::signature::{Feature, MAX_BAG, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::ast::Expr;

pub(super) const ONLY_TYPES: &str = "expected types, joined by `&`, `;` and `~`";

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Collection {
    List,
    Bag,
    /// Whichever the node turns out to be.
    Either,
}

pub(super) struct Traversal<'a> {
    pub collection: Collection,
    pub items: Items,
    pub item: &'a Description,
    pub goals: &'a [Goal],
    /// The variables that are the same for all items. They are the arguments after the collection.
    pub shared: &'a [Description],
    pub wording: Box<[Piece]>,
    pub span: Span,
}

impl Collection {
    pub fn named(name: &str) -> Option<Collection> {
        [("list", Collection::List), ("bag", Collection::Bag)].iter().find(|(own, _)| *own == name).map(|found| found.1)
    }

    pub fn sort(self) -> Sort {
        Sort::Type([TypeId::LIST, TypeId::BAG, TypeId::TOP][self as usize])
    }
}

impl Resolver<'_> {
    pub fn bag(&mut self, items: &[Expr], span: Span) -> Form {
        let mut items = self.descriptions(items);
        match items.len() {
            0 => Form::Sort(Sort::bag_of(0)),
            1 => Form::Feature(Feature::ITEM, Box::new(items.remove(0))),
            2..=MAX_BAG => Form::Bag(items),
            _ => self.mistake(Diagnostic::error(format!("a bag may have {MAX_BAG} items at most")).at(span)),
        }
    }

    /// `list(D)` or `bag(D)`.
    pub fn each(&mut self, collection: Collection, item: &Expr, span: Span) -> Form {
        self.quantifiers.push(span);
        match self.description(item) {
            // As a pattern, it still waits for the end.
            Description { form: Form::Sort(Sort::TOP), .. } if !self.is_pattern() => Form::Sort(collection.sort()),
            item => Form::Each(collection, Items::Described, Box::new(item)),
        }
    }
}

/// Takes the value in a type declaration apart into its sort, and what it says of items. `is_optional` says that
/// the value need not fit it. The error is what is wrong with it.
pub(super) fn declared(
    signature: &Signature,
    value: &Description,
    is_optional: bool,
) -> Result<(Sort, Vec<Description>), &'static str> {
    let each = |parts: &[Description], is_optional| {
        parts.iter().map(|part| declared(signature, part, is_optional)).collect::<Result<Vec<_>, _>>()
    };
    let parts = match &value.form {
        _ if let Some(sort) = value.as_sort(signature) => return Ok((sort, Vec::new())),
        Form::Each(collection, _, item) => {
            let (sort, mut parts) = declared(signature, item, false)?;
            parts.push(Form::Sort(sort).at(item.span));
            let form = Form::Each(*collection, Items::Declared { is_optional }, Form::And(parts).at(item.span).into());
            return Ok((collection.sort(), vec![form.at(value.span)]));
        }
        Form::And(parts) => each(parts, is_optional)?,
        Form::Or(parts) => {
            let parts = each(parts, true)?;
            for kind in [TypeId::NE_LIST, TypeId::UNIT_BAG, TypeId::LARGE_BAG].map(Sort::Type) {
                let rivals: Vec<_> = parts.iter().filter(|(sort, _)| signature.overlap(*sort, kind)).collect();
                if rivals.len() > 1 && rivals.iter().any(|(_, items)| !items.is_empty()) {
                    return Err("the alternatives of a value have one kind of list at most, and one kind of bag");
                }
            }
            parts
        }
        _ => return Err(ONLY_TYPES),
    };
    Ok((value.bound(signature), parts.into_iter().flat_map(|(_, items)| items).collect()))
}

impl ClauseEmitter<'_, '_, '_> {
    pub fn each(
        &mut self,
        register: Register,
        (collection, items): (Collection, Items),
        item: &Description,
        span: Span,
    ) {
        let shared = self.shared_variables(|found| item.variables(found), span);
        let wording =
            Wording::new(self.emitter, &shared, 1).piece(Piece::Argument(0)).text(" = ").source(span).finish();
        let relation =
            self.emitter.traversal(&Traversal { collection, items, item, goals: &[], shared: &shared, wording, span });
        self.call_later(relation, Some(register), &shared, span);
    }
}

impl Emitter<'_> {
    /// The relation waits until it is known whether a list ends, or what is in a bag.
    pub fn traversal(&mut self, traversal: &Traversal) -> RelationId {
        let &Traversal { collection, items, item, goals, shared, span, .. } = traversal;
        let on_list = self.auxiliary(Kind::Each(items), Vec::new(), None, span);
        let again = |list: Description| Goal::Call(on_list, [&[list], shared].concat(), span);
        let rest = Form::Variable(self.variables.add("Rest", span)).at(span);
        let end = Form::Sort(Sort::Type(TypeId::E_LIST)).at(span);
        let cell = Form::List(vec![item.clone()], Box::new(rest.clone())).at(span);
        let known = [TypeId::E_LIST, TypeId::NE_LIST].map(|ty| Pattern::Sort(Sort::Type(ty)));
        let cases = vec![(end, Vec::new()), (cell, [goals, &[again(rest)]].concat())];
        self.define_traversal(on_list, traversal, (Collection::List, known.into()), cases);
        if collection == Collection::List {
            return on_list;
        }

        // A large bag may not have its items yet, so it has a relation of its own, which waits for them.
        let [on_bag, on_large] = [(); 2].map(|()| self.auxiliary(Kind::Each(items), Vec::new(), None, span));
        let bag = Form::Variable(self.variables.add("Bag", span)).at(span);
        let list = Form::Call(BuiltIn::Items.id(), vec![bag.clone()]).at(span);
        let known = vec![Pattern::Items(Box::new(Pattern::Sort(Sort::TOP)))];
        self.define_traversal(on_large, traversal, (Collection::Either, known), vec![(bag.clone(), vec![again(list)])]);
        let large = Form::And(vec![bag.clone(), Form::Sort(Sort::bag_of(2)).at(span)]).at(span);
        let cases = vec![
            (Form::Sort(Sort::bag_of(0)).at(span), Vec::new()),
            (item.clone().under(Feature::ITEM), goals.into()),
            (large, vec![Goal::Call(on_large, [&[bag], shared].concat(), span)]),
        ];
        let known = (0..=2).map(|size| Pattern::Sort(Sort::bag_of(size))).collect();
        self.define_traversal(on_bag, traversal, (Collection::Bag, known), cases);
        if collection == Collection::Bag {
            return on_bag;
        }
        self.relation_mut(on_list).on_bags = Some(Overload::new(on_bag, &[0]));
        on_list
    }

    /// It runs once the collection entails one of the patterns.
    fn define_traversal(
        &mut self,
        id: RelationId,
        Traversal { items, shared, wording, span, .. }: &Traversal,
        (collection, mut known): (Collection, Vec<Pattern>),
        mut cases: Vec<(Description, Vec<Goal>)>,
    ) {
        if *items == (Items::Declared { is_optional: true }) && collection != Collection::Either {
            let other = self.signature.complement(collection.sort());
            known.push(Pattern::Sort(other));
            cases.push((Form::Sort(other).at(*span), Vec::new()));
        }
        let clause = |(collection, goals): &(Description, Vec<Goal>)| {
            let mut draft = Draft { goals, ..Draft::about(shared, *span) };
            draft.head.insert(0, vec![Part::applied(collection)]);
            ClauseEmitter::emit(self, draft)
        };
        let clauses = cases.iter().map(clause).collect();
        let patterns =
            [Pattern::Any(known)].into_iter().chain(shared.iter().map(|_| Pattern::Sort(Sort::TOP))).collect();
        let relation = self.relation_mut(id);
        (relation.arity, relation.clauses, relation.wording) = (1 + shared.len(), clauses, wording.clone());
        relation.control.delays.push(Delay { patterns, span: *span });
    }
}
