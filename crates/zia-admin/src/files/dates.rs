//! Dates as people and spreadsheets write them.

use jiff::ToSpan;
use jiff::civil::{Date, date};

/// In English, German, French, Spanish, Italian, Portuguese, Dutch and the Nordic languages.
const MONTHS: [&str; 12] = [
    "january januar januari janvier enero gennaio janeiro jänner",
    "february februar februari février febrero febbraio fevereiro",
    "march märz mrz mars marzo março maart mrt marts",
    "april avril abril aprile",
    "may mai mayo maggio maio mei maj",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août agosto augustus augusti",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro desember",
];
const NOT_A_DATE: &str = "is not a date";
const EITHER_ORDER: &str = "is ambiguous: either number could be the month";
const SHORT_YEAR: &str = "is ambiguous: its year has two digits";
/// Excel's day numbers for 1982 to 2173.
const EXCEL_DAYS: std::ops::Range<f64> = 30_000.0..100_000.0;
const MILLISECONDS_A_DAY: i64 = 86_400_000;
/// Excel takes a two-digit year from here on for one of the last century.
const FIRST_DOUBTFUL_YEAR: i16 = 50;

/// Whether the day or the month comes first, as far as the clear dates of one column show.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Order {
    has_day_first: bool,
    has_month_first: bool,
}

impl Order {
    pub(crate) fn of(column: impl Iterator<Item = impl AsRef<str>>) -> Self {
        let mut order = Self::default();
        for text in column {
            let parts = Parts::of(text.as_ref());
            match (parts.month, &parts.numbers[..]) {
                (None, [13..=31, 1..=12, 1_000..=9_999]) => order.has_day_first = true,
                (None, [1..=12, 13..=31, _]) => order.has_month_first = true,
                _ => {}
            }
        }
        order
    }

    /// The date in `text`, ignoring any time and zone. The error completes the sentence "`text` ...".
    pub(crate) fn parse(self, text: &str) -> Result<Date, &'static str> {
        if let Some(counted) = from_count(text) {
            return counted;
        }
        if let Some(iso) =
            [text.get(..10), Some(text)].into_iter().flatten().find_map(|start| start.parse::<Date>().ok())
            && !text.chars().nth(10).is_some_and(|next| next.is_ascii_digit())
        {
            return Ok(iso);
        }
        let parts = Parts::of(text);
        let (year, month, day) = match (parts.month, &parts.numbers[..]) {
            (Some(month), &[year @ 1_000..=9_999, day, ..] | &[day, year @ 1_000..=9_999, ..]) => {
                (year, month, day)
            }
            // Excel's own `3-Apr-27`.
            (Some(month), &[day, year @ 0..100]) => (2_000 + year, month, day),
            (None, &[year @ 1_000..=9_999, month, day]) => (year, month, day),
            (None, &[first, second, year]) => self.arrange(first, second, year, &parts)?,
            _ => return Err(NOT_A_DATE),
        };
        let small = |number: i16| i8::try_from(number).map_err(|_| NOT_A_DATE);
        Date::new(year, small(month)?, small(day)?).map_err(|_| NOT_A_DATE)
    }

    fn arrange(
        self,
        first: i16,
        second: i16,
        year: i16,
        parts: &Parts,
    ) -> Result<(i16, i16, i16), &'static str> {
        let is_day_first = match (self.has_day_first, self.has_month_first) {
            _ if first > 12 || second > 12 || first == second => first > 12,
            (false, false) if parts.is_dotted => true,
            (true, false) => true,
            (false, true) if !parts.is_dotted => false,
            _ if year < 100 => return Err(SHORT_YEAR),
            _ => return Err(EITHER_ORDER),
        };
        // `27/04/13` and `27.04.13.` are written with the year first in Japan and Hungary.
        let is_year_last = !is_day_first || (parts.is_dotted && !parts.ends_in_dot);
        let year = match year {
            1_000..=9_999 => year,
            0..FIRST_DOUBTFUL_YEAR if is_year_last => 2_000 + year,
            _ => return Err(SHORT_YEAR),
        };
        Ok(if is_day_first { (year, second, first) } else { (year, first, second) })
    }
}

/// A date that stands alone.
#[cfg(feature = "roster-files")]
pub(crate) fn parse(text: &str) -> Result<Date, &'static str> {
    Order::default().parse(text)
}

/// Whether it is written as a date, even an ambiguous one. A bare number is not.
#[cfg(feature = "roster-files")]
pub(crate) fn looks_like_one(text: &str) -> bool {
    text.parse::<f64>().is_err() && parse(text) != Err(NOT_A_DATE)
}

#[cfg(feature = "roster-files")]
pub(crate) fn problem(key: &str, text: &str, why: &str) -> zia_model::Problem {
    zia_model::Problem::invalid("date", format!("{key} \"{}\" {why}", super::excerpt(text)))
        .with_hint("Write it as YYYY-MM-DD.")
}

