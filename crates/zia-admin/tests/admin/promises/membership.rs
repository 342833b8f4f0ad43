//! The promises where roles come from ZIdentity groups, whose grants the plan cannot see.
//!
//! A group can give too much for the moment between a call and its check. So the bound is on what
//! a run leaves: by itself, or once it has been run again after a kill.

use std::collections::{BTreeMap, BTreeSet};

use fastrand::Rng;
use serde_json::{Value, json};
use zia_admin::{ApplyOptions, Client, Job, Report};
use zia_model::journal::Journal;
use zia_model::{AccountSpec, ApprovedPlan, Date, Plan, PlanOptions, RoleSpec, Roster, State};
use zia_sim::{Options, Sim, credentials};
use zia_transport::{Credentials, SignIn};

use super::measure::rows;
use super::stage::{Memory, Mishap, Stage};
use super::world::login;

const HERE: i64 = 1_234_567;
/// Each allows all that those before it do.
const ROLES: [&str; 4] = ["Low", "Middle", "High", "Super Admin"];
const PEOPLE: usize = 5;

/// For each login, the height of its role here, and what it holds elsewhere.
type Holdings = BTreeMap<String, (usize, BTreeSet<String>)>;

fn height(role: &str) -> usize {
    1 + ROLES.iter().position(|known| *known == role).unwrap()
}

fn holdings(state: &Value) -> Holdings {
    let directory = &state["zidentity"];
    let of = |user: &Value| {
        let groups =
            rows(directory, "groups").iter().filter(|group| rows(group, "members").contains(&user["id"]));
        let grants = || std::iter::once(user).chain(groups.clone()).flat_map(|holder| rows(holder, "grants"));
        let here = grants()
            .find(|grant| grant["org"] == HERE)
            .map_or(0, |grant| height(grant["role"].as_str().unwrap()));
        let elsewhere = grants().filter(|grant| grant["org"] != HERE).map(Value::to_string).collect();
        (user["login"].as_str().unwrap().to_owned(), (here, elsewhere))
    };
    rows(directory, "users").iter().map(of).collect()
}

fn grant(role: &str) -> Value {
    json!({ "service": "ZIA", "org": HERE, "role": role })
}

fn tenant(rng: &mut Rng) -> Value {
    let mut state = Sim::demo().state().unwrap();
    let role = |(at, name): (usize, &str)| json!({ "id": 120 + at, "name": name, "rank": 7 - at, "roleType": "ORG_ADMIN", "featurePermissions": {} });
    state["roles"] = [state["roles"][0].clone()]
        .into_iter()
        .chain(ROLES[..3].iter().copied().enumerate().map(role))
        .collect();
    (state["accounts"], state["users"], state["audit"]) = (json!([]), json!([]), json!([]));
    let mut users = Vec::new();
    for person in 0..PEOPLE {
        let direct = (rng.u8(..5) == 0).then(|| grant(ROLES[rng.usize(..4)]));
        users.push(json!({ "id": format!("u{person}"), "login": login(person), "name": "Sample", "email": login(person), "source": "UI", "enabled": true, "grants": Vec::from_iter(direct) }));
    }
    let mut groups = Vec::new();
    for (number, name) in ROLES.into_iter().chain(["Unnamed"]).enumerate() {
        let mut grants =
            vec![grant(if number == 4 || rng.u8(..8) == 0 { ROLES[rng.usize(..4)] } else { name })];
        if rng.u8(..8) == 0 {
            grants.push(json!({ "service": "ZPA", "org": 9, "role": "ZPA Administrator" }));
        }
        let members: Vec<_> = (0..PEOPLE)
            .filter(|person| rng.u8(..5) == 0 || (number, *person) == (3, 0))
            .map(|person| format!("u{person}"))
            .collect();
        let source = if rng.u8(..8) == 0 { "SCIM" } else { "UI" };
        groups.push(json!({ "id": format!("g{number}"), "name": name, "source": source, "members": members, "grants": grants }));
    }
    rng.shuffle(&mut groups);
    state["zidentity"] = json!({ "permission": "manage", "lag_reads": rng.usize(..3), "ignores_filters": rng.bool(), "users": users, "groups": groups });
    state
}

fn roster(rng: &mut Rng) -> Roster {
    let mut admins = Vec::new();
    for person in 0..PEOPLE {
        let spec = AccountSpec::new(login(person));
        match rng.u8(..6) {
            0 => admins.push(spec.state(State::User)),
            1..4 => admins.push(spec.role(ROLES[rng.usize(..4)])),
            _ => {}
        }
    }
    Roster::new(admins).with_roles(ROLES.map(|name| RoleSpec::new(name).zidentity_group(name)).to_vec())
}

struct Play {
    stage: Stage,
    client: Client,
    store: Memory,
    keep_going: bool,
}

impl Play {
    fn new(start: &Value, mishap: Option<(Mishap, usize)>, keep_going: bool) -> Self {
        let stage = Stage::new(Sim::demo().with_options(Options::default().with_zidentity(true)), mishap);
        stage.sim.edit(|state| state.clone_from(start)).unwrap();
        let oauth = Credentials::one_api_secret(credentials::CLIENT_ID, credentials::CLIENT_SECRET);
        Self {
            client: Client::new(SignIn::new(stage.clone(), oauth)),
            stage,
            store: Memory::default(),
            keep_going,
        }
    }

    fn state(&self) -> Value {
        self.stage.sim.state().unwrap()
    }

