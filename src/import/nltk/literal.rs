//! Python's string literals, which is what the quoted value of a feature is.

/// The length of a prefix such as `u` or `r`, if the text starts with a literal.
fn prefix(text: &str) -> Option<usize> {
    let rest = text.strip_prefix(['u', 'U']).unwrap_or(text);
    let rest = rest.strip_prefix(['r', 'R']).unwrap_or(rest);
    rest.starts_with(['\'', '"']).then_some(text.len() - rest.len())
}

pub(super) fn starts(text: &str) -> bool {
    prefix(text).is_some()
}

/// The value and the length of the literal that the text starts with. `None` unless it ends on its line.
pub(super) fn read(text: &str) -> Option<(String, usize)> {
    let (prefix, quoted) = text.split_at(prefix(text)?);
    let mark = ["'''", "\"\"\""].into_iter().find(|mark| quoted.starts_with(mark)).unwrap_or(&quoted[..1]);
    let (mut value, mut rest) = (String::new(), &quoted[mark.len()..]);
    while !rest.starts_with(mark) {
        let mut letters = rest.chars();
        let letter = letters.next().filter(|&letter| letter != '\n')?;
        rest = letters.as_str();
        match (letter, escape(rest)) {
            ('\\', Some((meant, length))) if !prefix.ends_with(['r', 'R']) => {
                value.push(meant);
                rest = &rest[length..];
            }
            ('\\', _) => {
                value.extend([letter, letters.next()?]);
                rest = letters.as_str();
            }
            _ => value.push(letter),
        }
    }
    Some((value, text.len() - rest.len() + mark.len()))
}

/// What the text after a backslash stands for, and how much of it does.
fn escape(text: &str) -> Option<(char, usize)> {
    let code = |digits: std::ops::Range<usize>, radix| {
        Some((char::from_u32(u32::from_str_radix(text.get(digits.clone())?, radix).ok()?)?, digits.end))
    };
    match text.chars().next()? {
        'x' => code(1..3, 16),
        'u' => code(1..5, 16),
        'U' => code(1..9, 16),
        '0'..='7' => code(0..text.chars().take(3).take_while(|digit| digit.is_digit(8)).count(), 8),
        letter => "\\'\"abfnrtv".find(letter).map(|at| (char::from(b"\\'\"\x07\x08\x0c\n\r\t\x0b"[at]), 1)),
    }
}
