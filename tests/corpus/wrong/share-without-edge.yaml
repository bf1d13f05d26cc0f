infected: [I]
flows:
  - -> S: Lambda
  - S -> I: beta*(1 - p^2)*S*I
  - I ->: mu*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'R0 > 0'
    truth: refuted
    why: "p = 1 leaves the share at 0, so it is admissible, and R0 = 0"
