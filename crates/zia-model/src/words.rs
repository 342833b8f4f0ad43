//! Near misses, counts, times and fingerprints, for messages and stored files.

use std::cell::{Cell, OnceCell};
use std::collections::HashMap;

use crate::text::fold;

/// Whether it is what a spreadsheet shows for a failed formula, in any language, such as `#N/A`.
pub fn is_spreadsheet_error(text: &str) -> bool {
    if let Some(code) = text.strip_prefix("Err:") {
        return code.len() == 3 && code.bytes().all(|byte| byte.is_ascii_digit());
    }
    let Some(code) = text.strip_prefix('#') else { return false };
    let is_shouted =
        code.chars().all(|c| c.is_uppercase() || "/0!?¡¿_.".contains(c)) && code.ends_with(['!', '?']);
    let is_overflow = code.len() > 2 && code.bytes().all(|byte| byte == b'#');
    is_shouted
        || is_overflow
        || ["N/A", "NV", "N/D", "N/B", "N/V", "I/T", "Н/Д", "SAKNAS", "YOK"].contains(&code)
}

/// The candidate that `wanted` most likely misspells, if any is near.
pub fn closest<'a>(wanted: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    const LONGEST_WORTH_COMPARING: usize = 300;
    if wanted.len() > LONGEST_WORTH_COMPARING {
        return None;
    }
    let wanted = fold(wanted);
    candidates
        .into_iter()
        .map(|candidate| (likeness(&wanted, &fold(candidate)), candidate))
        .filter(|(score, _)| *score > 0.75)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, candidate)| candidate)
}

/// Names among which to look for slips of one or two letters, quickly enough to do so for every row.
pub(crate) struct NearMisses<'a> {
    /// Each name, folded, and with the letters that it has.
    names: Vec<(&'a str, String, u64)>,
    /// Looking for two slips goes through every name. Once this is spent, only single slips are found.
    comparisons_left: Cell<usize>,
    /// The positions of the names, under the hash of each way to leave out at most one of its letters.
    by_remainder: OnceCell<HashMap<u64, Vec<usize>>>,
}

impl<'a> NearMisses<'a> {
    pub(crate) fn new(names: impl Iterator<Item = &'a str>) -> Self {
        const MOST_COMPARISONS: usize = 200_000;
        Self {
            names: names.map(|name| (name, fold(name), letters_of(&fold(name)))).collect(),
            comparisons_left: Cell::new(MOST_COMPARISONS),
            by_remainder: OnceCell::new(),
        }
    }

    pub(crate) fn of(&self, wanted: &str) -> Option<&'a str> {
        let wanted = fold(wanted);
        match self.comparisons_left.get().checked_sub(self.names.len()) {
            Some(left) => {
                self.comparisons_left.set(left);
                self.within_two_slips(&wanted)
            }
            None => self.within_one_slip(&wanted),
        }
    }

    fn within_two_slips(&self, wanted: &str) -> Option<&'a str> {
        const MOST_SLIPS: usize = 2;
        let letters = letters_of(wanted);
        let mut best = None;
        for (name, folded, its_letters) in &self.names {
            // A slip adds one letter and takes one away, at most.
            if (letters ^ its_letters).count_ones() as usize > 2 * MOST_SLIPS
                || wanted.len().abs_diff(folded.len()) > 2 * MOST_SLIPS
            {
                continue;
            }
            match slips_between(wanted, folded) {
                1 => return Some(name),
                MOST_SLIPS => best = best.or(Some(*name)),
                _ => {}
            }
        }
        best
    }

    /// Two names that one slip parts are equal once a letter is left out of one or both.
    fn within_one_slip(&self, wanted: &str) -> Option<&'a str> {
        let by_remainder = self.by_remainder.get_or_init(|| {
            let mut by_remainder: HashMap<_, Vec<_>> = HashMap::new();
            for (at, (_, folded, _)) in self.names.iter().enumerate() {
                for hash in remainders_of(folded) {
                    by_remainder.entry(hash).or_default().push(at);
                }
            }
            by_remainder
        });
        let positions = remainders_of(wanted).filter_map(|hash| by_remainder.get(&hash)).flatten();
        let mut candidates = positions.filter_map(|&at| self.names.get(at));
        candidates.find(|(_, folded, _)| slips_between(wanted, folded) == 1).map(|(name, ..)| *name)
    }
}

