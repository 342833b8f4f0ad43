//! What each role allows, in words that a manager can read.

use zia_model::review::{Review, ReviewedRole};
use zia_model::{Rank, RoleKind, text};

use super::tables::Cell;
use super::wording::feature;

pub(super) const COLUMNS: [&str; 6] = ["role", "for", "rank", "holders", "can change", "can only view"];

pub(super) fn rows(review: &Review) -> Vec<[Cell; COLUMNS.len()]> {
    let row = |role: &ReviewedRole| {
        let (changes, views) = allowed_by(role);
        let rank = if role.kind() == RoleKind::Admin { role.rank() } else { None };
        [
            Cell::of(role.name()),
            Cell::of(audience(role.kind())),
            Cell::number(rank.map(|rank| rank.number().into())),
            Cell::number(holders_of(role, review).and_then(|count| count.try_into().ok())),
            Cell::of(changes),
            Cell::of(views),
        ]
    };
    review.roles().iter().map(row).collect()
}

fn audience(kind: RoleKind) -> &'static str {
    match kind {
        RoleKind::Auditor => "auditors",
        RoleKind::Partner => "partner clients",
        RoleKind::Api => "API clients",
        _ => "admins",
    }
}

/// Among those that the review lists.
fn holders_of(role: &ReviewedRole, review: &Review) -> Option<usize> {
    let is_it = |name: &str| text::fold(name) == text::fold(role.name());
    if role.kind() == RoleKind::Api {
        return Some(
            review
                .api_clients()?
                .iter()
                .filter(|client| client.roles().iter().any(|name| is_it(name)))
                .count(),
        );
    }
    Some(
        review
            .accounts()
            .iter()
            .filter(|holder| holder.role().into_iter().chain(holder.other_roles()).any(is_it))
            .count(),
    )
}

/// What it can change, and what it can only view.
fn allowed_by(role: &ReviewedRole) -> (String, String) {
    if role.rank() == Some(Rank::HIGHEST) {
        return ("Everything, including who is an admin".to_owned(), String::new());
    } else if role.permissions().is_empty() {
        return ("Unknown: the role's permissions could not be read".to_owned(), String::new());
    }
    let mut changes = Vec::new();
    let mut views = Vec::new();
    let features = role.permissions().iter().map(|(key, level)| (key.as_str(), level.as_str()));
    for (key, level) in features.chain(role.extension_permissions()) {
        match level {
            "NONE" => {}
            "READ_ONLY" => views.push(feature(key)),
            "READ_WRITE" | "FULL" => changes.push(feature(key)),
            other => changes.push(format!("{} ({})", feature(key), feature(other))),
        }
    }
    let listed =
        |features: Vec<String>| if features.is_empty() { "Nothing".to_owned() } else { features.join(", ") };
    (listed(changes), listed(views))
}
