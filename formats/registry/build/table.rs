//! Reads `table.txt`, our additions to the Khronos registry.

/// One `key words: patterns` row.
pub struct Row {
    pub section: &'static str,
    pub key: Vec<&'static str>,
    pub patterns: Vec<&'static str>,
}

impl Row {
    pub fn matches(&self, name: &str) -> bool {
        self.patterns.iter().any(|pattern| glob(pattern, name))
    }
}

pub struct Table(Vec<Row>);

impl Table {
    pub fn read() -> Self {
        let mut rows: Vec<Row> = Vec::new();
        let mut section = "";
        for line in include_str!("../table.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if line.starts_with('[') {
                section = line.trim_matches(['[', ']']);
            } else if let Some((key, patterns)) = line.split_once(':') {
                let (key, patterns) = (key.split_whitespace().collect(), patterns.split_whitespace().collect());
                rows.push(Row { section, key, patterns });
            } else {
                rows.last_mut().expect("a continuation follows a row").patterns.extend(line.split_whitespace());
            }
        }
        Self(rows)
    }

    pub fn rows(&self, section: &'static str) -> impl Iterator<Item = &Row> {
        self.0.iter().filter(move |row| row.section == section)
    }

    /// The key of the section's first row that matches `name`.
    pub fn key(&self, section: &'static str, name: &str) -> Option<&'static str> {
        self.rows(section).find(|row| row.matches(name)).map(|row| row.key[0])
    }
}

/// Matches `name` against a pattern in which `*` is any text and `?` any one character.
pub fn glob(pattern: &str, name: &str) -> bool {
    fn matches(pattern: &[u8], name: &[u8]) -> bool {
        match (pattern, name) {
            ([], _) => name.is_empty(),
            ([b'*', rest @ ..], _) => matches(rest, name) || (!name.is_empty() && matches(pattern, &name[1..])),
            ([wanted, rest @ ..], [found, tail @ ..]) => (*wanted == b'?' || wanted == found) && matches(rest, tail),
            (_, []) => false,
        }
    }
    let ending = pattern.rsplit(['*', '?']).next().unwrap_or_default();
    name.ends_with(ending) && matches(pattern.as_bytes(), name.as_bytes())
}
