//! `zia admins list --can`.

use zia_model::internal::{TenantExt, ZIdentity};
use zia_model::{Ability, Account, RoleKind, Tenant, text};

use super::list;
use crate::app::App;
use crate::error::{Exit, Result};
use crate::output::Ui;
use crate::output::records::AccountRow;

pub(super) async fn run(app: &App, feature: &str, is_wanted: impl Fn(&Account) -> bool) -> Result<Exit> {
    list(app, async |connection| {
        let tenant = connection.reader().tenant().await?;
        let ability = Ability::parse(feature, &tenant)?;
        connection.ui.warn_if_incomplete(tenant.completeness(), tenant.remarks());
        let mut accounts: Vec<_> = tenant.accounts().iter().filter(|account| is_wanted(account)).collect();
        accounts.sort_by_cached_key(|account| text::fold(account.login()));
        tell_of_others(&connection.ui, &ability, &accounts, &tenant);
        let can =
            |account: &&Account| !account.is_disabled() && ability.is_held_by(account, &tenant) == Some(true);
        Ok(accounts.into_iter().filter(can).map(AccountRow::of).collect())
    })
    .await
}

/// Whoever is not in the list, and yet may matter to the question.
fn tell_of_others(ui: &Ui, ability: &Ability, accounts: &[&Account], tenant: &Tenant) {
    let (disabled, enabled): (Vec<&Account>, Vec<_>) =
        accounts.iter().partition(|account| account.is_disabled());
    let unknown = enabled.into_iter().filter(|account| ability.is_held_by(account, tenant).is_none());
    ui.warn_of_each(
        unknown.map(|account| format!("{} is not listed, as its permissions are unknown", account.login())),
    );

    if !matches!(tenant.zidentity(), ZIdentity::NotUsed) {
        ui.note(
            "The default admin also has this permission, but ZIA does not list that account on ZIdentity.",
        );
    }

    let dormant = disabled.into_iter().filter(|account| ability.is_held_by(account, tenant) == Some(true));
    let logins: Vec<_> = dormant.map(Account::login).collect();
    if !logins.is_empty() {
        ui.note(&format!("Left out, as they are disabled: {}.", logins.join(", ")));
    }
    let api_roles = tenant
        .roles()
        .iter()
        .filter(|role| role.kind() == RoleKind::Api && ability.is_given_by(role) == Some(true));
    let names: Vec<_> = api_roles.map(|role| role.name()).collect();
    if !names.is_empty() {
        ui.note(&format!(
            "API clients with the role {} also have this permission; see `zia api-clients list`.",
            names.join(" or ")
        ));
    }
}
