//! Which of the columns and keys that are not known may say that someone is switched off or is no person.
//!
//! Words give most of them away. In any language, so does a flag or a date that sets some members apart.

use std::sync::LazyLock;

use super::record::{Kind, Standing};
use super::sources::{KINDS, STATUSES};
use crate::files::dates;
use crate::files::table::header_key;
use crate::roster::entry;

/// Parts of a key, as [`header_key`] leaves it.
static TELLING_KEYS: Words = Words::new(|| {
    words(
        "\
    status standing lifecycle enable disable suspen activ archiv delet terminat deprovision offboard \
    lock frozen revok remov denied closed expir validuntil validto accountcontrol \
    accountstate userstate signinallowed allowsignin cansignin loginallowed canlogin \
    employment employed leave leaving hasleft dateleft lefton departed departure separat resign retire former \
    exitdate enddate contractend lastday lastworking \
    isperson ishuman isuser isbot isroom serviceprincipal serviceaccount serviceuser resourceaccount shared \
    objectcategory recipienttype accounttype principaltype mailboxtype typeofuser typeofaccount \
    estado statut zustand aktiv actif gesperrt habilitad ausgeschieden austritt",
    )
});
const WHOLE_TELLING_KEYS: [&str; 3] = ["signin", "human", "uac"];
/// Words that have one of those parts, and say neither.
static HARMLESS_WORDS: Words =
    Words::new(|| words("activity activesync activedirectory passwordexpir passwordneverexpir interactive"));

/// Parts of the keys of the flags and dates in which members usually differ.
static ORDINARY_KEYS: Words = Words::new(|| {
    words(
        "\
    isadmin manager primary delegat licen password pwd mfa 2fa 2sv verified terms mailbox addresslist whitelisted \
    sync restricted smartcard creat add hire start join birth activated chang modif updat refresh \
    lastlog lastsign lastseen activity signin sessions",
    )
});

/// Beside the known ones, whole values that say so under any key.
static TELLING_VALUES: Words =
    Words::new(|| words("absent off service shared room equipment distributionlist bot closed"));
/// The same as any word of a value, a name or a remark.
static TELLING_WORDS: Words = Words::new(|| {
    words(
        "\
    left leave leaver leavers leaving former alumni resigned retired departed separated dismissed fired \
    deleted removed revoked expired archived",
    )
});
/// The same as any part of one.
static TELLING_PHRASES: Words = Words::new(|| {
    words(
        "\
    notactive nonactive notenabled nolonger locked gesperrt noaccess nonperson nonhuman onleave \
    functionalaccount serviceaccount sharedmailbox",
    )
});
/// The same at its start.
static TELLING_OPENINGS: Words = Words::new(|| words("pending awaiting"));
/// The parts that say so in a name or a remark too.
static LEAVING_STEMS: Words = Words::new(|| {
    words(
        "\
    blocked disabled suspended inactiv deactivat deaktiv désactiv terminated offboarded deprovisioned \
    leftthecompany leaver formeremployee exemployee ausgeschieden donotuse",
    )
});

/// The values of one column, or of one key over all the members.
pub(super) struct Unknown {
    key: String,
    is_telling_key: bool,
    has_telling_value: bool,
    yes: usize,
    no: usize,
    dates: usize,
    others: usize,
}

impl Unknown {
    pub(super) fn under(header: &str) -> Self {
        let key = header_key(header);
        let mut rest = key.clone();
        for word in HARMLESS_WORDS.iter().copied() {
            rest = rest.replace(word, " ");
        }
        let is_telling_key = has_part(&rest, &TELLING_KEYS)
            || WHOLE_TELLING_KEYS.contains(&key.as_str())
            || is_word_for_off(&key);
        Self { key, is_telling_key, has_telling_value: false, yes: 0, no: 0, dates: 0, others: 0 }
    }

    /// Adds a value that is not blank.
    pub(super) fn add(&mut self, value: &str) {
        if self.has_telling_value {
            return;
        }
        // Okta gives the time at which a user was activated.
        let is_activation_time = self.key == "activated" && value.contains(':');
        // A state is usually part of an address.
        let is_state_flag = self.key == "state" && ["0", "false"].contains(&header_key(value).as_str());
        self.has_telling_value =
            (self.is_telling_key && !is_activation_time) || is_state_flag || is_telling_value(value);
        if self.others > 0 {
            return;
        }
        match entry::flag("", value) {
            _ if value.eq_ignore_ascii_case("x") => self.yes += 1,
            Ok(true) => self.yes += 1,
            Ok(false) => self.no += 1,
            Err(_) if dates::looks_like_one(value) => self.dates += 1,
            Err(_) => self.others += 1,
        }
    }

    /// Whether it may be a status or a type, in a file of so many `members`.
    pub(super) fn is_telling(&self, members: usize) -> bool {
        let only_some = |count: usize| (1..members).contains(&count);
        let sets_some_apart = self.others == 0 && [self.yes, self.no, self.dates].into_iter().any(only_some);
        self.has_telling_value || (sets_some_apart && !has_part(&self.key, &ORDINARY_KEYS))
    }
}

/// A list that is split once, since every cell of a file is held against it.
type Words = LazyLock<Vec<&'static str>>;

fn words(list: &'static str) -> Vec<&'static str> {
    list.split(' ').collect()
}

fn has_part(text: &str, parts: &[&str]) -> bool {
    parts.iter().any(|part| part.len() <= text.len() && text.contains(part))
}

/// As with `state: SUSPENDED` or `OU=Leavers`.
pub(super) fn is_telling_value(value: &str) -> bool {
    const LONGEST: usize = 1_000;
    if !(3..=LONGEST).contains(&value.len()) {
        return false;
    }
    let whole = header_key(value);
    let mut kinds = KINDS.iter().filter(|(kind, _)| *kind >= Kind::NoPerson).flat_map(|(_, words)| *words);
    is_word_for_off(&whole)
        || kinds.any(|kind| *kind == whole)
        || tells_of_leaving(value)
        || has_part(&whole, &TELLING_PHRASES)
        || TELLING_OPENINGS.iter().any(|opening| whole.starts_with(opening))
}

/// As in `DISABLED - Jo` or `Terminated users`.
pub(super) fn tells_of_leaving(text: &str) -> bool {
    let is_telling_word = |word: &str| TELLING_WORDS.iter().any(|telling| word.eq_ignore_ascii_case(telling));
    has_part(&header_key(text), &LEAVING_STEMS)
        || text.split(|c: char| !c.is_alphanumeric()).any(is_telling_word)
}

fn is_word_for_off(word: &str) -> bool {
    let statuses =
        STATUSES.iter().filter(|(standing, _)| *standing != Standing::On).flat_map(|(_, words)| *words);
    let others = TELLING_VALUES.iter().copied().chain(TELLING_WORDS.iter().copied());
    statuses.copied().chain(others).any(|telling| telling == word)
}
