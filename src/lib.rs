mod syntax;

pub use syntax::{Dialect, SyntaxError, Tree, parse};
