//! One clause's instructions as the descriptions that they test.

use rustc_hash::FxHashSet;

use crate::program::{Clause, Instruction, Op, Piece, Program, Register, Relation};
use crate::render::goal;
use crate::signature::{Feature, Signature, Sort, TypeId};
use crate::store::Shape;
use crate::syntax::{Level, Style, notation, quote_name, set_notation};

/// Anything deeper gets a variable and an equation.
const DEEPEST: usize = 64;

pub(super) fn text(program: &Program, relation: &Relation, clause: &Clause) -> String {
    let mut reader = Reader::new(&program.signature, relation, clause);
    reader.load(&clause.head);
    let mut arguments: Vec<_> =
        (0..relation.arity as Register).map(|register| reader.node(register, Level::Disjunction, 0)).collect();
    let result = relation.has_result.then(|| arguments.pop()).flatten();
    let mut text = quote_name(&relation.name).into_owned();
    text.extend((!arguments.is_empty()).then(|| format!("({})", arguments.join(", "))));
    text.extend(result.map(|result| format!(" := {result}")));

    let mut goals = reader.equations(&clause.head);
    reader.load(&clause.body);
    goals.extend(reader.equations(&clause.body));
    for call in &clause.calls {
        let callee = &program.relations[call.relation.index()];
        let pieces = goal::pieces(callee).into_iter().map(|piece| match piece {
            Piece::Text(text) | Piece::Own(text) => text,
            Piece::Argument(position) => reader.node(call.arguments[position], Level::Disjunction, 0),
            Piece::Operand(position) => reader.node(call.arguments[position], Level::Primary, 0),
        });
        goals.push(pieces.collect());
        goals.extend(reader.equations(&[]));
    }
    text.extend((!goals.is_empty()).then(|| format!(" if {}", goals.join(", "))));
    text + "."
}

struct Reader<'a> {
    signature: &'a Signature,
    /// What is said of each register and has not been written yet.
    unwritten: Vec<Vec<&'a Op>>,
    mentions: Vec<usize>,
    names: Vec<Option<String>>,
    taken: FxHashSet<String>,
    too_deep: Vec<Register>,
}

impl<'a> Reader<'a> {
    fn new(signature: &'a Signature, relation: &Relation, clause: &Clause) -> Self {
        let mut mentions = vec![0; clause.registers];
        let mut mention = |register: Register| mentions[register as usize] += 1;
        (0..relation.arity as Register)
            .chain(clause.calls.iter().flat_map(|call| call.arguments.iter().copied()))
            .for_each(&mut mention);
        let mut of_head = FxHashSet::from_iter(0..relation.arity as Register);
        for (position, Instruction { op, .. }) in clause.head.iter().chain(&clause.body).enumerate() {
            let in_head = position < clause.head.len();
            let values: Vec<_> = match op {
                Op::Describe(_, shape) => shape.slots.iter().map(|slot| slot.register).collect(),
                Op::Unify(_, other) => vec![*other],
                Op::Bag(_, items) => items.to_vec(),
                _ => Vec::new(),
            };
            of_head.extend(values.iter().filter(|_| in_head));
            values
                .into_iter()
                .chain(subject(op).filter(|subject| !in_head && of_head.contains(subject)))
                .for_each(&mut mention);
        }
        let (unwritten, names) = (vec![Vec::new(); clause.registers], vec![None; clause.registers]);
        let mut reader =
            Reader { signature, unwritten, mentions, names, taken: FxHashSet::default(), too_deep: Vec::new() };
        for (register, name) in &clause.variables {
            if reader.mentions[*register as usize] > 1
                && reader.names[*register as usize].is_none()
                && reader.taken.insert(name.to_string())
            {
                reader.names[*register as usize] = Some(name.to_string());
            }
        }
        reader
    }

    fn load(&mut self, instructions: &'a [Instruction]) {
        for Instruction { op, .. } in instructions.iter().filter(|one| !matches!(one.op, Op::Make(_, Sort::TOP))) {
            subject(op).into_iter().for_each(|register| self.unwritten[register as usize].push(op));
        }
    }

    /// For the registers that no single place can describe.
    fn equations(&mut self, instructions: &[Instruction]) -> Vec<String> {
        let mut equations = Vec::new();
        let subjects = instructions.iter().filter_map(|one| subject(&one.op));
        let mut subjects =
            subjects.filter(|&register| self.mentions[register as usize] != 1).collect::<Vec<_>>().into_iter();
        while let Some(register) = self.too_deep.pop().or_else(|| subjects.next()) {
            let parts = self.parts(register, 0);
            if !parts.is_empty() {
                equations.push(format!("{} = {}", self.name(register).unwrap_or("_".into()), parts.join(" & ")));
            }
        }
        equations.extend(instructions.iter().filter(|one| matches!(one.op, Op::Fail)).map(|_| "fail".into()));
        equations
    }

