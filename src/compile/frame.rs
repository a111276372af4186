//! Lexical rules that keep the rest (Meurers 2001).
//!
//! The values that are sure to be kept become variables on both sides. What depends on the input's own type is left to a goal.

use rustc_hash::FxHashMap;

use super::description::{Description, Form, Variable, Variables};
use super::formula::Ways;
use crate::program::Frame;
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span};

const MOST_ALTERNATIVES: usize = 256;

struct Framer<'a> {
    signature: &'a Signature,
    variables: &'a mut Variables,
    /// The variable of each path of the input that is sure to be kept.
    kept: FxHashMap<Vec<Feature>, Variable>,
    /// What is added to the input.
    additions: Vec<Description>,
    /// What only the input can decide in the current alternative, for a listing.
    open: Vec<String>,
    span: Span,
}

/// What is said of a node, and a sort that it is known to have.
struct Side<'d> {
    parts: Vec<&'d Description>,
    sort: Sort,
}

/// The output and the input, with the sharing.
pub(super) fn framed(
    signature: &Signature,
    variables: &mut Variables,
    [output, input]: [Description; 2],
) -> Result<[Description; 2], Diagnostic> {
    let span = output.span;
    let whole = Form::Variable(variables.add("Input", span)).at(span);
    let (kept, open) = Default::default();
    let mut framer = Framer { signature, variables, kept, additions: vec![whole.clone()], open, span };
    let mut outputs = Vec::new();
    for output in alternatives(signature, &output, Sort::TOP)? {
        let sides = [&output, &input].map(|side| Side::new(signature, vec![side], Sort::TOP));
        let mut parts = Vec::new();
        let frame = framer.frame(&sides[0], Some(&sides[1]), &mut Vec::new(), &mut parts);
        let open = std::mem::take(&mut framer.open);
        let goal = frame.filter(|_| !open.is_empty()).map(|frame| Frame { undecided: open.join(", "), ..frame });
        parts.extend(goal.map(|frame| Form::Frame(Box::new(frame), Box::new(whole.clone())).at(span)));
        parts.insert(0, output);
        outputs.push(Form::And(parts).at(span));
    }
    let input_span = input.span;
    framer.additions.insert(0, input);
    Ok([Description::one_of(outputs, span), Form::And(framer.additions).at(input_span)])
}

/// Each alternative changes features of its own, so it has a frame of its own.
fn alternatives(signature: &Signature, output: &Description, known: Sort) -> Result<Vec<Description>, Diagnostic> {
    let span = output.span;
    let each = |parts: &[Description]| {
        parts.iter().map(|part| alternatives(signature, part, known)).collect::<Result<Vec<_>, _>>()
    };
    let all = match &output.form {
        _ if output.as_sort(signature).is_some() => vec![output.clone()],
        Form::Or(parts) => each(parts)?.concat(),
        Form::Not(inner) if inner.is_negatable() => each(&inner.negation(signature, known, Ways::Exclusive))?.concat(),
        Form::Feature(feature, value) if feature.has_name() => {
            let values = alternatives(signature, value, signature.value(signature.domain(*feature), *feature).0)?;
            values.into_iter().map(|value| Form::Feature(*feature, Box::new(value)).at(span)).collect()
        }
        Form::And(parts) => each(parts)?.into_iter().fold(vec![Form::And(Vec::new()).at(span)], |before, choices| {
            let longer = |first: &Description| {
                choices
                    .iter()
                    .map(|next| Form::And(first.parts().chain([next]).cloned().collect()).at(span))
                    .collect::<Vec<_>>()
            };
            before.iter().flat_map(longer).take(MOST_ALTERNATIVES + 1).collect()
        }),
        _ => vec![output.clone()],
    };
    let error = || {
        Diagnostic::error(format!("the right side of `~>` may have {MOST_ALTERNATIVES} alternatives at most")).at(span)
    };
    Some(all).filter(|all| all.len() <= MOST_ALTERNATIVES).ok_or_else(error)
}

impl<'d> Side<'d> {
    fn new(signature: &Signature, mut agenda: Vec<&'d Description>, sort: Sort) -> Self {
        let mut parts = Vec::new();
        while let Some(part) = agenda.pop() {
            if let Form::And(conjuncts) = &part.form { agenda.extend(conjuncts) } else { parts.push(part) }
        }
        Side { sort: parts.iter().fold(sort, |sort, part| signature.meet(sort, part.bound(signature))), parts }
    }

