//! `zia admins` and `zia auditors`.

use zia_admin::AccountQuery;
use zia_model::internal::AccountField;
use zia_model::{Account, AccountKind, AccountSpec, Intent, Record, ScopeType, text};

use super::{list, nothing_to_change, show};
use crate::app::App;
use crate::args::accounts::{Admins, Auditors, Fields, Kind};
use crate::error::{Exit, Result};
use crate::output::records::AccountRow;
use crate::prompt::PasswordSource;
use crate::{change, prompt};

pub(super) async fn admins(app: &App, command: Admins) -> Result<Exit> {
    match command {
        Admins::List { search, kind, can: None } => list_accounts(app, search, kind).await,
        Admins::List { search, kind, can: Some(feature) } => {
            super::who_can::run(app, &feature, |account| is_among(account, search.as_deref(), kind)).await
        }
        Admins::Get { account } => {
            show(app, &Record::Account(app.connect()?.reader().find_account(&account).await?))
        }
        Admins::Create { login, fields, associate_existing } => {
            let spec =
                spec(app, &login, &fields, password_source(&fields))?.associate_existing(associate_existing);
            edit(app, Intent::create_account(spec), &login).await
        }
        Admins::Update { fields, .. } if fields == Fields::default() => {
            Err(nothing_to_change("admins update"))
        }
        Admins::Update { account, fields } => {
            let intent = Intent::update_account(spec(app, &account, &fields, password_source(&fields))?);
            edit(app, intent, &account).await
        }
        Admins::Delete { account } => change::remove(app, Intent::delete_account(account)).await,
        Admins::Convert { account, groups, department } => {
            let mut spec = AccountSpec::new(account).groups(groups);
            if let Some(department) = department {
                spec = spec.department(department);
            }
            change::remove(app, Intent::convert_account(spec)).await
        }
    }
}

pub(super) async fn auditors(app: &App, command: Auditors) -> Result<Exit> {
    match command {
        Auditors::List { search } => list_accounts(app, search, Some(Kind::Auditor)).await,
        Auditors::Create { login, fields } => {
            let fields = Fields { common: fields, ..Fields::default() };
            let spec = spec(app, &login, &fields, PasswordSource::Prompt)?.kind(AccountKind::Auditor);
            edit(app, Intent::create_account(spec), &login).await
        }
    }
}

async fn edit(app: &App, intent: Intent, account: &str) -> Result<Exit> {
    change::edit(app, intent, async |connection| {
        Ok(Record::Account(connection.reader().find_account(account).await?))
    })
    .await
}

async fn list_accounts(app: &App, search: Option<String>, kind: Option<Kind>) -> Result<Exit> {
    let wants = |wanted| kind.is_none_or(|kind| kind == wanted);
    let mut query = AccountQuery::default()
        .admins(wants(Kind::Admin))
        .auditors(wants(Kind::Auditor))
        .partners(wants(Kind::Partner));
    if let Some(search) = search {
        query = query.search(search);
    }

    list(app, async |connection| {
        let listing = connection.reader().accounts(&query).await?;
        connection.ui.warn_if_incomplete(listing.completeness(), listing.remarks());
        let mut accounts: Vec<_> = listing.accounts().iter().collect();
        accounts.sort_by_cached_key(|account| text::fold(account.login()));
        Ok(accounts.into_iter().map(AccountRow::of).collect())
    })
    .await
}

fn is_among(account: &Account, search: Option<&str>, kind: Option<Kind>) -> bool {
    let own_kind = match account.kind() {
        AccountKind::Auditor => Kind::Auditor,
        AccountKind::Partner => Kind::Partner,
        _ => Kind::Admin,
    };
    let part = text::fold(search.unwrap_or_default());
    let mut names = [Some(account.login()), account.name()].into_iter().flatten();
    kind.is_none_or(|kind| kind == own_kind) && names.any(|name| text::fold(name).contains(&part))
}

fn password_source(fields: &Fields) -> PasswordSource {
    if fields.password_login == Some(true) { PasswordSource::Prompt } else { PasswordSource::None }
}

fn spec(app: &App, login: &str, fields: &Fields, password: PasswordSource) -> Result<AccountSpec> {
    let mut spec = AccountSpec::new(login).scope(&fields.scope);
    for &field in AccountField::ALL {
        if let Some(value) = fields.plain(field) {
            spec = field.set_in(spec, value);
        }
    }
    if let Some(role) = &fields.role {
        spec = spec.role(role);
    }
    if let Some(scope_type) = &fields.scope_type {
        spec = spec.scope_type(ScopeType::parse(scope_type));
    }
    if let Some(password) = prompt::password(app, password.or_stdin(fields.common.password_stdin))? {
        spec = spec.password(password);
    }
    Ok(spec)
}
