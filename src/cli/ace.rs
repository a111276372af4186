//! `sortal-ace`: ACE's arguments and replies, for PyDelphin and the tools that are built on it.

use std::io::{self, BufReader};
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::Args;
use itertools::Itertools;

use super::console::{Console, about, say};
use super::parses::{Found, Parse, summary};
use super::{Abort, Status};
use crate::api::scope::Excerpt;
use crate::api::{
    Error, Grammar, Input, Lines, Loader, Message, Options, ReadError, Session, main_file, read_text, unreadable,
};
use crate::render::mrs::quoted;

/// From 0.9.24 on, PyDelphin asks for the replies of `--tsdb-stdout`.
const IMITATED: &str = "0.9.34";
/// The first line of what `-G` writes. The second is the grammar's path.
const IMAGE: &str = "; Sortal reads this grammar from its source:\n";

#[derive(Args)]
pub(super) struct Ace {
    /// The grammar's configuration, or a file that -G has written
    #[arg(short, value_name = "FILE", required_unless_present = "version")]
    grammar: Option<PathBuf>,
    /// Check the grammar, and write a file that points to it
    #[arg(short = 'G', value_name = "FILE")]
    image: Option<PathBuf>,
    /// Generate from an MRS on each line
    #[arg(short = 'e')]
    generates: bool,
    /// Give N results at most
    #[arg(short = 'n', value_name = "N")]
    most: Option<u64>,
    /// Give the best result
    #[arg(short = '1')]
    best: bool,
    /// Use these roots, with spaces between them
    #[arg(short, value_name = "ROOTS")]
    roots: Option<String>,
    /// Read lattices in the YY format
    #[arg(short)]
    yy: bool,
    /// Print no derivations
    #[arg(short = 'T')]
    no_trees: bool,
    /// Print no results
    #[arg(short = 'R')]
    no_results: bool,
    /// Do not repeat the input
    #[arg(short)]
    quiet: bool,
    /// Print each derivation under its root
    #[arg(long)]
    rooted_derivations: bool,
    /// Reply in S-expressions
    #[arg(long)]
    tsdb_stdout: bool,
    /// Give up on an input after S seconds
    #[arg(long, value_name = "S")]
    timeout: Option<u64>,
    /// Give up on an input beyond the greater of this and --max-unpack-megabytes
    #[arg(long, value_name = "MB")]
    max_chart_megabytes: Option<usize>,
    #[arg(long, value_name = "MB", hide = true)]
    max_unpack_megabytes: Option<usize>,
    /// Skip an input with more words
    #[arg(long, value_name = "N")]
    max_words: Option<usize>,
    /// Print the version of ACE that this imitates
    #[arg(short = 'V')]
    version: bool,
    /// These ask for what is always so, or only for details.
    #[arg(long = "tsdb-notes", aliases = ["report-labels", "yy-rules"], action = clap::ArgAction::Count, hide = true)]
    notes: u8,
    /// The inputs, a line each; without it, standard input
    input: Option<PathBuf>,
}

impl Ace {
    pub fn run(&self, console: &mut Console) -> Result<Status, Abort> {
        let Some(path) = self.grammar.as_deref().filter(|_| !self.version) else {
            console
                .line(format_args!("ACE version {IMITATED}, as imitated by Sortal {}", env!("CARGO_PKG_VERSION")))?;
            return Ok(Status::Success);
        };
        let main = configuration(path)?;
        let grammar = self.load(&main)?;
        console.report(grammar.omissions())?;
        if let Some(image) = &self.image {
            std::fs::write(image, format!("{IMAGE}{}\n", main.display()))
                .map_err(about(&format!("write `{}`", image.display())))?;
            return Ok(Status::Success);
        }
        if self.tsdb_stdout {
            console.line(format_args!(
                "NOTE: tsdb run: (:application . \"sortal\") (:grammar . {})",
                quoted(&main.display().to_string())
            ))?;
        }
        let mut lines = match &self.input {
            Some(path) => std::fs::File::open(path)
                .and_then(|file| Lines::new(BufReader::new(file)))
                .map_err(|cause| unreadable(path, cause))?,
            None => Lines::new(BufReader::new(io::stdin())).map_err(about("read standard input"))?,
        };
        let (options, mut parsed, mut all) = (self.options(), 0, 0);
        let mut session = Session::new(&grammar, &options);
        while let Some(line) = lines.next_line()? {
            if self.generates {
                (parsed, all) = (parsed + usize::from(self.generate(&mut session, line, console)?), all + 1);
                continue;
            }
            let refused = |error| Parse { error: Some(error), ..Parse::default() };
            let parse = match &line {
                Err(cause) => refused(summary(&Error::of_line(cause, &options))),
                Ok(text) if !self.yy && self.max_words.is_some_and(|most| text.split_whitespace().count() > most) => {
                    refused("too many words".into())
                }
                Ok(text) => {
                    let input = if self.yy { Input::Lattice(text) } else { Input::Sentence(text) };
                    Parse::of(&mut session, input, self.limit(), self.rooted_derivations)
                }
            };
            (parsed, all) = (parsed + usize::from(!parse.results.is_empty()), all + 1);
            if self.tsdb_stdout {
                console.line(expression(&parse))
            } else {
                self.print(line.as_deref().unwrap_or(""), &parse, console)
            }?;
            console.line("\n")?;
            console.flush()?;
        }
        say(format!("NOTE: {} {parsed} / {all} sentences\n", if self.generates { "generated" } else { "parsed" }))?;
        Ok(Status::Success)
    }