    /// `None` unless the node is sure to have the feature.
    fn value(&self, signature: &Signature, feature: Feature) -> Option<Side<'d>> {
        let (Sort::Type(ty), true) = (self.sort, signature.subsumes(Sort::Type(signature.domain(feature)), self.sort))
        else {
            return None;
        };
        let values = self.parts.iter().filter_map(|part| match &part.form {
            Form::Feature(own, value) if *own == feature => Some(&**value),
            _ => None,
        });
        Some(Side::new(signature, values.collect(), signature.value(ty, feature).0))
    }

    /// Whether it is only given types and features, and so keeps the rest.
    fn is_framed(&self, signature: &Signature) -> bool {
        let frames = |part: &&Description| match &part.form {
            Form::Feature(feature, _) => feature.has_name(),
            _ => part.as_sort(signature).is_some(),
        };
        self.parts.iter().all(frames) && self.parts.iter().any(|part| !matches!(part.form, Form::Sort(Sort::TOP)))
    }
}

impl Framer<'_> {
    /// `None` for a value that is replaced whole. There is no `input` where that may lack the path.
    fn frame(
        &mut self,
        output: &Side,
        input: Option<&Side>,
        path: &mut Vec<Feature>,
        additions: &mut Vec<Description>,
    ) -> Option<Frame> {
        let signature = self.signature;
        let (Sort::Type(given), true) = (output.sort, output.is_framed(signature)) else { return None };
        let (found, mut frame) = (input.map_or(Sort::TOP, |input| input.sort), Frame::default());
        if signature.overlap(found, output.sort) && !signature.is_species(output.sort) {
            self.note_open(path, "type");
        }
        for part in &output.parts {
            let Form::Feature(feature, _) = part.form else { continue };
            if !frame.settled.contains(&feature) {
                frame.settled.push(feature);
                let from = input.and_then(|input| input.value(signature, feature));
                path.push(feature);
                let inner =
                    output.value(signature, feature).and_then(|to| self.frame(&to, from.as_ref(), path, additions));
                path.pop();
                frame.inner.extend(inner.map(|inner| (feature, inner)));
            }
        }
        if signature.is_untyped() && signature.overlap(output.sort, Sort::Type(TypeId::RECORD)) {
            self.note_open(path, "…");
            return Some(frame);
        }

        let has = |sort, feature| signature.overlap(sort, Sort::Type(signature.domain(feature)));
        let features = signature.feature_names().filter_map(|name| signature.feature(name));
        let others = features.filter(|&one| has(found, one) && has(output.sort, one) && !frame.settled.contains(&one));
        for feature in others.collect::<Vec<_>>() {
            let (allowed, is_agreed) = signature.value(given, feature);
            let value = input.and_then(|input| input.value(signature, feature));
            if is_agreed
                && output
                    .value(signature, feature)
                    .and(value)
                    .is_some_and(|value| signature.subsumes(allowed, value.sort))
            {
                frame.settled.push(feature);
                additions.push(self.share(&[path, &[feature][..]].concat()));
            } else {
                self.note_open(path, signature.feature_name(feature));
            }
        }
        Some(frame)
    }

    /// Describes an output whose value at the path is the input's.
    fn share(&mut self, path: &[Feature]) -> Description {
        let (is_new, span) = (!self.kept.contains_key(path), self.span);
        let name = path.last().map_or("", |&last| self.signature.feature_name(last));
        let capital =
            |word: &str| word.chars().take(1).flat_map(char::to_uppercase).chain(word.chars().skip(1)).collect();
        let name: Vec<String> = name.split(|c: char| !c.is_alphanumeric()).map(capital).collect();
        let name = Some(name.concat()).filter(|name| name.starts_with(char::is_uppercase)).unwrap_or_default();
        let variable = *self.kept.entry(path.into()).or_insert_with(|| self.variables.add(&name, Span::default()));
        let description = Form::Variable(variable).at(span).under_path(path);
        self.additions.extend(is_new.then(|| description.clone()));
        description
    }

    fn note_open(&mut self, path: &[Feature], last: &str) {
        let names = path.iter().map(|&feature| self.signature.feature_name(feature)).chain([last]);
        self.open.push(names.collect::<Vec<_>>().join("."));
    }
}
