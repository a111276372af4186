//! Chart mapping rules, from their structures: their slots, their positions, and their regular expressions.

use rustc_hash::{FxHashMap, FxHashSet};

use super::apply::path_or_none;
use super::definitions::{Definitions, Status};
use super::settings::Settings;
use super::{Files, perl};
use crate::budget;
use crate::engine::{self, Solver};
use crate::program::mapping::{Case, MappingRule, Operand, Order, Pattern, Piece};
use crate::program::{Call, Duty, Program};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Sources, Span, closest};
use crate::store::{Frozen, Keep, NodeId, Recording};
use crate::syntax::ast::{Expr, Kind};

/// The letters of inputs, contexts and outputs, each with its setting and its usual feature.
const PARTS: [(char, &str, &str); 3] = [
    ('I', "lattice-mapping-input-path", "+input"),
    ('C', "lattice-mapping-context-path", "+context"),
    ('O', "lattice-mapping-output-path", "+output"),
];

pub(super) fn is_mapping(duty: Duty) -> bool {
    matches!(duty, Duty::TokenMapping | Duty::LexicalFilter | Duty::PostGeneration)
}

/// The regular expressions of each rule, its types' included, with their paths. It is filed under the place of its name.
#[derive(Default)]
pub(super) struct Patterns(FxHashMap<Span, Found>);

type Expression = (Vec<Box<str>>, Span);
type Found = Vec<Expression>;

struct Finder<'d> {
    definitions: &'d Definitions,
    cell: [Box<str>; 2],
    by_type: FxHashMap<&'d str, Found>,
}

impl Patterns {
    pub fn of(definitions: &Definitions, settings: &Settings) -> Patterns {
        let mut finder = Finder { definitions, cell: settings.cell(), by_type: FxHashMap::default() };
        let is_in_types = definitions.types.values().flatten().any(|ty| definitions.first_pattern(ty).is_some());
        finder.by_type.extend(definitions.types.keys().filter(|_| !is_in_types).map(|name| (&**name, Found::new())));
        let rules = definitions
            .instances
            .iter()
            .filter(|((status, _), _)| matches!(status, Status::Serving(duty) if is_mapping(*duty)));
        Patterns(
            rules
                .map(|(_, rule)| {
                    (rule.name.span.to(rule.body), rule.terms.iter().flat_map(|term| finder.within(term)).collect())
                })
                .collect(),
        )
    }
}

impl<'d> Finder<'d> {
    fn within(&mut self, expr: &'d Expr) -> Found {
        let under = |found: Found, start: &[Box<str>]| -> Found {
            found.into_iter().map(|(path, span)| ([start, &path].concat(), span)).collect()
        };
        match &*expr.kind {
            Kind::Variable(_) if self.definitions.patterns.contains(&expr.span) => vec![(Vec::new(), expr.span)],
            Kind::Feature(feature, value) => under(self.within(value), std::slice::from_ref(&feature.text)),
            Kind::List(items, tail) => {
                let ([first, rest], mut path, mut found) = (self.cell.clone(), Vec::new(), Found::new());
                for item in items {
                    found.extend(under(self.within(item), &[&path[..], std::slice::from_ref(&first)].concat()));
                    path.push(rest.clone());
                }
                found.extend(tail.iter().flat_map(|tail| under(self.within(tail), &path)));
                found
            }
            Kind::Call(ty, _) => self.of_type(&ty.text),
            kind => kind.children().flat_map(|part| self.within(part)).collect(),
        }
    }

    /// A type that leads back to itself has none from there.
    fn of_type(&mut self, name: &'d str) -> Found {
        if let Some(known) = self.by_type.get(name) {
            return known.clone();
        }
        self.by_type.insert(name, Found::new());
        let terms = self.definitions.types.get(name).into_iter().flatten().flat_map(|part| &part.terms);
        let mut found: Found = budget::deeper(|| terms.flat_map(|term| self.within(term)).collect());
        found.sort();
        found.dedup();
        self.by_type.insert(name, found.clone());
        found
    }
}

/// The paths to a rule's inputs, contexts and outputs, and to its positions and its jump. One may be empty.
struct Layout {
    parts: [Vec<Feature>; 3],
    position: Vec<Feature>,
    jump: Vec<Feature>,
}

