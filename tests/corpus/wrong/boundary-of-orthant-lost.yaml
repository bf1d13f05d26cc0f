infected: [I]
parameters: {Lambda: 10, beta: 0.003, gamma: 0.25, mu: 0.02}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I
  - I ->: (gamma + mu)*I
  - S ->: mu*S
claims:
  - id: c1
    says: 'S = (gamma + mu)/beta'
    given: beta*S*I - (gamma + mu)*I = 0
    truth: refuted
    why: "I = 0 with any feasible S meets the hypothesis"
  - id: c2
    says: 'S <= (gamma + mu)/beta'
    given: beta*S*I - (gamma + mu)*I <= 0
    truth: refuted
    why: "I = 0, S = Lambda/mu with R0 > 1"
