//! The keys and types in each command's JSON, as the real binary prints it for the demo companies.

use anyhow::{Context, Result};
use serde_json::Value;

use super::Promises;
use crate::sandbox::Sandbox;
use crate::shell;

const FILES: &[(&str, &str)] = &[
    ("profiles.yaml", "profiles: {east: {demo_state: east.json}, west: {demo_state: west.json}, broken: {}}"),
    ("bad.csv", "login,disabled\nbob.sample@example.com,perhaps\n"),
    (
        "roles.yaml",
        "roles: [{name: Help Desk, rank: 5}]\nadmins: [{login: dave.sample@example.com, disabled: true}]",
    ),
    ("members.yaml", "members: [{file: readers.txt, role: Read Only}]"),
    ("readers.txt", "heidi.sample@example.com\nhelpdesk@example.com\n"),
    (
        "sheet.csv",
        "login,decision,reviewer
bob.sample@example.com,keep,manager@example.com
alice.sample@example.com,role: Read Only,manager@example.com
erin.sample@example.com,disable,manager@example.com",
    ),
    (
        "groups.yaml",
        "roles:
  - {name: Help Desk, zidentity_group: ZIA-Helpdesk}
  - {name: Read Only, zidentity_group: ZIA-ReadOnly}
  - {name: Network Operations, zidentity_group: ZIA-Network}
admins:
  - {login: grace.sample@example.com, role: Help Desk}
  - {login: bob.sample@example.com, role: Read Only}
  - {login: carol.sample@example.com, state: user}",
    ),
    ("manual.csv", "login,role,state\nerin.sample@example.com,,user\nheidi.sample@example.com,Read Only,\n"),
];

/// They run in this order. What follows `>` names a file that keeps the output.
const COMMANDS: &[&str] = &[
    "--demo admins list",
    "--demo admins get bob.sample@example.com",
    "--demo auditors list",
    "--demo roles list",
    "--demo roles list --lite",
    "--demo roles get 104",
    "--demo users list",
    "--demo users get grace.sample@example.com",
    "--demo groups list",
    "--demo departments list",
    "--demo locations list",
    "--demo location-groups list",
    "--demo password-expiry get",
    "--demo export",
    "--demo status",
    "--demo activate",
    "--demo whoami",
    "--demo doctor",
    "--demo audit-log",
    "validate roster.csv",
    "validate bad.csv",
    "--demo review > earlier.json",
    "--demo plan roles.yaml",
    "--demo apply roster.csv --yes --journal journal.jsonl",
    "--demo review --since earlier.json",
    "--demo undo journal.jsonl --yes",
    "--demo admins create ivan.sample@example.com --name Ivan --role 105",
    "--demo admins update ivan.sample@example.com --comments New --dry-run",
    "--demo admins convert ivan.sample@example.com --group Employees --yes",
    "--demo roles create Night --rank 6",
    "--demo roles delete Night --yes",
    "--demo password-expiry set --days 90",
    "--demo offboard dave.sample@example.com --yes",
    "--all-profiles admins list",
    "--all-profiles plan roster.csv",
    "--all-profiles review",
    "--all-profiles offboard dave.sample@example.com --yes",
    "validate members.yaml",
    "--demo plan members.yaml",
    "--demo apply members.yaml --yes",
    "--demo certify sheet.csv --dry-run",
    "--demo certify sheet.csv --yes --check",
    "--demo-zidentity admins list",
    "--demo-zidentity admins get bob.sample@example.com",
    "--demo-zidentity export",
    "--demo-zidentity whoami",
    "--demo-zidentity doctor",
    "--demo-zidentity review",
    "--demo-zidentity plan groups.yaml",
    "--demo-zidentity apply groups.yaml --yes --journal groups.jsonl",
    "--demo-zidentity undo groups.jsonl --yes",
    "--demo-zidentity plan manual.csv --check",
    "--demo-zidentity apply manual.csv --yes",
    "--demo-zidentity offboard alice.sample@example.com --yes",
    "--demo-zidentity certify sheet.csv --yes",
];

pub(super) fn list() -> Result<Promises> {
    let sandbox = Sandbox::new(&shell::debug_binary()?)?;
    std::fs::copy(shell::root().join("samples/roster.csv"), sandbox.path("roster.csv"))?;
    for (name, content) in FILES {
        std::fs::write(sandbox.path(name), content)?;
    }
    let mut promises = Promises::new();
    for line in COMMANDS {
        let (command, kept_as) = line.split_once(" > ").unwrap_or((line, "output.json"));
        let output =
            sandbox.zia(&format!("{command} -o json")).env("ZIA_PROFILES", "profiles.yaml").output()?;
        std::fs::write(sandbox.path(kept_as), &output.stdout)?;
        promises.insert(format!("{command}: {}", output.status));
        if !output.stdout.is_empty() {
            let document = serde_json::from_slice(&output.stdout)
                .with_context(|| format!("`{command}` printed no JSON"))?;
            add_value(&document, &format!("{command}: $"), &mut promises);
        }
    }
    Ok(promises)
}

/// A null promises its key alone, since what was unknown may become known.
fn add_value(value: &Value, path: &str, promises: &mut Promises) {
    promises.insert(path.to_owned());
    let kind = match value {
        Value::Null => return,
        Value::Bool(_) => "a boolean",
        Value::Number(_) => "a number",
        Value::String(_) => "a string",
        Value::Array(items) => {
            for item in items {
                add_value(item, &format!("{path}[]"), promises);
            }
            "an array"
        }
        Value::Object(fields) => {
            // The keys inside these are the tenant's own.
            let is_tenant_data = path.ends_with(".permissions") || path.ends_with(".settings");
            for (key, inner) in fields {
                add_value(inner, &format!("{path}.{}", if is_tenant_data { "*" } else { key }), promises);
            }
            "an object"
        }
    };
    promises.insert(format!("{path} is {kind}"));
}
