name: Contacts fall with the cases reported in the last tau days
infected: [I]
parameters: {Lambda: 1, mu: 1/10, gamma: 1, beta: 1, m: 1, tau: 10}
flows:
  - -> S: Lambda
  - S -> I: beta*S*I*exp(-m*(C - C(t - tau)))
  - S ->: mu*S
  - I ->: (mu + gamma)*I
  - -> C: gamma*I
claims:
  - {id: S, says: endemic(S) = (mu + gamma)/beta, truth: refuted, why: "At a steady state C - C(t-tau) = gamma*tau*I, not 0"}
  - {id: stable, says: locally_stable(endemic), at: default, truth: refuted, why: "The true steady state, S = 7.84, has the roots 0.080 +- 0.486i, and solutions oscillate"}