    /// Whether the MRS has a sentence. As in ACE, each starts with a capital.
    fn generate(
        &self,
        session: &mut Session,
        text: Result<String, ReadError>,
        console: &mut Console,
    ) -> io::Result<bool> {
        let mut sentences = Vec::new();
        let outcome = session.sentences_for("<input>", Excerpt { text, line: 1 }, &mut |sentence| {
            let (first, rest) = sentence.split_at(sentence.ceil_char_boundary(1));
            sentences.push(first.to_uppercase() + rest);
            if self.limit() == Some(sentences.len() as u64) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        let (error, count) = (outcome.as_ref().err().map(summary), sentences.len());
        console.report(outcome.unwrap_or_else(|error| error.messages()))?;
        let result = |(id, own): (usize, &String)| format!("((:result-id . {id}) (:surface . {}))", quoted(own));
        let error = error.map(|error| format!(" (:error . {})", quoted(&error))).unwrap_or_default();
        match self.tsdb_stdout {
            true => console.line(format_args!(
                "(:results . ({})) (:readings . {count}){error}",
                sentences.iter().enumerate().map(result).join(" ")
            )),
            false => sentences.iter().try_for_each(|sentence| console.line(sentence)),
        }?;
        match self.notes > 0 && !self.tsdb_stdout {
            true => console.line(format_args!("NOTE: tsdb parse: (:readings . {count}){error}")),
            false => console.line(""),
        }?;
        console.flush().map(|()| count > 0)
    }

    fn limit(&self) -> Option<u64> {
        self.best.then_some(1).or(self.most).filter(|&most| most > 0)
    }

    /// Other roots are a configuration of their own, which includes the grammar's.
    fn load(&self, main: &Path) -> Result<Grammar, Error> {
        let grammar = match &self.roots {
            Some(roots) => {
                let (own, name) = (
                    main.with_file_name("<roots>.tdl"),
                    quoted(&main.file_name().unwrap_or_default().to_string_lossy()),
                );
                Loader::new()
                    .file(&own, format!("grammar-top := .\n:include {name}.\nparsing-roots := {roots}.\n"))
                    .load(own)
            }
            None => Grammar::load(main),
        }?;
        if grammar.is_tdl() { Ok(grammar) } else { Err(Message::error("`sortal-ace` takes a grammar in TDL").into()) }
    }

    /// ACE has no limit of time unless it is given one.
    fn options(&self) -> Options {
        let megabytes = self.max_chart_megabytes.max(self.max_unpack_megabytes);
        let max_memory = megabytes.map_or(Options::default().max_memory, |megabytes| megabytes.saturating_mul(1 << 20));
        let timeout = self.timeout.filter(|&seconds| seconds > 0).map_or(Duration::MAX, Duration::from_secs);
        Options { timeout, max_memory, ..Options::default() }
    }

    fn print(&self, text: &str, parse: &Parse, console: &mut Console) -> io::Result<()> {
        parse.error.iter().try_for_each(|error| say(format!("NOTE: {error}\n")))?;
        say(format!("NOTE: {} readings, added {} edges to chart\n", parse.readings, parse.edges))?;
        let heading = (!self.quiet || parse.results.is_empty())
            .then(|| format!("{}: {text}", if parse.results.is_empty() { "SKIP" } else { "SENT" }));
        let line = |Found { derivation, mrs, .. }: &Found| {
            if self.no_trees { mrs.clone() } else { format!("{mrs} ; {derivation}") }
        };
        console.line(heading.into_iter().chain(parse.results.iter().filter(|_| !self.no_results).map(line)).join("\n"))
    }
}

/// The grammar's main file, by its whole path.
fn configuration(path: &Path) -> Result<PathBuf, Error> {
    let main = main_file(path)?;
    let text = read_text(&main).map_err(|error| {
        match main.extension().is_some_and(|extension| extension == "dat") && main.is_file() {
            true => Message::error(format!("`{}` seems to be ACE's own image", main.display()))
                .help("give `config.tdl` in its place")
                .into(),
            false => error,
        }
    })?;
    let main = text.strip_prefix(IMAGE).map_or(main, |source| source.trim_end().into());
    std::path::absolute(&main).map_err(|cause| unreadable(&main, cause))
}

fn expression(Parse { tokens, results, readings, edges, time, error }: &Parse) -> String {
    let result = |(id, Found { derivation, mrs, score }): (usize, &Found)| {
        format!(
            "((:result-id . {id}) (:derivation . {}) (:mrs . {}) (:flags ((:ascore . {score:.6}))))",
            quoted(derivation),
            quoted(mrs)
        )
    };
    let ([input, tokens], time) = (tokens.each_ref().map(|own| quoted(own)), time.as_millis());
    format!(
        "(:p-input . {input}) (:p-tokens . {tokens}) (:results . ({})) (:readings . {readings}) (:pedges . {edges}) (:total . {time}) (:treal . {time}){}",
        results.iter().enumerate().map(result).join(" "),
        error.as_ref().map(|error| format!(" (:error . {})", quoted(error))).unwrap_or_default(),
    )
}
