//! Reading descriptions: domcon-oz, mrs-prolog and SimpleMRS. The text tells which it is.

mod cursor;
mod domcon;
mod prolog;
mod simple_mrs;
mod stream;

use super::Graph;
use crate::engine::Fingerprint;
use crate::signature::MAX_ARITY;
use crate::source::{Diagnostic, FileId};
use cursor::Cursor;
pub(super) use cursor::Word;
pub(crate) use stream::{Descriptions, Excerpt};

#[derive(Clone, Copy, PartialEq)]
enum Notation {
    Domcon,
    Prolog,
    SimpleMrs,
}

impl Notation {
    /// Of a description that starts here, as far as the text says.
    fn of(text: &str) -> Option<Notation> {
        let text = text.trim_start();
        let Some(inside) = text.strip_prefix('[').map(str::trim_start) else {
            return text
                .strip_prefix("psoa")
                .filter(|rest| rest.trim_start().starts_with('('))
                .map(|_| Notation::Prolog);
        };
        let (word, rest) =
            inside.split_at(inside.find(|c: char| !c.is_alphabetic() && c != '-').unwrap_or(inside.len()));
        match (&*word.to_uppercase(), rest.trim_start().chars().next()?) {
            ("TOP" | "LTOP" | "INDEX" | "RELS", ':') | ("", '<' | '"') => Some(Notation::SimpleMrs),
            ("LABEL" | "DOM" | "NOT-DOM" | "STRICT" | "APART" | "NEQ", '(') => Some(Notation::Domcon),
            _ => None,
        }
    }
}

/// The same for two texts in SimpleMRS that mean the same.
pub(crate) fn mrs_fingerprint(text: &str) -> Result<Fingerprint, Diagnostic> {
    Ok(simple_mrs::mrs(&mut Cursor::new(text, FileId::default(), Notation::SimpleMrs))?.fingerprint())
}

/// The text is one MRS in SimpleMRS.
pub(crate) fn read_mrs(text: &str, file: FileId) -> Result<crate::semantics::Mrs, Diagnostic> {
    let mut cursor = Cursor::new(text, file, Notation::SimpleMrs);
    let mrs = simple_mrs::mrs(&mut cursor)?;
    cursor.expect_end().map(|()| mrs.resolved())
}

/// The text is one description.
pub(crate) fn read(text: &str, file: FileId) -> Result<Graph, Diagnostic> {
    let notation = Notation::of(text).unwrap_or(Notation::Domcon);
    let mut cursor = Cursor::new(text, file, notation);
    let graph = match notation {
        Notation::Domcon => domcon::graph(&mut cursor)?,
        Notation::Prolog => prolog::mrs(&mut cursor)?.graph(),
        Notation::SimpleMrs => simple_mrs::mrs(&mut cursor)?.graph(),
    };
    cursor.expect_end()?;
    let labels = graph.labels().map(|(_, label)| label).chain(graph.relabellings.iter().map(|(_, label)| label));
    match labels.map(|label| (label.daughters.len(), label.span)).max() {
        Some((most, span)) if most > MAX_ARITY => {
            Err(Diagnostic::error(format!("a node may have {MAX_ARITY} daughters at most")).at(span))
        }
        _ => Ok(graph),
    }
}
