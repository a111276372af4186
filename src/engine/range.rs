//! The search for the solutions of a quantifier's range. An inner machine runs it on the outer one's store, as a hypothesis.
//!
//! A solution is entailed if it says nothing new of the nodes outside. A branch that has said something new never will be,
//! as things stand. It is followed a little further, since it may fail, and otherwise the quantifier waits for the nodes
//! that it has touched.

use super::answer::{Undecided, condition};
use super::branch::Branch;
use super::choice::Alternatives;
use super::goals::{Rank, State};
use super::search::SLICE;
use super::witness::Witness;
use super::{Machine, Stop, built_in, lazy};
use crate::budget;
use crate::program::{Call, Items, Kind};
use crate::signature::Sort;
use crate::store::{Anchors, Excerpt, GoalId, Mark, NodeId};

/// The steps that one search may spend on showing that branches fail which are not entailed.
const SPECULATION: u64 = 4 * SLICE;

pub(super) struct Range<'a, 'p> {
    pub call: &'p Call,
    /// Its first arguments. A solution gives the others their values.
    pub outer: &'a [NodeId],
    /// The search ends when it has so many solutions.
    pub most: usize,
}

#[derive(Default)]
pub(super) struct Findings {
    pub entailed: Vec<Excerpt>,
    pub prospect: Prospect,
    /// The nodes whose change may bring more.
    pub watched: Vec<NodeId>,
}

/// What may still come.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Prospect {
    #[default]
    Nothing,
    /// Only what a regular path finds in values that nothing has mentioned so far.
    Components,
    Solutions,
}

/// A subtree of the search in which something new has been said.
#[derive(Clone, Copy)]
struct Speculation {
    /// The number of choices above it.
    depth: usize,
    /// The count of steps when it began.
    since: u64,
}

impl<'p> Machine<'p> {
    /// The machine is clear, but for its store, which it leaves as it was. The findings hold as far as it got.
    pub(super) fn search_range(&mut self, range: &Range<'_, 'p>, findings: &mut Findings) -> Result<(), Stop> {
        let (news, mark) = (self.search.branch.store.suppose(), self.search.choose(Alternatives::Barrier));
        let branch = &mut self.search.branch;
        (self.search.stuck, branch.mode.hypothesis) = (false, Some(mark));
        branch.roots = (range.outer.len()..range.call.arguments.len()).map(|_| branch.store.make(Sort::TOP)).collect();
        branch.agenda.push_call(range.call, &[range.outer, &branch.roots].concat());
        let outcome = self.explore(range, &mark, findings);
        self.suspension = None;
        self.search.branch.store.retract(&mark);
        self.search.branch.store.resume(news);
        outcome
    }

    fn explore(&mut self, range: &Range, mark: &Mark, findings: &mut Findings) -> Result<(), Stop> {
        let (start, mut speculated, mut speculation) = (self.stats().steps, 0, None::<Speculation>);
        let mut has_paused = false;
        for turn in 1u64.. {
            let (steps, is_at_rest) = (self.stats().steps, self.is_at_rest());
            if turn.is_multiple_of(16) {
                budget::check()?;
            }
            if findings.entailed.len() == range.most {
                break;
            } else if steps - start > self.search.branch.mode.patience {
                findings.prospect = Prospect::Solutions;
                break;
            } else if !is_at_rest && !std::mem::take(&mut has_paused) {
                let was_running = !self.search.stuck && self.suspension.is_none();
                match self.step(SLICE, &mut ()) {
                    Err(Stop::Exhausted) => break,
                    outcome => drop(outcome?),
                }
                has_paused = was_running && !self.search.stuck && !self.is_at_rest();
                continue;
            }

            let branch = &mut self.search.branch;
            let ranks = [Rank::BUILDING, &[Rank::Path]].into_iter().filter(|_| is_at_rest);
            let next = { ranks }.find_map(|ranks| lazy::next_to_split(branch, ranks));
            let (is_leaf, depth) = (is_at_rest && next.is_none(), self.search.choices.len());
            if let Some(anchors) = branch.store.entailed_since(mark) {
                speculated += speculation.take().map_or(0, |over| steps - over.since);
                branch.progress.faults.check().or_else(|fault| if is_at_rest { Err(fault) } else { Ok(()) })?;
                if is_leaf {
                    self.conclude_branch(mark, &anchors, findings)?;
                }
                next.into_iter().for_each(|goal| self.watch_components(goal, mark, findings));
            } else {
                let Speculation { depth: above, since } = speculation.unwrap_or(Speculation { depth, since: steps });
                let current = *speculation.insert(Speculation { depth: above.min(depth), since });
                if is_leaf || findings.prospect == Prospect::Solutions || speculated + steps - since > SPECULATION {
                    self.postpone_branch(mark, findings);
                    self.search.choices.truncate(current.depth, &mut self.search.branch);
                    speculation = None;
                    continue;
                }
            }
            next.into_iter().for_each(|goal| self.split(goal, &mut ()));
        }
        Ok(())
    }

    fn postpone_branch(&mut self, mark: &Mark, findings: &mut Findings) {
        findings.prospect = Prospect::Solutions;
        self.search.branch.store.involved_since(mark, &mut findings.watched);
        self.search.abandon();
    }

    /// A path that is about to be walked leads further once a node on its way gets a feature that it may have.
    fn watch_components(&mut self, goal: GoalId, mark: &Mark, findings: &mut Findings) {
        let Branch { code, store, goals, .. } = &self.search.branch;
        let Kind::Path(regex) = &code.relation(goals[goal].call.relation).kind else { return };
        let mut may_grow = false;
        built_in::walk(store, regex, vec![store.resolve(goals[goal].arguments[0])], &mut |node, feature| {
            if store.signature().overlap(store.sort(node), Sort::Type(store.signature().domain(feature))) {
                findings.watched.extend((!mark.predates(node)).then_some(node));
                may_grow = true;
            }
        });
        if may_grow {
            store.involved_since(mark, &mut findings.watched);
            findings.prospect = findings.prospect.max(Prospect::Components);
        }
    }

    /// For a branch that has said nothing new, and has nothing left to split. The goals that wait may yet say something.
    fn conclude_branch(&mut self, mark: &Mark, anchors: &Anchors, findings: &mut Findings) -> Result<(), Stop> {
        let branch = &mut self.search.branch;
        let goals = branch.live_goals();
        for &id in &goals {
            let goal = branch.goals[id].clone();
            // In a range, what a principle says of all items is asked, and not implied.
            let is_asked = matches!(branch.code.relation(goal.call.relation).kind, Kind::Each(Items::Described));
            let is_condition =
                is_asked || goal.is_open(Rank::Components) || condition(branch, id, Undecided::Implied).is_some();
            if goal.owner.is_some() || !is_condition {
                continue;
            }
            // A witness shows that there is a solution, but not what all of them have in common.
            let can_be_tested = match goal.state() {
                State::Open(Rank::Inequation | Rank::Implication) | State::Propagating => true,
                _ => branch.code.relation(goal.call.relation).is_typing(),
            };
            if !can_be_tested || !branch.roots.is_empty() || branch.store.leads_outside(&goal.arguments, mark, anchors)
            {
                self.postpone_branch(mark, findings);
                return Ok(());
            }
        }
        let extension = branch.mode.extension.take();
        if goals.is_empty() || !Witness::is_needed(&self.search) || self.has_witness()? {
            let branch = &mut self.search.branch;
            findings.entailed.push(branch.store.excerpt(&branch.roots, mark, anchors));
        }
        self.search.branch.mode.extension = extension;
        self.search.abandon();
        Ok(())
    }
}
