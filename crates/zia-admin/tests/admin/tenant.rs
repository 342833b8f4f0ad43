//! A simulated tenant behind the whole stack of wrappers, and ways to look inside it.

use std::collections::BTreeMap;

use serde_json::{Value, json};
use zia_admin::roster::{ReadOptions, RosterFile};
use zia_admin::{ApplyOptions, Client, Report};
use zia_model::{AccountSpec, Date, Plan, PlanOptions, Roster};
use zia_sim::{Options, Sim, credentials};
use zia_transport::{Credentials, Paced, Pacer, Patience, Retry, SignIn};

pub(crate) const BOB: &str = "bob.sample@example.com";
pub(crate) const CAROL: &str = "carol.sample@example.com";
pub(crate) const DAVE: &str = "dave.sample@example.com";
pub(crate) const AUDITOR: &str = "privacy.auditor@example.com";

pub(crate) struct Tenant {
    pub(crate) sim: Sim,
    pub(crate) client: Client,
}

impl Tenant {
    /// Signed in as a OneAPI client, which may also write roles.
    pub(crate) fn new(options: Options) -> Self {
        let client = Credentials::one_api_secret(credentials::CLIENT_ID, credentials::CLIENT_SECRET);
        Self::with(options, client, Patience::default())
    }

    pub(crate) fn as_admin(login: &str, options: Options, patience: Patience) -> Self {
        let admin = Credentials::admin_login(login, credentials::PASSWORD, credentials::API_KEY).unwrap();
        Self::with(options, admin, patience)
    }

    fn with(options: Options, credentials: Credentials, patience: Patience) -> Self {
        let (sim, pacer) = (Sim::demo().with_options(options), Pacer::new(patience.clone()));
        let stack =
            SignIn::new(Retry::new(Paced::new(sim.clone(), pacer.clone()), patience.clone()), credentials);
        Self { sim, client: Client::new(stack).with_pacer(pacer).with_patience(patience) }
    }

    /// A record as the simulator stores it; null if there is none.
    pub(crate) fn stored(&self, list: &str, name: &str) -> Value {
        let state = self.sim.state().unwrap();
        state[list]
            .as_array()
            .unwrap()
            .iter()
            .find(|record| name_of(record) == name)
            .cloned()
            .unwrap_or_default()
    }

    /// Sets fields behind the API's back.
    pub(crate) fn tamper(&self, list: &str, name: &str, fields: &Value) {
        let edit = |state: &mut Value| {
            let record =
                state[list].as_array_mut().unwrap().iter_mut().find(|record| name_of(record) == name);
            record.unwrap().as_object_mut().unwrap().extend(fields.as_object().unwrap().clone());
        };
        self.sim.edit(edit).unwrap();
    }

    pub(crate) fn count(&self, route: &str) -> usize {
        self.sim.calls().iter().filter(|call| call.route() == route).count()
    }

    pub(crate) fn last_body(&self, route: &str) -> Value {
        let calls = self.sim.calls();
        serde_json::from_slice(calls.iter().rfind(|call| call.route() == route).unwrap().request().body())
            .unwrap()
    }

    /// What each account and role grants, read from the simulator's own state and with no ids in it.
    pub(crate) fn grants(&self) -> BTreeMap<String, Value> {
        let state = self.sim.state().unwrap();
        let roles = state["roles"].as_array().unwrap();
        let accounts = state["accounts"].as_array().unwrap().iter().map(|account| {
            let role = roles.iter().find(|role| role["id"] == account["role"]["id"]).unwrap();
            let scope = account["adminScopeScopeEntities"].as_array().into_iter().flatten();
            let mut scope: Vec<_> = scope.map(name_of).collect();
            scope.sort_unstable();
            let grant = json!({
                "name": account["userName"], "email": account["email"], "role": role["name"],
                "scope_type": account["adminScopeType"], "scope": scope,
                "disabled": account["disabled"] == true,
                "password_login": account["isPasswordLoginAllowed"] == true,
                "exec_app": account["execMobileAppEnabled"] == true,
                "comments": account["comments"].as_str().unwrap_or_default(),
            });
            (name_of(account).to_owned(), grant)
        });
        let roles = roles.iter().map(|role| {
            (
                name_of(role).to_owned(),
                json!({ "rank": role["rank"], "permissions": role["featurePermissions"] }),
            )
        });
        accounts.chain(roles).collect()
    }

    pub(crate) async fn plan(&self, roster: &Roster) -> Plan {
        self.client.reader().plan_roster(roster, &PlanOptions::new(Date::constant(2027, 1, 1))).await.unwrap()
    }

    pub(crate) async fn run(&self, plan: Plan, options: ApplyOptions<'_>) -> Report {
        self.client.apply(&self.client.rules().approve(plan).unwrap(), options).await
    }

    pub(crate) async fn export(&self) -> Roster {
        let reader = self.client.reader();
        Roster::export(&reader.fill_in(reader.tenant().await.unwrap(), usize::MAX).await.unwrap())
    }
}

fn name_of(record: &Value) -> &str {
    record["loginName"].as_str().or(record["name"].as_str()).unwrap()
}

pub(crate) fn joiner(login: &str) -> AccountSpec {
    AccountSpec::new(login).name("Sample Joiner").role("Read Only")
}

pub(crate) fn roster(text: &str) -> Roster {
    RosterFile::parse(text.as_bytes(), &ReadOptions::default()).into_roster().unwrap().0
}

/// For property tests, which cannot be async themselves.
pub(crate) fn on_paused_clock<T>(work: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread()
        .enable_time()
        .start_paused(true)
        .build()
        .unwrap()
        .block_on(work)
}
