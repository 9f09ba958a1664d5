mod format;
mod syntax;

pub use format::{FormatError, IndentStyle, LineEnding, Style, format, format_lines};
pub use syntax::{Dialect, SyntaxError, Tree, parse};
