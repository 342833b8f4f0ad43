//! Dates as people and spreadsheets write them.

use jiff::ToSpan;
use jiff::civil::{Date, date};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const NOT_A_DATE: &str = "is not a date";
/// Excel's day numbers for 1982 to 2173.
const EXCEL_DAYS: std::ops::Range<f64> = 30_000.0..100_000.0;

/// The date in `text`, ignoring any time and zone. The error completes the sentence "`text` ...".
pub(crate) fn parse(text: &str) -> Result<Date, &'static str> {
    if let Some(days) = text.replace(',', ".").parse::<f64>().ok().filter(|days| EXCEL_DAYS.contains(days)) {
        return date(1899, 12, 30).checked_add((days as i64).days()).map_err(|_| NOT_A_DATE);
    }
    if let Some(iso) =
        [text.get(..10), Some(text)].into_iter().flatten().find_map(|start| start.parse::<Date>().ok())
        && !text.chars().nth(10).is_some_and(|next| next.is_ascii_digit())
    {
        return Ok(iso);
    }
    let words = text.split([' ', ',']).filter(|word| !word.contains(':'));
    let parts: Vec<_> =
        words.flat_map(|word| word.split(['/', '-', '.'])).filter(|part| !part.is_empty()).collect();
    let month = parts.iter().find_map(|part| {
        MONTHS.iter().position(|month| part.len() >= 3 && month.starts_with(&part.to_lowercase()))
    });
    let number = |part: &&str| {
        let digits =
            ["st", "nd", "rd", "th"].iter().find_map(|suffix| part.strip_suffix(suffix)).unwrap_or(part);
        digits.parse::<i16>().ok().filter(|_| !digits.starts_with('+'))
    };
    let numbers: Vec<_> = parts.iter().filter_map(number).collect();
    let (year, month, day) = match (month.map(|month| month as i16 + 1), &numbers[..]) {
        (Some(month), &[year @ 1_000..=9_999, day, ..] | &[day, year @ 1_000..=9_999, ..]) => {
            (year, month, day)
        }
        // Excel's own `3-Apr-27`.
        (Some(month), &[day, year @ 0..100]) => (2_000 + year, month, day),
        (None, &[year @ 1_000..=9_999, month, day]) => (year, month, day),
        (None, &[a @ ..=12, b @ ..=12, 1_000..=9_999]) if a != b => {
            return Err("is ambiguous: either number could be the month");
        }
        (None, &[day, month @ ..=12, year @ 1_000..=9_999] | &[month, day, year @ 1_000..=9_999]) => {
            (year, month, day)
        }
        (None, &[_, _, _]) => return Err("is ambiguous: its year has two digits"),
        _ => return Err(NOT_A_DATE),
    };
    let small = |number: i16| i8::try_from(number).map_err(|_| NOT_A_DATE);
    Date::new(year, small(month)?, small(day)?).map_err(|_| NOT_A_DATE)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clear_spellings_are_read() {
        let spellings = [
            "2027-04-13",
            "2027-04-13 00:00:00",
            "2027-04-13T09:30:00Z",
            "2027/4/13",
            "13/04/2027",
            "4/13/2027",
            "13.04.2027",
            "13-Apr-27",
            "April 13th, 2027",
            "13 Apr 2027 23:59:59, AEST",
            "Tue Apr 13 08:00:00 2027",
            "4/13/2027 12:00 AM",
            "46490",
            "20270413",
        ];
        for text in spellings {
            assert_eq!(parse(text), Ok(date(2027, 4, 13)), "{text}");
        }
        assert_eq!(parse("04/04/2027"), Ok(date(2027, 4, 4)));
    }

    #[test]
    fn unclear_ones_are_not_guessed() {
        for text in ["03/04/2027", "3.4.2027", "13/04/27"] {
            assert!(parse(text).unwrap_err().contains("ambiguous"), "{text}");
        }
        for text in ["soon", "2027-02-30", "2027-04-131", "April 2027", "12", "31/31/2027"] {
            assert_eq!(parse(text), Err(NOT_A_DATE), "{text}");
        }
    }
}
