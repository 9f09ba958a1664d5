//! What `check` reports.

use crate::facts::Code;
use crate::facts::Site;
use crate::message::{Message, Severity};
use crate::program::project::Project;

#[derive(Clone, Debug)]
pub(crate) struct Diagnostic {
    pub(crate) code: Code,
    pub(crate) severity: Severity,
    pub(crate) site: Site,
    pub(crate) title: String,
    /// Other places, each with a label.
    pub(crate) related: Vec<(Site, String)>,
    pub(crate) help: Option<String>,
}

impl Diagnostic {
    pub(crate) fn new(code: Code, site: Site, title: impl Into<String>) -> Self {
        Self {
            code,
            severity: code.severity(),
            site,
            title: title.into(),
            related: Vec::new(),
            help: None,
        }
    }

    pub(crate) fn message(&self, project: &Project) -> Message {
        let (code, site) = (self.code, self.site);
        let mut message =
            Message::new(self.severity, code.name(), &self.title).at(project.place(site, ""));
        message.places.extend(
            self.related
                .iter()
                .map(|(site, label)| project.place(*site, label)),
        );
        self.help.iter().fold(message, Message::with_help)
    }

    pub(crate) fn also(mut self, site: Site, label: impl Into<String>) -> Self {
        self.related.push((site, label.into()));
        self
    }

    pub(crate) fn with_severity(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }

    pub(crate) fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }
}
