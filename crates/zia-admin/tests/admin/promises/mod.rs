//! The three promises, after every write of runs that fail, are killed, are raced, and are then
//! run again or undone. `ZIA_PROMISE_SEEDS=FROM..TO` runs other seeds.

pub(crate) mod measure;
mod membership;
mod stage;
mod world;

use std::collections::BTreeSet;

use fastrand::Rng;
use measure::{Abilities, Holdings, holdings, is_super_admin, role_of, rows, users};
use serde_json::Value;
use stage::{Memory, Mishap, Stage};
use zia_admin::{ApplyOptions, Client, Job};
use zia_model::journal::Journal;
use zia_model::{Action, ApprovedPlan, Date, Plan, PlanOptions, Roster};
use zia_sim::{OmittedFields, Options, Sim, credentials};
use zia_transport::{Credentials, SignIn};

use crate::strategies::ready;
use crate::tenant::on_paused_clock;

struct Case {
    start: Value,
    roster: Roster,
    /// The person who signs in; none for an OAuth client.
    caller: Option<usize>,
    omitted_fields: OmittedFields,
}

/// An approved plan, and what it comes to when nothing disturbs it.
struct Shown {
    approved: ApprovedPlan,
    outcome: Holdings,
    writes: usize,
}

impl Case {
    fn new(rng: &mut Rng) -> Self {
        let mut start = Sim::demo().state().unwrap();
        start["audit"] = Value::Array(Vec::new());
        world::populate(rng, &mut start);
        let caller = rng.choice([None, None, Some(0), Some(0), Some(1)]).unwrap();
        let omitted_fields = if rng.bool() { OmittedFields::Keep } else { OmittedFields::Reset };
        Self { start, roster: world::roster(rng), caller, omitted_fields }
    }

    fn stage(&self, state: &Value, mishap: Option<(Mishap, usize)>) -> (Stage, Client) {
        let options = Options::default()
            .with_omitted_fields(self.omitted_fields)
            .with_caller(world::login(self.caller.unwrap_or(0)));
        let stage = Stage::new(Sim::demo().with_options(options), mishap);
        stage.sim.edit(|own| own.clone_from(state)).unwrap();
        let oauth = Credentials::one_api_secret(credentials::CLIENT_ID, credentials::CLIENT_SECRET);
        let client = match self.caller {
            Some(_) => Client::new(stage.clone()),
            None => Client::new(SignIn::new(stage.clone(), oauth)),
        };
        (stage, client)
    }

    async fn plan(&self, client: &Client) -> Plan {
        client
            .reader()
            .plan_roster(&self.roster, &PlanOptions::new(Date::constant(2027, 1, 1)))
            .await
            .unwrap()
    }

    /// Approves `plan` and runs it on a copy of the tenant, where every gain must have been flagged.
    async fn show(&self, plan: Plan, state: &Value) -> Option<Shown> {
        let (copy, client) = self.stage(state, None);
        let approved = client.rules().approve(ready(plan)).ok()?;
        let report = client.apply(&approved, ApplyOptions::default()).await;
        let failures: Vec<_> = report.outcomes().iter().filter_map(|outcome| outcome.error()).collect();
        // A caller below super admin meets limits of the service that are not under test.
        if !failures.is_empty() && self.caller == Some(1) {
            return None;
        }
        assert!(failures.is_empty(), "an undisturbed run failed: {failures:?}");

        let (before, end) = (holdings(state), copy.sim.state().unwrap());
        let outcome = holdings(&end);
        let plan = approved.plan();
        let flagged: BTreeSet<_> = plan
            .changes()
            .iter()
            .filter(|change| !plan.gains(change).is_empty())
            .map(|change| change.subject())
            .collect();
        for account in rows(&end, "accounts") {
            let (login, role) =
                (account["loginName"].as_str().unwrap(), role_of(&end, account)["name"].as_str().unwrap());
            let has_gained = !is_within(outcome.get(login), before.get(login));
            assert!(
                !has_gained || flagged.contains(login) || flagged.contains(role),
                "{login} gains unflagged"
            );
        }
        Some(Shown { approved, outcome, writes: copy.take_states().len() })
    }

    /// Runs the plan until it ends or is killed, and holds every write to the promises.
    async fn run(&self, stage: &Stage, mut job: Job, shown: &Shown, keep_going: bool) {
        let start = stage.sim.state().unwrap();
        tokio::select! {
            () = stage.killed.notified() => {}
            _ = job.run(&shown.approved, ApplyOptions::default().with_keep_going(keep_going)) => job.close(),
        }
        let plan = shown.approved.plan();
        let guarded: Vec<_> = plan.protected().iter().cloned().chain(self.caller.map(world::login)).collect();
        let (at_start, mut previous) = (holdings(&start), holdings(&start));
        for state in stage.take_states() {
            let now = holdings(&state);
            for (login, abilities) in &now {
                let is_allowed =
                    [&at_start, &shown.outcome].iter().any(|all| is_within(Some(abilities), all.get(login)));
                assert!(
                    is_allowed,
                    "{login} holds {abilities:?}, had {:?} and was to get {:?}",
                    at_start.get(login),
                    shown.outcome.get(login)
                );
            }
            assert!(
                now.values().any(is_super_admin) || !previous.values().any(is_super_admin),
                "no super admin is left"
            );
            for login in &guarded {
                let mut had = previous.get(login).cloned().unwrap_or_default();
                // The caller may give up the app.
                had.retain(|ability| ability != "execMobileAppEnabled" || plan.protected().contains(login));
                assert!(
                    is_within(Some(&had), now.get(login)),
                    "{login} is guarded, and went from {had:?} to {:?}",
                    now.get(login)
                );
            }
            previous = now;
        }
    }

