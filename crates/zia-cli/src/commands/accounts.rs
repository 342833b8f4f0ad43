//! `zia admins` and `zia auditors`.

use zia_admin::AccountQuery;
use zia_model::{AccountKind, AccountSpec, Intent, Record, ScopeType, text};

use super::{list, never_unchanged, nothing_to_change, show};
use crate::app::App;
use crate::args::accounts::{Admins, Auditors, CommonFields, Fields, Kind};
use crate::error::{Exit, Result};
use crate::output::views;
use crate::{change, prompt};

pub(super) async fn admins(app: &App, command: Admins) -> Result<Exit> {
    match command {
        Admins::List { search, kind } => list_accounts(app, search, kind).await,
        Admins::Get { account } => {
            show(app, &Record::Account(app.connect()?.reader().find_account(&account).await?))
        }
        Admins::Create { login, fields } => {
            change::single(app, Intent::create_account(spec(app, &login, fields)?), false, never_unchanged)
                .await
        }
        Admins::Update { fields, .. } if fields == Fields::default() => {
            Err(nothing_to_change("admins update"))
        }
        Admins::Update { account, fields } => {
            let intent = Intent::update_account(spec(app, &account, fields)?);
            change::single(app, intent, false, async |connection| {
                Ok(Record::Account(connection.reader().find_account(&account).await?))
            })
            .await
        }
        Admins::Delete { account } => {
            change::single(app, Intent::delete_account(account), true, never_unchanged).await
        }
        Admins::Convert { account, groups, department } => {
            let spec = department
                .into_iter()
                .fold(AccountSpec::new(account).groups(groups), AccountSpec::department);
            change::single(app, Intent::convert_account(spec), true, never_unchanged).await
        }
    }
}

pub(super) async fn auditors(app: &App, command: Auditors) -> Result<Exit> {
    match command {
        Auditors::List { search } => list_accounts(app, search, Some(Kind::Auditor)).await,
        Auditors::Create { login, fields } => {
            let spec = common_spec(app, &login, fields, true)?.kind(AccountKind::Auditor);
            change::single(app, Intent::create_account(spec), false, never_unchanged).await
        }
    }
}

async fn list_accounts(app: &App, search: Option<String>, kind: Option<Kind>) -> Result<Exit> {
    let wants = |wanted| kind.is_none_or(|kind| kind == wanted);
    let query = AccountQuery::default()
        .admins(wants(Kind::Admin))
        .auditors(wants(Kind::Auditor))
        .partners(wants(Kind::Partner));
    let query = search.into_iter().fold(query, AccountQuery::search);
    list(app, &views::ACCOUNTS, async |connection| {
        let listing = connection.reader().accounts(&query).await?;
        connection.ui.warn_if_incomplete(listing.completeness());
        let mut accounts: Vec<_> = listing.accounts().iter().collect();
        accounts.sort_by_cached_key(|account| text::fold(account.login()));
        Ok(accounts.into_iter().map(views::account).collect())
    })
    .await
}

fn spec(app: &App, login: &str, fields: Fields) -> Result<AccountSpec> {
    let mut spec =
        common_spec(app, login, fields.common, fields.password_login == Some(true))?.scope(fields.scope);
    spec = fields.role.into_iter().fold(spec, AccountSpec::role);
    spec = fields.scope_type.as_deref().map(ScopeType::parse).into_iter().fold(spec, AccountSpec::scope_type);
    spec = fields.password_login.into_iter().fold(spec, AccountSpec::password_login);
    Ok(fields.exec_app.into_iter().fold(spec, AccountSpec::exec_app))
}

fn common_spec(app: &App, login: &str, fields: CommonFields, wants_password: bool) -> Result<AccountSpec> {
    let mut spec = fields.name.into_iter().fold(AccountSpec::new(login), AccountSpec::name);
    spec = fields.email.into_iter().fold(spec, AccountSpec::email);
    spec = fields.disabled.into_iter().fold(spec, AccountSpec::disabled);
    spec = fields.comments.into_iter().fold(spec, AccountSpec::comments);
    Ok(prompt::password(app, fields.password_stdin, wants_password)?
        .into_iter()
        .fold(spec, AccountSpec::password))
}
