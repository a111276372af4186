//! The slips that a grammar writer makes, each as the edit that would undo it.
//!
//! They are read off the syntax tree, to which every format is lowered, and are made to the text. One that does not
//! suit the format only fails to compile.

use itertools::Itertools;

use super::suspicion::Evidence;
use crate::budget;
use crate::grammar::Compiled;
use crate::program::Tradition;
use crate::signature::{ClassId, Signature, Sort, TypeId};
use crate::source::{Span, one_slip_from};
use crate::syntax::Parsed;
use crate::syntax::ast::{Connective, Expr, Kind, Name, Operator, Principle, Rule, RuleBody, Statement};

/// In a grammar with more statements, only those are edited that the search came to.
const SMALL: usize = 1000;
/// Of a larger family, or of more variables, none is a likely slip for another.
const MOST_SISTERS: usize = 16;

#[derive(Clone)]
pub(crate) struct Edit {
    pub place: Span,
    pub replacement: String,
    pub(super) manner: Manner,
    pub(super) role: Role,
    /// The statement that it is in, or else its own place.
    pub(super) statement: Span,
    /// How often a slip of this kind is the fault, where one is possible. Only the ratios matter.
    pub(super) likelihood: f32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Manner {
    /// The replacement says that the node is of this sort.
    Value(Sort),
    Swap([Span; 2]),
    Change,
    /// The replacement says nothing.
    Removal,
    /// The same, for all that a principle demands.
    Repeal,
    /// This item goes, with its separator.
    Deletion(Span),
}

/// Whether a part of a statement demands something, or is a condition for the rest.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Demand,
    Condition,
}

struct Editor<'a> {
    grammar: &'a Compiled,
    signature: &'a Signature,
    tradition: Tradition,
    statement: Span,
    role: Role,
    /// The occurrences in the statement.
    variables: Vec<Span>,
    edits: Vec<Edit>,
}

impl Edit {
    /// Whether the grammar then allows all that it would with any other change to the same part.
    pub(super) fn is_removal(&self) -> bool {
        matches!(self.manner, Manner::Removal | Manner::Repeal)
    }

    pub(super) fn is_value(&self) -> bool {
        matches!(self.manner, Manner::Value(_))
    }

    /// The part of the grammar that it is about.
    pub(super) fn extent(&self) -> Span {
        if self.manner == Manner::Repeal { self.statement } else { self.place }
    }

    /// Where a message points.
    pub fn shown(&self) -> Span {
        if let Manner::Deletion(item) = self.manner { item } else { self.extent() }
    }
}

pub(super) fn all(grammar: &Compiled, parsed: &Parsed, evidence: &Evidence) -> Vec<Edit> {
    let (signature, tradition) = (&grammar.program.signature, grammar.program.conventions.tradition);
    let mut editor = Editor {
        grammar,
        signature,
        tradition,
        statement: Span::default(),
        role: Role::Demand,
        variables: Vec::new(),
        edits: Vec::new(),
    };
    let statements = parsed.statements.iter().filter_map(|statement| Some((span_of(statement)?, statement)));
    let statements: Vec<_> = statements.filter(|(span, _)| !span.in_library()).collect();
    for &(span, statement) in
        statements.iter().filter(|&&(span, _)| statements.len() <= SMALL || evidence.reaches(span))
    {
        editor.statement = span;
        editor.edit_statement(statement);
        editor.edit_variables();
    }
    for (origin, rival) in evidence.clashes.iter().filter_map(|side| Some((side.place, side.rival?))).dedup() {
        editor.statement = statements.iter().map(|&(span, _)| span).find(|span| span.covers(origin)).unwrap_or(origin);
        editor.give_way(origin, rival);
    }
    let mut edits = editor.edits;
    edits.sort_by(|a, b| {
        (a.place, &a.replacement).cmp(&(b.place, &b.replacement)).then(b.likelihood.total_cmp(&a.likelihood))
    });
    edits.dedup_by(|a, b| (a.place, &a.replacement) == (b.place, &b.replacement));
    edits
}