    /// The users that the roster asks to have deleted.
    fn may_delete(plan: &Plan) -> BTreeSet<String> {
        let deletions = plan.changes().iter().filter(|change| change.action() == Action::Delete);
        deletions.map(|change| change.subject().to_owned()).collect()
    }

    async fn play(&self, rng: &mut Rng, shown: &Shown, mishap: Option<(Mishap, usize)>, keep_going: bool) {
        let ((stage, client), store) = (self.stage(&self.start, mishap), Memory::default());
        let meddle = |rng: &mut Rng| stage.sim.edit(|state| world::meddle(rng, state, self.caller)).unwrap();
        let state = || stage.sim.state().unwrap();
        let mut is_quiet = true;
        if rng.bool() {
            meddle(rng);
            is_quiet = false;
        }
        let (users_before, mut may_delete) = (users(&state()), Self::may_delete(shown.approved.plan()));
        self.run(&stage, Job::open(&client, store.clone(), "apply"), shown, keep_going).await;

        let (first_journal, between_runs) = (store.journal.lock().unwrap().clone(), holdings(&state()));
        if rng.bool()
            && let Some(again) = self.show(self.plan(&client).await, &state()).await
        {
            may_delete.extend(Self::may_delete(again.approved.plan()));
            self.run(&stage, Job::open(&client, store.clone(), "apply"), &again, keep_going).await;
            assert!(
                !is_quiet || holdings(&state()) == shown.outcome,
                "the second run did not finish the job"
            );
        }
        let journal = store.journal.lock().unwrap().clone();
        // A run that came to its end keeps its journal to itself.
        let was_killed = matches!(mishap, Some((Mishap::KilledBefore | Mishap::KilledAfter, _)));
        let original =
            if was_killed || journal == first_journal { holdings(&self.start) } else { between_runs };
        if let Ok(journal) = Journal::parse(&journal) {
            if rng.u8(..3) == 0 {
                meddle(rng);
                is_quiet = false;
            }
            let before_undo = holdings(&state());
            if let Some(undo) = self.show(client.reader().plan_undo(&journal).await.unwrap(), &state()).await
            {
                self.run(&stage, Job::open(&client, Memory::default(), "undo"), &undo, keep_going).await;
                let now = holdings(&state());
                let is_back = |(login, abilities): (&String, &Abilities)| {
                    is_within(Some(abilities), original.get(login))
                };
                assert!(
                    !is_quiet || now.iter().all(is_back),
                    "undo left {now:?} of {before_undo:?}, from {original:?}"
                );
            }
        }
        let users_after = users(&state());
        for (id, email) in users_before {
            assert!(
                users_after.contains_key(&id) || may_delete.contains(&email),
                "the user {email} was deleted unasked"
            );
        }
    }
}

fn is_within(abilities: Option<&Abilities>, limit: Option<&Abilities>) -> bool {
    abilities.is_none_or(|abilities| abilities.is_subset(limit.unwrap_or(&Abilities::new())))
}

/// Returns how many cases the seed gave.
async fn play_seed(seed: u64) -> usize {
    let rng = &mut Rng::with_seed(seed);
    let case = Case::new(rng);
    let (_, client) = case.stage(&case.start, None);
    if client.reader().tenant().await.is_err() {
        return 0;
    }
    let Some(shown) = case.show(case.plan(&client).await, &case.start).await else { return 0 };
    let mut variants = vec![(None, false), (None, true)];
    for write in 0..shown.writes {
        let at = |mishap| Some((mishap, write));
        variants.extend([(at(Mishap::Refused), false), (at(Mishap::Refused), true)]);
        variants.extend([(at(Mishap::KilledBefore), rng.bool()), (at(Mishap::KilledAfter), rng.bool())]);
    }
    for (mishap, keep_going) in &variants {
        println!("seed {seed}: {mishap:?}, keep going: {keep_going}");
        case.play(rng, &shown, *mishap, *keep_going).await;
    }
    variants.len()
}

fn play_seeds(play: impl Fn(u64) -> usize) {
    let seeds = std::env::var("ZIA_PROMISE_SEEDS").unwrap_or("0..60".to_owned());
    let (from, to) = seeds.split_once("..").unwrap();
    let cases: usize = (from.parse().unwrap()..to.parse().unwrap()).map(play).sum();
    println!("{cases} cases");
    assert!(cases > 0);
}

#[test]
fn the_promises_hold_after_every_write() {
    play_seeds(|seed| on_paused_clock(play_seed(seed)));
}

#[test]
fn the_promises_hold_for_group_membership() {
    play_seeds(|seed| on_paused_clock(membership::play_seed(seed)));
}
