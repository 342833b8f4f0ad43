//! Telling whether a comment looks as if it holds a password or a key.

const KEYWORDS: [&str; 10] =
    ["password", "passwd", "passphrase", "pass", "pwd", "pw", "secret", "token", "key", "apikey"];
const FILLER: [&str; 5] = ["is", "was", "to", "set", "now"];

pub(super) fn looks_secret(comments: &str) -> bool {
    comments.contains("PRIVATE KEY")
        || comments.split_whitespace().any(is_secret_word)
        || names_a_secret(comments)
}

fn is_secret_word(word: &str) -> bool {
    let word = word.trim_matches(|c| ".,;:()[]\"'".contains(c));
    let has = |class: fn(&char) -> bool| word.chars().any(|c| class(&c));
    let is_mixed =
        has(char::is_ascii_uppercase) && has(char::is_ascii_lowercase) && has(char::is_ascii_digit);
    let is_address =
        word.contains("://") || word.split_once('@').is_some_and(|(_, domain)| domain.contains('.'));
    let is_reference = word.split_once('#').is_some_and(|(kind, number)| {
        ["ticket", "case", "issue", "inc", "chg", "req", "ref"].contains(&kind.to_ascii_lowercase().as_str())
            && number.parse::<u64>().is_ok()
    });
    let is_password = word.len() >= 8 && word.contains(|c| "!@#$%^&*?".contains(c));
    let is_key = word.len() >= 20 && word.chars().all(|c| c.is_ascii_alphanumeric() || "+/=".contains(c));
    let is_spelt_out =
        word.to_ascii_lowercase().starts_with("passw") && word.chars().all(|c| c.is_ascii_alphanumeric());
    is_mixed && !is_address && !is_reference && (is_password || is_key || is_spelt_out)
}

/// `password: hunter2`, `pwd=letmein`, `the key is 7f3a9c1e`; but not `password reset on 2026-01-05`.
fn names_a_secret(comments: &str) -> bool {
    let spaced = comments.replace([':', '='], " = ");
    let words: Vec<_> = spaced.split_whitespace().collect();
    words.iter().enumerate().any(|(at, word)| {
        let keyword = word.rsplit(['_', '-', '(']).next().unwrap_or(word).to_ascii_lowercase();
        let rest = &words[at + 1..];
        let is_assigned = rest.first() == Some(&"=");
        let mut after_filler = rest
            .iter()
            .skip_while(|word| **word == "=" || FILLER.contains(&word.to_ascii_lowercase().as_str()));
        let (true, Some(value)) = (KEYWORDS.contains(&keyword.as_str()), after_filler.next()) else {
            return false;
        };
        let is_mixed = value.contains(|c: char| c.is_ascii_digit()) && value.contains(char::is_alphabetic);
        value.len() >= 6
            && (is_mixed
                || (is_assigned
                    && after_filler.next().is_none()
                    && !value.starts_with(|c: char| c.is_ascii_digit())))
    })
}

#[cfg(test)]
mod tests {
    use super::looks_secret;

    #[test]
    fn passwords_and_keys_are_spotted() {
        for text in [
            "Password123!",
            "temp pw: hunter2",
            "pwd=letmein",
            "api_key is 7f3a9c1e55",
            "use Tr0ub4dor&3 until Monday",
            "Password123",
        ] {
            assert!(looks_secret(text), "{text}");
        }
    }

    #[test]
    fn ordinary_notes_are_not() {
        let notes = [
            "",
            "password reset on 2026-01-05",
            "Ticket#1234",
            "20260209143211_updated",
            "Password: kept in the vault",
            "Key account manager",
            "see https://wiki.example.com/A1?b=2",
            "Owner: Sam2@Example.com",
            "Q&A + Labs  10%",
        ];
        for text in notes {
            assert!(!looks_secret(text), "{text}");
        }
    }
}
