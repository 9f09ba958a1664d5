//! The codes that `check` reports under.

use crate::message::Severity;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Code {
    Syntax,
    UnknownClass,
    UnknownObject,
    UnknownMember,
    DeclaredLater,
    OutOfScope,
    InaccessibleMember,
    NameClash,
    BadName,
    BadMember,
    StatementInClass,
    Misplaced,
    NotVirtual,
    MisplacedThis,
    MissingInclude,
    IncludeCycle,
    IncludeLimit,
    MissingLibrary,
    NarrowerOverride,
    UnknownCastTarget,
    Capture,
    FileForm,
}

impl Code {
    /// Programs depend on these, so they never change.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Syntax => "syntax",
            Self::UnknownClass => "unknown-class",
            Self::UnknownObject => "unknown-object",
            Self::UnknownMember => "unknown-member",
            Self::DeclaredLater => "declared-later",
            Self::OutOfScope => "out-of-scope",
            Self::InaccessibleMember => "inaccessible-member",
            Self::NameClash => "name-clash",
            Self::BadName => "bad-name",
            Self::BadMember => "bad-member",
            Self::StatementInClass => "code-in-class",
            Self::Misplaced => "misplaced",
            Self::NotVirtual => "not-virtual",
            Self::MisplacedThis => "misplaced-this",
            Self::MissingInclude => "missing-include",
            Self::IncludeCycle => "include-cycle",
            Self::IncludeLimit => "include-limit",
            Self::MissingLibrary => "missing-library",
            Self::NarrowerOverride => "narrower-override",
            Self::UnknownCastTarget => "unknown-cast-target",
            Self::Capture => "capture",
            Self::FileForm => "file-form",
        }
    }

    pub(crate) fn severity(self) -> Severity {
        use Code::{Capture, FileForm, MissingLibrary, NarrowerOverride, UnknownCastTarget};
        match self {
            MissingLibrary | NarrowerOverride | UnknownCastTarget | Capture | FileForm => {
                Severity::Warning
            }
            _ => Severity::Error,
        }
    }
}
