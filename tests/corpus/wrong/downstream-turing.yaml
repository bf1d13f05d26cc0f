name: SIR that drives a linear activator and inhibitor
infected: [I]
parameters: {Lambda: 1, beta: 4, mu: 1, gamma: 1}
equations:
  S: Lambda - beta*S*I - mu*S
  I: beta*S*I - (mu + gamma)*I
  A: 10 + I + A - 2*H
  H: 2*A - 3*H
diffusion: {S: 1, I: 1, A: 1, H: 100}
claims:
  - {id: global, says: globally_stable(endemic), at: default, truth: refuted, why: "The mode 1/2 of (A,H) grows at 0.425"}
