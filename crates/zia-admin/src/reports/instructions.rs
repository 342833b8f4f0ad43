//! What a review's workbook tells its reviewers, and the choices that it offers them.

use rust_xlsxwriter::{DataValidation, Format, Formula, Workbook, XlsxError};

pub(super) const SHEET: &str = "how to fill in";
/// How many columns it fills.
pub(super) const WIDTH: usize = 2;
const STEPS: [&str; 4] = [
    "The sheet \"accounts\" lists everyone who can administer the company's Zscaler Internet Access gateway.",
    "In each row, fill in the two yellow cells at the right: your decision, and your name or email address as reviewer.",
    "Someone else must decide on your own account. Leave blank the rows that another reviewer decides on, and cross out nothing.",
    "You may sort, filter and add columns. Then save the file and send it back: nothing changes until it is applied.",
];
const DECISIONS: [(&str, &str); 4] = [
    ("keep", "They still need exactly this access."),
    ("disable", "Disable the account. It can be enabled again."),
    (
        "convert",
        "Take the admin rights away. They stay an ordinary user, as for someone who has changed jobs.",
    ),
    ("delete", "Remove the account and its user, as for someone who has left."),
];
const COLUMNS: [(&str, &str); 6] = [
    (
        "role, rank",
        "What they may do, which the sheet \"roles\" spells out. Rank 0 is the most powerful, and 7 the least.",
    ),
    ("scope", "Whom they may do it to. \"organization\" is everyone."),
    ("password_login", "true if they can sign in without single sign-on."),
    ("last_activity", "The last day on which they did anything. Blank if none is known."),
    ("findings", "What looks wrong. The sheet \"findings\" explains each."),
    ("complete", "false if this list may lack some accounts."),
];
/// Below the title, the steps and a heading, each with a blank row.
const FIRST_DECISION_ROW: usize = STEPS.len() + 4;

fn choices(roles: &[String]) -> Vec<(String, &'static str)> {
    let moves = roles.iter().map(|role| {
        (format!("role: {role}"), "Move them to this role, which must have no permission that they lack now.")
    });
    DECISIONS.into_iter().map(|(word, meaning)| (word.to_owned(), meaning)).chain(moves).collect()
}

pub(super) fn drop_down(roles: &[String]) -> Result<DataValidation, XlsxError> {
    let words: Vec<_> = choices(roles).into_iter().map(|(word, _)| word).collect();
    // Excel takes a list of up to 255 characters, with no commas in its items. Any other must stand in cells.
    let has_separator = words.iter().any(|word| word.contains([',', '"']));
    let inline = if has_separator { None } else { DataValidation::new().allow_list_strings(&words).ok() };
    let range = format!("='{SHEET}'!$A${}:$A${}", FIRST_DECISION_ROW + 1, FIRST_DECISION_ROW + words.len());
    let list = inline.unwrap_or_else(|| DataValidation::new().allow_list_formula(Formula::new(range)));
    list.set_input_title("Is this access still needed?")?
        .set_input_message(format!("Choose from the list. The sheet \"{SHEET}\" explains each choice."))
}

pub(super) fn add_sheet(workbook: &mut Workbook, roles: &[String]) -> Result<(), XlsxError> {
    let sheet = workbook.add_worksheet().set_name(SHEET)?;
    let bold = Format::new().set_bold();
    sheet
        .set_column_width(0, 30)?
        .set_column_width(1, 90)?
        .set_screen_gridlines(false)
        .set_landscape()
        .set_print_fit_to_pages(1, 0);
    sheet.write_with_format(
        0,
        0,
        "Access review: who should still be an admin?",
        &bold.clone().set_font_size(14),
    )?;
    sheet.write_column(2, 0, STEPS)?;
    let mut row = FIRST_DECISION_ROW as u32 - 1;
    let columns = COLUMNS.map(|(name, meaning)| (name.to_owned(), meaning)).to_vec();
    for (heading, lines) in [("Decision", choices(roles)), ("Column", columns)] {
        sheet.write_row_with_format(row, 0, [heading, "Meaning"], &bold)?;
        for (word, meaning) in lines {
            row += 1;
            sheet.write_row(row, 0, [word.as_str(), meaning])?;
        }
        row += 2;
    }
    Ok(())
}
