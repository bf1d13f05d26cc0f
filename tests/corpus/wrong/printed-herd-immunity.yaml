infected: [I]
parameters: {beta: 0.001, gamma: 0.1, a: 0.0002}
initial: {S: 999, I: 1, R: 0}
flows:
  - S -> I: beta*S*I
  - I -> R: gamma*I + a*S*I
claims:
  - id: c1
    says: 'R0 = 3.33'
    at: default
    truth: holds
