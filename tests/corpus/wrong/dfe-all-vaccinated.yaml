infected: [I]
parameters: {beta: 0.5, gamma: 0.25, eps: 0.1}
initial: {S: 990, I: 10, V: 0}
let: {N: S + V + I}
flows:
  - S -> I: beta*S*I/N
  - V -> I: eps*beta*V*I/N
  - I -> S: gamma*I
claims:
  - id: c1
    says: 'R0 < 1'
    at: default
    truth: refuted
    why: "V starts empty and stays so: this is SIS with R0 = 2"
