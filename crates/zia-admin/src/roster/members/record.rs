//! One row or object of a member file, and what it says.

use std::collections::BTreeSet;

use zia_model::{Location, Problem, text};

use super::refusal;
use super::sources::SIGNS_OF_SUSPENSION;
use super::sources::{KINDS, Key, Meaning, STATUSES};
use crate::files::excerpt;
use crate::files::table::header_key;
use crate::roster::entry;

/// `ACCOUNTDISABLE` in Active Directory's `userAccountControl`.
const ACCOUNT_DISABLED: u64 = 2;
/// A value of these that is neither true nor false is an error, and of any other flag is unread.
const STRICT_FLAGS: [&str; 3] = ["accountenabled", "enabled", "disabled"];

/// Where a record says several things, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    Person,
    Guest,
    NoPerson,
    Group,
}

/// Where a record says several things, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Standing {
    On,
    NotYet,
    Off,
}

pub(super) struct Record {
    pub(super) login: Option<String>,
    /// Those that are known and not blank.
    values: Vec<(Key, String)>,
    /// Okta keeps a person's keys under `profile`.
    pub(super) has_profile: bool,
    pub(super) location: Location,
}

impl Record {
    /// `login` is that of the column which the roster names, if it names one.
    pub(super) fn new(
        login: Option<&str>,
        values: impl IntoIterator<Item = (Key, String)>,
        location: Location,
    ) -> Self {
        let mut values: Vec<_> = values.into_iter().filter(|(_, value)| !value.is_empty()).collect();
        values.sort_by_key(|(key, _)| key.order);
        let mut record = Self { login: None, values, has_profile: false, location };
        record.login = login.or(record.get(Meaning::Login)).map(text::tidy).filter(|login| !login.is_empty());
        record
    }

    pub(super) fn has(&self, name: &str) -> bool {
        self.values.iter().any(|(key, _)| key.name == name)
    }

    /// The key that its login is taken from, and another that gives a different one.
    pub(super) fn rival_logins(&self) -> Option<(&'static str, &'static str)> {
        let mut logins =
            self.values.iter().filter(|(key, value)| key.meaning == Meaning::Login && value.contains('@'));
        let (taken, login) = logins.next()?;
        let (rival, _) = logins.find(|(_, other)| text::fold(other) != text::fold(login))?;
        Some((taken.name, rival.name))
    }

