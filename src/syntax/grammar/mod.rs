//! The grammar: a file per area, each adding rules to `Parser`.

mod arithmetic;
mod backticks;
mod case;
mod class;
mod command;
mod compound;
mod expansion;
mod heredoc;
mod list;
mod reference;
mod shortcuts;
mod test;
mod trivia;
mod word;
