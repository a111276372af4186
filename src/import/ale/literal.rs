//! Prolog's quotations, escapes and numbers.

use std::borrow::Cow;

/// The text up to the closing quote, and its length with that. `None` unless it ends on its line.
pub(super) fn quotation(text: &str, quote: char) -> Option<(Cow<'_, str>, usize)> {
    let (mut value, mut rest) = (Cow::Borrowed(""), text);
    loop {
        let (plain, marked) = rest.split_at(rest.find([quote, '\\', '\n'])?);
        value += plain;
        let (letter, length) = match marked.as_bytes()[0] {
            b'\n' => return None,
            b'\\' => escape(&marked[1..])?,
            _ if marked[1..].starts_with(quote) => (Some(quote), 1),
            _ => return Some((value, text.len() - marked.len() + 1)),
        };
        value.to_mut().extend(letter);
        rest = &marked[1 + length..];
    }
}

/// The code of the character after `0'`, and its length. The quote itself may be doubled.
pub(super) fn character(text: &str) -> Option<(i64, usize)> {
    let (letter, length) = match text.chars().next()? {
        '\\' => escape(&text[1..]).map(|(letter, length)| (letter, 1 + length))?,
        '\'' => (Some('\''), 1 + usize::from(text.starts_with("''"))),
        letter => (Some(letter), letter.len_utf8()),
    };
    Some((u32::from(letter?).into(), length))
}

/// What the text after a backslash stands for, if anything, and how much of it does.
fn escape(text: &str) -> Option<(Option<char>, usize)> {
    let code = |digits: &str, radix| u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
    let closed = |start: usize, radix| {
        let end = start + text[start..].chars().take_while(|digit| digit.is_digit(radix)).count();
        Some((code(&text[start..end], radix)?, end + usize::from(text[end..].starts_with('\\'))))
    };
    let fixed = |end: usize| Some((code(text.get(1..end)?, 16)?, end));
    let first = text.chars().next()?;
    let meant = match first {
        '\n' => return Some((None, 1)),
        'c' => return Some((None, text.len() - text[1..].trim_start().len())),
        'x' => closed(1, 16),
        '0'..='7' => closed(0, 8),
        'u' => fixed(5),
        'U' => fixed(9),
        _ => "abdefnrstv".find(first).map(|at| (char::from(b"\x07\x08\x7f\x1b\x0c\n\r \t\x0b"[at]), 1)),
    };
    let (letter, length) = meant.unwrap_or((first, first.len_utf8()));
    Some((Some(letter), length))
}

/// `1_000`, `0xff`, `0o17`, `0b11` or `16'ff`.
pub(super) fn integer(text: &str) -> Option<i64> {
    let (radix, digits) = match (text.split_once('\''), text.get(..2)) {
        (Some((radix, digits)), _) => (radix.parse().ok().filter(|radix| (2..=36).contains(radix))?, digits),
        (_, Some("0x")) => (16, &text[2..]),
        (_, Some("0o")) => (8, &text[2..]),
        (_, Some("0b")) => (2, &text[2..]),
        _ => (10, text),
    };
    i64::from_str_radix(&digits.replace('_', ""), radix).ok()
}
