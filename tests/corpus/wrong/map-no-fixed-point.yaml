name: Discrete SIR with births and no deaths
infected: [I]
parameters: {Lambda: 1, beta: 1/100, gamma: 1/2}
map:
  S: S + Lambda - beta*S*I
  I: I + beta*S*I - gamma*I
initial: {S: 10, I: 1}
claims:
  - {id: dfe, says: locally_stable(dfe), at: default, truth: refuted, why: "There is no disease-free fixed point: S grows until infection takes off"}