    /// The key by which it says whether the member is enabled.
    pub(super) fn enabling_key(&self) -> Option<&'static str> {
        self.values.iter().map(|(key, _)| key).find(|key| key.says_enabled()).map(|key| key.name)
    }

    fn get(&self, meaning: Meaning) -> Option<&str> {
        self.values.iter().find(|(key, _)| key.meaning == meaning).map(|(_, value)| value.as_str())
    }

    pub(super) fn login(&self) -> Result<&str, Problem> {
        let hint = "Export the group with each member's login, or name its column with login_column.";
        let login =
            entry::address(self.login.as_deref().ok_or_else(|| refusal("a member has no login", hint))?);
        if !login.contains('@') || login.contains([' ', ',']) || login.starts_with("//") {
            return Err(refusal(format!("\"{}\" is not a login", excerpt(login)), hint));
        }
        Ok(login)
    }

    pub(super) fn name(&self) -> Option<String> {
        let parts: Vec<_> =
            [self.get(Meaning::GivenName), self.get(Meaning::FamilyName)].into_iter().flatten().collect();
        self.get(Meaning::Name).map(str::to_owned).or((!parts.is_empty()).then(|| parts.join(" ")))
    }

    pub(super) fn email(&self) -> Option<String> {
        let primary =
            self.values.iter().find(|(key, _)| key.name == "primaryemail").map(|(_, value)| value.as_str());
        self.get(Meaning::Email).or(primary).filter(|email| email.contains('@')).map(str::to_owned)
    }

    /// A value that is not understood is added to `unread`.
    pub(super) fn kind(&self, unread: &mut BTreeSet<String>) -> Kind {
        let mut kind = Kind::Person;
        for (key, value) in &self.values {
            let said = match key.meaning {
                // Google's `CUSTOMER` has no address.
                Meaning::Kind if self.login.is_some() && header_key(value) == "customer" => None,
                Meaning::Kind => word_in(&KINDS, value.rsplit('.').next().unwrap_or(value)),
                Meaning::UserType => word_in(&KINDS, value).filter(|kind| *kind <= Kind::Guest),
                Meaning::Is(kind) => {
                    entry::flag(key.name, value).ok().map(|is| if is { kind } else { Kind::Person })
                }
                Meaning::IsPerson => {
                    entry::flag(key.name, value).ok().map(|is| if is { Kind::Person } else { Kind::NoPerson })
                }
                Meaning::DeviceId if self.login.is_none() => Some(Kind::NoPerson),
                Meaning::AccountControl if bits_in(value).is_some_and(|bits| bits & TRUST_ACCOUNTS != 0) => {
                    Some(Kind::NoPerson)
                }
                _ => continue,
            };
            kind = kind.max(said.unwrap_or_else(|| note_unread(unread, key, value, Kind::Person)));
        }
        kind
    }

    /// A value that is not understood is added to `unread`.
    pub(super) fn standing(&self, unread: &mut BTreeSet<String>) -> Result<Standing, Problem> {
        let off_if = |is_off: bool| if is_off { Standing::Off } else { Standing::On };
        let mut standing = Standing::On;
        for (key, value) in &self.values {
            let said = match key.meaning {
                Meaning::Enabled | Meaning::Disabled => match entry::flag(key.name, value) {
                    Err(problem) if STRICT_FLAGS.contains(&key.name) => return Err(problem),
                    flag => flag.ok().map(|flag| off_if(flag == (key.meaning == Meaning::Disabled))),
                },
                Meaning::Status => word_in(&STATUSES, value),
                Meaning::AccountControl if header_key(value).contains("accountdisable") => {
                    Some(Standing::Off)
                }
                Meaning::AccountControl => bits_in(value).map(|bits| off_if(bits & ACCOUNT_DISABLED != 0)),
                Meaning::Unrelated
                    if SIGNS_OF_SUSPENSION.contains(&key.name) && self.get(Meaning::Disabled).is_none() =>
                {
                    None
                }
                _ => continue,
            };
            standing = standing.max(said.unwrap_or_else(|| note_unread(unread, key, value, Standing::On)));
        }
        Ok(standing)
    }

    /// Whether every value has the form that its key calls for.
    pub(super) fn is_well_formed(&self) -> bool {
        let mut unread = BTreeSet::new();
        let has_login = self.kind(&mut unread) >= Kind::NoPerson || self.login().is_ok();
        let has_email = self.get(Meaning::Email).is_none_or(|email| email.contains('@'));
        has_login && has_email && self.standing(&mut unread).is_ok() && unread.is_empty()
    }

    /// What decides who gets access.
    pub(super) fn gist(&self) -> (Option<&str>, Kind, Option<Standing>) {
        let mut unread = BTreeSet::new();
        (self.login.as_deref(), self.kind(&mut unread), self.standing(&mut unread).ok())
    }
}

/// The flags of `userAccountControl` for a domain, a computer and a domain controller.
const TRUST_ACCOUNTS: u64 = 0x800 | 0x1000 | 0x2000;

fn bits_in(account_control: &str) -> Option<u64> {
    match account_control.strip_prefix("0x") {
        Some(hex) => u64::from_str_radix(hex, 16).ok(),
        None => account_control.trim_end_matches(".0").parse().ok(),
    }
}

fn word_in<T: Copy>(words: &[(T, &[&str])], value: &str) -> Option<T> {
    let value = header_key(value);
    words.iter().find(|(_, spellings)| spellings.contains(&value.as_str())).map(|(meaning, _)| *meaning)
}

fn note_unread<T>(unread: &mut BTreeSet<String>, key: &Key, value: &str, assumed: T) -> T {
    unread.insert(format!("\"{}\" under {}", excerpt(value), key.name));
    assumed
}
