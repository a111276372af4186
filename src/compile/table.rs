//! `table` statements: a fact for each row, whose cells are read by the types of their columns.

use rustc_hash::FxHashMap;

use super::description::Form;
use super::grammar::ResolvedClause;
use super::resolve::Resolver;
use crate::import::spreadsheet::{Cell, Sheet};
use crate::signature::{Signature, Sort, TypeId};
use crate::source::{Diagnostic, Sources, closest};
use crate::syntax::ast::{Name, Table};
use crate::syntax::show;

struct Column<'a> {
    signature: &'a Signature,
    header: &'a Name,
    sort: Sort,
    /// The types that a cell may name, by their names in lower case.
    types: FxHashMap<String, (&'a str, Sort)>,
    is_text: bool,
}

pub(super) fn resolve(resolver: &mut Resolver, table: &Table, sources: &Sources, clauses: &mut Vec<ResolvedClause>) {
    let (signature, headers) = (resolver.signature, table.columns.iter().map(|(name, _)| name).collect::<Vec<_>>());
    let errors = resolver.diagnostics.errors();
    let columns: Vec<_> =
        table.columns.iter().map(|(name, ty)| Column::new(signature, name, resolver.value_type(ty))).collect();
    let relation = resolver.names.get(&table.name.text, columns.len()).filter(|named| !named.has_result);
    let (Some(file), Some(relation), true) = (table.file, relation, resolver.diagnostics.errors() == errors) else {
        return;
    };
    let sheet = match Sheet::new(sources.text(file), file, &headers) {
        Ok(sheet) => sheet,
        Err(error) => return resolver.diagnostics.push(error),
    };
    let before = clauses.len();
    sheet.read(|row| {
        let Ok((cells, span)) = row.map_err(|error| resolver.diagnostics.push(error)) else { return };
        let value = |(column, cell): (&Column, &Cell)| {
            let sort = column.value(cell.text, resolver.diagnostics.is_full()).unwrap_or_else(|error| {
                let (row, header) = (sources.line_and_column(span)[0], column.header);
                let error = error.label(cell.span, format!("row {row}, column `{}`", header.text));
                resolver.diagnostics.push(error.also(header.span, "the column"));
                column.sort
            });
            resolver.strings.extend(if let Sort::Str(string) = sort { Some(string) } else { None });
            Form::Sort(sort).at(cell.span)
        };
        let head = columns.iter().zip(cells).map(value).collect();
        clauses.push(ResolvedClause { relation: relation.relation, head, goals: Vec::new(), span });
    });
    if clauses.len() == before && resolver.diagnostics.errors() == errors {
        resolver.diagnostics.push(Diagnostic::warning("this table has no rows").at(table.name.span));
    }
}

impl<'a> Column<'a> {
    fn new(signature: &'a Signature, header: &'a Name, sort: Sort) -> Self {
        let is_text = signature.subsumes(Sort::Type(TypeId::STRING), sort);
        let mut named: Vec<_> = signature.hierarchy().names().filter(|_| !is_text).collect();
        named.sort_unstable();
        let is_own = |name: &&str| signature.declared_at(name).is_some_and(|span| !span.in_library());
        let types =
            named.into_iter().filter(is_own).filter_map(|name| Some((name, Sort::Type(signature.named(name)?))));
        let types = types.filter(|&(_, ty)| signature.overlap(ty, sort)).map(|ty| (ty.0.to_lowercase(), ty)).collect();
        Column { signature, header, sort, types, is_text }
    }

    /// `is_curt` spares the search for a suggestion.
    fn value(&self, cell: &str, is_curt: bool) -> Result<Sort, Diagnostic> {
        let signature = self.signature;
        if cell.is_empty() {
            return Ok(self.sort);
        } else if self.is_text {
            return self.atom(cell, is_curt);
        }
        let mut alternatives = Vec::new();
        for alternative in cell.split(';').filter(|part| !part.trim().is_empty()) {
            let mut atoms = alternative.split('&').map(|atom| self.atom(atom.trim(), is_curt));
            alternatives.push(atoms.try_fold(self.sort, |sort, atom| atom.map(|atom| signature.meet(sort, atom)))?);
        }
        match alternatives[..] {
            _ if alternatives.is_empty() || alternatives.contains(&Sort::BOTTOM) => {
                Err(Diagnostic::error(format!("nothing is `{cell}`")).help("`;` means \"or\", and `&` \"and\""))
            }
            [only] => Ok(only),
            _ => Ok(signature.join(alternatives)),
        }
    }

    fn atom(&self, text: &str, is_curt: bool) -> Result<Sort, Diagnostic> {
        let (signature, admits) = (self.signature, |sort: &Sort| self.signature.overlap(self.sort, *sort));
        let exact = || signature.named(text).map(Sort::Type).filter(admits);
        let named = || self.types.get(&text.to_lowercase()).map(|&(_, ty)| exact().unwrap_or(ty));
        let other = || named().or_else(|| numeral(text).map(Sort::Int).filter(admits));
        let string = || admits(&Sort::Type(TypeId::STRING)).then(|| Sort::Str(signature.symbol(text))).filter(admits);
        if let Some(sort) = (!self.is_text).then(other).flatten().or_else(string) {
            return Ok(sort);
        }
        let error = Diagnostic::error(format!("`{text}` is no `{}`", show(signature, self.sort)));
        if is_curt {
            return Err(error);
        } else if signature.subsumes(Sort::Type(TypeId::INT), self.sort) {
            return Err(error.help("an integer is written in digits, with no separators and no fraction"));
        }
        let strings = signature.extent(self.sort);
        let strings = signature.texts(&strings.strings).take(if strings.strings.len() < 1000 { usize::MAX } else { 0 });
        let mut known: Vec<_> = self.types.values().map(|&(name, _)| name).chain(strings).collect();
        known.sort_unstable();
        Err(match closest(&text.to_lowercase(), known.iter().copied()) {
            None if text.contains([',', '/', ' ']) && !self.is_text => error.help("alternatives are joined by `;`"),
            None if known.len() <= 12 => error.help(format!("the column takes `{}`", known.join("`, `"))),
            suggestion => error.suggest(suggestion),
        })
    }
}

/// A spreadsheet may show a whole number with decimals. Three zeros could be thousands, so they are refused.
fn numeral(text: &str) -> Option<i64> {
    let whole = [".00", ".0", ",00", ",0"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
    whole.replace('−', "-").parse().ok()
}
