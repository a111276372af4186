//! Two edits of one text, merged by lines. Unlike in `diff3`, changes to adjacent lines do not collide.

use std::ops::Range;

use imara_diff::{Algorithm, Diff, InternedInput};
use itertools::Itertools;

use super::protocol::wire;

wire! { <-
    #[derive(Clone, Copy, Debug, PartialEq)]
    pub(super) enum Side {
        Page,
        Disk,
    }
}

wire! { ->
    /// These lines take the place of those from `from` up to `to`.
    #[derive(serde::Deserialize)]
    pub(super) struct Change {
        from: usize,
        to: usize,
        lines: Vec<String>,
    }

    /// What each side has made of the same lines.
    #[derive(Debug)]
    pub(super) struct Collision {
        /// Where they start in the page's text, from 0.
        line: usize,
        page: Vec<String>,
        disk: Vec<String>,
    }
}

/// Lines of the base, and how many the side has in their place.
struct Hunk {
    side: Side,
    before: Range<usize>,
    length: usize,
}

fn lines(text: &str) -> Vec<&str> {
    text.split('\n').collect()
}

fn owned(lines: &[&str]) -> Vec<String> {
    lines.iter().map(|&line| line.into()).collect()
}

impl Change {
    /// `None` if the text has no such lines.
    pub fn apply(&self, text: &str) -> Option<String> {
        let old = lines(text);
        let (before, after) = (old.get(..self.from)?, old.get(self.to..)?);
        Some(
            before.iter().copied().chain(self.lines.iter().map(String::as_str)).chain(after.iter().copied()).join("\n"),
        )
    }
}

/// The lines that differ, before and after.
fn diff(before: &[&str], after: &[&str]) -> Vec<[Range<usize>; 2]> {
    let mut input = InternedInput::default();
    input.update_before(before.iter().copied());
    input.update_after(after.iter().copied());
    let widen = |range: Range<u32>| range.start as usize..range.end as usize;
    Diff::compute(Algorithm::Histogram, &input).hunks().map(|hunk| [hunk.before, hunk.after].map(widen)).collect()
}

/// What makes the second text of the first, from the top down.
pub(super) fn changes(before: &str, after: &str) -> Vec<Change> {
    let after = lines(after);
    let change = |[old, new]: [Range<usize>; 2]| Change { from: old.start, to: old.end, lines: owned(&after[new]) };
    diff(&lines(before), &after).into_iter().map(change).collect()
}

/// The text with the changes of both, and where they collide. There it follows `winners` in turn, and then the page.
pub(super) fn merge(base: &str, [page, disk]: [&str; 2], winners: &[Side]) -> (String, Vec<Collision>) {
    let (base, sides) = (lines(base), [lines(page), lines(disk)]);
    let hunks = [Side::Page, Side::Disk].into_iter().flat_map(|side| {
        diff(&base, &sides[side as usize]).into_iter().map(move |[before, after]| Hunk {
            side,
            before,
            length: after.len(),
        })
    });
    let mut hunks = hunks.sorted_by_key(|hunk| (hunk.before.start, hunk.before.end)).peekable();
    let (mut merged, mut collisions) = (Vec::new(), Vec::new());
    // How far the base and each side have been read.
    let (mut done, mut read) = (0, [0; 2]);
    while let Some(first) = hunks.next() {
        let (mut region, mut group) = (first.before.clone(), vec![first]);
        while let Some(next) = hunks.next_if(|next| next.before.start < region.end || next.before == region) {
            region.end = region.end.max(next.before.end);
            group.push(next);
        }
        merged.extend(&base[done..region.start]);
        let line = read[0] + region.start - done;
        let [page, disk] = [Side::Page, Side::Disk].map(|side| {
            let own = group.iter().filter(|hunk| hunk.side == side);
            let length = own.fold(region.len(), |length, hunk| length + hunk.length - hunk.before.len());
            let start = read[side as usize] + region.start - done;
            read[side as usize] = start + length;
            &sides[side as usize][start..start + length]
        });
        let winner = match group.iter().map(|hunk| hunk.side).all_equal_value() {
            Ok(only) => only,
            Err(_) if page == disk => Side::Page,
            Err(_) => {
                collisions.push(Collision { line, page: owned(page), disk: owned(disk) });
                winners.get(collisions.len() - 1).copied().unwrap_or(Side::Page)
            }
        };
        merged.extend(if winner == Side::Page { page } else { disk });
        done = region.end;
    }
    (merged.into_iter().chain(&base[done..]).join("\n"), collisions)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::{Side, merge};

    /// What a side makes of a line.
    fn edited(line: usize, edit: u8) -> Vec<String> {
        match edit {
            0 => vec![],
            1 | 2 => vec![format!("{line} as {edit}")],
            3 => vec![format!("{line} as one"), format!("{line} and another")],
            _ => vec![line.to_string()],
        }
    }

    proptest! {
        #![proptest_config(crate::seeded(500))]

        #[test]
        fn each_line_follows_the_side_that_changed_it_or_else_the_winner(
            edits in prop::collection::vec([0..8u8, 0..8u8], 0..8),
            winner in prop::sample::select(vec![Side::Page, Side::Disk]),
        ) {
            // A line that nobody changes stands between any two, so that each collision is one line's.
            let text = |edit: &dyn Fn([u8; 2]) -> u8| {
                let lines = edits.iter().enumerate().map(|(line, &pair)| [edited(line, edit(pair)), vec![format!("after {line}")]]);
                lines.flatten().flatten().collect::<Vec<_>>().join("\n")
            };
            let collides = |[page, disk]: [u8; 2]| page < 4 && disk < 4 && page != disk;
            let expected = text(&|pair| if collides(pair) { pair[winner as usize] } else { pair[0].min(pair[1]) });
            let (merged, collisions) = merge(&text(&|_| 4), [&text(&|pair| pair[0]), &text(&|pair| pair[1])], &[winner; 8]);
            prop_assert_eq!((merged, collisions.len()), (expected, edits.iter().filter(|&&pair| collides(pair)).count()));
        }
    }

    #[test]
    fn adjacent_lines_merge_but_two_insertions_at_one_place_collide() {
        let (merged, collisions) = merge("a\nb\n", ["A\nb\n", "a\nB\n"], &[]);
        assert_eq!((&*merged, collisions.len()), ("A\nB\n", 0));
        let (merged, collisions) = merge("a\n", ["z\na\nb\n", "a\nc\n"], &[Side::Disk]);
        assert_eq!((&*merged, collisions[0].line, &collisions[0].page[..]), ("z\na\nc\n", 2, &["b".to_owned()][..]));
    }
}
