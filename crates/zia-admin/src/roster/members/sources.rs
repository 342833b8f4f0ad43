//! What each identity provider calls things. Keys and values are written as [`header_key`] leaves them.

use zia_model::Problem;

use super::doubt;
use super::record::{Kind, Record, Standing};
use crate::files::table::header_key;

/// What a key says of a member.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Meaning {
    Login,
    Name,
    GivenName,
    FamilyName,
    Email,
    /// One of [`KINDS`].
    Kind,
    /// `Member` or `Guest` in Entra, and free text elsewhere.
    UserType,
    /// That the member is of this kind, if it is true.
    Is(Kind),
    DeviceId,
    Enabled,
    Disabled,
    /// One of [`STATUSES`].
    Status,
    /// Active Directory's bit field.
    AccountControl,
    /// It looks like a status, and says nothing of signing in.
    Unrelated,
}

struct Source {
    keys: &'static [(Meaning, &'static [&'static str])],
    /// How many members its usual tools stop at.
    page_lengths: &'static [usize],
}

/// Of two keys with one meaning, the earlier wins.
const SOURCES: [Source; 6] = [
    // Entra's downloads, Graph, and their PowerShell modules
    Source {
        keys: &[
            (Meaning::Login, &["userprincipalname"]),
            (Meaning::Name, &["displayname"]),
            (Meaning::GivenName, &["givenname"]),
            (Meaning::FamilyName, &["surname"]),
            (Meaning::Email, &["mail"]),
            (Meaning::Kind, &["odatatype", "objecttype", "membertype"]),
            (Meaning::UserType, &["usertype"]),
            (Meaning::Is(Kind::Group), &["isgroup"]),
            (Meaning::Is(Kind::Guest), &["isguest"]),
            (Meaning::DeviceId, &["deviceid"]),
            (Meaning::Enabled, &["accountenabled"]),
            (Meaning::Disabled, &["blockcredential", "blocksignin", "accountdisabled"]),
            (
                Meaning::Unrelated,
                &["mailenabled", "securityenabled", "onpremisessyncenabled", "dirsyncenabled"],
            ),
        ],
        page_lengths: &[100, 999],
    },
    // Tables that people keep
    Source {
        keys: &[
            (Meaning::Login, &["upn", "login", "loginname", "loginid", "userlogin"]),
            (Meaning::Name, &["name", "fullname"]),
            (Meaning::Email, &["email", "emailaddress"]),
            (Meaning::Enabled, &["isenabled", "isactive"]),
            (Meaning::Disabled, &["disabled", "isdisabled", "issuspended"]),
            (Meaning::Status, &["accountstatus"]),
        ],
        page_lengths: &[],
    },
    // Active Directory
    Source {
        keys: &[
            (Meaning::Kind, &["objectclass"]),
            (Meaning::Enabled, &["enabled"]),
            (Meaning::AccountControl, &["useraccountcontrol"]),
        ],
        page_lengths: &[],
    },
    // Okta
    Source {
        keys: &[
            (Meaning::Login, &["profilelogin"]),
            (Meaning::GivenName, &["firstname"]),
            (Meaning::FamilyName, &["lastname"]),
            (Meaning::Status, &["status", "userstatus", "oktauserstatus"]),
            (Meaning::Unrelated, &["statuschanged"]),
        ],
        page_lengths: &[200, 1_000],
    },
    // SCIM
    Source {
        keys: &[
            (Meaning::Login, &["username"]),
            (Meaning::Name, &["formatted"]),
            (Meaning::FamilyName, &["familyname"]),
            (Meaning::Kind, &["metaresourcetype"]),
            (Meaning::Enabled, &["active"]),
        ],
        page_lengths: &[],
    },
    // Google Workspace, Google Groups and GAM
    Source {
        keys: &[
            (Meaning::Login, &["primaryemail", "memberemail"]),
            (Meaning::Name, &["membername"]),
            (Meaning::Email, &["useremail"]),
            (Meaning::Kind, &["type", "kind"]),
            (Meaning::Is(Kind::Guest), &["isguestuser"]),
            (Meaning::Disabled, &["suspended", "archived"]),
            (Meaning::Status, &["memberstatus", "groupstatus"]),
            (Meaning::Unrelated, &["emailstatus", "suspensionreason", "suspensiontime", "archivaltime"]),
        ],
        page_lengths: &[],
    },
];

pub(super) const KINDS: [(Kind, &[&str]); 4] = [
    (
        Kind::Person,
        &[
            "user",
            "member",
            "person",
            "inetorgperson",
            "organizationalperson",
            "top",
            "employee",
            "admindirectoryuser",
            "admindirectorymember",
        ],
    ),
    (Kind::Guest, &["guest"]),
    // Google's `CUSTOMER` stands for everyone in the organization.
    (Kind::Group, &["group", "customer", "admindirectorygroup"]),
    (
        Kind::NoPerson,
        &[
            "device",
            "computer",
            "serviceprincipal",
            "serviceaccount",
            "orgcontact",
            "contact",
            "msdsmanagedserviceaccount",
            "msdsgroupmanagedserviceaccount",
        ],
    ),
];

pub(super) const STATUSES: [(Standing, &[&str]); 3] = [
    (
        Standing::On,
        &[
            "active",
            "enabled",
            "provisioned",
            "recovery",
            "passwordexpired",
            "lockedout",
            "member",
            "manager",
            "owner",
        ],
    ),
    (
        Standing::Off,
        &[
            "suspended",
            "deprovisioned",
            "deactivated",
            "disabled",
            "inactive",
            "blocked",
            "archived",
            "banned",
        ],
    ),
    (Standing::NotYet, &["staged", "pending", "invited"]),
];

/// The objects of a record in which the person's own keys stand, as opposed to their manager's.
pub(super) const CONTAINERS: [&str; 4] = ["profile", "additionalproperties", "name", "user"];
/// The objects of a record that are about someone or something else.
pub(super) const FOREIGN_OBJECTS: [&str; 3] = ["manager", "links", "credentials"];

/// With one of these before its brackets, as in `Manager [accountEnabled]`, a column is not about the member's account.
const OTHER_SUBJECTS: [&str; 8] =
    ["manager", "supervisor", "sponsor", "owner", "approver", "assistant", "mfa", "2sv"];

/// Google gives these only for someone who is, or has been, switched off.
pub(super) const SIGNS_OF_SUSPENSION: [&str; 3] = ["suspensionreason", "suspensiontime", "archivaltime"];

/// Parts of a key that may say that someone is switched off or is no person.
const TELLING_KEYS: &[&str] = &[
    "lock",
    "frozen",
    "revok",
    "remov",
    "exitdate",
    "isperson",
    "serviceprincipal",
    "objectcategory",
    "estado",
    "statut",
    "zustand",
    "aktiv",
    "actif",
    "gesperrt",
    "signinallowed",
    "allowsignin",
    "cansignin",
    "loginallowed",
    "canlogin",
    "expir",
    "enddate",
    "lastday",
    "employment",
    "lifecycle",
    "userstate",
    "shared",
    "resourceaccount",
    "status",
    "enable",
    "disable",
    "suspen",
    "activ",
    "archiv",
    "delet",
    "terminat",
    "deprovision",
    "accountstate",
    "leave",
    "offboard",
    "recipienttype",
    "accounttype",
    "principaltype",
    "serviceaccount",
    "isbot",
    "isuser",
    "serviceuser",
    "ishuman",
    "isroom",
    "mailboxtype",
    "departed",
    "denied",
    "closed",
    "habilitad",
    "employed",
    "validuntil",
    "validto",
    "typeofuser",
    "typeofaccount",
];

/// Words that have one of those parts, and say neither.
const HARMLESS_WORDS: [&str; 6] =
    ["activity", "activesync", "activedirectory", "passwordexpir", "passwordneverexpir", "interactive"];

/// Beside the known ones, values that may say so under any key.
const TELLING_VALUES: &[&str] = &[
    "absent",
    "resigned",
    "retired",
    "former",
    "onleave",
    "terminated",
    "left",
    "leaver",
    "deleted",
    "expired",
    "locked",
    "offboarded",
    "sharedmailbox",
    "bot",
    "revoked",
    "removed",
    "closed",
    "departed",
    "off",
    "service",
    "shared",
    "room",
    "equipment",
    "distributionlist",
];

/// The same as part of a value.
const TELLING_PHRASES: [&str; 12] = [
    "notactive",
    "nonactive",
    "notenabled",
    "nolonger",
    "locked",
    "gesperrt",
    "noaccess",
    "nonperson",
    "nonhuman",
    "functionalaccount",
    "serviceaccount",
    "sharedmailbox",
];
/// The same at the start of one.
const TELLING_OPENINGS: [&str; 5] = ["pending", "awaiting", "leftin", "lefton", "resigned"];

/// A key that is known.
#[derive(Clone, Copy, Debug)]
pub(super) struct Key {
    pub(super) name: &'static str,
    pub(super) meaning: Meaning,
    /// The lower, the more it is preferred.
    pub(super) order: usize,
}

impl Key {
    /// Whether everyone who is enabled has a value under it.
    pub(super) fn says_enabled(&self) -> bool {
        matches!(self.meaning, Meaning::Enabled | Meaning::Status | Meaning::AccountControl)
    }
}

/// `User principal name [userPrincipalName]` goes by its brackets, and `Member Email [Required]` does not.
pub(super) fn key_of(header: &str) -> String {
    let Some((outside, inside)) =
        header.split_once('[').and_then(|(outside, rest)| Some((outside, rest.split_once(']')?.0)))
    else {
        return header_key(header);
    };
    let is_remark = ["required", "optional", "readonly", "uploadonly"].contains(&header_key(inside).as_str());
    header_key(if is_remark { outside } else { inside })
}

/// What a header or a path such as `profile.firstName` means.
pub(super) fn known_key(header: &str) -> Option<Key> {
    if let Some((outside, _)) = header.split_once('[')
        && OTHER_SUBJECTS.iter().any(|subject| header_key(outside).contains(subject))
    {
        return None;
    }
    let find = |wanted: String| {
        let keys = SOURCES.iter().flat_map(|source| source.keys);
        let mut names =
            keys.flat_map(|(meaning, names)| names.iter().map(move |name| (*meaning, *name))).enumerate();
        names.find(|(_, (_, name))| *name == wanted).map(|(order, (meaning, name))| Key {
            name,
            meaning,
            order,
        })
    };
    let (container, inner) = header.split_once('.').unwrap_or_default();
    let inner = if CONTAINERS.contains(&header_key(container).as_str()) { find(key_of(inner)) } else { None };
    inner.or_else(|| find(key_of(header)))
}

/// Whether a value under a key that is not known may say that someone is switched off or is no person.
pub(super) struct Telling {
    key: String,
    is_telling_key: bool,
}

impl Telling {
    pub(super) fn under(header: &str) -> Self {
        let key = header_key(header);
        let mut rest = key.clone();
        for word in HARMLESS_WORDS {
            rest = rest.replace(word, " ");
        }
        let is_telling_key = TELLING_KEYS.iter().any(|part| rest.contains(part))
            || ["signin", "human", "uac"].contains(&key.as_str())
            || is_word_for_off(&key);
        Self { is_telling_key, key }
    }

