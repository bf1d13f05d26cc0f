name: SI with a predator on the infected
infected: [I]
parameters: {Lambda: 1, mu: 1, beta: 1, gamma: 1/3, a: 1, e: 1, d: 1}
equations:
  S: Lambda - mu*S - beta*S*I
  I: beta*S*I - gamma*I - a*I*P
  P: e*a*I*P - d*P
claims:
  - {id: global, says: globally_stable(endemic), at: default, truth: holds, why: "Volterra's function shows that (1/2, 1, 1/6) attracts all strictly positive starts; the rival has P = 0"}
