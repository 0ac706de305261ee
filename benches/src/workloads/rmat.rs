//! R-MAT graphs (Chakrabarti, Zhan and Faloutsos, 2004) with Graph500's parameters.

use fastrand::Rng;

use super::bulk::{Edges, first_sightings};

pub const VERTICES: u32 = 1 << 17;
const EDGES_PER_VERTEX: usize = 16;

/// The running totals, out of 2^16, of the quadrants' odds: 0.57, 0.19, 0.19 and 0.05.
const QUADRANTS: [u16; 3] = [37_356, 49_807, 62_259];

fn draw(levels: u32, rng: &mut Rng) -> (u32, u32) {
    (0..levels).fold((0, 0), |(v, w), _| {
        let roll = rng.u16(..);
        let quadrant: u32 = QUADRANTS.iter().map(|&end| u32::from(roll >= end)).sum();
        ((v << 1) | (quadrant >> 1), (w << 1) | (quadrant & 1))
    })
}

/// Exactly 16 distinct edges per vertex, with the vertices renamed at random.
pub fn generate(vertices: u32, seed: u64) -> Edges {
    // Inverted, so that the streams, which use the seed as it is, draw other numbers.
    let rng = &mut Rng::with_seed(!seed);
    let mut names: Vec<u32> = (0..vertices).collect();
    rng.shuffle(&mut names);
    let levels = vertices.next_power_of_two().ilog2();
    let drawn = std::iter::repeat_with(|| draw(levels, rng));
    let named = drawn.filter_map(|(v, w)| Some((*names.get(v as usize)?, *names.get(w as usize)?)));
    let edges = EDGES_PER_VERTEX * names.len();
    Edges { vertices: names.len(), pairs: first_sightings(named).take(edges).collect() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn has_the_stated_size_and_a_skewed_degree() {
        let graph = generate(1280, 1);
        let distinct: std::collections::HashSet<_> = graph.pairs.iter().collect();
        assert_eq!((graph.vertices, distinct.len()), (1280, 16 * 1280));

        let mut degrees = [0; 1280];
        for &(v, w) in &graph.pairs {
            assert!(w < 1280);
            degrees[v as usize] += 1;
        }
        assert!(degrees.iter().any(|&degree| degree > 16 * 16));
    }
}
