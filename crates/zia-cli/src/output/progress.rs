//! What each tenant is busy with, on a terminal, once that has taken two seconds.

use std::collections::BTreeMap;
use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

use super::plan::in_words;
use super::text::printable;

const PATIENCE: Duration = Duration::from_secs(2);
const FRAME: Duration = Duration::from_millis(120);

/// Off a terminal it holds nothing and does nothing.
#[derive(Clone)]
pub(super) struct Progress(Option<Arc<Mutex<Board>>>);

#[derive(Default)]
struct Board {
    bars: MultiProgress,
    /// By tenant.
    lines: BTreeMap<Option<String>, Line>,
    /// When the work that is going on began.
    since: Option<Instant>,
}

#[derive(Default)]
struct Line {
    doing: String,
    count: Option<Count>,
    bar: Option<ProgressBar>,
}

struct Count {
    what: String,
    done: usize,
    total: usize,
    since: Instant,
}

fn lock(board: &Mutex<Board>) -> MutexGuard<'_, Board> {
    board.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Progress {
    pub(super) fn new() -> Self {
        // Only Windows draws without being told the terminal's type.
        let can_draw =
            std::env::var_os("TERM").map_or(cfg!(windows), |name| !name.is_empty() && name != "dumb");
        if !io::stderr().is_terminal() || !can_draw {
            return Self(None);
        }
        let board = Arc::default();
        let shown = Arc::downgrade(&board);
        // Its own thread, so that it moves while the command computes.
        let drawing = std::thread::Builder::new().spawn(move || {
            while let Some(board) = Weak::upgrade(&shown) {
                lock(&board).draw();
                drop(board);
                std::thread::sleep(FRAME);
            }
        });
        Self(drawing.ok().map(|_| board))
    }

    pub(super) fn is_shown(&self) -> bool {
        self.0.is_some()
    }

    pub(super) fn doing(&self, tenant: Option<&str>, what: &str) {
        self.edit(tenant, |line| what.clone_into(&mut line.doing));
    }

    /// A count is shown in place of single requests, until it is complete.
    pub(super) fn count(&self, tenant: Option<&str>, what: &str, done: usize, total: usize) {
        self.edit(tenant, |line| {
            let since = line
                .count
                .take()
                .filter(|count| count.what == what)
                .map_or_else(Instant::now, |count| count.since);
            line.count = (done < total).then(|| Count { what: what.to_owned(), done, total, since });
        });
    }

    pub(super) fn finish(&self, tenant: Option<&str>) {
        let Some(mut board) = self.0.as_deref().map(lock) else { return };
        if let Some(bar) = board.lines.remove(&tenant.map(str::to_owned)).and_then(|line| line.bar) {
            bar.finish_and_clear();
        }
    }

    /// For a question, and for the end.
    pub(super) fn finish_all(&self) {
        let Some(mut board) = self.0.as_deref().map(lock) else { return };
        for bar in std::mem::take(&mut board.lines).into_values().filter_map(|line| line.bar) {
            bar.finish_and_clear();
        }
        board.since = None;
    }

    /// Keeps the lines out of the way of whatever `print` writes.
    pub(super) fn suspend<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.0.as_deref().map(lock) {
            Some(board) => board.bars.suspend(print),
            None => print(),
        }
    }

    fn edit(&self, tenant: Option<&str>, edit: impl FnOnce(&mut Line)) {
        let Some(mut board) = self.0.as_deref().map(lock) else { return };
        board.since.get_or_insert_with(Instant::now);
        edit(board.lines.entry(tenant.map(str::to_owned)).or_default());
    }
}

impl Board {
    fn draw(&mut self) {
        if self.since.is_none_or(|since| since.elapsed() < PATIENCE) {
            return;
        }
        for (tenant, line) in &mut self.lines {
            let text = line.count.as_ref().map_or_else(|| line.doing.clone(), Count::in_words);
            let label = tenant.as_ref().map(|tenant| format!("[{tenant}] ")).unwrap_or_default();
            let bar = line.bar.get_or_insert_with(|| self.bars.add(spinner()));
            bar.set_message(printable(&format!("{label}{text}")));
            bar.tick();
        }
    }
}

/// In plain characters, which every console has.
fn spinner() -> ProgressBar {
    let style = ProgressStyle::with_template("{spinner} {wide_msg}")
        .unwrap_or_else(|_| ProgressStyle::default_spinner());
    ProgressBar::new_spinner().with_style(style.tick_chars("-\\|/ "))
}

impl Count {
    fn in_words(&self) -> String {
        /// The first few come in a burst, and say nothing of the pace.
        const ENOUGH_TO_TELL: usize = 4;
        let counted = format!("{}: {} of {}", self.what, self.done, self.total);
        if self.done < ENOUGH_TO_TELL {
            return counted;
        }
        let left = self.since.elapsed().mul_f64((self.total - self.done) as f64 / self.done as f64);
        format!("{counted}, about {} left", in_words(left))
    }
}
