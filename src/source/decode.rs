//! Bytes as people save them, to text in NFC with `\n` line ends.

use std::borrow::Cow;
use std::fmt;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;
use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::budget;

/// The most that a file, or one line of a batch, may hold.
pub(crate) const MAX_BYTES: usize = 64 << 20;

#[derive(Debug)]
pub(crate) enum ReadError {
    Io(io::Error),
    TooLarge,
    /// It is too long for the limit on memory.
    Unaffordable,
    NotText,
    /// On this line.
    StrayByte(usize),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> ReadError {
        ReadError::Io(error)
    }
}

impl fmt::Display for ReadError {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            ReadError::Io(error) => {
                out.write_str(&error.to_string().split(" (os error").next().unwrap_or_default().to_lowercase())
            }
            ReadError::TooLarge => write!(out, "it is larger than the limit of {} MiB", MAX_BYTES >> 20),
            ReadError::Unaffordable => out.write_str("it is too long for the limit on memory"),
            ReadError::NotText => out.write_str("it is not text in UTF-8, UTF-16 or Latin-1"),
            ReadError::StrayByte(line) => write!(out, "it is UTF-8, but for a stray byte on line {line}"),
        }
    }
}

pub(super) fn read(path: &Path) -> Result<String, ReadError> {
    let (file, mut bytes) = (File::open(path)?, Vec::new());
    budget::reserve(file.metadata().map_or(0, |facts| facts.len().min(MAX_BYTES as u64) as usize));
    file.take(MAX_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    decode(&bytes)
}

/// The strings in double quotes that reading a file changes, each under the form that it is read as.
pub(crate) fn unnormalised_strings(text: &str) -> Vec<(String, String)> {
    text.split('"')
        .filter(|part| !part.is_ascii() && !is_nfc(part))
        .map(|part| (part.nfc().collect(), part.into()))
        .collect()
}

pub(crate) fn decode(bytes: &[u8]) -> Result<String, ReadError> {
    if bytes.len() > MAX_BYTES {
        return Err(ReadError::TooLarge);
    }
    budget::reserve(bytes.len());
    let text = match announced_encoding(bytes) {
        Some(encoding) => match encoding.decode_with_bom_removal(bytes) {
            (text, false) => text,
            (_, true) => return Err(ReadError::NotText),
        },
        None => match str::from_utf8(bytes) {
            Ok(text) => Cow::Borrowed(text),
            Err(_) if let Some(encoding) = declared_encoding(bytes) => encoding.decode_without_bom_handling(bytes).0,
            // Latin-1 seldom forms a sequence of UTF-8 by chance.
            Err(fault) if is_mostly_utf8(bytes) => {
                return Err(ReadError::StrayByte(
                    1 + bytes[..fault.valid_up_to()].iter().filter(|&&byte| byte == b'\n').count(),
                ));
            }
            Err(_) => WINDOWS_1252.decode_without_bom_handling(bytes).0,
        },
    };
    if text.contains('\0') {
        return Err(ReadError::NotText);
    }
    // Joining files leaves byte order marks within the text, and DOS ends one with Ctrl-Z.
    let text = text.trim_end_matches('\u{1a}');
    Ok(if text.contains('\u{feff}') { normalise(&text.replace('\u{feff}', "")) } else { normalise(text) })
}

/// By a comment for Emacs in the first two lines, such as `-*- coding: euc-jp -*-`.
fn declared_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.split(|&byte| byte == b'\n').take(2).map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ");
    let name = head
        .to_lowercase()
        .split_once("coding:")?
        .1
        .split([' ', ';', '\r'])
        .find(|word| !word.is_empty())?
        .replace("latin-", "latin");
    let name = ["-unix", "-dos", "-mac"].iter().fold(&*name, |name, line_end| name.trim_end_matches(line_end));
    Encoding::for_label_no_replacement(name.as_bytes()).filter(|encoding| encoding.output_encoding() != UTF_8)
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii());
    wide.count() > bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count()
}

pub(crate) fn normalise(text: &str) -> String {
    let text = if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n") } else { text.into() };
    let is_normal = |line: &str| line.is_ascii() || is_nfc(line);
    if text.is_ascii() || text.lines().all(is_normal) {
        return text;
    }
    text.split_inclusive('\n')
        .map(|line| if is_normal(line) { Cow::from(line) } else { line.nfc().collect() })
        .collect()
}

