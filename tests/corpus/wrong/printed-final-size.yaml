freeze_time: true
infected: [I]
parameters: {beta: 0.5, gamma: 0.2, k: 0.2}
initial: {S: 999, I: 1, R: 0}
flows:
  - S -> I: beta*exp(-k*t)*S*I/(S + I + R)
  - I -> R: gamma*I
claims:
  - id: c1
    says: 'R0 = 2.5'
    at: default
    truth: holds
