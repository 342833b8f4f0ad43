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
    /// That the member is no person, if it is false.
    IsPerson,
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

impl Meaning {
    /// Whether it says who the member is, as opposed to their type or status.
    pub(super) fn is_text(self) -> bool {
        matches!(self, Self::Login | Self::Name | Self::GivenName | Self::FamilyName | Self::Email)
    }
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
            (Meaning::IsPerson, &["isuser"]),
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
            "contractor",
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
            "pendinguseraction",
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
pub(super) const FOREIGN_OBJECTS: &[&str] = &[
    "manager",
    "links",
    "credentials",
    "assignedplans",
    "provisionedplans",
    "assignedlicenses",
    "licenseassignmentstates",
];

/// With one of these before its brackets, as in `Manager [accountEnabled]`, a column is not about the member's account.
const OTHER_SUBJECTS: [&str; 11] = [
    "manager",
    "supervisor",
    "sponsor",
    "owner",
    "approver",
    "assistant",
    "mfa",
    "2sv",
    "teams",
    "licen",
    "mailbox",
];

/// Google gives these only for someone who is, or has been, switched off.
pub(super) const SIGNS_OF_SUSPENSION: [&str; 3] = ["suspensionreason", "suspensiontime", "archivaltime"];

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

/// As `Manager [mail]` is.
pub(super) fn is_about_someone_else(header: &str) -> bool {
    let outside = header.split_once('[').map(|(outside, _)| header_key(outside)).unwrap_or_default();
    OTHER_SUBJECTS.iter().any(|subject| outside.contains(subject))
}

/// What a header or a path such as `profile.firstName` means.
pub(super) fn known_key(header: &str) -> Option<Key> {
    if is_about_someone_else(header) {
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

/// A file cannot show that it is whole, but its length can show that it may not be.
pub(super) fn page_warning(records: &[Record]) -> Option<Problem> {
    let is_from = |source: &Source| {
        let names = source.keys.iter().flat_map(|(_, names)| *names);
        names.into_iter().any(|name| records.iter().any(|record| record.has(name)))
    };
    let is_a_page =
        SOURCES.iter().any(|source| source.page_lengths.contains(&records.len()) && is_from(source))
            || (records.iter().all(|record| record.has_profile) && [200, 1_000].contains(&records.len()));
    let message =
        format!("the file has exactly {} people, as one page of a longer list would", records.len());
    is_a_page.then(|| doubt(message, "Check that every page was fetched."))
}