/// By the byte order mark, or by the zero halves that ASCII characters have in UTF-16.
fn announced_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    if let Some((encoding, _)) = Encoding::for_bom(bytes) {
        return Some(encoding);
    }
    let start = &bytes[..bytes.len().min(512)];
    let zeros = |parity| start.iter().skip(parity).step_by(2).filter(|&&byte| byte == 0).count();
    match (zeros(0), zeros(1)) {
        (even, odd) if odd > even + start.len() / 8 => Some(UTF_16LE),
        (even, odd) if even > odd + start.len() / 8 => Some(UTF_16BE),
        _ => None,
    }
}

/// The lines of a stream, decoded as they arrive. A line that is not text does not end it.
pub(crate) struct Lines<'a> {
    input: Box<dyn BufRead + Send + 'a>,
    after_return: bool,
    /// In bytes. A longer line is skipped without being held.
    longest: usize,
}

impl<'a> Lines<'a> {
    pub fn new(mut input: impl BufRead + Send + 'a) -> io::Result<Self> {
        let input: Box<dyn BufRead + Send> = match announced_encoding(input.fill_buf()?) {
            Some(wide) if wide != UTF_8 => {
                Box::new(BufReader::new(DecodeReaderBytesBuilder::new().encoding(Some(wide)).build(input)))
            }
            _ => Box::new(input),
        };
        Ok(Lines { input, after_return: false, longest: MAX_BYTES })
    }

    /// For work that may take so many bytes. Decoding a line takes several copies of it.
    pub fn affordable_in(self, memory: usize) -> Self {
        const ANY_SENTENCE: usize = 1 << 16;
        Lines { longest: (memory / 8).clamp(ANY_SENTENCE, MAX_BYTES), ..self }
    }

    /// The fault of a text that is longer than that.
    fn excess(&self) -> ReadError {
        if self.longest < MAX_BYTES { ReadError::Unaffordable } else { ReadError::TooLarge }
    }

    fn decoded(&self, line: &[u8]) -> Result<String, ReadError> {
        if line.len() > self.longest { Err(self.excess()) } else { decode(line) }
    }

    pub fn next_line(&mut self) -> io::Result<Option<Result<String, ReadError>>> {
        let mut line = Vec::new();
        loop {
            let buffer = self.input.fill_buf()?;
            if buffer.is_empty() {
                return Ok((!line.is_empty()).then(|| self.decoded(&line)));
            }
            if std::mem::take(&mut self.after_return) && buffer[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let end = buffer.iter().position(|&byte| byte == b'\n' || byte == b'\r');
            let length = end.unwrap_or(buffer.len());
            if line.len() <= self.longest {
                line.extend_from_slice(&buffer[..length]);
            }
            self.after_return = end.is_some_and(|end| buffer[end] == b'\r');
            self.input.consume(length + usize::from(end.is_some()));
            if end.is_some() {
                return Ok(Some(self.decoded(&line)));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TEXT: &str = "größe\n\nzwei\n";

    fn as_people_save_it() -> Vec<Vec<u8>> {
        let wide = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        vec![
            TEXT.into(),
            "\u{feff}gro\u{308}ße\r\n\r\nzwei\r\n".into(),
            b"gr\xf6\xdfe\r\rzwei\r".into(),
            "größe\n\n\u{feff}zwei\n".into(),
            wide("\u{feff}größe\r\n\r\nzwei\r\n", u16::to_le_bytes),
            wide("\u{feff}größe\n\nzwei\n", u16::to_be_bytes),
            wide(TEXT, u16::to_le_bytes),
            wide(TEXT, u16::to_be_bytes),
        ]
    }

    #[test]
    fn every_encoding_and_line_end_reads_the_same() {
        for bytes in as_people_save_it() {
            assert_eq!(decode(&bytes).unwrap(), TEXT);
        }
    }

    #[test]
    fn a_stream_gives_the_lines_of_the_file() {
        for bytes in as_people_save_it() {
            let mut lines = Lines::new(&bytes[..]).unwrap();
            let lines: Vec<_> = std::iter::from_fn(|| lines.next_line().unwrap()).map(Result::unwrap).collect();
            assert_eq!(lines, ["größe", "", "zwei"]);
        }
    }

    #[test]
    fn a_stray_byte_does_not_turn_utf8_into_latin1() {
        assert!(matches!(decode(&[TEXT.as_bytes(), b"\xff"].concat()), Err(ReadError::StrayByte(4))));
    }

    #[test]
    fn a_comment_can_name_the_encoding() {
        assert!(decode(b"; -*- coding: latin-2-unix; -*-\n\xb3").unwrap().ends_with('ł'));
        assert!(decode(b";;; -*- Mode: TDL; Coding: euc-jp -*-\n\xb8\xa4").unwrap().ends_with('犬'));
    }

    #[test]
    fn binary_data_is_refused() {
        assert!(matches!(decode(b"\x7fELF\0\0\0\0\x01"), Err(ReadError::NotText)));
    }
}
