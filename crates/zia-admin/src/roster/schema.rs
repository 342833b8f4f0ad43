//! The JSON Schema that editors check YAML and JSON rosters against.

use serde_json::{Value, json};
use zia_model::internal::{AccountField, EntryKey, Form};

use crate::files::limits::MAX_ROWS;

/// The roster format as a JSON Schema (draft 2020-12). It describes the canonical spellings; the
/// reader accepts more.
pub fn json_schema() -> Value {
    json!({
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "zia roster",
        "description": "Who should administer a ZIA tenant. A key that is left out stays as it is.",
        "type": "object",
        "additionalProperties": false,
        "properties": {
            "$schema": { "type": "string" },
            "version": { "const": 1 },
            "admins": { "type": "array", "maxItems": MAX_ROWS, "items": account() },
            "members": { "type": "array", "items": member_file() },
            "roles": { "type": "array", "items": role() },
            "protected": names("Logins that no plan may remove, disable or demote."),
        },
    })
}

fn of_type(kind: &str, description: &str) -> Value {
    json!({ "type": kind, "description": description })
}

fn one_of(words: &[&str], description: &str) -> Value {
    json!({ "enum": words, "description": description })
}

fn names(description: &str) -> Value {
    json!({ "type": "array", "items": { "type": ["string", "integer"] }, "description": description })
}

fn account() -> Value {
    let properties: Value = EntryKey::all().into_iter().map(|key| (key.as_str(), property(key))).collect();
    json!({
        "type": "object",
        "required": ["login"],
        "additionalProperties": false,
        "dependentRequired": { "scope": ["scope_type"] },
        "properties": properties,
    })
}

fn property(key: EntryKey) -> Value {
    const FOR_THE_USER: &str = "For state: user, and for provisioning a new admin's user.";
    let name_or_id = |description: &str| json!({ "type": ["string", "integer"], "description": description });
    match key {
        EntryKey::Login => of_type("string", "The identity, ignoring case."),
        EntryKey::Field(field) => {
            let help = field.description().help;
            let form = field.description().form;
            match form {
                Form::Name | Form::Address | Form::Notes => of_type("string", help),
                Form::Flag { .. } => of_type("boolean", help),
                Form::Role => name_or_id(help),
                Form::Scope => names(help),
            }
        }
        EntryKey::Kind => one_of(&["admin", "auditor", "partner"], "What the account is for."),
        EntryKey::ScopeType => one_of(
            &["organization", "department", "location", "location-group"],
            "A new account's defaults to organization.",
        ),
        EntryKey::PasswordEnv => of_type("string", "The environment variable that holds the first password."),
        EntryKey::State => one_of(
            &["present", "user", "absent"],
            "user converts the admin and needs groups; absent deletes it.",
        ),
        EntryKey::OtherRoles => names("Further roles that a person in ZIdentity may keep."),
        EntryKey::Groups => names(FOR_THE_USER),
        EntryKey::Department => name_or_id(FOR_THE_USER),
        EntryKey::AssociateExisting => of_type(
            "boolean",
            "Lets a new account take over an admin of ZDX, overwriting its password and scope.",
        ),
        EntryKey::Expires => {
            json!({ "type": "string", "format": "date", "description": "After this day the account is planned as disabled." })
        }
    }
}

fn member_file() -> Value {
    json!({
        "type": "object",
        "required": ["file", "role"],
        "additionalProperties": false,
        "dependentRequired": { "scope": ["scope_type"] },
        "properties": {
            "file": of_type("string", "A directory group's export, by its path from the roster's folder."),
            "role": property(EntryKey::Field(AccountField::Role)),
            "scope_type": property(EntryKey::ScopeType),
            "scope": property(EntryKey::Field(AccountField::Scope)),
            "login_column": of_type("string", "The column or key that holds the login, if zia does not know it."),
            "allow_empty": of_type("boolean", "Whether the group may have no members."),
        },
    })
}

fn role() -> Value {
    json!({
        "type": "object",
        "required": ["name"],
        "additionalProperties": false,
        "properties": {
            "name": of_type("string", "The identity, ignoring case."),
            "kind": one_of(&["admin", "auditor", "partner", "api"], "Who the role is for. This cannot change."),
            "type": of_type("string", "The service's role type, such as EXEC_INSIGHT_AND_ORG_ADMIN. This cannot change."),
            "rank": { "type": "integer", "minimum": 0, "maximum": 7, "description": "0 is the highest. Custom roles take 1 to 7." },
            "permissions": { "type": "object", "additionalProperties": { "type": "string", "examples": ["NONE", "READ_ONLY", "READ_WRITE"] } },
            "settings": of_type("object", "Other fields of the role, by the service's keys."),
            "zidentity_group": of_type("string", "The ZIdentity group through which the role is given and taken."),
            "exact": of_type("boolean", "Whether the role loses every permission that is not listed."),
            "state": one_of(&["present", "absent"], "absent deletes it."),
        },
    })
}
