name: Rosenzweig-MacArthur prey with a disease, past the Hopf point
infected: [I]
parameters: {r: 1, K: 10, beta: 0.1, g: 1}
equations:
  S: r*S*(1 - S/K) - S*P/(1 + S) - beta*S*I
  I: beta*S*I - g*I
  P: S*P/(1 + S) - P/2
disease_free: {S: 1, P: 2*r*(1 - 1/K)}
claims:
  - {id: dfe, says: locally_stable(dfe), at: default, truth: refuted, why: "The state is isolated, the population is open, and the (S,P) block has trace +0.35"}
