//! What Zscaler's SDK writes, zia reads the same, and the other way round.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::python::Python;
use crate::sandbox::{Sandbox, Tenant};
use crate::shell;

const NAME: &str = "O'Neil, Zoë + Q&A";

/// The same four acts, as the SDK's steps and as zia's arguments, with what each should leave.
fn acts(login: &str) -> [(Value, Vec<&str>, Value); 4] {
    let created = json!({
        "login": login, "name": NAME, "role_id": 104, "is_password_login_allowed": false,
        "admin_scope_type": "DEPARTMENT", "admin_scope_scope_entities": [{ "id": 305 }],
    });
    let narrow = ["--role", "Help Desk", "--scope-type", "department", "--scope", "Sales"];
    let after_create = json!({
        "login": login, "name": NAME, "email": login, "role": "Help Desk", "scope_type": "department",
        "scope": ["Sales"], "disabled": false, "password_login": false, "comments": "",
    });
    let mut after_update = after_create.clone();
    after_update["role"] = json!("Read Only");
    after_update["disabled"] = json!(true);
    after_update["comments"] = json!("10% off");
    [
        (
            json!(["create", created]),
            [&["create", login, "--name", NAME][..], &narrow].concat(),
            after_create,
        ),
        (
            json!(["update", { "login": login, "role_id": 105, "disabled": true, "comments": "10% off" }]),
            vec!["update", login, "--role", "Read Only", "--disabled", "true", "--comments", "10% off"],
            after_update,
        ),
        (
            json!(["convert", { "login": login, "groups": [203] }]),
            vec!["convert", login, "--group", "Contractors"],
            Value::Null,
        ),
        (
            json!(["delete", { "login": "dave.sample@example.com" }]),
            vec!["delete", "dave.sample@example.com"],
            Value::Null,
        ),
    ]
}

struct Pair<'a> {
    python: &'a Python,
    sandbox: &'a Sandbox,
    tenant: Tenant,
}

impl Pair<'_> {
    fn zia(&self, arguments: &[&str]) -> Result<Value> {
        Ok(shell::output(self.tenant.aim(self.sandbox.zia("-o json --yes")).args(arguments))?.parse()?)
    }

    /// The SDK lists first, to learn the ids.
    fn sdk(&self, step: &Value) -> Result<Value> {
        let steps = json!([["accounts", {}], step]);
        Ok(shell::output(self.python.sdk(self.sandbox, &self.tenant, &steps))?.parse::<Value>()?[1].take())
    }

    fn ensure_both_read(&self, login: &str, expected: &Value) -> Result<()> {
        let logins = |rows: Value| {
            let rows = rows.as_array().into_iter().flatten();
            rows.filter_map(|row| row["login"].as_str().map(str::to_owned))
                .collect::<std::collections::BTreeSet<_>>()
        };
        let listed = logins(self.zia(&["admins", "list"])?);
        ensure!(listed == logins(self.sdk(&json!(["accounts", {}]))?), "the two list other accounts");
        ensure!(listed.contains(login) != expected.is_null(), "{login} in {listed:?}");
        if !expected.is_null() {
            ensure_has("zia", &self.zia(&["admins", "get", login])?, expected)?;
            ensure_has("the SDK", &self.sdk(&json!(["get", { "login": login }]))?, expected)?;
        }
        Ok(())
    }
}

fn ensure_has(reader: &str, record: &Value, expected: &Value) -> Result<()> {
    for (key, value) in expected.as_object().into_iter().flatten() {
        ensure!(record[key] == *value, "{reader} reads {key} as {}, not {value}", record[key]);
    }
    Ok(())
}

pub(crate) fn run() -> Result<()> {
    let python = Python::install()?;
    let sandbox = Sandbox::new(&shell::debug_binary()?)?;
    let login = "interop@example.com";
    for writer in ["the SDK", "zia"] {
        let pair = Pair { python: &python, sandbox: &sandbox, tenant: sandbox.serve("")? };
        for (step, arguments, expected) in acts(login) {
            let act = format!("{} by {writer}", arguments[0]);
            if writer == "zia" {
                pair.zia(&[&["admins"][..], &arguments].concat())?
            } else {
                pair.sdk(&step)?
            };
            pair.ensure_both_read(arguments[1], &expected).with_context(|| format!("after {act}"))?;
            println!("ok  {act}: both read the same");
        }
        let user = json!({ "admin": false, "groups": ["Contractors"] });
        ensure_has("zia", &pair.zia(&["users", "get", login])?, &user)?;
        ensure_has("the SDK", &pair.sdk(&json!(["user", { "name": "Neil" }]))?, &user)?;
        println!("ok  the user that {writer} kept: both read the same");
    }
    membership(&Pair {
        python: &python,
        sandbox: &sandbox,
        tenant: sandbox.serve("--zidentity --sign-in oneapi")?,
    })
}

fn membership(pair: &Pair<'_>) -> Result<()> {
    let group = "ZIA-Helpdesk";
    let login = "grace.sample@example.com";
    let sdk_sees_member = |arguments: &[&str]| -> Result<bool> {
        Ok(shell::output(&mut pair.python.identity(pair.sandbox, &pair.tenant, arguments))?.contains(login))
    };
    let zia_sees_role = || -> Result<bool> {
        // The simulator's entitlements lag by one read.
        pair.zia(&["admins", "list"])?;
        let list = pair.zia(&["admins", "list"])?;
        Ok(list
            .as_array()
            .into_iter()
            .flatten()
            .any(|row| row["login"] == login && row["role"] == "Help Desk"))
    };
    let roster = tempfile::NamedTempFile::with_suffix(".json")?;
    for (step, entry, is_member) in [
        ("add", json!({ "login": login, "role": "Help Desk" }), true),
        ("remove", json!({ "login": login, "state": "user" }), false),
    ] {
        std::fs::write(
            &roster,
            json!({ "roles": [{ "name": "Help Desk", "zidentity_group": group }], "admins": [entry] })
                .to_string(),
        )?;
        pair.zia(&["apply", &roster.path().to_string_lossy()])?;
        ensure!(sdk_sees_member(&["members", group])? == is_member, "the SDK does not see zia's {step}");
        println!("ok  {step} in a ZIdentity group by zia: the SDK sees it");
    }
    for (step, is_member) in [("add", true), ("remove", false)] {
        ensure!(
            sdk_sees_member(&[step, group, login])? == is_member && zia_sees_role()? == is_member,
            "zia does not see the SDK's {step}"
        );
        println!("ok  {step} in a ZIdentity group by the SDK: zia sees it");
    }
    Ok(())
}
