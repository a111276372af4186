//! An MRS in SimpleMRS, on one line, as ACE prints it, and as a table.

use crate::semantics::{Constraint, Mrs, Predication, Value, Variable};

struct Writer<'a> {
    mrs: &'a Mrs,
    /// A variable has its properties where it first occurs.
    is_shown: Vec<bool>,
}

pub(crate) fn simple(mrs: &Mrs) -> String {
    let mut writer = Writer { mrs, is_shown: vec![false; mrs.variables.len()] };
    let mut text = String::from("[");
    for (name, variable) in [("LTOP", mrs.top), ("INDEX", mrs.index)] {
        text.extend(variable.map(|variable| format!(" {name}: {}", writer.variable(variable))));
    }
    text += &list("RELS", mrs.predications.iter().map(|predication| writer.predication(predication)));
    for (name, constraints) in
        [("HCONS", Some(&mrs.handle_constraints)), ("ICONS", mrs.individual_constraints.as_ref())]
    {
        text.extend(constraints.map(|all| list(name, all.iter().map(|constraint| writer.constraint(constraint)))));
    }
    text + " ]"
}

/// An MRS with its variables named, and its values as SimpleMRS writes them.
#[cfg_attr(feature = "web", derive(serde::Serialize), cfg_attr(test, derive(ts_rs::TS)))]
pub(crate) struct MrsTable {
    /// The top and the index.
    hook: Vec<[String; 2]>,
    /// Each predicate with its roles, the label first.
    predications: Vec<(String, Vec<[String; 2]>)>,
    constraints: Vec<[String; 3]>,
    /// Those that have properties.
    variables: Vec<(String, Vec<[String; 2]>)>,
}

pub(crate) fn table(mrs: &Mrs) -> MrsTable {
    let name = |variable: Variable| format!("{}{variable}", mrs.variables[variable].0);
    let value = |value: &Value| match value {
        Value::Variable(variable) => name(*variable),
        Value::String(text) => quoted(text),
        Value::Type(name) => name.clone(),
    };
    let hook = [("LTOP", mrs.top), ("INDEX", mrs.index)].into_iter();
    let predication = |Predication { predicate, arguments, .. }: &Predication| {
        let roles = arguments.iter().map(|(role, own)| [role.clone(), value(own)]);
        (value(predicate).trim_matches('"').into(), roles.collect())
    };
    let constraints = mrs.handle_constraints.iter().chain(mrs.individual_constraints.iter().flatten());
    let variables = (0..).zip(&mrs.variables).filter(|(_, (_, properties))| !properties.is_empty());
    MrsTable {
        hook: hook.filter_map(|(part, variable)| Some([part.into(), name(variable?)])).collect(),
        predications: mrs.predications.iter().map(predication).collect(),
        constraints: constraints.map(|(left, relation, right)| [name(*left), relation.clone(), name(*right)]).collect(),
        variables: variables.map(|(variable, (_, properties))| (name(variable), properties.clone())).collect(),
    }
}

fn list(name: &str, items: impl Iterator<Item = String>) -> String {
    format!(" {name}: < {}>", items.map(|item| item + " ").collect::<String>())
}

pub(crate) fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

impl Writer<'_> {
    fn predication(&mut self, Predication { predicate, characters, arguments }: &Predication) -> String {
        let place = characters.as_ref().map(|[from, to]| format!("<{from}:{to}>"));
        let predicate = match predicate {
            Value::Type(name) if name.contains(|c: char| c.is_whitespace() || "\"[]<>:&".contains(c)) => quoted(name),
            _ => self.value(predicate),
        } + &place.unwrap_or_default();
        let argument = |(role, value): &(String, Value)| match value {
            Value::Type(name) => format!(" {role}: {}", quoted(name)),
            _ => format!(" {role}: {}", self.value(value)),
        };
        format!("[ {predicate}{} ]", arguments.iter().map(argument).collect::<String>())
    }

    fn constraint(&mut self, (left, relation, right): &Constraint) -> String {
        format!("{} {relation} {}", self.variable(*left), self.variable(*right))
    }

    fn value(&mut self, value: &Value) -> String {
        match value {
            Value::Variable(variable) => self.variable(*variable),
            Value::String(text) => quoted(text),
            Value::Type(name) => name.clone(),
        }
    }

    fn variable(&mut self, variable: Variable) -> String {
        let (letter, properties) = &self.mrs.variables[variable];
        if std::mem::replace(&mut self.is_shown[variable], true) || properties.is_empty() {
            return format!("{letter}{variable}");
        }
        let is_plain =
            |value: &str| !value.is_empty() && !value.contains(|c: char| c.is_whitespace() || "\"[]<>:".contains(c));
        let property = |[name, value]: &[String; 2]| {
            format!(" {name}: {}", if is_plain(value) { value.clone() } else { quoted(value) })
        };
        let properties: String = properties.iter().map(property).collect();
        format!("{letter}{variable} [ {letter}{properties} ]")
    }
}
