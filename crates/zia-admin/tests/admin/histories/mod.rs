//! The promises over a tenant's whole history: commands, with events and trouble in between.

mod commands;
mod company;
mod judge;
mod measure;
mod stage;
mod steps;
mod store;

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::time::Duration;

use commands::{Ending, Source, Told};
use company::Company;
use judge::{Run, Verdict, promise};
use measure::{Abilities, Measure, text};
use proptest::test_runner::{Config, RngSeed, TestCaseError, TestRunner};
use stage::Stage;
use steps::{Command, History, Means, Step, Trouble};
use store::Store;
use zia_admin::ApplyOptions;
use zia_model::review::{Decision, SignOff};
use zia_model::{Offboarding, Removal};

use crate::tenant::on_paused_clock;

/// A company, and what its operator has in hand from earlier commands.
struct Operator {
    company: Company,
    store: Store,
    /// With what the roster gave each login on that day.
    saved_plan: Option<(String, BTreeMap<String, Abilities>)>,
    /// With the tenant as it was reviewed, and whether the sheet holds the roles' permissions.
    review: Option<(SignOff, Measure, bool)>,
    /// The last journal, and the logins whose access its run or a killed one before it took.
    journal: Option<(String, BTreeSet<String>)>,
    /// Those logins for each command that was killed and has not ended since.
    taken_by_killed: HashMap<String, BTreeSet<String>>,
    /// Whoever each login meant when it was last offboarded.
    offboarded: HashMap<String, String>,
}

impl Operator {
    async fn give(&mut self, command: Command, trouble: Trouble) -> Result<Ending, String> {
        let stage = Stage::new(&self.company, trouble);
        let before = self.company.measure();
        let mut told = Told::default();
        let verdict = match command {
            Command::Sync(prune) => self.sync(prune, &stage, &before, &mut told).await,
            Command::ExportOverRoster => self.export(&stage, &before[0], &mut told).await,
            Command::SavePlan => self.save_plan(&stage, &before[0], &mut told).await,
            Command::ApplySavedPlan => self.apply_saved_plan(&stage, &before, &mut told).await,
            Command::Offboard(person, how, means) => {
                self.offboard(person, (how, means), &stage, &before, &mut told).await
            }
            Command::Review { decided, removal, as_csv } => {
                let decision = removal.map_or(Decision::Role("Read Only".to_owned()), Decision::Remove);
                let client = stage.clients().remove(0);
                let review =
                    commands::review(&client, (&self.company.staff[decided].login, &decision), as_csv);
                if let Some(sign_off) = told.of(stage.run(review).await) {
                    self.review = Some((sign_off, before[0].clone(), !as_csv));
                }
                Ok(())
            }
            Command::Certify { with_roster } => self.certify(with_roster, &stage, &before, &mut told).await,
            Command::Undo => self.undo(&stage, &before, &mut told).await,
        };
        verdict.map_err(|broken| format!("{broken}\nin {command:?}, which told: {told:#?}"))?;
        let promoted = stage.seen().promoted.clone();
        self.remember(command, &before[0], promoted.as_deref(), &told);
        self.company.end_trouble();
        // Commands are further apart than any lag.
        tokio::time::sleep(Duration::from_secs(60)).await;
        Ok(told.ending)
    }

    /// A colleague may have `promoted` someone again whom the run lowered, which leaves no difference to see.
    fn remember(&mut self, command: Command, before: &Measure, promoted: Option<&str>, told: &Told) {
        let after = self.company.measure().remove(0);
        let changed = before
            .holders
            .iter()
            .filter(|(id, holder)| after.holder(id) != **holder || promoted == Some(holder.login.as_str()));
        let mut taken: BTreeSet<_> = changed.map(|(id, holder)| format!("{id} {}", holder.login)).collect();
        let key = match command {
            Command::Offboard(_, how, _) => format!("offboard {how}"),
            Command::Certify { .. } => "certify".to_owned(),
            other => format!("{other:?}"),
        };
        taken.extend(self.taken_by_killed.get(&key).into_iter().flatten().cloned());
        if told.ending == Ending::Killed {
            self.taken_by_killed.insert(key, taken);
        } else if let Some(journal) = told.journal.clone().filter(|_| !matches!(command, Command::Undo)) {
            // A run that only makes an activation which is owed names the journal of the run before.
            if let Some((_, earlier)) = self.journal.take().filter(|(earlier, _)| *earlier == journal) {
                taken.extend(earlier);
            }
            self.journal = Some((journal, taken));
        }
    }

