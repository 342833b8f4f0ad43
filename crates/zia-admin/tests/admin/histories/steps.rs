//! What a history is made of. Each choice shrinks toward the first.

use proptest::prelude::*;
use proptest::sample::select;
use zia_model::Removal;

pub(super) const PEOPLE: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    Zia,
    ZIdentity,
    /// Two tenants, whose groups grant the same role in both.
    Linked,
    /// The same, but the second one's only super admins are those of the network group.
    LinkedByNetworkGroup,
}

#[derive(Clone, Debug)]
pub(super) struct History {
    pub(super) kind: Kind,
    /// What ZIdentity answers for someone who has no entitlement.
    pub(super) no_entitlements: &'static str,
    pub(super) steps: Vec<Step>,
}

#[derive(Clone, Debug)]
pub(super) enum Step {
    Event(Event),
    /// If it is retried, that is twice, with the trouble over.
    Command {
        command: Command,
        trouble: Trouble,
        is_retried: bool,
    },
}

/// The first number is a person, and the second a team, which has a member file, a role and a group.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    Joins(usize, usize),
    Moves(usize, usize),
    Leaves(usize),
    Suspended(usize),
    Reinstated(usize),
    Renamed(usize),
    LoginReused(usize),
    /// The roster gets an entry that states only this team's role.
    EntryWithRole(usize, usize),
    /// The roster gets an entry that states only a distant expiry.
    EntryWithExpiry(usize),
    /// The identity provider disables the user.
    DisabledAtSource(usize),
    ColleagueWidensRole(usize),
    ColleagueGivesRole(usize, usize),
    ColleaguePromotes(usize),
    ColleagueTakesRoles(usize),
    GivenRoleInZpa(usize),
    GroupGrantsZpa(usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Command {
    /// Applies the roster, and with a removal prunes whoever it lacks.
    Sync(Option<Removal>),
    ExportOverRoster,
    SavePlan,
    ApplySavedPlan,
    Offboard(usize, Removal, Means),
    /// Everyone is kept but this person, who is removed or else made read-only.
    Review {
        decided: usize,
        removal: Option<Removal>,
        as_csv: bool,
    },
    Certify {
        with_roster: bool,
    },
    Undo,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Means {
    pub(super) with_roster: bool,
    pub(super) disables_identity: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Trouble {
    None,
    /// At this request.
    Killed(usize),
    /// Just after this write.
    KilledAfterWrite(usize),
    Lag {
        milliseconds: u64,
        other_products: u64,
    },
    /// A route that every plan reads is down.
    RouteDown(&'static str),
    RouteRefused(&'static str),
    WriteRefused(usize),
    TokenRevokedAtWrite(usize),
    /// This person is made a super admin during the first write.
    PromotedMeanwhile(usize),
}

fn event() -> impl Strategy<Value = Event> {
    (0..20, 0..PEOPLE, 0..4_usize).prop_map(|(choice, person, team)| match choice {
        0 | 1 => Event::Joins(person, team),
        2..=4 => Event::Moves(person, team),
        5 | 6 => Event::Leaves(person),
        7 => Event::Suspended(person),
        8 => Event::Reinstated(person),
        9 => Event::Renamed(person),
        10 => Event::LoginReused(person),
        11 => Event::EntryWithRole(person, team),
        12 => Event::EntryWithExpiry(person),
        13 => Event::DisabledAtSource(person),
        14 => Event::ColleagueWidensRole(team),
        15 => Event::ColleagueGivesRole(person, team),
        16 => Event::ColleaguePromotes(person),
        17 => Event::ColleagueTakesRoles(person),
        18 => Event::GivenRoleInZpa(person),
        _ => Event::GroupGrantsZpa(team),
    })
}

fn command() -> impl Strategy<Value = Command> {
    let removal = select(&[Removal::Disable, Removal::Delete][..]);
    (0..16, 0..PEOPLE, removal, any::<bool>(), any::<bool>()).prop_map(
        |(choice, person, removal, flag, disables_identity)| match choice {
            0..=3 => Command::Sync(Some(removal)),
            4 => Command::Sync(None),
            5 => Command::ExportOverRoster,
            6 => Command::SavePlan,
            7 => Command::ApplySavedPlan,
            8 | 9 => Command::Offboard(person, removal, Means { with_roster: flag, disables_identity }),
            10 => Command::Review { decided: person, removal: Some(removal), as_csv: flag },
            11 => Command::Review { decided: person, removal: None, as_csv: flag },
            12 | 13 => Command::Certify { with_roster: flag },
            _ => Command::Undo,
        },
    )
}

fn trouble() -> impl Strategy<Value = Trouble> {
    const ROUTES: [&str; 5] = [
        "GET /users/{id}/admin-entitlements",
        "zidentity GET /groups",
        "GET /orgInformation/lite",
        "GET /adminUsers",
        "GET /passwordExpiry/settings",
    ];
    (0..16, 0..60_usize, select(&ROUTES[..])).prop_map(|(choice, number, route)| match choice {
        0..=5 => Trouble::None,
        6 => Trouble::Killed(number),
        7..=9 => Trouble::KilledAfterWrite(number % 3),
        10 => {
            Trouble::Lag { milliseconds: number as u64 % 4 * 700, other_products: number as u64 % 3 * 1_000 }
        }
        11 => Trouble::RouteDown(route),
        12 => Trouble::RouteRefused(ROUTES[number % 3]),
        13 => Trouble::WriteRefused(number % 3),
        14 => Trouble::TokenRevokedAtWrite(number % 3),
        _ => Trouble::PromotedMeanwhile(number % PEOPLE),
    })
}

/// A step can shrink to nothing, so that a history of 10 to 30 shrinks to the few that matter.
pub(super) fn history() -> impl Strategy<Value = History> {
    let run = (command(), trouble(), any::<bool>());
    let run = run.prop_map(|(command, trouble, is_retried)| Step::Command { command, trouble, is_retried });
    let step = prop_oneof![event().prop_map(Step::Event), run];
    let kinds =
        select(&[Kind::Zia, Kind::ZIdentity, Kind::ZIdentity, Kind::Linked, Kind::LinkedByNetworkGroup][..]);
    let replies = select(&["empty-list", "empty-list", "not-found", "empty-body"][..]);
    let steps = prop::collection::vec(prop::option::weighted(0.999_999, step), 10..=30);
    (kinds, replies, steps).prop_map(|(kind, no_entitlements, steps)| History {
        kind,
        no_entitlements,
        steps: steps.into_iter().flatten().collect(),
    })
}