/// In the order of the text. One that can never hold is left out: `check` says why.
pub(super) fn rules(
    program: &Program,
    duty: Duty,
    (settings, patterns): (&Settings, &Patterns),
    files: &mut Files,
) -> Vec<MappingRule> {
    let (signature, calls): (_, Vec<_>) = (&program.signature, program.phrases.instances(duty).collect());
    if calls.is_empty() {
        return Vec::new();
    }
    let mut path = |key, usual| match settings.all(key) {
        [] => signature.feature(usual).into_iter().collect(),
        _ => path_or_none(signature, settings, key, files),
    };
    let layout = Layout {
        parts: PARTS.map(|(_, key, usual)| path(key, usual)),
        position: path("lattice-mapping-position-path", "+position"),
        jump: signature.feature("+jump").into_iter().collect(),
    };
    let mut solver = Solver::new(program.code(), engine::Settings::default(), Recording::Off);
    let opened: Vec<_> = calls.into_iter().filter_map(|call| Some((call, open(&mut solver, call, &layout)?))).collect();
    let names: Vec<_> = opened.iter().map(|(call, _)| &*program.code().relation(call.relation).name).collect();
    let mut rules = Vec::new();
    for (call, (structure, counts)) in opened {
        let reader = Reader { signature, sources: files.sources, layout: &layout, counts, span: call.span };
        let found = patterns.0.get(&call.span).map_or(&[][..], |found| found);
        rules.extend(reader.rule(call, structure, (found, &names)).map_err(|error| files.diagnostics.push(error)));
    }
    rules
}

/// The slots and then the whole rule, with the number of slots in each part.
fn open<'p>(solver: &mut Solver<'p>, call: &'p Call, layout: &Layout) -> Option<(Frozen, [usize; 3])> {
    solver.begin(0);
    let roots = solver.call(call);
    solver.ask_for(roots);
    solver.settle(&mut ()).ok()?.then_some(())?;
    let (rule, store, mut slots) = (solver.roots()[0], solver.store(), Vec::new());
    let counts = layout.parts.each_ref().map(|path| {
        let (before, mut cell) = (slots.len(), store.follow(rule, path).filter(|_| !path.is_empty()));
        while let Some(here) =
            cell.filter(|&cell| store.signature().subsumes(Sort::Type(TypeId::NE_LIST), store.sort(cell)))
        {
            slots.extend(store.mention(here, Feature::HD));
            cell = store.value(here, Feature::TL).filter(|_| slots.len() < store.len());
        }
        slots.len() - before
    });
    solver.ask_for([slots, vec![rule]].concat());
    solver.settle(&mut ()).ok()?.then_some(())?;
    let roots = solver.roots().to_vec();
    Some((solver.store().freeze(&roots, Keep::State), counts))
}

struct Reader<'a> {
    signature: &'a Signature,
    sources: &'a Sources,
    layout: &'a Layout,
    counts: [usize; 3],
    span: Span,
}

