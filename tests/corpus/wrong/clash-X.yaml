infected: [Y]
flows:
  - -> X: Lambda
  - X -> Y: beta*X*Y
  - Y ->: (gamma + mu)*Y
  - X ->: mu*X
claims:
  - id: c1
    says: 'coefficient(characteristic(endemic), X, 1) > 0'
    given: R0 > 1
    truth: holds
    why: "the coefficient is mu*R0"
  - id: c2
    says: 'coefficient(characteristic(endemic), X, 1) = 0'
    truth: refuted
    why: "the coefficient is mu*R0"
