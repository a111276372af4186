//! The built-in goals of sequential programs. A Prolog atom is a string, and its lists are terms.

use super::Outcome;
use super::arithmetic::{arithmetic, as_number};
use crate::engine::determinacy::Verdict;
use crate::engine::fault::Fault;
use crate::engine::order::Order;
use crate::program::{CELL, NIL, Primitive};
use crate::signature::{MAX_ARITY, Sort};
use crate::store::{Fail, NodeId, Store};

pub(super) fn run<'p>(store: &mut Store, primitive: Primitive, arguments: &[NodeId], order: Order) -> Outcome<'p> {
    let argument = |position: usize| arguments.get(position).copied().unwrap_or_default();
    let (first, second) = (argument(0), argument(1));
    let is_known = match primitive {
        Primitive::Inequation => return inequation(store, first, second),
        _ if order == Order::Sketch => true,
        Primitive::Cut if let Sort::Int(barrier) = store.sort(first) => return Ok(Verdict::Cut(barrier as usize)),
        Primitive::Cut => true,
        Primitive::Bag(step) => return Ok(Verdict::Collect(step)),
        Primitive::Identical => store.difference(first, second).map_or(Ok(true), |_| Err(Fail))?,
        Primitive::KindOf => {
            let kind = match store.sort(first) {
                sort @ Sort::Str(_) => as_number(store, sort).map_or("atom", |_| "float"),
                Sort::Int(_) => "integer",
                sort => store.signature().arity(sort).map_or("var", |_| "compound"),
            };
            store.narrow(second, atom(store, kind)).map(|()| true)?
        }
        Primitive::Univ => univ(store, first, second)?,
        Primitive::AtomChars => atom_chars(store, first, second)?,
        Primitive::CharCode => char_code(store, first, second)?,
        Primitive::Arithmetic => return arithmetic(store, [0, 1, 2, 3].map(argument)),
    };
    if is_known { Ok(Verdict::Solved) } else { Err(Fault::Uninstantiated.into()) }
}

fn inequation<'p>(store: &mut Store, a: NodeId, b: NodeId) -> Outcome<'p> {
    let [a, b] = store.difference(a, b).ok_or(Fail)?;
    let may_meet = store.types.overlap(store.sort(a), store.sort(b));
    Ok(if may_meet { Verdict::delay([a, b]) } else { Verdict::Solved })
}

pub(super) fn atom(store: &Store, text: &str) -> Sort {
    Sort::Str(store.signature().symbol(text))
}

pub(super) fn text_of(store: &Store, node: NodeId) -> Option<String> {
    match store.sort(node) {
        Sort::Str(symbol) => Some(store.signature().text(symbol).into()),
        Sort::Int(int) => Some(int.to_string()),
        Sort::Type(_) => None,
    }
}

/// `None` unless the list is complete.
fn items(store: &mut Store, mut list: NodeId) -> Result<Option<Vec<NodeId>>, Fail> {
    let (mut items, nil) = (Vec::new(), atom(store, NIL));
    while store.sort(list) != nil {
        // A list with more cells than the store has is a cycle.
        let cell = store.term_parts(list)?.filter(|_| items.len() < store.len());
        let Some((_, &[item, rest])) = cell.as_ref().map(|(label, parts)| (label, &parts[..])) else {
            return Ok(None);
        };
        items.push(item);
        list = rest;
    }
    Ok(Some(items))
}

pub(in crate::engine) fn unify_list(store: &mut Store, node: NodeId, items: &[NodeId]) -> Result<bool, Fail> {
    let (nil, label) = (store.make(atom(store, NIL)), store.make(atom(store, CELL)));
    let list = items.iter().rev().fold(nil, |rest, &item| store.make_term(label, &[item, rest]));
    store.unify(node, list).map(|()| true)
}

/// This and the next two say whether enough was known.
fn univ(store: &mut Store, term: NodeId, list: NodeId) -> Result<bool, Fail> {
    if let Some((label, arguments)) = store.term_parts(term)? {
        return unify_list(store, list, &[&[label], &arguments[..]].concat());
    }
    if text_of(store, term).is_some() {
        return unify_list(store, list, &[term]);
    }
    let made = match items(store, list)?.as_deref() {
        Some(&[only]) => only,
        Some([label, arguments @ ..]) if matches!(store.sort(*label), Sort::Str(_)) && arguments.len() <= MAX_ARITY => {
            store.make_term(*label, arguments)
        }
        _ => return Ok(false),
    };
    store.unify(term, made).map(|()| true)
}

fn atom_chars(store: &mut Store, name: NodeId, list: NodeId) -> Result<bool, Fail> {
    if let Some(text) = text_of(store, name) {
        let letters: Vec<_> = text.matches(|_| true).map(|letter| store.make(atom(store, letter))).collect();
        return unify_list(store, list, &letters);
    }
    let letters = items(store, list)?;
    let text =
        letters.and_then(|letters| letters.iter().map(|&letter| text_of(store, letter)).collect::<Option<String>>());
    text.map_or(Ok(false), |text| store.narrow(name, atom(store, &text)).map(|()| true))
}

fn char_code(store: &mut Store, letter: NodeId, code: NodeId) -> Result<bool, Fail> {
    let (node, sort) = match (text_of(store, letter).and_then(|text| text.chars().next()), store.sort(code)) {
        (Some(letter), _) => (code, Sort::Int(u32::from(letter).into())),
        (None, Sort::Int(code)) => {
            (letter, atom(store, &u32::try_from(code).ok().and_then(char::from_u32).ok_or(Fail)?.to_string()))
        }
        _ => return Ok(false),
    };
    store.narrow(node, sort).map(|()| true)
}
