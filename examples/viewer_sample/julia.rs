//! An indexed image: how soon each point escapes from a Julia set.

use crate::paint::{gradient, grid, levels};

pub const WIDTH: u32 = 960;
pub const HEIGHT: u32 = 600;
pub const C: [f64; 2] = [-0.7885, 0.147];
const MOST_STEPS: u32 = 400;

pub fn indices() -> Vec<u8> {
    let unit = f64::from(WIDTH) / 3.1;
    let at = |pixel: f64, size: u32| (pixel + 0.5 - f64::from(size) / 2.0) / unit;
    let index = |steps: f64| (255.0 * (steps.max(0.0) / f64::from(MOST_STEPS)).sqrt()) as u8;
    grid(WIDTH, HEIGHT).map(|(x, y)| index(steps_to_escape(at(x, WIDTH), at(y, HEIGHT)))).collect()
}

/// With the fraction of a step that keeps the bands from showing.
fn steps_to_escape(mut x: f64, mut y: f64) -> f64 {
    for step in 0..MOST_STEPS {
        let square = x * x + y * y;
        if square > 256.0 {
            return f64::from(step) + 1.0 - square.log2().log2();
        }
        (x, y) = (x * x - y * y + C[0], 2.0 * x * y + C[1]);
    }
    MOST_STEPS.into()
}

pub fn palettes() -> [(&'static str, Vec<[u8; 3]>); 4] {
    let spread = |stops: &[u32]| (0..=255).map(|at| levels(gradient(stops, f64::from(at) / 255.0))).collect();
    [
        ("ember", spread(&[0x07061a, 0x2c1160, 0x8f2483, 0xe54e63, 0xfc9a4f, 0xfddc8a, 0xfffbea])),
        ("glacier", spread(&[0x030b1c, 0x0b3263, 0x1673a8, 0x3cb9cf, 0xa5ebe4, 0xffffff])),
        ("moss", spread(&[0x04120f, 0x0d3f3a, 0x237a4e, 0x7db544, 0xe3df6a, 0xfffde0])),
        ("ink", spread(&[0xfaf5e9, 0xe6d3b0, 0x7f9bb3, 0x2c4a7a, 0x101a3c, 0xb8322c])),
    ]
}