/// `None` for one that only declares or controls.
fn span_of(statement: &Statement) -> Option<Span> {
    match statement {
        Statement::Clause(clause) | Statement::Edge(clause) => Some(clause.span),
        Statement::Principle(principle) => Some(principle.span),
        Statement::Rule(rule) if !matches!(rule.body, RuleBody::Label) => Some(rule.span),
        Statement::Chr(rule) => Some(rule.span),
        Statement::Compact(description) => Some(description.span),
        Statement::Tree(tree) => Some(tree.name.span.to(tree.labels.last()?.name.span)),
        _ => None,
    }
}

impl<'a> Editor<'a> {
    fn text(&self, span: Span) -> &'a str {
        self.grammar.sources.quote(span)
    }

    fn add(&mut self, place: Span, replacement: impl Into<String>, manner: Manner, likelihood: f32) {
        let (replacement, statement) = (replacement.into(), self.statement);
        // Another format's macros, and the parts that lowering makes up, stand elsewhere or nowhere.
        if statement.covers(place) && !place.range().is_empty() && replacement != self.text(place) {
            self.edits.push(Edit { place, replacement, manner, role: self.role, statement, likelihood });
        }
    }

    fn edit_statement(&mut self, statement: &Statement) {
        match statement {
            Statement::Clause(clause) | Statement::Edge(clause) => {
                self.swap_neighbours(&spans(&clause.arguments), 0.4);
                self.parts(clause.arguments.iter().chain(&clause.result).chain(&clause.goals), Role::Demand);
            }
            Statement::Principle(principle) => self.edit_principle(principle),
            Statement::Rule(rule) => self.edit_rule(rule),
            Statement::Chr(rule) => {
                for heads in [&rule.kept, &rule.left_context, &rule.heads, &rule.right_context] {
                    self.sequence(&spans(heads));
                    self.parts(heads, Role::Demand);
                }
                self.parts(rule.guard.iter().chain([&rule.body]), Role::Demand);
            }
            Statement::Compact(description) => {
                self.add(description.span, "~top", Manner::Repeal, 0.2);
                self.walk(description, Role::Condition);
            }
            Statement::Tree(tree) if tree.is_ordered => {
                self.swap_neighbours(&tree.labels.iter().map(|label| label.name.span).collect_vec(), 20.0)
            }
            _ => {}
        }
    }

    fn edit_principle(&mut self, Principle { antecedent, range, consequent, goals, span, .. }: &Principle) {
        if self.tradition == Tradition::Sortal {
            self.add(self.bracketed(consequent.span).to(*span), "_", Manner::Repeal, 1.0);
        }
        [antecedent].into_iter().chain(range).for_each(|condition| self.walk(condition, Role::Condition));
        self.walk(consequent, Role::Demand);
        self.parts(goals, Role::Demand);
    }

    fn edit_rule(&mut self, Rule { mother, body, goals, .. }: &Rule) {
        match body {
            RuleBody::Phrase(daughters) | RuleBody::Staged(daughters, _) => {
                self.sequence(&daughters.iter().map(|daughter| daughter.description.span).collect_vec());
                self.parts(daughters.iter().map(|daughter| &daughter.description), Role::Demand);
            }
            RuleBody::Lexical(input, _) | RuleBody::Framed(input, _) | RuleBody::Respelling([input, ..]) => {
                self.walk(input, Role::Demand)
            }
            _ => {}
        }
        self.walk(mother, Role::Demand);
        self.parts(goals, Role::Demand);
    }

    /// Each could be left out.
    fn parts<'e>(&mut self, parts: impl IntoIterator<Item = &'e Expr>, role: Role) {
        for part in parts {
            if role == Role::Demand {
                self.remove(part);
            }
            self.walk(part, role);
        }
    }

    fn walk(&mut self, expr: &Expr, role: Role) {
        budget::tick();
        let outer = std::mem::replace(&mut self.role, role);
        match &*expr.kind {
            Kind::Call(name, arguments) if arguments.is_empty() => self.other_types(name, role),
            Kind::Variable(name) if self.text(expr.span).eq_ignore_ascii_case(name) && &**name != "_" => {
                self.variables.push(expr.span)
            }
            &Kind::Integer(int) => [int - 1, int + 1].into_iter().for_each(|other| {
                let sort = i64::try_from(other).map_or(Sort::BOTTOM, Sort::Int);
                self.add(expr.span, other.to_string(), Manner::Value(sort), 0.7)
            }),
            Kind::Feature(name, _) | Kind::Path(_, name) | Kind::Step(name) => self.other_features(name),
            Kind::Not(inner) | Kind::Unless(inner) => {
                self.add(expr.span, self.text(self.bracketed(inner.span)), Manner::Change, 0.6)
            }
            Kind::Call(_, items) | Kind::Function(_, items) | Kind::Term(_, items) => {
                self.swap_neighbours(&spans(items), 0.4)
            }
            Kind::List(items, tail) => self.other_lengths(expr.span, items, tail.as_ref()),
            Kind::Bag(items) => self.other_lengths(expr.span, items, None),
            Kind::Binary(Operator::Append, [first, rest]) => {
                let second = if let Kind::Binary(Operator::Append, [next, _]) = &*rest.kind { next } else { rest };
                self.swap_neighbours(&[first.span, second.span], 2.0);
            }
            Kind::Binary(operator, [left, right]) => self.other_operators(*operator, [left.span, right.span]),
            Kind::Chain(Connective::Semicolon, parts) if role == Role::Condition => {
                self.delete_each(&spans(parts), 0.3)
            }
            _ => {}
        }
        let inner = if matches!(*expr.kind, Kind::Not(_) | Kind::Unless(_)) { Role::Condition } else { role };
        match &*expr.kind {
            Kind::Chain(Connective::Ampersand | Connective::Comma, _)
            | Kind::Call(..)
            | Kind::Function(..)
            | Kind::List(..)
            | Kind::Record(..) => self.parts(expr.kind.children(), inner),
            Kind::Feature(..) if self.tradition != Tradition::Sortal => self.parts(expr.kind.children(), inner),
            _ => expr.kind.children().for_each(|child| self.walk(child, inner)),
        }
        self.role = outer;
    }

    fn remove(&mut self, expr: &Expr) {
        let is_goal = match &*expr.kind {
            Kind::Call(name, arguments) => match self.grammar.program.names.get(&name.text, arguments.len()) {
                Some(named) => !named.has_result,
                None => ["forall", "implies", "not", "fail"].contains(&&*name.text),
            },
            Kind::Binary(operator, _) => operator.is_test(),
            Kind::Unless(_) | Kind::Hypothesis(..) | Kind::Chain(Connective::Comma | Connective::Or, _) => true,
            _ => false,
        };
        let nothing = match (self.tradition, &*expr.kind) {
            // There, a feature and its value are no description by themselves.
            (Tradition::Tdl, Kind::Feature(..)) => return,
            (Tradition::Tdl, _) => self.signature.name(TypeId::TOP).unwrap_or("*top*"),
            (Tradition::Nltk, _) => "?anything",
            _ if is_goal => "true",
            _ => "_",
        };
        self.add(
            expr.span,
            nothing,
            Manner::Removal,
            if matches!(*expr.kind, Kind::Variable(_)) { 0.15 } else { 0.25 },
        );
    }

    /// A condition may also be too general.
    fn other_types(&mut self, name: &Name, role: Role) {
        let (signature, hierarchy) = (self.signature, self.signature.hierarchy());
        let is_written =
            |class: &ClassId| !class.is_built_in() && self.text(name.span).eq_ignore_ascii_case(&name.text);
        let Some(class) = hierarchy.find(&name.text).filter(is_written) else { return };
        let parents = hierarchy[class].parents.iter().filter(|parent| !parent.is_built_in());
        let families = parents.map(|&parent| (parent, 1.0)).chain((role == Role::Condition).then_some((class, 0.3)));
        for (head, likelihood) in families.filter(|&(head, _)| hierarchy[head].children.len() <= MOST_SISTERS) {
            let family = hierarchy[head].children.iter().filter_map(|&other| Some((other, hierarchy[other].name()?)));
            // Where a condition has another type, what it guards holds of objects that it was not written for.
            let likelihood = likelihood * if role == Role::Condition { 0.5 } else { 1.0 };
            let share = likelihood / (family.clone().count().max(2) as f32 - 1.0).sqrt();
            for (other, text) in family {
                self.add(name.span, text, Manner::Value(Sort::Type(signature.type_of(other))), share);
            }
        }
    }

    /// Those that the same objects have, with values of the same sort.
    fn other_features(&mut self, name: &Name) {
        let signature = self.signature;
        let Some(feature) = signature.feature(&name.text).filter(|_| !signature.is_untyped()) else { return };
        let (domain, is_written) = (signature.domain(feature), self.text(name.span).eq_ignore_ascii_case(&name.text));
        let value = |feature| signature.value(signature.domain(feature), feature).0;
        let alike =
            signature.features_of(domain).into_iter().filter(|&other| is_written && value(other) == value(feature));
        for other in alike.filter(|&other| other != feature && other.has_name()).take(MOST_SISTERS) {
            self.add(name.span, signature.written(signature.feature_name(other)), Manner::Change, 0.1);
        }
    }

    fn other_lengths(&mut self, list: Span, items: &[Expr], tail: Option<&Expr>) {
        let [open, anything, close] = match (self.tradition, self.text(list)) {
            (Tradition::Tdl, _) => ["< ", "[ ]", " >"],
            (_, text) if text.starts_with("{|") => ["{| ", "_", " |}"],
            _ => ["[", "_", "]"],
        };
        let length = |ty| if open == "{| " { Manner::Change } else { Manner::Value(Sort::Type(ty)) };
        match (items, tail) {
            ([], None) => self.add(list, [open, anything, close].concat(), length(TypeId::NE_LIST), 0.5),
            ([only], None) => {
                let likelihood = if self.text(only.span) == anything { 2.0 } else { 0.2 };
                self.add(list, [open, close.trim_start()].concat(), length(TypeId::E_LIST), likelihood)
            }
            _ => self.sequence(&spans(items)),
        }
        if let (Some(last), None) = (items.last(), tail) {
            let last = self.bracketed(last.span);
            self.add(last, format!("{}, {anything}", self.text(last)), Manner::Change, 0.1);
        }
    }

    fn other_operators(&mut self, operator: Operator, operands: [Span; 2]) {
        let others: &[&str] = match operator {
            Operator::Equal => &["!="],
            Operator::Unequal => &["="],
            Operator::Less => &[">", "<="],
            Operator::AtMost => &[">=", "<"],
            Operator::Greater => &["<", ">="],
            Operator::AtLeast => &["<=", ">"],
            Operator::In => &["not-in"],
            Operator::NotIn => &["in"],
            Operator::Plus => &["-"],
            Operator::Minus => &["+"],
            Operator::Append | Operator::Range | Operator::Times => &[],
        };
        let ([left, right], likelihood) =
            (operands.map(|operand| self.bracketed(operand)), if operator == Operator::Equal { 0.1 } else { 1.0 });
        for other in if self.tradition == Tradition::Sortal { others } else { &[] } {
            self.add(
                left.to(right),
                format!("{} {other} {}", self.text(left), self.text(right)),
                Manner::Change,
                likelihood,
            );
        }
        if matches!(operator, Operator::In | Operator::NotIn | Operator::Minus) {
            self.swap_neighbours(&operands, 0.5);
        }
    }

    /// A variable may stand in the place of the one next to it, or of any other.
    fn edit_variables(&mut self) {
        let occurrences: Vec<_> = std::mem::take(&mut self.variables).into_iter().sorted_unstable().dedup().collect();
        for (&first, &second) in occurrences.iter().tuple_windows() {
            let gap = first.range().end..second.range().start.max(first.range().end);
            let are_neighbours = self.text(Span::new(first.file, gap)).trim() == ",";
            self.swap([first, second], if are_neighbours { 2.0 } else { 0.08 });
        }
        let names: Vec<_> =
            occurrences.iter().map(|&span| self.text(span)).sorted_unstable().dedup_with_count().collect();
        for &place in occurrences.iter().filter(|_| names.len() <= MOST_SISTERS) {
            // A variable that stands alone has most likely lost its partner.
            for (count, name) in &names {
                self.add(place, *name, Manner::Change, if *count == 1 { 0.6 } else { 0.1 / names.len() as f32 });
            }
        }
    }

    /// A value that is written as one word becomes the one that it clashed with. That also reaches tables and declarations.
    fn give_way(&mut self, origin: Span, rival: Sort) {
        let (signature, own) = (self.signature, self.text(origin));
        let (word, quote) =
            (own.trim_matches(['"', '\'']), own.get(..1).filter(|first| "\"'".contains(first)).unwrap_or(""));
        let is_type = quote.is_empty() && signature.named(&word.to_lowercase()).is_some();
        let replacement = match rival {
            _ if !word.chars().all(|c| c.is_alphanumeric() || "-_+*".contains(c)) => return,
            _ if self.grammar.program.names.get(word, 0).is_some() || signature.declared_at(word) == Some(origin) => {
                return;
            }
            Sort::Type(ty) if is_type && signature.is_declared(rival) => signature.name(ty).map(String::from),
            Sort::Str(other) if !is_type => Some(format!("{quote}{}{quote}", signature.text(other))),
            Sort::Int(other) if !is_type => Some(other.to_string()),
            _ => None,
        };
        let Some(replacement) = replacement else { return };
        let likelihood = match is_type || quote.is_empty() || one_slip_from(own, [&*replacement]).is_some() {
            // One word is seldom written for another.
            false => 0.02,
            // A table or a declaration is seldom wrong either.
            true if self.statement == origin => 0.1,
            // The types that are likely slips are its sisters.
            true if is_type => 0.1,
            true => 0.7,
        };
        self.add(origin, replacement, Manner::Value(rival), likelihood);
    }

    /// Items may be in the wrong order, or one may be too many.
    fn sequence(&mut self, items: &[Span]) {
        self.swap_neighbours(items, 0.8);
        self.delete_each(items, 0.2);
    }

    fn swap_neighbours(&mut self, items: &[Span], likelihood: f32) {
        for (&first, &second) in items.iter().tuple_windows() {
            self.swap([first, second].map(|item| self.bracketed(item)), likelihood);
        }
    }

    fn swap(&mut self, pair @ [first, second]: [Span; 2], likelihood: f32) {
        if first.file == second.file && first.range().end < second.range().start {
            let between = Span::new(first.file, first.range().end..second.range().start);
            let replacement = [second, between, first].map(|part| self.text(part)).concat();
            self.add(first.to(second), replacement, Manner::Swap(pair), likelihood);
        }
    }

    fn delete_each(&mut self, items: &[Span], likelihood: f32) {
        let items: Vec<_> = items.iter().filter(|_| items.len() > 1).map(|&item| self.bracketed(item)).collect();
        for (position, &item) in items.iter().enumerate() {
            let neighbour = items[position.checked_sub(1).unwrap_or(1)];
            let pair = if position == 0 { item.to(neighbour) } else { neighbour.to(item) };
            self.add(pair, self.text(neighbour), Manner::Deletion(item), likelihood);
        }
    }

    /// With the brackets around it, which the syntax tree leaves out. Those of a call are not its argument's.
    fn bracketed(&self, mut span: Span) -> Span {
        let text = self.grammar.sources.text(span.file);
        while let Some(before) = text[..span.range().start].trim_end().strip_suffix('(')
            && let Some(after) = text[span.range().end..].trim_start().strip_prefix(')')
            && !before.ends_with(char::is_alphanumeric)
        {
            span = Span::new(span.file, before.len()..text.len() - after.len());
        }
        span
    }
}

fn spans(exprs: &[Expr]) -> Vec<Span> {
    exprs.iter().map(|expr| expr.span).collect()
}
