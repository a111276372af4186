//! Cutting a stream into descriptions, as its lines arrive.
//!
//! One ends where its first bracket closes. A line that starts another ends it too, so that a
//! missing bracket spoils no more than its own description.

use std::io;

use super::Notation;
use super::cursor::{predicate_length, quotation};
use crate::source::{Lines, ReadError};

/// What ACE prints between its MRSs, and comments.
const REMARKS: [&str; 6] = ["%", "SENT:", "SKIP:", "NOTE:", ";", "#"];
const LONGEST: usize = 64 << 20;

pub(crate) struct Descriptions<'a> {
    lines: Lines<'a>,
    /// The current line, how much of it has been used, and its number.
    line: Result<String, ReadError>,
    used: usize,
    number: usize,
}

pub(crate) struct Excerpt {
    pub text: Result<String, ReadError>,
    /// The number of its first line.
    pub line: usize,
}

impl<'a> Descriptions<'a> {
    pub fn new(lines: Lines<'a>) -> Self {
        Descriptions { lines, line: Ok(String::new()), used: 0, number: 0 }
    }

    /// `false` at the end of the stream.
    fn advance(&mut self) -> io::Result<bool> {
        let next = self.lines.next_line()?;
        let is_there = next.is_some();
        (self.line, self.used, self.number) = (next.unwrap_or(Ok(String::new())), 0, self.number + 1);
        Ok(is_there)
    }

    fn excerpt(&mut self) -> io::Result<Option<Excerpt>> {
        let is_blank = |rest: &str| rest.is_empty() || REMARKS.iter().any(|remark| rest.starts_with(remark));
        while let Ok(line) = &self.line {
            self.used =
                line.len() - line[self.used..].trim_start_matches(|c: char| c.is_whitespace() || c == '.').len();
            if !is_blank(&line[self.used..]) {
                break;
            }
            if !self.advance()? {
                return Ok(None);
            }
        }
        let line = self.number;
        if self.line.is_err() {
            return Ok(Some(Excerpt { text: std::mem::replace(&mut self.line, Ok(String::new())), line }));
        }
        // Blanks keep the columns right, where the line is short enough to be shown.
        let (mut text, mut depth, mut notation) = (" ".repeat(if self.used < 400 { self.used } else { 0 }), 0, None);
        while let Ok(current) = &self.line {
            let rest = &current[self.used..];
            if self.number > line && depth > 0 && starts_another(rest, notation) || text.len() > LONGEST {
                break;
            }
            if self.number < line + 3 {
                notation = notation.or_else(|| Notation::of(&(text.clone() + &rest[..rest.floor_char_boundary(100)])));
            }
            let is_stray = depth == 0 && !rest.starts_with('[') && notation.is_none();
            let end = if is_stray { Some(rest.len()) } else { closing(rest, notation, &mut depth) };
            text += &rest[..end.unwrap_or(rest.len())];
            if let Some(end) = end {
                self.used += end;
                break;
            }
            text.push('\n');
            if !self.advance()? {
                break;
            }
        }
        Ok(Some(Excerpt { text: Ok(text), line }))
    }
}

impl Iterator for Descriptions<'_> {
    type Item = io::Result<Excerpt>;

    fn next(&mut self) -> Option<Self::Item> {
        self.excerpt().transpose()
    }
}

fn starts_another(line: &str, open: Option<Notation>) -> bool {
    let inside = line.trim_start().strip_prefix('[').map(str::trim_start);
    match open {
        // It has no inner brackets.
        Some(Notation::Domcon) if inside.is_some() => true,
        // That is a predicate, and no sentence.
        Some(Notation::SimpleMrs) if inside.is_some_and(|inside| inside.starts_with('"')) => false,
        _ => Notation::of(line).is_some(),
    }
}

/// Where in this line the description ends, if it does.
fn closing(line: &str, notation: Option<Notation>, depth: &mut usize) -> Option<usize> {
    let (is_mrs, mut position) = (notation == Some(Notation::SimpleMrs), 0);
    let (open, close) = if notation == Some(Notation::Prolog) { (b'(', b')') } else { (b'[', b']') };
    while let Some(&byte) = line.as_bytes().get(position) {
        position += match byte {
            b'%' if !is_mrs => return None,
            b'"' | b'\'' if byte == b'"' || !is_mrs => {
                quotation(&line[position..], byte.into()).map_or(1, |(_, length)| length)
            }
            b'_' if is_mrs && line[..position].trim_end().ends_with('[') => predicate_length(&line[position..]),
            _ if byte == close && *depth <= 1 => return Some(position + 1),
            _ => {
                *depth = *depth + usize::from(byte == open) - usize::from(byte == close);
                1
            }
        };
    }
    None
}
