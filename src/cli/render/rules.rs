//! What each code means, for the reports that list their rules.

const RULES: &[(&str, &str)] = &[
    (
        "bad-member",
        "A member's modifier is missing or out of place, or a parameter is an object",
    ),
    (
        "bad-name",
        "A name holds `__`, or is a keyword or a reserved word",
    ),
    (
        "bug",
        "The tool found a fault in itself, and left the file alone",
    ),
    (
        "capture",
        "At run time one variable or object takes the place of another of its name",
    ),
    (
        "code-in-class",
        "A statement stands in a class, outside its methods",
    ),
    (
        "compiler-limit",
        "The code is valid, but the compiler rejects or miscompiles it",
    ),
    ("config", "A setting cannot be read or used"),
    ("declared-later", "A name is used before its declaration"),
    (
        "directive",
        "A `# bpp-fmt:` comment is misspelt or has no effect",
    ),
    ("encoding", "The file's encoding cannot be read"),
    (
        "file-form",
        "The compiler cannot read CRLF, a byte-order mark or UTF-16",
    ),
    ("hard-link", "The file's other hard links keep the old text"),
    (
        "inaccessible-member",
        "A private or protected member is used from outside",
    ),
    ("include-cycle", "Files include each other"),
    ("include-limit", "Includes nest or multiply past the limit"),
    ("io", "A file cannot be read or written"),
    ("language", "The file is not known to be Bash or Bash++"),
    ("line-ending", "CRLF would stop the shebang from working"),
    ("member-cycle", "Members need each other, so no order works"),
    (
        "member-order",
        "A class's members are not in the order that is asked for",
    ),
    (
        "misplaced",
        "A class, an include or a member stands where it cannot",
    ),
    (
        "misplaced-this",
        "`@this` or `@super` stands where it cannot",
    ),
    ("missing-include", "An included file is not there"),
    ("missing-library", "An included library is not installed"),
    ("name-clash", "A name is already taken"),
    (
        "narrower-override",
        "An override is less visible than the method that it overrides",
    ),
    ("not-virtual", "A method overrides one that is not virtual"),
    ("out-of-scope", "A name is used outside its scope"),
    ("syntax", "The file does not parse"),
    (
        "type-mismatch",
        "An object, a pointer or a primitive is used as another sort",
    ),
    ("unformatted", "The lines are not in the project's style"),
    (
        "unknown-cast-target",
        "A cast names no class of the program",
    ),
    ("unknown-class", "There is no class of this name"),
    ("unknown-member", "The class has no member of this name"),
    ("unknown-object", "There is no object of this name"),
    ("usage", "The command line cannot be carried out"),
];

pub(super) fn description(code: &str) -> Option<&'static str> {
    let rule = RULES.iter().find(|(name, _)| *name == code);
    rule.map(|&(_, description)| description)
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_code_of_check_is_described() {
        for code in crate::facts::Code::NAMES {
            assert!(super::description(code).is_some(), "{code}");
        }
    }
}
