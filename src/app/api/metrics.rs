//! The metrics of all registries as one exposition.

use indexmap::IndexMap;

/// OpenMetrics wants each family described once, with all of its samples together.
pub fn merge(expositions: &[String]) -> String {
    let mut families = IndexMap::<&str, Vec<&str>>::new();
    for exposition in expositions {
        let mut family = "";
        for line in exposition.lines().filter(|line| *line != "# EOF") {
            if line.starts_with("# HELP ") {
                family = line;
            }
            let lines = families.entry(family).or_default();
            if !line.starts_with('#') || !lines.iter().take(3).any(|known| *known == line) {
                lines.push(line);
            }
        }
    }
    families.into_values().flatten().chain(["# EOF", ""]).collect::<Vec<_>>().join("\n")
}
