//! One reading, in the format that the options ask for.

use std::io;

use super::arguments::{Format, Output};
use super::console::Console;
use super::{Abort, no_mrs, no_udf};
use crate::api::{Detail, FeaturePath, Grammar, Message, Reading};
use crate::render::picture::Figure;

pub(super) struct Printer<'a> {
    format: Format,
    /// With the text that it was given as.
    path: Option<(FeaturePath, &'a str)>,
    is_full: bool,
    width: usize,
}

impl<'a> Printer<'a> {
    pub fn new(grammar: &Grammar, output: &'a Output) -> Result<Self, Abort> {
        if output.listing.format == Format::Mrs && !grammar.has_mrs() {
            return Err(no_mrs());
        } else if output.listing.format == Format::Udf && !grammar.is_tdl() {
            return Err(no_udf());
        }
        let path = output.path.as_deref().map(|text| FeaturePath::new(grammar, text).map(|path| (path, text)));
        Ok(Printer {
            format: output.listing.format,
            path: path.transpose()?,
            is_full: output.full,
            width: Console::width(),
        })
    }

    pub fn detail(&self) -> Detail {
        if matches!(self.format, Format::Term | Format::Mrs) || self.path.is_some() {
            Detail::Answer
        } else {
            Detail::Tree
        }
    }

    /// As if it were the only one.
    pub fn print_alone(&self, reading: Reading, console: &mut Console) -> io::Result<()> {
        let mut figures = Vec::new();
        self.print(reading, (None, 1), &mut figures, console)?;
        match self.format {
            Format::Svg | Format::Latex => console.text(self.format.document(&figures)),
            Format::Json => console.line(""),
            _ => Ok(()),
        }
    }

    /// `line` is the number of the input in a batch, and `number` that of the reading. A picture goes to `figures`.
    pub fn print(
        &self,
        mut reading: Reading,
        (line, number): (Option<usize>, u64),
        figures: &mut Vec<Figure>,
        console: &mut Console,
    ) -> io::Result<()> {
        let id = || format!("{}-{number}", line.unwrap_or(1));
        if let Some(sentence) = (self.format == Format::Conllu).then(|| reading.conllu(&id())).flatten() {
            return console.text(sentence).and_then(|()| console.keep_up());
        }
        if let Some((_, path)) = self.path.as_ref().filter(|(path, _)| !reading.narrow(path)) {
            console.report([Message::warning(format!("answer {number} has no path `{path}`, and is shown whole"))])?;
        }
        reading.is_full = self.is_full;
        // Nothing is written before all of it is made, since a limit may end the making.
        match self.format {
            Format::Text => {
                let text = reading.to_text(self.width);
                console.print(if number > 1 { "\n" } else { "" }).and_then(|()| console.text(text))?
            }
            Format::Svg | Format::Latex => figures.extend(reading.figures()),
            Format::Mrs => match reading.mrs() {
                Some(mrs) => console.text(mrs)?,
                None => console.report([Message::warning(format!("answer {number} has no MRS"))])?,
            },
            Format::Udf => console.text(reading.to_udf().unwrap_or_else(|| reading.term()))?,
            Format::Term | Format::Conllu => console.text(reading.term())?,
            Format::Json => console.print(format_args!("{}{}", if number > 1 { "," } else { "" }, reading.json()))?,
        }
        console.keep_up()
    }
}
