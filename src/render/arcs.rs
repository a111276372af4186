//! One dependency tree, as arcs over the words.
//!
//! The edges that leave a word to one side share a line. So a word has three columns: for the line to
//! the left, for the edge that reaches it, and for the line to the right. Only edges that cross do.

use unicode_width::UnicodeWidthStr;

use crate::dependency::Analysis;
use crate::program::Trees;

const UP: u8 = 1;
const DOWN: u8 = 2;
const LEFT: u8 = 4;
const RIGHT: u8 = 8;
const STROKES: [char; 16] = [' ', '│', '│', '│', '─', '┘', '┐', '┤', '─', '└', '┌', '├', '─', '┴', '┬', '┼'];

/// The edges from one word to one side, by their columns.
struct Line {
    stem: usize,
    tips: Vec<usize>,
    first: usize,
    last: usize,
    /// From 1, upwards.
    level: usize,
}

/// A sentence that is wider than `width` goes on in further panels.
pub(super) fn text(analysis: &Analysis, tree: usize, grammar: &Trees, width: usize) -> String {
    let name = |label: usize| &*grammar.labels[label].name;
    let captions = analysis.words.iter().map(|word| {
        let attachment = &word.attachments[tree];
        let label =
            attachment.sure_edge().map_or(if attachment.is_root() { "root" } else { "?" }, |edge| name(edge.label));
        let place = (!attachment.places.is_empty()).then(|| format!("({})", attachment.place().map_or("?", name)));
        [word.form.clone(), label.into(), place.unwrap_or_default()]
    });
    let captions: Vec<_> = captions.collect();
    let mut starts = vec![0];
    for (word, caption) in captions.iter().enumerate() {
        starts.push(starts[word] + caption.iter().map(|text| text.width()).max().unwrap_or(0).max(3) + 2);
    }
    let grid = grid(&lines(analysis, tree, &starts), starts[captions.len()]);

    let (mut panels, mut first) = (Vec::new(), 0);
    while first < captions.len() {
        let end = (first + 1..captions.len())
            .find(|&word| starts[word + 1] - starts[first] > width)
            .unwrap_or(captions.len());
        let arcs = grid.iter().rev().map(|row| row[starts[first]..starts[end]].iter().collect::<String>());
        let padded = |word: usize, row: usize| {
            captions[word][row].clone() + &" ".repeat(starts[word + 1] - starts[word] - captions[word][row].width())
        };
        let rows = arcs.chain((0..3).map(|row| (first..end).map(|word| padded(word, row)).collect()));
        let rows = rows.filter(|row| !row.trim().is_empty()).map(|row| row.trim_end().to_owned() + "\n");
        panels.push(rows.collect::<String>());
        first = end;
    }
    panels.join("\n")
}

/// Each lies above the shorter ones that it overlaps.
fn lines(analysis: &Analysis, tree: usize, starts: &[usize]) -> Vec<Line> {
    let mut lines: Vec<Line> = Vec::new();
    for (word, edge) in (0..analysis.words.len()).filter_map(|word| Some((word, analysis.edge(tree, word)?))) {
        let (stem, tip) = (starts[edge.head] + if word < edge.head { 0 } else { 2 }, starts[word] + 1);
        let position = lines.iter().position(|line| line.stem == stem).unwrap_or_else(|| {
            lines.push(Line { stem, tips: Vec::new(), first: stem, last: stem, level: 1 });
            lines.len() - 1
        });
        let line = &mut lines[position];
        line.tips.push(tip);
        (line.first, line.last) = (line.first.min(tip), line.last.max(tip));
    }
    lines.sort_by_key(|line| line.last - line.first);
    for position in 0..lines.len() {
        let (lower, line) = (&lines[..position], &lines[position]);
        let overlapped = lower.iter().filter(|other| other.first <= line.last && line.first <= other.last);
        lines[position].level = 1 + overlapped.map(|other| other.level).max().unwrap_or(0);
    }
    lines
}

/// The rows from the bottom up.
fn grid(lines: &[Line], columns: usize) -> Vec<Vec<char>> {
    let mut strokes = vec![vec![0; columns]; 1 + lines.iter().map(|line| line.level).max().unwrap_or(0)];
    for line in lines {
        strokes[line.level][line.first..line.last].iter_mut().for_each(|stroke| *stroke |= RIGHT);
        strokes[line.level][line.first + 1..=line.last].iter_mut().for_each(|stroke| *stroke |= LEFT);
        for &column in line.tips.iter().chain([&line.stem]) {
            strokes[line.level][column] |= DOWN;
            strokes[..line.level].iter_mut().for_each(|row| row[column] |= UP | DOWN);
        }
    }
    let mut grid: Vec<Vec<_>> =
        strokes.iter().map(|row| row.iter().map(|&stroke| STROKES[usize::from(stroke)]).collect()).collect();
    lines.iter().flat_map(|line| &line.tips).for_each(|&column| grid[0][column] = '▼');
    grid
}
