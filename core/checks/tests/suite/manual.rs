//! The sizes that the manual states are the ones that the code gives.

use txgraph_std::{Config, Endpoints};

const MEMORY: &str = include_str!("../../../../docs/memory.md");
const README: &str = include_str!("../../../../README.md");

/// So many that rounding to 64 bytes does not show.
const STEP: usize = 1024;

fn grouped(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", grouped(thousands), number % 1000),
    }
}

#[test]
fn the_formula_and_its_examples() {
    for endpoints in [Endpoints::Unchecked, Endpoints::Directed] {
        let bytes = |vertices, edges, handles, ops| {
            let config = Config::new(vertices, edges, handles).with_max_ops(ops);
            config.with_endpoints(endpoints).bytes().unwrap()
        };
        let rate = |larger: usize| (larger - bytes(0, 0, STEP, 1)) / STEP;
        let (vertex, edge) = (rate(bytes(STEP, 0, STEP, 1)), rate(bytes(0, STEP, STEP, 1)));
        let op = rate(bytes(0, 0, STEP, 2));
        let handle = grouped(rate(bytes(0, 0, 2 * STEP, 1)) - op);
        let formula = format!("{vertex} V + {edge} E + H ({handle} + {op} K)");
        assert!(MEMORY.contains(&formula), "{formula}");
        let (kind, summary) = (format!("| `{endpoints:?}`"), format!("| {edge}, {vertex} |"));
        let is_its_row = |line: &str| line.starts_with(&kind) && line.ends_with(&summary);
        assert!(README.lines().any(is_its_row), "{kind} {summary}");
    }
    for (vertices, edges, handles) in [(32, 64, 2), (256, 1024, 4), (65_536, 1_000_000, 64)] {
        let bytes = grouped(Config::new(vertices, edges, handles).bytes().unwrap());
        assert!(MEMORY.contains(&format!("{handles} handles | {bytes}")), "{bytes}");
    }
}