    async fn approve(&self, roster: &Roster) -> Option<ApprovedPlan> {
        let plan = Job::open(&self.client, self.store.clone(), "job")
            .plan_roster(roster, &PlanOptions::new(Date::constant(2027, 1, 1)))
            .await
            .unwrap();
        self.client.rules().approve(plan.with_max_removals(PEOPLE)).ok()
    }

    /// None if the run was killed.
    async fn run(&self, approved: &ApprovedPlan, store: Memory) -> Option<Report> {
        let mut job = Job::open(&self.client, store, "job");
        let report = tokio::select! {
            () = self.stage.killed.notified() => None,
            report = job.run(approved, ApplyOptions::default().with_keep_going(self.keep_going)) => report.ok(),
        };
        // Whoever comes next does so after ZIdentity has caught up.
        self.stage.sim.edit(|state| state["zidentity"]["lagging"] = json!({})).unwrap();
        report
    }
}

/// Logins for which a report owns up that the change could not be taken back.
fn owned_up(report: &Report) -> impl Iterator<Item = String> {
    let stuck = report.outcomes().iter().filter(|outcome| {
        outcome.error().is_some_and(|error| error.to_string().contains("could not be rolled back"))
    });
    // Nobody is put back in a group for what leaving it uncovered, which is named instead.
    let named = report.warnings().iter().filter_map(|warning| warning.subject());
    stuck.map(|outcome| outcome.change().subject()).chain(named).map(str::to_owned)
}

fn planned_height(plan: &Plan, login: &str) -> Option<usize> {
    let change = plan.changes().iter().find(|change| change.subject() == login)?;
    Some(change.account_after().and_then(|after| after.role()).map_or(0, |role| height(role.name())))
}

async fn play(rng: &mut Rng, start: &Value, roster: &Roster, mishap: Option<(Mishap, usize)>) -> usize {
    let play = Play::new(start, mishap, rng.bool());
    let Some(approved) = play.approve(roster).await else { return 0 };
    let is_quiet = rng.u8(..4) > 0;
    if !is_quiet {
        let (group, member) = (rng.usize(..5), format!("u{}", rng.usize(1..PEOPLE)));
        play.stage
            .sim
            .edit(|state| {
                state["zidentity"]["groups"][group]["members"].as_array_mut().unwrap().push(member.into())
            })
            .unwrap();
    }
    let start = play.state();
    let (before, mut plans) = (holdings(&start), vec![approved.plan().clone()]);
    let mut report = play.run(&approved, play.store.clone()).await;
    let was_killed = report.is_none();
    if was_killed && let Some(again) = play.approve(roster).await {
        report = play.run(&again, play.store.clone()).await;
        plans.push(again.plan().clone());
    }
    let states = play.stage.take_states();
    for state in &states {
        assert_eq!(state["zidentity"]["users"], start["zidentity"]["users"], "a user was changed");
        for (now, then) in rows(&state["zidentity"], "groups").iter().zip(rows(&start["zidentity"], "groups"))
        {
            assert!(
                now == then || (now["source"] == "UI" && now["name"] != "Unnamed"),
                "{now} was written to"
            );
        }
    }
    let Some(report) = report else { return states.len() };

    let (after, excused) = (holdings(&play.state()), BTreeSet::from_iter(owned_up(&report)));
    for (login, (here, elsewhere)) in after.iter().filter(|(login, _)| !excused.contains(*login)) {
        let planned = plans.iter().filter_map(|plan| planned_height(plan, login)).max().unwrap_or(0);
        let (had, had_elsewhere) = &before[login];
        assert!(
            *here <= planned.max(*had) && elsewhere.is_subset(had_elsewhere),
            "{login} holds {here} and {elsewhere:?}, had {had} and was to get {planned}"
        );
    }
    let has_super_admin = |all: &Holdings| all.values().any(|(here, _)| *here == ROLES.len());
    assert!(
        has_super_admin(&after) || !has_super_admin(&before) || !excused.is_empty(),
        "no super admin is left"
    );
    for outcome in report.outcomes().iter().filter(|outcome| outcome.status() == zia_admin::Status::Done) {
        let login = outcome.change().subject();
        assert_eq!(
            Some(after[login].0),
            plans.last().and_then(|plan| planned_height(plan, login)),
            "{login} is reported as done"
        );
    }

    let journal = Journal::parse(&play.store.journal.lock().unwrap().clone());
    if let (Ok(journal), true) = (journal, mishap.is_none() || was_killed)
        && let Ok(undo) = play
            .client
            .rules()
            .approve(play.client.reader().plan_undo(&journal).await.unwrap().with_max_removals(PEOPLE))
        && play.run(&undo, Memory::default()).await.is_some_and(|report| report.is_success())
    {
        assert_eq!(holdings(&play.state()), before, "undo succeeded, and did not go back");
    }
    states.len()
}

/// Returns how many cases the seed gave.
pub(super) async fn play_seed(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let (start, roster) = (tenant(rng), roster(rng));
    if holdings(&start).values().all(|(here, _)| *here == 0) {
        return 0;
    }
    println!("seed {seed}: groups, undisturbed");
    let writes = play(rng, &start, &roster, None).await;
    for write in 0..writes {
        for mishap in [Mishap::Refused, Mishap::KilledBefore, Mishap::KilledAfter] {
            println!("seed {seed}: groups, {mishap:?} at write {write}");
            play(rng, &start, &roster, Some((mishap, write))).await;
        }
    }
    1 + 3 * writes
}