    fn name(&mut self, register: Register) -> Option<String> {
        let name = &mut self.names[register as usize];
        if name.is_none() && self.mentions[register as usize] > 1 {
            *name = (self.taken.len() + 1..)
                .map(|number| format!("V{number}"))
                .find(|name| self.taken.insert(name.clone()));
        }
        name.clone()
    }

    fn node(&mut self, register: Register, level: Level, depth: usize) -> String {
        let mut parts = Vec::new();
        if depth > DEEPEST {
            self.mentions[register as usize] += 1;
            self.too_deep.push(register);
        } else {
            parts = self.parts(register, depth);
        }
        parts.splice(0..0, self.name(register));
        match &parts[..] {
            [] => "_".into(),
            [only] if level < Level::Primary || !only.contains([':', '~', '.']) => only.clone(),
            _ if level <= Level::Conjunction => parts.join(" & "),
            _ => format!("({})", parts.join(" & ")),
        }
    }

    /// The conjuncts of what is still to be said of the register.
    fn parts(&mut self, register: Register, depth: usize) -> Vec<String> {
        let mut parts = Vec::new();
        for op in std::mem::take(&mut self.unwritten[register as usize]) {
            match op {
                Op::Make(_, sort) | Op::Narrow(_, sort) => parts.push(self.sort(*sort)),
                Op::Unify(_, other) => parts.push(self.node(*other, Level::Prefix, depth + 1)),
                Op::Describe(_, shape) => self.shape(shape, depth + 1, &mut parts),
                Op::Set(_, elements) => parts.push(set_notation(elements, elements, Style::Species)),
                Op::Bag(_, items) => {
                    let items: Vec<_> =
                        items.iter().map(|&item| self.node(item, Level::Disjunction, depth + 1)).collect();
                    parts.push(format!("{{| {} |}}", items.join(", ")));
                }
                Op::Barrier(_) => parts.push("barrier".into()),
                Op::Structure(..) => parts.push("…".into()),
                Op::Fail => {}
            }
        }
        parts
    }

    fn sort(&self, sort: Sort) -> String {
        notation(self.signature, sort, Style::Brief).at(Level::Prefix)
    }

    fn shape(&mut self, shape: &'a Shape, depth: usize, parts: &mut Vec<String>) {
        if is_cell(shape) {
            return parts.push(self.list(shape, depth));
        }
        if let (TypeId::UNIT_BAG, [only]) = (shape.ty, &shape.slots[..]) {
            return parts.push(format!("{{| {} |}}", self.node(only.register, Level::Disjunction, depth)));
        }
        if let Some(arity) = self.signature.arity(Sort::Type(shape.ty)) {
            let mut value = |feature, level| match shape.slots.iter().find(|slot| slot.feature == feature) {
                Some(slot) => self.node(slot.register, level, depth),
                None => "_".into(),
            };
            let label = value(Feature::LABEL, Level::Primary);
            let arguments: Vec<_> =
                (0..arity).map(|position| value(Feature::argument(position), Level::Disjunction)).collect();
            return parts.push(if arity == 0 {
                format!("#{label}")
            } else {
                format!("#{label}({})", arguments.join(", "))
            });
        }
        let domains = shape.slots.iter().map(|slot| Sort::Type(self.signature.domain(slot.feature)));
        if domains.fold(Sort::TOP, |a, b| self.signature.meet(a, b)) != Sort::Type(shape.ty) {
            parts.push(self.sort(Sort::Type(shape.ty)));
        }
        for slot in &shape.slots {
            let value = self.node(slot.register, Level::Prefix, depth);
            parts.push(format!("{}:{value}", quote_name(self.signature.feature_name(slot.feature))));
        }
    }

    fn list(&mut self, mut cell: &'a Shape, depth: usize) -> String {
        let mut items = Vec::new();
        let tail = loop {
            items.push(self.node(cell.slots[0].register, Level::Disjunction, depth));
            let rest = cell.slots[1].register as usize;
            match self.unwritten[rest][..] {
                [Op::Describe(_, next)] if self.mentions[rest] == 1 && is_cell(next) => cell = next,
                _ => break self.node(rest as Register, Level::Disjunction, depth),
            }
            self.unwritten[rest].clear();
        };
        if tail == "[]" { format!("[{}]", items.join(", ")) } else { format!("[{} | {tail}]", items.join(", ")) }
    }
}

fn is_cell(shape: &Shape) -> bool {
    shape.ty == TypeId::NE_LIST && shape.slots.len() == 2
}

fn subject(op: &Op) -> Option<Register> {
    match op {
        Op::Make(register, _)
        | Op::Narrow(register, _)
        | Op::Describe(register, _)
        | Op::Barrier(register)
        | Op::Bag(register, _)
        | Op::Set(register, _)
        | Op::Structure(register, _)
        | Op::Unify(register, _) => Some(*register),
        Op::Fail => None,
    }
}
