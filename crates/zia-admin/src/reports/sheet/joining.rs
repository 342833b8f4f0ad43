//! Making one decision for each account out of the parts that reviewers return.

use std::collections::hash_map::Entry;
use std::collections::{HashMap, HashSet};

use zia_model::internal::{ProblemExt, Verdict};
use zia_model::review::Decision;
use zia_model::{Problem, text};

use super::columns::{AccountRow, account_key};
use super::part::Part;

/// A row, with the name of its file if there are several.
#[derive(Clone, Copy)]
struct Placed<'a> {
    file: Option<&'a str>,
    row: &'a AccountRow,
}

impl Placed<'_> {
    fn place(&self) -> String {
        let location = self.row.verdict.location.map(|location| location.to_string());
        [self.file.map(str::to_owned), location].into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    fn about(&self, problem: Problem) -> Problem {
        let problem = in_file(self.file, problem.with_subject(&self.row.verdict.login));
        match self.row.verdict.location {
            Some(location) => problem.with_location(location),
            None => problem,
        }
    }
}

fn in_file(file: Option<&str>, problem: Problem) -> Problem {
    match file {
        Some(file) => problem.with_file(file),
        None => problem,
    }
}

fn file_of<'a>(part: &'a Part, parts: &[Part]) -> Option<&'a str> {
    (parts.len() > 1).then_some(part.name.as_str())
}

fn rows_of(parts: &[Part]) -> impl Iterator<Item = Placed<'_>> {
    parts.iter().flat_map(|part| part.rows.iter().map(|row| Placed { file: file_of(part, parts), row }))
}

/// Workbooks say when they were made, and newer rows which review they are of.
pub(super) fn ensure_one_review(parts: &[Part], has_tenants: bool) -> Result<(), Problem> {
    let refusal = |message: String| {
        Problem::invalid("other-review", message)
            .with_hint("Certify each review by itself, with all of its parts.")
    };
    let made = |part: &Part| {
        part.baselines.iter().map(|review| (review.tenant().to_owned(), review.time())).collect::<Vec<_>>()
    };
    for (at, part) in parts.iter().enumerate() {
        for earlier in &parts[..at] {
            let differs = if part.baselines.is_empty() || earlier.baselines.is_empty() {
                !part.about.is_empty() && !earlier.about.is_empty() && part.about != earlier.about
            } else {
                made(part) != made(earlier)
            };
            if differs {
                let message = format!("this file is of another review than {}", earlier.name);
                return Err(refusal(message).with_file(&part.name));
            }
        }
    }

    let mut first_of_tenant = HashMap::new();
    for placed in rows_of(parts).filter(|placed| placed.row.review_id.is_some()) {
        let tenant = if has_tenants { placed.row.tenant.as_deref() } else { None };
        let first: &Placed<'_> = first_of_tenant.entry(tenant).or_insert(placed);
        if first.row.review_id != placed.row.review_id {
            let message = format!("by its review_id, the row is of another review than {}", first.place());
            return Err(placed.about(refusal(message)));
        }
    }
    Ok(())
}

/// The verdicts on the accounts of the tenant that `profile` names, and all that is wrong with them.
pub(super) fn decisions(parts: &[Part], profile: Option<&str>) -> (Vec<Verdict>, Vec<Problem>) {
    let mut problems = Vec::new();
    for part in parts {
        problems.extend(part.problems.iter().map(|problem| in_file(file_of(part, parts), problem.clone())));
    }

    let mut accounts: Vec<Vec<Placed<'_>>> = Vec::new();
    let mut by_key: HashMap<_, usize> = HashMap::new();
    let with_ids = rows_of(parts).filter(|placed| {
        placed.row.verdict.identity.is_some()
            && (profile.is_none() || placed.row.tenant.as_deref() == profile)
    });
    let keys_with_ids: HashSet<_> = with_ids.map(|placed| account_key(&placed.row.verdict)).collect();
    // A row that lacks its id is about the account that the other parts have under its login.
    let key_of = |verdict: &Verdict| {
        let key = account_key(verdict);
        let in_zidentity = (key.0.clone(), true);
        if !keys_with_ids.contains(&key) && keys_with_ids.contains(&in_zidentity) {
            in_zidentity
        } else {
            key
        }
    };
    for placed in rows_of(parts) {
        match (profile, placed.row.tenant.as_deref()) {
            (Some(_), None) => {
                let problem = Problem::invalid("required", "the row names no tenant");
                problems.push(placed.about(problem.with_hint("Fill it in as the review had it.")));
            }
            (Some(wanted), Some(tenant)) if wanted != tenant => {}
            _ => match by_key.entry(key_of(&placed.row.verdict)) {
                Entry::Occupied(known) => accounts[*known.get()].push(placed),
                Entry::Vacant(new) => {
                    new.insert(accounts.len());
                    accounts.push(vec![placed]);
                }
            },
        }
    }

    let has_baseline = parts.iter().any(|part| !part.baselines.is_empty());
    let verdicts: Vec<_> =
        accounts.iter().filter_map(|rows| settle(rows, has_baseline, &mut problems)).collect();
    problems.extend(shared_ids(&accounts));

    let decided: HashMap<_, _> =
        verdicts.iter().map(|verdict| (text::fold(&verdict.login), verdict.decision.as_ref())).collect();
    for part in parts {
        let own = part.strays.iter().filter(|stray| profile.is_none() || stray.may_be_of(profile));
        problems.extend(
            own.filter_map(|stray| stray.problem(&decided))
                .map(|problem| in_file(file_of(part, parts), problem)),
        );
    }
    (verdicts, problems)
}

