//! The tokens of TDL. As in the LKB, a mark of two characters may have a space between them.

use logos::{FilterResult, Lexer, Logos};

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
#[logos(skip r"\s+")]
#[logos(skip(r";[^\n]*", allow_greedy = true))]
pub(super) enum Token {
    /// The Grammar Matrix used to write `%27` for an apostrophe in one, and ACE lets a bar pass.
    #[regex(r##"[^\s!"#$%&'(),./:;<=>\[\]^|“”]([^\s!"#$%&'(),./:;<=>\[\]^“”]|%[0-9A-F])*"##)]
    Name,
    #[regex(r##"#[ \t]*[^\s!"#$%&'(),./:;<=>\[\]^|]+"##)]
    Tag,
    /// `'word` is an old way to write one.
    #[regex(r#""([^"\\]|\\(.|\n))*""#)]
    #[regex(r##"'[^\s!"#$%&'(),./:;<=>\[\]^|]+"##)]
    Text,
    #[regex(r"\^([^$\\\n]|\\.)*\$")]
    Pattern,
    #[regex(r":[a-zA-Z]+")]
    Keyword,
    #[regex(r"%(prefix|suffix)(\s*\(([^)\\]|\\.)*\))+")]
    Affix,
    #[regex(r"%\s*\(\s*(letter-set|wild-card)\s*\(\s*[!?]\S\s+([^)\\]|\\.)+\)\s*\)")]
    Letters,
    #[regex(r":[ \t]*[=<]")]
    Defines,
    #[regex(r":[ \t]*\+")]
    Adds,
    #[regex(r"[&,.\[\]<>/]|<\s*!|!\s*>|\.\.\.")]
    Mark,
    /// Never a token: documentation and block comments are skipped.
    #[token("\"\"\"", |lexer| skip_past(lexer, "\"\"\""))]
    #[token("#|", |lexer| skip_past(lexer, "|#"))]
    Comment,
}

/// Block comments nest, as they do in ACE.
pub(super) fn skip_past<'s, T: Logos<'s, Source = str>>(lexer: &mut Lexer<'s, T>, end: &str) -> FilterResult<(), ()> {
    let (rest, mut position, mut depth) = (lexer.remainder().as_bytes(), 0, 1);
    let mut first_end = None;
    while position < rest.len() && depth > 0 {
        if rest[position..].starts_with(end.as_bytes()) {
            (position, depth) = (position + end.len(), depth - 1);
            first_end.get_or_insert(position);
        } else if end == "|#" && rest[position..].starts_with(b"#|") {
            (position, depth) = (position + 2, depth + 1);
        } else {
            position += 1 + usize::from(rest[position] == b'\\' && end != "|#");
        }
    }
    let length = if depth == 0 { Some(position) } else { first_end };
    lexer.bump(length.unwrap_or(rest.len()));
    length.map_or(FilterResult::Error(()), |_| FilterResult::Skip)
}

/// The text of a [`Token::Text`].
pub(crate) fn unquote(quoted: &str) -> Box<str> {
    let Some(inside) = quoted.strip_prefix('"') else { return quoted[1..].into() };
    unescape(&inside[..inside.len() - 1]).map(|(letter, _)| letter).collect()
}

/// Each letter, with whether a backslash stood before it.
pub(super) fn unescape(text: &str) -> impl Iterator<Item = (char, bool)> {
    let mut letters = text.chars();
    std::iter::from_fn(move || match letters.next()? {
        '\\' => letters.next().map(|letter| (letter, true)),
        letter => Some((letter, false)),
    })
}
