//! The kinds of sign that a grammar of principles can have, as relations that the chart calls.
//!
//! A *schema* is a rule that says only where its daughters stand in a mother of one species. All else comes from the
//! principles, when the chart opens it. A *leaf* is the same for a sign without daughters, and takes its words.

use indexmap::IndexMap;

use super::description::{Description, Form, Goal};
use super::grammar::ResolvedClause;
use super::resolve::Resolver;
use super::signs::{self, Typed};
use crate::budget;
use crate::program::{Call, Daughter, Kind, Phrases, Relation, RelationId, Role, Rule, Signs};
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::source::{Diagnostic, Span};
use crate::syntax::show;

/// Each has to be opened before the first sentence.
const MOST_SKELETONS: usize = 20_000;

/// One way for a sign to be: a species for itself and for each node on the way to a daughter, and what is at each end.
type Skeleton<'s> = IndexMap<&'s [Feature], Sort>;

pub(super) struct Schemata<'a, 'r> {
    pub resolver: &'a mut Resolver<'r>,
    pub signs: &'a Signs,
    pub relations: &'a mut Vec<Relation>,
    pub clauses: &'a mut Vec<ResolvedClause>,
    /// Of the `phonology` statement.
    pub span: Span,
}

impl<'a> Schemata<'a, '_> {
    /// Adds the schemata to the rules. Returns the leaves, and the sort of the signs that the schemata build.
    pub fn add(mut self, phrases: &mut Phrases, typed: &Typed) -> (Vec<Call>, Sort) {
        let (signature, mut leaves, mut mothers) = (self.resolver.signature, Vec::new(), Vec::new());
        let skeletons = self.skeletons().map_err(|error| self.resolver.diagnostics.push(error)).unwrap_or_default();
        let daughters = signature.join(skeletons.iter().flat_map(|skeleton| {
            self.slots(skeleton).into_iter().map(move |(path, kind)| match (kind, path.split_last()) {
                (Daughter::List, Some((&last, before))) => signs::items(signature, typed, skeleton[before], last),
                _ => skeleton[path],
            })
        }));
        for skeleton in &skeletons {
            let (species, slots) = (skeleton[0], self.slots(skeleton));
            let may_be = |path, ty| signature.overlap(skeleton[path], Sort::Type(ty));
            if slots.iter().any(|&(path, kind)| kind == Daughter::Sign || may_be(path, TypeId::NE_LIST)) {
                let call = self.relation(skeleton, slots.iter().map(|&(path, _)| path), &[], &[]);
                let daughters = slots.iter().map(|&(_, kind)| kind).collect();
                phrases.rules.push(Rule { call, daughters, spans_the_input: false });
                mothers.push(species);
            }
            if slots.iter().all(|&(path, kind)| kind == Daughter::List && may_be(path, TypeId::E_LIST)) {
                // What has a phonology and is no daughter, such as a domain object, is a sign only as the top.
                let roots = if signature.overlap(species, daughters) { &[][..] } else { &phrases.roots };
                let empty: Vec<_> = slots.iter().map(|&(path, _)| path).collect();
                leaves.push(self.relation(skeleton, [&self.signs.phonology[..]].into_iter(), &empty, roots));
            }
        }
        (leaves, signature.join(mothers))
    }

    fn skeletons(&self) -> Result<Vec<Skeleton<'a>>, Diagnostic> {
        let (signature, signs) = (self.resolver.signature, self.signs);
        let all = signs::sort_of_signs(signature, signs);
        let declared = signs.daughters.iter().flatten().chain(&signs.phonology[..1]);
        if declared.into_iter().any(|&feature| signature.domain(feature) == TypeId::RECORD) {
            let error = Diagnostic::error("parsing from principles needs types that say which signs have daughters");
            return Err(error.at(self.span).help("declare them, as in `type phrase < sign { head-dtr: sign }.`"));
        }
        let mut skeletons: Vec<_> = species(signature, all).map(|own| Skeleton::from([(&[][..], own)])).collect();
        for path in signs.daughters.iter().flat_map(|path| (1..=path.len()).map(|length| &path[..length])) {
            for skeleton in std::mem::take(&mut skeletons) {
                budget::tick();
                let cases = self.cases(&skeleton, path);
                let with = |sort| skeleton.clone().into_iter().chain([(path, sort)]).collect();
                skeletons.extend(cases.iter().copied().map(with));
                skeletons.extend(cases.is_empty().then_some(skeleton));
                if skeletons.len() > MOST_SKELETONS {
                    let message = format!("the types allow more than {MOST_SKELETONS} kinds of sign");
                    let note = "each species of a sign counts, times those of the nodes on the paths to its daughters";
                    return Err(Diagnostic::error(message).at(self.span).note(note));
                }
            }
        }
        Ok(skeletons)
    }

    /// What the node at the path may be, unless that has been settled or there is none.
    fn cases(&self, skeleton: &Skeleton, path: &[Feature]) -> Vec<Sort> {
        let signature = self.resolver.signature;
        let Some((&feature, before)) = path.split_last().filter(|_| !skeleton.contains_key(path)) else {
            return Vec::new();
        };
        let value = match skeleton.get(before) {
            Some(&holder @ Sort::Type(ty)) if signature.subsumes(Sort::Type(signature.domain(feature)), holder) => {
                signature.value(ty, feature).0
            }
            _ => return Vec::new(),
        };
        let next = self.signs.daughters.iter().filter_map(|longer| longer.strip_prefix(path)?.first());
        let mut cases: Vec<_> = match signature.join(next.map(|&next| Sort::Type(signature.domain(next)))) {
            Sort::BOTTOM => {
                [signs::sort_of_signs(signature, self.signs), Sort::LIST].map(|end| signature.meet(value, end)).into()
            }
            holders => species(signature, signature.meet(value, holders)).collect(),
        };
        // A value such as `sign ; none` may be no daughter. One that has no type must be.
        cases.extend((value != Sort::TOP).then(|| signature.without(value, signature.join(cases.iter().copied()))));
        cases.retain(|&case| case != Sort::BOTTOM);
        cases
    }

    /// In the order in which the chart fills them. A list comes last, since its sisters usually say what is on it.
    fn slots(&self, skeleton: &Skeleton) -> Vec<(&'a [Feature], Daughter)> {
        let signature = self.resolver.signature;
        let kinds = [(signs::sort_of_signs(signature, self.signs), Daughter::Sign), (Sort::LIST, Daughter::List)];
        let of_kind = |(sort, kind)| {
            let is_there =
                move |path: &&Vec<_>| skeleton.get(&path[..]).is_some_and(|&own| signature.subsumes(sort, own));
            self.signs.daughters.iter().filter(is_there).map(move |path| (&path[..], kind))
        };
        kinds.into_iter().flat_map(of_kind).collect()
    }

    /// Its arguments are the sign and the values at the paths. The `empty` paths lead to `[]`, and one of the `roots` holds.
    fn relation<'p>(
        &mut self,
        skeleton: &Skeleton,
        paths: impl Iterator<Item = &'p [Feature]>,
        empty: &[&[Feature]],
        roots: &[Call],
    ) -> Call {
        let name = show(self.resolver.signature, skeleton[0]);
        let span = self.resolver.signature.declared_at(&name).unwrap_or(self.span);
        let mut variable = || Form::Variable(self.resolver.variables.add("", span)).at(span);
        let (sign, mut head) = (variable(), Vec::new());
        let ends = empty.iter().map(|&path| (path, Sort::Type(TypeId::E_LIST)));
        let sorts = skeleton.iter().map(|(&path, &sort)| (path, sort)).chain(ends);
        let mut parts: Vec<_> = sorts.map(|(path, sort)| Form::Sort(sort).at(span).under_path(path)).collect();
        for path in paths {
            let value = variable();
            parts.push(value.clone().under_path(path));
            head.push(value);
        }
        let is_top = |root: &Call| vec![Goal::Call(root.relation, vec![sign.clone()], span)];
        let goals = match roots {
            [] => Vec::new(),
            [only] => is_top(only),
            _ => vec![Goal::Or(roots.iter().map(is_top).collect(), span)],
        };
        parts.extend((!goals.is_empty()).then_some(sign));
        head.insert(0, Description::all_of(parts, span));

        let (relation, arity) = (RelationId(self.relations.len() as u32), head.len());
        self.relations.push(Relation::new(name, Kind::Rule(Role::Schema(skeleton[0])), arity, false, span));
        self.clauses.push(ResolvedClause { relation, head, goals, span });
        Call::entry(relation, arity, span)
    }
}

fn species(signature: &Signature, sort: Sort) -> impl Iterator<Item = Sort> {
    let leaves = signature.hierarchy().leaves(&signature.extent(sort).species);
    leaves.into_iter().map(|leaf| Sort::Type(signature.type_of(leaf)))
}
