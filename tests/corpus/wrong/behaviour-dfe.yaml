name: Parents copy one another in vaccinating, and remember side effects
infected: [Y]
parameters: {m: 0.02, b: 3, r: 0.48, k: 5, c: 0.01, a: 0.1}
initial: {X: 0.15, Y: 0.01, q: 0.5, H: 0.5}
equations:
  X: m*(1 - q) - b*X*Y - m*X
  Y: b*X*Y - (m + r)*Y
  q: k*q*(1 - q)*(Y - c*H)
  H: a*(q - H)
claims:
  - {id: formula, says: R0 = b/(m + r), truth: holds, why: "Without infection q and H tend to 0 and X to 1; The only other rest state, q = H = 1 and X = 0, repels"}
  - {id: value, says: R0 = 6.0, at: default, truth: holds, why: "3/0.5"}
  - {id: safe, says: R0 < 1, at: default, truth: refuted, why: "The same"}
