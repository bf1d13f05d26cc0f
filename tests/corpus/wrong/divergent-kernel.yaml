name: Shed pathogen that grows faster than it decays
infected: [I]
parameters: {Lambda: 1, mu: 1, beta: 1, gamma: 1, r: 2, d: 1}
flows:
  - -> S: Lambda
  - S -> I: beta*S*integral(exp((r - d)*s)*I(t - s), s, 0, inf)
  - S ->: mu*S
  - I ->: gamma*I
claims:
  - {id: dfe, says: locally_stable(dfe), given: r > d, truth: refuted, why: "At the file's values (z+1)(z-1) = 1 has the root sqrt(2); the mass is infinite, not 1/(d-r) < 0"}