/// The one verdict that an account's `rows` come to.
fn settle(rows: &[Placed<'_>], has_baseline: bool, problems: &mut Vec<Problem>) -> Option<Verdict> {
    let first = rows.iter().find(|placed| !placed.row.is_blank).or(rows.first())?;
    // A part that was cut down to a few columns shows less of the account than another.
    let decided = &first.row.verdict;
    let fullest = std::iter::once(first)
        .chain(rows)
        .map(|placed| &placed.row.verdict)
        .find(|verdict| verdict.identity.is_some());
    let mut verdict = Verdict {
        decision: decided.decision.clone(),
        reviewer: decided.reviewer.clone(),
        file: first.file.map(str::to_owned),
        location: decided.location,
        ..fullest.unwrap_or(decided).clone()
    };
    let mut reviewers = vec![verdict.reviewer.as_str()];
    for placed in rows {
        let row = placed.row;
        let other = &row.verdict;
        let is_first = std::ptr::eq(row, first.row);
        if is_first || !row.is_blank {
            problems.extend(row.problems.iter().map(|problem| in_file(placed.file, problem.clone())));
        }
        if !row.is_blank
            && other.identity.is_none()
            && fullest.is_some_and(|fullest| has_other_name(other, fullest))
        {
            let message =
                "the row's login does not belong with its name or email, as the other parts have them";
            let hint = "Put the row back as the review had it. Sort whole rows, and never one column.";
            problems.push(placed.about(Problem::invalid("other-account", message).with_hint(hint)));
        }
        if is_first {
            continue;
        }
        // Only the cells tell the reviews of older sheets apart.
        let is_unmarked = match (&row.review_id, &first.row.review_id) {
            (Some(_), Some(_)) => false,
            (None, None) => !has_baseline,
            (Some(_), None) | (None, Some(_)) => true,
        };
        let lends_its_id = decided.identity.is_none() && other.identity.is_some() && !first.row.is_blank;
        if (is_unmarked || lends_its_id || !row.is_blank) && !shows_the_same(decided, other) {
            let message = format!("the row shows another account or other access than {}", first.place());
            let hint = "Give the parts of one review, with no cell edited but decision and reviewer.";
            problems.push(placed.about(Problem::invalid("other-review", message).with_hint(hint)));
        }
        let Some((one, another)) = verdict.decision.as_ref().zip(other.decision.as_ref()) else { continue };
        if !is_same(one, another) {
            let message = format!("the decision is \"{another}\" here, and \"{one}\" in {}", first.place());
            let hint = "Have the reviewers agree, and correct or clear one of the two.";
            problems.push(placed.about(Problem::invalid("conflicting-decisions", message).with_hint(hint)));
        } else if !reviewers.iter().any(|known| text::fold(known) == text::fold(&other.reviewer)) {
            reviewers.push(&other.reviewer);
        }
    }
    verdict.reviewer = reviewers.join("; ");
    Some(verdict)
}

/// Within one table that is a duplicate. Across them, it is a login that has come apart from its row.
fn shared_ids(accounts: &[Vec<Placed<'_>>]) -> Vec<Problem> {
    let mut holders = HashMap::new();
    let mut problems = Vec::new();
    for placed in accounts.iter().flatten().filter(|placed| !placed.row.is_blank) {
        let Some(id) = &placed.row.verdict.identity else { continue };
        let first: &Placed<'_> = holders.entry(id).or_insert(*placed);
        if account_key(&first.row.verdict) != account_key(&placed.row.verdict) {
            let message = format!("the account_id is also in {}, beside another login", first.place());
            problems.push(placed.about(
                Problem::invalid("duplicate", message).with_hint("Put the rows back as the review had them."),
            ));
        }
    }
    problems
}

pub(super) fn is_same(one: &Decision, another: &Decision) -> bool {
    text::fold(&one.to_string()) == text::fold(&another.to_string())
}

fn has_other_name(one: &Verdict, another: &Verdict) -> bool {
    let plain = |cell: &Option<String>| cell.as_deref().map(|cell| text::fold(cell.trim_start_matches('\'')));
    let differ = |one, another| plain(one).zip(plain(another)).is_some_and(|(one, another)| one != another);
    differ(&one.name, &another.name) || differ(&one.email, &another.email)
}

fn has_other_id(one: &Verdict, another: &Verdict) -> bool {
    one.identity.as_ref().zip(another.identity.as_ref()).is_some_and(|(one, another)| one != another)
}

/// A column that one of them lacks is no difference.
fn shows_the_same(one: &Verdict, another: &Verdict) -> bool {
    fn agree<T: PartialEq>(one: Option<T>, another: Option<T>) -> bool {
        one.zip(another).is_none_or(|(one, another)| one == another)
    }
    agree(one.role.as_ref(), another.role.as_ref())
        && agree(one.rank, another.rank)
        && agree(one.scope_type.as_ref(), another.scope_type.as_ref())
        && (one.scope == another.scope || one.scope.is_empty() || another.scope.is_empty())
        && agree(one.disabled, another.disabled)
        && agree(one.password_login, another.password_login)
        && !has_other_id(one, another)
}
