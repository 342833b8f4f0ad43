//! Reading admins, auditors and partner clients.

use futures_util::future::try_join3;
use serde_json::Value;
use zia_model::internal::AccountField;
use zia_model::{Account, AccountKind, Caller, Completeness, Gap, Id, PasswordExpiry, Tenant, text};
use zia_transport::Request;

use super::paging::{Paged, Rows};
use super::{Reader, if_known, unless_denied};
use crate::error::{Error, ServiceErrorKind};

/// Which accounts to list. By default, all of them.
#[derive(Clone, Debug, Default)]
pub struct AccountQuery {
    search: Option<String>,
    without_admins: bool,
    without_auditors: bool,
    without_partners: bool,
}

impl AccountQuery {
    /// Only accounts whose login or name contains `text`.
    #[must_use]
    pub fn search(self, text: impl Into<String>) -> Self {
        Self { search: Some(text.into()), ..self }
    }

    /// Whether to include admins.
    #[must_use]
    pub fn admins(self, include: bool) -> Self {
        Self { without_admins: !include, ..self }
    }

    /// Whether to include auditors.
    #[must_use]
    pub fn auditors(self, include: bool) -> Self {
        Self { without_auditors: !include, ..self }
    }

    /// Whether to include partner clients.
    #[must_use]
    pub fn partners(self, include: bool) -> Self {
        Self { without_partners: !include, ..self }
    }

    /// The service lists partner clients whatever it is told, so kinds are also filtered here.
    fn admits(&self, account: &Account) -> bool {
        !match account.kind() {
            AccountKind::Auditor => self.without_auditors,
            AccountKind::Partner => self.without_partners,
            _ => self.without_admins,
        }
    }

    /// Admins are always asked for, because they show whether the list is complete.
    fn to_request(&self) -> Request {
        let request = Request::get("/adminUsers")
            .with_query("includeAdminUsers", true)
            .with_query("includeAuditorUsers", !self.without_auditors)
            .with_query("includePartnerRole", !self.without_partners);
        match &self.search {
            Some(text) => request.with_query("search", text),
            None => request,
        }
    }
}

/// Accounts, with whether the service may have left some out.
#[derive(Clone, Debug)]
pub struct Listing {
    accounts: Vec<Account>,
    completeness: Completeness,
    remarks: Vec<String>,
}

impl Listing {
    /// The accounts, in the service's order.
    pub fn accounts(&self) -> &[Account] {
        &self.accounts
    }

    /// Where two sources disagree, or why one could not be read.
    pub fn remarks(&self) -> &[String] {
        &self.remarks
    }

    /// Whether accounts may be missing, and why.
    pub fn completeness(&self) -> &Completeness {
        &self.completeness
    }
}

/// What asking for the password-expiry settings shows: ZIdentity tenants refuse them by name.
pub(super) struct Probe {
    pub(super) on_zidentity: bool,
    pub(super) settings: Option<PasswordExpiry>,
}

impl Rows<Account> {
    /// Adds to `completeness` that the pages overlapped, if they did.
    pub(super) fn judge(&self, completeness: Completeness) -> Completeness {
        let mut gaps = completeness.gaps().to_vec();
        if self.has_overlap {
            gaps.push(Gap::Overlap);
        }
        Completeness::new(gaps)
    }
}

