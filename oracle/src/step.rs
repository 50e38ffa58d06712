//! Step ids, and the recording of a trace. Nothing here changes an answer.

use std::cell::{Cell, RefCell};

use ackbook_model::explanation::{Step, Taken};

/// Declares a file's steps. `if` marks a condition, `let` any other line.
macro_rules! steps {
    ($($kind:tt $id:ident $clause:literal $text:literal;)*) => {
        $(static $id: ackbook_model::explanation::Step = ackbook_model::explanation::Step::new(
            stringify!($id), $clause, $text, is_branch!($kind));)*
        pub(crate) static STEPS: &[&ackbook_model::explanation::Step] = &[$(&$id),*];
    };
}

macro_rules! is_branch {
    (if) => {
        true
    };
    (let) => {
        false
    };
}

/// Records that a line was reached, with variables given as `name` or `name = value`.
macro_rules! step {
    ($id:ident $(, $name:ident $(= $value:expr)?)*) => {
        $crate::step::record(&$id, None, || {
            let shown: &[String] = &[$(format!("{}={:?}", stringify!($name), shown!($name $($value)?))),*];
            shown.join(" ")
        })
    };
}

macro_rules! shown {
    ($name:ident) => {
        $name
    };
    ($name:ident $value:expr) => {
        $value
    };
}

thread_local! {
    static RECORDING: Cell<bool> = const { Cell::new(false) };
    static TAKEN: RefCell<Vec<Taken>> = const { RefCell::new(Vec::new()) };
    static REPORT_START: Cell<usize> = const { Cell::new(0) };
}

pub(crate) trait Asks {
    /// Gives `condition` back, and records which way it went.
    fn asks(&'static self, condition: bool) -> bool;
}

impl Asks for Step {
    fn asks(&'static self, condition: bool) -> bool {
        record(self, Some(condition), String::new);
        condition
    }
}

pub(crate) fn record(
    step: &'static Step,
    outcome: Option<bool>,
    variables: impl FnOnce() -> String,
) {
    if RECORDING.get() {
        let taken = Taken::new(step, outcome, variables());
        TAKEN.with_borrow_mut(|all| all.push(taken));
    }
}

/// Runs `work`, and gives the steps that it took if `on`.
pub(crate) fn recording<T>(on: bool, work: impl FnOnce() -> T) -> (T, Vec<Taken>) {
    RECORDING.set(on);
    let result = work();
    RECORDING.set(false);
    REPORT_START.set(0);
    (result, TAKEN.take())
}

/// Runs `work` without recording its steps.
pub(crate) fn unrecorded<T>(work: impl FnOnce() -> T) -> T {
    let was_recording = RECORDING.replace(false);
    let result = work();
    RECORDING.set(was_recording);
    result
}

pub(crate) fn begin_report() {
    REPORT_START.set(TAKEN.with_borrow(Vec::len));
}

/// The steps since [`begin_report`].
pub(crate) fn of_report() -> Vec<Taken> {
    TAKEN.with_borrow(|all| all[REPORT_START.get()..].to_vec())
}
