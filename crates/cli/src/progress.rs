//! Progress on standard error.

use std::io::{self, IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use cedent::Progress;
use indicatif::{ProgressBar, ProgressStyle};

/// A run that ends sooner than this shows no bar.
const BEFORE_A_BAR: Duration = Duration::from_millis(300);
/// Where there is no terminal, lines come this far apart.
const BETWEEN_LINES: Duration = Duration::from_secs(3);

/// Shows progress once a run has taken a moment: as a bar on a terminal, and otherwise as a line
/// every few seconds.
pub(crate) struct Meter {
    start: Instant,
    last_line: Instant,
    bar: Option<ProgressBar>,
}

impl Meter {
    pub(crate) fn listener() -> impl Fn(Progress) + Send + Sync + 'static {
        let start = Instant::now();
        let meter = Mutex::new(Self { start, last_line: start, bar: None });
        move |progress| {
            if let Ok(mut meter) = meter.lock() {
                meter.show(progress);
            }
        }
    }

    fn show(&mut self, Progress { task, done, total, .. }: Progress) {
        if self.start.elapsed() > BEFORE_A_BAR && io::stderr().is_terminal() {
            self.bar.take_if(|bar| bar.message() != task || bar.length() != Some(total));
            let bar = self.bar.get_or_insert_with(|| {
                let style = ProgressStyle::with_template("{msg} {wide_bar} {percent}%, {eta} left");
                ProgressBar::new(total)
                    .with_message(task)
                    .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
            });
            bar.set_position(done.max(bar.position()));
            if let Some(finished) = self.bar.take_if(|_| done == total) {
                finished.finish_and_clear();
            }
        } else if self.last_line.elapsed() > BETWEEN_LINES {
            self.last_line = Instant::now();
            writeln!(io::stderr(), "{task}: {done} of {total}").ok();
        }
    }
}
