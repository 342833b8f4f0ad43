//! Gathering the evidence for an access review, including the admins that ZIdentity hides.

use std::collections::{HashMap, HashSet};

use futures_util::{StreamExt, stream};
use serde_json::Value;
use zia_model::review::{Evidence, UnlistedAdmin};
use zia_model::{Account, Tenant, Timestamp, User, text};
use zia_transport::{Api, Request};

use super::people::USER_PAGES;
use super::snapshot::READS_AT_ONCE;
use super::{if_known, unless_denied};
use crate::{Error, Reader};

/// Of the 1,000 reads by id that the service allows in an hour.
const ACCOUNT_READS: usize = 900;
/// Of ZIA's users, as a second source beside ZIdentity.
const PAGES_TO_COMPARE: usize = 2;
const IDENTITY_PAGES: usize = 500;

impl Reader {
    /// The tenant with each account read whole, and on ZIdentity the admins that its list leaves
    /// out. Whatever could not be read is explained in the evidence's notes.
    pub async fn evidence(&self, now: Timestamp) -> Result<Evidence, Error> {
        self.evidence_of(self.tenant().await?, now).await
    }

    /// The same from a snapshot, so that other reads can go on beside it.
    #[doc(hidden)]
    pub async fn evidence_of(&self, tenant: Tenant, now: Timestamp) -> Result<Evidence, Error> {
        let tenant = self.fill_in(tenant, ACCOUNT_READS).await?;
        let (tenant, unlisted) = self.compare_with_flagged_users(tenant).await?;
        let unread = tenant.accounts().iter().filter(|account| account.lacks_password_login()).count();
        let mut evidence = Evidence::new(tenant, now).with_unlisted(&unlisted);
        if unread > 0 {
            let count = text::counted(unread, "account");
            evidence = evidence.with_note(format!("The way of signing in is unknown for {count}: reading by id was refused, or would pass the hourly limit."));
        }
        if evidence.tenant().completeness().hides_all_admins() {
            self.add_unlisted(evidence).await
        } else {
            Ok(evidence)
        }
    }

    /// ZIA flags its admins among its users. Whoever ZIdentity does not account for is kept, with no role.
    async fn compare_with_flagged_users(
        &self,
        mut tenant: Tenant,
    ) -> Result<(Tenant, Vec<UnlistedAdmin>), Error> {
        if tenant.identities().is_none() {
            return Ok((tenant, Vec::new()));
        }
        let Some(users) = if_known(self.user_pages(None, PAGES_TO_COMPARE, |_| false).await)? else {
            tenant.remark("ZIA's own users could not be read, so ZIdentity is the only source.".to_owned());
            return Ok((tenant, Vec::new()));
        };
        if !users.reached_end {
            tenant.remark(format!(
                "Only the first {} of ZIA's own users were compared with ZIdentity.",
                users.rows.len()
            ));
        }
        let is_known = |tenant: &Tenant, user: &User| {
            tenant.account(user.email()).is_some()
                || (user.id().is_some() && tenant.accounts().iter().any(|account| account.id() == user.id()))
        };
        let (mut flagged, unflagged): (Vec<_>, Vec<_>) = users.rows.into_iter().partition(User::is_admin);
        flagged.retain(|user| !is_known(&tenant, user));
        // The default admin is ZIA's own, and proving that would take every page of ZIdentity's users.
        let people = flagged
            .iter()
            .map(|user| text::fold(user.email()))
            .filter(|login| !Account::is_default_login(login));
        tenant = self.with_logins(tenant, &people.collect()).await?;
        flagged.retain(|user| !is_known(&tenant, user));
        let unflagged: Vec<_> = unflagged
            .iter()
            .map(User::email)
            .filter(|login| tenant.account(login).is_some_and(Account::is_in_zidentity))
            .collect();
        if !unflagged.is_empty() {
            tenant.remark(format!(
                "ZIdentity gives a role here, and ZIA does not flag the user as an admin: {}.",
                unflagged.join(", ")
            ));
        }
        if !flagged.is_empty() {
            let logins: Vec<_> = flagged.iter().map(User::email).collect();
            tenant.remark(format!(
                "ZIA flags as an admin, and ZIdentity gives no role here: {}.",
                logins.join(", ")
            ));
        }
        Ok((tenant, flagged.into_iter().map(UnlistedAdmin::new).collect()))
    }