    pub(super) fn is(&self, value: &str) -> bool {
        // Okta gives the time at which a user was activated.
        let is_activation_time = self.key == "activated" && value.contains(':');
        // A state is usually part of an address.
        let is_state_flag = self.key == "state" && ["0", "false"].contains(&header_key(value).as_str());
        (self.is_telling_key && !is_activation_time) || is_state_flag || is_telling_value(value)
    }
}

/// As with `state: SUSPENDED`.
fn is_telling_value(value: &str) -> bool {
    const LONGEST: usize = 1_000;
    if !(3..=LONGEST).contains(&value.len()) {
        return false;
    }
    let word = header_key(value);
    let mut kinds = KINDS.iter().filter(|(kind, _)| *kind >= Kind::NoPerson).flat_map(|(_, words)| *words);
    is_word_for_off(&word)
        || kinds.any(|kind| *kind == word)
        || tells_of_leaving(&word)
        || TELLING_PHRASES.iter().any(|phrase| word.contains(phrase))
        || TELLING_OPENINGS.iter().any(|opening| word.starts_with(opening))
}

/// As in `DISABLED - Jo` or `OU=Terminated Users`.
pub(super) fn tells_of_leaving(text: &str) -> bool {
    const STEMS: [&str; 11] = [
        "blocked",
        "disabled",
        "suspended",
        "inactiv",
        "deactivat",
        "deaktiv",
        "désactiv",
        "terminated",
        "offboarded",
        "deprovisioned",
        "leftthecompany",
    ];
    let words = header_key(text);
    STEMS.iter().any(|stem| words.contains(stem))
}

fn is_word_for_off(word: &str) -> bool {
    let statuses =
        STATUSES.iter().filter(|(standing, _)| *standing != Standing::On).flat_map(|(_, words)| *words);
    statuses.chain(TELLING_VALUES).any(|telling| *telling == word)
}

/// A file cannot show that it is whole, but its length can show that it may not be.
pub(super) fn page_warning(records: &[Record]) -> Option<Problem> {
    let is_from = |source: &Source| {
        let names = source.keys.iter().flat_map(|(_, names)| *names);
        names.into_iter().any(|name| records.iter().any(|record| record.has(name)))
    };
    let is_a_page =
        SOURCES.iter().any(|source| source.page_lengths.contains(&records.len()) && is_from(source))
            || (records.iter().all(|record| record.has_profile) && [200, 1_000].contains(&records.len()));
    let message = format!("it has exactly {} people, as one page of a longer list would", records.len());
    is_a_page.then(|| doubt(message, "Check that every page was fetched."))
}
