//! Messages for people, and for the programs that gate a merge.

mod github;
mod json;
mod snippet;

use clap::ValueEnum;

use crate::message::Message;

pub(super) use json::{place as json_place, pretty as pretty_json};
pub(super) use snippet::text;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub(super) enum OutputFormat {
    Text,
    Json,
    /// Workflow commands, which GitHub Actions shows as annotations
    Github,
    /// A Code Quality report
    Gitlab,
    /// SARIF 2.1.0
    Sarif,
}

impl OutputFormat {
    /// The whole report, or `None` for text, which each command prints in its own way.
    pub(super) fn report(self, tool: &str, messages: &[Message]) -> Option<String> {
        Some(match self {
            Self::Text => return None,
            Self::Json => json::diagnostics(messages),
            Self::Github => messages
                .iter()
                .map(|message| github::annotation(tool, message))
                .collect(),
            Self::Gitlab => json::code_quality(messages),
            Self::Sarif => json::sarif(tool, messages),
        })
    }
}
