//! The choices that a user has about layout.

/// How the formatter lays code out. The fields are the style keys of `bpp-fmt.toml`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Style {
    /// Tabs or spaces.
    pub indent_style: IndentStyle,
    /// The spaces in one level, and the width that a tab counts for. At least 1.
    pub indent_width: u8,
    /// The width past which lines are wrapped; 0 never wraps.
    pub line_width: u16,
    /// What ends a line.
    pub line_ending: LineEnding,
    /// Whether the arms of a `case` are indented.
    pub indent_case: bool,
    /// Whether `&&`, `||` and `|` start the next line rather than end this one.
    pub binary_next_line: bool,
    /// Whether a blank follows `>` and the like.
    pub space_redirects: bool,
    /// Whether a function's `{` stands on a line of its own.
    pub function_next_line: bool,
    /// Whether `then` and `do` stand on a line of their own.
    pub then_next_line: bool,
    /// Whether a last line that lacks a line break gets one.
    pub insert_final_newline: bool,
    /// Whether a one-line `$( )` that is too long may be broken inside.
    pub wrap_substitutions: bool,
    /// Whether the tabs that `<<-` strips follow the code's depth, where that is shown by tabs.
    pub indent_heredocs: bool,
}

/// What a level of indentation is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum IndentStyle {
    /// One tab.
    Tab,
    /// `indent_width` spaces.
    Space,
}

/// What ends a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LineEnding {
    /// Each line keeps the ending that it has.
    Auto,
    /// A line feed.
    Lf,
    /// A carriage return and a line feed.
    CrLf,
}

impl Default for Style {
    fn default() -> Self {
        Self {
            indent_style: IndentStyle::Tab,
            indent_width: 4,
            line_width: 100,
            line_ending: LineEnding::Auto,
            indent_case: true,
            binary_next_line: false,
            space_redirects: false,
            function_next_line: false,
            then_next_line: false,
            insert_final_newline: false,
            wrap_substitutions: false,
            indent_heredocs: false,
        }
    }
}

impl Style {
    /// One level of indentation.
    pub(crate) fn indent_unit(&self) -> String {
        match self.indent_style {
            IndentStyle::Tab => "\t".to_owned(),
            IndentStyle::Space => " ".repeat(self.level_width()),
        }
    }

    pub(crate) fn level_width(&self) -> usize {
        usize::from(self.indent_width.max(1))
    }
}
