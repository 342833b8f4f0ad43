//! Working out a file's encoding. One that is in doubt is refused.

use std::borrow::Cow;
use std::str::FromStr;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{MACINTOSH, REPLACEMENT, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use zia_model::internal::{Advice, ProblemExt};
use zia_model::{Location, Problem};

/// Enough text to tell an encoding by.
const SAMPLE_BYTES: usize = 1 << 16;

/// An encoding that a user named, for files that do not say theirs.
#[derive(Clone, Copy, Debug)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    /// Takes the web's names, and those of Windows and Python.
    fn from_str(name: &str) -> Result<Self, Self::Err> {
        let name = name.trim().to_ascii_lowercase();
        let bare = name.replace(['-', '_', ' '], "");
        let known = match bare.trim_start_matches("cp") {
            "macroman" | "10000" => "macintosh",
            "maccyrillic" => "x-mac-cyrillic",
            "utf8sig" | "65001" => "utf-8",
            "utf16" | "utf16le" => "utf-16le",
            "874" => "windows-874",
            "932" => "shift_jis",
            "936" => "gbk",
            "949" => "euc-kr",
            "950" => "big5",
            _ => &name,
        };
        [known, &name.replace('_', "-"), &bare, &format!("cp{bare}")]
            .into_iter()
            .find_map(|label| encoding_rs::Encoding::for_label(label.as_bytes()))
            .filter(|encoding| *encoding != REPLACEMENT)
            .map(Self)
            .ok_or("give a name such as windows-1251, gbk, shift_jis or macintosh")
    }
}

type Decoded<'a> = (Cow<'a, str>, Option<Problem>);

/// A file's text, and a warning if its encoding is an inference.
///
/// A byte-order mark comes first, then `named`, then UTF-16 and UTF-8. Anything else is read as
/// Windows-1252 if nothing speaks against that.
///
/// # Errors
///
/// If the bytes are not text in the named encoding, or in any likely one.
pub fn decode_text(bytes: &[u8], named: Option<Encoding>) -> Result<Decoded<'_>, Problem> {
    if bytes.starts_with(b"\xff\xfe\0\0") || bytes.starts_with(b"\0\0\xfe\xff") {
        return Err(unreadable("is in UTF-32"));
    }
    let (text, warning) = if let Some((encoding, mark)) = encoding_rs::Encoding::for_bom(bytes) {
        (strictly(&bytes[mark..], encoding)?, None)
    } else if let Some(Encoding(named)) = named {
        as_named(bytes, named)?
    } else if let Some(encoding) = utf16_without_mark(bytes) {
        (strictly(bytes, encoding)?, None)
    } else {
        match std::str::from_utf8(bytes) {
            Ok(text) => (text.into(), None),
            Err(error) => as_western(bytes, error.valid_up_to())?,
        }
    };
    if text.contains('\0') { Err(unreadable("is not text")) } else { Ok((text, warning)) }
}

/// The detector's best guess, for a file whose words are only looked at and never sent.
pub(crate) fn likeliest(bytes: &[u8]) -> Option<Encoding> {
    decode_text(bytes, None).is_err().then(|| Encoding(detect(&sample_of(bytes))))
}

fn unreadable(why: &str) -> Problem {
    Problem::invalid("encoding", format!("the file {why}")).with_hint("Save it as UTF-8 text.")
}

fn strictly<'a>(bytes: &'a [u8], encoding: &'static encoding_rs::Encoding) -> Result<Cow<'a, str>, Problem> {
    encoding
        .decode_without_bom_handling_and_without_replacement(bytes)
        .ok_or_else(|| unreadable(&format!("should be {}, but is not valid in it", encoding.name())))
}

/// One name serves all of a command's files, and some of them may be plain UTF-8.
fn as_named<'a>(bytes: &'a [u8], named: &'static encoding_rs::Encoding) -> Result<Decoded<'a>, Problem> {
    // One or two characters of a double-byte encoding can be valid UTF-8 by chance.
    let by_chance = if named.is_single_byte() { 0 } else { 2 };
    match std::str::from_utf8(bytes) {
        Ok(text) if named != UTF_8 && text.chars().filter(|c| !c.is_ascii()).count() > by_chance => {
            let message = format!("the file is UTF-8, so it was not read as {}", named.name());
            Ok((text.into(), Some(Problem::warning("encoding", message))))
        }
        _ => Ok((strictly(bytes, named)?, None)),
    }
}

