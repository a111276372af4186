//! One answer with all that belongs to it, and the ways of writing it.

use std::borrow::Cow;
use std::fmt;
use std::sync::Arc;

use serde_json::Value as Json;

use super::{Error, Grammar, Message, Options, Structure, Tree, normalise};
use crate::chart::{self, Label, Udf};
use crate::engine::Answer;
use crate::inquiry::Inquiry;
use crate::reading::{self, Backbone};
use crate::render::failure::Work;
use crate::render::picture::matrix::Lines;
use crate::render::picture::{self, Figure, matrix};
use crate::render::{avm, dependency, diff, json, mrs, term, tree, udf};
use crate::semantics::Mrs;
use crate::signature::{Feature, Signature, Sort};
use crate::source::FileId;
use crate::store::Frozen;
use crate::store::Store;
use crate::{dominance, semantics};

/// A reading of a sentence, or an answer to a query. It displays as a term of the language.
///
/// ```
/// # use sortal::{Grammar, Options, Session};
/// let mut session = Session::new(&Grammar::load("examples/first")?, &Options::default());
/// let reading = &session.parse("the dogs sleep")?[0];
/// assert_eq!(reading.to_string(), "sign & cat:s");
/// assert_eq!(reading.structure().get("cat").unwrap().type_name(), "s");
/// assert_eq!(reading.tree().unwrap().rule(), Some("sentence"));
/// assert!(!reading.is_conditional() && reading.conditions().is_empty());
///
/// assert!(reading.to_text(80).starts_with("sentence\n├─ noun-phrase"));
/// assert!(reading.to_json().starts_with(r#"{"term":"sign & cat:s""#));
/// assert!(reading.to_svg().starts_with("<svg"));
/// # Ok::<(), sortal::Error>(())
/// ```
#[derive(Clone)]
pub struct Reading {
    inquiry: Arc<Inquiry>,
    pub(super) found: reading::Reading,
    /// It is the value at some path, so a query's variables do not name its items.
    is_part: bool,
    /// Its matrix shows the daughters, although its tree does too.
    pub(crate) is_full: bool,
}

/// A word of a dependency tree. See [`Reading::dependencies`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Dependency<'r> {
    /// As it was typed.
    pub form: &'r str,
    /// The position of its head, from 0, and the label of that edge. The root has none.
    pub head: Option<(usize, &'r str)>,
    /// Its sign, unless nothing is known of that.
    pub sign: Option<Structure<'r>>,
}

/// The features of `--path`.
pub(crate) struct FeaturePath(pub(super) Vec<Feature>);

