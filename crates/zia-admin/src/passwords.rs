//! Random passwords.

use zia_model::Password;

const LENGTH: usize = 24;
/// 64 characters, so that six random bits pick one evenly. None is special to CSV or easy to misread.
const ALPHABET: &[u8; 64] = b"ABCDEFGHJKLMNPQRSTUVWXYZabcdefghijkmnopqrstuvwxyz23456789!#%*-_.";

/// A password that the service will accept, from the operating system's random source.
///
/// # Errors
///
/// If the operating system gives no random bytes.
pub fn generate_password() -> std::io::Result<Password> {
    loop {
        let mut bytes = [0; LENGTH];
        getrandom::fill(&mut bytes).map_err(|error| std::io::Error::other(error.to_string()))?;
        let picked = bytes.map(|byte| ALPHABET[usize::from(byte) % ALPHABET.len()]);
        // A capital comes first, so that a spreadsheet does not take it for a formula.
        if picked[0].is_ascii_uppercase()
            && picked.iter().any(u8::is_ascii_digit)
            && picked.iter().any(|c| b"!#%*".contains(c))
        {
            return Ok(Password::new(String::from_utf8_lossy(&picked)));
        }
    }
}
