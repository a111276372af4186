//! Why a sentence has no dependency analysis, in words.

use std::cmp::Reverse;

use super::failure;
use crate::dependency::{Candidate, Edge, Objection, Trouble, Violation};
use crate::engine::{Miss, Reason};
use crate::program::Code;
use crate::source::Diagnostic;
use crate::syntax::quote_string;

const MOST_CANDIDATES: usize = 8;

pub(crate) struct Wording<'a> {
    pub code: Code<'a>,
    pub words: &'a [String],
}

impl Wording<'_> {
    /// `start` is what the sentence about it begins with.
    pub fn trouble(&self, start: &str, trouble: &Trouble) -> Diagnostic {
        let trees = &self.code.program.trees;
        let remark = |text: String| Diagnostic::remark(format!("{start}{text}"));
        let within = |tree: usize| {
            if trees.trees.len() > 1 { format!(" in `{}`", trees.trees[tree].name) } else { String::new() }
        };
        match trouble {
            &Trouble::NoEntry(word) => remark(format!("{} has no entry that can hold", self.word(word)))
                .help("`sortal check` shows why an entry fails"),
            Trouble::Order(tree, violation) => {
                remark(self.violation(*tree, violation)).also(trees.trees[*tree].span, "in this tree")
            }
            Trouble::NoHead { tree, word, candidates } => {
                let remark = remark(format!("{} finds no head{}", self.word(*word), within(*tree)));
                let role = |candidate: &Candidate| format!("as {}", self.edge(candidate.edge));
                self.candidates(remark, candidates, role, "no other word takes a label that it fills")
            }
            Trouble::Unsaturated { slot, wanted, found, candidates } => {
                let (head, label) = (self.word(slot.head), self.label(slot.label));
                let remark = remark(match wanted {
                    1 => format!("{head} lacks its {label}"),
                    _ => format!("{head} takes {wanted} {label}, and has {found}"),
                });
                self.candidates(
                    remark,
                    candidates,
                    |candidate| self.word(candidate.word),
                    "no other word fills that label",
                )
            }
            Trouble::Statements(Some(word), Some(miss)) => {
                failure::remark(self.code, &format!("{start}{} cannot be the root: ", self.word(*word)), miss)
            }
            Trouble::Statements(..) => {
                remark("every word has a head, but the counts in `takes` or the statements cannot all hold".into())
            }
        }
    }

    /// The nearest candidate comes first, with the lines that rule it out.
    fn candidates(
        &self,
        mut remark: Diagnostic,
        all: &[Candidate],
        name: impl Fn(&Candidate) -> String,
        none: &str,
    ) -> Diagnostic {
        let mut fit: Vec<_> = all.iter().filter(|candidate| !matches!(candidate.objection, Objection::Unfit)).collect();
        let is_vague = |candidate: &&Candidate| matches!(candidate.objection, Objection::Elsewhere);
        if !fit.iter().all(is_vague) {
            fit.retain(|candidate| !is_vague(candidate));
        }
        fit.sort_by_key(|candidate| Reverse(nearness(&candidate.objection)));
        if let Some(Objection::Statement(miss)) = fit.first().map(|nearest| &nearest.objection) {
            remark = failure::locate(self.code, miss, remark);
        }
        for candidate in fit.iter().take(MOST_CANDIDATES) {
            remark = remark.note(format!("{}: {}", name(candidate), self.objection(candidate)));
        }
        match fit.len() {
            0 => remark.note(none),
            count if count > MOST_CANDIDATES => remark.note(format!("and {} more candidates", count - MOST_CANDIDATES)),
            _ => remark,
        }
    }

    fn objection(&self, &Candidate { word, edge, ref objection }: &Candidate) -> String {
        match objection {
            Objection::Statement(miss) => failure::summary(self.code, miss),
            Objection::Full => format!("{} takes no further {}", self.word(edge.head), self.label(edge.label)),
            Objection::Attached(other) => format!("it is {}", self.edge(*other)),
            Objection::Cycle => format!("{} is under {}", self.word(edge.head), self.word(word)),
            Objection::Unfit | Objection::Elsewhere => {
                "that needs other entries or edges, which leave as much open".into()
            }
        }
    }

    fn violation(&self, tree: usize, violation: &Violation) -> String {
        let trees = &self.code.program.trees.trees;
        let part = |(word, label): (usize, usize)| {
            format!("{} ({})", self.word(word), self.code.program.trees.labels[label].name)
        };
        match *violation {
            Violation::Order { head, first, second } => {
                format!("under {}, {} must come before {}", self.word(head), part(first), part(second))
            }
            Violation::Gap { head, intruder } => {
                format!(
                    "{} and the words under it must stand together, but {} is among them",
                    self.word(head),
                    self.word(intruder)
                )
            }
            Violation::Stray { word, edge: Some(edge) } => {
                format!("{} would have to be {}, which it cannot climb to", self.word(word), self.edge(edge))
            }
            Violation::Stray { word, edge: None } => {
                format!("{} would have to be the root of `{}` alone", self.word(word), trees[tree].name)
            }
            Violation::Barrier { word, label, barrier } => {
                format!(
                    "{} would have to climb past {}, which blocks {}",
                    self.word(word),
                    self.word(barrier),
                    self.label(label)
                )
            }
        }
    }

    /// With its position, if it occurs twice.
    fn word(&self, word: usize) -> String {
        let is_repeated = self.words.iter().filter(|other| **other == self.words[word]).count() > 1;
        quote_string(&self.words[word]) + &if is_repeated { format!("/{}", word + 1) } else { String::new() }
    }

    fn label(&self, label: usize) -> String {
        format!("`{}`", self.code.program.trees.labels[label].name)
    }

    fn edge(&self, edge: Edge) -> String {
        format!("{} of {}", self.label(edge.label), self.word(edge.head))
    }
}

/// A statement usually tests the category first, so what fails later in the text got further.
fn nearness(objection: &Objection) -> usize {
    match objection {
        Objection::Statement(miss) => match &**miss {
            Miss { reason: Reason::Clash { clash, .. }, .. } => 1 + clash.at.range().start,
            Miss { at, .. } => 1 + at.range().start,
        },
        Objection::Full | Objection::Attached(_) => usize::MAX,
        Objection::Cycle | Objection::Unfit | Objection::Elsewhere => 0,
    }
}
