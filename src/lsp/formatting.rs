//! Formatting. The editor's own indent is passed over, so that what is saved passes
//! `bpp-fmt --check`.

use std::path::Path;

use gen_lsp_types::{self as lsp, Range, TextEdit, Uri};
use lsp_server::ErrorCode;

use super::Server;
use super::rejection::{Answer, Rejection};
use super::transport::log;
use crate::format::{Extent, FormatError, Reading, formatted};
use crate::guard::REPORT_A_BUG;
use crate::workspace::last_good::Faulty;
use crate::workspace::settings::Resolver;

type Edits = Option<Vec<TextEdit>>;

impl Server {
    pub(super) fn format(&mut self, params: lsp::DocumentFormattingParams) -> Answer<Edits> {
        self.formatted(&params.text_document.uri, None)
    }

    pub(super) fn format_range(
        &mut self,
        params: lsp::DocumentRangeFormattingParams,
    ) -> Answer<Edits> {
        self.formatted(&params.text_document.uri, Some(params.range))
    }

    fn formatted(&self, uri: &Uri, range: Option<Range>) -> Answer<Edits> {
        let document = self.documents.get(uri)?;
        let (real, text, units) = (&*document.real, &*document.text, self.client.units);
        let resolver = self.projects.resolver_for(real);
        let settings = resolver
            .settings(real)
            .map_err(|faults| Rejection::for_messages(&faults))?;
        let Some(reading) = document.reading(settings.hints()) else {
            return Ok(None);
        };
        if resolver.excludes_file_or_parent(real) {
            return Ok(None);
        }
        if self.lacks_settings(real) {
            return not_formatted("its settings have a fault");
        }
        let mut style = settings.style();
        if let Some(warning) = settings.guard_shebang(text, &mut style) {
            log(warning.title);
        }
        let lines = range.map(|range| units.of(text).selected_lines(range));
        let extent = lines.map_or(Extent::All, Extent::Lines);
        match formatted(text, reading, &style, extent).map(|it| it.result) {
            Ok(formatted) => Ok(Some(units.edits(text, &formatted))),
            Err(error @ FormatError::Syntax(_)) => not_formatted(error),
            Err(_) if reading == Reading::Either => {
                not_formatted("it may be Bash or Bash++; say which with a shebang")
            }
            Err(error) => {
                let bug = format!("{error}; {REPORT_A_BUG}");
                Err(Rejection::new(ErrorCode::InternalError, bug))
            }
        }
    }

    /// Whether its settings have had a fault all along. The defaults would then undo its style.
    fn lacks_settings(&self, real: &Path) -> bool {
        let is_lacking = |file: &Faulty| {
            !file.has_stand_in
                && file
                    .path
                    .parent()
                    .is_some_and(|folder| real.starts_with(folder))
        };
        self.projects.last_good.faulty().iter().any(is_lacking)
            && Resolver::new(real).settings(real).is_err()
    }
}

/// No error, since that would pop up at each save.
fn not_formatted(cause: impl std::fmt::Display) -> Answer<Edits> {
    log(format!("not formatted: {cause}"));
    Ok(None)
}
