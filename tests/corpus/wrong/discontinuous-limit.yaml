name: Vaccination driven by the share of known cases that are active
infected: [I]
parameters: {Lambda: 1, mu: 1, beta: 1, gamma: 1, w: 10, v: 1}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - S ->: mu*S
  - I ->: mu*I
  - I -> R: gamma*I
  - R ->: mu*R
  - R -> S: w*R
  - S -> V: v*S*I/(I + R)
  - V ->: mu*V
claims:
  - {id: global, says: globally_stable(dfe), at: default, truth: refuted, why: "I/(I+R) tends to 0.9 as both vanish, so V tends to 0.475, not 0"}
  - {id: local, says: locally_stable(dfe), at: default, truth: refuted, why: "That happens from starts arbitrarily near"}
