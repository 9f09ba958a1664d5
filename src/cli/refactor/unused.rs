//! `unused`: a report of dead code, or the patch that removes it.

use super::args::{EditFlags, UnusedFlags};
use super::check::print_report;
use super::edit::carry_out;
use crate::cli::{Status, terminal};
use crate::flow::Model;
use crate::message::counted;
use crate::refactor::Stop;
use crate::refactor::delete::unused::{Breadth, Unused};
use crate::workspace::repository::Repository;

pub(super) fn run(model: &Model, folder: &Repository, flags: UnusedFlags) -> Result<Status, Stop> {
    let breadth = Breadth {
        with_interface: flags.public,
        with_unproven: flags.force,
    };
    let unused = Unused::find(model, folder, breadth);
    if flags.diff {
        let flags = EditFlags {
            check: false,
            diff: true,
            force: false,
        };
        return carry_out(model, folder, unused.removal(), flags);
    }
    let findings = unused.findings();
    print_report(flags.output_format, &findings)?;
    if findings.is_empty() {
        terminal::say("nothing is unused");
        return Ok(Status::Done);
    }
    let count = counted(findings.len(), "name");
    terminal::say(&format!(
        "{count} unused; remove them with `delete`, or see `unused --diff`"
    ));
    Ok(Status::Findings)
}
