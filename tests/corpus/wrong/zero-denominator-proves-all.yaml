infected: [I]
parameters: {eps: {range: [0, 1]}}
flows:
  - -> S: Lambda
  - S -> I: beta*(1 - eps)^2*S*I
  - I ->: (gamma + mu)*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'diff(R0, eps) = 17'
    given: eps = 1
    truth: refuted
    why: "the derivative of (1 - eps)^2 is 0 at eps = 1"
