//! Characters that a terminal would obey, or a reader would not see.

use std::borrow::Cow;
use std::fmt::Write;

use unicode_properties::{GeneralCategory, UnicodeGeneralCategory};

const NAMES: [(char, &str); 9] = [
    ('\u{1b}', "escape"),
    ('\u{ad}', "soft hyphen"),
    ('\u{200b}', "zero width space"),
    ('\u{200c}', "zero width non-joiner"),
    ('\u{200d}', "zero width joiner"),
    ('\u{200e}', "left-to-right mark"),
    ('\u{200f}', "right-to-left mark"),
    ('\u{2060}', "word joiner"),
    ('\u{fe0f}', "variation selector"),
];

/// With each control character but tabs and line ends as `\u001b`, which both JSON and a string of the language read.
pub(crate) fn harmless(text: &str) -> Cow<'_, str> {
    // All output passes here, and this test is vectorised. 0xC2 starts the second block of controls.
    let is_suspect = |byte: u8| (byte < b' ') & (byte != b'\n') & (byte != b'\t') | (byte == 0x7f) | (byte == 0xc2);
    if !text.bytes().fold(false, |any, byte| any | is_suspect(byte)) {
        return text.into();
    }
    let mut escaped = String::new();
    for letter in text.chars() {
        match letter.is_control() && letter != '\n' && letter != '\t' {
            true => _ = write!(escaped, "\\u{:04x}", u32::from(letter)),
            false => escaped.push(letter),
        }
    }
    escaped.into()
}

/// The code and any name of the first character that takes no room, or looks like a blank.
pub(crate) fn first_invisible(text: &str) -> Option<String> {
    let is_invisible = |&letter: &char| {
        matches!(letter.general_category(), GeneralCategory::Control | GeneralCategory::Format)
            || matches!(letter, '\u{34f}' | '\u{115f}' | '\u{1160}' | '\u{2800}' | '\u{3164}' | '\u{fe00}'..='\u{fe0f}')
    };
    let letter = text.chars().find(is_invisible)?;
    let name = NAMES.iter().find(|(known, _)| *known == letter).map(|(_, name)| format!(" ({name})"));
    Some(format!("U+{:04X}{}", u32::from(letter), name.unwrap_or_default()))
}
