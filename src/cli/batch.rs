//! Many inputs, on several threads, with their output in order and as soon as its turn comes.

use std::io::{self, IsTerminal};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

use super::console::{Chunk, Console};

/// How many inputs a thread may be ahead of the output, and how many chunks one input may be.
const AHEAD: usize = 64;

/// Runs `work` on each input, with a state for each thread, and hands the results to `gather` in order.
pub(super) fn run<I: Send, S, R: Send>(
    jobs: usize,
    inputs: impl Iterator<Item = io::Result<I>> + Send,
    console: &mut Console,
    state: impl Fn() -> S + Sync,
    work: impl Fn(&mut S, I, &mut Console) -> io::Result<R> + Sync,
    mut gather: impl FnMut(R),
) -> io::Result<()> {
    let progress = console.show_progress(progress(inputs.size_hint().1));
    if jobs == 1 {
        let mut state = state();
        for input in inputs {
            gather(work(&mut state, input?, console)?);
            advance(&progress);
            // Whoever feeds the batch may wait for this answer before sending the next line.
            console.flush()?;
        }
        return Ok(());
    }

    let (turns, in_order) = sync_channel::<(Receiver<Chunk>, Receiver<io::Result<R>>)>(AHEAD * jobs);
    let inputs = Mutex::new(inputs);
    std::thread::scope(|scope| {
        for turns in vec![turns; jobs] {
            let (inputs, state, work) = (&inputs, &state, &work);
            let take_turn = move || {
                // An input takes its place in the output before the next can be read.
                let mut inputs = inputs.lock().unwrap_or_else(PoisonError::into_inner);
                let ((chunks, output), (done, result)) = (sync_channel(AHEAD), sync_channel(1));
                inputs.next().filter(|_| turns.send((output, result)).is_ok()).map(|input| (input, chunks, done))
            };
            std::thread::Builder::new().stack_size(8 << 20).spawn_scoped(scope, move || {
                let mut state = state();
                while let Some((input, chunks, done)) = take_turn() {
                    let mut console = Console::relay(chunks);
                    let result = input.and_then(|input| work(&mut state, input, &mut console));
                    let _ = done.send(result.and_then(|result| console.flush().map(|()| result)));
                }
            })?;
        }
        for (output, result) in in_order {
            output.into_iter().try_for_each(|chunk| console.emit(chunk))?;
            gather(result.recv().map_err(io::Error::other)??);
            advance(&progress);
        }
        Ok(())
    })
}

/// It is hidden at first, so that a short batch does not flicker.
fn progress(length: Option<usize>) -> ProgressBar {
    let template =
        if length.is_some() { "{bar:30} {pos}/{len}, {eta} left" } else { "{spinner} {pos} done, {elapsed}" };
    let style = ProgressStyle::with_template(template).unwrap_or_else(|_| ProgressStyle::default_bar());
    let bar = ProgressBar::with_draw_target(length.map(|length| length as u64), ProgressDrawTarget::hidden());
    bar.with_style(style).with_finish(ProgressFinish::AndClear)
}

/// The bar appears only where someone watches, and is not typing the input.
fn advance(bar: &ProgressBar) {
    bar.inc(1);
    let is_typed = || bar.length().is_none() && io::stdin().is_terminal();
    if bar.is_hidden() && bar.elapsed() > Duration::from_millis(500) && io::stderr().is_terminal() && !is_typed() {
        bar.set_draw_target(ProgressDrawTarget::stderr());
    }
}
