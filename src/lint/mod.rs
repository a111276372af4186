//! Warnings that take the whole program, or the engine, to find.

mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{self, PATIENCE};
use crate::dependency;
use crate::engine::{DryRun, Reason, Settings};
use crate::program::chr::{FunctorId, Place};
use crate::program::{Call, Clause, Duty, Kind, Op, Program, Relation, RelationId, Role};
use crate::render::failure;
use crate::signature::{Sort, Symbol};
use crate::source::Diagnostic;
pub(crate) use types::unsatisfiable_types;

pub(crate) fn warnings(program: &Program) -> Vec<Diagnostic> {
    let own = || own_relations(program);
    let mut warnings = refutations(program, &|_, _| true);
    let mut called: FxHashSet<_> = program.start.iter().map(|start| start.call.relation).collect();
    for (id, relation) in own().filter(|(_, relation)| !relation.is_auxiliary()) {
        called.extend(callees(program, relation).filter(|&callee| callee != id));
    }
    for (_, relation) in own().filter(|(id, relation)| {
        matches!(relation.kind, Kind::Defined) && !called.contains(id) && !relation.is_expanded
    }) {
        let warning = Diagnostic::warning(format!("nothing calls `{}`", relation.name)).at(relation.span);
        warnings.push(warning.note("only a query can reach it"));
    }
    warnings.extend(unplaced_entries(program));
    warnings.extend(idle_rules(program));
    warnings
}

/// Why those of the wanted clauses that can never hold cannot.
pub(crate) fn refutations(program: &Program, is_wanted: &dyn Fn(&Relation, &Clause) -> bool) -> Vec<Diagnostic> {
    let wanted = own_relations(program).filter(|(_, own)| own.clauses.iter().any(|clause| is_wanted(own, clause)));
    let entries: Vec<_> = wanted.map(|(id, own)| (Call::entry(id, own.arity, own.span), own)).collect();
    let mut lint = Lint { program, dry_run: DryRun::new(program), warnings: Vec::new() };
    for (call, relation) in &entries {
        let message = match (&relation.kind, &relation.premise) {
            (Kind::Defined, _) => "this clause can never hold",
            (Kind::Rule(Role::Entry | Role::Instance(Duty::Generic)), _) => "this entry can never hold",
            (Kind::Rule(Role::Type), _) => "this constraint can never hold",
            (Kind::Rule(Role::Label), _) => "this label can never hold",
            (Kind::Rule(Role::Edge), _) => "no edge can satisfy this statement",
            (Kind::Rule(Role::Heads), _) => "these heads can never match",
            (Kind::Rule(Role::Guard), _) => "this guard can never hold",
            (Kind::Rule(Role::Body), _) => "this body can never hold",
            (Kind::Rule(Role::Schema(_)), _) => continue,
            (Kind::Rule(_), _) => "this rule can never apply",
            (Kind::Disjunction | Kind::Or, None) => "this alternative can never hold",
            (Kind::Principle { .. }, _) if *relation.name == *Relation::COMPACT => continue,
            (Kind::Principle { .. }, _) => {
                lint.principle(call, relation);
                continue;
            }
            _ => continue,
        };
        for clause in relation.clauses.iter().filter(|clause| is_wanted(relation, clause)) {
            lint.refute(call, clause, message);
        }
    }

    lint.warnings
}

fn own_relations(program: &Program) -> impl Iterator<Item = (RelationId, &Relation)> {
    (0..).map(RelationId).zip(&program.relations).filter(|(_, relation)| !relation.span.in_library())
}

fn unplaced_entries(program: &Program) -> Vec<Diagnostic> {
    let search = || Some(dependency::Parser::new(program.code(), None, Settings::default()).ok()?.unplaced_entries());
    let entries = (!program.trees.is_empty()).then(|| budget::briefly(PATIENCE, search)?);
    let warning = |(entry, tree): (&Call, usize)| {
        let warning = Diagnostic::warning(format!("this entry has no `at` for `{}`", program.trees.trees[tree].name));
        warning.at(entry.span).note("the word may stand at any place, and each that fits is an analysis")
    };
    entries.into_iter().flatten().flatten().map(warning).collect()
}

