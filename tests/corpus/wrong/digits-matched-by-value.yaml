infected: [E, I]
parameters: {Lambda: 10, beta: 0.5, gamma: 0.52, mu: 0.018, sigma: 0.48}
flows:
  - -> S: Lambda
  - S -> E: beta*S*I
  - E -> I: sigma*E
  - I ->: gamma*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'matrix(V) = [[0.5, 0], [-0.48, 0.500]]'
    at: default
    truth: refuted
    why: "0.52 does not round to 0.500"
  - id: c2
    says: 'matrix(F) = [[0, 278], [0, 0]]'
    at: default
    tolerance: 1%
    truth: holds
    why: "the entry is 277.78"
  - id: c3
    says: 'matrix(V) = [[0.5, 0], [- 0.5, 0.5]]'
    at: default
    truth: holds
    why: "-0.48 rounds to -0.5"
  - id: c4
    says: 'R0 = 534 > 1'
    at: default
    truth: holds
    why: "R0 = 534.19"
