infected: [I]
parameters: {beta: 0.5, gamma: 0.25, eps: 0.1, phi: {value: 0, zero: true}}
initial: {S: 990, I: 10, V: 0, R: 0}
let: {N: S + V + I + R}
flows:
  - S -> I: beta*S*I/N
  - S -> V: phi*S
  - V -> I: eps*beta*V*I/N
  - I -> R: gamma*I
claims:
  - id: c1
    says: 'R0 = 2.0'
    at: default
    truth: holds
    why: "with phi = 0 this is the SIR model, R0 = beta/gamma"
  - id: c2
    says: 'R0 >= 0'
    truth: holds
  - id: c3
    says: 'R0 = 2.0'
    at: default
    truth: holds
  - id: c4
    says: 'R0 < 1'
    at: default
    truth: refuted
    why: "R0 = 2"
