//! Test items. A mistake in one troubles only `sortal test`, since ALE reads them as plain facts.

use super::lowering::Lowering;
use super::term::{Term, Value};
use crate::source::{Diagnostic, Span};
use crate::syntax::OwnItem;
use crate::syntax::ast::Name;

impl Lowering<'_> {
    pub fn item(&mut self, sentence: &Term, root: Option<&Term>, count: &Term, span: Span) {
        let key = root.map(Term::outline);
        let mut faults = root.zip(key.as_deref()).map(|(root, key)| self.item_root(root, key)).unwrap_or_default();
        let count = if let Value::Integer(count) = count.value { u64::try_from(count).ok() } else { None };
        let text = words(sentence);
        if count.is_none() || text.is_none() {
            faults.push(Diagnostic::error("expected `t(Number, \"words\", Description, Count, Comment)`").at(span));
        }
        let warning =
            |fault: &Diagnostic| Diagnostic::warning("this item cannot be tested").label(span, fault.message());
        self.diagnostics.extend(faults.first().map(warning));
        let sentence = Name { text: text.unwrap_or_default(), span: sentence.span };
        self.parsed.items.push(OwnItem { span, sentence, root: key, count: count.unwrap_or(0), faults });
    }

    /// Items share a few descriptions. The result is the mistakes in this one.
    fn item_root(&mut self, root: &Term, key: &str) -> Vec<Diagnostic> {
        if !self.roots.contains_key(key) {
            let faults = self.tentatively(|this| this.root(Some(key), root));
            self.roots.insert(key.into(), faults);
        }
        self.roots[key].clone()
    }
}

fn words(sentence: &Term) -> Option<Box<str>> {
    if let Value::Text(text) = &sentence.value {
        return Some(text.clone());
    }
    let words: Option<Vec<_>> = sentence.items()?.iter().map(|word| Some(word.name()?.text)).collect();
    Some(words?.join(" ").into())
}
