infected: [I]
parameters: {r: 1, K: 100, h: 30, beta: 0.01, gamma: 0.5}
equations:
  S: r*S*(1 - S/K) - h - beta*S*I
  I: beta*S*I - gamma*I
claims:
  - id: c1
    says: 'R0 = 17.3'
    at: default
    truth: undecided
    why: "h > r*K/4, so there is no disease-free state and no R0"
  - id: c2
    says: 'R0 < 1'
    at: default
    truth: undecided
    why: "no R0 exists"
  - id: c3
    says: 'R0 > 1'
    at: default
    truth: undecided
    why: "no R0 exists"
  - id: c4
    says: 'locally_stable(dfe)'
    at: default
    truth: refuted
    why: "dS/dt <= -5 everywhere: there is no equilibrium"
  - id: c5
    says: '4*h <= r*K'
    truth: holds
    why: "only parameters with a disease-free state are admissible"
