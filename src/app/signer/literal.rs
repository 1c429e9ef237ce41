//! A policy as constants of each language.

use super::Language;
use crate::policy::lint::values;
use crate::policy::path::Piece;
use crate::policy::{Policy, Template};

/// That of ruff, so that formatting the file leaves it as it is.
const LINE_WIDTH: usize = 88;

pub(super) fn of_policy(policy: &Policy, language: Language) -> String {
    let writer = Writer { policy, language };
    match language {
        Language::Typescript | Language::Javascript => writer.script(),
        Language::Python => writer.python(),
        Language::Go => writer.go(),
    }
}

struct Writer<'a> {
    policy: &'a Policy,
    language: Language,
}

impl Writer<'_> {
    fn python(&self) -> String {
        let Policy { bucket, jurisdiction, operations, paths, ttl, .. } = self.policy;
        let jurisdiction = jurisdiction.map_or("None".into(), |place| self.string(place.name()));
        let operations = match operations.scope() {
            Some(scope) => format!("{{\"scope\": \"{scope}\"}}"),
            None => format!("{{\n{},\n}}", self.list(1, "\"actions\": ", self.actions())),
        };

        let lines = [
            self.list(0, "_VARIABLES: list[str] = ", self.variables()),
            format!("_ACCOUNT: str | None = {}", self.account("None")),
            format!("_BUCKET = \"{bucket}\""),
            format!("_JURISDICTION: str | None = {jurisdiction}"),
            format!("_OPERATIONS = {operations}"),
            self.paths(0, "_PREFIXES: list[_Path] = ", &paths.prefixes),
            self.paths(0, "_OBJECTS: list[_Path] = ", &paths.objects),
            format!("_TTL_SECONDS = {}", ttl.seconds()),
            self.value_rules(0, "_VALUE_RULES: list[list[str]] = "),
        ];
        lines.join("\n") + "\n"
    }

    fn script(&self) -> String {
        let Policy { bucket, jurisdiction, operations, paths, ttl, .. } = self.policy;
        let jurisdiction = jurisdiction.map_or("null".into(), |place| self.string(place.name()));
        let operations = match operations.scope() {
            Some(scope) => format!("{{ scope: \"{scope}\" }}"),
            None => format!("{{\n{},\n  }}", self.list(2, "actions: ", self.actions())),
        };

        let variables = self.list(0, "const VARIABLES = ", self.variables());
        let names = "The names of the values that `mint` needs.";
        let opening = match self.language {
            Language::Typescript => {
                format!("/** {names} */\n{variables} as const;\n\nconst POLICY: Policy = {{")
            }
            _ => format!(
                "/** @type {{string[]}} {names} */\n{variables};\n\n/** @type {{Policy}} */\nconst POLICY = {{"
            ),
        };

        let members = [
            format!("  account: {}", self.account("null")),
            format!("  bucket: \"{bucket}\""),
            format!("  jurisdiction: {jurisdiction}"),
            format!("  operations: {operations}"),
            self.paths(1, "prefixes: ", &paths.prefixes),
            self.paths(1, "objects: ", &paths.objects),
            format!("  ttlSeconds: {}", ttl.seconds()),
            self.value_rules(1, "valueRules: "),
        ];
        format!("{opening}\n{},\n}};\n", members.join(",\n"))
    }

    /// Each has a declaration of its own, since gofmt aligns the members of a group.
    fn go(&self) -> String {
        let Policy { bucket, jurisdiction, operations, paths, ttl, .. } = self.policy;
        let jurisdiction = jurisdiction.map_or("", |place| place.name());
        let (scope, actions) = match operations.scope() {
            Some(scope) => (scope.name(), Vec::new()),
            None => ("", self.actions()),
        };

        let constants = [
            format!("const policyAccount = {}", self.account("\"\"")),
            format!("const policyBucket = \"{bucket}\""),
            format!("const policyJurisdiction = \"{jurisdiction}\""),
            format!("const policyScope = \"{scope}\""),
            format!("const policyTTLSeconds = {}", ttl.seconds()),
        ];
        let paragraphs = [
            constants.join("\n"),
            self.list(0, "var policyActions = []string", actions),
            self.list(0, "var policyVariables = []string", self.variables()),
            self.paths(0, "var policyPrefixes = [][]piece", &paths.prefixes),
            self.paths(0, "var policyObjects = [][]piece", &paths.objects),
            self.value_rules(0, "var policyValueRules = [][]string"),
        ];
        format!("\n{}\n\n", paragraphs.join("\n\n"))
    }

    fn variables(&self) -> Vec<String> {
        self.policy.variables().into_iter().map(|name| self.string(name)).collect()
    }

    fn actions(&self) -> Vec<String> {
        self.policy.operations.actions().map(|action| self.string(action.name())).collect()
    }

    fn account(&self, if_none: &str) -> String {
        self.policy.account().map_or(if_none.into(), |account| self.string(account.as_str()))
    }

    fn paths(&self, depth: usize, start: &str, paths: &[Template]) -> String {
        let row = |path: &Template| {
            let pieces = path.pieces().filter(|piece| *piece != Piece::Text(""));
            pieces.map(|piece| self.piece(piece)).collect()
        };
        self.rows(depth, start, paths.iter().map(row).collect())
    }

    /// Each row has a problem, and then the patterns that find it. What the policy accepts is left out.
    fn value_rules(&self, depth: usize, start: &str) -> String {
        let has_variables = !self.policy.variables().is_empty();
        let rules = values::rules(self.policy.accepted)
            .filter(|rule| has_variables && !super::patterns::of(rule).is_empty());

        let row = |rule: &values::Rule| {
            [&rule.problem]
                .into_iter()
                .chain(super::patterns::of(rule))
                .map(|text| self.string(text))
                .collect()
        };
        self.rows(depth, start, rules.map(row).collect())
    }

    /// Each row has a line of its own, so that a review shows which one changed.
    fn rows(&self, depth: usize, start: &str, rows: Vec<Vec<String>>) -> String {
        let (indent, [open, close]) = (self.indent(depth), self.brackets());
        if rows.is_empty() {
            return format!("{indent}{start}{open}{close}");
        }

        let lines: String = rows.into_iter().map(|row| self.list(depth + 1, "", row) + ",\n").collect();
        format!("{indent}{start}{open}\n{lines}{indent}{close}")
    }

    fn piece(&self, piece: Piece<&str>) -> String {
        match (piece, self.language) {
            (Piece::Text(text), Language::Go) => format!("{{text: {}}}", self.string(text)),
            (Piece::Text(text), _) => self.string(text),
            (Piece::Variable(name), Language::Go) => format!("{{variable: {}}}", self.string(name)),
            (Piece::Variable(name), Language::Python) => format!("_Variable({})", self.string(name)),
            (Piece::Variable(name), _) => format!("{{ variable: {} }}", self.string(name)),
        }
    }

    /// On one line if that fits, with a comma after it.
    fn list(&self, depth: usize, start: &str, items: Vec<String>) -> String {
        let (indent, inner) = (self.indent(depth), self.indent(depth + 1));
        let [open, close] = self.brackets();
        let line = format!("{indent}{start}{open}{}{close}", items.join(", "));
        if line.len() < LINE_WIDTH {
            return line;
        }

        let lines: String = items.iter().map(|item| format!("{inner}{item},\n")).collect();
        format!("{indent}{start}{open}\n{lines}{indent}{close}")
    }

    fn brackets(&self) -> [char; 2] {
        if self.language == Language::Go { ['{', '}'] } else { ['[', ']'] }
    }

    fn indent(&self, depth: usize) -> String {
        let step = match self.language {
            Language::Typescript | Language::Javascript => "  ",
            Language::Python => "    ",
            Language::Go => "\t",
        };
        step.repeat(depth)
    }

    /// ASCII only, so that no editor, pipe or Unicode normalisation can change a path.
    fn string(&self, text: &str) -> String {
        let escaped = |c: char| match (c, self.language) {
            ('\\', _) => r"\\".to_owned(),
            (' '..='~', _) if c != '"' => c.to_string(),
            ('\0'..='\u{ffff}', _) => format!("\\u{:04x}", u32::from(c)),
            (_, Language::Python | Language::Go) => format!("\\U{:08x}", u32::from(c)),
            _ => format!("\\u{{{:x}}}", u32::from(c)),
        };
        format!("\"{}\"", text.chars().map(escaped).collect::<String>())
    }
}
