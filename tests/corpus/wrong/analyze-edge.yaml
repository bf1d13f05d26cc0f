name: Closed SIRS whose waning may be zero
infected: [I]
parameters: {w: {range: [0, 1], zero: true}}
flows:
  - S -> I: beta*S*I
  - I -> R: gamma*I
  - R -> S: w*R
claims:
  - {id: unique, says: unique(endemic), given: R0 > 1, truth: refuted, why: "At w = 0 there is none"}
  - {id: global, says: globally_stable(endemic), given: R0 > 1, truth: refuted, why: "The same"}
