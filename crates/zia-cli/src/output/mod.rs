//! The terminal. Results go to standard output, and everything else to standard error.

mod api_clients;
pub(crate) mod documents;
pub(crate) mod receipts;

pub(crate) mod plan;
pub(crate) mod problems;
mod progress;
pub(crate) mod records;
pub(crate) mod review;
mod row;
mod table;
pub(crate) mod text;

use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex};

use anstyle::{AnsiColor, Style};
use progress::Progress;
pub(crate) use row::{Cell, Column, Labelled, Row, labelled};
use serde::Serialize;
use text::{printable, wrapped};
use zia_model::Completeness;

use crate::args::Format;
use crate::error::{CliError, Exit};

pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const RED: Style = AnsiColor::Red.on_default().bold();
pub(crate) const YELLOW: Style = AnsiColor::Yellow.on_default().bold();
pub(crate) const GREEN: Style = AnsiColor::Green.on_default().bold();
const DIM: Style = Style::new().dimmed();

#[derive(Clone)]
pub(crate) struct Ui {
    pub(crate) format: Format,
    /// The tenant that messages are about, when there are several.
    label: Option<String>,
    state: Arc<Mutex<State>>,
    progress: Progress,
}

#[derive(Default)]
struct State {
    output_failure: Option<io::Error>,

    has_printed: bool,
}

impl Ui {
    pub(crate) fn new(format: Format) -> Self {
        Self { format, label: None, state: Arc::default(), progress: Progress::new() }
    }

    pub(crate) fn about(&self, label: Option<&str>) -> Self {
        Self { label: label.map(str::to_owned), ..self.clone() }
    }

    pub(crate) fn label(&self) -> Option<&str> {
        self.label.as_deref()
    }

    /// The width to fit results to; none when they go to a file or a pipe and `COLUMNS` is unset.
    pub(crate) fn width(&self) -> Option<usize> {
        width_of(io::stdout())
    }

    /// Prints text of our own, whose styles go where the terminal or `NO_COLOR` wants none.
    pub(crate) fn print(&self, text: &str) {
        self.emit(anstream::stdout().lock(), text.as_bytes());
    }

    pub(crate) fn print_bytes(&self, bytes: &[u8]) {
        self.emit(io::stdout().lock(), bytes);
    }

    pub(crate) fn print_json(&self, value: &impl Serialize) {
        self.print_bytes(text::json(value).as_bytes());
    }

    /// Prints rows in the chosen format.
    pub(crate) fn list<T: Row>(&self, rows: &[Labelled<T>]) {
        match self.format {
            Format::Json => self.print_json(&rows),
            Format::Csv => self.print_bytes(table::csv(rows).as_bytes()),
            Format::Markdown => self.print(&table::as_markdown(rows)),
            Format::Table if rows.is_empty() => self.note("Nothing to list."),
            Format::Table => self.print(&table::for_terminal(rows, self.width())),
        }
    }

    /// Prints one record in the chosen format.
    pub(crate) fn show(&self, record: &impl Serialize) {
        match self.format {
            Format::Json => self.print_json(record),
            Format::Csv => self.print_bytes(table::csv_of_record(record).as_bytes()),
            Format::Markdown => self.print(&table::markdown_of_record(record)),
            Format::Table => self.print(&table::fields_of_record(record, self.width())),
        }
    }

    /// A closed pipe is silent, and the command still runs to its end and signs out.
    fn emit(&self, mut stream: impl Write, bytes: &[u8]) {
        self.with_state(|state| state.has_printed = true);
        if let Err(error) = self.progress.suspend(|| stream.write_all(bytes).and_then(|()| stream.flush()))
            && error.kind() != io::ErrorKind::BrokenPipe
        {
            self.with_state(|state| state.output_failure = Some(error));
        }
    }

    pub(crate) fn has_printed(&self) -> bool {
        self.with_state(|state| state.has_printed)
    }

    pub(crate) fn take_failure(&self) -> Option<CliError> {
        let error = self.with_state(|state| state.output_failure.take())?;
        Some(CliError::new(
            Exit::Failed,
            format!("cannot write the result: {error}"),
            "Check where standard output goes.",
        ))
    }

    pub(crate) fn note(&self, text: &str) {
        self.message("", Style::new(), text, None);
    }