/// Excel counts days. pandas and Windows PowerShell count milliseconds.
fn from_count(text: &str) -> Option<Result<Date, &'static str>> {
    let after = |start: Date, days: i64| {
        days.try_into().ok().and_then(|days: i32| start.checked_add(days.days()).ok()).ok_or(NOT_A_DATE)
    };
    if let Some(days) = text.replace(',', ".").parse::<f64>().ok().filter(|days| EXCEL_DAYS.contains(days)) {
        return Some(after(date(1899, 12, 30), days as i64));
    }
    let digits = text.trim_start_matches("/Date(").trim_end_matches(")/");
    let milliseconds =
        digits.parse::<i64>().ok().filter(|count| (1_000_000_000_000..10_000_000_000_000).contains(count))?;
    if milliseconds % MILLISECONDS_A_DAY != 0 {
        return Some(Err("is ambiguous: its day depends on the time zone"));
    }
    Some(after(date(1970, 1, 1), milliseconds / MILLISECONDS_A_DAY))
}

struct Parts {
    month: Option<i16>,
    numbers: Vec<i16>,
    is_dotted: bool,
    ends_in_dot: bool,
}

impl Parts {
    fn of(text: &str) -> Self {
        let words: Vec<_> =
            text.split([' ', ',']).filter(|word| !word.contains(':') && !word.is_empty()).take(12).collect();
        let parts = words
            .iter()
            .flat_map(|word| word.split(['/', '-', '.', '年', '月', '日', '년', '월', '일']))
            .take(24);
        let number = |part: &str| {
            let digits = ["st", "nd", "rd", "th", "er"]
                .iter()
                .find_map(|suffix| part.strip_suffix(suffix))
                .unwrap_or(part);
            if digits.starts_with('+') { None } else { digits.parse::<i16>().ok() }
        };
        let numeric = || words.iter().filter(|word| word.starts_with(|c: char| c.is_ascii_digit()));
        Self {
            // The last, since a weekday comes first and `mar.` can be one.
            month: parts.clone().filter_map(month_named).last(),
            numbers: parts.filter_map(number).collect(),
            is_dotted: numeric().next().is_some_and(|word| word.contains('.')),
            ends_in_dot: numeric().next_back().is_some_and(|word| word.ends_with('.')),
        }
    }
}

fn month_named(word: &str) -> Option<i16> {
    if word.starts_with(|c: char| c.is_ascii_digit()) || word.chars().count() < 3 {
        return None;
    }
    let word = word.to_lowercase();
    let mut months =
        (1..).zip(MONTHS).filter(|(_, names)| names.split(' ').any(|name| name.starts_with(&word)));
    match (months.next(), months.next()) {
        (Some((number, _)), None) => Some(number),
        _ => None,
    }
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
            "13.04.27",
            "04/13/27",
            "2027. 4. 13.",
            "2027年4月13日",
            "mar. 13 avr. 2027",
            "13. April 2027",
            "13 de abril de 2027",
            "1807574400000",
            "/Date(1807574400000)/",
        ];
        for text in spellings {
            assert_eq!(parse(text), Ok(date(2027, 4, 13)), "{text}");
        }
        assert_eq!(parse("04/04/2027"), Ok(date(2027, 4, 4)));
    }

    #[test]
    fn a_clear_date_settles_its_column_unless_another_contradicts_it() {
        let among = |others: &[&str], text| Order::of(others.iter()).parse(text);
        assert_eq!(among(&["25/12/2099"], "03/04/2099"), Ok(date(2099, 4, 3)));
        assert_eq!(among(&["12/25/2099"], "03/04/2099"), Ok(date(2099, 3, 4)));
        assert_eq!(among(&[], "03.04.2099"), Ok(date(2099, 4, 3)));
        assert_eq!(among(&["2099-12-25", "25 Dec 2099"], "03/04/2099"), Err(EITHER_ORDER));
        assert_eq!(among(&["25/12/2099", "12/25/2099"], "03/04/2099"), Err(EITHER_ORDER));
        assert_eq!(among(&["12.25.2099"], "03.04.2099"), Err(EITHER_ORDER));
    }

    #[test]
    fn unclear_ones_are_not_guessed() {
        for text in ["03/04/2027", "13/04/27", "27.04.13.", "13.04.99", "03/04/27", "/Date(1807567200000)/"] {
            assert!(parse(text).unwrap_err().contains("ambiguous"), "{text}");
        }
        for text in ["soon", "2027-02-30", "2027-04-131", "April 2027", "12", "31/31/2027"] {
            assert_eq!(parse(text), Err(NOT_A_DATE), "{text}");
        }
    }
}
