//! The command line.

use std::io;
use std::path::{Path, PathBuf};
use std::time::Duration;

use bytesize::ByteSize;
use clap::{Args, Parser, Subcommand, ValueEnum};

use super::Abort;
use super::console::Console;
use super::console::report;
use crate::api::scope::Method;
use crate::api::{Grammar, Loader, Message, Options, Settings};
use crate::render::picture::{self, Figure};

const MOST_PICTURES: u64 = 100;

/// A workbench for typed feature grammars
#[derive(Parser)]
#[command(name = "sortal", version, after_help = EXIT_CODES)]
pub(super) struct Arguments {
    #[command(subcommand)]
    /// Without one, the REPL starts with a built-in example
    pub command: Option<Command>,
}

const EXIT_CODES: &str =
    "Exit codes: 0 an answer, or all is well; 1 no answer, or a test failed; 2 bad input; 3 a limit cut the search off";

#[derive(Subcommand)]
pub(super) enum Command {
    /// Write a grammar to start from, with its test suite
    New {
        /// The folder to make, which gives the grammar its name
        #[arg(value_name = "DIR")]
        folder: PathBuf,
        #[arg(long, value_name = "NAME", default_value = "first", help = example_help())]
        example: String,
    },
    /// Report every error and warning in a grammar
    Check {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        #[command(flatten)]
        bounds: Bounds,
    },
    /// Print the definite clauses that the engine runs
    Compile {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        #[command(flatten)]
        bounds: Bounds,
    },
    /// Answer a query
    Query {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// A description, `DESCRIPTION if GOALS`, or goals alone
        #[arg(allow_negative_numbers = true)]
        query: String,
        #[command(flatten)]
        rest: Unquoted,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        search: Search,
    },
    /// Parse a sentence, or each line of standard input
    Parse {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// The sentence, in quotes
        sentence: Option<String>,
        #[command(flatten)]
        rest: Unquoted,
        /// For `chr` grammar rules: print the final store instead of the readings
        #[arg(long, conflicts_with_all = ["count", "format", "path", "search_tree", "profile"], help_heading = "Output")]
        store: bool,
        /// Read a lattice of tokens in the YY format, in place of each sentence
        #[arg(long, conflicts_with = "store")]
        yy: bool,
        #[command(flatten)]
        output: Output,
        #[command(flatten)]
        search: Search,
    },
    /// Explain why a sentence has no reading, or why it has those that it has
    Why {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// The sentence, in quotes
        sentence: String,
        #[command(flatten)]
        rest: Unquoted,
        /// Say which lines gave the readings their value here
        #[arg(long, value_name = "F.G")]
        path: Option<String>,
        #[command(flatten)]
        search: Search,
    },
    /// Print the grammar's sentences, shortest first
    Generate {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        #[command(flatten)]
        generation: Generation,
    },
    /// Solve the dominance constraints or MRSs in a file
    Scope(Scoping),
    /// Fit a ranking model to a treebank
    Train(super::train::Training),
    /// Stand in for ACE, as `sortal-ace` does
    #[command(hide = true, disable_version_flag = true, override_usage = "sortal-ace -g FILE [OPTIONS] [INPUT]")]
    Ace(super::ace::Ace),
    /// Run test suites
    Test {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// .suite files or [incr tsdb()] profiles. By default, the .suite file beside the grammar, or else its own items
        suites: Vec<PathBuf>,
        /// Run them again whenever the grammar or a suite is saved
        #[arg(long)]
        watch: bool,
        #[command(flatten)]
        extras: Extras,
        /// Do not grade the sentences, but write their readings to a new [incr tsdb()] profile
        #[arg(long, value_name = "DIR", conflicts_with_all = ["watch", "coverage", "round_trip"])]
        record: Option<PathBuf>,
        #[command(flatten)]
        search: Search,
    },
    /// Show the type hierarchy
    Types {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// Only what is under this type
        #[arg(value_name = "TYPE", default_value = "top")]
        top: String,
        /// How to print it: text, svg or latex
        #[arg(long, value_enum, default_value_t = Format::Text, hide_possible_values = true)]
        format: Format,
        #[command(flatten)]
        bounds: Bounds,
    },
    /// Ask questions one by one, and step through them
    Repl {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder. Without one, a built-in example
        grammar: Option<PathBuf>,
    },
    /// Edit, parse and debug in a browser
    #[cfg(feature = "web")]
    Serve {
        /// A grammar's main file (.tfl, .fcfg, .cfg, .pcfg, .pl, config.tdl or script), or its folder
        grammar: PathBuf,
        /// The port on 127.0.0.1; 0 takes any that is free [default: 7678, or any if that is taken]
        #[arg(long)]
        port: Option<u16>,
        #[command(flatten)]
        search: Search,
    },
    /// Serve an editor, by the Language Server Protocol
    #[cfg(feature = "lsp")]
    Lsp {
        /// Some editors pass this. There is no other channel
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Print a script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
}

fn example_help() -> String {
    format!("The example to copy: {}", super::new::names().collect::<Vec<_>>().join(", "))
}

/// The words after the first, if the shell has split an input for want of quotes.
#[derive(Args)]
pub(super) struct Unquoted {
    #[arg(hide = true)]
    words: Vec<String>,
}

#[derive(Args, Clone, Copy, Default)]
pub(super) struct Extras {
    /// List the entries, rules, clauses and principles that no item uses
    #[arg(long)]
    pub coverage: bool,
    /// Also check that each reading generates its sentence again
    #[arg(long)]
    pub round_trip: bool,
}

#[derive(Args)]
pub(super) struct Generation {
    /// What the sentences are, in place of the grammar's `root`
    pub description: Option<String>,
    /// Only sentences of at most N words
    #[arg(long, value_name = "N")]
    pub max_words: Option<usize>,
    /// Only the licensed orders of these words
    #[arg(long, value_name = "WORDS", conflicts_with = "max_words")]
    pub words: Option<String>,
    /// Only the sentences with this meaning: a description, or for NLTK a lambda term
    #[arg(long, value_name = "D", group = "source", conflicts_with_all = ["description", "words"], allow_hyphen_values = true)]
    pub meaning: Option<String>,
    /// The sentences of each MRS in this file, with a blank line after them; `-` is standard input
    #[arg(long, value_name = "FILE", group = "source", conflicts_with_all = ["description", "words", "path"])]
    pub mrs: Option<PathBuf>,
    /// The paraphrases of this sentence
    #[arg(long, value_name = "SENTENCE", group = "source", conflicts_with_all = ["description", "words"])]
    pub like: Option<String>,
    /// Where a sign has its meaning, if the grammar does not say so
    #[arg(long, value_name = "f.g", requires = "source")]
    pub path: Option<String>,
    /// Stop after N sentences
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max: Option<u64>,
    /// Print only their number
    #[arg(long)]
    pub count: bool,
    #[command(flatten)]
    pub search: Search,
}

#[derive(Args)]
pub(super) struct Scoping {
    /// Descriptions in domcon-oz, mrs-prolog or SimpleMRS; `-` is standard input
    pub file: PathBuf,
    /// How to solve them
    #[arg(long, value_enum, default_value_t = Method::Auto)]
    pub solver: Method,
    #[command(flatten)]
    pub listing: Listing,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Listing {
    /// Print only the number of answers, a line for each input
    #[arg(long)]
    pub count: bool,
    /// Stop after N answers
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub max: Option<u64>,
    /// How to print an answer
    #[arg(long, value_enum, default_value_t = Format::Text)]
    pub format: Format,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Output {
    #[command(flatten)]
    pub listing: Listing,
    /// Show only this part of each answer
    #[arg(long, value_name = "F.G")]
    pub path: Option<String>,
    /// Show a sign's daughters in its matrix too, and not only in its tree
    #[arg(long)]
    pub full: bool,
    /// Print each step on standard error
    #[arg(long)]
    pub trace: bool,
    /// Print the steps, choices and time of each relation, principle and rule on standard error
    #[arg(long, conflicts_with_all = ["trace", "search_tree"])]
    pub profile: bool,
    /// Draw the search tree in place of the answers, with `--format svg` or `latex`
    #[arg(long, conflicts_with_all = ["count", "path", "trace", "stats"])]
    pub search_tree: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub(super) enum Format {
    /// For people: matrices, trees and arcs
    Text,
    /// One line, in the language's own syntax
    Term,
    /// One line for each input
    Json,
    /// CoNLL-U, for dependency trees
    Conllu,
    /// SimpleMRS, for DELPH-IN grammars
    Mrs,
    /// A derivation on one line, for DELPH-IN grammars
    Udf,
    /// A picture
    Svg,
    /// A picture, as a document that compiles
    Latex,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(super) struct Search {
    /// The order in which answers are looked for
    #[arg(long, value_enum, default_value_t = Strategy::Depth)]
    search: Strategy,
    /// Unfold the goals that would wait for ever, N times
    #[arg(long, value_name = "N", default_value_t = 0)]
    depth: u32,
    /// Enumerate the cases of undecided principles
    #[arg(long)]
    expand: bool,
    /// Make no choice: show what propagation alone finds
    #[arg(long, conflicts_with_all = ["expand", "depth"])]
    no_search: bool,
    /// For dependency trees: try first the edges that are most frequent in this treebank
    #[arg(long, value_name = "FILE.conllu")]
    pub prefer: Option<PathBuf>,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub(super) struct Bounds {
    /// The seconds that the work for one input may take [default: 30, and no limit on loading]
    #[arg(long, value_name = "S", value_parser = seconds)]
    timeout: Option<Duration>,
    /// The memory that it may take, such as 500MB [default: 2GB, and no limit on loading]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    max_memory: Option<usize>,
}

#[derive(Args)]
#[command(next_help_heading = "Search")]
pub(super) struct Limits {
    #[command(flatten)]
    pub bounds: Bounds,
    /// Print the counts of steps, choices and failures on standard error
    #[arg(long)]
    pub stats: bool,
    /// Work on N inputs at a time. The output keeps their order
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub jobs: u16,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Strategy {
    /// Depth first, clauses in order
    Depth,
    /// Finds every answer that has a finite proof
    Fair,
}

impl Unquoted {
    /// `what` the input is, and its first word.
    pub fn refuse(&self, what: &str, first: &str) -> Result<(), Message> {
        let error = Message::error(format!("the {what} needs quotes, or the shell splits it at its spaces"));
        if self.words.is_empty() {
            Ok(())
        } else {
            Err(error.help(format!("write \"{first} {}\"", self.words.join(" "))))
        }
    }
}

impl Format {
    pub fn is_picture(self) -> bool {
        matches!(self, Format::Svg | Format::Latex)
    }

    pub fn document(self, figures: &[Figure]) -> String {
        if self == Format::Latex { picture::latex(figures) } else { picture::svg(figures) }
    }
}

impl Listing {
    /// A document is printed whole, so it cannot hold endless answers.
    pub fn most(&self) -> Option<u64> {
        self.max.or((self.format.is_picture() && !self.count).then_some(MOST_PICTURES))
    }

    /// Prints the pictures of so many answers, if there are any.
    pub fn draw(&self, figures: &[Figure], answers: u64, console: &mut Console) -> io::Result<()> {
        if figures.is_empty() {
            return Ok(());
        }
        console.text(self.format.document(figures))?;
        console.report(self.shortfall(answers))
    }

    /// Tells of pictures that were left out unasked.
    pub fn shortfall(&self, shown: u64) -> Option<Message> {
        let message = || format!("only the first {MOST_PICTURES} answers are drawn");
        (self.max.is_none() && self.most() == Some(shown))
            .then(|| Message::warning(message()).help("ask for more with `--max N`"))
    }
}

impl Search {
    /// For each of many inputs. A limit on memory that was asked for holds of the grammar and the input together.
    pub fn options(&self, grammar: &Grammar) -> Options {
        self.limits.bounds.charged(self.plain_options(), grammar, false)
    }

    /// For a command's only input, which also shares its time with the loading.
    pub fn options_for_one(&self, grammar: &Grammar) -> Options {
        self.limits.bounds.charged(self.plain_options(), grammar, true)
    }

    pub fn plain_options(&self) -> Options {
        let Search { depth, expand, no_search, .. } = *self;
        let settings = Settings { fair: self.search == Strategy::Fair, depth, expand, no_search };
        self.limits.bounds.over(Options { settings, ..Options::default() })
    }
}

impl Bounds {
    /// The options, with the limits that were asked for in place of their own.
    pub fn over(&self, options: Options) -> Options {
        let (timeout, max_memory) =
            (self.timeout.unwrap_or(options.timeout), self.max_memory.unwrap_or(options.max_memory));
        Options { timeout, max_memory, ..options }
    }

    /// A grammar takes what it needs, unless a limit was asked for.
    pub fn for_loading(&self) -> Options {
        self.over(Options::unlimited())
    }

    /// For more work on the grammar alone.
    pub fn after_loading(&self, grammar: &Grammar) -> Options {
        self.charged(self.for_loading(), grammar, true)
    }

    fn charged(&self, mut options: Options, grammar: &Grammar, shares_time: bool) -> Options {
        grammar.charge(&mut options, [shares_time && self.timeout.is_some(), self.max_memory.is_some()]);
        options
    }

    pub fn loader(&self) -> Loader {
        Loader::new().within(&self.for_loading())
    }

    /// The grammar lives until the process ends. Freeing a large one would take a tenth of the run.
    pub fn load(&self, path: &Path) -> Result<&'static Grammar, Abort> {
        let grammar = self.loader().load(path)?;
        report(&grammar.omissions())?;
        Ok(Box::leak(Box::new(grammar)))
    }
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.filter(|seconds| !seconds.is_zero()).ok_or("expected a positive number of seconds")
}

fn size(text: &str) -> Result<usize, &'static str> {
    const MOST: ByteSize = ByteSize::b(Options::MOST_MEMORY);
    let size = text.parse::<ByteSize>().ok().filter(|size| (ByteSize::kb(1)..=MOST).contains(size));
    size.and_then(|size| size.as_u64().try_into().ok())
        .ok_or("expected a size with its unit, such as 500MB, from 1kB to 32GB")
}
