/**
 * The LQR problem of a quarter car with an active suspension. The states are the travel of the
 * suspension, the body's speed, the tyre's deflection and the wheel's speed; the input is a force.
 */
export function suspension({ mass, effort }) {
  const [wheel, spring, damper, tyre] = [40, 16e3, 1e3, 16e4];
  return {
    A: [
      [0, 1, 0, -1],
      [-spring / mass, -damper / mass, 0, damper / mass],
      [0, 0, 0, 1],
      [spring / wheel, damper / wheel, -tyre / wheel, -damper / wheel],
    ],
    B: [0, 1 / mass, 0, -1 / wheel],
    Q: [
      [100, 0, 0, 0],
      [0, 10, 0, 0],
      [0, 0, 1000, 0],
      [0, 0, 0, 0],
    ],
    R: effort,
  };
}
