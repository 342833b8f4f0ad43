//! Holding zia's requests and the simulator's replies to Zscaler's own description of its API.

mod exchanges;
mod shapes;

use std::collections::BTreeSet;

use anyhow::{Result, ensure};

use crate::python::Python;
use crate::shell;
use shapes::Model;

const PACKAGE: &str = "zscaler-oneapi-sdk-python==1.0.0";

/// Parts of the differences' texts, and why they are no fault.
const KNOWN_DIFFERENCES: &[(&[&str], &str)] = &[
    (
        &[
            "/adminRoles: no such route",
            "/adminRoles/{id}: no such route",
            "/adminRoles/lite: no such route",
            "/passwordExpiry/settings: no such route",
        ],
        "The model lacks these routes. The SDKs use them, and the recordings have replies to them.",
    ),
    (
        &["GET /adminUsers: no parameter includePartnerRole", "GET /groups/lite: no parameter page"],
        "The model lacks these parameters, which the vendor's other sources have.",
    ),
    (&["POST /adminUsers: request lacks disabled"], "The request in the vendor's own article leaves it out."),
    (
        &["/adminUsers: reply lacks email", "/adminUsers/{id}: reply lacks email"],
        "A recorded auditor has no email.",
    ),
    (
        &["unknown key aiPromptObfuscate", "unknown key totalRecord", "unknown key zapsOnboarded"],
        "Real replies have these keys.",
    ),
    (
        &["serviceScopes.service lacks cloudName", "serviceScopes.service lacks orgName"],
        "The recorded entry for ZIdentity itself has neither.",
    ),
    (
        &["reply is one page, and not a list of pages", "reply lacks next_link", "reply lacks prev_link"],
        "So are the recorded pages. The model gives them all an API client's records, so each is held to its read by id.",
    ),
    (
        &[".department lacks ", ".idp lacks "],
        "A recorded user has {} for either, and zia sends a user back as it came.",
    ),
    (
        &["admin-entitlements: reply lacks scope", "admin-entitlements: reply.roles lacks displayName"],
        "The one real reply has no displayName, and a scope on only some rows.",
    ),
];

pub(crate) fn run() -> Result<()> {
    let folder = shell::target().join("vendor-model");
    Python::install()?.unpack(PACKAGE, &folder)?;
    let model = Model::load(&folder.join("zssdk/zscore/data"))?;

    let exchanges = exchanges::of_every_route()?;
    let differences: BTreeSet<_> =
        exchanges.iter().flat_map(|exchange| model.differences(exchange)).collect();
    let known = || KNOWN_DIFFERENCES.iter().flat_map(|(parts, _)| parts.iter().copied());

    let unknown: Vec<_> = differences
        .iter()
        .filter(|text| !known().any(|part| text.contains(part)))
        .map(String::as_str)
        .collect();
    ensure!(unknown.is_empty(), "these differ from {PACKAGE}:\n  {}", unknown.join("\n  "));
    let outdated: Vec<_> =
        known().filter(|part| !differences.iter().any(|text| text.contains(part))).collect();
    ensure!(outdated.is_empty(), "these no longer differ, so take them off the list: {outdated:?}");

    let routes: BTreeSet<_> = exchanges.iter().map(exchanges::Exchange::route).collect();
    println!("{} exchanges on {} routes fit {PACKAGE}, apart from:", exchanges.len(), routes.len());
    for (parts, reason) in KNOWN_DIFFERENCES {
        println!("  {}\n    {reason}", parts.join("; "));
    }
    Ok(())
}
