//! The words that a sentence has lost on its way to the chart.

use std::ops::{ControlFlow, Range};

use super::filtering::{self, Cause, Lexeme, Sifted};
use super::lattice::{Lattice, first_gap};
use super::{Detail, Label, Parser, Request, Sentence};
use crate::engine::{Settings, Stop};
use crate::program::{Code, RelationId};
use crate::store::Recording;

pub(crate) struct Loss {
    pub word: String,
    pub reason: Reason,
}

pub(crate) enum Reason {
    /// This mapping rule has removed the token.
    Unmapped(RelationId),
    /// No entry has its form, and no generic one takes it.
    Unknown,
    /// This entry has its form, but does not take the token, which that rule may have made.
    Refused(RelationId, Option<RelationId>),
    /// This entry has been filtered out.
    Filtered(RelationId, Cause),
}

/// Those that leave a gap, or else those with which the sentence would have a reading.
pub(crate) fn losses<'p>(code: Code<'p>, sentence: Sentence<'_, 'p>, settings: Settings) -> Result<Vec<Loss>, Stop> {
    let (phrases, lattice) = (&code.program.phrases, sentence.lattice);
    if !filtering::has_any(phrases) && !lattice.is_rich() && lattice.removed.is_empty() {
        return Ok(Vec::new());
    }
    let mut parser = Parser::new(code, settings, Recording::Off)?;
    let Sifted { kept, removed } = parser.sift(lattice, &mut ())?;
    let filtered = |parser: &Parser, &(word, cause): &(Lexeme, Cause)| {
        let analysis = &parser.lexicon[word.analysis];
        Loss { word: analysis.form.clone(), reason: Reason::Filtered(analysis.entry, cause) }
    };
    if let Some(gap) = first_gap(lattice.last_vertex(), kept.iter().map(|word| word.ends)) {
        let here = removed.iter().find(|(word, _)| word.ends[0] == gap);
        return Ok(here
            .map(|own| filtered(&parser, own))
            .or_else(|| unlisted(code, lattice, gap))
            .into_iter()
            .collect());
    }

    let (request, mut used) =
        (Request { max: Some(1), listed: 1, detail: Detail::Tree }, Vec::<(Range<usize>, Label)>::new());
    parser.spares_entries = true;
    parser.parse(sentence, request, &mut (), &mut |found| {
        let nodes = found.tree.into_iter().flat_map(|tree| tree.extents.into_iter().zip(tree.nodes));
        used.extend(nodes.filter_map(|(extent, (_, label))| Some((extent?.stretch.span, label))));
        ControlFlow::Break(())
    })?;
    let is_used = |(word, _): &&(Lexeme, Cause)| {
        let (analysis, name) = (&parser.lexicon[word.analysis], |id| &*code.relation(id).name);
        used.iter().any(|(span, label)| {
            [span.start, span.end] == word.ends
                && matches!(label.unnamed(), Label::Entry { lexeme: Some(own), rules, .. }
                    if own.name == name(analysis.entry) && rules.iter().eq(analysis.chain.iter().map(|&rule| name(rule))))
        })
    };
    Ok(removed.iter().filter(is_used).map(|own| filtered(&parser, own)).collect())
}

/// Why no word starts at the vertex, given that none has been filtered out there.
fn unlisted(code: Code, lattice: &Lattice, vertex: usize) -> Option<Loss> {
    let (phrases, text) = (&code.program.phrases, |spelling| code.program.signature.text(spelling));
    let Some(token) = lattice.tokens_from(vertex).iter().min_by_key(|token| token.end) else {
        let (_, token, rule) = lattice.removed.iter().rfind(|(start, ..)| *start == vertex)?;
        return Some(Loss { word: text(token.spelling).into(), reason: Reason::Unmapped(*rule) });
    };
    let (form, maker) = (text(token.spelling), token.detail.as_ref().and_then(|detail| detail.made_by));
    let entry = phrases.by_form.get(form).map(|entries| phrases.entries[entries[0] as usize].call.relation);
    let refusal = entry.filter(|_| phrases.tokens.is_some()).map(|entry| Reason::Refused(entry, maker));
    Some(Loss { word: form.into(), reason: refusal.unwrap_or(Reason::Unknown) })
}
