//! The rules that an `abducible` declaration stands for.

use crate::syntax::ast::{Arrow, ChrRule, Expr, Kind, Name};

pub(super) fn negation(name: &Name) -> Name {
    Name { text: format!("not-{}", name.text).into(), span: name.span }
}

/// Duplicates merge, and an abducible excludes its negation.
pub(super) fn rules(name: &Name, arity: usize) -> impl Iterator<Item = ChrRule> {
    let (span, negation) = (name.span, negation(name));
    let named = move |text: &str| Name { text: text.into(), span };
    let call = |name: &Name, arity| {
        let variables =
            (1..=arity).filter_map(|number| Expr::new(Kind::Variable(format!("X{number}").into()), span).ok());
        Expr::new(Kind::Call(name.clone(), variables.collect()), span).ok()
    };
    let rule = |title: String, [kept, removed]: [&Name; 2], body| {
        Some(ChrRule {
            name: Some(named(&title)),
            kept: vec![call(kept, arity)?],
            left_context: Vec::new(),
            heads: vec![call(removed, arity)?],
            right_context: Vec::new(),
            arrow: Arrow { removes: true, is_grammatical: false },
            guard: None,
            body: call(&named(body), 0)?,
            span,
        })
    };
    let merge = |name: &Name| rule(format!("{}-once", name.text), [name, name], "true");
    [merge(name), merge(&negation), rule(format!("{}-or-not", name.text), [name, &negation], "fail")]
        .into_iter()
        .flatten()
}