    /// Without ZIdentity's word on who is an admin here, ZIA's flags are all there is.
    async fn add_unlisted(&self, mut evidence: Evidence) -> Result<Evidence, Error> {
        let Some(users) = unless_denied(self.user_pages(None, USER_PAGES, |_| false).await)? else {
            return Ok(evidence.with_note(
                "The caller may not list users, so the admins that are left out could not be looked for.",
            ));
        };
        if !users.reached_end {
            evidence = evidence.with_note(format!(
                "Only the first {} users were searched for admins, to stay within the hourly limit.",
                users.rows.len()
            ));
        }
        let is_listed = |user: &User| {
            let accounts = evidence.tenant().accounts();
            accounts.iter().any(|account| {
                (user.id().is_some() && account.id() == user.id())
                    || text::fold(account.login()) == text::fold(user.email())
            })
        };
        let users: Vec<_> =
            users.rows.into_iter().filter(|user| user.is_admin() && !is_listed(user)).collect();
        let (identities, mut trouble) = match self.identities(&users).await {
            Ok(identities) => (identities, None),
            Err(error) => (HashMap::new(), Some(error)),
        };
        let described =
            stream::iter(users).map(|user| self.describe(user, &identities)).buffered(READS_AT_ONCE);
        let (admins, errors): (Vec<_>, Vec<_>) = described.unzip().await;
        trouble = trouble.or(errors.into_iter().flatten().next());

        let found = text::counted(admins.len(), "admin");
        evidence = evidence.with_unlisted(&admins).with_note(format!(
            "Found among the users: {found}, whose scope and way of signing in are unknown."
        ));
        if let Some(error) = trouble {
            evidence = evidence.with_note(format!("Roles could not be read from ZIdentity: {error}"));
        }
        Ok(evidence)
    }

    /// ZIdentity's records for `users`, by folded address.
    async fn identities(&self, users: &[User]) -> Result<HashMap<String, Value>, Error> {
        let mut missing: HashSet<_> = users.iter().map(|user| text::fold(user.email())).collect();
        let mut found = HashMap::new();
        let mut offset = 0;
        for _ in 0..IDENTITY_PAGES {
            if missing.is_empty() {
                break;
            }
            let page: Value = self
                .get(
                    Request::get("/users")
                        .with_api(Api::Identity)
                        .with_query("offset", offset)
                        .with_query("limit", 1_000),
                )
                .await?;
            let records = page["records"].as_array().map_or(&[][..], Vec::as_slice);
            for record in records {
                // Only the login identifies: several logins can share one mailbox.
                if let Some(login) =
                    record["loginName"].as_str().map(text::fold).filter(|login| missing.remove(login))
                {
                    found.insert(login, record.clone());
                }
            }
            offset += records.len() as u64;
            if records.is_empty() || page["totalRecord"].as_u64().is_some_and(|total| offset >= total) {
                break;
            }
        }
        Ok(found)
    }

    async fn describe(
        &self,
        user: User,
        identities: &HashMap<String, Value>,
    ) -> (UnlistedAdmin, Option<Error>) {
        let identity = identities.get(&text::fold(user.email())).unwrap_or(&Value::Null);
        let mut admin = UnlistedAdmin::new(user);
        if let Some(enabled) = identity["status"].as_bool() {
            admin = admin.disabled(!enabled);
        }
        let Some(id) = identity["id"]
            .as_str()
            .filter(|id| id.chars().all(|c| c.is_ascii_alphanumeric() || "-_".contains(c)))
        else {
            return (admin, None);
        };
        match self
            .get_list::<Value>(
                Request::get(format!("/users/{id}/admin-entitlements")).with_api(Api::Identity),
            )
            .await
        {
            Ok(entitlements) => match zia_roles(&entitlements) {
                Some(roles) => (admin.role(roles), None),
                None => (admin, None),
            },
            Err(error) => (admin, Some(error)),
        }
    }
}

/// The roles of someone whom ZIA flags as an admin. With entitlements in several tenants, there is
/// no telling here which is this one's.
fn zia_roles(entitlements: &[Value]) -> Option<String> {
    let is_zia = |entitlement: &&Value| {
        let service = entitlement["service"]["serviceName"].as_str().unwrap_or_default().to_ascii_lowercase();
        service == "zia" || service.contains("internet access")
    };
    let tenants: HashSet<_> = entitlements
        .iter()
        .filter(is_zia)
        .map(|entitlement| entitlement["service"]["orgId"].to_string())
        .collect();
    if tenants.len() > 1 {
        return None;
    }
    let roles = entitlements
        .iter()
        .filter(is_zia)
        .filter_map(|entitlement| entitlement["roles"].as_array())
        .flatten();
    let names: Vec<_> =
        roles.filter_map(|role| role["name"].as_str().or(role["displayName"].as_str())).collect();
    (!names.is_empty()).then(|| names.join("; "))
}