/// The `chr` rules that no constraint can trigger.
fn idle_rules(program: &Program) -> Vec<Diagnostic> {
    let (mut warnings, mut sinks) = (Vec::new(), FxHashMap::default());
    for rule in &program.chr.rules {
        let never = |why: &str, span| Diagnostic::warning(format!("this head can never match: {why}")).at(span);
        if rule.heads.iter().all(|head| head.is_passive) {
            warnings
                .push(Diagnostic::warning("this rule can never fire: all its heads are passive").at(rule.body.span));
        }
        let placed = rule.heads.iter().filter(|head| head.place != Place::Anywhere);
        let after_end = placed.skip_while(|head| head.functor != FunctorId::EOF).nth(1);
        warnings.extend(after_end.map(|head| never("nothing follows `eof`", head.span)));
        for head in &rule.heads {
            let is_no_word =
                |&word: &Symbol| program.signature.text(word).split_whitespace().ne([program.signature.text(word)]);
            if head.words.as_ref().is_some_and(|words| !words.is_empty() && words.iter().all(is_no_word)) {
                warnings.push(
                    never("a sentence is split at white space", head.span).help("write each word as a head of its own"),
                );
            }
            // With several heads, a partner may have its turn while the constraint is still there.
            if let (Some(&sink), 1) = (sinks.get(&head.functor), rule.heads.len()) {
                warnings.push(never("an earlier rule removes all that it would", head.span).also(sink, "this one"));
            }
        }
        if let ([head], None, []) = (&rule.heads[..], &rule.guard, &rule.absent[..])
            && head.is_removed
            && !head.is_passive
            && head.matches_anything()
        {
            sinks.entry(head.functor).or_insert(head.span);
        }
    }
    warnings
}

/// Through its disjunctions too.
fn callees<'p>(program: &'p Program, relation: &'p Relation) -> impl Iterator<Item = RelationId> {
    let (mut agenda, mut found) = (vec![relation], FxHashSet::default());
    while let Some(relation) = agenda.pop() {
        let new = relation.callees().into_iter().filter(|&callee| found.insert(callee));
        agenda.extend(new.map(|callee| &program.relations[callee.index()]).filter(|callee| callee.is_auxiliary()));
    }
    found.into_iter()
}

struct Lint<'p> {
    program: &'p Program,
    dry_run: DryRun<'p>,
    warnings: Vec<Diagnostic>,
}

impl<'p> Lint<'p> {
    /// Warns unless the clause may hold, or says `fail` and so means not to.
    fn refute(&mut self, call: &'p Call, clause: &'p Clause, message: &str) -> bool {
        let deliberate = clause
            .head
            .iter()
            .chain(&clause.body)
            .any(|instruction| matches!(instruction.op, Op::Fail | Op::Narrow(_, Sort::BOTTOM)));
        let Some(miss) = (!deliberate).then(|| self.dry_run.refute(call, clause)).flatten() else { return false };
        let code = self.program.code();
        let fails_later =
            self.program.conventions.is_sequential || matches!(code.relation(miss.relation).kind, Kind::Sequel);
        if fails_later && matches!(miss.reason, Reason::Goal(_)) {
            return false;
        }
        let warning = Diagnostic::warning(format!("{message}: {}", failure::summary(code, &miss)));
        self.warnings.push(failure::locate(code, &miss, warning.at(clause.span)));
        true
    }

    fn principle(&mut self, call: &'p Call, relation: &'p Relation) {
        let Some((applied, negated)) = relation.clauses.split_last() else { return };
        let how = if self.refute(call, applied, "this principle can never hold where it applies") {
            return;
        } else if self.dry_run.feeds_itself(call, applied) {
            "this principle says more of a new node to which it applies, and so on without end"
        } else if negated.iter().any(|clause| self.dry_run.feeds_itself(call, clause)) {
            "where its consequent is false, this principle says the same of a new node, and so on without end"
        } else {
            return;
        };
        self.warnings.push(Diagnostic::warning(how).at(relation.span).help(failure::delay_advice(relation)));
    }
}
