//! Recording commands that between them reach every route of the simulator.

use std::collections::BTreeSet;
use std::fs;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::sandbox::Sandbox;
use crate::shell;

/// The flags of a simulated tenant, and what is run on it. A refusal makes zia try a route's stand-in.
const RUNS: [(&str, &[&str]); 3] = [
    (
        "--sign-in oneapi",
        &[
            "review",
            "admins create new@example.com --name New --role 101 --scope-type department --scope IT --comments New",
            "admins update bob.sample@example.com --scope-type location-group --scope Europe --exec-app false",
            "admins update privacy.auditor@example.com --comments Checked",
            "admins convert carol.sample@example.com --group Employees",
            "admins delete dave.sample@example.com",
            "offboard erin.sample@example.com --convert",
            "apply joiner.yaml",
            "roles create Firewall --permission FIREWALL_CONTROL=READ_WRITE",
            "roles update Firewall --rank 6",
            "roles delete Firewall",
            "users get grace.sample@example.com",
            "groups list",
            "locations list",
            "password-expiry set --enabled --days 90",
            "audit-log --days 3",
            "status",
        ],
    ),
    (
        "--fault no-permission,times=always,on=GET_/groups/lite --fault no-permission,times=always,on=GET_/adminRoles",
        &["groups list", "export", "whoami"],
    ),
    (
        "--sign-in oneapi --zidentity",
        &[
            "review --thorough --no-activity",
            "api-clients list",
            "apply mover.yaml",
            "offboard carol.sample@example.com --disable-identity",
            "offboard helpdesk@example.com --dry-run",
            "admins get bob.sample@example.com",
        ],
    ),
];
const ROSTERS: [(&str, &str); 2] = [
    (
        "joiner.yaml",
        "admins: [{login: kim@example.com, name: Kim, role: Read Only, groups: [Employees], department: IT}]",
    ),
    (
        "mover.yaml",
        "roles: [{name: Help Desk, zidentity_group: ZIA-Helpdesk}, {name: Read Only, zidentity_group: ZIA-ReadOnly}]\n\
         admins: [{login: bob.sample@example.com, role: Read Only}]",
    ),
];
/// zia has no cause to ask the simulator for these. Each is answered with the records of a route that it does ask for.
const NEVER_SENT: [&str; 3] =
    ["GET /departments/lite", "GET /locations/groups", "ZIdentity GET /api-clients/{id}"];

pub(super) struct Exchange {
    pub(super) is_identity: bool,
    pub(super) method: String,
    path: String,
    pub(super) query: Vec<(String, String)>,
    pub(super) body: Value,
    pub(super) status: u64,
    pub(super) reply: Value,
}

impl Exchange {
    /// None for a request for a token, which is no part of the API.
    pub(super) fn of(recorded: &Value) -> Option<Self> {
        let request = &recorded["request"];
        if request["api"] == "token" {
            return None;
        }
        let target = request["target"].as_str()?;
        let (path, query) = target.split_once('?').unwrap_or((target, ""));
        Some(Self {
            is_identity: request["api"] == "identity",
            method: request["method"].as_str()?.to_uppercase(),
            path: path.to_owned(),
            query: form_urlencoded::parse(query.as_bytes()).into_owned().collect(),
            body: request["json"].clone(),
            status: recorded["response"]["status"].as_u64().unwrap_or_default(),
            reply: recorded["response"]["json"].clone(),
        })
    }

    /// The path, with `{id}` for each id. In ZIdentity's paths, every second part is one.
    pub(super) fn template(&self) -> String {
        let is_id = |at: usize, part: &str| {
            part.parse::<i64>().is_ok() || (self.is_identity && at > 0 && at.is_multiple_of(2))
        };
        let parts =
            self.path.split('/').enumerate().map(|(at, part)| if is_id(at, part) { "{id}" } else { part });
        parts.collect::<Vec<_>>().join("/")
    }

    pub(super) fn route(&self) -> String {
        format!("{}{} {}", if self.is_identity { "ZIdentity " } else { "" }, self.method, self.template())
    }
}

pub(super) fn of_every_route() -> Result<Vec<Exchange>> {
    let sandbox = Sandbox::new(&shell::debug_binary()?)?;
    for (name, roster) in ROSTERS {
        fs::write(sandbox.path(name), roster)?;
    }
    let mut exchanges = Vec::new();
    for (flags, commands) in RUNS {
        let flags: Vec<_> = flags.split(' ').map(|flag| flag.replace('_', " ")).collect();
        let tenant = sandbox.serve_with(&flags)?;
        for command in commands {
            shell::output(tenant.aim(sandbox.zia(&format!("{command} --yes --record recording.json"))))?;
            let recording: Value = fs::read_to_string(sandbox.path("recording.json"))?.parse()?;
            let recorded = recording["exchanges"].as_array().context("the recording has no exchanges")?;
            exchanges.extend(recorded.iter().filter_map(Exchange::of));
        }
    }

    let answered = exchanges.iter().filter(|exchange| (200..300).contains(&exchange.status));
    let reached: BTreeSet<_> = answered.map(Exchange::route).chain(NEVER_SENT.map(str::to_owned)).collect();
    let served = routes_of_the_simulator()?;
    let missed: Vec<_> = served.difference(&reached).collect();
    ensure!(missed.is_empty(), "no command reaches {missed:?}");
    Ok(exchanges)
}

/// They are read from its source, so that a new one cannot go unchecked.
fn routes_of_the_simulator() -> Result<BTreeSet<String>> {
    let source = |name: &str| fs::read_to_string(shell::root().join("crates/zia-sim/src/routes").join(name));
    let is_route =
        |text: &&str| ["GET /", "POST /", "PUT /", "DELETE /"].iter().any(|start| text.starts_with(start));
    let of_zia: BTreeSet<_> = source("mod.rs")?.split('"').filter(is_route).map(str::to_owned).collect();

    // As in `(Method::Get, ["users", id, "groups"])`.
    let route = |arm: &str| {
        let (method, parts) = arm.split_once("])")?.0.split_once(", [")?;
        let parts =
            parts.split(", ").map(|part| if part.starts_with('"') { part.trim_matches('"') } else { "{id}" });
        Some(format!("ZIdentity {} /{}", method.to_uppercase(), parts.collect::<Vec<_>>().join("/")))
    };
    let of_identity: BTreeSet<_> =
        source("identity.rs")?.split("(Method::").skip(1).filter_map(route).collect();
    ensure!(!of_zia.is_empty() && !of_identity.is_empty(), "the simulator's routes were not found");
    Ok(&of_zia | &of_identity)
}