fn remainders_of(name: &str) -> impl Iterator<Item = u64> {
    const LONGEST_LOGIN: usize = 128;
    let hash = |left_out: Option<usize>| {
        let rest = name.char_indices().filter(|(at, _)| Some(*at) != left_out);
        rest.fold(FNV_START, |hash, (_, c)| mix(hash, c.into()))
    };
    let places = name.char_indices().take(LONGEST_LOGIN).map(|(at, _)| Some(at));
    places.chain([None]).map(hash)
}

const FNV_START: u64 = 0xcbf2_9ce4_8422_2325;

fn mix(hash: u64, value: u64) -> u64 {
    (hash ^ value).wrapping_mul(0x0100_0000_01b3)
}

fn letters_of(name: &str) -> u64 {
    let mut letters = 0;
    for c in name.chars() {
        letters |= 1 << (u32::from(c) % 64);
    }
    letters
}

/// What two names share at either end, such as a domain, is left out of the reckoning.
fn slips_between(a: &str, b: &str) -> usize {
    let start: usize = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    let a = &a[start..];
    let b = &b[start..];
    let end: usize =
        a.chars().rev().zip(b.chars().rev()).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum();
    strsim::osa_distance(&a[..a.len() - end], &b[..b.len() - end])
}

/// Two people's logins can be much alike, so a login is near only by a slip or two, by lacking its
/// domain or having another, or by being the start of one.
fn likeness(wanted: &str, candidate: &str) -> f64 {
    let Some((name, _)) = candidate.rsplit_once('@') else { return strsim::jaro(wanted, candidate) };
    let (wanted_name, is_whole) = wanted.rsplit_once('@').map_or((wanted, false), |(name, _)| (name, true));
    let most_slips = (wanted_name.len() / 4).clamp(1, 2);
    match slips_between(wanted_name, name) {
        slips if slips <= most_slips => 0.9 - 0.05 * slips as f64 + 0.04 * strsim::jaro(wanted, candidate),
        _ if !is_whole && wanted.len() >= 3 && name.starts_with(wanted) => 0.78,
        _ => 0.0,
    }
}

/// A short fingerprint (64-bit FNV-1a) that is the same in every version and on every platform.
/// It detects change, not tampering.
pub fn digest(text: &str) -> String {
    format!("{:016x}", text.bytes().map(u64::from).fold(FNV_START, mix))
}

/// A time as reports give it.
pub fn minute(time: jiff::Timestamp) -> String {
    time.strftime("%Y-%m-%d %H:%M UTC").to_string()
}

/// `1 account`, `2 accounts`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_found_however_many_names_were_looked_for() {
        let names: Vec<_> = (0..20_000).map(|number| format!("person.{number}.sample@example.com")).collect();
        let near = NearMisses::new(names.iter().map(String::as_str));
        for number in 0..100 {
            assert_eq!(near.of(&format!("nobody{number}@example.com")), None);
        }
        for slip in ["perosn.7.sample", "persn.7.sample", "person.7.samplle", "person.7.simple"] {
            assert_eq!(near.of(&format!("{slip}@example.com")), Some("person.7.sample@example.com"));
        }
    }

    #[test]
    fn a_shared_domain_is_no_likeness() {
        let logins = ["maria@example.com"];
        assert_eq!(closest("ivan.sample@example.com", ["dave.sample@example.com"]), None);
        assert_eq!(closest("bob@example.com", logins), None);
        assert_eq!(closest("mraia@example.com", logins), Some(logins[0]));
    }
}
