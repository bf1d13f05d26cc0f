infected: [I]
parameters: {beta: 0.3, gamma: 0.2, N_0: {value: 50, description: half-saturation density}}
initial: {S: 990, I: 10, R: 0}
flows:
  - S -> I: beta*S*I/(N_0 + S + I + R)
  - I -> R: gamma*I
claims:
  - id: c1
    says: 'R0 > 1'
    at: default
    truth: holds
    why: "the population is 1000, so R0 = 1.5*1000/1050 = 1.43"
  - id: c2
    says: 'locally_stable(dfe)'
    at: default
    truth: refuted
    why: "R0 = 1.43"