fn as_western(bytes: &[u8], first_odd_byte: usize) -> Result<Decoded<'_>, Problem> {
    let line = Location::at_line(bytes[..first_odd_byte].split(|byte| *byte == b'\n').count());
    if bytes.contains(&0) {
        return Err(unreadable("is not text"));
    }
    let sample = sample_of(bytes);
    let guess = detect(&sample);
    let western = WINDOWS_1252.decode_without_bom_handling(&sample).0;
    let is_guess_western = agrees(&guess.decode_without_bom_handling(&sample).0, &western);
    if is_partly_utf8(bytes, is_guess_western) {
        return Err(unreadable("mixes UTF-8 with another encoding").with_location(line));
    }
    if is_guess_western && !has_sign_inside_word(&western) {
        let warning = Problem::warning("encoding", "the file is not UTF-8, so it was read as Windows-1252");
        let warning = warning.with_hint("Check its accents, or save it as UTF-8.").with_location(line);
        return Ok((WINDOWS_1252.decode_without_bom_handling(bytes).0, Some(warning)));
    }
    let other = if is_guess_western { MACINTOSH } else { guess };
    let word =
        sample.split(|byte| b",;\t\r\n\"".contains(byte)).find(|word| !word.is_ascii()).unwrap_or_default();
    let reading = |encoding: &'static encoding_rs::Encoding| {
        format!(
            "\"{}\" in {}",
            super::excerpt(encoding.decode_without_bom_handling(word).0.trim()),
            encoding.name()
        )
    };
    let message = format!(
        "the file is not UTF-8, and its encoding is in doubt: it says {}, or {}",
        reading(other),
        reading(WINDOWS_1252)
    );
    Err(Problem::invalid("encoding", message).with_advice(Advice::NameEncoding).with_location(line))
}

/// The lines that are not plain ASCII.
fn sample_of(bytes: &[u8]) -> Vec<u8> {
    let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r')).filter(|line| !line.is_ascii());
    let mut sample = Vec::new();
    for line in lines {
        let start = line.iter().position(|byte| !byte.is_ascii()).unwrap_or_default().saturating_sub(100);
        sample.extend(line[start..].iter().take(SAMPLE_BYTES));
        if sample.len() >= SAMPLE_BYTES {
            break;
        }
    }
    sample
}

fn detect(sample: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether the detector's reading is the Western one. In a few words it takes French for Czech, so
/// the spellings of `Hélène` and `Loïc` count as Western.
fn agrees(guessed: &str, western: &str) -> bool {
    let letters: Vec<_> = western.chars().collect();
    let is_french = |at: usize| match letters[at.saturating_sub(1)..] {
        [_, 'è', 's', ..] | [_, 'è', _, 'e', ..] | [_, 'è', _, 'r', 'e', ..] => {
            !"aeiouk".contains(letters[at + 1])
        }
        [before, 'ï', ..] => "aoe".contains(before),
        _ => false,
    };
    guessed.chars().count() == letters.len()
        && guessed.chars().enumerate().all(|(at, letter)| letter == letters[at] || is_french(at))
}

/// The detector knows neither Mac Roman nor the DOS code pages, and takes them for Windows-1252.
/// Their accented letters then come out as signs, as in `MŸller`.
fn has_sign_inside_word(text: &str) -> bool {
    let is_usual_letter =
        |c: char| c.is_ascii_alphabetic() || (('À'..='ÿ').contains(&c) && c.is_alphabetic());
    let has_accents = text.chars().any(|c| !c.is_ascii() && is_usual_letter(c));
    let chars: Vec<_> = format!(" {text} ").chars().collect();
    (1..chars.len() - 1).any(|at| {
        let sign = chars[at];
        if sign.is_ascii() || is_usual_letter(sign) || sign == '\u{a0}' {
            return false;
        }
        let is_expected = match (is_usual_letter(chars[at - 1]), is_usual_letter(chars[at + 1])) {
            (true, true) if has_accents => "’´–—·…šžœ\u{ad}".contains(sign),
            (true, true) => "’´".contains(sign) && is_apostrophe(&chars, at),
            (true, false) => "’”“»…–—®™©°²€´ªº".contains(sign) || (has_accents && "šž".contains(sign)),
            (false, true) => "‘’“„«¿¡•–—€§°µ…ŠŽŒœ".contains(sign),
            (false, false) => !sign.is_control(),
        };
        !is_expected
    })
}

/// As in `O’Brien` and `don’t`, and not Mac Roman's `Garc’a`.
fn is_apostrophe(chars: &[char], at: usize) -> bool {
    let after: String = chars[at + 1..].iter().take_while(|c| c.is_alphabetic()).collect();
    let letters_before = chars[..at].iter().rev().take_while(|c| c.is_alphabetic()).count();
    letters_before == 1
        || after.starts_with(char::is_uppercase)
        || ["s", "t", "d", "re", "ve", "ll"].contains(&after.as_str())
}

fn utf16_without_mark(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let units: Vec<_> = bytes.chunks_exact(2).take(256).collect();
    let is_mostly_zero = |at: usize| units.iter().filter(|unit| unit[at] == 0).count() * 2 > units.len();
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(at, _)| is_mostly_zero(*at))
        .map(|(_, encoding)| encoding)
}