impl Reader<'_> {
    fn rule(
        &self,
        call: &Call,
        mut structure: Frozen,
        (found, names): (&[Expression], &[&str]),
    ) -> Result<MappingRule, Diagnostic> {
        let ([inputs, contexts, _], last) = (self.counts, structure.roots().len() - 1);
        let [position, jump] = [&self.layout.position, &self.layout.jump]
            .map(|path| structure.text_at(self.signature, structure.roots()[last], path));
        structure.remove_root(last);
        let target = |name: &str| {
            let error = || {
                self.error(format!("there is no rule `{name}` to jump to"))
                    .suggest(closest(name, names.iter().copied()))
            };
            names.iter().position(|own| own.eq_ignore_ascii_case(name)).ok_or_else(error)
        };
        let patterns: Vec<_> = found.iter().map(|(path, span)| self.pattern(path, *span)).collect::<Result<_, _>>()?;
        Ok(MappingRule {
            relation: call.relation,
            inputs,
            matched: inputs + contexts,
            positions: self.positions(position.unwrap_or_default())?,
            templates: self.templates(&structure, &patterns)?,
            patterns,
            jump: jump.map(target).transpose()?,
            structure,
        })
    }

    fn error(&self, message: String) -> Diagnostic {
        Diagnostic::error(message).at(self.span)
    }

    /// Such as `C2`.
    fn slot(&self, name: &str) -> Option<usize> {
        let (part, number) =
            PARTS.iter().enumerate().find_map(|(part, own)| Some((part, name.strip_prefix(own.0)?)))?;
        let number = number.parse::<usize>().ok()?.checked_sub(1).filter(|&number| number < self.counts[part])?;
        Some(self.counts[..part].iter().sum::<usize>() + number)
    }

    fn pattern(&self, names: &[Box<str>], span: Span) -> Result<Pattern, Diagnostic> {
        let path: Vec<_> = names.iter().filter_map(|name| self.signature.feature(name)).collect();
        let within = |(start, (letter, ..)): (&Vec<Feature>, (char, _, _))| {
            let rest = path.strip_prefix(&start[..])?;
            let number = rest.iter().take_while(|&&feature| feature == Feature::TL).count();
            Some((self.slot(&format!("{letter}{}", number + 1))?, rest[number..].strip_prefix(&[Feature::HD])?))
        };
        let misplaced = || Diagnostic::error("a regular expression must stand in an input or a context").at(span);
        let (slot, path) = self.layout.parts[..2].iter().zip(PARTS).find_map(within).ok_or_else(misplaced)?;
        let text = self.sources.quote(span);
        let sources = perl::anchored(&text[1..text.len() - 1]).map_err(|fault| Diagnostic::error(fault).at(span))?;
        Ok(Pattern::new(slot, path.into(), span, sources))
    }

    /// As in `I1<I2<I3, O1@I1`.
    fn positions(&self, text: &str) -> Result<Vec<(Operand, Order, Operand)>, Diagnostic> {
        let (is_sign, mut positions) = (|letter: char| "<>@".contains(letter), Vec::new());
        for chain in
            text.split(',').map(|chain| chain.replace(char::is_whitespace, "")).filter(|chain| !chain.is_empty())
        {
            let error = || {
                self.error(format!("`{chain}` is no position of this rule"))
                    .help("one is like `I1<I2`, `C1<<I1`, `^<I1` or `O1@I1`")
            };
            let operand = |name: &str| match name {
                "^" => Ok(Operand::Start),
                "$" => Ok(Operand::End),
                _ => self.slot(name).map(Operand::Slot).ok_or_else(error),
            };
            let operands: Vec<_> =
                chain.split(is_sign).filter(|name| !name.is_empty()).map(operand).collect::<Result<_, _>>()?;
            let signs: Vec<_> = chain.split(|letter| !is_sign(letter)).filter(|sign| !sign.is_empty()).collect();
            if signs.is_empty() || operands.len() != signs.len() + 1 {
                return Err(error());
            }
            for (&[left, right], sign) in operands.array_windows().zip(signs) {
                positions.push(match sign {
                    "<" => (left, Order::Adjacent, right),
                    ">" => (right, Order::Adjacent, left),
                    "<<" => (left, Order::Before, right),
                    ">>" => (right, Order::Before, left),
                    "@" => (left, Order::Covers, right),
                    _ => return Err(error()),
                });
            }
        }
        Ok(positions)
    }

    fn templates(&self, rule: &Frozen, patterns: &[Pattern]) -> Result<Vec<(NodeId, Vec<Piece>)>, Diagnostic> {
        let (mut agenda, mut seen, mut templates) =
            (rule.roots()[self.counts[0] + self.counts[1]..].to_vec(), FxHashSet::default(), Vec::new());
        while let Some(node) = agenda.pop() {
            agenda.extend(rule.arcs(node).iter().map(|arc| arc.value).filter(|&value| seen.insert(value)));
            if let Some(text) = rule.text_at(self.signature, node, &[]).filter(|text| text.contains("${")) {
                templates.push((node, self.pieces(text, patterns)?));
            }
        }
        Ok(templates)
    }

    /// As in `"${lc(I1:+FORM:1)}s"`.
    fn pieces(&self, mut text: &str, patterns: &[Pattern]) -> Result<Vec<Piece>, Diagnostic> {
        let mut pieces = Vec::new();
        while let Some((before, (reference, after))) =
            text.split_once("${").and_then(|(before, rest)| Some((before, rest.split_once('}')?)))
        {
            let error = || self.error(format!("`${{{reference}}}` names no regular expression of this rule"));
            pieces.extend([Piece::Text(before.into()), self.reference(reference, patterns).ok_or_else(error)?]);
            text = after;
        }
        pieces.push(Piece::Text(text.into()));
        Ok(pieces)
    }

    fn reference(&self, text: &str, patterns: &[Pattern]) -> Option<Piece> {
        let (case, text) = match text.split_once('(') {
            Some(("lc", inner)) => (Some(Case::Lower), inner.strip_suffix(')')?),
            Some(("uc", inner)) => (Some(Case::Upper), inner.strip_suffix(')')?),
            _ => (None, text),
        };
        let [slot, path, group] = itertools::Itertools::collect_array(text.split(':'))?;
        let (slot, path) = (self.slot(slot)?, path.to_lowercase());
        let path: Vec<_> = path.split('.').map(|name| self.signature.feature(name)).collect::<Option<_>>()?;
        let pattern = patterns.iter().position(|own| own.slot == slot && own.path == path)?;
        Some(Piece::Group { pattern, group: group.parse().ok()?, case })
    }
}