impl Reader {
    /// Every page of the accounts that match.
    ///
    /// # Errors
    ///
    /// If a read fails. Accounts that are hidden from the caller are a gap in [`Listing::completeness`] instead.
    pub async fn accounts(&self, query: &AccountQuery) -> Result<Listing, Error> {
        let (read, caller, probe) = try_join3(self.account_rows(query), self.caller(), self.probe()).await?;
        let accounts = &read.rows;
        let caller = caller.completed_from(accounts, &[]);
        let judge = if query.search.is_some() { Completeness::of_some } else { Completeness::of_all };
        let mut completeness = judge(accounts, &caller, probe.on_zidentity);
        // Whether anyone is hidden may show only among the accounts that the search left out.
        if query.search.is_some()
            && completeness.gaps().iter().any(|gap| matches!(gap, Gap::UnknownRank | Gap::ZIdentity))
        {
            let first_page =
                AccountQuery::default().to_request().with_query("page", 1).with_query("pageSize", 1_000);
            if let Some(sample) = if_known(self.get_list(first_page).await)? {
                completeness =
                    Completeness::of_some(&sample, &caller.completed_from(&sample, &[]), probe.on_zidentity);
            }
        }
        let mut listing =
            Listing { completeness: read.judge(completeness), accounts: read.rows, remarks: Vec::new() };
        if (probe.on_zidentity || listing.completeness.hides_all_admins()) && !query.without_admins {
            listing = self.listing_with_people(listing, query).await?;
        }
        // ZIdentity holds no auditor or partner client. An admin login is told of it all the same, having no other way to learn.
        if query.without_admins && self.login.is_none() {
            let gaps = listing.completeness.gaps().iter().filter(|gap| **gap != Gap::ZIdentity);
            listing.completeness = Completeness::new(gaps.copied().collect());
        }
        listing.accounts.retain(|account| query.admits(account));
        Ok(Listing { accounts: self.with_parents(listing.accounts).await?, ..listing })
    }

    async fn listing_with_people(&self, listing: Listing, query: &AccountQuery) -> Result<Listing, Error> {
        let roles = if_known(self.known_roles().await)?.unwrap_or_default();
        let tenant = self
            .identity()
            .with_admins(Tenant::new(listing.accounts, roles).with_completeness(listing.completeness))
            .await?;
        let part = query.search.as_deref().map(text::fold).unwrap_or_default();
        let matches = |account: &&Account| {
            account.id().is_some()
                || !account.is_in_zidentity()
                || [Some(account.login()), account.name()]
                    .into_iter()
                    .flatten()
                    .any(|name| text::fold(name).contains(&part))
        };
        let accounts = tenant.accounts().iter().filter(matches).cloned().collect();
        Ok(Listing {
            accounts,
            completeness: tenant.completeness().clone(),
            remarks: tenant.remarks().to_vec(),
        })
    }

    /// The whole record of the account with this id.
    ///
    /// # Errors
    ///
    /// [`Error::Service`] if there is no such account or the read is refused, or any failure of the read.
    pub async fn account(&self, id: Id) -> Result<Account, Error> {
        self.get_by_id("/adminUsers", id, Account::id).await.map(Account::assume_whole)
    }

    /// The whole record of the account with exactly this login or id.
    ///
    /// # Errors
    ///
    /// [`Error::Refused`] if no account or several match, or any failure of a read. The problem says whether
    /// the account may be hidden.
    pub async fn find_account(&self, login_or_id: &str) -> Result<Account, Error> {
        let found = match Id::parse(login_or_id) {
            Some(id) => unless_denied(self.account(id).await)?,
            None => self.search_for(login_or_id).await?,
        };
        match found {
            Some(mut account) => {
                // ZIA may list a person whose roles are given in ZIdentity.
                if account.kind() == AccountKind::Admin
                    && self.probe().await.is_ok_and(|probe| probe.on_zidentity)
                {
                    let roles = if_known(self.known_roles().await)?.unwrap_or_default();
                    let tenant =
                        self.with_admin(Tenant::new(vec![account.clone()], roles), account.login()).await?;
                    account = tenant.account(account.login()).cloned().unwrap_or(account);
                }
                Ok(self.with_parents(vec![account.clone()]).await?.pop().unwrap_or(account))
            }
            // The whole list says whether it could be hidden, and what may have been meant.
            None => {
                let (mut tenant, has_people) = self.tenant_in_zia().await?;
                if has_people {
                    tenant = self.with_admin(tenant, login_or_id).await?;
                }
                if tenant.account(login_or_id).is_none() && login_or_id.contains('@') {
                    tenant = self.identity().with_logins(tenant, &[text::fold(login_or_id)].into()).await?;
                }
                Ok(tenant.find_account(login_or_id)?.clone())
            }
        }
    }

    /// Adds the admin in ZIdentity who has this login, or else all that a search finds there.
    async fn with_admin(&self, tenant: Tenant, login: &str) -> Result<Tenant, Error> {
        if login.contains('@')
            && let Some(tenant) = self.identity().with_one_admin(&tenant, login).await?
        {
            return Ok(tenant);
        }
        self.identity().with_admins(tenant).await
    }

