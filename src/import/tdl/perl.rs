//! Perl's regular expressions, where Rust's have another meaning or none.

use std::iter::Peekable;
use std::str::Chars;

use fancy_regex::Regex;

const HORIZONTAL_SPACE: &str = r"\t\p{Zs}\x{180e}";
const VERTICAL_SPACE: &str = r"\n-\r\x{85}\x{2028}\x{2029}";

enum Piece {
    Letter(char),
    /// In Rust's notation.
    Pattern(String),
}

struct Translator<'t>(Peekable<Chars<'t>>);

/// POSIX's classes, as ACE's mapping rules have them. Rust's are only of ASCII.
const CLASSES: [(&str, &str); 7] = [
    ("[:upper:]", r"\p{Uppercase}"),
    ("[:lower:]", r"\p{Lowercase}"),
    ("[:alpha:]", r"\p{Alphabetic}"),
    ("[:alnum:]", r"\p{Alphabetic}\d"),
    ("[:punct:]", r"\p{P}\p{S}"),
    ("[:space:]", r"\s"),
    ("[:blank:]", HORIZONTAL_SPACE),
];

pub(super) fn regex(pattern: &str) -> Result<Regex, String> {
    Regex::new(&translated(pattern)).map_err(complaint)
}

/// For a pattern that must match a whole string: its source for any text, and for one in ASCII. Neither is compiled yet.
pub(super) fn anchored(pattern: &str) -> Result<[String; 2], String> {
    let narrow = format!("^(?:{})$", translated(pattern));
    fancy_regex::Expr::parse_tree(&narrow).map_err(complaint)?;
    Ok([CLASSES.iter().fold(narrow.clone(), |wide, (name, class)| wide.replace(name, class)), narrow])
}

fn complaint(error: fancy_regex::Error) -> String {
    format!("this is no regular expression: {}", error.to_string().to_lowercase())
}

fn translated(pattern: &str) -> String {
    let (mut translator, mut rust) = (Translator(pattern.chars().peekable()), String::new());
    while let Some(letter) = translator.0.next() {
        match letter {
            '\\' => rust += &translator.escape(false).written(),
            '[' => rust += &translator.class(),
            _ => rust.push(letter),
        }
    }
    rust
}

impl Piece {
    fn written(self) -> String {
        match self {
            Piece::Letter(letter) => format!(r"\x{{{:x}}}", u32::from(letter)),
            Piece::Pattern(pattern) => pattern,
        }
    }
}

impl Translator<'_> {
    fn rest(&self, most: usize) -> String {
        self.0.clone().take(most).collect()
    }

    fn eat(&mut self, letter: char) -> bool {
        self.0.next_if_eq(&letter).is_some()
    }

    fn up_to(&mut self, end: char) -> String {
        self.0.by_ref().take_while(|&letter| letter != end).collect()
    }

    /// After its `[`. Every letter is written by its code, so that none is one of Rust's operations on classes.
    fn class(&mut self) -> String {
        let mut class = String::from(if self.eat('^') { "[^" } else { "[" });
        let mut next = if self.eat(']') { Some(Piece::Letter(']')) } else { self.member() };
        while let Some(piece) = next {
            let may_start_range = matches!(piece, Piece::Letter(_)) && self.rest(2) != "-]";
            class += &piece.written();
            if may_start_range && self.eat('-') {
                let last = self.member();
                class += if let Some(Piece::Letter(_)) = last { "-" } else { r"\-" };
                class.extend(last.map(Piece::written));
            }
            next = self.member();
        }
        class + if self.eat(']') { "]" } else { "" }
    }

    fn member(&mut self) -> Option<Piece> {
        const LONGEST_NAME: usize = ":^xdigit:]".len();
        Some(match self.0.next_if(|&letter| letter != ']')? {
            '\\' => self.escape(true),
            '[' if self.rest(LONGEST_NAME).strip_prefix(':').is_some_and(|rest| rest.contains(":]")) => {
                Piece::Pattern(format!("[{}]", self.up_to(']')))
            }
            letter => Piece::Letter(letter),
        })
    }

    /// After its backslash.
    fn escape(&mut self, is_in_class: bool) -> Piece {
        let octal = self.rest(3).chars().take_while(|digit| digit.is_digit(8)).count();
        if octal == 3 || octal > 0 && (is_in_class || self.rest(1) == "0") {
            return self.code(8, 3);
        }
        let Some(letter) = self.0.next() else { return Piece::Pattern("\\".into()) };
        Piece::Pattern(match letter {
            'x' => return self.code(16, 2),
            'o' => return self.code(8, 0),
            'c' => {
                return Piece::Letter(
                    self.0.next().map_or('c', |key| char::from(key.to_ascii_uppercase() as u8 ^ 0x40)),
                );
            }
            'b' if is_in_class => return Piece::Letter('\x08'),
            _ if let Some(at) = "aefnrt".find(letter) => return Piece::Letter(b"\x07\x1b\x0c\n\r\t"[at].into()),
            _ if !letter.is_ascii_alphanumeric() => return Piece::Letter(letter),
            'h' => format!("[{HORIZONTAL_SPACE}]"),
            'H' => format!("[^{HORIZONTAL_SPACE}]"),
            'v' => format!("[{VERTICAL_SPACE}]"),
            'V' => format!("[^{VERTICAL_SPACE}]"),
            'R' => format!(r"(?:\r\n|[{VERTICAL_SPACE}])"),
            'N' => r"[^\n]".into(),
            'Z' => r"(?=\n?\z)".into(),
            'Q' => self.quoted(),
            'E' => String::new(),
            'g' if self.eat('{') => format!(r"\k<{}>", self.up_to('}')),
            'g' if self.0.peek().is_some_and(char::is_ascii_digit) => "\\".into(),
            'p' | 'P' | 'u' if self.eat('{') => format!(r"\{letter}{{{}}}", self.up_to('}')),
            'p' | 'P' => format!(r"\{letter}{{{}}}", self.0.next().unwrap_or_default()),
            'u' => return self.code(16, 4),
            _ => format!(r"\{letter}"),
        })
    }

    /// Digits in braces, or at most so many.
    fn code(&mut self, radix: u32, most: usize) -> Piece {
        let digits = match self.eat('{') {
            true => self.up_to('}'),
            false => std::iter::from_fn(|| self.0.next_if(|digit| digit.is_digit(radix))).take(most).collect(),
        };
        let letter = u32::from_str_radix(&digits, radix).ok().and_then(char::from_u32);
        letter.map_or_else(|| Piece::Pattern(format!(r"\x{{{digits}}}")), Piece::Letter)
    }

    /// After `\Q`, every letter is itself.
    fn quoted(&mut self) -> String {
        let letters = std::iter::from_fn(|| if self.rest(2) == r"\E" { None } else { self.0.next() });
        letters.map(|letter| Piece::Letter(letter).written()).collect()
    }
}
