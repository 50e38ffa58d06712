//! A run as JUnit XML, with a suite for each clause. It is red exactly when the run is.

use ackbook_model::printable;
use quick_junit::{NonSuccessKind, Report, TestCase, TestCaseStatus, TestSuite};

use super::results::Standing;
use super::text::UNKNOWN_NAME;
use super::{Case, Results};

impl Results {
    /// The run as JUnit XML.
    pub fn to_junit(&self) -> String {
        let mut report = Report::new("ackbook");
        for (clause, cases) in self.by_clause() {
            let mut suite = TestSuite::new(xml(clause));
            suite.add_test_cases(cases.into_iter().map(|case| self.test_case(case)));
            report.add_test_suite(suite);
        }
        let mut run = TestSuite::new("run");
        for (number, error) in (1..).zip(&self.errors) {
            run.add_test_case(problem(&format!("error {number}"), NonSuccessKind::Error, error));
        }
        for name in self.unknown_names() {
            run.add_test_case(problem(name, NonSuccessKind::Failure, UNKNOWN_NAME));
        }
        if !run.test_cases.is_empty() {
            report.add_test_suite(run);
        }
        report.to_string().expect("a String takes any text")
    }

    fn test_case(&self, case: &Case) -> TestCase {
        let standing = case.standing();
        let mut status = match standing {
            Standing::Passed => TestCaseStatus::success(),
            Standing::Refused | Standing::NotRun => {
                TestCaseStatus::non_success(NonSuccessKind::Error)
            }
            _ if self.fails_by(case) => TestCaseStatus::non_success(NonSuccessKind::Failure),
            _ => TestCaseStatus::skipped(),
        };
        let prefix = match standing {
            Standing::KnownFailure => "known failure: ",
            Standing::Unsupported => "unsupported: ",
            Standing::Undefined => "undefined: ",
            _ => "",
        };
        let message = xml(&format!("{prefix}{}", case.reason()));
        // GitLab shows only the description.
        let details = case.failure().map(|failure| failure.details(&self.options.readings));
        let details = details.map(|text| Vec::from_iter(text.lines().map(xml)).join("\n"));
        status.set_description(details.unwrap_or_else(|| message.clone())).set_message(message);
        let name = if case.name.is_empty() { case.reason() } else { case.name.clone() };
        let mut test = TestCase::new(xml(&name), status);
        test.set_classname(xml(&format!("ackbook.{}", case.clause.replace('.', "_"))))
            .set_time(case.time);
        test
    }
}

fn problem(name: &str, kind: NonSuccessKind, message: &str) -> TestCase {
    let mut status = TestCaseStatus::non_success(kind);
    status.set_message(xml(message)).set_description(xml(message));
    let mut test = TestCase::new(xml(name), status);
    test.set_classname("ackbook.run");
    test
}

/// A line of users' text, with the characters that XML cannot hold written as escapes.
fn xml(text: &str) -> String {
    printable(text).replace('\u{fffe}', r"\u{fffe}").replace('\u{ffff}', r"\u{ffff}")
}
