//! The tokens of the language, and how names and strings are written back.

use std::borrow::Cow;

use logos::Logos;

/// The variants without a pattern are made by the lexer from [`Token::Word`] and the quotations.
#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"[\s\u{feff}]+")]
#[logos(skip(r"%[^\n]*", allow_greedy = true))]
pub(crate) enum Token<'t> {
    Name(Cow<'t, str>),
    Feature(String),
    Variable(&'t str),
    String(Cow<'t, str>),
    Integer(u64),
    Keyword(Keyword),
    /// The dot that ends a statement.
    End,
    /// The brackets of a regular path.
    OpenPath,
    ClosePath,

    #[regex(r"[\p{L}_]")]
    Word,
    #[regex(r"[0-9]")]
    Digits,
    #[regex(r#"["']"#)]
    Quotation,
    #[token("/*")]
    Comment,

    #[token("(")]
    Open,
    #[token(")")]
    Close,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token("{")]
    OpenBrace,
    #[token("}")]
    CloseBrace,
    #[token("{|")]
    OpenBag,
    #[token("|}")]
    CloseBag,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("&")]
    Ampersand,
    #[token("~")]
    Tilde,
    #[token("|")]
    Bar,
    #[token("#")]
    Hash,
    #[token(".")]
    Dot,
    #[token("$")]
    Dollar,
    #[token("->")]
    Arrow,
    #[token("~>")]
    FramedArrow,
    #[token("...")]
    Ellipsis,
    #[token("..")]
    DotDot,
    #[token(":")]
    Colon,
    #[token("::")]
    ColonColon,
    #[token(":=")]
    ColonEqual,
    #[token("=>")]
    Implies,
    #[token("=")]
    Equal,
    #[token("!=")]
    Unequal,
    #[token("<")]
    Less,
    #[token("<=")]
    AtMost,
    #[token(">")]
    Greater,
    #[token(">=")]
    AtLeast,
    #[token("+")]
    Plus,
    #[token("++")]
    PlusPlus,
    #[token("-")]
    Minus,
    #[token("*")]
    Star,
    #[token("/")]
    Slash,
    #[token("\\")]
    Backslash,
    #[token("!")]
    Bang,
    #[token("-\\")]
    LeftContext,
    #[token("/-")]
    RightContext,
    #[token("<=>")]
    Simplifies,
    #[token("==>")]
    Propagates,
    #[token("<->")]
    Consumes,
    #[token("-->")]
    Keeps,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Abducible,
    Chr,
    Climbs,
    Compact,
    Constraint,
    Daughters,
    Delay,
    Deterministic,
    Edge,
    Empty,
    Expand,
    From,
    If,
    In,
    Include,
    Label,
    Lazy,
    LeftToRight,
    Lex,
    LexRule,
    Memo,
    Not,
    NotIn,
    Open,
    Or,
    Phonology,
    Principle,
    Root,
    Rule,
    Semantics,
    Spell,
    Table,
    Tree,
    Type,
    Until,
    Untyped,
}

impl Keyword {
    pub const STATEMENTS: [(&str, Keyword); 26] = [
        ("abducible", Keyword::Abducible),
        ("chr", Keyword::Chr),
        ("constraint", Keyword::Constraint),
        ("left-to-right", Keyword::LeftToRight),
        ("edge", Keyword::Edge),
        ("tree", Keyword::Tree),
        ("empty", Keyword::Empty),
        ("lazy", Keyword::Lazy),
        ("lex", Keyword::Lex),
        ("lexrule", Keyword::LexRule),
        ("root", Keyword::Root),
        ("rule", Keyword::Rule),
        ("untyped", Keyword::Untyped),
        ("delay", Keyword::Delay),
        ("expand", Keyword::Expand),
        ("include", Keyword::Include),
        ("memo", Keyword::Memo),
        ("open", Keyword::Open),
        ("principle", Keyword::Principle),
        ("table", Keyword::Table),
        ("type", Keyword::Type),
        ("phonology", Keyword::Phonology),
        ("daughters", Keyword::Daughters),
        ("semantics", Keyword::Semantics),
        ("compact", Keyword::Compact),
        ("label", Keyword::Label),
    ];

    pub fn starting_statement(word: &str) -> Option<Keyword> {
        Keyword::STATEMENTS.iter().find(|(text, _)| *text == word).map(|&(_, keyword)| keyword)
    }

    pub fn after_operand(word: &str) -> Option<Keyword> {
        match word {
            "climbs" => Some(Keyword::Climbs),
            "deterministic" => Some(Keyword::Deterministic),
            "from" => Some(Keyword::From),
            "if" => Some(Keyword::If),
            "in" => Some(Keyword::In),
            "not-in" => Some(Keyword::NotIn),
            "or" => Some(Keyword::Or),
            "spell" => Some(Keyword::Spell),
            "until" => Some(Keyword::Until),
            _ => None,
        }
    }
}

impl Token<'_> {
    /// Whether features follow it without colons.
    pub fn starts_path(&self) -> bool {
        matches!(self, Token::Keyword(Keyword::Phonology | Keyword::Daughters | Keyword::Semantics))
    }

    pub fn ends_operand(&self) -> bool {
        use Token::*;
        matches!(self, Name(_) | Feature(_) | Variable(_) | String(_) | Integer(_))
            || matches!(self, Close | CloseBracket | CloseBrace | CloseBag)
    }
}

pub(super) fn continues_word(c: char) -> bool {
    // The two joiners are part of ordinary spelling in Persian and Indic scripts.
    c.is_alphanumeric()
        || matches!(c, '_' | '\u{200c}' | '\u{200d}')
        || unicode_normalization::char::is_combining_mark(c)
}

/// The length of the word at the start of `text`, inner hyphens included.
pub(super) fn word_length(text: &str) -> usize {
    let ends_word = |&(at, c): &(usize, char)| match c {
        '-' => !text[at + 1..].starts_with(continues_word),
        _ => !continues_word(c),
    };
    text.char_indices().find(ends_word).map_or(text.len(), |(at, _)| at)
}

/// A name as it must be typed.
pub(crate) fn quote_name(name: &str) -> Cow<'_, str> {
    let plain = Token::lexer(name).next() == Some(Ok(Token::Word))
        && name.starts_with(|c: char| c.is_alphabetic() && !c.is_uppercase())
        && word_length(name) == name.len();
    if plain { name.into() } else { quote(name, '\'').into() }
}

pub(crate) fn quote_string(text: &str) -> String {
    quote(text, '"')
}

fn quote(text: &str, mark: char) -> String {
    let mut quoted = String::from(mark);
    for c in text.chars() {
        match c {
            '\n' => quoted.push_str("\\n"),
            '\t' => quoted.push_str("\\t"),
            _ if c == mark || c == '\\' => quoted.extend(['\\', c]),
            _ => quoted.push(c),
        }
    }
    quoted.push(mark);
    quoted
}
