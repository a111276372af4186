//! `sortal train`.

use std::path::PathBuf;

use clap::Args;

use super::arguments::Limits;
use super::console::{Console, about};
use super::{Abort, Status, batch};
use crate::api::{Accuracy, Corpus, Grammar, Item, Message, Options, Session, Suite};

#[derive(Args)]
pub(super) struct Training {
    /// A grammar in TDL
    grammar: PathBuf,
    /// Profiles in which a reading has been chosen for each sentence
    #[arg(required = true, value_name = "PROFILE")]
    treebanks: Vec<PathBuf>,
    /// The model to write, for the setting `maxent-model`
    #[arg(long, short, value_name = "FILE", default_value = "model.mem")]
    output: PathBuf,
    /// Say how often the model is right on this other treebank
    #[arg(long, value_name = "PROFILE")]
    test: Vec<PathBuf>,
    /// The number of ancestors that a feature may look at
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=8))]
    grandparents: u8,
    /// Compare the chosen reading with the first N
    #[arg(long, value_name = "N", default_value_t = 500, value_parser = clap::value_parser!(u64).range(2..))]
    max: u64,
    /// Of the prior on the weights. A smaller one trusts the treebank less
    #[arg(long, value_name = "V", default_value_t = 1.0, value_parser = positive)]
    variance: f64,
    #[command(flatten)]
    limits: Limits,
}

fn positive(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|&number: &f64| number > 0.0 && number.is_finite()).ok_or("expected a positive number")
}

impl Training {
    pub fn run(&self, console: &mut Console) -> Result<Status, Abort> {
        let grammar = self.limits.bounds.load(&self.grammar)?;
        if !grammar.is_tdl() {
            return Err(Message::error("a ranking model is for a grammar in TDL").into());
        }
        // Parsing takes long, so a slip in any name is found first.
        let read = |paths: &[PathBuf]| Suite::read(grammar, paths, &self.limits.bounds.loader());
        let (treebank, held_out) =
            (read(&self.treebanks)?, (!self.test.is_empty()).then(|| read(&self.test)).transpose()?);
        let action = format!("write `{}`", self.output.display());
        self.output.with_file_name(".").read_dir().map_err(about(&action))?;

        let corpus = self.corpus(grammar, ("training", &treebank), console)?;
        let model =
            corpus.fit(self.variance).map_err(|cause| Message::error(format!("the optimiser gave up: {cause}")))?;
        std::fs::write(&self.output, model.text()).map_err(about(&action))?;
        console.line(format_args!("wrote {} features to {}", model.len(), self.output.display()))?;
        if let Some(suite) = held_out {
            let Accuracy { model, random } = model.accuracy(&self.corpus(grammar, ("test", &suite), console)?);
            console.line(format_args!(
                "exact match: {:.1}%, against {:.1}% for a random choice",
                100.0 * model,
                100.0 * random
            ))?;
        }
        Ok(Status::Success)
    }

    fn corpus(
        &self,
        grammar: &Grammar,
        (purpose, suite): (&str, &Suite),
        console: &mut Console,
    ) -> Result<Corpus, Abort> {
        let items: Vec<_> = suite.items().iter().filter(|item| item.has_choice()).collect();
        let (options, mut corpus, mut found) = (self.limits.bounds.over(Options::default()), Corpus::default(), 0);
        let work = |session: &mut Session, item: &&Item, _: &mut Console| {
            Ok(session.example(item, (self.max, self.grandparents.into())))
        };
        batch::run(
            self.limits.jobs.into(),
            items.iter().map(Ok),
            console,
            || Session::new(grammar, &options),
            work,
            |example| {
                found += usize::from(example.is_some());
                example.into_iter().filter(|own| own.is_ambiguous()).for_each(|example| corpus.add(example));
            },
        )?;
        let (all, most, used) = (items.len(), self.max, corpus.len());
        console.line(format_args!(
            "{purpose}: of {all} chosen readings, {found} are among the first {most}, and {used} of those have a rival"
        ))?;
        console.flush()?;
        match (all, used) {
            (0, _) => Err(Message::error("this is no treebank: no item has a chosen reading").into()),
            (_, 0) => {
                Err(Message::error("no sentence has its chosen reading and another, so there is nothing to rank")
                    .into())
            }
            _ => Ok(corpus),
        }
    }
}
