//! SimpleMRS, on one line, as ACE prints it.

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

fn list(name: &str, items: impl Iterator<Item = String>) -> String {
    format!(" {name}: < {}>", items.map(|item| item + " ").collect::<String>())
}

fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\"").replace('\n', "\\n"))
}

impl Writer<'_> {
    fn predication(&mut self, Predication { predicate, arguments }: &Predication) -> String {
        let predicate = self.value(predicate);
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
