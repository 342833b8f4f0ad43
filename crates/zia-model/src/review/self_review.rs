//! Telling whether someone has signed their own row.

use super::Verdict;
use crate::problem::Problem;
use crate::records::Account;
use crate::text;

impl Verdict {
    /// People sign with a login, an address, a name in either order, or several of these.
    pub(super) fn self_review(&self, account: Option<&Account>) -> Option<Problem> {
        let words = |name: &str| {
            let mut words: Vec<_> = text::fold(name)
                .split([' ', ','])
                .filter(|word| !word.is_empty())
                .map(str::to_owned)
                .collect();
            words.sort();
            words
        };
        let own = [
            Some(self.login.as_str()),
            self.login.split('@').next(),
            self.name.as_deref(),
            self.email.as_deref(),
            account.and_then(Account::name),
            account.and_then(Account::email),
        ];
        let own: Vec<_> = own.into_iter().flatten().map(words).filter(|words| !words.is_empty()).collect();
        let reviewer = self.reviewer.replace("mailto:", "");
        let addresses = reviewer.split([' ', ',']).filter(|word| word.contains('@'));
        let parts = reviewer
            .split([';', '<', '>', '(', ')', '/', '&', '\n'])
            .chain(addresses)
            .chain([reviewer.as_str()]);
        parts.map(words).any(|signed| own.contains(&signed)).then(|| {
            Problem::forbidden("self-review", format!("{} may not review their own account", self.reviewer))
                .with_hint("Have someone else decide on this row.")
        })
    }
}
