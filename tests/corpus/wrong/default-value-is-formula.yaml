infected: [I]
parameters: {beta: 3*gamma}
flows:
  - S -> I: beta*S*I/(S + I)
  - I -> S: gamma*I
claims:
  - id: c1
    says: 'R0 > 1'
    at: default
    truth: holds
    why: "the file sets beta = 3*gamma, so R0 = 3"
