//! How a sheet looks: what is crossed out or hidden. The workbook parser gives only values.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::io::{BufReader, Cursor};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

use super::Flaw;

type Archive<'a> = ZipArchive<Cursor<&'a [u8]>>;
type Failure = Box<dyn std::error::Error>;

/// An export carries this time, until a spreadsheet program saves it.
const EXPORT_TIME: &str = "2000-01-01T00:00:00Z";

#[derive(Default)]
pub(super) struct Appearance {
    /// By row and column, counted from 1 and from 0.
    pub(super) flaws: HashMap<(usize, usize), Flaw>,
    pub(super) hidden_rows: HashSet<usize>,
    pub(super) hidden_columns: BTreeSet<usize>,
    /// A conditional format can cross cells out, by a formula that we do not work out.
    pub(super) may_strike_by_rule: bool,
    /// The program that wrote it worked out no formula, and put 0 for each result.
    pub(super) is_uncalculated: bool,
    pub(super) is_untouched_export: bool,
}

#[derive(Default)]
struct Styles {
    of_cells: Vec<Option<Flaw>>,
    do_rules_strike: Vec<bool>,
}

/// One step through a part's XML.
enum Step<'a> {
    Open(&'a str, &'a BytesStart<'a>),
    Text(&'a str),
    Close(&'a str),
}

impl Appearance {
    pub(super) fn of(bytes: &[u8], sheet: &str, max_columns: usize) -> Result<Self, Failure> {
        let archive = &mut ZipArchive::new(Cursor::new(bytes))?;
        let mut appearance = Self::default();
        let mut relation = None;
        walk(archive, "workbook.xml", |step| match step {
            Step::Open("sheet", tag) if attribute(tag, "name").as_deref() == Some(sheet) => {
                relation = attribute(tag, "id")
            }
            Step::Open("calcPr", tag) => appearance.is_uncalculated = is_set(tag, "fullCalcOnLoad"),
            _ => {}
        })?;
        let mut part = None;
        walk(archive, "workbook.xml.rels", |step| {
            if let Step::Open("Relationship", tag) = step
                && attribute(tag, "Id") == relation
            {
                part = attribute(tag, "Target");
            }
        })?;
        let mut is_modified_time = false;
        walk(archive, "core.xml", |step| match step {
            Step::Open(name, _) => is_modified_time = name == "modified",
            Step::Text(time) => appearance.is_untouched_export |= is_modified_time && time == EXPORT_TIME,
            Step::Close(_) => {}
        })?;
        let styles = Styles::of(archive)?;
        let struck_texts = struck_texts(archive)?;
        appearance.read_sheet(
            archive,
            &part.ok_or("a sheet is missing")?,
            &styles,
            &struck_texts,
            max_columns,
        )?;
        Ok(appearance)
    }

    fn read_sheet(
        &mut self,
        archive: &mut Archive<'_>,
        part: &str,
        styles: &Styles,
        struck_texts: &HashSet<usize>,
        max_columns: usize,
    ) -> Result<(), Failure> {
        let mut row = 0;
        let mut next_column = 0;
        let mut column = 0;
        let mut is_shared = false;
        let mut in_cell = false;
        let mut flaw = None;
        let mut is_row_hidden = false;
        walk(archive, part, |step| match step {
            Step::Open("col", tag) if is_set(tag, "hidden") || is_zero(tag, "width") => {
                let first = number(tag, "min").unwrap_or(1);
                let last = number(tag, "max").unwrap_or(0);
                self.hidden_columns.extend(first.saturating_sub(1)..last.min(max_columns));
            }
            Step::Open("row", tag) => {
                row = number(tag, "r").unwrap_or(row + 1);
                next_column = 0;
                is_row_hidden = is_set(tag, "hidden") || is_zero(tag, "ht");
            }
            Step::Open("c", tag) => {
                column = attribute(tag, "r").and_then(|name| column_of(&name)).unwrap_or(next_column);
                next_column = column + 1;
                in_cell = true;
                is_shared = attribute(tag, "t").as_deref() == Some("s");
                flaw = styles.of_cells.get(number(tag, "s").unwrap_or(0)).copied().flatten();
            }
            Step::Open("strike", tag) if in_cell && is_on(tag) => flaw = Some(Flaw::Struck),
            Step::Text(text) if in_cell => {
                if is_shared && text.trim().parse().is_ok_and(|index| struck_texts.contains(&index)) {
                    flaw = Some(Flaw::Struck);
                }
                self.flaws.extend(flaw.map(|flaw| ((row, column), flaw)));
                if is_row_hidden {
                    self.hidden_rows.insert(row);
                }
            }
            Step::Close("c") => in_cell = false,
            Step::Open("cfRule", tag) => {
                self.may_strike_by_rule |=
                    number(tag, "dxfId").and_then(|rule| styles.do_rules_strike.get(rule)) == Some(&true);
            }
            _ => {}
        })
    }
}

impl Styles {
    fn of(archive: &mut Archive<'_>) -> Result<Self, Failure> {
        let mut styles = Self::default();
        let mut do_fonts_strike = Vec::new();
        let mut blank_formats = HashSet::new();
        let mut section = String::new();
        walk(archive, "styles.xml", |step| {
            let Step::Open(name, tag) = step else { return };
            match (section.as_str(), name) {
                (
                    _,
                    "numFmts" | "fonts" | "fills" | "cellStyleXfs" | "cellXfs" | "cellStyles" | "dxfs"
                    | "extLst",
                ) => name.clone_into(&mut section),
                ("numFmts", "numFmt")
                    if attribute(tag, "formatCode").is_some_and(|code| code.replace("\"\"", "") == ";;;") =>
                {
                    blank_formats.extend(number(tag, "numFmtId"));
                }
                ("fonts", "font") => do_fonts_strike.push(false),
                ("dxfs", "dxf") => styles.do_rules_strike.push(false),
                ("fonts", "strike") => set_last(&mut do_fonts_strike, is_on(tag)),
                ("dxfs", "strike") => set_last(&mut styles.do_rules_strike, is_on(tag)),
                ("cellXfs", "xf") => {
                    let is_struck =
                        number(tag, "fontId").and_then(|font| do_fonts_strike.get(font)) == Some(&true);
                    let is_blank =
                        number(tag, "numFmtId").is_some_and(|format| blank_formats.contains(&format));
                    styles
                        .of_cells
                        .push(is_struck.then_some(Flaw::Struck).or(is_blank.then_some(Flaw::Invisible)));
                }
                _ => {}
            }
        })?;
        Ok(styles)
    }
}

/// The shared texts of which some part is crossed out.
fn struck_texts(archive: &mut Archive<'_>) -> Result<HashSet<usize>, Failure> {
    let mut struck = HashSet::new();
    let mut count = 0_usize;
    walk(archive, "sharedStrings.xml", |step| match step {
        Step::Open("si", _) => count += 1,
        Step::Open("strike", tag) if is_on(tag) => struck.extend(count.checked_sub(1)),
        _ => {}
    })?;
    Ok(struck)
}

fn set_last(flags: &mut [bool], value: bool) {
    if let Some(last) = flags.last_mut() {
        *last = value;
    }
}

/// Goes through the part whose path ends in `name`, if there is one.
fn walk(archive: &mut Archive<'_>, name: &str, mut visit: impl FnMut(Step<'_>)) -> Result<(), Failure> {
    let ending = format!("/{}", name.trim_start_matches(['/', '.']).to_lowercase());
    let is_named = |index: &usize| {
        let path = archive.name_for_index(*index).and_then(Result::ok).unwrap_or_default();
        format!("/{}", path.replace('\\', "/").to_lowercase()).ends_with(&ending)
    };
    let Some(index) = (0..archive.len()).find(is_named) else { return Ok(()) };
    let mut reader = Reader::from_reader(BufReader::new(archive.by_index(index)?));
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().check_end_names = false;
    let mut buffer = Vec::new();
    loop {
        match reader.read_event_into(&mut buffer)? {
            Event::Start(tag) => visit(Step::Open(tag.local_name().as_ref(), &tag)),
            Event::End(tag) => visit(Step::Close(tag.local_name().as_ref())),
            Event::Text(text) => visit(Step::Text(&text)),
            Event::CData(_) | Event::GeneralRef(_) => visit(Step::Text("")),
            Event::Eof => return Ok(()),
            _ => {}
        }
        buffer.clear();
    }
}

fn attribute(tag: &BytesStart<'_>, name: &str) -> Option<String> {
    let mut all = tag.attributes();
    let found =
        all.with_checks(false).flatten().find(|attribute| attribute.key.local_name().as_ref() == name)?;
    quick_xml::escape::unescape(&found.value).ok().map(String::from)
}

fn number(tag: &BytesStart<'_>, name: &str) -> Option<usize> {
    attribute(tag, name)?.parse::<u32>().ok().map(|number| number as usize)
}

fn is_set(tag: &BytesStart<'_>, name: &str) -> bool {
    matches!(attribute(tag, name).as_deref(), Some("1" | "true"))
}

fn is_zero(tag: &BytesStart<'_>, name: &str) -> bool {
    attribute(tag, name).is_some_and(|size| size.parse() == Ok(0.0))
}

/// A switch such as `<strike/>` is on unless it says otherwise.
fn is_on(tag: &BytesStart<'_>) -> bool {
    attribute(tag, "val").is_none() || is_set(tag, "val")
}

/// The column of a cell such as `AB7`, counted from 0.
fn column_of(cell: &str) -> Option<usize> {
    let mut column = 0_usize;
    for letter in cell.bytes().take_while(u8::is_ascii_alphabetic).take(4) {
        column = column * 26 + usize::from(letter.to_ascii_uppercase() - b'A') + 1;
    }
    column.checked_sub(1)
}