impl Reading {
    /// The sign at the top, or the value of the query. For goals alone, that is the list of their variables.
    pub fn structure(&self) -> Structure<'_> {
        Structure::new(self.signature(), &self.found.answer.structure, self.found.answer.value())
    }

    /// The value of a variable, in the answer to a query of goals alone.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let answers = Session::new(&Grammar::from_text("")?, &Options::default()).query("X = 2, Y = X * 3")?;
    /// assert_eq!(answers[0].variable("Y").unwrap().as_int(), Some(6));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn variable(&self, name: &str) -> Option<Structure<'_>> {
        let position = self.variables()?.iter().position(|known| **known == *name)?;
        self.structure().items()?.into_iter().nth(position)
    }

    /// Whether goals were still waiting, so that the answer holds only if they do.
    pub fn is_conditional(&self) -> bool {
        self.found.answer.conditions().next().is_some()
    }

    /// Those goals, as the language writes them.
    pub fn conditions(&self) -> Vec<String> {
        term::conditions(self.inquiry.code(), &self.found.answer)
    }

    /// The derivation, if phrase rules made one, or the tree that `daughters` gives.
    pub fn tree(&self) -> Option<Tree<'_>> {
        Tree::new(self.signature(), self.derivation()?)
    }

    /// The probability of its derivation, if the grammar's rules have them.
    ///
    /// ```
    /// # use sortal::{Loader, Options, Session};
    /// let grammar = Loader::new().file("g.pcfg", "S -> 'a' S [0.4] | 'a' [0.6]").load("g.pcfg")?;
    /// assert_eq!(Session::new(&grammar, &Options::default()).parse("a a")?[0].probability(), Some(0.24));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn probability(&self) -> Option<f64> {
        Some(self.derivation()?.probability?.value())
    }

    /// The score of its derivation, if the grammar has a ranking model. See [`Reading::to_udf`].
    pub fn score(&self) -> Option<f64> {
        self.derivation()?.score
    }

    /// Its derivation in UDF, under its root, if it is a reading of a TDL grammar.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let readings = Session::new(&Grammar::load("examples/tokens")?, &Options::default()).parse("Kim saw 3 dogs with Zorblat")?;
    /// assert!(readings[0].to_udf().unwrap().starts_with("(root (1 subject-head "));
    /// assert!(readings[0].score() > readings[1].score());
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn to_udf(&self) -> Option<String> {
        self.udf(true)
    }

    pub(crate) fn udf(&self, shows_root: bool) -> Option<String> {
        let tree = self.derivation()?;
        Some(udf::derivation(self.inquiry.program(), &Udf::of(tree)?, tree.root.as_deref().filter(|_| shows_root)))
    }

    fn derivation(&self) -> Option<&chart::Tree> {
        if let Some(Backbone::Derivation(tree)) = &self.found.backbone { Some(tree) } else { None }
    }

    /// The words of a dependency grammar's first tree, in the order of the sentence.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let grammar = Grammar::from_text(
    ///     r#"tree id :: subj. type word. lex "dogs" := word. lex "sleep" := word & takes(subj, 1)."#,
    /// )?;
    /// let readings = Session::new(&grammar, &Options::default()).parse("dogs sleep")?;
    /// let words = readings[0].dependencies().unwrap();
    /// assert_eq!((words[0].form, words[0].head, words[1].head), ("dogs", Some((1, "subj")), None));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn dependencies(&self) -> Option<Vec<Dependency<'_>>> {
        let Some(Backbone::Dependency(analysis)) = &self.found.backbone else { return None };
        let (answer, labels) = (&self.found.answer, &self.inquiry.program().trees.labels);
        let words = analysis.words.iter().zip(dependency::signs(answer)).map(|(word, sign)| Dependency {
            form: &word.form,
            head: word.attachments[0].sure_edge().map(|edge| (edge.head, &*labels[edge.label].name)),
            sign: sign.map(|sign| Structure::new(self.signature(), &answer.structure, sign)),
        });
        Some(words.collect())
    }

    /// Its semantics in SimpleMRS, if it is a reading of a TDL grammar that says where that is.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let readings = Session::new(&Grammar::load("examples/tdl")?, &Options::default()).parse("the dogs bark")?;
    /// assert!(readings[0].to_mrs()?.unwrap().contains("_bark_v"));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn to_mrs(&self) -> Result<Option<String>, Error> {
        Options::default().bound(Work::Printing, || self.mrs())
    }

    /// Its tree and its matrix, as `sortal parse` prints them in so many columns.
    pub fn to_text(&self, width: usize) -> String {
        let (code, answer) = (self.inquiry.code(), &self.shown(&self.found.answer));
        let matrix = || avm::answer(code, answer, self.variables(), width);
        match &self.found.backbone {
            Some(Backbone::Dependency(analysis)) => dependency::text(code, analysis, answer, width),
            Some(Backbone::Derivation(tree)) => tree::text(self.signature(), tree) + "\n" + &matrix(),
            None => matrix(),
        }
    }

    /// As an item of `answers` in the command's JSON.
    pub fn to_json(&self) -> String {
        self.json().to_string()
    }

    /// A picture of its tree and its matrix.
    pub fn to_svg(&self) -> String {
        picture::svg(&self.figures())
    }

    /// A picture of one of its structures, as a matrix.
    ///
    /// ```
    /// # use sortal::{Grammar, Options, Session};
    /// let reading = Session::new(&Grammar::load("examples/first")?, &Options::default()).parse("the dogs sleep")?.remove(0);
    /// let subject = reading.tree().and_then(|tree| tree.children().next()?.sign()).unwrap();
    /// assert!(reading.part_to_svg(subject).contains("plur"));
    /// # Ok::<(), sortal::Error>(())
    /// ```
    pub fn part_to_svg(&self, part: Structure) -> String {
        picture::svg(&[picture::sign(self.inquiry.code(), &Answer::unconditional(part.alone()))])
    }

    pub(super) fn new(inquiry: &Arc<Inquiry>, found: reading::Reading) -> Reading {
        Reading { inquiry: inquiry.clone(), found, is_part: false, is_full: false }
    }

    fn signature(&self) -> &Signature {
        &self.inquiry.program().signature
    }

    fn variables(&self) -> Option<&[Box<str>]> {
        self.inquiry.variables().filter(|_| !self.is_part)
    }

    fn shown<'a>(&self, sign: &'a Answer) -> Cow<'a, Answer> {
        match self.inquiry.has_constituency() && self.found.backbone.is_some() && !self.is_full {
            true => Cow::Owned(sign.without_daughters(self.inquiry.program())),
            false => Cow::Borrowed(sign),
        }
    }

    pub(crate) fn term(&self) -> String {
        term::answer(self.inquiry.code(), &self.found.answer)
    }

    pub(crate) fn mrs(&self) -> Option<String> {
        self.semantics().map(|found| mrs::simple(&found))
    }

    pub(crate) fn semantics(&self) -> Option<Mrs> {
        semantics::mrs(self.inquiry.program(), &self.found.answer.structure)
    }

    pub(crate) fn json(&self) -> Json {
        let answer = &self.found.answer;
        let mut json = json::answer(self.inquiry.code(), answer);
        match &self.found.backbone {
            Some(Backbone::Dependency(analysis)) => {
                json["words"] = dependency::json(&self.inquiry.program().trees, analysis, answer)
            }
            Some(Backbone::Derivation(tree)) => json["tree"] = tree::json(self.signature(), tree),
            None => {}
        }
        if let Some(probability) = self.probability() {
            json["probability"] = probability.into();
        } else if let Some(score) = self.score() {
            json["score"] = score.into();
        }
        json
    }

    pub(crate) fn conllu(&self, id: &str) -> Option<String> {
        let Some(Backbone::Dependency(analysis)) = &self.found.backbone else { return None };
        Some(dependency::conllu(self.inquiry.program(), analysis, &self.found.answer, id))
    }

    pub(crate) fn figures(&self) -> Vec<Figure> {
        picture::reading(self.inquiry.code(), (&self.shown(&self.found.answer), &self.found.backbone), self.variables())
    }

    /// The signs of a dependency tree's words, which its figures leave out.
    pub(crate) fn word_signs(&self) -> Option<Figure> {
        let Some(Backbone::Dependency(analysis)) = &self.found.backbone else { return None };
        Some(Figure::Matrices(matrix::answer(self.inquiry.code(), &self.found.answer, Lines::Words(analysis))))
    }

    /// Of a node of its derivation, by its position in preorder.
    pub(crate) fn node_sign(&self, position: usize) -> Option<Figure> {
        let sign = self.signs().nth(position)??.clone();
        Some(picture::sign(self.inquiry.code(), &self.shown(&Answer::unconditional(sign))))
    }

    fn signs(&self) -> impl Iterator<Item = Option<&Frozen>> {
        self.derivation().into_iter().flat_map(|tree| {
            tree.nodes.iter().enumerate().map(|(position, (_, label))| match label {
                Label::Category(sign) => Some(sign),
                _ => tree.signs.get(position),
            })
        })
    }

    /// The value at the grammar's `semantics`, as a term.
    pub(crate) fn meaning(&self) -> Option<String> {
        let (program, answer) = (self.inquiry.program(), &self.found.answer);
        let (signature, paths) = (&program.signature, Some(program.meaning_paths()).filter(|paths| !paths.is_empty())?);
        let part = semantics::meaning(&mut Store::new(signature, Sort::BOTTOM), &answer.structure, &paths);
        Some(match part.sort(part.roots()[0]) {
            Sort::Str(text) => signature.text(text).into(),
            _ => term::value(signature, &part, part.roots()[0]),
        })
    }

    /// Of its MRS, or else of the first of its signs that holds a tree description.
    pub(crate) fn scope_graph(&self) -> Option<Figure> {
        let mut signs = [&self.found.answer.structure].into_iter().chain(self.signs().flatten());
        let graph = match self.mrs() {
            Some(mrs) => dominance::read(&mrs, FileId::default()).ok(),
            None => signs.find_map(|sign| dominance::within(self.signature(), sign)),
        };
        graph.filter(|graph| graph.labels().next().is_some()).as_ref().map(picture::dominance)
    }

    /// Its tree alone, if it has one.
    pub(super) fn tree_text(&self, width: usize) -> Option<String> {
        Some(match self.found.backbone.as_ref()? {
            Backbone::Derivation(tree) => tree::text(self.signature(), tree),
            Backbone::Dependency(analysis) => dependency::trees(&self.inquiry.program().trees, analysis, width),
        })
    }

    /// Its value alone, cut short at about so many bytes.
    pub(crate) fn brief(&self, length: usize) -> String {
        term::parts(self.inquiry.code(), &self.found.answer, &[self.found.answer.value()], length).0.concat()
    }

    /// Keeps only the value at the path, without a tree. If there is none, it keeps the whole value and says so.
    pub(crate) fn narrow(&mut self, FeaturePath(path): &FeaturePath) -> bool {
        // In a dependency tree, a path starts at the sign of the root.
        let start = match self.found.backbone.take() {
            Some(Backbone::Dependency(analysis)) => analysis.root().map(dependency::path_to_sign),
            _ => Some(Vec::new()),
        };
        let part = start.and_then(|start| self.found.answer.at_path(self.signature(), &[&start[..], path].concat()));
        self.is_part = part.map(|part| self.found.answer = part).is_some();
        self.is_part
    }

    /// The other is an answer to the same question.
    pub(crate) fn differences(&self, other: &Reading) -> Vec<diff::Difference> {
        diff::readings(self.inquiry.code(), [&self.found, &other.found])
    }

    /// See [`diff::nodes`].
    pub(crate) fn differing_nodes(&self, other: &Reading) -> [Vec<usize>; 2] {
        diff::nodes(self.inquiry.code(), [&self.found, &other.found])
    }
}

impl fmt::Display for Reading {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.term())
    }
}

impl fmt::Debug for Reading {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.debug_tuple("Reading").field(&self.brief(200)).finish()
    }
}

impl FeaturePath {
    pub fn new(grammar: &Grammar, text: &str) -> Result<FeaturePath, Error> {
        let signature = &grammar.compiled.program.signature;
        let feature = |name| {
            let found = super::structure::feature(signature, name);
            found.or_else(|| signature.open_feature(&name.to_lowercase())).ok_or_else(|| {
                Message::error(format!("unknown feature `{name}` in `--path`")).suggest(name, signature.feature_names())
            })
        };
        Ok(FeaturePath(super::structure::steps(&normalise(text)).map(feature).collect::<Result<_, _>>()?))
    }
}