    pub(crate) fn trace(&self, text: &str) {
        self.aside(&format!("{DIM}{}{DIM:#}\n", printable(&self.labelled(text))));
    }

    pub(crate) fn warn(&self, text: &str, hint: Option<&str>) {
        self.message("warning: ", YELLOW, text, hint);
    }

    pub(crate) fn warn_if_incomplete(&self, completeness: &Completeness, remarks: &[String]) {
        self.problems(completeness.warning().as_slice(), None);
        self.warn_of_each(remarks.iter().cloned());
    }

    /// Shows an error, and gives its exit code.
    pub(crate) fn fail(&self, error: &CliError) -> Exit {
        if error.problems.is_empty() {
            self.error(&error.message, None);
            for line in &error.details {
                self.aside(&format!("{}\n", printable(line)));
            }
            self.hint(Some(&error.hint));
        }
        self.problems(&error.problems, error.file.as_deref());
        error.exit
    }

    pub(crate) fn error(&self, text: &str, hint: Option<&str>) {
        self.message("error: ", RED, text, hint);
    }

    /// Warns of the first few, and counts the rest.
    pub(crate) fn warn_of_each(&self, texts: impl IntoIterator<Item = String>) {
        let mut texts = texts.into_iter();
        for text in texts.by_ref().take(problems::MOST_SHOWN) {
            self.warn(&text, None);
        }
        if let more @ 1.. = texts.count() {
            self.warn(&format!("{more} more like that"), None);
        }
    }

    /// Says what the tenant is busy with. Only a terminal shows it.
    pub(crate) fn doing(&self, what: &str) {
        self.progress.doing(self.label(), what);
    }

    pub(crate) fn count(&self, what: &str, done: usize, total: usize) {
        self.progress.count(self.label(), what, done, total);
    }

    /// One of a run's changes has ended. In a log each gets a line.
    pub(crate) fn step(&self, done: usize, total: usize, outcome: &str) {
        self.count("making changes", done, total);
        if !self.progress.is_shown() {
            self.aside(&format!("{}\n", printable(&self.labelled(&format!("[{done}/{total}] {outcome}")))));
        }
    }

    /// The tenant's work is over for now.
    pub(crate) fn idle(&self) {
        self.progress.finish(self.label());
    }

    pub(crate) fn end_progress(&self) {
        self.progress.finish_all();
    }

    pub(crate) fn ask(&self, question: &str) {
        self.end_progress();
        self.aside(&format!("{BOLD}{}{BOLD:#}", printable(question)));
    }

    /// Prints text of our own on standard error.
    pub(crate) fn aside(&self, text: &str) {
        // There is nowhere left to report that standard error is broken.
        let _ = self.progress.suspend(|| anstream::stderr().lock().write_all(text.as_bytes()));
    }

    fn message(&self, heading: &str, style: Style, text: &str, hint: Option<&str>) {
        let whole =
            wrapped(&format!("{heading}{}", printable(&self.labelled(text))), width_of(io::stderr()), 2);
        let rest = whole.strip_prefix(heading.trim_end()).unwrap_or(&whole);
        self.aside(&format!("{style}{}{style:#}{rest}\n", heading.trim_end()));
        self.hint(hint);
    }

    fn hint(&self, hint: Option<&str>) {
        if let Some(hint) = hint.filter(|hint| !hint.is_empty()) {
            self.aside(&format!(
                "{}\n",
                wrapped(&format!("  hint: {}", printable(hint)), width_of(io::stderr()), 8)
            ));
        }
    }

    fn labelled(&self, text: &str) -> String {
        self.label.as_ref().map_or_else(|| text.to_owned(), |label| format!("[{label}] {text}"))
    }

    fn with_state<T>(&self, act: impl FnOnce(&mut State) -> T) -> T {
        act(&mut self.state.lock().unwrap_or_else(std::sync::PoisonError::into_inner))
    }
}

fn width_of(stream: impl IsTerminal) -> Option<usize> {
    let stated = crate::environment::variable("COLUMNS").and_then(|columns| columns.parse::<u16>().ok());
    let measured =
        || stream.is_terminal().then(|| terminal_size::terminal_size().map_or(80, |(width, _)| width.0));
    stated.or_else(measured).map(|width| usize::from(width).max(20))
}
