//! The checks on ways into a tenant that are no account of it.

use super::{Assessment, Evidence};
use crate::records::api_client::Secret;
use crate::records::{ApiClient, Role, ScopeCatalogue};
use crate::snapshot::{Discovery, Gap, ZIdentity};
use crate::{text, words};

/// The clients that may sign in, if they were read. No hidden account bears on them.
fn enabled_clients<'e>(
    evidence: &'e Evidence,
    found: &mut Assessment,
) -> impl Iterator<Item = &'e ApiClient> + use<'e> {
    let clients = evidence.tenant().api_clients();
    if clients.is_none() {
        found.lacks("ZIdentity's API clients were not read");
    }
    clients.into_iter().flatten().filter(|client| client.may_be_enabled())
}

pub(super) fn api_client_manages_admins(evidence: &Evidence, found: &mut Assessment) {
    found.conclusive();
    let manages = |name: &String| evidence.tenant().role_named(name).and_then(Role::may_manage_admins);
    for client in enabled_clients(evidence, found) {
        if let Some(role) = client.roles().iter().find(|role| manages(role) == Some(true)) {
            found.flag_client(client, format!("can manage admins through \"{role}\""));
        } else if client.roles().iter().any(|role| manages(role).is_none()) {
            found.lacks("the permissions of a client's role are unknown");
        } else if client
            .possible_roles()
            .iter()
            .any(|role| evidence.tenant().role_named(role).is_some() && manages(role) != Some(false))
        {
            found.lacks(&format!(
                "ZIdentity does not say in which tenant the client \"{}\" has its role",
                client.name()
            ));
        }
    }
}

pub(super) fn api_secret_expiry(evidence: &Evidence, found: &mut Assessment) {
    found.conclusive();
    let has_say_here = |client: &&ApiClient| {
        client.role().or(client.identity_role()).is_some() || !client.possible_roles().is_empty()
    };
    for client in enabled_clients(evidence, found).filter(has_say_here) {
        if client.secret() == Secret::Unknown {
            found.lacks("a client's secrets could not be read");
        } else if let Some(warning) = ScopeCatalogue::expiry_warning(client, evidence.time()) {
            found.flag_client(client, warning);
        }
    }
}

pub(super) fn identity_super_admin(evidence: &Evidence, found: &mut Assessment) {
    let tenant = evidence.tenant();
    match tenant.zidentity {
        ZIdentity::NotUsed => return,
        ZIdentity::Closed | ZIdentity::Unrelated | ZIdentity::Failed => {
            found.lacks("ZIdentity's administrators were not read")
        }
        ZIdentity::Read(_) if tenant.completeness().gaps().contains(&Gap::Found(Discovery::FlaggedUsers)) => {
            found.lacks("only the users that ZIA flags as admins were read");
        }
        ZIdentity::Read(_) => {}
    }
    let mut people: Vec<_> = tenant.zidentity.people().collect();
    people.sort_by_cached_key(|person| text::fold(person.login()));
    for person in people {
        if person.is_identity_super_admin() {
            let here = if person.is_admin() { "" } else { ", with no role in this tenant" };
            found.flag_account(person.login(), format!("is a Super Admin of ZIdentity{here}"));
        } else if person.is_unexplained() {
            found.lacks("ZIdentity gave no entitlements for an administrator");
        }
    }
    for client in enabled_clients(evidence, found) {
        match client.is_identity_super_admin() {
            Some(true) => found.flag_client(client, "is a Super Admin of ZIdentity"),
            Some(false) => {}
            None => found.lacks("the product of a client's role is unknown"),
        }
    }
}

pub(super) fn vendor_access(evidence: &Evidence, found: &mut Assessment) {
    found.conclusive();
    match evidence.remote_assistance().map(|assistance| assistance.full_access_until()) {
        Some(Some(until)) => found
            .flag_tenant(format!("Zscaler's support staff have full access until {}", words::minute(until))),
        Some(None) => {}
        None => found.lacks("the settings of remote assistance were not read"),
    }
}
