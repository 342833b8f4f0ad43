//! Random rosters for the demo company, and the settings of every property test.

use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use proptest::{collection, option};
use zia_model::{AccountSpec, Password, Rank, RoleSpec, Roster, ScopeType, State};

/// Accounts that exist, a user who is no admin, and logins that are nobody's.
const LOGINS: [&str; 9] = [
    "alice.sample@example.com",
    "bob.sample@example.com",
    "carol.sample@example.com",
    "dave.sample@example.com",
    "frank.sample@example.com",
    "helpdesk@example.com",
    "grace.sample@example.com",
    "new.one@example.com",
    "new.two@example.com",
];

pub(crate) fn seeded(cases: u32) -> ProptestConfig {
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

/// Text that spreadsheets, YAML and terminals each like to misread.
pub(crate) fn awkward_text() -> impl Strategy<Value = String> {
    let pieces = [
        "=1+1",
        "'",
        "\"",
        ",",
        ";",
        "\\",
        "\n",
        "\r\n",
        "\r",
        "\t",
        " ",
        "\u{a0}",
        "-",
        "+",
        "@",
        "#",
        ": ",
        "null",
        "~",
        "NO",
        "007",
        "1e3",
        "2027-04-13",
        "e\u{301}",
        "Zoë",
        "\u{1b}[2J",
        "\0",
        "\u{85}",
        "\u{2028}",
        "\u{feff}",
        "_x000D_",
        "<b>&amp;",
        "日本",
        "🙂",
        "x",
        "|",
        "sep=;",
        "*a",
        "[",
        "{",
    ];
    let piece = prop_oneof![4 => select(pieces.to_vec()).prop_map(str::to_owned), 1 => any::<char>().prop_map(String::from)];
    collection::vec(piece, 0..5).prop_map(|pieces| pieces.concat())
}

fn account(login: &'static str) -> impl Strategy<Value = AccountSpec> {
    let departments = subsequence(vec!["Sales", "IT", "Finance"], 0..3);
    let values = (
        select(vec![State::Present, State::Present, State::Present, State::User, State::Absent]),
        select(vec!["Super Admin", "Help Desk", "Read Only", "Night Shift"]),
        option::of(departments),
        [option::of(any::<bool>()), option::of(any::<bool>())],
        option::of(select(vec!["", "Moved", "a, \"b\""])),
        any::<bool>(),
    );
    values.prop_map(move |(state, role, scope, [disabled, password_login], comments, has_membership)| {
        let mut spec = AccountSpec::new(login).state(state).name("Sample Person").role(role);
        spec = match scope {
            Some(names) if names.is_empty() => spec.scope_type(ScopeType::Organization),
            Some(names) => spec.scope_type(ScopeType::Department).scope(names),
            None => spec,
        };
        spec = disabled.into_iter().fold(spec, AccountSpec::disabled);
        spec = password_login.into_iter().fold(spec, AccountSpec::password_login);
        spec = comments.into_iter().fold(spec, AccountSpec::comments);
        if has_membership || state == State::User { spec.groups(["IT Staff"]).department("IT") } else { spec }
    })
}

pub(crate) fn rosters() -> impl Strategy<Value = Roster> {
    let accounts = subsequence(LOGINS.to_vec(), 1..=LOGINS.len())
        .prop_flat_map(|logins| logins.into_iter().map(account).collect::<Vec<_>>());
    (accounts, 1..=7_u8, any::<bool>()).prop_map(|(accounts, rank, drops_role)| {
        let rank = Rank::new(rank).unwrap();
        Roster::new(accounts).with_roles(vec![
            RoleSpec::new("Night Shift").rank(rank).permission("AUDIT_LOGS", "READ_ONLY"),
            RoleSpec::new("Help Desk").rank(rank).permission("SSL_POLICY", "READ_ONLY"),
            RoleSpec::new("Proxy Migration").state(if drops_role { State::Absent } else { State::Present }),
        ])
    })
}

/// `plan` with its passwords, and with no limit on removals.
pub(crate) fn ready(mut plan: zia_model::Plan) -> zia_model::Plan {
    plan.supply_passwords(|_| Some(Password::new("Sample-Passw0rd!")));
    plan.with_max_removals(usize::MAX)
}