/// Any other reading would garble the accents that are sound. Western text is never valid UTF-8 by
/// chance, though a little of other text is.
fn is_partly_utf8(bytes: &[u8], is_western: bool) -> bool {
    let sound = bytes.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).filter(|c| !c.is_ascii()).count();
    let broken = bytes.utf8_chunks().filter(|chunk| !chunk.invalid().is_empty()).count();
    let is_sound_line = |line: &[u8]| !line.is_ascii() && std::str::from_utf8(line).is_ok();
    sound > broken || (is_western && bytes.split(|byte| *byte == b'\n').any(is_sound_line))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn saved(name: &str, encoding: &str) -> (String, Vec<u8>) {
        let text = format!("login,name\r\ncarol.sample@example.com,{name}\r\n");
        let bytes = encoding.parse::<Encoding>().unwrap().0.encode(&text).0.into_owned();
        (text, bytes)
    }

    #[test]
    fn western_text_is_read_with_a_warning() {
        let names = "Zoë Müller|José García|François Lefèvre|Søren Kjær|Åsa Öberg|João Conceição|Iñaki Muñoz|Niccolò|Groß|\
                     Seán O’Brien|Bob’s deputy – “on leave”…|Café € 5|Renée|Zoë|Björn|Hélène|Jürgen|Chloé|André|Peña|Noël|Ångström|Michèle|Irène|Nicolò Bianchì|Jørgen|Bjørn Sæther|Thérèse|Gaëlle|Simões|Þór|Loïc|Begoña|Mário|Geneviève";
        let misread: Vec<_> = names
            .split('|')
            .filter(|name| {
                let (text, bytes) = saved(name, "cp1252");
                !matches!(decode_text(&bytes, None), Ok((read, Some(_))) if read == text)
            })
            .collect();
        assert_eq!(misread, [""; 0]);
    }

    #[test]
    fn other_text_is_refused_until_its_encoding_is_named() {
        let cases = [
            ("cp1251", "Иван Петров|Оля"),
            ("koi8-r", "Иван Петров"),
            ("gbk", "王小明|李娜"),
            ("cp950", "陳大文"),
            ("cp932", "山田太郎"),
            ("cp949", "김민수"),
            (
                "1250",
                "Łukasz Wałęsa|Jiří Dvořák|Paweł|Erdős|Tomáš Černý|Věra Nováková|Małgorzata Kamińska|Zdeněk|Kučera|Konečný",
            ),
            ("cp1253", "Γιώργος"),
            ("cp1254", "Ayşe Yılmaz"),
            ("cp1255", "דוד כהן"),
            ("cp1256", "محمد علي"),
            ("mac_roman", "Zoë Müller|José|García|Muñoz|Jörg|François|López|Hélène"),
        ];
        let mut garbled = Vec::new();
        for (encoding, names) in cases {
            for name in names.split('|') {
                let (text, bytes) = saved(name, encoding);
                garbled.extend(decode_text(&bytes, None).is_ok().then_some(name));
                assert_eq!(decode_text(&bytes, encoding.parse().ok()).unwrap().0, text);
            }
        }
        assert_eq!(garbled, [""; 0]);
    }
}
