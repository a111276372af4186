//! The operators of Prolog, ALE and TRALE, and those that a grammar declares.

use rustc_hash::FxHashMap;

pub(super) type Priority = u16;

const BUILT_IN: &[(Priority, &str, &str)] = &[
    (1200, "xfx", ":- -->"),
    (1200, "fx", ":- ?-"),
    (1190, "xfx", "forall forall_hook"),
    (1185, "xfx", "do"),
    (1175, "xfx", "rule lex_rule ##"),
    (1175, "fx", "semantics"),
    (1160, "xfx", "morphs"),
    (1150, "xfx", "===> ---> ~~> macro := +++> *> cons sub if"),
    (1150, "fx", "empty fun ext dynamic discontiguous multifile initialization meta_predicate"),
    (1140, "xfx", "intro"),
    (1125, "xfx", "**>"),
    (1100, "xfy", "; |"),
    (1050, "xfy", "-> *->"),
    (1000, "xfy", ","),
    (950, "xfx", "when"),
    (900, "xfx", "becomes became"),
    (900, "fy", r"\+"),
    (800, "xfx", "goal"),
    (775, "fx", r"=\="),
    (700, "xfx", r"= \= == \== =@ =.. is < > =< >= =:= =\= @< @> @=< @>= <<< >>>"),
    (700, "fx", "<<< >>>"),
    (600, "fx", "a_"),
    (550, "xfy", ":"),
    (500, "yfx", r"+ - /\ \/ xor"),
    (500, "fx", "no_write_feat no_write_type write_feat write_type"),
    (400, "yfx", "* / // mod rem div << >>"),
    (375, "fx", "@"),
    (200, "xfx", "**"),
    (200, "xfy", "^"),
    (200, "fy", r"- + \"),
];

/// ALE's commands. Grammars use these words for types and features too, so each is an operator only where nothing else fits.
const COMMANDS: &[(Priority, &str)] =
    &[(1125, "mgsat"), (1100, "macro query rule lex_rule show_clause rec lex gen"), (800, "show_type show_cons")];

pub(super) fn command(name: &str) -> Option<Priority> {
    COMMANDS.iter().find(|(_, names)| names.split(' ').any(|own| own == name)).map(|&(priority, _)| priority)
}

pub(super) struct Operators(FxHashMap<Box<str>, Uses>);

/// The priorities that a name has as an operator.
#[derive(Clone, Copy, Default)]
pub(super) struct Uses {
    pub prefix: Option<Priority>,
    /// With the most that its right operand may have.
    pub infix: Option<[Priority; 2]>,
    pub postfix: Option<Priority>,
}

impl Default for Operators {
    fn default() -> Self {
        let mut operators = Operators(FxHashMap::default());
        for &(priority, kind, names) in BUILT_IN {
            names.split(' ').for_each(|name| _ = operators.declare(priority, kind, name));
        }
        operators
    }
}

impl Operators {
    /// `None` if there is no such kind. The systems disagree about their own priorities, so `xfx` is read as `xfy`.
    pub fn declare(&mut self, priority: Priority, kind: &str, name: &str) -> Option<()> {
        let (uses, priority) =
            (self.0.entry(name.into()).or_default(), Some(priority).filter(|&priority| priority > 0));
        match kind {
            "fx" | "fy" => uses.prefix = priority,
            "xf" | "yf" => uses.postfix = priority,
            "xfx" | "xfy" => uses.infix = priority.map(|priority| [priority; 2]),
            "yfx" => uses.infix = priority.map(|priority| [priority, priority - 1]),
            _ => return None,
        }
        Some(())
    }

    pub fn uses(&self, name: &str) -> Uses {
        self.0.get(name).copied().unwrap_or_default()
    }
}
