name: Distancing by imitation, with a second route through water
infected: [I, W]
parameters: {Lambda: 1, mu: 1, beta: 1, b: 8, gamma: 1, kappa: 1, c: 1/10}
flows:
  - -> S: Lambda
  - S -> I: beta*(1 - x)*S*I
  - S -> I: b*S*W
  - S ->: mu*S
  - I ->: (mu + gamma)*I
  - -> W: I
  - W ->: W
  - -> x: kappa*x*(1 - x)*(I - c)
disease_free: {x: 0}
claims:
  - {id: unique, says: unique(endemic), at: default, truth: refuted, why: "S=1/4, I=W=3/8, x=1 is a second endemic equilibrium, and it is the attractor"}
  - {id: x, says: endemic(x) = 0, at: default, truth: refuted, why: "x = 1 at the equilibrium that is missed"}
