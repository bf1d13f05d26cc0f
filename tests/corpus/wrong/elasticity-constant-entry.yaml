infected: [I1, I2]
parameters: {beta: 0.2, gamma: 0.25, c: 0.5}
flows:
  - -> I1: {rate: (1 - I1)*(0.3*I1 + beta*I2), new: true}
  - I1 ->: 0.1*I1
  - -> I2: {rate: beta*(1 - I2)*(c*I1 + I2), new: true}
  - I2 ->: gamma*I2
claims:
  - id: c1
    says: 'elasticity(R0, beta) = 1'
    truth: refuted
    why: "K = [[3, beta/gamma], [10*beta*c, beta/gamma]]: the entry 3 has no beta; the elasticity is 0.197 at the values"
  - id: c2
    says: 'elasticity(R0, beta) < 1'
    at: default
    truth: holds
    why: "it is 0.197"
