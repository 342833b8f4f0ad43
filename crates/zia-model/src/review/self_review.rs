//! Telling whether someone has signed their own row.

use std::collections::BTreeSet;

use super::Verdict;
use crate::problem::Problem;
use crate::records::Account;
use crate::text;

const TITLES: [&str; 12] = ["dr", "mr", "mrs", "ms", "mx", "miss", "prof", "sir", "jr", "sr", "phd", "cissp"];
/// What stands around a name, between two people, or between a name and an address or a domain.
const BETWEEN_PEOPLE: [char; 11] = ['"', '“', '”', '\\', ':', ';', '<', '>', '/', '&', '\n'];
/// What sets off a note, such as a team or a job title.
const AROUND_NOTES: [char; 8] = ['(', ')', '[', ']', ',', '|', '–', '—'];

/// A name or an address, in any order of its words and without titles.
type Words = BTreeSet<String>;

fn words_of(name: &str) -> Words {
    let name = text::fold(name);
    let words = name.split([' ', ',']).map(|word| word.trim_end_matches('.'));
    words.filter(|word| !word.is_empty() && !TITLES.contains(word)).map(str::to_owned).collect()
}

/// Every way to read the names in `text`: whole, and without its notes. A note of one plain word is
/// a team, and no name.
fn names_in(text: &str) -> Vec<Words> {
    let text = text.replace("mailto:", "").replace(" - ", ",");
    let mut names = vec![words_of(&text)];
    for person in text.split(BETWEEN_PEOPLE) {
        names.push(words_of(person));
        names.extend(person.split(['(', '[']).next().map(words_of));
        let mut parts = person.split(AROUND_NOTES).map(words_of);
        let first = parts.next().unwrap_or_default();
        let notes: Vec<_> = parts.filter(|note| !note.is_empty()).collect();
        // Before a comma, one word is a family name that many share.
        if first.len() > 1 {
            names.push(first);
        }
        names.extend(
            notes
                .into_iter()
                .filter(|note| note.len() > 1 || note.iter().any(|word| word.contains(['.', '@']))),
        );
        // Among a note's other words, an address may be anyone's.
        let outside_notes = person.split(['(', '[']).next().unwrap_or_default();
        names.extend(outside_notes.split([' ', ',']).filter(|word| word.contains('@')).map(words_of));
    }
    names.retain(|name| !name.is_empty());
    names
}

/// Whether `signed` has every word of a full `name`, or all but one and that one's initial.
fn resembles(signed: &Words, name: &Words) -> bool {
    let has_initial =
        |word: &str| word.chars().next().is_some_and(|initial| signed.contains(&initial.to_string()));
    let missing: Vec<_> = name.difference(signed).collect();
    name.len() > 1 && missing.len() <= 1 && missing.iter().all(|word| has_initial(word))
}

impl Verdict {
    /// People sign with a login, an address, a name in either order, or several of these.
    pub(super) fn self_review(&self, account: Option<&Account>) -> Option<Problem> {
        let local_part = self.login.split('@').next().unwrap_or_default();
        let addresses = [
            Some(&*self.login),
            Some(local_part),
            self.email.as_deref(),
            account.map(Account::login),
            account.and_then(Account::email),
        ];
        let mut own: Vec<_> = addresses.into_iter().flatten().map(words_of).collect();
        for name in [self.name.as_deref(), account.and_then(Account::name)].into_iter().flatten() {
            // A note on the account's name, such as its team, is not its holder's name.
            own.push(words_of(name));
            own.extend(name.split(['(', '[']).next().map(words_of));
            own.extend(
                name.split([',', '|'])
                    .flat_map(|part| part.split(" - "))
                    .next()
                    .map(words_of)
                    .filter(|name| name.len() > 1),
            );
        }
        let signed = names_in(&self.reviewer);
        let hint = "Have someone else decide on this row.";
        if signed.iter().any(|name| own.contains(name)) {
            let message = format!("{} may not review their own account", self.reviewer);
            return Some(Problem::forbidden("self-review", message).with_hint(hint));
        }
        own.push(words_of(&local_part.replace(['.', '_'], " ")));
        let bare_words = words_of(&self.reviewer.replace(|c: char| !c.is_alphanumeric(), " "));
        let is_likely =
            signed.iter().chain([&bare_words]).any(|signed| own.iter().any(|name| resembles(signed, name)))
                || text::fold(&self.reviewer)
                    .split([' ', ',', '(', ')', '[', ']'])
                    .any(|word| word == text::fold(&self.login));
        let message = format!("the reviewer, {}, may be the account's own holder", self.reviewer);
        is_likely.then(|| {
            Problem::warning("likely-self-review", message).with_hint(format!("Check who that is. {hint}"))
        })
    }
}