    fn judge(
        &self,
        stage: &Stage,
        before: &[Measure],
        told: &Told,
        judge: impl FnOnce(&Run<'_>) -> Verdict,
    ) -> Verdict {
        judge(&Run {
            company: &self.company,
            before,
            after: &self.company.measure(),
            seen: &stage.seen(),
            told,
        })
    }

    async fn apply(&self, stage: &Stage, source: Source<'_>, told: &mut Told) {
        let mut clients = stage.clients();
        if !matches!(source, Source::Roster(..)) {
            clients.truncate(1);
        }
        if stage.run(commands::apply(&clients, &self.store, &source, told)).await.is_none() {
            told.end(Ending::Killed);
        }
    }

    async fn sync(
        &self,
        prune: Option<Removal>,
        stage: &Stage,
        before: &[Measure],
        told: &mut Told,
    ) -> Verdict {
        let Some(roster) = told.of(Some(self.company.load_roster().map_err(Into::into))) else {
            return Ok(());
        };
        self.apply(stage, Source::Roster(&roster, prune), told).await;
        self.judge(stage, before, told, |run| {
            // The roster can widen the role that it gives, which then shows as a gain of that role.
            let widens_a_role = before[0].roles.keys().any(|role| told.gains.contains(role));
            let roles_in = |tenant: usize| if widens_a_role { &run.after[tenant] } else { &before[tenant] };
            run.keeps_the_promises(|tenant, login| {
                &self.company.given(login, &before[tenant]) | &self.company.given(login, roles_in(tenant))
            })?;
            run.sync_is_true(prune)
        })
    }

    async fn export(&mut self, stage: &Stage, before: &Measure, told: &mut Told) -> Verdict {
        let Some(earlier) = told.of(Some(self.company.load_roster().map_err(Into::into))) else {
            return Ok(());
        };
        let Some((roster, unseen)) =
            told.of(stage.run(commands::export_over(&stage.clients()[0], &earlier)).await)
        else {
            return Ok(());
        };
        for entry in roster["admins"].as_array().unwrap() {
            let login = text(&entry["login"]);
            let old = self.company.entry_of(&login);
            if self.company.is_member(&login) {
                let added = ["role", "scope_type", "disabled"]
                    .into_iter()
                    .find(|key| old[key].is_null() && !entry[key].is_null());
                promise!(added.is_none(), "an export took a decision from a member file: {entry}");
            } else {
                let is_admin = !before.holder(before.id_of(&login).unwrap_or_default()).roles.is_empty();
                promise!(is_admin || unseen.contains(&login), "an export would readmit someone: {login}");
            }
        }
        self.company.roster = roster;
        Ok(())
    }

    async fn save_plan(&mut self, stage: &Stage, before: &Measure, told: &mut Told) -> Verdict {
        let Some(roster) = told.of(Some(self.company.load_roster().map_err(Into::into))) else {
            return Ok(());
        };
        if let Some(plan) = told.of(stage.run(commands::save_plan(&stage.clients()[0], &roster)).await) {
            let entries =
                self.company.roster["admins"].as_array().unwrap().iter().map(|entry| text(&entry["login"]));
            let logins = self.company.staff.iter().map(|employee| employee.login.clone()).chain(entries);
            self.saved_plan = Some((
                plan,
                logins.map(|login| (login.clone(), self.company.given(&login, before))).collect(),
            ));
        }
        Ok(())
    }

    async fn apply_saved_plan(&self, stage: &Stage, before: &[Measure], told: &mut Told) -> Verdict {
        let Some((plan, given)) = &self.saved_plan else { return Ok(()) };
        self.apply(stage, Source::SavedPlan(plan), told).await;
        // Only the first tenant is in this run.
        self.judge(stage, &before[..1], told, |run| {
            run.keeps_the_promises(|_, login| given.get(login).cloned().unwrap_or_default())
        })
    }

    async fn offboard(
        &mut self,
        person: usize,
        (how, means): (Removal, Means),
        stage: &Stage,
        before: &[Measure],
        told: &mut Told,
    ) -> Verdict {
        // A ticket goes on naming the login that the person had at first.
        let login = format!("person{person}@example.com");
        if let Some(id) = before[0].id_of(&login) {
            self.offboarded.insert(login.clone(), id.to_owned());
        }
        let meant = self.offboarded.get(&login).cloned().unwrap_or_default();
        let mut offboarding = Offboarding::new(&login, how).with_identity_disabled(means.disables_identity);
        if means.with_roster
            && let Ok(roster) = self.company.load_roster()
        {
            offboarding = offboarding.with_roster(roster, commands::TODAY);
        }
        for (tenant, client) in stage.clients().iter().enumerate() {
            let offboard = client.offboard(&offboarding, self.store.clone(), ApplyOptions::default());
            let Some(receipt) = told.of(stage.run(offboard).await) else { break };
            told.report(receipt.report().unwrap());
            told.end(if receipt.manual().is_empty() { Ending::Success } else { Ending::Blocked });
            told.journal = told.journal.take().or(receipt.journal().map(|name| self.store.journal(name)));
            self.judge(stage, before, told, |run| run.receipt_is_true(tenant, &receipt, &meant))?;
        }
        // Each tenant's call stands alone, so only the first is held to its guards throughout.
        self.judge(stage, &before[..1], told, |run| run.keeps_the_promises(|_, _| Abilities::new()))
    }

    async fn certify(
        &self,
        with_roster: bool,
        stage: &Stage,
        before: &[Measure],
        told: &mut Told,
    ) -> Verdict {
        let Some((sign_off, reviewed, can_see_roles)) = &self.review else { return Ok(()) };
        let client = stage.clients().remove(0);
        let sign_off = match self.company.load_roster() {
            Ok(roster) if with_roster => sign_off.clone().with_roster(roster, commands::TODAY),
            _ => sign_off.clone(),
        };
        let certify = client.certify(&sign_off, self.store.clone(), ApplyOptions::default());
        if let Some(certification) = told.of(stage.run(certify).await) {
            told.end(if certification.has_drift() { Ending::Blocked } else { Ending::Success });
            told.journal = certification.journal().map(|name| self.store.journal(name));
            self.judge(stage, before, told, |run| {
                run.certification_is_true(&certification, reviewed, *can_see_roles)
            })?;
        }
        // A decided role is no gain, and its group is joined for it.
        let decided = &before[0].roles["Read Only"] | &measure::whole_organization();
        self.judge(stage, &before[..1], told, |run| {
            run.keeps_the_promises(|_, _| if with_roster { decided.clone() } else { Abilities::new() })
        })
    }

    async fn undo(&self, stage: &Stage, before: &[Measure], told: &mut Told) -> Verdict {
        let Some((journal, taken)) = &self.journal else { return Ok(()) };
        self.apply(stage, Source::Journal(journal), told).await;
        let everything: Abilities =
            before[0].roles.values().flatten().cloned().chain(measure::whole_organization()).collect();
        // A ZIdentity user may have been renamed since, and a ZIA account comes back with a new id.
        let was_taken_from = |login: &str| {
            let id = before[0].id_of(login).unwrap_or(login);
            taken.iter().any(|who| {
                who.split(' ')
                    .any(|part| part == id || (part == login && self.company.kind == steps::Kind::Zia))
            })
        };
        self.judge(stage, &before[..1], told, |run| {
            run.keeps_the_promises(
                |_, login| if was_taken_from(login) { everything.clone() } else { Abilities::new() },
            )
        })
    }
}

impl Told {
    /// Notes how a call ended, which is with nothing if it was killed.
    fn of<T>(&mut self, result: Option<Result<T, zia_admin::Error>>) -> Option<T> {
        match result {
            Some(Ok(value)) => return Some(value),
            Some(Err(error)) => self.fail(&error),
            None => self.end(Ending::Killed),
        }
        None
    }
}

/// Returns how many commands met no trouble, and how many of those succeeded.
async fn live_through(history: &History) -> Result<(usize, usize), String> {
    let mut operator = Operator {
        company: Company::new(history),
        store: Store::default(),
        saved_plan: None,
        review: None,
        journal: None,
        taken_by_killed: HashMap::new(),
        offboarded: HashMap::new(),
    };
    let mut untroubled = Vec::new();
    for step in &history.steps {
        match *step {
            Step::Event(event) => operator.company.happen(event),
            Step::Command { command, trouble, is_retried } => {
                let mut ending = operator.give(command, trouble).await?;
                if is_retried && ending != Ending::Success {
                    operator.give(command, Trouble::None).await?;
                    ending = operator.give(command, Trouble::None).await?;
                    promise!(
                        ending <= Ending::Blocked,
                        "a job is never finished: {command:?} ends as {ending:?}"
                    );
                }
                if matches!(trouble, Trouble::None) && matches!(command, Command::Sync(_)) {
                    untroubled.push(ending);
                }
            }
        }
    }
    Ok((untroubled.len(), untroubled.iter().filter(|ending| **ending == Ending::Success).count()))
}

fn setting(name: &str, default: u32) -> u32 {
    std::env::var(name).map_or(default, |value| value.parse().unwrap())
}

#[test]
fn the_promises_hold_over_whole_histories() {
    let mut runner = TestRunner::new(Config {
        cases: setting("ZIA_HISTORIES", 60),
        rng_seed: RngSeed::Fixed(setting("ZIA_HISTORY_SEED", 1).into()),
        max_shrink_iters: 400,
        failure_persistence: None,
        ..Config::default()
    });
    let syncs = Cell::new((0, 0));
    let result = runner.run(&steps::history(), |history| {
        let (untroubled, succeeded) = on_paused_clock(live_through(&history)).map_err(TestCaseError::fail)?;
        syncs.set((syncs.get().0 + untroubled, syncs.get().1 + succeeded));
        Ok(())
    });
    if let Err(failure) = result {
        panic!("{failure}");
    }
    // Refusing everything would keep every other promise.
    let (untroubled, succeeded) = syncs.get();
    println!("{succeeded} of {untroubled} syncs without trouble succeeded");
    assert!(succeeded * 4 > untroubled, "only {succeeded} of {untroubled} syncs succeeded");
}

#[test]
fn an_offboarding_after_a_killed_undo_is_undone() {
    use steps::Event::{ColleagueGivesRole, ColleagueWidensRole};
    let once = |command, trouble| Step::Command { command, trouble, is_retried: false };
    let offboard =
        Command::Offboard(0, Removal::Disable, Means { with_roster: true, disables_identity: false });
    let steps = vec![
        once(Command::ExportOverRoster, Trouble::None),
        Step::Event(ColleagueGivesRole(0, 0)),
        Step::Event(ColleagueWidensRole(0)),
        once(Command::Sync(Some(Removal::Disable)), Trouble::None),
        once(Command::Undo, Trouble::KilledAfterWrite(0)),
        Step::Command { command: offboard, trouble: Trouble::None, is_retried: true },
        once(Command::Undo, Trouble::None),
    ];
    let history = History { kind: steps::Kind::ZIdentity, no_entitlements: "empty-list", steps };
    on_paused_clock(live_through(&history)).unwrap();
}