    /// The signed-in admin's own record.
    ///
    /// # Errors
    ///
    /// If the read fails or is refused, as it can be for an OAuth client.
    pub async fn me(&self) -> Result<Account, Error> {
        self.get(Request::get("/adminUsers/me")).await.map(Account::assume_whole)
    }

    /// Who is signed in, as far as the service will say. For an OAuth client it may say nothing.
    ///
    /// # Errors
    ///
    /// Only if the request gets no response.
    pub async fn caller(&self) -> Result<Caller, Error> {
        Ok(match (self.me().await, &self.login) {
            (Ok(account), _) if !account.login().is_empty() => Caller::with_account(account),
            (Err(error @ Error::Transport(_)), _) => return Err(error),
            (_, Some(login)) => Caller::with_login(login),
            (_, None) => Caller::unknown(),
        })
    }

    pub(super) async fn probe(&self) -> Result<Probe, Error> {
        match self.password_expiry().await {
            // Without an answer, a tenant on ZIdentity would pass for an older one.
            Err(error)
                if !error.is_denial()
                    && !matches!(error, Error::BadReply(_))
                    && !error.is(ServiceErrorKind::ZIdentity) =>
            {
                Err(error)
            }
            reply => Ok(Probe {
                on_zidentity: reply.as_ref().is_err_and(|error| error.is(ServiceErrorKind::ZIdentity)),
                settings: reply.ok(),
            }),
        }
    }

    pub(super) async fn account_rows(&self, query: &AccountQuery) -> Result<Rows<Account>, Error> {
        let key =
            |account: &Account| account.id().map_or_else(|| account.login().to_owned(), |id| id.to_string());
        self.all_pages(Paged { request: query.to_request(), page_size: 1_000, key }).await
    }

    /// The account with exactly this login, read whole if the service allows.
    pub(crate) async fn search_for(&self, login: &str) -> Result<Option<Account>, Error> {
        match self.row_for(login, None).await? {
            Some(row) => self.whole(&row).await.map(Some),
            None => Ok(None),
        }
    }

    /// A search matches parts of logins and names, so its rows are narrowed to the one exact match.
    async fn row_for(&self, login: &str, id: Option<Id>) -> Result<Option<Account>, Error> {
        let mut rows = self.account_rows(&AccountQuery::default().search(login.trim())).await?.rows;
        rows.retain(
            |row| if id.is_some() { row.id() == id } else { text::fold(row.login()) == text::fold(login) },
        );
        Ok(if rows.len() == 1 { rows.pop() } else { None })
    }

    /// A list row's whole record. Reading by id is undocumented, so the row stands in if it is refused.
    pub(super) async fn whole(&self, row: &Account) -> Result<Account, Error> {
        let Some(id) = row.id() else { return Ok(row.clone()) };
        Ok(unless_denied(self.account(id).await)?.unwrap_or_else(|| row.clone()))
    }

    /// An account as it is now; none if it is gone.
    pub(crate) async fn reread(&self, account: &Account) -> Result<Option<Account>, Error> {
        let by_id = match account.id() {
            Some(id) => unless_denied(self.account(id).await)?,
            None => None,
        };
        let found = match by_id {
            Some(found) => found,
            None => match self.row_for(account.login(), account.id()).await? {
                Some(row) => self.whole(&row).await?,
                None => return Ok(None),
            },
        };
        self.with_auditor_email(found).await.map(Some)
    }

    /// An update must send an auditor's address, which its own record leaves out.
    async fn with_auditor_email(&self, account: Account) -> Result<Account, Error> {
        if account.kind() != AccountKind::Auditor || account.email().is_some() {
            return Ok(account);
        }
        let auditors: Vec<Value> =
            unless_denied(self.get_list(Request::get("/users/auditors")).await)?.unwrap_or_default();
        let own = auditors.iter().find(|auditor| auditor["id"].as_i64() == account.id().map(Id::get));
        Ok(match own.and_then(|auditor| auditor["email"].as_str()) {
            Some(email) => AccountField::Email.filled_in(&account, email),
            None => account,
        })
    }
}
